"""A result's main layer as a table, worst first."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF

from ...language import tr
from ...layers import fields
from ...layers.palette import LOOKS, OUTLINE
from ...units import FLOW, LENGTH, PRESSURE, DisplayUnit
from .. import compat
from ..results import ResultFolder

Row = dict[str, Any]

_SHORT_LABEL = 11
_CORNERS = {
    "triangle": ((16, 4), (29, 27), (3, 27)),
    "diamond": ((16, 3), (28, 16), (16, 29), (4, 16)),
    "square": ((7, 7), (25, 7), (25, 25), (7, 25)),
}


def status_icon(status: str) -> QIcon:
    look, picture = LOOKS[status], QPixmap(32, 32)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(OUTLINE))
    painter.setBrush(QColor(look.colour))
    if look.shape in _CORNERS:
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in _CORNERS[look.shape]]))
    else:
        painter.drawEllipse(6, 6, 20, 20)
    painter.end()
    return QIcon(picture)


class ResultTable(QAbstractTableModel):
    """Each row also has its feature's ``geometry``. The second column is the status, by which rows are filtered."""

    def __init__(self, result: ResultFolder, layer: QgsVectorLayer) -> None:
        super().__init__()
        self._columns = result.study.table_columns
        self._status = self._columns[1]
        units = (result.record["standard"] or {}).get("units", {"flow": "l/min", "pressure": "bar"})
        self._flow = DisplayUnit(FLOW, units["flow"])
        self._pressure = DisplayUnit(PRESSURE, units["pressure"])
        self._ranks = {status: rank for rank, status in enumerate(result.record["counts"])}
        self._icons = {status: status_icon(status) for status in LOOKS}
        names = layer.fields().names()
        self._all: list[Row] = [
            {**dict(zip(names, map(compat.plain, feature.attributes()))), "geometry": feature.geometry()}
            for feature in layer.getFeatures()
        ]
        self._all.sort(key=self._badness)
        self._hidden: set[str] = set()
        self._wanted = ""
        self.rows = list(self._all)

    def _badness(self, row: Row) -> tuple[int, float]:
        available, required = row.get("available_flow_lps"), row.get("required_flow_lps")
        if available is not None and required:
            return self._ranks[row[self._status]], available / required
        return self._ranks[row[self._status]], -(row.get("pressure_drop_m") or 0)

    def filter(self, hidden: set[str], wanted: str) -> None:
        """Leave out some statuses, and the rows whose first column lacks a text."""
        self.beginResetModel()
        self._hidden, self._wanted = hidden, wanted.strip().casefold()
        self.rows = [
            row
            for row in self._all
            if row[self._status] not in hidden and self._wanted in (row[self._columns[0]] or "").casefold()
        ]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        name = self._columns[column]
        key = self._badness if name == self._status else lambda row: (row[name] is None, row[name])
        self._all.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.filter(self._hidden, self._wanted)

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
        display = self._display(name)
        if not display:
            return label
        return f"{label if len(label) <= _SHORT_LABEL else label.split()[0]}\n({display.label})"

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row, name = self.rows[index.row()], self._columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._text(row, name)
        if role == Qt.ItemDataRole.DecorationRole and name == self._status:
            return self._icons[row[name]]
        if role == Qt.ItemDataRole.TextAlignmentRole and self._display(name):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def _display(self, name: str) -> DisplayUnit | None:
        if fields.is_pressure(name):
            return self._pressure
        return {"lps": self._flow, "m": DisplayUnit(LENGTH, "m")}.get(name.rpartition("_")[2])

    def _text(self, row: Row, name: str) -> str:
        value = row[name]
        if value is None:
            return ""
        if name == self._status:
            return tr(LOOKS[value].label)
        if name == "available_flow_lps":
            return self._flow.against(value, row["required_flow_lps"]).split()[0]
        if display := self._display(name):
            return display(value).split()[0]
        return tr(fields.CODE_LABELS[name][value]) if name in fields.CODE_LABELS else str(value)
