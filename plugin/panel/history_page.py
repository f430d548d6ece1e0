"""The panel's page that lists the project's earlier results, and brings any of them back."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...language import tr
from ..history import HistoryEntry
from .form_row import wrapping_label


class HistoryPage(QWidget):
    """A list of results, newest first. ``chosen`` carries the folder of the one that the user wants to see."""

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[HistoryEntry] = []
        self.location_label, self.search, self.list = wrapping_label(), QLineEdit(), QListWidget()
        self.search.setPlaceholderText(tr("Search by study, property or date"))
        self.list.setAlternatingRowColors(True)
        self.list.setSpacing(2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.show_button, self._folder_button = QPushButton(tr("Show")), QPushButton(tr("Open folder"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._filter)
        self.list.currentRowChanged.connect(self._enable_buttons)
        self.list.itemDoubleClicked.connect(self.show_button.click)
        self.show_button.clicked.connect(
            lambda: self.chosen.emit(self.entries[self.list.currentRow()].folder)
        )
        self._folder_button.clicked.connect(self._open_folder)

        column, buttons = QVBoxLayout(self), QHBoxLayout()
        for widget in (self.location_label, self.search, self.list):
            column.addWidget(widget)
        buttons.addWidget(self.show_button)
        buttons.addWidget(self._folder_button)
        column.addLayout(buttons)

    def show_entries(self, entries: list[HistoryEntry], location: str) -> None:
        """List these results, under a sentence that says where they are kept."""
        self.location_label.setText(location)
        if entries != self.entries:
            self.list.clear()
            self.entries = entries
            for entry in entries:
                item = QListWidgetItem(
                    f"{entry.created:%Y-%m-%d %H:%M}   {tr(entry.study.title)}\n{entry.subject}"
                )
                item.setToolTip("<p>" + "<br>".join(map(escape, entry.summary[:8])) + "</p>")
                self.list.addItem(item)
            self._filter()
        self._enable_buttons()

    def _filter(self) -> None:
        wanted = self.search.text().strip().casefold()
        for item in map(self.list.item, range(self.list.count())):
            item.setHidden(wanted not in item.text().casefold())

    def _enable_buttons(self) -> None:
        for button in (self.show_button, self._folder_button):
            button.setEnabled(self.list.currentRow() >= 0)

    def _open_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.entries[self.list.currentRow()].folder)))
