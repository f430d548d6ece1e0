"""The base class of the form's inputs, and the simplest of them."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ....catalogue import Parameter, Type
from ....errors import InputError
from ....language import tr
from ....units import parse_time


class ParameterInput(QWidget):
    """The base class of the widgets that each edit one parameter.

    Studies share an input, and the form sets ``parameter`` to that of the study on show.
    """

    changed = pyqtSignal()
    #: Whether it needs the whole width of the form, under its label.
    is_wide = False

    def __init__(self, parameter: Parameter, *rows: QWidget | QHBoxLayout) -> None:
        super().__init__()
        self.parameter = parameter
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        for row in rows:
            if isinstance(row, QWidget):
                column.addWidget(limit_width(row))
            else:
                column.addLayout(row)

    @property
    def name(self) -> str:
        """The parameter's name in Processing."""
        return self.parameter.name.upper()

    @property
    def label(self) -> str:
        """The field's name, for messages."""
        return tr(self.parameter.label)

    def text(self) -> str:
        """Return the value as text, which is empty if none is given."""
        raise NotImplementedError

    def set_text(self, text: str) -> None:
        """Set the value from a text that :meth:`text` has returned. An empty text resets it."""
        raise NotImplementedError

    def is_path(self, text: str) -> bool:
        """Tell whether a text is a path, which the project stores relative to its own file."""
        return False

    def show_default(self, text: str) -> None:
        """Show what holds while the input is empty."""

    def values(self) -> dict[str, Any]:
        """Return the value as Processing parameters, of which an empty input has none."""
        return {self.name: self.text()} if self.text() else {}

    def check(self) -> None:
        """Raise :class:`InputError` if the value cannot be used. It is called only if there is one."""

    def advice(self) -> str:
        """Say what is doubtful about a value that can be used, if anything is."""
        return ""

    def error(self, problem: str) -> InputError:
        """Make the error for a problem with this input's value."""
        return InputError(f"{self.label}: {problem}")


class TextInput(ParameterInput):
    """An input for a line of text."""

    def __init__(self, parameter: Parameter) -> None:
        self.line = QLineEdit()
        super().__init__(parameter, self.line)
        self.line.textChanged.connect(self.changed)

    def text(self) -> str:
        return self.line.text().strip()

    def set_text(self, text: str) -> None:
        self.line.setText(text)

    def show_default(self, text: str) -> None:
        self.line.setPlaceholderText(text)

    def check(self) -> None:
        if self.parameter.type is Type.COUNT:
            if not self.text().isdecimal():
                raise self.error(tr("Give a whole number."))
            self.parameter.parse_number(self.text(), self.label)
        elif self.parameter.name == "duration":
            parse_time(self.text(), self.label)


class SwitchInput(ParameterInput):
    """An input for a parameter that is on or off."""

    def __init__(self, parameter: Parameter) -> None:
        self.box = QCheckBox()
        super().__init__(parameter, self.box)
        self.box.toggled.connect(self.changed)

    def text(self) -> str:
        return "true" if self.box.isChecked() else ""

    def set_text(self, text: str) -> None:
        self.box.setChecked(bool(text))


class _WheelFilter(QObject):
    """An event filter that passes the mouse wheel on to the widget's parent."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False


def ignore_wheel(widget: QWidget) -> None:
    """Let the mouse wheel scroll the form over the lists in a widget, and never change a unit or a layer."""
    for box in widget.findChildren(QComboBox):
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.installEventFilter(_WheelFilter(box))


def limit_width(widget: QWidget) -> QWidget:
    """Keep a widget with a long content, such as a layer's name, from widening the panel. Returns the widget."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return widget


def side_by_side(first: QWidget, *others: QWidget) -> QHBoxLayout:
    """Lay widgets out in a row, in which the first takes all the room that the others do not need."""
    row = QHBoxLayout()
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(3)
    row.addWidget(limit_width(first), 1)
    for widget in others:
        row.addWidget(widget)
    return row
