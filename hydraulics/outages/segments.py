"""The parts of a network that can be out of service, and what each cuts off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..epanet.codes import LinkKind, LinkState
from ..epanet.project import Mask
from ..extended_period import Snapshot
from ..graph import Graph
from ..network import Network


@dataclass(frozen=True)
class Outage:
    """The ``links`` are shut. The ``inside`` nodes lie on the pipe, or in the segment, itself."""

    name: str
    links: tuple[int, ...]
    inside: tuple[int, ...]


def single_pipes(network: Network) -> list[Outage]:
    """All pieces of a pipe that is split at its hydrants go out together."""
    pieces = defaultdict(list)
    for link in np.flatnonzero(network.is_pipe).tolist():
        pieces[network.link_ids[link]].append(link)
    return [
        Outage(name, tuple(links), tuple(network.ends[links[1:], 0].tolist()))
        for name, links in pieces.items()
    ]


def valve_segments(network: Network, valves: Mapping[int, int]) -> list[Outage]:
    """What must be shut to mend a pipe, from the number of ``valves`` on each link.

    Every pump, control valve and tank is taken to have valves of its own. A segment is named after
    its longest pipe.
    """
    counts = np.zeros(len(network.link_ids), int)
    counts[list(valves)] = list(valves.values())
    joins = network.is_pipe & (counts == 0) & network.is_junction[network.ends].all(axis=1)
    segments = Graph(len(network.node_ids), network.ends[joins].tolist()).groups(network.is_junction)
    labels = {node: label for label, nodes in enumerate(segments) for node in nodes}
    touching = defaultdict(list)
    for link in np.flatnonzero(network.own_links).tolist():
        for label in {labels[node] for node in network.ends[link] if network.is_junction[node]}:
            touching[label].append(link)
    parts = [
        (touching[label], sorted(nodes))
        for label, nodes in enumerate(segments)
        if network.is_pipe[touching[label]].any()
    ]
    parts += [([link], []) for link in np.flatnonzero(network.is_pipe & (counts > 1)).tolist()]
    found, taken = [], defaultdict[str, int](int)
    for links, nodes in parts:
        name = network.link_ids[
            max(links, key=lambda link: (joins[link], network.is_pipe[link], network.length_m[link]))
        ]
        taken[name] += 1
        found.append(
            Outage(name if taken[name] == 1 else f"{name} ({taken[name]})", tuple(links), tuple(nodes))
        )
    return found


class Reach:
    """Which nodes water can still get to. A link that acts by itself counts as open, and a solve tells the rest."""

    def __init__(self, network: Network, moment: Snapshot) -> None:
        from scipy.sparse import csr_array

        passable = network.own_links & (
            (moment.link_states != LinkState.CLOSED) | (network.link_kinds != LinkKind.PIPE)
        )
        forward, backward = np.flatnonzero(passable), np.flatnonzero(passable & ~network.is_one_way)
        sources = np.flatnonzero(network.is_source)
        self._spring = spring = len(network.node_ids)
        feeds = np.column_stack((np.full(len(sources), spring), sources))
        ways = np.vstack((network.ends[forward], network.ends[backward, ::-1], feeds)).astype(np.int32)
        order = np.argsort(ways[:, 0], kind="stable")
        firsts = np.searchsorted(ways[order, 0], np.arange(spring + 2)).astype(np.int32)
        self._links = np.concatenate((forward, backward, np.full(len(sources), -1)))[order]
        self._ends = ways[order, 1]
        self._graph = csr_array(
            (np.ones(len(ways)), self._ends.copy(), firsts), shape=(spring + 1, spring + 1)
        )
        self._fed = self._fed_without(())
        self.cut_off = lru_cache(1)(self._cut_off)

    def _fed_without(self, links: tuple[int, ...]) -> Mask:
        """A shut link is made to lead back to the spring, which spares building a graph for each outage."""
        from scipy.sparse.csgraph import breadth_first_order

        self._graph.indices[:] = np.where(np.isin(self._links, links), self._spring, self._ends)
        fed = np.zeros(self._spring + 1, bool)
        fed[breadth_first_order(self._graph, self._spring, return_predecessors=False)] = True
        return fed[:-1]

    def _cut_off(self, outage: Outage) -> Mask:
        return self._fed & ~self._fed_without(outage.links)
