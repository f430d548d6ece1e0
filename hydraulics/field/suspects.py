"""The search for links which, if closed, would explain the tests better than roughness does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import nnls

from ..epanet.codes import LinkKind
from ..epanet.project import Floats, Mask
from .fitting import FitEstimate, LinearisedFit
from .replay import ReplaySolver

#: A suspect must lower the cost by this much. Noise alone now and then gives the first, but not the second.
_MIN_GAIN, _CLEAR_GAIN = 9.0, 20.0
#: A clear one must also explain this share, or any model that fits badly would have one.
_CLEAR_SHARE = 0.25
_CARRIES, _TOUCHES = 0.1, 0.02  # shares of a draw
_LINKS_PER_CASE = 40
_MAX_REFITTED, _MAX_LISTED = 48, 10
_IMPOSSIBLE_M = 1e4
_PART_TIME_PENALTY = 4.0  # added to the cost of a valve that was shut in only some of the tests


@dataclass(frozen=True, eq=False)
class SuspectedClosure:
    """A link that may have been closed during the tests.

    ``during`` marks the cases in which it would have been closed, and ``affected`` those whose drop that changes.
    ``explained`` is the share of the fit's cost that it removes.
    """

    link: int
    during: Mask
    affected: Mask
    explained: float
    is_clear: bool


def find_suspects(
    solver: ReplaySolver, problem: LinearisedFit, estimate: FitEstimate
) -> list[SuspectedClosure]:
    """List the suspected closures, the best first. There are none where the fit leaves too little to explain."""
    unknowns = np.r_[estimate.log_factors, estimate.losses_m]
    # Keep the part that a refit would not absorb, of one more metre of drop in each case.
    basis, _ = np.linalg.qr(problem.jacobian(unknowns))
    errors = problem.residuals(unknowns)
    per_metre = np.zeros((len(errors), len(problem.cases)))
    per_metre[np.arange(len(problem.case_of)), problem.case_of] = problem.shapes
    per_metre -= basis @ (basis.T @ per_metre)
    gradient, hessian = per_metre.T @ errors, per_metre.T @ per_metre

    @cache
    def max_gain(cases: tuple[int, ...]) -> float:
        """Return what the best imaginable extra drops in some cases would take off the cost."""
        return float(errors @ errors - nnls(per_metre[:, cases], -errors)[1] ** 2)

    links, effects = _closures(solver, problem, max_gain)
    periods = _periods(problem)
    penalty = np.where(periods.all(axis=1), 0.0, _PART_TIME_PENALTY)
    screened = []
    for link, effect in zip(links, effects, strict=True):
        extra_m = np.where(periods, effect, 0.0)
        costs = 2 * extra_m @ gradient + ((extra_m @ hessian) * extra_m).sum(axis=1) + penalty
        for period in np.argsort(costs)[:2].tolist():
            screened.append((costs[period], link, period, extra_m[period]))
    best: dict[str, tuple[float, SuspectedClosure]] = {}
    for _, link, period, extra_m in sorted(screened, key=lambda entry: entry[:2])[:_MAX_REFITTED]:
        gain = estimate.cost - problem.solve(extra_drop_m=extra_m).cost - penalty[period]
        name = problem.groups.network.link_ids[link]  # the pieces of a split pipe count once
        if gain >= _MIN_GAIN and gain > best.get(name, (0.0,))[0]:
            is_clear = gain >= max(_CLEAR_GAIN, _CLEAR_SHARE * estimate.cost)
            affected = np.abs(extra_m) > 0.5
            best[name] = (
                gain,
                SuspectedClosure(link, periods[period], affected, gain / estimate.cost, is_clear),
            )
    return [suspect for _, suspect in sorted(best.values(), key=lambda entry: -entry[0])[:_MAX_LISTED]]


def _closures(
    solver: ReplaySolver, problem: LinearisedFit, max_gain: Callable[[tuple[int, ...]], float]
) -> tuple[list[int], Floats]:
    """Find the links that carry a draw and could matter, and the drop that closing each would add in each case."""
    network = problem.groups.network
    kinds = network.link_kinds
    can_close = network.own_links & ((kinds == LinkKind.PIPE) | (kinds > LinkKind.PUMP))
    chosen: set[int] = set()
    for replay in problem.replays:
        carrying = np.flatnonzero(can_close & (replay.shares > _CARRIES))
        by_share = carrying[np.argsort(-replay.shares[carrying], kind="stable")]
        chosen.update(by_share[:_LINKS_PER_CASE].tolist())
    touches = np.array([replay.shares > _TOUCHES for replay in problem.replays])
    gains = {link: max_gain(tuple(np.flatnonzero(touches[:, link]).tolist())) for link in sorted(chosen)}
    links = np.array([link for link, gain in gains.items() if gain >= _MIN_GAIN], dtype=np.intp)
    effects = np.zeros((len(links), len(problem.cases)))
    for index, (case, replay) in enumerate(zip(problem.cases, problem.replays, strict=True)):
        touched = touches[index, links]
        drops_m = solver.closure_drops_m(case, problem.log_factors, links[touched].tolist())
        effects[touched, index] = drops_m - replay.drops_m[-1]
    return links.tolist(), np.nan_to_num(effects, nan=_IMPOSSIBLE_M).clip(-_IMPOSSIBLE_M, _IMPOSSIBLE_M)


def _periods(problem: LinearisedFit) -> Mask:
    """List the sets of cases in which a valve may have been closed: always, since a day, on a day, or in one test."""
    days = np.array([case.day for case in problem.cases])
    dated = np.unique(days[days > 0])[:, None]
    every = [np.ones((1, len(days)), bool), days >= dated, days == dated, np.eye(len(days), dtype=bool)]
    return np.unique(np.vstack(every), axis=0)
