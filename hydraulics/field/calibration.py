"""The calibration of roughness: replay the tests, fit, look for a closed valve, and cross-validate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..epanet.project import Floats
from ..extended_period import simulate
from .fitting import LinearisedFit, fit_roughness
from .replay import ReplayCase, ReplaySolver
from .roughness import RoughnessGroups
from .suspects import SuspectedClosure, find_suspects

_CROSS_VALIDATION_FOLDS = 20
_NO_CHANGE = 0.02  # of a group's spread


@dataclass(frozen=True, eq=False)
class ReplayedDrops:
    """The model's pressure drops for one test, from the static pressure at each reading.

    ``before_m`` is the drop before the fit. ``mains_m`` and ``service_m`` are its two parts after the fit.
    """

    static_head_m: float
    before_m: Floats
    mains_m: Floats
    service_m: Floats
    #: The drops by a fit that did not see this test. None where that did not converge.
    left_out_m: Floats | None


@dataclass(frozen=True, eq=False)
class RoughnessCalibration:
    """The result of a calibration: the fitted roughness factors and service losses, with their deviations.

    ``log_factors`` has the logarithm of each group's factor. ``outcomes`` and ``cut_off`` are by index among the cases,
    and the suspects' masks follow ``outcomes``. ``converged`` tells whether the fit did.
    """

    outcomes: dict[int, ReplayedDrops]
    cut_off: list[int]
    log_factors: Floats
    log_deviations: Floats
    losses_m: Floats
    loss_deviations_m: Floats
    service_flows_lps: Floats
    suspects: list[SuspectedClosure]
    converged: bool


def calibrate_groups(
    groups: RoughnessGroups, all_cases: Sequence[ReplayCase], demand_factor: float
) -> RoughnessCalibration | None:
    """Fit the roughness of pipe groups to capacity tests, or return None if no test can be replayed.

    Tank levels and link states are those of the unfitted model.
    """
    times = sorted({case.time_s for case in all_cases})
    snapshots = dict(zip(times, simulate(groups.network, times[0], demand_factor, times)[2:], strict=True))
    original = np.zeros(len(groups.members))
    with ReplaySolver(groups, snapshots) as solver:
        cut_off = [index for index, case in enumerate(all_cases) if solver.is_cut_off(case)]
        before = {
            index: replay
            for index, case in enumerate(all_cases)
            if index not in cut_off and (replay := solver.replay(case, original))
        }
        if not before:
            return None
        cases = [all_cases[index] for index in before]
        problem, converged = fit_roughness(solver, cases, original, list(before.values()))
        suspects = find_suspects(solver, problem, problem.solve())
        if suspects and suspects[0].is_clear:
            # Otherwise the valve would be smeared over the roughness of whole groups.
            pairs = zip(problem.cases, suspects[0].during, strict=True)
            cases = [replace(case, suspect=suspects[0].link) if closed else case for case, closed in pairs]
            if replays := solver.replay_all(cases, problem.log_factors):
                problem, converged = fit_roughness(solver, cases, problem.log_factors, replays)
        estimate = problem.solve()
        is_negligible = np.abs(estimate.log_factors) < _NO_CHANGE * groups.spread
        log_factors = np.where(is_negligible, 0.0, estimate.log_factors)
        after = solver.replay_all(problem.cases, log_factors)
        if after is None:
            log_factors = problem.log_factors
            after = list(problem.replays)
            converged = False
        left_out = _cross_validate(solver, problem)
    outcomes = {}
    for (index, old), case, new, unseen in zip(before.items(), problem.cases, after, left_out, strict=True):
        service_m = problem.service_drops_m(case, estimate.losses_m)
        outcomes[index] = ReplayedDrops(float(new.heads_m[0]), old.drops_m, new.drops_m, service_m, unseen)
    log_deviations, loss_deviations_m = np.split(problem.deviations(estimate), [len(log_factors)])
    return RoughnessCalibration(
        outcomes,
        cut_off,
        log_factors,
        log_deviations,
        estimate.losses_m,
        loss_deviations_m,
        problem.service_flows,
        suspects,
        converged,
    )


def _cross_validate(solver: ReplaySolver, problem: LinearisedFit) -> list[Floats | None]:
    """Predict each case's drops in EPANET, after a fit without it and without any suspect that it helped to find."""
    count = len(problem.cases)
    drops: list[Floats | None] = [None] * count
    for fold in range(min(count, _CROSS_VALIDATION_FOLDS)):
        indices = range(fold, count, _CROSS_VALIDATION_FOLDS)
        estimate = problem.solve(without=indices)
        for index in indices:
            case = replace(problem.cases[index], suspect=None)
            if replay := solver.replay(case, estimate.log_factors):
                drops[index] = replay.drops_m + problem.service_drops_m(case, estimate.losses_m)
    return drops
