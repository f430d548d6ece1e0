"""The engine's virtual environment, and pip in it."""

from __future__ import annotations

import re
import shutil
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from . import failures
from .failures import Cause, SetupFailure
from .interpreters import SUPPORTED_VERSIONS, Interpreter

#: Takes a command and ``variables``, and returns whether it succeeded and what it printed.
Run = Callable[..., "tuple[bool, list[str]]"]
#: Takes an address, and returns the variables that tell pip which proxy leads there.
ProxyLookup = Callable[[str], Mapping[str, str]]

_PRINT_DEPENDENCIES = (
    "import sys, tomllib; print(*tomllib.load(open(sys.argv[1], 'rb'))['project']['dependencies'], sep='\\n')"
)
_UNATTENDED = ("--no-input", "--disable-pip-version-check", "--progress-bar", "off")


def python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def version_of(folder: Path) -> tuple[int, int] | None:
    """Return the version of Python that an environment's packages are for."""
    try:
        settings = (folder / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    found = re.search(r"^version = (\d+)\.(\d+)", settings, re.MULTILINE)
    return (int(found[1]), int(found[2])) if found else None


class Environment:
    """An environment in ``folder`` on the Python ``base``. Each step raises :class:`SetupFailure`."""

    def __init__(self, folder: Path, base: Interpreter, run: Run) -> None:
        self._folder, self._base, self._run = folder, base, run
        self._python = python_in(folder)
        self._pip: tuple[str | Path, ...] = (self._python, "-m", "pip")

    def make(self) -> None:
        """Make the environment, or tie one that is there to the base Python and keep its packages."""
        # venv would leave a link to a Python that has moved as it is.
        shutil.rmtree(self._python.parent, ignore_errors=True)
        self._require(
            Cause.NO_ENVIRONMENT, self._base.base_executable, "-m", "venv", "--without-pip", self._folder
        )
        self._add_dll_folders()
        self._require(Cause.NO_ENVIRONMENT, self._python, "-c", "import ctypes, sqlite3, ssl")
        if self._run(*self._pip, "--version")[0]:
            return
        has_pip, output = self._run(self._python, "-m", "ensurepip")
        if not has_pip:
            self._pip = (self._base.base_executable, "-m", "pip", "--python", self._python)
            if not self._run(*self._pip, "--version")[0]:
                raise SetupFailure(failures.local_cause(output) or Cause.NO_PIP, output)

    def _add_dll_folders(self) -> None:
        """OSGeo4W names these in a sitecustomize.py among QGIS's packages, which an environment does not load."""
        hook = self._folder / "Lib/site-packages/hydrantflow_dlls.pth"
        hook.unlink(missing_ok=True)
        if folders := [str(folder) for folder in self._base.dll_folders]:
            # In ASCII, since Pythons differ in the code page that they read this file in.
            line = f"import os; [os.add_dll_directory(one) for one in {folders!a} if os.path.isdir(one)]\n"
            hook.write_text(line, encoding="ascii")

    def install_from_folder(self, source: Path, wheels: str) -> None:
        """Install the tested versions, or else those of the user's folder that pyproject.toml allows."""
        install = (*self._install_command(source), "--no-index", "--find-links", wheels, "--prefer-binary")
        installed, output = self._run(*install, "--constraint", source / "constraints.txt")
        if not installed and failures.missing_package(output):
            installed, output = self._run(*install)
        if not installed:
            default_cause = Cause.NOT_IN_FOLDER if failures.missing_package(output) else Cause.PIP_FAILED
            raise SetupFailure(failures.local_cause(output) or default_cause, output)

    def install_from_index(self, source: Path, proxy_for: ProxyLookup) -> None:
        """Download and install the tested versions."""
        is_too_new = self._base.version > max(SUPPORTED_VERSIONS)
        options = ["--constraint", source / "constraints.txt", "--only-binary", ":all:"]
        options += ["--no-binary", "wntr"] if is_too_new else []  # which works where there is a compiler
        install = (*self._install_command(source), *options)
        proxy = proxy_for(self._index_address())
        installed, output = self._run(*install, variables=proxy)
        if not installed and failures.network_cause(output) is Cause.CERTIFICATE:
            # Before 24.2, pip trusts the system's certificates only when asked to.
            installed, _ = self._run(*install, "--use-feature=truststore", variables=proxy)
        if installed:
            return
        cause = failures.local_cause(output) or failures.network_cause(output)
        if cause is None and failures.missing_package(output):
            cause = self._diagnose_index(proxy) or (None if is_too_new else Cause.NO_WHEEL)
        raise SetupFailure(cause or (Cause.TOO_NEW if is_too_new else Cause.PIP_FAILED), output)

    def _install_command(self, source: Path) -> tuple[str | Path, ...]:
        listed = self._require(
            Cause.NO_ENVIRONMENT,
            self._python,
            "-c",
            _PRINT_DEPENDENCIES,
            source / "pyproject.toml",
            quiet=True,
        )
        return (*self._pip, "install", *_UNATTENDED, "--no-user", "--no-warn-script-location", *listed)

    def _index_address(self) -> str:
        """The index that pip will ask, after its settings and variables. Only its help gives that."""
        _, output = self._run(*self._pip, "install", "--help", variables={"COLUMNS": "2000"}, quiet=True)
        found = re.search(r"--index-url <url>.*?\(default:? (\S+?)\)", " ".join(output))
        return found[1] if found else ""

    def _diagnose_index(self, proxy: Mapping[str, str]) -> Cause | None:
        """pip takes an index that refuses it for one without the package, unless it is asked for details."""
        probe = ("download", "-vv", *_UNATTENDED, "--no-cache-dir", "--no-deps", "six")
        reached, output = self._run(*self._pip, *probe, variables=proxy, quiet=True)
        # six has a wheel for every Python, so without it the answer was a page from a firewall or the like.
        return None if reached else failures.network_cause(output) or Cause.INDEX_REFUSES

    def _require(self, default_cause: Cause, *command: str | Path, quiet: bool = False) -> list[str]:
        succeeded, output = self._run(*command, quiet=quiet)
        if not succeeded:
            raise SetupFailure(failures.local_cause(output) or default_cause, output)
        return output
