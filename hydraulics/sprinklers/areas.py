"""The search for the most remote and the most favourable area of operation, by trying every one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..epanet.project import Floats, Indices
from .layouts import SprinklerLayout
from .solver import SprinklerFlows, solve_demand, solve_operating_point
from .system import SprinklerSystem, SupplyCurve

_FINALISTS = 12


def areas_of(layout: SprinklerLayout) -> list[Indices]:
    """List the heads of the area of operation at every position.

    Heads that do not fill a row sit at each of the area's corners in turn.
    """
    (rows, columns), along = layout.heads.shape, layout.along
    depth, areas = math.ceil(layout.in_area / along), {}
    shape = (np.arange(depth * along) < layout.in_area).reshape(depth, along)
    for row in range(rows - depth + 1):
        for column in range(columns - along + 1):
            for mirrored in (shape, shape[::-1], shape[:, ::-1], shape[::-1, ::-1]):
                heads = layout.heads[row : row + depth, column : column + along][mirrored]
                areas[heads.tobytes()] = heads
    return list(areas.values())


@dataclass(frozen=True, eq=False)
class AreaSearch:
    """The demand of every area of operation, with its pressure margin and its greatest velocity ratio."""

    flow_lps: Floats
    pressure_m: Floats
    spare_m: Floats
    velocity_ratio: Floats

    @property
    def worst(self) -> int:
        """The index of the area with the smallest pressure margin."""
        return int(self.spare_m.argmin())

    @property
    def fastest(self) -> int:
        """The index of the area with the greatest velocity over its limit."""
        return int(self.velocity_ratio.argmax())


def spare_m(flows: SprinklerFlows, supply: SupplyCurve | None) -> float:
    """Return the supply's pressure margin over a demand.

    Without a supply it is minus the demand's pressure, so the area that needs the most has the least.
    """
    return (supply.at(flows.total_lps) if supply else 0.0) - flows.source_m


def velocity_ratio(system: SprinklerSystem, flows: SprinklerFlows) -> Floats:
    """Return each pipe's velocity over its limit."""
    return np.abs(flows.pipe_lps) / system.max_flow_lps


def search_areas(
    system: SprinklerSystem,
    areas: Sequence[Indices],
    supply: SupplyCurve | None,
    progress: Callable[[int, int], None] | None = None,
) -> AreaSearch:
    """Solve the demand of every area. ``progress`` gets the number done and the number in all."""
    rows = []
    for heads in areas:
        flows = solve_demand(system, heads)
        ratio = velocity_ratio(system, flows).max()
        rows.append((flows.total_lps, flows.source_m, spare_m(flows, supply), ratio))
        if progress:
            progress(len(rows), len(areas))
    return AreaSearch(*np.array(rows).T)


def most_favourable(
    system: SprinklerSystem, areas: Sequence[Indices], searched: AreaSearch, supply: SupplyCurve | None
) -> int:
    """Find the index of the area that draws the most from the supply, or else at the worst area's pressure.

    Flow grows about as the root of the pressure, which picks the few that are solved.
    """
    supply = supply or SupplyCurve.constant(float(searched.pressure_m.max()))
    lift_m = np.array([system.lift_m(heads).min() for heads in areas])
    order = np.argsort((searched.pressure_m - lift_m) / searched.flow_lps**1.9, kind="stable")
    finalists = order[:_FINALISTS].tolist()
    return max(
        finalists, key=lambda area: round(solve_operating_point(system, areas[area], supply).total_lps, 6)
    )
