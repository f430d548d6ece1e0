"""Results in QGIS: reading a result folder, and adding it to the project as a group of styled layers."""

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
from ..catalogue.protocol import RECORD_FILE
from ..language import tr, use_language
from ..layers.fields import LAYER_LABELS
from ..scratch import is_open_elsewhere

#: Custom properties: a layer's name in its GeoPackage, and the key by which a later run replaces a group.
_LAYER_NAME, _GROUP_KEY = "hydrantflow/layer", "hydrantflow/slot"
_RESULT_SUFFIXES = (".gpkg", ".csv", ".pdf", ".html", ".json", ".svg", ".png", ".inp", ".prj", ".toml")


@dataclass(frozen=True, eq=False)
class ResultFolder:
    """The files that one run of a study has written.

    ``record`` is the content of run.json. ``feature_counts`` gives the number of features in each layer of
    the GeoPackage, and ``styles`` each layer's named styles as QML, with the default first.
    """

    folder: Path
    study: Study
    record: dict[str, Any]
    feature_counts: dict[str, int]
    styles: dict[str, dict[str, str]]

    @classmethod
    def read(cls, folder: Path) -> ResultFolder:
        """Read the record, and the feature counts and styles of the GeoPackage if the study has one."""
        record = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
        study = {study.name: study for study in STUDIES}[record["study"]]
        styles: dict[str, dict[str, str]] = {}
        if not study.geopackage:
            return cls(folder, study, record, {}, styles)
        (folder / study.geopackage).stat()  # fail here if it is missing, or SQLite would create it
        with closing(sqlite3.connect(folder / study.geopackage)) as database:
            counts = dict(database.execute("SELECT table_name, feature_count FROM gpkg_ogr_contents"))
            query = (
                "SELECT f_table_name, styleName, styleQML FROM layer_styles ORDER BY useAsDefault DESC, id"
            )
            for layer, name, qml in database.execute(query):
                styles.setdefault(layer, {})[name] = qml
        feature_counts = {name: counts[name] for name in study.layers if name in counts}
        return cls(folder, study, record, feature_counts, styles)

    @property
    def title(self) -> str:
        """The study's title and the name of its subject, in the language of the result."""
        with use_language(self.record["language"]):
            return f"{tr(self.study.title)}: {self.subject['name']}"

    @property
    def subject(self) -> dict[str, str]:
        """The name and checksum of the model, or else of the first input."""
        inputs = self.record["inputs"]
        return inputs.get("network") or next(iter(inputs.values()), {"name": self.folder.name, "sha256": ""})

    def uri(self, layer: str) -> str:
        """Return the data source by which QGIS opens a layer of the GeoPackage."""
        return f"{self.folder / self.study.geopackage}|layername={layer}"


@dataclass(frozen=True, eq=False)
class LoadedResult:
    """A result whose layers have been added to a project.

    It holds the layers' ids and not the layers, since users can remove those at any time.
    """

    result: ResultFolder
    project: QgsProject
    layer_ids: dict[str, str]

    def layer(self, name: str) -> QgsVectorLayer | None:
        """Return the layer with this name in the GeoPackage, or None if the project does not have it."""
        return self.project.mapLayer(self.layer_ids.get(name, ""))

    def layers(self) -> list[QgsVectorLayer]:
        """Return the layers that are still in the project, top first."""
        return [layer for layer in map(self.layer, self.layer_ids) if layer is not None]


class _ResultDispatcher(QObject):
    """The object that carries results to the main thread, which is the only one that may change a project.

    It emits ``added`` with a :class:`LoadedResult` once the layers are in the project, and ``chart_ready``
    with a :class:`ResultFolder` for a study that has a chart or no layers.
    """

    requested = pyqtSignal(object, object, str)
    added = pyqtSignal(object)
    chart_ready = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.requested.connect(self._add)

    @pyqtSlot(object, object, str)
    def _add(self, result: ResultFolder, project: QgsProject, group_key: str) -> None:
        # A curve gets no group, since its one hydrant would only hide the review that it was clicked in.
        if any(result.feature_counts.values()) and result.study is not CURVE:
            self.added.emit(_add_group(result, project, group_key))
        if result.study.chart or not result.study.layers:
            self.chart_ready.emit(result)


dispatcher = _ResultDispatcher()


def add_from_any_thread(result: ResultFolder, project: QgsProject, group_key: str) -> None:
    """Add a result to a project, in place of any earlier one with the same ``group_key``.

    The earlier result's files are kept.
    """
    dispatcher.requested.emit(result, project, group_key)


def _add_group(result: ResultFolder, project: QgsProject, group_key: str) -> LoadedResult:
    """Add a result's layers as the top group, and hide the earlier results that it does not replace."""
    root = project.layerTreeRoot()
    for earlier in _groups(project):
        if earlier.customProperty(_GROUP_KEY) == group_key:
            project.removeMapLayers(
                [node.layerId() for node in earlier.findLayers() if is_result(node.layer())]
            )
        if earlier.children():
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
        else:
            root.removeChildNode(earlier)
    group = root.insertGroup(0, result.title)
    group.setCustomProperty(_GROUP_KEY, group_key)
    layer_ids = {}
    for name, count in result.feature_counts.items():
        is_main = name == result.study.table
        if count or is_main:
            layer = _styled_layer(result, name)
            project.addMapLayer(layer, False)
            node = group.addLayer(layer)
            node.setExpanded(is_main or name in ("pipes", "areas"))
            if is_main:
                node.setCustomProperty("showFeatureCount", True)
            layer_ids[name] = layer.id()
    return LoadedResult(result, project, layer_ids)


def _styled_layer(result: ResultFolder, name: str) -> QgsVectorLayer:
    """Open a layer of the result as read-only, with all its named styles."""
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
        # These two are saved as part of a style, so they are set for each.
        layer.setReadOnly(True)
        layer.setCustomProperty(_LAYER_NAME, name)
        manager.addStyleFromLayer(style)
    manager.setCurrentStyle(next(iter(result.styles[name])))
    manager.removeStyle(unnamed)
    return layer


def is_result(layer: QgsMapLayer | None) -> bool:
    """Tell whether a layer belongs to a HydrantFlow result."""
    return layer is not None and bool(layer.customProperty(_LAYER_NAME))


def _groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """Return the project's groups of results, top first."""
    return [group for group in project.layerTreeRoot().findGroups() if group.customProperty(_GROUP_KEY)]


def _file_of(layer: QgsMapLayer) -> Path:
    return Path(layer.source().partition("|")[0])


def topmost_result(project: QgsProject) -> LoadedResult | None:
    """Find the first result in the layer tree whose files can still be read."""
    for group in _groups(project):
        layers = [
            node.layer() for node in group.findLayers() if is_result(node.layer()) and node.layer().isValid()
        ]
        try:
            result = ResultFolder.read(_file_of(layers[0]).parent)
        except (IndexError, OSError, ValueError, KeyError, RecursionError, sqlite3.Error):
            continue
        return LoadedResult(
            result, project, {layer.customProperty(_LAYER_NAME): layer.id() for layer in layers}
        )
    return None


def is_in_use(folder: Path, project: QgsProject | None) -> bool:
    """Tell whether the results in a folder are loaded in the project, or locked by any program."""
    geopackages = {study.geopackage for study in STUDIES}
    loaded_files = [_file_of(layer) for layer in project.mapLayers().values()] if project else []
    if any(file.name in geopackages and folder in (file.parent, file.parent.parent) for file in loaded_files):
        return True
    files = folder.iterdir() if (folder / RECORD_FILE).exists() else ()
    return any(is_open_elsewhere(file) for file in files if file.suffix in _RESULT_SUFFIXES)
