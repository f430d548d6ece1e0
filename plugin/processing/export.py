"""The handing of a QGIS layer to the engine, as the layer's own file or as an export."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from .. import compat
from .stored_values import StoredValues, typed_file


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Write a CRS as its EPSG or ESRI code, or else as WKT. No CRS gives ""."""
    if not crs.toProj():  # there is no CRS, or only GeoPackage's stand-in for none
        return ""
    return crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt(compat.WKT)


def json_value(value: Any) -> Any:
    """Return an attribute as JSON holds it: dates and times as ISO text, and None for every kind of null."""
    value = compat.null_to_none(value)
    if isinstance(value, (QDate, QDateTime, QTime)):
        # It is not moved to another time zone, so the day is the one that QGIS shows.
        return value.toString(Qt.DateFormat.ISODate) if value.isValid() else None
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, (list, dict)):
        return json.dumps(value, default=json_value, ensure_ascii=False) if value else None
    if isinstance(value, (QByteArray, bytes)):
        return "(binary)" if len(value) else None  # an empty status would mean "in service"
    return str(value)


def file_of(layer: QgsVectorLayer, feature_count: int) -> tuple[Path, str] | None:
    """Return the file and the layer's name in it, if the engine would find there just what QGIS shows.

    The file is better than an export, since the record of the run can then name it.
    """
    provider = layer.dataProvider()
    path, options = typed_file(layer), layer.source().split("|")[1:]
    is_as_stored = (
        not layer.subsetString()
        and not layer.isModified()
        and layer.crs() == provider.crs()
        and layer.fields().names() == provider.fields().names()
        and feature_count == layer.featureCount()
        and all(option.startswith("layername=") for option in options)
    )
    if path is None or not is_as_stored:
        return None
    if path.suffix.lower() != ".gpkg":
        return path, ""
    if len(provider.subLayers()) > 1 and not options:  # QGIS has taken the first, and the engine might not
        return None
    return path, options[0].partition("=")[2] if options else ""


def export_layer(
    source: QgsProcessingFeatureSource, folder: Path, layer: QgsVectorLayer | None = None
) -> Path:
    """Write any layer or selection as GeoJSON. With its ``layer``, values that QGIS has lost are put back."""
    names, stored = source.fields().names(), StoredValues(layer)
    features = [
        {
            "type": "Feature",
            "properties": stored.restore(feature, dict(zip(names, map(json_value, feature.attributes())))),
            "geometry": json.loads(feature.geometry().asJson()) if feature.hasGeometry() else None,
        }
        for feature in source.getFeatures(QgsFeatureRequest(), compat.UNCHECKED_GEOMETRY)
    ]
    crs = {"type": "name", "properties": {"name": crs_text(source.sourceCrs())}}
    folder.mkdir()
    path = folder / "layer.geojson"
    path.write_text(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), encoding="utf-8"
    )
    return path
