"""The panel's page for a result that has layers."""

from __future__ import annotations

from operator import itemgetter

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...language import N_, tr
from ...layers.fields import LAYER_LABELS
from ...layers.palette import ALL_SYMBOLOGY
from ..cautions import ChosenInput, cautions
from ..print_layout import can_be_atlas, make_atlas, make_layout
from ..result_folder import created_at
from ..results import LoadedResult
from .card import ResultCard
from .cells import Row, read_rows
from .form_row import ADVICE_STYLE, wrapping_label
from .highlighter import MapHighlighter
from .report_form import REPORTED_STUDIES
from .table import ResultTableModel, ResultTableView, status_icon

_DOCUMENTS = {"statement.pdf": N_("Letter"), "report.pdf": N_("Report"), "map.html": N_("Web map")}
_ROWS_ABOVE_CARD = 3


class ResultsPage(QWidget):
    """A page with a result's counts, its tables, the card of the chosen row, and buttons for its files."""

    def __init__(self, iface: QgisInterface, chosen_input: ChosenInput) -> None:
        super().__init__()
        self._iface, self._chosen_input = iface, chosen_input
        self.loaded: LoadedResult | None = None
        self.highlighter = MapHighlighter(iface.mapCanvas())
        self._document = ""
        self.counts: dict[str, QCheckBox] = {}

        self._headline, self.caution_label = wrapping_label(), wrapping_label(ADVICE_STYLE)
        self._grid = QGridLayout()
        self.search = QLineEdit()
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._filter)
        self.styles = QComboBox()
        self.styles.setToolTip(tr("Style"))
        self.styles.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.styles.textActivated.connect(self._set_style)
        self.pick_button = QPushButton(tr("Pick on the map"))
        self.pick_button.setCheckable(True)
        self.view, self.detail_view, self.card = ResultTableView(), ResultTableView(), ResultCard()
        self.view.row_chosen.connect(lambda row: self._show_row(row, zoom=True))
        self.detail_view.row_chosen.connect(lambda row: self._show_row(row, zoom=True, is_detail=True))
        self.tables, self._splitter = QTabWidget(), QSplitter(Qt.Orientation.Vertical)
        self.tables.setTabBarAutoHide(True)
        self.tables.setDocumentMode(True)
        self._splitter.addWidget(self.tables)
        self._splitter.addWidget(self.card)
        self._splitter.setChildrenCollapsible(False)
        self.print_button = QPushButton(tr("Print layout"))
        self.print_button.setToolTip(tr("An A3 sheet of what the map shows now"))
        self.atlas_button = QPushButton(tr("Atlas"))
        self.atlas_button.setToolTip(tr("Numbered A3 sheets that show every hydrant with its id and flow"))
        self.atlas_button.clicked.connect(self.open_atlas)
        self._document_button = QPushButton(tr("Web map"))
        self.print_button.clicked.connect(self.open_layout)
        self._document_button.clicked.connect(lambda: self._open(self._document))
        folder_button = QPushButton(tr("Open folder"))
        folder_button.clicked.connect(lambda: self._open(""))

        self.report_button = QPushButton(tr("Write a report"))
        self._buttons = (self.print_button, self.atlas_button, self._document_button, folder_button)

        column = QVBoxLayout(self)
        column.addWidget(self._headline)
        column.addWidget(self.caution_label)
        column.addLayout(self._grid)
        column.addLayout(_equal_width_row(self.search, self.styles, self.pick_button))
        column.addWidget(self._splitter, 1)
        column.addLayout(_equal_width_row(*self._buttons))
        column.addWidget(self.report_button)
        self.show_result(None)

    @property
    def table(self) -> ResultTableModel | None:
        """The main table of the result that is shown."""
        return self.view.table

    def show_result(self, loaded: LoadedResult | None) -> None:
        """Show a result in place of the last one, or empty the page for None."""
        self.loaded = loaded
        self._clear()
        if loaded is None:
            return
        result, study = loaded.result, loaded.result.study
        layer = loaded.layer(study.table)
        headline, *lines = result.record["summary"]
        self._headline.setText(f"{headline} · {created_at(result.record):%Y-%m-%d %H:%M}")
        self._document = next((name for name in _DOCUMENTS if (result.folder / name).exists()), "")
        self._document_button.setText(tr(_DOCUMENTS[self._document]) if self._document else "")
        self._document_button.setVisible(bool(self._document))
        self.atlas_button.setEnabled(can_be_atlas(loaded))
        self.report_button.setVisible(study in REPORTED_STUDIES)
        self.show_cautions()
        for widget in (self.search, self.styles, self.pick_button, self.tables):
            widget.setVisible(layer is not None)
        if layer is not None:
            self._show_counts(result.record["counts"])
            has_own_columns = bool(result.record.get("register_columns")) and study.table == "hydrants"
            self.search.setPlaceholderText(
                tr("Search the register") if has_own_columns else tr("Search by id")
            )
            self.styles.addItems(result.styles[study.table])
            self.styles.setCurrentText(layer.styleManager().currentStyle())
            self._add_table(self.detail_view, loaded, study.detail_table, study.detail_columns)
            self._add_table(self.view, loaded, study.table, study.table_columns)
            self._fit_tables(len(self.tables.currentWidget().table.rows), 0.55)
        # The boxes show the counts, and the rest of the summary goes under the table.
        count_lines = {box.text() for box in self.counts.values()}
        self.card.show_summary(result, (line for line in lines if line not in count_lines))

    def show_cautions(self) -> None:
        """Warn if the result may no longer hold, as when its model's file has changed."""
        text = " ".join(cautions(self.loaded.result, self._chosen_input)) if self.loaded else ""
        self.caution_label.setText(text)
        self.caution_label.setVisible(bool(text))

    def nearest_row(self, point: QgsPointXY, tolerance: float) -> Row | None:
        """Find the row of the main table whose feature is nearest a point in its layer's CRS, if any is near."""
        place = QgsGeometry.fromPointXY(point)
        rows = (row for row in (self.table.all_rows if self.table else ()) if not row["geometry"].isNull())
        distance, row = min(
            ((row["geometry"].distance(place), row) for row in rows), key=itemgetter(0), default=(0, None)
        )
        return row if distance <= tolerance else None

    def show_from_map(self, row: Row) -> None:
        """Show the card of a row of the main table that was chosen on the map, and leave the view as it is."""
        self.tables.setCurrentWidget(self.view)
        self._show_row(row, zoom=False)
        self.view.mark_row(row)

    def clear_card(self, remark: str) -> None:
        """Put the last card away, and say why none is shown."""
        self.highlighter.clear()
        self.view.clearSelection()
        self.card.show_summary(self.loaded.result if self.loaded else None, [remark])

    def open_layout(self) -> None:
        """Make a print layout of the result in the current view, and open it in the layout designer."""
        if self.loaded:
            layout = make_layout(self.loaded, self._iface.mapCanvas(), self._chosen_input)
            self._iface.openLayoutDesigner(layout)

    def open_atlas(self) -> None:
        """Make an atlas of the result's hydrants, and open it in the layout designer at its first sheet."""
        if self.loaded and can_be_atlas(self.loaded):
            designer = self._iface.openLayoutDesigner(make_atlas(self.loaded, self._chosen_input))
            designer.setAtlasPreviewEnabled(True)
        else:
            self.atlas_button.setEnabled(False)

    def _clear(self) -> None:
        for widget in (self.search, self.styles, self.pick_button, self.tables, self.report_button):
            widget.hide()
        for button in self._buttons:
            button.setEnabled(self.loaded is not None)
        self._headline.setText(tr("No results yet."))
        self.caution_label.hide()
        self.highlighter.clear()
        self.tables.clear()
        for view in (self.view, self.detail_view):
            view.show_table(None)
        self.styles.clear()
        self.search.clear()
        for box in self.counts.values():
            box.setParent(None)
        self.counts = {}
        self.card.show_summary(None)

    def _show_counts(self, counts: dict[str, int]) -> None:
        for index, (status, count) in enumerate(counts.items()):
            self.counts[status] = box = QCheckBox(f"{tr(ALL_SYMBOLOGY[status].label)}: {count}")
            box.setIcon(status_icon(status))
            box.setChecked(True)
            box.toggled.connect(self._filter)
            self._grid.addWidget(box, *divmod(index, 2))

    def _add_table(
        self, view: ResultTableView, loaded: LoadedResult, name: str, columns: tuple[str, ...]
    ) -> None:
        """List a layer in a tab, unless it has left the project or an earlier release gave it other columns."""
        if (layer := loaded.layer(name)) is not None:
            columns = tuple(
                column for column in columns if column in layer.fields().names() or column == "reason"
            )
            rows = read_rows(loaded.result, layer)
            if view is self.view or columns[1] in ("status", "step"):
                self.tables.addTab(view, tr(LAYER_LABELS[name]))
                view.show_table(ResultTableModel(loaded.result, rows, columns))

    def _fit_tables(self, row_count: int, most_share: float) -> None:
        """Give the tables room for so many rows, but at most a share of the height, and the card the rest."""
        total = max(self._splitter.height(), self.height() - 200)
        line = self.view.verticalHeader().defaultSectionSize()
        height = min(round(most_share * total), line * (row_count + 3 + self.tables.count()))
        self._splitter.setSizes([height, total - height])

    def _open(self, name: str) -> None:
        """Open a file of the result in the system's program for it, or the folder itself for ""."""
        if self.loaded:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.loaded.result.folder / name)))

    def _set_style(self, name: str) -> None:
        if self.loaded and (layer := self.loaded.layer(self.loaded.result.study.table)) is not None:
            layer.styleManager().setCurrentStyle(name)

    def _filter(self) -> None:
        """Show only the rows of the main table whose status is ticked and which hold the search text."""
        if self.table is not None:
            self.tables.setCurrentWidget(self.view)
            hidden = {status for status, box in self.counts.items() if not box.isChecked()}
            self.table.filter(hidden, self.search.text())

    def _show_row(self, row: Row, *, zoom: bool, is_detail: bool = False) -> None:
        """Highlight a row on the map, and show its card."""
        if self.loaded and self.table:
            study = self.loaded.result.study
            if self.card.row is None and "required_flow_lps" in row:  # a hydrant's card needs the room
                self._fit_tables(_ROWS_ABOVE_CARD, 0.3)
            self.highlighter.show(row, self.loaded, zoom=zoom)
            self.show_cautions()
            columns = study.detail_columns if is_detail else study.table_columns
            self.card.show_row(self.loaded.result, row, columns, self.table.all_rows)


def _equal_width_row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget, 1)
    return row
