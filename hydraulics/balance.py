"""A steady-state solver for small networks of hoses or sprinkler pipes, whose headloss laws EPANET lacks.

It is Newton's method on the heads (the global gradient method). The pressure at the source is one more unknown:
each step's flows are linear in it, and a boundary condition picks its value.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .epanet.project import Floats, Indices, Mask

#: Picks the pressure at the source, from the links' flows at no pressure and their growth per metre of it.
BoundaryCondition = Callable[[Floats, Floats], float]
#: Gives each link's headloss in m and the slope of that loss, from the flows in L/s.
HeadlossLaw = Callable[[Floats], tuple[Floats, Floats]]

#: The slope of a link's headloss against a flow that it does not let through, in m per L/s.
CLOSED_SLOPE = 1e8
_MIN_SLOPE = 1e-6
_TOLERANCE_M = 1e-6
_UNDAMPED_STEPS, _MAX_STEPS = 25, 300
_MAX_DENSE_SIZE = 120


@dataclass(frozen=True, eq=False)
class Circuit:
    """A network of links with any headloss law, in the form that :func:`solve_circuit` takes.

    ``fixed_m`` is the head of each open end, the level of each source, and NaN elsewhere. A link passes on the
    share ``head_share`` of the head at its start, less its loss.
    """

    ends: Indices
    fixed_m: Floats
    is_source: Mask
    law: HeadlossLaw
    head_share: Floats | None = None


@dataclass(frozen=True, eq=False)
class CircuitSolution:
    """The steady state of a circuit: the pressure at its source, each node's head and each link's flow."""

    source_m: float
    head_m: Floats
    flow_lps: Floats


def fixed_pressure_boundary(pressure_m: float) -> BoundaryCondition:
    """Make the boundary condition that holds the source at a given pressure."""
    return lambda *_: pressure_m


def min_flow_boundary(links: Indices, min_lps: Floats) -> BoundaryCondition:
    """Make the boundary condition of the least pressure at which each of these links carries its ``min_lps``."""
    return lambda flows, growth: float(((min_lps - flows[links]) / np.maximum(growth[links], 1e-12)).max())


def supply_curve_boundary(links: Indices, supply_m: Callable[[float], float]) -> BoundaryCondition:
    """Make the boundary condition that follows a falling supply curve, at the total flow of these links."""
    from scipy.optimize import brentq

    def source_pressure_m(flows: Floats, growth: Floats) -> float:
        total = flows[links].sum()
        slope = growth[links].sum()
        static_m = supply_m(0.0)
        if total + slope * static_m <= 0:
            return static_m

        def surplus_m(source_m: float) -> float:
            return supply_m(max(total + slope * source_m, 0.0)) - source_m

        return float(brentq(surplus_m, -total / slope - 1, static_m, xtol=1e-10))

    return source_pressure_m


def solve_circuit(
    circuit: Circuit, boundary: BoundaryCondition, initial_lps: Floats
) -> CircuitSolution | None:
    """Solve a circuit from a first guess of its flows, or return None if that does not converge.

    Every node must be joined to a source.
    """
    start, end = circuit.ends.T
    head_share = np.ones(len(start)) if circuit.head_share is None else circuit.head_share
    is_free = np.isnan(circuit.fixed_m)
    count = int(is_free.sum())
    size = count + 1
    row_of = np.where(is_free, np.cumsum(is_free) - 1, count)  # the fixed nodes share a spare row
    start_row, end_row = row_of[start], row_of[end]
    rows = np.concatenate((start_row, start_row, end_row, end_row))
    columns = np.concatenate((start_row, end_row, start_row, end_row))
    inside = (rows < count) & (columns < count)
    heads: Floats = np.column_stack((np.nan_to_num(circuit.fixed_m), circuit.is_source.astype(float)))
    fixed_drop = head_share[:, None] * heads[start] - heads[end]

    flows = initial_lps
    losses, slopes = circuit.law(flows)
    for step in range(_MAX_STEPS):
        weights = 1 / np.maximum(slopes, _MIN_SLOPE)
        offsets = np.column_stack((flows - weights * losses, np.zeros(len(flows))))
        known = offsets + weights[:, None] * fixed_drop
        sides = np.column_stack(
            [np.bincount(end_row, part, size) - np.bincount(start_row, part, size) for part in known.T]
        )
        entries = np.concatenate((weights * head_share, -weights, -weights * head_share, weights))
        heads[is_free] = _solve_linear(rows[inside], columns[inside], entries[inside], sides[:count])
        drops = head_share[:, None] * heads[start] - heads[end]
        at_zero, growth = (offsets + weights[:, None] * drops).T
        source_m = boundary(at_zero, growth)
        new_flows = at_zero + source_m * growth
        losses, slopes = circuit.law(new_flows)
        if np.abs(drops @ (1.0, source_m) - losses).max() < _TOLERANCE_M * max(1.0, abs(source_m) / 100):
            return CircuitSolution(source_m, heads @ (1.0, source_m), new_flows)
        if not np.isfinite(new_flows).all():
            break
        if step >= _UNDAMPED_STEPS:  # a kink in some law keeps the full steps from converging
            new_flows = flows + 0.3 * (new_flows - flows)
            losses, slopes = circuit.law(new_flows)
        flows = new_flows
    return None


def _solve_linear(rows: Indices, columns: Indices, entries: Floats, sides: Floats) -> Floats:
    """Solve the linear system of one Newton step. The answer is NaN if the matrix is singular."""
    count = len(sides)
    try:
        if count <= _MAX_DENSE_SIZE:
            matrix = np.bincount(rows * count + columns, entries, count * count).reshape(count, count)
            return np.linalg.solve(matrix, sides).astype(float)
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        return splu(csc_array((entries, (rows, columns)), shape=(count, count))).solve(sides)
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full_like(sides, np.nan)
