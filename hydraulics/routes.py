"""The main route that water takes to a node."""

from collections.abc import Iterator

from .epanet.project import Floats
from .network import Network


def route_to(network: Network, flow_lps: Floats, node: int) -> Iterator[tuple[int, int, int]]:
    """Walk upstream from a node along the greatest inflow.

    Yields each link, its upstream and its downstream node.
    """
    flow = flow_lps.item
    neighbours = network.graph.neighbours
    is_junction = network.is_junction.item
    visited = set()
    while is_junction(node) and node not in visited:
        visited.add(node)
        max_inflow, feed, upstream = 0.0, -1, node
        for link, far, direction in neighbours[node]:
            if (inflow := flow(link) * direction) > max_inflow:
                max_inflow, feed, upstream = inflow, link, far
        if feed >= 0:
            yield feed, upstream, node
        node = upstream
