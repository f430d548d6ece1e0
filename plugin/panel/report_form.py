"""The steps from a result in the panel to its written report."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QWidget

from ...catalogue import CALIBRATE, COVERAGE, OUTAGE, PANEL_STUDIES, REMEDY, REPORT, REVIEW
from ...language import tr
from ..cautions import ChosenInput, cautions
from ..history import HistoryEntry
from ..result_folder import READ_ERRORS, ResultFolder, read_run_record
from .form import SettingsForm

_SUPPLEMENT_STUDIES = (COVERAGE, REMEDY, OUTAGE, CALIBRATE)
#: The studies whose results a report can be made from.
REPORTED_STUDIES = (REVIEW, *_SUPPLEMENT_STUDIES)


def offer_supplements(form: SettingsForm, entries: Iterable[HistoryEntry]) -> None:
    """List the project's results that a report can take in."""
    usable = (entry for entry in entries if entry.study in _SUPPLEMENT_STUDIES)
    form.inputs["with_"].offer(
        {str(entry.folder): f"{tr(entry.study.title)} · {entry.created:%Y-%m-%d %H:%M}" for entry in usable}
    )


def enter_result(form: SettingsForm, result: ResultFolder) -> None:
    """Show the report's form with a result in it: as the review, or in place of an earlier one of its study."""
    form.studies.setCurrentIndex(PANEL_STUDIES.index(REPORT))
    if result.study is REVIEW:
        form.inputs["review"].set_text(str(result.folder))
        return
    others = [folder for folder in form.inputs["with_"].folders() if _study_name(folder) != result.study.name]
    form.inputs["with_"].set_text(";".join([*others, str(result.folder.resolve())]))


def _study_name(folder: str) -> str | None:
    try:
        return read_run_record(Path(folder))[1].name
    except READ_ERRORS:
        return None


def confirm_stale_review(parent: QWidget, form: SettingsForm, chosen_input: ChosenInput) -> bool:
    """Ask whether to report a review that may no longer hold. Returns True without asking if it does hold.

    The engine cannot see that a layer in the project has been edited, so the document may not say so.
    """
    try:
        sentences = cautions(ResultFolder.read(Path(form.inputs["review"].text())), chosen_input)
    except READ_ERRORS:
        return True  # the engine says what is wrong with the folder
    if not sentences:
        return True
    text = " ".join([*sentences, tr("Write the report all the same?")])
    buttons = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Warning, "HydrantFlow", text, buttons.Yes | buttons.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(buttons.No)
    return box.exec() == buttons.Yes
