"""The atlas of a layout: its sheets as a layer that is stored in the project file, and its overview map."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsLayoutItemMap,
    QgsLayoutItemMapOverview,
    QgsLayoutObject,
    QgsLineSymbol,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsVirtualLayerDefinition,
)

from ...language import tr
from ...layers.palette import PIPE
from ..results import LoadedResult
from .hydrant_labels import HydrantLabels, label_settings
from .sheet_grid import OVERLAP_MM, LabelledPoint, SheetGrid, plan_sheets
from .sheet_map import add_map, style_xml
from .text import Box
from .view import SheetView, in_crs, layer_extent, metres_per_unit

#: The denominators of the scales that an atlas may have.
_SCALES = (5000, 4000, 3000, 2500, 2000, 1000, 500)
#: The custom property that marks a layer of sheets.
_SHEETS = "hydrantflow/sheets"


def plan_atlas(
    hydrants: QgsVectorLayer, labels: HydrantLabels, crs: QgsCoordinateReferenceSystem, box: Box
) -> SheetGrid | None:
    """Divide the hydrants into sheets with a map of this size, or return None if none has a position."""
    sizes, points = labels.sizes(hydrants), {}
    for feature in hydrants.getFeatures():
        if not (geometry := in_crs(feature.geometry(), hydrants.crs(), crs)).isEmpty():
            point = geometry.centroid().asPoint()
            points[feature.id()] = LabelledPoint(point.x(), point.y(), *sizes[feature.id()])
    if not points:
        return None
    if crs.isValid():
        scales = [denominator / 1000 / metres_per_unit(crs) for denominator in _SCALES]
    else:  # a schematic model's unit is unknown, so its scales start from one sheet
        extent, margin = hydrants.extent(), 2 * OVERLAP_MM + 1
        whole = max(extent.width() / (box.width - margin), extent.height() / (box.height - margin)) or 1.0
        scales = [whole / across for across in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)]
    return plan_sheets(points, (box.width, box.height), scales)


def first_view(grid: SheetGrid, crs: QgsCoordinateReferenceSystem) -> SheetView:
    """Return the view of an atlas's first sheet."""
    return SheetView(crs, QgsRectangle(*grid.cells[0]).buffered(OVERLAP_MM * grid.units_per_mm))


def enable_atlas(layout: QgsPrintLayout, sheet_map: QgsLayoutItemMap, grid: SheetGrid) -> None:
    """Make a layout an atlas of these sheets, whose layer is added to the project but not to its layer tree."""
    sheets = _sheet_layer(grid, sheet_map.crs())
    layout.project().addMapLayer(sheets, False)
    atlas = layout.atlas()
    atlas.setCoverageLayer(sheets)
    atlas.setPageNameExpression('"sheet"')
    atlas.setSortFeatures(True)
    atlas.setSortExpression('"sheet"')
    atlas.setFilenameExpression(f"""'sheet_' || lpad("sheet", {len(str(len(grid.cells)))}, '0')""")
    atlas.setEnabled(True)
    sheet_map.setAtlasDriven(True)
    sheet_map.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Fixed)
    layout.setCustomProperty("singleFile", True)


def print_further_pages_once(layout: QgsPrintLayout) -> None:
    """Export the pages after the map's only after the atlas's last sheet."""
    for page in layout.pageCollection().pages()[1:]:
        page.dataDefinedProperties().setProperty(
            QgsLayoutObject.DataDefinedProperty.ExcludeFromExports,
            QgsProperty.fromExpression(
                "@atlas_featurenumber > 0 AND @atlas_featurenumber < @atlas_totalfeatures"
            ),
        )


def add_overview(loaded: LoadedResult, sheet_map: QgsLayoutItemMap, box: Box) -> None:
    """Add a small map of all the sheets over the network, which marks the present one."""
    layout, crs, pipes = sheet_map.layout(), sheet_map.crs(), loaded.layer("pipes")
    sheets = layout.atlas().coverageLayer()
    cells = [feature.geometry().boundingBox() for feature in sheets.getFeatures()]
    layers, styles = [sheets], {}
    if pipes is not None:
        # One hydrant with a wrong position must not shrink the town to a dot.
        network = layer_extent(pipes, crs).buffered(2 * cells[0].width())
        cells = [cell for cell in cells if cell.intersects(network)] or cells
        layers.append(pipes)
        styles[pipes.id()] = _thin_style(pipes)
    extent = QgsRectangle(cells[0])
    for cell in cells:
        extent.combineExtentWith(cell)
    extent.scale(1.06)
    overview_map = add_map(layout, "overview", box, SheetView(crs, extent), layers, styles)
    frame = QgsLayoutItemMapOverview(tr("This sheet"), overview_map)
    frame.setLinkedMap(sheet_map)
    frame.setFrameSymbol(
        QgsFillSymbol.createSimple(
            {"color": "0,180,216,70", "outline_color": "#000000", "outline_width": "0.4"}
        )
    )
    overview_map.overviews().addOverview(frame)


def is_sheet_layer(layer: QgsMapLayer) -> bool:
    """Tell whether a layer is the hidden one that holds an atlas's sheets."""
    return bool(layer.customProperty(_SHEETS))


def remove_sheet_layer(project: QgsProject, layout_name: str) -> None:
    """Remove the layer of sheets of an atlas that is about to be removed, unless a copy of the atlas uses it."""
    users = [
        (layout.name(), layout.atlas().coverageLayer()) for layout in project.layoutManager().printLayouts()
    ]
    sheets = dict(users).get(layout_name)
    if sheets is not None and is_sheet_layer(sheets) and sum(layer is sheets for _, layer in users) == 1:
        project.removeMapLayer(sheets.id())


def _thin_style(pipes: QgsVectorLayer) -> str:
    copy = pipes.clone()
    copy.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": PIPE, "width": "0.12"})))
    copy.setLabelsEnabled(False)
    return style_xml(copy)


def _sheet_layer(grid: SheetGrid, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """Make a virtual layer of the sheets. Its source holds them all, so it needs no file and is saved whole."""
    rows = ",".join(
        f"({number},{west!r},{south!r},{east!r},{north!r})"
        for number, (west, south, east, north) in enumerate(grid.cells, 1)
    )
    definition = QgsVirtualLayerDefinition()
    definition.setQuery(
        f"WITH cells(sheet, west, south, east, north) AS (VALUES {rows}) "  # nosec B608 # The rows are our own numbers.
        "SELECT sheet, BuildMbr(west, south, east, north) AS geometry FROM cells"
    )
    definition.setUid("sheet")
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(definition.toString(), tr("Atlas sheets"), "virtual", options)
    layer.setCrs(crs)
    layer.setCustomProperty(_SHEETS, True)
    layer.renderer().setSymbol(
        QgsFillSymbol.createSimple({"style": "no", "outline_color": "#555555", "outline_width": "0.15"})
    )
    layer.setLabeling(
        QgsVectorLayerSimpleLabeling(label_settings('"sheet"', 8 if len(grid.cells) < 40 else 5))
    )
    layer.setLabelsEnabled(True)
    return layer
