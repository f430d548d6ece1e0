"""The map of a layout, with its own styles, its north arrow and its scale bar."""

from __future__ import annotations

import base64

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsLayout,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsRenderContext,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ...language import tr
from .. import compat
from ..results import LoadedResult, is_result
from .text import Box, TextStyles, add_item, add_template
from .view import SheetView

#: The room under the map for the north arrow and the scale bar, in mm.
SCALE_WIDTH, SCALE_HEIGHT = 95, 13
_NORTH_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="100" height="100" viewBox="0 0 100 100">'
    b'<path d="M50 36 68 98 50 84 32 98Z" stroke="#000" stroke-width="2" fill="#fff"/>'
    b'<path d="M50 36 50 84 32 98Z" fill="#000"/>'
    b'<path d="M40 30V4L60 30V4" stroke="#000" stroke-width="4.5" stroke-linejoin="bevel" fill="none"/></svg>'
)


def shown_layers(loaded: LoadedResult, always: str = "") -> dict[str, QgsVectorLayer]:
    """Find the result's layers that are switched on, and the one called ``always``. If none is on, give them all."""
    switched_on = {layer.id() for layer in loaded.project.layerTreeRoot().checkedLayers()}
    layers = {name: layer for name in loaded.layer_ids if (layer := loaded.layer(name)) is not None}
    if switched_on.isdisjoint(loaded.layer_ids.values()):
        return layers
    return {name: layer for name, layer in layers.items() if layer.id() in switched_on or name == always}


def backdrop(loaded: LoadedResult) -> list[QgsMapLayer]:
    """List the user's own layers that are switched on, such as a basemap."""
    root = loaded.project.layerTreeRoot()
    switched_on = root.checkedLayers()
    return [layer for layer in root.layerOrder() if layer in switched_on and not is_result(layer)]


def style_xml(layer: QgsVectorLayer) -> str:
    """Return a layer's present style, as a map's override of it."""
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    return style.xmlData()


def labelled_copy(layer: QgsVectorLayer, labeling: QgsVectorLayerSimpleLabeling) -> QgsVectorLayer:
    """Copy a layer and give the copy other labels, so that the user's own stays as it is."""
    copy = layer.clone()
    copy.setLabeling(labeling)
    copy.setLabelsEnabled(True)
    return copy


def add_map(
    layout: QgsLayout, name: str, box: Box, view: SheetView, layers: list[QgsMapLayer], styles: dict[str, str]
) -> QgsLayoutItemMap:
    """Add a map that holds a whole view. It keeps its layers, and the ``styles`` by their layers' ids."""
    item = QgsLayoutItemMap(layout)
    item.setRect(0, 0, 1, 1)  # not yet its real size, which QGIS stores only when it changes
    # Without a CRS it would take the project's, which may be in degrees. Layers that have none are never moved.
    item.setCrs(view.crs if view.crs.isValid() else QgsCoordinateReferenceSystem("EPSG:3857"))
    item.setExtent(view.extent)  # a map that is resized without one never renders
    add_item(layout, item, name, box)
    item.setLayers(layers)
    item.setKeepLayerSet(True)
    item.setKeepLayerStyles(True)
    item.setLayerStyleOverrides(styles)
    item.zoomToExtent(view.extent)
    item.setMapRotation(view.rotation)
    item.setFrameEnabled(True)
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    return item


def add_north_and_scale(
    sheet_map: QgsLayoutItemMap, left: float, top: float, styles: TextStyles, *, has_crs: bool
) -> None:
    """Add a north arrow and a scale bar that follow a map. A schematic model has neither, and says so."""
    layout = sheet_map.layout()
    if not has_crs:
        text = tr("The model has no coordinate system, so the map has no north and no scale.")
        add_template(layout, "no_scale", text, styles.body, Box(left, top, SCALE_WIDTH - 5, SCALE_HEIGHT))
        return
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath("base64:" + base64.b64encode(_NORTH_ARROW).decode(), compat.SVG_PICTURE)
    add_item(layout, arrow, "north", Box(left, top, SCALE_HEIGHT - 1, SCALE_HEIGHT - 1))
    arrow.setLinkedMap(sheet_map)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(sheet_map)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(compat.METRES)
    bar.setUnitLabel("m")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setSegmentSizeMode(compat.FIT_WIDTH)
    bar.setMinimumBarWidth(25)
    bar.setMaximumBarWidth(55)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    numbers = QgsBasicNumericFormat()
    numbers.setShowThousandsSeparator(False)
    bar.setNumericFormat(numbers)
    compat.set_font(bar, styles.body.points)
    add_item(layout, bar, "scale", Box(left + SCALE_HEIGHT + 2, top + 1, SCALE_WIDTH - SCALE_HEIGHT - 4, 9))
    bar.update()


def drawn_features(layer: QgsVectorLayer) -> list[int]:
    """List the ids of the features that have a position and a symbol that is switched on."""
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    context.setExpressionContext(
        QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    )
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        if feature.hasGeometry() and renderer.willRenderFeature(feature, context):
            drawn.append(feature.id())
    renderer.stopRender(context)
    return drawn


def count_in_view(sheet_map: QgsLayoutItemMap, layer: QgsVectorLayer) -> str:
    """Write an expression that counts a layer's features on a map, also after the map is moved in the designer."""
    hidden = sorted(set(layer.allFeatureIds()).difference(drawn_features(layer)))
    variables = f"item_variables({QgsExpression.quotedString(sheet_map.id())})"
    area = "rotate(map_get(@sheet_map, 'map_extent'), -map_get(@sheet_map, 'map_rotation'))"
    if layer.crs().isValid() and sheet_map.crs() != layer.crs():
        source, target = (
            QgsExpression.quotedString(crs.authid() or f"WKT:{crs.toWkt(compat.WKT)}")
            for crs in (sheet_map.crs(), layer.crs())
        )
        area = f"transform({area}, {source}, {target})"
    condition = "intersects($geometry, @sheet_area)"
    if hidden:
        condition += f" AND $id NOT IN ({', '.join(map(str, hidden))})"
    count = f"aggregate({QgsExpression.quotedString(layer.id())}, 'count', $id, {condition})"
    return f"with_variable('sheet_map', {variables}, with_variable('sheet_area', {area}, {count}))"
