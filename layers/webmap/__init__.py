"""``map.html``: the results as one file that works offline."""

from .page import write_map
from .view import Overlay, Spot, View

__all__ = ["Overlay", "Spot", "View", "write_map"]
