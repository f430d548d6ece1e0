"""How coverage is shown in QGIS and on the web map."""

from collections.abc import Mapping

import geopandas as gpd
import shapely

from ....language import tr
from ....layers import palette, styles
from ....layers.fields import LABELS, LAYER_LABELS
from ....layers.palette import COVER_SYMBOLOGY, DRAW_SYMBOLOGY, HIGHLIGHT, STATUS_SYMBOLOGY, Symbology
from ....layers.qml import LayerStyle, MapSymbol, StyleRule, fill, line, marker
from ....layers.writing import records
from ....reports.webmap import MapOverlay, MapPoint, MapView
from ....standards.standard import Standard
from ....units import format_metres

_GAP_COLOUR = palette.TOO_FAST


def layer_styles(has_outlines: bool) -> dict[str, list[LayerStyle]]:
    """Make the QGIS styles of every layer. The buildings are drawn as outlines, or else as points."""

    def building_symbol(symbology: Symbology) -> MapSymbol:
        colour = symbology.colour
        return fill(colour, solid=True) if has_outlines else marker(symbology.shape, colour, 1.8)

    def zone_symbol(symbology: Symbology) -> MapSymbol:
        return line(styles.lighten(symbology.colour), 0.2 if symbology is STATUS_SYMBOLOGY["pass"] else 3.0)

    new, gaps = tr(LAYER_LABELS["new_hydrants"]), tr(LAYER_LABELS["gaps"])
    (hydrants,) = styles.category_styles(STATUS_SYMBOLOGY, "status", "hydrant_id", 1.4)
    proposed = StyleRule(new, marker(DRAW_SYMBOLOGY.shape, DRAW_SYMBOLOGY.colour, 2.8))
    ring = marker("circle", HIGHLIGHT, 3.0, HIGHLIGHT, hollow=True)
    retired = StyleRule(tr(LABELS["can_be_retired"]), ring, '"can_be_retired"')
    zone_statuses = {status: STATUS_SYMBOLOGY[status] for status in ("fail", "not_assessed", "pass")}
    return {
        "buildings": styles.rule_based_styles(COVER_SYMBOLOGY, building_symbol, "building_id"),
        "hydrants": [LayerStyle(hydrants.name, [*hydrants.rules, retired], hydrants.label)],
        "new_hydrants": [LayerStyle(new, [proposed], "new_hydrant_id", 10_000)],
        "gaps": [LayerStyle(gaps, [StyleRule(gaps, line(_GAP_COLOUR, 0.6))])],
        "zones": styles.rule_based_styles(zone_statuses, zone_symbol, "zone_id"),
        **styles.network_styles(),
    }


def map_view(layers: Mapping[str, gpd.GeoDataFrame], standard: Standard) -> MapView:
    """Build the web map's content: the buildings by their coverage, with the other layers as overlays."""
    buildings, hydrants = layers["buildings"], layers["hydrants"]
    new, zones = layers["new_hydrants"], layers["zones"]
    points = [
        MapPoint(
            id=row["building_id"],
            status=row["status"],
            rank=-(row["distance_m"] or 0),
            list_text="" if row["distance_m"] is None else format_metres(row["distance_m"]),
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
    pale_red, new_ids = styles.lighten(STATUS_SYMBOLOGY["fail"].colour), new["new_hydrant_id"].tolist()
    all_ids, retired_ids = hydrants["hydrant_id"].tolist(), retired["hydrant_id"].tolist()
    overlays = [
        MapOverlay(tr("Zones with too little stored water"), pale_red, short.geometry, size=14),
        MapOverlay(tr(LAYER_LABELS["gaps"]), _GAP_COLOUR, layers["gaps"].geometry, size=3),
        MapOverlay(tr(LAYER_LABELS["hydrants"]), palette.OUTLINE, hydrants.geometry, all_ids, 2),
        MapOverlay(tr(LABELS["can_be_retired"]), HIGHLIGHT, retired.geometry, retired_ids, 4),
        MapOverlay(tr(LAYER_LABELS["new_hydrants"]), DRAW_SYMBOLOGY.colour, new.geometry, new_ids, 7),
    ]
    return MapView(
        tr("Buildings against {standard}", standard=standard.title),
        COVER_SYMBOLOGY,
        meanings,
        [tr(LABELS["area_type"]), tr(LABELS["new_hydrant_id"])],
        points,
        gpd.GeoSeries(shapely.centroid(buildings.geometry.array)),
        with_summary=True,
        overlays=overlays,
    )
