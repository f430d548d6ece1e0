"""The location of a QGIS profile's engine, and the removal of engines that are no longer used."""

from __future__ import annotations

import hashlib
import logging
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from ...logs import local_folder

ENVIRONMENT, SOURCE_COPY = "environment", "source"
READY_FILE, SETUP_LOG, SETUP_LOCK = "ready.json", "setup.log", "setup.lock"
_OWNER_FILE = "profile.txt"

_log = logging.getLogger(__name__)


def folder_in_profile(profile: Path) -> Path:
    """Return the engine's folder on Linux and macOS. Releases before 0.3.0 used it on Windows too."""
    return profile / "hydrantflow"


def engine_folder(profile: Path) -> Path:
    """Return the folder of a profile's engine.

    On Windows it lies outside the profile, since that roams between computers.
    """
    if sys.platform != "win32":
        return folder_in_profile(profile)
    key = hashlib.sha256(os.fsencode(os.path.normcase(profile))).hexdigest()[:8]
    return local_folder() / f"engine-{key}"


def move_old_engine(old_folder: Path, folder: Path) -> None:
    """Move an earlier release's engine to its new folder if that can be done, and remove what is left of it."""
    if old_folder == folder or not old_folder.is_dir():
        return
    if not (folder / READY_FILE).exists() and (old_folder / READY_FILE).exists():
        with suppress(OSError):  # a move from another drive fails, for example
            shutil.rmtree(folder / ENVIRONMENT, ignore_errors=True)
            if (old_folder / ENVIRONMENT).exists():
                (old_folder / ENVIRONMENT).rename(folder / ENVIRONMENT)
            (old_folder / READY_FILE).rename(folder / READY_FILE)
            _log.info("Moved an earlier release's engine out of the profile.")
    _remove_engine(old_folder)


def clear_engines_of_deleted_profiles(profile: Path, folder: Path) -> None:
    """Record which profile owns this engine, and remove the engines beside it whose profiles are deleted."""
    if folder == folder_in_profile(profile):
        return
    (folder / _OWNER_FILE).write_text(str(profile), encoding="utf-8")
    for owner_file in folder.parent.glob(f"engine-*/{_OWNER_FILE}"):
        with suppress(OSError, ValueError):
            owner = Path(owner_file.read_text(encoding="utf-8"))
            # Where the parent is missing too, the drive may only be unplugged.
            if owner.parent.is_dir() and not owner.exists():
                _log.info("Removing the engine of a deleted profile.")
                shutil.rmtree(owner_file.parent, ignore_errors=True)


def _remove_engine(folder: Path) -> None:
    """Remove an engine's own files, and its folder too if the user keeps nothing else in it."""
    for path in (folder / name for name in (ENVIRONMENT, SOURCE_COPY, READY_FILE, SETUP_LOG, SETUP_LOCK)):
        with suppress(OSError):
            shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()
    with suppress(OSError):
        folder.rmdir()
