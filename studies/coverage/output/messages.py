"""The sentences that explain the verdict on a building and on a zone."""

import math
from collections.abc import Iterator

from ....hydraulics.limits import Limit
from ....language import N_, listing, number, tr
from ....layers.areas import AreaSource, unknown_area_message
from ....standards.reasons import Reason
from ....standards.verdict import Status
from ....units import format_metres
from ...review.output.flow_tests import total_in_doubt
from ..analysis.judging import BuildingVerdict, Coverage
from ..analysis.problem import CoverageProblem, HydrantDistance
from ..analysis.zones import ZoneStorage


def describe_building(problem: CoverageProblem, building: int, verdict: BuildingVerdict) -> Iterator[str]:
    """Say how a building is covered, or why it is not."""
    standard, buildings = problem.review.standard, problem.buildings
    if (area := problem.areas[building]) is None:
        area_type = buildings.area_types[building]
        yield buildings.problems.get(building) or unknown_area_message(standard, area_type)
        return
    if verdict.reason is Reason.DURATION_UNKNOWN:
        yield tr(
            "Its hydrant gives the flow at first, but without the model it is not known to last (--network)."
        )
        return
    if verdict.status is Coverage.ALTERNATIVE:
        text = N_("Tankers can fill at {hydrant}, {distance} away, which gives {flow}.")
        yield _about(problem, text, (verdict.hydrants[0], verdict.distance_m), verdict.required_lps(area))
    yield from _describe_hydrants(problem, verdict.without_tankers or verdict, area.fire_flow_lps)
    if verdict.status is Coverage.UNCOVERED and area.alternative:
        needed, reach = standard.flow(area.alternative[0]), format_metres(area.alternative[1])
        yield tr("Tankers find no hydrant of {needed} within {reach}.", needed=needed, reach=reach)
    if problem.area_sources[building] is AreaSource.ASSUMED:
        yield tr("Area type {area} is assumed.", area=area.name)


def _describe_hydrants(
    problem: CoverageProblem, verdict: BuildingVerdict, required_lps: float
) -> Iterator[str]:
    """Say what the hydrants within a building's reach give, and where enough is to be had if they fall short."""
    if verdict.reason is Reason.NOT_CONVERGED:
        yield tr("It needs several hydrants at once, and they could not be solved together.")
    elif verdict.reason is Reason.FLOW_TEST:
        yield total_in_doubt()
    elif verdict.group_total:
        (hydrants, total_lps), unit = verdict.group_total, problem.review.standard.flow
        names = ", ".join(problem.review.rows[hydrant]["hydrant_id"] for hydrant in hydrants)
        text = N_("Together {hydrants} give {flow}, where {needed} is needed.")
        yield tr(text, hydrants=names, flow=unit.against(total_lps, required_lps), needed=unit(required_lps))
    elif verdict.status is Coverage.CONVENTIONAL:
        text = N_("{hydrant}, {distance} away, gives {flow} of the {needed} needed.")
        yield _about(problem, text, (verdict.hydrants[0], verdict.distance_m), required_lps)
    elif verdict.best_in_reach is None:
        yield tr("No hydrant is within {reach}.", reach=format_metres(problem.reach_m))
    elif verdict.reason is Reason.HYDRANT_NOT_ASSESSED:
        text = N_("{hydrant}, {distance} away, is not assessed and does not count.")
        yield _about(problem, text, verdict.best_in_reach, required_lps)
    else:
        text = N_("{hydrant}, {distance} away, gives only {flow} of the {needed} needed.")
        yield _about(problem, text, verdict.best_in_reach, required_lps)
    if verdict.reason is Limit.DURATION:
        yield tr("More would not last through a fire.")
    if verdict.nearest_sufficient:
        text = N_("The nearest that gives {needed} is {hydrant}, {distance} away.")
        yield _about(problem, text, verdict.nearest_sufficient, required_lps)
    elif verdict.status is Coverage.UNCOVERED and not verdict.group_total and problem.roads:
        yield tr("No road leads to one that gives enough.")


def _about(problem: CoverageProblem, text: str, nearby: HydrantDistance, required_lps: float) -> str:
    """Translate a sentence about one hydrant, and fill in its id, its distance, its flow and the flow needed."""
    (hydrant, distance_m), unit = nearby, problem.review.standard.flow
    name, distance = problem.review.rows[hydrant]["hydrant_id"], format_metres(math.ceil(distance_m - 1e-6))
    flow = unit.against(problem.capacities_lps[hydrant], required_lps)
    return tr(text, hydrant=name, distance=distance, flow=flow, needed=unit(required_lps))


def describe_zone(zone: ZoneStorage) -> Iterator[str]:
    """Say what water a zone stores, and what does not count."""
    text = N_("It stores {stored} m³, where {area} needs {required} m³.")
    yield tr(text, stored=int(zone.stored_m3), area=zone.area.name, required=number(zone.required_m3))
    if zone.upstream_m3:
        text = N_("Another {stored} m³ can come down from other zones, which share it.")
        yield tr(text, stored=int(zone.upstream_m3))
    if zone.too_low_m3:
        yield tr("Another {stored} m³ lies too low to give the least pressure.", stored=int(zone.too_low_m3))
    status, _ = zone.verdict
    if status is Status.NOT_ASSESSED:
        yield tr("The model gives no volume for the source {sources}.", sources=listing(zone.source_ids))
    elif status is Status.FAIL:
        yield tr("Water that must be pumped in is not counted.")
