"""Safeguards that keep GDAL's GML reader from writing files, fetching schemas and changing ids."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from ...files import read_input
from ...scratch import temporary_folder
from .datasets import read_first_bytes
from .xml_files import check_xml, decode_xml, parse_xml

_SETTINGS = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",  # its name before GDAL 3.10
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # or the id 007 would become 7
}
_SCHEMA = "{http://www.w3.org/2001/XMLSchema}"


@contextmanager
def private_copy(path: Path, name: str, encoding: str | None) -> Iterator[Path]:
    """Yield a temporary copy of a GML file, with GDAL set up to read it safely.

    The copy lacks the file's schema, which could include other schemas from anywhere.
    """
    text = decode_xml(path.read_bytes(), name, encoding).text
    check_xml(text, name)  # GDAL would keep the features before a fault, and drop the rest
    with temporary_folder() as folder:
        copy = Path(folder, "layer.gml")
        copy.write_text(f'<?xml version="1.0" encoding="UTF-8"?>{text}', encoding="utf-8")
        read_first_bytes(copy, name)
        # GDAL's own registry names schemas on the network for some national formats.
        registry = Path(folder, "registry.xml")
        registry.write_text("<gml_registry/>", encoding="utf-8")
        settings = _SETTINGS | {"GML_REGISTRY": str(registry)}
        before = {key: pyogrio.get_gdal_config_option(key) for key in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield copy
        finally:
            pyogrio.set_gdal_config_options(before)


def decimal_fields(schema: Path) -> set[str]:
    """Find the fields that an .xsd file declares as decimal numbers."""
    data, origin = read_input(schema)
    return {
        element.get("name", "")
        for element in parse_xml(decode_xml(data, origin.name).text, origin.name).iter(f"{_SCHEMA}element")
        for declared in (element, *element.findall(f"{_SCHEMA}simpleType/{_SCHEMA}restriction"))
        if declared.get("type", declared.get("base", "")).rpartition(":")[2] in ("decimal", "double", "float")
    }
