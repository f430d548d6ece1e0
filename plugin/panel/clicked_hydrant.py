"""Find the id by which a study can be asked for a hydrant that was clicked in a result."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsVectorLayer

from ..processing.export import json_value
from ..results import LoadedResult
from .cells import Row
from .map_picking import same_place_tolerance
from .model_crs import transformed


def id_in_register(
    row: Row, loaded: LoadedResult, register: QgsVectorLayer | None, id_field: str
) -> str | None:
    """Return the id in a result's row, if it can mean nothing but the hydrant that now stands at that place.

    The register, its ids or ``id_field``, the column chosen for them, may have changed since the result was made.
    """
    name, layer, junctions = row["hydrant_id"], loaded.layer("hydrants"), loaded.layer("junctions")
    column = loaded.result.record["settings"]["hydrants"]["columns"].get("id")
    if register is None or layer is None or junctions is None or column not in register.fields().names():
        return None
    if id_field not in ("", column) or not set(name).isdisjoint(";="):
        return None
    # If the register turns out not to have the id, the engine takes it for a junction's.
    if name in junctions.uniqueValues(junctions.fields().indexOf("node_id")):
        return None
    features = [feature for feature in register.getFeatures() if name in map(_as_id, feature.attributes())]
    if len(features) != 1 or _as_id(features[0][column]) != name:
        return None
    return name if _is_at_row(features[0], register, row, layer) else None


def _as_id(value: object) -> str:
    plain = json_value(value)
    return str(int(plain) if isinstance(plain, float) and plain.is_integer() else plain).strip()


def _is_at_row(feature: QgsFeature, register: QgsVectorLayer, row: Row, layer: QgsVectorLayer) -> bool:
    if feature.geometry().isEmpty():
        return False
    point = transformed(feature.geometry().centroid().asPoint(), register.crs(), layer.crs())
    return point is not None and point.distance(row["geometry"].asPoint()) <= same_place_tolerance(layer)
