"""Where a Python for the engine may be found."""

from __future__ import annotations

import os
import re
import shutil
import sys
from pathlib import Path

_MINORS = (13, 12, 11, 14)  # those that every dependency has wheels for come first


def likely_places(platform: str, executable: Path, prefix: Path, home: Path) -> list[Path]:
    """QGIS's own Python, then the usual installations. ``executable`` is often QGIS itself."""
    if platform == "win32":
        installed = (home / "AppData/Local/Programs/Python", Path("C:/Program Files"), Path("C:/"))
        return [
            prefix / "python.exe",
            *(folder / f"Python3{minor}/python.exe" for folder in installed for minor in _MINORS),
        ]
    places = [executable] if re.fullmatch(r"python[\d.]*", executable.name) else []
    places.append(prefix / "bin/python3")
    if platform == "darwin":
        places += [executable.parent / "python", executable.parent / "bin/python3"]
        for minor in _MINORS:
            folders = (
                f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin",
                "/opt/homebrew/bin",
                "/usr/local/bin",
            )
            places += [Path(folder, f"python3.{minor}") for folder in folders]
    return places


def candidates() -> list[Path]:
    """The interpreters that exist on this computer, in the order to try them."""
    places = likely_places(sys.platform, Path(sys.executable), Path(sys.base_prefix), Path.home())
    names = (*(f"python3.{minor}" for minor in _MINORS), "py", "python3", "python")
    # Windows has a stand-in called python that opens its app store.
    places += [Path(found) for found in map(shutil.which, names) if found and "WindowsApps" not in found]
    return list({os.path.realpath(place): place for place in places if place.is_file()}.values())
