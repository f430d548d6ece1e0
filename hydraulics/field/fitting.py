"""Fit the roughness of pipe groups, and a loss for each service, to replayed tests.

Only the fall from one reading to the next counts, so a gauge's height or a tank's level that day does
no harm. The unknowns are the groups' logarithms, then each service's loss at its highest tested flow.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from ..epanet.project import Floats
from .replay import Replay, ReplayCase, ReplaySolver
from .roughness import RoughnessGroups

#: The error expected of a reading: the gauge's, and a share of the drop for the flow meter's.
GAUGE_ERROR_M, DROP_ERROR = 0.2, 0.02
_SERVICE_SPREAD_M = 30.0
_MOST_SERVICE_LOSS_M = 200.0
_ROUNDS = 8
_SETTLED = 0.05  # of a group's spread
_NEW_SLOPES = 0.5


def error_m(trial: ReplayCase) -> Floats:
    """What is expected of each reading."""
    return np.hypot(GAUGE_ERROR_M, DROP_ERROR * (trial.pressures_m[0] - trial.pressures_m))


def service_flows_lps(trials: Sequence[ReplayCase]) -> Floats:
    """The highest flow tested through each service."""
    flows = np.zeros(max((trial.service + 1 for trial in trials if trial.service is not None), default=0))
    for trial in trials:
        if trial.service is not None:
            flows[trial.service] = max(flows[trial.service], trial.flows_lps[-1])
    return flows


@dataclass(frozen=True, eq=False)
class Estimate:
    """``cost`` is the sum of squared errors and of the squared pulls toward the original values."""

    logs: Floats
    losses_m: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """The tests, with EPANET's answers made linear in the groups' resistance around ``logs``."""

    groups: RoughnessGroups
    trials: Sequence[ReplayCase]
    logs: Floats
    replays: Sequence[Replay]
    slopes: Floats

    @cached_property
    def service_flows(self) -> Floats:
        return service_flows_lps(self.trials)

    @cached_property
    def owner(self) -> np.ndarray:
        """The trial of each reading."""
        return np.repeat(np.arange(len(self.trials)), [len(trial.flows_lps) for trial in self.trials])

    def weighed(self, by_trial: Sequence[Floats]) -> Floats:
        """All readings, each less its trial's mean and in units of its error."""
        pairs = zip(map(error_m, self.trials), by_trial, strict=True)
        return np.concatenate(
            [(values - np.average(values, weights=error**-2)) / error for error, values in pairs]
        )

    def service_drops_m(self, trial: ReplayCase, losses_m: Floats) -> Floats:
        if trial.service is None:
            return np.zeros(len(trial.flows_lps))
        return losses_m[trial.service] * (trial.flows_lps / self.service_flows[trial.service]) ** 2

    @cached_property
    def shapes(self) -> Floats:
        """What one more metre of drop at a trial's last reading does to each of its readings."""
        return self.weighed([replay.shape for replay in self.replays])

    @cached_property
    def _misfit(self) -> Floats:
        return self.weighed(
            [one.pressures_m + replay.drops_m for one, replay in zip(self.trials, self.replays, strict=True)]
        )

    @cached_property
    def _by_group(self) -> Floats:
        return self.shapes[:, None] * self.slopes[self.owner]

    @cached_property
    def _by_service(self) -> Floats:
        ones = np.ones(len(self.service_flows))
        column = self.weighed([self.service_drops_m(trial, ones) for trial in self.trials])
        services = np.array([-1 if trial.service is None else trial.service for trial in self.trials])
        return column[:, None] * (services[self.owner][:, None] == np.arange(len(ones)))

    @cached_property
    def spreads(self) -> Floats:
        return np.r_[
            np.full(len(self.logs), self.groups.spread), np.full(len(self.service_flows), _SERVICE_SPREAD_M)
        ]

    def residuals(self, unknowns: Floats) -> Floats:
        """The readings' errors, then the pulls."""
        logs, losses_m = np.split(unknowns, [len(self.logs)])
        change = self.groups.resistance(logs) - self.groups.resistance(self.logs)
        return np.r_[
            self._misfit + self._by_group @ change + self._by_service @ losses_m, unknowns / self.spreads
        ]

    def jacobian(self, unknowns: Floats) -> Floats:
        logs = unknowns[: len(self.logs)]
        resistance = self.groups.resistance
        rate = (resistance(logs + 1e-5) - resistance(logs - 1e-5)) / 2e-5
        return np.vstack([np.hstack([self._by_group * rate, self._by_service]), np.diag(1 / self.spreads)])

    def solve(self, without: Collection[int] = (), more_drop_m: Floats | None = None) -> Estimate:
        """``without`` are trials to leave out. ``more_drop_m`` is added at each trial's last reading."""
        count = len(self.logs)
        services = np.zeros(len(self.service_flows))
        kept = np.r_[~np.isin(self.owner, list(without)), np.ones(len(self.spreads), bool)]
        shift = np.zeros(len(kept))
        if more_drop_m is not None:
            shift[: len(self.owner)] = self.shapes * more_drop_m[self.owner]
        low, high = self.groups.bounds
        # SciPy's first step is as long as the start is far from zero, so that must not be next to nothing.
        start = np.r_[
            np.clip(self.logs + 0.1 * self.groups.spread * self.groups.rougher, low, high), services + 1
        ]
        found = least_squares(
            lambda unknowns: (self.residuals(unknowns) + shift)[kept],
            start,
            lambda unknowns: self.jacobian(unknowns)[kept],
            bounds=(np.r_[low, services], np.r_[high, services + _MOST_SERVICE_LOSS_M]),
            x_scale=self.spreads,
        )
        return Estimate(found.x[:count], found.x[count:], 2 * float(found.cost))

    def deviations(self, estimate: Estimate) -> Floats:
        """The standard deviation of each unknown after the fit."""
        jacobian = self.jacobian(np.r_[estimate.logs, estimate.losses_m])
        return np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)))


def fit(
    bench: ReplaySolver, trials: Sequence[ReplayCase], logs: Floats, replays: Sequence[Replay]
) -> tuple[Problem, bool]:
    """Go from replays at ``logs`` to the problem around the best fit, and say whether that settled."""
    groups = bench.groups
    sloped_at = np.full(len(logs), np.inf)
    slopes = np.empty(0)
    for attempt in range(_ROUNDS):
        if np.abs(logs - sloped_at).max() > _NEW_SLOPES * groups.spread:
            pairs = zip(trials, replays, strict=True)
            sloped_at = logs
            slopes = np.array([bench.slopes(trial, logs, replay) for trial, replay in pairs])
        problem = Problem(groups, trials, logs, replays, slopes)
        step = problem.solve().logs - logs
        if np.abs(step).max() < _SETTLED * groups.spread:
            return problem, True
        logs = logs + (step if attempt < _ROUNDS / 2 else step / 2)  # halved, in case it swings
        replays = [replay for trial in trials if (replay := bench.replay(trial, logs))]
        if len(replays) < len(trials):
            break
    return problem, False
