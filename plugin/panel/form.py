"""The panel's form, whose settings are stored in the project."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProcessing, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ...catalogue import CONNECTION, DRAW, PANEL_STUDIES, Study, Type
from ...language import tr
from ..processing.parameters import help_text, offered_parameters
from ..processing.study import OUTPUT
from .inputs import ParameterInput, PathInput, input_for

_SCOPE = "hydrantflow"
_FOLDER = "out"
_INITIAL_FLOW = "20 l/s"


class SettingsForm(QWidget):
    """The form with the choice of study and an input for each of its parameters.

    Studies share the inputs that they have in common, so the model is chosen only once.
    """

    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, ParameterInput] = {}
        self._rows: dict[str, QWidget] = {}
        self._labels: dict[str, QLabel] = {}
        self._restoring = False
        self.studies = QComboBox()
        self.studies.addItems([tr(study.title) for study in PANEL_STUDIES])
        self._summary = QLabel()
        self._summary.setWordWrap(True)
        more = QgsCollapsibleGroupBoxBasic(tr("More settings"))
        self._main, self._more = QVBoxLayout(), QVBoxLayout(more)

        parameters = {
            parameter.name: parameter for study in PANEL_STUDIES for parameter in offered_parameters(study)
        }
        for name, parameter in parameters.items():
            self._add(name, input_for(parameter, self.inputs))
        self._add(_FOLDER, PathInput(OUTPUT, None, tr("Temporary")))
        hint = tr("Without a folder the results are temporary, and are gone when QGIS closes.")
        self._describe(_FOLDER, tr("Result folder"), hint)

        column = QVBoxLayout(self)
        column.addWidget(self.studies)
        column.addWidget(self._summary)
        column.addLayout(self._main)
        column.addWidget(more)
        column.addStretch()
        more.setCollapsed(True)
        self.studies.currentIndexChanged.connect(self._show_study)
        self._show_study()
        self.restore()

    def _add(self, name: str, widget: ParameterInput) -> None:
        """Make the row of an input. It is labelled and laid out when a study shows it."""
        label = QLabel()
        label.setWordWrap(True)
        label.setFixedWidth(label.fontMetrics().averageCharWidth() * 19)
        row = QWidget(self)
        parts = QHBoxLayout(row)
        parts.setContentsMargins(0, 0, 0, 0)
        parts.addWidget(label)
        parts.addWidget(widget, 1)
        widget.changed.connect(partial(self._store, name))
        self.inputs[name], self._rows[name], self._labels[name] = widget, row, label

    def _describe(self, name: str, caption: str, hint: str) -> None:
        """Set a row's label and tooltip. The tooltip is rich text, since Qt wraps only that."""
        self._labels[name].setText(caption)
        self._rows[name].setToolTip(f"<p>{escape(hint)}</p>" if hint else "")

    @property
    def study(self) -> Study:
        """The study that is chosen."""
        return PANEL_STUDIES[self.studies.currentIndex()]

    def _names(self) -> list[str]:
        """List the inputs that the chosen study shows.

        A study that builds on a review shows no model, since it finds that of the review, whichever the form
        holds by now.
        """
        return [
            parameter.name
            for parameter in offered_parameters(self.study)
            if parameter.type is not Type.MODEL or parameter.is_positional
        ] + [_FOLDER]

    def _show_study(self) -> None:
        """Show the rows of the chosen study, with its own labels and help, and hide the others."""
        self._summary.setText(tr(self.study.summary))
        for row in self._rows.values():
            row.hide()
            for layout in (self._main, self._more):
                layout.removeWidget(row)
        advanced = set()
        for parameter in offered_parameters(self.study):
            self._describe(parameter.name, tr(parameter.label), help_text(parameter))
            if parameter.advanced or parameter.type is Type.FIELD:
                advanced.add(parameter.name)
        for name in self._names():
            (self._more if name in advanced else self._main).addWidget(self._rows[name])
            self._rows[name].show()

    def take_click(self, point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> bool:
        """Enter a point on the map as the chosen study's location, and return whether the study is ready to run."""
        study, inputs = self.study, self.inputs
        decimals = 7 if crs.isGeographic() else 1
        location = f"{point.x():.{decimals}f},{point.y():.{decimals}f}"
        same_crs = inputs["xy_crs"].text() == crs.authid()
        inputs["xy_crs"].set_text(crs.authid() or crs.toWkt())
        if study is DRAW:
            # Draws add up, each with a flow for the user to change. Points in another CRS would now be misread.
            earlier = [
                part.strip()
                for part in inputs["at"].text().split(";")
                if "=" in part and (same_crs or "," not in part)
            ]
            location = "; ".join([*earlier, f"{location}={_INITIAL_FLOW}"])
        elif study is CONNECTION:
            inputs["node"].set_text("")
        inputs[str(study.clicked)].set_text(location)
        if study is CONNECTION:
            return any(inputs[name].text() for name in ("flow", "hazard_class", "system", "application"))
        return study is not DRAW

    def values(self) -> dict[str, Any]:
        """Return the parameters for the chosen study's algorithm. Each study gets its own subfolder for results."""
        values = {key: value for name in self._names() for key, value in self.inputs[name].values().items()}
        folder = f"{values[OUTPUT]}/{self.study.name}" if OUTPUT in values else QgsProcessing.TEMPORARY_OUTPUT
        return {**values, OUTPUT: folder}

    def fill(self, texts: dict[str, str]) -> None:
        """Set these inputs, and empty the others."""
        for name, widget in self.inputs.items():
            widget.set_text(texts.get(name, ""))
            self._store(name)

    def restore(self) -> None:
        """Fill the form with the settings that the project has stored."""
        self._restoring = True
        try:
            self.fill({name: QgsProject.instance().readEntry(_SCOPE, name)[0] for name in self.inputs})
        finally:
            self._restoring = False

    def _store(self, name: str) -> None:
        """Store an input's text in the project, unless it is just being restored from there."""
        if not self._restoring:
            QgsProject.instance().writeEntry(_SCOPE, name, self.inputs[name].text())

    def store_all(self) -> None:
        """Store every input again as the project is saved, if a model has been chosen.

        Paths are relative to the project file, and so change when it is saved elsewhere.
        """
        if self.inputs["network"].text():
            for name in self.inputs:
                self._store(name)
