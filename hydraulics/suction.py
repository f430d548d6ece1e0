"""The junctions that may be under suction: those beside a source, and at the inlet of a pump."""

from functools import partial

import numpy as np

from .epanet.codes import LinkKind
from .epanet.project import Mask
from .network import Network

#: How far from a source or a pump's inlet, along the pipes, a junction may be under suction.
SUCTION_REACH_M = 100.0


def may_be_under_suction(network: Network, open_links: Mask) -> Mask:
    """Find the nodes for which the vacuum is the bound, and not 0 m.

    They are those that a source nearby feeds, the inlets of pumps, and the stubs and suction lines
    that lead to either. A main that only runs past a booster or a disused tank is none of these.
    """
    length_m = np.where(network.link_kinds <= LinkKind.PIPE, network.length_m, 0.0)
    distances_m = partial(network.graph.distances_m, length_m=length_m, max_m=SUCTION_REACH_M)
    inlets = network.ends[network.pumps, 0].tolist()
    two_way = open_links & ~network.is_one_way
    is_intake = np.isfinite(distances_m(network.sources, passable=open_links, backward=two_way))
    is_intake[network.ends[network.pumps[open_links[network.pumps]], 0]] = True

    near = np.isfinite(distances_m([*network.sources, *inlets]))
    is_pump = network.link_kinds == LinkKind.PUMP
    is_stub = np.zeros(len(near), bool)
    # A stub begins at a pump's inlet or a shut link, and goes on until the main branches.
    starts = {*inlets, *network.ends[~open_links].ravel().tolist()}
    waiting = [node for node in sorted(starts) if near[node] and network.is_junction[node]]
    for node in waiting:
        onward = {
            far
            for link, far, direction in network.graph.neighbours[node]
            if open_links[link] and not is_stub[far] and not (is_pump[link] and direction < 0)
        }
        if len(onward) <= 1 and not is_stub[node]:
            is_stub[node] = True
            waiting += [far for far in onward if near[far] and network.is_junction[far]]
    return is_intake | is_stub
