"""The report of a supply plan: the fire service's pre-plan, on one page."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import geopandas as gpd
import shapely

from ....language import N_, tr
from ....layers.palette import FACILITY, METHOD_SYMBOLOGY, STATUS_SYMBOLOGY, Symbology
from ....reports.blocks import Banner, Block, Bullets, Heading, Picture, ReportTable, Title
from ....reports.charts import ChartSeries
from ....reports.maps import MapSheet
from ....standards.verdict import Status
from ....units import LPM, format_metres
from ..analysis.plan import SupplyPlan

FIRE_SYMBOLOGY = Symbology(N_("Fire"), "#d7191c", "triangle")
ROUTE_WIDTHS = {"direct": 0.6, "relay": 1.4, "shuttle": 2.4}  # so that routes on one road all show
_MAX_WARNINGS = 5


def plan_map(plan: SupplyPlan, listed: list[int], pumps_m: list[Any]) -> Picture:
    """Draw the fire, the ``listed`` hydrants, the routes and the pumps, over the roads or else the mains."""
    review, site = plan.review, plan.site
    fire_mark = ChartSeries(tr(FIRE_SYMBOLOGY.label), FIRE_SYMBOLOGY.colour, (), FIRE_SYMBOLOGY.shape)
    pump_mark = ChartSeries(tr("Pump"), METHOD_SYMBOLOGY["relay"].colour, (), "diamond")
    hydrant_mark = ChartSeries(tr("Hydrant"), FACILITY, (), "circle")
    methods = [ChartSeries(tr(method.label), method.colour, ()) for method in METHOD_SYMBOLOGY.values()]
    points = review.in_metres("hydrants")[listed]
    routes = [(method, plan.routes_m[branch.hydrant]) for method, branch in plan.branches]
    shown_xy = shapely.get_coordinates([site.point_m, *points, *(route for _, route in routes)])
    page = MapSheet.around(shown_xy, 100, [fire_mark, hydrant_mark, pump_mark, *methods], 270)
    background = site.roads.segments if site.roads else review.in_metres("pipes")
    for line in background[shapely.intersects(background, page.window)]:
        page.line(line, "#c9ced4", 2.5)
    for method, route in reversed(routes):
        page.line(route, METHOD_SYMBOLOGY[method].colour, 2.6 * ROUTE_WIDTHS[method])
    page.marks(pump_mark, shapely.get_coordinates(pumps_m), 6)
    page.marks(hydrant_mark, shapely.get_coordinates(points), 3)
    page.marks(fire_mark, shapely.get_coordinates(site.point_m), 6)
    for hydrant, xy in zip(listed, shapely.get_coordinates(points), strict=True):
        page.label(xy, review.rows[hydrant]["hydrant_id"])
    return Picture(page.finish(), tr("Map"))


def plan_page(
    record: dict[str, Any], status: Status, layers: dict[str, gpd.GeoDataFrame], picture: Picture
) -> Iterator[Block]:
    """Yield the blocks of the page. ``status`` is that of the whole plan."""
    rows = layers["options"].to_dict("records")
    fire, model = layers["options"].geometry.iloc[0], record["inputs"]["network"]["name"]
    position = f"{fire.x:.7g}, {fire.y:.8g} {record['settings']['crs'] or ''}"
    yield Title(tr("Pre-plan for fire water"), f"{position} · {model} · {record['created'][:10]}")
    yield Banner(record["summary"][0], STATUS_SYMBOLOGY[status].colour, [_describe_verdict(status, rows)])
    cells = [
        [tr(METHOD_SYMBOLOGY[row["method"]].label), tr(STATUS_SYMBOLOGY[row["status"]].label), row["message"]]
        for row in rows
    ]
    failing = frozenset(index for index, row in enumerate(rows) if row["status"] != Status.PASS)
    yield from (Heading(tr("Method")), ReportTable([], cells, [0.16, 0.14, 0.7], failing))
    yield from (Heading(tr("Map")), picture)
    hydrants = [
        [hydrant.hydrant_id, format_metres(hydrant.distance_m), LPM(hydrant.available_flow_lps)]
        for hydrant in layers["hydrants"].itertuples()
    ]
    side_by_side = zip_longest(hydrants[::2], hydrants[1::2], fillvalue=[""] * 3)
    if pairs := [left + right for left, right in side_by_side]:
        header = [tr("Hydrant"), tr("Distance"), tr("Available flow")]
        yield ReportTable(header * 2, pairs, [0.16, 0.14, 0.2] * 2)
    warnings = record["warnings"]
    if len(warnings) > _MAX_WARNINGS:
        warnings = [*warnings[:_MAX_WARNINGS], tr("The other warnings are in run.json.")]
    for heading, notes in ((tr("Warnings"), warnings), (tr("Assumptions"), record["assumptions"])):
        if notes:
            yield from (Heading(heading), Bullets([" ".join(notes)], small=True))


def _describe_verdict(status: Status, rows: list[dict[str, Any]]) -> str:
    if status is Status.PASS:
        methods = (tr(METHOD_SYMBOLOGY[row["method"]].label) for row in rows if row["status"] == Status.PASS)
        return tr("Methods that bring enough water: {methods}.", methods=", ".join(methods))
    return rows[0]["message"] if status is Status.NOT_ASSESSED else tr("None of the three brings enough.")
