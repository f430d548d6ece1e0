"""The most that several outlets give at once."""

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
from .limits import Limit, Limits, Outlet, by_node
from .network import Network
from .search import Bound, Trial, largest_flow
from .solver import Solution, Solver

_ROUNDS = 14
_WORTH_A_ROUND = 0.008  # of the total
_NEAR_A_LIMIT = 0.3


class Solve(Protocol):
    """As :meth:`Solver.solve`."""

    def __call__(self, draws_lps: Mapping[int, float], *, carry_on: bool = False) -> Solution | None: ...


@dataclass(frozen=True)
class GroupFlow:
    """Flows, in the order of the outlets, at which a solve from a cold start kept every limit."""

    flows_lps: tuple[float, ...]
    limited_by: Limit | None
    critical: int | None
    #: How long the total that a fire needs lasts. NaN if that was not asked or cannot be drawn.
    lasts_s: float = math.nan
    #: How much pressure that total needs in hand at the start, where it does not last.
    pressure_fall_m: float = 0.0

    @property
    def total_lps(self) -> float:
        return sum(self.flows_lps)


def most_at_once(
    solve: Solve,
    checker: ConstraintChecker,
    outlets: Sequence[Outlet],
    least_lps: Sequence[float],
    free: Sequence[bool],
) -> GroupFlow | None:
    """Each outlet gives at least its ``least_lps``, and the ``free`` ones as much more as they can.

    None means that the least flows already break a limit. An outlet that would only hold the others
    back, such as one on a hill, is left shut, and its own pressure then does not count.
    """
    least, is_free = np.array(least_lps, dtype=float), np.array(free)
    in_use = (least > 0) | (is_free & np.array([checker.headroom_m(outlet) > 0 for outlet in outlets]))
    best = None
    while in_use.any():
        used = [outlet for outlet, is_used in zip(outlets, in_use, strict=True) if is_used]
        found = _Search(solve, checker, used, least[in_use], is_free[in_use]).run()
        flows = np.zeros(len(outlets))
        if found is not None:
            flows[in_use], bound = found
            if best is None or flows.sum() > best.total_lps:
                best = GroupFlow(tuple(flows.tolist()), *checker.binding(bound, used))
        idle = in_use & (least == 0) & (flows <= 0.02 * flows.sum())
        if not idle.any():
            break
        in_use &= ~idle
    return best


def most_with_full_shares(
    solve: Solve, checker: ConstraintChecker, outlets: Sequence[Outlet]
) -> GroupFlow | None:
    """The most that the first outlet gives with any of the others. Each gives its required flow or nothing.

    None means that the first cannot give its own.
    """
    required = np.array([outlet.required_lps for outlet in outlets])
    best, exhausted = None, list[set[int]]()
    for count in reversed(range(len(outlets))):
        for others in combinations(range(1, len(outlets)), count):
            if any(set(others) <= larger for larger in exhausted):
                continue
            members = [0, *others]
            used = [outlets[index] for index in members]
            found = _Search(solve, checker, used, required[members], np.ones(len(used), bool)).run()
            if found is None:
                continue
            flows = np.zeros(len(outlets))
            flows[members], bound = found
            if best is None or flows.sum() > best.total_lps:
                best = GroupFlow(tuple(flows.tolist()), *checker.binding(bound, used))
            # Fewer can give more only if one of these is held open at its least flow.
            if bound.limit is None or (flows[members[1:]] > 1.05 * required[members[1:]]).all():
                exhausted.append(set(others))
    return best


def flows_for_total(outlets: Sequence[Outlet], group: GroupFlow, total_lps: float) -> dict[Outlet, float]:
    """The flows of those in a group that draw, cut to a total as far as their required flows allow."""
    flows = {outlet: flow for outlet, flow in zip(outlets, group.flows_lps, strict=True) if flow > 0}
    least_lps = sum(outlet.required_lps for outlet in flows)
    share = min(max(total_lps - least_lps, 0.0) / max(group.total_lps - least_lps, 1e-9), 1.0)
    return {
        outlet: outlet.required_lps + share * (flow - outlet.required_lps) for outlet, flow in flows.items()
    }


def with_duration(
    solve: Solve, duration: DurationChecker, outlets: Sequence[Outlet], group: GroupFlow, total_lps: float
) -> GroupFlow | None:
    """A group that gives a total, cut to what lasts if that total does not. None means no convergence."""
    if group.total_lps < total_lps or not duration.is_needed:
        return group
    drawing = flows_for_total(outlets, group, total_lps)
    # More hydrants than the total takes would draw more than the fire does.
    scale = total_lps / sum(drawing.values())
    used, flows = list(drawing), [scale * flow for flow in drawing.values()]
    if (start := solve(by_node(used, flows))) is None:
        return None
    duration_s = outlets[0].duration_s
    lasting = duration(used, flows, start, duration_s)
    if lasting.lasts_s >= duration_s:
        return replace(group, lasts_s=lasting.lasts_s)
    if lasting.breach is None:
        return None
    share = duration.bisect_lasting_share(used, flows, duration_s) * total_lps / group.total_lps
    cut = tuple(share * flow for flow in group.flows_lps)
    return GroupFlow(cut, Limit.DURATION, lasting.tank, lasting.lasts_s, lasting.pressure_fall_m)


class _Search:
    """Sequential linear programming: the solves give the slopes, and each step ends on a solved flow."""

    def __init__(
        self, solve: Solve, checker: ConstraintChecker, outlets: list[Outlet], least: Floats, free: Mask
    ) -> None:
        self._solve, self._checker, self._outlets = solve, checker, outlets
        self._least, self._free = least, free
        self._cap = float(least[~free].sum() + max(checker.limits.max_flow_lps, least[free].sum()))

    def _usage(self, flows: Floats, *, carry_on: bool = True) -> Floats | None:
        solution = self._solve(by_node(self._outlets, flows.tolist()), carry_on=carry_on)
        return None if solution is None else self._checker.usage(solution, self._outlets, flows.tolist())

    def _holds(self, flows: Floats) -> bool:
        usage = self._usage(flows, carry_on=False)
        return usage is not None and bool(usage.max() <= 1)

    def _along(self, toward: Floats, *, carry_on: bool = True) -> tuple[Floats, Bound]:
        """The most on the straight line from the least flows through ``toward``."""
        floor, step = float(self._least.sum()), toward - self._least

        def flows(total: float) -> Floats:
            return self._least + step * (total - floor) / step.sum()

        def attempt(total: float) -> Trial:
            return Trial(total, self._usage(flows(total), carry_on=carry_on))

        bound = largest_flow(
            attempt, [attempt(min(float(toward.sum()), self._cap))], slice(None), floor, self._cap
        )
        return flows(bound.flow_lps), bound

    def run(self) -> tuple[Floats, Bound] | None:
        if not self._holds(self._least):
            return None
        if not self._free.any() or self._least.sum() >= self._cap:
            return self._least, Bound(float(self._least.sum()), None)
        flows, bound = self._along(self._least + 10.0 * self._free)
        reach = max(float(flows[self._free].sum()) / 2, 2.0)
        for _ in range(_ROUNDS if self._free.sum() > 1 else 0):
            if bound.limit is None or (step := self._best_step(flows, reach)) is None:
                break
            tried, tried_bound = self._along(flows + step)
            if tried.sum() > flows.sum():
                flows, bound = tried, tried_bound
            else:
                reach /= 3
        return (flows, bound) if self._holds(flows) else self._along(flows, carry_on=False)

    def _best_step(self, flows: Floats, reach: float) -> Floats | None:
        """The change within ``reach`` that adds the most by the slopes here; None if that is too little."""
        from scipy.optimize import linprog

        nudge = max(0.02 * float(flows.sum()), 0.2)
        here = self._usage(flows)
        nudged = [self._usage(flows + nudge * unit) for unit in np.eye(len(flows))[self._free]]
        if here is None or any(usage is None for usage in nudged):
            return None
        near = here > _NEAR_A_LIMIT
        slopes = (np.array(nudged) - here)[:, near].T / nudge
        bounds = [(max(room, -reach), reach) for room in (self._least - flows)[self._free]]
        plan = linprog(-np.ones(len(bounds)), slopes, np.maximum(1 - here[near], 0), bounds=bounds)
        if not plan.success or -plan.fun < _WORTH_A_ROUND * flows.sum():
            return None
        step = np.zeros(len(flows))
        step[self._free] = plan.x
        return step


class GroupFinder:
    """Finds what a hydrant and its neighbours give at once, and whether the total of a fire lasts."""

    def __init__(self, network: Network, moment: Snapshot, limits: Limits) -> None:
        self._solver = Solver(network, moment)
        self._checker = ConstraintChecker.of(self._solver, limits)
        self._duration = self._checker and DurationChecker(self._solver, self._checker)

    def __call__(self, item: tuple[tuple[Outlet, ...], float]) -> GroupFlow | None:
        """The item is the outlets, the hydrant's own first, and the total that a fire needs."""
        (outlets, total_lps), solve = item, self._solver.solve
        if not self._checker or not self._duration:
            return None
        found = most_with_full_shares(solve, self._checker, outlets)
        return found and with_duration(solve, self._duration, outlets, found, total_lps)
