"""The entry point for reading a register, whatever its format."""

import hashlib
import os
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ...errors import input_error
from ...files import InputOrigin, read_input
from ..crs import parse_crs
from . import datasets, gis_files, kml, tables
from .register import Register, TableSchema

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_register(
    source: TableSource,
    schema: TableSchema,
    *,
    layer: str | None = None,
    crs: Any = None,
    encoding: str | None = None,
) -> Register:
    """Read a file or a frame into a register, and refuse one without rows.

    ``schema`` helps to find the right layer and the header, and ``layer`` names the layer or sheet outright.
    ``crs`` overrides what the file says. A table without geometry gets it from its coordinate columns, if it
    has any.
    """
    if isinstance(source, pd.DataFrame):
        checksum = hashlib.sha256(source.to_csv().encode("utf-8", "replace")).hexdigest()
        register = gis_files.from_frame(source, InputOrigin(type(source).__name__, None, checksum))
    else:
        register = _read_file(Path(source), schema, layer, encoding)
    if not register.rows:
        raise input_error("{file} has no rows. Check the file, or the selection.", file=register.origin.name)
    register.quantity_headings = set(filter(schema.holds_numbers, register.cells))
    if register.geometry is None or all(shape is None for shape in register.geometry):
        register.geometry = None
        tables.add_positions(register)
    if crs is not None:
        register.crs = parse_crs(crs, register.origin.name)
    return register


def _read_file(path: Path, schema: TableSchema, layer: str | None, encoding: str | None) -> Register:
    """Read a file with the reader that its suffix calls for."""
    if path.suffix.lower() in datasets.COMPANIONS.keys() - {".kml"}:
        return gis_files.read_layer(path, datasets.origin_of(path), schema, layer, encoding)
    data, origin = read_input(path)
    match path.suffix.lower():
        case ".csv" | ".txt" | ".tsv":
            return tables.read_csv(data, origin, schema, encoding)
        case ".xlsx" | ".xlsm":
            return tables.read_workbook(data, origin, schema, layer)
        case ".geojson" | ".json":
            return gis_files.read_geojson(data, origin, encoding)
        case ".kml":
            return kml.read_kml(data, origin, schema, layer, encoding)
        case ".zip" | ".kmz":
            return gis_files.read_zip(data, origin, schema, layer, encoding)
    raise input_error(
        "{file} is not a kind of file that can be read. Save it as GeoPackage, Shapefile, GeoJSON, "
        "file geodatabase, KML, GML, MapInfo, CSV or xlsx.",
        file=origin.name,
    )
