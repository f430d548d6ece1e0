"""Reachability in random networks with closed, one-way and parallel links, against NetworkX."""

import networkx as nx
import numpy as np
import pytest

from hydrantflow.hydraulics.graph import Graph, SpanningTree

NODES, LINKS, SOURCES = 25, 34, [0, 1]


@pytest.mark.parametrize("seed", range(30))
def test_every_walk_agrees_with_networkx(seed):
    dice = np.random.default_rng(seed)
    ends, length_m = dice.integers(NODES, size=(LINKS, 2)).tolist(), dice.uniform(1, 99, LINKS)
    passable = dice.random(LINKS) < 0.9
    backward = passable & (dice.random(LINKS) < 0.8)

    def distances(*closed):
        arcs = nx.empty_graph(NODES, nx.MultiDiGraph)
        for link in set(np.flatnonzero(passable)) - set(closed):
            for pair in (ends[link], ends[link][::-1])[: 1 + backward[link]]:
                arcs.add_edge(*pair, weight=length_m[link])
        by_node = nx.multi_source_dijkstra_path_length(arcs, SOURCES)
        return np.array([by_node.get(node, np.inf) for node in range(NODES)])

    graph, is_fed = Graph(NODES, ends), np.isfinite(distances())
    assert (graph.reach(SOURCES, passable, backward) == is_fed).all()
    assert (graph.distances_m(SOURCES, length_m, passable, backward) == distances()).all()
    tree = SpanningTree(graph, SOURCES, passable, backward)
    for closed in dice.integers(LINKS, size=(10, 3)).tolist():
        assert (tree.cut_off(closed) == is_fed & np.isinf(distances(*closed))).all()
    cuts = np.array([is_fed & np.isinf(distances(link)) for link in range(LINKS)])
    for node in range(NODES):
        nearest_first = sorted(np.flatnonzero(cuts[:, node]), key=lambda link: cuts[link].sum())
        assert tree.bridges_to(node) == nearest_first
