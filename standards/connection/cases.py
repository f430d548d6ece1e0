"""The load cases that a sprinkler connection must pass, and the criteria that are checked in each."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from ...hydraulics.connection.feeds import Feed
from ...hydraulics.connection.service import ServiceLine
from ...hydraulics.limits import Outlet


class LoadCaseName(StrEnum):
    """The type of a load case: a capacity test, a fire, the overload, or a fire in the most favourable area."""

    TEST = "test"
    FIRE = "fire"
    OVERLOAD = "overload"
    FAVOURABLE = "favourable"


class Criterion(StrEnum):
    """A quantity that is checked against a limit in a load case."""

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
        """Whether its limit is a maximum, and not a minimum."""
        return self.applies_to_link or self is Criterion.FLOW

    @property
    def applies_to_link(self) -> bool:
        """Whether it is checked in a pipe, pump or valve."""
        at_devices = (Criterion.PUMP_CURVE, Criterion.VALVE_SETTING, Criterion.VALVE_HEAD_GAIN)
        return self is Criterion.VELOCITY or self in at_devices


#: A check's ``threshold_key`` for a limit that no profile sets: that of an element which is at or past its
#: limit before the draw, that of what is physically possible, and the hazard class's duration.
BEFORE_THE_DRAW, PHYSICAL, HAZARD_CLASS = "before_the_draw", "physical", "hazard_class"


@dataclass(frozen=True)
class ConnectionRequest:
    """An application for a sprinkler connection, placed on the network.

    Flows are in L/s, and pressures in m.

    Attributes
    ----------
    main
        The point on the main where the service connects.
    hydrants
        Where the municipal allowance, the fire service's own draw, may be taken, nearest first. The worst
        counts.
    demands
        The sprinklers' flows, each with its pressure at the valve, and the largest flow last.
    test_lps
        The flow of the system's capacity test.
    tap_m
        The height of the building's highest tap above the ground at the connection.
    other_lps
        Any other flow through the service, which is added in every case.
    booster_m
        The head that a booster pump adds, or 0.
    area_lps
        The allowance where it is the area's fire flow, and None where it is a share of the sprinkler flow.
    minutes
        How long a fire must be supplied.
    flow_cap_lps
        The greatest flow that the profile allows on a main of this size, if it sets one.
    favourable
        The curve of flow against pressure at the valve for a calculated system's most favourable area.
    """

    main: Outlet
    hydrants: tuple[Outlet, ...]
    demands: tuple[tuple[float, float], ...]
    test_lps: float
    tap_m: float
    other_lps: float
    booster_m: float
    service: ServiceLine | None
    area_lps: float | None
    minutes: int
    flow_cap_lps: float | None
    favourable: tuple[tuple[float, float], ...] = ()

    @property
    def flow_lps(self) -> float:
        """The largest sprinkler flow."""
        return self.demands[-1][0]

    def with_flow(self, flow_lps: float) -> Self:
        """Return the same application for another sprinkler flow, with its demands and test flow in proportion."""
        share = flow_lps / self.flow_lps
        demands = tuple((flow * share, pressure) for flow, pressure in self.demands)
        favourable = tuple((flow * share, pressure) for flow, pressure in self.favourable)
        return replace(self, demands=demands, test_lps=self.test_lps * share, favourable=favourable)


@dataclass(frozen=True)
class LoadCase:
    """What one load case draws: the sprinkler flow at the connection, and the allowance at a hydrant.

    ``valve_m`` is the pressure that the sprinklers need at their valve, or None if the case sets none.
    """

    name: LoadCaseName
    flow_lps: float
    allowance_lps: float
    valve_m: float | None

    @property
    def is_fire(self) -> bool:
        """Whether the case is a fire, and not a test or the overload."""
        return self.name in (LoadCaseName.FIRE, LoadCaseName.FAVOURABLE)


@dataclass(frozen=True)
class CriterionCheck:
    """One criterion in one load case: its value, set against its limit.

    Attributes
    ----------
    threshold_key
        The key of the profile's threshold, or ``BEFORE_THE_DRAW``, ``PHYSICAL`` or ``HAZARD_CLASS``. It is
        None for the pressure that the applicant's own system needs.
    element
        The index of the node or link that was checked, or None at the connection and its hydrant.
    """

    criterion: Criterion
    value: float
    limit: float
    threshold_key: str | None
    element: int | None = None

    @property
    def margin(self) -> float:
        """How much there is to spare, on a scale common to all criteria. Below zero is a breach.

        Pressures count in tens of metres, and the rest in shares of their limit.
        """
        if self.criterion.is_upper_limit:
            return (self.limit - self.value) / max(self.limit, 1e-9)
        if self.criterion is Criterion.DURATION:
            return (self.value - self.limit) / self.limit
        return (self.value - self.limit) / 10

    @property
    def passed(self) -> bool:
        """Whether the limit is kept."""
        return self.margin >= 0


@dataclass(frozen=True)
class LoadCaseResult:
    """The outcome of one load case, with all valves open or with one feed shut.

    Attributes
    ----------
    closed
        The feed that is shut, if any.
    checks
        The criteria that were checked. There are none if the case could not be solved.
    pressure_m
        The pressure in the main at the connection.
    consumers_already_low, pipes_already_fast
        The indices of the consumers and pipes that broke their limit before the draw.
    hydrant
        The index, among the request's hydrants, of the one at which the allowance does the most harm.
    """

    load: LoadCase
    closed: Feed | None
    checks: tuple[CriterionCheck, ...] = ()
    pressure_m: float = math.nan
    max_velocity_ms: float = math.nan
    consumers_already_low: tuple[int, ...] = ()
    pipes_already_fast: tuple[int, ...] = ()
    hydrant: int = 0

    @property
    def passed(self) -> bool:
        """Whether the case was solved and keeps every limit."""
        return bool(self.checks) and all(check.passed for check in self.checks)

    @property
    def margin(self) -> float:
        """The smallest margin of any check, or minus infinity if the case was not solved."""
        return min((check.margin for check in self.checks), default=-math.inf)


def allowance_lps(request: ConnectionRequest, thresholds: dict[str, float], flow_lps: float) -> float:
    """Return the municipal allowance beside a sprinkler flow: a bounded share of it, or the area's fire flow."""
    share_lps = thresholds["allowance_share"] * flow_lps
    bounded_lps = min(max(share_lps, thresholds["allowance_least"]), thresholds["allowance_most"])
    return bounded_lps if request.area_lps is None else request.area_lps


def load_cases(request: ConnectionRequest, thresholds: dict[str, float]) -> list[LoadCase]:
    """List a request's load cases.

    They are the test, a fire at each point of the demand, the overload, and a fire in the most favourable
    area if the request has one. The flow of the last is NaN until it is solved.
    """
    reached = [pressure for flow, pressure in request.demands if request.test_lps <= flow * (1 + 1e-9)]
    loads = [LoadCase(LoadCaseName.TEST, request.test_lps, 0.0, reached[-1] if reached else None)]
    for flow, pressure in request.demands:
        loads.append(LoadCase(LoadCaseName.FIRE, flow, allowance_lps(request, thresholds, flow), pressure))
    loads.append(LoadCase(LoadCaseName.OVERLOAD, thresholds["overload_share"] * request.flow_lps, 0.0, None))
    if request.favourable:
        allowance = allowance_lps(request, thresholds, request.flow_lps)
        loads.append(LoadCase(LoadCaseName.FAVOURABLE, math.nan, allowance, None))
    return loads
