"""The engine's virtual environment, and the installation of packages in it with pip."""

from __future__ import annotations

import re
import shutil
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from . import failures
from .failures import SetupCause, SetupFailure
from .interpreters import SUPPORTED_VERSIONS, Interpreter
from .process import CommandRunner

#: A function that takes an address, and returns the variables that tell pip which proxy leads there.
ProxyLookup = Callable[[str], Mapping[str, str]]

_PRINT_DEPENDENCIES = (
    "import sys, tomllib; print(*tomllib.load(open(sys.argv[1], 'rb'))['project']['dependencies'], sep='\\n')"
)
_UNATTENDED = ("--no-input", "--disable-pip-version-check", "--progress-bar", "off")


def python_in(folder: Path) -> Path:
    """Return the path of the Python program in a virtual environment."""
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def version_of(folder: Path) -> tuple[int, int] | None:
    """Return the version of Python that an environment's packages are for, or None if that is unknown."""
    try:
        settings = (folder / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    match = re.search(r"^version = (\d+)\.(\d+)", settings, re.MULTILINE)
    return (int(match[1]), int(match[2])) if match else None


class VirtualEnvironment:
    """A virtual environment in ``folder``, made from the Python ``base``.

    ``run`` runs its commands. Each step raises :class:`SetupFailure` if it fails.
    """

    def __init__(self, folder: Path, base: Interpreter, run: CommandRunner) -> None:
        self._folder, self._base, self._run = folder, base, run
        self._python = python_in(folder)
        self._pip: tuple[str | Path, ...] = (self._python, "-m", "pip")

    def make(self) -> None:
        """Create the environment with a working pip. One that exists is tied to the base and keeps its packages."""
        # Remove the programs first, since venv would not replace a link to a Python that has moved.
        shutil.rmtree(self._python.parent, ignore_errors=True)
        self._require(
            SetupCause.NO_ENVIRONMENT, self._base.base_executable, "-m", "venv", "--without-pip", self._folder
        )
        self._add_dll_folders()
        self._require(SetupCause.NO_ENVIRONMENT, self._python, "-c", "import ctypes, sqlite3, ssl")
        if self._run(*self._pip, "--version")[0]:
            return
        has_pip, output = self._run(self._python, "-m", "ensurepip")
        if not has_pip:
            self._pip = (self._base.base_executable, "-m", "pip", "--python", self._python)
            if not self._run(*self._pip, "--version")[0]:
                raise SetupFailure(failures.local_cause(output) or SetupCause.NO_PIP, output)

    def _add_dll_folders(self) -> None:
        """Write a .pth file that lets the environment find the DLLs of its base Python.

        OSGeo4W names their folders in a sitecustomize.py among QGIS's packages, which an environment does not
        load.
        """
        hook = self._folder / "Lib/site-packages/hydrantflow_dlls.pth"
        hook.unlink(missing_ok=True)
        if folders := [str(folder) for folder in self._base.dll_folders]:
            # In ASCII, since Pythons differ in the code page that they read this file in.
            line = f"import os; [os.add_dll_directory(one) for one in {folders!a} if os.path.isdir(one)]\n"
            hook.write_text(line, encoding="ascii")

    def install_from_folder(self, source: Path, wheels: str) -> None:
        """Install from a folder of wheels: the tested versions, or else any that pyproject.toml allows."""
        install = (*self._install_command(source), "--no-index", "--find-links", wheels, "--prefer-binary")
        installed, output = self._run(*install, "--constraint", source / "constraints.txt")
        if not installed and failures.missing_package(output):
            installed, output = self._run(*install)
        if not installed:
            default_cause = (
                SetupCause.NOT_IN_FOLDER if failures.missing_package(output) else SetupCause.PIP_FAILED
            )
            raise SetupFailure(failures.local_cause(output) or default_cause, output)

    def install_from_index(self, source: Path, proxy_for: ProxyLookup) -> None:
        """Download the tested versions from the package index, and install them."""
        is_too_new = self._base.version > max(SUPPORTED_VERSIONS)
        options = ["--constraint", source / "constraints.txt", "--only-binary", ":all:"]
        options += ["--no-binary", "wntr"] if is_too_new else []  # build it, which needs a compiler
        install = (*self._install_command(source), *options)
        proxy = proxy_for(self._index_address())
        installed, output = self._run(*install, variables=proxy)
        if not installed and failures.network_cause(output) is SetupCause.CERTIFICATE:
            # Before 24.2, pip trusts the system's certificates only when asked to.
            installed, _ = self._run(*install, "--use-feature=truststore", variables=proxy)
        if installed:
            return
        cause = failures.local_cause(output) or failures.network_cause(output)
        if cause is None and failures.missing_package(output):
            cause = self._diagnose_index(proxy) or (None if is_too_new else SetupCause.NO_WHEEL)
        raise SetupFailure(cause or (SetupCause.TOO_NEW if is_too_new else SetupCause.PIP_FAILED), output)

    def _install_command(self, source: Path) -> tuple[str | Path, ...]:
        """Build the pip command that installs the dependencies listed in pyproject.toml."""
        command = (self._python, "-c", _PRINT_DEPENDENCIES, source / "pyproject.toml")
        packages = self._require(SetupCause.NO_ENVIRONMENT, *command, quiet=True)
        return (*self._pip, "install", *_UNATTENDED, "--no-user", "--no-warn-script-location", *packages)

    def _index_address(self) -> str:
        """Find the address of the index that pip will use, or "" if that fails.

        It depends on pip's settings and variables, and only pip's help text states the outcome.
        """
        _, output = self._run(*self._pip, "install", "--help", variables={"COLUMNS": "2000"}, quiet=True)
        match = re.search(r"--index-url <url>.*?\(default:? (\S+?)\)", " ".join(output))
        return match[1] if match else ""

    def _diagnose_index(self, proxy: Mapping[str, str]) -> SetupCause | None:
        """Find out whether the index can be used at all, and return the problem if it cannot.

        Unless it is asked for details, pip reports an index that refuses it as one that lacks the package.
        """
        probe = ("download", "-vv", *_UNATTENDED, "--no-cache-dir", "--no-deps", "six")
        reached, output = self._run(*self._pip, *probe, variables=proxy, quiet=True)
        # six has a wheel for every Python, so if it is not found, a firewall or the like gave the answer.
        return None if reached else failures.network_cause(output) or SetupCause.INDEX_REFUSES

    def _require(self, default_cause: SetupCause, *command: str | Path, quiet: bool = False) -> list[str]:
        """Run a command that must succeed, and return its output.

        If it fails, ``default_cause`` is blamed unless the output points to a problem on this computer.
        """
        succeeded, output = self._run(*command, quiet=quiet)
        if not succeeded:
            raise SetupFailure(failures.local_cause(output) or default_cause, output)
        return output
