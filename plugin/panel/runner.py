"""The running of HydrantFlow's algorithms in the background, for the panel."""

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
    """Processing feedback that keeps the first error, and sends messages to QGIS's log."""

    activity_changed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(False)
        self.error = ""

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.error = self.error or error.strip()
        QgsMessageLog.logMessage(error, "HydrantFlow", Qgis.MessageLevel.Warning, False)

    def setProgressText(self, text: str) -> None:
        self.activity_changed.emit(text)

    def pushInfo(self, info: str) -> None:
        QgsMessageLog.logMessage(info, "HydrantFlow", Qgis.MessageLevel.Info, False)

    def pushWarning(self, warning: str) -> None:
        QgsMessageLog.logMessage(warning, "HydrantFlow", Qgis.MessageLevel.Warning, False)

    def pushConsoleInfo(self, info: str) -> None:
        self.pushInfo(info)
        self.activity_changed.emit(info)


class AlgorithmRunner(QObject):
    """The runner of one algorithm at a time, as a background task.

    ``progressed`` carries a percentage, and ``activity_changed`` a line about what is being done.
    ``succeeded`` carries the algorithm's outputs, and then ``finished`` the error, or an empty text after a success.
    """

    progressed = pyqtSignal(float)
    activity_changed = pyqtSignal(str)
    succeeded = pyqtSignal(object)
    finished = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._task: QgsProcessingAlgRunnerTask | None = None

    @property
    def is_running(self) -> bool:
        """Whether a task has been started and has not yet finished."""
        return self._task is not None

    def start(self, name: str, parameters: dict[str, Any]) -> None:
        """Start the algorithm of the study ``name``. If it cannot start, ``finished`` is emitted at once."""
        algorithm = QgsApplication.processingRegistry().algorithmById(f"{PROVIDER_ID}:{name}")
        # The task does not own these, so they must be kept alive here.
        self._context, self._feedback = QgsProcessingContext(), _Feedback()
        self._context.setProject(QgsProject.instance())
        valid, error = algorithm.checkParameterValues(parameters, self._context)
        if not valid:
            self.finished.emit(error)
            return
        self._feedback.progressChanged.connect(self.progressed)
        self._feedback.activity_changed.connect(self.activity_changed)
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, self._feedback)
        if task.isCanceled():  # it could not be prepared
            self.finished.emit(self._feedback.error)
            return
        self._task = task
        task.executed.connect(self._finish)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        """Ask any running task to stop, without waiting for it."""
        if self._task is not None:
            self._task.cancel()

    def stop(self) -> None:
        """Cancel any running task, and wait until the engine has ended."""
        self.cancel()
        while self.is_running:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents, 50)

    def _finish(self, succeeded: bool, outputs: dict[str, Any]) -> None:
        self._task = None
        if succeeded and not self._feedback.isCanceled():
            self.succeeded.emit(outputs)
        self.finished.emit(
            "" if succeeded else self._feedback.error or tr("Cancelled. Earlier results are as they were.")
        )
