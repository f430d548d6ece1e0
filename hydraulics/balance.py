"""Balance a small network of hoses or sprinkler pipes, whose laws EPANET does not have.

Newton's method on the heads (the global gradient method). The pressure at the source is one more
unknown: each step's flows are linear in it, and a governor picks the value that meets its aim.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .epanet.project import Floats, Indices, Mask

#: From the flows at no pressure and their growth per metre, to the pressure at the source.
Governor = Callable[[Floats, Floats], float]
#: From the flows in L/s, to each link's loss in m and its slope.
Law = Callable[[Floats], tuple[Floats, Floats]]

#: The slope of a link that lets nothing back, in m per L/s.
SHUT = 1e8
_LEAST_SLOPE = 1e-6
_TOLERANCE_M = 1e-6
_FULL_STEPS, _MOST_STEPS = 25, 300
_LARGEST_DENSE = 120


@dataclass(frozen=True, eq=False)
class Circuit:
    """``fixed_m`` is the head of each open end, the level of each source, and NaN elsewhere.

    A link passes on the share ``keeps`` of the head at its start, less its loss.
    """

    ends: Indices
    fixed_m: Floats
    is_source: Mask
    law: Law
    keeps: Floats | None = None


@dataclass(frozen=True, eq=False)
class Balance:
    source_m: float
    head_m: Floats
    flow_lps: Floats


def at_pressure(pressure_m: float) -> Governor:
    return lambda *_: pressure_m


def giving(links: Indices, due_lps: Floats) -> Governor:
    """The least pressure at which each of these links carries its due."""
    return lambda flows, growth: float(((due_lps - flows[links]) / np.maximum(growth[links], 1e-12)).max())


def fed_by(links: Indices, supply_m: Callable[[float], float]) -> Governor:
    """The pressure that a falling supply curve has at the total flow of these links."""
    from scipy.optimize import brentq

    def govern(flows: Floats, growth: Floats) -> float:
        total = flows[links].sum()
        slope = growth[links].sum()
        top = supply_m(0.0)
        if total + slope * top <= 0:
            return top
        return float(
            brentq(
                lambda at: supply_m(max(total + slope * at, 0.0)) - at, -total / slope - 1, top, xtol=1e-10
            )
        )

    return govern


def balance(circuit: Circuit, governor: Governor, first_lps: Floats) -> Balance | None:
    """None means that it did not converge. Every node must be joined to a source."""
    start, end = circuit.ends.T
    keeps = np.ones(len(start)) if circuit.keeps is None else circuit.keeps
    is_free = np.isnan(circuit.fixed_m)
    count = int(is_free.sum())
    place = np.where(is_free, np.cumsum(is_free) - 1, count)  # the fixed nodes share a spare row
    rows = np.concatenate((place[start], place[start], place[end], place[end]))
    columns = np.concatenate((place[start], place[end], place[start], place[end]))
    inside = (rows < count) & (columns < count)
    heads: Floats = np.column_stack((np.nan_to_num(circuit.fixed_m), circuit.is_source.astype(float)))
    fixed_drop = keeps[:, None] * heads[start] - heads[end]

    flows = first_lps
    losses, slopes = circuit.law(flows)
    for step in range(_MOST_STEPS):
        weights = 1 / np.maximum(slopes, _LEAST_SLOPE)
        offsets = np.column_stack((flows - weights * losses, np.zeros(len(flows))))
        known = offsets + weights[:, None] * fixed_drop
        sides = np.column_stack(
            [
                np.bincount(place[end], part, count + 1) - np.bincount(place[start], part, count + 1)
                for part in known.T
            ]
        )
        entries = np.concatenate((weights * keeps, -weights, -weights * keeps, weights))
        heads[is_free] = _solve(rows[inside], columns[inside], entries[inside], sides[:count])
        drops = keeps[:, None] * heads[start] - heads[end]
        at_zero, growth = (offsets + weights[:, None] * drops).T
        source_m = governor(at_zero, growth)
        found = at_zero + source_m * growth
        losses, slopes = circuit.law(found)
        if np.abs(drops @ (1.0, source_m) - losses).max() < _TOLERANCE_M * max(1.0, abs(source_m) / 100):
            return Balance(source_m, heads @ (1.0, source_m), found)
        if not np.isfinite(found).all():
            break
        if step >= _FULL_STEPS:  # a kink in some law keeps the full steps from settling
            found = flows + 0.3 * (found - flows)
            losses, slopes = circuit.law(found)
        flows = found
    return None


def _solve(rows: Indices, columns: Indices, entries: Floats, sides: Floats) -> Floats:
    count = len(sides)
    try:
        if count <= _LARGEST_DENSE:
            matrix = np.bincount(rows * count + columns, entries, count * count).reshape(count, count)
            return np.linalg.solve(matrix, sides).astype(float)
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        return splu(csc_array((entries, (rows, columns)), shape=(count, count))).solve(sides)
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full_like(sides, np.nan)
