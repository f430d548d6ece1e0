"""Decoding and parsing of XML, without following any link in it."""

import re
from xml.etree import ElementTree  # nosec B405 # See parse_xml.
from xml.parsers import expat

from ...errors import InputError, input_error
from ...files import DecodedText, decode

_CODE_PAGE = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", re.IGNORECASE)
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")


def decode_xml(data: bytes, name: str, encoding: str | None = None) -> DecodedText:
    """Decode XML as any text is, with the code page that it declares, and drop that declaration."""
    declared = _CODE_PAGE.match(data)
    decoded = decode(data, name, encoding or (declared[1].decode() if declared else None))
    return DecodedText(_DECLARATION.sub("", decoded.text), decoded.guessed_encoding)


def parse_xml(text: str, name: str) -> ElementTree.Element:
    """Parse XML into a tree, and refuse it if it is not valid. ``name`` is the file's, for the error."""
    try:
        return ElementTree.fromstring(text)  # nosec B314 # Expat fetches no entity, and limits their growth.
    except ElementTree.ParseError as error:
        raise _invalid(name, error) from error


def check_xml(text: str, name: str) -> None:
    """Refuse XML that is broken or cut short, without building its tree."""
    try:
        expat.ParserCreate().Parse(text, True)
    except expat.ExpatError as error:
        raise _invalid(name, error) from error


def _invalid(name: str, error: Exception) -> InputError:
    return input_error(
        "{file} is not valid XML ({reason}). Export it again from your GIS.", file=name, reason=error
    )
