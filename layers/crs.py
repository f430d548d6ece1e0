"""Coordinate systems, and how to measure metres in them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from ..errors import InputError
from ..files import decode, read_input
from ..hydraulics.epanet.project import Floats
from ..language import tr

Shapes = NDArray[np.object_]

WGS84 = pyproj.CRS.from_epsg(4326)


def parse_crs(value: Any, where: str) -> pyproj.CRS:
    """A CRS from an EPSG code, a name, WKT or another library's object."""
    with suppress(pyproj.exceptions.CRSError):
        crs = pyproj.CRS.from_user_input(int(value) if isinstance(value, str) and value.isdigit() else value)
        if crs.is_projected or crs.is_geographic:
            return _as_registered(crs.to_2d())
    raise InputError(
        tr(
            "{where}: “{value}” is not a coordinate system. Give a code such as EPSG:3006.",
            where=where,
            value=str(value)[:60],
        )
    )


def _as_registered(crs: pyproj.CRS) -> pyproj.CRS:
    """A .prj file spells a standard system its own way, which a GIS would show as a custom one."""
    # Esri's dialect has no axis order, which is often all that differs.
    with suppress(pyproj.exceptions.CRSError):
        if code := crs.to_epsg() or pyproj.CRS.from_wkt(crs.to_wkt("WKT1_ESRI")).to_epsg():
            return pyproj.CRS.from_epsg(code)
    return crs


def crs_beside(model: Path | None) -> pyproj.CRS | None:
    """The CRS in a .prj file with the model's name, if there is one."""
    if model is None or not model.with_suffix(".prj").is_file():
        return None
    data, origin = read_input(model.with_suffix(".prj"))
    return parse_crs(decode(data, origin.name).text.strip(), origin.name)


def crs_name(crs: pyproj.CRS) -> str:
    code = crs.to_authority()
    return f"{':'.join(code)} ({crs.name})" if code else crs.name


@lru_cache(maxsize=64)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def reproject_xy(xy: Floats, source: pyproj.CRS | None, target: pyproj.CRS | None) -> Floats:
    """East first, whatever the CRS's own order. Where either CRS is unknown nothing moves."""
    if source is None or target is None or source == target:
        return xy
    return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def reproject(shapes: Shapes, source: pyproj.CRS | None, target: pyproj.CRS | None) -> Shapes:
    return shapely.transform(shapes, lambda xy: reproject_xy(xy, source, target))


def points_at(xy: Floats) -> Shapes:
    """A point for each position, and None for NaN."""
    points = np.array(shapely.points(np.nan_to_num(xy)), dtype=object)
    points[np.isnan(xy[:, 0])] = None
    return points


@dataclass(frozen=True)
class MetricProjection:
    """Turns the model's coordinates into a plane in metres."""

    crs: pyproj.CRS | None
    plane: pyproj.CRS | None
    metres_per_unit: float

    @classmethod
    def on_earth(cls, crs: pyproj.CRS, longitude: float, latitude: float) -> MetricProjection:
        if crs.is_projected:
            scale = pyproj.Proj(crs).get_factors(longitude, latitude).parallel_scale
            if abs(scale - 1) < 0.005:
                return cls(crs, crs, crs.axis_info[0].unit_conversion_factor)
        # Degrees, or a projection such as Web Mercator, which doubles every length in Sweden.
        local = {"proj": "aeqd", "lon_0": longitude, "lat_0": latitude, "datum": "WGS84"}
        return cls(crs, pyproj.CRS.from_dict(local), 1.0)

    @classmethod
    def from_lengths(cls, drawn: Floats, length_m: Floats) -> MetricProjection:
        """For a model without a CRS, whose pipes' lengths give its drawing a scale."""
        usable = drawn > 0
        ratio = float(np.median(length_m[usable] / drawn[usable])) if usable.any() else 1.0
        return cls(None, None, 1.0 if 0.8 < ratio < 1.25 else ratio)

    def xy(self, xy: Floats) -> Floats:
        return reproject_xy(xy, self.crs, self.plane) * self.metres_per_unit

    def back(self, shapes_m: Shapes) -> Shapes:
        """From metres to the model's coordinates."""
        return shapely.transform(
            shapes_m, lambda xy: reproject_xy(xy / self.metres_per_unit, self.plane, self.crs)
        )

    def shapes(self, shapes: Shapes) -> Shapes:
        return shapely.transform(shapes, self.xy)
