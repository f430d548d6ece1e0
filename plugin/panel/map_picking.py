"""Show the card of the feature that is selected in a layer, or clicked with the panel's own tool."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapToolEmitPoint
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...language import tr
from .. import results
from .cells import Row
from .inputs.layers import LayerInput
from .model_crs import transformed
from .results_page import ResultsPage

_CLICK_PIXELS = 14
_SAME_PLACE_M, _DEGREE_M = 0.5, 111_000


class MapPicker(QObject):
    """The map tool and selection handler that show a feature's card. ``picked`` is emitted when one is shown."""

    picked = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, page: ResultsPage, register: LayerInput) -> None:
        super().__init__(page)
        self._canvas, self._page, self._register = canvas, page, register
        self.tool = QgsMapToolEmitPoint(canvas)
        self.tool.setButton(page.pick_button)
        self.tool.canvasClicked.connect(self._on_click)
        page.pick_button.clicked.connect(self.set_tool)
        self.watch(list(QgsProject.instance().mapLayers().values()))

    def watch(self, layers: list[QgsMapLayer]) -> None:
        """Follow the selections in these layers."""
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                layer.selectionChanged.connect(self._on_selection)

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

    def _on_click(self, clicked: QgsPointXY) -> None:
        self._show(self.row_at(clicked))

    @pyqtSlot()
    def _on_selection(self) -> None:
        """Show the card of a single feature that is selected in a result's main layer, or in the register."""
        layer = self.sender()
        if not isinstance(layer, QgsVectorLayer) or not (count := layer.selectedFeatureCount()):
            return
        is_register = layer is self._register.layer()
        if count > 1:
            if (is_register or layer is self._main_layer()) and self._page.card.row is not None:
                self._page.clear_card(tr("Several are selected. Select one to see its card."))
        elif is_register:
            # A user who is selecting the hydrants for a run stays with the settings.
            self._show(self._row_of_register(layer), announce=not self._register.selected_only.isChecked())
        elif results.is_result(layer) and (row := self._row_in_result(layer)) is not None:
            self._show(row)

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
        return None if point is None else self._page.nearest_row(point, same_place_tolerance(layer))

    def _show(self, row: Row | None, *, announce: bool = True) -> None:
        if row is not None:
            if announce:
                self.picked.emit()
            self._page.show_from_map(row)
        elif self._main_layer() is not None:
            self._page.clear_card(tr("This result has nothing at that place."))


def same_place_tolerance(layer: QgsVectorLayer) -> float:
    """Return the distance, in a layer's units, within which two points are the same hydrant."""
    return _SAME_PLACE_M / _DEGREE_M if layer.crs().isGeographic() else _SAME_PLACE_M
