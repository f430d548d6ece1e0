"""From the cases to a verdict, and to the conditions that would make a connection work."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ...hydraulics.connection.feeds import Feeds, find_feeds
from ...hydraulics.connection.service import least_closing_time_s
from ...hydraulics.epanet.project import Mask
from ...hydraulics.extended_period import DAY_S, HOUR_S, Snapshot
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...units import LEAST_SHOWN_M
from .case_solver import LoadCaseSolver
from .cases import BEFORE_THE_DRAW, CaseName, Load, LoadCaseResult, Request, allowance_lps, loads

_SEARCH_CAP_LPS = 500.0
_CURVE_POINTS = 13
_BOOSTER_ROUNDS = 2


class Verdict(StrEnum):
    REFUSED = "refused"
    NOT_ASSESSED = "not_assessed"
    WITH_CONDITIONS = "approved_with_conditions"
    APPROVED = "approved"


@dataclass(frozen=True)
class Tank:
    """For a refused application: the inflow that the mains bear during a fire and when refilling, and the volume."""

    inflow_lps: float
    refill_lps: float
    volume_m3: float


@dataclass(frozen=True)
class Decision:
    """``booster_m`` is the head to add to any that the application has. ``test_cap_lps`` holds at the design time."""

    verdict: Verdict
    feeds: Feeds
    cases: list[LoadCaseResult]
    max_flow_lps: float = math.nan
    booster_m: float | None = None
    test_cap_lps: float | None = None
    best_hour_s: int | None = None
    passes_at_best_hour: bool = False
    tank: Tank | None = None
    closing_time_s: float | None = None
    #: The pressure at the valve against the sprinkler flow in a fire: all open, then with the worst feed shut.
    supply: list[list[tuple[float, float]]] = field(default_factory=list)
    #: For a refusal that a booster could not mend: the cases with that booster.
    boosted_cases: list[LoadCaseResult] = field(default_factory=list)


class Decider:
    """Decides one request after another. ``figures`` are the profile's, with ``least_pressure`` for any consumer."""

    def __init__(
        self, network: Network, state: DesignState, figures: dict[str, float], has_valve: Mask | None
    ) -> None:
        self._network = network
        self._state = state
        self._figures = figures
        self._has_valve = has_valve
        self._solvers: list[LoadCaseSolver] = []

    def __call__(self, request: Request) -> Decision:
        moment = self._state.moment
        feeds = find_feeds(self._network, moment, request.main.node, self._has_valve)
        with ExitStack() as stack:
            self._solvers = [all_open := LoadCaseSolver(self._network, moment, self._figures)]
            self._solvers += [
                LoadCaseSolver(self._network, moment, self._figures, feed, all_open.solver.base)
                for feed in feeds.alternatives
            ]
            for case_solver in self._solvers:
                stack.enter_context(case_solver.solver)
            return self._decide(request, feeds)

    def _run(self, request: Request, chosen: list[Load]) -> list[LoadCaseResult]:
        return [case_solver.run(request, load) for load in chosen for case_solver in self._solvers]

    def _decide(self, request: Request, feeds: Feeds) -> Decision:
        cases = self._run(request, loads(request, self._figures))
        if not all(case.checks for case in cases):
            return Decision(Verdict.NOT_ASSESSED, feeds, cases)
        decision = Decision(
            Verdict.APPROVED,
            feeds,
            cases,
            max_flow_lps=self._largest_flow(request, all(case.passed for case in cases)),
            closing_time_s=self._closing_time_s(request),
            supply=self._supply(request, cases),
        )
        # The first booster mends the start of a fire, and only then does it show what its end lacks.
        for _ in range(_BOOSTER_ROUNDS):
            own = (
                check for case in cases for check in case.checks if check.figure is None and not check.passed
            )
            if (shortfall_m := max((check.limit - check.value for check in own), default=None)) is None:
                break
            added_m = math.ceil(10 * shortfall_m) / 10 + 0.1
            decision = replace(decision, booster_m=(decision.booster_m or 0.0) + added_m)
            request = replace(request, booster_m=request.booster_m + added_m)
            cases = self._run(request, loads(request, self._figures))
        if not all(case.checks for case in cases):
            return Decision(Verdict.NOT_ASSESSED, feeds, cases)
        failing = {case.load.name for case in cases if not case.passed}
        if failing - {CaseName.TEST}:
            return self._refused(
                replace(decision, boosted_cases=cases if decision.booster_m else []), request
            )

        test = loads(request, self._figures)[0]
        if failing:
            cap = self._largest(lambda flow: [(request, Load(CaseName.TEST, flow, 0.0, None))], test.flow_lps)
            decision = replace(decision, test_cap_lps=cap)
        best_hour_s, passes_then = self._best_hour(request, test)
        decision = replace(decision, best_hour_s=best_hour_s, passes_at_best_hour=passes_then)
        if failing and not decision.test_cap_lps and not decision.passes_at_best_hour:
            return replace(
                decision,
                verdict=Verdict.REFUSED,
                booster_m=None,
                test_cap_lps=None,
                best_hour_s=None,
                closing_time_s=None,
            )
        return (
            replace(decision, verdict=Verdict.WITH_CONDITIONS) if decision.booster_m or failing else decision
        )

    def _refused(self, decision: Decision, request: Request) -> Decision:
        """A tank takes the sprinklers off the main. Its inlet needs no pressure beyond the least."""
        allowance = allowance_lps(request, self._figures, request.flow_lps)
        filling = replace(request, booster_m=0.0)
        inflow = self._largest(
            lambda flow: [(filling, Load(CaseName.FIRE, flow, allowance, 0.0))], request.flow_lps
        )
        refill = self._largest(
            lambda flow: [(filling, Load(CaseName.TEST, flow, 0.0, 0.0))], request.flow_lps
        )
        inflow = min(inflow, refill)  # the inlet is tested too
        volume_m3 = math.ceil((request.flow_lps - inflow) * request.minutes * 60 / 1000)
        tank = Tank(inflow, refill, volume_m3) if refill else None
        return replace(decision, verdict=Verdict.REFUSED, booster_m=None, closing_time_s=None, tank=tank)

    def _largest_flow(self, request: Request, approved: bool) -> float:
        def trials(flow: float) -> list[tuple[Request, Load]]:
            scaled = request.with_flow(flow)
            return [
                (scaled, load)
                for load in sorted(loads(scaled, self._figures), key=lambda load: -load.allowance_lps)
            ]

        if approved:
            return self._largest(trials, max(_SEARCH_CAP_LPS, request.flow_lps), request.flow_lps)
        return self._largest(trials, request.flow_lps)

    def _largest(
        self, trials: Callable[[float], list[tuple[Request, Load]]], high: float, low: float = 0.0
    ) -> float:
        """The largest flow up to ``high`` at which all trials pass with any feed shut, to 0.05 L/s or 0.5 %."""

        def passes(flow: float, *, carry_on: bool = True) -> bool:
            return all(
                case_solver.run(*trial, carry_on=carry_on).passed
                for trial in trials(flow)
                for case_solver in self._solvers
            )

        floor = low
        if passes(high, carry_on=False):
            return high
        while high - low > max(0.05, 0.005 * low):
            middle = math.sqrt(low * high) if low else high / 2
            low, high = (middle, high) if passes(middle) else (low, middle)
        low = max(math.floor(100 * low) / 100, floor)
        return low if low == floor or passes(low, carry_on=False) else floor

    def _closing_time_s(self, request: Request) -> float | None:
        """For the greatest flow through the test valve, and whichever feed is shut. None if one is not solved."""
        load = Load(
            CaseName.TEST,
            max(request.test_lps, self._figures["overload_share"] * request.flow_lps),
            0.0,
            None,
        )
        pipe = request.service.pipe if request.service else None
        surge_m = self._figures["max_surge"]
        times = [
            least_closing_time_s(
                self._network,
                case_solver.solver.base,
                during,
                request.main.node,
                pipe,
                load.flow_lps,
                surge_m,
            )
            for case_solver in self._solvers
            if case_solver.solver.base and (during := case_solver.solve(request, load))
        ]
        return max(math.ceil(max(times)), 1) if len(times) == len(self._solvers) else None

    def _supply(self, request: Request, cases: list[LoadCaseResult]) -> list[list[tuple[float, float]]]:
        fires = [case for case in cases if case.load.name is CaseName.FIRE][-len(self._solvers) :]
        worst = min(range(len(fires)), key=lambda place: (place == 0, fires[place].pressure_m))
        last = 1.15 * max(case.load.flow_lps for case in cases)
        request, curves = replace(request, hydrants=(request.hydrants[fires[worst].hydrant],)), []
        for case_solver in (self._solvers[place] for place in sorted({0, worst})):
            points = []
            for flow in (last * np.linspace(0, 1, _CURVE_POINTS) ** (1 / 1.85)).tolist():
                load = replace(fires[0].load, flow_lps=flow)
                solution = case_solver.solve(request, load, carry_on=True)
                if (
                    solution
                    and (valve_m := case_solver.valve_pressure_m(request, load, solution)) >= LEAST_SHOWN_M
                ):
                    points.append((flow, valve_m))
            curves.append(points)
        return curves if all(curves) else []

    def _best_hour(self, request: Request, test: Load) -> tuple[int | None, bool]:
        """The hour with the most to spare, and whether the test passes then. This moves the solvers: call it last."""
        all_open, by_clock = self._solvers[0], defaultdict[int, list[Snapshot]](list)
        for moment in self._state.hours:
            by_clock[moment.time_s % DAY_S // HOUR_S].append(moment)

        def spare(moment: Snapshot) -> tuple[bool, int, float]:
            all_open.move_to(moment)
            case = all_open.run(request, test, carry_on=True)
            # What is past a limit before the draw has the same small margin at any hour, so it cannot tell them apart.
            margins = (check.margin for check in case.checks if check.figure != BEFORE_THE_DRAW)
            return case.passed, -len(case.pipes_apart), round(min(margins, default=-math.inf), 3)

        # An hour of the clock is as good as it is on its worst day.
        ranks = {hour: min(map(spare, moments)) for hour, moments in by_clock.items()}
        if len(set(ranks.values())) < 2:
            return None, False
        best = max(ranks, key=ranks.__getitem__)
        return best * HOUR_S, all(self._passes_at(moment, request, test) for moment in by_clock[best])

    def _passes_at(self, moment: Snapshot, request: Request, test: Load) -> bool:
        all_open, *shut = self._solvers
        all_open.move_to(moment)
        for case_solver in shut:
            case_solver.move_to(moment, all_open.solver.base)
        return all(case.passed for case in self._run(request, [test]))
