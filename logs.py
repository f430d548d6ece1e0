"""The log that diagnostics quote. The command line and the plugin share it, so this keeps to Python 3.9.

Nothing of the user's may be logged: no path, name, address, id or figure, and so no error's message.
Log fixed words, versions, and what :func:`describe_fault` and :func:`error_codes` give.
"""

from __future__ import annotations

import logging
import os
import re
import shutil
import sys
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

LOG_VARIABLE = "HYDRANTFLOW_LOG"
LOGGER = logging.getLogger(__name__.rpartition(".")[0])

_PACKAGE = Path(__file__).parent.as_posix()
_LARGEST_BYTES = 200_000
_MOST_FRAMES = 12
_FRAME = re.compile(r'^ +File "(.+)", line (\d+), in ([\w<>]+)$', re.MULTILINE)
_ERROR_CODE = re.compile(
    r"\b(?:WinError -?\d+|[A-Z][A-Za-z]+(?:Error|Exception)|Errno -?\d+|CERTIFICATE_VERIFY_FAILED"
    r"|Exit code (?:0x[0-9a-f]+|-?\d+)|ResolutionImpossible|DLL load failed while importing \w+)\b"
)


def local_folder() -> Path:
    """Return HydrantFlow's folder on this computer, which does not roam with a Windows profile."""
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local", "HydrantFlow")
    if sys.platform == "darwin":
        return Path.home() / "Library/Logs/HydrantFlow"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "hydrantflow")


def log_file() -> Path:
    return Path(os.environ.get(LOG_VARIABLE) or local_folder() / "hydrantflow.log")


class _SharedFileHandler(RotatingFileHandler):
    """Keeps the file closed between records, since Windows cannot rotate one that a process has open."""

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        with suppress(OSError):
            self.close()

    def handleError(self, record: logging.LogRecord) -> None:
        """A log that cannot be written must not disturb a run."""


def start_logging() -> None:
    """Send the package's records to the log file. A program that only imports the library gets no file."""
    stop_logging()
    with suppress(OSError, RuntimeError):  # the second is for a user with no home folder
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = _SharedFileHandler(
            log_file(), maxBytes=_LARGEST_BYTES, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
        LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)


def stop_logging() -> None:
    for handler in [handler for handler in LOGGER.handlers if isinstance(handler, _SharedFileHandler)]:
        LOGGER.removeHandler(handler)


def recent_lines(count: int = 80) -> list[str]:
    """Return the end of the log, the oldest line first."""
    lines: list[str] = []
    for suffix in (".1", ""):
        with suppress(OSError, RuntimeError):
            lines += Path(f"{log_file()}{suffix}").read_text(encoding="utf-8", errors="replace").splitlines()
    return lines[-count:]


def describe_fault(error: BaseException, most_frames: int = _MOST_FRAMES) -> str:
    """Say what kind of error it was and where in the code, without its message."""
    # As text, since that is the only form in which a worker's traceback arrives.
    text = "".join(traceback.format_exception(type(error), error, error.__traceback__))
    first_traceback = re.split(r"\n\n(?:The above exception|During handling)", text)[0]
    places = [
        f"{file}:{line} {function}"
        for path, line, function in _FRAME.findall(first_traceback)
        if (file := _library_file(path))
    ]
    kinds = [type(error).__name__, *([type(error.__cause__).__name__] if error.__cause__ else [])]
    for attribute in ("errno", "winerror"):
        if isinstance(code := getattr(error.__cause__ or error, attribute, None), int):
            kinds.append(f"{attribute} {code}")
    return f"{', '.join(kinds)} at {' < '.join(reversed(places[-most_frames:])) or '?'}"


def _library_file(path: str) -> str:
    """A source file's name within its package, or nothing if it is neither ours nor a library's."""
    path = path.replace("\\", "/")
    if re.search("/(site|dist)-packages/", path):
        return path.rpartition("-packages/")[2]
    return "hydrantflow" + path[len(_PACKAGE) :] if path.startswith(_PACKAGE + "/") else ""


def describe_folder(folder: Path) -> str:
    """Say what about a folder can trouble a program, without naming it."""
    path = str(folder)
    traits = {
        f"{len(path)} characters": True,
        "with a space": " " in path,
        "not ASCII": not path.isascii(),
        "on a network share": path.startswith("\\\\"),
    }
    with suppress(OSError, StopIteration):
        nearest = next(one for one in (folder, *folder.parents) if one.exists())
        traits[f"{shutil.disk_usage(nearest).free / 1e9:.1f} GB free"] = True
    return ", ".join(trait for trait, holds in traits.items() if holds)


def error_codes(output: str) -> str:
    """Pick the names and numbers of errors out of what pip or Python printed."""
    return ", ".join(dict.fromkeys(_ERROR_CODE.findall(output))) or "no error code"
