"""The highlighting on the map of the row that is selected in the results table."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...layers.fields import DEVICE_LIMITS, JUNCTION_LIMITS
from ...layers.palette import OUTLINE, SPOTLIGHT
from ..results import LoadedResult
from .cells import Row

_MIN_VIEW = 0.2  # the smallest view to zoom to, as a share of the network's extent


class MapHighlighter:
    """The marks on the map for one row of results, and for the elements that limit it."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.marks: list[QgsRubberBand] = []

    def clear(self) -> None:
        """Remove the marks from the map."""
        for mark in self.marks:
            self._canvas.scene().removeItem(mark)
        self.marks = []

    def show(self, row: Row, loaded: LoadedResult, *, zoom: bool) -> None:
        """Mark a row's feature and the pipe, junction, pump, valve or tank that limits it. ``zoom`` shows them all."""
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
        if not zoom:
            return
        network = (loaded.layer("pipes") or layer).extent()
        box.grow(
            max(_MIN_VIEW * max(network.width(), network.height()) / 2, 0.15 * max(box.width(), box.height()))
        )
        self._canvas.setExtent(self._canvas.mapSettings().layerExtentToOutputExtent(layer, box))
        self._canvas.refresh()

    def _mark(self, geometry: QgsGeometry, layer: QgsVectorLayer, colour: QColor) -> None:
        """Draw a ring around a point, or a broad translucent stroke along a line or an outline."""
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


def _find(layer: QgsVectorLayer | None, column: str, element_id: str | None) -> list[QgsGeometry]:
    """Return the geometries of the features that have an id in a column. A missing layer or id gives none."""
    if layer is None or element_id is None:
        return []
    features = layer.getFeatures(QgsExpression.createFieldEqualityExpression(column, element_id))
    return [feature.geometry() for feature in features if feature.hasGeometry()]
