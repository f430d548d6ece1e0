"""Which nodes are joined to which."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .epanet.project import Mask


class Graph:
    """Adjacency lists. Workers use these too, and so start without importing a graph library."""

    def __init__(self, node_count: int, ends: Iterable[tuple[int, int]]) -> None:
        #: For each node: (link, node at its far end, +1 if the link points at this node or else -1).
        self.neighbours: list[list[tuple[int, int, int]]] = [[] for _ in range(node_count)]
        for link, (start, end) in enumerate(ends):
            self.neighbours[start].append((link, end, -1))
            self.neighbours[end].append((link, start, 1))

    def _flood(self, seeds: Iterable[int], seen: list[bool], passable: list[bool] | None) -> list[int]:
        found = list(seeds)
        for node in found:
            seen[node] = True
        for node in found:
            for link, far, _ in self.neighbours[node]:
                if not seen[far] and (passable is None or passable[link]):
                    seen[far] = True
                    found.append(far)
        return found

    def reach(self, seeds: Iterable[int], passable: Mask | None = None) -> Mask:
        """The nodes that passable links join to any seed."""
        seen = [False] * len(self.neighbours)
        self._flood(seeds, seen, None if passable is None else passable.tolist())
        return np.array(seen, dtype=bool)

    def groups(self, members: Mask) -> list[list[int]]:
        """The members, parted into groups that hang together."""
        seen = (~members).tolist()
        return [
            self._flood([node], seen, None) for node in np.flatnonzero(members).tolist() if not seen[node]
        ]
