"""Readers of registers in GIS files, zips and GeoDataFrames."""

import io
import json
import re
import warnings
import zipfile
import zlib
from contextlib import nullcontext
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...errors import input_error
from ...files import InputOrigin, check_size, decode, nesting_error
from ...language import tr
from ...scratch import temporary_folder
from ..crs import WGS84, parse_crs
from . import datasets, gml
from .cells import StoredNumber, as_text
from .columns import normalise_heading
from .kml import read_kml
from .register import Register, TableSchema, check_row_count, choose_layer

_MAPINFO_CODE_PAGE = re.compile(rb'charset\s+"?(?!Neutral)\w', re.IGNORECASE)


def from_frame(frame: pd.DataFrame, origin: InputOrigin) -> Register:
    """Convert a DataFrame or a GeoDataFrame to a register. A named index counts as a column."""
    check_row_count(origin.name, len(frame))
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    active = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
    cells = {
        str(name): [as_text(value) for value in values] for name, values in frame.items() if name != active
    }
    register = Register(origin, list(range(1, len(frame) + 1)), cells)
    if active is not None:
        register.geometry = list(frame.geometry)
        crs = frame.crs
        # GeoPackage has two stand-ins for "not known".
        if crs is not None and not crs.is_engineering and "undefined" not in crs.name.lower():
            register.crs = crs
    return register


def read_layer(
    path: Path, origin: InputOrigin, schema: TableSchema, layer: str | None, encoding: str | None
) -> Register:
    """Read one layer of a GeoPackage, a file geodatabase, a Shapefile, a MapInfo table or a GML file."""
    parts = datasets.parts_of(path, origin.name)
    head = datasets.read_first_bytes(path, origin.name)
    # Where no code page is stated, the text is taken byte for byte and decoded as any other text is.
    if ".shp" in parts:
        undeclared = ".cpg" not in parts and not _states_code_page(parts[".dbf"])
    else:
        undeclared = path.suffix.lower() in (".tab", ".mif") and not _MAPINFO_CODE_PAGE.search(head)
    notes: list[str] = []
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            gml.private_copy(path, origin.name, encoding) if ".gml" in parts else nullcontext(path) as source,
        ):
            listed = pyogrio.list_layers(source)
            layers = {str(name): str(geometry) for name, geometry in listed if name != "layer_styles"}
            if not layers:
                return Register(origin, [], {})
            fitting = [name for name, kind in layers.items() if schema.geometry in kind or kind == "Unknown"]
            chosen = choose_layer(origin.name, list(layers), fitting, schema, layer)
            info = pyogrio.read_info(source, layer=chosen)
            check_row_count(origin.name, info["features"])
            frame = pyogrio.read_dataframe(
                source,
                layer=chosen,
                encoding="ISO-8859-1" if undeclared else None,
                fid_as_index=True,
                on_invalid="ignore",
            )
            if info["driver"] == "GPKG":
                _restore_stray_texts(frame, source, chosen, info)
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        raise input_error(
            "{file} cannot be read as a layer ({reason}). Export it again from your GIS.",
            file=origin.name,
            reason=error,
        ) from error
    # A database's primary key can be the register's own id.
    frame = frame.rename_axis(info.get("fid_column") or None)
    if undeclared:
        frame, notes = _decode_frame(frame, origin.name, encoding)
    register = from_frame(frame, origin)
    register.notes += notes
    if ".xsd" in parts:
        for heading in gml.decimal_fields(parts[".xsd"]) & register.cells.keys():
            register.cells[heading] = list(map(StoredNumber, register.cells[heading]))
    if len(layers) > 1 and layer is None:
        register.notes.append(tr("{file}: the layer {layer} was used.", file=origin.name, layer=chosen))
    return register


def _restore_stray_texts(frame: pd.DataFrame, path: Path, layer: str, info: dict[str, Any]) -> None:
    """Put back the texts that a GeoPackage holds in columns of other types.

    SQLite allows them, and GDAL reads "2019" among dates as empty, and "ja" among booleans as false.
    """

    def quoted(name: str) -> str:
        return '"{}"'.format(name.replace('"', '""'))

    typed = [name for name, dtype in zip(info["fields"], info["dtypes"], strict=True) if dtype != "object"]
    if not typed or not info["fid_column"]:
        return
    texts = ", ".join(
        f"CASE WHEN typeof({quoted(name)}) = 'text' THEN {quoted(name)} || '' ELSE '' END AS text_{index}"
        for index, name in enumerate(typed)
    )
    query = f"SELECT {quoted(info['fid_column'])} + 0 AS row_key, {texts} FROM {quoted(layer)}"  # nosec B608 # Names are quoted.
    stored = pyogrio.read_dataframe(path, sql=query, read_geometry=False).set_index("row_key")
    for name, (_, text) in zip(typed, stored.reindex(frame.index).items(), strict=True):
        is_date = pd.api.types.is_datetime64_any_dtype(frame[name])
        is_stray = (text != "") & text.notna() & (frame[name].isna() | (not is_date))
        if is_stray.any():
            frame[name] = frame[name].astype(object).mask(is_stray, text)


def _states_code_page(table: Path) -> bool:
    """Tell whether a .dbf file states its code page in its language byte.

    "ANSI" does not count, since many programs set that whatever they write.
    """
    check_size(table.name, table.stat().st_size)
    with table.open("rb") as stream:
        return stream.read(30)[29:] not in (b"", b"\x00", b"\x57")


def _decode_frame(frame: pd.DataFrame, name: str, encoding: str | None) -> tuple[pd.DataFrame, list[str]]:
    """Decode the headings and texts of a frame that was read byte for byte, with a note of any guess."""
    columns = [heading for heading, values in frame.items() if pd.api.types.is_string_dtype(values.dtype)]
    cells = (value for heading in columns for value in frame[heading] if isinstance(value, str))
    raw = [*frame.columns, *cells]
    decoded = decode("\x1f".join(raw).encode("latin-1", "replace"), name, encoding)
    texts = dict(zip(raw, decoded.text.split("\x1f"), strict=False))
    for heading in columns:
        frame[heading] = [texts.get(value, value) for value in frame[heading]]
    return frame.rename(columns=texts), decoded.notes(name)


def read_zip(
    data: bytes, origin: InputOrigin, schema: TableSchema, layer: str | None, encoding: str | None
) -> Register:
    """Read a dataset in a zip, at any depth. A KMZ file is such a zip."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if "__MACOSX" not in name]
        members = {PurePosixPath(name.replace("\\", "/")): name for name in names}
        if not (main_files := datasets.datasets_among(members)):
            raise input_error("{file} holds no GIS layer. Zip one, or unpack it.", file=origin.name)
        check_size(origin.name, sum(member.file_size for member in archive.infolist()))
        # Exports often have a copy in another format beside the Shapefile or GeoPackage.
        fitting = [name for name, main in main_files.items() if main.suffix.lower() in (".shp", ".gpkg")]
        layer_names_dataset = len(main_files) > 1 and (
            len(fitting) != 1 or normalise_heading(layer or "") in map(normalise_heading, main_files)
        )
        dataset_name = layer if layer_names_dataset else None
        chosen = choose_layer(origin.name, list(main_files), fitting, schema, dataset_name)
        suffix = main_files[chosen].suffix.lower()
        inner_layer = None if layer_names_dataset or suffix in (".shp", ".tab", ".mif") else layer
        with temporary_folder() as folder:
            for member, stored_as in members.items():
                if name := datasets.unpacked_name(member, main_files[chosen]):
                    Path(folder, name).parent.mkdir(exist_ok=True)
                    Path(folder, name).write_bytes(archive.read(stored_as))
            path = Path(folder, "layer" + suffix)
            if suffix == ".kml":
                register = read_kml(path.read_bytes(), origin, schema, inner_layer, encoding)
            else:
                register = read_layer(path, origin, schema, inner_layer, encoding)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, KeyError) as error:
        raise input_error(
            "{file} is not a readable zip. Unpack it and give the layer.", file=origin.name
        ) from error
    if len(main_files) > 1 and layer is None:
        register.notes.append(tr("{file}: the layer {layer} was used.", file=origin.name, layer=chosen))
    return register


def read_geojson(data: bytes, origin: InputOrigin, encoding: str | None) -> Register:
    """Read a GeoJSON file.

    It is parsed as plain JSON, because GDAL would turn ids that look like dates or numbers into those.
    """
    decoded = decode(data, origin.name, encoding)
    try:
        document = json.loads(decoded.text, parse_int=str)
        features = document.get("features", [document])
        properties = [{"id": feature.get("id")} | (feature["properties"] or {}) for feature in features]
        declared = (document.get("crs") or {}).get("properties", {}).get("name")
        register = from_frame(pd.DataFrame(properties, dtype=object), origin)
        register.geometry = [_shape(feature.get("geometry")) for feature in features]
    except json.JSONDecodeError as error:
        raise input_error(
            "{file}, line {line}: this is not valid JSON ({reason}). Export it again from your GIS.",
            file=origin.name,
            line=error.lineno,
            reason=error.msg,
        ) from error
    except RecursionError as error:
        raise nesting_error(origin.name) from error
    except (AttributeError, KeyError, TypeError) as error:
        raise input_error(
            "{file} holds no GeoJSON features. Export it again from your GIS.", file=origin.name
        ) from error
    register.notes += decoded.notes(origin.name)
    if declared:
        register.crs = parse_crs(declared, origin.name)
    # GeoJSON is in degrees unless it says otherwise, but many files hold metres and do not say.
    elif len(xy := shapely.get_coordinates(register.geometry)) and (abs(xy) <= 180).all():
        register.crs = WGS84
    return register


def _shape(geometry: Any) -> shapely.Geometry | None:
    """Convert a GeoJSON geometry to a shape, or to None if it is missing or malformed."""
    try:
        return shapely.geometry.shape({**geometry, "coordinates": _floats(geometry["coordinates"])})
    except (shapely.errors.ShapelyError, KeyError, TypeError, ValueError, IndexError):
        return None


def _floats(nested: Any) -> Any:
    """Convert nested coordinates to floats, since whole numbers were parsed as text to keep the ids intact."""
    return [_floats(item) for item in nested] if isinstance(nested, list) else float(nested)
