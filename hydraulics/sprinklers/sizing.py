"""Four ways to choose the sizes of a system's pipes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import not_none
from ..epanet.project import Floats, Indices
from ..graph import Graph
from ..headloss import trade_bore_mm
from ..sizes import Sizes
from ..velocity import velocity_ms
from . import pipes
from .areas import AreaSearch, search
from .groups import TRICKLE_LPS, SizeGroups
from .least_cost import SizeSwapSearch
from .solver import nominal
from .system import Supply, System

METHODS = ("rule_of_thumb", "mean_gradient", "limited_spread", "least_cost")
_SAMPLED_AREAS = 150
_FLOW_ROUNDS = 3
_MOST_CUTS = 12


@dataclass(frozen=True, eq=False)
class Sized:
    system: System
    found: AreaSearch


@dataclass(frozen=True, eq=False)
class _Nominal:
    """Each pipe's greatest nominal flow: in any area, where an area's flow has divided, and where it is still whole."""

    flow_lps: Floats
    divided_lps: Floats
    whole_lps: Floats
    total_lps: float


class Sizer:
    def __init__(
        self,
        system: System,
        areas: Sequence[Indices],
        sizes: Sizes,
        supply: Supply | None,
        spread: float,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """``spread`` is the greatest head's flow over the least's that the third method aims at."""
        self._system, self._areas, self._supply = system, areas, supply
        self._spread, self._progress = spread, progress
        self._groups = SizeGroups(system, sizes)
        self._sample = self._spread_out(areas)
        # In a loop the flows depend on the sizes, so they are found by turns.
        chosen = np.full(self._groups.count, self._groups.last // 2)
        for _ in range(_FLOW_ROUNDS):
            self._nominal = self._nominal_flows(self._groups.built(chosen))
            self._groups.in_use = self._groups.greatest(self._nominal.flow_lps) > TRICKLE_LPS
            earlier, chosen = chosen, self._rule_of_thumb()
            if (earlier == chosen).all():
                break

    def size(self, method: str) -> Sized:
        """By any method but the first a supply is needed."""
        if method == "least_cost":
            return self._least_cost()
        ways = {
            "rule_of_thumb": self._rule_of_thumb,
            "mean_gradient": self._mean_gradient,
            "limited_spread": self._limited_spread,
        }
        return self._checked(ways[method]())

    def _checked(self, chosen: Indices) -> Sized:
        system = self._groups.built(chosen)
        return Sized(system, search(system, self._areas, self._supply, self._progress))

    def _spread_out(self, areas: Sequence[Indices]) -> list[Indices]:
        """Every area along the walls, where the flows are the most one-sided, and a share of the others."""
        if len(areas) <= _SAMPLED_AREAS:
            return list(areas)
        boxes = np.array(
            [[*self._system.xy[heads].min(axis=0), *self._system.xy[heads].max(axis=0)] for heads in areas]
        )
        low, high = boxes[:, :2], boxes[:, 2:]
        at_a_wall = (low == low.min(axis=0)).any(axis=1) | (high == high.max(axis=0)).any(axis=1)
        at_a_wall[:: len(areas) // _SAMPLED_AREAS + 1] = True
        return [areas[area] for area in np.flatnonzero(at_a_wall).tolist()]

    def _nominal_flows(self, system: System) -> _Nominal:
        divided = np.zeros(len(system.pipe_ids))
        whole = np.zeros(len(system.pipe_ids))
        total = 0.0
        for heads in self._sample:
            flows = np.abs(nominal(system, heads).pipe_lps)
            due = float(system.due_lps[heads].sum())
            is_whole = flows > 0.999 * due
            divided = np.maximum(divided, flows * ~is_whole)
            whole = np.maximum(whole, flows * is_whole)
            total = max(total, due)
        return _Nominal(np.maximum(divided, whole), divided, whole, total)

    def _slow_enough(self, limit_ms: Floats | float) -> Indices:
        return self._groups.at_least(np.sqrt(velocity_ms(self._nominal.flow_lps, 1.0) / limit_ms))

    def _rule_of_thumb(self) -> Indices:
        return np.minimum(self._slow_enough(pipes.MOST_VELOCITY_MS) + 2, self._groups.last)

    @cached_property
    def _distance_m(self) -> Floats:
        """From the source to each node, with the fittings of the rule of thumb's sizes."""
        system = self._groups.built(self._rule_of_thumb())
        graph = Graph(len(system.node_ids), system.ends.tolist())
        return graph.distances_m([system.source], np.maximum(system.total_length_m, 1e-9))

    def _for_friction_m(self, heads: Indices) -> Floats:
        """What the supply leaves for friction on the way to each head."""
        supply = not_none(self._supply, "the supply")
        needed_m = self._system.lift_m(heads) + self._system.due_pressure_m(heads)
        return np.maximum(supply.at(self._nominal.total_lps) - needed_m, 1e-9)

    @cached_property
    def _mean(self) -> tuple[float, int]:
        """The mean gradient, and the head that sets it."""
        heads = np.unique(np.concatenate(self._sample))
        gradients = self._for_friction_m(heads) / self._distance_m[heads]
        return float(gradients.min()), int(heads[gradients.argmin()])

    def _by_gradients(self, inside: float, outside: float) -> Indices:
        flows, c = self._nominal, self._system.c
        bore_mm = np.maximum(
            trade_bore_mm(flows.divided_lps, inside, c), trade_bore_mm(flows.whole_lps, outside, c)
        )
        return np.maximum(self._groups.at_least(bore_mm), self._slow_enough(self._system.most_velocity_ms))

    def _mean_gradient(self) -> Indices:
        return self._by_gradients(self._mean[0], self._mean[0])

    def _limited_spread(self) -> Indices:
        """One gradient from where the remotest area's flow divides, and what is left for the way there."""
        system, distance_m, (mean, worst) = self._system, self._distance_m, self._mean
        heads = next(heads for heads in self._sample if worst in heads)
        best = int(heads[distance_m[heads].argmin()])
        pair = np.array([worst])
        allowed_m = (
            (self._spread**2 - 1) * system.due_pressure_m(pair)[0]
            + system.elevation_m[best]
            - system.elevation_m[worst]
        )
        inside = min(max(allowed_m, 1e-9) / max(distance_m[worst] - distance_m[best], 1e-9), mean)
        is_whole = (
            np.abs(nominal(self._groups.built(self._rule_of_thumb()), heads).pipe_lps)
            > 0.999 * system.due_lps[heads].sum()
        )
        shared_m = float(distance_m[system.ends[is_whole]].max(initial=0))
        left_m = self._for_friction_m(pair)[0] - inside * (distance_m[worst] - shared_m)
        return self._by_gradients(inside, max(left_m / max(shared_m, 1e-9), 1e-12))

    def _least_cost(self) -> Sized:
        """Only the areas that have proved critical are solved on the way. A full search then finds any other."""
        supply = not_none(self._supply, "the supply")
        chosen = self._mean_gradient()
        first = search(self._groups.built(chosen), self._sample, supply)
        trader = SizeSwapSearch(
            self._groups, supply, [self._sample[first.worst], self._sample[first.fastest]]
        )
        for _ in range(_MOST_CUTS):
            ideal = trader.continuous(chosen, float(self._for_friction_m(trader.critical[0]).min()))
            starts = chosen, np.maximum(ideal, self._slow_enough(self._system.most_velocity_ms))
            chosen = min(
                map(trader.improved, starts),
                key=lambda end: (not trader.holds(end), self._groups.cost(end).sum()),
            )
            sized, held = self._checked(chosen), trader.holds(chosen)
            trader.critical += [self._areas[sized.found.worst], self._areas[sized.found.fastest]]
            if not held or trader.holds(chosen):
                break
        return sized
