"""Write GeoPackage, CSV and JSON files."""

from __future__ import annotations

import csv
import json
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from .qml import Style, to_qml

_GEOMETRY_TYPES = {
    **dict.fromkeys(("pipes", "gaps", "routes", "works"), "LineString"),
    **dict.fromkeys(("zones", "outages"), "MultiLineString"),
    "areas": "MultiPolygon",
}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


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
