"""Find the worst and the most favourable area of operation by trying every one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..epanet.project import Floats, Indices
from .layouts import Layout
from .solver import Flows, demand, operating
from .system import Supply, System

_FINALISTS = 12


def areas_of(layout: Layout) -> list[Indices]:
    """The area at every position. Heads that do not fill a row sit at each of its corners in turn."""
    (rows, columns), along = layout.heads.shape, layout.along
    deep, found = math.ceil(layout.in_area / along), {}
    shape = (np.arange(deep * along) < layout.in_area).reshape(deep, along)
    for row in range(rows - deep + 1):
        for column in range(columns - along + 1):
            for turned in (shape, shape[::-1], shape[:, ::-1], shape[::-1, ::-1]):
                heads = layout.heads[row : row + deep, column : column + along][turned]
                found[heads.tobytes()] = heads
    return list(found.values())


@dataclass(frozen=True, eq=False)
class AreaSearch:
    """For each area its demand, what the supply has to spare at it, and its greatest velocity over the limit."""

    flow_lps: Floats
    pressure_m: Floats
    spare_m: Floats
    velocity_ratio: Floats

    @property
    def worst(self) -> int:
        return int(self.spare_m.argmin())

    @property
    def fastest(self) -> int:
        return int(self.velocity_ratio.argmax())


def spare_m(flows: Flows, supply: Supply | None) -> float:
    """Without a supply, the area that needs the most pressure has the least."""
    return (supply.at(flows.total_lps) if supply else 0.0) - flows.source_m


def velocity_ratio(system: System, flows: Flows) -> Floats:
    """Each pipe's velocity over its limit."""
    return np.abs(flows.pipe_lps) / system.most_flow_lps


def search(
    system: System,
    areas: Sequence[Indices],
    supply: Supply | None,
    progress: Callable[[int, int], None] | None = None,
) -> AreaSearch:
    rows = []
    for heads in areas:
        flows = demand(system, heads)
        rows.append(
            (flows.total_lps, flows.source_m, spare_m(flows, supply), velocity_ratio(system, flows).max())
        )
        if progress:
            progress(len(rows), len(areas))
    return AreaSearch(*np.array(rows).T)


def most_favourable(
    system: System, areas: Sequence[Indices], found: AreaSearch, supply: Supply | None
) -> int:
    """The area that draws the most from the supply, or else at the worst area's pressure.

    Flow grows about as the root of the pressure, which picks the few that are solved.
    """
    supply = supply or Supply.constant(float(found.pressure_m.max()))
    lift_m = np.array([system.lift_m(heads).min() for heads in areas])
    order = np.argsort((found.pressure_m - lift_m) / found.flow_lps**1.9, kind="stable")
    return max(
        order[:_FINALISTS].tolist(),
        key=lambda area: round(operating(system, areas[area], supply).total_lps, 6),
    )
