"""The water for one fire: the best hydrants, their routes, and a verdict on each of three methods."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ....files import InputOrigin
from ....hydraulics.epanet.project import Floats
from ....hydraulics.supply.relay import GroundProfile
from ....hydraulics.supply.sources import HydrantSupply
from ....layers.areas import AreaSource
from ....layers.surroundings.distances import RoadNetwork, make_distance_model
from ....layers.surroundings.streets import Streets
from ....layers.surroundings.terrain import Terrain, stations_along
from ....standards.reasons import Reason
from ....standards.standard import AreaType
from ....standards.verdict import Status
from ...review.stored import StoredReview
from ..options import PlanOptions
from .equipment import HoseLoad
from .hydrant_curves import Group, trace_curves
from .schemes import HydrantBranch, PlanEquipment, SchemeSearch, SupplyScheme, laid_length_m

#: How many hydrants are tried: the nearest, the nearest of the strong ones, and at once.
_NEAREST, _NEAREST_STRONG, _MAX_AT_ONCE = 6, 3, 3
_MIN_USEFUL_LPS = 2.0
#: A height is interpolated from so many known ones, and is doubtful this far from the nearest.
_KNOWN_HEIGHTS, _MAX_DISTANCE_TO_HEIGHT_M = 4, 200


@dataclass(frozen=True, eq=False)
class FireSite:
    """Where a fire is, in metres, with its area type and the terrain and the roads around it."""

    point_m: shapely.Point
    area: AreaType
    area_source: AreaSource
    terrain: Terrain | None
    roads: RoadNetwork | None
    roads_origin: InputOrigin | None
    road_warnings: list[str]
    streets: Streets | None


@dataclass(frozen=True, eq=False)
class SupplyPlan:
    """The best scheme of each method for a fire. The distances, routes and profiles are by hydrant index."""

    review: StoredReview
    site: FireSite
    equipment: PlanEquipment
    required_lps: float
    distances_m: Floats
    routes_m: dict[int, shapely.LineString]
    profiles: dict[int, GroundProfile]
    #: How much higher each hydrant stands by the terrain model than in the review. It is empty without one.
    level_differences_m: dict[int, float]
    #: What each hydrant counts with, after its flow test, the fire's duration and the terrain.
    hydrant_flows_lps: dict[int, float]
    #: A method by which no water arrives has None.
    schemes: dict[str, SupplyScheme | None]
    lacks_model: bool
    #: The distance from the fire to the nearest known height, if that is too far to trust the heights.
    height_gap_m: float | None

    @property
    def status(self) -> Status:
        """The verdict on the whole plan, which passes if any method does."""
        if any(scheme and scheme.meets(self.required_lps) for scheme in self.schemes.values()):
            return Status.PASS
        return Status.FAIL if self.routes_m else Status.NOT_ASSESSED

    @property
    def branches(self) -> list[tuple[str, HydrantBranch]]:
        """The branches of all the schemes, each with its method."""
        schemes = self.schemes.items()
        return [(method, branch) for method, scheme in schemes if scheme for branch in scheme.branches]

    def hose_loads(self) -> Iterator[HoseLoad]:
        """Yield the load on one line of each branch that has hoses."""
        for _, branch in self.branches:
            if branch.lines:
                line_lps = branch.flow_lps / branch.relays / branch.lines
                yield HoseLoad(self.equipment.intake.hose, line_lps, branch.highest_m)

    def rate(self, method: str) -> dict[str, Any]:
        """Judge a method, and return its row of numbers and codes. A column without a value is left out."""
        scheme, hose = self.schemes[method], self.equipment.intake.hose
        row: dict[str, Any] = {"method": method, "required_flow_lps": round(self.required_lps, 3)}
        if not self.routes_m:
            return row | {"status": Status.NOT_ASSESSED.value, "reason": Reason.NO_HYDRANT_IN_REACH.value}
        row |= {"status": Status.FAIL.value, "reason": Reason.TOO_LITTLE_FLOW.value, "flow_lps": 0.0}
        if scheme is None:
            return row
        # The flow is rounded down, but so that it stays on its side of the required flow.
        row["flow_lps"], branches = int(1000 * scheme.flow_lps) / 1000, scheme.branches
        if scheme.meets(self.required_lps):
            row["flow_lps"] = max(row["flow_lps"], row["required_flow_lps"])
            row |= {"status": Status.PASS.value, "reason": Reason.MEETS_REQUIREMENT.value}
        elif scheme.is_over_pressure:
            row["reason"] = Reason.HOSE_PRESSURE.value
        return row | {
            "hydrant_id": ", ".join(self.review.rows[branch.hydrant]["hydrant_id"] for branch in branches),
            "distance_m": round(max(branch.length_m for branch in branches), 1),
            "hose_m": sum(branch.total_lines * laid_length_m(hose, branch.length_m) for branch in branches),
            "pumps": scheme.pumps,
            "tankers": scheme.tankers,
        }


def plan_supply(
    options: PlanOptions, review: StoredReview, site: FireSite, equipment: PlanEquipment
) -> SupplyPlan:
    """Trace the curves of the hydrants near a fire, find their routes, and choose each method's best scheme."""
    required_lps = options.fire_flow_lps or site.area.fire_flow_lps
    distance_model = make_distance_model(site.roads, review.in_metres("hydrants"), np.array([site.point_m]))
    distances_m = distance_model.distances_to(0)
    groups = _candidate_groups(review, distances_m, required_lps)
    demand = required_lps, site.area.duration_s
    curves, lacks_model = trace_curves(review, options.network, groups, demand) if groups else ({}, False)
    hydrants = sorted({hydrant for group in curves for hydrant in group})
    routes_m = {hydrant: distance_model.route(hydrant, 0) for hydrant in hydrants}
    profiles, height_gap_m = _ground_profiles(review, site, routes_m)
    differences_m = _level_differences_m(review, profiles) if site.terrain else {}
    min_pressure_m = review.standard.limits["min_pressure"].value
    for group, curve in curves.items():
        rises_m = np.array([max(differences_m.get(hydrant, 0.0), 0.0) for hydrant in group])
        curves[group] = _on_higher_ground(curve, rises_m, min_pressure_m)
    schemes = SchemeSearch(required_lps, curves, profiles, equipment).best_by_method()
    return SupplyPlan(
        review,
        site,
        equipment,
        required_lps,
        distances_m,
        routes_m,
        profiles,
        differences_m,
        _hydrant_flows_lps(curves),
        schemes,
        lacks_model,
        height_gap_m,
    )


def _hydrant_flows_lps(curves: dict[Group, HydrantSupply]) -> dict[int, float]:
    """Find the most that each hydrant gives alone, or else in the smallest group that it was tried in."""
    return {
        hydrant: share * curves[group].max_lps
        for group in sorted(curves, key=len, reverse=True)
        for hydrant, share in zip(group, curves[group].shares.tolist(), strict=True)
    }


def _level_differences_m(review: StoredReview, profiles: dict[int, GroundProfile]) -> dict[int, float]:
    """Find how far each route starts above the ground level that its hydrant was reviewed at."""
    return {
        hydrant: float(profile.height_m[0]) - level_m
        for hydrant, profile in profiles.items()
        if (level_m := review.rows[hydrant]["ground_level_m"]) is not None
    }


def _on_higher_ground(curve: HydrantSupply, rises_m: Floats, min_pressure_m: float) -> HydrantSupply:
    """Take from each hydrant's pressure the height by which it stands higher, and keep its least pressure there."""
    is_raised = (rises_m > 0) & (curve.shares > 0)
    if not is_raised.any():
        return curve
    raised = replace(curve, pressure_m=curve.pressure_m - rises_m)

    def need(pressure_m: float) -> Callable[[float], float]:
        return lambda _: pressure_m

    needs = [need(min_pressure_m if flag else -math.inf) for flag in is_raised.tolist()]
    return replace(raised, max_lps=min(curve.max_lps, raised.meets(needs)))


def _candidate_groups(review: StoredReview, distances_m: Floats, required_lps: float) -> list[Group]:
    """List what is worth trying: the nearest hydrants alone, the nearest strong ones, and the nearest at once."""
    usable_lps = review.usable_lps
    is_useful = (distances_m < math.inf) & (usable_lps >= _MIN_USEFUL_LPS)
    order = [hydrant for hydrant in np.argsort(distances_m, kind="stable").tolist() if is_useful[hydrant]]
    singles = order[:_NEAREST]
    for min_lps in (required_lps, 2 * required_lps):
        singles += [hydrant for hydrant in order if usable_lps[hydrant] >= min_lps][:_NEAREST_STRONG]
    groups: list[Group] = [(hydrant,) for hydrant in singles]
    on_known_ground = [hydrant for hydrant in order if not review.rows[hydrant]["ground_doubt_m"]]
    for min_lps in (0.0, required_lps / 2):
        able = [hydrant for hydrant in on_known_ground if usable_lps[hydrant] >= min_lps]
        groups += [tuple(able[:count]) for count in range(2, min(_MAX_AT_ONCE, len(able)) + 1)]
    return list(dict.fromkeys(groups))


def _ground_profiles(
    review: StoredReview, site: FireSite, routes_m: dict[int, shapely.LineString]
) -> tuple[dict[int, GroundProfile], float | None]:
    """Find the ground along each route, and how far the fire is from a known height if that is too far.

    Without a terrain model, the heights of the junctions and hydrants are interpolated by inverse distance.
    """
    if site.terrain:
        projection = review.extent.projection
        return {hydrant: site.terrain.profile(route, projection) for hydrant, route in routes_m.items()}, None
    columns = {"junctions": "elevation_m", "hydrants": "ground_level_m"}
    points = np.concatenate([review.in_metres(layer) for layer in columns])
    levels = np.concatenate([review.layers[layer][name].to_numpy(float) for layer, name in columns.items()])
    is_known = ~shapely.is_missing(points) & np.isfinite(levels)
    if not routes_m or not is_known.any():
        return {}, None
    tree, levels, profiles = KDTree(shapely.get_coordinates(points[is_known])), levels[is_known], {}
    for hydrant, route in routes_m.items():
        along_m, xy = stations_along(route)
        distances, nearest = tree.query(xy, list(range(1, min(_KNOWN_HEIGHTS, len(levels)) + 1)))
        weights = 1 / np.maximum(distances, 0.01) ** 2
        heights_m = (levels[nearest] * weights).sum(axis=1) / weights.sum(axis=1)
        profiles[hydrant] = GroundProfile(along_m, heights_m)
    gap_m = float(tree.query(site.point_m.coords[0])[0])
    return profiles, gap_m if gap_m > _MAX_DISTANCE_TO_HEIGHT_M else None
