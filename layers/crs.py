"""Coordinate reference systems (CRS): parsing, reprojection, and measuring in metres."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from ..errors import input_error
from ..files import decode, read_input
from ..hydraulics.epanet.project import Floats

Shapes = NDArray[np.object_]

WGS84 = pyproj.CRS.from_epsg(4326)


def parse_crs(value: Any, where: str) -> pyproj.CRS:
    """Parse a CRS from an EPSG code, a name, WKT or another library's object.

    ``where`` names the input in the error for anything else.
    """
    with suppress(pyproj.exceptions.CRSError):
        crs = pyproj.CRS.from_user_input(int(value) if isinstance(value, str) and value.isdigit() else value)
        if crs.is_projected or crs.is_geographic:
            return _as_registered(crs.to_2d())
    raise input_error(
        "{where}: “{value}” is not a coordinate system. Give a code such as EPSG:3006.",
        where=where,
        value=str(value)[:60],
    )


@lru_cache(maxsize=64)
def _as_registered(crs: pyproj.CRS) -> pyproj.CRS:
    """Return the EPSG definition of a CRS, if it has one.

    A .prj file spells a standard system in its own way, which a GIS would show as a custom one.
    """
    # Esri's dialect has no axis order, which is often all that differs.
    with suppress(pyproj.exceptions.CRSError):
        if code := crs.to_epsg() or pyproj.CRS.from_wkt(crs.to_wkt("WKT1_ESRI")).to_epsg():
            return pyproj.CRS.from_epsg(code)
    return crs


def read_prj_beside(model: Path | None) -> pyproj.CRS | None:
    """Read the CRS from the .prj file that has the model's name, or return None if there is no such file."""
    if model is None or not model.with_suffix(".prj").is_file():
        return None
    data, origin = read_input(model.with_suffix(".prj"))
    return parse_crs(decode(data, origin.name).text.strip(), origin.name)


@lru_cache(maxsize=64)
def crs_name(crs: pyproj.CRS) -> str:
    """Name a CRS for people, as in ``EPSG:3006 (SWEREF99 TM)``."""
    code = crs.to_authority()
    return f"{':'.join(code)} ({crs.name})" if code else crs.name


@lru_cache(maxsize=64)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def reproject_xy(xy: Floats, source: pyproj.CRS | None, target: pyproj.CRS | None) -> Floats:
    """Reproject an array of positions, which have the easting first whatever the CRS's own axis order.

    If either CRS is unknown, the positions are returned as they are.
    """
    if source is None or target is None or source == target:
        return xy
    return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def reproject(shapes: Shapes, source: pyproj.CRS | None, target: pyproj.CRS | None) -> Shapes:
    """Reproject an array of shapes. If either CRS is unknown, they stay where they are."""
    return shapely.transform(shapes, lambda xy: reproject_xy(xy, source, target))


def coordinates_of(points: Shapes) -> Floats:
    """Return the X and Y of each point, with NaN for one that is missing or empty."""
    xy = np.full((len(points), 2), np.nan)
    coordinates, indices = shapely.get_coordinates(points, return_index=True)
    xy[indices] = coordinates
    return xy


def points_at(xy: Floats) -> Shapes:
    """Make a point for each position, or None where the position is NaN."""
    points = np.array(shapely.points(np.nan_to_num(xy)), dtype=object)
    points[np.isnan(xy[:, 0])] = None
    return points


@dataclass(frozen=True)
class MetricProjection:
    """A projection from the model's coordinates to a plane in which distances are in metres.

    Attributes
    ----------
    crs
        The model's CRS, or None if it has none.
    plane
        The CRS in which distances are measured. It is the model's own where that is true to scale.
    metres_per_unit
        The length of one unit of that plane.
    """

    crs: pyproj.CRS | None
    plane: pyproj.CRS | None
    metres_per_unit: float

    @classmethod
    def for_location(cls, crs: pyproj.CRS, longitude: float, latitude: float) -> Self:
        """Choose the projection for data in a known CRS that lie around a longitude and latitude."""
        if crs.is_projected:
            scale = pyproj.Proj(crs).get_factors(longitude, latitude).parallel_scale
            if abs(scale - 1) < 0.005:
                return cls(crs, crs, crs.axis_info[0].unit_conversion_factor)
        # Degrees, or a projection such as Web Mercator, which doubles every length in Sweden.
        local = {"proj": "aeqd", "lon_0": longitude, "lat_0": latitude, "datum": "WGS84"}
        return cls(crs, pyproj.CRS.from_dict(local), 1.0)

    @classmethod
    def from_lengths(cls, drawn_length: Floats, length_m: Floats) -> Self:
        """Estimate the scale of a model without a CRS, from its pipes' drawn and stated lengths.

        A scale near 1 is taken to mean that the drawing is in metres.
        """
        usable = drawn_length > 0
        ratio = float(np.median(length_m[usable] / drawn_length[usable])) if usable.any() else 1.0
        return cls(None, None, 1.0 if 0.8 < ratio < 1.25 else ratio)

    def xy(self, xy: Floats) -> Floats:
        """Project positions from the model's coordinates to metres."""
        return reproject_xy(xy, self.crs, self.plane) * self.metres_per_unit

    def to_model(self, shapes_m: Shapes) -> Shapes:
        """Project shapes from metres back to the model's coordinates."""
        return shapely.transform(
            shapes_m, lambda xy: reproject_xy(xy / self.metres_per_unit, self.plane, self.crs)
        )

    def shapes(self, shapes: Shapes) -> Shapes:
        """Project shapes from the model's coordinates to metres."""
        return shapely.transform(shapes, self.xy)
