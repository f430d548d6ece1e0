"""Write result files, and put them in place all together or not at all."""

from __future__ import annotations

import csv
import json
import re
import shutil
import signal
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import InputError
from ..language import tr
from .qml import Style, to_qml

#: What a stopped run leaves in its folder, and a finished one removes.
JOURNAL_FILE = "unfinished.jsonl"

_GEOMETRY_TYPES = {
    **dict.fromkeys(("pipes", "gaps", "routes", "works"), "LineString"),
    **dict.fromkeys(("zones", "outages"), "MultiLineString"),
    "areas": "MultiPolygon",
}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
_SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")


def write_geopackage(
    path: Path, frames: Mapping[str, gpd.GeoDataFrame], styles: Mapping[str, Sequence[Style]]
) -> None:
    """Each frame as a layer, with its styles in the table where QGIS looks for them."""
    rows = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*crs.*")  # a schematic model has none
        for name, frame in frames.items():
            has_outlines = frame.geom_type.isin(("Polygon", "MultiPolygon")).any()
            kind = _GEOMETRY_TYPES.get(name, "MultiPolygon" if has_outlines else "Point")
            # The GDAL in older QGIS releases warns about later versions of the format.
            pyogrio.write_dataframe(
                frame,
                path,
                layer=name,
                geometry_type=kind,
                promote_to_multi=kind.startswith("Multi"),
                dataset_options={"VERSION": "1.2"},
            )
            rows += [
                {
                    "f_table_catalog": "",
                    "f_table_schema": "",
                    "f_table_name": name,
                    "f_geometry_column": "geom",
                    "styleName": style.name,
                    "styleQML": to_qml(style, frame.columns.drop("geometry")),
                    "styleSLD": "",
                    "useAsDefault": place == 0,
                    "description": style.name,
                    "owner": "",
                    "ui": "",
                    "update_time": pd.Timestamp("2000-01-01", tz="UTC"),
                }
                for place, style in enumerate(styles[name])
            ]
        pyogrio.write_dataframe(pd.DataFrame(rows), path, layer="layer_styles", layer_options={"FID": "id"})


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """UTF-8, commas and decimal points. Text that a spreadsheet would run gets an apostrophe first."""

    def cell(value: object) -> object:
        if isinstance(value, bool | np.bool_):
            return str(value).lower()
        if isinstance(value, str):
            return "'" + value if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
        return value

    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(cell, frame.columns.drop("geometry", errors="ignore")))
        writer.writerows(map(cell, row) for row in _plain(frame).to_numpy().tolist())


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows without geometry, as plain values with None for what is missing."""
    return _plain(frame).to_dict("records")


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(frame.drop(columns="geometry", errors="ignore")).astype(object)
    return table.where(table.notna(), None)


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    path.write_text(
        json.dumps(content, ensure_ascii=False, indent=2, allow_nan=False) + "\n",
        encoding="utf-8",
        errors="backslashreplace",
    )


def check_destination(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse a folder that cannot be one, or where a result would take the place of an input."""
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(tr("{path} is a file. Give a folder for the results.", path=nearest))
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


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A folder to write in. Its files replace their namesakes in ``folder`` once all are written."""
    stage = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".hydrantflow-", dir=folder))
        (stage / "new").mkdir()
        yield stage / "new"
        with _undisturbed():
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
            shutil.rmtree(stage, ignore_errors=True)


def _swap(new: Path, folder: Path, attic: Path) -> None:
    files = sorted(new.iterdir())
    # SQLite would apply an old journal to the new GeoPackage.
    old = [folder / (file.name + suffix) for file in files for suffix in ("", *_SQLITE_COMPANIONS)]
    moves = [(path, attic / path.name) for path in old if path.exists()] + [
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
def _undisturbed() -> Iterator[None]:
    """Let Ctrl-C go unheard for the instant that it takes to finish."""
    stoppers = (
        (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    )
    handlers = {stopper: signal.signal(stopper, signal.SIG_IGN) for stopper in stoppers}
    try:
        yield
    finally:
        for stopper, handler in handlers.items():
            signal.signal(stopper, handler or signal.SIG_DFL)
