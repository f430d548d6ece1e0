"""Distances from hydrants to buildings, in straight lines or along roads. Everything is in metres."""

import heapq
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...hydraulics.epanet.project import Floats, Indices
from ..crs import Shapes

#: Source indices, target indices and the distance of each pair.
Pairs = tuple[Indices, Indices, Floats]

_SAME_VERTEX_M = 0.01
_LOOSE_END_M = 1.0


class DistanceModel:
    """Straight-line distances from sources, such as hydrants, to targets, such as buildings.

    Both are addressed by index, and ``chosen`` is always an array of source indices. A source or a target
    that is None is infinitely far from everything.
    """

    def __init__(self, sources: Shapes, targets: Shapes) -> None:
        self.sources, self.targets = sources, targets

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.targets)

    def within(self, chosen: Indices, reach_m: float) -> Pairs:
        """Find every pair of a chosen source and a target that are at most ``reach_m`` apart."""
        hits, targets = self._tree.query(self.sources[chosen], "dwithin", reach_m)
        return chosen[hits], targets, shapely.distance(self.sources[chosen[hits]], self.targets[targets])

    def nearest(self, chosen: Indices) -> tuple[Indices, Floats]:
        """Find each target's nearest chosen source, or -1 if it has none, and the distance to it."""
        sources = np.full(len(self.targets), -1)
        distances = np.full(len(self.targets), np.inf)
        (targets, hits), nearest = shapely.STRtree(self.sources[chosen]).query_nearest(
            self.targets, return_distance=True, all_matches=False
        )
        sources[targets], distances[targets] = chosen[hits], nearest
        return sources, distances

    def distances_to(self, target: int) -> Floats:
        """Measure the distance from every source to one target."""
        return np.nan_to_num(shapely.distance(self.sources, self.targets[target]), nan=np.inf)

    def route(self, source: int, target: int) -> shapely.LineString:
        """Draw the shortest route from a source to a target."""
        return shapely.shortest_line(self.sources[source], self.targets[target])


class RoadNetwork:
    """A road network of straight segments, built from centre lines.

    Lines join where they share a vertex, and where one ends within a metre of another. With
    ``join_crossings`` they also join wherever they cross.

    Attributes
    ----------
    xy
        The positions of the vertices.
    ends, segments
        The two vertex indices of each segment, and its shape. ``tree`` is a spatial index of the shapes.
    loose_ends
        The vertices that end a line, and the segments that they touch without sharing a vertex.
    """

    def __init__(self, lines: Shapes, join_crossings: bool = False) -> None:
        parts = shapely.get_parts(shapely.union_all(lines) if join_crossings else lines)
        xy, owner = shapely.get_coordinates(parts, return_index=True)
        _, first, vertex = np.unique(
            np.round(xy / _SAME_VERTEX_M), axis=0, return_index=True, return_inverse=True
        )
        vertex, is_inner = vertex.ravel(), owner[1:] == owner[:-1]
        pairs = np.sort(np.column_stack((vertex[:-1], vertex[1:]))[is_inner], axis=1)
        self.xy: Floats = xy[first]
        self.ends: Indices = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
        self.segments: Shapes = shapely.linestrings(self.xy[self.ends])
        self.tree = shapely.STRtree(self.segments)
        tips = np.unique(vertex[np.append(~is_inner, True) | np.insert(~is_inner, 0, True)])
        hits, near = self.tree.query(shapely.points(self.xy[tips]), "dwithin", _LOOSE_END_M)
        is_apart = (self.ends[near] != tips[hits, None]).all(axis=1)
        self.loose_ends: tuple[Indices, Indices] = tips[hits[is_apart]], near[is_apart]

    def count_bridges(self) -> int:
        """Count the crossings at which the roads do not join."""
        first_segments, second_segments = self.tree.query(self.segments, "crosses")
        joined = {(int(tip), int(segment)) for tip, segment in zip(*self.loose_ends, strict=True)}
        return sum(
            not any((tip, b) in joined for a, b in (pair, pair[::-1]) for tip in self.ends[a].tolist())
            for pair in zip(first_segments.tolist(), second_segments.tolist(), strict=True)
            if pair[0] < pair[1]
        )


class RoadDistanceModel(DistanceModel):
    """Distances along roads, with a straight line to the nearest road at each end.

    The graph's nodes are the roads' vertices, then the feet, and last the sources. A foot is the nearest
    point on a road to a source, a target or a loose end.

    Attributes
    ----------
    xy
        The positions of the vertices and the feet.
    pieces
        The roads cut at every foot, as pairs of node indices.
    """

    def __init__(self, roads: RoadNetwork, sources: Shapes, targets: Shapes) -> None:
        """Snap the sources and the targets to the roads, and build the graph."""
        super().__init__(sources, targets)
        tips, touched = roads.loose_ends
        shapes = np.concatenate((sources, targets, shapely.points(roads.xy[tips])))
        segment = np.full(len(shapes), -1)
        placed, nearest = roads.tree.query_nearest(shapes[: len(shapes) - len(tips)], all_matches=False)
        segment[placed], segment[len(shapes) - len(tips) :] = nearest, touched
        snapped = np.flatnonzero(segment >= 0)
        access_lines = shapely.shortest_line(roads.segments[segment[snapped]], shapes[snapped])
        access_xy = shapely.get_coordinates(access_lines).reshape(-1, 2, 2)
        feet = np.zeros((len(shapes), 2))
        access_m = np.full(len(shapes), np.inf)
        feet[snapped] = access_xy[:, 0]
        access_m[snapped] = np.hypot(*(access_xy[:, 1] - access_xy[:, 0]).T)
        self.xy = np.vstack((roads.xy, feet))
        first_foot, self._first_source = len(roads.xy), len(self.xy)
        self._first_target = first_foot + len(sources)
        self._access_m = access_m[len(sources) : len(sources) + len(targets)]

        count = len(roads.ends)
        nodes = np.concatenate((roads.ends[:, 0], first_foot + snapped, roads.ends[:, 1]))
        owners = np.concatenate((np.arange(count), segment[snapped], np.arange(count)))
        along = np.hypot(*(self.xy[nodes] - roads.xy[roads.ends[owners, 0]]).T)
        order = np.lexsort((along, owners))
        follows = owners[order][1:] == owners[order][:-1]
        self.pieces: Indices = np.column_stack((nodes[order][:-1], nodes[order][1:]))[follows]
        joints = np.column_stack((tips, np.arange(len(self.xy) - len(tips), len(self.xy))))
        road_edges = np.vstack((self.pieces, joints, self.pieces[:, ::-1], joints[:, ::-1]))
        snapped_sources = snapped[snapped < len(sources)]
        lengths = np.concatenate(
            (np.hypot(*(self.xy[road_edges[:, 0]] - self.xy[road_edges[:, 1]]).T), access_m[snapped_sources])
        )
        source_edges = np.column_stack((self._first_source + snapped_sources, first_foot + snapped_sources))
        edges = np.vstack((road_edges, source_edges))
        size = self._first_source + len(sources)
        # A sparse matrix has no edge of length zero.
        self._graph = csr_array((np.maximum(lengths, 1e-12), edges.T.astype(np.int32)), shape=(size, size))

    @cached_property
    def _adjacency(self) -> tuple[list[int], list[int], list[float]]:
        """The graph as plain lists: where each node's edges start, their far nodes and their lengths."""
        return self._graph.indptr.tolist(), self._graph.indices.tolist(), self._graph.data.tolist()

    def within(self, chosen: Indices, reach_m: float) -> Pairs:
        """Find every pair of a chosen source and a target that are at most ``reach_m`` apart by road.

        This has its own Dijkstra search, because SciPy's costs as much as the whole town for each source,
        however short the reach.
        """
        starts, neighbours, lengths = self._adjacency
        access_m = self._access_m.tolist()
        first = self._first_target
        pairs = []
        for source in chosen.tolist():
            seen, queue = set(), [(0.0, self._first_source + source)]
            while queue:
                distance, node = heapq.heappop(queue)
                if node in seen:
                    continue
                seen.add(node)
                if 0 <= node - first < len(access_m) and distance + access_m[node - first] <= reach_m + 1e-6:
                    pairs.append((source, node - first, distance + access_m[node - first]))
                for edge in range(starts[node], starts[node + 1]):
                    if neighbours[edge] not in seen and distance + lengths[edge] <= reach_m + 1e-6:
                        heapq.heappush(queue, (distance + lengths[edge], neighbours[edge]))
        sources, targets, distances = np.array(pairs).reshape(-1, 3).T
        return sources.astype(np.intp), targets.astype(np.intp), distances

    def nearest_by_node(self, chosen: Indices) -> tuple[Indices, Floats]:
        """Find the nearest chosen source of each node of the graph, or -1, and the distance to it."""
        if not len(chosen):
            return np.full(len(self.xy), -1), np.full(len(self.xy), np.inf)
        distances, _, sources = dijkstra(
            self._graph, indices=self._first_source + chosen, min_only=True, return_predecessors=True
        )
        return np.where(np.isfinite(distances), sources - self._first_source, -1), distances

    def nearest(self, chosen: Indices) -> tuple[Indices, Floats]:
        """Find each target's nearest chosen source by road, or -1 if it has none, and the distance to it."""
        targets = slice(self._first_target, self._first_target + len(self.targets))
        sources, distances = self.nearest_by_node(chosen)
        return sources[targets], distances[targets] + self._access_m

    def distances_to(self, target: int) -> Floats:
        """Measure the distance by road from every source to one target."""
        distances = dijkstra(self._graph.T, indices=self._first_target + target)
        return distances[self._first_source :] + self._access_m[target]

    def route(self, source: int, target: int) -> shapely.LineString:
        """Draw the shortest route by road from a source to a target, which it must be able to reach."""
        _, predecessors = dijkstra(self._graph, indices=self._first_source + source, return_predecessors=True)
        nodes = [self._first_target + target]
        while predecessors[nodes[-1]] != self._first_source + source:
            nodes.append(predecessors[nodes[-1]])
        ends = shapely.get_coordinates([self.sources[source], shapely.centroid(self.targets[target])])
        return shapely.LineString([ends[0], *self.xy[nodes[::-1]], ends[1]])


def make_distance_model(roads: RoadNetwork | None, sources: Shapes, targets: Shapes) -> DistanceModel:
    """Make a model of distances along the roads, or of straight lines if there are no roads."""
    return DistanceModel(sources, targets) if roads is None else RoadDistanceModel(roads, sources, targets)
