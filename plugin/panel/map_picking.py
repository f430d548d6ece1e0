"""The way from the map to a result's card: a selection in a layer, or a click with the panel's own tool."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapToolEmitPoint
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from .. import results
from .cells import Row
from .inputs.layers import LayerInput
from .model_crs import transformed
from .results_page import ResultsPage

_CLICK_PIXELS = 14
_SAME_PLACE_M, _DEGREE_M = 0.5, 111_000


class MapPicker(QObject):
    """The follower of the map for the results page. ``picked`` is emitted when it has shown a card there."""

    picked = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, page: ResultsPage, register: LayerInput) -> None:
        super().__init__(page)
        self._canvas, self._page, self._register = canvas, page, register
        self.tool = QgsMapToolEmitPoint(canvas)
        self.tool.setButton(page.pick_button)
        self.tool.canvasClicked.connect(self._take_click)
        page.pick_button.clicked.connect(self.set_tool)
        self.watch(list(QgsProject.instance().mapLayers().values()))

    def watch(self, layers: list[QgsMapLayer]) -> None:
        """Follow the selections in these layers."""
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                layer.selectionChanged.connect(self._take_selection)

    def set_tool(self, active: bool) -> None:
        """Turn the tool that picks a feature on or off."""
        (self._canvas.setMapTool if active else self._canvas.unsetMapTool)(self.tool)

    def row_at(self, clicked: QgsPointXY) -> Row | None:
        """Find the row of the shown result whose feature lies under a point on the map."""
        if (layer := self._main_layer()) is None:
            return None
        settings = self._canvas.mapSettings()
        beside = QgsPointXY(clicked.x() + _CLICK_PIXELS * settings.mapUnitsPerPixel(), clicked.y())
        point, beside = (settings.mapToLayerCoordinates(layer, place) for place in (clicked, beside))
        return self._page.nearest_row(point, point.distance(beside))

    def _main_layer(self) -> QgsVectorLayer | None:
        loaded = self._page.loaded
        return loaded.layer(loaded.result.study.table) if loaded else None

    def _take_click(self, clicked: QgsPointXY) -> None:
        self._show(self.row_at(clicked))

    @pyqtSlot()
    def _take_selection(self) -> None:
        """Show the card of a single feature that is selected in a result's main layer, or in the register."""
        layer = self.sender()
        if not isinstance(layer, QgsVectorLayer) or layer.selectedFeatureCount() != 1:
            return
        if results.is_result(layer):
            self._show(self._row_in_result(layer))
        elif layer is self._register.layer() and not self._register.selected_only.isChecked():
            self._show(self._row_of_register(layer))

    def _row_in_result(self, layer: QgsVectorLayer) -> Row | None:
        """Find the selected feature's row, after showing its result if the page shows another."""
        (selected,) = layer.selectedFeatureIds()
        if layer is not self._main_layer():
            loaded = results.result_of(layer, QgsProject.instance())
            if loaded is None or loaded.layer(loaded.result.study.table) is not layer:
                return None
            self._page.show_result(loaded)
        rows = self._page.table.all_rows if self._page.table else ()
        return next((row for row in rows if row["fid"] == selected), None)

    def _row_of_register(self, register: QgsVectorLayer) -> Row | None:
        """Find the hydrant of the shown result that stands where the selected one does."""
        layer, geometry = self._main_layer(), register.selectedFeatures()[0].geometry()
        if layer is None or geometry.isEmpty() or "required_flow_lps" not in layer.fields().names():
            return None
        point = transformed(geometry.centroid().asPoint(), register.crs(), layer.crs())
        tolerance = _SAME_PLACE_M / _DEGREE_M if layer.crs().isGeographic() else _SAME_PLACE_M
        return None if point is None else self._page.nearest_row(point, tolerance)

    def _show(self, row: Row | None) -> None:
        if row is not None:
            self.picked.emit()
            self._page.show_from_map(row)
