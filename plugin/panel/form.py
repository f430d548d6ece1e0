"""The settings of every study, which are kept in the project."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessing, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLabel, QVBoxLayout, QWidget

from ...catalogue import STUDIES, Parameter, Study, Type
from ...language import tr
from ..processing.parameters import offered
from ..processing.study import OUTPUT
from .inputs import Input, PathInput, input_for

_SCOPE = "hydrantflow"
_FOLDER = "out"


class Form(QWidget):
    """Studies share the inputs that they have in common, so the model is chosen once."""

    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self._labels: dict[str, QLabel] = {}
        self._restoring = False
        self.studies = QComboBox()
        self.studies.addItems([tr(study.title) for study in STUDIES])
        self._summary = QLabel()
        self._summary.setWordWrap(True)
        more = QgsCollapsibleGroupBoxBasic(tr("More settings"))
        self._main, self._more = QFormLayout(), QFormLayout(more)

        parameters = {parameter.name: parameter for study in STUDIES for parameter in offered(study)}
        for name, parameter in parameters.items():
            self._add(
                name,
                input_for(parameter, self.inputs),
                tr(parameter.label),
                tr(parameter.help),
                self._place(parameter),
            )
        hint = tr("Without a folder the results are temporary, and are gone when QGIS closes.")
        self._add(_FOLDER, PathInput(OUTPUT, None, tr("Temporary")), tr("Result folder"), hint, self._main)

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

    def _place(self, parameter: Parameter) -> QFormLayout:
        return self._more if parameter.advanced or parameter.type is Type.FIELD else self._main

    def _add(self, name: str, widget: Input, caption: str, hint: str, rows: QFormLayout) -> None:
        label = QLabel(caption)
        label.setWordWrap(True)
        label.setFixedWidth(label.fontMetrics().averageCharWidth() * 19)
        for part in (label, widget):
            part.setToolTip(f"<p>{hint}</p>")
        rows.addRow(label, widget)
        widget.changed.connect(partial(self._store, name))
        self.inputs[name], self._labels[name] = widget, label

    @property
    def study(self) -> Study:
        return STUDIES[self.studies.currentIndex()]

    def _names(self) -> list[str]:
        return [*(parameter.name for parameter in offered(self.study)), _FOLDER]

    def _show_study(self) -> None:
        self._summary.setText(tr(self.study.summary))
        for name, widget in self.inputs.items():
            for part in (widget, self._labels[name]):
                part.setVisible(name in self._names())

    def values(self) -> dict[str, Any]:
        """The parameters of the chosen study's algorithm. Each study has its own part of the result folder."""
        values = {key: value for name in self._names() for key, value in self.inputs[name].values().items()}
        folder = f"{values[OUTPUT]}/{self.study.name}" if OUTPUT in values else QgsProcessing.TEMPORARY_OUTPUT
        return {**values, OUTPUT: folder}

    def fill(self, texts: dict[str, str]) -> None:
        """Set these inputs, and empty the others."""
        for name, widget in self.inputs.items():
            widget.set_text(texts.get(name, ""))
            self._store(name)

    def restore(self) -> None:
        """Show what the project has stored."""
        self._restoring = True
        try:
            self.fill({name: QgsProject.instance().readEntry(_SCOPE, name)[0] for name in self.inputs})
        finally:
            self._restoring = False

    def _store(self, name: str) -> None:
        if not self._restoring:
            QgsProject.instance().writeEntry(_SCOPE, name, self.inputs[name].text())

    def store_all(self) -> None:
        """Paths are relative to the project file, and so change when it is saved elsewhere."""
        if self.inputs["network"].text():
            for name in self.inputs:
                self._store(name)
