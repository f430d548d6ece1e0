"""The engine's folder in the QGIS profile: a copy of the source, and a Python that can run it."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from ...catalogue.wire import ERROR_PREFIX, PROGRESS_PATTERN
from ...language import tr
from . import interpreters, process
from .process import EngineError

SOURCE = Path(__file__).resolve().parents[2]

_NOT_THE_ENGINE = {"plugin", "tests", "docs", "benchmarks", "scripts", "build", "dist", "demo", "__pycache__"}
_IS_NEW_ENOUGH = "import sys; sys.exit(sys.version_info < (3, 11))"
_PRINT_DEPENDENCIES = (
    "import sys, tomllib; print(*tomllib.load(open(sys.argv[1], 'rb'))['project']['dependencies'], sep='\\n')"
)
_USUAL_PIP_LINES = 160
_TAIL = 6


class State(Enum):
    MISSING = auto()
    BROKEN = auto()
    OUTDATED = auto()
    READY = auto()


@dataclass(frozen=True)
class Choice:
    """How to get the dependencies.

    With ``as_it_is`` they are already in ``python`` and nothing is installed. Otherwise ``python``, if
    given, is what the private environment is made from, and ``wheels`` replaces the package index.
    """

    python: str = ""
    as_it_is: bool = False
    wheels: str = ""
    proxy: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Listener:
    """``progress`` is in per cent."""

    log: Callable[[str], None]
    progress: Callable[[float], None]
    is_cancelled: Callable[[], bool]


class Installation:
    """The note that it is ready is written last, so that a set-up that was cut short shows as broken."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.log_file = folder / "setup.log"
        self._note = folder / "ready.json"
        self._environment = folder / "environment"
        self._source = folder / "source"

    def state(self) -> State:
        note = self._read_note()
        if not note:
            return State.BROKEN if self._environment.exists() else State.MISSING
        if not Path(note["python"]).exists() or not self._source.is_dir():
            return State.BROKEN
        return State.READY if note["fingerprint"] == _fingerprint() else State.OUTDATED

    def install(self, choice: Choice, listener: Listener) -> None:
        """Set up, repair or upgrade. Only an upgrade keeps the packages that are already there."""
        upgrading = self.state() is State.OUTDATED and self._read_note()["python"] == str(self._own_python())
        self.folder.mkdir(parents=True, exist_ok=True)
        with self.log_file.open("w", encoding="utf-8") as log_file:
            lines: list[str] = []

            def log(line: str) -> None:
                lines.append(line)
                print(line, file=log_file, flush=True)
                listener.log(line)
                listener.progress(90 * len(lines) / (len(lines) + _USUAL_PIP_LINES / 4))

            def succeeds(*command: str | Path) -> bool:
                variables = {**choice.proxy, **self._variables()}
                return process.run(command, log, listener.is_cancelled, variables) == 0

            def failure(message: str) -> EngineError:
                return EngineError(
                    "\n".join(
                        [message, *lines[-_TAIL:], tr("The whole log is in {file}.", file=self.log_file)]
                    )
                )

            if choice.python and not succeeds(choice.python, "-c", _IS_NEW_ENOUGH):
                raise failure(
                    tr("{python} is not Python 3.11 or later. Choose another.", python=choice.python)
                )
            if choice.as_it_is and not choice.python:
                raise EngineError(tr("Choose the Python that has the packages."))
            self._note.unlink(missing_ok=True)
            self._copy_source()
            python = Path(choice.python) if choice.as_it_is else self._own_python()
            if not choice.as_it_is:
                log(tr("Making a private Python environment in {folder}", folder=self._environment))
                pip = self._pip(choice, upgrading, succeeds)
                if pip is None:
                    raise failure(
                        tr(
                            "No Python 3.11 or later that can make an environment was found. Install Python from "
                            "python.org, or on Debian and Ubuntu the package python3-venv, and try again."
                        )
                    )
                log(tr("Installing the packages. This takes a few minutes."))
                offline = ("--no-index", "--find-links", choice.wheels) if choice.wheels else ()
                options = (
                    "--no-input",
                    "--disable-pip-version-check",
                    "--progress-bar",
                    "off",
                    "--prefer-binary",
                )
                if not succeeds(*pip, "install", *options, *offline, *self._dependencies(python)):
                    raise failure(
                        tr(
                            "The packages could not be installed. Check the network and QGIS's proxy, "
                            "or use a folder of wheels."
                        )
                    )
            log(tr("Trying the engine on the sample town."))
            if not succeeds(python, "-m", "hydrantflow", "demo"):
                raise failure(
                    tr(
                        "The engine does not run in {python}. Check that it has all the packages.",
                        python=python,
                    )
                )
        self._note.write_text(
            json.dumps({"python": str(python), "fingerprint": _fingerprint()}), encoding="utf-8"
        )
        listener.progress(100)

    def run(self, arguments: Sequence[str], listener: Listener) -> None:
        """Run a command. Its complaint, if any, is raised as it stands."""
        lines: list[str] = []

        def on_line(line: str) -> None:
            if progress := PROGRESS_PATTERN.fullmatch(line):
                listener.progress(5 + 90 * int(progress[1]) / int(progress[2]))
            else:
                lines.append(line)

        command = (self._read_note()["python"], "-m", "hydrantflow", *arguments)
        if process.run(command, on_line, listener.is_cancelled, self._variables()) == 0:
            return
        output = "\n".join(lines)
        _, complained, complaint = f"\n{output}".partition("\n" + ERROR_PREFIX)
        if "ModuleNotFoundError" in output or "ImportError" in output:
            self._note.unlink(missing_ok=True)
            raise EngineError(tr("A package is missing from the engine. Run again to repair it."))
        stopped = tr("The engine stopped unexpectedly. Repair it under Plugins > HydrantFlow > Engine.")
        raise EngineError(complaint if complained else "\n".join([stopped, *lines[-_TAIL:]]))

    def _variables(self) -> dict[str, str]:
        return {"PYTHONPATH": str(self._source)}

    def _own_python(self) -> Path:
        return self._environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    def _read_note(self) -> dict[str, str]:
        try:
            note = json.loads(self._note.read_text(encoding="utf-8"))
            return {"python": note["python"], "fingerprint": note["fingerprint"]}
        except (OSError, ValueError, KeyError):
            return {}

    def _copy_source(self) -> None:
        # A copy, because the plugins folder on the engine's path would expose every other plugin to it.
        shutil.rmtree(self._source, ignore_errors=True)
        for path in _source_files():
            target = self._source / "hydrantflow" / path.relative_to(SOURCE)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)

    def _pip(
        self, choice: Choice, upgrading: bool, succeeds: Callable[..., bool]
    ) -> tuple[str | Path, ...] | None:
        """Make the environment, and give the command that installs into it."""
        own = self._own_python()
        if upgrading and succeeds(own, "-m", "pip", "--version"):
            return own, "-m", "pip"
        for base in [Path(choice.python)] if choice.python else interpreters.candidates():
            # A Python that only works with QGIS's libraries around it fails at the imports.
            if (
                succeeds(base, "-c", _IS_NEW_ENOUGH)
                and succeeds(base, "-m", "venv", "--clear", "--without-pip", self._environment)
                and succeeds(own, "-c", "import ctypes, sqlite3, ssl")
            ):
                if succeeds(own, "-m", "ensurepip"):
                    return own, "-m", "pip"
                if succeeds(base, "-m", "pip", "--python", own, "--version"):
                    return base, "-m", "pip", "--python", own
        return None

    def _dependencies(self, python: Path) -> list[str]:
        found: list[str] = []
        process.run(
            (python, "-c", _PRINT_DEPENDENCIES, SOURCE / "pyproject.toml"), found.append, lambda: False
        )
        return found


def _source_files() -> list[Path]:
    files = []
    for folder, inner, names in os.walk(SOURCE):
        inner[:] = [name for name in inner if name not in _NOT_THE_ENGINE and "." not in name]
        files += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(files)


def _fingerprint() -> str:
    """Any change of the source counts as an upgrade, whatever the version says."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in _source_files())).hexdigest()
