"""The sentences of one letter. They are for a reader outside the utility, and name nothing in the model."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ....catalogue.remedies import PLANNED_WORKS_WARNING
from ....hydraulics.extended_period import DAY_S, HOUR_S, hourly_span_s
from ....hydraulics.limits import Limit
from ....language import N_, number, tr
from ....layers.fields import FINDING_LABELS, REASON_LABELS
from ....reports.places import position_text
from ....standards.reasons import Reason
from ....standards.standard import Standard
from ....units import format_metres, format_minutes, format_time
from ...common.analysis.findings import Fault
from ..analysis import REACH_M, NearbyPoint, NeedOutcome, PlaceStatement, StatementAnalysis
from ..analysis.reservations import Reservation
from ..inputs import StatementRequest
from .amounts import LetterUnits, as_entered, in_units, rounded_up, unbroken

_PUMP_OR_VALVE = N_("The curve ends there because a pump or a valve in the network cannot give more.")
_ELSEWHERE = N_("The curve ends there because more would leave too little pressure elsewhere in the network.")
_LIMITS = {
    Limit.HYDRANT_PRESSURE: N_("The curve ends there because more would take the pressure under {pressure}."),
    Limit.SYSTEM_PRESSURE: _ELSEWHERE,
    Limit.VACUUM: _ELSEWHERE,
    Limit.EMITTER_INFLOW: _ELSEWHERE,
    Limit.VELOCITY: N_("The curve ends there because more would make the water run too fast in a main."),
    Limit.PUMP_CURVE: _PUMP_OR_VALVE,
    Limit.VALVE_SETTING: _PUMP_OR_VALVE,
    Limit.VALVE_HEAD_GAIN: _PUMP_OR_VALVE,
    Limit.DURATION: N_("The curve ends there because the stored water would not last at a larger flow."),
    Limit.MAX_FLOW: N_("The curve ends there because no larger flow was tried."),
    None: N_("The curve ends there because a larger flow could not be computed."),
}
_NOT_COMPUTED = N_("The calculation gives no reliable result for the place.")
_REASONS = {
    Reason.INVALID_INPUT: N_("The details of the request are incomplete or unclear, and must be corrected."),
    Reason.OFF_NETWORK: N_(
        "The place could not be tied to a main in the model. The point of connection must be settled first."
    ),
    Reason.CLOSED_MAIN: N_("A main at the place is closed in the model, for all or a part of the day."),
    Reason.CUT_OFF: N_("In the model the place is without water or pressure for all or a part of the day."),
    Reason.DOUBTFUL_GROUND: N_("The ground level at the place is in doubt, and must be established first."),
    Reason.FLOW_TEST: N_(
        "A flow test at the place speaks against the model. The model must be calibrated, or the test repeated."
    ),
    Reason.UNCERTAIN_MODEL: N_("The model of the network has a fault that must be corrected first: {fault}."),
}
_UNCLEAR_DETAILS = {
    "flow": N_("The needed flow is missing or unclear."),
    "pressure": N_("The needed pressure is unclear."),
    "ground_level": N_("The ground level is unclear."),
    "place": N_("The point of connection is unclear."),
}
_LIMIT_TEXTS = {
    "min_pressure": N_("at least {value} where the water is drawn"),
    "system_pressure": N_("at least {value} at every consumer"),
    "max_velocity": N_("at most {value} in the mains"),
}
_RESERVATIONS = {
    Reservation.SERIOUS_FAULTS: N_(
        "Some part of the model has serious faults, which may affect the figures: {faults}."
    ),
    Reservation.PLANNED_WORKS: PLANNED_WORKS_WARNING,
    Reservation.NO_DEMAND: N_("Nobody uses any water in the model, so the real pressure and flow are lower."),
    Reservation.NO_DAILY_PATTERN: N_(
        "The model has no daily pattern of consumption. The pressure may be lower at the peak hour and higher "
        "at night than is stated here."
    ),
    Reservation.FIXED_TANK_LEVELS: N_(
        "The model does not follow its tanks through the day. At a lower level they give less."
    ),
    Reservation.FALLING_TANK: N_(
        "A tank ends the model's run lower than it began, and may go on falling. At a lower level it gives less."
    ),
    Reservation.LOWERED_DEMAND: N_(
        "The consumption is set to {factor} times the model's, so the real pressure and flow may be lower."
    ),
    Reservation.LOOSENED_LIMITS: N_(
        "These limits of the standard were loosened or not applied, so the flow may be too high: {limits}."
    ),
    Reservation.PUMP_WITHOUT_CURVE: N_("A pump in the model has no curve, so its flow may be overstated."),
    Reservation.ONE_TIME_ONLY: N_("The flow is computed for one time only. At other hours it may be lower."),
    Reservation.GUESSED_GROUND: N_("The ground level is a guess, since the main ends at a tank or a source."),
    Reservation.GROUND_DIFFERS: N_(
        "The ground level that was given, {given}, differs from the model's, which is {level}."
    ),
    Reservation.GROUND_NOT_USED: N_(
        "The ground level that was given does not fit the model, and was not used."
    ),
}
_NEEDS = {
    NeedOutcome.REACHED: N_("The computed curve reaches this need."),
    NeedOutcome.NOT_REACHED: N_("The computed curve does not reach this need."),
    NeedOutcome.UNCONFIRMED: N_("This need cannot be confirmed from the computed curve."),
}


@dataclass(frozen=True, eq=False)
class StatementWording:
    """Words the statement for one request."""

    analysis: StatementAnalysis
    request: StatementRequest
    statement: PlaceStatement

    @property
    def standard(self) -> Standard:
        """The standard in force."""
        return self.analysis.snapped.scenario.standard

    @cached_property
    def units(self) -> LetterUnits:
        """The units of the letter."""
        return LetterUnits.of(self.standard, self.request)

    def flow(self, flow_lps: float) -> str:
        """Write a flow rounded down."""
        return in_units(flow_lps, self.units.flow)

    def pressure(self, pressure_m: float) -> str:
        """Write a pressure rounded down."""
        return in_units(pressure_m, self.units.pressure)

    @property
    def position(self) -> str:
        """The place's coordinates, or an empty text."""
        return position_text(self.statement.place.xy.tolist(), self.analysis.snapped.scenario.layout.crs)

    @property
    def place_name(self) -> str:
        """The property and the address, or else the coordinates."""
        names = ", ".join(filter(None, (self.request.property_name, self.request.address)))
        return names or self.position or tr("The requested place")

    @property
    def headline(self) -> str:
        """The flow and its pressure, or that there is none."""
        curve = self.statement.curve
        if curve.reason:
            return tr("The capacity could not be assessed")
        if not curve.flow_lps:
            return tr("No flow can be stated")
        pressure = self.pressure(curve.pressures_m[curve.flow_lps])
        return tr("{flow} at {pressure}", flow=self.flow(curve.flow_lps), pressure=pressure)

    @property
    def explanation(self) -> list[str]:
        """What the headline means: the limit on the flow, or why there are no figures."""
        curve = self.statement.curve
        if curve.reason:
            fatal = self.analysis.condition.fatal
            why = tr(_REASONS.get(curve.reason, _NOT_COMPUTED), fault=_fault_names([fatal] if fatal else []))
            if detail := self.request.unclear_detail:
                why += f" {tr(_UNCLEAR_DETAILS[detail])}"
            return [why, tr("This letter states no pressure and no flow, and nothing may be sized from it.")]
        least_m = self.standard.limits["min_pressure"].value
        least = in_units(least_m, self.units.pressure, round)
        if not curve.flow_lps and self.statement.lowest_static_m < least_m:
            text = N_("Even without a draw, the pressure at the main falls under the limit of {pressure}.")
            return [tr(text, pressure=least)]
        if curve.flow_lps:
            text = N_("This is the largest computed flow at the main that can be kept up for {duration}.")
        else:
            text = N_("Not even the smallest flow can be kept up for {duration}, so the curve ends at zero.")
        limit = tr(_LIMITS[curve.limited_by], pressure=least)
        return [f"{tr(text, duration=format_minutes(self.analysis.duration_s))} {limit}"]

    @property
    def reservations(self) -> list[str]:
        """Why the network may give less than the letter says."""
        options, loosened = self.analysis.snapped.scenario.options, self.analysis.condition.loosened_limits
        values = {
            "factor": number(options.demand_factor, 3),
            "limits": "; ".join(
                self._limit_text(key, options.standard.limits[key].value) for key in loosened
            ),
            "given": _level(self.statement.ground_m, 2),
            "faults": _fault_names(self.analysis.condition.faults(serious=True)),
            "level": _level(self.statement.modelled_ground_m, 1),
        }
        sentences = []
        for reservation in self.statement.reservations:
            if reservation is Reservation.FLOW_TEST:
                sentences.append(self._tests_against())
            else:
                sentences.append(tr(_RESERVATIONS[reservation], **values))
        return sentences

    def _tests_against(self) -> str:
        against = [point for point in self.statement.tested if point.is_contradicted]
        text = N_(
            "Flow tests near the place speak against the model, so the real capacity may be lower. "
            "The nearest was made {distance} away."
        )
        sentences, evidence = (
            [tr(text, distance=unbroken(format_metres(against[0].distance_m)))],
            against[0].evidence,
        )
        if evidence and evidence.analysis.is_believed and (last := evidence.analysis.last):
            values = {"flow": self.flow(last.flow_lps), "pressure": self.pressure(last.pressure_m)}
            sentences.append(tr("It measured {flow} at {pressure}.", **values))
        return " ".join(sentences)

    @property
    def need(self) -> list[str]:
        """The applicant's need, and whether the curve reaches it. It is empty without a need or a curve."""
        flow, pressure, outcome = self.request.flow, self.request.pressure, self.statement.need
        if flow is None or outcome is None:
            return []
        stated = as_entered(flow, self.units.flow, self.statement.curve.flow_lps)
        if pressure:
            stated = tr(
                "{flow} at {pressure}", flow=stated, pressure=as_entered(pressure, self.units.pressure)
            )
        if (pressure_m := self.statement.pressure_at_need_m) is None:
            on_curve = tr("The curve ends before that flow.")
        else:
            on_curve = tr(
                "At that flow the curve gives {pressure} at the main.", pressure=self.pressure(pressure_m)
            )
        conclusion = tr(_NEEDS[outcome])
        if outcome is NeedOutcome.UNCONFIRMED and self.statement.reservations:
            conclusion = tr("Because of the reservations, it cannot be confirmed that this need is met.")
        return [tr("The applicant needs {need}.", need=stated), on_curve, conclusion]

    @property
    def summary_rows(self) -> list[list[str]]:
        """The static pressures and what all figures refer to, each with its caption."""
        statement, site = self.statement, self.statement.site
        highest = in_units(statement.highest_static_m, self.units.pressure, rounded_up)
        source = (
            N_("{level}, as given") if site.ground_source == "register" else N_("{level}, from the model")
        )
        rows = [
            [tr("Lowest static pressure"), self.pressure(statement.lowest_static_m)],
            [tr("Highest static pressure"), tr("{pressure}, without surges", pressure=highest)],
            [tr("Pressures refer to the ground level"), tr(source, level=_level(statement.ground_m, 2))],
            [tr("The flow is for"), self._design_time_text],
        ]
        return rows + ([[tr("Position"), self._position_and_main]] if self.position else [])

    @property
    def _position_and_main(self) -> str:
        if not (distance_m := self.statement.site.placement.distance_m) >= 1:
            return self.position
        return tr(
            "{position}, {distance} from the main", position=self.position, distance=format_metres(distance_m)
        )

    @property
    def _design_time_text(self) -> str:
        snapped, curve = self.analysis.snapped, self.statement.curve
        clock = format_time((snapped.network.clock_start_s + curve.time_s) % DAY_S // 60 * 60)
        if not snapped.scenario.every_hour:
            return tr("A draw that starts at {time}", time=clock)
        if not (snapped.network.pattern_cycle_s or snapped.network.duration_s):
            return tr("The one state that the model describes")
        hours = -(-hourly_span_s(snapped.network) // HOUR_S)
        if curve.limited_by is Limit.MAX_FLOW or not curve.flow_lps:
            return tr("The least favourable of {count} hours", count=hours)
        return tr(
            "The least favourable of {count} hours: a draw that starts at {time}", count=hours, time=clock
        )

    def hydrant_flow(self, hydrant: NearbyPoint) -> str:
        """Give a hydrant's flow, or say why it has none."""
        if (reason := hydrant.reason) is Reason.OUT_OF_SERVICE:
            return tr(REASON_LABELS[reason])
        if reason is Reason.FLOW_TEST:
            return tr("Not assessed: a flow test speaks against it")
        if reason:
            return tr("Not assessed: {reason}", reason=_in_a_sentence(tr(REASON_LABELS[reason])))
        flow = self.flow(hydrant.curve.flow_lps)
        if hydrant.site.hydrant.caveats or hydrant.site.placement.caveats or hydrant.site.ground_caveats:
            return tr("{flow}; its entry in the register needs checking", flow=flow)
        return flow

    @property
    def hydrant_note(self) -> str:
        """What the hydrants' flows mean, or why none is listed."""
        if not self.analysis.has_hydrants:
            return tr("No register of hydrants was used, so none is listed.")
        if not self.statement.hydrants:
            return tr("No known hydrant lies within {distance}.", distance=format_metres(REACH_M))
        text = N_(
            "Distances are straight lines. Each flow is for that hydrant alone, computed as for the place, so "
            "the flows cannot be added to each other or to that of the place."
        )
        outlets = (one.site.outlet for one in self.statement.hydrants if not one.reason)
        if any(outlet and outlet.lateral is None for outlet in outlets):
            return f"{tr(text)} " + tr("Losses in a hydrant and its standpipe are not deducted.")
        return tr(text)

    def basis(self, *, has_remarks: bool) -> Iterator[str]:
        """Say what the figures rest on. ``has_remarks`` is whether the readers of the inputs noted anything."""
        snapped, statement = self.analysis.snapped, self.statement
        scenario, origin = snapped.scenario, snapped.scenario.model.origin
        yield tr(
            "The figures are computed with EPANET {version} in the model {file} (SHA-256 {checksum}), "
            "with the network in normal operation and no other fire or sprinkler draw.",
            version=snapped.network.epanet_version,
            file=origin.name,
            checksum=(origin.sha256 or "–")[:12],
        )
        yield self._limits
        yield tr(
            "Each pressure on the curve is the lowest during a draw of {duration}. The highest static pressure "
            "is rounded up, and all other figures of capacity are rounded down.",
            duration=format_minutes(self.analysis.duration_s),
        )
        if statement.has_several_mains:
            yield tr(
                "Several mains are about equally near the place. The least favourable figures are given."
            )
        if not len(snapped.network.tanks):
            yield tr("The model has no tanks, so its sources are taken to last through any draw.")
        if (factor := scenario.options.demand_factor) != 1:
            yield tr("What the consumers take is multiplied by {factor}.", factor=number(factor, 3))
        if snapped.network.pressure_driven:
            yield tr("The model is pressure-driven, but here every consumer takes its full demand.")
        yield from self._about_tests()
        noted = self.analysis.condition.faults(serious=False)
        if Fault.CUT_OFF in noted:
            yield tr(
                "Some other parts of the model are shut off from the water. The place is not among them."
            )
        if faults := [fault for fault in noted if fault is not Fault.CUT_OFF]:
            yield tr(
                "The check of the whole model noted this in some part of it: {faults}.",
                faults=_fault_names(faults),
            )
        if has_remarks:
            yield tr(
                "The record of the calculation has remarks on its input files. The utility can tell more."
            )

    def _limit_text(self, key: str, value: float) -> str:
        shown = f"{number(value, 2)} m/s" if key == "max_velocity" else self.standard.pressure(value)
        return tr(_LIMIT_TEXTS[key], value=shown)

    @property
    def _limits(self) -> str:
        standard, texts = self.standard, []
        for key in _LIMIT_TEXTS:
            if threshold := standard.limits.get(key):
                limit = self._limit_text(key, threshold.value)
                assumed = N_("{limit} (the standard's text does not state this)")
                texts.append(tr(assumed, limit=limit) if threshold.assumed else limit)
        text = N_("The standard is {standard}. The limits in force are {limits}.")
        return tr(text, standard=standard.title, limits="; ".join(texts))

    def _about_tests(self) -> Iterator[str]:
        distance, tested = format_metres(REACH_M), self.statement.tested
        if not tested:
            yield tr(
                "The figures have not been compared with any flow test within {distance}.", distance=distance
            )
        else:
            text = N_(
                "Points within {distance} that have a flow test: {count}. Against the model: {against}."
            )
            yield tr(
                text, distance=distance, count=len(tested), against=sum(one.is_contradicted for one in tested)
            )
        if count := len(self.analysis.unplaced_tests):
            yield tr(
                "Flow tests in the town that could not be compared with the model: {count}.", count=count
            )


def _level(level_m: float, decimals: int) -> str:
    return f"{'+' if level_m > 0 else ''}{number(level_m, decimals)}\N{NO-BREAK SPACE}m"


def _fault_names(faults: Iterable[Fault]) -> str:
    return "; ".join(_in_a_sentence(tr(FINDING_LABELS[fault])) for fault in faults)


def _in_a_sentence(label: str) -> str:
    """Give a label a small first letter, unless it starts with a name in capitals."""
    return label if label[1].isupper() else label[0].lower() + label[1:]
