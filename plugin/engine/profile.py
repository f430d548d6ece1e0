"""The engine of the current QGIS profile: its installation, its process, and its set-up with the saved options."""

from __future__ import annotations

import logging
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingFeedback, QgsSettings
from qgis.PyQt.QtCore import QLockFile

from ...language import tr
from ...logs import describe_fault
from . import installer
from .folders import SETUP_LOCK
from .installation import EngineState, Installation, RunListener
from .installer import SetupOptions
from .process import EngineError
from .proxy import proxy_variables
from .resident import ResidentEngine

_SETTINGS = "hydrantflow/engine/"

_log = logging.getLogger(__name__)

#: The one engine of this QGIS, which the panel and Processing share.
resident = ResidentEngine()


def installation() -> Installation:
    """Return the engine installation of the current QGIS profile."""
    return Installation.of_profile(Path(QgsApplication.qgisSettingsDirPath()))


def start_engine() -> None:
    """Start the engine in the background, if it has been set up. Nothing is installed, and nothing is asked."""
    if resident.process_id is not None or installation().state() is EngineState.READY:
        resident.start(installation())


def saved_options() -> SetupOptions:
    """Read the options of the last set-up from QGIS's settings."""
    settings = QgsSettings()
    return SetupOptions(
        python=settings.value(_SETTINGS + "python", ""),
        install_nothing=settings.value(_SETTINGS + "as_it_is", False, type=bool),
        wheels=settings.value(_SETTINGS + "wheels", ""),
        is_remembered=True,
        proxy_for=proxy_variables,
    )


def save_options(python: str, install_nothing: bool, wheels: str) -> None:
    """Store the options of a set-up in QGIS's settings, for later repairs and upgrades."""
    settings = QgsSettings()
    for key, value in (("python", python), ("as_it_is", install_nothing), ("wheels", wheels)):
        settings.setValue(_SETTINGS + key, value)


def listener(feedback: QgsProcessingFeedback) -> RunListener:
    """Make a listener that reports to Processing's feedback."""
    return RunListener(feedback.pushConsoleInfo, feedback.setProgress, feedback.isCanceled)


def install(options: SetupOptions, feedback: QgsProcessingFeedback) -> None:
    """Set the engine up, unless another QGIS window or task is already doing that.

    A saved Python is forgotten if another one had to be used.
    """
    engine = installation()
    try:
        engine.folder.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(str(engine.folder / SETUP_LOCK))
        lock.setStaleLockTime(0)  # only the lock of a process that has ended is stale
        if not lock.tryLock(0):
            if lock.error() != QLockFile.LockError.LockFailedError:
                raise PermissionError(tr("{folder} cannot be written to", folder=engine.folder))
            raise EngineError(tr("The engine is already being set up. Wait for that to finish."))
        try:
            feedback.setProgressText(tr("Setting up the engine"))
            with resident.stopped(listener(feedback)):
                outcome = installer.install(engine, options, listener(feedback))
        finally:
            lock.unlock()
    except OSError as error:
        _log.error("Set-up failed: %s", describe_fault(error))
        raise EngineError(
            tr("{reason}. Check the free disk space and your rights, and run again.", reason=error)
        ) from error
    if options.python and outcome.python != Path(options.python):
        QgsSettings().remove(_SETTINGS + "python")
    for warning in outcome.warnings:
        feedback.pushWarning(warning)
