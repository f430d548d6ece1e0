"""The data that the map's script draws."""

from collections.abc import Iterable, Mapping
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
from .basemap import basemap_words
from .view import MapOverlay, MapPoint, MapView

_SCHEMATIC_SIZE = 1000


class _LeafletPlotter:
    """A converter from geometry to Leaflet's [y, x] lists.

    They are in degrees, or for a model without a CRS on a plain square that the network fills.
    """

    def __init__(self, layers: Mapping[str, gpd.GeoDataFrame], locations: gpd.GeoSeries) -> None:
        self._crs = layers["pipes"].crs
        nodes = [layers[name].geometry.array for name in ("junctions", "tanks")]
        xy = np.vstack([shapely.get_coordinates(points) for points in nodes])
        if not len(xy):
            xy = shapely.get_coordinates(locations.array)
        self._corner = xy.min(axis=0) if len(xy) else np.zeros(2)
        self._span = (np.ptp(xy, axis=0).max() if len(xy) else 0) or 1.0

    def _to_map(self, xy: Floats) -> Floats:
        if self._crs is None:
            return np.round((xy - self._corner) / self._span * _SCHEMATIC_SIZE, 3)
        return np.round(reproject_xy(xy, self._crs, WGS84), 6)

    def paths(self, shapes: Any) -> list[list[list[float]] | None]:
        """List the points of each shape, or None for one that is missing or off the Earth."""
        xy, shape_index = shapely.get_coordinates(np.asarray(shapes), return_index=True)
        parts = np.split(self._to_map(xy)[:, ::-1], np.searchsorted(shape_index, np.arange(1, len(shapes))))
        return [
            part.tolist() if len(part) and np.isfinite(part).all() else None for part in parts[: len(shapes)]
        ]

    def points(self, frame: gpd.GeoDataFrame | gpd.GeoSeries) -> list[list[float] | None]:
        """List the position of each point, or None for one that is missing or off the Earth."""
        return [path[0] if path else None for path in self.paths(frame.geometry)]


def map_content(layers: Mapping[str, gpd.GeoDataFrame], view: MapView, standard: Standard) -> dict[str, Any]:
    """Gather everything that ``map.js`` draws and says, ready to be written as JSON."""
    pipes, junctions = layers["pipes"], layers["junctions"]
    plotter = _LeafletPlotter(layers, view.locations)
    # Only what a popup can point at is looked up by id.
    popup_ids = {name for point in view.points for name in (point.node, point.pipe)}
    critical_nodes = junctions[junctions["node_id"].isin(popup_ids)]
    pipe_paths = plotter.paths(pipes.geometry)
    size_class = np.searchsorted([bore for bore, _ in palette.PIPE_WIDTHS], pipes["bore_mm"], side="right")

    def paths_where(mask: Iterable[bool]) -> list[list[list[float]]]:
        return [path for path, is_selected in zip(pipe_paths, mask, strict=True) if path and is_selected]

    return {
        "schematic": pipes.crs is None,
        "symbology": {
            status: symbol._asdict() | {"label": tr(symbol.label)} for status, symbol in view.symbols.items()
        },
        "colours": {"outline": palette.OUTLINE, "pipe": palette.PIPE, "highlight": palette.HIGHLIGHT},
        "captions": view.captions,
        "features": list(map(_point_data, view.points, plotter.points(view.locations))),
        "addresses": list(view.addresses),
        "closedPipes": paths_where(~pipes["is_open"]),
        "markedPipes": [
            {"colour": colour, "paths": paths_where(pipes[column])} for _, colour, column in view.marked_pipes
        ],
        "pipes": [
            {"width": width, "paths": paths_where(size_class == size)}
            for size, (_, width) in enumerate(palette.PIPE_WIDTHS)
        ],
        "overlays": [_overlay_data(overlay, plotter) for overlay in view.overlays],
        "namedPipes": [
            pair for pair in zip(pipes["link_id"], pipe_paths, strict=True) if pair[0] in popup_ids
        ],
        "namedNodes": list(zip(critical_nodes["node_id"], plotter.points(critical_nodes), strict=True)),
        "facilities": [
            {"at": at, "name": name, "kind": kind}
            for kind, column in (("tanks", "node_id"), ("pumps", "link_id"))
            for name, at in zip(layers[kind][column], plotter.points(layers[kind]), strict=True)
            if at
        ],
        "areas": _areas(layers["areas"], plotter, standard) if "areas" in layers else [],
        "words": {
            **basemap_words(),
            "noMatch": tr("Nothing matches."),
            "more": tr("Search to see the rest."),
        },
    }


def _point_data(point: MapPoint, position: list[float] | None) -> dict[str, Any]:
    """Give a point under the keys that ``map.js`` reads."""
    listed = {"id": point.id, "status": point.status, "rank": point.rank, "listText": point.list_text}
    popup = {"message": point.message, "figures": point.figures}
    on_map = {"high": point.over_max_pressure, "node": point.node, "pipe": point.pipe, "at": position}
    return listed | popup | on_map


def _overlay_data(overlay: MapOverlay, plotter: _LeafletPlotter) -> dict[str, Any]:
    """Give an overlay under the keys that ``map.js`` reads, with each part of a line as a path of its own."""
    shapes = shapely.get_parts(overlay.shapes.array) if overlay.names is None else overlay.shapes
    paths = plotter.paths(shapes)
    return {"colour": overlay.colour, "size": overlay.size, "names": overlay.names, "paths": paths}


def _areas(areas: gpd.GeoDataFrame, plotter: _LeafletPlotter, standard: Standard) -> list[dict[str, Any]]:
    """List the rings of each polygon of the areas, with the colour of its area type."""
    colours = area_colours(standard)
    return [
        {
            "colour": colours[name],
            "rings": [ring for ring in plotter.paths(shapely.get_rings(polygon)) if ring],
        }
        for name, shape in zip(areas["area_type"], areas.geometry, strict=True)
        for polygon in shapely.get_parts(shape)
    ]
