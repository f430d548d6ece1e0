"""The engine's folder: a copy of the source, and a Python that can run it."""

from __future__ import annotations

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import Enum, auto
from pathlib import Path

from ...catalogue.wire import ERROR_PREFIX, PROGRESS_PATTERN
from ...language import tr
from ...logs import error_codes
from . import folders, process
from .process import EngineError

SOURCE = Path(__file__).resolve().parents[2]
#: How many of a program's last lines an error quotes.
QUOTED_LINES = 6

_NOT_THE_ENGINE = {"plugin", "tests", "docs", "benchmarks", "scripts", "build", "dist", "demo", "__pycache__"}

_log = logging.getLogger(__name__)


class State(Enum):
    MISSING = auto()
    BROKEN = auto()
    OUTDATED = auto()
    READY = auto()


@dataclass(frozen=True)
class Listener:
    """Follows a set-up or a run. ``progress`` is in per cent."""

    log: Callable[[str], None]
    progress: Callable[[float], None]
    is_cancelled: Callable[[], bool]


@dataclass(frozen=True)
class EngineRecord:
    """How to start the engine's Python, as ``ready.json`` stores it. Releases before 0.3.0 stored the first two.

    ``fingerprint`` is that of the source. ``base`` is the Python that an environment was made from, ``home``
    its PYTHONHOME, and ``dll_folders`` go first on its PATH. An engine ``is_damaged`` once a run has missed a package.
    """

    python: str
    fingerprint: str
    base: str = ""
    home: str = ""
    dll_folders: list[str] = field(default_factory=list)
    is_damaged: bool = False
    format_version: int = 1

    def variables(self) -> dict[str, str]:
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
        self.log_file = folder / "setup.log"
        self.environment = folder / "environment"
        self.source = folder / "source"
        self._record_file = folder / "ready.json"
        self._old_environment, self._old_record_file = folder / "environment.old", folder / "ready.old"

    @classmethod
    def of_profile(cls, profile: Path) -> Installation:
        return cls(folders.engine_folder(profile), profile)

    def state(self) -> State:
        record = self.read_record()
        if record is None:
            if self.profile and (folders.folder_in_profile(self.profile) / "ready.json").exists():
                return State.BROKEN if self.folder.is_relative_to(self.profile) else State.OUTDATED
            is_begun = self.environment.exists() or self._old_record_file.exists()
            return State.BROKEN if is_begun else State.MISSING
        if record.is_damaged:
            return State.BROKEN
        # An upgrade of QGIS for Windows takes the base away, and leaves the environment's python.exe.
        if not all(
            Path(path).exists() for path in (record.python, record.base or record.python, self.source)
        ):
            return State.BROKEN
        return State.READY if record.fingerprint == fingerprint() else State.OUTDATED

    def read_record(self) -> EngineRecord | None:
        try:
            return EngineRecord(**json.loads(self._record_file.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None

    def write_record(self, record: EngineRecord) -> None:
        self._record_file.write_text(json.dumps(asdict(record)), encoding="utf-8")

    def set_environment_aside(self) -> None:
        """Make room for a new environment, and keep the old engine until that works."""
        self.discard_old_environment()
        if self.environment.exists():
            self.environment.rename(self._old_environment)  # which Windows refuses while the engine runs
        if self._record_file.exists():
            self._record_file.replace(self._old_record_file)

    def restore_old_environment(self) -> None:
        """Put back an engine that was set aside, if no new one was finished. The set-up may have been killed."""
        if self._old_record_file.exists() and not self._record_file.exists():
            shutil.rmtree(self.environment, ignore_errors=True)
            if self._old_environment.exists():
                self._old_environment.rename(self.environment)
            self._old_record_file.rename(self._record_file)
        elif self._old_environment.exists() and not self.environment.exists() and self._record_file.exists():
            self._old_environment.rename(self.environment)
        self.discard_old_environment()

    def discard_old_environment(self) -> None:
        self._old_record_file.unlink(missing_ok=True)
        shutil.rmtree(self._old_environment, ignore_errors=True)

    def copy_source(self) -> None:
        # A copy, because the plugins folder on the engine's path would expose every other plugin to it.
        shutil.rmtree(self.source, ignore_errors=True)
        for path in _source_files():
            target = self.source / "hydrantflow" / path.relative_to(SOURCE)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)

    def run(self, arguments: Sequence[str], listener: Listener) -> list[str]:
        """Run a command, and return what it printed. Its complaint, if any, is raised as it stands."""
        lines: list[str] = []

        def on_line(line: str) -> None:
            if progress := PROGRESS_PATTERN.fullmatch(line):
                listener.progress(5 + 90 * int(progress[1]) / int(progress[2]))
            else:
                lines.append(line)

        if (record := self.read_record()) is None:
            raise EngineError(tr("Nothing was run, as the engine is not set up."))
        variables = {**record.variables(), "PYTHONPATH": str(self.source)}
        command = (record.python, "-m", "hydrantflow", *arguments)
        if (code := process.run(command, on_line, listener.is_cancelled, variables)) == 0:
            return lines
        output = "\n".join(lines)
        _, complained, complaint = f"\n{output}".partition("\n" + ERROR_PREFIX)
        if "ModuleNotFoundError" in output or "ImportError" in output:
            _log.error("A package is missing from the engine.")
            self.write_record(replace(record, is_damaged=True))
            raise EngineError(tr("A package is missing from the engine. Run again to repair it."))
        if complained:
            raise EngineError(complaint)
        _log.error("The engine stopped with the code %#x: %s", code, error_codes(output))
        stopped = tr("The engine stopped unexpectedly. Repair it under Plugins > HydrantFlow > Engine.")
        raise EngineError("\n".join([stopped, *lines[-QUOTED_LINES:]]))


def _source_files() -> list[Path]:
    files = []
    for folder, inner, names in os.walk(SOURCE):
        inner[:] = [name for name in inner if name not in _NOT_THE_ENGINE and "." not in name]
        files += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(files)


def fingerprint() -> str:
    """Return the source's checksum. Any change of it counts as an upgrade, whatever the version says."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in _source_files())).hexdigest()
