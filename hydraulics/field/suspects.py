"""Links which, if shut, would explain the tests better than roughness does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import nnls

from ..epanet.codes import LinkKind
from ..epanet.project import Floats, Mask
from .fitting import Estimate, Problem
from .replay import ReplaySolver

#: A suspect must lower the cost by this much. Noise alone now and then gives the first, but not the second.
_LEAST_GAIN, _CLEAR_GAIN = 9.0, 20.0
#: A clear one must also explain this share, or any model that fits badly would have one.
_CLEAR_SHARE = 0.25
_CARRIES, _TOUCHES = 0.1, 0.02  # shares of a draw
_PER_TRIAL = 40
_REFITTED, _LISTED = 48, 10
_IMPOSSIBLE_M = 1e4
_ON_SOME_DAYS = 4.0  # added to the cost of a valve that was shut in only some of the tests


@dataclass(frozen=True, eq=False)
class Suspect:
    """``during`` marks the trials in which it would have been shut. ``explained`` is a share of the cost."""

    link: int
    during: Mask
    affected: Mask
    explained: float
    is_clear: bool


def find_suspects(bench: ReplaySolver, problem: Problem, estimate: Estimate) -> list[Suspect]:
    """Best first, and none where the fit leaves too little to explain."""
    unknowns = np.r_[estimate.logs, estimate.losses_m]
    # What a refit would not take up, of the errors and of one more metre in each trial.
    basis, _ = np.linalg.qr(problem.jacobian(unknowns))
    errors = problem.residuals(unknowns)
    metres = np.zeros((len(errors), len(problem.trials)))
    metres[np.arange(len(problem.owner)), problem.owner] = problem.shapes
    metres -= basis @ (basis.T @ metres)
    pull, stiffness = metres.T @ errors, metres.T @ metres

    @cache
    def most_gain(trials: tuple[int, ...]) -> float:
        """What the best imaginable extra drops in some trials would take off the cost."""
        return float(errors @ errors - nnls(metres[:, trials], -errors)[1] ** 2)

    links, effects = _closures(bench, problem, most_gain)
    periods = _periods(problem)
    handicap = np.where(periods.all(axis=1), 0.0, _ON_SOME_DAYS)
    screened = []
    for link, effect in zip(links, effects, strict=True):
        more = np.where(periods, effect, 0.0)
        costs = 2 * more @ pull + ((more @ stiffness) * more).sum(axis=1) + handicap
        screened += [(costs[period], link, period, more[period]) for period in np.argsort(costs)[:2].tolist()]
    best: dict[str, tuple[float, Suspect]] = {}
    for _, link, period, more in sorted(screened, key=lambda one: one[:2])[:_REFITTED]:
        gain = estimate.cost - problem.solve(more_drop_m=more).cost - handicap[period]
        name = problem.groups.network.link_ids[link]  # the pieces of a split pipe count once
        if gain >= _LEAST_GAIN and gain > best.get(name, (0.0,))[0]:
            is_clear = gain >= max(_CLEAR_GAIN, _CLEAR_SHARE * estimate.cost)
            best[name] = (
                gain,
                Suspect(link, periods[period], np.abs(more) > 0.5, gain / estimate.cost, is_clear),
            )
    return [suspect for _, suspect in sorted(best.values(), key=lambda one: -one[0])[:_LISTED]]


def _closures(
    bench: ReplaySolver, problem: Problem, most_gain: Callable[[tuple[int, ...]], float]
) -> tuple[list[int], Floats]:
    """The links that carry a draw and could matter, and the drop that shutting each would add in each trial."""
    network = problem.groups.network
    can_shut = network.own_links & (
        (network.link_kinds == LinkKind.PIPE) | (network.link_kinds > LinkKind.PUMP)
    )
    chosen: set[int] = set()
    for replay in problem.replays:
        carrying = np.flatnonzero(can_shut & (replay.shares > _CARRIES))
        chosen.update(carrying[np.argsort(-replay.shares[carrying], kind="stable")[:_PER_TRIAL]].tolist())
    touches = np.array([replay.shares > _TOUCHES for replay in problem.replays])
    links = np.array(
        [
            link
            for link in sorted(chosen)
            if most_gain(tuple(np.flatnonzero(touches[:, link]).tolist())) >= _LEAST_GAIN
        ],
        dtype=np.intp,
    )
    effects = np.zeros((len(links), len(problem.trials)))
    for place, (trial, replay) in enumerate(zip(problem.trials, problem.replays, strict=True)):
        touched = touches[place, links]
        effects[touched, place] = (
            bench.closure_drops_m(trial, problem.logs, links[touched].tolist()) - replay.drops_m[-1]
        )
    return links.tolist(), np.nan_to_num(effects, nan=_IMPOSSIBLE_M).clip(-_IMPOSSIBLE_M, _IMPOSSIBLE_M)


def _periods(problem: Problem) -> Mask:
    """When a valve may have been shut: always, since a day, on a day, or in one test."""
    days = np.array([trial.day for trial in problem.trials])
    dated = np.unique(days[days > 0])[:, None]
    every = [np.ones((1, len(days)), bool), days >= dated, days == dated, np.eye(len(days), dtype=bool)]
    return np.unique(np.vstack(every), axis=0)
