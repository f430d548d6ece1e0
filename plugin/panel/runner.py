"""Run one of our algorithms in the background."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop, QObject, pyqtSignal

from ...language import tr
from ..processing.provider import PROVIDER_ID


class _Feedback(QgsProcessingFeedback):
    """Keeps the first error, and sends everything to the log."""

    said = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(False)
        self.error = ""

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.error = self.error or error.strip()
        QgsMessageLog.logMessage(error, "HydrantFlow", Qgis.MessageLevel.Warning, False)

    def setProgressText(self, text: str) -> None:
        self.said.emit(text)

    def pushInfo(self, info: str) -> None:
        QgsMessageLog.logMessage(info, "HydrantFlow", Qgis.MessageLevel.Info, False)

    def pushWarning(self, warning: str) -> None:
        QgsMessageLog.logMessage(warning, "HydrantFlow", Qgis.MessageLevel.Warning, False)

    def pushConsoleInfo(self, info: str) -> None:
        self.pushInfo(info)
        self.said.emit(info)


class Runner(QObject):
    """``finished`` carries the error, or an empty text."""

    progressed = pyqtSignal(float)
    said = pyqtSignal(str)
    finished = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._task: QgsProcessingAlgRunnerTask | None = None

    @property
    def is_running(self) -> bool:
        return self._task is not None

    def start(self, name: str, parameters: dict[str, Any]) -> None:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"{PROVIDER_ID}:{name}")
        # The task only borrows these.
        self._context, self._feedback = QgsProcessingContext(), _Feedback()
        self._context.setProject(QgsProject.instance())
        valid, complaint = algorithm.checkParameterValues(parameters, self._context)
        if not valid:
            self.finished.emit(complaint)
            return
        self._feedback.progressChanged.connect(self.progressed)
        self._feedback.said.connect(self.said)
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, self._feedback)
        if task.isCanceled():  # it could not be prepared
            self.finished.emit(self._feedback.error)
            return
        self._task = task
        task.executed.connect(self._finish)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def stop(self) -> None:
        """Cancel, and return once the engine has ended."""
        self.cancel()
        while self.is_running:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents, 50)

    def _finish(self, succeeded: bool) -> None:
        self._task = None
        self.finished.emit(
            "" if succeeded else self._feedback.error or tr("Cancelled. Earlier results are as they were.")
        )
