"""Working folders that are locked while in use, so that those of a killed run can be found and cleared.

The plugin uses this too, so it keeps to Python 3.9 and the standard library.
"""

from __future__ import annotations

import errno
import logging
import os
import re
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

LOCK_FILE = "hydrantflow.lock"

_LOCK_TEXT = b"HydrantFlow removes this folder once no process holds this file."
_TEMPORARY_PREFIX = "hydrantflow-"
_ABANDONED_AFTER_S = 24 * 3600

_log = logging.getLogger(__name__)


@contextmanager
def locked_folder(parent: Path, prefix: str, mode: int = 0o777) -> Iterator[Path]:
    """Make a new folder, and hold its lock for the length of the block. The caller removes the folder.

    With the default mode the folder has the access rights of its parent. Those of ``mkdtemp`` are for
    the owner only, and on Windows a file keeps them when it is moved out.
    """
    folder = parent / f"{prefix}{uuid.uuid4().hex[:8]}"
    folder.mkdir(mode)
    with (folder / LOCK_FILE).open("wb", buffering=0) as lock:
        with suppress(OSError):  # some network drives have no locks
            _lock(lock)
            lock.write(_LOCK_TEXT)
        yield folder


def abandoned_folders(parent: Path, prefix: str) -> list[Path]:
    """Find the folders that :func:`locked_folder` made in ``parent`` and that no running process holds."""
    pattern = re.compile(re.escape(prefix) + "[a-z0-9_]{8}")
    folders = []
    with suppress(OSError), os.scandir(parent) as entries:
        folders = [
            Path(entry)
            for entry in entries
            if pattern.fullmatch(entry.name) and entry.is_dir(follow_symlinks=False)
        ]
    return [folder for folder in sorted(folders) if not _is_held(folder)]


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Provide a private folder for the length of the block, after clearing those that killed runs have left."""
    parent = Path(tempfile.gettempdir())
    for abandoned in abandoned_folders(parent, _TEMPORARY_PREFIX):
        # Other programs keep folders here too. Only ours have the lock file.
        with suppress(OSError):
            if (abandoned / LOCK_FILE).exists():
                _log.info("Clearing the temporary folder of a killed run.")
                remove_folder(abandoned)
    folder = None
    try:
        with locked_folder(parent, _TEMPORARY_PREFIX, 0o700) as folder:
            yield folder
    finally:
        if folder:
            remove_folder(folder)


def remove_folder(folder: Path) -> None:
    """Remove a working folder.

    If Windows still holds a file in it, the folder keeps a lock file, so that a later run finds and clears
    it.
    """
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        if folder.exists():
            (folder / LOCK_FILE).write_bytes(_LOCK_TEXT)


def is_open_elsewhere(file: Path) -> bool:
    """Tell whether a file cannot be replaced, as on Windows while another program has it open."""
    try:
        file.rename(file)  # this changes nothing, but needs the same access as replacing it
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _is_held(folder: Path) -> bool:
    """Tell whether a running process holds a folder's lock.

    Where the lock gives no answer, a recently changed folder counts as held.
    """
    try:
        with (folder / LOCK_FILE).open("r+b") as lock:
            if not os.fstat(lock.fileno()).st_size:  # its owner is about to lock it, or could not
                return _is_recent(folder)
            _lock(lock)
    except FileNotFoundError:
        return False
    except OSError as error:
        return error.errno in (errno.EACCES, errno.EAGAIN) or _is_recent(folder)
    return False


def _is_recent(folder: Path) -> bool:
    """Tell whether a folder was changed too recently to count as abandoned, or its age cannot be read."""
    try:
        return time.time() - folder.stat().st_mtime < _ABANDONED_AFTER_S
    except OSError:
        return True


def _lock(file: BinaryIO) -> None:
    """Lock a file until it is closed or the process ends. Raises ``OSError`` if another holds it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
