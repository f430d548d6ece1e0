"""The solver of a connection's load cases, which sets each against its criteria."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...hydraulics.connection.feeds import Feed
from ...hydraulics.constraints import VACUUM_M, ConstraintChecker
from ...hydraulics.duration import DurationChecker
from ...hydraulics.epanet.project import Indices
from ...hydraulics.extended_period import DAY_S, Snapshot
from ...hydraulics.limits import Limit, Limits, by_node
from ...hydraulics.network import Network
from ...hydraulics.solver import Solution, Solver
from ...hydraulics.velocity import velocity_ms
from ...units import MIN_SHOWN_M
from .cases import (
    BEFORE_THE_DRAW,
    HAZARD_CLASS,
    PHYSICAL,
    ConnectionRequest,
    Criterion,
    CriterionCheck,
    LoadCase,
    LoadCaseName,
    LoadCaseResult,
)


class LoadCaseSolver:
    """A solver for any load case on the network, with all valves open or with one feed shut.

    Use its ``solver`` as a context manager, so that EPANET is closed afterwards.
    """

    def __init__(
        self,
        network: Network,
        snapshot: Snapshot,
        thresholds: dict[str, float],
        closed: Feed | None = None,
        intact: Solution | None = None,
    ) -> None:
        """Open the network at a snapshot.

        If a feed is ``closed``, ``intact`` is the state with all valves open.
        """
        self.solver = Solver(network, snapshot, closed=[closed.link] if closed else [])
        self._network, self._thresholds, self._closed = network, thresholds, closed
        self._build_checkers(intact)

    def move_to(self, snapshot: Snapshot, intact: Solution | None = None) -> None:
        """Move to another snapshot. If a feed is shut, ``intact`` is the state then with all valves open."""
        self.solver.move_to(snapshot)
        self._build_checkers(intact)

    def _build_checkers(self, intact: Solution | None) -> None:
        """Build a checker for each minimum pressure at the neighbours: that in a test, and that in a fire."""
        max_ms = self._thresholds.get("max_velocity")
        self._checkers = {
            key: ConstraintChecker.of(self.solver, Limits(0.0, self._thresholds[key], max_ms, 0.0), intact)
            for key in ("tap_pressure", "least_pressure")
        }
        fire_checker = self._checkers["least_pressure"]
        self._duration = fire_checker and DurationChecker(self.solver, fire_checker)

    def solve(
        self, request: ConnectionRequest, load: LoadCase, *, warm_start: bool = False
    ) -> Solution | None:
        """Solve a load case with its allowance at the request's first hydrant. Return None if that fails."""
        flows = (load.flow_lps + request.other_lps, load.allowance_lps)
        return self.solver.solve(by_node((request.main, request.hydrants[0]), flows), warm_start=warm_start)

    def valve_pressure_m(self, request: ConnectionRequest, load: LoadCase, solution: Solution) -> float:
        """Return the pressure at the sprinkler valve, after the service's loss and before any booster."""
        loss_m = request.service.loss_m(load.flow_lps + request.other_lps) if request.service else 0.0
        return request.main.pressure_m(solution, 0.0) - loss_m

    def run(self, request: ConnectionRequest, load: LoadCase, *, warm_start: bool = False) -> LoadCaseResult:
        """Solve and check a load case with the allowance at each hydrant, and keep the worst of each criterion."""
        hydrants = request.hydrants if load.allowance_lps else request.hydrants[:1]
        runs = (self._run_at_hydrant(replace(request, hydrants=(at,)), load, warm_start) for at in hydrants)
        cases = [replace(case, hydrant=index) for index, case in enumerate(runs)]
        worst = min(cases, key=lambda case: round(case.margin, 4))
        if len(cases) == 1 or not worst.checks:
            return worst
        checks: dict[tuple[Criterion, str | None], CriterionCheck] = {}
        for check in (check for case in (worst, *cases) for check in case.checks):
            key = (check.criterion, check.threshold_key)
            checks[key] = min(checks.get(key, check), check, key=_margin)
        return replace(
            worst,
            checks=tuple(checks.values()),
            pressure_m=min(case.pressure_m for case in cases),
            max_velocity_ms=max(case.max_velocity_ms for case in cases),
        )

    def _run_at_hydrant(self, request: ConnectionRequest, load: LoadCase, warm_start: bool) -> LoadCaseResult:
        """Solve and check a load case with the allowance at the request's first hydrant."""
        key = "tap_pressure" if load.name is LoadCaseName.TEST else "least_pressure"
        checker, network = self._checkers[key], self._network
        if checker and load.name is LoadCaseName.FAVOURABLE:
            load = replace(load, flow_lps=self._favourable_lps(request, load))
        if checker is None or math.isnan(load.flow_lps):
            return LoadCaseResult(load, self._closed)
        if (solution := self.solve(request, load, warm_start=warm_start)) is None:
            return LoadCaseResult(load, self._closed)
        checks = [
            *self._check_property(request, load, solution),
            *self._check_junctions(checker, solution, key),
            *self._check_pipes(checker, solution),
            *self._check_devices(checker, request, solution),
        ]
        if load.is_fire and all(check.passed for check in checks):
            checks = self._add_duration_check(request, load, solution, checks)
        velocities = velocity_ms(solution.flow_lps[network.is_pipe], network.bore_mm[network.is_pipe])
        return LoadCaseResult(
            load,
            self._closed,
            tuple(checks),
            request.main.pressure_m(solution, 0.0),
            float(velocities.max(initial=0)),
            tuple(checker.already_low.tolist()),
            tuple(checker.already_fast.tolist()),
        )

    def _favourable_lps(self, request: ConnectionRequest, load: LoadCase) -> float:
        """Find the flow at which the supply at the valve meets the most favourable area's curve, rounded up.

        Return NaN if a solve on the way fails.
        """
        flows, pressures = np.array(request.favourable).T
        low, high = 0.0, float(flows[-1])
        while high - low > max(0.002 * high, 0.01):
            trial = replace(load, flow_lps=(low + high) / 2)
            if (solution := self.solve(request, trial, warm_start=True)) is None:
                return math.nan
            available_m = self.valve_pressure_m(request, trial, solution) + request.booster_m
            if available_m > np.interp(trial.flow_lps, flows, pressures):
                low = trial.flow_lps
            else:
                high = trial.flow_lps
        return high

    def _check(self, criterion: Criterion, value: float, key: str) -> CriterionCheck:
        """Set a value against the profile's threshold with this key."""
        return CriterionCheck(criterion, float(value), self._thresholds[key], key)

    def _check_property(
        self, request: ConnectionRequest, load: LoadCase, solution: Solution
    ) -> Iterator[CriterionCheck]:
        """Check the pressures at the connection, the sprinkler valve and the hydrant, and the cap on the flow."""
        main_m = request.main.pressure_m(solution, 0.0)
        valve_m = self.valve_pressure_m(request, load, solution)
        if load.name is LoadCaseName.TEST:
            yield self._check(Criterion.TAP, main_m - request.tap_m, "tap_pressure")
        else:
            yield self._check(Criterion.CONNECTION, main_m, "least_pressure")
        if load.valve_m is not None:
            yield CriterionCheck(Criterion.VALVE, valve_m + request.booster_m, load.valve_m, None)
        if request.booster_m or (load.valve_m is None and load.name is not LoadCaseName.FAVOURABLE):
            criterion = Criterion.SUCTION if request.booster_m else Criterion.VALVE
            yield self._check(criterion, valve_m, "overload_pressure")
        hydrant_m = request.hydrants[0].pressure_m(solution, load.allowance_lps)
        key = "hydrant_pressure" if load.is_fire else "least_pressure"
        yield self._check(Criterion.HYDRANT, hydrant_m, key)
        if request.flow_cap_lps is not None and load.is_fire:
            yield CriterionCheck(Criterion.FLOW, load.flow_lps, request.flow_cap_lps, "max_flow_by_bore")

    def _check_junctions(
        self, checker: ConstraintChecker, solution: Solution, key: str
    ) -> Iterator[CriterionCheck]:
        """Check the consumers and the other junctions: of each, the lowest pressure and the smallest margin."""
        pressures_m, margins_m = checker.pressures_m(solution), checker.pressure_margins_m(solution)
        is_consumer = self._network.is_consumer[checker.junctions]
        for criterion, members, own_key in (
            (Criterion.NEIGHBOURS, is_consumer, key),
            (Criterion.MAINS, ~is_consumer, "least_pressure"),
        ):
            for index in _argmins(np.flatnonzero(members & np.isfinite(margins_m)), margins_m, pressures_m):
                floor_m, limit_m = float(checker.floors_m[index]), checker.pressure_limits_m[index]
                source = (
                    BEFORE_THE_DRAW if floor_m < limit_m else PHYSICAL if limit_m == VACUUM_M else own_key
                )
                # A draw over a crest that is under 0 m breaks the limit itself, however little it lowers it.
                if margins_m[index] < 0 <= pressures_m[index] - floor_m:
                    floor_m, source = min(float(limit_m), 0.0), PHYSICAL
                junction = int(checker.junctions[index])
                yield CriterionCheck(criterion, float(pressures_m[index]), floor_m, source, junction)

    def _check_pipes(self, checker: ConstraintChecker, solution: Solution) -> Iterator[CriterionCheck]:
        """Check the fastest pipe, and the one with the least to spare if that is another."""
        velocities, ceilings = checker.velocities_ms(solution), checker.ceilings_ms
        for index in _argmins(np.arange(len(velocities)), -velocities / ceilings, -velocities):
            source = BEFORE_THE_DRAW if ceilings[index] > self._thresholds["max_velocity"] else "max_velocity"
            value, limit = float(velocities[index]), float(ceilings[index])
            yield CriterionCheck(Criterion.VELOCITY, value, limit, source, int(checker.pipes[index]))

    def _check_devices(
        self, checker: ConstraintChecker, request: ConnectionRequest, solution: Solution
    ) -> Iterator[CriterionCheck]:
        """Yield a failed check for the pump or valve that is furthest beyond what it can do, if any is."""
        outlets = [request.main, request.hydrants[0]]
        usage = checker.device_usage(solution, outlets)
        if usage.max(initial=0) <= 1:
            return
        limit, link = checker.limit_at(len(outlets) + int(usage.argmax()), outlets)
        flow_lps, max_lps = abs(float(solution.flow_lps[link])), 0.0
        if limit is Limit.PUMP_CURVE:
            max_lps = flow_lps / float(checker.pump_flow_ratios(solution)[int(usage.argmax())])
        yield CriterionCheck(Criterion(limit.value), max(flow_lps, 1e-3), max_lps, PHYSICAL, link)

    def _add_duration_check(
        self, request: ConnectionRequest, load: LoadCase, solution: Solution, checks: list[CriterionCheck]
    ) -> list[CriterionCheck]:
        """Add to the checks whether a fire that keeps the limits at first does so for its whole duration.

        Return no checks at all if that cannot be solved.
        """
        if not self._duration or not self._duration.is_needed:
            return checks
        at_the_main = (Criterion.CONNECTION, Criterion.VALVE, Criterion.SUCTION)
        tightest = min((check for check in checks if check.criterion in at_the_main), key=_margin)
        min_m = request.main.pressure_m(solution, 0.0) - (tightest.value - tightest.limit)
        outlets = [
            replace(request.main, min_pressure_m=min_m),
            replace(request.hydrants[0], min_pressure_m=self._thresholds["hydrant_pressure"]),
        ]
        flows = [load.flow_lps + request.other_lps, load.allowance_lps]
        lasting = self._duration(outlets, flows, solution, 60 * request.minutes)
        if lasting.lasts_s < 60 * request.minutes:
            if lasting.breach is None:
                return []
            # A pressure that only sinks with the tank's level can be made up by a booster.
            low_main = (Limit.HYDRANT_PRESSURE, request.main.node)
            is_at_the_valve = tightest.threshold_key is None and lasting.breach == low_main
            if is_at_the_valve and not lasting.is_tank_empty and lasting.shortfall_m < -MIN_SHOWN_M:
                lowered = replace(tightest, value=tightest.limit - lasting.shortfall_m)
                return [lowered if check is tightest else check for check in checks]
        minutes = min(lasting.lasts_s, DAY_S) / 60
        duration = CriterionCheck(Criterion.DURATION, minutes, request.minutes, HAZARD_CLASS, lasting.tank)
        return [*checks, duration]


def _margin(check: CriterionCheck) -> float:
    return check.margin


def _argmins(members: Indices, *measures: np.ndarray) -> list[int]:
    """Find the member with the smallest value of each measure, and list each such member once."""
    if not len(members):
        return []
    return list(dict.fromkeys(int(members[measure[members].argmin()]) for measure in measures))
