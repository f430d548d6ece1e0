"""The separate ways by which water can reach a connection."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..epanet.codes import LinkKind, LinkState
from ..epanet.project import Indices, Mask
from ..extended_period import Snapshot
from ..network import Network


@dataclass(frozen=True)
class Feed:
    """A link that can be shut, and the node at its far end."""

    link: int
    far: int


@dataclass(frozen=True)
class Feeds:
    """``alternatives`` are two or more feeds, or none. ``stem`` is the single line between them and the connection.

    ``single_upstream`` are the links farther up that all the alternatives depend on.
    """

    alternatives: tuple[Feed, ...]
    stem: tuple[int, ...]
    single_upstream: tuple[int, ...] = ()


def find_feeds(network: Network, moment: Snapshot, node: int, has_valve: Mask | None) -> Feeds:
    """Go upstream from a node to the first place that is fed in more than one way.

    Only links with a valve can be shut, and every pump and control valve has one. With ``has_valve``
    as None every pipe has one too.
    """
    kinds = network.link_kinds
    # A check valve or a regulating valve that is closed now opens for a draw.
    self_acting = (kinds == LinkKind.CHECK_VALVE_PIPE) | (
        (kinds > LinkKind.PUMP) & (moment.link_settings != 0)
    )
    usable = (moment.link_states != LinkState.CLOSED) | self_acting
    shuttable = np.ones(len(kinds), bool) if has_valve is None else has_valve | (kinds > LinkKind.PIPE)
    one_way = network.is_one_way

    inside = np.zeros(len(network.node_ids), bool)
    stem: list[int] = []
    while True:
        inside |= network.graph.reach([node], usable & ~shuttable)
        if not network.is_junction[inside].all():
            return Feeds((), tuple(stem))
        reached = _reached_around(network, inside, usable.tolist(), one_way.tolist())
        feeds = sorted(
            (
                Feed(link, far)
                for near in np.flatnonzero(inside).tolist()
                for link, far, direction in network.graph.neighbours[near]
                if usable[link] and far in reached and (direction > 0 or not one_way[link])
            ),
            key=lambda feed: (network.link_ids[feed.link], network.node_ids[feed.far]),
        )
        if len(feeds) != 1:
            single = _single_links(network, usable, node) if feeds else []
            return Feeds(tuple(feeds), tuple(stem), tuple(single))
        stem.append(feeds[0].link)
        node = feeds[0].far


def _single_links(network: Network, usable: Mask, node: int) -> list[int]:
    """The links that every way from a source to a node goes through, nearest first."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    # The ways point upstream, and every source leads on to one more node that stands for them all.
    forward, backward = np.flatnonzero(usable), np.flatnonzero(usable & ~network.is_one_way)
    sources, top = np.flatnonzero(network.is_source), len(network.node_ids)
    to_top = np.column_stack((sources, np.full(len(sources), top)))
    ways = np.vstack((network.ends[forward, ::-1], network.ends[backward], to_top)).astype(np.int32)
    links = np.concatenate((forward, backward, np.full(len(sources), -1)))

    def search(kept: Mask) -> Indices:
        graph = csr_array((np.ones(kept.sum()), tuple(ways[kept].T)), shape=(top + 1, top + 1))
        return breadth_first_order(graph, node)[1]

    before, found = search(np.ones(len(links), bool)), []
    upper = before[top]
    while upper >= 0 and (lower := before[upper]) >= 0:
        link = int(links[(ways == (lower, upper)).all(axis=1)][0])
        if search(links != link)[top] < 0:
            found.append(link)
        upper = lower
    return found[::-1]


def _reached_around(network: Network, barred: Mask, usable: list[bool], one_way: list[bool]) -> set[int]:
    """The nodes that water can flow to from a source without passing a barred one."""
    found = np.flatnonzero(network.is_source).tolist()
    seen, is_barred = set(found), barred.tolist()
    for node in found:
        for link, far, direction in network.graph.neighbours[node]:
            if (
                far not in seen
                and not is_barred[far]
                and usable[link]
                and (direction < 0 or not one_way[link])
            ):
                seen.add(far)
                found.append(far)
    return seen
