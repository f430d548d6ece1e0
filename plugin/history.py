"""The results of a project: where they are kept, and the list of them that comes back when it is reopened."""

from __future__ import annotations

import shutil
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..catalogue import CONNECTION, CURVE, Study
from ..catalogue.protocol import JOURNAL_FILE, RECORD_FILE
from ..language import tr
from ..layers.palette import ALL_SYMBOLOGY
from . import results
from .result_folder import READ_ERRORS, created_at, dated_folder, read_run_record

#: The scope of all that the plugin stores in a project.
PROJECT_SCOPE = "hydrantflow"
_LIST_KEY = "result_folders"
_SAMPLE_FOLDER = "hydrantflow_sample"


@dataclass(frozen=True)
class HistoryEntry:
    """One earlier result, as the panel lists it. ``subject`` is what tells it from others of its study."""

    folder: Path
    study: Study
    created: datetime
    subject: str
    summary: list[str]

    @classmethod
    def read(cls, folder: Path) -> HistoryEntry:
        """Read the entry of a result folder. Raises one of ``READ_ERRORS``."""
        record, study = read_run_record(folder)
        summary = record["summary"]
        subject = summary[-1] if study is CURVE else summary[0]
        if study is not CONNECTION and (counts := record.get("counts")):
            labels = (f"{tr(ALL_SYMBOLOGY[key].label)}: {count}" for key, count in counts.items() if count)
            subject += "\n" + ", ".join(labels)
        return cls(folder, study, created_at(record), subject, summary)


class ResultHistory(QObject):
    """The result folders of the current project.

    They go in the folder that the user has chosen, or else beside the project file. Until the project has one,
    they are temporary, and saving it copies them there. ``copied`` then carries each old and new folder, and
    ``not_kept`` a message about one that could not be copied.
    """

    copied = pyqtSignal(object, object)
    not_kept = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._folders: list[Path] = []
        self._entries: dict[tuple[Path, int], HistoryEntry] = {}
        self.restore()

    def restore(self) -> None:
        """Take up the list of the project that has just been opened or cleared."""
        project = QgsProject.instance()
        self._temporary = Path(QgsProcessingUtils.tempFolder(), f"results_{uuid.uuid4().hex[:8]}")
        self._folders = [
            Path(project.readPath(text)) for text in project.readListEntry(PROJECT_SCOPE, _LIST_KEY)[0]
        ]

    @property
    def sample_root(self) -> Path:
        """The temporary folder for the sample town's results."""
        return self._temporary / _SAMPLE_FOLDER

    def root(self, chosen: str) -> Path:
        """Return the folder that holds a subfolder for each study. ``chosen`` is the user's choice, if any."""
        return Path(chosen) if chosen else default_root() or self._temporary

    def new_folder(self, root: Path, study: Study, name: str) -> Path:
        """Name the folder for a new run. One that a stopped run has left is used again, so that it can go on."""
        stopped = (journal.parent for journal in sorted((root / study.name).glob(f"*/{JOURNAL_FILE}")))
        unfinished = (folder for folder in stopped if not (folder / RECORD_FILE).exists())
        folder = dated_folder(root / study.name, name)
        with suppress(OSError, StopIteration):
            next(unfinished).rename(folder)
        return folder

    def add(self, folder: Path) -> None:
        """Add a result to the project's list."""
        if folder not in self._folders:
            self._folders.append(folder)
            self._store()

    def forget_sample(self) -> None:
        """Take the sample town's results off the list."""
        self._folders = [folder for folder in self._folders if not is_sample_result(folder)]

    def entries(self, chosen: str) -> list[HistoryEntry]:
        """List the results that can still be read, newest first: the project's own, and all others in its folders."""
        roots = filter(None, {self.root(chosen), default_root()})
        found = (
            path for root in roots for depth in ("*", "*/*") for path in root.glob(f"{depth}/{RECORD_FILE}")
        )
        # A hidden folder is one that a run is still writing.
        folders = {folder.resolve() for folder in (*self._folders, *(path.parent for path in found))}
        entries = {}
        for folder in (folder for folder in folders if not folder.name.startswith(".")):
            with suppress(*READ_ERRORS):
                key = folder, (folder / RECORD_FILE).stat().st_mtime_ns
                entries[key] = self._entries.get(key) or HistoryEntry.read(folder)
        self._entries = entries
        return [
            entries[key]
            for key in sorted(entries, key=lambda key: (entries[key].created, key[1]), reverse=True)
        ]

    def copy_temporary_results(self, chosen: str) -> None:
        """Copy the temporary results to the project's result folder as the project is being saved, and store the list."""
        project = QgsProject.instance()
        loaded = [
            results.folder_of(layer) for layer in project.mapLayers().values() if results.is_result(layer)
        ]
        own = [folder for folder in self._folders if not is_sample_result(folder)]
        for folder in filter(_is_temporary, dict.fromkeys([*own, *loaded])):
            if (folder / RECORD_FILE).exists() and not _is_temporary(self.root(chosen)):
                self._copy(folder, self.root(chosen) / (_SAMPLE_FOLDER if is_sample_result(folder) else ""))
        self._store()

    def _copy(self, folder: Path, root: Path) -> None:
        """Copy one temporary result under ``root``, and make the project use the copy."""
        copy = None
        try:
            record, study = read_run_record(folder)
            name = folder.name.partition(" ")[2] if folder.is_relative_to(self._temporary) else ""
            copy = dated_folder(root / study.name, name, created_at(record))
            shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("*-wal", "*-shm", ".*"))
        except READ_ERRORS as error:
            if copy:
                shutil.rmtree(copy, ignore_errors=True)
            text = tr(
                "A result could not be copied to {folder}, and is lost when QGIS closes ({reason}). "
                "Choose another result folder, and save again.",
                folder=root,
                reason=error,
            )
            self.not_kept.emit(text)
            return
        results.move_layers(QgsProject.instance(), folder, copy)
        self._folders = [*(other for other in self._folders if other != folder), copy]
        self.copied.emit(folder, copy)

    def _store(self) -> None:
        """Store the lasting folders in the project, as it stores paths."""
        project = QgsProject.instance()
        own = [folder for folder in self._folders if not is_sample_result(folder)]
        texts = [project.writePath(folder.as_posix()) for folder in own if not _is_temporary(folder)]
        if texts != project.readListEntry(PROJECT_SCOPE, _LIST_KEY)[0]:
            project.writeEntry(PROJECT_SCOPE, _LIST_KEY, texts)
        if any(map(_is_temporary, own)):
            project.setDirty(True)  # so that QGIS offers to save before they are lost


def default_root() -> Path | None:
    """Return the folder for results beside the project, or None if the project has not been saved."""
    project = QgsProject.instance()
    if not project.fileName():
        return None
    # A project in a GeoPackage lies in that file's folder. One in a database has only its home, if that.
    folder = project.absolutePath() or project.homePath()
    parent = Path(folder) if folder else Path(QgsApplication.qgisSettingsDirPath(), "hydrantflow_results")
    name = "".join(letter if letter.isalnum() or letter in " -." else "_" for letter in project.baseName())
    return parent / f"{name}_hydrantflow"


def is_sample_result(folder: Path) -> bool:
    """Tell whether a result is one that the panel has made of the sample town."""
    return folder.parent.parent.name == _SAMPLE_FOLDER


def _is_temporary(folder: Path) -> bool:
    return folder.is_relative_to(QgsProcessingUtils.tempFolder())
