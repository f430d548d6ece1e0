"""Compatibility with QGIS 3.22 to QGIS 4, and with Qt 5 and Qt 6. Every name that differs belongs here."""

from __future__ import annotations

from functools import reduce
from typing import Any

from qgis import core
from qgis.PyQt import QtGui, QtWidgets
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo


def _first(*paths: str) -> Any:
    """Look up the first of these dotted names that ``qgis.core`` has. Give the newest spelling first."""
    for path in paths[:-1]:
        try:
            return reduce(getattr, path.split("."), core)
        except AttributeError:
            continue
    return reduce(getattr, paths[-1].split("."), core)


QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

ADVANCED = _first(
    "Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced"
)
FOLDER = _first("Qgis.ProcessingFileParameterBehavior.Folder", "QgsProcessingParameterFile.Behavior.Folder")
ANY_TABLE = _first("Qgis.ProcessingSourceType.Vector", "QgsProcessing.SourceType.TypeVector")
POLYGONS = _first("Qgis.ProcessingSourceType.VectorPolygon", "QgsProcessing.SourceType.TypeVectorPolygon")
UNCHECKED_GEOMETRY = _first(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
)
_FILTER = _first("Qgis.LayerFilter", "QgsMapLayerProxyModel.Filter")
_FILTERS = _first("Qgis.LayerFilters", "QgsMapLayerProxyModel.Filters")
POINT_OR_TABLE_LAYERS = _FILTERS(_FILTER.PointLayer | _FILTER.NoGeometry)
POLYGON_LAYERS = _FILTERS(_FILTER.PolygonLayer)
VECTOR_LAYERS = _FILTERS(_FILTER.VectorLayer)
LINE_LAYERS = _FILTERS(_FILTER.LineLayer)
PLACE_LAYERS = _FILTERS(_FILTER.PointLayer | _FILTER.PolygonLayer | _FILTER.NoGeometry)
WKT = _first("Qgis.CrsWktVariant.Preferred", "QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED")
METRES = _first("Qgis.DistanceUnit.Meters", "QgsUnitTypes.DistanceUnit.DistanceMeters")
SVG_PICTURE = _first("Qgis.PictureFormat.SVG", "QgsLayoutItemPicture.Format.FormatSVG")
RASTER_PICTURE = _first("Qgis.PictureFormat.Raster", "QgsLayoutItemPicture.Format.FormatRaster")
FIT_WIDTH = _first(
    "Qgis.ScaleBarSegmentSizeMode.FitWidth", "QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth"
)
AROUND_POINT = _first("Qgis.LabelPlacement.AroundPoint", "QgsPalLayerSettings.Placement.AroundPoint")
OVER_POINT = _first("Qgis.LabelPlacement.OverPoint", "QgsPalLayerSettings.Placement.OverPoint")
CENTRED_LINES = _first(
    "Qgis.LabelMultiLineAlignment.Center", "QgsPalLayerSettings.MultiLineAlign.MultiCenter"
)
TEXT_AS_TEXT = _first(
    "Qgis.TextRenderFormat.AlwaysText", "QgsRenderContext.TextRenderFormat.TextFormatAlwaysText"
)


def font(points: float, bold: bool) -> QFont:
    """Make the font of the layouts."""
    # A style that names a missing font would get QGIS's default, and not the system's substitute for it.
    arial = QFont(QFontInfo(QFont("Arial")).family())
    arial.setPointSizeF(points)
    arial.setBold(bold)
    return arial


def text_format(points: float, bold: bool, colour: QColor | None = None) -> core.QgsTextFormat:
    """Make a text format in the font of the layouts, which is black by default."""
    text = core.QgsTextFormat.fromQFont(font(points, bold))
    text.setColor(colour or QColor("black"))
    return text


def set_font(item: Any, points: float, bold: bool = False, colour: QColor | None = None) -> None:
    """Set the font of a layout's label or scale bar."""
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(text_format(points, bold, colour))
    else:
        item.setFont(font(points, bold))
        item.setFontColor(colour or QColor("black"))


def show_every_label(settings: core.QgsPalLayerSettings) -> None:
    """Have QGIS draw every label of a layer, also where it would rather leave one out."""
    if hasattr(settings, "placementSettings"):
        settings.placementSettings().setOverlapHandling(core.Qgis.LabelOverlapHandling.AllowOverlapIfRequired)
    else:
        settings.displayAll = True


def null_to_none(value: Any) -> Any:
    """Return an attribute's value, with None in place of Qt 5's NULL."""
    return None if value is None or value == core.NULL else value
