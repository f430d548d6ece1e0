"""``map.html``: the results as one file that works offline."""

from .page import write_map
from .view import Spot, View

__all__ = ["Spot", "View", "write_map"]
