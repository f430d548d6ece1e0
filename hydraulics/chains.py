"""Runs of pipes in series, without a branch, each of which can be solved as one link."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .epanet.project import Indices, Mask
from .graph import Graph


@dataclass(frozen=True, eq=False)
class PipeChains:
    """A network's pipes, ordered into unbranched runs.

    Every pipe is listed once, run after run, with its ``start`` and ``end`` node in the direction of the run.
    ``sign`` is -1 for a pipe that points against that direction.
    """

    pipes: Indices
    sign: Indices
    start: Indices
    end: Indices
    begins_run: Mask

    @classmethod
    def of(cls, node_count: int, ends: Indices, stops: Sequence[int]) -> Self:
        """Order pipes into runs, which end at branches and at ``stops`` and lead away from the first stop.

        Every pipe must be joined to a stop.
        """
        neighbours = Graph(node_count, ends.tolist()).neighbours
        walked, forks, seen = set(), list(stops), set(stops)
        is_fork = [len(links) != 2 or node in seen for node, links in enumerate(neighbours)]
        rows: list[tuple[int, int, int, int, bool]] = []
        for fork in forks:
            for step in neighbours[fork]:
                node = fork
                while step[0] not in walked:
                    pipe, far, inward = step
                    walked.add(pipe)
                    rows.append((pipe, -inward, node, far, node == fork))
                    node = far
                    if not is_fork[far]:
                        step = next(other for other in neighbours[far] if other[0] != pipe)
                    elif far not in seen:
                        seen.add(far)
                        forks.append(far)
        pipes, sign, start, end, begins = np.array(rows, dtype=np.intp).reshape(-1, 5).T
        return cls(pipes, sign, start, end, begins.astype(bool))
