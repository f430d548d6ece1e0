"""The user's settings in the project, which the sample town never touches."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...catalogue import PANEL_STUDIES
from ...catalogue.choices import read_shipped_choices
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import InputError
from ...sample_networks import BUILDINGS, STREETS, TESTS, TOWN, UTILITY
from ...units import VELOCITY
from ..history import PROJECT_SCOPE, is_sample_result
from .form import SettingsForm
from .inputs import CONNECTION_VELOCITY_INPUT

_STUDY_KEY = "study"
_SAMPLE = {
    **TOWN,
    "buildings": BUILDINGS,
    "roads": STREETS,
    "addresses": BUILDINGS,
    "utility": UTILITY,
    "flowtest_tests": TESTS,
    "calibrate_tests": TESTS,
}


class StoredSettings(QObject):
    """The link between the form and the project, in which each input is an entry under its own name.

    While the form shows the sample town, nothing is stored. ``sample_changed`` carries whether it does.
    """

    sample_changed = pyqtSignal(bool)

    def __init__(self, form: SettingsForm) -> None:
        super().__init__(form)
        self.shows_sample = False
        #: The user's own texts, with whole paths.
        self.own: dict[str, str] = {}
        self._form = form
        self._is_showing = False
        form.edited.connect(self._store_edit)
        form.filled.connect(self._store_filled)
        form.studies.activated.connect(self._store_study)

    def restore(self) -> None:
        """Fill the form with the settings that the project has stored."""
        project, self.own = QgsProject.instance(), {}
        for name, widget in self._form.inputs.items():
            text, is_stored = project.readEntry(PROJECT_SCOPE, name)
            if is_stored:
                self.own[name] = project.readPath(text) if text and widget.is_path(text) else text
        if CONNECTION_VELOCITY_INPUT not in self.own and _is_strict_velocity(
            self.own.get("max_velocity", "")
        ):
            # Before 0.5.0, a connection shared this input with the other studies.
            self.own[CONNECTION_VELOCITY_INPUT] = self.own["max_velocity"]
        self.show_own()
        names = [study.name for study in PANEL_STUDIES]
        if (study := project.readEntry(PROJECT_SCOPE, _STUDY_KEY)[0]) in names:
            self._form.studies.setCurrentIndex(names.index(study))

    def show_sample(self) -> None:
        """Fill the form with the sample town's files, and keep the user's settings aside."""
        self._show({name: str(path) for name, path in _SAMPLE.items()}, is_sample=True)
        self._form.studies.setCurrentIndex(0)

    def show_own(self) -> None:
        """Fill the form with the user's own settings."""
        self._show(self.own, is_sample=False)

    def use_result_as_input(self, name: str, folder: Path) -> None:
        """Enter a result in the input of the studies that build on it: the sample's form, or the user's own."""
        if self.shows_sample == is_sample_result(folder):
            self._form.inputs[name].set_text(str(folder))
        elif self.shows_sample:
            self.own[name] = str(folder)
            self._write(name)

    def use_copied_folder(self, old_folder: str, new_folder: str) -> None:
        """Use the copy of a result folder in the settings that name it."""
        supplements = self._form.inputs["with_"]
        if old_folder in (folders := supplements.folders()):
            supplements.set_text(
                ";".join(new_folder if folder == old_folder else folder for folder in folders)
            )
        for name in ("review", "system"):
            if self._form.inputs[name].text() == old_folder:
                self._form.inputs[name].set_text(new_folder)
            if self.own.get(name) == old_folder:
                self.own[name] = new_folder

    def store_all(self) -> None:
        """Store every setting again as the project is saved, since a path is relative to its file."""
        for name in self.own:
            self._write(name)

    def _show(self, texts: dict[str, str], *, is_sample: bool) -> None:
        was_sample, self.shows_sample, self._is_showing = self.shows_sample, is_sample, True
        try:
            self._form.fill(texts)
        finally:
            self._is_showing = False
        if was_sample != is_sample:
            self.sample_changed.emit(is_sample)

    def _store_edit(self, name: str) -> None:
        text = self._form.inputs[name].text()
        if self.shows_sample and name == "network" and text != str(TOWN["network"]):
            # The user goes on with a model of their own, which must not inherit the sample's hydrants.
            self.own[name] = text
            self.show_own()
        if not self.shows_sample:
            self.own[name] = text
            self._write(name)
            if name == "max_velocity":  # so that it is not taken for the shared input of an earlier release
                self.own.setdefault(CONNECTION_VELOCITY_INPUT, "")
                self._write(CONNECTION_VELOCITY_INPUT)

    def _store_filled(self) -> None:
        """Take a form that has been filled from outside as the user's own settings."""
        if not self._is_showing:
            self.own = self._form.texts()
            self.store_all()
            if self.shows_sample:
                self.shows_sample = False
                self.sample_changed.emit(False)

    def _store_study(self) -> None:
        if not self.shows_sample:
            QgsProject.instance().writeEntry(PROJECT_SCOPE, _STUDY_KEY, self._form.study.name)

    def _write(self, name: str) -> None:
        project, text = QgsProject.instance(), self.own[name]
        is_path = text and self._form.inputs[name].is_path(text)
        project.writeEntry(PROJECT_SCOPE, name, project.writePath(text) if is_path else text)


def _is_strict_velocity(text: str) -> bool:
    """Tell whether a text is a velocity limit that is no looser than the default standard's for connections."""
    with suppress(InputError):
        limit_ms = read_shipped_choices()["standards"][DEFAULT_STANDARD]["connection_velocity"]
        return VELOCITY.parse(text, "") <= limit_ms
    return False
