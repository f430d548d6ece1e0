"""Put each application on the network, with its nearest hydrant, and have it decided."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...layers.hydrants import Hydrant
from ...layers.registers.reader import Source
from ...layers.valves import Valves, read_valves
from ...standards.connection.cases import Request
from ...standards.connection.decision import Decider, Decision, Verdict
from ..town.choosing import nearest
from ..town.sites import Site
from ..town.town import Progress, Survey, Town
from .application import Application

_CANDIDATES = 4  # hydrants tried for each application, since the nearest may be out of use
_EFFORT = 40


@dataclass(frozen=True, eq=False)
class Matter:
    """One application on its way to a decision. Without a ``hydrant`` the allowance is drawn at the connection."""

    application: Application
    site: Site
    xy: Floats
    hydrant: Site | None = None
    hydrant_xy: Floats | None = None
    hydrant_distance_m: float = math.nan
    request: Request | None = None
    decision: Decision | None = None
    problem: str | None = None

    @property
    def name(self) -> str:
        return self.application.name or self.application.node or tr("Unnamed")

    @property
    def verdict(self) -> Verdict:
        return self.decision.verdict if self.decision and not self.problem else Verdict.NOT_ASSESSED


@dataclass(frozen=True, eq=False)
class Hearing:
    survey: Survey
    valves: Valves | None
    figures: dict[str, float]
    matters: list[Matter]


def hear(
    town: Town, applications: list[Application], valve_source: Source | None, progress: Progress | None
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
        )
        for one in applications
    ]
    items = [*services, *(everyone.items[place] for place in wanted)]
    survey = town.survey(
        replace(everyone, items=items, xy=np.array([*positions, *everyone.xy[wanted]])), hourly=True
    )
    hydrant_sites = dict(zip(wanted, survey.sites[len(services) :], strict=True))
    valves = None
    if valve_source is not None:
        valves = read_valves(
            valve_source, case.layout, survey.network, town.settings.snap_tolerance_m, case.encoding
        )

    matters = []
    for application, site, xy, found in zip(applications, survey.sites, positions, nearby, strict=False):
        matter = Matter(application, site, xy)
        for place, distance_m in found.items():
            if _has_water(survey, hydrant_sites[place]):
                matter = replace(
                    matter,
                    hydrant=hydrant_sites[place],
                    hydrant_xy=everyone.xy[place],
                    hydrant_distance_m=distance_m,
                )
                break
        matters.append(_with_request(town, survey, matter))

    figures = {key: figure.value for key, figure in case.standard.connection.items()}
    figures["least_pressure"] = case.standard.limit("system_pressure") or 0.0
    has_valve = (
        None if valves is None else np.isin(np.arange(len(survey.network.link_ids)), list(valves.on_link))
    )
    requests = [matter.request for matter in matters if matter.request]
    decisions = iter(
        town.solve_each(
            partial(Decider, survey.network, survey.state, figures, has_valve),
            requests,
            progress,
            effort=_EFFORT,
        )
    )
    return Hearing(
        survey,
        valves,
        figures,
        [_decided(matter, next(decisions), survey) if matter.request else matter for matter in matters],
    )


def _position(town: Town, application: Application) -> Floats:
    node = town.case.model.network.node_index.get(application.node)
    return np.array(
        application.xy or ((np.nan, np.nan) if node is None else town.case.layout.drawing.node_xy[node])
    )


def _nearby_hydrants(town: Town, xy: Floats) -> dict[int, float]:
    """Distances by place in the register, nearest first."""
    if not town.hydrants.are_real:
        return {}
    pairs = zip(*(part.tolist() for part in nearest(town, xy)), strict=True)
    return dict(islice((pair for pair in pairs if not town.hydrants.items[pair[0]].problem), _CANDIDATES))


def _has_water(survey: Survey, site: Site) -> bool:
    return site.outlet is not None and not math.isnan(survey.state.head_m[site.outlet.node])


def _with_request(town: Town, survey: Survey, matter: Matter) -> Matter:
    application, site, network = matter.application, matter.site, survey.network
    if site.outlet is None or site.area is None or survey.state.base is None:
        return replace(matter, problem=site.problem or survey.notes.doubt)
    if not _has_water(survey, site):
        return replace(
            matter,
            problem=tr("It is cut off from every source in the model. Check for closed or missing pipes."),
        )
    if site.ground_doubt_m and site.ground_source != "register":
        return replace(matter, problem=site.ground_doubt)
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
        hydrant=(matter.hydrant and matter.hydrant.outlet) or site.outlet,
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
    return replace(matter, request=request)


def _decided(matter: Matter, decision: Decision | None, survey: Survey) -> Matter:
    if decision is None:
        return replace(matter, problem=tr("EPANET crashed or hung on this application."))
    unsolved = (
        tr("EPANET does not converge in every case.") if decision.verdict is Verdict.NOT_ASSESSED else None
    )
    return replace(matter, decision=decision, problem=survey.notes.doubt or unsolved)
