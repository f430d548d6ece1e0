"""Zoom to a row of results, and mark what limits it."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...layers.fields import DEVICE_LIMITS, JUNCTION_LIMITS
from ...layers.palette import OUTLINE, SPOTLIGHT
from ..results import Loaded
from .table import Row

_CLOSEST = 0.2  # of the network's extent


class Spotlight:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.marks: list[QgsRubberBand] = []

    def clear(self) -> None:
        for mark in self.marks:
            self._canvas.scene().removeItem(mark)
        self.marks = []

    def show(self, row: Row, loaded: Loaded) -> None:
        self.clear()
        layer = loaded.layer(loaded.result.study.table)
        if layer is None or row["geometry"].isNull():
            return
        limit = row.get("limited_by")
        pipe = row.get("critical_id" if limit == "velocity" else "bottleneck_pipe_id")
        pipe = row.get("worst_outage_id", pipe)
        if row.get("element") == "link":
            pipe = row["element_id"]
        consumer = row.get("critical_id") if limit in JUNCTION_LIMITS else None
        device = row.get("critical_id") if limit in DEVICE_LIMITS else None
        tank = row.get("critical_id") if limit == "duration" else None
        causes = [
            *_find(loaded.layer("pipes"), "link_id", pipe),
            *_find(loaded.layer("junctions"), "node_id", consumer),
            *_find(loaded.layer("pumps"), "link_id", device),
            *_find(loaded.layer("valves"), "link_id", device),
            *_find(loaded.layer("tanks"), "node_id", tank),
        ]
        box = QgsRectangle(row["geometry"].boundingBox())
        for geometry, colour in (*((cause, SPOTLIGHT) for cause in causes), (row["geometry"], OUTLINE)):
            self._mark(geometry, layer, QColor(colour))
            box.combineExtentWith(geometry.boundingBox())
        whole = (loaded.layer("pipes") or layer).extent()
        box.grow(
            max(_CLOSEST * max(whole.width(), whole.height()) / 2, 0.15 * max(box.width(), box.height()))
        )
        self._canvas.setExtent(self._canvas.mapSettings().layerExtentToOutputExtent(layer, box))
        self._canvas.refresh()

    def _mark(self, geometry: QgsGeometry, layer: QgsVectorLayer, colour: QColor) -> None:
        mark = QgsRubberBand(self._canvas, geometry.type())
        mark.setToGeometry(geometry, layer)
        is_line = geometry.length() > 0
        colour.setAlpha(150 if is_line else 255)
        mark.setStrokeColor(colour)
        mark.setFillColor(QColor(0, 0, 0, 0))
        mark.setWidth(12 if is_line else 3)
        mark.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        mark.setIconSize(28)
        self.marks.append(mark)


def _find(layer: QgsVectorLayer | None, column: str, name: str | None) -> list[QgsGeometry]:
    if layer is None or name is None:
        return []
    found = layer.getFeatures(QgsExpression.createFieldEqualityExpression(column, name))
    return [feature.geometry() for feature in found if feature.hasGeometry()]
