"""The most that several outlets give at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .day import Moment
from .epanet.project import Floats, Mask
from .limits import Gauge, Limit, Limits, Outlet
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

    @property
    def total_lps(self) -> float:
        return sum(self.flows_lps)


def by_node(outlets: Sequence[Outlet], flows_lps: Sequence[float]) -> dict[int, float]:
    draws: dict[int, float] = defaultdict(float)
    for outlet, flow in zip(outlets, flows_lps, strict=True):
        draws[outlet.node] += flow
    return draws


def most_at_once(
    solve: Solve, gauge: Gauge, outlets: Sequence[Outlet], least_lps: Sequence[float], free: Sequence[bool]
) -> GroupFlow | None:
    """Each outlet gives at least its ``least_lps``, and the ``free`` ones as much more as they can.

    None means that the least flows already break a limit. An outlet that would only hold the others
    back, such as one on a hill, is left shut, and its own pressure then does not count.
    """
    least, is_free = np.array(least_lps, dtype=float), np.array(free)
    in_use = (least > 0) | (is_free & np.array([gauge.headroom_m(outlet) > 0 for outlet in outlets]))
    best = None
    while in_use.any():
        used = [outlet for outlet, is_used in zip(outlets, in_use, strict=True) if is_used]
        found = _Search(solve, gauge, used, least[in_use], is_free[in_use]).run()
        flows = np.zeros(len(outlets))
        if found is not None:
            flows[in_use], bound = found
            if best is None or flows.sum() > best.total_lps:
                best = GroupFlow(tuple(flows.tolist()), *gauge.binding(bound, used))
        idle = in_use & (least == 0) & (flows <= 0.02 * flows.sum())
        if not idle.any():
            break
        in_use &= ~idle
    return best


class _Search:
    """Sequential linear programming: the solves give the slopes, and each step ends on a solved flow."""

    def __init__(self, solve: Solve, gauge: Gauge, outlets: list[Outlet], least: Floats, free: Mask) -> None:
        self._solve, self._gauge, self._outlets = solve, gauge, outlets
        self._least, self._free = least, free
        self._cap = float(least[~free].sum() + max(gauge.limits.max_flow_lps, least[free].sum()))

    def _usage(self, flows: Floats, *, carry_on: bool = True) -> Floats | None:
        solution = self._solve(by_node(self._outlets, flows.tolist()), carry_on=carry_on)
        return None if solution is None else self._gauge.usage(solution, self._outlets, flows.tolist())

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
    """For a review: what a hydrant, giving at least its required flow, and its neighbours give at once."""

    def __init__(self, network: Network, moment: Moment, limits: Limits) -> None:
        self._solver = solver = Solver(network, moment)
        self._gauge = solver.base and Gauge(network, moment, solver.base, limits)

    def __call__(self, group: tuple[Outlet, ...]) -> GroupFlow | None:
        least = [group[0].required_lps, *[0.0] * (len(group) - 1)]
        return (
            most_at_once(self._solver.solve, self._gauge, group, least, [True] * len(group))
            if self._gauge
            else None
        )
