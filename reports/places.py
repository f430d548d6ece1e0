"""A place as a reader outside the utility can find it: by its coordinates, and never by a model's ids."""

import math
from collections.abc import Sequence

import pyproj

from ..language import number, tr


def coordinates_text(xy: Sequence[float], crs: pyproj.CRS | None) -> str:
    """Write a position to about a metre, north first, or return an empty text if it is not known."""
    x, y = xy
    if not (math.isfinite(x) and math.isfinite(y)):
        return ""
    if crs is None:
        return f"X {number(x, 0)}, Y {number(y, 0)}"
    if crs.is_geographic:
        return f"{number(abs(y), 5)}° {'N' if y >= 0 else 'S'}, {number(abs(x), 5)}° {'E' if x >= 0 else 'W'}"
    return f"N {number(y, 0)}, E {number(x, 0)}"


def position_text(xy: Sequence[float], crs: pyproj.CRS | None) -> str:
    """Write a position with its coordinate system, as in ``N 6341977, E 487760 (SWEREF99 TM)``."""
    coordinates = coordinates_text(xy, crs)
    return coordinates and f"{coordinates} ({crs.name if crs else tr('local coordinates')})"
