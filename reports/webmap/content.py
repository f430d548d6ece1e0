"""The data that the map's script draws."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...layers import palette
from ...layers.crs import WGS84, reproject_xy
from ...layers.styles import area_colours
from ...standards.standard import Standard
from .basemap import address_rule
from .view import View

_SCHEMATIC_SIZE = 1000


class _Plotter:
    """Geometry as Leaflet's [y, x] lists: in degrees, or on a plain square for a model without a CRS."""

    def __init__(self, layers: Mapping[str, gpd.GeoDataFrame], places: gpd.GeoSeries) -> None:
        self._crs = layers["pipes"].crs
        xy = np.vstack(
            [shapely.get_coordinates(layers[name].geometry.array) for name in ("junctions", "tanks")]
        )
        if not len(xy):
            xy = shapely.get_coordinates(places.array)
        self._corner = xy.min(axis=0) if len(xy) else np.zeros(2)
        self._span = (np.ptp(xy, axis=0).max() if len(xy) else 0) or 1.0

    def _moved(self, xy: Floats) -> Floats:
        if self._crs is None:
            return np.round((xy - self._corner) / self._span * _SCHEMATIC_SIZE, 3)
        return np.round(reproject_xy(xy, self._crs, WGS84), 6)

    def paths(self, shapes: Any) -> list[list[list[float]] | None]:
        """The points of each shape, or None for one that is missing or off the Earth."""
        xy, owner = shapely.get_coordinates(np.asarray(shapes), return_index=True)
        parts = np.split(self._moved(xy)[:, ::-1], np.searchsorted(owner, np.arange(1, len(shapes))))
        return [
            part.tolist() if len(part) and np.isfinite(part).all() else None for part in parts[: len(shapes)]
        ]

    def points(self, frame: gpd.GeoDataFrame | gpd.GeoSeries) -> list[list[float] | None]:
        return [path[0] if path else None for path in self.paths(frame.geometry)]


def map_content(layers: Mapping[str, gpd.GeoDataFrame], view: View, standard: Standard) -> dict[str, Any]:
    pipes, junctions = layers["pipes"], layers["junctions"]
    plot = _Plotter(layers, view.places)
    # Only what a popup can point at is looked up by id.
    named = {name for spot in view.spots for name in (spot.node, spot.pipe)}
    critical_nodes = junctions[junctions["node_id"].isin(named)]
    pipe_paths = plot.paths(pipes.geometry)
    size_class = np.searchsorted([bore for bore, _ in palette.PIPE_WIDTHS], pipes["bore_mm"], side="right")
    return {
        "schematic": pipes.crs is None,
        "looks": {status: look._asdict() | {"label": tr(look.label)} for status, look in view.looks.items()},
        "colours": {"outline": palette.OUTLINE, "pipe": palette.PIPE, "highlight": palette.HIGHLIGHT},
        "captions": view.captions,
        "spots": [
            vars(spot) | {"at": at} for spot, at in zip(view.spots, plot.points(view.places), strict=True)
        ],
        "closedPipes": [
            path for path, is_open in zip(pipe_paths, pipes["is_open"], strict=True) if path and not is_open
        ],
        "markedPipes": [
            {
                "colour": colour,
                "paths": [
                    path for path, marked in zip(pipe_paths, pipes[column], strict=True) if path and marked
                ],
            }
            for _, colour, column in view.marked_pipes
        ],
        "pipes": [
            {
                "width": width,
                "paths": [
                    path for path, own in zip(pipe_paths, size_class, strict=True) if path and own == size
                ],
            }
            for size, (_, width) in enumerate(palette.PIPE_WIDTHS)
        ],
        "overlays": [
            {
                "colour": one.colour,
                "size": one.size,
                "names": one.names,
                "paths": plot.paths(shapely.get_parts(one.shapes.array) if one.names is None else one.shapes),
            }
            for one in view.overlays
        ],
        "namedPipes": [pair for pair in zip(pipes["link_id"], pipe_paths, strict=True) if pair[0] in named],
        "namedNodes": list(zip(critical_nodes["node_id"], plot.points(critical_nodes), strict=True)),
        "facilities": [
            {"at": at, "name": name, "kind": kind}
            for kind, column in (("tanks", "node_id"), ("pumps", "link_id"))
            for name, at in zip(layers[kind][column], plot.points(layers[kind]), strict=True)
            if at
        ],
        "areas": _areas(layers["areas"], plot, standard) if "areas" in layers else [],
        "words": {
            "basemapAddress": tr("XYZ or WMS address"),
            "addressRule": address_rule(),
            "noTiles": tr(
                "The basemap sent no picture. Check the address and the network. It must offer EPSG:3857."
            ),
            "noBasemap": tr("No basemap"),
            "noMatch": tr("Nothing matches."),
            "more": tr("Search to see the rest."),
        },
    }


def _areas(areas: gpd.GeoDataFrame, plot: _Plotter, standard: Standard) -> list[dict[str, Any]]:
    colours = area_colours(standard)
    return [
        {"colour": colours[name], "rings": [ring for ring in plot.paths(shapely.get_rings(polygon)) if ring]}
        for name, shape in zip(areas["area_type"], areas.geometry, strict=True)
        for polygon in shapely.get_parts(shape)
    ]
