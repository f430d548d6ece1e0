"""A widget for each type of parameter."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ...catalogue import Parameter, Type
from ...catalogue.profiles import DEFAULT_STANDARD, shipped_names
from ...language import tr
from .. import compat, results
from ..processing.parameters import MODEL_FILES, STANDARD_FILE

_LAYERS = {
    Type.POINTS: compat.POINT_OR_TABLE_LAYERS,
    Type.LINES: compat.LINE_LAYERS,
    Type.POLYGONS: compat.POLYGON_LAYERS,
    Type.PLACES: compat.PLACE_LAYERS,
}
_FILES = {
    Type.MODEL: MODEL_FILES,
    Type.FILE: "TOML (*.toml)",
    Type.TABLE: "CSV, Excel (*.csv *.xlsx);;* (*)",
    Type.RASTER: "GeoTIFF, ASCII (*.tif *.tiff *.asc)",
    Type.FOLDER: None,
}


class Input(QWidget):
    """``text`` is what the project stores, and ``values`` is what Processing is given."""

    changed = pyqtSignal()

    def __init__(self, name: str, *widgets: QWidget) -> None:
        super().__init__()
        self.name = name
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        for widget in widgets:
            # A long layer name or CRS must not widen the panel.
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            column.addWidget(widget)

    def text(self) -> str:
        raise NotImplementedError

    def set_text(self, text: str) -> None:
        raise NotImplementedError

    def values(self) -> dict[str, Any]:
        return {self.name: self.text()} if self.text() else {}


class PathInput(Input):
    def __init__(self, name: str, file_filter: str | None, placeholder: str = "") -> None:
        self._chooser = QgsFileWidget()
        super().__init__(name, self._chooser)
        if file_filter is None:
            self._chooser.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        else:
            self._chooser.setFilter(file_filter)
        self._chooser.lineEdit().setPlaceholderText(placeholder)
        self._chooser.fileChanged.connect(self.changed)

    def text(self) -> str:
        return QgsProject.instance().writePath(self._chooser.filePath())

    def set_text(self, text: str) -> None:
        self._chooser.setFilePath(QgsProject.instance().readPath(text))

    def values(self) -> dict[str, Any]:
        return {self.name: self._chooser.filePath()} if self._chooser.filePath() else {}


class CrsInput(Input):
    def __init__(self, name: str) -> None:
        self._chooser = QgsProjectionSelectionWidget()
        super().__init__(name, self._chooser)
        self._chooser.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self._chooser.setNotSetText(
            tr("From a .prj file, or none") if name == "CRS" else tr("The model's own")
        )
        self._chooser.crsChanged.connect(self.changed)

    def text(self) -> str:
        crs = self._chooser.crs()
        return (crs.authid() or "WKT:" + crs.toWkt(compat.WKT)) if crs.isValid() else ""

    def set_text(self, text: str) -> None:
        self._chooser.setCrs(QgsCoordinateReferenceSystem(text))


class StandardInput(Input):
    """The shipped profiles, any file that was chosen, and last an entry that asks for one."""

    def __init__(self, name: str) -> None:
        self._list = QComboBox()
        super().__init__(name, self._list)
        for shipped in shipped_names():
            self._list.addItem(shipped, shipped)
        self._list.addItem(tr("Your own file…"), None)
        self._chosen = DEFAULT_STANDARD
        self._list.activated.connect(self._choose)

    def _choose(self) -> None:
        chosen = (
            self._list.currentData()
            or QFileDialog.getOpenFileName(self, tr("Your own standard"), "", "TOML (*.toml)")[0]
        )
        self.set_text(chosen or self._chosen)
        self.changed.emit()

    def text(self) -> str:
        return (
            self._chosen if self._chosen in shipped_names() else QgsProject.instance().writePath(self._chosen)
        )

    def set_text(self, text: str) -> None:
        self._chosen = (
            QgsProject.instance().readPath(text)
            if text and text not in shipped_names()
            else text or DEFAULT_STANDARD
        )
        if self._list.findData(self._chosen) < 0:
            self._list.insertItem(self._list.count() - 1, Path(self._chosen).name, self._chosen)
        self._list.setCurrentIndex(self._list.findData(self._chosen))

    def values(self) -> dict[str, Any]:
        return {self.name if self._chosen in shipped_names() else STANDARD_FILE: self._chosen}


class LayerInput(Input):
    def __init__(self, name: str, kind: Type) -> None:
        self.chooser = QgsMapLayerComboBox()
        self.selected_only = QCheckBox()
        super().__init__(name, self.chooser, self.selected_only)
        self.chooser.setFilters(_LAYERS[kind])
        self.chooser.setAllowEmptyLayer(True, tr("The model's own") if name == "HYDRANTS" else tr("None"))
        self.chooser.setLayer(None)
        self._offers_selection = kind is Type.POINTS
        self._layer_id = ""
        # Only the user's own choice counts. The list by itself jumps to another layer when one is removed.
        self.chooser.activated.connect(self._choose)
        QgsProject.instance().layersAdded.connect(self._refresh)
        QgsProject.instance().layersRemoved.connect(self._refresh)
        self._refresh()

    def layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self._layer_id)

    def _choose(self) -> None:
        layer = self.chooser.currentLayer()
        self.set_text("" if layer is None else layer.id())

    def _refresh(self) -> None:
        self.chooser.setExceptedLayerList(
            [layer for layer in QgsProject.instance().mapLayers().values() if results.is_result(layer)]
        )
        layer = self.layer()
        self.chooser.setLayer(layer)
        self._count_selection()

    def _count_selection(self) -> None:
        layer = self.layer()
        count = 0 if layer is None else layer.selectedFeatureCount()
        self.selected_only.setText(tr("Only the selected ({count})", count=count))
        self.selected_only.setEnabled(count > 0)
        self.selected_only.setVisible(self._offers_selection)
        if not count:
            self.selected_only.setChecked(False)

    def text(self) -> str:
        return self._layer_id

    def set_text(self, text: str) -> None:
        if (earlier := self.layer()) is not None:
            with suppress(TypeError):  # it may have come into the project after it was chosen
                earlier.selectionChanged.disconnect(self._count_selection)
        self._layer_id = text
        if (layer := self.layer()) is not None:
            layer.selectionChanged.connect(self._count_selection)
        self._refresh()
        self.changed.emit()

    def values(self) -> dict[str, Any]:
        if self.layer() is None:
            return {}
        return {
            self.name: QgsProcessingFeatureSourceDefinition(self._layer_id, self.selected_only.isChecked())
        }


class FieldInput(Input):
    def __init__(self, name: str, parent: LayerInput) -> None:
        self._chooser, self._parent = QgsFieldComboBox(), parent
        super().__init__(name, self._chooser)
        self._chooser.setAllowEmptyFieldName(True)
        self._chooser.fieldChanged.connect(self.changed)
        parent.changed.connect(self._follow)

    def _follow(self) -> None:
        self._chooser.setLayer(self._parent.layer())
        self._chooser.setField("")

    def text(self) -> str:
        return self._chooser.currentField()

    def set_text(self, text: str) -> None:
        self._chooser.setField(text)


class TextInput(Input):
    def __init__(self, name: str) -> None:
        self._line = QLineEdit()
        super().__init__(name, self._line)
        self._line.textChanged.connect(self.changed)

    def text(self) -> str:
        return self._line.text().strip()

    def set_text(self, text: str) -> None:
        self._line.setText(text)


class SwitchInput(Input):
    def __init__(self, name: str) -> None:
        self._box = QCheckBox()
        super().__init__(name, self._box)
        self._box.toggled.connect(self.changed)

    def text(self) -> str:
        return "true" if self._box.isChecked() else ""

    def set_text(self, text: str) -> None:
        self._box.setChecked(bool(text))


def input_for(parameter: Parameter, earlier: dict[str, Any]) -> Input:
    """``earlier`` holds the inputs made so far, by name, among them any layer that this one is about."""
    name, kind = parameter.name.upper(), parameter.type
    if kind in _FILES:
        return PathInput(name, _FILES[kind])
    if kind in _LAYERS:
        return LayerInput(name, kind)
    if kind is Type.FIELD:
        return FieldInput(name, earlier[str(parameter.parent)])
    return {Type.CRS: CrsInput, Type.STANDARD: StandardInput, Type.SWITCH: SwitchInput}.get(kind, TextInput)(
        name
    )
