"""The log file, which the diagnostics quote.

The command line and the plugin share this module, so it keeps to Python 3.9.

Nothing of the user's may be logged: no path, name, address, id or figure, and therefore no error's message.
Log only fixed words, versions, and what :func:`describe_fault` and :func:`error_codes` return.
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
_MAX_LOG_BYTES = 200_000
_MAX_FRAMES = 12
_FRAME = re.compile(r'^ +File "(.+)", line (\d+), in ([\w<>]+)$', re.MULTILINE)
_ERROR_CODE = re.compile(
    r"\b(?:WinError -?\d+|[A-Z][A-Za-z]+(?:Error|Exception)|Errno -?\d+|CERTIFICATE_VERIFY_FAILED"
    r"|Exit code (?:0x[0-9a-f]+|-?\d+)|ResolutionImpossible|DLL load failed while importing \w+)\b"
)


def local_app_data() -> Path:
    """Return the Windows folder for application data that does not roam with the user."""
    return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local")


def local_folder() -> Path:
    """Return HydrantFlow's folder on this computer, which does not roam with a Windows profile."""
    if sys.platform == "win32":
        return local_app_data() / "HydrantFlow"
    if sys.platform == "darwin":
        return Path.home() / "Library/Logs/HydrantFlow"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "hydrantflow")


def log_file() -> Path:
    """Return the path of the log file, which the variable ``HYDRANTFLOW_LOG`` can override."""
    return Path(os.environ.get(LOG_VARIABLE) or local_folder() / "hydrantflow.log")


class _SharedFileHandler(RotatingFileHandler):
    """A rotating log handler that several processes can share.

    It keeps the file closed between records, since Windows cannot rotate a file that a process has open.
    """

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        with suppress(OSError):
            self.close()

    def handleError(self, record: logging.LogRecord) -> None:
        """Ignore the error, since a log that cannot be written must not disturb a run."""


def start_logging() -> None:
    """Send the package's records to the log file. A program that only imports the library gets no file."""
    stop_logging()
    with suppress(OSError, RuntimeError):  # RuntimeError means that the user has no home folder
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = _SharedFileHandler(
            log_file(), maxBytes=_MAX_LOG_BYTES, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
        LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)


def stop_logging() -> None:
    """Stop sending the package's records to the log file."""
    for handler in [handler for handler in LOGGER.handlers if isinstance(handler, _SharedFileHandler)]:
        LOGGER.removeHandler(handler)


def recent_lines(count: int = 80) -> list[str]:
    """Return the end of the log, the oldest line first."""
    lines: list[str] = []
    for suffix in (".1", ""):
        with suppress(OSError, RuntimeError):
            lines += Path(f"{log_file()}{suffix}").read_text(encoding="utf-8", errors="replace").splitlines()
    return lines[-count:]


def describe_fault(error: BaseException, max_frames: int = _MAX_FRAMES) -> str:
    """Describe an error by its type and its innermost ``max_frames`` stack frames, without its message."""
    # The traceback is parsed as text, since that is the only form in which a worker's arrives.
    text = "".join(traceback.format_exception(type(error), error, error.__traceback__))
    first_traceback = re.split(r"\n\n(?:The above exception|During handling)", text)[0]
    frames = [
        f"{file}:{line} {function}"
        for path, line, function in _FRAME.findall(first_traceback)
        if (file := _library_file(path))
    ]
    labels = [type(error).__name__, *([type(error.__cause__).__name__] if error.__cause__ else [])]
    for attribute in ("errno", "winerror"):
        if isinstance(code := getattr(error.__cause__ or error, attribute, None), int):
            labels.append(f"{attribute} {code}")
    return f"{', '.join(labels)} at {' < '.join(reversed(frames[-max_frames:])) or '?'}"


def _library_file(path: str) -> str:
    """Return a source file's path within its package, or "" if it is neither ours nor a library's."""
    path = path.replace("\\", "/")
    if re.search("/(site|dist)-packages/", path):
        return path.rpartition("-packages/")[2]
    return "hydrantflow" + path[len(_PACKAGE) :] if path.startswith(_PACKAGE + "/") else ""


def describe_folder(folder: Path) -> str:
    """List the traits of a folder that can trouble a program, without naming the folder."""
    path = str(folder)
    traits = {
        f"{len(path)} characters": True,
        "with a space": " " in path,
        "not ASCII": not path.isascii(),
        "on a network share": path.startswith("\\\\"),
    }
    with suppress(OSError, StopIteration):
        existing = next(ancestor for ancestor in (folder, *folder.parents) if ancestor.exists())
        traits[f"{shutil.disk_usage(existing).free / 1e9:.1f} GB free"] = True
    return ", ".join(trait for trait, holds in traits.items() if holds)


def error_codes(output: str) -> str:
    """Pick the names and numbers of errors out of what pip or Python printed."""
    return ", ".join(dict.fromkeys(_ERROR_CODE.findall(output))) or "no error code"
