"""What keeps GDAL's reader of GML from writing files, fetching schemas and changing ids."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pyogrio

from ...errors import InputError
from ...files import read_input
from ...language import tr

_SETTINGS = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",  # its name before GDAL 3.10
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # or the id 007 would become 7
}
_SCHEMA = "{http://www.w3.org/2001/XMLSchema}"


@contextmanager
def private_copy(path: Path) -> Iterator[Path]:
    """Give a copy of a GML file to read, without its schema, which could include others from anywhere."""
    with tempfile.TemporaryDirectory() as folder:
        # GDAL's own registry names schemas on the network for some national formats.
        registry = Path(folder, "registry.xml")
        registry.write_text("<gml_registry/>", encoding="utf-8")
        settings = _SETTINGS | {"GML_REGISTRY": str(registry)}
        before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield Path(shutil.copyfile(path, Path(folder, "layer.gml")))
        finally:
            pyogrio.set_gdal_config_options(before)


def decimal_fields(schema: Path) -> set[str]:
    """Find the fields that an .xsd file declares as decimal numbers."""
    data, origin = read_input(schema)
    return {
        element.get("name", "")
        for element in parse_xml(data, origin.name).iter(f"{_SCHEMA}element")
        for declared in (element, *element.findall(f"{_SCHEMA}simpleType/{_SCHEMA}restriction"))
        if declared.get("type", declared.get("base", "")).rpartition(":")[2] in ("decimal", "double", "float")
    }


def parse_xml(data: bytes | str, name: str) -> ElementTree.Element:
    """Parse XML, following no link in it."""
    try:
        return ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(
            tr("{file} is not valid XML ({reason}). Export it again from your GIS.", file=name, reason=error)
        ) from error
