"""The web map, ``map.html``: a study's results as one file that works offline."""

from .basemap import Basemap, parse_basemap
from .page import write_map
from .view import MapOverlay, MapPoint, MapView

__all__ = ["Basemap", "MapOverlay", "MapPoint", "MapView", "parse_basemap", "write_map"]
