"""The result of a supply plan: its layers, styles and sentences."""

import math
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np

from ....catalogue import PLAN
from ....language import N_, listing, ntr, number, tr
from ....layers import styles
from ....layers.areas import AreaSource
from ....layers.own_columns import own_columns_record
from ....layers.palette import METHOD_SYMBOLOGY, STATUS_SYMBOLOGY
from ....layers.qml import LayerStyle, StyleRule, line, marker
from ....standards.reasons import Reason
from ....standards.verdict import PASSING, Status
from ....units import LPM, format_metres, format_minutes
from ...common.result import Result, table_of
from ...review.cautions import setting_cautions
from ..analysis.plan import SupplyPlan
from ..analysis.schemes import TOLERANCE_LPS, laid_length_m
from ..options import PlanOptions
from .plan_page import FIRE_SYMBOLOGY, ROUTE_WIDTHS, plan_map, plan_page
from .relay import STATION_COLUMNS, station_rows
from .shared import describe_intake, describe_tanker, hose_warnings, supply_record

_OPTION_COLUMNS = {
    "method": "str",
    "status": "str",
    "flow_lps": "float",
    "required_flow_lps": "float",
    "hydrant_id": "object",
    "distance_m": "float",
    "hose_m": "float",
    "pumps": "Int64",
    "tankers": "Int64",
    "message": "str",
    "reason": "str",
}
_ROUTE_COLUMNS = {"method": "str", "hydrant_id": "str", "length_m": "float", "flow_lps": "float"}
_HYDRANT_COLUMNS = {
    "hydrant_id": "str",
    "status": "str",
    "available_flow_lps": "float",
    "static_pressure_m": "float",
    "message": "str",
    "reason": "object",
}
_HIGHER_GROUND = N_(
    "The terrain model puts {hydrants} up to {height} m higher than the review does. "
    "The pressure there is taken to be that much lower."
)
#: The terrain model and the review may differ by this much at a hydrant without a warning.
_LEVEL_TOLERANCE_M = 2.0
_LISTED_HYDRANTS = 6
#: A fire farther than this from every road gets a warning.
_MAX_OFF_ROAD_M = 50.0


class PlanResult(Result):
    """The best direct lay, relay and tanker shuttle for one fire, each with its verdict.

    The ``tables`` are ``options`` with a row for each method, ``hydrants`` with those near the fire, and
    ``stations`` with the relay's pumps. These are ``layers`` too, as are the ``routes`` and the network.
    ``record["counts"]`` tells how many methods have each status.
    """

    _study = PLAN
    _other_files = ("report.pdf", "report.html", "options.csv", "hydrants.csv", "stations.csv")


def plan_result(options: PlanOptions, plan: SupplyPlan) -> PlanResult:
    """Put a plan into layers, and on a report of one page."""
    review, site, listed = plan.review, plan.site, _listed_hydrants(plan)
    rows = [plan.rate(method) for method in plan.schemes]
    rows = [row | {"message": " ".join(_describe_method(plan, row))} for row in rows]
    layers, pumps_m = _layers(plan, rows, listed)
    origins = {"roads": site.roads_origin, "terrain": site.terrain.origin if site.terrain else None}
    summary = [tr("Water for a fire that needs {flow}", flow=LPM(plan.required_lps))]
    summary += [f"{tr(METHOD_SYMBOLOGY[row['method']].label)}: {row['message']}" for row in rows]
    assumptions, warnings = list(_assumptions(options, plan)), list(_warnings(plan))
    notes = {"assumptions": assumptions, "warnings": [*warnings, *_advice(plan)]}
    record = supply_record(PLAN, options, review, origins, summary=summary, **notes)
    record["epanet_version"] = review.record["epanet_version"]
    record["settings"]["crs"] = review.record["settings"]["crs"]
    statuses = [row["status"] for row in rows]
    record["counts"] = {status: statuses.count(status) for status in ("fail", "not_assessed", "pass")}
    record |= own_columns_record(review.own_columns)
    report = list(plan_page(plan, record, layers, listed, plan_map(plan, listed, pumps_m), warnings))
    tables = {name: layers[name] for name in ("options", "hydrants", "stations")}
    return PlanResult(layers, record, tables=tables, _report=report, _styles=_styles())


def _listed_hydrants(plan: SupplyPlan) -> list[int]:
    """List the hydrants that the schemes use and a few more, nearest first."""
    used = {branch.hydrant for _, branch in plan.branches}
    ranked = sorted(plan.routes_m, key=lambda hydrant: (hydrant not in used, plan.distances_m[hydrant]))
    return sorted(ranked[: max(_LISTED_HYDRANTS, len(used))], key=lambda hydrant: plan.distances_m[hydrant])


def _layers(
    plan: SupplyPlan, rows: list[dict[str, Any]], listed: list[int]
) -> tuple[dict[str, gpd.GeoDataFrame], list[Any]]:
    """Make the plan's layers. Returns them with the pumps' points in metres, for the report's map."""
    review = plan.review

    def layer(rows: list[dict[str, Any]], columns: dict[str, str], shapes_m: list[Any]) -> gpd.GeoDataFrame:
        shapes = review.extent.projection.to_model(np.array(shapes_m, dtype=object))
        return gpd.GeoDataFrame(table_of(rows, columns), geometry=gpd.GeoSeries(shapes, crs=review.crs))

    routes, routes_m, stations, pumps_m = [], [], [], []
    for method, branch in plan.branches:
        name, route_m = review.rows[branch.hydrant]["hydrant_id"], plan.routes_m[branch.hydrant]
        length_m, flow_lps = round(branch.length_m, 1), round(branch.flow_lps, 2)
        routes.append({"method": method, "hydrant_id": name, "length_m": length_m, "flow_lps": flow_lps})
        routes_m.append(route_m)
        for row in station_rows(branch.stations):
            stations.append(row | {"hydrant_id": name})
            pumps_m.append(route_m.interpolate(row["distance_m"]))
    hydrants = (
        review.layers["hydrants"]
        .iloc[listed]
        .reindex(columns=[*_HYDRANT_COLUMNS, *review.own_columns, "geometry"])
    )
    hydrants[list(_HYDRANT_COLUMNS)] = table_of(
        [_hydrant_row(plan, hydrant) for hydrant in listed], _HYDRANT_COLUMNS
    ).set_axis(hydrants.index)
    hydrants.insert(2, "distance_m", plan.distances_m[listed].round(1))
    layers = {
        "options": layer(rows, _OPTION_COLUMNS, [plan.site.point_m] * len(rows)),
        "stations": layer(stations, STATION_COLUMNS | {"hydrant_id": "str"}, pumps_m),
        "hydrants": hydrants.reset_index(drop=True),
        "routes": layer(routes, _ROUTE_COLUMNS, routes_m),
    }
    return layers | review.network_layers, pumps_m


def _hydrant_row(plan: SupplyPlan, hydrant: int) -> dict[str, Any]:
    """Give a hydrant's row in the review, with the flow that the plan counts on.

    One that the terrain model puts too high for the review's verdict to hold is not assessed.
    """
    row = {name: plan.review.rows[hydrant].get(name) for name in _HYDRANT_COLUMNS}
    flow_lps, rise_m = plan.hydrant_flows_lps[hydrant], plan.level_differences_m.get(hydrant, 0.0)
    falls_short = row["status"] in PASSING and flow_lps < plan.review.rows[hydrant]["required_flow_lps"]
    if rise_m > _LEVEL_TOLERANCE_M or (rise_m > 0 and falls_short):
        return row | {
            "status": Status.NOT_ASSESSED.value,
            "reason": Reason.DOUBTFUL_GROUND.value,
            "available_flow_lps": None,
            "static_pressure_m": None,
            "message": tr(_HIGHER_GROUND, hydrants=row["hydrant_id"], height=number(rise_m)),
        }
    return row | {"available_flow_lps": math.floor(1000 * flow_lps + 1e-6) / 1000}


def _describe_method(plan: SupplyPlan, row: dict[str, Any]) -> Iterator[str]:
    """Say what a method brings, from where, and with what equipment."""
    if row["status"] == Status.NOT_ASSESSED:
        yield tr("No assessed hydrant with water can be reached.")
        return
    if (scheme := plan.schemes[row["method"]]) is None:
        yield tr("No water arrives this way.")
        return
    hose, flow = plan.equipment.intake.hose, LPM.against(scheme.flow_lps + TOLERANCE_LPS, plan.required_lps)
    if scheme.is_over_pressure:
        yield tr("The hose would see more pressure than it is made for.")
    is_enough = scheme.flow_lps >= plan.required_lps - TOLERANCE_LPS
    text = N_("{flow} from {hydrants}.") if is_enough else N_("Only {flow} from {hydrants}.")
    yield tr(text, flow=flow, hydrants=row["hydrant_id"])
    for branch in scheme.branches:
        if lines := branch.total_lines:
            if len(scheme.branches) > 1:
                yield f"{plan.review.rows[branch.hydrant]['hydrant_id']}, {LPM(branch.flow_lps)}:"
            length = format_metres(laid_length_m(hose, branch.length_m))
            yield tr("{lines} × {length} of hose {hose}.", lines=lines, length=length, hose=hose.name)
        if branch.stations:
            yield ntr(
                "{count} pump, at {distances} m from the hydrant.",
                "{count} pumps in all, at {distances} m from the hydrant.",
                branch.pumps,
                distances=", ".join(number(station.distance_m, 0) for station in branch.stations),
            )
    if scheme.tankers:
        yield ntr(
            "{count} tanker over {distance}, with a cycle of {cycle} min.",
            "{count} tankers over {distance}, with a cycle of {cycle} min.",
            scheme.tankers,
            distance=format_metres(scheme.branches[0].length_m),
            cycle=number(scheme.cycle_s / 60),
        )


def _assumptions(options: PlanOptions, plan: SupplyPlan) -> Iterator[str]:
    site = plan.site
    if not options.fire_flow_lps and site.area_source is AreaSource.ASSUMED:
        yield tr("Area type {area} is assumed.", area=site.area.name)
    elif not options.fire_flow_lps:
        yield tr("The flow is that of area type {area}.", area=site.area.name)
    yield from _describe_levels(plan)
    yield describe_intake(plan.equipment.intake)
    yield tr(
        "Relay pumps are of class {name}. Only the nearest hydrants were tried. The water must last {time}.",
        name=plan.equipment.pump.name,
        time=format_minutes(site.area.duration_s),
    )
    yield describe_tanker(plan.equipment.tanker)
    yield from plan.review.notes


def _describe_levels(plan: SupplyPlan) -> Iterator[str]:
    """Say where the ground levels come from, and give that of the fire."""
    if plan.site.terrain:
        yield tr("Ground levels are from the terrain model.")
    else:
        yield tr(
            "Ground levels are interpolated from the model's junctions and hydrants, which can miss a crest."
        )
    if profile := next(iter(plan.profiles.values()), None):
        yield tr("The ground at the fire is at {level} m.", level=number(profile.height_m[-1]))


def _advice(plan: SupplyPlan) -> Iterator[str]:
    """Name the options that would lift the warnings. This is for whoever runs the study, and not for the page."""
    if plan.height_gap_m:
        yield tr("Give a terrain model (--terrain).")
    if not plan.site.roads:
        yield tr("Give roads (--roads).")


def _level_warnings(plan: SupplyPlan) -> Iterator[str]:
    """Name the hydrants at which the terrain model and the review disagree."""
    lower = N_(
        "The terrain model puts {hydrants} up to {height} m lower than the review does. "
        "No pressure is added for that. Check that both use the same height system."
    )
    for text, sign in ((_HIGHER_GROUND, 1), (lower, -1)):
        differences_m = {
            plan.review.rows[hydrant]["hydrant_id"]: sign * difference_m
            for hydrant, difference_m in plan.level_differences_m.items()
            if sign * difference_m > _LEVEL_TOLERANCE_M
        }
        if differences_m:
            yield tr(
                text, hydrants=listing(list(differences_m), 4), height=number(max(differences_m.values()))
            )


def _warnings(plan: SupplyPlan) -> Iterator[str]:
    yield from _level_warnings(plan)
    yield from setting_cautions(plan.review)
    yield from hose_warnings(plan.hose_loads())
    if plan.lacks_model:
        yield plan.review.missing_model_warning
    yield from plan.site.road_warnings
    if streets := plan.site.streets:
        off_road_m = streets.lines_m.query_nearest(plan.site.point_m, return_distance=True)[1][0]
        if off_road_m > _MAX_OFF_ROAD_M:
            text = N_("The fire is {distance} from the nearest road. A tanker may not get that far.")
            yield tr(text, distance=format_metres(off_road_m))
    if plan.height_gap_m:
        text = N_("The nearest known height is {distance} from the fire.")
        yield tr(text, distance=format_metres(plan.height_gap_m))
    if not plan.site.roads:
        yield tr("The routes are straight lines, and real ones are longer.")
    yield from plan.review.warnings


def _styles() -> dict[str, list[LayerStyle]]:
    fire, pump = tr(FIRE_SYMBOLOGY.label), tr("Pump")
    fire_marker = marker("star", FIRE_SYMBOLOGY.colour, 7)
    pump_marker = marker("diamond", METHOD_SYMBOLOGY["relay"].colour, 4)
    routes = []
    for method, symbology in METHOD_SYMBOLOGY.items():
        symbol = line(symbology.colour, ROUTE_WIDTHS[method])
        routes.append(StyleRule(tr(symbology.label), symbol, f"\"method\" = '{method}'"))
    return {
        "options": [LayerStyle(fire, [StyleRule(fire, fire_marker)])],
        "stations": [LayerStyle(pump, [StyleRule(pump, pump_marker)])],
        "hydrants": styles.category_styles(STATUS_SYMBOLOGY, "status", "hydrant_id"),
        "routes": [LayerStyle(tr("Method"), routes)],
        **styles.network_styles(),
    }
