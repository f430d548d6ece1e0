"""The least-squares fit of each pipe group's roughness, and each service's loss, to replayed tests.

Only the fall from one reading to the next counts, so a gauge's height or a tank's level that day does no harm.
The unknowns are the logarithms of the groups' factors, then each service's loss at its highest tested flow.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from ..epanet.project import Floats
from .replay import ReplayCase, ReplaySolution, ReplaySolver
from .roughness import RoughnessGroups

#: The error expected of a reading: the gauge's, and a share of the drop for the flow meter's.
GAUGE_ERROR_M, DROP_ERROR = 0.2, 0.02
_SERVICE_SPREAD_M = 30.0
_MAX_SERVICE_LOSS_M = 200.0
_ROUNDS = 8
_CONVERGED_STEP = 0.05  # of a group's spread
_RELINEARISE_STEP = 0.5  # of a group's spread


def error_m(case: ReplayCase) -> Floats:
    """Return the error that is expected of each reading of a test."""
    return np.hypot(GAUGE_ERROR_M, DROP_ERROR * (case.pressures_m[0] - case.pressures_m))


@dataclass(frozen=True, eq=False)
class FitEstimate:
    """The fitted unknowns: the logarithms of the roughness factors, and the services' losses.

    ``cost`` is the sum of the squared errors and of the squared penalties for leaving the original values.
    """

    log_factors: Floats
    losses_m: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class LinearisedFit:
    """The fit as a least-squares problem, with EPANET's answers made linear in the groups' resistance.

    They are linearised around ``log_factors``. ``slopes`` has a row for each case and a column for each group.
    """

    groups: RoughnessGroups
    cases: Sequence[ReplayCase]
    log_factors: Floats
    replays: Sequence[ReplaySolution]
    slopes: Floats

    @cached_property
    def service_flows(self) -> Floats:
        """The highest flow that was tested through each service."""
        count = max((case.service + 1 for case in self.cases if case.service is not None), default=0)
        flows = np.zeros(count)
        for case in self.cases:
            if case.service is not None:
                flows[case.service] = max(flows[case.service], case.flows_lps[-1])
        return flows

    @cached_property
    def case_of(self) -> np.ndarray:
        """The index of each reading's case."""
        return np.repeat(np.arange(len(self.cases)), [len(case.flows_lps) for case in self.cases])

    def weighted(self, by_case: Sequence[Floats]) -> Floats:
        """Join values for all readings, each less its case's mean and in units of its error."""
        pairs = zip(map(error_m, self.cases), by_case, strict=True)
        centred = [(values - np.average(values, weights=error**-2)) / error for error, values in pairs]
        return np.concatenate(centred)

    def service_drops_m(self, case: ReplayCase, losses_m: Floats) -> Floats:
        """Return the loss in a case's service at each reading, which grows with the square of the flow."""
        if case.service is None:
            return np.zeros(len(case.flows_lps))
        return losses_m[case.service] * (case.flows_lps / self.service_flows[case.service]) ** 2

    @cached_property
    def shapes(self) -> Floats:
        """The effect on each weighted reading of one more metre of drop at its case's last reading."""
        return self.weighted([replay.shape for replay in self.replays])

    @cached_property
    def _misfit(self) -> Floats:
        """The weighted error of each reading at ``log_factors``, without any service loss."""
        pairs = zip(self.cases, self.replays, strict=True)
        return self.weighted([case.pressures_m + replay.drops_m for case, replay in pairs])

    @cached_property
    def _by_group(self) -> Floats:
        """The slope of each weighted reading against each group's resistance."""
        return self.shapes[:, None] * self.slopes[self.case_of]

    @cached_property
    def _by_service(self) -> Floats:
        """The slope of each weighted reading against each service's loss."""
        ones = np.ones(len(self.service_flows))
        column = self.weighted([self.service_drops_m(case, ones) for case in self.cases])
        services = np.array([-1 if case.service is None else case.service for case in self.cases])
        return column[:, None] * (services[self.case_of][:, None] == np.arange(len(ones)))

    @cached_property
    def spreads(self) -> Floats:
        """The standard deviation of each unknown before any test."""
        counts = len(self.log_factors), len(self.service_flows)
        return np.repeat((self.groups.spread, _SERVICE_SPREAD_M), counts)

    def residuals(self, unknowns: Floats) -> Floats:
        """Return the readings' weighted errors, and then the penalties for leaving the original values."""
        log_factors, losses_m = np.split(unknowns, [len(self.log_factors)])
        change = self.groups.resistance(log_factors) - self.groups.resistance(self.log_factors)
        errors = self._misfit + self._by_group @ change + self._by_service @ losses_m
        return np.r_[errors, unknowns / self.spreads]

    def jacobian(self, unknowns: Floats) -> Floats:
        """Return the slopes of :meth:`residuals` against the unknowns."""
        log_factors = unknowns[: len(self.log_factors)]
        resistance = self.groups.resistance
        rate = (resistance(log_factors + 1e-5) - resistance(log_factors - 1e-5)) / 2e-5
        return np.vstack([np.hstack([self._by_group * rate, self._by_service]), np.diag(1 / self.spreads)])

    def solve(self, without: Collection[int] = (), extra_drop_m: Floats | None = None) -> FitEstimate:
        """Find the unknowns that fit best.

        ``without`` are cases to leave out. ``extra_drop_m`` is added at each case's last reading.
        """
        count = len(self.log_factors)
        services = np.zeros(len(self.service_flows))
        kept = np.r_[~np.isin(self.case_of, list(without)), np.ones(len(self.spreads), bool)]
        shift = np.zeros(len(kept))
        if extra_drop_m is not None:
            shift[: len(self.case_of)] = self.shapes * extra_drop_m[self.case_of]
        low, high = self.groups.bounds
        # SciPy's first step is as long as the start is far from zero, so that must not be next to nothing.
        start_logs = np.clip(self.log_factors + 0.1 * self.groups.spread * self.groups.rougher, low, high)
        result = least_squares(
            lambda unknowns: (self.residuals(unknowns) + shift)[kept],
            np.r_[start_logs, services + 1],
            lambda unknowns: self.jacobian(unknowns)[kept],
            bounds=(np.r_[low, services], np.r_[high, services + _MAX_SERVICE_LOSS_M]),
            x_scale=self.spreads,
        )
        return FitEstimate(result.x[:count], result.x[count:], 2 * float(result.cost))

    def deviations(self, estimate: FitEstimate) -> Floats:
        """Return the standard deviation of each unknown after the fit."""
        jacobian = self.jacobian(np.r_[estimate.log_factors, estimate.losses_m])
        return np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)))


def fit_roughness(
    solver: ReplaySolver, cases: Sequence[ReplayCase], log_factors: Floats, replays: Sequence[ReplaySolution]
) -> tuple[LinearisedFit, bool]:
    """Fit by turns of replaying and solving, starting from the replays at ``log_factors``.

    Returns the problem linearised around the best fit, and whether the rounds converged.
    """
    groups = solver.groups
    linearised_at = np.full(len(log_factors), np.inf)
    slopes = np.empty(0)
    for attempt in range(_ROUNDS):
        if np.abs(log_factors - linearised_at).max() > _RELINEARISE_STEP * groups.spread:
            pairs = zip(cases, replays, strict=True)
            linearised_at = log_factors
            slopes = np.array([solver.slopes(case, log_factors, replay) for case, replay in pairs])
        problem = LinearisedFit(groups, cases, log_factors, replays, slopes)
        step = problem.solve().log_factors - log_factors
        if np.abs(step).max() < _CONVERGED_STEP * groups.spread:
            return problem, True
        log_factors = log_factors + (step if attempt < _ROUNDS / 2 else step / 2)  # halved, in case it swings
        if (replayed := solver.replay_all(cases, log_factors)) is None:
            break
        replays = replayed
    return problem, False
