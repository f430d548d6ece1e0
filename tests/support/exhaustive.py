"""Small random networks, and the cheapest remedy for each by trying every choice in a solver of its own."""

import itertools
import random

import numpy as np
import pandas as pd

from .models import inp

PRICES = pd.DataFrame({"bore_mm": [96.8, 141.0, 198.2], "price_per_m": [1000, 1300, 1700]})
# No ground is at 0 m, which the product would take for a missing level and the exhaustive search would not.
LOWEST_GROUND = 100
HEAD, NEED, LEAST = LOWEST_GROUND + 55, 20, 15


def small_network(seed):
    """Make a model of five junctions on seven pipes, or on a tree of five. Node 0 is the reservoir."""
    dice = random.Random(seed)
    ends = [(dice.randrange(max(node - 3, 0), node), node) for node in range(1, 6)]
    ends += dice.sample(
        [pair for pair in itertools.combinations(range(6), 2) if pair not in ends], 2 * (seed % 4 > 0)
    )
    pipes = [
        (*pair, dice.randint(100, 600), dice.choice((60, 80, 80, 100)), dice.choice((70, 100, 120)))
        for pair in ends
    ]
    nodes = [(LOWEST_GROUND + dice.randint(0, 22), dice.choice((0.3, 1))) for _ in range(5)]
    text = inp(
        junctions=" | ".join(f"N{node} {ground} {demand}" for node, (ground, demand) in enumerate(nodes, 1)),
        reservoirs=f"N0 {HEAD}",
        pipes=" | ".join(
            f"P{n} N{a} N{b} {length} {bore} {c}" for n, (a, b, length, bore, c) in enumerate(pipes)
        ),
    )
    return text, nodes, pipes


def every_choice(nodes, pipes):
    """Return the cost of each choice of sizes, and which hydrants pass with it."""
    options = [
        [(0, bore, c), *((length * price, new, 140) for new, price in PRICES.to_numpy() if new >= 0.9 * bore)]
        for _, _, length, bore, c in pipes
    ]
    choices = np.array(list(itertools.product(*options)))
    lengths = np.array([pipe[2] for pipe in pipes])
    ground, demand = np.array(nodes).T
    resistance = 10.667 * lengths / (1000 * choices[..., 2]) ** 1.852 / (choices[..., 1] / 1000) ** 4.871
    into = np.array(
        [[(pipe[1] == node) - (pipe[0] == node) for pipe in pipes] for node in range(1, 6)], dtype=float
    )
    tree, loops = np.linalg.inv(into[:, :5]), len(pipes) - 5
    rounds = np.vstack((-tree @ into[:, 5:], np.eye(loops)))

    def pressures(draws):
        flows = np.tile(np.append(tree @ (demand + draws), np.zeros(loops)), (len(choices), 1))
        for _ in range(25 * bool(loops)):
            slope = resistance * (np.abs(flows) + 1e-9) ** 0.852
            jacobian = 1.852 * np.einsum("pa,np,pb->nab", rounds, slope, rounds)
            flows -= np.linalg.solve(jacobian, ((slope * flows) @ rounds)[..., None])[..., 0] @ rounds.T
        return HEAD - (resistance * np.abs(flows) ** 0.852 * flows)[:, :5] @ tree - ground

    floors = np.minimum(pressures(np.zeros(5)) - 0.02, 0)
    drawn = [pressures(NEED * unit) for unit in np.eye(5)]
    passes = [(one[:, node] >= LEAST) & (one >= floors).all(axis=1) for node, one in enumerate(drawn)]
    return choices[..., 0].sum(axis=1), np.array(passes).T
