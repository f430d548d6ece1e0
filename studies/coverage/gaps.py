"""Stretches of main that are more than half the spacing from every hydrant that passes."""

from __future__ import annotations

import numpy as np
import shapely

from ...layers.crs import Shapes
from ...layers.surroundings.distances import RoadDistanceModel, Roads
from ...standards.verdict import PASSING
from .scene import Scene

_SHORTEST_M = 1.0


def spacing_gaps(scene: Scene, spacing_m: float) -> Shapes:
    """Lines in metres, measured along the mains. A main with no building within reach needs no hydrant."""
    review, nothing = scene.review, np.array([], dtype=object)
    mains = review.in_metres("pipes")
    if not len(mains := mains[shapely.length(mains) > 0]):
        return nothing
    roads = Roads(mains)
    passing = review.in_metres("hydrants")[[row["status"] in PASSING for row in review.rows]]
    found, nearest = roads.tree.query_nearest(passing, all_matches=False)
    taps = shapely.get_point(shapely.shortest_line(roads.segments[nearest], passing[found]), 0)
    ways = RoadDistanceModel(roads, taps, nothing)

    spare_m = np.maximum(spacing_m / 2 - ways.spread(np.arange(len(taps)))[1], 0)[ways.pieces]
    start, end = ways.xy[ways.pieces[:, 0]], ways.xy[ways.pieces[:, 1]]
    length_m = np.hypot(*(end - start).T)
    is_gap = length_m - spare_m.sum(axis=1) > 1e-6
    start = start[is_gap]
    end = end[is_gap]
    shares = spare_m[is_gap] / length_m[is_gap, None]
    pieces = shapely.linestrings(
        np.stack((start + (end - start) * shares[:, :1], end - (end - start) * shares[:, 1:]), axis=1)
    )
    built_up = shapely.STRtree(scene.shapes_m).query_nearest(pieces, scene.reach_m + 1e-9, all_matches=False)[
        0
    ]
    if not len(built_up):
        return nothing
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces[built_up])))
    return lines[shapely.length(lines) >= _SHORTEST_M]
