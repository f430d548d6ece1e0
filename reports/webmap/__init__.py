"""The web map, ``map.html``: a study's results as one file that works offline."""

from .basemap import Basemap, parse_basemap
from .page import write_map
from .view import Overlay, Spot, View

__all__ = ["Basemap", "Overlay", "Spot", "View", "parse_basemap", "write_map"]
