"""The maximum flow that several outlets give at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Protocol

import numpy as np

from .constraints import ConstraintChecker
from .duration import DurationChecker
from .epanet.project import Floats, Mask
from .extended_period import Snapshot
from .flow_search import FlowBound, FlowTrial, largest_flow
from .limits import Limit, Limits, Outlet, by_node
from .network import Network
from .solver import Solution

_ROUNDS = 14
_MIN_GAIN = 0.008  # of the total
_NEAR_A_LIMIT = 0.3


class SolveFunction(Protocol):
    """A function that solves a network under draws, as :meth:`Solver.solve` does."""

    def __call__(self, draws_lps: Mapping[int, float], *, warm_start: bool = False) -> Solution | None: ...


@dataclass(frozen=True)
class GroupFlow:
    """The simultaneous flows of a group of outlets, in their order, and the limit that binds them.

    A solve from a cold start kept every limit at these flows.
    """

    flows_lps: tuple[float, ...]
    limited_by: Limit | None
    critical: int | None
    #: How long the total that a fire needs lasts. NaN if that was not asked or cannot be drawn.
    lasts_s: float = math.nan
    #: The pressure that this total needs to spare at the start, where it does not last.
    pressure_fall_m: float = 0.0

    @property
    def total_lps(self) -> float:
        """The flow of all the outlets together."""
        return sum(self.flows_lps)


def max_simultaneous_flow(
    solve: SolveFunction,
    checker: ConstraintChecker,
    outlets: Sequence[Outlet],
    min_lps: Sequence[float],
    free: Sequence[bool],
) -> GroupFlow | None:
    """Maximise the total flow, with each outlet at its ``min_lps`` and the ``free`` ones at that or more.

    None means that the minimum flows already break a limit. An outlet that would only hold the others back, such
    as one on a hill, is left shut, and its own pressure then does not count.
    """
    minimum, is_free = np.array(min_lps, dtype=float), np.array(free)
    in_use = (minimum > 0) | (is_free & np.array([checker.headroom_m(outlet) > 0 for outlet in outlets]))
    best = None
    while in_use.any():
        used = [outlet for outlet, is_used in zip(outlets, in_use, strict=True) if is_used]
        result = _GroupSearch(solve, checker, used, minimum[in_use], is_free[in_use]).run()
        flows = np.zeros(len(outlets))
        if result is not None:
            flows[in_use], bound = result
            if best is None or flows.sum() > best.total_lps:
                best = GroupFlow(tuple(flows.tolist()), *checker.binding(bound, used))
        idle = in_use & (minimum == 0) & (flows <= 0.02 * flows.sum())
        if not idle.any():
            break
        in_use &= ~idle
    return best


def max_group_flow(
    solve: SolveFunction, checker: ConstraintChecker, outlets: Sequence[Outlet]
) -> GroupFlow | None:
    """Maximise the total flow of the first outlet together with any of the others.

    Each gives at least its required flow, or nothing. None means that the first cannot give its own.
    """
    required = np.array([outlet.required_lps for outlet in outlets])
    best, exhausted = None, list[set[int]]()
    for count in reversed(range(len(outlets))):
        for others in combinations(range(1, len(outlets)), count):
            # The first is always tried alone, since a group's search stops a little short of its maximum.
            if others and any(set(others) <= larger for larger in exhausted):
                continue
            members = [0, *others]
            used = [outlets[index] for index in members]
            result = _GroupSearch(solve, checker, used, required[members], np.ones(len(used), bool)).run()
            if result is None:
                continue
            flows = np.zeros(len(outlets))
            flows[members], bound = result
            if best is None or flows.sum() > best.total_lps:
                best = GroupFlow(tuple(flows.tolist()), *checker.binding(bound, used))
            # Fewer can give more only if one of these is held open at its required flow.
            if bound.limit is None or (flows[members[1:]] > 1.05 * required[members[1:]]).all():
                exhausted.append(set(others))
    return best


def flows_for_total(outlets: Sequence[Outlet], group: GroupFlow, total_lps: float) -> dict[Outlet, float]:
    """Scale the flowing outlets of a group down to a total, as far as their required flows allow."""
    flows = {outlet: flow for outlet, flow in zip(outlets, group.flows_lps, strict=True) if flow > 0}
    min_lps = sum(outlet.required_lps for outlet in flows)
    share = min(max(total_lps - min_lps, 0.0) / max(group.total_lps - min_lps, 1e-9), 1.0)
    return {
        outlet: outlet.required_lps + share * (flow - outlet.required_lps) for outlet, flow in flows.items()
    }


def with_duration(
    solve: SolveFunction,
    duration: DurationChecker,
    outlets: Sequence[Outlet],
    group: GroupFlow,
    total_lps: float,
) -> GroupFlow | None:
    """Check that a group keeps up a fire's total flow, and cut its flows to what lasts if it does not.

    None means that a solve did not converge.
    """
    if group.total_lps < total_lps or not duration.is_needed:
        return group
    flowing = flows_for_total(outlets, group, total_lps)
    # More hydrants than the total takes would draw more than the fire does.
    scale = total_lps / sum(flowing.values())
    used, flows = list(flowing), [scale * flow for flow in flowing.values()]
    if (start := solve(by_node(used, flows))) is None:
        return None
    duration_s = outlets[0].duration_s
    supply = duration(used, flows, start, duration_s)
    if supply.lasts_s >= duration_s:
        return replace(group, lasts_s=supply.lasts_s)
    if supply.breach is None:
        return None
    share = duration.bisect_lasting_share(used, flows, duration_s) * total_lps / group.total_lps
    cut = tuple(share * flow for flow in group.flows_lps)
    return GroupFlow(cut, Limit.DURATION, supply.tank, supply.lasts_s, supply.pressure_fall_m)


class _GroupSearch:
    """The search for the maximum total flow of a fixed set of outlets, by sequential linear programming.

    The solves give the slopes, and each step ends on a solved flow.
    """

    def __init__(
        self,
        solve: SolveFunction,
        checker: ConstraintChecker,
        outlets: list[Outlet],
        minimum: Floats,
        free: Mask,
    ) -> None:
        self._solve, self._checker, self._outlets = solve, checker, outlets
        self._minimum, self._free = minimum, free
        self._cap = float(minimum[~free].sum() + max(checker.limits.max_flow_lps, minimum[free].sum()))

    def _usage(self, flows: Floats, *, warm_start: bool = True) -> Floats | None:
        """Solve these flows and return the usage of each limit, or None if that does not converge."""
        solution = self._solve(by_node(self._outlets, flows.tolist()), warm_start=warm_start)
        return None if solution is None else self._checker.usage(solution, self._outlets, flows.tolist())

    def _holds(self, flows: Floats) -> bool:
        """Tell whether a solve from a cold start keeps every limit."""
        usage = self._usage(flows, warm_start=False)
        return usage is not None and bool(usage.max() <= 1)

    def _search_line(self, toward: Floats, *, warm_start: bool = True) -> tuple[Floats, FlowBound]:
        """Find the largest flows that hold on the straight line from the minimum flows through ``toward``."""
        floor, step = float(self._minimum.sum()), toward - self._minimum

        def flows(total: float) -> Floats:
            return self._minimum + step * (total - floor) / step.sum()

        def attempt(total: float) -> FlowTrial:
            return FlowTrial(total, self._usage(flows(total), warm_start=warm_start))

        first = attempt(min(float(toward.sum()), self._cap))
        bound = largest_flow(attempt, [first], slice(None), floor, self._cap)
        return flows(bound.flow_lps), bound

    def run(self) -> tuple[Floats, FlowBound] | None:
        """Return the best flows and what bounds them, or None if the minimum flows break a limit."""
        if not self._holds(self._minimum):
            return None
        if not self._free.any() or self._minimum.sum() >= self._cap:
            return self._minimum, FlowBound(float(self._minimum.sum()), None)
        flows, bound = self._search_line(self._minimum + 10.0 * self._free)
        radius = max(float(flows[self._free].sum()) / 2, 2.0)
        for _ in range(_ROUNDS if self._free.sum() > 1 else 0):
            if bound.limit is None or (step := self._best_step(flows, radius)) is None:
                break
            tried, tried_bound = self._search_line(flows + step)
            if tried.sum() > flows.sum():
                flows, bound = tried, tried_bound
            else:
                radius /= 3
        return (flows, bound) if self._holds(flows) else self._search_line(flows, warm_start=False)

    def _best_step(self, flows: Floats, radius: float) -> Floats | None:
        """Find the change within ``radius`` that adds the most flow by the local slopes.

        None if it is too small.
        """
        from scipy.optimize import linprog

        delta_lps = max(0.02 * float(flows.sum()), 0.2)
        here = self._usage(flows)
        perturbed = [self._usage(flows + delta_lps * unit) for unit in np.eye(len(flows))[self._free]]
        if here is None or any(usage is None for usage in perturbed):
            return None
        near = here > _NEAR_A_LIMIT
        slopes = (np.array(perturbed) - here)[:, near].T / delta_lps
        bounds = [(max(room, -radius), radius) for room in (self._minimum - flows)[self._free]]
        plan = linprog(-np.ones(len(bounds)), slopes, np.maximum(1 - here[near], 0), bounds=bounds)
        if not plan.success or -plan.fun < _MIN_GAIN * flows.sum():
            return None
        step = np.zeros(len(flows))
        step[self._free] = plan.x
        return step


class GroupFinder:
    """A worker task that finds what a hydrant and its neighbours give at once, and whether a fire's total lasts."""

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits) -> None:
        self._duration = DurationChecker.open(network, snapshot, limits)

    def __call__(self, item: tuple[tuple[Outlet, ...], float]) -> GroupFlow | None:
        """Assess an item: the outlets, with the hydrant's own first, and the total flow that a fire needs."""
        if (duration := self._duration) is None:
            return None
        outlets, total_lps = item
        group = max_group_flow(duration.solver.solve, duration.checker, outlets)
        return group and with_duration(duration.solver.solve, duration, outlets, group, total_lps)
