"""The inputs for a number with its unit beside it."""

from __future__ import annotations

import re

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QWidget

from ....catalogue import Parameter
from ....errors import InputError
from ....language import number, tr
from ....units import BAR, RATIO, Dimension, DisplayUnit
from .base import ParameterInput, side_by_side

_THOUSANDS_SPACE = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")


class QuantityField(QWidget):
    """A number, and a list of the units that it can be in.

    ``word`` is a value and a label, such as ``off`` and "No limit". It ends the list, and stands for no number.
    """

    changed = pyqtSignal()

    def __init__(self, dimension: Dimension, word: tuple[str, str] | None = None) -> None:
        super().__init__()
        self.dimension = dimension
        self.line, self.units = QLineEdit(), QComboBox()
        self._word = word[0] if word else None
        self._base_unit = self._usual_unit = next(iter(dimension.units))
        #: Whether the user has picked or typed the unit since typing the number.
        self.is_unit_confirmed = False
        for unit in dimension.units:
            self.units.addItem(DisplayUnit(dimension, unit).label, unit)
        if word:
            self.units.addItem(word[1], word[0])
        self.units.setMinimumWidth(self.fontMetrics().averageCharWidth() * 12)
        self.setLayout(side_by_side(self.line, self.units))
        self.units.setVisible(dimension is not RATIO)
        self.line.textEdited.connect(self._on_text_edited)
        self.line.editingFinished.connect(self._move_typed_unit)
        self.units.activated.connect(self._confirm_unit)

    @property
    def unit(self) -> DisplayUnit:
        """The unit that is chosen."""
        chosen = self.units.currentData()
        return DisplayUnit(self.dimension, self._usual_unit if chosen == self._word else chosen)

    @property
    def number_text(self) -> str:
        """The number as it was typed, without any unit after it."""
        return self._split_line()[0]

    def set_usual_unit(self, unit: str) -> None:
        """Set the unit that an empty field starts with. A number keeps the unit that it has."""
        if unit != self._usual_unit:
            self._usual_unit = unit
            if not self.text():
                self._select(unit)

    def text(self) -> str:
        """Return the number with its unit, the word, or an empty text."""
        if self.units.currentData() == self._word:
            return str(self._word)
        if self.dimension is RATIO or not self.number_text[-1:].isdigit():
            return self.line.text().strip()
        return f"{self.number_text} {self.unit.unit}"

    def set_text(self, text: str) -> None:
        """Set the value. A bare number is in the base unit, as everywhere outside a form."""
        is_word = text.strip().lower() == self._word
        figure, unit = (text, None) if self.dimension is RATIO else self.dimension.split(text)
        self.line.setText("" if is_word else figure)
        self._select(self._word if is_word else unit or (self._base_unit if figure else self._usual_unit))
        # Only the base unit is left out of the text until it is confirmed, so no other tells whether it was.
        self.is_unit_confirmed = unit == self._base_unit
        self.changed.emit()

    def _split_line(self) -> tuple[str, str | None]:
        """Split the line into its number, without spaces between thousands, and any unit."""
        return self.dimension.split(_THOUSANDS_SPACE.sub("", self.line.text()))

    def _select(self, unit: str | None) -> None:
        self.units.setCurrentIndex(self.units.findData(unit))
        self.line.setEnabled(unit != self._word)

    def _on_text_edited(self) -> None:
        """Take a unit that is typed after the number."""
        unit = self._split_line()[1]
        self.is_unit_confirmed = unit is not None
        if unit:
            self._select(unit)
        self.changed.emit()

    def _move_typed_unit(self) -> None:
        """Take a typed unit out of the line, now that the list shows it."""
        if self.dimension is not RATIO:
            self.line.setText(self.number_text)

    def _confirm_unit(self) -> None:
        self._move_typed_unit()
        self._select(self.units.currentData())
        self.is_unit_confirmed = True
        self.changed.emit()


def check_thousands(text: str, dimension: Dimension, where: str) -> None:
    """Refuse a quantity such as ``1.200 l/min``, whose point may mark thousands."""
    if dimension.larger_meaning(text):
        problem = tr("The point in “{value}” could mark thousands. Write the number without it.", value=text)
        raise InputError(f"{where}: {problem}")


class QuantityInput(ParameterInput):
    """An input for a quantity or a factor. Its default is shown in the unit that is chosen."""

    def __init__(self, parameter: Parameter) -> None:
        word = ("off", tr("No limit")) if parameter.may_be_off else None
        self.field = QuantityField(parameter.dimension or RATIO, word)
        super().__init__(parameter, self.field)
        self._default: float | str = ""
        self.field.changed.connect(self._show_placeholder)
        self.field.changed.connect(self.changed)

    def text(self) -> str:
        # Without its unit, the engine tries a pressure that may be meant in bar as that too.
        is_doubtful = self.field.units.currentData() == "m" and self._needs_unit_picked()
        return self.field.number_text if is_doubtful else self.field.text()

    def set_text(self, text: str) -> None:
        self.field.set_text(text)

    def show_default(self, text: float | str) -> None:
        """Show what holds while the input is empty: a text, or a number in the base unit."""
        self._default = text
        self._show_placeholder()

    def check(self) -> None:
        if self.text() != "off" or not self.parameter.may_be_off:
            self.parameter.parse_number(self.text(), self.label)
            check_thousands(self.field.text(), self.field.dimension, self.label)
        if self._needs_unit_picked() and self.field.unit.unit != "m":
            raise self.error(f"{self._low_pressure_message()} {tr('Pick the unit in the list.')}")

    def advice(self) -> str:
        if self._needs_unit_picked():
            return (
                f"{self._low_pressure_message()} {tr('Pick the unit in the list, or the stricter counts.')}"
            )
        return self._low_pressure_message() if self.field.unit.unit != "m" else ""

    def _needs_unit_picked(self) -> bool:
        """Tell whether a pressure may be meant in bar, and the user has not picked its unit since typing it."""
        return self._meant_in_bar() is not None and not self.field.is_unit_confirmed

    def _low_pressure_message(self) -> str:
        pressure_m = self._meant_in_bar()
        return (
            tr("This is low, and may be meant as {pressure}.", pressure=BAR(pressure_m)) if pressure_m else ""
        )

    def _meant_in_bar(self) -> float | None:
        """Return what a low number beside a unit smaller than bar would be in bar, or None for any other."""
        field = self.field
        if not self.parameter.bar_up_to or field.text() == "off" or field.unit.size >= BAR.size:
            return None
        return field.dimension.larger_meaning(field.number_text, bar_up_to=self.parameter.bar_up_to)

    def _show_placeholder(self) -> None:
        default, unit = self._default, self.field.unit
        text = default if isinstance(default, str) else number(default / unit.size, max(unit.decimals, 1))
        self.field.line.setPlaceholderText("" if self.field.text() == "off" else text)
