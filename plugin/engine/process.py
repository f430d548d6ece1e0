"""Run a program apart from QGIS: without its variables, without a console, and so that it can be ended."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404 # The engine is a process of its own. No shell is used.
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...scratch import temporary_folder

# QGIS points these at its own Python, PROJ and GDAL, which the engine's must not load.
_FOREIGN_PREFIXES = (
    "PYTHON",
    "__PYVENV",
    "PROJ_",
    "GDAL_",
    "OGR_",
    "CPL_",
    "GEOTIFF_",
    "QT_",
    "QGIS_",
    "DYLD_",
)
_FOREIGN_NAMES = ("VIRTUAL_ENV", "PIP_TARGET", "PIP_PREFIX", "PIP_USER")
_CREATE_NO_WINDOW = 0x08000000
_NOT_STARTED = 127
_POLL_S = 0.1
_GRACE_S = 3


class EngineError(Exception):
    """Something that went wrong, in words for the user."""


class Cancelled(Exception):
    """The user asked to stop, and the program has ended."""


def clean_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    kept = {
        name: value
        for name, value in inherited.items()
        if not name.upper().startswith(_FOREIGN_PREFIXES) and name.upper() not in _FOREIGN_NAMES
    }
    return {**kept, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}


def start_options(platform: str) -> dict[str, Any]:
    """On Windows no console opens. Elsewhere the program leads a group that can be ended as one."""
    return {"creationflags": _CREATE_NO_WINDOW} if platform == "win32" else {"start_new_session": True}


def run(
    command: Sequence[str | Path],
    on_line: Callable[[str], None],
    is_cancelled: Callable[[], bool],
    variables: Mapping[str, str] | None = None,
) -> int:
    """Run to the end, passing on each line of output. Returns the exit code.

    A program that cannot be started gives the system's reason as its one line.
    """
    # The program's scratch files go in a folder of ours, which is removed even if it is killed.
    with temporary_folder() as scratch:
        temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
        try:
            process = subprocess.Popen(  # nosec B603 # The arguments are a list, and no shell reads them.
                [str(part) for part in command],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=scratch,
                env={**clean_environment(os.environ), **temporary, **(variables or {})},
                encoding="utf-8",
                errors="replace",
                **start_options(sys.platform),
            )
        except OSError as error:
            on_line(f"{type(error).__name__}: {error}")
            return _NOT_STARTED
        with process:
            try:
                _follow(process, on_line, is_cancelled)
            except BaseException:
                _end(process)
                raise
            return process.wait()


def _follow(
    process: subprocess.Popen[str], on_line: Callable[[str], None], is_cancelled: Callable[[], bool]
) -> None:
    lines: queue.Queue[str | None] = queue.Queue()

    def read() -> None:
        for line in process.stdout or ():
            lines.put(line.rstrip())
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while not is_cancelled():
        with suppress(queue.Empty):
            line = lines.get(timeout=_POLL_S)
            if line is None:
                return
            on_line(line)
    raise Cancelled


def _end(process: subprocess.Popen[str]) -> None:
    """End a program and all that it has started."""
    if sys.platform == "win32":
        taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
        command = [str(taskkill), "/PID", str(process.pid), "/T", "/F"]
        with suppress(OSError):
            subprocess.run(  # nosec B603 # Windows's own program, with a process id.
                command, stdin=subprocess.DEVNULL, capture_output=True, **start_options(sys.platform)
            )
        process.kill()  # in case a policy bars taskkill; the workers end with their parent
        return
    process.terminate()  # the engine then tidies its result folder
    with suppress(subprocess.TimeoutExpired):
        process.wait(_GRACE_S)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
