"""The stretches of main that are more than half the standard's spacing from every hydrant that passes."""

import numpy as np
import shapely

from ....layers.crs import Shapes
from ....layers.surroundings.distances import RoadDistanceModel, RoadNetwork
from ....standards.verdict import PASSING
from .problem import CoverageProblem

_MIN_GAP_M = 1.0


def find_spacing_gaps(problem: CoverageProblem) -> Shapes:
    """Find the gaps, as lines in metres. A standard without a spacing has none.

    Distances are measured along the mains. A main with no building within reach needs no hydrant.
    """
    review, nothing = problem.review, np.array([], dtype=object)
    if (spacing_m := review.standard.limit("hydrant_spacing")) is None:
        return nothing
    mains = review.in_metres("pipes")
    if not len(mains := mains[shapely.length(mains) > 0]):
        return nothing
    network = RoadNetwork(mains)
    passing = review.in_metres("hydrants")[[row["status"] in PASSING for row in review.rows]]
    hydrants, nearest = network.tree.query_nearest(passing, all_matches=False)
    taps = shapely.get_point(shapely.shortest_line(network.segments[nearest], passing[hydrants]), 0)
    graph = RoadDistanceModel(network, taps, nothing)

    # How far the nearest hydrant's half of the spacing reaches into each piece of main, from either end.
    served_m = np.maximum(spacing_m / 2 - graph.nearest_by_node(np.arange(len(taps)))[1], 0)[graph.pieces]
    start, end = graph.xy[graph.pieces[:, 0]], graph.xy[graph.pieces[:, 1]]
    length_m = np.hypot(*(end - start).T)
    is_gap = length_m - served_m.sum(axis=1) > 1e-6
    start, end, shares = start[is_gap], end[is_gap], served_m[is_gap] / length_m[is_gap, None]
    ends = (start + (end - start) * shares[:, :1], end - (end - start) * shares[:, 1:])
    pieces, buildings = shapely.linestrings(np.stack(ends, axis=1)), shapely.STRtree(problem.shapes_m)
    if not len(built_up := buildings.query_nearest(pieces, problem.reach_m + 1e-9, all_matches=False)[0]):
        return nothing
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces[built_up])))
    return lines[shapely.length(lines) >= _MIN_GAP_M]
