"""A decision in words: its criteria, its reasons and its conditions."""

from collections.abc import Iterator, Mapping

from ....hydraulics.connection.feeds import Feed
from ....hydraulics.extended_period import DAY_S
from ....language import N_, number, tr
from ....layers.fields import CRITERION_LABELS
from ....standards.connection.cases import (
    BEFORE_THE_DRAW,
    HAZARD_CLASS,
    PHYSICAL,
    Criterion,
    CriterionCheck,
    LoadCaseName,
)
from ....standards.connection.decision import ConnectionDecision
from ....standards.reasons import Reason
from ....standards.standard import Threshold
from ....units import (
    BAR,
    LPM,
    MIN_SHOWN_M,
    VELOCITY,
    DisplayUnit,
    format_duration,
    format_minutes,
    format_time,
)
from ...common.analysis.sites import Site
from ...common.output.paired_units import PairedUnit
from ...common.output.sites import describe_ground_doubt, describe_other_time, describe_problem
from ...common.output.state_notes import StateNotes
from ...common.output.tap_names import without_tap_offsets
from ...sprinkler.output.sentences import TOO_FAST, UNDER_VACUUM
from ..analysis.application import NUMBER_PARAMETERS, Application, ApplicationFault, SystemDemand
from ..analysis.application_case import ApplicationCase
from ..analysis.evaluation import Evaluation
from ..analysis.outcome import (
    ConditionKind,
    ConnectionCondition,
    far_node_id,
    favourable_lps,
    margin_m,
    worst_failures,
)

CASE_LABELS = {
    LoadCaseName.TEST: N_("Capacity test"),
    LoadCaseName.FIRE: N_("Fire"),
    LoadCaseName.OVERLOAD: N_("Overload"),
    LoadCaseName.FAVOURABLE: N_("Fire in the most favourable area"),
}
CRITERION_NAMES = {
    **CRITERION_LABELS,
    Criterion.HYDRANT: N_("Pressure at the hydrant"),
    Criterion.MAINS: N_("Pressure in a main without consumers"),
    Criterion.VELOCITY: N_("Velocity in the mains"),
    Criterion.PUMP_CURVE: N_("Flow through a pump"),
    Criterion.VALVE_SETTING: N_("Flow through a valve that cannot hold its setting"),
    Criterion.VALVE_HEAD_GAIN: N_("Flow through a valve that adds head"),
    Criterion.DURATION: N_("Time that the water lasts"),
}
VALVE_FAULTS = (Criterion.VALVE_SETTING, Criterion.VALVE_HEAD_GAIN)
_OWN_SOURCES = {
    BEFORE_THE_DRAW: N_("At or past its limit before the draw, which may not make it materially worse"),
    PHYSICAL: N_("What pumps, valves and suction can do, by HydrantFlow's own bounds"),
    HAZARD_CLASS: N_("The duration of the hazard class in EN 12845, second-hand"),
}


def case_name(case: ApplicationCase) -> str:
    """Name an application by its property, or else by its junction."""
    return case.application.name or case.application.node or tr("Unnamed")


def system_faults(system: SystemDemand) -> list[str]:
    """Say what is unsound in a system's own calculation, without keeping it from being decided."""
    return [tr(TOO_FAST, pipes=", ".join(system.fast_pipes))] if system.fast_pipes else []


def describe_vacuum(system: SystemDemand) -> str | None:
    """Say where a system's pipework climbs higher than its demand lifts the water, if it does."""
    return tr(UNDER_VACUUM, nodes=", ".join(system.nodes_under_vacuum)) if system.nodes_under_vacuum else None


def describe_fault(application: Application) -> str | None:
    """Say what keeps an application from being decided on any network, if anything does."""
    if application.fault is ApplicationFault.BELOW_HEADS:
        return tr(
            "A pressure of {pressure} at the valve cannot feed heads {height} m above it. "
            "Give the demand with its lift, and check its unit.",
            pressure=BAR(application.demands[-1][1]),
            height=number(application.min_lift_m),
        )
    return describe_vacuum(application.system) if application.system else application.read_error


def describe_doubtful_ground(site: Site) -> str:
    """Say how much higher the ground at a connection may be, and why."""
    if site.ground_source != "register":  # The application stands where a hydrant has its register.
        return describe_ground_doubt(site)
    text = N_("By the model the ground is {height} m higher. Correct the application or the model.")
    return tr(text, height=number(site.ground_doubt_m or site.untried_ground_doubt_m, 0))


def _paired(
    ours: DisplayUnit, trade: DisplayUnit, application: Application, units: Mapping[str, str]
) -> PairedUnit:
    """Pair a unit with the applicant's: that of the demand, or else of any other figure of its kind.

    The demand of a hazard class or of a calculated system is in the ``trade``'s units.
    """
    if application.stated.flow_lps is None:
        return PairedUnit(ours, trade.unit)
    names = (parameter.name for parameter in NUMBER_PARAMETERS if parameter.dimension is ours.dimension)
    return PairedUnit(ours, next((units[name] for name in names if name in units), None))


class DecisionWording:
    """The wording of one application's decision, in the standard's units and in the applicant's own.

    ``units`` has the unit of each field that the applicant gave with one.
    """

    def __init__(self, evaluation: Evaluation, application: Application, units: Mapping[str, str]) -> None:
        self.evaluation, self.network = evaluation, evaluation.snapped.network
        self.scenario, self.standard = evaluation.snapped.scenario, evaluation.snapped.scenario.standard
        self.flow = _paired(self.standard.flow, LPM, application, units)
        self.pressure = _paired(self.standard.pressure, BAR, application, units)

    def demand(self, application: Application) -> str:
        """Give the flows and pressures that an application needs."""
        points = (
            tr(
                "{flow} at {pressure}",
                flow=self.flow.as_needed(flow),
                pressure=self.pressure.as_needed(pressure),
            )
            for flow, pressure in application.demands
        )
        return f" {tr('and')} ".join(points)

    def node_id(self, case: ApplicationCase) -> str | None:
        """Name the junction at which an application connects, if it was placed."""
        return None if case.site.node is None else self.network.node_ids[case.site.node]

    def element_id(self, check: CriterionCheck) -> str | None:
        """Name the node or the link that a check is about, if there is one."""
        ids = self.network.link_ids if check.criterion.applies_to_link else self.network.node_ids
        return None if check.element is None else ids[check.element]

    def criterion(self, check: CriterionCheck) -> str:
        """Name a check's criterion, with its node or link."""
        label = tr(CRITERION_NAMES[check.criterion])
        if (element := self.element_id(check)) is None:
            return label
        return f"{label} ({without_tap_offsets(element, self.evaluation.snapped)})"

    def limit_and_value(self, check: CriterionCheck) -> tuple[str, str]:
        """Format a check's limit and its value. The value is rounded so that it stays on its side of the limit."""
        if check.criterion in VALVE_FAULTS:  # The solved flow through such a valve is not a real one.
            return "–", "–"
        if check.criterion is Criterion.DURATION:
            lasts_s = 60 * check.value
            sign = "> " if lasts_s >= DAY_S else ""
            return f"≥ {format_minutes(60 * check.limit)}", sign + format_duration(lasts_s)
        if check.criterion.is_upper_limit:
            is_velocity = check.criterion is Criterion.VELOCITY
            unit = PairedUnit(DisplayUnit(VELOCITY, "m/s")) if is_velocity else self.flow
            return f"≤ {unit.rounded_down(check.limit)}", unit.against_maximum(check.value, check.limit)
        is_shown = check.value >= (MIN_SHOWN_M if check.limit < 0 else 0)
        value = self.pressure.against_minimum(check.value, check.limit) if is_shown else "< 0"
        return f"≥ {self.pressure.rounded_up(check.limit)}", value

    def source(self, check: CriterionCheck) -> str:
        """Say where a check's limit comes from."""
        if check.threshold_key in _OWN_SOURCES:
            return tr(_OWN_SOURCES[check.threshold_key])
        floor = self.standard.limits.get("system_pressure") or Threshold(0.0, tr("HydrantFlow's own figure"))
        cap = next(iter(self.standard.flow_by_bore.values()), floor)
        thresholds = {**self.standard.connection, "least_pressure": floor, "max_flow_by_bore": cap}
        return tr(thresholds[check.threshold_key].source) if check.threshold_key else tr("The application")

    def closure(self, feed: Feed | None) -> str:
        """Say which feed is shut in a load case, and by which valve if that is known."""
        if feed is None:
            return tr("All open")
        link, valves = self.network.link_ids[feed.link], self.evaluation.valves
        if valves and feed.link in valves.id_by_link:
            return tr("{valve} on {link} shut", valve=valves.id_by_link[feed.link], link=link)
        return tr("{link} shut toward {node}", link=link, node=far_node_id(self.network, feed))

    def reasons(self, case: ApplicationCase) -> Iterator[str]:
        """Say why the verdict is what it is, and give the largest flow that would be approved."""
        if (decision := case.valid_decision) is None:
            other_time = "" if case.other_time_s is None else f" {describe_other_time(case.other_time_s)}"
            yield self._why_withheld(case) + other_time
            return
        if not (failures := list(worst_failures(decision))):
            yield tr("Every criterion holds in all {count} cases.", count=len(decision.cases))
        for load_case, check in failures:
            limit, value = self.limit_and_value(check)
            yield tr(
                N_("{criterion} is needed, and cannot be had ({case}; {valves}).")
                if check.criterion in VALVE_FAULTS
                else N_("{criterion} is {value} but must be {limit} ({case}; {valves})."),
                criterion=self.criterion(check),
                value=value,
                limit=limit,
                case=tr(CASE_LABELS[load_case.load.name]),
                valves=self.closure(load_case.closed),
            )
        yield from self.capacity(case, decision)

    def capacity(self, case: ApplicationCase, decision: ConnectionDecision) -> Iterator[str]:
        """Give the margin of a calculated system, and the largest flow that would be approved."""
        if case.application.system:
            spare_m = margin_m(decision)
            margin = self.pressure.against_minimum(spare_m, 0) if spare_m >= MIN_SHOWN_M else "< 0"
            yield tr("At the system's demand the supply has a margin of {margin}.", margin=margin)
            drawn = self.flow.rounded_up(favourable_lps(decision))
            yield tr("Its most favourable area draws {flow} from the main.", flow=drawn)
        if decision.max_flow_lps:
            text = N_("The largest sprinkler flow that would be approved without conditions is {flow}.")
            yield tr(text, flow=self.flow.rounded_down(decision.max_flow_lps))
        else:
            yield tr("No sprinkler flow would be approved here without conditions.")

    def _why_withheld(self, case: ApplicationCase) -> str:
        """Say why an application gets no verdict."""
        application, other_site = case.application, case.conflicting_site
        match case.withheld_for:
            case Reason.AMBIGUOUS_MAIN if other_site:
                return tr(
                    "The verdict is better on main {strong} than on {weak}, and they are about equally near. "
                    "Give a junction, or a position on the right main.",
                    strong=other_site.main,
                    weak=case.site.main,
                )
            case Reason.DOUBTFUL_GROUND if other_site:
                return describe_doubtful_ground(other_site)
            case Reason.DOUBTFUL_UNIT:
                return " ".join(application.doubts)
            case Reason.CUT_OFF:
                return tr(
                    "It is cut off from every source in the model. Check for closed or missing pipes, and empty tanks."
                )
            case Reason.CRASHED:
                return tr("EPANET crashed or hung on this application.")
            case Reason.NOT_CONVERGED | Reason.UNCERTAIN_MODEL:
                doubt = StateNotes(self.evaluation.snapped).doubt
                return doubt or tr("EPANET does not converge in every case.")
        if fault := describe_fault(application):
            return " ".join((fault, *application.doubts))
        return describe_problem(case.site, self.standard)

    def condition(self, condition: ConnectionCondition) -> str:
        """Say what a condition demands or advises."""
        flow, pressure, values = self.flow.rounded_down, self.pressure.rounded_up, condition.values
        match condition.kind:
            case ConditionKind.BOOSTER:
                text = N_("A booster pump must add at least {head} more at the sprinkler flow.")
                return tr(text, head=pressure(values["head_m"]))
            case ConditionKind.TEST_FLOW_CAP:
                text = N_("A capacity test at {clock} may draw at most {flow}.")
                if self.scenario.options.time == "peak":
                    text = N_(
                        "A capacity test may draw at most {flow}, which the mains can bear at peak demand."
                    )
                clock = self._clock(self.evaluation.snapped.state.snapshot.time_s)
                return tr(text, clock=clock, flow=flow(values["flow_lps"]))
            case ConditionKind.TEST_HOUR:
                clock = self._clock(values["time_s"])
                if not condition.is_binding:
                    return tr("The network has the most to spare for a test at {clock}.", clock=clock)
                text = N_(
                    "The full test may be made only at {clock}, when the network has the most to spare."
                )
                return tr(text, clock=clock)
            case ConditionKind.CLOSING_TIME:
                return tr(
                    "Shut the test valve evenly over at least {seconds} s, to keep the surge under about {surge}.",
                    seconds=values["seconds"],
                    surge=pressure(self.evaluation.limits["max_surge"]),
                )
            case ConditionKind.TANK:
                text = N_(
                    "Instead of a direct connection: a tank of at least {volume} m³, fed with at most {inflow} "
                    "during a fire and {refill} otherwise."
                )
                if not values["inflow_lps"]:
                    text = N_(
                        "Instead of a direct connection: a tank of at least {volume} m³, which takes no water "
                        "from the mains during a fire, and is refilled with at most {refill}."
                    )
                flows = {"inflow": flow(values["inflow_lps"]), "refill": flow(values["refill_lps"])}
                return tr(text, volume=values["volume_m3"], **flows)

    def _clock(self, time_s: int) -> str:
        return format_time((self.network.clock_start_s + time_s) % DAY_S)
