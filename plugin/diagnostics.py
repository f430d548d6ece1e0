"""The menu item *Copy diagnostics*, which collects what a bug report needs without any of the user's data."""

from __future__ import annotations

import os
import platform
import sysconfig
import time
from collections.abc import Callable
from contextlib import suppress

from qgis.core import Qgis, QgsApplication, QgsTask
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QT_VERSION_STR

from .. import __version__, logs
from ..language import tr
from .engine import profile
from .engine.installation import RunListener
from .engine.process import EngineError, RunCancelled

_TIMEOUT_S = 120


def diagnostics(is_cancelled: Callable[[], bool]) -> str:
    """Describe QGIS and the engine, in English.

    The engine takes some seconds to add its own part. If it cannot, the end of the log is given instead.
    """
    engine, options = profile.installation(), profile.saved_options()
    settings = {
        "a chosen Python": options.python,
        "install nothing": options.install_nothing,
        "wheels": options.wheels,
    }
    lines = [
        f"plugin: {__version__}",
        f"qgis: {Qgis.version()}, Qt {QT_VERSION_STR}, language {QgsApplication.locale()}",
        f"qgis python: {platform.python_version()} {sysconfig.get_platform()}",
        f"qgis system: {platform.platform()}{', Flatpak' if 'FLATPAK_ID' in os.environ else ''}",
        f"engine: {engine.state().name.lower()}",
        f"engine folder: {logs.describe_folder(engine.folder)}",
        f"engine settings: {', '.join(name for name, value in settings.items() if value) or 'none'}",
    ]
    deadline = time.monotonic() + _TIMEOUT_S
    listener = RunListener(
        lambda _: None, lambda _: None, lambda: is_cancelled() or time.monotonic() > deadline
    )
    if engine.read_record():
        with suppress(EngineError, RunCancelled, OSError, ValueError):
            output = engine.run(["diagnostics"], listener)
            # Only the report is taken. Before it a library can print a warning, with a path.
            start = [line.partition(" ")[0] for line in output].index("hydrantflow:")
            return "\n".join([*lines, *output[start:]])
    return "\n".join([*lines, "log:", *(f"  {line}" for line in logs.recent_lines())])


class CopyDiagnosticsTask(QgsTask):
    """A background task that collects the diagnostics and then puts them on the clipboard."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(tr("Collecting HydrantFlow's diagnostics"))
        self._iface = iface
        self._text = ""

    def run(self) -> bool:
        self._text = diagnostics(self.isCanceled)
        return not self.isCanceled()

    def finished(self, succeeded: bool) -> None:
        if succeeded:
            QgsApplication.clipboard().setText(self._text)
            message = tr(
                "The diagnostics are on the clipboard. They hold no file name, address, id or figure of yours."
            )
            self._iface.messageBar().pushMessage(
                "HydrantFlow", message, self._text, Qgis.MessageLevel.Success, 15
            )
