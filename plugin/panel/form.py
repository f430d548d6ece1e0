"""The settings of every study, which are kept in the project."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProcessing, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ...catalogue import CONNECTION, DRAW, PANEL_STUDIES, Study, Type
from ...language import tr
from ..processing.parameters import help_text, offered
from ..processing.study import OUTPUT
from .inputs import Input, PathInput, input_for

_SCOPE = "hydrantflow"
_FOLDER = "out"
_FIRST_FLOW = "20 l/s"


class Form(QWidget):
    """Studies share the inputs that they have in common, so the model is chosen once."""

    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self._rows: dict[str, QWidget] = {}
        self._labels: dict[str, QLabel] = {}
        self._restoring = False
        self.studies = QComboBox()
        self.studies.addItems([tr(study.title) for study in PANEL_STUDIES])
        self._summary = QLabel()
        self._summary.setWordWrap(True)
        more = QgsCollapsibleGroupBoxBasic(tr("More settings"))
        self._main, self._more = QVBoxLayout(), QVBoxLayout(more)

        parameters = {parameter.name: parameter for study in PANEL_STUDIES for parameter in offered(study)}
        for name, parameter in parameters.items():
            self._add(name, input_for(parameter, self.inputs), tr(parameter.label), help_text(parameter))
        hint = tr("Without a folder the results are temporary, and are gone when QGIS closes.")
        self._add(_FOLDER, PathInput(OUTPUT, None, tr("Temporary")), tr("Result folder"), hint)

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

    def _add(self, name: str, widget: Input, caption: str, hint: str) -> None:
        label = QLabel(caption)
        label.setWordWrap(True)
        label.setFixedWidth(label.fontMetrics().averageCharWidth() * 19)
        row = QWidget(self)
        row.setToolTip(f"<p>{hint}</p>")
        parts = QHBoxLayout(row)
        parts.setContentsMargins(0, 0, 0, 0)
        parts.addWidget(label)
        parts.addWidget(widget, 1)
        widget.changed.connect(partial(self._store, name))
        self.inputs[name], self._rows[name], self._labels[name] = widget, row, label

    @property
    def study(self) -> Study:
        return PANEL_STUDIES[self.studies.currentIndex()]

    def _names(self) -> list[str]:
        """A study of a review finds its model by itself, whichever the form holds by now."""
        shown = (one for one in offered(self.study) if one.type is not Type.MODEL or one.is_positional)
        return [*(parameter.name for parameter in shown), _FOLDER]

    def _show_study(self) -> None:
        self._summary.setText(tr(self.study.summary))
        for row in self._rows.values():
            row.hide()
            for place in (self._main, self._more):
                place.removeWidget(row)
        advanced = {one.name for one in self.study.parameters if one.advanced or one.type is Type.FIELD}
        for parameter in offered(self.study):
            self._labels[parameter.name].setText(tr(parameter.label))
            self._rows[parameter.name].setToolTip(f"<p>{help_text(parameter)}</p>")
        for name in self._names():
            (self._more if name in advanced else self._main).addWidget(self._rows[name])
            self._rows[name].show()

    def take_click(self, point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> bool:
        """Enter a point on the map as the chosen study's place. Returns whether that study is ready to run."""
        study, inputs = self.study, self.inputs
        decimals = 7 if crs.isGeographic() else 1
        place = f"{point.x():.{decimals}f},{point.y():.{decimals}f}"
        same_crs = inputs["xy_crs"].text() == crs.authid()
        inputs["xy_crs"].set_text(crs.authid() or crs.toWkt())
        if study is DRAW:
            # Draws add up, each with a flow for the user to change. Points in another CRS would now be misread.
            earlier = [
                part.strip()
                for part in inputs["at"].text().split(";")
                if "=" in part and (same_crs or "," not in part)
            ]
            place = "; ".join([*earlier, f"{place}={_FIRST_FLOW}"])
        elif study is CONNECTION:
            inputs["node"].set_text("")
        inputs[str(study.clicked)].set_text(place)
        if study is CONNECTION:
            return any(inputs[name].text() for name in ("flow", "hazard_class", "system", "application"))
        return study is not DRAW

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
