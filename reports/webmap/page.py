"""The web map's page, which folium puts together with its scripts, styles and data inside it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import folium
import geopandas as gpd

from ...language import tr
from ...layers.palette import FACILITY, HIGHLIGHT
from ...layers.styles import area_colours
from ...standards.standard import Standard
from ..letterhead import Letterhead
from .basemap import Basemap
from .content import map_content
from .embedding import content_element, page_templates, read_assets, read_leaflet
from .view import MapView


class _Verbatim(folium.Element):
    """Text that folium must not read as a template, since users' ids are in it."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **_: Any) -> str:
        return self._text


class _OfflineMap(folium.Map):
    """A folium map that links to no script or style sheet on the web."""

    default_js: list[tuple[str, str]] = []  # noqa: RUF012 (folium's own attributes)
    default_css: list[tuple[str, str]] = []  # noqa: RUF012
    glyphicons_css = ""


def write_map(
    path: Path,
    layers: Mapping[str, gpd.GeoDataFrame],
    view: MapView,
    record: Mapping[str, Any],
    standard: Standard,
    basemap: Basemap | None,
    letterhead: Letterhead,
) -> None:
    """Write a study's results, drawn over the network's layers, as one HTML file."""
    content = map_content(layers, view, standard) | {"basemap": basemap and asdict(basemap)}
    leaflet_map = _OfflineMap(
        tiles=None,
        crs="Simple" if content["schematic"] else "EPSG3857",
        prefer_canvas=True,
        zoom_snap=0.25,
        font_size="13px",
    )
    page: Any = leaflet_map.get_root()
    templates = page_templates()
    counts = Counter(point.status for point in view.points)
    values = {
        "tr": tr,
        "record": record,
        "view": view,
        "title": letterhead.town or record["inputs"]["network"]["name"],
        "letterhead": letterhead,
        "symbols": view.symbols,
        "counts": counts,
        # The legend shows these tallies, so the panel leaves them out of the summary.
        "tally_lines": {f"{tr(symbol.label)}: {counts[status]}" for status, symbol in view.symbols.items()},
        "marked": [
            (label, colour, int(layers["pipes"][column].sum())) for label, colour, column in view.marked_pipes
        ],
        "area_colours": area_colours(standard) if "areas" in layers else {},
        "highlight": HIGHLIGHT,
        "closed": int((~layers["pipes"]["is_open"]).sum()),
        "over_max": sum(point.over_max_pressure for point in view.points),
        "schematic": content["schematic"],
    }
    title = templates.from_string("<title>HydrantFlow: {{ title }}</title>")
    css = f"{read_leaflet('leaflet.css')}\n{read_assets('map.css')}:root{{--facility:{FACILITY}}}"
    start = f"addEventListener('DOMContentLoaded', () => showResults({leaflet_map.get_name()}));"
    for section, text in (
        (page.header, title.render(values)),
        (page.header, f"<style>{css}</style>"),
        (page.header, f"<script>{read_leaflet('leaflet.js')}</script>"),
        (page.html, templates.get_template("panel.html").render(values)),
        (page.html, content_element(content)),
        (page.script, f"{read_assets('symbols.js', 'basemap.js', 'map.js')}\n{start}"),
    ):
        section.add_child(_Verbatim(text))
    html = page.render().replace("<html>", f'<html lang="{record["language"]}">', 1)
    path.write_text(html, encoding="utf-8")
