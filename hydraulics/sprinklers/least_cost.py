"""The cheapest pipe sizes that hold: the continuous optimum, and a search by swaps of one size for another."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..epanet.project import Floats, Indices
from ..headloss import TRADE_BORE_EXPONENT, TRADE_FLOW_EXPONENT, trade_gradient
from .areas import spare_m, velocity_ratio
from .groups import TRICKLE_LPS, SizeGroups
from .solver import SprinklerFlows, solve_demand, solve_nominal
from .system import SupplyCurve

_SWAPPED_GROUPS = 6


def least_cost_bores(
    counts: Floats, length_m: Floats, flow_lps: Floats, power: float, loss_m: float, c: Floats
) -> Floats:
    """Find the cheapest bores for stretches in series that lose ``loss_m`` in all.

    Each stretch is built ``counts`` times, at a cost of length·bore^power.
    """
    shape = (trade_gradient(flow_lps, 1.0, c) / counts) ** (1 / (power + TRADE_BORE_EXPONENT))
    excess = (length_m * trade_gradient(flow_lps, shape, c)).sum() / loss_m
    return shape * excess ** (1 / TRADE_BORE_EXPONENT)


@dataclass(eq=False)
class SizeSwapSearch:
    """A local search for cheaper sizes, one size step at a time.

    It judges each choice by solving the ``critical`` areas, of which the first is the worst.
    """

    groups: SizeGroups
    supply: SupplyCurve
    critical: list[Indices]

    def continuous_optimum(self, chosen: Indices, loss_m: float) -> Indices:
        """Choose the sizes of the continuous optimum for the worst area, rounded up.

        A group counts as a stretch whose length is that of its pipes, each weighted by its share of the area's
        flow.
        """
        groups, system = self.groups, self.groups.built(chosen)
        flows = solve_nominal(system, self.critical[0])
        used = np.abs(flows.pipe_lps)
        greatest = groups.greatest(used)
        of_greatest = used / np.maximum(greatest[groups.of_pipe], TRICKLE_LPS)
        share = used / flows.total_lps * of_greatest**TRADE_FLOW_EXPONENT
        run_m = groups.total(system.total_length_m * share)
        built_m = groups.total(system.length_m)
        is_sized = (greatest > TRICKLE_LPS) & (run_m > 0) & (built_m > 0)
        bore_mm = np.zeros(groups.count)
        if is_sized.any():
            c = groups.greatest(system.c)[is_sized]
            stretches = built_m[is_sized] / run_m[is_sized], run_m[is_sized], greatest[is_sized]
            bore_mm[is_sized] = least_cost_bores(*stretches, groups.sizes.power, loss_m, c)
        return np.where(is_sized, groups.at_least(bore_mm[groups.of_pipe]), chosen)

    def holds(self, chosen: Indices) -> bool:
        """Tell whether every critical area has its pressure and keeps the velocity limits."""
        return self._breach(chosen) is None

    def improve(self, chosen: Indices) -> Indices:
        """Grow a choice until it holds, shrink it, and then try swaps.

        A swap moves one of the dearest groups a size, and lets the others make up for it.
        """
        chosen = self._grow(self.groups.tapered(chosen))
        if not self.holds(chosen):
            return chosen
        chosen = self._shrink(chosen)
        for group, step in product(np.argsort(-self.groups.cost(chosen))[:_SWAPPED_GROUPS].tolist(), (-1, 1)):
            tried = self._grow(self.groups.moved(chosen, group, step), self._price(chosen))
            if self.holds(tried):
                chosen = min(chosen, self._shrink(tried, group), key=self._price)
        return chosen

    def _price(self, chosen: Indices) -> float:
        return float(self.groups.cost(chosen).sum())

    def _breach(self, chosen: Indices) -> SprinklerFlows | None:
        """Return the flows of the first critical area that does not hold, or None if all do."""
        system = self.groups.built(chosen)
        for heads in self.critical:
            flows = solve_demand(system, heads)
            if self._is_short(flows) or velocity_ratio(system, flows).max() > 1:
                return flows
        return None

    def _is_short(self, flows: SprinklerFlows) -> bool:
        """Tell whether the supply lacks the pressure for a demand, or is not known at its flow."""
        return spare_m(flows, self.supply) < 0 or flows.total_lps > self.supply.known_lps

    def _pressure_per_cost(self, chosen: Indices, flows: SprinklerFlows, step: int) -> Floats:
        """Estimate for each group how much a step in size changes the demand's pressure, over its change in cost."""
        groups = self.groups
        other = np.clip(chosen + step, 0, self.groups.last)
        change = np.abs(groups.built(other).resistance - groups.built(chosen).resistance)
        power_loss = change * np.abs(flows.pipe_lps) ** (TRADE_FLOW_EXPONENT + 1)
        pressure_m = groups.total(power_loss) / flows.total_lps
        worth = pressure_m / np.maximum(np.abs(groups.cost(other) - groups.cost(chosen)), 1e-12)
        return np.where((other != chosen) & groups.in_use, worth, np.nan)

    def _grow(self, chosen: Indices, budget: float = math.inf) -> Indices:
        """Widen groups until the areas hold, or nothing can grow within the budget.

        Those that run too fast come first, and then those that gain the most pressure for their cost.
        """
        while (flows := self._breach(chosen)) is not None:
            worth = np.nan_to_num(self._pressure_per_cost(chosen, flows, 1))
            ratios = self.groups.greatest(velocity_ratio(self.groups.built(chosen), flows))
            too_fast = (ratios > 1) & (worth > 0)
            wanted = too_fast if too_fast.any() else (worth > 0) & self._is_short(flows)
            best_first = np.argsort(-worth).tolist()
            steps = (self.groups.moved(chosen, group, 1) for group in best_first if wanted[group])
            if (larger := next((step for step in steps if self._price(step) < budget), None)) is None:
                break
            chosen = larger
        return chosen

    def _shrink(self, chosen: Indices, fixed: int | None = None) -> Indices:
        """Narrow whichever group saves the most for the pressure that it costs, for as long as the areas hold."""
        is_stuck = np.arange(self.groups.count) == fixed
        while True:
            system = self.groups.built(chosen)
            by_area = (solve_demand(system, heads) for heads in self.critical)
            worth = np.max([self._pressure_per_cost(chosen, flows, -1) for flows in by_area], axis=0)
            for group in np.argsort(worth)[: int((~np.isnan(worth)).sum())].tolist():
                if not is_stuck[group] and self.holds(tried := self.groups.moved(chosen, group, -1)):
                    chosen = tried
                    break
                is_stuck[group] = True
            else:
                return chosen
