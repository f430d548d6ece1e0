"""Solve the network under the chosen draws, and find how each draw fares and which limits are broken."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ....hydraulics.fire_demands import DrawOutcome, apply_draws
from ....hydraulics.limits import Limit, Limits, Outlet
from ....standards.reasons import Reason
from ....units import shown_pressure
from ...common.analysis.names import node_names
from ...common.analysis.snapping import SnappedNetwork
from ..options import DrawOptions

#: An outlet that is to give the most that it can, and gives less than this, gives nothing.
_LEAST_FLOW_LPS = 0.05


class DrawCondition(Enum):
    """How the draw at one outlet fares."""

    NOT_CONVERGED = auto()
    CUT_OFF = auto()
    NEGATIVE_PRESSURE = auto()
    IMPOSSIBLE_STATE = auto()
    LOW_PRESSURE = auto()
    NOTHING_TO_SPARE = auto()
    BREAKS_LIMIT = auto()
    DOES_NOT_LAST = auto()
    DELIVERED = auto()


@dataclass(frozen=True, eq=False)
class DrawAnalysis:
    """The network under the draws. ``outlets`` follow the sites of ``snapped``."""

    options: DrawOptions
    snapped: SnappedNetwork
    outlets: list[Outlet]
    limits: Limits
    outcome: DrawOutcome
    #: Whether the draws hold on only some of the mains that their hydrants may be on, or not all were tried.
    is_main_ambiguous: bool = False

    @cached_property
    def pressures_m(self) -> list[float]:
        """The pressure at each outlet. It is NaN if no water arrives or EPANET does not converge."""
        solution, supplied = self.outcome.solution, self.outcome.supplied
        return [
            outlet.pressure_m(solution, flow_lps) if solution and supplied[outlet.node] else np.nan
            for outlet, flow_lps in zip(self.outlets, self.outcome.flows_lps, strict=True)
        ]

    @property
    def draws(self) -> pd.DataFrame:
        """One row for each draw, with its flow, its pressure before and during it, and the code of its reason."""
        head_m = self.snapped.state.head_m
        before_m = [shown_pressure(head_m[outlet.node] - outlet.ground_m) for outlet in self.outlets]
        columns = {
            "draw_id": [site.hydrant.id for site in self.snapped.sites],
            "node_id": node_names(self.snapped.network, (outlet.node for outlet in self.outlets)),
            "flow_lps": np.floor(np.array(self.outcome.flows_lps) * 1000 + 1e-6) / 1000,
            "pressure_before_m": before_m,
            "pressure_m": [shown_pressure(pressure_m) for pressure_m in self.pressures_m],
            "reason": [self._reason(index).value for index in range(len(self.outlets))],
        }
        return pd.DataFrame(columns).round(3)

    @property
    def timeline(self) -> pd.DataFrame:
        """One row for each time step of a draw with a duration."""
        rows = [
            (
                step.elapsed_s,
                step.converged,
                step.breach and step.breach[0].value,
                *map(shown_pressure, step.outlet_pressure_m),
                *step.tank_reserve_m,
            )
            for step in self.outcome.steps
        ]
        columns = [
            *(f"{site.hydrant.id}_pressure_m" for site in self.snapped.sites),
            *(f"{tank}_above_empty_m" for tank in node_names(self.snapped.network, self.outcome.tanks)),
        ]
        return pd.DataFrame(rows, columns=["elapsed_s", "converged", "broken_limit", *columns]).round(3)

    @property
    def group(self) -> dict[str, Any] | None:
        """The total flow and what limits it, if some outlets were to give the most that they can."""
        if (group := self.outcome.group) is None:
            return None
        return {
            "total_flow_lps": math.floor(100 * group.total_lps) / 100,
            "limited_by": group.limited_by,
            "critical_id": self._element_id(group.limited_by, group.critical),
        }

    @property
    def breach(self) -> dict[str, Any] | None:
        """The limit that the draws break the most as they begin, and where they break it."""
        return self._breach_record(*self.outcome.breach) if self.outcome.breach else None

    @property
    def over_time(self) -> dict[str, Any] | None:
        """When a limit is first broken, when tanks run dry, and when EPANET fails. None without a duration."""
        steps, node_ids = self.outcome.steps, self.snapped.network.node_ids
        if not steps:
            return None
        breaches = (
            {"elapsed_s": step.elapsed_s, **self._breach_record(*step.breach)}
            for step in steps
            if step.breach
        )
        empty_s = self.outcome.first_empty_s()
        return {
            "first_breach": next(breaches, None),
            "tanks_empty_after_s": {node_ids[tank]: elapsed_s for tank, elapsed_s in empty_s.items()},
            "not_converged_s": [step.elapsed_s for step in steps if not step.converged],
        }

    def _reason(self, index: int) -> Reason | Limit:
        """Give the code of a draw's row. The draws are made together, so a broken limit counts for all."""
        outcome, pressure_m, min_m = self.outcome, self.pressures_m[index], self.limits.min_pressure_m
        if outcome.solution is None:
            return Reason.NOT_CONVERGED
        if self.snapped.doubt:
            return self.snapped.doubt
        if self.is_main_ambiguous:
            return Reason.AMBIGUOUS_MAIN
        if math.isnan(pressure_m):
            return Reason.CUT_OFF
        if outcome.breach:
            return outcome.breach[0]
        if self.condition(index) is DrawCondition.NOTHING_TO_SPARE:
            return Reason.TOO_LITTLE_FLOW
        if self.condition(index) in (DrawCondition.LOW_PRESSURE, DrawCondition.NEGATIVE_PRESSURE):
            return Limit.HYDRANT_PRESSURE
        if any(step.breach for step in outcome.steps):
            return Limit.DURATION
        if (doubt_m := self.snapped.sites[index].untried_ground_doubt_m) and pressure_m - doubt_m < min_m:
            return Reason.DOUBTFUL_GROUND
        is_known = all(step.converged for step in outcome.steps)
        return Reason.MEETS_REQUIREMENT if is_known else Reason.DURATION_UNKNOWN

    @property
    def within_limits_count(self) -> int:
        """The number of draws that are known to keep every limit."""
        return sum(self._reason(index) is Reason.MEETS_REQUIREMENT for index in range(len(self.outlets)))

    def statuses(self, has_side_effects: bool) -> list[str]:
        """Tell for each draw whether it breaks a limit, is not assessed, or keeps them with or without side effects."""

        def status(reason: Reason | Limit) -> str:
            if isinstance(reason, Limit) or reason in (Reason.CUT_OFF, Reason.TOO_LITTLE_FLOW):
                return "breaks_limit"
            if reason is not Reason.MEETS_REQUIREMENT:
                return "draw_not_assessed"
            return "has_side_effects" if has_side_effects else "within_limits"

        return [status(self._reason(index)) for index in range(len(self.outlets))]

    def condition(self, index: int) -> DrawCondition:
        """Tell how the draw at one of the outlets fares."""
        outcome, pressure_m = self.outcome, self.pressures_m[index]
        if outcome.solution is None:
            return DrawCondition.NOT_CONVERGED
        if math.isnan(pressure_m):
            return DrawCondition.CUT_OFF
        if pressure_m < 0:
            return DrawCondition.NEGATIVE_PRESSURE
        if outcome.breach and (outcome.breach[0].is_pump_or_valve or outcome.breach[0] is Limit.VACUUM):
            return DrawCondition.IMPOSSIBLE_STATE
        if pressure_m < self.limits.min_pressure_m:
            return DrawCondition.LOW_PRESSURE
        if outcome.breach:
            return DrawCondition.BREAKS_LIMIT
        if self.options.flows_lps[index] is None and outcome.flows_lps[index] < _LEAST_FLOW_LPS:
            return DrawCondition.NOTHING_TO_SPARE
        if any(step.breach for step in outcome.steps):
            return DrawCondition.DOES_NOT_LAST
        return DrawCondition.DELIVERED

    def _breach_record(self, limit: Limit, index: int) -> dict[str, Any]:
        return {"limit": limit, "critical_id": self._element_id(limit, index)}

    def _element_id(self, limit: Limit | None, index: int | None) -> str | None:
        """Return the id of the outlet, node or link at which a limit binds."""
        if limit is Limit.HYDRANT_PRESSURE:
            return next(site.hydrant.id for site in self.snapped.sites if site.node == index)
        return limit and limit.element_id(self.snapped.network, index)


def analyse_draws(
    snapped: SnappedNetwork, outlets: list[Outlet], limits: Limits, options: DrawOptions
) -> DrawAnalysis:
    """Close the chosen links, draw at all the outlets together, and follow that through any duration."""
    network, state, workers = snapped.network, snapped.state, snapped.scenario.workers
    closed = [link for link, link_id in enumerate(network.link_ids) if link_id in options.close]
    draws = (outlets, options.flows_lps, closed, options.duration, state.base)
    outcome = snapped.model.run(workers, apply_draws, network, state.snapshot, limits, *draws)
    return DrawAnalysis(options, snapped, outlets, limits, outcome)
