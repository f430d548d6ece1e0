"""The inputs for a file, a folder and a standard."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog

from ....catalogue import Parameter, Type
from ....catalogue.choices import read_shipped_choices
from ....catalogue.profiles import DEFAULT_STANDARD, shipped_standards
from ....language import tr
from ...processing.parameters import MODEL_FILES, STANDARD_FILE
from .base import ParameterInput

FILE_FILTERS = {
    Type.MODEL: MODEL_FILES,
    Type.FILE: "TOML (*.toml)",
    Type.RASTER: "GeoTIFF, ASCII (*.tif *.tiff *.asc)",
}


def check_exists(widget: ParameterInput) -> None:
    """Raise an error if there is nothing at the path that an input holds."""
    if not Path(widget.text()).exists():
        raise widget.error(tr("“{name}” is not there. Choose it again.", name=Path(widget.text()).name))


class PathInput(ParameterInput):
    """An input for a file or a folder."""

    def __init__(self, parameter: Parameter, *, must_exist: bool = True) -> None:
        self.chooser = QgsFileWidget()
        super().__init__(parameter, self.chooser)
        self._must_exist = must_exist
        if parameter.type is Type.FOLDER:
            self.chooser.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        else:
            self.chooser.setFilter(FILE_FILTERS[parameter.type])
        self.chooser.fileChanged.connect(self.changed)

    def text(self) -> str:
        return self.chooser.filePath()

    def set_text(self, text: str) -> None:
        self.chooser.setFilePath(text)

    def is_path(self, text: str) -> bool:
        return True

    def show_default(self, text: str) -> None:
        self.chooser.lineEdit().setPlaceholderText(text)

    def check(self) -> None:
        if self._must_exist:
            check_exists(self)
        elif not Path(self.text()).is_absolute():
            raise self.error(tr("Give the whole path, or choose the folder."))


class StandardInput(ParameterInput):
    """An input for the standard.

    It lists the shipped profiles, then any file that has been chosen, and last an entry that asks for a file.
    """

    def __init__(self, parameter: Parameter) -> None:
        self.list = QComboBox()
        super().__init__(parameter, self.list)
        for name, standard in read_shipped_choices()["standards"].items():
            self.list.addItem(standard["title"], name)
        self.list.addItem(tr("Your own file…"), None)
        self._chosen = DEFAULT_STANDARD
        self.list.activated.connect(self._choose)

    def _choose(self) -> None:
        """Take the entry that the user has picked, and ask for a file if it is the last one."""
        chosen = (
            self.list.currentData()
            or QFileDialog.getOpenFileName(self, tr("Your own standard"), "", "TOML (*.toml)")[0]
        )
        self.set_text(chosen or self._chosen)

    def text(self) -> str:
        return self._chosen

    def set_text(self, text: str) -> None:
        self._chosen = text or DEFAULT_STANDARD
        while self.list.count() > len(shipped_standards()) + 1:
            self.list.removeItem(len(shipped_standards()))
        if self.is_path(self._chosen):
            self.list.insertItem(self.list.count() - 1, Path(self._chosen).name, self._chosen)
        self.list.setCurrentIndex(self.list.findData(self._chosen))
        self.changed.emit()

    def is_path(self, text: str) -> bool:
        return text not in shipped_standards()

    def values(self) -> dict[str, Any]:
        return {STANDARD_FILE if self.is_path(self._chosen) else self.name: self._chosen}

    def check(self) -> None:
        if self.is_path(self._chosen):
            check_exists(self)
