"""The ground profile along a route, from a terrain model, from the route's own heights or from a table."""

import hashlib
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from ...errors import InputError, input_error
from ...files import InputOrigin
from ...hydraulics.epanet.project import Floats
from ...hydraulics.supply.relay import GroundProfile
from ...language import tr
from ...units import LENGTH, format_metres
from ..crs import WGS84, MetricProjection, reproject_xy
from ..registers.columns import Column
from ..registers.reader import TableSource, read_register
from ..registers.register import Register, TableSchema

# The driver is always named, since other formats can point GDAL to further files or to a server.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid"}
_STEP_M, _MAX_SAMPLES = 2.0, 20_000
_MIN_HEIGHT_M, _MAX_HEIGHT_M = -450, 9000
_DISTANCE = Column("distance chainage station avstånd längdmätning", LENGTH)
_HEIGHT = Column("height elevation ground_level level z höjd markhöjd nivå", LENGTH)


def stations_along(line_m: shapely.LineString) -> tuple[Floats, Floats]:
    """Sample a line every few metres, and return the distances along it and the positions."""
    distances = np.linspace(0, line_m.length, min(int(line_m.length / _STEP_M), _MAX_SAMPLES) + 2)
    return distances, shapely.get_coordinates(shapely.line_interpolate_point(line_m, distances))


class Terrain:
    """A terrain model in a GeoTIFF or an ASCII grid.

    Only the cells under a route are read, so the file may be of any size.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        """Check that the file exists, and take its checksum for the record of the run."""
        self._path = Path(path).absolute()
        if not self._path.is_file():
            raise input_error("{file}: there is no such file. Check the path.", file=path)
        with self._path.open("rb") as stream:
            checksum = hashlib.file_digest(stream, "sha256").hexdigest()
            self.origin = InputOrigin(self._path.name, self._path, checksum)

    def profile(self, line_m: shapely.LineString, projection: MetricProjection) -> GroundProfile:
        """Sample the ground along a line in metres, and refuse a line that leaves the terrain model's data."""
        import rasterio

        distances, xy_m = stations_along(line_m)
        xy = shapely.get_coordinates(projection.to_model(shapely.points(xy_m)))
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                rasterio.open(self._path, driver=_DRIVERS.get(self._path.suffix.lower(), "GTiff")) as raster,
            ):
                raster_crs = raster.crs and pyproj.CRS(raster.crs.to_wkt()).to_2d()
                xy = np.nan_to_num(reproject_xy(xy, projection.crs, raster_crs), posinf=1e9)
                samples = raster.sample(xy.tolist(), 1, masked=True)
                cells = [float(np.ma.filled(cell.astype(float), np.nan)[0]) for cell in samples]
                heights = np.array(cells) * raster.scales[0] + raster.offsets[0]
                column, row = ~raster.transform * tuple(xy.T)
                heights[(column < 0) | (row < 0) | (column >= raster.width) | (row >= raster.height)] = np.nan
        except rasterio.errors.RasterioError as error:
            raise input_error(
                "{file} cannot be read as a terrain model. Save it as GeoTIFF or ASCII grid.",
                file=self.origin.name,
            ) from error
        if len(unknown := np.flatnonzero(~((heights > _MIN_HEIGHT_M) & (heights < _MAX_HEIGHT_M)))):
            raise input_error(
                "{file} has no height {distance} along the route. Check that it covers the route, and the "
                "coordinate systems of both.",
                file=self.origin.name,
                distance=format_metres(distances[unknown[0]]),
            )
        return GroundProfile(distances, heights)


@dataclass(frozen=True, eq=False)
class HoseRoute:
    """The route of a hose, from the water to the fire.

    Attributes
    ----------
    line_m
        The route in metres, or None if it came as a table of distances and heights.
    profile
        The ground along it, or None for a line without heights of its own.
    """

    origin: InputOrigin
    projection: MetricProjection
    line_m: shapely.LineString | None
    profile: GroundProfile | None
    notes: list[str]


def read_route(source: TableSource, **read_options: Any) -> HoseRoute:
    """Read a route from one unbroken line, or from a table of distances and heights.

    ``read_options`` go to :func:`read_register`.
    """
    schema = TableSchema("Line", ("route", "rutt"), (_DISTANCE, _HEIGHT))
    register = read_register(source, schema, **read_options)
    name = register.origin.name
    shapes = [shape for shape in register.geometry or () if shape]
    projection = MetricProjection(None, None, 1.0)
    if not shapes:
        return HoseRoute(register.origin, projection, None, _profile_from_table(register), register.notes)
    lines = shapely.get_parts(shapes)
    are_lines = (shapely.get_dimensions(lines) == 1).all()
    line = shapely.line_merge(shapely.multilinestrings(lines), directed=True) if are_lines else None
    if line is None or line.geom_type != "LineString":
        raise input_error("{file} must hold one unbroken line, drawn from the water to the fire.", file=name)
    xyz = shapely.get_coordinates(line, include_z=True)
    notes = list(register.notes)
    if register.crs:
        longitude, latitude = reproject_xy(xyz[:1, :2], register.crs, WGS84)[0]
        projection = MetricProjection.for_location(register.crs, longitude, latitude)
    else:
        notes.append(tr("{file} has no coordinate system, and is taken to be in metres.", file=name))
    xy_m = projection.xy(xyz[:, :2])
    distances = np.concatenate(([0], np.cumsum(np.hypot(*np.diff(xy_m, axis=0).T))))
    has_heights = np.isfinite(xyz[:, 2]).all() and xyz[:, 2].any()
    profile = GroundProfile(distances, xyz[:, 2]) if has_heights else None
    return HoseRoute(register.origin, projection, shapely.LineString(xy_m), profile, notes)


def _profile_from_table(register: Register) -> GroundProfile:
    """Read a ground profile from a table of heights at rising distances, counted from its first row."""
    columns = [register.numbers(register.find(column), column) for column in (_DISTANCE, _HEIGHT)]
    if register.problems:
        raise InputError(next(iter(register.problems.values())))
    distances, heights = np.array(columns, dtype=float)
    is_wrong = np.isnan(distances + heights) | (np.diff(distances, prepend=-np.inf) <= 0)
    if is_wrong.any() or len(distances) < 2:
        raise input_error(
            "{file}, row {row}: a route needs a line, or two rows or more with distance_m and height_m, "
            "the distances rising.",
            **register.locate(int(is_wrong.argmax())),
        )
    return GroundProfile(distances - distances[0], heights)
