"""The report of a supply plan: the fire service's pre-plan, on one page."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ....language import N_, number, tr
from ....layers.palette import FACILITY, METHOD_SYMBOLOGY, STATUS_SYMBOLOGY, Symbology
from ....reports.blocks import Banner, Block, Bullets, Heading, Picture, ReportTable, Title
from ....reports.charts import ChartSeries
from ....reports.maps import MapSheet
from ....reports.places import position_text
from ....standards.verdict import Status
from ....units import LPM, format_metres
from ...common.output.input_table import input_blocks
from ...common.output.paired_units import PairedUnit
from ...common.record import issue_date
from ..analysis.plan import SupplyPlan

FIRE_SYMBOLOGY = Symbology(N_("Fire"), "#d7191c", "triangle")
ROUTE_WIDTHS = {"direct": 0.6, "relay": 1.4, "shuttle": 2.4}  # so that routes on one road all show
_MAX_WARNINGS = 5
_MAP_HEIGHT = 215
#: How far from its hydrant a label can reach, in points.
_LABEL_REACH = 45
#: An option of the command in brackets, which means nothing to the crew that reads the page.
_OPTION = re.compile(r" \(--[a-z][^()]*\)")


def plan_map(plan: SupplyPlan, listed: list[int], pumps_m: list[Any]) -> Picture:
    """Draw the fire, the ``listed`` hydrants, the routes and the pumps, over the streets or else the mains."""
    review, site = plan.review, plan.site
    fire_mark = ChartSeries(tr(FIRE_SYMBOLOGY.label), FIRE_SYMBOLOGY.colour, (), FIRE_SYMBOLOGY.shape)
    pump_mark = ChartSeries(tr("Pump"), METHOD_SYMBOLOGY["relay"].colour, (), "diamond")
    hydrant_mark = ChartSeries(tr("Hydrant"), FACILITY, (), "circle")
    methods = [ChartSeries(tr(method.label), method.colour, ()) for method in METHOD_SYMBOLOGY.values()]
    points = review.in_metres("hydrants")[listed]
    routes = [(method, plan.routes_m[branch.hydrant]) for method, branch in plan.branches]
    shown_xy = shapely.get_coordinates([site.point_m, *points, *(route for _, route in routes)])
    page = MapSheet.around(shown_xy, 100, [fire_mark, hydrant_mark, pump_mark, *methods], _MAP_HEIGHT)
    page.streets(site.streets)
    if site.streets is None:
        mains = review.in_metres("pipes")
        page.line(mains[shapely.intersects(mains, page.window)], "#c9ced4", 2.5)
    for method, route in reversed(routes):
        page.line(route, METHOD_SYMBOLOGY[method].colour, 2.6 * ROUTE_WIDTHS[method])
        # A hydrant's id could not be read on top of the route that starts there.
        start = shapely.line_interpolate_point(route, np.arange(0, _LABEL_REACH, 3) / page.scale)
        page.keep_clear(shapely.get_coordinates(start), 3)
    page.marks(pump_mark, shapely.get_coordinates(pumps_m), 6)
    page.marks(hydrant_mark, shapely.get_coordinates(points), 3)
    page.marks(fire_mark, shapely.get_coordinates(site.point_m), 6)
    for hydrant, xy in zip(listed, shapely.get_coordinates(points), strict=True):
        page.label(xy, review.rows[hydrant]["hydrant_id"])
    return Picture(page.finish(shows_north=review.extent.crs is not None), tr("Map"))


def plan_page(
    plan: SupplyPlan,
    record: dict[str, Any],
    layers: dict[str, gpd.GeoDataFrame],
    listed: list[int],
    picture: Picture,
    warnings: list[str],
) -> Iterator[Block]:
    """Yield the blocks of the page, with the ``listed`` hydrants and the ``warnings`` that a crew needs."""
    rows, status = layers["options"].to_dict("records"), plan.status
    position = position_text(layers["options"].geometry.iloc[0].coords[0], plan.review.extent.crs)
    yield Title(tr("Pre-plan for fire water"), f"{position} · {issue_date(record).isoformat()}")
    yield Banner(record["summary"][0], STATUS_SYMBOLOGY[status].colour, [_describe_verdict(status, rows)])
    cells = [
        [tr(METHOD_SYMBOLOGY[row["method"]].label), tr(STATUS_SYMBOLOGY[row["status"]].label), row["message"]]
        for row in rows
    ]
    failing = frozenset(index for index, row in enumerate(rows) if row["status"] != Status.PASS)
    yield from (Heading(tr("Method")), ReportTable([], cells, [0.16, 0.14, 0.7], failing))
    yield picture
    hydrants = [
        _hydrant_cells(plan, *pair)
        for pair in zip(listed, layers["hydrants"]["available_flow_lps"], strict=True)
    ]
    side_by_side = zip_longest(hydrants[::2], hydrants[1::2], fillvalue=[""] * 4)
    if pairs := [left + right for left, right in side_by_side]:
        header = [tr("Hydrant"), tr("Distance"), tr("Rise to the fire"), tr("Available flow")]
        yield ReportTable(
            header * 2, pairs, [0.12, 0.11, 0.13, 0.14] * 2, number_columns=frozenset((1, 2, 3, 5, 6, 7))
        )
    if len(warnings) > _MAX_WARNINGS:
        warnings = [*warnings[:_MAX_WARNINGS], tr("The other warnings are in run.json.")]
    for heading, notes in ((tr("Warnings"), warnings), (tr("Assumptions"), record["assumptions"])):
        if notes:
            yield from (Heading(heading), Bullets([_OPTION.sub("", " ".join(notes))], small=True))
    yield from input_blocks(record)


def _hydrant_cells(plan: SupplyPlan, hydrant: int, flow_lps: float) -> list[str]:
    row, profile = plan.review.rows[hydrant], plan.profiles.get(hydrant)
    rise = f"{number(profile.height_m[-1] - profile.height_m[0], 0)} m" if profile else ""
    flow = tr("Uncertain") if np.isnan(flow_lps) else PairedUnit(LPM).rounded_down(flow_lps)
    return [row["hydrant_id"], format_metres(plan.distances_m[hydrant]), rise, flow]


def _describe_verdict(status: Status, rows: list[dict[str, Any]]) -> str:
    if status is Status.PASS:
        methods = (tr(METHOD_SYMBOLOGY[row["method"]].label) for row in rows if row["status"] == Status.PASS)
        return tr("Methods that bring enough water: {methods}.", methods=", ".join(methods))
    return rows[0]["message"] if status is Status.NOT_ASSESSED else tr("None of the three brings enough.")
