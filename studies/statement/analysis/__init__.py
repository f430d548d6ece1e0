"""Find the figures of each place's statement, or the reason why it has none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto

from ....hydraulics.epanet.project import Floats
from ....hydraulics.extended_period import Snapshot, simulate
from ....hydraulics.lasting_supply import run_without_draw, static_head_range_m
from ....hydraulics.limits import Limit, Outlet
from ....layers.capacity_tests.reading import CapacityTest
from ....standards.reasons import Reason
from ....units import shown_pressure
from ...common.analysis.findings import Fault
from ...common.analysis.sites import GroundCaveat, Site
from ...common.analysis.snapping import SnappedNetwork, nearest_hydrants, snap_for_each_hour, snap_hydrants
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs
from ...review.analysis.evidence import Evidence
from .curves import CurveTarget, LowestCurve, pressure_on_curve_m, solve_curves
from .flow_tests import compare_test_with_curve, tests_by_point
from .places import FlowTests, Place, StatementPoints, gather_points
from .reservations import ModelCondition, Reservation, examine_model

#: How far from a place its hydrants and flow tests are looked for.
REACH_M = 500.0
#: Hydrants are listed until so many can be solved, or the list is full.
_SOLVED_HYDRANTS, _MAX_HYDRANTS = 3, 5
#: A need must be this far under the curve, so that it still is once both are rounded.
_NEED_MARGIN_M = 0.21
#: A given ground level may be this far under the model's without a reservation.
_GROUND_TOLERANCE_M = 1.0
_GROUND_RESERVATIONS = {
    GroundCaveat.GUESSED: Reservation.GUESSED_GROUND,
    GroundCaveat.DIFFERS_FROM_MODEL: Reservation.GROUND_DIFFERS,
    GroundCaveat.TAKEN_AS_MISSING: Reservation.GROUND_NOT_USED,
}


class StatementStatus(StrEnum):
    """What a letter can state, worst first."""

    NO_FLOW = auto()
    NOT_ASSESSED = auto()
    WITH_RESERVATIONS = auto()
    STATED = auto()


class NeedOutcome(StrEnum):
    """Whether the computed capacity covers the applicant's need."""

    NOT_REACHED = auto()
    #: The curve reaches it with a reservation or with nothing to spare, or the search ended before it.
    UNCONFIRMED = auto()
    REACHED = auto()


@dataclass(frozen=True, eq=False)
class NearbyPoint:
    """A hydrant or a tested point near a place, with its curve and its deciding flow test."""

    site: Site
    xy: Floats
    distance_m: float
    curve: LowestCurve
    evidence: Evidence | None

    @property
    def is_contradicted(self) -> bool:
        """Whether a flow test shows less than the model gives here."""
        return bool(self.evidence and self.evidence.is_against)

    @property
    def reason(self) -> Reason | None:
        """Why no flow is stated for it."""
        return Reason.FLOW_TEST if self.is_contradicted else self.curve.reason


@dataclass(frozen=True, eq=False)
class PlaceStatement:
    """The figures for one place. With a reason in its ``curve`` it has none."""

    place: Place
    site: Site
    curve: LowestCurve
    #: The level that its pressures refer to.
    ground_m: float = math.nan
    modelled_ground_m: float = math.nan
    lowest_static_m: float = math.nan
    highest_static_m: float = math.nan
    has_several_mains: bool = False
    hydrants: list[NearbyPoint] = field(default_factory=list)
    tested: list[NearbyPoint] = field(default_factory=list)
    reservations: list[Reservation] = field(default_factory=list)

    @property
    def status(self) -> StatementStatus:
        """What its letter can state."""
        if self.curve.reason:
            return StatementStatus.NOT_ASSESSED
        if not self.curve.flow_lps:
            return StatementStatus.NO_FLOW
        return StatementStatus.WITH_RESERVATIONS if self.reservations else StatementStatus.STATED

    @property
    def pressure_at_need_m(self) -> float | None:
        """The curve's pressure at the needed flow, or None if the curve ends before that."""
        if self.place.needed_lps is None or self.curve.solved_at_need_m is None:
            return None
        drawn_m = pressure_on_curve_m(self.curve.pressures_m, self.place.needed_lps)
        return min(drawn_m, self.curve.solved_at_need_m)

    @property
    def need(self) -> NeedOutcome | None:
        """Whether the capacity covers the need, or None without a need or a curve."""
        if self.place.needed_lps is None or self.curve.reason:
            return None
        needed_m = self.place.needed_m or 0.0
        if (pressure_m := self.pressure_at_need_m) is None:
            may_go_on = self.curve.limited_by in (None, Limit.MAX_FLOW)
            is_open = may_go_on and self.curve.pressures_m[self.curve.flow_lps] >= needed_m
            return NeedOutcome.UNCONFIRMED if is_open else NeedOutcome.NOT_REACHED
        if pressure_m < needed_m:
            return NeedOutcome.NOT_REACHED
        is_sure = pressure_m >= needed_m + _NEED_MARGIN_M and not self.reservations
        return NeedOutcome.REACHED if is_sure else NeedOutcome.UNCONFIRMED


@dataclass(frozen=True, eq=False)
class StatementAnalysis:
    """Each place's statement, with the network at the design time and the condition of its model."""

    snapped: SnappedNetwork
    condition: ModelCondition
    statements: list[PlaceStatement]
    duration_s: int
    has_hydrants: bool
    #: The flow tests that belong to no point of the model as it usually is.
    unplaced_tests: list[CapacityTest]


def analyse_places(
    inputs: StudyInputs,
    places: Sequence[Place],
    tests: FlowTests | None,
    duration_s: int,
    progress: Progress | None,
) -> StatementAnalysis:
    """Solve each place, its nearest hydrants and the tested points around it, one draw at a time."""
    points = gather_points(inputs, places, tests)
    inputs = points.inputs
    if inputs.scenario.every_hour:
        hours = snap_for_each_hour(inputs, inputs.hydrants)
    else:
        hours = [snap_hydrants(inputs, inputs.hydrants, hourly=True)]
    snapped, scenario = hours[0], inputs.scenario
    arguments = snapped.network, scenario.options.demand_factor, duration_s
    run = snapped.model.run(scenario.workers, run_without_draw, *arguments, effort=len(snapped.state.hours))
    condition = examine_model(hours, has_falling_tank=run.has_falling_tank)
    starts = _draw_starts(hours, run.starts_s if scenario.every_hour else ())
    own_tests = tests_by_point(points, snapped, places, tests) if tests else {}
    solver = _PointSolver(points, hours, starts, condition, own_tests, duration_s)
    statements = solver.statements(places, progress)
    placed = {test for of_point in own_tests.values() for test in of_point}
    unplaced = [test for test in (tests[0] if tests else ()) if test not in placed]
    return StatementAnalysis(snapped, condition, statements, duration_s, bool(points.hydrants), unplaced)


def _draw_starts(hours: Sequence[SnappedNetwork], also_s: Sequence[int]) -> list[Snapshot]:
    """List the states that a draw is started from: those of the hours, and those at the other times."""
    first, starts = hours[0], [hour.state.snapshot for hour in hours]
    if not (times_s := sorted(set(also_s) - {start.time_s for start in starts})):
        return starts
    arguments = first.network, times_s[0], first.scenario.options.demand_factor, times_s
    return starts + first.model.run(first.scenario.workers, simulate, *arguments, effort=len(hours))[2:]


class _PointSolver:
    """Solves the points that the statements need, each once however many places it is near."""

    def __init__(
        self,
        points: StatementPoints,
        hours: Sequence[SnappedNetwork],
        starts: Sequence[Snapshot],
        condition: ModelCondition,
        tests: dict[int, list[CapacityTest]],
        duration_s: int,
    ) -> None:
        self._points, self._hours, self._snapped = points, hours, hours[0]
        self._starts = starts
        self._condition, self._tests, self._duration_s = condition, tests, duration_s

    def statements(self, places: Sequence[Place], progress: Progress | None) -> list[PlaceStatement]:
        """Solve the places and what is near them, and put the figures together."""
        by_index = dict(zip(self._points.places, places, strict=True))
        distances = {index: self._distances_m(index) for index in by_index if not self._refusal(index)}
        listed = {index: self._nearest_hydrants(near) for index, near in distances.items()}
        tested = {index: [one for one in near if one in self._tests] for index, near in distances.items()}
        wanted = {*by_index, *(one for near in (*listed.values(), *tested.values()) for one in near)}
        curves = {index: LowestCurve(reason=reason) for index in wanted if (reason := self._refusal(index))}
        targets = {
            index: self._target(index, by_index.get(index)) for index in sorted(wanted - curves.keys())
        }
        if not targets:
            return [PlaceStatement(one, self._snapped.sites[at], curves[at]) for at, one in by_index.items()]
        curves |= solve_curves(self._points.inputs, self._snapped.network, self._starts, targets, progress)
        evidence = {
            index: compare_test_with_curve(self._tests[index], curves[index])
            for index in wanted & self._tests.keys()
        }
        heads_m, statements = self._static_heads_m(), []
        for index, place in by_index.items():
            statement = PlaceStatement(place, self._snapped.sites[index], curves[index])
            if not statement.curve.reason:
                sites, xy = self._snapped.sites, self._snapped.xy
                near = {
                    one: NearbyPoint(
                        sites[one], xy[one], distances[index][one], curves[one], evidence.get(one)
                    )
                    for one in (*listed[index], *tested[index])
                }
                with_evidence = [near[one] for one in tested[index] if near[one].evidence]
                statement = replace(
                    statement, hydrants=[near[one] for one in listed[index]], tested=with_evidence
                )
                statement = self._completed(statement, targets[index].outlets, *heads_m)
            statements.append(statement)
        return statements

    def _completed(
        self, statement: PlaceStatement, outlets: Sequence[Outlet], lowest_m: Floats, highest_m: Floats
    ) -> PlaceStatement:
        """Add the static pressures and the reservations, or withhold everything."""
        site, curve = statement.site, statement.curve
        nodes, ground_m = [outlet.node for outlet in outlets], outlets[0].ground_m
        low_m = shown_pressure(min(float(lowest_m[nodes].min()) - ground_m, curve.pressures_m[0.0]))
        high_m = shown_pressure(max(float(highest_m[nodes].max()) - ground_m, curve.pressures_m[0.0]))
        against = [point for point in statement.tested if point.is_contradicted]
        if math.isnan(low_m + high_m) or low_m < 0:
            return PlaceStatement(statement.place, site, LowestCurve(reason=Reason.CUT_OFF))
        if here := [one for one in against if one.distance_m <= self._points.inputs.options.snap_tolerance_m]:
            return PlaceStatement(statement.place, site, LowestCurve(reason=Reason.FLOW_TEST), tested=here)
        if self._snapped.scenario.every_hour:
            curve = replace(
                curve, pressures_m={flow: min(own, low_m) for flow, own in curve.pressures_m.items()}
            )
        applying = {*self._condition.reservations, *map(_GROUND_RESERVATIONS.get, site.ground_caveats)}
        applying |= {Reservation.FLOW_TEST} if against else set()
        modelled_m = float(self._snapped.network.elevation_m[nodes].max())
        if round(modelled_m - ground_m, 3) > _GROUND_TOLERANCE_M:
            applying.add(Reservation.GROUND_DIFFERS)
        return replace(
            statement,
            curve=curve,
            ground_m=ground_m,
            modelled_ground_m=modelled_m,
            lowest_static_m=low_m,
            highest_static_m=high_m,
            has_several_mains=len(outlets) > 1,
            reservations=[reservation for reservation in Reservation if reservation in applying],
        )

    def _refusal(self, index: int) -> Reason | None:
        """Return the reason not to solve a point, on any of its mains at any hour."""
        for hour in self._hours:
            for site in (hour.all_sites[own] for own in hour.sites_of[index]):
                if site.outlet is None:
                    return site.reason
        if fatal := self._condition.fatal:
            return Reason.NOT_CONVERGED if fatal is Fault.NOT_CONVERGED else Reason.UNCERTAIN_MODEL
        sites = (self._snapped.all_sites[own] for own in self._snapped.sites_of[index])
        return Reason.DOUBTFUL_GROUND if any(site.ground_doubt_m for site in sites) else None

    def _target(self, index: int, place: Place | None) -> CurveTarget:
        """Describe what to solve at a point. A level from the model is rounded up to the one that a letter shows."""
        sites = [self._snapped.all_sites[own] for own in self._snapped.sites_of[index]]
        ground_m = max(site.ground_m for site in sites)
        if place and sites[0].ground_source != "register":
            ground_m = math.ceil(10 * ground_m - 1e-3) / 10
        outlets = (
            replace(s.outlet, ground_m=ground_m, duration_s=self._duration_s) for s in sites if s.outlet
        )
        return CurveTarget(
            tuple(outlets), bool(place) or index in self._tests, place.needed_lps if place else None
        )

    def _distances_m(self, index: int) -> dict[int, float]:
        """Find the points within reach of a place, the nearest first. Those at its node count without a position."""
        order, distances_m = nearest_hydrants(self._points.inputs, self._snapped.xy[index])
        near = {
            one: metres
            for one, metres in zip(order.tolist(), distances_m.tolist(), strict=True)
            if metres <= REACH_M
        }
        node = self._snapped.sites[index].node
        at_node = {
            one: 0.0 for one, site in enumerate(self._snapped.sites) if site.node == node and one not in near
        }
        return at_node | near

    def _nearest_hydrants(self, distances_m: dict[int, float]) -> list[int]:
        listed: list[int] = []
        for index in (index for index in distances_m if index in self._points.hydrants):
            if (
                len(listed) == _MAX_HYDRANTS
                or sum(not self._refusal(one) for one in listed) == _SOLVED_HYDRANTS
            ):
                break
            listed.append(index)
        return listed

    def _static_heads_m(self) -> tuple[Floats, Floats]:
        snapped, state = self._snapped, self._snapped.state
        snapshots = [state.snapshot, state.min_demand, *state.hours]
        effort = len(snapshots)
        return snapped.model.run(
            snapped.scenario.workers, static_head_range_m, snapped.network, snapshots, effort=effort
        )
