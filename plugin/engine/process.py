"""Subprocesses that run apart from QGIS: without its variables, without a console, and able to be cancelled."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404 # The engine is a process of its own. No shell is used.
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from ...scratch import temporary_folder

# QGIS points these at its own Python, PROJ and GDAL, which the engine's must not load.
_DROPPED_PREFIXES = (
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
_DROPPED_NAMES = ("VIRTUAL_ENV", "PIP_TARGET", "PIP_PREFIX", "PIP_USER")
_CREATE_NO_WINDOW = 0x08000000
_EXIT_NOT_STARTED = 127
POLL_S = 0.1
_GRACE_S = 3


#: A function that takes a command and its ``variables``, and returns whether it succeeded and its output.
CommandRunner = Callable[..., "tuple[bool, list[str]]"]


class EngineError(Exception):
    """A failure to set up or run the engine, with a message for the user."""


class RunCancelled(Exception):
    """The signal that the user has cancelled a run or a set-up, and that its program has ended."""


def clean_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    """Return the environment variables for a subprocess: the inherited ones, without those that QGIS sets."""
    kept = {
        name: value
        for name, value in inherited.items()
        if not name.upper().startswith(_DROPPED_PREFIXES) and name.upper() not in _DROPPED_NAMES
    }
    return {**kept, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}


def start_options(platform: str) -> dict[str, Any]:
    """Return the options for ``Popen`` on a platform.

    On Windows no console opens. Elsewhere the program leads a process group, which can be ended as a whole.
    """
    return {"creationflags": _CREATE_NO_WINDOW} if platform == "win32" else {"start_new_session": True}


def start(
    command: Sequence[str | Path],
    scratch: Path,
    variables: Mapping[str, str] | None,
    *,
    stdin: int,
    stderr: int,
) -> subprocess.Popen[str]:
    """Start a program, with its output in a pipe. Raises ``OSError`` if it cannot be started.

    Its scratch files go in the folder ``scratch``, so that they can be removed even if it is killed.
    """
    temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
    return subprocess.Popen(  # nosec B603 # The arguments are a list, and no shell reads them.
        [str(part) for part in command],
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=stderr,
        cwd=scratch,
        env={**clean_environment(os.environ), **temporary, **(variables or {})},
        encoding="utf-8",
        errors="replace",
        **start_options(sys.platform),
    )


def run(
    command: Sequence[str | Path],
    on_line: Callable[[str], None],
    is_cancelled: Callable[[], bool],
    variables: Mapping[str, str] | None = None,
) -> int:
    """Run a program to its end, pass each line of its output to ``on_line``, and return its exit code.

    A program that cannot be started gives the system's reason as its only line. Once ``is_cancelled`` returns
    true, the program is ended and :class:`RunCancelled` is raised.
    """
    with temporary_folder() as scratch:
        try:
            process = start(command, scratch, variables, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT)
        except OSError as error:
            on_line(f"{type(error).__name__}: {error}")
            return _EXIT_NOT_STARTED
        with process:
            try:
                _relay_output(process, on_line, is_cancelled)
            except BaseException:
                terminate(process)
                raise
            return process.wait()


def _relay_output(
    process: subprocess.Popen[str], on_line: Callable[[str], None], is_cancelled: Callable[[], bool]
) -> None:
    """Pass on each line of output until it ends or the user cancels.

    A thread does the reading, so that a silent program can be cancelled too.
    """
    lines: queue.Queue[str | None] = queue.Queue()
    read_in_background(process.stdout, lines.put)
    while (line := next_line(lines, is_cancelled)) is not None:
        on_line(line)


def read_in_background(stream: IO[str] | None, on_line: Callable[[str | None], object]) -> threading.Thread:
    """Start a thread that passes each line of a stream to ``on_line``, and then None."""

    def read() -> None:
        with suppress(OSError, ValueError), stream or nullcontext():
            for line in stream or ():
                on_line(line.rstrip())
        on_line(None)

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread


def next_line(lines: queue.Queue[str | None], is_cancelled: Callable[[], bool]) -> str | None:
    """Wait for a program's next line, which is None at the end. Raises :class:`RunCancelled` on a cancel."""
    while not is_cancelled():
        with suppress(queue.Empty):
            return lines.get(timeout=POLL_S)
    raise RunCancelled


def terminate(process: subprocess.Popen[str]) -> None:
    """End a program and every process that it has started."""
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
