"""Pipework and the plain loss formula for the tests of sprinklers."""

import pandas as pd

BAR = 100 / 9.80665


def loss(flow, length, bore, c=120):
    """Return the loss in bar of a flow in l/min, by the sprinkler trade's Hazen-Williams formula."""
    return 6.05e5 * length * (abs(flow) / c) ** 1.85 / bore**4.87


def frames(nodes, pipes):
    """Make the tables of nodes and of pipes from rows."""
    return (
        pd.DataFrame(nodes, columns=["id", "elevation_m", "k_factor", "min_flow_lpm"]),
        pd.DataFrame(
            [(f"p{n}", *pipe, 120) for n, pipe in enumerate(pipes)],
            columns=["id", "from", "to", "length_m", "bore_mm", "c"],
        ),
    )


def one_head(bore=27.2, due=60, length=10, height=3, **more):
    """Make the nodes, the pipes and the source of a system with one head on one pipe."""
    nodes, pipes = frames([("S", 0, None, None), ("H", height, 80, due)], [("S", "H", length, bore)])
    return nodes, pipes.assign(**more), "S"
