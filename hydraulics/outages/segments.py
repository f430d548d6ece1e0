"""The parts of a network that can be out of service, and what each cuts off."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..epanet.codes import LinkKind, LinkState
from ..epanet.project import Mask
from ..extended_period import Snapshot
from ..network import Network


@dataclass(frozen=True)
class Outage:
    """A pipe or a valve segment that is out of service.

    Its ``links`` are shut. The ``inside`` nodes lie on the pipe, or in the segment, itself.
    """

    name: str
    links: tuple[int, ...]
    inside: tuple[int, ...]


def single_pipes(network: Network) -> list[Outage]:
    """List an outage for each pipe. All pieces of a pipe that is split at its hydrants go out together."""
    return [
        Outage(name, tuple(links), tuple(network.ends[links[1:], 0].tolist()))
        for name, links in network.pieces_by_pipe().items()
    ]


def valve_segments(network: Network, valves: Mapping[int, int]) -> list[Outage]:
    """List an outage for each segment that must be shut to repair a pipe, from the count of ``valves`` by link.

    Every pump, control valve and tank is taken to have valves of its own. A segment is named after its longest
    pipe.
    """
    counts = np.zeros(len(network.link_ids), int)
    counts[list(valves)] = list(valves.values())
    joins = network.is_pipe & (counts == 0) & network.is_junction[network.ends].all(axis=1)
    segments = network.graph.components(network.is_junction, joins)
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
    outages, name_counts = [], defaultdict[str, int](int)
    for links, nodes in parts:
        longest = max(links, key=lambda link: (joins[link], network.is_pipe[link], network.length_m[link]))
        name = network.link_ids[longest]
        name_counts[name] += 1
        unique = name if name_counts[name] == 1 else f"{name} ({name_counts[name]})"
        outages.append(Outage(unique, tuple(links), tuple(nodes)))
    return outages


class OutageReachability:
    """The reachability of nodes from the sources, under any outage.

    A link that acts by itself counts as open, and a solve tells the rest.
    """

    def __init__(self, network: Network, snapshot: Snapshot) -> None:
        may_be_open = (snapshot.link_states != LinkState.CLOSED) | (network.link_kinds != LinkKind.PIPE)
        self._cut_off = lru_cache(1)(network.supply_tree(network.own_links & may_be_open).cut_off)

    def cut_off(self, outage: Outage) -> Mask:
        """Mark the nodes that water can get to with everything in service, but not with this outage."""
        return self._cut_off(outage.links)
