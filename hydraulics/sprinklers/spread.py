"""Jensen's estimates of the flow spread, which is the smallest head's flow over the greatest's.

They come from the nominal losses in a branch and in the stem that feeds it.
"""

import math


def upper_ratio(branch_m: float, stem_m: float) -> float:
    """Return the upper estimate of the flow spread."""
    return math.sqrt(branch_m / (branch_m + stem_m))


def lower_ratio(branch_m: float, stem_m: float) -> float:
    """Return the lower estimate of the flow spread."""
    return math.exp(-stem_m / 2 / branch_m)


def rough_lower_ratio(branch_m: float, stem_m: float) -> float:
    """Return a simpler and lower estimate than :func:`lower_ratio`."""
    return math.sqrt(max(1 - stem_m / branch_m, 0.0))


def grid_factor(heads: int) -> float:
    """Return the loss from the outermost to the middle of so many open heads on a grid pipe.

    Its unit is the loss over one spacing at the pipe's full flow.
    """
    half = heads / 2
    return sum((half - step) ** 2 for step in range(1, math.ceil(half))) / half**2
