"""The result folder: checked before a run, and then given all of the run's files or none of them."""

import logging
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from ..catalogue.protocol import JOURNAL_FILE, RECORD_FILE
from ..errors import input_error
from ..scratch import LOCK_FILE, abandoned_folders, is_open_elsewhere, locked_folder, remove_folder

_STAGING_PREFIX = ".hydrantflow-"
_SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")

_log = logging.getLogger(__name__)


def check_destination(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse a result folder that cannot be written, or where a result would replace an input or an open file.

    ``names`` are the files that the run will write.
    """
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise input_error("{path} is a file. Give a folder for the results.", path=nearest)
    try:
        (probe := nearest / f"{_STAGING_PREFIX}{uuid.uuid4().hex}").mkdir()
        probe.rmdir()
    except OSError as error:
        raise input_error(
            "{folder} cannot be written to ({reason}). Check your rights and the free disk space, or choose "
            "another folder for the results.",
            folder=nearest,
            reason=error.strerror,
        ) from error
    existing = [path for path in inputs if path.exists()]
    for path in existing:
        is_geodatabase = path.is_dir() and path.suffix.lower() == ".gdb"
        if is_geodatabase and folder.resolve().is_relative_to(path.resolve()):
            raise input_error("{path} is an input. Choose a folder outside it for the results.", path=path)
    for target in (folder / name for name in names):
        if target.is_dir():
            raise input_error(
                "{path} is a folder. Move it, or choose another folder for the results.", path=target
            )
        if target.exists() and any(target.samefile(path) for path in existing):
            raise input_error(
                "{path} is an input and would be overwritten. Choose another folder for the results.",
                path=target,
            )
        if is_open_elsewhere(target):
            raise input_error(
                "{path} is open in another program, or you may not replace it. Close it, or choose another "
                "folder for the results. Earlier results are as they were.",
                path=target,
            )


def clear_staging_folders(folder: Path) -> None:
    """Remove the staging folders of killed runs, after putting back any results that they had moved aside."""
    for stage in abandoned_folders(folder, _STAGING_PREFIX):
        with suppress(OSError):
            names = {path.name for path in stage.iterdir()}
            if not names or names & {LOCK_FILE, "new"}:  # any other is the user's, named like ours
                _log.info("Clearing the staging folder of a killed run.")
                _restore_and_remove(stage, folder)


def _restore_and_remove(stage: Path, folder: Path) -> None:
    """Remove a staging folder, after putting back the earlier results if a swap was interrupted."""
    # The record is moved out first and in last, so a folder without one was left in the middle of a swap.
    if not (folder / RECORD_FILE).exists():
        earlier = [path for path in stage.iterdir() if path.is_file() and path.name != LOCK_FILE]
        for path in _record_last(earlier):
            path.replace(folder / path.name)
    remove_folder(stage)


def _record_last(files: Iterable[Path]) -> list[Path]:
    """Sort files by name, with the run's record last."""
    return sorted(files, key=lambda file: (file.name == RECORD_FILE, file.name))


@contextmanager
def staging_folder(folder: Path) -> Iterator[Path]:
    """Yield a staging folder, whose files replace those of the same names in ``folder`` once all are written.

    If the block fails, the earlier results stay as they were.
    """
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
        raise input_error(
            "The results could not be written to {folder}: {reason}. Free some disk space, close the old "
            "results in other programs, or choose another folder. Earlier results are as they were.",
            folder=folder,
            reason=getattr(error, "strerror", None) or str(error).rpartition(": ")[2],
        ) from error
    finally:
        if stage:
            with suppress(OSError):
                _restore_and_remove(stage, folder)


def _swap(new: Path, folder: Path, backup_folder: Path) -> None:
    """Move the old results to the backup folder and the new ones in. Undo every move if one fails."""
    files = _record_last(new.iterdir())
    # SQLite would apply an old journal to the new GeoPackage.
    old = [folder / (file.name + suffix) for file in reversed(files) for suffix in ("", *_SQLITE_COMPANIONS)]
    moves = [(path, backup_folder / path.name) for path in old if path.exists()]
    moves += [(file, folder / file.name) for file in files]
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
    """Ignore Ctrl-C and SIGTERM for the instant that the swap takes."""
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in signals}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
