"""The verdict on a sprinkler connection, and the conditions that would make the connection work."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self

import numpy as np

from ...hydraulics.connection.feeds import ConnectionFeeds, find_feeds
from ...hydraulics.connection.service import min_closing_time_s
from ...hydraulics.epanet.project import Mask
from ...hydraulics.extended_period import DAY_S, HOUR_S, Snapshot
from ...hydraulics.headloss import TRADE_FLOW_EXPONENT
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...units import MIN_SHOWN_M
from .case_solver import LoadCaseSolver
from .cases import (
    BEFORE_THE_DRAW,
    ConnectionRequest,
    LoadCase,
    LoadCaseName,
    LoadCaseResult,
    allowance_lps,
    load_cases,
)

_SEARCH_CAP_LPS = 500.0
_CURVE_POINTS = 13
_BOOSTER_ROUNDS = 2


class Verdict(StrEnum):
    """The verdict on an application, worst first."""

    REFUSED = "refused"
    NOT_ASSESSED = "not_assessed"
    WITH_CONDITIONS = "approved_with_conditions"
    APPROVED = "approved"


@dataclass(frozen=True)
class SprinklerTank:
    """The tank that could supply the sprinklers of a refused application.

    ``inflow_lps`` is what the mains can give during a fire, and ``refill_lps`` what they can give afterwards.
    """

    inflow_lps: float
    refill_lps: float
    volume_m3: float


@dataclass(frozen=True)
class ConnectionDecision:
    """The verdict on one application, with its load cases and its conditions.

    Attributes
    ----------
    max_flow_lps
        The largest sprinkler flow that would pass every case.
    booster_m
        The head that a booster must add, on top of any that the application has.
    test_cap_lps
        The largest test flow that passes at the design time, where the one applied for does not.
    best_hour_s, passes_at_best_hour
        The time of day with the most to spare for a test, and whether the full test passes then.
    closing_time_s
        The shortest time in which the test valve may close without too great a surge.
    supply
        Curves of the sprinkler flow in a fire against the pressure at the valve: with all valves open, and
        then with the worst feed shut.
    boosted_cases
        The cases with the booster, for a refusal that a booster could not prevent.
    """

    verdict: Verdict
    feeds: ConnectionFeeds
    cases: list[LoadCaseResult]
    max_flow_lps: float = math.nan
    booster_m: float | None = None
    test_cap_lps: float | None = None
    best_hour_s: int | None = None
    passes_at_best_hour: bool = False
    tank: SprinklerTank | None = None
    closing_time_s: float | None = None
    supply: list[list[tuple[float, float]]] = field(default_factory=list)
    boosted_cases: list[LoadCaseResult] = field(default_factory=list)

    def refused(self) -> Self:
        """Return this decision as a refusal, which has no booster and no closing time."""
        return replace(self, verdict=Verdict.REFUSED, booster_m=None, closing_time_s=None)


class ConnectionAssessor:
    """A callable that decides one request after another on the same network.

    ``thresholds`` are the profile's values for connections, with ``least_pressure`` for any consumer.
    ``has_valve`` marks the links that can be shut, or is None if every pipe can.
    """

    def __init__(
        self, network: Network, state: DesignState, thresholds: dict[str, float], has_valve: Mask | None
    ) -> None:
        self._network = network
        self._state = state
        self._thresholds = thresholds
        self._has_valve = has_valve
        self._solvers: list[LoadCaseSolver] = []

    def __call__(self, request: ConnectionRequest) -> ConnectionDecision:
        """Decide a request, with all valves open and with each of its feeds shut in turn."""
        snapshot = self._state.snapshot
        feeds = find_feeds(self._network, snapshot, request.main.node, self._has_valve)
        with ExitStack() as stack:
            self._solvers = [all_open := LoadCaseSolver(self._network, snapshot, self._thresholds)]
            self._solvers += [
                LoadCaseSolver(self._network, snapshot, self._thresholds, feed, all_open.solver.base)
                for feed in feeds.alternatives
            ]
            for case_solver in self._solvers:
                stack.enter_context(case_solver.solver)
            return self._decide(request, feeds)

    def _run(self, request: ConnectionRequest, loads: list[LoadCase]) -> list[LoadCaseResult]:
        """Run each load case with all valves open and with each feed shut."""
        return [case_solver.run(request, load) for load in loads for case_solver in self._solvers]

    def _decide(self, request: ConnectionRequest, feeds: ConnectionFeeds) -> ConnectionDecision:
        """Run the load cases, and try a booster, a cap on the test flow and another hour for what fails."""
        cases = self._run(request, load_cases(request, self._thresholds))
        if not all(case.checks for case in cases):
            return ConnectionDecision(Verdict.NOT_ASSESSED, feeds, cases)
        decision = ConnectionDecision(
            Verdict.APPROVED,
            feeds,
            cases,
            max_flow_lps=self._largest_flow(request, all(case.passed for case in cases)),
            closing_time_s=self._closing_time_s(request),
            supply=self._supply_curves(request, cases),
        )
        # The first round boosts the start of a fire. Only once that holds is the shortfall at its end known.
        for _ in range(_BOOSTER_ROUNDS):
            failed = (check for case in cases for check in case.checks if not check.passed)
            shortfalls_m = [check.limit - check.value for check in failed if check.threshold_key is None]
            if not shortfalls_m:
                break
            added_m = math.ceil(10 * max(shortfalls_m)) / 10 + 0.1
            decision = replace(decision, booster_m=(decision.booster_m or 0.0) + added_m)
            request = replace(request, booster_m=request.booster_m + added_m)
            cases = self._run(request, load_cases(request, self._thresholds))
        if not all(case.checks for case in cases):
            return ConnectionDecision(Verdict.NOT_ASSESSED, feeds, cases)
        failing = {case.load.name for case in cases if not case.passed}
        if failing - {LoadCaseName.TEST}:
            boosted_cases = cases if decision.booster_m else []
            return self._refuse_with_tank(replace(decision, boosted_cases=boosted_cases), request)

        test = load_cases(request, self._thresholds)[0]
        if failing:
            decision = replace(decision, test_cap_lps=self._capped_flow(request, replace(test, valve_m=None)))
        best_hour_s, passes_then = self._best_hour(request, test)
        decision = replace(decision, best_hour_s=best_hour_s, passes_at_best_hour=passes_then)
        if failing and not decision.test_cap_lps and not decision.passes_at_best_hour:
            return replace(decision.refused(), test_cap_lps=None, best_hour_s=None)
        has_conditions = decision.booster_m or failing
        return replace(decision, verdict=Verdict.WITH_CONDITIONS) if has_conditions else decision

    def _refuse_with_tank(
        self, decision: ConnectionDecision, request: ConnectionRequest
    ) -> ConnectionDecision:
        """Refuse a request, and size a tank that would take the sprinklers off the main.

        The tank's inlet needs no pressure beyond the minimum.
        """
        allowance = allowance_lps(request, self._thresholds, request.flow_lps)
        filling = replace(request, booster_m=0.0)
        inflow = self._capped_flow(filling, LoadCase(LoadCaseName.FIRE, request.flow_lps, allowance, 0.0))
        refill = self._capped_flow(filling, LoadCase(LoadCaseName.TEST, request.flow_lps, 0.0, 0.0))
        inflow = min(inflow, refill)  # the inlet is tested too
        volume_m3 = math.ceil((request.flow_lps - inflow) * request.minutes * 60 / 1000)
        tank = SprinklerTank(inflow, refill, volume_m3) if refill else None
        return replace(decision.refused(), tank=tank)

    def _capped_flow(self, request: ConnectionRequest, load: LoadCase) -> float:
        """Find the largest flow, up to a load case's own, at which that case passes."""
        return self._bisect_flow(lambda flow: [(request, replace(load, flow_lps=flow))], load.flow_lps)

    def _largest_flow(self, request: ConnectionRequest, approved: bool) -> float:
        """Find the largest sprinkler flow that passes every case: above the request's if approved, else below."""

        def trials(flow: float) -> list[tuple[ConnectionRequest, LoadCase]]:
            scaled = request.with_flow(flow)
            loads = sorted(load_cases(scaled, self._thresholds), key=lambda load: -load.allowance_lps)
            return [(scaled, load) for load in loads]

        if approved:
            return self._bisect_flow(trials, max(_SEARCH_CAP_LPS, request.flow_lps), request.flow_lps)
        return self._bisect_flow(trials, request.flow_lps)

    def _bisect_flow(
        self,
        trials: Callable[[float], list[tuple[ConnectionRequest, LoadCase]]],
        high: float,
        low: float = 0.0,
    ) -> float:
        """Find the largest flow up to ``high`` at which all trials pass with any feed shut.

        The bisection stops within 0.05 L/s or 0.5 %.
        """

        def passes(flow: float, *, warm_start: bool = True) -> bool:
            return all(
                case_solver.run(*trial, warm_start=warm_start).passed
                for trial in trials(flow)
                for case_solver in self._solvers
            )

        floor = low
        if passes(high, warm_start=False):
            return high
        while high - low > max(0.05, 0.005 * low):
            middle = math.sqrt(low * high) if low else high / 2
            low, high = (middle, high) if passes(middle) else (low, middle)
        low = max(math.floor(100 * low) / 100, floor)
        return low if low == floor or passes(low, warm_start=False) else floor

    def _closing_time_s(self, request: ConnectionRequest) -> float | None:
        """Find the shortest closing time of the test valve, at its greatest flow and whichever feed is shut.

        Return None if one of those states cannot be solved.
        """
        flow_lps = max(request.test_lps, self._thresholds["overload_share"] * request.flow_lps)
        load = LoadCase(LoadCaseName.TEST, flow_lps, 0.0, None)
        pipe = request.service.pipe if request.service else None
        surge_m = self._thresholds["max_surge"]
        times = [
            min_closing_time_s(
                self._network, case_solver.solver.base, during, request.main.node, pipe, flow_lps, surge_m
            )
            for case_solver in self._solvers
            if case_solver.solver.base and (during := case_solver.solve(request, load))
        ]
        return max(math.ceil(max(times)), 1) if len(times) == len(self._solvers) else None

    def _supply_curves(
        self, request: ConnectionRequest, cases: list[LoadCaseResult]
    ) -> list[list[tuple[float, float]]]:
        """Trace the pressure at the valve against the flow in a fire: all open, and with the worst feed shut."""
        fires = [case for case in cases if case.load.name is LoadCaseName.FIRE][-len(self._solvers) :]
        worst = min(range(len(fires)), key=lambda index: (index == 0, fires[index].pressure_m))
        max_lps = 1.15 * max(case.load.flow_lps for case in cases)
        request, curves = replace(request, hydrants=(request.hydrants[fires[worst].hydrant],)), []
        for case_solver in (self._solvers[index] for index in sorted({0, worst})):
            points = []
            for flow in (max_lps * np.linspace(0, 1, _CURVE_POINTS) ** (1 / TRADE_FLOW_EXPONENT)).tolist():
                load = replace(fires[0].load, flow_lps=flow)
                if solution := case_solver.solve(request, load, warm_start=True):
                    points.append((flow, case_solver.valve_pressure_m(request, load, solution)))
            curves.append([(flow, valve_m) for flow, valve_m in points if valve_m >= MIN_SHOWN_M])
        return curves if all(curves) else []

    def _best_hour(self, request: ConnectionRequest, test: LoadCase) -> tuple[int | None, bool]:
        """Find the hour with the most to spare for the test, and whether the test passes then.

        This moves the solvers to other snapshots, so call it last.
        """
        all_open, by_clock = self._solvers[0], defaultdict[int, list[Snapshot]](list)
        for snapshot in self._state.hours:
            by_clock[snapshot.time_s % DAY_S // HOUR_S].append(snapshot)

        def rank(snapshot: Snapshot) -> tuple[bool, int, float]:
            all_open.move_to(snapshot)
            case = all_open.run(request, test, warm_start=True)
            # What is past a limit before the draw has the same small margin at any hour, so it cannot tell them apart.
            margins = (check.margin for check in case.checks if check.threshold_key != BEFORE_THE_DRAW)
            return case.passed, -len(case.pipes_already_fast), round(min(margins, default=-math.inf), 3)

        # An hour of the clock is as good as it is on its worst day.
        ranks = {hour: min(map(rank, snapshots)) for hour, snapshots in by_clock.items()}
        if len(set(ranks.values())) < 2:
            return None, False
        best = max(ranks, key=ranks.__getitem__)
        return best * HOUR_S, all(self._passes_at(snapshot, request, test) for snapshot in by_clock[best])

    def _passes_at(self, snapshot: Snapshot, request: ConnectionRequest, test: LoadCase) -> bool:
        """Tell whether the test passes at a snapshot, with all valves open and with each feed shut."""
        all_open, *shut = self._solvers
        all_open.move_to(snapshot)
        for case_solver in shut:
            case_solver.move_to(snapshot, all_open.solver.base)
        return all(case.passed for case in self._run(request, [test]))
