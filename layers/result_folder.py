"""Check a result folder before a run, and put the run's files in it all together or not at all."""

from __future__ import annotations

import logging
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from ..catalogue.wire import RECORD_FILE
from ..errors import InputError
from ..language import tr
from ..scratch import LOCK_FILE, abandoned_folders, is_open_elsewhere, locked_folder, remove_folder

#: What a stopped run leaves in its folder, and a finished one removes.
JOURNAL_FILE = "unfinished.jsonl"

_STAGING_PREFIX = ".hydrantflow-"
_SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")

_log = logging.getLogger(__name__)


def check_destination(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse a folder that cannot be one, or where a result would replace an input or a file that is open."""
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(tr("{path} is a file. Give a folder for the results.", path=nearest))
    try:
        (probe := nearest / f"{_STAGING_PREFIX}{uuid.uuid4().hex}").mkdir()
        probe.rmdir()
    except OSError as error:
        raise InputError(
            tr(
                "{folder} cannot be written to ({reason}). Check your rights and the free disk space, or choose "
                "another folder for the results.",
                folder=nearest,
                reason=error.strerror,
            )
        ) from error
    existing = [path for path in inputs if path.exists()]
    for path in existing:
        if (
            path.is_dir()
            and path.suffix.lower() == ".gdb"
            and folder.resolve().is_relative_to(path.resolve())
        ):
            raise InputError(tr("{path} is an input. Choose a folder outside it for the results.", path=path))
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(
                tr("{path} is a folder. Move it, or choose another folder for the results.", path=target)
            )
        if target.exists() and any(target.samefile(path) for path in existing):
            raise InputError(
                tr(
                    "{path} is an input and would be overwritten. Choose another folder for the results.",
                    path=target,
                )
            )
        if is_open_elsewhere(target):
            raise InputError(
                tr(
                    "{path} is open in another program, or you may not replace it. Close it, or choose another "
                    "folder for the results. Earlier results are as they were.",
                    path=target,
                )
            )


def clear_staging_folders(folder: Path) -> None:
    """Remove the staging folders of killed runs, after putting back any results that they had moved aside."""
    for stage in abandoned_folders(folder, _STAGING_PREFIX):
        with suppress(OSError):
            names = {path.name for path in stage.iterdir()}
            if not names or names & {LOCK_FILE, "new"}:  # or it is the user's, and only named like ours
                _log.info("Clearing the staging folder of a killed run.")
                _restore_and_remove(stage, folder)


def _restore_and_remove(stage: Path, folder: Path) -> None:
    # The record is moved out first and in last, so a folder without one was left in the middle of a swap.
    if not (folder / RECORD_FILE).exists():
        earlier = [path for path in stage.iterdir() if path.is_file() and path.name != LOCK_FILE]
        for path in _record_last(earlier):
            path.replace(folder / path.name)
    remove_folder(stage)


def _record_last(files: Iterable[Path]) -> list[Path]:
    return sorted(files, key=lambda file: (file.name == RECORD_FILE, file.name))


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A folder to write in. Its files replace their namesakes in ``folder`` once all are written."""
    stage = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked_folder(folder, _STAGING_PREFIX) as stage:
            (stage / "new").mkdir()
            yield stage / "new"
            with _ignoring_interrupts():
                _swap(stage / "new", folder, stage)
                with suppress(OSError):
                    (folder / JOURNAL_FILE).unlink()
    except (OSError, DataSourceError, DataLayerError) as error:
        raise InputError(
            tr(
                "The results could not be written to {folder}: {reason}. Free some disk space, close the old "
                "results in other programs, or choose another folder. Earlier results are as they were.",
                folder=folder,
                reason=getattr(error, "strerror", None) or str(error).rpartition(": ")[2],
            )
        ) from error
    finally:
        if stage:
            with suppress(OSError):
                _restore_and_remove(stage, folder)


def _swap(new: Path, folder: Path, backup_folder: Path) -> None:
    files = _record_last(new.iterdir())
    # SQLite would apply an old journal to the new GeoPackage.
    old = [folder / (file.name + suffix) for file in reversed(files) for suffix in ("", *_SQLITE_COMPANIONS)]
    moves = [(path, backup_folder / path.name) for path in old if path.exists()] + [
        (file, folder / file.name) for file in files
    ]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            target.rename(source)
        raise


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Ignore Ctrl-C for the instant that it takes to finish."""
    stoppers = (
        (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    )
    handlers = {stopper: signal.signal(stopper, signal.SIG_IGN) for stopper in stoppers}
    try:
        yield
    finally:
        for stopper, handler in handlers.items():
            signal.signal(stopper, handler or signal.SIG_DFL)
