"""The installer, which sets up, repairs or upgrades the engine with the first Python that can run it."""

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
from .environment import ProxyLookup, VirtualEnvironment
from .failures import SetupCause, SetupFailure
from .installation import (
    QUOTED_LINES,
    SOURCE,
    EngineRecord,
    EngineState,
    Installation,
    RunListener,
    fingerprint,
)
from .interpreters import SUPPORTED_VERSIONS, Interpreter
from .process import EngineError

#: The number of lines that a set-up usually prints, from which its progress is estimated.
_USUAL_LINES = 160
#: The causes that lie in the Python itself, so that the remedy is to get another.
_NEED_ANOTHER_PYTHON = {
    SetupCause.NOT_A_PYTHON,
    SetupCause.TOO_OLD,
    SetupCause.TOO_NEW,
    SetupCause.WRONG_PROCESSOR,
    SetupCause.UNSIGNED,
    SetupCause.NO_ENVIRONMENT,
}
_CAUSES_THAT_QUOTE_OUTPUT = {
    SetupCause.NO_ENVIRONMENT,
    SetupCause.PIP_FAILED,
    SetupCause.DOES_NOT_RUN,
    SetupCause.LACKS_PACKAGES,
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SetupOptions:
    """The user's choices of how the engine gets its packages.

    With ``install_nothing``, the packages are already in ``python``. Otherwise a virtual environment is made,
    from ``python`` if that is given, and the folder ``wheels`` replaces the package index.

    ``is_remembered`` marks options that were saved by an earlier set-up. Other Pythons are then tried after
    ``python``. ``proxy_for`` finds the proxy for the index.
    """

    python: str = ""
    install_nothing: bool = False
    wheels: str = ""
    is_remembered: bool = False
    proxy_for: ProxyLookup | None = None


@dataclass(frozen=True)
class SetupOutcome:
    """The outcome of a successful set-up: the Python that was used, and warnings for the user."""

    python: Path
    warnings: list[str]


def install(engine: Installation, options: SetupOptions, listener: RunListener) -> SetupOutcome:
    """Set the engine up. Raises :class:`EngineError` with the cause and the next step."""
    if options.install_nothing and not options.python:
        raise EngineError(tr("Choose the Python that has the packages."))
    # A remembered folder is not needed if every package that is installed still fits.
    if _lacks_wheels(options) and not options.is_remembered:
        raise EngineError(_missing_wheels_message(options))
    engine.folder.mkdir(parents=True, exist_ok=True)
    with engine.log_file.open("w", encoding="utf-8", errors="replace") as log_file:
        outcome = _Installer(engine, options, listener, log_file).install()
    listener.progress(100)
    return outcome


class _Installer:
    """One set-up, which tries Pythons in turn and remembers why each has failed."""

    def __init__(
        self, engine: Installation, options: SetupOptions, listener: RunListener, log_file: TextIO
    ) -> None:
        self._engine, self._options, self._listener, self._log_file = engine, options, listener, log_file
        self._line_count = 0
        self._failed: list[tuple[Path, Interpreter | None, SetupFailure]] = []

    def install(self) -> SetupOutcome:
        """Try each Python until one works, or until a failure shows that no other would help."""
        engine, options = self._engine, self._options
        source = (
            "the Python as it is" if options.install_nothing else "wheels" if options.wheels else "the index"
        )
        _log.info("Set-up started from %s. The engine was %s.", source, engine.state().name.lower())
        # Setting up an engine that is ready is a repair, which trusts none of the installed packages.
        is_repair = engine.state() is EngineState.READY
        engine.restore_old_environment()
        if engine.profile:
            folders.move_old_engine(folders.folder_in_profile(engine.profile), engine.folder)
            folders.clear_engines_of_deleted_profiles(engine.profile, engine.folder)
        old_record = engine.read_record()
        is_trusted = old_record is not None and not old_record.is_damaged and not is_repair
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
        """Yield the Pythons to try, each with the path that it was found at.

        The chosen one comes first, then one whose version is that of the ``reusable`` packages, then QGIS's
        own.
        """
        options = self._options
        chosen = [Path(options.python)] if options.python else []
        yield from self._suitable(chosen)
        if not chosen or (options.is_remembered and not options.install_nothing):
            others = self._suitable([path for path in interpreters.candidates() if path not in chosen])
            yield from sorted(
                others,
                key=lambda pair: (pair[1].version not in SUPPORTED_VERSIONS, pair[1].version != reusable),
            )

    def _suitable(self, paths: list[Path]) -> list[tuple[Path, Interpreter]]:
        """Return those of the programs that are a Python worth trying, each once, and record why others are not."""
        suitable, seen = [], set()
        for path in paths:
            output: list[str] = []
            python = interpreters.examine(path, partial(self._run, quiet=True, output=output))
            if python is None:
                cause = failures.local_cause(output) or SetupCause.NOT_A_PYTHON
                # The first is the chosen one or that of QGIS. The user need not hear of every stray program.
                if path == paths[0] or cause is not SetupCause.NOT_A_PYTHON:
                    self._note_failure(path, None, SetupFailure(cause, output))
            elif (python.prefix, python.version) not in seen:
                seen.add((python.prefix, python.version))
                if reason := self._why_unsuitable(python):
                    self._note_failure(path, python, SetupFailure(reason))
                else:
                    suitable.append((path, python))
        return suitable

    def _why_unsuitable(self, python: Interpreter) -> SetupCause | None:
        """Return the reason why a Python is not worth trying, if there is one."""
        if python.version < min(SUPPORTED_VERSIONS):
            return SetupCause.TOO_OLD
        cause = failures.why_no_wheels(python)
        # Users may bring packages that they have built, and on Linux pip may be able to build WNTR.
        may_build = cause is SetupCause.TOO_NEW and sys.platform == "linux"
        return None if self._options.install_nothing or self._options.wheels or may_build else cause

    def _install_in(self, python: Interpreter, keep_packages: bool) -> list[str]:
        """Set the engine up with one Python, and return any warnings.

        With ``keep_packages``, the existing environment is tried first. Where a new one is made, the old one
        is put back if that fails.
        """
        engine, install_nothing = self._engine, self._options.install_nothing
        record = EngineRecord(
            python=str(python.executable if install_nothing else environment.python_in(engine.environment)),
            fingerprint=fingerprint(),
            base=str(python.base_executable),
            home=python.home,
            dll_folders=[str(folder) for folder in python.dll_folders],
        )
        if install_nothing:
            warnings = self._try_engine(record, SetupCause.LACKS_PACKAGES)
            engine.write_record(record)
            if not python.executable.is_relative_to(engine.environment):
                shutil.rmtree(engine.environment, ignore_errors=True)
            return warnings
        if keep_packages:
            engine.write_record(replace(record, fingerprint=""))  # shows as outdated if this is cut short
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
        """Make the environment, install the packages, test the engine and write its record.

        Returns any warnings.
        """
        engine, options = self._engine, self._options
        self._report_line(
            tr(
                "Making a private environment in {folder} from {python}",
                folder=engine.environment,
                python=python.base_executable,
            )
        )
        venv = VirtualEnvironment(engine.environment, python, partial(self._run, record=record))
        venv.make()
        self._report_line(tr("Installing the packages. This takes a few minutes."))
        if options.wheels:
            venv.install_from_folder(SOURCE, options.wheels)
        else:
            venv.install_from_index(SOURCE, options.proxy_for or (lambda _: {}))
        warnings = self._try_engine(record, SetupCause.DOES_NOT_RUN)
        engine.write_record(record)
        return warnings

    def _try_engine(self, record: EngineRecord, default_cause: SetupCause) -> list[str]:
        """Test the engine by importing every package and reviewing the sample town.

        Returns a warning if any package is of an untested version.
        """
        self._report_line(tr("Trying the engine on the sample town."))
        run = partial(self._run, record.python, variables=self._engine.variables(record))
        output: list[str] = []
        for arguments in (
            ("-c", "from hydrantflow import packages; packages.check()"),
            ("-m", "hydrantflow", "demo"),
        ):
            if not run(*arguments, output=output)[0]:
                raise SetupFailure(failures.local_cause(output) or default_cause, output)
        untested = [line[len(UNTESTED_PREFIX) :] for line in output if line.startswith(UNTESTED_PREFIX)]
        warning = tr(
            "HydrantFlow has not been tested with {packages}. Its constraints.txt lists the tested versions.",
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
        """Run a step of the set-up, and return whether it succeeded and its output.

        Its lines are appended to ``output`` if that is given. Unless it is ``quiet``, they are also shown and
        logged.
        """
        lines = [] if output is None else output

        def on_line(line: str) -> None:
            lines.append(line)
            if not quiet:
                self._report_line(line)

        variables = {**(record.variables() if record else {}), **(variables or {})}
        if code := process.run(command, on_line, self._listener.is_cancelled, variables):
            on_line(f"Exit code {code if code < 256 else hex(code)}")  # a crash prints nothing else
        return code == 0, lines

    def _report_line(self, line: str) -> None:
        """Show and log a line of output, and advance the progress."""
        self._line_count += 1
        print(line, file=self._log_file, flush=True)
        self._listener.log(line)
        self._listener.progress(90 * self._line_count / (self._line_count + _USUAL_LINES / 4))

    def _note_failure(self, path: Path, python: Interpreter | None, failure: SetupFailure) -> None:
        """Remember and log why a Python has failed. ``python`` is None for a program that gave no version."""
        self._failed.append((path, python, failure))
        codes = error_codes("\n".join(failure.output))
        _log.warning("Set-up with %s: %s (%s)", _describe_for_log(python), failure.cause.name.lower(), codes)
        if python is None:
            print(*failure.output, sep="\n", file=self._log_file)
        print(f"{path}: {failures.explain(failure, python, self._engine.folder)}", file=self._log_file)

    def _message(self) -> str:
        """Word the error: what would stop every Python, or else what stopped each, and then the next step."""
        folder, causes = self._engine.folder, {failure.cause for _, _, failure in self._failed}
        general = [failure for _, _, failure in self._failed if not failure.cause.another_python_may_help]
        if _lacks_wheels(self._options) and SetupCause.NOT_IN_FOLDER in causes:
            lines = [_missing_wheels_message(self._options)]
        elif general:
            explanation = failures.explain(general[-1], None, folder)
            lines = [f"{tr('The packages could not be installed.')} {explanation}"]
        else:
            lines = [tr("The engine could not be set up.") if causes else tr("No Python was found.")]
            for path, python, failure in self._failed:
                lines.append(f"{path}: {failures.explain(failure, python, folder)}")
                if failure.cause in _CAUSES_THAT_QUOTE_OUTPUT:
                    lines += [f"    {line}" for line in failure.output[-QUOTED_LINES:] if line.strip()]
            if advice := self._advice(causes):
                lines.append(advice)
        return "\n".join([*lines, tr("The whole log is in {file}.", file=self._engine.log_file)])

    def _advice(self, causes: set[SetupCause]) -> str:
        """Advise the next step after every Python has failed, or return "" if the causes already do."""
        if self._options.install_nothing:
            return tr(
                "Under Plugins > HydrantFlow > Engine, choose another Python, or empty that field and "
                "untick “install nothing”."
            )
        if sys.platform == "linux" and platform.machine() != "x86_64":
            return tr("On Linux, HydrantFlow needs a computer with an Intel or AMD processor.")
        if self._options.python and len(self._failed) == 1 and causes <= _NEED_ANOTHER_PYTHON:
            return tr(
                "Choose Python 3.11, 3.12 or 3.13 under Plugins > HydrantFlow > Engine, or empty that field."
            )
        if causes <= _NEED_ANOTHER_PYTHON:
            return failures.how_to_get_a_python()
        if causes & {SetupCause.PIP_FAILED, SetupCause.DOES_NOT_RUN, SetupCause.NO_WHEEL}:
            return tr(
                "Try again. If it fails again, report it with Plugins > HydrantFlow > Copy diagnostics."
            )
        return ""


def _lacks_wheels(options: SetupOptions) -> bool:
    """Tell whether the options call for a folder of wheels that does not exist."""
    return bool(options.wheels) and not options.install_nothing and not Path(options.wheels).is_dir()


def _missing_wheels_message(options: SetupOptions) -> str:
    """Word the error for a folder of wheels that does not exist."""
    return tr(
        "The folder of wheels {folder} is not there. Choose another under Plugins > HydrantFlow > Engine, "
        "or empty that field to download the packages.",
        folder=options.wheels,
    )


def _describe_for_log(python: Interpreter | None) -> str:
    """Describe a Python for the log, which holds no paths."""
    if python is None:
        return "a program that gave no version"
    return f"{'the QGIS ' if python.comes_with_qgis else ''}Python {python.version_text} {python.platform}"
