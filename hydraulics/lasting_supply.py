"""The flow that an outlet keeps up for a given time, and the pressures that it has meanwhile."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .capacity import FailureReason
from .duration import DurationChecker
from .epanet.project import Floats, Mask
from .extended_period import HOUR_S, Snapshot, hourly_span_s, simulate
from .limits import Limit, Limits, Outlet
from .network import Network
from .solver import Solution, Solver

#: Flows are searched in steps of 10 l/min. With fixed steps a weaker network cannot get a larger answer.
FLOW_STEP_LPS = 10 / 60
_DRAW_STEP_S, _STATIC_STEP_S = 900, 300
#: How often a step of the search is halved, to find the pressure just before a link switches.
_HALVINGS_OF_A_STEP = 8
#: A tank that ends its run this much lower than it began has clearly fallen.
_CLEAR_FALL_M = 0.1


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


def steps_under(flow_lps: float) -> int:
    """Count the steps of the largest searched flow that is smaller than this one."""
    return max(math.ceil(flow_lps / FLOW_STEP_LPS - 1e-9) - 1, 0)


@dataclass(frozen=True, eq=False)
class _SolvedDraw:
    """A flow and its trial. For one that holds, ``stages`` has its first solution and each at which a control acts.

    Each stage comes with the hour of the simulation in which it begins.
    """

    flow_lps: float
    trial: DrawTrial
    stages: Sequence[tuple[int, Solution]] = ()


def _solve_draw(duration_checker: DurationChecker, outlet: Outlet, flow_lps: float) -> _SolvedDraw:
    """Put a draw through the checks of the limits and of the duration, and find its lowest pressure."""
    solver, checker, draw = duration_checker.solver, duration_checker.checker, {outlet.node: flow_lps}

    def failed(limit: Limit | None = None) -> _SolvedDraw:
        return _SolvedDraw(flow_lps, DrawTrial(False, limit))

    if (start := solver.solve(draw)) is None:
        return failed()
    if flow_lps:
        if breach := checker.breach(start, [outlet], [flow_lps]):
            return failed(breach[0])
        supply = duration_checker([outlet], [flow_lps], start, outlet.duration_s)
        # A breach at the very last moment counts too, since the pressure of that moment is reported.
        if supply.lasts_s <= outlet.duration_s:
            limit = supply.breach[0] if supply.breach else None
            return failed(Limit.DURATION if supply.is_tank_empty else limit)
    steps: list[tuple[int, Solution | None]] = [(0, start)]
    if duration_checker.is_needed:
        steps = list(solver.run_extended_period(draw, outlet.duration_s, _DRAW_STEP_S))
    solved = [((solver.snapshot.time_s + elapsed_s) // HOUR_S, one) for elapsed_s, one in steps if one]
    if len(solved) < len(steps):
        return failed()
    states = _with_end_of_step_heads(solver.network, (one for _, one in solved))
    lowest = min(states, key=lambda state: outlet.pressure_m(state, flow_lps))
    if flow_lps and checker.outlet_margin_m(lowest, outlet, flow_lps) < 0:
        return failed(Limit.HYDRANT_PRESSURE)
    switches = [now for before, now in pairwise(solved) if solver.switches_a_control(now[1], before[1])]
    trial = DrawTrial(True, pressure_m=outlet.pressure_m(lowest, flow_lps))
    return _SolvedDraw(flow_lps, trial, [solved[0], *switches])


class LastingFlowSearch:
    """A worker task that finds the largest flow, up to an outlet's required one, that holds from a snapshot on."""

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits) -> None:
        self._duration_checker = DurationChecker.open(network, snapshot, limits)

    def __call__(self, outlet: Outlet) -> LastingFlow:
        if self._duration_checker is None:
            return LastingFlow(failure=FailureReason.NOT_CONVERGED)
        if not self._duration_checker.checker.supplied[outlet.node]:
            return LastingFlow(failure=FailureReason.CUT_OFF)
        low, high = 0, whole_steps(outlet.required_lps) + 1
        limit: Limit | None = Limit.MAX_FLOW
        steps = high - 1
        while high - low > 1:
            trial = _solve_draw(self._duration_checker, outlet, steps * FLOW_STEP_LPS).trial
            low, high, limit = (steps, high, limit) if trial.holds else (low, steps, trial.limited_by)
            steps = (low + high) // 2
        return LastingFlow(low * FLOW_STEP_LPS, limit)


@dataclass(frozen=True)
class CurveRequest:
    """An outlet, and the flows to try there."""

    outlet: Outlet
    #: In rising order.
    flows_lps: tuple[float, ...]


class CurvePointFinder:
    """A worker task that tries rising flows at an outlet, and finds its lowest pressure during each draw.

    The pressure jumps or bends where a link switches, as when a pump starts on low pressure. So the answer also
    has the steps on both sides of each switch between the flows. It ends with the first flow that fails.
    """

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits) -> None:
        self._duration_checker = DurationChecker.open(network, snapshot, limits)

    def __call__(self, request: CurveRequest) -> dict[float, DrawTrial]:
        if self._duration_checker is None:
            return {request.flows_lps[0]: DrawTrial(False)}
        trials: dict[float, DrawTrial] = {}
        for draw in _CurveSearch(self._duration_checker, request.outlet).draws(request.flows_lps):
            known = trials.get(draw.flow_lps)
            if known is None or not known.pressure_m <= draw.trial.pressure_m:
                trials[draw.flow_lps] = draw.trial
            if not draw.trial.holds:
                break
        return trials


@dataclass(frozen=True, eq=False)
class _CurveSearch:
    """The search for the flows at which links switch, for one outlet and one start."""

    duration_checker: DurationChecker
    outlet: Outlet

    def draws(self, flows_lps: Sequence[float]) -> Iterator[_SolvedDraw]:
        """Yield the draws in rising order. A flow may come again, with a lower pressure."""
        solver, last = self.duration_checker.solver, self._solve(flows_lps[0])
        # A flow may hold only because it starts a pump that a smaller one does not.
        base = self.duration_checker.checker.base
        if last.flow_lps and last.stages and solver.switches_a_control(last.stages[0][1], base):
            yield (still := self._solve(0.0))
            yield from self._between(still, last)
        yield last
        for flow_lps in flows_lps[1:]:
            draw = self._solve(flow_lps)
            yield from self._between(last, draw)
            yield (last := draw)

    def _solve(self, flow_lps: float) -> _SolvedDraw:
        return _solve_draw(self.duration_checker, self.outlet, flow_lps)

    def _are_alike(self, first: _SolvedDraw, second: _SolvedDraw) -> bool:
        """Tell whether two draws hold, start with the same links open, and trip the same controls in the same hours."""
        solver = self.duration_checker.solver
        return (
            0 < len(first.stages) == len(second.stages)
            and not solver.switched(first.stages[0][1], second.stages[0][1])
            and all(
                hour == other_hour and not solver.switches_a_control(state, other)
                for (hour, state), (other_hour, other) in zip(first.stages, second.stages, strict=True)
            )
        )

    def _between(self, low: _SolvedDraw, high: _SolvedDraw) -> Iterator[_SolvedDraw]:
        """Bisect between two draws that differ, down to the steps on both sides of each switch."""
        if self._are_alike(low, high):
            return
        first, last = whole_steps(low.flow_lps) + 1, steps_under(high.flow_lps)
        if first <= last:
            middle = self._solve((first + last) // 2 * FLOW_STEP_LPS)
            yield from self._between(low, middle)
            yield middle
            yield from self._between(middle, high)
        elif high.trial.holds:
            worst = self._worst_within_step(low, high)
            if worst.holds and low.flow_lps:
                yield replace(low, trial=worst)
            yield replace(high, trial=worst)

    def _worst_within_step(self, low: _SolvedDraw, high: _SolvedDraw) -> DrawTrial:
        """Find the trial with the lowest pressure in a step that has a switch, or one that fails."""
        trials = [low.trial, high.trial]
        for _ in range(_HALVINGS_OF_A_STEP if high.trial.pressure_m > low.trial.pressure_m else 0):
            middle = self._solve((low.flow_lps + high.flow_lps) / 2)
            if not middle.trial.holds:
                return middle.trial
            trials.append(middle.trial)
            low, high = (middle, high) if self._are_alike(low, middle) else (low, middle)
        return min(trials, key=lambda trial: trial.pressure_m)


@dataclass(frozen=True, eq=False)
class RunWithoutDraw:
    """What a model's own run tells about when to start a draw, and about its tanks."""

    #: The times between the hours at which a draw may fare the worst.
    starts_s: Sequence[int] = ()
    #: Whether a tank ends clearly lower than it began, and is not shown to recover.
    has_falling_tank: bool = False


def run_without_draw(network: Network, demand_factor: float, duration_s: int) -> RunWithoutDraw:
    """Simulate the model, to find the draws that start or end as a control acts, or that end on the hour."""
    if not network.supply_varies:
        return RunWithoutDraw()
    span_s, switches_s, heads_m = hourly_span_s(network), [], []
    with Solver(network, simulate(network, 0, demand_factor)[0]) as solver:
        last = None
        for time_s, solution in solver.run_extended_period({}, span_s + duration_s, HOUR_S, [span_s]):
            if solution is None:
                continue
            if last and solver.switches_a_control(solution, last):
                switches_s.append(time_s)
            if time_s <= span_s:
                heads_m.append(solution.head_m[network.tanks])
            last = solution
        is_controlled = np.isin(network.tanks, [control.tank for control in solver.level_controls])
    ends_s = (*switches_s, *range(0, span_s + duration_s, HOUR_S))
    starts_s = {*switches_s, *(end_s - duration_s for end_s in ends_s)}
    return RunWithoutDraw(
        sorted(start_s for start_s in starts_s if 0 <= start_s < span_s),
        bool(network.duration_s and heads_m and _are_falling(np.array(heads_m), is_controlled).any()),
    )


def _are_falling(heads_m: Floats, is_controlled: Mask) -> Mask:
    """Mark the tanks, one in each column, that end clearly lower than they began and have not turned.

    One whose level works a control has turned if it ever rose from as low as it ends. Any other must have
    regained half of its fall, or it may lose as much again the next day.
    """
    fall_m, regained_m = heads_m[0] - heads_m[-1], heads_m[-1] - heads_m.min(axis=0)
    later_rise_m = np.maximum.accumulate(heads_m[::-1])[::-1] - heads_m
    has_risen = ((later_rise_m > _CLEAR_FALL_M) & (heads_m < heads_m[-1] + _CLEAR_FALL_M)).any(axis=0)
    return (fall_m > _CLEAR_FALL_M) & ~np.where(is_controlled, has_risen, regained_m >= fall_m)


def _with_end_of_step_heads(network: Network, solutions: Iterable[Solution]) -> Iterator[Solution]:
    """Yield each solution, and then its heads extrapolated to the end of its step by the tanks' change in level.

    EPANET never solves the moment before a pump starts or the demand falls, when the pressure is at its lowest.
    So a head that jumps up is first lowered by the greatest fall of any tank in that step, and the reverse.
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
            for state in _with_end_of_step_heads(network, (solution for _, solution in steps if solution)):
                include(np.where(solver.supplied(state), state.head_m, np.nan))
    return lowest_m, highest_m
