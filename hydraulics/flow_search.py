"""The search for the largest flow that keeps a set of limits, in few solves."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .epanet.project import Floats

_RELATIVE_TOLERANCE = 0.005
_ABSOLUTE_TOLERANCE_LPS = 0.05
_FIRST_EXPONENT = 1.7
_MIN_EXPONENT = 0.4
_GUIDED_TRIALS = 6


@dataclass(frozen=True, eq=False)
class FlowTrial:
    """One flow that was tried, with the share of each limit's headroom that it uses.

    A ``usage`` above 1 is a breach. It is None for a solve that did not converge, which counts as a breach of
    everything.
    """

    flow_lps: float
    usage: Floats | None


@dataclass(frozen=True)
class FlowBound:
    """The result of a search: a flow at which a solve kept the limits, and what stops a larger one.

    ``limit`` is an index into a trial's ``usage``. It is None at the cap, and where solves stop converging.
    """

    flow_lps: float
    limit: int | None
    unconverged_above: bool = False


def largest_flow(
    attempt: Callable[[float], FlowTrial],
    trials: list[FlowTrial],
    monitored: slice,
    floor_lps: float,
    cap_lps: float,
) -> FlowBound:
    """Search upward from a flow that is known to hold, adding each new solve to ``trials``.

    Only the ``monitored`` part of the usage counts. Each limit's usage is fitted as a power of the flow through
    the two nearest trials. A bracket keeps that safe where a pump or valve breaks the curve, and the answer is
    always a solved flow.
    """
    for count in range(64):
        worst = {trial: math.inf if trial.usage is None else trial.usage[monitored].max() for trial in trials}
        breaches = [trial for trial in trials if worst[trial] > 1 and floor_lps < trial.flow_lps <= cap_lps]
        breach = min(breaches, key=lambda trial: trial.flow_lps, default=None)
        high = breach.flow_lps if breach else cap_lps
        holding = (trial.flow_lps for trial in trials if worst[trial] <= 1 and trial.flow_lps <= high)
        low = max([floor_lps, *holding])
        if low >= cap_lps:
            return FlowBound(cap_lps, None)
        tolerance = max(_RELATIVE_TOLERANCE * low, _ABSOLUTE_TOLERANCE_LPS)
        if breach and high - low <= tolerance:
            if breach.usage is None:
                return FlowBound(low, None, unconverged_above=True)
            return FlowBound(low, int(breach.usage[monitored].argmax()))

        solved = [trial for trial in trials if trial.usage is not None]
        nearest = sorted(solved, key=lambda trial: abs(math.log(max(worst[trial], 1e-9))))[:2]
        root, limit = _predict(nearest, monitored)
        if nearest and nearest[0].flow_lps == low and low <= root <= min(low + tolerance, high):
            return FlowBound(low, limit)
        flow = root - 0.4 * max(_RELATIVE_TOLERANCE * min(root, high), _ABSOLUTE_TOLERANCE_LPS)
        if count >= _GUIDED_TRIALS or not low < flow < high:
            flow = (low + high) / 2 if breach else cap_lps
        trials.append(attempt(flow))
    raise AssertionError("bisection narrows any bracket in fewer steps")


def _predict(nearest: list[FlowTrial], monitored: slice) -> tuple[float, int | None]:
    """Estimate the flow at which the first limit is reached, and which limit that is."""
    usages = [trial.usage[monitored] for trial in nearest if trial.usage is not None]
    if not usages or (top := usages[0].max()) <= 1e-9:
        return math.inf, None
    candidates = np.flatnonzero(usages[0] > 0.3 * top)
    usage = usages[0][candidates]
    exponent = np.full(len(candidates), _FIRST_EXPONENT)
    if len(usages) == 2:
        other = np.maximum(usages[1][candidates], 1e-12)
        fitted = np.log(usage / other) / math.log(nearest[0].flow_lps / nearest[1].flow_lps)
        # Usage that hardly grows with the flow says nothing about where the limit is reached.
        exponent = np.where(fitted < _MIN_EXPONENT, 1e-3, np.minimum(fitted, 6))
    logs = -np.log(usage) / exponent
    first = int(logs.argmin())
    return nearest[0].flow_lps * math.exp(min(logs[first], 30)), int(candidates[first])
