"""The user's own ids of nodes and links."""

from collections.abc import Iterable

from ....hydraulics.network import Network


def node_names(network: Network, nodes: Iterable[int]) -> list[str]:
    """Return the ids of the nodes with these indices."""
    return [network.node_ids[node] for node in nodes]


def link_names(network: Network, links: Iterable[int]) -> list[str]:
    """Return the ids of the links with these indices, each once, although the pieces of a split pipe share one."""
    return list(dict.fromkeys(network.link_ids[link] for link in links))
