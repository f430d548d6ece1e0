"""The result of covering the buildings."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...catalogue import COVERAGE
from ...files import Origin
from ...language import number, tr
from ...layers import styles
from ...layers.areas import AreaSource
from ...layers.palette import COVER_SYMBOLOGY, STATUS_SYMBOLOGY
from ...standards.listing import label, marked_amount
from ...units import metres
from ..bundle import Bundle, table_of
from ..result import record_of
from ..review.analysis.groups import MOST_NEIGHBOURS
from . import looks, zones
from .gaps import spacing_gaps
from .judging import Cover, Finding
from .proposals import Proposals
from .scene import Scene

_BUILDINGS = {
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
_NEW_HYDRANTS = {
    "new_hydrant_id": "str",
    "node_id": "str",
    "available_flow_lps": "float",
    "buildings": "int",
    "message": "str",
}


class CoverageResult(Bundle):
    """The layers are ``buildings``, ``hydrants``, ``new_hydrants``, ``gaps``, ``zones`` and the network's."""

    _study = COVERAGE
    _other_files = ("map.html", "buildings.csv", "hydrants.csv", "new_hydrants.csv", "zones.csv")


def assemble(
    scene: Scene,
    findings: list[Finding],
    retired: set[int],
    proposals: Proposals,
    inputs: dict[str, Origin | None],
    settings: dict[str, Any],
    warnings: list[str],
) -> CoverageResult:
    review, standard = scene.review, scene.review.standard

    def layer(table: pd.DataFrame, shapes: Any) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes, crs=review.crs))

    shapes = scene.buildings.shapes
    has_outlines = bool((shapely.get_dimensions(shapes) != 0).all())
    spacing_m = standard.limit("hydrant_spacing")
    gaps_m = np.array([], dtype=object) if spacing_m is None else spacing_gaps(scene, spacing_m)
    zone_rows, zone_lines = zones.find_zones(scene)
    layers = {
        "buildings": layer(
            table_of(list(_rows(scene, findings, proposals)), _BUILDINGS),
            shapes if has_outlines else shapely.centroid(shapes),
        ),
        "hydrants": _hydrants(scene, findings, retired),
        "new_hydrants": layer(table_of(proposals.rows, _NEW_HYDRANTS), proposals.points),
        "gaps": layer(
            pd.DataFrame({"length_m": shapely.length(gaps_m).round(1)}), review.frame.projection.back(gaps_m)
        ),
        "zones": layer(table_of(zone_rows, zones.COLUMNS), zone_lines),
        **review.network_layers,
    }

    found = Counter(finding.status for finding in findings)
    counts = {status: found[Cover(status)] for status in COVER_SYMBOLOGY}
    record = record_of(
        COVERAGE,
        standard,
        inputs=inputs,
        settings=settings
        | {
            "crs": review.record["settings"]["crs"],
            "reach_m": scene.reach_m,
            "buildings": scene.buildings.read_as,
        },
        summary=list(_summary(scene, counts, proposals, layers)),
        assumptions=[*_assumptions(scene, proposals), *review.notes, *review.record["assumptions"]],
        warnings=[*warnings, *review.warnings],
        epanet_version=review.record["epanet_version"],
    )
    record |= {"counts": counts, "thresholds": list(_thresholds(scene))}
    return CoverageResult(
        layers,
        record,
        tables={name: layers[name] for name in ("buildings", "hydrants", "new_hydrants", "zones")},
        _styles=looks.layer_styles(has_outlines) | styles.network_styles(),
        _map=(looks.map_view(layers, standard), standard),
    )


def _hydrants(scene: Scene, findings: list[Finding], retired: set[int]) -> gpd.GeoDataFrame:
    serves = Counter(hydrant for finding in findings for hydrant in finding.hydrants)
    columns = ["hydrant_id", "status", "available_flow_lps", "message", "reason", "geometry"]
    hydrants = scene.review.layers["hydrants"].reindex(columns=columns)
    hydrants.insert(3, "buildings", [serves[place] for place in range(len(hydrants))])
    hydrants.insert(4, "can_be_retired", [place in retired for place in range(len(hydrants))])
    return hydrants


def _summary(
    scene: Scene, counts: dict[str, int], proposals: Proposals, layers: dict[str, gpd.GeoDataFrame]
) -> Iterator[str]:
    standard = scene.review.standard
    yield tr(
        "Buildings in {file} against {standard}: {count}",
        file=scene.buildings.origin.name,
        standard=standard.title,
        count=len(scene.areas),
    )
    yield from (f"{tr(COVER_SYMBOLOGY[status].label)}: {count}" for status, count in counts.items())
    retired = int(layers["hydrants"]["can_be_retired"].sum())
    yield tr("Hydrants that could be retired together: {count}", count=retired)
    if counts[Cover.UNCOVERED] and proposals.tried is not None:
        yield tr(
            "New hydrants: {count}, for {covered} of the uncovered buildings. "
            "No place on the mains will do for the other {left}.",
            count=len(proposals.rows),
            covered=len(proposals.covers),
            left=counts[Cover.UNCOVERED] - len(proposals.covers),
        )
    if standard.limit("hydrant_spacing") is not None:
        length = number(layers["gaps"]["length_m"].sum() / 1000, 2)
        yield tr("Mains in gaps of the spacing: {length} km", length=length)
    for zone in layers["zones"].itertuples():
        yield f"{tr('Zone')} {zone.zone_id}: {tr(STATUS_SYMBOLOGY[zone.status].label)}. {zone.message}"


def _rows(scene: Scene, findings: list[Finding], proposals: Proposals) -> Iterator[dict[str, Any]]:
    names = [row["hydrant_id"] for row in scene.review.rows]
    for place, (finding, area) in enumerate(zip(findings, scene.areas, strict=True)):
        needed = area and max(area.total_lps, area.required_lps)
        if area and area.alternative and finding.status is Cover.ALTERNATIVE:
            needed = area.alternative[0]
        yield {
            "building_id": scene.buildings.ids[place],
            "status": finding.status.value,
            "hydrant_id": names[finding.hydrants[0]] if finding.hydrants else None,
            "distance_m": round(finding.distance_m, 1),
            "distance_kind": "road" if scene.roads else "straight_line",
            "area_type": area.name if area else scene.buildings.area_types[place] or None,
            "area_source": scene.area_sources[place].value,
            "required_flow_lps": needed and round(needed, 3),
            "available_flow_lps": None if math.isnan(finding.flow_lps) else round(finding.flow_lps, 3),
            "group_ids": ", ".join(names[one] for one in finding.hydrants) if finding.hydrants[1:] else None,
            "new_hydrant_id": proposals.covers.get(place),
            "message": finding.message,
            "reason": finding.reason.value,
        }


def _thresholds(scene: Scene) -> Iterator[tuple[str, str]]:
    standard = scene.review.standard
    used = {area.name for area in scene.areas if area}
    for area in (area for name, area in standard.areas.items() if name in used):
        key = "total_flow" if "total_flow" in area.figures else "hydrant_flow"
        yield f"{area.name} {tr(area.description)}".strip(), marked_amount(standard, key, area.figures[key])
        if area.alternative:
            yield (
                f"{area.name} {tr('by tankers')}",
                f"{standard.flow(area.alternative[0])}, {metres(area.alternative[1])}",
            )
    own = standard.limits.get("reach")
    yield (
        label("reach"),
        marked_amount(standard, "reach", own)
        if own and own.value == scene.reach_m
        else metres(scene.reach_m),
    )
    if spacing := standard.limits.get("hydrant_spacing"):
        yield label("hydrant_spacing"), marked_amount(standard, "hydrant_spacing", spacing)


def _assumptions(scene: Scene, proposals: Proposals) -> Iterator[str]:
    standard = scene.review.standard
    if scene.roads:
        yield tr(
            "Distances run along the roads, and straight to a road from a hydrant and from a building's nearest wall."
        )
    else:
        yield tr(
            "Distances are straight lines to a building's nearest wall. A hose needs more: give roads (--roads)."
        )
    if (reach := standard.limits.get("reach")) and reach.assumed and reach.value == scene.reach_m:
        yield f"{tr(reach.source)}: {label('reach')} {metres(scene.reach_m)}."
    if count := sum(source is AreaSource.ASSUMED for source in scene.area_sources):
        yield tr(
            "Buildings without an area type, assumed to be {area}: {count}.",
            area=standard.default_area,
            count=count,
        )
    if any(area and area.total_lps > area.required_lps for area in scene.areas):
        yield tr(
            "A larger total may come from up to {count} hydrants within reach, solved together.",
            count=1 + MOST_NEIGHBOURS,
        )
    if any(area and area.alternative for area in scene.areas):
        yield tr("The alternative system needs a fire service with tankers, and its consent.")
    yield tr(
        "Retiring looks at these buildings alone: not at the spacing, flushing or a spare for a broken hydrant."
    )
    if proposals.tried:
        yield (
            tr("The new hydrants are the fewest among {count} places on the mains.", count=proposals.tried)
            if proposals.is_fewest
            else tr(
                "The new hydrants are chosen among {count} places on the mains. Fewer may do.",
                count=proposals.tried,
            )
        )
    yield tr(
        "Stored water is what the tanks hold at the review's time, high enough to give the least pressure."
    )
