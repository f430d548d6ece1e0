"""The input for the further results that a report takes in."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QListWidget, QListWidgetItem, QPushButton

from ....catalogue import Parameter
from ....language import tr
from .base import ParameterInput

_ROWS_SHOWN = 4


class ResultListInput(ParameterInput):
    """An input for several result folders, which are ticked in a list of the project's results or added by hand."""

    is_wide = True

    def __init__(self, parameter: Parameter) -> None:
        self.list, self.add_button = QListWidget(), QPushButton(tr("Add a folder…"))
        super().__init__(parameter, self.list, self.add_button)
        self._offered: Mapping[str, str] = {}
        self._ticked: list[str] = []
        self.list.setFixedHeight(round((_ROWS_SHOWN + 1.5) * self.fontMetrics().lineSpacing()))
        self.list.itemChanged.connect(self._on_item_changed)
        self.add_button.clicked.connect(self._ask_for_folder)

    def offer(self, labels: Mapping[str, str]) -> None:
        """List these folders, each with its label."""
        self._offered = labels
        self._fill()

    def folders(self) -> list[str]:
        """Return the folders that are ticked."""
        return list(self._ticked)

    def text(self) -> str:
        return ";".join(self._ticked)

    def set_text(self, text: str) -> None:
        self._ticked = list(dict.fromkeys(folder for folder in text.split(";") if folder))
        self._fill()
        self.changed.emit()

    def check(self) -> None:
        for folder in map(Path, self._ticked):
            if not folder.is_dir():
                raise self.error(tr("“{name}” is not there. Choose it again.", name=folder.name))

    def _fill(self) -> None:
        self.list.clear()
        for folder in dict.fromkeys([*self._offered, *self._ticked]):
            item = QListWidgetItem(self._offered.get(folder, folder))
            item.setData(Qt.ItemDataRole.UserRole, folder)
            item.setToolTip(folder)
            item.setCheckState(Qt.CheckState.Checked if folder in self._ticked else Qt.CheckState.Unchecked)
            self.list.addItem(item)

    def _on_item_changed(self, item: QListWidgetItem) -> None:
        folder = item.data(Qt.ItemDataRole.UserRole)
        others = [other for other in self._ticked if other != folder]
        self._ticked = [*others, folder] if item.checkState() == Qt.CheckState.Checked else others
        self.changed.emit()

    def _ask_for_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, self.label):
            self.set_text(f"{self.text()};{folder}")
