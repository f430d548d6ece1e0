"""The inputs whose value is picked from a list."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtWidgets import QComboBox

from ....catalogue import Parameter
from ....catalogue.parameters import TIME_OR_WORST
from ....language import tr
from ....units import parse_time
from .base import ParameterInput


class ChoiceInput(ParameterInput):
    """An input for one of a list, whose first entry is the default. A value that the list lacks is kept and marked."""

    def __init__(self, parameter: Parameter) -> None:
        self.list = QComboBox()
        super().__init__(parameter, self.list)
        self._choices: Mapping[str, str] | None = {}
        self._default = self._chosen = ""
        self.list.activated.connect(lambda: self.set_text(self.list.currentData()))

    def set_choices(self, choices: Mapping[str, str] | None) -> None:
        """Set the values with their labels. None means that they are not known yet."""
        if choices != self._choices:
            self._choices = choices
            self._fill()

    def show_default(self, text: str) -> None:
        if text != self._default or not self.list.count():
            self._default = text
            self._fill()

    def text(self) -> str:
        return self._chosen

    def set_text(self, text: str) -> None:
        self._chosen = text
        self._fill()
        self.changed.emit()

    def check(self) -> None:
        if self._choices is not None and self._listed() is None and not self._is_volume():
            raise self.error(tr("“{value}” is not in the list. Choose another.", value=self._chosen))

    def _is_volume(self) -> bool:
        """Tell whether the value is a tanker's volume, which a project from an earlier release can hold."""
        return self.parameter.name == "tanker" and self._chosen[0].isdigit()

    def _listed(self) -> str | None:
        """Find the value in the list, however its letter case, spaces and hyphens were typed."""

        def key(text: str) -> str:
            return "".join(letter for letter in text.casefold() if letter not in " -_").replace(
                "boende", "residential"
            )

        return next((value for value in self._choices or () if key(value) == key(self._chosen)), None)

    def _fill(self) -> None:
        self.list.clear()
        self.list.addItem(self._default, "")
        for value, label in (self._choices or {}).items():
            self.list.addItem(label, value)
        if self._chosen and self._listed() is None:
            self.list.addItem(self._chosen, self._chosen)
        self.list.setCurrentIndex(self.list.findData(self._listed() or self._chosen))


class TimeInput(ParameterInput):
    """An input for the time in the model: the peak, each hydrant's worst hour, or a time that is picked or typed."""

    def __init__(self, parameter: Parameter) -> None:
        self.list = QComboBox()
        super().__init__(parameter, self.list)
        self._words = {"": tr("Peak demand"), "worst": tr("Each hydrant's worst hour")}
        self.list.setEditable(True)
        self.list.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.list.setCompleter(None)
        self.list.addItems([*self._words.values(), *(f"{hour}:00" for hour in range(24))])
        self.list.currentTextChanged.connect(self.changed)

    def text(self) -> str:
        text = self.list.currentText().strip()
        return next((word for word, label in self._words.items() if label == text), text)

    def set_text(self, text: str) -> None:
        word = "" if text.strip().lower() == "peak" else text.strip().lower()
        self.list.setCurrentText(self._words.get(word, text))

    def check(self) -> None:
        if self.text().lower() != "worst":
            parse_time(self.text(), self.label)
        elif self.parameter is not TIME_OR_WORST:
            raise self.error(tr("This study is of one moment. Choose the peak or a time."))
