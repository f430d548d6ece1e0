"""A result folder on disk: its name, its record, and the layers and styles in its GeoPackage."""

from __future__ import annotations

import hashlib
import json
import re
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from ..catalogue import STUDIES, Study
from ..catalogue.protocol import RECORD_FILE
from ..language import tr, use_language
from ..units import BAR, FLOW, LPM, PRESSURE, DisplayUnit

#: What reading a folder raises if it is missing or damaged.
READ_ERRORS = (OSError, ValueError, LookupError, TypeError, RecursionError, sqlite3.Error)
_NEWEST_FORMAT = 1
_MAX_NAME_LENGTH = 40


def dated_folder(parent: Path, name: str = "", moment: datetime | None = None) -> Path:
    """Name a new folder after a moment, by default now, and after ``name``. It is none that exists."""
    safe_name = " ".join(re.sub(r"[^\w-]", " ", name).split())[:_MAX_NAME_LENGTH]
    stem = f"{moment or datetime.now():%Y-%m-%d_%H%M%S} {safe_name}".strip()
    folders = (parent / (stem if number == 1 else f"{stem} ({number})") for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def read_run_record(folder: Path) -> tuple[dict[str, Any], Study]:
    """Read a folder's run.json, and find its study. Raises one of ``READ_ERRORS``."""
    record = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
    if record["format_version"] > _NEWEST_FORMAT:
        raise ValueError("a later release has written this folder")
    return record, {study.name: study for study in STUDIES}[record["study"]]


def created_at(record: dict[str, Any]) -> datetime:
    """Return when a run was made, in local time."""
    return datetime.fromisoformat(record["created"]).astimezone()


def is_same_file(path: Path, recorded: dict[str, Any]) -> bool:
    """Tell whether a file has the content that a run's record gives for one of its inputs."""
    with suppress(OSError):
        return hashlib.sha256(path.read_bytes()).hexdigest() == recorded["sha256"]
    return False


@dataclass(frozen=True, eq=False)
class ResultFolder:
    """The files that one run of a study has written.

    ``record`` is the content of run.json. ``feature_counts`` gives the number of features in each layer of
    the GeoPackage, and ``styles`` each layer's named styles as QML, with the default first.
    """

    folder: Path
    study: Study
    record: dict[str, Any]
    feature_counts: dict[str, int]
    styles: dict[str, dict[str, str]]

    @classmethod
    def read(cls, folder: Path) -> ResultFolder:
        """Read the record, and the feature counts and styles of the GeoPackage if the study has one."""
        record, study = read_run_record(folder)
        styles: dict[str, dict[str, str]] = {}
        if not study.geopackage:
            return cls(folder, study, record, {}, styles)
        (folder / study.geopackage).stat()  # fail here if it is missing, or SQLite would create it
        with closing(sqlite3.connect(folder / study.geopackage)) as database:
            counts = dict(database.execute("SELECT table_name, feature_count FROM gpkg_ogr_contents"))
            query = (
                "SELECT f_table_name, styleName, styleQML FROM layer_styles ORDER BY useAsDefault DESC, id"
            )
            for layer, name, qml in database.execute(query):
                styles.setdefault(layer, {})[name] = qml
        feature_counts = {name: counts[name] for name in study.layers if name in counts}
        return cls(folder, study, record, feature_counts, styles)

    @property
    def title(self) -> str:
        """The study's title and the name of its subject, in the language of the result."""
        with use_language(self.record["language"]):
            return f"{tr(self.study.title)}: {self.subject['name']}"

    @property
    def subject(self) -> dict[str, str]:
        """The name and checksum of the model, or else of the first input."""
        inputs = self.record["inputs"]
        return inputs.get("network") or next(iter(inputs.values()), {"name": self.folder.name, "sha256": ""})

    @property
    def units(self) -> tuple[DisplayUnit, DisplayUnit]:
        """The units that its flows and its pressures are shown in."""
        if self.study.in_trade_units or not self.record["standard"]:
            return LPM, BAR
        units = self.record["standard"]["units"]
        return DisplayUnit(FLOW, units["flow"]), DisplayUnit(PRESSURE, units["pressure"])

    def uri(self, layer: str) -> str:
        """Return the data source by which QGIS opens a layer of the GeoPackage."""
        return f"{self.folder / self.study.geopackage}|layername={layer}"
