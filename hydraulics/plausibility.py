"""Figures in a model that are more likely mistakes than facts."""

import numpy as np

from .constraints import MAX_VALVE_GAIN_M
from .epanet.codes import HeadlossFormula, LinkKind
from .epanet.project import Floats, Mask
from .network import Network
from .solver import STILL_LPS, Solution

#: What real pipes have: Hazen-Williams C, Darcy-Weisbach mm and Manning n.
ROUGHNESS_RANGES = {
    HeadlossFormula.HAZEN_WILLIAMS: (10.0, 200.0),
    HeadlossFormula.DARCY_WEISBACH: (0.0, 30.0),
    HeadlossFormula.CHEZY_MANNING: (0.005, 0.1),
}
BORE_RANGE_MM = (15.0, 3000.0)

_NO_DATA_BELOW_M = -500
_MIN_SHORTFALL_M = 10.0


def odd_roughness(network: Network) -> Mask:
    """Mark the pipes whose roughness no real pipe has."""
    low, high = ROUGHNESS_RANGES[network.formula]
    return network.is_pipe & ((network.roughness < low) | (network.roughness > high))


def odd_bores(network: Network) -> Mask:
    """Mark the pipes whose bore no real main has."""
    low, high = BORE_RANGE_MM
    return network.is_pipe & ((network.bore_mm < low) | (network.bore_mm > high))


def idle_valves_adding_head(network: Network, base: Solution, open_links: Mask) -> list[int]:
    """Find the pressure-breaking valves without flow that lift the head on the side that only they feed."""
    valves = []
    is_idle = (network.link_kinds == LinkKind.PBV) & (np.abs(base.flow_lps) <= STILL_LPS)
    for valve in np.flatnonzero(is_idle).tolist():
        start, end = network.ends[valve]
        without = network.supplied(open_links & (np.arange(len(open_links)) != valve))
        if without[end] and not without[start] and base.head_m[start] > base.head_m[end] + MAX_VALVE_GAIN_M:
            valves.append(valve)
    return valves


def elevation_shortfall_m(network: Network) -> Floats:
    """Return how far each junction whose elevation looks missing lies below those around it, and 0 for others.

    A missing elevation is stored as 0 or as -9999, and overstates the pressure by just this much.
    """
    elevation = network.elevation_m
    blank = network.is_junction & ((elevation == 0) | (elevation < _NO_DATA_BELOW_M))
    shortfall = np.zeros(len(elevation))
    # Where half are 0, that is the model's datum and the rest are hills.
    if 2 * blank.sum() >= network.is_junction.sum():
        blank &= elevation != 0
    known = network.is_junction & ~blank
    for group in network.graph.components(blank):
        around = [
            elevation[far] for node in group for _, far, _ in network.graph.neighbours[node] if known[far]
        ]
        level = min(around) if around else np.median(elevation[known]) if known.any() else 0.0
        shortfall[group] = level - elevation[group]
    return np.where(shortfall > _MIN_SHORTFALL_M, shortfall, 0.0)
