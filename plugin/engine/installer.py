"""Set up, repair or upgrade the engine, with the first Python on the computer that can run it."""

from __future__ import annotations

import logging
import platform
import shutil
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TextIO

from ...language import listing, tr
from ...logs import error_codes
from ...packages import UNTESTED_PREFIX
from . import environment, failures, folders, interpreters, process
from .environment import Environment, ProxyLookup
from .failures import Cause, SetupFailure
from .installation import QUOTED_LINES, SOURCE, EngineRecord, Installation, Listener, State, fingerprint
from .interpreters import SUPPORTED_VERSIONS, Interpreter
from .process import EngineError

_USUAL_LINES = 160
#: A missing or unfit Python is the cause of these, so the remedy is to get another.
_NEED_ANOTHER_PYTHON = {
    Cause.NOT_A_PYTHON,
    Cause.TOO_OLD,
    Cause.TOO_NEW,
    Cause.WRONG_PROCESSOR,
    Cause.UNSIGNED,
    Cause.NO_ENVIRONMENT,
}
_CAUSES_THAT_QUOTE_OUTPUT = {Cause.NO_ENVIRONMENT, Cause.PIP_FAILED, Cause.DOES_NOT_RUN, Cause.LACKS_PACKAGES}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Choice:
    """How to get the dependencies.

    With ``as_it_is`` they are already in ``python`` and nothing is installed. Otherwise ``python``, if
    given, is what the private environment is made from, and ``wheels`` replaces the package index.
    Where the choice ``is_remembered`` from an earlier set-up, other Pythons are tried after ``python``.
    """

    python: str = ""
    as_it_is: bool = False
    wheels: str = ""
    is_remembered: bool = False
    proxy_for: ProxyLookup | None = None


@dataclass(frozen=True)
class SetupOutcome:
    """A finished set-up: the Python that it rests on, and what the user should know."""

    python: Path
    warnings: list[str]


def install(engine: Installation, choice: Choice, listener: Listener) -> SetupOutcome:
    """Set the engine up. Raises :class:`EngineError` with the cause and the next step."""
    if choice.as_it_is and not choice.python:
        raise EngineError(tr("Choose the Python that has the packages."))
    # A remembered folder is not needed if every package that is installed still fits.
    if _lacks_its_wheels(choice) and not choice.is_remembered:
        raise EngineError(_wheels_are_gone(choice))
    engine.folder.mkdir(parents=True, exist_ok=True)
    with engine.log_file.open("w", encoding="utf-8", errors="replace") as log_file:
        outcome = _Installer(engine, choice, listener, log_file).install()
    listener.progress(100)
    return outcome


class _Installer:
    def __init__(self, engine: Installation, choice: Choice, listener: Listener, log_file: TextIO) -> None:
        self._engine, self._choice, self._listener, self._log_file = engine, choice, listener, log_file
        self._line_count = 0
        self._failed: list[tuple[Path, Interpreter | None, SetupFailure]] = []

    def install(self) -> SetupOutcome:
        engine, choice = self._engine, self._choice
        source = "the Python as it is" if choice.as_it_is else "wheels" if choice.wheels else "the index"
        _log.info("Set-up started from %s. The engine was %s.", source, engine.state().name.lower())
        # To set up an engine that is ready is to repair it, and then none of its packages is trusted.
        is_repair = engine.state() is State.READY
        engine.restore_old_environment()
        if engine.profile:
            folders.carry_over(folders.folder_in_profile(engine.profile), engine.folder)
            folders.clear_engines_of_deleted_profiles(engine.profile, engine.folder)
        earlier = engine.read_record()
        is_trusted = earlier is not None and not earlier.is_damaged and not is_repair
        reusable = environment.version_of(engine.environment) if is_trusted else None
        engine.copy_source()
        for path, python in self._pythons(reusable):
            try:
                warnings = self._install_in(python, keep_packages=python.version == reusable)
            except SetupFailure as failure:
                self._note_failure(path, python, failure)
                if not failure.cause.another_python_may_help:
                    break
            else:
                _log.info("Set-up finished with %s.", _describe_for_log(python))
                return SetupOutcome(path, warnings)
        raise EngineError(self._message())

    def _pythons(self, reusable: tuple[int, int] | None) -> Iterator[tuple[Path, Interpreter]]:
        """The Pythons to try: the chosen one, then one that fits the installed packages, then QGIS's own."""
        choice = self._choice
        chosen = [Path(choice.python)] if choice.python else []
        yield from self._examined(chosen)
        if not chosen or (choice.is_remembered and not choice.as_it_is):
            found = self._examined([path for path in interpreters.candidates() if path not in chosen])
            yield from sorted(
                found,
                key=lambda one: (one[1].version not in SUPPORTED_VERSIONS, one[1].version != reusable),
            )

    def _examined(self, paths: list[Path]) -> list[tuple[Path, Interpreter]]:
        """Those of the programs that are a Python worth trying, each once."""
        fit, seen = [], set()
        for path in paths:
            output: list[str] = []
            python = interpreters.examine(path, partial(self._run, quiet=True, output=output))
            if python is None:
                cause = failures.local_cause(output) or Cause.NOT_A_PYTHON
                # The first is the chosen one or that of QGIS. The user need not hear of every stray program.
                if path == paths[0] or cause is not Cause.NOT_A_PYTHON:
                    self._note_failure(path, None, SetupFailure(cause, output))
            elif (python.prefix, python.version) not in seen:
                seen.add((python.prefix, python.version))
                if unfit := self._why_unfit(python):
                    self._note_failure(path, python, SetupFailure(unfit))
                else:
                    fit.append((path, python))
        return fit

    def _why_unfit(self, python: Interpreter) -> Cause | None:
        if python.version < min(SUPPORTED_VERSIONS):
            return Cause.TOO_OLD
        cause = failures.why_no_wheels(python)
        # Users may bring packages that they have built, and on Linux pip may be able to build WNTR.
        if (
            self._choice.as_it_is
            or self._choice.wheels
            or (cause is Cause.TOO_NEW and sys.platform == "linux")
        ):
            return None
        return cause

    def _install_in(self, python: Interpreter, keep_packages: bool) -> list[str]:
        engine, as_it_is = self._engine, self._choice.as_it_is
        record = EngineRecord(
            python=str(python.executable if as_it_is else environment.python_in(engine.environment)),
            fingerprint=fingerprint(),
            base=str(python.base_executable),
            home=python.home,
            dll_folders=[str(folder) for folder in python.dll_folders],
        )
        if as_it_is:
            warnings = self._try_engine(record, Cause.LACKS_PACKAGES)
            engine.write_record(record)
            if not python.executable.is_relative_to(engine.environment):
                shutil.rmtree(engine.environment, ignore_errors=True)
            return warnings
        if keep_packages:
            engine.write_record(replace(record, fingerprint=""))  # outdated, should this be cut short
            try:
                return self._fill_environment(python, record)
            except SetupFailure as failure:
                if failure.cause not in _CAUSES_THAT_QUOTE_OUTPUT:
                    raise
                _log.warning(
                    "The installed packages could not be kept: %s", error_codes("\n".join(failure.output))
                )
        engine.set_environment_aside()
        try:
            return self._fill_environment(python, record)
        except SetupFailure:
            shutil.rmtree(engine.environment, ignore_errors=True)
            raise
        finally:
            engine.restore_old_environment()

    def _fill_environment(self, python: Interpreter, record: EngineRecord) -> list[str]:
        engine, choice = self._engine, self._choice
        self._say(
            tr(
                "Making a private environment in {folder} from {python}",
                folder=engine.environment,
                python=python.base_executable,
            )
        )
        private = Environment(engine.environment, python, partial(self._run, record=record))
        private.make()
        self._say(tr("Installing the packages. This takes a few minutes."))
        if choice.wheels:
            private.install_from_folder(SOURCE, choice.wheels)
        else:
            private.install_from_index(SOURCE, choice.proxy_for or (lambda _: {}))
        warnings = self._try_engine(record, Cause.DOES_NOT_RUN)
        engine.write_record(record)
        return warnings

    def _try_engine(self, record: EngineRecord, default_cause: Cause) -> list[str]:
        """Import every package and review the sample town. Returns a warning of any untested versions."""
        self._say(tr("Trying the engine on the sample town."))
        run = partial(
            self._run, record.python, record=record, variables={"PYTHONPATH": str(self._engine.source)}
        )
        output: list[str] = []
        for arguments in (
            ("-c", "from hydrantflow import packages; packages.check()"),
            ("-m", "hydrantflow", "demo"),
        ):
            if not run(*arguments, output=output)[0]:
                raise SetupFailure(failures.local_cause(output) or default_cause, output)
        untested = [line[len(UNTESTED_PREFIX) :] for line in output if line.startswith(UNTESTED_PREFIX)]
        warning = tr(
            "HydrantFlow has not been tested with these versions: {packages}. Its constraints.txt lists the tested ones.",
            packages=listing(untested),
        )
        return [warning] if untested else []

    def _run(
        self,
        *command: str | Path,
        record: EngineRecord | None = None,
        variables: Mapping[str, str] | None = None,
        quiet: bool = False,
        output: list[str] | None = None,
    ) -> tuple[bool, list[str]]:
        """Run a step. Its lines are added to ``output``, and unless it is ``quiet`` they are shown and logged."""
        lines = [] if output is None else output

        def on_line(line: str) -> None:
            lines.append(line)
            if not quiet:
                self._say(line)

        variables = {**(record.variables() if record else {}), **(variables or {})}
        if code := process.run(command, on_line, self._listener.is_cancelled, variables):
            on_line(f"Exit code {code if code < 256 else hex(code)}")  # all that a crash leaves
        return code == 0, lines

    def _say(self, line: str) -> None:
        self._line_count += 1
        print(line, file=self._log_file, flush=True)
        self._listener.log(line)
        self._listener.progress(90 * self._line_count / (self._line_count + _USUAL_LINES / 4))

    def _note_failure(self, path: Path, python: Interpreter | None, failure: SetupFailure) -> None:
        self._failed.append((path, python, failure))
        codes = error_codes("\n".join(failure.output))
        _log.warning("Set-up with %s: %s (%s)", _describe_for_log(python), failure.cause.name.lower(), codes)
        if python is None:
            print(*failure.output, sep="\n", file=self._log_file)
        print(f"{path}: {failures.explain(failure, python, self._engine.folder)}", file=self._log_file)

    def _message(self) -> str:
        """Word the failure: what stopped every Python, or else what stopped each, and then the next step."""
        folder, causes = self._engine.folder, {failure.cause for _, _, failure in self._failed}
        general = [failure for _, _, failure in self._failed if not failure.cause.another_python_may_help]
        if _lacks_its_wheels(self._choice) and Cause.NOT_IN_FOLDER in causes:
            lines = [_wheels_are_gone(self._choice)]
        elif general:
            lines = [
                f"{tr('The packages could not be installed.')} {failures.explain(general[-1], None, folder)}"
            ]
        else:
            lines = [tr("The engine could not be set up.") if causes else tr("No Python was found.")]
            for path, python, failure in self._failed:
                lines.append(f"{path}: {failures.explain(failure, python, folder)}")
                if failure.cause in _CAUSES_THAT_QUOTE_OUTPUT:
                    lines += [f"    {line}" for line in failure.output[-QUOTED_LINES:] if line.strip()]
            if self._choice.as_it_is:
                lines.append(
                    tr(
                        "Under Plugins > HydrantFlow > Engine, choose another Python, or empty that field and "
                        "untick “install nothing”."
                    )
                )
            elif sys.platform == "linux" and platform.machine() != "x86_64":
                lines.append(tr("On Linux, HydrantFlow needs a computer with an Intel or AMD processor."))
            elif self._choice.python and len(self._failed) == 1 and causes <= _NEED_ANOTHER_PYTHON:
                lines.append(
                    tr(
                        "Choose Python 3.11, 3.12 or 3.13 under Plugins > HydrantFlow > Engine, or empty that field."
                    )
                )
            elif causes <= _NEED_ANOTHER_PYTHON:
                lines.append(failures.how_to_get_a_python())
            elif causes & {Cause.PIP_FAILED, Cause.DOES_NOT_RUN, Cause.NO_WHEEL}:
                lines.append(
                    tr(
                        "Try again. If it fails again, report it with Plugins > HydrantFlow > Copy diagnostics."
                    )
                )
        return "\n".join([*lines, tr("The whole log is in {file}.", file=self._engine.log_file)])


def _lacks_its_wheels(choice: Choice) -> bool:
    return bool(choice.wheels) and not choice.as_it_is and not Path(choice.wheels).is_dir()


def _wheels_are_gone(choice: Choice) -> str:
    return tr(
        "The folder of wheels {folder} is not there. Choose another under Plugins > HydrantFlow > Engine, "
        "or empty that field to download the packages.",
        folder=choice.wheels,
    )


def _describe_for_log(python: Interpreter | None) -> str:
    """Describe a Python for the log, which holds no paths."""
    if python is None:
        return "a program that gave no version"
    return f"{'the QGIS ' if python.comes_with_qgis else ''}Python {python.version_text} {python.platform}"
