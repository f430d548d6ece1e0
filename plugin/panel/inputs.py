"""The form's input widgets, one class for each type of parameter."""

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
from ...catalogue.profiles import DEFAULT_STANDARD, shipped_standards
from ...language import tr
from .. import compat, results
from ..processing.parameters import MODEL_FILES, STANDARD_FILE

_LAYER_FILTERS = {
    Type.POINTS: compat.POINT_OR_TABLE_LAYERS,
    Type.LINES: compat.LINE_LAYERS,
    Type.POLYGONS: compat.POLYGON_LAYERS,
    Type.PLACES: compat.PLACE_LAYERS,
}
_FILE_FILTERS = {
    Type.MODEL: MODEL_FILES,
    Type.FILE: "TOML (*.toml)",
    Type.TABLE: "CSV, Excel (*.csv *.xlsx);;* (*)",
    Type.RASTER: "GeoTIFF, ASCII (*.tif *.tiff *.asc)",
    Type.FOLDER: None,
}


class ParameterInput(QWidget):
    """The base class of the widgets that each edit one parameter. ``name`` is its name in Processing."""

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
        """Return the value as the text that the project stores."""
        raise NotImplementedError

    def set_text(self, text: str) -> None:
        """Set the value from a text that :meth:`text` has returned. An empty text resets it."""
        raise NotImplementedError

    def values(self) -> dict[str, Any]:
        """Return the value as Processing parameters, of which an empty input has none."""
        return {self.name: self.text()} if self.text() else {}


class PathInput(ParameterInput):
    """An input for a file, or for a folder if ``file_filter`` is None. It is stored as the project stores paths."""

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


class CrsInput(ParameterInput):
    """An input for a coordinate system, which may be left unset."""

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


class StandardInput(ParameterInput):
    """An input for the standard.

    It lists the shipped profiles, then any file that has been chosen, and last an entry that asks for a file.
    """

    def __init__(self, name: str) -> None:
        self._list = QComboBox()
        super().__init__(name, self._list)
        for shipped in shipped_standards():
            self._list.addItem(shipped, shipped)
        self._list.addItem(tr("Your own file…"), None)
        self._chosen = DEFAULT_STANDARD
        self._list.activated.connect(self._choose)

    def _choose(self) -> None:
        """Take the entry that the user has picked, and ask for a file if it is the last one."""
        chosen = (
            self._list.currentData()
            or QFileDialog.getOpenFileName(self, tr("Your own standard"), "", "TOML (*.toml)")[0]
        )
        self.set_text(chosen or self._chosen)
        self.changed.emit()

    def text(self) -> str:
        is_shipped = self._chosen in shipped_standards()
        return self._chosen if is_shipped else QgsProject.instance().writePath(self._chosen)

    def set_text(self, text: str) -> None:
        is_file = text and text not in shipped_standards()
        self._chosen = QgsProject.instance().readPath(text) if is_file else text or DEFAULT_STANDARD
        if self._list.findData(self._chosen) < 0:
            self._list.insertItem(self._list.count() - 1, Path(self._chosen).name, self._chosen)
        self._list.setCurrentIndex(self._list.findData(self._chosen))

    def values(self) -> dict[str, Any]:
        return {self.name if self._chosen in shipped_standards() else STANDARD_FILE: self._chosen}


class LayerInput(ParameterInput):
    """An input for a layer of the project. For points, it can be limited to the selected features."""

    def __init__(self, name: str, kind: Type) -> None:
        self.chooser = QgsMapLayerComboBox()
        self.selected_only = QCheckBox()
        super().__init__(name, self.chooser, self.selected_only)
        self.chooser.setFilters(_LAYER_FILTERS[kind])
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
        """Return the chosen layer, or None if there is none or it has left the project."""
        return QgsProject.instance().mapLayer(self._layer_id)

    def _choose(self) -> None:
        layer = self.chooser.currentLayer()
        self.set_text("" if layer is None else layer.id())

    def _refresh(self) -> None:
        """Show the chosen layer in the list, and keep the layers of results out of it."""
        self.chooser.setExceptedLayerList(
            [layer for layer in QgsProject.instance().mapLayers().values() if results.is_result(layer)]
        )
        self.chooser.setLayer(self.layer())
        self._count_selection()

    def _count_selection(self) -> None:
        """Update the box "Only the selected" with the number of selected features."""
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


class FieldInput(ParameterInput):
    """An input for a column of the layer that is chosen in ``parent``."""

    def __init__(self, name: str, parent: LayerInput) -> None:
        self._chooser, self._parent = QgsFieldComboBox(), parent
        super().__init__(name, self._chooser)
        self._chooser.setAllowEmptyFieldName(True)
        self._chooser.fieldChanged.connect(self.changed)
        parent.changed.connect(self._follow)

    def _follow(self) -> None:
        """List the columns of the parent's new layer, with none chosen."""
        self._chooser.setLayer(self._parent.layer())
        self._chooser.setField("")

    def text(self) -> str:
        return self._chooser.currentField()

    def set_text(self, text: str) -> None:
        self._chooser.setField(text)


class TextInput(ParameterInput):
    """An input for a line of text, such as a quantity with its unit."""

    def __init__(self, name: str) -> None:
        self._line = QLineEdit()
        super().__init__(name, self._line)
        self._line.textChanged.connect(self.changed)

    def text(self) -> str:
        return self._line.text().strip()

    def set_text(self, text: str) -> None:
        self._line.setText(text)


class SwitchInput(ParameterInput):
    """An input for a parameter that is on or off."""

    def __init__(self, name: str) -> None:
        self._box = QCheckBox()
        super().__init__(name, self._box)
        self._box.toggled.connect(self.changed)

    def text(self) -> str:
        return "true" if self._box.isChecked() else ""

    def set_text(self, text: str) -> None:
        self._box.setChecked(bool(text))


def input_for(parameter: Parameter, inputs: dict[str, Any]) -> ParameterInput:
    """Make the input for a parameter.

    ``inputs`` holds those made so far, by name. For a column, they must include that of its layer.
    """
    name, kind = parameter.name.upper(), parameter.type
    if kind in _FILE_FILTERS:
        return PathInput(name, _FILE_FILTERS[kind])
    if kind in _LAYER_FILTERS:
        return LayerInput(name, kind)
    if kind is Type.FIELD:
        return FieldInput(name, inputs[str(parameter.parent)])
    classes = {Type.CRS: CrsInput, Type.STANDARD: StandardInput, Type.SWITCH: SwitchInput}
    return classes.get(kind, TextInput)(name)
