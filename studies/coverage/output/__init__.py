"""The result of a coverage study: its layers, summary and record."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ....catalogue import COVERAGE
from ....language import N_, ntr, number, tr
from ....layers.areas import AreaSource
from ....layers.own_columns import own_columns_record
from ....layers.palette import COVER_SYMBOLOGY, STATUS_SYMBOLOGY
from ....standards.formatting import format_marked, threshold_label
from ....units import format_metres
from ...common.record import run_record
from ...common.result import Result, table_of
from ...review.analysis.groups import MAX_NEIGHBOURS
from ..analysis import CoverageAnalysis
from ..analysis.judging import Coverage
from ..analysis.problem import CoverageProblem
from ..options import CoverageOptions
from .messages import describe_building, describe_zone
from .styles import layer_styles, map_view

_BUILDING_COLUMNS = {
    "building_id": "str",
    "status": "str",
    "hydrant_id": "object",
    "distance_m": "float",
    "distance_kind": "str",
    "area_type": "object",
    "area_source": "str",
    "required_flow_lps": "float",
    "available_flow_lps": "float",
    "group_ids": "object",
    "new_hydrant_id": "object",
    "message": "str",
    "reason": "str",
}
_NEW_HYDRANT_COLUMNS = {
    "new_hydrant_id": "str",
    "node_id": "str",
    "available_flow_lps": "float",
    "buildings": "int",
    "message": "str",
}
_ZONE_COLUMNS = {
    "zone_id": "str",
    "status": "str",
    "stored_m3": "float",
    "upstream_m3": "float",
    "required_m3": "float",
    "area_type": "str",
    "tank_ids": "object",
    "buildings": "int",
    "message": "str",
    "reason": "str",
}


class CoverageResult(Result):
    """Every building's coverage, with what the hydrants lack and what they can spare.

    The ``tables`` are ``buildings`` with each verdict, ``hydrants`` with those that can be retired,
    ``new_hydrants`` with the proposed ones, and ``zones`` with the stored water. These are ``layers`` too, as are
    the ``gaps`` in the spacing and the network. ``record["counts"]`` tells how many buildings have each status.
    """

    _study = COVERAGE
    _other_files = ("map.html", "buildings.csv", "hydrants.csv", "new_hydrants.csv", "zones.csv")


def build_result(options: CoverageOptions, analysis: CoverageAnalysis) -> CoverageResult:
    """Put an analysis into layers, with their styles and the record of the run."""
    problem, review, standard = analysis.problem, analysis.problem.review, analysis.problem.review.standard
    has_outlines = bool((shapely.get_dimensions(problem.buildings.shapes) != 0).all())
    layers = _layers(analysis, has_outlines)
    tally = Counter(verdict.status for verdict in analysis.verdicts)
    counts = {status: tally[Coverage(status)] for status in COVER_SYMBOLOGY}
    crs, read_settings = review.record["settings"]["crs"], problem.buildings.read_settings
    record = run_record(
        COVERAGE,
        standard,
        inputs=problem.origins,
        settings=options.as_entered | {"crs": crs, "reach_m": problem.reach_m, "buildings": read_settings},
        summary=list(_summary(analysis, counts, layers)),
        assumptions=[*_assumptions(analysis), *review.notes, *review.record["assumptions"]],
        warnings=[*problem.warnings, *review.warnings],
        epanet_version=review.record["epanet_version"],
    )
    return CoverageResult(
        layers,
        record
        | {"counts": counts, "thresholds": list(_thresholds(problem)), "review_sha256": review.basis_sha256}
        | own_columns_record(review.own_columns),
        tables={name: layers[name] for name in ("buildings", "hydrants", "new_hydrants", "zones")},
        _styles=layer_styles(has_outlines),
        _map_view=partial(map_view, layers, standard),
        _standard=standard,
    )


def _layers(analysis: CoverageAnalysis, has_outlines: bool) -> dict[str, gpd.GeoDataFrame]:
    review, shapes = analysis.problem.review, analysis.problem.buildings.shapes

    def layer(table: pd.DataFrame, shapes: Any) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes, crs=review.crs))

    served = Counter(hydrant for verdict in analysis.verdicts for hydrant in verdict.hydrants)
    columns = [
        "hydrant_id",
        "status",
        "available_flow_lps",
        "message",
        "reason",
        *review.own_columns,
        "geometry",
    ]
    hydrants = review.layers["hydrants"].reindex(columns=columns)
    hydrants.insert(3, "buildings", [served[index] for index in range(len(hydrants))])
    hydrants.insert(4, "can_be_retired", [index in analysis.retirable for index in range(len(hydrants))])
    buildings = table_of(list(_building_rows(analysis)), _BUILDING_COLUMNS)
    new_hydrants = table_of(list(_new_hydrant_rows(analysis)), _NEW_HYDRANT_COLUMNS)
    gaps = pd.DataFrame({"length_m": shapely.length(analysis.gaps_m).round(1)})
    zones = table_of(list(_zone_rows(analysis)), _ZONE_COLUMNS)
    return {
        "buildings": layer(buildings, shapes if has_outlines else shapely.centroid(shapes)),
        "hydrants": hydrants,
        "new_hydrants": layer(new_hydrants, analysis.proposals.points),
        "gaps": layer(gaps, review.extent.projection.to_model(analysis.gaps_m)),
        "zones": layer(zones, [zone.pipes for zone in analysis.zones]),
        **review.network_layers,
    }


def _building_rows(analysis: CoverageAnalysis) -> Iterator[dict[str, Any]]:
    problem = analysis.problem
    for building, (verdict, area) in enumerate(zip(analysis.verdicts, problem.areas, strict=True)):
        names = [problem.review.rows[hydrant]["hydrant_id"] for hydrant in verdict.hydrants]
        yield {
            "building_id": problem.buildings.ids[building],
            "status": verdict.status.value,
            "hydrant_id": names[0] if names else None,
            "distance_m": round(verdict.distance_m, 1),
            "distance_kind": "road" if problem.roads else "straight_line",
            "area_type": area.name if area else problem.buildings.area_types[building] or None,
            "area_source": problem.area_sources[building].value,
            "required_flow_lps": round(verdict.required_lps(area), 3) if area else None,
            "available_flow_lps": None if math.isnan(verdict.flow_lps) else round(verdict.flow_lps, 3),
            "group_ids": ", ".join(names) if len(names) > 1 else None,
            "new_hydrant_id": analysis.proposals.new_hydrant_of.get(building),
            "message": " ".join(describe_building(problem, building, verdict)),
            "reason": verdict.reason.value,
        }


def _new_hydrant_rows(analysis: CoverageAnalysis) -> Iterator[dict[str, Any]]:
    for row in analysis.proposals.rows:
        message = ntr(
            "A hydrant here would give {flow} and cover {count} building.",
            "A hydrant here would give {flow} and cover {count} buildings.",
            row["buildings"],
            flow=analysis.problem.review.standard.flow.against(row["available_flow_lps"], 0),
        )
        yield row | {"message": message}


def _zone_rows(analysis: CoverageAnalysis) -> Iterator[dict[str, Any]]:
    for rank, zone in enumerate(analysis.zones, start=1):
        status, reason = zone.verdict
        yield {
            "zone_id": f"Z{rank}",
            "status": status.value,
            "stored_m3": round(zone.stored_m3, 1),
            "upstream_m3": round(zone.upstream_m3, 1),
            "required_m3": zone.required_m3,
            "area_type": zone.area.name,
            "tank_ids": ", ".join(zone.tank_ids) or None,
            "buildings": zone.buildings,
            "message": " ".join(describe_zone(zone)),
            "reason": reason.value,
        }


def _summary(
    analysis: CoverageAnalysis, counts: dict[str, int], layers: dict[str, gpd.GeoDataFrame]
) -> Iterator[str]:
    problem, proposals, standard = analysis.problem, analysis.proposals, analysis.problem.review.standard
    yield ntr(
        "{count} building in {file} against {standard}",
        "{count} buildings in {file} against {standard}",
        len(problem.areas),
        file=problem.buildings.origin.name,
        standard=standard.title,
    )
    yield from (f"{tr(COVER_SYMBOLOGY[status].label)}: {count}" for status, count in counts.items())
    count = len(analysis.retirable)
    yield ntr("{count} hydrant could be retired.", "{count} hydrants could be retired together.", count)
    if counts[Coverage.UNCOVERED] and proposals.candidates is not None:
        line = ntr(
            "{count} new hydrant would cover {covered} of the uncovered buildings.",
            "{count} new hydrants would cover {covered} of the uncovered buildings.",
            len(proposals.rows),
            covered=len(proposals.new_hydrant_of),
        )
        if left := counts[Coverage.UNCOVERED] - len(proposals.new_hydrant_of):
            line += " " + tr("No place on the mains will do for the other {left}.", left=left)
        yield line
    if standard.limit("hydrant_spacing") is not None:
        length = number(layers["gaps"]["length_m"].sum() / 1000, 2)
        yield tr("The gaps in the hydrants' spacing add up to {length} km of mains.", length=length)
    for zone in layers["zones"].itertuples():
        yield f"{tr('Zone')} {zone.zone_id}: {tr(STATUS_SYMBOLOGY[zone.status].label)}. {zone.message}"


def _thresholds(problem: CoverageProblem) -> Iterator[tuple[str, str]]:
    """Yield the label and the value of each threshold that the buildings were judged by, for the legend."""
    standard, used = problem.review.standard, {area.name for area in problem.areas if area}
    for area in (area for name, area in standard.areas.items() if name in used):
        key = "total_flow" if "total_flow" in area.thresholds else "hydrant_flow"
        label = f"{area.name} {tr(area.description)}".strip()
        yield label, format_marked(standard, key, area.thresholds[key])
        if area.alternative:
            fill_lps, reach_m = area.alternative
            yield f"{area.name} {tr('by tankers')}", f"{standard.flow(fill_lps)}, {format_metres(reach_m)}"
    if (reach := standard.limits.get("reach")) and reach.value == problem.reach_m:
        yield threshold_label("reach"), format_marked(standard, "reach", reach)
    else:
        yield threshold_label("reach"), format_metres(problem.reach_m)
    if spacing := standard.limits.get("hydrant_spacing"):
        yield threshold_label("hydrant_spacing"), format_marked(standard, "hydrant_spacing", spacing)


def _assumptions(analysis: CoverageAnalysis) -> Iterator[str]:
    problem, proposals, standard = analysis.problem, analysis.proposals, analysis.problem.review.standard
    if problem.roads:
        yield tr(
            "Distances run along the roads, and straight to a road from a hydrant and from a building's nearest wall."
        )
    else:
        yield tr(
            "Distances are straight lines to a building's nearest wall. A hose needs more: give roads (--roads)."
        )
    if (reach := standard.limits.get("reach")) and reach.assumed and reach.value == problem.reach_m:
        yield f"{tr(reach.source)}: {threshold_label('reach')} {format_metres(problem.reach_m)}."
    if count := problem.area_sources.count(AreaSource.ASSUMED):
        yield ntr(
            "{count} building has no area type, and is assumed to be {area}.",
            "{count} buildings have no area type, and are assumed to be {area}.",
            count,
            area=standard.default_area,
        )
    if any(area and area.total_lps > area.required_lps for area in problem.areas):
        text = N_("A larger total may come from up to {count} hydrants within reach, solved together.")
        yield tr(text, count=1 + MAX_NEIGHBOURS)
    if any(area and area.alternative for area in problem.areas):
        yield tr("The alternative system needs a fire service with tankers, and its consent.")
    yield tr(
        "Retiring looks at these buildings alone: not at the spacing, flushing or a spare for a broken hydrant."
    )
    if proposals.candidates and proposals.is_proven_fewest:
        yield ntr(
            "The new hydrants are the fewest possible with {count} place on the mains to choose from.",
            "The new hydrants are the fewest possible with {count} places on the mains to choose from.",
            proposals.candidates,
        )
    elif proposals.candidates:  # there are always several, or the choice would have been proven
        text = N_("The new hydrants are chosen among {count} places on the mains. Fewer may do.")
        yield tr(text, count=proposals.candidates)
    yield tr(
        "Stored water is what the tanks hold at the review's time, high enough to give the least pressure."
    )
