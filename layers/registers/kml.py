"""The reader of registers in KML.

KML is parsed as XML, because GDAL's plain driver drops the attributes, and no driver finds those that ArcGIS
puts in the description. A status that was dropped would let a hydrant pass.
"""

import html
import re
from xml.etree.ElementTree import Element  # nosec B405 # Only the type. xml_files.py parses.

import shapely

from ...errors import input_error
from ...files import InputOrigin
from ...language import tr
from ..crs import WGS84
from .cells import StoredNumber, as_text
from .register import Register, TableSchema, check_row_count, choose_layer
from .xml_files import decode_xml, parse_xml

_TWO_CELLS = re.compile(r"<t[dh]\b[^<>]*>([^<]*)</t[dh]>\s*<td\b[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_TEXT_STYLE = re.compile(r"</?(?:b|i|em|strong|font|span)\b[^<>]*>", re.IGNORECASE)
_LINE_END = re.compile(r"<br\s*/?>|\n", re.IGNORECASE)
_LABELLED = re.compile(r"([^:=<>]{1,40})[:=]([^<>]*)")
#: KML's shapes in order of dimension, each with the type that holds several of them.
_SHAPES = {
    "Point": shapely.MultiPoint,
    "LineString": shapely.MultiLineString,
    "Polygon": shapely.MultiPolygon,
}


def read_kml(
    data: bytes, origin: InputOrigin, schema: TableSchema, layer: str | None, encoding: str | None
) -> Register:
    """Read the placemarks of one folder, with those of the folders in it."""
    decoded = decode_xml(data, origin.name, encoding)
    root = parse_xml(decoded.text, origin.name)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    folders, fitting = _folders(root, origin.name, schema)
    if not folders:
        raise input_error(
            "{file} holds no placemarks, and links are not followed. Export the layer itself.",
            file=origin.name,
        )
    chosen = choose_layer(origin.name, list(folders), fitting, schema, layer)
    in_folders = (placemark for folder in folders[chosen] for placemark in folder.iter("Placemark"))
    placemarks = list(dict.fromkeys(in_folders))
    check_row_count(origin.name, len(placemarks))
    decimals = {
        column.get("name") for column in root.iter("SimpleField") if column.get("type") in ("double", "float")
    }
    rows = [
        {key: StoredNumber(text) if key in decimals else text for key, text in _attributes(placemark).items()}
        for placemark in placemarks
    ]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    cells = {heading: [row.get(heading, "") for row in rows] for heading in headings}
    geometry = [_geometry(placemark) for placemark in placemarks]
    register = Register(origin, list(range(1, len(rows) + 1)), cells, geometry, WGS84)
    register.notes += decoded.notes(origin.name)
    if layer is None and len(placemarks) < len(list(root.iter("Placemark"))):
        register.notes.append(tr("{file}: the layer {layer} was used.", file=origin.name, layer=chosen))
    return register


def _folders(root: Element, file: str, schema: TableSchema) -> tuple[dict[str, list[Element]], list[str]]:
    """Find the folders that have placemarks, by name, and the names of the candidates to read.

    The candidates are the outermost folders that themselves hold the schema's type of geometry.
    """
    folders: dict[str, list[Element]] = {}
    fitting: dict[str, None] = {}
    inner: set[Element] = set()
    for folder in root.iter():
        if folder.tag not in ("kml", "Document", "Folder") or folder.find(".//Placemark") is None:
            continue
        name = as_text(folder.findtext("name")) or file
        folders.setdefault(name, []).append(folder)
        tags = {part.tag for placemark in folder.findall("Placemark") for part in placemark.iter()}
        if folder not in inner and any(schema.geometry in shape for shape in _SHAPES if shape in tags):
            fitting[name] = None
            inner.update(folder.iter())
    return folders, list(fitting) or [file]


def _attributes(placemark: Element) -> dict[str, str]:
    """Collect a placemark's name and data, and what its description lists in a table or as ``label: value``."""
    description = _TEXT_STYLE.sub("", placemark.findtext("description") or "")
    lines = (_LABELLED.fullmatch(line) for line in _LINE_END.split(description))
    listed = _TWO_CELLS.findall(description) or [line.groups() for line in lines if line]
    pairs = [
        ("name", placemark.findtext("name")),
        *((html.unescape(label), html.unescape(value)) for label, value in listed),
        *((item.get("name"), item.findtext("value")) for item in placemark.iter("Data")),
        *((item.get("name"), item.text) for item in placemark.iter("SimpleData")),
    ]
    return {as_text(label): as_text(value) for label, value in pairs if as_text(label)}


def _geometry(placemark: Element) -> shapely.Geometry | None:
    """Build a placemark's geometry from its shapes of the highest dimension, or return None if it has none.

    A point beside an outline only holds its label. A malformed shape also gives None.
    """
    for tag in reversed(_SHAPES):
        try:
            if shapes := [_shape(part) for part in placemark.iter(tag)]:
                return shapes[0] if len(shapes) == 1 else _SHAPES[tag](shapes)
        except (shapely.errors.ShapelyError, ValueError, IndexError):
            return None
    return None


def _shape(part: Element) -> shapely.Geometry:
    """Convert a KML point, line or polygon to a shape."""
    if part.tag == "Polygon":
        outer, inner = (part.findall(f"{side}BoundaryIs//coordinates") for side in ("outer", "inner"))
        return shapely.Polygon(_positions(outer[0]), [_positions(ring) for ring in inner])
    positions = _positions(part.findall("coordinates")[0])
    return shapely.Point(positions[0]) if part.tag == "Point" else shapely.LineString(positions)


def _positions(coordinates: Element) -> list[tuple[float, float]]:
    """Parse longitudes and latitudes. An altitude is left out, as KML mostly counts it from the ground."""
    tuples = (text.split(",") for text in re.sub(r",\s+", ",", coordinates.text or "").split())
    return [(float(numbers[0]), float(numbers[1])) for numbers in tuples]
