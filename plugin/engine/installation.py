"""An installed engine: a folder with a copy of the source, and a Python that can run it."""

from __future__ import annotations

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache
from pathlib import Path

from ...catalogue.protocol import ERROR_PREFIX, PROGRESS_PATTERN
from ...language import tr
from ...logs import error_codes
from . import folders, process
from .process import EngineError

SOURCE = Path(__file__).resolve().parents[2]
#: The number of lines from the end of a program's output that an error quotes.
QUOTED_LINES = 6

_NOT_COPIED = {"plugin", "tests", "docs", "benchmarks", "scripts", "build", "dist", "demo", "__pycache__"}

_log = logging.getLogger(__name__)


class EngineState(Enum):
    """The condition of an engine's installation. Any state but ``READY`` calls for a set-up."""

    MISSING = auto()
    BROKEN = auto()
    OUTDATED = auto()
    READY = auto()


@dataclass(frozen=True)
class RunListener:
    """The callbacks that follow a set-up or a run, and can cancel it. ``progress`` takes a percentage."""

    log: Callable[[str], None]
    progress: Callable[[float], None]
    is_cancelled: Callable[[], bool]

    def report_work(self, done: int, total: int) -> None:
        """Report how much of a study's work is done, with room left for reading and writing."""
        self.progress(5 + 90 * done / total)


@dataclass(frozen=True)
class EngineRecord:
    """The content of ``ready.json``, which says how to start the engine's Python.

    ``fingerprint`` is the checksum of the source. ``base`` is the Python that the environment was made from,
    ``home`` is its PYTHONHOME, and ``dll_folders`` go first on its PATH. ``is_damaged`` is set once a run has
    missed a package. Releases before 0.3.0 stored only the first two fields.
    """

    python: str
    fingerprint: str
    base: str = ""
    home: str = ""
    dll_folders: list[str] = field(default_factory=list)
    is_damaged: bool = False
    format_version: int = 1

    def variables(self) -> dict[str, str]:
        """Return the environment variables that this Python needs in order to start."""
        variables = {"PYTHONHOME": self.home} if self.home else {}
        if self.dll_folders:
            variables["PATH"] = os.pathsep.join([*self.dll_folders, os.environ.get("PATH", "")])
        return variables


class Installation:
    """An engine in ``folder``, for the QGIS profile in ``profile``.

    ``ready.json`` is written last, so that a first set-up that was cut short shows as broken.
    """

    def __init__(self, folder: Path, profile: Path | None = None) -> None:
        self.folder = folder
        self.profile = profile
        self.log_file = folder / folders.SETUP_LOG
        self.environment = folder / folders.ENVIRONMENT
        self.source = folder / folders.SOURCE_COPY
        self._record_file = folder / folders.READY_FILE
        self._old_environment, self._old_record_file = folder / "environment.old", folder / "ready.old"

    @classmethod
    def of_profile(cls, profile: Path) -> Installation:
        """Return the installation that belongs to a QGIS profile, whether or not it has been set up."""
        return cls(folders.engine_folder(profile), profile)

    def state(self) -> EngineState:
        """Work out from its files whether the engine is missing, broken, outdated or ready."""
        record = self.read_record()
        if record is None:
            if self.profile and (folders.folder_in_profile(self.profile) / folders.READY_FILE).exists():
                return (
                    EngineState.BROKEN if self.folder.is_relative_to(self.profile) else EngineState.OUTDATED
                )
            is_begun = self.environment.exists() or self._old_record_file.exists()
            return EngineState.BROKEN if is_begun else EngineState.MISSING
        # An upgrade of QGIS for Windows takes the base away, and leaves the environment's python.exe.
        required = (record.python, record.base or record.python, self.source)
        if record.is_damaged or not all(Path(path).exists() for path in required):
            return EngineState.BROKEN
        return EngineState.READY if record.fingerprint == fingerprint() else EngineState.OUTDATED

    def read_record(self) -> EngineRecord | None:
        """Read ``ready.json``, or return None if it is missing or damaged."""
        try:
            return EngineRecord(**json.loads(self._record_file.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None

    def write_record(self, record: EngineRecord) -> None:
        """Write ``ready.json``."""
        self._record_file.write_text(json.dumps(asdict(record)), encoding="utf-8")

    def set_environment_aside(self) -> None:
        """Make room for a new environment, and keep the old one until the new one works."""
        self.discard_old_environment()
        if self.environment.exists():
            self.environment.rename(self._old_environment)  # Windows refuses this while the engine runs
        if self._record_file.exists():
            self._record_file.replace(self._old_record_file)

    def restore_old_environment(self) -> None:
        """Put back an environment that was set aside if no new one was finished, and otherwise discard it.

        This also recovers from a set-up that was killed.
        """
        if self._old_record_file.exists() and not self._record_file.exists():
            shutil.rmtree(self.environment, ignore_errors=True)
            if self._old_environment.exists():
                self._old_environment.rename(self.environment)
            self._old_record_file.rename(self._record_file)
        elif self._old_environment.exists() and not self.environment.exists() and self._record_file.exists():
            self._old_environment.rename(self.environment)
        self.discard_old_environment()

    def discard_old_environment(self) -> None:
        """Remove the environment that was set aside, and its record."""
        self._old_record_file.unlink(missing_ok=True)
        shutil.rmtree(self._old_environment, ignore_errors=True)

    def copy_source(self) -> None:
        """Replace the engine's copy of the source with that of the plugin."""
        # A copy, because the plugins folder on the engine's path would expose every other plugin to it.
        shutil.rmtree(self.source, ignore_errors=True)
        for path in _source_files():
            target = self.source / "hydrantflow" / path.relative_to(SOURCE)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)

    def variables(self, record: EngineRecord) -> dict[str, str]:
        """Return the environment variables with which the record's Python starts and finds the source."""
        return {**record.variables(), "PYTHONPATH": str(self.source)}

    def run(self, arguments: Sequence[str], listener: RunListener) -> list[str]:
        """Run a ``hydrantflow`` command in the engine, and return the lines that it printed.

        A failure raises :class:`EngineError`, with the command's own message if it gave one. A missing
        package also marks the engine as damaged.
        """
        lines: list[str] = []

        def on_line(line: str) -> None:
            if progress := PROGRESS_PATTERN.fullmatch(line):
                listener.report_work(int(progress[1]), int(progress[2]))
            else:
                lines.append(line)

        record = self.required_record()
        command = (record.python, "-m", "hydrantflow", *arguments)
        if (code := process.run(command, on_line, listener.is_cancelled, self.variables(record))) == 0:
            return lines
        raise self.failure(record, code, lines)

    def required_record(self) -> EngineRecord:
        """Read ``ready.json``, or raise :class:`EngineError` if the engine has not been set up."""
        if (record := self.read_record()) is None:
            raise EngineError(tr("Nothing was run, as the engine is not set up."))
        return record

    def failure(self, record: EngineRecord, code: int, lines: Sequence[str]) -> EngineError:
        """Make the error for an engine that ended with this code and output, and note any missing package."""
        output = "\n".join(lines)
        _, has_message, message = f"\n{output}".partition("\n" + ERROR_PREFIX)
        if "ModuleNotFoundError" in output or "ImportError" in output:
            _log.error("A package is missing from the engine.")
            self.write_record(replace(record, is_damaged=True))
            return EngineError(tr("A package is missing from the engine. Run again to repair it."))
        if has_message:
            return EngineError(message)
        _log.error("The engine stopped with the code %#x: %s", code, error_codes(output))
        stopped = tr(
            "The engine stopped unexpectedly. Run again, and if it stops again, repair it under "
            "Plugins > HydrantFlow > Engine."
        )
        return EngineError("\n".join([stopped, *lines[-QUOTED_LINES:]]))


def _source_files() -> list[Path]:
    """List the files of the plugin's folder that the engine needs, in a fixed order."""
    files = []
    for folder, subfolders, names in os.walk(SOURCE):
        subfolders[:] = [name for name in subfolders if name not in _NOT_COPIED and "." not in name]
        files += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(files)


def fingerprint() -> str:
    """Return the source's checksum. Any change of it counts as an upgrade, whatever the version says."""
    stats = ((path, path.stat()) for path in _source_files())
    return _checksum(tuple((path, stat.st_size, stat.st_mtime_ns) for path, stat in stats))


@lru_cache(maxsize=1)
def _checksum(files: tuple[tuple[Path, int, int], ...]) -> str:
    """Read some files for their checksum, unless their sizes and times are as they were the last time."""
    return hashlib.sha256(b"".join(path.read_bytes() for path, *_ in files)).hexdigest()
