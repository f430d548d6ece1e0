"""The values in a layer's file that QGIS has lost because they do not fit their column's type.

QGIS shows "nej" among booleans as a null, and a hydrant with no status counts as in service. So an export takes
such values from the file itself.
"""

from __future__ import annotations

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from ...language import tr
from ...scratch import temporary_folder
from ..engine.process import EngineError

#: The values of each feature by their columns, by the feature's id.
_Rows = dict[int, dict[str, Any]]


def typed_file(layer: QgsVectorLayer) -> Path | None:
    """Return a layer's file, if it is of a kind whose values need not fit the types of their columns."""
    path = Path(layer.source().partition("|")[0])
    has_types = path.suffix.lower() in (".gpkg", ".geojson", ".json") or (
        path.suffix.lower() == ".csv" and path.with_suffix(".csvt").exists()
    )
    return path if layer.providerType() == "ogr" and has_types and path.is_file() else None


class StoredValues:
    """What a layer's file holds for each feature, except in the cells that the user has edited."""

    def __init__(self, layer: QgsVectorLayer | None) -> None:
        self._rows: _Rows = {}
        if layer is None or (path := typed_file(layer)) is None:
            return
        try:
            if path.suffix.lower() == ".gpkg":
                self._rows = _texts_in_geopackage(path, layer)
            else:
                self._rows = _csv_rows(path) if path.suffix.lower() == ".csv" else _geojson_rows(path)
        except (OSError, ValueError, LookupError, TypeError, AttributeError, sqlite3.Error) as error:
            raise EngineError(
                tr(
                    "The file of the layer {layer} cannot be checked for values that QGIS has left out. "
                    "Export the layer to a GeoPackage, and use that.",
                    layer=layer.name(),
                )
            ) from error
        edited = layer.editBuffer().changedAttributeValues() if layer.editBuffer() else {}
        for feature_id, cells in edited.items():
            for index in cells:
                self._rows.get(feature_id, {}).pop(layer.fields().at(index).name(), None)

    def restore(self, feature: QgsFeature, values: dict[str, Any]) -> dict[str, Any]:
        """Return a feature's values, with the stored one wherever QGIS has a null, or a number for a text."""
        return values | {
            name: stored
            for name, stored in self._rows.get(feature.id(), {}).items()
            if name in values
            and stored not in (None, "")
            and (values[name] is None or (isinstance(stored, str) and not isinstance(values[name], str)))
        }


def _texts_in_geopackage(path: Path, layer: QgsVectorLayer) -> _Rows:
    """Read every value that is stored as text. SQLite lets any column hold one."""
    options = dict(option.partition("=")[::2] for option in layer.source().split("|")[1:])
    table = options.get("layername") or _table_at(layer, int(options.get("layerid", 0)))
    with closing(sqlite3.connect(path)) as database:
        database.text_factory = lambda data: data.decode("utf-8", "replace")
        keys = [row[1] for row in database.execute("SELECT * FROM pragma_table_info(?)", (table,)) if row[5]]
        quoted = '"' + table.replace('"', '""') + '"'
        cursor = database.execute(f"SELECT * FROM {quoted}")  # nosec B608 # The name is quoted as an identifier.
        names = [column[0] for column in cursor.description]
        key = names.index(keys[0]) if keys else 0  # a view has its id first
        return {
            row[key]: {name: value for name, value in zip(names, row) if isinstance(value, str)}
            for row in cursor
        }


def _table_at(layer: QgsVectorLayer, index: int) -> str:
    """Name the table of a GeoPackage that has this place among its layers."""
    provider = layer.dataProvider()
    tables = (entry.split(provider.sublayerSeparator()) for entry in provider.subLayers())
    return {int(parts[0]): parts[1] for parts in tables}[index]


def _geojson_rows(path: Path) -> _Rows:
    """Read the properties of each feature. GDAL gives the features their ids, in the file's order."""
    content = json.loads(path.read_bytes().decode("utf-8-sig", "replace"))
    features = content.get("features", [content])
    ids = [feature.id() for feature in _open(path).getFeatures()]
    if len(ids) != len(features):
        raise ValueError("GDAL has skipped a feature")
    return {feature_id: dict(feature.get("properties") or {}) for feature_id, feature in zip(ids, features)}


def _csv_rows(path: Path) -> _Rows:
    """Read every cell as text, from a copy without the file that gives the columns their types."""
    with temporary_folder() as folder:
        layer = _open(Path(shutil.copy(path, folder)))
        rows = {
            feature.id(): dict(zip(layer.fields().names(), feature.attributes()))
            for feature in layer.getFeatures()
        }
        del layer  # Windows cannot remove a file that is open
    return {
        key: {name: text for name, text in row.items() if isinstance(text, str)} for key, row in rows.items()
    }


def _open(path: Path) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    return QgsVectorLayer(str(path), path.stem, "ogr", options)
