"""The part of the world that a layout's map shows, and the CRS that it is drawn in."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from .. import compat
from ..results import LoadedResult

#: How far a CRS's lengths may be from those on the ground, for a map with a scale.
_MAX_DISTORTION = 0.01
#: The side of the view around a result that is a single point, in map units.
_POINT_VIEW = 200


class SheetView(NamedTuple):
    """A view in a CRS. The map is turned clockwise by ``rotation`` degrees about the centre of ``extent``."""

    crs: QgsCoordinateReferenceSystem
    extent: QgsRectangle
    rotation: float = 0.0


def in_crs(
    geometry: QgsGeometry, source: QgsCoordinateReferenceSystem, crs: QgsCoordinateReferenceSystem
) -> QgsGeometry:
    """Transform a geometry. The answer is null if it has no place in that CRS."""
    moved = QgsGeometry(geometry)
    with suppress(QgsCsException):
        moved.transform(QgsCoordinateTransform(source, crs, QgsProject.instance()))
        return moved
    return QgsGeometry()


def layer_extent(layer: QgsVectorLayer, crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
    """Return the extent of a layer in a CRS."""
    return in_crs(QgsGeometry.fromRect(layer.extent()), layer.crs(), crs).boundingBox()


def metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """Return the length of a projected CRS's unit."""
    return QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), compat.METRES)


def map_crs(loaded: LoadedResult, wished: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Choose a CRS that is true to scale at the result: the wished one, the result's own, or else its UTM zone.

    Web Mercator, for one, would double every length in Sweden. A schematic model gets no CRS.
    """
    layers = _spatial_layers(loaded)
    if not layers or not layers[0].crs().isValid():
        return QgsCoordinateReferenceSystem()
    own, degrees = layers[0].crs(), QgsCoordinateReferenceSystem("EPSG:4326")
    centre = in_crs(QgsGeometry.fromPointXY(layers[0].extent().center()), own, degrees)
    if centre.isNull():
        return own
    point = centre.asPoint()
    zone = (32601 if point.y() >= 0 else 32701) + int((point.x() + 180) % 360 // 6)
    candidates = (wished, own, QgsCoordinateReferenceSystem(f"EPSG:{zone}"))
    return next((crs for crs in candidates if _is_true_to_scale(crs, point, degrees)), own)


def _is_true_to_scale(
    crs: QgsCoordinateReferenceSystem, point: QgsPointXY, degrees: QgsCoordinateReferenceSystem
) -> bool:
    if not crs.isValid() or crs.isGeographic():
        return False
    ground = QgsDistanceArea()
    ground.setSourceCrs(degrees, QgsProject.instance().transformContext())
    ground.setEllipsoid("EPSG:7030")
    for east, north in ((0.001, 0), (0, 0.001)):
        line = QgsGeometry.fromPolylineXY([point, QgsPointXY(point.x() + east, point.y() + north)])
        length_m = in_crs(line, degrees, crs).length() * metres_per_unit(crs)
        if not math.isclose(length_m, ground.measureLength(line), rel_tol=_MAX_DISTORTION):
            return False
    return True


def current_view(loaded: LoadedResult, canvas: QgsMapCanvas | None) -> SheetView:
    """Return the canvas's view, or one of the whole result if there is no canvas or it shows none of the result."""
    crs = map_crs(loaded, canvas.mapSettings().destinationCrs() if canvas else loaded.project.crs())
    if canvas is not None:
        settings = canvas.mapSettings()
        corners = QgsGeometry.fromQPolygonF(settings.visiblePolygon())
        visible = in_crs(corners.convexHull(), settings.destinationCrs(), crs)
        if not visible.isNull() and _shows_result(loaded, visible, crs):
            return _view_of(visible, crs, canvas.rotation())
    return whole_view(loaded, crs)


def whole_view(loaded: LoadedResult, crs: QgsCoordinateReferenceSystem) -> SheetView:
    """Return a view of the whole network, or of all the layers of a result that has none."""
    layers = _spatial_layers(loaded)
    if not layers:
        return SheetView(crs, QgsRectangle(0, 0, _POINT_VIEW, _POINT_VIEW))
    extent = layer_extent(layers[0], crs)
    for layer in layers[1:] if layers[0] is not loaded.layer("pipes") else ():
        extent.combineExtentWith(layer_extent(layer, crs))
    extent.grow(0.04 * max(extent.width(), extent.height()) or _POINT_VIEW / 2)
    return SheetView(crs, extent)


def _spatial_layers(loaded: LoadedResult) -> list[QgsVectorLayer]:
    """List the result's layers that have something to draw, with the pipes first."""
    layers = sorted(loaded.layers(), key=lambda layer: layer is not loaded.layer("pipes"))
    return [layer for layer in layers if any(feature.hasGeometry() for feature in layer.getFeatures())]


def _shows_result(loaded: LoadedResult, visible: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> bool:
    """Tell whether any feature of the result lies in an area."""
    for layer in loaded.layers():
        area = in_crs(visible, crs, layer.crs())
        if not area.isNull() and any(
            feature.geometry().intersects(area) for feature in layer.getFeatures(area.boundingBox())
        ):
            return True
    return False


def _view_of(area: QgsGeometry, crs: QgsCoordinateReferenceSystem, rotation: float) -> SheetView:
    """Find the smallest view with this rotation that holds an area."""
    turned = QgsGeometry(area)
    turned.rotate(rotation, area.centroid().asPoint())
    return SheetView(crs, turned.boundingBox(), rotation)
