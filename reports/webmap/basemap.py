"""The utility's own basemap: an XYZ or WMS service that the map offers, and contacts only once it is picked."""

import re
from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote, urlsplit

from ...errors import InputError, input_error
from ...language import tr

_TILE_PLACEHOLDERS = (r"\{z\}", r"\{x\}", r"\{-?y\}")
_WMTS_PLACEHOLDERS = {"tilematrix": "z", "tilecol": "x", "tilerow": "y"}


@dataclass(frozen=True)
class Basemap:
    """A tile service's address, and the credit that its owner asks for."""

    address: str
    credit: str = ""


def parse_basemap(address: str | None, credit: str | None, where: str) -> Basemap | None:
    """Check a basemap's address, and return None if there is none.

    ``where`` names the option in messages. ``basemap.js`` applies the same rules to an address that is
    typed into the page.
    """
    if not (address := str(address or "").strip()):
        if credit:
            raise input_error(
                "A credit is given for the basemap, but no {where}. Give that too.", where=where
            )
        return None
    # QGIS stores an address with its braces percent-encoded.
    address = re.sub("%7[BD]", lambda brace: unquote(brace[0]), address, flags=re.IGNORECASE)
    address = re.sub(r"\$?\{(-?\w+)\}", _leaflet_placeholder, address)
    try:
        parts = urlsplit(address)
        is_web_address = parts.scheme in ("http", "https") and bool(parts.hostname)
    except ValueError:
        is_web_address = False
    if is_web_address and parts.username is not None:
        raise input_error(
            "{where}: leave the login out of the address. Everyone who gets the map could read it.",
            where=where,
        )
    is_xyz = all(re.search(pattern, address) for pattern in _TILE_PLACEHOLDERS)
    has_unknown_placeholder = bool(re.search(r"[{}]", re.sub(r"\{([zxsr]|-?y)\}", "", address)))
    is_wms = is_web_address and "layers" in (key.lower() for key, _ in parse_qsl(parts.query))
    if not is_web_address or has_unknown_placeholder or not (is_xyz or is_wms):
        raise InputError(f"{where}: {address_rule()}")
    return Basemap(address, str(credit or "").strip())


def _leaflet_placeholder(placeholder: re.Match[str]) -> str:
    """Spell a placeholder as Leaflet does."""
    name = placeholder[1].lower()
    return "{" + _WMTS_PLACEHOLDERS.get(name, name) + "}"


def address_rule() -> str:
    """Say what an address must look like."""
    return tr(
        "Give a web address with {tile_parts} for XYZ tiles, or with layers=NAME for a WMS.",
        tile_parts="{z}/{x}/{y}",
    )


def basemap_words() -> dict[str, str]:
    """Translate what ``basemap.js`` says."""
    return {
        "basemapAddress": tr("XYZ or WMS address"),
        "addressRule": address_rule(),
        "noTiles": tr(
            "The basemap sent no picture. Check the address and the network. It must offer EPSG:3857."
        ),
        "noBasemap": tr("No basemap"),
    }
