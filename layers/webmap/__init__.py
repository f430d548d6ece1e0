"""``map.html``: the results as one file that works offline."""

from .page import write_map

__all__ = ["write_map"]
