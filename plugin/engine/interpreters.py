"""The search for Pythons on this computer that the engine could run in."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...logs import local_app_data
from .process import CommandRunner

#: The versions that every package has wheels for, in order of preference.
SUPPORTED_VERSIONS = ((3, 13), (3, 12), (3, 11))

_MINORS = (*(minor for _, minor in SUPPORTED_VERSIONS), 14)
_FACTS_PREFIX = "facts: "
_PRINT_FACTS = (
    "import json, os, platform, sys, sysconfig; "
    f"print('{_FACTS_PREFIX}' + json.dumps(dict("
    "version=sys.version_info[:2], platform=sysconfig.get_platform(), macos=platform.mac_ver()[::2], "
    "executable=sys.executable, base_executable=getattr(sys, '_base_executable', sys.executable), "
    "prefix=getattr(sys, 'base_prefix', sys.prefix), home=os.environ.get('PYTHONHOME', ''))))"
)


@dataclass(frozen=True)
class Interpreter:
    """A Python that starts, as it describes itself.

    ``executable`` is the real program behind any wrapper, and ``base_executable`` the one behind any virtual
    environment too. ``home`` is the PYTHONHOME that it needs, if any: the Python in QGIS for macOS cannot
    find its standard library without one. ``macos`` is the release and the processor as that Python sees
    them.
    """

    executable: Path
    base_executable: Path
    version: tuple[int, int]
    platform: str
    macos: tuple[str, str]
    prefix: Path
    home: str
    comes_with_qgis: bool

    @property
    def version_text(self) -> str:
        """The version, as in ``3.13``."""
        return "{}.{}".format(*self.version)

    @property
    def dll_folders(self) -> list[Path]:
        """The folders in which OSGeo4W and conda keep DLLs, such as SQLite's.

        The Python from python.org has those beside it, and needs no such folder.
        """
        if not self.platform.startswith("win"):
            return []
        osgeo4w = [self.prefix.parent.parent / "bin"] if self.prefix.parent.name.lower() == "apps" else []
        return [folder for folder in (*osgeo4w, self.prefix / "Library/bin") if folder.is_dir()]


def examine(path: Path, run: CommandRunner) -> Interpreter | None:
    """Start a program and ask it which Python it is. Returns None if it gives no answer.

    QGIS's own Python gets a second try with PYTHONHOME set.
    """
    is_from_qgis = path in qgis_paths(sys.platform, Path(sys.executable), Path(sys.base_prefix))
    for variables in ({}, {"PYTHONHOME": sys.base_prefix}) if is_from_qgis else ({},):
        for line in run(path, "-c", _PRINT_FACTS, variables=variables)[1]:
            if line.startswith(_FACTS_PREFIX):
                facts = json.loads(line[len(_FACTS_PREFIX) :])
                facts |= {name: Path(facts[name]) for name in ("executable", "base_executable", "prefix")}
                facts |= {name: tuple(facts[name]) for name in ("version", "macos")}
                return Interpreter(**facts, comes_with_qgis=is_from_qgis)
    return None


def qgis_paths(platform: str, executable: Path, prefix: Path) -> list[Path]:
    """List the paths at which QGIS's own Python may be. ``executable`` is often QGIS itself."""
    if platform == "win32":
        return [prefix / "python.exe"]
    paths = [executable] if re.fullmatch(r"python[\d.]*", executable.name) else []
    paths.append(prefix / "bin/python3")
    if platform == "darwin":
        # The first is a wrapper, which some releases cannot run from a path with a space.
        names = ("python", "python{}.{}".format(*sys.version_info), "bin/python3")
        folders = dict.fromkeys((executable.parent, prefix.parent / "MacOS"))  # qgis_process lies elsewhere
        paths += [folder / name for folder in folders for name in names]
    return paths


def installed_paths(platform: str, home: Path) -> list[Path]:
    """List the paths at which the usual installers put Python."""
    if platform == "win32":
        local = local_app_data()
        templates = (
            local / "Programs/Python/Python3{}",
            local / "Python/pythoncore-3.{}-64",  # the Python install manager
            Path("C:/Program Files/Python3{}"),
            Path("C:/Python3{}"),
        )
        return [
            path.with_name(path.name.format(minor)) / "python.exe" for minor in _MINORS for path in templates
        ]
    paths = [home / f".local/bin/python3.{minor}" for minor in _MINORS]
    if platform == "darwin":
        for minor in _MINORS:
            framework = f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin"
            for folder in (framework, "/opt/homebrew/bin", "/usr/local/bin"):
                paths.append(Path(folder, f"python3.{minor}"))
    return paths


def registered_paths() -> list[Path]:
    """List the Pythons in the Windows registry, where installers enter them according to PEP 514."""
    paths: list[Path] = []
    if sys.platform == "win32":
        import winreg

        def subkeys(hive: int, key: str) -> Iterator[str]:
            with suppress(OSError), winreg.OpenKey(hive, key) as opened:
                for index in range(winreg.QueryInfoKey(opened)[0]):
                    yield f"{key}\\{winreg.EnumKey(opened, index)}"

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            for company in subkeys(hive, r"Software\Python"):
                for release in subkeys(hive, company):
                    with suppress(OSError):
                        paths.append(Path(winreg.QueryValue(hive, release + r"\InstallPath"), "python.exe"))
    return paths


def candidates() -> list[Path]:
    """List the programs on this computer that may be a Python, each once, with QGIS's own first."""
    names = (*(f"python3.{minor}" for minor in _MINORS), "python3", "python")
    paths = [
        *qgis_paths(sys.platform, Path(sys.executable), Path(sys.base_prefix)),
        *installed_paths(sys.platform, Path.home()),
        *registered_paths(),
        *(Path(program) for program in map(shutil.which, names) if program),
    ]
    distinct: dict[str, Path] = {}
    for path in paths:
        if not _opens_an_installer(path) and os.path.isfile(path):  # noqa: PTH113 (Path raises if it may not look)
            distinct.setdefault(os.path.normcase(os.path.realpath(path)), path)
    return list(distinct.values())


def _opens_an_installer(path: Path) -> bool:
    """Tell whether a program is one of the stand-ins of Windows and macOS that only offer to install Python."""
    return "WindowsApps" in path.parts or (sys.platform == "darwin" and path == Path("/usr/bin/python3"))
