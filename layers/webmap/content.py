"""The data that the map's script draws."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...hydraulics.epanet.project import Floats
from ...language import number, tr
from ...standards.standard import Standard
from .. import palette
from ..crs import WGS84, reproject_xy
from ..fields import LABELS, LIMIT_LABELS
from ..styles import area_colours
from ..writing import records

_SCHEMATIC_SIZE = 1000


class _Plotter:
    """Geometry as Leaflet's [y, x] lists: in degrees, or on a plain square for a model without a CRS."""

    def __init__(self, layers: Mapping[str, gpd.GeoDataFrame]) -> None:
        self._crs = layers["hydrants"].crs
        xy = np.vstack(
            [shapely.get_coordinates(layers[name].geometry.array) for name in ("junctions", "tanks")]
        )
        if not len(xy):
            xy = shapely.get_coordinates(layers["hydrants"].geometry.array)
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

    def points(self, frame: gpd.GeoDataFrame) -> list[list[float] | None]:
        return [path[0] if path else None for path in self.paths(frame.geometry)]


def map_content(layers: Mapping[str, gpd.GeoDataFrame], standard: Standard) -> dict[str, Any]:
    plot = _Plotter(layers)
    hydrants, pipes, junctions = layers["hydrants"], layers["pipes"], layers["junctions"]
    # Only what a popup can point at is looked up by id.
    named = {*hydrants["critical_id"].dropna(), *hydrants["bottleneck_pipe_id"].dropna()}
    critical_nodes = junctions[junctions["node_id"].isin(named)]
    pipe_paths = plot.paths(pipes.geometry)
    size_class = np.searchsorted([bore for bore, _ in palette.PIPE_WIDTHS], pipes["bore_mm"], side="right")
    figures = _figures(standard)
    return {
        "schematic": hydrants.crs is None,
        "looks": {
            status: look._asdict() | {"label": tr(look.label)}
            for status, look in palette.STATUS_LOOKS.items()
        },
        "colours": {"outline": palette.OUTLINE, "pipe": palette.PIPE, "highlight": palette.HIGHLIGHT},
        "captions": [tr(LABELS[column]) for column in figures],
        "hydrants": [
            {
                "id": row["hydrant_id"],
                "at": at,
                "status": row["status"],
                "high": bool(row["over_max_pressure"]),
                "share": _share(row),
                "brief": _brief(row, standard),
                "figures": [None if row[column] is None else show(row) for column, show in figures.items()],
                "message": row["message"],
                "node": row["critical_id"] if row["limited_by"] == "system_pressure" else None,
                "pipe": row["critical_id"] if row["limited_by"] == "velocity" else row["bottleneck_pipe_id"],
            }
            for row, at in zip(records(hydrants), plot.points(hydrants), strict=True)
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
            "basemap": tr("Basemap"),
            "noBasemap": tr("No basemap"),
            "noMatch": tr("No hydrant matches."),
            "more": tr("Search to see the rest."),
        },
    }


def _share(row: dict[str, Any]) -> float | None:
    """Available over required flow, by which the list puts the worst first."""
    if row["available_flow_lps"] is None:
        return None
    return math.floor(1000 * row["available_flow_lps"] / max(row["required_flow_lps"], 1e-9)) / 1000


def _found_flow(row: dict[str, Any], column: str, standard: Standard) -> str:
    return standard.flow.against(row[column], row["required_flow_lps"])


def _brief(row: dict[str, Any], standard: Standard) -> str:
    if row["status"] == "not_assessed":
        return ""
    return f"{_found_flow(row, 'available_flow_lps', standard).split()[0]} / {standard.flow(row['required_flow_lps'])}"


def _figures(standard: Standard) -> dict[str, Callable[[dict[str, Any]], str]]:
    flow, pressure = standard.flow, standard.pressure

    def limit(row: dict[str, Any]) -> str:
        elsewhere = row["limited_by"] in ("system_pressure", "velocity")
        return tr(LIMIT_LABELS[row["limited_by"]]) + (f" ({row['critical_id']})" if elsewhere else "")

    return {
        "available_flow_lps": lambda row: _found_flow(row, "available_flow_lps", standard),
        "required_flow_lps": lambda row: f"{flow(row['required_flow_lps'])} ({row['area_type']})",
        "limited_by": limit,
        "hydrant_flow_lps": lambda row: _found_flow(row, "hydrant_flow_lps", standard),
        "static_pressure_m": lambda row: pressure(row["static_pressure_m"]),
        # Below zero the figure only says that the flow cannot be drawn.
        "residual_pressure_m": lambda row: (
            pressure(row["residual_pressure_m"]) if row["residual_pressure_m"] >= 0 else "< 0"
        ),
        "bottleneck_pipe_id": lambda row: (
            f"{row['bottleneck_pipe_id']} ({pressure(row['bottleneck_loss_m'])})"
        ),
        "snap_distance_m": lambda row: f"{number(row['snap_distance_m'])} m",
    }


def _areas(areas: gpd.GeoDataFrame, plot: _Plotter, standard: Standard) -> list[dict[str, Any]]:
    colours = area_colours(standard)
    return [
        {"colour": colours[name], "rings": [ring for ring in plot.paths(shapely.get_rings(polygon)) if ring]}
        for name, shape in zip(areas["area_type"], areas.geometry, strict=True)
        for polygon in shapely.get_parts(shape)
    ]
