"""The flow that an outlet keeps up for a given time, and the pressures that it has meanwhile."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .capacity import FailureReason
from .duration import DurationChecker
from .epanet.project import Floats
from .extended_period import Snapshot, hourly_span_s
from .limits import Limit, Limits, Outlet
from .network import Network
from .solver import Solution, Solver

#: Flows are searched in steps of 10 l/min. With fixed steps a weaker network cannot get a larger answer.
FLOW_STEP_LPS = 10 / 60
_DRAW_STEP_S, _STATIC_STEP_S = 900, 300


@dataclass(frozen=True)
class DrawTrial:
    """Whether a flow keeps every limit for its whole duration.

    ``limited_by`` is the limit that it breaks. It is None for a flow that holds, or that EPANET cannot solve.
    """

    holds: bool
    limited_by: Limit | None = None
    #: The outlet's lowest pressure during a draw that holds.
    pressure_m: float = math.nan


@dataclass(frozen=True)
class LastingFlow:
    """The largest flow that holds, and what stops the next step. ``limited_by`` is as in :class:`DrawTrial`."""

    flow_lps: float = 0.0
    limited_by: Limit | None = None
    failure: FailureReason | None = None


def whole_steps(flow_lps: float) -> int:
    """Count the whole steps of the search in a flow."""
    return math.floor(flow_lps / FLOW_STEP_LPS + 1e-9)


def _try_draw(duration: DurationChecker, outlet: Outlet, flow_lps: float) -> DrawTrial:
    """Put a draw through the checks of the limits and of the duration, and find its lowest pressure."""
    solver, checker, draw = duration.solver, duration.checker, {outlet.node: flow_lps}
    if (start := solver.solve(draw)) is None:
        return DrawTrial(False)
    if flow_lps:
        if breach := checker.breach(start, [outlet], [flow_lps]):
            return DrawTrial(False, breach[0])
        # A breach at the very last moment counts too, since the pressure of that moment is reported.
        if (supply := duration([outlet], [flow_lps], start, outlet.duration_s)).lasts_s <= outlet.duration_s:
            limit = supply.breach[0] if supply.breach else None
            return DrawTrial(False, Limit.DURATION if supply.is_tank_empty else limit)
    solutions: list[Solution | None] = [start]
    if duration.is_needed:
        solutions = [one for _, one in solver.run_extended_period(draw, outlet.duration_s, _DRAW_STEP_S)]
    if not all(solutions):
        return DrawTrial(False)
    states = _with_ends_of_steps(solver.network, filter(None, solutions))
    lowest = min(states, key=lambda state: outlet.pressure_m(state, flow_lps))
    if flow_lps and checker.outlet_margin_m(lowest, outlet, flow_lps) < 0:
        return DrawTrial(False, Limit.HYDRANT_PRESSURE)
    return DrawTrial(True, pressure_m=outlet.pressure_m(lowest, flow_lps))


class LastingFlowSearch:
    """A worker task that finds the largest flow, up to an outlet's required one, that holds from a snapshot on."""

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits) -> None:
        self._duration = DurationChecker.open(network, snapshot, limits)

    def __call__(self, outlet: Outlet) -> LastingFlow:
        if self._duration is None:
            return LastingFlow(failure=FailureReason.NOT_CONVERGED)
        if not self._duration.checker.supplied[outlet.node]:
            return LastingFlow(failure=FailureReason.CUT_OFF)
        low, high = 0, whole_steps(outlet.required_lps) + 1
        limit: Limit | None = Limit.MAX_FLOW
        steps = high - 1
        while high - low > 1:
            trial = _try_draw(self._duration, outlet, steps * FLOW_STEP_LPS)
            low, high, limit = (steps, high, limit) if trial.holds else (low, steps, trial.limited_by)
            steps = (low + high) // 2
        return LastingFlow(low * FLOW_STEP_LPS, limit)


class LowestPressureFinder:
    """A worker task that tries each outlet's required flow, and finds its lowest pressure during that draw."""

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits) -> None:
        self._duration = DurationChecker.open(network, snapshot, limits)

    def __call__(self, outlet: Outlet) -> DrawTrial:
        if self._duration is None:
            return DrawTrial(False)
        return _try_draw(self._duration, outlet, outlet.required_lps)


def _with_ends_of_steps(network: Network, solutions: Iterable[Solution]) -> Iterator[Solution]:
    """Yield each solution of a simulation, and after it an estimate of the heads at the end of its step.

    EPANET never solves the moment before a pump starts or the demand falls, when the pressure is at its lowest.
    So a head that turns is first taken as far on as any tank went in that step.
    """
    last = None
    for solution in solutions:
        if last is not None:
            change_m = solution.head_m - last.head_m
            fall_m, rise_m = change_m[network.tanks].min(initial=0), change_m[network.tanks].max(initial=0)
            yield replace(
                last,
                head_m=last.head_m
                + np.where(change_m > rise_m, fall_m, 0.0)
                + np.where(change_m < fall_m, rise_m, 0.0),
            )
        yield (last := solution)


def static_head_range_m(network: Network, snapshots: Sequence[Snapshot]) -> tuple[Floats, Floats]:
    """Find each node's lowest and highest head without any draw. Both are NaN if it is ever without water.

    Besides the snapshots, every step between them counts, since a tank turns when its pump starts or stops.
    """
    lowest_m, highest_m = np.full(len(network.node_ids), np.inf), np.full(len(network.node_ids), -np.inf)

    def include(head_m: Floats) -> None:
        np.minimum(lowest_m, head_m, out=lowest_m)
        np.maximum(highest_m, head_m, out=highest_m)

    for snapshot in snapshots:
        if snapshot.converged:
            include(np.where(network.supplied(snapshot.open_links), snapshot.head_m, np.nan))
    if network.duration_s and network.supply_varies:
        first = min(snapshots, key=lambda snapshot: snapshot.time_s)
        with Solver(network, first) as solver:
            steps = solver.run_extended_period({}, hourly_span_s(network) - first.time_s, _STATIC_STEP_S)
            for state in _with_ends_of_steps(network, (solution for _, solution in steps if solution)):
                include(np.where(solver.supplied(state), state.head_m, np.nan))
    return lowest_m, highest_m
