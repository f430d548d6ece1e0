"""Registers from KML.

It is read as XML, because GDAL's plain driver drops the attributes, and none finds those that ArcGIS
puts in the description. A status that was dropped would let a hydrant pass.
"""

from __future__ import annotations

import html
import re
from xml.etree.ElementTree import Element  # nosec B405 # Only the type. xml_files.py parses.

import shapely

from ...errors import InputError
from ...files import Origin
from ...language import tr
from ..crs import WGS84
from .cells import StoredNumber, as_text
from .register import Register, TableSchema, check_row_count, choose_layer
from .xml_files import decode_xml, parse_xml

_TWO_CELLS = re.compile(r"<t[dh]\b[^<>]*>([^<]*)</t[dh]>\s*<td\b[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_TEXT_STYLE = re.compile(r"</?(?:b|i|em|strong|font|span)\b[^<>]*>", re.IGNORECASE)
_LINE_END = re.compile(r"<br\s*/?>|\n", re.IGNORECASE)
_LABELLED = re.compile(r"([^:=<>]{1,40})[:=]([^<>]*)")
_SHAPES = ("Point", "LineString", "Polygon")
_MULTIPLE = {
    "Point": shapely.MultiPoint,
    "LineString": shapely.MultiLineString,
    "Polygon": shapely.MultiPolygon,
}


def read_kml(
    data: bytes, origin: Origin, wanted: TableSchema, layer: str | None, encoding: str | None
) -> Register:
    """Read the placemarks of one folder, with those of the folders in it."""
    decoded = decode_xml(data, origin.name, encoding)
    root = parse_xml(decoded.text, origin.name)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    folders, fitting = _folders(root, origin.name, wanted)
    if not folders:
        raise InputError(
            tr(
                "{file} holds no placemarks, and links are not followed. Export the layer itself.",
                file=origin.name,
            )
        )
    chosen = choose_layer(origin.name, list(folders), fitting, wanted, layer)
    marks = list(dict.fromkeys(mark for folder in folders[chosen] for mark in folder.iter("Placemark")))
    check_row_count(origin.name, len(marks))
    decimals = {one.get("name") for one in root.iter("SimpleField") if one.get("type") in ("double", "float")}
    rows = [
        {key: StoredNumber(text) if key in decimals else text for key, text in _attributes(mark).items()}
        for mark in marks
    ]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    cells = {heading: [row.get(heading, "") for row in rows] for heading in headings}
    register = Register(
        origin, list(range(1, len(rows) + 1)), cells, [_geometry(mark) for mark in marks], WGS84
    )
    register.notes += decoded.notes(origin.name)
    if layer is None and len(marks) < len(list(root.iter("Placemark"))):
        register.notes.append(tr("{file}: the layer {layer} was used.", file=origin.name, layer=chosen))
    return register


def _folders(root: Element, file: str, wanted: TableSchema) -> tuple[dict[str, list[Element]], list[str]]:
    """The folders with placemarks by name, and the names of the outermost that themselves hold the wanted shape."""
    folders: dict[str, list[Element]] = {}
    fitting: dict[str, None] = {}
    inner: set[Element] = set()
    for folder in root.iter():
        if folder.tag not in ("kml", "Document", "Folder") or folder.find(".//Placemark") is None:
            continue
        name = as_text(folder.findtext("name")) or file
        folders.setdefault(name, []).append(folder)
        shapes = (
            part.tag for mark in folder.findall("Placemark") for part in mark.iter() if part.tag in _SHAPES
        )
        if folder not in inner and any(wanted.geometry in shape for shape in shapes):
            fitting[name] = None
            inner.update(folder.iter())
    return folders, list(fitting) or [file]


def _attributes(mark: Element) -> dict[str, str]:
    """A placemark's name and data, and what its description lists in a table or as ``label: value``."""
    description = _TEXT_STYLE.sub("", mark.findtext("description") or "")
    lines = (_LABELLED.fullmatch(line) for line in _LINE_END.split(description))
    listed = _TWO_CELLS.findall(description) or [line.groups() for line in lines if line]
    pairs = [
        ("name", mark.findtext("name")),
        *((html.unescape(label), html.unescape(value)) for label, value in listed),
        *((one.get("name"), one.findtext("value")) for one in mark.iter("Data")),
        *((one.get("name"), one.text) for one in mark.iter("SimpleData")),
    ]
    return {as_text(label): as_text(value) for label, value in pairs if as_text(label)}


def _geometry(mark: Element) -> shapely.Geometry | None:
    """A placemark's shapes of the highest dimension, since a point beside an outline only holds its label."""
    for kind in reversed(_SHAPES):
        try:
            if shapes := [_shape(part) for part in mark.iter(kind)]:
                return shapes[0] if len(shapes) == 1 else _MULTIPLE[kind](shapes)
        except (shapely.errors.ShapelyError, ValueError, IndexError):
            return None
    return None


def _shape(part: Element) -> shapely.Geometry:
    if part.tag == "Polygon":
        outer, inner = (part.findall(f"{side}BoundaryIs//coordinates") for side in ("outer", "inner"))
        return shapely.Polygon(_positions(outer[0]), [_positions(ring) for ring in inner])
    positions = _positions(part.findall("coordinates")[0])
    return shapely.Point(positions[0]) if part.tag == "Point" else shapely.LineString(positions)


def _positions(coordinates: Element) -> list[tuple[float, float]]:
    """Longitudes and latitudes. An altitude is left out, as KML mostly counts it from the ground."""
    tuples = (text.split(",") for text in re.sub(r",\s+", ",", coordinates.text or "").split())
    return [(float(numbers[0]), float(numbers[1])) for numbers in tuples]
