"""Coverage in QGIS and on the web map."""

from __future__ import annotations

from collections.abc import Mapping

import geopandas as gpd
import shapely

from ...language import tr
from ...layers import styles
from ...layers.fields import LABELS, LAYER_LABELS
from ...layers.palette import (
    COVER_SYMBOLOGY,
    DRAW_LOOK,
    HIGHLIGHT,
    OUTLINE,
    STATUS_SYMBOLOGY,
    TOO_FAST,
    Symbology,
)
from ...layers.qml import Rule, Style, Symbol, fill, line, marker
from ...layers.writing import records
from ...reports.webmap import Overlay, Spot, View
from ...standards.standard import Standard
from ...units import metres


def layer_styles(has_outlines: bool) -> dict[str, list[Style]]:
    def symbol(look: Symbology) -> Symbol:
        return fill(look.colour, solid=True) if has_outlines else marker(look.shape, look.colour, 1.8)

    new = tr(LAYER_LABELS["new_hydrants"])
    (hydrants,) = styles.category_styles(STATUS_SYMBOLOGY, "status", "hydrant_id", 1.4)
    retired = Rule(
        tr(LABELS["can_be_retired"]),
        marker("circle", HIGHLIGHT, 3.0, HIGHLIGHT, hollow=True),
        '"can_be_retired"',
    )
    return {
        "buildings": styles.ruled_styles(COVER_SYMBOLOGY, symbol, "building_id"),
        "hydrants": [Style(hydrants.name, [*hydrants.rules, retired], hydrants.label)],
        "new_hydrants": [
            Style(new, [Rule(new, marker(DRAW_LOOK.shape, DRAW_LOOK.colour, 2.8))], "new_hydrant_id", 10_000)
        ],
        "gaps": [Style(tr(LAYER_LABELS["gaps"]), [Rule(tr(LAYER_LABELS["gaps"]), line(TOO_FAST, 0.6))])],
        "zones": styles.ruled_styles(
            {status: STATUS_SYMBOLOGY[status] for status in ("fail", "not_assessed", "pass")},
            lambda look: line(styles.lighten(look.colour), 0.2 if look is STATUS_SYMBOLOGY["pass"] else 3.0),
            "zone_id",
        ),
    }


def map_view(layers: Mapping[str, gpd.GeoDataFrame], standard: Standard) -> View:
    buildings, hydrants, new, zones = (
        layers[name] for name in ("buildings", "hydrants", "new_hydrants", "zones")
    )
    spots = [
        Spot(
            id=row["building_id"],
            status=row["status"],
            rank=-(row["distance_m"] or 0),
            brief="" if row["distance_m"] is None else metres(row["distance_m"]),
            message=row["message"],
            figures=[row["area_type"], row["new_hydrant_id"]],
        )
        for row in records(buildings)
    ]
    meanings = {
        "uncovered": tr("see its reason"),
        "not_assessed": tr("see its reason"),
        "alternative": tr("by tankers"),
        "conventional": tr("a hydrant within reach"),
    }
    short, retired = zones[zones["status"] == "fail"], hydrants[hydrants["can_be_retired"]]
    overlays = [
        Overlay(
            tr("Zones with too little stored water"),
            styles.lighten(STATUS_SYMBOLOGY["fail"].colour),
            short.geometry,
            size=14,
        ),
        Overlay(tr(LAYER_LABELS["gaps"]), TOO_FAST, layers["gaps"].geometry, size=3),
        Overlay(tr(LAYER_LABELS["hydrants"]), OUTLINE, hydrants.geometry, hydrants["hydrant_id"].tolist(), 2),
        Overlay(tr(LABELS["can_be_retired"]), HIGHLIGHT, retired.geometry, retired["hydrant_id"].tolist(), 4),
        Overlay(
            tr(LAYER_LABELS["new_hydrants"]),
            DRAW_LOOK.colour,
            new.geometry,
            new["new_hydrant_id"].tolist(),
            7,
        ),
    ]
    return View(
        tr("Buildings against {standard}", standard=standard.title),
        COVER_SYMBOLOGY,
        meanings,
        [tr(LABELS["area_type"]), tr(LABELS["new_hydrant_id"])],
        spots,
        gpd.GeoSeries(shapely.centroid(buildings.geometry.array)),
        with_summary=True,
        overlays=overlays,
    )
