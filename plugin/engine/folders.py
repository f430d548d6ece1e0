"""Where the engine of a QGIS profile lies, and the clearing of engines that are no longer used."""

from __future__ import annotations

import hashlib
import logging
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from ...logs import local_folder

_PROFILE_NOTE = "profile.txt"
_ENGINE_PARTS = ("environment", "source", "ready.json", "setup.log", "setup.lock")

_log = logging.getLogger(__name__)


def folder_in_profile(profile: Path) -> Path:
    """Return the engine's folder on Linux and macOS. Releases before 0.3.0 used it on Windows too."""
    return profile / "hydrantflow"


def engine_folder(profile: Path) -> Path:
    """Return the engine's folder. On Windows the profile roams between computers, so it lies outside that."""
    if sys.platform != "win32":
        return folder_in_profile(profile)
    key = hashlib.sha256(os.fsencode(os.path.normcase(profile))).hexdigest()[:8]
    return local_folder() / f"engine-{key}"


def carry_over(earlier: Path, folder: Path) -> None:
    """Move an earlier release's engine to its new folder if that can be done, and remove what is left of it."""
    if earlier == folder or not earlier.is_dir():
        return
    if not (folder / "ready.json").exists() and (earlier / "ready.json").exists():
        with suppress(OSError):  # such as from another drive
            shutil.rmtree(folder / "environment", ignore_errors=True)
            if (earlier / "environment").exists():
                (earlier / "environment").rename(folder / "environment")
            (earlier / "ready.json").rename(folder / "ready.json")
            _log.info("Moved an earlier release's engine out of the profile.")
    _remove_engine(earlier)


def clear_engines_of_deleted_profiles(profile: Path, folder: Path) -> None:
    """Note whose engine this is, and remove those beside it whose profile has been deleted."""
    if folder == folder_in_profile(profile):
        return
    (folder / _PROFILE_NOTE).write_text(str(profile), encoding="utf-8")
    for note in folder.parent.glob(f"engine-*/{_PROFILE_NOTE}"):
        with suppress(OSError, ValueError):
            owner = Path(note.read_text(encoding="utf-8"))
            # Where the parent is missing too, the drive may only be unplugged.
            if owner.parent.is_dir() and not owner.exists():
                _log.info("Removing the engine of a deleted profile.")
                shutil.rmtree(note.parent, ignore_errors=True)


def _remove_engine(folder: Path) -> None:
    """Remove our own files, and the folder if the user keeps nothing else in it."""
    for path in (folder / name for name in _ENGINE_PARTS):
        with suppress(OSError):
            shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()
    with suppress(OSError):
        folder.rmdir()
