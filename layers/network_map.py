"""A model's nodes and links as GIS geometry, in its coordinate system."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import input_error
from ..hydraulics.epanet.project import Floats, Indices
from ..hydraulics.geometry import NetworkGeometry, read_geometry
from ..hydraulics.model import Model
from ..hydraulics.network import Network
from ..language import ntr, tr
from .crs import (
    WGS84,
    MetricProjection,
    Shapes,
    crs_name,
    parse_crs,
    points_at,
    read_prj_beside,
    reproject_xy,
)

_MARGIN_DEGREES = 8  # towns use a national zone well outside its official area


@dataclass(frozen=True, eq=False)
class NetworkMap:
    """A network laid out on the map.

    Attributes
    ----------
    name
        The name of the model's file, for messages.
    geometry
        The coordinates, vertices and tags that the model gives.
    points, lines
        The shapes of the nodes and links, in the network's order, with None where coordinates are missing.
    notes
        Warnings about missing coordinates or a missing CRS.
    """

    name: str
    network: Network
    geometry: NetworkGeometry
    crs: pyproj.CRS | None
    projection: MetricProjection
    points: Shapes
    lines: Shapes
    notes: tuple[str, ...]

    @cached_property
    def midpoints(self) -> Shapes:
        """The point halfway along each link."""
        return shapely.line_interpolate_point(self.lines, 0.5, normalized=True)

    @cached_property
    def mains(self) -> Indices:
        """The link indices of the pipes that have coordinates."""
        return np.flatnonzero(self.network.is_pipe & ~shapely.is_missing(self.lines))

    @cached_property
    def mains_m(self) -> shapely.STRtree:
        """A spatial index of those pipes in metres, in the order of ``mains``."""
        return shapely.STRtree(self.projection.shapes(self.lines[self.mains]))

    def distances_m(self, xy: Floats) -> Floats:
        """Measure the distance to the nearest main from each position, given in the model's coordinates.

        The distance is infinite where there is no position.
        """
        in_metres = self.projection.xy(xy)
        usable = np.flatnonzero(np.isfinite(in_metres).all(axis=1))
        distances = np.full(len(xy), np.inf)
        if len(usable):
            points = shapely.points(in_metres[usable])
            (hits, _), nearest = self.mains_m.query_nearest(points, return_distance=True, all_matches=False)
            distances[usable[hits]] = nearest
        return distances


def map_network(model: Model, crs: Any) -> NetworkMap:
    """Lay a model out on the map.

    Its CRS is ``crs``, or else that of a .prj file beside it, or else unknown.
    """
    name = model.origin.name
    network = model.network
    geometry = read_geometry(model)
    where = tr("The model's coordinate system")
    model_crs = read_prj_beside(model.origin.path) if crs is None else parse_crs(crs, where)
    has_xy = ~np.isnan(geometry.node_xy[:, 0])
    lines = np.full(len(network.link_ids), None)
    xy = geometry.node_xy.tolist()
    for link in np.flatnonzero(has_xy[network.ends].all(axis=1)).tolist():
        start, end = network.ends[link]
        lines[link] = shapely.LineString([xy[start], *geometry.vertices[link], xy[end]])

    notes = []
    missing = int((~has_xy & network.own_nodes).sum())
    if not has_xy.any():
        notes.append(tr("{file} has no coordinates, so the results are a table without a map.", file=name))
    elif missing:
        notes.append(
            ntr(
                "{count} node in {file} has no coordinates, and is left off the map.",
                "{count} nodes in {file} have no coordinates, and are left off the map.",
                missing,
                file=name,
            )
        )
    if model_crs is not None and has_xy.any():
        longitude, latitude = reproject_xy(np.nanmedian(geometry.node_xy, axis=0)[None], model_crs, WGS84)[0]
        _check_area_of_use(name, model_crs, longitude, latitude, geometry.node_xy[has_xy][0])
        projection = MetricProjection.for_location(model_crs, longitude, latitude)
    else:
        drawn_length = np.where(network.is_pipe, np.nan_to_num(shapely.length(lines)), 0)
        projection = MetricProjection.from_lengths(drawn_length, network.length_m)
        if has_xy.any():
            notes.append(
                tr(
                    "{file} has no coordinate system, so the map is schematic. Set one (--crs) to place it.",
                    file=name,
                )
            )
    points = points_at(geometry.node_xy)
    return NetworkMap(name, network, geometry, model_crs, projection, points, lines, tuple(notes))


def _check_area_of_use(
    name: str, crs: pyproj.CRS, longitude: float, latitude: float, example: Floats
) -> None:
    """Refuse a model that lies far outside the area that its CRS is made for."""
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    if east < west:
        west, east = -180, 180
    south, north = max(south - _MARGIN_DEGREES, -90), min(north + _MARGIN_DEGREES, 90)
    if west - _MARGIN_DEGREES <= longitude <= east + _MARGIN_DEGREES and south <= latitude <= north:
        return
    raise input_error(
        "The coordinates in {file}, such as {example}, lie outside {crs}. Check the coordinate system "
        "and that the easting comes first, or leave the coordinate system out for a schematic map.",
        file=name,
        example=f"{example[0]:.10g} {example[1]:.10g}",
        crs=crs_name(crs),
    )
