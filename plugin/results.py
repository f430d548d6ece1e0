"""Results in a QGIS project, each as a group of styled layers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

from ..catalogue import CURVE, STUDIES
from ..catalogue.protocol import RECORD_FILE
from ..language import tr, use_language
from ..layers.fields import LAYER_LABELS
from ..scratch import is_open_elsewhere
from .result_folder import READ_ERRORS, ResultFolder

#: Custom properties: a layer's name in its GeoPackage, and the key by which a later run replaces a group.
_LAYER_NAME, _GROUP_KEY = "hydrantflow/layer", "hydrantflow/slot"
_RESULT_SUFFIXES = (".gpkg", ".csv", ".pdf", ".html", ".json", ".svg", ".png", ".inp", ".prj", ".toml")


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
            self.added.emit(show_group(result, project) or _add_group(result, project, group_key))
        if result.study.chart or not result.study.layers:
            self.chart_ready.emit(result)


dispatcher = _ResultDispatcher()


def add_from_any_thread(result: ResultFolder, project: QgsProject, group_key: str) -> None:
    """Add a result to a project, in place of any earlier one with the same ``group_key``.

    The earlier result's files are kept. A result that is in the project already is only made the visible one.
    """
    dispatcher.requested.emit(result, project, group_key)


def show_group(result: ResultFolder, project: QgsProject) -> LoadedResult | None:
    """Make a result that is in the project the only visible one. Returns None unless it is there whole."""
    for own in _groups(project):
        layers = _layers_of(own)
        if layers and folder_of(layers[0]) == result.folder:
            layer_ids = {layer.customProperty(_LAYER_NAME): layer.id() for layer in layers}
            if any(count and name not in layer_ids for name, count in result.feature_counts.items()):
                return None
            for group in _groups(project):
                group.setItemVisibilityChecked(group is own)
                group.setExpanded(group is own)
            return LoadedResult(result, project, layer_ids)
    return None


def _add_group(result: ResultFolder, project: QgsProject, group_key: str) -> LoadedResult:
    """Add a result's layers as the top group, and hide the other results if it has anything to draw."""
    remove_groups(project, lambda key: key == group_key)
    earlier_groups = _groups(project)
    group = project.layerTreeRoot().insertGroup(0, result.title)
    group.setCustomProperty(_GROUP_KEY, group_key)
    layer_ids = {}
    for name, count in result.feature_counts.items():
        is_main = name == result.study.table
        if count or is_main:
            layer = _styled_layer(result, name)
            project.addMapLayer(layer, False)
            node = group.addLayer(layer)
            node.setExpanded(is_main or name in ("pipes", "areas", "draws"))
            if is_main:
                node.setCustomProperty("showFeatureCount", True)
            layer_ids[name] = layer.id()
    loaded = LoadedResult(result, project, layer_ids)
    if any(feature.hasGeometry() for layer in loaded.layers() for feature in layer.getFeatures()):
        for earlier in earlier_groups:
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    return loaded


def remove_groups(project: QgsProject, has_key: Callable[[str], bool]) -> None:
    """Remove the results whose group has such a key. Their files, and the user's own layers in them, are kept."""
    for group in _groups(project):
        if has_key(group.customProperty(_GROUP_KEY)):
            project.removeMapLayers(
                [node.layerId() for node in group.findLayers() if is_result(node.layer())]
            )
        if not group.children():
            project.layerTreeRoot().removeChildNode(group)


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


def folder_of(layer: QgsMapLayer) -> Path:
    """Return the result folder that a layer is read from."""
    return _file_of(layer).parent


def _layers_of(group: QgsLayerTreeGroup) -> list[QgsVectorLayer]:
    """List a group's layers of results whose files are there."""
    return [node.layer() for node in group.findLayers() if is_result(node.layer()) and node.layer().isValid()]


def result_of(layer: QgsMapLayer, project: QgsProject) -> LoadedResult | None:
    """Find the result that a layer belongs to, or None if its files can no longer be read."""
    layers = [
        other
        for other in project.mapLayers().values()
        if is_result(other) and other.isValid() and _file_of(other) == _file_of(layer)
    ]
    layer_ids = {other.customProperty(_LAYER_NAME): other.id() for other in (*layers, layer)}
    try:
        result = ResultFolder.read(folder_of(layer))
    except READ_ERRORS:
        return None
    return LoadedResult(
        result, project, {name: layer_ids[name] for name in result.study.layers if name in layer_ids}
    )


def topmost_result(project: QgsProject) -> LoadedResult | None:
    """Find the first visible result in the layer tree whose files can still be read, or else a hidden one."""
    groups = sorted(_groups(project), key=lambda group: not group.isVisible())
    loaded = (result_of(layers[0], project) for layers in map(_layers_of, groups) if layers)
    return next(filter(None, loaded), None)


def move_layers(project: QgsProject, old_folder: Path, new_folder: Path) -> None:
    """Make every layer that is read from one result folder read from its copy, with its style as it is."""
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and folder_of(layer) == old_folder:
            _, separator, options = layer.source().partition("|")
            crs, is_read_only = layer.crs(), layer.readOnly()
            source = f"{new_folder / _file_of(layer).name}{separator}{options}"
            layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
            layer.setCrs(crs)
            layer.setReadOnly(is_read_only)


def is_in_use(folder: Path, project: QgsProject | None) -> bool:
    """Tell whether the results in a folder are loaded in the project, or locked by any program."""
    geopackages = {study.geopackage for study in STUDIES}
    loaded_files = [_file_of(layer) for layer in project.mapLayers().values()] if project else []
    if any(file.name in geopackages and folder in (file.parent, file.parent.parent) for file in loaded_files):
        return True
    files = folder.iterdir() if (folder / RECORD_FILE).exists() else ()
    return any(is_open_elsewhere(file) for file in files if file.suffix in _RESULT_SUFFIXES)
