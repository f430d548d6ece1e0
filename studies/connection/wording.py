"""A decision in words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...hydraulics.connection.feeds import Feed
from ...hydraulics.extended_period import DAY_S
from ...language import N_, listing, number, tr
from ...layers.areas import AreaSource
from ...layers.fields import CRITERION_LABELS
from ...standards.connection.cases import BEFORE_THE_DRAW, HAZARD_CLASS, PHYSICAL, CaseName, Check, Criterion
from ...standards.connection.decision import Decision
from ...standards.standard import Standard, Threshold
from ...units import LEAST_SHOWN_M, LPM, VELOCITY, DisplayUnit, format_time, minutes, time_span
from ..common.output.state_notes import link_names, node_names
from .application import SERVICE_C
from .hearing import Hearing
from .matter import Matter

CASE_LABELS = {
    CaseName.TEST: N_("Capacity test"),
    CaseName.FIRE: N_("Fire"),
    CaseName.OVERLOAD: N_("Overload"),
    CaseName.FAVOURABLE: N_("Fire in the most favourable area"),
}
_CRITERIA = {
    **CRITERION_LABELS,
    Criterion.HYDRANT: N_("Pressure at the hydrant"),
    Criterion.MAINS: N_("Pressure in a main without consumers"),
    Criterion.VELOCITY: N_("Velocity in the mains"),
    Criterion.PUMP_CURVE: N_("Flow through a pump"),
    Criterion.VALVE_SETTING: N_("Flow through a valve that cannot hold its setting"),
    Criterion.VALVE_HEAD_GAIN: N_("Flow through a valve that adds head"),
    Criterion.DURATION: N_("Time that the water lasts"),
}
_LEAST_SHARE_OF_CLASS = 0.75
_VALVE_FAULTS = (Criterion.VALVE_SETTING, Criterion.VALVE_HEAD_GAIN)
_OWN_SOURCES = {
    BEFORE_THE_DRAW: N_("At or past its limit before the draw, which may not make it materially worse"),
    PHYSICAL: N_("What pumps, valves and suction can do, by HydrantFlow's own bounds"),
    HAZARD_CLASS: N_("The duration of the hazard class in EN 12845, second-hand"),
}


def margin_m(decision: Decision) -> float:
    """At the sprinkler valve in a fire, with the valves at their worst."""
    fires = (case for case in decision.cases if case.load.name is CaseName.FIRE)
    return min(
        (check.value - check.limit for case in fires for check in case.checks if check.figure is None),
        default=math.nan,
    )


def favourable_lps(decision: Decision) -> float:
    return max(
        (case.load.flow_lps for case in decision.cases if case.load.name is CaseName.FAVOURABLE),
        default=math.nan,
    )


@dataclass(frozen=True, eq=False)
class Wording:
    hearing: Hearing
    standard: Standard

    def place(self, check: Check) -> str | None:
        network = self.hearing.survey.network
        names = network.link_ids if check.criterion.is_of_link else network.node_ids
        return None if check.place is None else names[check.place]

    def criterion(self, check: Check) -> str:
        return tr(_CRITERIA[check.criterion]) + (f" ({self.place(check)})" if check.place is not None else "")

    def limit_and_value(self, check: Check) -> tuple[str, str]:
        """The value is rounded so that it stays on its side of the limit."""
        if check.criterion in _VALVE_FAULTS:  # the solved flow through it is not a real one
            return "–", "–"
        if check.criterion is Criterion.DURATION:
            lasts_s = 60 * check.value
            return f"≥ {minutes(60 * check.limit)}", ("> " if lasts_s >= DAY_S else "") + time_span(lasts_s)
        if check.criterion.is_upper_limit:
            upper = (
                DisplayUnit(VELOCITY, "m/s") if check.criterion is Criterion.VELOCITY else self.standard.flow
            )
            return f"≤ {upper(check.limit)}", upper.against(-check.value, -check.limit).lstrip("-")
        show = self.standard.pressure
        is_shown = check.value >= (LEAST_SHOWN_M if check.limit < 0 else 0)
        return f"≥ {show(check.limit)}", show.against(check.value, check.limit) if is_shown else "< 0"

    def source(self, check: Check) -> str:
        if check.figure in _OWN_SOURCES:
            return tr(_OWN_SOURCES[check.figure])
        floor = self.standard.limits.get("system_pressure") or Threshold(0.0, tr("HydrantFlow's own figure"))
        cap = next(iter(self.standard.flow_by_bore.values()), floor)
        figures = {**self.standard.connection, "least_pressure": floor, "max_flow_by_bore": cap}
        return tr(figures[check.figure].source) if check.figure else tr("The application")

    def toward(self, feed: Feed) -> str:
        """The model's own node at that end of the link, past any hydrants along it."""
        network = self.hearing.survey.network
        link, node = feed.link, feed.far
        while onward := [
            (other, far)
            for other, far, _ in network.graph.neighbours[node]
            if other != link and network.link_ids[other] == network.link_ids[link]
        ]:
            link, node = onward[0]
        return network.node_ids[node]

    def feed(self, feed: Feed | None) -> str:
        network, valves = self.hearing.survey.network, self.hearing.valves
        if feed is None:
            return tr("All open")
        if valves and feed.link in valves.on_link:
            return tr(
                "{valve} on {link} shut", valve=valves.on_link[feed.link], link=network.link_ids[feed.link]
            )
        return tr("{link} shut toward {node}", link=network.link_ids[feed.link], node=self.toward(feed))

    def reasons(self, matter: Matter) -> list[str]:
        """Why the verdict is what it is, and the largest flow."""
        decision = matter.decision
        if decision is None or matter.problem:
            return [matter.problem or ""]
        failures = [(case, check) for case in decision.cases for check in case.checks if not check.passed]
        # What fails only once a booster has mended the rest is why the booster is not offered.
        known = {check.criterion for _, check in failures}
        failures += [
            (case, check)
            for case in decision.boosted_cases
            for check in case.checks
            if not check.passed and check.criterion not in known
        ]
        lines = (
            [] if failures else [tr("Every criterion holds in all {count} cases.", count=len(decision.cases))]
        )
        for criterion in dict.fromkeys(check.criterion for _, check in failures):
            case, check = min(
                (pair for pair in failures if pair[1].criterion is criterion), key=lambda pair: pair[1].margin
            )
            limit, value = self.limit_and_value(check)
            lines.append(
                tr(
                    N_("{criterion} is needed, and cannot be had ({case}; {valves}).")
                    if criterion in _VALVE_FAULTS
                    else N_("{criterion} is {value} but must be {limit} ({case}; {valves})."),
                    criterion=self.criterion(check),
                    value=value,
                    limit=limit,
                    case=tr(CASE_LABELS[case.load.name]),
                    valves=self.feed(case.closed),
                )
            )
        if matter.application.system:
            lines += self._of_the_system(decision)
        if decision.max_flow_lps:
            flow = self.standard.flow.against(decision.max_flow_lps, matter.application.demands[-1][0])
            return [
                *lines,
                tr(
                    "The largest sprinkler flow that would be approved without conditions is {flow}.",
                    flow=flow,
                ),
            ]
        return [*lines, tr("No sprinkler flow would be approved here without conditions.")]

    def _of_the_system(self, decision: Decision) -> list[str]:
        spare_m = margin_m(decision)
        load_lps = favourable_lps(decision)
        return [
            tr(
                "At the system's demand the supply has a margin of {margin}.",
                margin=self.standard.pressure.against(spare_m, 0) if spare_m >= LEAST_SHOWN_M else "< 0",
            ),
            tr("Its most favourable area draws {flow} from the main.", flow=self.standard.flow(load_lps)),
        ]

    def conditions(self, matter: Matter) -> list[dict[str, Any]]:
        """``decides`` marks those without which the connection may not be made."""
        if matter.decision is None or matter.problem:
            return []
        return [
            {"kind": kind, "decides": decides, **figures, "message": message}
            for kind, decides, figures, message in self._conditions(matter.decision)
        ]

    def _conditions(self, decision: Decision) -> Iterator[tuple[str, bool, dict[str, Any], str]]:
        flow, pressure = self.standard.flow, self.standard.pressure
        if decision.booster_m:
            message = tr(
                "A booster pump must add at least {head} more at the sprinkler flow.",
                head=pressure(decision.booster_m),
            )
            yield "booster", True, {"head_m": round(decision.booster_m, 1)}, message
        if decision.test_cap_lps:
            cap = flow.against(decision.test_cap_lps, math.inf)
            yield (
                "test_flow_cap",
                True,
                {"flow_lps": decision.test_cap_lps},
                tr("At the design time a test may draw at most {flow}.", flow=cap),
            )
        if decision.best_hour_s is not None:
            clock = format_time((self.hearing.survey.network.clock_start_s + decision.best_hour_s) % DAY_S)
            needed = decision.test_cap_lps is not None and decision.passes_at_best_hour
            message = (
                tr(
                    "The full test may be made only at {clock}, when the network has the most to spare.",
                    clock=clock,
                )
                if needed
                else tr("The network has the most to spare for a test at {clock}.", clock=clock)
            )
            yield (
                "test_hour",
                needed,
                {"time_s": decision.best_hour_s, "full_test_passes": decision.passes_at_best_hour},
                message,
            )
        if decision.closing_time_s:
            surge = pressure(self.hearing.figures["max_surge"])
            message = tr(
                "Shut the test valve evenly over at least {seconds} s, to keep the surge under about {surge}.",
                seconds=decision.closing_time_s,
                surge=surge,
            )
            yield "closing_time", False, {"seconds": decision.closing_time_s}, message
        if tank := decision.tank:
            message = tr(
                "Instead of a direct connection: a tank of at least {volume} m³, fed with at most {inflow} "
                "during a fire and {refill} otherwise.",
                volume=tank.volume_m3,
                inflow=flow.against(tank.inflow_lps, math.inf),
                refill=flow.against(tank.refill_lps, math.inf),
            )
            yield "tank", True, dict(vars(tank)), message

    def apart(self, decision: Decision) -> dict[str, list[str]]:
        """What broke a limit before the draw, in any case."""
        network = self.hearing.survey.network
        return {
            "consumers": node_names(
                network, sorted({node for case in decision.cases for node in case.consumers_apart})
            ),
            "pipes": link_names(
                network, sorted({pipe for case in decision.cases for pipe in case.pipes_apart})
            ),
        }

    def warnings(self, matter: Matter) -> Iterator[str]:
        """What a reader must not miss, although it does not change the verdict."""
        yield from matter.site.caveats
        if not matter.problem:
            yield from matter.application.doubts
            yield from [matter.site.ground_doubt] if matter.site.ground_doubt_m else ()
        if system := matter.application.system:
            yield from (f"{tr('Sprinkler system')}: {fault}" for fault in system.faults)
            if system.favourable_curve is None:
                yield tr(
                    "The system marks no most favourable area, so its open heads stand in. The true load is greater."
                )
        usual = matter.application.hazard.demands
        if (
            usual
            and 60 * matter.application.numbers.get("flow", math.inf) < _LEAST_SHARE_OF_CLASS * usual[0][0]
        ):
            yield tr(
                "The sprinkler flow is far under the {flow} that class {name} usually needs. Check it.",
                flow=LPM(usual[0][0] / 60),
                name=matter.application.hazard_name,
            )
        if (decision := matter.decision) is None:
            return
        stem = listing(link_names(self.hearing.survey.network, decision.feeds.stem), 4)
        if not decision.feeds.alternatives:
            yield tr(
                "The connection has only one feed. If that is shut or bursts, the sprinklers get no water."
            )
        elif stem:
            yield tr(
                "The last stretch, {links}, is the only feed. The valves that were shut lie upstream of it.",
                links=stem,
            )
        if single := link_names(self.hearing.survey.network, decision.feeds.single_upstream):
            yield tr(
                "Farther upstream the connection has only one feed: {links}. If that is shut or bursts, "
                "the sprinklers get no water.",
                links=listing(single, 4),
            )
        if matter.application.service is None:
            yield tr(
                "No service is described, so the pressure holds at the main only. Measured losses inside a "
                "service are often several times those in the street."
            )
        nearest = matter.hydrants[0] if matter.hydrants else None
        if nearest and nearest.distance_m > (self.standard.limit("hydrant_spacing") or math.inf):
            yield tr(
                "The nearest working hydrant is {distance} m away.",
                distance=number(nearest.distance_m, 0),
            )

    def assumptions(self, matter: Matter) -> Iterator[str]:
        application, site, given = matter.application, matter.site, matter.application.numbers
        if matter.request is None or site.area is None:
            return
        if matter.hydrant:
            distance = number(matter.hydrant.distance_m, 0)
            yield tr(
                "The municipal allowance is drawn at hydrant {hydrant}, {distance} m away.",
                hydrant=matter.hydrant.site.hydrant.id,
                distance=distance,
            )
        else:
            yield tr(
                "No working hydrant is known nearby, so the municipal allowance is drawn from the main at the connection."
            )
        if len(tried := dict.fromkeys(one.site.hydrant.id for one in matter.hydrants if one)) > 1:
            yield tr(
                "It was tried at each of {hydrants}, and the worst counts.", hydrants=listing(list(tried))
            )
        if application.hazard.adds_area_flow:
            yield tr("The allowance is the fire flow of area type {area}.", area=site.area.name)
            if site.area_source is AreaSource.ASSUMED:
                yield tr("Area type {area} is assumed.", area=site.area.name)
        if application.hazard_name is None:
            yield tr(
                "No hazard class is given, so the allowance and the duration are those of ordinary hazard."
            )
        if "flow" not in given and not application.system:
            yield tr(
                "The demand is the pre-calculated one of EN 12845, second-hand, plus the lift to the highest head."
            )
            if not given.keys() & {"highest_head", "storeys", "highest_tap"}:
                yield tr("The highest sprinkler head is taken to be one storey above the valve.")
        if "highest_tap" not in given:
            yield tr(
                "The highest tap is taken to be {height} m above the ground.",
                height=number(application.tap_m),
            )
        yield tr("Neighbours' pressures are at ground level, since the heights of their taps are not known.")
        if site.ground_source != "register":
            yield tr("The ground level, {level} m, is taken from the model.", level=number(site.ground_m))
        if "service_bore" in given and "service_c" not in given:
            yield tr("The service has a Hazen-Williams C of {value}.", value=number(SERVICE_C))
        if "measured_loss" in given:
            yield tr("The service's measured loss is used where it is more than that of its described parts.")
        elif application.service and not ("strainer_loss" in given and "backflow_loss" in given):
            yield tr("A strainer or backflow preventer whose loss is not given is taken to have none.")
        if self.hearing.valves is None:
            yield tr("No valve layer is given, so any pipe can be shut.")
