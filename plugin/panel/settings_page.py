"""The panel's page with the form, the progress of a run, any error, and the buttons."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...language import tr
from .form import SettingsForm
from .form_row import ADVICE_STYLE, MISTAKE_STYLE, wrapping_label


class SettingsPage(QWidget):
    """The page on which a study is set up and run."""

    def __init__(self, form: SettingsForm) -> None:
        super().__init__()
        self._form, self._scroller = form, QScrollArea()
        self._scroller.setWidget(form)
        self._scroller.setWidgetResizable(True)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._sample_label = wrapping_label(ADVICE_STYLE)
        self._sample_label.setText(tr("This is the sample town. Your own settings are kept as they were."))
        self.error_label, self.activity, self.progress = (
            wrapping_label(MISTAKE_STYLE),
            wrapping_label(),
            QProgressBar(),
        )
        self.error_label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.sample_button, self.click_button = QPushButton(), QPushButton(tr("Click on the map"))
        self.run_button, self.cancel_button = QPushButton(tr("Run")), QPushButton(tr("Cancel"))
        self.click_button.setCheckable(True)
        self.run_button.setDefault(True)

        column, buttons = QVBoxLayout(self), QHBoxLayout()
        buttons.addWidget(self.sample_button)
        buttons.addWidget(self.click_button)
        buttons.addStretch()
        buttons.addWidget(self.run_button)
        buttons.addWidget(self.cancel_button)
        column.addWidget(self._sample_label)
        column.addWidget(self._scroller, 1)
        for widget in (self.error_label, self.activity, self.progress):
            column.addWidget(widget)
        column.addLayout(buttons)
        for signal in (form.edited, form.filled, form.studies.currentIndexChanged):
            signal.connect(lambda: self.show_error(""))
        self.show_sample_notice(False)
        self.set_busy(False)
        self.show_error("")

    def show_sample_notice(self, is_sample: bool) -> None:
        """Say whether the form holds the sample town, and offer the way there or back."""
        self._sample_label.setVisible(is_sample)
        self.sample_button.setText(tr("Back to my settings") if is_sample else tr("Try the sample town"))

    def set_busy(self, busy: bool) -> None:
        """Show the progress and lock the form during a run, and the reverse after it."""
        self.progress.setValue(0)
        self.activity.clear()
        for widget in (self.progress, self.activity, self.cancel_button):
            widget.setVisible(busy)
        self.run_button.setVisible(not busy)
        for widget in (self._form, self.sample_button):
            widget.setEnabled(not busy)

    def show_error(self, error: str, input_name: str | None = None) -> None:
        """Show an error, or none for an empty text, and scroll to the input that it is about."""
        self.error_label.setText(error)
        self.error_label.setVisible(bool(error))
        if input_name:
            row = self._form.reveal(input_name)
            timer = QTimer(self)  # once the form has been laid out anew
            timer.setSingleShot(True)
            timer.timeout.connect(lambda: self._scroller.ensureWidgetVisible(row))
            timer.timeout.connect(timer.deleteLater)
            timer.start(50)
