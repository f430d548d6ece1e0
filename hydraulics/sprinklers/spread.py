"""Estimates of the least flow over the greatest, from the nominal losses in a branch and in the stem that feeds it."""

import math


def upper_ratio(branch_m: float, stem_m: float) -> float:
    return math.sqrt(branch_m / (branch_m + stem_m))


def lower_ratio(branch_m: float, stem_m: float) -> float:
    return math.exp(-stem_m / 2 / branch_m)


def rough_lower_ratio(branch_m: float, stem_m: float) -> float:
    return math.sqrt(max(1 - stem_m / branch_m, 0.0))


def grid_factor(heads: int) -> float:
    """The loss from the outermost to the middle of so many open heads on a grid pipe, in spacings at its full flow."""
    half = heads / 2
    return sum((half - step) ** 2 for step in range(1, math.ceil(half))) / half**2
