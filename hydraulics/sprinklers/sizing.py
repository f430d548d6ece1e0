"""Four ways to choose the sizes of a system's pipes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import not_none
from ..epanet.project import Floats, Indices
from ..graph import Graph
from ..headloss import trade_bore_mm
from ..sizes import PipeSizes
from ..velocity import velocity_ms
from . import pipes
from .areas import AreaSearch, search_areas
from .groups import TRICKLE_LPS, SizeGroups
from .least_cost import SizeSwapSearch
from .solver import solve_nominal
from .system import SprinklerSystem, SupplyCurve

METHODS = ("rule_of_thumb", "mean_gradient", "limited_spread", "least_cost")
_SAMPLED_AREAS = 150
_FLOW_ROUNDS = 3
_MAX_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class SizedSystem:
    """A system with its chosen sizes, and the search of all its areas with them."""

    system: SprinklerSystem
    area_search: AreaSearch


@dataclass(frozen=True, eq=False)
class _NominalFlows:
    """Each pipe's greatest nominal flow: in any area, where an area's flow has divided, and where it is whole."""

    flow_lps: Floats
    divided_lps: Floats
    whole_lps: Floats
    total_lps: float


class PipeSizer:
    """The sizing of one system's pipes, by any of :data:`METHODS`."""

    def __init__(
        self,
        system: SprinklerSystem,
        areas: Sequence[Indices],
        sizes: PipeSizes,
        supply: SupplyCurve | None,
        spread: float,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """Find the nominal flows that all the methods start from.

        ``spread`` is the greatest head's flow over the smallest's that the method ``limited_spread`` aims at.
        """
        self._system, self._areas, self._supply = system, areas, supply
        self._spread, self._progress = spread, progress
        self._groups = SizeGroups(system, sizes)
        self._sample = self._sample_areas(areas)
        # In a loop the flows depend on the sizes, so they are found by turns.
        chosen = np.full(self._groups.count, self._groups.last // 2)
        for _ in range(_FLOW_ROUNDS):
            self._nominal = self._nominal_flows(self._groups.built(chosen))
            self._groups.in_use = self._groups.greatest(self._nominal.flow_lps) > TRICKLE_LPS
            earlier, chosen = chosen, self._rule_of_thumb()
            if (earlier == chosen).all():
                break

    def size(self, method: str) -> SizedSystem:
        """Choose the sizes by a method, and solve every area with them. All but ``rule_of_thumb`` need a supply."""
        if method == "least_cost":
            return self._least_cost()
        methods = {
            "rule_of_thumb": self._rule_of_thumb,
            "mean_gradient": self._mean_gradient,
            "limited_spread": self._limited_spread,
        }
        return self._verify(methods[method]())

    def _verify(self, chosen: Indices) -> SizedSystem:
        """Build the chosen sizes, and solve every area."""
        system = self._groups.built(chosen)
        return SizedSystem(system, search_areas(system, self._areas, self._supply, self._progress))

    def _sample_areas(self, areas: Sequence[Indices]) -> list[Indices]:
        """Pick every area along the walls, where the flows are the most one-sided, and a share of the others."""
        if len(areas) <= _SAMPLED_AREAS:
            return list(areas)
        xy = self._system.xy
        low = np.array([xy[heads].min(axis=0) for heads in areas])
        high = np.array([xy[heads].max(axis=0) for heads in areas])
        at_a_wall = (low == low.min(axis=0)).any(axis=1) | (high == high.max(axis=0)).any(axis=1)
        at_a_wall[:: len(areas) // _SAMPLED_AREAS + 1] = True
        return [areas[area] for area in np.flatnonzero(at_a_wall).tolist()]

    def _nominal_flows(self, system: SprinklerSystem) -> _NominalFlows:
        """Find each pipe's greatest flow in the sampled areas, with every open head at its minimum flow."""
        divided = np.zeros(len(system.pipe_ids))
        whole = np.zeros(len(system.pipe_ids))
        total = 0.0
        for heads in self._sample:
            flows = np.abs(solve_nominal(system, heads).pipe_lps)
            area_lps = float(system.min_flow_lps[heads].sum())
            is_whole = flows > 0.999 * area_lps
            divided = np.maximum(divided, flows * ~is_whole)
            whole = np.maximum(whole, flows * is_whole)
            total = max(total, area_lps)
        return _NominalFlows(np.maximum(divided, whole), divided, whole, total)

    def _sizes_for_velocity(self, limit_ms: Floats | float) -> Indices:
        """Choose the smallest sizes that keep the nominal flows within a velocity."""
        return self._groups.at_least(np.sqrt(velocity_ms(self._nominal.flow_lps, 1.0) / limit_ms))

    def _rule_of_thumb(self) -> Indices:
        """Choose two sizes over the smallest that keep the maximum velocity."""
        return np.minimum(self._sizes_for_velocity(pipes.MAX_VELOCITY_MS) + 2, self._groups.last)

    @cached_property
    def _distance_m(self) -> Floats:
        """The shortest length from the source to each node, with the fittings of the rule of thumb's sizes."""
        system = self._groups.built(self._rule_of_thumb())
        graph = Graph(len(system.node_ids), system.ends.tolist())
        return graph.distances_m([system.source], np.maximum(system.total_length_m, 1e-9))

    def _friction_allowance_m(self, heads: Indices) -> Floats:
        """Return the pressure that the supply leaves for friction on the way to each head."""
        supply = not_none(self._supply, "the supply")
        needed_m = self._system.lift_m(heads) + self._system.required_pressure_m(heads)
        return np.maximum(supply.at(self._nominal.total_lps) - needed_m, 1e-9)

    @cached_property
    def _allowed_gradient(self) -> tuple[float, int]:
        """The mean friction gradient that the supply allows, and the head that sets it."""
        heads = np.unique(np.concatenate(self._sample))
        gradients = self._friction_allowance_m(heads) / self._distance_m[heads]
        return float(gradients.min()), int(heads[gradients.argmin()])

    def _by_gradients(self, inside: float, outside: float) -> Indices:
        """Choose sizes for one friction gradient where an area's flow has divided, and another on the way there."""
        flows, c = self._nominal, self._system.c
        divided_mm = trade_bore_mm(flows.divided_lps, inside, c)
        sizes = self._groups.at_least(np.maximum(divided_mm, trade_bore_mm(flows.whole_lps, outside, c)))
        return np.maximum(sizes, self._sizes_for_velocity(self._system.max_velocity_ms))

    def _mean_gradient(self) -> Indices:
        """Choose sizes that give every pipe the mean gradient."""
        return self._by_gradients(self._allowed_gradient[0], self._allowed_gradient[0])

    def _limited_spread(self) -> Indices:
        """Choose sizes that keep the heads' flows within the spread.

        One gradient holds from where the remotest area's flow divides, and the way there gets what is left.
        """
        system, distance_m, (mean, worst) = self._system, self._distance_m, self._allowed_gradient
        heads = next(heads for heads in self._sample if worst in heads)
        best = int(heads[distance_m[heads].argmin()])
        worst_only = np.array([worst])
        spread_m = (self._spread**2 - 1) * system.required_pressure_m(worst_only)[0]
        allowed_m = spread_m + system.elevation_m[best] - system.elevation_m[worst]
        inside = min(max(allowed_m, 1e-9) / max(distance_m[worst] - distance_m[best], 1e-9), mean)
        pipe_lps = solve_nominal(self._groups.built(self._rule_of_thumb()), heads).pipe_lps
        is_whole = np.abs(pipe_lps) > 0.999 * system.min_flow_lps[heads].sum()
        shared_m = float(distance_m[system.ends[is_whole]].max(initial=0))
        left_m = self._friction_allowance_m(worst_only)[0] - inside * (distance_m[worst] - shared_m)
        return self._by_gradients(inside, max(left_m / max(shared_m, 1e-9), 1e-12))

    def _least_cost(self) -> SizedSystem:
        """Search for the cheapest sizes that hold.

        Only the areas that have proved critical are solved on the way. A full search then finds any other.
        """
        supply = not_none(self._supply, "the supply")
        chosen = self._mean_gradient()
        first = search_areas(self._groups.built(chosen), self._sample, supply)
        swaps = SizeSwapSearch(self._groups, supply, [self._sample[first.worst], self._sample[first.fastest]])
        for _ in range(_MAX_ROUNDS):
            loss_m = float(self._friction_allowance_m(swaps.critical[0]).min())
            ideal = swaps.continuous_optimum(chosen, loss_m)
            starts = chosen, np.maximum(ideal, self._sizes_for_velocity(self._system.max_velocity_ms))
            ends = map(swaps.improve, starts)
            chosen = min(ends, key=lambda end: (not swaps.holds(end), self._groups.cost(end).sum()))
            sized, held = self._verify(chosen), swaps.holds(chosen)
            swaps.critical += [self._areas[sized.area_search.worst], self._areas[sized.area_search.fastest]]
            if not held or swaps.holds(chosen):
                break
        return sized
