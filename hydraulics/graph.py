"""Reachability: which nodes of a network are joined to which, and how far apart they are.

It is plain Python, so that a worker process starts without importing a graph library.
"""

import heapq
import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from .epanet.project import Floats, Mask

#: Stands for the inlet of a node at which a walk starts.
_SEED = -1


class Graph:
    """A network's links as adjacency lists.

    In every method ``passable`` marks the links that may be followed, by default all. ``backward`` marks those
    that may be followed from their end to their start, if that differs.
    """

    def __init__(self, node_count: int, ends: Sequence[Sequence[int]]) -> None:
        self.ends = ends
        #: For each node: (link, node at its far end, +1 if the link points at this node or else -1).
        self.neighbours: list[list[tuple[int, int, int]]] = [[] for _ in range(node_count)]
        for link, (start, end) in enumerate(ends):
            self.neighbours[start].append((link, end, -1))
            self.neighbours[end].append((link, start, 1))

    def _directions(self, passable: Mask | None, backward: Mask | None) -> tuple[list[bool], list[bool]]:
        """Return which links may be followed forward and backward, as lists, which are faster to index."""
        forward = [True] * len(self.ends) if passable is None else passable.tolist()
        return forward, forward if backward is None else backward.tolist()

    def _walk(
        self, seeds: Iterable[int], inlets: list[int | None], forward: list[bool], backward: list[bool]
    ) -> list[int]:
        """Search breadth first from the seeds, and return the nodes in the order that they are reached.

        Only nodes whose entry in ``inlets`` is None are entered. That entry becomes the link that led there.
        """
        reached, neighbours = list(seeds), self.neighbours
        for node in reached:
            inlets[node] = _SEED
        for node in reached:
            for link, far, direction in neighbours[node]:
                if inlets[far] is None and (forward if direction < 0 else backward)[link]:
                    inlets[far] = link
                    reached.append(far)
        return reached

    def reach(self, seeds: Iterable[int], passable: Mask | None = None, backward: Mask | None = None) -> Mask:
        """Mark the nodes that can be reached from any seed."""
        is_reached = np.zeros(len(self.neighbours), bool)
        reached = self._walk(seeds, [None] * len(is_reached), *self._directions(passable, backward))
        is_reached[np.fromiter(reached, np.intp, len(reached))] = True
        return is_reached

    def components(self, members: Mask, passable: Mask | None = None) -> list[list[int]]:
        """Divide the member nodes into connected components. No path leads through another node."""
        inlets = [None if is_member else _SEED for is_member in members.tolist()]
        directions = self._directions(passable, None)
        # Each walk fills in the inlets of its component, so no later walk starts there.
        return [self._walk([node], inlets, *directions) for node, inlet in enumerate(inlets) if inlet is None]

    def distances_m(
        self,
        seeds: Iterable[int],
        length_m: Floats,
        passable: Mask | None = None,
        backward: Mask | None = None,
        max_m: float = math.inf,
    ) -> Floats:
        """Find each node's shortest distance from any seed. It is infinite out of reach, and beyond ``max_m``."""
        along, against = self._directions(passable, backward)
        distances_m = np.full(len(self.neighbours), np.inf)
        queue = [(0.0, node) for node in sorted(seeds)]
        while queue:
            distance_m, node = heapq.heappop(queue)
            if distance_m <= max_m and distance_m < distances_m[node]:
                distances_m[node] = distance_m
                for link, far, direction in self.neighbours[node]:
                    if (along if direction < 0 else against)[link]:
                        heapq.heappush(queue, (distance_m + length_m[link], far))
        return distances_m


class SpanningTree:
    """One path from the sources to each node that they reach, which quickly tells what closed links cut off."""

    def __init__(self, graph: Graph, sources: list[int], passable: Mask, backward: Mask) -> None:
        self._graph, self._sources = graph, sources
        self._passable, self._backward = passable.tolist(), backward.tolist()
        self._inlets: list[int | None] = [None] * len(graph.neighbours)
        graph._walk(sources, self._inlets, self._passable, self._backward)

    def _without(self, links: Iterable[int]) -> tuple[list[bool], list[bool]]:
        """Return which links may be followed forward and backward once these are closed."""
        forward, backward = self._passable.copy(), self._backward.copy()
        for link in links:
            forward[link] = backward[link] = False
        return forward, backward

    def cut_off(self, links: Collection[int]) -> Mask:
        """Mark the nodes that the sources no longer reach once these links are closed.

        Only the nodes below those links in the tree can lose their path, so only they are searched again.
        """
        graph, neighbours = self._graph, self._graph.neighbours
        inlets, closed = self._inlets.copy(), set(links)
        below = [node for link in closed for node in graph.ends[link] if inlets[node] == link]
        for node in below:
            inlets[node] = None
            below += [far for link, far, _ in neighbours[node] if inlets[far] == link and link not in closed]
        rim = {far for node in below for _, far, _ in neighbours[node] if inlets[far] is not None}
        graph._walk(rim, inlets, *self._without(closed))
        is_cut_off = np.zeros(len(inlets), bool)
        is_cut_off[[node for node in below if inlets[node] is None]] = True
        return is_cut_off

    def bridges_to(self, node: int) -> list[int]:
        """Find the links that every path from a source to a node goes through, the nearest to it first."""
        links, nodes = [], []
        while (link := self._inlets[node]) is not None and link != _SEED:
            links.append(link)
            nodes.append(node)
            node = sum(self._graph.ends[link]) - node
        # Go down the tree's path. A link on it is a bridge if nothing upstream has a way round to the rest.
        inlets: list[int | None] = [None] * len(self._inlets)
        seeds, directions, bridges = self._sources, self._without(links), []
        while links:
            self._graph._walk(seeds, inlets, *directions)
            if all(inlets[downstream] is None for downstream in nodes):
                bridges.append(links[-1])
            links, seeds = links[:-1], [nodes.pop()]
        return bridges[::-1]
