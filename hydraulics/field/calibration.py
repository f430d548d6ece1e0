"""A whole calibration: replay, fit, look for a shut valve, and predict the tests that are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..epanet.project import Floats
from ..extended_period import simulate
from .fitting import Problem, fit
from .replay import Replay, ReplayCase, ReplaySolver
from .roughness import RoughnessGroups
from .suspects import Suspect, find_suspects

_FOLDS = 20
_NO_CHANGE = 0.02  # of a group's spread


@dataclass(frozen=True, eq=False)
class ReplayedDrops:
    """One trial, as drops from the static pressure at each reading."""

    static_head_m: float
    before_m: Floats
    mains_m: Floats
    service_m: Floats
    #: By a fit that did not see this trial. None where that did not converge.
    left_out_m: Floats | None


@dataclass(frozen=True, eq=False)
class Calibrated:
    """``outcomes`` and ``cut_off`` are by place among the trials, and the suspects' masks follow the former."""

    outcomes: dict[int, ReplayedDrops]
    cut_off: list[int]
    logs: Floats
    log_deviations: Floats
    losses_m: Floats
    loss_deviations_m: Floats
    service_flows_lps: Floats
    suspects: list[Suspect]
    settled: bool


def calibrate_groups(
    groups: RoughnessGroups, given: Sequence[ReplayCase], demand_factor: float
) -> Calibrated | None:
    """None if no trial can be replayed. Tank levels and link states are those of the unfitted model."""
    times = sorted({trial.time_s for trial in given})
    moments = dict(zip(times, simulate(groups.network, times[0], demand_factor, times)[2:], strict=True))
    original = np.zeros(len(groups.members))
    with ReplaySolver(groups, moments) as bench:
        cut_off = [place for place, trial in enumerate(given) if bench.is_cut_off(trial)]
        before = {
            place: replay
            for place, trial in enumerate(given)
            if place not in cut_off and (replay := bench.replay(trial, original))
        }
        if not before:
            return None
        problem, settled = fit(bench, [given[place] for place in before], original, list(before.values()))
        suspects = find_suspects(bench, problem, problem.solve())
        if suspects and suspects[0].is_clear:
            # Otherwise the valve would be smeared over the roughness of whole groups.
            pairs = zip(problem.trials, suspects[0].during, strict=True)
            trials = [replace(trial, suspect=suspects[0].link) if shut else trial for trial, shut in pairs]
            if replays := _replay_all(bench, trials, problem.logs):
                problem, settled = fit(bench, trials, problem.logs, replays)
        estimate = problem.solve()
        logs = np.where(np.abs(estimate.logs) < _NO_CHANGE * groups.spread, 0.0, estimate.logs)
        after = _replay_all(bench, problem.trials, logs)
        if after is None:
            logs = problem.logs
            after = list(problem.replays)
            settled = False
        left_out = _left_out(bench, problem)
    outcomes = {
        place: ReplayedDrops(
            float(new.heads_m[0]),
            old.drops_m,
            new.drops_m,
            problem.service_drops_m(trial, estimate.losses_m),
            unseen,
        )
        for (place, old), trial, new, unseen in zip(
            before.items(), problem.trials, after, left_out, strict=True
        )
    }
    of_logs, of_losses = np.split(problem.deviations(estimate), [len(logs)])
    return Calibrated(
        outcomes,
        cut_off,
        logs,
        of_logs,
        estimate.losses_m,
        of_losses,
        problem.service_flows,
        suspects,
        settled,
    )


def _replay_all(bench: ReplaySolver, trials: Sequence[ReplayCase], logs: Floats) -> list[Replay] | None:
    replays = [replay for trial in trials if (replay := bench.replay(trial, logs))]
    return replays if len(replays) == len(trials) else None


def _left_out(bench: ReplaySolver, problem: Problem) -> list[Floats | None]:
    """Each trial as EPANET solves it after a fit without it, and without any suspect that it helped to find."""
    count = len(problem.trials)
    drops: list[Floats | None] = [None] * count
    for fold in range(min(count, _FOLDS)):
        places = range(fold, count, _FOLDS)
        estimate = problem.solve(without=places)
        for place in places:
            trial = replace(problem.trials[place], suspect=None)
            if replay := bench.replay(trial, estimate.logs):
                drops[place] = replay.drops_m + problem.service_drops_m(trial, estimate.losses_m)
    return drops
