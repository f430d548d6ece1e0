"""The inputs for a layer, one of its columns, and a coordinate system."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QToolButton

from ....catalogue import Parameter, Type
from ....language import tr
from ... import compat, results
from ...print_layout.atlas import is_sheet_layer
from .base import ParameterInput, side_by_side
from .files import check_exists

_LAYER_FILTERS = {
    Type.TABLE: compat.POINT_OR_TABLE_LAYERS,
    Type.POINTS: compat.POINT_OR_TABLE_LAYERS,
    Type.LINES: compat.LINE_LAYERS,
    Type.POLYGONS: compat.POLYGON_LAYERS,
    Type.PLACES: compat.PLACE_LAYERS,
}
_FILES = "GIS, CSV, Excel (*.gpkg *.shp *.geojson *.csv *.xlsx *.kml *.gml *.tab);;* (*)"


class LayerInput(ParameterInput):
    """An input for a layer of the project, which is held as its id, or else for a file.

    For points, it can be limited to the selected features.
    """

    def __init__(self, parameter: Parameter) -> None:
        self.chooser, self.selected_only, browse = QgsMapLayerComboBox(), QCheckBox(), QToolButton()
        super().__init__(parameter, side_by_side(self.chooser, browse), self.selected_only)
        browse.setText("…")
        browse.setToolTip(tr("Choose a file instead"))
        # A pipe register is a table, but is most often the layer of the pipes themselves.
        self.chooser.setFilters(
            compat.VECTOR_LAYERS if parameter.name == "pipes" else _LAYER_FILTERS[parameter.type]
        )
        self._chosen = ""
        self.show_default("")
        # Only the user's own choice counts. The list by itself jumps to another layer when one is removed.
        self.chooser.activated.connect(self._choose)
        browse.clicked.connect(self._choose_file)

    def layer(self) -> QgsVectorLayer | None:
        """Return the chosen layer, or None if there is none, it is a file, or it has left the project."""
        return QgsProject.instance().mapLayer(self._chosen)

    def opened(self) -> QgsVectorLayer | None:
        """Return the chosen layer, or the chosen file opened as one."""
        if not self._holds_file() or not Path(self._chosen).exists():
            return self.layer()
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        return QgsVectorLayer(self._chosen, Path(self._chosen).name, "ogr", options)

    def update_from_project(self) -> None:
        """Show the chosen layer in the list, and keep the layers of results out of it."""
        layers = QgsProject.instance().mapLayers().values()
        self.chooser.setExceptedLayerList(
            [layer for layer in layers if results.is_result(layer) or is_sheet_layer(layer)]
        )
        self.chooser.setAdditionalItems([Path(self._chosen).name] if self._holds_file() else [])
        if self._holds_file():
            self.chooser.setCurrentIndex(self.chooser.count() - 1)
        else:
            self.chooser.setLayer(self.layer())
        self._count_selection()

    def text(self) -> str:
        return self._chosen

    def set_text(self, text: str) -> None:
        if (earlier := self.layer()) is not None:
            with suppress(TypeError):  # it may have come into the project after it was chosen
                earlier.selectionChanged.disconnect(self._count_selection)
        self._chosen = text
        self.selected_only.setChecked(False)
        if (layer := self.layer()) is not None:
            layer.selectionChanged.connect(self._count_selection)
        self.update_from_project()
        self.changed.emit()

    def is_path(self, text: str) -> bool:
        return QgsProject.instance().mapLayer(text) is None and not re.fullmatch(r"\w*", text)

    def show_default(self, text: str) -> None:
        self.chooser.setAllowEmptyLayer(True, text)
        self.update_from_project()

    def values(self) -> dict[str, Any]:
        if self.layer() is None:
            return super().values()
        return {self.name: QgsProcessingFeatureSourceDefinition(self._chosen, self.selected_only.isChecked())}

    def check(self) -> None:
        if self._holds_file():
            check_exists(self)
        elif (layer := self.layer()) is None:
            raise self.error(tr("The layer is no longer in the project. Choose again."))
        elif not layer.isValid():
            raise self.error(tr("The source of the layer {layer} is missing. Repair it.", layer=layer.name()))

    def _holds_file(self) -> bool:
        return self.is_path(self._chosen)

    def _choose(self, index: int) -> None:
        layer = self.chooser.currentLayer()
        if layer is not None or index == 0:  # else it is the file that was chosen already
            self.set_text("" if layer is None else layer.id())

    def _choose_file(self) -> None:
        if path := QFileDialog.getOpenFileName(self, self.label, QgsProject.instance().homePath(), _FILES)[0]:
            self.set_text(path)

    def _count_selection(self) -> None:
        """Update the box "Only the selected" with the number of selected features."""
        layer = self.layer()
        count = 0 if layer is None else layer.selectedFeatureCount()
        self.selected_only.setText(tr("Only the selected ({count})", count=count))
        self.selected_only.setEnabled(count > 0)
        self.selected_only.setVisible(self.parameter.type is Type.POINTS and layer is not None)
        if not count:
            self.selected_only.setChecked(False)


class FieldInput(ParameterInput):
    """An input for a column of the layer that is chosen in ``parent``."""

    def __init__(self, parameter: Parameter, parent: LayerInput) -> None:
        self.list, self._parent = QComboBox(), parent
        super().__init__(parameter, self.list)
        self._chosen = ""
        self._columns: list[str] = []
        self.list.activated.connect(lambda: self.set_text(self.list.currentData()))
        parent.changed.connect(self._list_columns)

    def text(self) -> str:
        return self._chosen

    def set_text(self, text: str) -> None:
        self._chosen = text
        self.list.clear()
        self.list.addItem(tr("Recognised by its heading"), "")
        for name in filter(None, dict.fromkeys([*self._columns, text])):
            self.list.addItem(name, name)
        self.list.setCurrentIndex(self.list.findData(text))
        self.changed.emit()

    def values(self) -> dict[str, Any]:
        return super().values() if self._parent.text() else {}

    def check(self) -> None:
        layer = self._parent.layer()
        if layer is not None and layer.isValid() and self._chosen not in layer.fields().names():
            text = tr(
                "{layer} has no column “{column}”. Choose another.", layer=layer.name(), column=self._chosen
            )
            raise self.error(text)

    def _list_columns(self) -> None:
        """List the columns of the parent's new layer. The chosen one stays, and is a mistake if that lacks it."""
        layer = self._parent.opened()
        self._columns = [] if layer is None else layer.fields().names()
        self.set_text(self._chosen)


class CrsInput(ParameterInput):
    """An input for a coordinate system, which may be left unset."""

    def __init__(self, parameter: Parameter) -> None:
        self.chooser = QgsProjectionSelectionWidget()
        super().__init__(parameter, self.chooser)
        self.chooser.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.chooser.crsChanged.connect(self.changed)

    def text(self) -> str:
        return crs_as_stored(self.chooser.crs())

    def set_text(self, text: str) -> None:
        self.chooser.setCrs(QgsCoordinateReferenceSystem(text))

    def show_default(self, text: str) -> None:
        self.chooser.setNotSetText(text)


def crs_as_stored(crs: QgsCoordinateReferenceSystem) -> str:
    """Write a CRS as a text that QGIS reads back on any computer. No CRS gives ""."""
    if not crs.isValid():
        return ""
    return (
        crs.authid()
        if crs.authid() and not crs.authid().startswith("USER:")
        else "WKT:" + crs.toWkt(compat.WKT)
    )
