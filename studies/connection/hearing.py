"""Put each application on the network, with the hydrants in its reach, and have it decided."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...layers.hydrants import Hydrant
from ...layers.registers.reader import Source
from ...layers.valves import Valves, read_valves
from ...standards.connection.cases import Request
from ...standards.connection.decision import Decider, Decision, Verdict
from ...standards.reasons import Reason
from ..common.analysis.other_times import OF_THE_TIME, other_time_in_words
from ..common.analysis.sites import Site
from ..common.analysis.snapping import SnappedNetwork
from ..common.argument_types import Progress
from ..common.choosing import nearest
from ..common.inputs import StudyInputs
from .application import Application
from .matter import Matter, NearbyHydrant, of_all_readings

_CANDIDATES = 4  # hydrants tried beyond the reach, since the nearest may be out of use
_USUAL_REACH_M = 75.0
_EFFORT = 40


@dataclass(frozen=True, eq=False)
class Hearing:
    survey: SnappedNetwork
    valves: Valves | None
    figures: dict[str, float]
    matters: list[Matter]


def hear(
    town: StudyInputs, applications: list[Application], valve_source: Source | None, progress: Progress | None
) -> Hearing:
    case, everyone = town.case, town.hydrants
    positions = [_position(town, application) for application in applications]
    nearby = [_nearby_hydrants(town, xy) for xy in positions]
    wanted = sorted({place for found in nearby for place in found})
    services = [
        Hydrant(
            "",
            node=one.node,
            area_type=one.area_type,
            ground_m=one.numbers.get("ground_level"),
            problem=one.problem,
            reason=one.reason,
        )
        for one in applications
    ]
    items = [*services, *(replace(everyone.items[place], problem=None) for place in wanted)]
    survey = town.survey(
        replace(everyone, items=items, xy=np.array([*positions, *everyone.xy[wanted]])), hourly=True
    )
    sites = [[survey.readings[reading] for reading in readings] for readings in survey.readings_of]
    hydrant_sites = dict(zip(wanted, sites[len(services) :], strict=True))
    valves = None
    if valve_source is not None:
        valves = read_valves(
            valve_source, case.layout, survey.network, town.settings.snap_tolerance_m, case.encoding
        )

    readings = []
    for application, own, xy, found in zip(applications, sites, positions, nearby, strict=False):
        working = [
            NearbyHydrant(site, everyone.xy[place], distance_m, not everyone.items[place].problem)
            for place, distance_m in found.items()
            for site in hydrant_sites[place]
            if _has_water(survey, site)
        ]
        forms = filter(None, (application, application.stricter))
        readings.append(
            [_with_request(town, survey, Matter(form, site, xy), working) for form in forms for site in own]
        )

    figures = {key: figure.value for key, figure in case.standard.connection.items()}
    figures["least_pressure"] = case.standard.limit("system_pressure") or 0.0
    has_valve = (
        None if valves is None else np.isin(np.arange(len(survey.network.link_ids)), list(valves.on_link))
    )
    asked = [matter for own in readings for matter in own if matter.request]
    task = partial(Decider, survey.network, survey.state, figures, has_valve)
    answers = town.solve_each(
        task, [matter.request for matter in asked if matter.request], progress, effort=_EFFORT
    )
    decided = {
        matter: _decided(matter, answer, survey) for matter, answer in zip(asked, answers, strict=True)
    }
    matters = [of_all_readings([decided.get(matter, matter) for matter in own]) for own in readings]
    return Hearing(survey, valves, figures, _with_other_times(town, survey, matters))


def _with_other_times(town: StudyInputs, survey: SnappedNetwork, matters: list[Matter]) -> list[Matter]:
    """Let each application that is withheld because of the time name a time that works."""
    withheld = [matter for matter in matters if matter.problem and matter.problem_reason in OF_THE_TIME]
    sentences = dict(
        zip(withheld, other_time_in_words(town, survey, (one.site for one in withheld)), strict=True)
    )
    return [
        replace(matter, problem=f"{matter.problem} {sentences[matter]}") if sentences.get(matter) else matter
        for matter in matters
    ]


def _position(town: StudyInputs, application: Application) -> Floats:
    node = town.case.model.network.node_index.get(application.node)
    return np.array(
        application.xy or ((np.nan, np.nan) if node is None else town.case.layout.drawing.node_xy[node])
    )


def _nearby_hydrants(town: StudyInputs, xy: Floats) -> dict[int, float]:
    """Distances by place in the register, nearest first."""
    if not town.hydrants.are_real:
        return {}
    pairs = zip(*(part.tolist() for part in nearest(town, xy)), strict=True)
    items = town.hydrants.items
    usable = [
        pair for pair in pairs if not items[pair[0]].problem or items[pair[0]].reason is Reason.UNCLEAR_STATUS
    ]
    return dict(usable[: _CANDIDATES + sum(distance_m <= _reach_m(town) for _, distance_m in usable)])


def _reach_m(town: StudyInputs) -> float:
    return town.case.standard.limit("reach") or _USUAL_REACH_M


def _for_the_allowance(
    town: StudyInputs, survey: SnappedNetwork, node: int, working: list[NearbyHydrant]
) -> tuple[NearbyHydrant | None, ...]:
    """The nearest hydrant and all within reach, and one in the connection's own zone if they are not.

    None stands for the connection itself, where that zone has no hydrant nearby. One whose status is
    unclear is tried as well, and takes no other's place.
    """
    network, sure = survey.network, [hydrant for hydrant in working if hydrant.is_in_service]
    zone = network.downstream_of(node, survey.state.open_links & ~network.is_one_way)
    nearest_m = min((hydrant.distance_m for hydrant in sure or working), default=0.0)
    chosen = [hydrant for hydrant in working if hydrant.distance_m <= max(_reach_m(town), nearest_m)]
    own = next((hydrant for hydrant in sure if zone[hydrant.site.node]), None)
    return (*chosen, *([] if own in chosen else [own]))


def _has_water(survey: SnappedNetwork, site: Site) -> bool:
    return site.outlet is not None and not math.isnan(survey.state.head_m[site.outlet.node])


def _with_request(
    town: StudyInputs, survey: SnappedNetwork, matter: Matter, working: list[NearbyHydrant]
) -> Matter:
    application, site, network = matter.application, matter.site, survey.network
    if site.problem or application.problem:
        return replace(matter, problem=site.problem or application.problem, problem_reason=site.reason)
    if site.outlet is None or site.area is None or survey.state.base is None:
        return replace(matter, problem=survey.notes.doubt, problem_reason=survey.notes.doubt_reason)
    if not _has_water(survey, site):
        problem = tr(
            "It is cut off from every source in the model. Check for closed or missing pipes, and empty tanks."
        )
        return replace(matter, problem=problem, problem_reason=Reason.CUT_OFF)
    hydrants = _for_the_allowance(town, survey, site.outlet.node, working)
    # At a junction of several mains the service may well be on the thinnest.
    bore_mm = min(
        (
            network.bore_mm[link]
            for link, *_ in network.graph.neighbours[site.outlet.node]
            if network.is_pipe[link]
        ),
        default=0.0,
    )
    caps = town.case.standard.flow_by_bore
    fitting = [least_mm for least_mm in caps if least_mm <= bore_mm + 1e-6]
    request = Request(
        main=site.outlet,
        hydrants=tuple((hydrant and hydrant.site.outlet) or site.outlet for hydrant in hydrants),
        demands=application.demands,
        test_lps=application.numbers.get("test_flow", application.demands[-1][0]),
        tap_m=application.tap_m,
        other_lps=application.numbers.get("other_flow", 0.0),
        booster_m=application.numbers.get("booster", 0.0),
        service=application.service,
        area_lps=site.area.total_lps if application.hazard.adds_area_flow else None,
        minutes=application.hazard.minutes,
        most_lps=(caps[max(fitting)].value if fitting else 0.0) if caps else None,
        favourable=(application.system.favourable_curve or application.system.curve)
        if application.system
        else (),
    )
    return replace(matter, request=request, hydrants=hydrants)


def _decided(matter: Matter, decision: Decision | None, survey: SnappedNetwork) -> Matter:
    if decision is None:
        problem = tr("EPANET crashed or hung on this application.")
        return replace(matter, problem=problem, problem_reason=Reason.CRASHED)
    matter = replace(matter, decision=decision)
    if survey.notes.doubt:
        return replace(matter, problem=survey.notes.doubt, problem_reason=survey.notes.doubt_reason)
    if decision.verdict is Verdict.NOT_ASSESSED:
        problem = tr("EPANET does not converge in every case.")
        return replace(matter, problem=problem, problem_reason=Reason.NOT_CONVERGED)
    return matter
