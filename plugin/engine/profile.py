"""The engine as the QGIS profile knows it: its folder and the user's choices."""

from __future__ import annotations

import logging
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingFeedback, QgsSettings
from qgis.PyQt.QtCore import QLockFile

from ...language import tr
from ...logs import describe_fault
from . import installer
from .installation import Installation, Listener
from .installer import Choice
from .process import EngineError
from .proxy import proxy_variables

_GROUP = "hydrantflow/engine/"

_log = logging.getLogger(__name__)


def installation() -> Installation:
    return Installation.of_profile(Path(QgsApplication.qgisSettingsDirPath()))


def saved_choice() -> Choice:
    settings = QgsSettings()
    return Choice(
        python=settings.value(_GROUP + "python", ""),
        as_it_is=settings.value(_GROUP + "as_it_is", False, type=bool),
        wheels=settings.value(_GROUP + "wheels", ""),
        is_remembered=True,
        proxy_for=proxy_variables,
    )


def save_choice(python: str, as_it_is: bool, wheels: str) -> None:
    settings = QgsSettings()
    for key, value in (("python", python), ("as_it_is", as_it_is), ("wheels", wheels)):
        settings.setValue(_GROUP + key, value)


def listener(feedback: QgsProcessingFeedback) -> Listener:
    return Listener(feedback.pushConsoleInfo, feedback.setProgress, feedback.isCanceled)


def install(choice: Choice, feedback: QgsProcessingFeedback) -> None:
    """Set the engine up, unless another QGIS window or task is doing that."""
    engine = installation()
    try:
        engine.folder.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(str(engine.folder / "setup.lock"))
        lock.setStaleLockTime(0)  # only the lock of a process that has ended is stale
        if not lock.tryLock(0):
            if lock.error() != QLockFile.LockError.LockFailedError:
                raise PermissionError(tr("{folder} cannot be written to", folder=engine.folder))
            raise EngineError(tr("The engine is already being set up. Wait for that to finish."))
        try:
            feedback.setProgressText(tr("Setting up the engine"))
            outcome = installer.install(engine, choice, listener(feedback))
        finally:
            lock.unlock()
    except OSError as error:
        _log.error("Set-up failed: %s", describe_fault(error))
        raise EngineError(
            tr("{reason}. Check the free disk space and your rights, and run again.", reason=error)
        ) from error
    if choice.python and outcome.python != Path(choice.python):
        QgsSettings().remove(_GROUP + "python")
    for warning in outcome.warnings:
        feedback.pushWarning(warning)
