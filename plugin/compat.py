"""Compatibility with QGIS 3.22 to QGIS 4, and with Qt 5 and Qt 6. Every name that differs belongs here."""

from __future__ import annotations

from functools import reduce
from typing import Any

from qgis import core
from qgis.PyQt import QtGui, QtWidgets
from qgis.PyQt.QtGui import QFont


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
LEGEND_TITLE = _first("Qgis.LegendComponent.Title", "QgsLegendStyle.Style.Title")
LEGEND_LAYER = _first("Qgis.LegendComponent.Subgroup", "QgsLegendStyle.Style.Subgroup")
LEGEND_ENTRY = _first("Qgis.LegendComponent.SymbolLabel", "QgsLegendStyle.Style.SymbolLabel")
LEGEND_HIDDEN = _first("Qgis.LegendComponent.Hidden", "QgsLegendStyle.Style.Hidden")


def _font(points: float, bold: bool) -> QFont:
    font = QFont("Arial")
    font.setPointSizeF(points)
    font.setBold(bold)
    return font


def _text_format(points: float, bold: bool) -> core.QgsTextFormat:
    return core.QgsTextFormat.fromQFont(_font(points, bold))


def set_font(item: Any, points: float, bold: bool = False) -> None:
    """Set the font of a layout's label or scale bar."""
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(_text_format(points, bold))
    else:
        item.setFont(_font(points, bold))


def set_legend_font(legend: core.QgsLayoutItemLegend, part: Any, points: float, bold: bool = False) -> None:
    """Set the font of one part of a legend, such as its title."""
    style = legend.style(part)
    if hasattr(style, "setTextFormat"):
        style.setTextFormat(_text_format(points, bold))
        legend.setStyle(part, style)
    else:
        legend.setStyleFont(part, _font(points, bold))


def null_to_none(value: Any) -> Any:
    """Return an attribute's value, with None in place of Qt 5's NULL."""
    return None if value is None or value == core.NULL else value
