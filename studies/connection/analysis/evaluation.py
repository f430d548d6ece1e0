"""Put each application on the network with the hydrants in its reach, and decide it."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....hydraulics.epanet.project import Floats
from ....layers.hydrants import Hydrant
from ....layers.valves import ShutoffValves, read_valves
from ....standards.connection.cases import ConnectionRequest
from ....standards.connection.decision import ConnectionAssessor, ConnectionDecision, Verdict
from ....standards.reasons import Reason
from ....standards.standard import Standard
from ...common.analysis.other_times import TIME_DEPENDENT_REASONS, find_other_times
from ...common.analysis.sites import Site
from ...common.analysis.snapping import SnappedNetwork, nearest_hydrants, snap_hydrants
from ...common.analysis.solving import solve_each
from ...common.inputs import StudyInputs
from ..options import ConnectionOptions
from .application import Application
from .application_case import ApplicationCase, NearbyHydrant, reconcile

#: How many hydrants beyond the reach are kept as candidates, since the nearest may have no water.
_SPARE_HYDRANTS = 4
_DEFAULT_REACH_M = 75.0
#: How many hydrants take as long to solve as one application.
_EFFORT = 40


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The decided applications, in their order, with the network and the valves that they were decided on."""

    snapped: SnappedNetwork
    valves: ShutoffValves | None
    #: The standard's limits for connections by their keys, with ``least_pressure`` for any consumer.
    limits: dict[str, float]
    cases: list[ApplicationCase]


def evaluate_applications(
    inputs: StudyInputs, applications: list[Application], options: ConnectionOptions
) -> Evaluation:
    """Decide each application by itself, on every main, ground level and unit that it may mean."""
    scenario, standard, valves, has_valve = inputs.scenario, inputs.scenario.standard, None, None
    snapped, variants = _place_applications(inputs, applications)
    if options.valves:
        tolerance_m, encoding = inputs.options.snap_tolerance_m, scenario.options.encoding
        valves = read_valves(options.valves.source, scenario.layout, snapped.network, tolerance_m, encoding)
        has_valve = np.isin(np.arange(len(snapped.network.link_ids)), list(valves.id_by_link))
    limits = {key: threshold.value for key, threshold in standard.connection.items()}
    limits["least_pressure"] = standard.limit("system_pressure") or 0.0
    requests = {case: case.request for cases in variants for case in cases if case.request}
    task = partial(ConnectionAssessor, snapped.network, snapped.state, limits, has_valve)
    decisions = solve_each(inputs, task, list(requests.values()), options.progress, effort=_EFFORT)
    pairs = zip(requests, decisions, strict=True)
    decided = {case: _with_decision(snapped, case, decision) for case, decision in pairs}
    cases = [reconcile([decided.get(case, case) for case in cases]) for cases in variants]
    withheld = [case for case in cases if case.withheld_for in TIME_DEPENDENT_REASONS]
    times_s = dict(zip(withheld, find_other_times(snapped, (case.site for case in withheld)), strict=True))
    cases = [replace(case, other_time_s=times_s.get(case)) for case in cases]
    return Evaluation(snapped, valves, limits, cases)


def _place_applications(
    inputs: StudyInputs, applications: list[Application]
) -> tuple[SnappedNetwork, list[list[ApplicationCase]]]:
    """Snap the applications and the hydrants near them to the mains.

    Each application gets a case for each site that it may have, as it is written and in its stricter units.
    """
    register = inputs.hydrants
    positions = [_position(inputs, application) for application in applications]
    nearby = [_nearby_hydrants(inputs, xy) for xy in positions]
    indices = sorted({index for distances_m in nearby for index in distances_m})
    connections = [
        Hydrant(
            "",
            node=application.node,
            area_type=application.area_type,
            ground_m=application.stated.ground_level_m,
            problem=application.fault,
            reason=application.fault_reason,
        )
        for application in applications
    ]
    items = [*connections, *(replace(register.items[index], problem=None) for index in indices)]
    points = replace(register, items=items, xy=np.array([*positions, *register.xy[indices]]))
    snapped = snap_hydrants(inputs, points, hourly=True)
    sites = [[snapped.all_sites[index] for index in site_indices] for site_indices in snapped.sites_of]
    hydrant_sites = dict(zip(indices, sites[len(connections) :], strict=True))
    variants = []
    for application, own_sites, xy, distances_m in zip(applications, sites, positions, nearby, strict=False):
        working = [
            NearbyHydrant(site, register.xy[index], distance_m, not register.items[index].problem)
            for index, distance_m in distances_m.items()
            for site in hydrant_sites[index]
            if _has_water(snapped, site)
        ]
        forms = filter(None, (application, application.stricter))
        cases = (ApplicationCase(form, site, xy) for form in forms for site in own_sites)
        variants.append([_with_request(snapped, case, working) for case in cases])
    return snapped, variants


def _position(inputs: StudyInputs, application: Application) -> Floats:
    """Return an application's own position, or else that of its junction, or else NaN."""
    node = inputs.scenario.model.network.node_index.get(application.node)
    at_node = (np.nan, np.nan) if node is None else inputs.scenario.layout.geometry.node_xy[node]
    return np.array(application.xy or at_node)


def _nearby_hydrants(inputs: StudyInputs, xy: Floats) -> dict[int, float]:
    """Find the distances to the usable hydrants near a point, by their indices in the register, nearest first."""
    if not inputs.hydrants.are_real:
        return {}
    items, reach_m = inputs.hydrants.items, _reach_m(inputs.scenario.standard)
    usable = [
        (index, distance_m)
        for index, distance_m in zip(*(part.tolist() for part in nearest_hydrants(inputs, xy)), strict=True)
        if not items[index].problem or items[index].reason is Reason.UNCLEAR_STATUS
    ]
    return dict(usable[: _SPARE_HYDRANTS + sum(distance_m <= reach_m for _, distance_m in usable)])


def _reach_m(standard: Standard) -> float:
    return standard.limit("reach") or _DEFAULT_REACH_M


def _allowance_hydrants(
    snapped: SnappedNetwork, node: int, working: list[NearbyHydrant]
) -> tuple[NearbyHydrant | None, ...]:
    """Choose where the municipal allowance is tried: at the nearest hydrant, and at all within reach.

    The nearest in the connection's own pressure zone is added if it is not among them. None stands for the
    connection itself, where that zone has no hydrant nearby. A hydrant whose status is unclear is tried as
    well, but does not replace any other.
    """
    network, in_service = snapped.network, [hydrant for hydrant in working if hydrant.is_in_service]
    zone = network.downstream_of(node, snapped.state.open_links & ~network.is_one_way)
    nearest_m = min((hydrant.distance_m for hydrant in in_service or working), default=0.0)
    max_distance_m = max(_reach_m(snapped.scenario.standard), nearest_m)
    chosen = [hydrant for hydrant in working if hydrant.distance_m <= max_distance_m]
    in_zone = next((hydrant for hydrant in in_service if zone[hydrant.site.node]), None)
    return (*chosen, *([] if in_zone in chosen else [in_zone]))


def _has_water(snapped: SnappedNetwork, site: Site) -> bool:
    return site.outlet is not None and not math.isnan(snapped.state.head_m[site.outlet.node])


def _flow_cap_lps(snapped: SnappedNetwork, node: int) -> float | None:
    """Return the flow that the standard allows on a main of this size, or None if it has no such rule."""
    network, caps = snapped.network, snapped.scenario.standard.flow_by_bore
    # At a junction of several mains the service may well be on the thinnest.
    bores_mm = [network.bore_mm[link] for link, *_ in network.graph.neighbours[node] if network.is_pipe[link]]
    fitting = [min_bore_mm for min_bore_mm in caps if min_bore_mm <= min(bores_mm, default=0.0) + 1e-6]
    return (caps[max(fitting)].value if fitting else 0.0) if caps else None


def _with_request(
    snapped: SnappedNetwork, case: ApplicationCase, working: list[NearbyHydrant]
) -> ApplicationCase:
    """Give a case the request that is to be solved, or the reason why it cannot be."""
    application, site, system = case.application, case.site, case.application.system
    if site.problem or application.fault:
        return replace(case, withheld_for=site.reason)
    if site.outlet is None or site.area is None or snapped.state.base is None:
        return replace(case, withheld_for=snapped.doubt or Reason.UNCERTAIN_MODEL)
    if not _has_water(snapped, site):
        return replace(case, withheld_for=Reason.CUT_OFF)
    hydrants = _allowance_hydrants(snapped, site.outlet.node, working)
    request = ConnectionRequest(
        main=site.outlet,
        hydrants=tuple((hydrant and hydrant.site.outlet) or site.outlet for hydrant in hydrants),
        demands=application.demands,
        test_lps=application.stated.test_flow_lps or application.demands[-1][0],
        tap_m=application.tap_m,
        other_lps=application.stated.other_flow_lps or 0.0,
        booster_m=application.stated.booster_m or 0.0,
        service=application.service,
        area_lps=site.area.total_lps if application.hazard.adds_area_flow else None,
        minutes=application.hazard.minutes,
        flow_cap_lps=_flow_cap_lps(snapped, site.outlet.node),
        favourable=(system.favourable_curve or system.curve) if system else (),
    )
    nearest, spacing_m = hydrants[0], snapped.scenario.standard.limit("hydrant_spacing") or math.inf
    distance_m = nearest.distance_m if nearest and nearest.distance_m > spacing_m else None
    return replace(case, request=request, hydrants=hydrants, excessive_distance_m=distance_m)


def _with_decision(
    snapped: SnappedNetwork, case: ApplicationCase, decision: ConnectionDecision | None
) -> ApplicationCase:
    """Give a case its decision, which is None after a crash, and withhold a verdict that cannot be trusted."""
    if decision is None:
        return replace(case, withheld_for=Reason.CRASHED)
    unsolved = Reason.NOT_CONVERGED if decision.verdict is Verdict.NOT_ASSESSED else None
    return replace(case, decision=decision, withheld_for=snapped.doubt or unsolved)
