"""Trace each chosen outlet's pressure against flow, and find its capacity."""

from dataclasses import dataclass

import pandas as pd

from ...hydraulics.capacity import Capacity
from ...hydraulics.fire_demands import HydrantCurve, trace_curves
from ...hydraulics.limits import Outlet
from ..common.analysis.snapping import SnappedNetwork
from ..common.choosing import required_outlets
from ..common.inputs import StudyInputs
from ..review.analysis import find_capacities
from ..review.analysis.groups import FireGroup, find_groups, neighbour_finder
from ..review.analysis.rating import HydrantRating, rate_site


@dataclass(frozen=True, eq=False)
class CurveAnalysis:
    """The curve and the rating of each site of ``snapped``, and the points of all the curves as a table."""

    snapped: SnappedNetwork
    curves: list[HydrantCurve]
    #: These leave out the doubts about a hydrant's main and ground, so their status is no verdict.
    ratings: list[HydrantRating]
    points: pd.DataFrame


def analyse_curves(inputs: StudyInputs, whole: SnappedNetwork, chosen: list[int]) -> CurveAnalysis:
    """Solve the outlet of each ``chosen`` hydrant over a range of flows, and rate it alone and with its neighbours."""
    own_sites = [_weakest_site_index(inputs, whole, hydrant) for hydrant in chosen]
    snapped, workers = whole.with_only_sites(own_sites), whole.scenario.workers
    outlets = required_outlets(snapped)
    problem = snapped.network, snapped.state.snapshot, inputs.limits
    curves = snapped.model.run(workers, trace_curves, *problem, outlets)
    traced = list(zip(snapped.sites, curves, strict=True))
    capacities = {outlet: curve.capacity for outlet, curve in zip(outlets, curves, strict=True)}
    groups = _groups(inputs, whole, own_sites, capacities)
    ratings = [
        rate_site(snapped, site, curve.capacity, group)
        for (site, curve), group in zip(traced, groups, strict=True)
    ]
    rows = [
        (site.hydrant.id, round(flow_lps, 3), round(pressure_m, 3), within_limits)
        for site, curve in traced
        for flow_lps, pressure_m, within_limits in curve.points
    ]
    points = pd.DataFrame(rows, columns=["hydrant_id", "flow_lps", "pressure_m", "within_limits"])
    return CurveAnalysis(snapped, curves, ratings, points)


def _weakest_site_index(inputs: StudyInputs, whole: SnappedNetwork, hydrant: int) -> int:
    """Return the index in ``all_sites`` of a hydrant's site on the main that gives the least."""
    indices = whole.sites_on_mains(hydrant)
    if len(indices) == 1:
        return indices[0]
    sites = [whole.all_sites[index] for index in indices]
    capacities = find_capacities(inputs, whole, sites, None)
    solved = (capacities[site.outlet] for site in sites if site.outlet)
    flows_lps = [-1.0 if capacity.failure else capacity.available_flow_lps for capacity in solved]
    return indices[flows_lps.index(min(flows_lps))]


def _groups(
    inputs: StudyInputs, whole: SnappedNetwork, own_sites: list[int], capacities: dict[Outlet, Capacity]
) -> list[FireGroup | None]:
    """Solve each chosen hydrant with its neighbours, where its area needs several, as a review does."""
    chosen = [whole.hydrant_of[index] for index in own_sites]
    sharing = [index for index in chosen if (area := whole.sites[index].area) and area.needs_several_hydrants]
    if not sharing:
        return [None] * len(chosen)
    neighbours_of = neighbour_finder(inputs, whole)
    neighbours = [other for hydrant in sharing for other in neighbours_of(hydrant)]
    sites = [whole.all_sites[index] for other in neighbours for index in whole.sites_of[other]]
    capacities = find_capacities(inputs, whole, sites, None) | capacities
    groups = find_groups(inputs, whole, capacities, None, only=own_sites)
    return [groups.get(index) for index in own_sites]
