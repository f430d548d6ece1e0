"""The separate ways by which water can reach a connection."""

from dataclasses import dataclass

import numpy as np

from ..epanet.codes import LinkKind, LinkState
from ..epanet.project import Mask
from ..extended_period import Snapshot
from ..network import Network


@dataclass(frozen=True)
class Feed:
    """One way into a connection: a link that can be shut, and the node at its far end."""

    link: int
    far: int


@dataclass(frozen=True)
class ConnectionFeeds:
    """The ways in which a connection is fed.

    ``alternatives`` are two or more feeds, or none. ``stem`` is the single line between them and the connection.
    ``single_upstream`` are the links farther up that all the alternatives depend on.
    """

    alternatives: tuple[Feed, ...]
    stem: tuple[int, ...]
    single_upstream: tuple[int, ...] = ()


def find_feeds(network: Network, snapshot: Snapshot, node: int, has_valve: Mask | None) -> ConnectionFeeds:
    """Go upstream from a node to the first point that is fed in more than one way.

    Only links with a valve can be shut, and every pump and control valve has one. With ``has_valve`` as None
    every pipe has one too.
    """
    kinds = network.link_kinds
    # A check valve or a regulating valve that is closed now opens for a draw.
    is_regulating = (kinds > LinkKind.PUMP) & (snapshot.link_settings != 0)
    usable = (snapshot.link_states != LinkState.CLOSED) | (kinds == LinkKind.CHECK_VALVE_PIPE) | is_regulating
    shuttable = np.ones(len(kinds), bool) if has_valve is None else has_valve | (kinds > LinkKind.PIPE)
    one_way = network.is_one_way

    inside = np.zeros(len(network.node_ids), bool)
    stem: list[int] = []
    while True:
        inside |= network.graph.reach([node], usable & ~shuttable)
        if not network.is_junction[inside].all():
            return ConnectionFeeds((), tuple(stem))
        outside = usable & ~inside[network.ends].any(axis=1)
        reached = network.graph.reach(network.sources, outside, outside & ~one_way)
        feeds = [
            Feed(link, far)
            for near in np.flatnonzero(inside).tolist()
            for link, far, direction in network.graph.neighbours[near]
            if usable[link] and reached[far] and (direction > 0 or not one_way[link])
        ]
        feeds.sort(key=lambda feed: (network.link_ids[feed.link], network.node_ids[feed.far]))
        if len(feeds) != 1:
            single = network.supply_tree(usable).bridges_to(node) if feeds else []
            return ConnectionFeeds(tuple(feeds), tuple(stem), tuple(single))
        stem.append(feeds[0].link)
        node = feeds[0].far
