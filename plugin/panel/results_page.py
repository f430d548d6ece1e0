"""The panel's page for a result that has layers."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.gui import QgisInterface, QgsFilterLineEdit
from qgis.PyQt.QtCore import QItemSelection, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QTableView,
    QTextEdit,
    QVBoxLayout,
    QWidget,
)

from ...language import N_, tr
from ...layers.palette import ALL_SYMBOLOGY
from ..print_layout import make_layout
from ..results import LoadedResult
from .highlighter import MapHighlighter
from .table import ResultTableModel, status_icon

_DOCUMENTS = {"report.pdf": N_("Report"), "map.html": N_("Web map")}


class ResultsPage(QWidget):
    """A page with a result's counts, its table, the message of the chosen row, and buttons for its files."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self._iface = iface
        self.loaded: LoadedResult | None = None
        self.table: ResultTableModel | None = None
        self.highlighter = MapHighlighter(iface.mapCanvas())
        self._document = ""
        self.counts: dict[str, QCheckBox] = {}

        self._headline = QLabel()
        self._headline.setTextFormat(Qt.TextFormat.PlainText)
        self._headline.setWordWrap(True)
        self._grid = QGridLayout()
        self.search = QgsFilterLineEdit()
        self.search.setPlaceholderText(tr("Search by id"))
        self.search.textChanged.connect(self._filter)
        self.styles = QComboBox()
        self.styles.setToolTip(tr("Style"))
        self.styles.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.styles.textActivated.connect(self._set_style)
        self.view = QTableView()
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.view.setWordWrap(False)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.view.horizontalHeader().setStretchLastSection(True)
        self.view.horizontalHeader().setHighlightSections(False)
        self.view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.notes = QTextEdit()
        self.notes.setReadOnly(True)
        self.print_button = QPushButton(tr("Print layout"))
        self._document_button = QPushButton(tr("Web map"))
        self.print_button.clicked.connect(self.open_layout)
        self._document_button.clicked.connect(lambda: self._open(self._document))
        folder_button = QPushButton(tr("Open folder"))
        folder_button.clicked.connect(lambda: self._open(""))

        column = QVBoxLayout(self)
        column.addWidget(self._headline)
        column.addLayout(self._grid)
        column.addLayout(_side_by_side(self.search, self.styles))
        column.addWidget(self.view, 3)
        column.addWidget(self.notes, 2)
        column.addLayout(_side_by_side(self.print_button, self._document_button, folder_button))
        self.show_result(None)

    def show_result(self, loaded: LoadedResult | None) -> None:
        """Show a result in place of the last one, or empty the page for None."""
        self.loaded, self.table = loaded, None
        self.setEnabled(loaded is not None)
        self.highlighter.clear()
        self.view.setModel(None)
        self.styles.clear()
        self.search.clear()
        for box in self.counts.values():
            box.setParent(None)
        self.counts = {}
        self._show_notes()
        if loaded is None:
            self._headline.setText(tr("No results yet."))
            return
        result = loaded.result
        layer = loaded.layer(result.study.table)
        self._headline.setText("\n".join(result.record["summary"][: None if layer is None else 1]))
        self._document = next((name for name in _DOCUMENTS if (result.folder / name).exists()), "")
        self._document_button.setText(tr(_DOCUMENTS.get(self._document, "")))
        self._document_button.setVisible(bool(self._document))
        for widget in (self.search, self.styles, self.view):
            widget.setVisible(layer is not None)
        if layer is None:
            return
        for index, (status, count) in enumerate(result.record["counts"].items()):
            self.counts[status] = box = QCheckBox(f"{tr(ALL_SYMBOLOGY[status].label)}: {count}")
            box.setIcon(status_icon(status))
            box.setChecked(True)
            box.toggled.connect(self._filter)
            self._grid.addWidget(box, *divmod(index, 2))
        # The boxes show the counts, and the rest of the summary goes under the table.
        count_lines = {box.text() for box in self.counts.values()}
        other_lines = [line for line in result.record["summary"][1:] if line not in count_lines]
        self._show_notes("".join(f"{escape(line)}<br>" for line in other_lines))
        self.styles.addItems(result.styles[result.study.table])
        self.styles.setCurrentText(layer.styleManager().currentStyle())
        self.table = ResultTableModel(result, layer)
        self.view.setModel(self.table)
        self.view.horizontalHeader().setSortIndicator(1, Qt.SortOrder.AscendingOrder)
        self.view.setSortingEnabled(True)
        self._fit_columns()
        self.view.selectionModel().selectionChanged.connect(self._show_row)

    def _fit_columns(self) -> None:
        """Make each column just wide enough for its heading and its values.

        Qt's own sizing would leave room for a sort arrow in every heading, and push the flows out of sight.
        """
        metrics, model = self.fontMetrics(), self.view.model()
        for column in range(model.columnCount()):
            heading = model.headerData(column, Qt.Orientation.Horizontal)
            needed = max(metrics.horizontalAdvance(line) + 16 for line in heading.splitlines())
            self.view.setColumnWidth(column, max(needed, self.view.sizeHintForColumn(column) + 4))

    def open_layout(self) -> None:
        """Make a print layout of the result, and open it in the layout designer."""
        if self.loaded:
            self._iface.openLayoutDesigner(make_layout(self.loaded))

    def _open(self, name: str) -> None:
        """Open a file of the result in the system's program for it, or the folder itself for ""."""
        if self.loaded:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.loaded.result.folder / name)))

    def _set_style(self, name: str) -> None:
        if self.loaded and (layer := self.loaded.layer(self.loaded.result.study.table)) is not None:
            layer.styleManager().setCurrentStyle(name)

    def _filter(self) -> None:
        """Show only the rows whose status is ticked and whose id holds the search text."""
        if self.table is not None:
            hidden = {status for status, box in self.counts.items() if not box.isChecked()}
            self.table.filter(hidden, self.search.text())

    def _show_row(self, selection: QItemSelection) -> None:
        """Highlight the selected row on the map, and show its message."""
        if self.table is not None and self.loaded and selection.indexes():
            row = self.table.rows[selection.indexes()[0].row()]
            self.highlighter.show(row, self.loaded)
            name = row[self.loaded.result.study.table_columns[0]] or ""
            self._show_notes(f"<p><b>{escape(name)}</b> {escape(row['message'])}</p>")

    def _show_notes(self, opening_html: str = "") -> None:
        """Show the result's warnings and assumptions under the table, after ``opening_html``."""
        self.notes.setHtml(opening_html + notes_html(self.loaded.result.record) if self.loaded else "")


def notes_html(record: dict[str, Any]) -> str:
    """Format the warnings and assumptions in a run's record as HTML."""
    return "".join(
        f"<p><b>{heading}</b><br>" + "<br>".join(f"• {escape(line)}" for line in record[key]) + "</p>"
        for key, heading in (("warnings", tr("Warnings")), ("assumptions", tr("Assumptions")))
        if record[key]
    )


def _side_by_side(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget, 1)
    return row
