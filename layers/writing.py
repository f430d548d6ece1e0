"""Writers of GeoPackage, CSV and JSON files."""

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

from .qml import LayerStyle, to_qml

_GEOMETRY_TYPES = {
    **dict.fromkeys(("pipes", "gaps", "routes", "works"), "LineString"),
    **dict.fromkeys(("zones", "outages"), "MultiLineString"),
    "areas": "MultiPolygon",
}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def write_geopackage(
    path: Path, frames: Mapping[str, gpd.GeoDataFrame], styles: Mapping[str, Sequence[LayerStyle]]
) -> None:
    """Write each frame as a layer of a GeoPackage, with its styles in the table where QGIS looks for them."""
    rows = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*crs.*")  # a schematic model has none
        for name, frame in frames.items():
            has_outlines = frame.geom_type.isin(("Polygon", "MultiPolygon")).any()
            geometry_type = _GEOMETRY_TYPES.get(name, "MultiPolygon" if has_outlines else "Point")
            # The GDAL in older QGIS releases warns about later versions of the format.
            pyogrio.write_dataframe(
                frame,
                path,
                layer=name,
                geometry_type=geometry_type,
                promote_to_multi=geometry_type.startswith("Multi"),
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
                    "useAsDefault": index == 0,
                    "description": style.name,
                    "owner": "",
                    "ui": "",
                    "update_time": pd.Timestamp("2000-01-01", tz="UTC"),
                }
                for index, style in enumerate(styles[name])
            ]
        pyogrio.write_dataframe(pd.DataFrame(rows), path, layer="layer_styles", layer_options={"FID": "id"})


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table without its geometry as CSV, in UTF-8 with commas and decimal points.

    Text that a spreadsheet would run as a formula gets an apostrophe first.
    """

    def cell(value: object) -> object:
        if isinstance(value, bool | np.bool_):
            return str(value).lower()
        if isinstance(value, str):
            return "'" + value if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
        return value

    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(cell, frame.columns.drop("geometry", errors="ignore")))
        writer.writerows(map(cell, row) for row in _plain_table(frame).to_numpy().tolist())


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Convert a table to a dictionary for each row, without geometry and with None for missing values."""
    return _plain_table(frame).to_dict("records")


def _plain_table(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop a table's geometry, and turn its cells into Python objects with None for missing values."""
    table = pd.DataFrame(frame.drop(columns="geometry", errors="ignore")).astype(object)
    return table.where(table.notna(), None)


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    """Write indented JSON in UTF-8. NaN is refused, since JSON has no such value."""
    text = json.dumps(content, ensure_ascii=False, indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")
