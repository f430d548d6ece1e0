"""The table model of a result's main layer."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF

from ...language import tr
from ...layers import fields
from ...layers.palette import ALL_SYMBOLOGY, OUTLINE
from ...units import FLOW, LENGTH, PRESSURE, DisplayUnit
from .. import compat
from ..results import ResultFolder

Row = dict[str, Any]

_MAX_HEADING_LENGTH = 11
_CORNERS = {
    "triangle": ((16, 4), (29, 27), (3, 27)),
    "diamond": ((16, 3), (28, 16), (16, 29), (4, 16)),
    "square": ((7, 7), (25, 7), (25, 25), (7, 25)),
}


def status_icon(status: str) -> QIcon:
    """Draw the icon of a status, in the shape and the colour that it has on the map."""
    symbology, picture = ALL_SYMBOLOGY[status], QPixmap(32, 32)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(OUTLINE))
    painter.setBrush(QColor(symbology.colour))
    if symbology.shape in _CORNERS:
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in _CORNERS[symbology.shape]]))
    else:
        painter.drawEllipse(6, 6, 20, 20)
    painter.end()
    return QIcon(picture)


class ResultTableModel(QAbstractTableModel):
    """The features of a result's main layer as a table that can be sorted and filtered, at first worst first.

    The first column is the id and the second is the status. ``rows`` holds the rows that the filter lets
    through, each with its feature's attributes and its ``geometry``.
    """

    def __init__(self, result: ResultFolder, layer: QgsVectorLayer) -> None:
        super().__init__()
        self._columns = result.study.table_columns
        self._status = self._columns[1]
        units = (result.record["standard"] or {}).get("units", {"flow": "l/min", "pressure": "bar"})
        self._flow = DisplayUnit(FLOW, units["flow"])
        self._pressure = DisplayUnit(PRESSURE, units["pressure"])
        self._ranks = {status: rank for rank, status in enumerate(result.record["counts"])}
        self._icons = {status: status_icon(status) for status in ALL_SYMBOLOGY}
        names = layer.fields().names()
        self._all_rows: list[Row] = [
            {
                **dict(zip(names, map(compat.null_to_none, feature.attributes()))),
                "geometry": feature.geometry(),
            }
            for feature in layer.getFeatures()
        ]
        self._all_rows.sort(key=self._severity_key)
        self._hidden: set[str] = set()
        self._search = ""
        self.rows = list(self._all_rows)

    def _severity_key(self, row: Row) -> tuple[int, float]:
        """Return the sort key that puts the worst row first.

        Rows go by status, and then by the share of the required flow that is available, or else by pressure
        drop.
        """
        available, required = row.get("available_flow_lps"), row.get("required_flow_lps")
        if available is not None and required:
            return self._ranks[row[self._status]], available / required
        return self._ranks[row[self._status]], -(row.get("pressure_drop_m") or 0)

    def filter(self, hidden: set[str], search: str) -> None:
        """Show only the rows whose status is not ``hidden`` and whose id holds the text ``search``."""
        self.beginResetModel()
        self._hidden, self._search = hidden, search.strip().casefold()
        self.rows = [
            row
            for row in self._all_rows
            if row[self._status] not in hidden and self._search in (row[self._columns[0]] or "").casefold()
        ]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sort by a column, with empty values last when ascending. The status column sorts by severity."""
        name = self._columns[column]
        key = self._severity_key if name == self._status else lambda row: (row[name] is None, row[name])
        self._all_rows.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.filter(self._hidden, self._search)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or role != Qt.ItemDataRole.DisplayRole:
            return None
        name = self._columns[section]
        label = tr(fields.LABELS[name])
        display = self._display_unit(name)
        if not display:
            return label
        return f"{label if len(label) <= _MAX_HEADING_LENGTH else label.split()[0]}\n({display.label})"

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row, name = self.rows[index.row()], self._columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._text(row, name)
        if role == Qt.ItemDataRole.DecorationRole and name == self._status:
            return self._icons[row[name]]
        if role == Qt.ItemDataRole.TextAlignmentRole and self._display_unit(name):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def _display_unit(self, name: str) -> DisplayUnit | None:
        """Return the unit that a column is shown in, or None if it is no pressure, flow or length."""
        if fields.is_pressure(name):
            return self._pressure
        return {"lps": self._flow, "m": DisplayUnit(LENGTH, "m")}.get(name.rpartition("_")[2])

    def _text(self, row: Row, name: str) -> str:
        """Format a cell in the current language. A number's unit is left to the heading."""
        value = row[name]
        if value is None:
            return ""
        if name == self._status:
            return tr(ALL_SYMBOLOGY[value].label)
        if name == "available_flow_lps":
            return self._flow.against(value, row["required_flow_lps"]).split()[0]
        if display := self._display_unit(name):
            return display(value).split()[0]
        return tr(fields.CODE_LABELS[name][value]) if name in fields.CODE_LABELS else str(value)
