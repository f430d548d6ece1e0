"""The web map, ``map.html``: a study's results as one file that works offline."""

from .basemap import Basemap, parse_basemap
from .crew_map import CrewMap, write_crew_map
from .page import write_map
from .view import MapOverlay, MapPoint, MapView

__all__ = [
    "Basemap",
    "CrewMap",
    "MapOverlay",
    "MapPoint",
    "MapView",
    "parse_basemap",
    "write_crew_map",
    "write_map",
]
