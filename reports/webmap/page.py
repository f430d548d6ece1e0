"""Put the page together with folium, with everything that it needs inside it."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import folium
import geopandas as gpd
import jinja2
from xstatic.pkg import leaflet

from ...language import tr
from ...layers.palette import FACILITY, HIGHLIGHT
from ...layers.styles import area_colours
from ...standards.standard import Standard
from .basemap import Basemap
from .content import map_content
from .view import View

_HERE = Path(__file__).parent


class _Verbatim(folium.Element):
    """Text that folium must not read as a template, since users' ids are in it."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **_: Any) -> str:
        return self._text


class _OfflineMap(folium.Map):
    default_js: list[tuple[str, str]] = []  # noqa: RUF012 (folium's own attributes)
    default_css: list[tuple[str, str]] = []  # noqa: RUF012
    glyphicons_css = ""


def write_map(
    path: Path,
    layers: Mapping[str, gpd.GeoDataFrame],
    view: View,
    record: Mapping[str, Any],
    standard: Standard,
    basemap: Basemap | None,
) -> None:
    """Write a view over the network's layers."""
    content = map_content(layers, view, standard) | {"basemap": basemap and asdict(basemap)}
    chart = _OfflineMap(
        tiles=None,
        crs="Simple" if content["schematic"] else "EPSG3857",
        prefer_canvas=True,
        zoom_snap=0.25,
        font_size="13px",
    )
    page: Any = chart.get_root()
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(_HERE), autoescape=True)
    counts = Counter(spot.status for spot in view.spots)
    values = {
        "tr": tr,
        "record": record,
        "view": view,
        "counts": counts,
        "counted": {f"{tr(look.label)}: {counts[status]}" for status, look in view.looks.items()},
        "marked": [
            (label, colour, int(layers["pipes"][column].sum())) for label, colour, column in view.marked_pipes
        ],
        "area_colours": area_colours(standard) if "areas" in layers else {},
        "highlight": HIGHLIGHT,
        "closed": int((~layers["pipes"]["is_open"]).sum()),
        "over_max": sum(spot.high for spot in view.spots),
        "schematic": content["schematic"],
    }
    # Inside a script element only "<" can end the data early.
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace(
        "<", "\\u003c"
    )
    for part, text in (
        (
            page.header,
            templates.from_string("<title>HydrantFlow: {{ record.inputs.network.name }}</title>").render(
                values
            ),
        ),
        (
            page.header,
            f"<style>{_leaflet('leaflet.css')}\n{_own('map.css')}:root{{--facility:{FACILITY}}}</style>",
        ),
        (page.header, f"<script>{_leaflet('leaflet.js')}</script>"),
        (page.html, templates.get_template("panel.html").render(values)),
        (page.html, f'<script type="application/json" id="content">{data}</script>'),
        (
            page.script,
            f"{_own('basemap.js')}\n{_own('map.js')}\n"
            f"addEventListener('DOMContentLoaded', () => showResults({chart.get_name()}));",
        ),
    ):
        part.add_child(_Verbatim(text))
    path.write_text(
        page.render().replace("<html>", f'<html lang="{record["language"]}">', 1), encoding="utf-8"
    )


def _own(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    """Leaflet's file, without its references to images and source maps, which the page does not carry."""
    text = Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")
    return re.sub(r"url\(images/[^)]*\)", "none", text).partition("//# sourceMappingURL")[0]
