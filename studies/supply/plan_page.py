"""The pre-plan on one page."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import shapely

from ...hydraulics.epanet.project import Floats
from ...language import N_, tr
from ...layers.palette import FACILITY, METHOD_SYMBOLOGY, STATUS_SYMBOLOGY, Symbology
from ...layers.surroundings.distances import Roads
from ...reports.blocks import Banner, Block, Bullets, Heading, Picture, Table, Title
from ...reports.charts import Series
from ...reports.maps import MapSheet
from ...units import LPM, metres
from ..review.stored import StoredReview
from .options import Option

FIRE = Symbology(N_("Fire"), "#d7191c", "triangle")
WIDTHS = {"direct": 0.6, "relay": 1.4, "shuttle": 2.4}  # so that routes on one road all show
_MOST_NOTES = 5


@dataclass(frozen=True, eq=False)
class Fire:
    """In metres. The routes and distances are by hydrant."""

    point: shapely.Point
    roads: Roads | None
    routes: dict[int, shapely.LineString]
    distances: Floats


def plan_map(
    review: StoredReview, fire: Fire, options: dict[str, Option | None], listed: list[int], pumps: list[Any]
) -> Picture:
    flame = Series(tr(FIRE.label), FIRE.colour, (), FIRE.shape)
    pump = Series(tr("Pump"), METHOD_SYMBOLOGY["relay"].colour, (), "diamond")
    hydrant = Series(tr("Hydrant"), FACILITY, (), "circle")
    legend = [
        flame,
        hydrant,
        pump,
        *(Series(tr(look.label), look.colour, ()) for look in METHOD_SYMBOLOGY.values()),
    ]
    points = review.in_metres("hydrants")[listed]
    routes = [
        (method, fire.routes[one.hydrant])
        for method, option in options.items()
        if option
        for one in option.branches
    ]
    page = MapSheet.around(
        shapely.get_coordinates([fire.point, *points, *(route for _, route in routes)]), 100, legend, 270
    )
    background = fire.roads.segments if fire.roads else review.in_metres("pipes")
    for road in background[shapely.intersects(background, page.window)]:
        page.line(road, "#c9ced4", 2.5)
    for method, route in reversed(routes):
        page.line(route, METHOD_SYMBOLOGY[method].colour, 2.6 * WIDTHS[method])
    page.marks(pump, shapely.get_coordinates(pumps), 6)
    page.marks(hydrant, shapely.get_coordinates(points), 3)
    page.marks(flame, shapely.get_coordinates(fire.point), 6)
    for one, xy in zip(listed, shapely.get_coordinates(points), strict=True):
        page.label(xy, review.rows[one]["hydrant_id"])
    return Picture(page.finish(), tr("Map"))


def _verdict(rows: list[dict[str, Any]]) -> tuple[str, str]:
    if working := [tr(METHOD_SYMBOLOGY[row["method"]].label) for row in rows if row["status"] == "pass"]:
        return "pass", tr("Enough by: {methods}.", methods=", ".join(working))
    if all(row["status"] == "not_assessed" for row in rows):
        return "not_assessed", rows[0]["message"]
    return "fail", tr("None of the three brings enough.")


def plan_page(
    record: dict[str, Any], rows: list[dict[str, Any]], layers: dict[str, gpd.GeoDataFrame], picture: Picture
) -> Iterator[Block]:
    at = layers["options"].geometry.iloc[0]
    where = f"{at.x:.7g}, {at.y:.8g} {record['settings']['crs'] or ''}"
    yield Title(
        tr("Pre-plan for fire water"),
        f"{where} · {record['inputs']['network']['name']} · {record['created'][:10]}",
    )
    status, verdict = _verdict(rows)
    yield Banner(record["summary"][0], STATUS_SYMBOLOGY[status].colour, [verdict])
    cells = [
        [tr(METHOD_SYMBOLOGY[row["method"]].label), tr(STATUS_SYMBOLOGY[row["status"]].label), row["message"]]
        for row in rows
    ]
    failing = frozenset(place for place, row in enumerate(rows) if row["status"] != "pass")
    yield Heading(tr("Method"))
    yield Table([], cells, [0.16, 0.14, 0.7], failing)
    yield Heading(tr("Map"))
    yield picture
    hydrants = [
        [one.hydrant_id, metres(one.distance_m), LPM(one.available_flow_lps)]
        for one in layers["hydrants"].itertuples()
    ]
    pairs = [
        [*hydrants[place], *(hydrants[place + 1 : place + 2] or [[""] * 3])[0]]
        for place in range(0, len(hydrants), 2)
    ]
    if pairs:
        yield Table([tr("Hydrant"), tr("Distance"), tr("Available flow")] * 2, pairs, [0.16, 0.14, 0.2] * 2)
    for heading, notes in (
        (tr("Warnings"), record["warnings"][:_MOST_NOTES]),
        (tr("Assumptions"), record["assumptions"]),
    ):
        more = (
            [tr("The other warnings are in run.json.")]
            if notes is not record["assumptions"] and record["warnings"][_MOST_NOTES:]
            else []
        )
        if notes:
            yield from (Heading(heading), Bullets([" ".join([*notes, *more])], small=True))
