"""The fire service's web map: hydrants, streets and addresses in one file for a phone."""

from dataclasses import asdict, dataclass
from pathlib import Path

import geopandas as gpd

from ...language import current, tr
from ...layers.palette import CREW_SYMBOLOGY
from ..letterhead import Letterhead
from .basemap import Basemap
from .crew_content import crew_content
from .embedding import content_element, page_templates, read_assets, read_leaflet

_SCRIPTS = (
    *("symbols.js", "basemap.js"),
    *("crew_places.js", "crew_search.js", "crew_labels.js", "crew_drawing.js", "crew.js"),
)


@dataclass(frozen=True, eq=False)
class CrewMap:
    """What the fire service's map shows. The page holds the columns named here, and no others.

    Attributes
    ----------
    title, subtitle
        The title names the town, and the subtitle gives the date of the figures.
    notes
        How to read the flows. They stand with the legend.
    warnings
        What the reader must see without any tap.
    hydrants
        Points with ``hydrant_id``, ``address``, ``use`` (a key of ``CREW_SYMBOLOGY``), ``flow_lpm`` (a whole
        number, rounded down) and ``remark``. An address, flow, remark or geometry may be missing. Without a CRS
        the map is schematic, and the coordinates are metres.
    streets
        Lines with ``name``, which may be missing, in the hydrants' CRS.
    addresses
        Points with ``address``, in the hydrants' CRS.
    """

    title: str
    subtitle: str
    notes: list[str]
    warnings: list[str]
    hydrants: gpd.GeoDataFrame
    streets: gpd.GeoDataFrame | None
    addresses: gpd.GeoDataFrame | None


def write_crew_map(path: Path, content: CrewMap, letterhead: Letterhead, basemap: Basemap | None) -> None:
    """Write the fire service's map, in the language in force, as one HTML file that works offline."""
    data = crew_content(content.hydrants, content.streets, content.addresses)
    template = page_templates().get_template("crew.html")
    page = template.render(
        tr=tr,
        language=current(),
        content=content,
        letterhead=letterhead,
        symbols=CREW_SYMBOLOGY,
        schematic=data["schematic"],
        styles=f"{read_leaflet('leaflet.css')}\n{read_assets('crew.css')}",
        data=content_element(data | {"basemap": basemap and asdict(basemap)}),
        leaflet=read_leaflet("leaflet.js"),
        scripts=read_assets(*_SCRIPTS),
    )
    path.write_text(page, encoding="utf-8")
