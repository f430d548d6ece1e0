"""The cases that a connection must pass, and the criteria in each."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import StrEnum

from ...hydraulics.connection.feeds import Feed
from ...hydraulics.connection.service import Service
from ...hydraulics.limits import Outlet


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
    MAINS = "system_pressure"
    VELOCITY = "velocity"
    FLOW = "flow"
    PUMP_CURVE = "pump_curve"
    VALVE_SETTING = "valve_setting"
    VALVE_HEAD_GAIN = "valve_head_gain"
    DURATION = "duration"

    @property
    def is_upper_limit(self) -> bool:
        """Whether its limit is a greatest value, and not a least."""
        return self.is_of_link or self is Criterion.FLOW

    @property
    def is_of_link(self) -> bool:
        return self in (
            Criterion.VELOCITY,
            Criterion.PUMP_CURVE,
            Criterion.VALVE_SETTING,
            Criterion.VALVE_HEAD_GAIN,
        )


#: What a check's ``figure`` is for a limit that no profile sets: that of an element which is at or past its
#: limit before the draw, that of what can exist at all, and the hazard class's duration.
BEFORE_THE_DRAW, PHYSICAL, HAZARD_CLASS = "before_the_draw", "physical", "hazard_class"


@dataclass(frozen=True)
class Request:
    """An application on the network. ``demands`` are flows with the pressure at the valve, the largest flow last."""

    main: Outlet
    #: Where the municipal allowance may be drawn, nearest first. The worst counts.
    hydrants: tuple[Outlet, ...]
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

    @property
    def is_fire(self) -> bool:
        return self.name in (CaseName.FIRE, CaseName.FAVOURABLE)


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
        if self.criterion.is_upper_limit:
            return (self.limit - self.value) / max(self.limit, 1e-9)
        if self.criterion is Criterion.DURATION:
            return (self.value - self.limit) / self.limit
        return (self.value - self.limit) / 10

    @property
    def passed(self) -> bool:
        return self.margin >= 0


@dataclass(frozen=True)
class LoadCaseResult:
    """Without checks it did not converge. The ``apart`` consumers and pipes broke their limit before the draw."""

    load: Load
    closed: Feed | None
    checks: tuple[Check, ...] = ()
    pressure_m: float = math.nan
    max_velocity_ms: float = math.nan
    consumers_apart: tuple[int, ...] = ()
    pipes_apart: tuple[int, ...] = ()
    #: The index of the hydrant at which the allowance does the most harm.
    hydrant: int = 0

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
