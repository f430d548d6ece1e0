"""One row of the form: a label, an input, and a note that marks a mistake or gives advice."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from .inputs.base import ParameterInput, ignore_wheel

MISTAKE_STYLE = "background: #fdecea; color: #611a15; padding: 4px"
ADVICE_STYLE = "background: #fff4d6; color: #5c4400; padding: 4px"
_LABEL_LETTERS = 19


class FormRow(QWidget):
    """An input with its label. ``mistake`` is what is marked as wrong with it, if anything."""

    def __init__(self, widget: ParameterInput, parent: QWidget) -> None:
        super().__init__(parent)
        self.mistake = ""
        self.label, self.note = QLabel(), wrapping_label()
        self.label.setWordWrap(True)
        self.note.setTextFormat(Qt.TextFormat.RichText)
        self.note.hide()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        if widget.is_wide:
            for row, part in enumerate((self.label, widget, self.note)):
                grid.addWidget(part, row, 0, 1, 2)
        else:
            self.label.setFixedWidth(self.fontMetrics().averageCharWidth() * _LABEL_LETTERS)
            grid.addWidget(self.label, 0, 0)
            grid.addWidget(widget, 0, 1)
            grid.addWidget(self.note, 1, 1)
        ignore_wheel(widget)

    def describe(self, caption: str, hint: str, *, is_needed: bool) -> None:
        """Set the label, which is bold for an input that must be given, and the tooltip."""
        self.label.setText(f"<b>{escape(caption)}</b>" if is_needed else caption)
        self.setToolTip(f"<p>{escape(hint)}</p>" if hint else "")  # Qt wraps only rich text

    def show_note(self, mistake: str, advice_html: str, remedy_html: str = "") -> None:
        """Mark a mistake under the input, with any links that mend it, or else show any advice there."""
        self.mistake = mistake
        html = escape(mistake).replace("\n", "<br>") + remedy_html if mistake else advice_html
        if html != self.note.text():
            self.note.setText(html)
            self.note.setStyleSheet(MISTAKE_STYLE if mistake else ADVICE_STYLE)
            self.note.setVisible(bool(html))


def wrapping_label(style: str = "") -> QLabel:
    """Make a label for plain text that wraps, and never widens the panel."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    policy.setHeightForWidth(True)
    label.setSizePolicy(policy)
    label.setStyleSheet(style)
    return label
