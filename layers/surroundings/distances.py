"""How far it is from hydrants to buildings, in straight lines or along roads. Everything is in metres."""

from __future__ import annotations

import heapq
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...hydraulics.epanet.project import Floats, Indices
from ..crs import Shapes

#: Sources, targets and the distances between them.
Pairs = tuple[Indices, Indices, Floats]

_SAME_VERTEX_M = 0.01
_LOOSE_END_M = 1.0


class DistanceModel:
    """Straight lines. A source or a target that is None is infinitely far from everything."""

    def __init__(self, sources: Shapes, targets: Shapes) -> None:
        self.sources, self.targets = sources, targets

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.targets)

    def within(self, chosen: Indices, reach_m: float) -> Pairs:
        """Every pair of a chosen source and a target that are no farther apart."""
        found, targets = self._tree.query(self.sources[chosen], "dwithin", reach_m)
        return chosen[found], targets, shapely.distance(self.sources[chosen[found]], self.targets[targets])

    def nearest(self, chosen: Indices) -> tuple[Indices, Floats]:
        """For each target the nearest chosen source, or -1, and the distance."""
        sources = np.full(len(self.targets), -1)
        distances = np.full(len(self.targets), np.inf)
        (targets, found), nearest = shapely.STRtree(self.sources[chosen]).query_nearest(
            self.targets, return_distance=True, all_matches=False
        )
        sources[targets], distances[targets] = chosen[found], nearest
        return sources, distances

    def to(self, target: int) -> Floats:
        """From every source."""
        return np.nan_to_num(shapely.distance(self.sources, self.targets[target]), nan=np.inf)

    def route(self, source: int, target: int) -> shapely.LineString:
        return shapely.shortest_line(self.sources[source], self.targets[target])


class Roads:
    """Lines join where they share a vertex, and where one ends within a metre of another."""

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
        found, near = self.tree.query(shapely.points(self.xy[tips]), "dwithin", _LOOSE_END_M)
        is_apart = (self.ends[near] != tips[found, None]).all(axis=1)
        #: Line ends, and the segments that they touch without sharing a vertex.
        self.loose: tuple[Indices, Indices] = tips[found[is_apart]], near[is_apart]

    def bridges(self) -> int:
        one, other = self.tree.query(self.segments, "crosses")
        joined = {(int(tip), int(segment)) for tip, segment in zip(*self.loose, strict=True)}
        return sum(
            not any((tip, b) in joined for a, b in (pair, pair[::-1]) for tip in self.ends[a].tolist())
            for pair in zip(one.tolist(), other.tolist(), strict=True)
            if pair[0] < pair[1]
        )


class RoadDistanceModel(DistanceModel):
    """Straight to the nearest road at both ends, and along the roads between."""

    def __init__(self, roads: Roads, sources: Shapes, targets: Shapes) -> None:
        """The nodes are the roads' vertices, the foot of everything on its road, and last the sources."""
        super().__init__(sources, targets)
        tips, touched = roads.loose
        shapes = np.concatenate((sources, targets, shapely.points(roads.xy[tips])))
        segment = np.full(len(shapes), -1)
        placed, nearest = roads.tree.query_nearest(shapes[: len(shapes) - len(tips)], all_matches=False)
        segment[placed], segment[len(shapes) - len(tips) :] = nearest, touched
        on = np.flatnonzero(segment >= 0)
        legs = shapely.get_coordinates(
            shapely.shortest_line(roads.segments[segment[on]], shapes[on])
        ).reshape(-1, 2, 2)
        feet = np.zeros((len(shapes), 2))
        off_m = np.full(len(shapes), np.inf)
        feet[on] = legs[:, 0]
        off_m[on] = np.hypot(*(legs[:, 1] - legs[:, 0]).T)
        self.xy = np.vstack((roads.xy, feet))
        first_foot, self._first_source = len(roads.xy), len(self.xy)
        self._first_target = first_foot + len(sources)
        self._off_m = off_m[len(sources) : len(sources) + len(targets)]

        count = len(roads.ends)
        nodes = np.concatenate((roads.ends[:, 0], first_foot + on, roads.ends[:, 1]))
        owners = np.concatenate((np.arange(count), segment[on], np.arange(count)))
        along = np.hypot(*(self.xy[nodes] - roads.xy[roads.ends[owners, 0]]).T)
        order = np.lexsort((along, owners))
        follows = owners[order][1:] == owners[order][:-1]
        #: The roads, cut at every foot.
        self.pieces: Indices = np.column_stack((nodes[order][:-1], nodes[order][1:]))[follows]
        joints = np.column_stack((tips, np.arange(len(self.xy) - len(tips), len(self.xy))))
        both = np.vstack((self.pieces, joints, self.pieces[:, ::-1], joints[:, ::-1]))
        own = on[on < len(sources)]
        lengths = np.concatenate((np.hypot(*(self.xy[both[:, 0]] - self.xy[both[:, 1]]).T), off_m[own]))
        edges = np.vstack((both, np.column_stack((self._first_source + own, first_foot + own))))
        size = self._first_source + len(sources)
        # A sparse matrix has no edge of length zero.
        self._graph = csr_array((np.maximum(lengths, 1e-12), edges.T.astype(np.int32)), shape=(size, size))

    @cached_property
    def _lists(self) -> tuple[list[int], list[int], list[float]]:
        return self._graph.indptr.tolist(), self._graph.indices.tolist(), self._graph.data.tolist()

    def within(self, chosen: Indices, reach_m: float) -> Pairs:
        """By a search of its own, since SciPy's costs the whole town for each source however short the reach."""
        starts, neighbours, lengths = self._lists
        off_m = self._off_m.tolist()
        first = self._first_target
        pairs = []
        for source in chosen.tolist():
            seen, queue = set(), [(0.0, self._first_source + source)]
            while queue:
                distance, node = heapq.heappop(queue)
                if node in seen:
                    continue
                seen.add(node)
                if 0 <= node - first < len(off_m) and distance + off_m[node - first] <= reach_m + 1e-6:
                    pairs.append((source, node - first, distance + off_m[node - first]))
                for edge in range(starts[node], starts[node + 1]):
                    if neighbours[edge] not in seen and distance + lengths[edge] <= reach_m + 1e-6:
                        heapq.heappush(queue, (distance + lengths[edge], neighbours[edge]))
        sources, targets, distances = np.array(pairs).reshape(-1, 3).T
        return sources.astype(np.intp), targets.astype(np.intp), distances

    def spread(self, chosen: Indices) -> tuple[Indices, Floats]:
        """For each node the nearest chosen source and the distance to it."""
        if not len(chosen):
            return np.full(len(self.xy), -1), np.full(len(self.xy), np.inf)
        distances, _, sources = dijkstra(
            self._graph, indices=self._first_source + chosen, min_only=True, return_predecessors=True
        )
        return np.where(np.isfinite(distances), sources - self._first_source, -1), distances

    def nearest(self, chosen: Indices) -> tuple[Indices, Floats]:
        targets = slice(self._first_target, self._first_target + len(self.targets))
        sources, distances = self.spread(chosen)
        return sources[targets], distances[targets] + self._off_m

    def to(self, target: int) -> Floats:
        return (
            dijkstra(self._graph.T, indices=self._first_target + target)[self._first_source :]
            + self._off_m[target]
        )

    def route(self, source: int, target: int) -> shapely.LineString:
        _, before = dijkstra(self._graph, indices=self._first_source + source, return_predecessors=True)
        nodes = [self._first_target + target]
        while before[nodes[-1]] != self._first_source + source:
            nodes.append(before[nodes[-1]])
        ends = shapely.get_coordinates([self.sources[source], shapely.centroid(self.targets[target])])
        return shapely.LineString([ends[0], *self.xy[nodes[::-1]], ends[1]])


def ways_between(roads: Roads | None, sources: Shapes, targets: Shapes) -> DistanceModel:
    return DistanceModel(sources, targets) if roads is None else RoadDistanceModel(roads, sources, targets)
