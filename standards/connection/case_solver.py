"""Solve the load cases of a connection, and set each against its criteria."""

from __future__ import annotations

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
from ...units import LEAST_SHOWN_M
from .cases import (
    BEFORE_THE_DRAW,
    HAZARD_CLASS,
    PHYSICAL,
    CaseName,
    Check,
    Criterion,
    Load,
    LoadCaseResult,
    Request,
)


class LoadCaseSolver:
    """The network with all valves open or with one feed shut, ready for any load."""

    def __init__(
        self,
        network: Network,
        moment: Snapshot,
        figures: dict[str, float],
        closed: Feed | None = None,
        intact: Solution | None = None,
    ) -> None:
        """``intact`` is the state with all valves open, if a feed is ``closed``."""
        self.solver = Solver(network, moment, closed=[closed.link] if closed else [])
        self._network, self._figures, self._closed = network, figures, closed
        self._watch(intact)

    def move_to(self, moment: Snapshot, intact: Solution | None = None) -> None:
        self.solver.move_to(moment)
        self._watch(intact)

    def _watch(self, intact: Solution | None) -> None:
        """Set up a check for each least pressure that the neighbours can have: in a test, and in a fire."""
        self._checkers = {
            figure: ConstraintChecker.of(
                self.solver,
                Limits(0.0, self._figures[figure], self._figures.get("max_velocity"), 0.0),
                intact,
            )
            for figure in ("tap_pressure", "least_pressure")
        }
        in_a_fire = self._checkers["least_pressure"]
        self._duration = in_a_fire and DurationChecker(self.solver, in_a_fire)

    def solve(self, request: Request, load: Load, *, carry_on: bool = False) -> Solution | None:
        """Solve a load with its allowance at the request's first hydrant."""
        draws = by_node(
            (request.main, request.hydrants[0]), (load.flow_lps + request.other_lps, load.allowance_lps)
        )
        return self.solver.solve(draws, carry_on=carry_on)

    def valve_pressure_m(self, request: Request, load: Load, solution: Solution) -> float:
        """The pressure at the sprinkler valve, before any booster."""
        loss_m = request.service.loss_m(load.flow_lps + request.other_lps) if request.service else 0.0
        return request.main.pressure_m(solution, 0.0) - loss_m

    def run(self, request: Request, load: Load, *, carry_on: bool = False) -> LoadCaseResult:
        """Judge a load, with each criterion as it is with the allowance at its worst hydrant."""
        hydrants = request.hydrants if load.allowance_lps else request.hydrants[:1]
        cases = [
            replace(self._run_one(replace(request, hydrants=(hydrant,)), load, carry_on), hydrant=index)
            for index, hydrant in enumerate(hydrants)
        ]
        worst = min(cases, key=lambda case: round(case.margin, 4))
        if len(cases) == 1 or not worst.checks:
            return worst
        checks: dict[tuple[Criterion, str | None], Check] = {}
        for check in (check for case in (worst, *cases) for check in case.checks):
            key = (check.criterion, check.figure)
            checks[key] = min(checks.get(key, check), check, key=lambda one: one.margin)
        return replace(
            worst,
            checks=tuple(checks.values()),
            pressure_m=min(case.pressure_m for case in cases),
            max_velocity_ms=max(case.max_velocity_ms for case in cases),
        )

    def _run_one(self, request: Request, load: Load, carry_on: bool) -> LoadCaseResult:
        figure = "tap_pressure" if load.name is CaseName.TEST else "least_pressure"
        checker, network = self._checkers[figure], self._network
        if checker and load.name is CaseName.FAVOURABLE:
            load = replace(load, flow_lps=self._favourable_lps(request, load))
        if checker is None or math.isnan(load.flow_lps):
            return LoadCaseResult(load, self._closed)
        if (solution := self.solve(request, load, carry_on=carry_on)) is None:
            return LoadCaseResult(load, self._closed)
        checks = [
            *self._at_the_property(request, load, solution),
            *self._at_junctions(checker, solution, figure),
            *self._in_pipes(checker, solution),
            *self._at_pumps_and_valves(checker, request, solution),
        ]
        if load.is_fire and all(check.passed for check in checks):
            checks = self._through_the_fire(request, load, solution, checks)
        velocities = np.abs(solution.flow_lps[network.is_pipe]) / 1000 / network.area_m2[network.is_pipe]
        return LoadCaseResult(
            load,
            self._closed,
            tuple(checks),
            request.main.pressure_m(solution, 0.0),
            float(velocities.max(initial=0)),
            tuple(checker.already_low.tolist()),
            tuple(checker.already_fast.tolist()),
        )

    def _favourable_lps(self, request: Request, load: Load) -> float:
        """Where the supply at the valve meets the area's curve, rounded up. NaN if a solve on the way fails."""
        flows, pressures = np.array(request.favourable).T
        low, high = 0.0, float(flows[-1])
        while high - low > max(0.002 * high, 0.01):
            tried = replace(load, flow_lps=(low + high) / 2)
            if (solution := self.solve(request, tried, carry_on=True)) is None:
                return math.nan
            given_m = self.valve_pressure_m(request, tried, solution) + request.booster_m
            low, high = (
                (tried.flow_lps, high)
                if given_m > np.interp(tried.flow_lps, flows, pressures)
                else (low, tried.flow_lps)
            )
        return high

    def _check(self, criterion: Criterion, value: float, figure: str) -> Check:
        return Check(criterion, float(value), self._figures[figure], figure)

    def _at_the_property(self, request: Request, load: Load, solution: Solution) -> Iterator[Check]:
        main_m = request.main.pressure_m(solution, 0.0)
        valve_m = self.valve_pressure_m(request, load, solution)
        if load.name is CaseName.TEST:
            yield self._check(Criterion.TAP, main_m - request.tap_m, "tap_pressure")
        else:
            yield self._check(Criterion.CONNECTION, main_m, "least_pressure")
        if load.valve_m is not None:
            yield Check(Criterion.VALVE, valve_m + request.booster_m, load.valve_m, None)
        if request.booster_m or (load.valve_m is None and load.name is not CaseName.FAVOURABLE):
            yield self._check(
                Criterion.SUCTION if request.booster_m else Criterion.VALVE, valve_m, "overload_pressure"
            )
        at_hydrant = request.hydrants[0].pressure_m(solution, load.allowance_lps)
        yield self._check(
            Criterion.HYDRANT, at_hydrant, "hydrant_pressure" if load.is_fire else "least_pressure"
        )
        if request.most_lps is not None and load.is_fire:
            yield Check(Criterion.FLOW, load.flow_lps, request.most_lps, "max_flow_by_bore")

    def _at_junctions(self, checker: ConstraintChecker, solution: Solution, figure: str) -> Iterator[Check]:
        """The consumer and the main with the least pressure, and those with the least to spare if they are others."""
        pressures_m, margins_m = checker.pressures_m(solution), checker.pressure_margins_m(solution)
        is_consumer = self._network.is_consumer[checker.junctions]
        for criterion, members, own_figure in (
            (Criterion.NEIGHBOURS, is_consumer, figure),
            (Criterion.MAINS, ~is_consumer, "least_pressure"),
        ):
            for index in _least_of(np.flatnonzero(members & np.isfinite(margins_m)), margins_m, pressures_m):
                floor_m, limit_m = float(checker.floors_m[index]), checker.pressure_limits_m[index]
                source = (
                    BEFORE_THE_DRAW if floor_m < limit_m else PHYSICAL if limit_m == VACUUM_M else own_figure
                )
                # A draw over a crest that is under 0 m breaks the limit itself, however little it lowers it.
                if margins_m[index] < 0 <= pressures_m[index] - floor_m:
                    floor_m, source = min(float(limit_m), 0.0), PHYSICAL
                yield Check(
                    criterion, float(pressures_m[index]), floor_m, source, int(checker.junctions[index])
                )

    def _in_pipes(self, checker: ConstraintChecker, solution: Solution) -> Iterator[Check]:
        """The fastest pipe, and the one with the least to spare if that is another."""
        velocities, ceilings = checker.velocities_ms(solution), checker.ceilings_ms
        for index in _least_of(np.arange(len(velocities)), -velocities / ceilings, -velocities):
            source = BEFORE_THE_DRAW if ceilings[index] > self._figures["max_velocity"] else "max_velocity"
            value, limit = float(velocities[index]), float(ceilings[index])
            yield Check(Criterion.VELOCITY, value, limit, source, int(checker.pipes[index]))

    def _at_pumps_and_valves(
        self, checker: ConstraintChecker, request: Request, solution: Solution
    ) -> Iterator[Check]:
        """The pump or valve that is asked for most beyond what it can do, if there is any."""
        outlets = [request.main, request.hydrants[0]]
        usage = checker.device_usage(solution, outlets)
        if usage.max(initial=0) <= 1:
            return
        limit, link = checker.limit_at(len(outlets) + int(usage.argmax()), outlets)
        flow_lps, most_lps = abs(float(solution.flow_lps[link])), 0.0
        if limit is Limit.PUMP_CURVE:
            most_lps = flow_lps / float(checker.pump_flow_ratios(solution)[int(usage.argmax())])
        yield Check(Criterion(limit.value), max(flow_lps, 1e-3), most_lps, PHYSICAL, link)

    def _through_the_fire(
        self, request: Request, load: Load, solution: Solution, checks: list[Check]
    ) -> list[Check]:
        """Add whether a fire that holds at first lasts. There are no checks if that cannot be solved."""
        if not self._duration or not self._duration.is_needed:
            return checks
        at_the_main = (Criterion.CONNECTION, Criterion.VALVE, Criterion.SUCTION)
        tightest = min(
            (check for check in checks if check.criterion in at_the_main), key=lambda one: one.margin
        )
        least_m = request.main.pressure_m(solution, 0.0) - (tightest.value - tightest.limit)
        outlets = [
            replace(request.main, min_pressure_m=least_m),
            replace(request.hydrants[0], min_pressure_m=self._figures["hydrant_pressure"]),
        ]
        flows = [load.flow_lps + request.other_lps, load.allowance_lps]
        lasting = self._duration(outlets, flows, solution, 60 * request.minutes)
        if lasting.lasts_s < 60 * request.minutes:
            if lasting.breach is None:
                return []
            # A pressure that only sinks with the tank's level can be made up by a booster.
            is_at_the_valve = tightest.figure is None and lasting.breach == (
                Limit.HYDRANT_PRESSURE,
                request.main.node,
            )
            if is_at_the_valve and not lasting.is_tank_empty and lasting.shortfall_m < -LEAST_SHOWN_M:
                sunk = replace(tightest, value=tightest.limit - lasting.shortfall_m)
                return [sunk if check is tightest else check for check in checks]
        minutes = min(lasting.lasts_s, DAY_S) / 60
        return [*checks, Check(Criterion.DURATION, minutes, request.minutes, HAZARD_CLASS, lasting.tank)]


def _least_of(members: Indices, *measures: np.ndarray) -> list[int]:
    """The members that have the least of each measure, each once."""
    return (
        list(dict.fromkeys(int(members[one[members].argmin()]) for one in measures)) if len(members) else []
    )
