"""A QGIS layer as a file that the engine can read."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProcessingFeatureSource
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from .. import compat


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if not crs.toProj():  # none, or GeoPackage's stand-in for none
        return ""
    return crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt(compat.WKT)


def json_value(value: Any) -> Any:
    """Return an attribute as JSON holds it: dates and times as ISO text, and None for every kind of null."""
    value = compat.plain(value)
    if isinstance(value, (QDate, QDateTime, QTime)):
        # A date and time keeps its own offset from UTC, so that the day is the one that the layer holds.
        return value.toString(Qt.DateFormat.ISODate) if value.isValid() else None
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, (list, dict)):
        return json.dumps(value, default=json_value, ensure_ascii=False) if value else None
    return None if isinstance(value, (QByteArray, bytes)) else str(value)  # a photograph says nothing here


def export_layer(source: QgsProcessingFeatureSource, folder: Path) -> Path:
    """Write any layer or selection as GeoJSON, named after the layer so that messages are too."""
    names = source.fields().names()
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(names, map(json_value, feature.attributes()))),
            "geometry": json.loads(feature.geometry().asJson()) if feature.hasGeometry() else None,
        }
        for feature in source.getFeatures(QgsFeatureRequest(), compat.UNCHECKED_GEOMETRY)
    ]
    crs = {"type": "name", "properties": {"name": crs_text(source.sourceCrs())}}
    folder.mkdir()
    name = re.sub(r"[^\w -]", "_", source.sourceName())[:60] or folder.name
    if re.fullmatch(r"(?i)(CON|PRN|AUX|NUL|COM\d|LPT\d) *", name):  # Windows's names for devices
        name += "_"
    path = folder / f"{name}.geojson"
    path.write_text(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), encoding="utf-8"
    )
    return path
