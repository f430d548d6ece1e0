"""The legend of a layout, as a group of symbols and labels in each column that it needs.

QGIS's own legend item is not used. It follows the layers' present styles once a project is reopened, and would
then explain other symbols than those that the map keeps.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsLayout,
    QgsLayoutItem,
    QgsLayoutItemMarker,
    QgsLayoutItemPolyline,
    QgsLayoutItemShape,
    QgsLayoutPoint,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QPolygonF

from ...language import tr
from .columns import ColumnFlow, continued
from .text import Box, TextStyles, add_item, add_label, free_id

#: The layers whose entries need no heading.
_SELF_EXPLAINING = ("tanks", "pumps", "valves")
#: In mm.
_SYMBOL_WIDTH, _SYMBOL_HEIGHT, _TEXT_INDENT, _MAX_MARKER, _SPACING = 7, 2.6, 9.5, 9, 0.5
_MAX_LINES = 8


class _Entry(NamedTuple):
    """A symbol with the lines of its text. A layer's first entry also has the lines of its heading."""

    heading: list[str]
    symbol: QgsSymbol | None
    lines: list[str]


def add_legend(
    flow: ColumnFlow, layers: dict[str, QgsVectorLayer], styles: TextStyles, too_long: list[str]
) -> None:
    """Add the legend of these layers of a result, except the junctions, over as many columns as it takes."""
    title, layout = tr("Legend"), flow.layout
    items: list[QgsLayoutItem] = []
    for entry in list(_entries(layers, flow.room.width, styles, too_long)):
        text_height = styles.body.height(entry.lines)
        marker_size = entry.symbol.size() if isinstance(entry.symbol, QgsMarkerSymbol) else 0
        height, heading_height = (
            max(text_height, min(marker_size, _MAX_MARKER)),
            styles.bold.height(entry.heading),
        )
        title_height = 0 if items else flow.heading_height(title, styles.heading)
        if title_height + heading_height + height + 2 * _SPACING > flow.room.height:
            _group(layout, items)
            title, items = continued(tr("Legend")) if items else title, []
            flow.next_column()
        if not items:
            flow.add_heading("legend", title, styles.heading)
        if entry.heading:
            flow.take(0, _SPACING)
            items.append(
                add_label(layout, "", entry.heading, styles.bold, flow.take(heading_height, _SPACING))
            )
        row = flow.take(height, _SPACING)
        top = row.top + (height - text_height) / 2
        text_box = Box(row.left + _TEXT_INDENT, top, row.width - _TEXT_INDENT, text_height, row.page)
        items.append(add_label(layout, "", entry.lines, styles.body, text_box))
        items.extend(_add_symbol(layout, entry.symbol, row))
    _group(layout, items)
    flow.take(0)


def _entries(
    layers: dict[str, QgsVectorLayer], width: float, styles: TextStyles, too_long: list[str]
) -> Iterator[_Entry]:
    for name, layer in layers.items():
        if name == "junctions" or layer.renderer() is None:
            continue
        heading = (
            []
            if name in _SELF_EXPLAINING
            else styles.bold.wrap_at_most(layer.name(), width, _MAX_LINES, too_long)
        )
        for item in layer.renderer().legendSymbolItems():
            lines = styles.body.wrap_at_most(
                item.label() or layer.name(), width - _TEXT_INDENT, _MAX_LINES, too_long
            )
            yield _Entry(heading, item.symbol().clone() if item.symbol() else None, lines)
            heading = []


def _add_symbol(layout: QgsLayout, symbol: QgsSymbol | None, row: Box) -> list[QgsLayoutItem]:
    """Add a sample of a symbol at the start of a row. Returns its item, or none for an entry without a symbol."""
    left, middle = row.left + 0.7, row.top + row.height / 2
    if isinstance(symbol, QgsMarkerSymbol):
        item = QgsLayoutItemMarker(layout)
        item.setSymbol(symbol.clone())
        layout.addLayoutItem(item)
        item.attemptMove(QgsLayoutPoint(left + _SYMBOL_WIDTH / 2, middle), page=row.page)
    elif isinstance(symbol, QgsLineSymbol):
        y = layout.pageCollection().page(row.page).pos().y() + middle
        item = QgsLayoutItemPolyline(QPolygonF([QPointF(left, y), QPointF(left + _SYMBOL_WIDTH, y)]), layout)
        item.setSymbol(symbol)
        layout.addLayoutItem(item)
    elif isinstance(symbol, QgsFillSymbol):
        item = QgsLayoutItemShape(layout)
        item.setSymbol(symbol)
        add_item(
            layout, item, "", Box(left, middle - _SYMBOL_HEIGHT / 2, _SYMBOL_WIDTH, _SYMBOL_HEIGHT, row.page)
        )
    else:
        return []
    return [item]


def _group(layout: QgsLayout, items: list[QgsLayoutItem]) -> None:
    """Group the items of one column, so that they move together in the designer."""
    if len(items) > 1:
        layout.groupItems(items).setId(free_id(layout, "legend"))
