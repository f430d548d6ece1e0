"""The inputs that are small tables: the draws, and the points of a sprinkler's supply."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QTableWidget,
    QToolButton,
    QWidget,
)

from ....catalogue import Parameter
from ....language import tr
from ....units import BAR, FLOW, LPM, PRESSURE
from .base import ParameterInput, ignore_wheel, side_by_side
from .files import check_exists
from .places import split_pairs
from .quantities import QuantityField, check_thousands

_INITIAL_FLOW_LPS = 20


class _TableInput(ParameterInput):
    """A table of two columns, whose rows can be added and removed."""

    is_wide = True

    def __init__(self, parameter: Parameter, headings: tuple[str, str], *buttons: QPushButton) -> None:
        self.table = QTableWidget(0, 3)
        super().__init__(parameter, self.table, side_by_side(*buttons))
        self.table.setHorizontalHeaderLabels([*headings, ""])
        self.table.verticalHeader().hide()
        header = self.table.horizontalHeader()
        header.setMinimumSectionSize(24)
        for column in (0, 1):
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(2, 28)
        self._fit_height()

    def rows(self) -> list[tuple[Any, Any]]:
        """List the two widgets of each row."""
        cell = self.table.cellWidget
        return [(cell(row, 0), cell(row, 1)) for row in range(self.table.rowCount())]

    def _row_name(self, number: int) -> str:
        return tr("{file}, row {row}", file=self.label, row=number)

    def _add_widgets(self, first: QWidget, second: QWidget) -> None:
        remove, row = QToolButton(), self.table.rowCount()
        remove.setIcon(QgsApplication.getThemeIcon("/mActionRemove.svg"))
        remove.setToolTip(tr("Remove this row"))
        remove.clicked.connect(lambda: self._remove_row(first))
        self.table.insertRow(row)
        for column, widget in enumerate((first, second, remove)):
            self.table.setCellWidget(row, column, widget)
        for widget in (first, second):
            (widget.changed if isinstance(widget, QuantityField) else widget.textEdited).connect(self.changed)
            ignore_wheel(widget)
        self._fit_height()

    def _remove_row(self, first: QWidget) -> None:
        self.table.removeRow([widget for widget, _ in self.rows()].index(first))
        self._fit_height()
        self.changed.emit()

    def _fit_height(self) -> None:
        """Make the table as high as its rows, since the form around it scrolls."""
        rows_height = self.table.verticalHeader().defaultSectionSize() * self.table.rowCount()
        self.table.setFixedHeight(self.table.horizontalHeader().sizeHint().height() + rows_height + 4)


class DrawsInput(_TableInput):
    """A table with a row for each draw: its place, and its flow or the most that it can give."""

    def __init__(self, parameter: Parameter) -> None:
        self.add_button = QPushButton(tr("Add a row"))
        super().__init__(parameter, (tr("Hydrant, junction or X,Y"), tr("Flow")), self.add_button)
        self._unit = "L/s"
        self.add_button.clicked.connect(self._add_empty_row)

    def places(self) -> list[str]:
        """List the places, each an id or X,Y."""
        return [place.text().strip() for place, _ in self.rows()]

    def set_usual_unit(self, unit: str) -> None:
        """Set the unit that a new row starts with."""
        self._unit = unit

    def add_place(self, place: str) -> None:
        """Add a row with a flow for the user to change, unless the place has one."""
        if place not in self.places():
            self._add_row(place, f"{_INITIAL_FLOW_LPS / FLOW.units[self._unit]:.4g} {self._unit}")
            self.changed.emit()

    def text(self) -> str:
        return "; ".join(f"{place.text().strip()}={flow.text()}" for place, flow in self.rows())

    def set_text(self, text: str) -> None:
        self.table.setRowCount(0)
        for place, flow in split_pairs(text):
            self._add_row(place, flow)
        self._fit_height()
        self.changed.emit()

    def check(self) -> None:
        for number, (place, flow) in enumerate(self.rows(), start=1):
            if not place.text().strip() or ";" in place.text() or not flow.text():
                raise self.error(tr("Row {row} needs one place and a flow.", row=number))
            if flow.text() != "max":
                FLOW.not_negative(flow.text(), self._row_name(number))
                check_thousands(flow.text(), FLOW, self._row_name(number))

    def _add_empty_row(self) -> None:
        self.add_place("")
        self.rows()[self.places().index("")][0].setFocus()

    def _add_row(self, place: str, flow: str) -> None:
        self._add_widgets(
            QLineEdit(place), _field(QuantityField(FLOW, ("max", tr("The most"))), self._unit, flow)
        )


class SupplyInput(_TableInput):
    """A table of the pressure that a supply gives at each flow, or else a file with such a table.

    A single row without a flow is a constant pressure.
    """

    def __init__(self, parameter: Parameter) -> None:
        self.add_button, self._file_button = QPushButton(tr("Add a row")), QPushButton()
        super().__init__(parameter, (tr("Flow"), tr("Pressure")), self.add_button, self._file_button)
        self.add_button.clicked.connect(self._add_empty_row)
        self._file_button.clicked.connect(self._choose_file)
        self.set_text("")

    def text(self) -> str:
        points = (f"{flow.text()}={pressure.text()}".lstrip("=") for flow, pressure in self.rows())
        return self._file or "; ".join(filter(None, points))

    def set_text(self, text: str) -> None:
        self._file = text if self.is_path(text) else ""
        self._file_button.setText(Path(self._file).name or tr("From a file…"))
        self.table.setRowCount(0)
        for first, second in split_pairs("" if self._file else text):
            self._add_row(*((first, second) if second else ("", first)))
        self._fit_height()
        self.changed.emit()

    def is_path(self, text: str) -> bool:
        return "=" not in text and Path(text).suffix[1:].isalpha()

    def check(self) -> None:
        if self._file:
            check_exists(self)
        rows = [(flow.text(), pressure.text()) for flow, pressure in self.rows()]
        for number, (flow, pressure) in enumerate(rows, start=1):
            if flow or (pressure and sum(map(any, rows)) > 1):
                FLOW.not_negative(flow, self._row_name(number))
                check_thousands(flow, FLOW, self._row_name(number))
            if flow or pressure:
                PRESSURE.not_negative(pressure, self._row_name(number))

    def _add_empty_row(self) -> None:
        if self._file:
            self.set_text("")
        self._add_row("", "")

    def _add_row(self, flow: str, pressure: str) -> None:
        self._add_widgets(
            _field(QuantityField(FLOW), LPM.unit, flow), _field(QuantityField(PRESSURE), BAR.unit, pressure)
        )

    def _choose_file(self) -> None:
        if path := QFileDialog.getOpenFileName(self, self.label, "", "CSV, Excel (*.csv *.xlsx)")[0]:
            self.set_text(path)


def _field(field: QuantityField, usual_unit: str, text: str) -> QuantityField:
    field.set_usual_unit(usual_unit)
    field.set_text(text)
    return field
