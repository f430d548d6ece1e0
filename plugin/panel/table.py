"""The table of one layer of a result."""

from __future__ import annotations

import textwrap
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView

from ...language import N_, tr
from ...layers.palette import ALL_SYMBOLOGY, OUTLINE
from ...layers.required_flows import REQUIRED_COLUMNS, lowest_flow_ratio, share_of_required
from ..result_folder import ResultFolder
from .cells import STATUS_COLUMNS, CellFormat, Row

#: The colours of a flow that falls short, and of the figures of what is not assessed.
SHORT_COLOUR, UNSURE_COLOUR = "#d7191c", "#80868c"
_HEADING_LETTERS = 13
_SORT_ARROW_PIXELS = 18
_JUDGED_HEADINGS = {
    "available_flow_lps": N_("Alone"),
    "worst_flow_lps": N_("In the outage"),
    "group_flow_lps": N_("Together"),
}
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


def flow_colour(row: Row, column: str) -> str | None:
    """Choose the colour of a judged flow: grey without a verdict, and red where it falls short."""
    if column not in REQUIRED_COLUMNS:
        return None
    if row.get("status") == "not_assessed":
        return UNSURE_COLOUR
    share = share_of_required(row, column)
    return SHORT_COLOUR if share is not None and share < 1 else None


class ResultTableModel(QAbstractTableModel):
    """The rows of a result's layer as a table that can be sorted and filtered.

    The first column is the id. The second is the status or the step, by which it is sorted at first, worst
    first. ``rows`` holds those of ``all_rows`` that the filter lets through.
    """

    def __init__(self, result: ResultFolder, rows: list[Row], columns: tuple[str, ...]) -> None:
        super().__init__()
        self._format, self._status = CellFormat(result), columns[1]
        address = result.record.get("address_column")
        # A column that is empty in every row, such as the total where no area has one, is left out.
        others = [name for name in (*columns[2:], address) if name]
        self.columns = [
            *columns[:2],
            *(name for name in others if any(self._format.text(row, name) for row in rows)),
        ]
        self._searched = [columns[0], *result.record.get("register_columns", ())]
        self._ranks = {status: rank for rank, status in enumerate([*ALL_SYMBOLOGY, *result.record["counts"]])}
        self._icons = {status: status_icon(status) for status in ALL_SYMBOLOGY}
        self.all_rows = sorted(rows, key=self._severity_key)
        self._hidden: set[str] = set()
        self._search = ""
        self.rows = list(self.all_rows)

    def _severity_key(self, row: Row) -> tuple[int, float]:
        """Return the key that puts the worst row first: by status, and by its share of the need or its drop."""
        status = row[self._status]
        return status if isinstance(status, int) else self._ranks[status], lowest_flow_ratio(row) - (
            row.get("pressure_drop_m") or 0
        )

    def filter(self, hidden: set[str], search: str) -> None:
        """Show only the rows whose status is not ``hidden``, and whose id or own columns hold the text ``search``."""
        self.beginResetModel()
        self._hidden, self._search = hidden, search.strip().casefold()
        self.rows = [
            row
            for row in self.all_rows
            if row[self._status] not in hidden
            and any(self._search in (row.get(name) or "").casefold() for name in self._searched)
        ]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sort by a column, with empty values last when ascending. The status column sorts by severity."""
        name = self.columns[column]
        key = self._severity_key if name == self._status else lambda row: (row[name] is None, row[name])
        self.all_rows.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.filter(self._hidden, self._search)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        name = self.columns[section]
        label, unit = self._format.label(name), self._format.unit(name)
        if role == Qt.ItemDataRole.ToolTipRole:
            return (
                f"{label} / {self._format.label(REQUIRED_COLUMNS[name])}"
                if name in REQUIRED_COLUMNS
                else label
            )
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if name in _JUDGED_HEADINGS and unit:
            return (
                tr("{flow} / required", flow=tr(_JUDGED_HEADINGS[name])).replace("/ ", "/\n")
                + f" ({unit.label})"
            )
        heading = f"{label} ({unit.label.replace(' ', chr(0xA0))})" if unit else label
        return textwrap.fill(heading, max(_HEADING_LETTERS, len(heading) // 2 + 2), break_long_words=False)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row, name = self.rows[index.row()], self.columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._format.text(row, name)
        if role == Qt.ItemDataRole.DecorationRole and name == self._status and name in STATUS_COLUMNS:
            return self._icons[row[name]]
        if role == Qt.ItemDataRole.ForegroundRole and (colour := flow_colour(row, name)):
            return QColor(colour)
        if role == Qt.ItemDataRole.TextAlignmentRole and (self._format.unit(name) or name == "cost"):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None


class ResultTableView(QTableView):
    """The view of a result's table. ``row_chosen`` carries the row that the user has selected in it."""

    row_chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.table: ResultTableModel | None = None
        self._is_marking_row = False
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setResizeContentsPrecision(300)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)

    def show_table(self, table: ResultTableModel | None) -> None:
        """Show a table in place of the last one, or nothing for None."""
        self.setModel(table)
        self.table = table
        if table is not None:
            self.horizontalHeader().setSortIndicator(1, Qt.SortOrder.AscendingOrder)
            self.setSortingEnabled(True)
            self._fit_columns(table)
            self.selectionModel().selectionChanged.connect(self._emit_row_chosen)

    def mark_row(self, row: Row) -> None:
        """Select a row that was chosen on the map, if the filter lets it through, and scroll to it."""
        self._is_marking_row = True
        self.clearSelection()
        for index, other in enumerate(self.table.rows if self.table else ()):
            if other is row:
                self.selectRow(index)
                self.scrollTo(self.model().index(index, 0), QAbstractItemView.ScrollHint.PositionAtCenter)
        self._is_marking_row = False

    def _emit_row_chosen(self) -> None:
        if self.table is not None and self.selectedIndexes() and not self._is_marking_row:
            self.row_chosen.emit(self.table.rows[self.selectedIndexes()[0].row()])

    def _fit_columns(self, table: ResultTableModel) -> None:
        """Make each column just wide enough for its heading and its values.

        Qt's own sizing would leave room for a sort arrow in every heading, and push the flows out of sight.
        """
        for column in range(table.columnCount()):
            heading = table.headerData(column, Qt.Orientation.Horizontal)
            needed = max(self.fontMetrics().horizontalAdvance(line) + 12 for line in heading.splitlines())
            needed += _SORT_ARROW_PIXELS * (column == 1)
            self.setColumnWidth(column, max(needed, self.sizeHintForColumn(column) + 4))
