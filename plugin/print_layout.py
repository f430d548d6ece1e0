"""The print layout of a result: an A3 sheet with its map, legend, summary and assumptions."""

from __future__ import annotations

import itertools
import math
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsPrintLayout,
    QgsRectangle,
)

from ..catalogue.protocol import software_credit
from ..language import tr, use_language
from . import compat
from .results import LoadedResult, is_result

_WIDTH, _HEIGHT, _MARGIN, _GAP = 420, 297, 12, 6  # in mm, like every length on the sheet
_SIDEBAR = 92
_TOP = 30
_TEXT_PT = 9
_LINE_MM, _LETTER_MM = 4.0, 1.65  # generous estimates of a line's height and a letter's width
_MAX_NOTES_MM = 70


def make_layout(loaded: LoadedResult) -> QgsPrintLayout:
    """Make the print layout of a result, and add it to the project under a name that is not taken."""
    project, record = loaded.project, loaded.result.record
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)
    names = (loaded.result.title + (f" ({count})" if count > 1 else "") for count in itertools.count(1))
    layout.setName(next(name for name in names if not project.layoutManager().layoutByName(name)))

    with use_language(record["language"]):
        text_width = _WIDTH - 2 * _MARGIN
        _label(layout, "title", loaded.result.title, (_MARGIN, _MARGIN - 2, text_width, 10), 20, bold=True)
        _label(layout, "subtitle", record["summary"][0], (_MARGIN, _MARGIN + 9, text_width, 6), 11)
        bottom = _add_notes(layout, record)
        left = _WIDTH - _MARGIN - _SIDEBAR
        sheet_map = _add_map(layout, loaded, (_MARGIN, _TOP, left - _GAP - _MARGIN, bottom - _TOP))
        top = _block(layout, "summary", tr("Summary"), record["summary"][1:], left, _TOP, _SIDEBAR)
        thresholds = [f"{caption}: {value}" for caption, value in record.get("thresholds", ())]
        top = _block(layout, "thresholds", tr("Thresholds"), thresholds, left, top, _SIDEBAR)
        _add_legend(layout, loaded, sheet_map, left, top)
        subject = loaded.result.subject
        footer = f"{software_credit(record)} · {record['created'][:10]} · {subject['name']} SHA-256 {subject['sha256'][:16]}"
        _label(layout, "footer", footer, (_MARGIN, _HEIGHT - _MARGIN, text_width, 5), 7)
    project.layoutManager().addLayout(layout)
    return layout


def _add_item(layout: QgsPrintLayout, item: Any, name: str, box: tuple[float, ...], page: int = 0) -> None:
    """Add an item to the layout. ``box`` is its left and top, optionally followed by its width and height."""
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box[:2]), page=page)
    if box[2:]:
        item.attemptResize(QgsLayoutSize(*box[2:]))


def _label(
    layout: QgsPrintLayout,
    name: str,
    text: str,
    box: tuple[float, ...],
    points: float,
    *,
    bold: bool = False,
    page: int = 0,
) -> None:
    """Add a label that shows a text literally."""
    label = QgsLayoutItemLabel(layout)
    label.setText(text.replace("[%", "[\u200b%"))  # a label would evaluate [% this %] in an id
    compat.set_font(label, points, bold)
    _add_item(layout, label, name, box, page)


def _height(lines: list[str], width: float) -> float:
    """Estimate the height in mm of a block of lines with its heading. An empty block has none."""
    return 6 + _LINE_MM * sum(math.ceil(len(line) * _LETTER_MM / width) for line in lines) + 2 if lines else 0


def _block(
    layout: QgsPrintLayout,
    name: str,
    heading: str,
    lines: list[str],
    left: float,
    top: float,
    width: float,
    page: int = 0,
) -> float:
    """Add a heading with lines under it, and return the height on the page at which the next block can start."""
    if lines:
        _label(layout, f"{name}_heading", heading, (left, top, width, 6), 10, bold=True, page=page)
        box = (left, top + 5.5, width, _height(lines, width) - 6)
        _label(layout, name, "\n".join(lines), box, _TEXT_PT, page=page)
    return top + _height(lines, width)


def _add_notes(layout: QgsPrintLayout, record: dict[str, Any]) -> float:
    """Add the assumptions and warnings, and return the lower edge that they leave for the map.

    They go under the map, or on a second page if they are long.
    """
    headings = {"assumptions": tr("Assumptions"), "warnings": tr("Warnings")}
    blocks = {name: [f"• {line}" for line in record[name]] for name in headings if record[name]}
    width = (_WIDTH - 2 * _MARGIN - _SIDEBAR) / max(len(blocks), 1) - _GAP
    height = max((_height(lines, width) for lines in blocks.values()), default=0)
    page, top, map_bottom = 0, _HEIGHT - _MARGIN - height, _HEIGHT - _MARGIN - height - 4
    if height > _MAX_NOTES_MM:
        layout.pageCollection().extendByNewPage()
        page, top, map_bottom = 1, _MARGIN, _HEIGHT - _MARGIN - 10
        pointer = tr("Read the assumptions and warnings on the next page.")
        _label(layout, "pointer", pointer, (_MARGIN, map_bottom + 2, 2 * width, 6), 10, bold=True)
    for column, (name, lines) in enumerate(blocks.items()):
        _block(layout, name, headings[name], lines, _MARGIN + column * (width + _GAP), top, width, page)
    return map_bottom


def _add_map(layout: QgsPrintLayout, loaded: LoadedResult, box: tuple[float, ...]) -> QgsLayoutItemMap:
    """Add the map of the whole network, with a scale bar if it has a CRS."""
    project, result_layers = loaded.project, loaded.layers()
    network = loaded.layer("pipes") or result_layers[0]
    crs = project.crs() if network.crs().isGeographic() else network.crs()
    extent = QgsRectangle(
        QgsCoordinateTransform(network.crs(), crs, project).transformBoundingBox(network.extent())
    )
    extent.scale(1.08)
    sheet_map = QgsLayoutItemMap(layout)
    sheet_map.setRect(0, 0, *box[2:])
    sheet_map.setCrs(crs)
    sheet_map.setExtent(extent)  # a map that is resized without one never renders
    _add_item(layout, sheet_map, "map", box)
    # What the user has switched on, such as a basemap, lies under the result.
    backdrop = [layer for layer in project.layerTreeRoot().checkedLayers() if not is_result(layer)]
    sheet_map.setLayers(result_layers + (backdrop if crs.isValid() else []))
    sheet_map.setKeepLayerSet(True)
    sheet_map.zoomToExtent(extent)
    sheet_map.setFrameEnabled(True)
    sheet_map.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    if crs.isValid():
        bar = QgsLayoutItemScaleBar(layout)
        bar.setLinkedMap(sheet_map)
        bar.applyDefaultSettings()
        bar.setStyle("Line Ticks Up")
        bar.setHeight(1.5)
        compat.set_font(bar, _TEXT_PT)
        bar.applyDefaultSize()
        _add_item(layout, bar, "scale", (box[0] + 3, box[1] + box[3] - 13))
    return sheet_map


def _add_legend(
    layout: QgsPrintLayout, loaded: LoadedResult, sheet_map: QgsLayoutItemMap, left: float, top: float
) -> None:
    """Add the legend of the result's layers, except the junctions."""
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(sheet_map)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for name in loaded.layer_ids:
        if name != "junctions" and (layer := loaded.layer(name)) is not None:
            node = root.addLayer(layer)
            if name in ("tanks", "pumps", "valves"):
                QgsLegendRenderer.setNodeLegendStyle(node, compat.LEGEND_HIDDEN)
    legend.setTitle(tr("Legend"))
    legend.setBoxSpace(0)
    compat.set_legend_font(legend, compat.LEGEND_TITLE, 10, bold=True)
    compat.set_legend_font(legend, compat.LEGEND_LAYER, _TEXT_PT, bold=True)
    compat.set_legend_font(legend, compat.LEGEND_ENTRY, _TEXT_PT)
    legend.setSymbolHeight(2.6)
    _add_item(layout, legend, "legend", (left, top))
