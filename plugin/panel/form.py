"""The panel's form: the rows of the chosen study, their mistakes, and their values for Processing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ...catalogue import PANEL_STUDIES, Parameter, Study, Type
from ...catalogue.choices import read_shipped_choices
from ...errors import InputError
from ...language import N_, tr
from ..history import default_root
from ..processing.parameters import offered_parameters
from ..result_folder import READ_ERRORS, is_same_file, read_run_record
from . import model_crs
from .form_choices import FormChoices, OwnFileChoices, standard_of_review
from .form_row import FormRow, wrapping_label
from .inputs import CURVE_PLACE, input_name, make_input
from .inputs.files import PathInput
from .inputs.layers import LayerInput, crs_as_stored
from .inputs.lists import ChoiceInput
from .inputs.places import split_pairs
from .inputs.quantities import QuantityInput
from .inputs.tables import DrawsInput
from .leftovers import Leftovers

RESULT_FOLDER = Parameter(
    "out",
    Type.FOLDER,
    N_("Result folder"),
    N_("Each run gets a folder of its own in here. By default it lies beside the project."),
    advanced=True,
)
#: The inputs that the lists, the defaults or the offered CRS of others depend on.
_LEADING = ("network", "crs", "hydrants", "standard", "equipment", "review")


class SettingsForm(QWidget):
    """The form with the choice of study and an input for each of its parameters.

    Studies share the inputs that they have in common, so the model is chosen only once. ``edited`` carries the
    name of an input that has changed, except while the whole form is being filled.
    """

    edited = pyqtSignal(str)
    filled = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, Any] = {}
        self.rows: dict[str, FormRow] = {}
        self.own_files = {name: OwnFileChoices(name, self) for name in ("standard", "equipment")}
        self._is_filling = self._marks_missing = False
        self._refused: dict[str, str] = {}
        self._leftovers = Leftovers()
        self._crs_offers: list[tuple[QgsCoordinateReferenceSystem, str]] = []
        self.studies, self._summary = QComboBox(), wrapping_label()
        self.studies.addItems([tr(study.title) for study in PANEL_STUDIES])
        self.studies.setMaxVisibleItems(len(PANEL_STUDIES))
        self.more = QgsCollapsibleGroupBoxBasic(tr("More settings"))
        self._main, self._more = QVBoxLayout(), QVBoxLayout(self.more)
        for study in PANEL_STUDIES:
            for parameter in offered_parameters(study):
                if (name := input_name(study, parameter)) not in self.inputs:
                    self._add(name, make_input(study, parameter, self.inputs))
        self._add(RESULT_FOLDER.name, PathInput(RESULT_FOLDER, must_exist=False))

        column = QVBoxLayout(self)
        column.addWidget(self.studies)
        column.addWidget(self._summary)
        column.addLayout(self._main)
        column.addWidget(self.more)
        column.addStretch()
        self.more.setCollapsed(True)
        for name, row in self.rows.items():
            row.note.linkActivated.connect(
                self._accept_crs_offer if name == "crs" else self._settle_leftovers
            )
        self.inputs["node"].line.textEdited.connect(lambda: self.inputs["xy"].set_text(""))
        for own_file in self.own_files.values():
            own_file.arrived.connect(self.refresh)
        self._project_timer = QTimer(self)  # a result's layers come one by one
        self._project_timer.setSingleShot(True)
        self._project_timer.timeout.connect(self.refresh)
        self.studies.currentIndexChanged.connect(self._show_study)
        self._show_study()

    @property
    def study(self) -> Study:
        """The study that is chosen."""
        return PANEL_STUDIES[self.studies.currentIndex()]

    def shown_parameters(self) -> dict[str, Parameter]:
        """Return the parameters that the chosen study shows, by the names of their inputs.

        A study that builds on a review shows no model, since it needs the review's and no other.
        """
        return {
            input_name(self.study, parameter): parameter
            for parameter in (*offered_parameters(self.study), RESULT_FOLDER)
            if parameter.type is not Type.MODEL or parameter.is_positional
        }

    def texts(self) -> dict[str, str]:
        """Return the text of every input."""
        return {name: widget.text() for name, widget in self.inputs.items()}

    def fill(self, texts: Mapping[str, str]) -> None:
        """Set these inputs, and empty the others."""
        # Before 0.5.0, a curve took its places from the input for draws.
        places = "; ".join(place for place, _ in split_pairs(texts.get("at", "")))
        with self._filling():
            for name, widget in self.inputs.items():
                widget.set_text(texts.get(name, places if name == CURVE_PLACE else ""))
            self._leftovers.accept(self.texts())
        self.filled.emit()

    def values(self) -> dict[str, Any]:
        """Return the parameters for the chosen study's algorithm, but for the result folder."""
        names = [name for name in self.shown_parameters() if name != RESULT_FOLDER.name]
        values = {key: value for name in names for key, value in self.inputs[name].values().items()}
        if self.study.clicked and self.place_crs().isValid():
            values["XY_CRS"] = crs_as_stored(self.place_crs())
        model = self.inputs["network"].text()
        if (review := self._review_record()) and is_same_file(Path(model), review["inputs"]["network"]):
            values["NETWORK"] = model  # the project may have moved since the review
        return values

    def place_crs(self) -> QgsCoordinateReferenceSystem:
        """Return the CRS of the form's positions: their own, or the model's, or that of its hydrants."""
        if (own := self.inputs["xy_crs"].chooser.crs()).isValid():
            return own
        if review := self._review_record():
            return QgsCoordinateReferenceSystem((review["settings"]["crs"] or "").partition(" ")[0])
        hydrants = self.inputs["hydrants"].layer()
        known = (self.inputs["crs"].chooser.crs(), model_crs.crs_of_prj(self.inputs["network"].text()))
        fallback = QgsCoordinateReferenceSystem() if hydrants is None else hydrants.crs()
        return next((crs for crs in known if crs.isValid()), fallback)

    def mistakes(self) -> dict[str, str]:
        """Find what keeps the chosen study from running, as a message by the name of each input."""
        shown, mistakes = self.shown_parameters(), {}
        given = {parameter.name for name, parameter in shown.items() if self.inputs[name].text()}
        lacking = [group[0] for group in self.study.needs_any if given.isdisjoint(group)]
        for name, parameter in shown.items():
            if parameter.name in given:
                try:
                    self.inputs[name].check()
                except InputError as error:
                    mistakes[name] = str(error)
            elif parameter.is_needed or parameter.name in lacking:
                mistakes[name] = self._missing_message(parameter)
        if found := self._find_leftovers():
            fields = ", ".join(tr(shown[name].label) for name in found[1])
            text = tr("These are still filled in from before: {fields}. Keep or clear them.", fields=fields)
            mistakes.setdefault(found[0], text)
        return mistakes

    def accept_leftovers(self) -> None:
        """Take all that the chosen study shows as meant for the application or the tests at hand."""
        self._leftovers.accept({name: self.inputs[name].text() for name in self.shown_parameters()})

    def mark_missing(self) -> None:
        """Mark the empty inputs that are needed too, now that the user has tried to run."""
        self._marks_missing, self._refused = True, {}
        self.refresh()

    def mark_refused(self, error: str) -> str | None:
        """Mark the input that an error of the engine begins with, until it is changed. Returns its name."""
        for name, parameter in self.shown_parameters().items():
            if error.startswith((f"{tr(parameter.label)}:", f"{tr(parameter.label)},")):
                self._refused = {name: error}
                self._show_notes()
                return name
        return None

    def reveal(self, name: str) -> FormRow:
        """Open the further settings if an input is among them, and return its row."""
        if self.more.isAncestorOf(self.rows[name]):
            self.more.setCollapsed(False)
        return self.rows[name]

    def update_from_project(self) -> None:
        """Bring the form up to date after a change of the project's layers, CRS or file."""
        for widget in self.inputs.values():
            if isinstance(widget, LayerInput):
                widget.update_from_project()
        self._project_timer.start(0)

    def refresh(self) -> None:
        """Bring the lists, the units, the defaults and the notes of the shown inputs up to date."""
        choices = FormChoices(self.study, self._standard(), self._equipment())
        for name, parameter in self.shown_parameters().items():
            widget = self.inputs[name]
            if isinstance(widget, ChoiceInput):
                widget.set_choices(choices.choices(parameter))
            elif isinstance(widget, (QuantityInput, DrawsInput)) and (unit := choices.usual_unit(parameter)):
                (widget.field if isinstance(widget, QuantityInput) else widget).set_usual_unit(unit)
            widget.show_default(self._own_default(name) or choices.default(parameter))
        model = self.inputs["network"].text()
        lacks_crs = model and not self.inputs["crs"].text() and not model_crs.crs_of_prj(model).isValid()
        self._crs_offers = model_crs.offers(model, self.inputs["hydrants"].opened()) if lacks_crs else []
        self._show_notes()

    def _add(self, name: str, widget: Any) -> None:
        """Make the row of an input. It is labelled and laid out when a study shows it."""
        self.inputs[name], self.rows[name] = widget, FormRow(widget, self)
        widget.changed.connect(partial(self._on_edited, name))

    @contextmanager
    def _filling(self) -> Iterator[None]:
        self._is_filling, self._marks_missing, self._refused = True, False, {}
        try:
            yield
        finally:
            self._is_filling = False
        self.refresh()

    def _on_edited(self, name: str) -> None:
        if not self._is_filling:
            self._refused = {}
            (self.refresh if name in _LEADING else self._show_notes)()
            self.edited.emit(name)

    def _show_study(self) -> None:
        """Show the rows of the chosen study, with its own labels and help, and hide the others."""
        self._summary.setText(tr(self.study.summary))
        for widget in self.inputs.values():
            if isinstance(
                widget, LayerInput
            ):  # a selection to review is not all that a connection must allow for
                widget.selected_only.setChecked(False)
        for row in self.rows.values():
            row.hide()
            for layout in (self._main, self._more):
                layout.removeWidget(row)
        with self._filling():
            for name, parameter in self.shown_parameters().items():
                self.inputs[name].parameter, row = parameter, self.rows[name]
                row.describe(
                    tr(parameter.label), parameter.explanation_in_form, is_needed=parameter.is_needed
                )
                (self._more if _is_under_more_settings(parameter) else self._main).addWidget(row)
                row.show()

    def _show_notes(self) -> None:
        """Mark each mistake under its input, and say how many of the further settings are in use."""
        shown, mistakes = self.shown_parameters(), self._refused | self.mistakes()
        found = self._find_leftovers()
        links = f'<br><a href="keep">{tr("Keep them")}</a> · <a href="clear">{tr("Clear them")}</a>'
        for name, parameter in shown.items():
            is_marked = self._marks_missing or self.inputs[name].text() or name in self._refused
            mistake = mistakes.get(name, "") if is_marked else ""
            remedy = links if found and name == found[0] else ""
            self.rows[name].show_note(
                _without_label(mistake, tr(parameter.label)), self._advice_html(name), remedy
            )
        further = [name for name, parameter in shown.items() if _is_under_more_settings(parameter)]
        count = sum(bool(self.inputs[name].text()) for name in further)
        self.more.setTitle(tr("More settings ({count} set)", count=count) if count else tr("More settings"))

    def _advice_html(self, name: str) -> str:
        widget = self.inputs[name]
        if name == "crs":
            links = (
                f'<a href="{index}">{escape(text)}</a>' for index, (_, text) in enumerate(self._crs_offers)
            )
            return "<br>".join(links)
        if name == "review" and self._is_review_of_another_model():
            return escape(tr("This review is not of the model that is chosen for the other studies."))
        if name in self.own_files and widget.text() and widget.is_path(widget.text()):
            return escape(self.own_files[name].error)
        return escape(widget.advice()) if widget.text() else ""

    def _find_leftovers(self) -> tuple[str, list[str]] | None:
        shown = self.shown_parameters()
        return self._leftovers.find(self.study, shown, {name: self.inputs[name].text() for name in shown})

    def _settle_leftovers(self, answer: str) -> None:
        """Keep or clear the inputs that are left from the last application or file of tests."""
        if found := self._find_leftovers():
            for name in found[1] if answer == "clear" else ():
                self.inputs[name].set_text("")
            self.accept_leftovers()
            self._on_edited(found[0])

    def _accept_crs_offer(self, index: str) -> None:
        self.inputs["crs"].set_text(crs_as_stored(self._crs_offers[int(index)][0]))

    def _missing_message(self, parameter: Parameter) -> str:
        if parameter.type is Type.MODEL:
            return tr("Choose an EPANET model first, or try the sample town.")
        if parameter.name == self.study.clicked:
            return tr("{where} is missing. Press “Click on the map”, or type it.", where=tr(parameter.label))
        return tr("{where} is missing. Give it.", where=tr(parameter.label))

    def _own_default(self, name: str) -> str:
        """Say what holds in the empty inputs whose default follows from the model's file or the project's."""
        if name == "crs":
            crs = model_crs.crs_of_prj(self.inputs["network"].text())
            return (
                tr("{crs}, by its .prj file", crs=crs.authid() or crs.description())
                if crs.isValid()
                else tr("Not given")
            )
        if name == RESULT_FOLDER.name:
            root = default_root()
            return root.name if root else tr("Beside the project, once it is saved")
        return tr("The model's own") if name == "xy_crs" else ""

    def _review_record(self) -> dict[str, Any] | None:
        """Read the record of the review that the chosen study builds on, if it does and that can be read."""
        if "review" in self.shown_parameters() and (folder := self.inputs["review"].text()):
            with suppress(*READ_ERRORS):
                record = read_run_record(Path(folder))[0]
                return record if "network" in record["inputs"] and "crs" in record["settings"] else None
        return None

    def _is_review_of_another_model(self) -> bool:
        review, model = self._review_record(), self.inputs["network"].text()
        return bool(review and model and not is_same_file(Path(model), review["inputs"]["network"]))

    def _standard(self) -> dict[str, Any] | None:
        if "review" in self.shown_parameters():
            return standard_of_review(self.inputs["review"].text())
        chosen = self.inputs["standard"].text()
        return read_shipped_choices()["standards"].get(chosen) or self.own_files["standard"].of_file(chosen)

    def _equipment(self) -> dict[str, Any] | None:
        own = self.inputs["equipment"].text()
        return self.own_files["equipment"].of_file(own) if own else read_shipped_choices()["equipment"]


def _is_under_more_settings(parameter: Parameter) -> bool:
    """Tell whether a parameter goes under "More settings"."""
    return parameter.advanced or parameter.type is Type.FIELD


def _without_label(message: str, label: str) -> str:
    """Take the field's name off the start of a message that stands under that field."""
    rest = message.removeprefix(f"{label}: ")
    return rest[:1].upper() + rest[1:]
