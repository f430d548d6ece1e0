"""The Pythons on this computer that the engine could run in."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

#: The versions that every package has wheels for, the most wanted first.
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
    """A Python that starts.

    ``executable`` is the real program behind any wrapper, and ``base_executable`` that behind any virtual
    environment too. ``home`` is the PYTHONHOME that it needs, if any: the Python in QGIS for macOS cannot find
    its standard library without one. ``macos`` is the release and the processor as that Python sees them.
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
        return "{}.{}".format(*self.version)

    @property
    def dll_folders(self) -> list[Path]:
        """Where OSGeo4W and conda keep the DLLs, such as SQLite's, that python.org's Python has beside it."""
        if not self.platform.startswith("win"):
            return []
        osgeo4w = [self.prefix.parent.parent / "bin"] if self.prefix.parent.name.lower() == "apps" else []
        return [folder for folder in (*osgeo4w, self.prefix / "Library/bin") if folder.is_dir()]


def examine(path: Path, run: Callable[..., tuple[bool, list[str]]]) -> Interpreter | None:
    """Start a Python and ask it what it is. ``run`` takes a command, and returns its success and output."""
    is_own = path in qgis_places(sys.platform, Path(sys.executable), Path(sys.base_prefix))
    for variables in ({}, {"PYTHONHOME": sys.base_prefix}) if is_own else ({},):
        for line in run(path, "-c", _PRINT_FACTS, variables=variables)[1]:
            if line.startswith(_FACTS_PREFIX):
                facts = json.loads(line[len(_FACTS_PREFIX) :])
                facts.update(
                    {name: Path(facts[name]) for name in ("executable", "base_executable", "prefix")}
                )
                facts.update({name: tuple(facts[name]) for name in ("version", "macos")})
                return Interpreter(**facts, comes_with_qgis=is_own)
    return None


def qgis_places(platform: str, executable: Path, prefix: Path) -> list[Path]:
    """Where QGIS's own Python may be. ``executable`` is often QGIS itself."""
    if platform == "win32":
        return [prefix / "python.exe"]
    places = [executable] if re.fullmatch(r"python[\d.]*", executable.name) else []
    places.append(prefix / "bin/python3")
    if platform == "darwin":
        # The first is a wrapper, which some releases cannot run from a path with a space.
        names = ("python", "python{}.{}".format(*sys.version_info), "bin/python3")
        folders = dict.fromkeys((executable.parent, prefix.parent / "MacOS"))  # qgis_process lies elsewhere
        places += [folder / name for folder in folders for name in names]
    return places


def installed_places(platform: str, home: Path) -> list[Path]:
    """Where the usual installers put Python."""
    if platform == "win32":
        local = Path(os.environ.get("LOCALAPPDATA") or home / "AppData/Local")
        folders = (
            local / "Programs/Python/Python3{}",
            local / "Python/pythoncore-3.{}-64",  # the Python install manager
            Path("C:/Program Files/Python3{}"),
            Path("C:/Python3{}"),
        )
        return [one.with_name(one.name.format(minor)) / "python.exe" for minor in _MINORS for one in folders]
    places = [home / f".local/bin/python3.{minor}" for minor in _MINORS]
    if platform == "darwin":
        for minor in _MINORS:
            framework = f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin"
            places += [
                Path(one, f"python3.{minor}") for one in (framework, "/opt/homebrew/bin", "/usr/local/bin")
            ]
    return places


def registered_places() -> list[Path]:
    """The Pythons in Windows's registry, where PEP 514 has installers list them."""
    places: list[Path] = []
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
                        places.append(Path(winreg.QueryValue(hive, release + r"\InstallPath"), "python.exe"))
    return places


def candidates() -> list[Path]:
    """The programs that may be a Python, with QGIS's own first."""
    names = (*(f"python3.{minor}" for minor in _MINORS), "python3", "python")
    places = [
        *qgis_places(sys.platform, Path(sys.executable), Path(sys.base_prefix)),
        *installed_places(sys.platform, Path.home()),
        *registered_places(),
        *(Path(found) for found in map(shutil.which, names) if found),
    ]
    distinct: dict[str, Path] = {}
    for place in places:
        if not _opens_an_installer(place) and os.path.isfile(place):  # noqa: PTH113 (Path raises if it may not look)
            distinct.setdefault(os.path.normcase(os.path.realpath(place)), place)
    return list(distinct.values())


def _opens_an_installer(place: Path) -> bool:
    """Windows and macOS have stand-ins called python that offer to install one."""
    return "WindowsApps" in place.parts or (sys.platform == "darwin" and place == Path("/usr/bin/python3"))
