"""A result folder, and its group of styled layers in the project."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

from ..catalogue import CURVE, STUDIES, Study
from ..catalogue.wire import RECORD_FILE
from ..language import tr, use_language
from ..layers.fields import LAYER_LABELS
from ..scratch import is_open_elsewhere

#: On a layer: its name in the GeoPackage. On a group: what a later run must share to replace it.
_ROLE, _SLOT = "hydrantflow/layer", "hydrantflow/slot"
_RESULT_SUFFIXES = (".gpkg", ".csv", ".pdf", ".html", ".json", ".svg", ".png", ".inp", ".prj", ".toml")


@dataclass(frozen=True, eq=False)
class ResultFolder:
    """``sizes`` is the number of features in each layer, and ``styles`` its named styles as QML."""

    folder: Path
    study: Study
    record: dict[str, Any]
    sizes: dict[str, int]
    styles: dict[str, dict[str, str]]

    @classmethod
    def read(cls, folder: Path) -> ResultFolder:
        record = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
        study = {study.name: study for study in STUDIES}[record["study"]]
        styles: dict[str, dict[str, str]] = {}
        if not study.geopackage:
            return cls(folder, study, record, {}, styles)
        (folder / study.geopackage).stat()  # or SQLite would create it
        with closing(sqlite3.connect(folder / study.geopackage)) as package:
            sizes = dict(package.execute("SELECT table_name, feature_count FROM gpkg_ogr_contents"))
            query = (
                "SELECT f_table_name, styleName, styleQML FROM layer_styles ORDER BY useAsDefault DESC, id"
            )
            for layer, name, qml in package.execute(query):
                styles.setdefault(layer, {})[name] = qml
        return cls(
            folder, study, record, {name: sizes[name] for name in study.layers if name in sizes}, styles
        )

    @property
    def title(self) -> str:
        with use_language(self.record["language"]):
            return f"{tr(self.study.title)}: {self.subject['name']}"

    @property
    def subject(self) -> dict[str, str]:
        """The record of the model, or else of the first input."""
        inputs = self.record["inputs"]
        return inputs.get("network") or next(iter(inputs.values()), {"name": self.folder.name, "sha256": ""})

    def uri(self, layer: str) -> str:
        return f"{self.folder / self.study.geopackage}|layername={layer}"


@dataclass(frozen=True, eq=False)
class Loaded:
    """A result in a project. It holds the ids of its layers, since users can remove those at any time."""

    result: ResultFolder
    project: QgsProject
    layer_ids: dict[str, str]

    def layer(self, name: str) -> QgsVectorLayer | None:
        return self.project.mapLayer(self.layer_ids.get(name, ""))

    def layers(self) -> list[QgsVectorLayer]:
        """Those that are left, top first."""
        return [layer for layer in map(self.layer, self.layer_ids) if layer is not None]


class _Courier(QObject):
    """Lives on the main thread, the only one that may change a project."""

    wanted = pyqtSignal(object, object, str)
    added = pyqtSignal(object)
    charted = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.wanted.connect(self._add)

    @pyqtSlot(object, object, str)
    def _add(self, result: ResultFolder, project: QgsProject, slot: str) -> None:
        # The one hydrant of a curve would only hide the review that it was clicked in.
        if any(result.sizes.values()) and result.study is not CURVE:
            self.added.emit(_add_group(result, project, slot))
        if result.study.chart or not result.study.layers:
            self.charted.emit(result)


courier = _Courier()


def add_from_any_thread(result: ResultFolder, project: QgsProject, slot: str) -> None:
    """Add a result in place of any earlier one with the same ``slot``. Its files are kept."""
    courier.wanted.emit(result, project, slot)


def _add_group(result: ResultFolder, project: QgsProject, slot: str) -> Loaded:
    root = project.layerTreeRoot()
    for earlier in _groups(project):
        if earlier.customProperty(_SLOT) == slot:
            project.removeMapLayers(
                [node.layerId() for node in earlier.findLayers() if is_result(node.layer())]
            )
        if earlier.children():
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
        else:
            root.removeChildNode(earlier)
    group = root.insertGroup(0, result.title)
    group.setCustomProperty(_SLOT, slot)
    layer_ids = {}
    for name, size in result.sizes.items():
        is_main = name == result.study.table
        if size or is_main:
            layer = _styled_layer(result, name)
            project.addMapLayer(layer, False)
            node = group.addLayer(layer)
            node.setExpanded(is_main or name in ("pipes", "areas"))
            if is_main:
                node.setCustomProperty("showFeatureCount", True)
            layer_ids[name] = layer.id()
    return Loaded(result, project, layer_ids)


def _styled_layer(result: ResultFolder, name: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True  # a schematic model must not be given the project's place on Earth
    with use_language(result.record["language"]):
        layer = QgsVectorLayer(result.uri(name), tr(LAYER_LABELS[name]), "ogr", options)
    if result.record["settings"]["crs"] is None:
        layer.setCrs(QgsCoordinateReferenceSystem())  # older GDAL takes "undefined" for a CRS
    manager = layer.styleManager()
    unnamed = manager.currentStyle()
    for style, qml in result.styles[name].items():
        document = QDomDocument()
        document.setContent(qml)
        layer.importNamedStyle(document)
        layer.setReadOnly(True)
        layer.setCustomProperty(_ROLE, name)  # a style carries these, so each needs them
        manager.addStyleFromLayer(style)
    manager.setCurrentStyle(next(iter(result.styles[name])))
    manager.removeStyle(unnamed)
    return layer


def is_result(layer: QgsMapLayer | None) -> bool:
    return layer is not None and bool(layer.customProperty(_ROLE))


def _groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    return [group for group in project.layerTreeRoot().findGroups() if group.customProperty(_SLOT)]


def _file_of(layer: QgsMapLayer) -> Path:
    return Path(layer.source().partition("|")[0])


def topmost(project: QgsProject) -> Loaded | None:
    """The first result in the layer tree whose files can still be read."""
    for group in _groups(project):
        layers = [
            node.layer() for node in group.findLayers() if is_result(node.layer()) and node.layer().isValid()
        ]
        try:
            result = ResultFolder.read(_file_of(layers[0]).parent)
        except (IndexError, OSError, ValueError, KeyError, RecursionError, sqlite3.Error):
            continue
        return Loaded(result, project, {layer.customProperty(_ROLE): layer.id() for layer in layers})
    return None


def is_in_use(folder: Path, project: QgsProject | None) -> bool:
    """Whether results in a folder are loaded in the project, or locked by any program."""
    packages = {study.geopackage for study in STUDIES}
    loaded = [_file_of(layer) for layer in project.mapLayers().values()] if project else []
    if any(file.name in packages and folder in (file.parent, file.parent.parent) for file in loaded):
        return True
    files = folder.iterdir() if (folder / RECORD_FILE).exists() else ()
    return any(is_open_elsewhere(file) for file in files if file.suffix in _RESULT_SUFFIXES)
