"""The cases that a connection must pass, and the criteria in each."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ...hydraulics.connection.feeds import Feed
from ...hydraulics.connection.service import Service
from ...hydraulics.day import Moment
from ...hydraulics.epanet.project import Indices
from ...hydraulics.group import by_node
from ...hydraulics.limits import Outlet
from ...hydraulics.network import Network
from ...hydraulics.solver import Solution, Solver


class CaseName(StrEnum):
    TEST = "test"
    FIRE = "fire"
    OVERLOAD = "overload"
    FAVOURABLE = "favourable"


class Criterion(StrEnum):
    CONNECTION = "connection_pressure"
    TAP = "highest_tap_pressure"
    VALVE = "valve_pressure"
    SUCTION = "suction_pressure"
    HYDRANT = "hydrant_pressure"
    NEIGHBOURS = "neighbour_pressure"
    VELOCITY = "velocity"
    FLOW = "flow"


@dataclass(frozen=True)
class Request:
    """An application on the network. ``demands`` are flows with the pressure at the valve, the largest flow last."""

    main: Outlet
    hydrant: Outlet
    demands: tuple[tuple[float, float], ...]
    test_lps: float
    tap_m: float
    other_lps: float
    booster_m: float
    service: Service | None
    #: The allowance where it is the area's fire flow and not a share of the sprinkler flow.
    area_lps: float | None
    minutes: int
    #: What the profile allows on a main of this size.
    most_lps: float | None
    #: Flow against pressure at the valve, of a calculated system's most favourable area.
    favourable: tuple[tuple[float, float], ...] = ()

    @property
    def flow_lps(self) -> float:
        return self.demands[-1][0]

    def with_flow(self, flow_lps: float) -> Request:
        """The same application for another sprinkler flow, with its other flows in proportion."""
        share = flow_lps / self.flow_lps
        demands = tuple((flow * share, pressure) for flow, pressure in self.demands)
        favourable = tuple((flow * share, pressure) for flow, pressure in self.favourable)
        return replace(self, demands=demands, test_lps=self.test_lps * share, favourable=favourable)


@dataclass(frozen=True)
class Load:
    """What one case draws. ``valve_m`` is the pressure that the sprinklers need, if they are running."""

    name: CaseName
    flow_lps: float
    allowance_lps: float
    valve_m: float | None


@dataclass(frozen=True)
class Check:
    """One criterion in one case. ``figure`` names the profile's limit, or is None for the applicant's own."""

    criterion: Criterion
    value: float
    limit: float
    figure: str | None
    place: int | None = None

    @property
    def margin(self) -> float:
        """Below zero is a breach. Pressures count in tens of metres, the rest in shares of their limit."""
        if self.criterion in (Criterion.VELOCITY, Criterion.FLOW):
            return (self.limit - self.value) / max(self.limit, 1e-9)
        return (self.value - self.limit) / 10

    @property
    def passed(self) -> bool:
        return self.margin >= 0


@dataclass(frozen=True)
class Case:
    """Without checks it did not converge. The ``apart`` consumers and pipes broke their limit before the draw."""

    load: Load
    closed: Feed | None
    checks: tuple[Check, ...] = ()
    pressure_m: float = math.nan
    max_velocity_ms: float = math.nan
    consumers_apart: tuple[int, ...] = ()
    pipes_apart: tuple[int, ...] = ()

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)

    @property
    def margin(self) -> float:
        return min((check.margin for check in self.checks), default=-math.inf)


def allowance_lps(request: Request, figures: dict[str, float], flow_lps: float) -> float:
    share = min(
        max(figures["allowance_share"] * flow_lps, figures["allowance_least"]), figures["allowance_most"]
    )
    return share if request.area_lps is None else request.area_lps


def loads(request: Request, figures: dict[str, float]) -> list[Load]:
    """The test, a fire at each point of the demand, the overload, and a fire in the most favourable area."""
    reached = [pressure for flow, pressure in request.demands if request.test_lps <= flow * (1 + 1e-9)]
    return [
        Load(CaseName.TEST, request.test_lps, 0.0, reached[-1] if reached else None),
        *(
            Load(CaseName.FIRE, flow, allowance_lps(request, figures, flow), pressure)
            for flow, pressure in request.demands
        ),
        Load(CaseName.OVERLOAD, figures["overload_share"] * request.flow_lps, 0.0, None),
        *[Load(CaseName.FAVOURABLE, math.nan, allowance_lps(request, figures, request.flow_lps), None)]
        * bool(request.favourable),
    ]


class Bench:
    """The network with all valves open or with one feed shut, ready for any load."""

    def __init__(
        self, network: Network, moment: Moment, figures: dict[str, float], closed: Feed | None
    ) -> None:
        self.solver = Solver(network, moment, closed=[closed.link] if closed else [])
        self._network, self._figures, self._closed = network, figures, closed

    def solve(self, request: Request, load: Load, *, carry_on: bool = False) -> Solution | None:
        draws = by_node(
            (request.main, request.hydrant), (load.flow_lps + request.other_lps, load.allowance_lps)
        )
        return self.solver.solve(draws, carry_on=carry_on)

    def valve_pressure_m(self, request: Request, load: Load, solution: Solution) -> float:
        """Before any booster."""
        loss_m = request.service.loss_m(load.flow_lps + request.other_lps) if request.service else 0.0
        return request.main.pressure_m(solution, 0.0) - loss_m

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

    def run(self, request: Request, load: Load, *, carry_on: bool = False) -> Case:
        base = self.solver.base
        if base and load.name is CaseName.FAVOURABLE:
            load = replace(load, flow_lps=self._favourable_lps(request, load))
        solution = (
            None
            if base is None or math.isnan(load.flow_lps)
            else self.solve(request, load, carry_on=carry_on)
        )
        if base is None or solution is None:
            return Case(load, self._closed)
        neighbours, consumers_apart = self._neighbours(load, base, solution)
        fastest, pipes_apart = self._velocity(base, solution)
        checks = [*self._at_the_property(request, load, solution), *neighbours]
        if "max_velocity" in self._figures:
            checks.append(fastest)
        return Case(
            load,
            self._closed,
            tuple(checks),
            request.main.pressure_m(solution, 0.0),
            fastest.value,
            tuple(consumers_apart.tolist()),
            tuple(pipes_apart.tolist()),
        )

    def _check(self, criterion: Criterion, value: float, figure: str, place: int | None = None) -> Check:
        return Check(criterion, float(value), self._figures.get(figure, math.inf), figure, place)

    def _at_the_property(self, request: Request, load: Load, solution: Solution) -> list[Check]:
        main_m = request.main.pressure_m(solution, 0.0)
        valve_m = self.valve_pressure_m(request, load, solution)
        if load.name is CaseName.TEST:
            checks = [self._check(Criterion.TAP, main_m - request.tap_m, "tap_pressure")]
        else:
            checks = [self._check(Criterion.CONNECTION, main_m, "least_pressure")]
        if load.valve_m is not None:
            checks.append(Check(Criterion.VALVE, valve_m + request.booster_m, load.valve_m, None))
        if request.booster_m or (load.valve_m is None and load.name is not CaseName.FAVOURABLE):
            checks.append(
                self._check(
                    Criterion.SUCTION if request.booster_m else Criterion.VALVE, valve_m, "overload_pressure"
                )
            )
        at_hydrant = request.hydrant.pressure_m(solution, load.allowance_lps)
        is_fire = load.name in (CaseName.FIRE, CaseName.FAVOURABLE)
        figure = "hydrant_pressure" if is_fire else "least_pressure"
        checks.append(self._check(Criterion.HYDRANT, at_hydrant, figure))
        if request.most_lps is not None and is_fire:
            checks.append(Check(Criterion.FLOW, load.flow_lps, request.most_lps, "max_flow_by_bore"))
        return checks

    def _neighbours(self, load: Load, base: Solution, solution: Solution) -> tuple[list[Check], Indices]:
        """A consumer that is already under the test's limit must still keep the least pressure."""
        network = self._network
        before, after = base.head_m - network.elevation_m, solution.head_m - network.elevation_m
        left = network.is_junction & (self.solver.moment.demand_lps > 0)
        checks, apart = [], []
        for figure in (
            ("tap_pressure", "least_pressure") if load.name is CaseName.TEST else ("least_pressure",)
        ):
            watched = np.flatnonzero(left & (before >= self._figures[figure]))
            left = left & (before < self._figures[figure])
            apart.append(np.flatnonzero(left))
            if len(watched):
                lowest = int(watched[after[watched].argmin()])
                checks.append(self._check(Criterion.NEIGHBOURS, after[lowest], figure, lowest))
        return checks, apart[0]

    def _velocity(self, base: Solution, solution: Solution) -> tuple[Check, Indices]:
        network = self._network
        pipes = np.flatnonzero(network.is_pipe)
        before, after = (
            np.abs(one.flow_lps[pipes]) / 1000 / network.area_m2[pipes] for one in (base, solution)
        )
        too_fast = before > self._figures.get("max_velocity", math.inf)
        after[too_fast] = 0.0
        fastest = int(pipes[after.argmax()]) if len(pipes) else None
        return self._check(Criterion.VELOCITY, after.max(initial=0), "max_velocity", fastest), pipes[too_fast]
