"""The water for one fire: the best hydrants, their routes, and three ways to bring it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...catalogue import PLAN
from ...errors import InputError, not_none
from ...hydraulics.supply.relay import Profile
from ...language import tr
from ...layers.areas import AreaSource, assign_area_types
from ...layers.crs import parse_crs, reproject_xy
from ...layers.registers.reader import Source
from ...layers.surroundings.distances import ways_between
from ...layers.surroundings.terrain import Terrain, stations_along
from ...standards.supply.equipment import load_equipment, pick
from ...units import FLOW, metres, minutes, parse_point
from ..arguments import Asked
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write
from ..review.stored import ReviewSource, StoredReview, open_review
from .hydrant_curves import trace_sources
from .kit import Intake, chosen_hose, chosen_tanker, tanker_assumption
from .options import Planner, worth_trying
from .plan_page import Fire
from .pre_plan import PlanResult, assemble

_FARTHEST_M = 20_000
_LEVELS_FROM = 4
_LEVELS_REACH_M = 200


def supply_plan(
    review: ReviewSource,
    xy: Sequence[float | str],
    *,
    xy_crs: Any = None,
    fire_flow: Quantity | None = None,
    roads: Source | None = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    join_crossings: bool = False,
    terrain: str | os.PathLike[str] | None = None,
    hose: str | None = None,
    pump_class: str | None = None,
    tanker: Quantity | None = None,
    network: str | os.PathLike[str] | None = None,
    equipment: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> PlanResult:
    """Set a direct lay, a relay and a shuttle side by side for a fire at ``xy``.

    The arguments are the flags of ``hydrantflow supply plan``. ``tables["options"]`` has a row for each way.
    """
    return run_and_write(PlanResult, _plan, locals())


def _plan(given: Arguments) -> PlanResult:
    asked = Asked(PLAN, given)
    equipment = load_equipment(given["equipment"])
    review = open_review(given["review"])
    intake = Intake(equipment.fittings["standpipe"], chosen_hose(asked, equipment))
    pump = pick(equipment.pumps, given["pump_class"] or "II", asked.where("pump_class"))
    tanker = chosen_tanker(asked, equipment)
    point, projection = _position(asked, review), review.frame.projection
    need_lps, duration_s, assumptions = _need(asked, review, point)
    terrain = None if given["terrain"] is None else Terrain(given["terrain"])
    roads, roads_origin, warnings = review.roads(asked)

    point_m = projection.shapes(np.array([point]))
    ways = ways_between(roads, review.in_metres("hydrants"), point_m)
    distances_m = ways.to(0)
    groups = worth_trying(
        distances_m, review.usable_lps, need_lps, [not row["ground_doubt_m"] for row in review.rows]
    )
    sources, unsolved = (
        trace_sources(review, given["network"], groups, (need_lps, duration_s)) if groups else ({}, [])
    )
    routes_m = {one: ways.route(one, 0) for one in sorted({one for group in sources for one in group})}
    if terrain:
        profiles = {one: terrain.profile(route, projection) for one, route in routes_m.items()}
    else:
        profiles, farthest_m = _from_the_model(review, routes_m, point_m[0])
        assumptions.append(
            tr("Heights are interpolated between the model's junctions, which can miss a crest (--terrain).")
        )
        if farthest_m > _LEVELS_REACH_M:
            warnings.append(
                tr(
                    "The nearest known height is {distance} from the fire. Give a terrain model (--terrain).",
                    distance=metres(farthest_m),
                )
            )
    if not roads:
        warnings.append(tr("The routes are straight lines, and real ones are longer. Give roads (--roads)."))

    record = record_of(
        PLAN,
        review.standard,
        inputs=review.inputs
        | {
            "roads": roads_origin,
            "terrain": terrain.origin if terrain else None,
            "equipment": equipment.origin,
        },
        settings=asked.as_record() | {"crs": review.record["settings"]["crs"]},
        summary=[],
        assumptions=[
            *assumptions,
            str(intake),
            tr(
                "Relay pumps are of class {name}. Only the nearest hydrants were tried. The water must last {time}.",
                name=pump.name,
                time=minutes(duration_s),
            ),
            tanker_assumption(tanker),
            *review.notes,
        ],
        warnings=[*unsolved, *warnings, *review.warnings],
        epanet_version=review.record["epanet_version"],
    )
    planner = Planner(need_lps, sources, profiles, intake, pump, tanker)
    return assemble(review, Fire(point_m[0], roads, routes_m, distances_m), planner, record)


def _position(asked: Asked, review: StoredReview) -> shapely.Point:
    crs = None if asked["xy_crs"] is None else parse_crs(asked["xy_crs"], asked.where("xy_crs"))
    xy = reproject_xy(np.array([parse_point(asked["xy"], asked.where("xy"))]), crs, review.frame.crs)
    in_metres = review.frame.projection.xy(xy)
    if (
        not np.isfinite(in_metres).all()
        or shapely.Point(in_metres[0]).distance(review.frame.extent_m) > _FARTHEST_M
    ):
        raise InputError(
            tr(
                "{where} is far from the network. Give the easting first, and check its coordinate system (--xy-crs).",
                where=asked.where("xy"),
            )
        )
    return shapely.Point(xy[0])


def _need(asked: Asked, review: StoredReview, point: shapely.Point) -> tuple[float, int, list[str]]:
    """The fire's flow, the seconds that it must last, and what they rest on."""
    ((assigned, source),) = assign_area_types(
        [""], np.array([point]), review.zoning, review.area_elsewhere, review.standard
    )
    area = not_none(assigned, "the fire's area type")
    if flow_lps := asked.optional("fire_flow", FLOW.positive):
        return FLOW.other_reading(asked["fire_flow"]) or flow_lps, area.duration_s, []
    said = (
        tr("Area type {area} is assumed.", area=area.name)
        if source is AreaSource.ASSUMED
        else tr("The flow is that of area type {area}.", area=area.name)
    )
    return max(area.total_lps, area.required_lps), area.duration_s, [said]


def _from_the_model(
    review: StoredReview, routes_m: dict[int, shapely.LineString], fire_m: shapely.Point
) -> tuple[dict[int, Profile], float]:
    """Each route's ground by inverse distance, and how far from the fire the nearest known height is."""
    parts = [
        (review.in_metres(name), review.layers[name][column])
        for name, column in (("junctions", "elevation_m"), ("hydrants", "ground_level_m"))
    ]
    points = np.concatenate([part[0] for part in parts])
    levels = np.concatenate([part[1].to_numpy(float) for part in parts])
    is_known = ~shapely.is_missing(points) & np.isfinite(levels)
    if not routes_m or not is_known.any():
        return {}, 0.0
    tree = KDTree(shapely.get_coordinates(points[is_known]))
    levels = levels[is_known]
    profiles = {}
    for hydrant, route in routes_m.items():
        along_m, xy = stations_along(route)
        distances, nearest = tree.query(xy, list(range(1, min(_LEVELS_FROM, len(levels)) + 1)))
        weights = 1 / np.maximum(distances, 0.01) ** 2
        profiles[hydrant] = Profile(along_m, (levels[nearest] * weights).sum(axis=1) / weights.sum(axis=1))
    return profiles, float(tree.query(fire_m.coords[0])[0])
