"""A model's nodes and links as geometry."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError
from ..hydraulics.epanet.project import Floats, Indices
from ..hydraulics.geometry import NetworkGeometry, read_drawing
from ..hydraulics.model import Model
from ..hydraulics.network import Network
from ..language import tr
from .crs import WGS84, MetricProjection, Shapes, crs_beside, crs_name, parse_crs, points_at, reproject_xy

_DEGREES_OF_GRACE = 8  # towns use a national zone well outside its official area


@dataclass(frozen=True, eq=False)
class NetworkMap:
    """``points`` and ``lines`` follow the network's order, with None where coordinates are missing."""

    name: str
    network: Network
    drawing: NetworkGeometry
    crs: pyproj.CRS | None
    projection: MetricProjection
    points: Shapes
    lines: Shapes
    notes: tuple[str, ...]

    @cached_property
    def midpoints(self) -> Shapes:
        return shapely.line_interpolate_point(self.lines, 0.5, normalized=True)

    @cached_property
    def mains(self) -> Indices:
        """The pipes that are drawn."""
        return np.flatnonzero(self.network.is_pipe & ~shapely.is_missing(self.lines))

    @cached_property
    def mains_m(self) -> shapely.STRtree:
        """The same pipes, in metres."""
        return shapely.STRtree(self.projection.shapes(self.lines[self.mains]))

    def distances_m(self, xy: Floats) -> Floats:
        """From each point, in the model's coordinates, to the nearest main."""
        in_metres = self.projection.xy(xy)
        usable = np.flatnonzero(np.isfinite(in_metres).all(axis=1))
        distances = np.full(len(xy), np.inf)
        if len(usable):
            points = shapely.points(in_metres[usable])
            (found, _), nearest = self.mains_m.query_nearest(points, return_distance=True, all_matches=False)
            distances[usable[found]] = nearest
        return distances


def map_network(model: Model, crs: Any) -> NetworkMap:
    """Draw the model. Its CRS is the given one, or that of a .prj file beside it, or unknown."""
    name = model.origin.name
    network = model.network
    drawing = read_drawing(model)
    known = (
        crs_beside(model.origin.path) if crs is None else parse_crs(crs, tr("The model's coordinate system"))
    )
    placed = ~np.isnan(drawing.node_xy[:, 0])
    lines = np.full(len(network.link_ids), None)
    xy = drawing.node_xy.tolist()
    for link in np.flatnonzero(placed[network.ends].all(axis=1)).tolist():
        start, end = network.ends[link]
        lines[link] = shapely.LineString([xy[start], *drawing.vertices[link], xy[end]])

    notes = []
    missing = int((~placed & network.own_nodes).sum())
    if not placed.any():
        notes.append(tr("{file} has no coordinates, so the results are a table without a map.", file=name))
    elif missing:
        notes.append(
            tr("Nodes without coordinates in {file}, left off the map: {count}.", file=name, count=missing)
        )
    if known is not None and placed.any():
        longitude, latitude = reproject_xy(np.nanmedian(drawing.node_xy, axis=0)[None], known, WGS84)[0]
        _check_on_earth(name, known, longitude, latitude, drawing.node_xy[placed][0])
        projection = MetricProjection.on_earth(known, longitude, latitude)
    else:
        projection = MetricProjection.from_lengths(
            np.where(network.is_pipe, np.nan_to_num(shapely.length(lines)), 0), network.length_m
        )
        if placed.any():
            notes.append(
                tr(
                    "{file} has no coordinate system, so the map is schematic. Set one (--crs) to place it.",
                    file=name,
                )
            )
    return NetworkMap(
        name, network, drawing, known, projection, points_at(drawing.node_xy), lines, tuple(notes)
    )


def _check_on_earth(name: str, crs: pyproj.CRS, longitude: float, latitude: float, example: Floats) -> None:
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    if east < west:
        west, east = -180, 180
    if west - _DEGREES_OF_GRACE <= longitude <= east + _DEGREES_OF_GRACE and max(
        south - _DEGREES_OF_GRACE, -90
    ) <= latitude <= min(north + _DEGREES_OF_GRACE, 90):
        return
    raise InputError(
        tr(
            "The coordinates in {file}, such as {example}, lie outside {crs}. Check the coordinate system "
            "and that the easting comes first, or leave the coordinate system out for a schematic map.",
            file=name,
            example=f"{example[0]:.10g} {example[1]:.10g}",
            crs=crs_name(crs),
        )
    )
