"""How much one hydrant can give, and what stops it."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from .day import Moment
from .epanet.project import Floats, Indices
from .lateral import Lateral
from .network import Network
from .search import Bound, Trial, largest_flow
from .solver import Solution, Solver

_HYDRANT_ONLY = slice(0, 1)
_EVERY_LIMIT = slice(None)
_LEAST_HEADROOM = 1e-6


class Limit(StrEnum):
    HYDRANT_PRESSURE = "hydrant_pressure"
    SYSTEM_PRESSURE = "system_pressure"
    VELOCITY = "velocity"
    MAX_FLOW = "max_flow"


class Trouble(StrEnum):
    """Why a capacity could not be found."""

    CUT_OFF = "cut_off"
    NOT_CONVERGED = "not_converged"
    CRASHED = "crashed"


@dataclass(frozen=True)
class Limits:
    """What a draw must keep. None switches a limit off."""

    min_pressure_m: float
    system_pressure_m: float | None
    max_velocity_ms: float | None
    max_flow_lps: float


@dataclass(frozen=True)
class Outlet:
    """A place to draw from. Its pressure is taken at ``ground_m``, after any lateral."""

    node: int
    ground_m: float
    required_lps: float
    lateral: Lateral | None = None

    def pressure_m(self, solution: Solution, flow_lps: float) -> float:
        loss = self.lateral.loss_m(flow_lps) if self.lateral else 0.0
        return float(solution.head_m[self.node]) - self.ground_m - loss


@dataclass(frozen=True)
class Capacity:
    """What the solves showed for one outlet. Nodes and links are places in the network's lists."""

    trouble: Trouble | None = None
    #: Whether a converged solve from the start, at the required flow, kept every limit.
    holds_required: bool = False
    residual_pressure_m: float = math.nan
    hydrant_flow_lps: float = math.nan
    available_flow_lps: float = math.nan
    #: None where the search ended because larger draws did not converge.
    limited_by: Limit | None = None
    critical: int | None = None
    bottleneck: int | None = None
    bottleneck_loss_m: float = math.nan
    switched: tuple[int, ...] = ()
    beyond_curve: tuple[int, ...] = ()
    solves: int = 0


@dataclass(frozen=True, eq=False)
class Watch:
    """The consumers and pipes that the limits watch, and those that break them before any draw."""

    consumers: Indices
    pipes: Indices
    low_consumers: Indices
    fast_pipes: Indices

    @classmethod
    def of(cls, network: Network, moment: Moment, base: Solution, limits: Limits) -> Watch:
        none = np.array([], dtype=np.intp)
        consumers = pipes = low_consumers = fast_pipes = none
        if limits.system_pressure_m is not None:
            consuming = network.is_junction & (moment.demand_lps > 0)
            low = base.head_m - network.elevation_m < limits.system_pressure_m
            consumers, low_consumers = np.flatnonzero(consuming & ~low), np.flatnonzero(consuming & low)
        if limits.max_velocity_ms is not None:
            fast = np.abs(base.flow_lps) > 1000 * limits.max_velocity_ms * network.area_m2
            pipes, fast_pipes = (
                np.flatnonzero(network.is_pipe & ~fast),
                np.flatnonzero(network.is_pipe & fast),
            )
        return cls(consumers, pipes, low_consumers, fast_pipes)


class CapacityFinder:
    """Assesses outlets one at a time. Each starts from the same state, so their order does not matter."""

    def __init__(self, network: Network, moment: Moment, limits: Limits, backend: str | None = None) -> None:
        self.solver = Solver(network, moment, backend)
        self._network = network
        self._limits = limits
        base = self.solver.base
        if base is None:
            return
        self._supplied = network.supplied(self.solver.open_links(base))
        self._watch = watch = Watch.of(network, moment, base, limits)
        self._least_head = network.elevation_m[watch.consumers] + (limits.system_pressure_m or 0.0)
        self._head_room = np.maximum(base.head_m[watch.consumers] - self._least_head, _LEAST_HEADROOM)
        self._most_flow = 1000 * (limits.max_velocity_ms or 0.0) * network.area_m2[watch.pipes]
        self._base_flow = base.flow_lps[watch.pipes]

    def __call__(self, outlet: Outlet) -> Capacity:
        solver, base, required = self.solver, self.solver.base, outlet.required_lps
        solves_before = solver.solves
        at_required = solver.solve({outlet.node: required}) if base else None
        if base is None:
            return Capacity(Trouble.NOT_CONVERGED)
        # A check valve or a control may open for the draw, so the state without one does not decide.
        if not self._supplied[outlet.node] and not (at_required and self._reaches(at_required, outlet)):
            return Capacity(Trouble.CUT_OFF)
        if at_required is None:
            return Capacity(Trouble.NOT_CONVERGED)

        headroom = outlet.pressure_m(base, 0.0) - self._limits.min_pressure_m
        switched: set[int] = set()

        def judged(flow_lps: float, solution: Solution | None) -> Trial:
            if solution is None:
                return Trial(flow_lps, None)
            switched.update(solver.switched(solution))
            return Trial(flow_lps, self._usage(solution, outlet.pressure_m(solution, flow_lps), headroom))

        def attempt(flow_lps: float) -> Trial:
            return judged(flow_lps, solver.solve({outlet.node: flow_lps}, carry_on=True))

        trials = [judged(required, at_required)]
        usage = trials[0].usage
        assert usage is not None
        holds, cap = bool(usage.max() <= 1), self._limits.max_flow_lps
        if headroom < 0 and not holds:
            available = Bound(0.0, 0)
        else:
            available = largest_flow(attempt, trials, _EVERY_LIMIT, required if holds else 0.0, cap)
        floor = max(available.flow_lps, required if usage[0] <= 1 else 0.0)
        if available.limit in (0, None) and floor == available.flow_lps:
            alone = available
        else:
            alone = largest_flow(attempt, trials, _HYDRANT_ONLY, floor, cap)

        limited_by, critical = self._binding(available, outlet)
        bottleneck, loss = _bottleneck(self._network, at_required, outlet.node)
        return Capacity(
            holds_required=holds,
            residual_pressure_m=outlet.pressure_m(at_required, required),
            hydrant_flow_lps=alone.flow_lps,
            available_flow_lps=available.flow_lps,
            limited_by=limited_by,
            critical=critical,
            bottleneck=bottleneck,
            bottleneck_loss_m=loss,
            switched=tuple(sorted(switched)),
            beyond_curve=tuple(at_required.beyond_curve.tolist()),
            solves=solver.solves - solves_before,
        )

    def _reaches(self, solution: Solution, outlet: Outlet) -> bool:
        return bool(self._network.supplied(self.solver.open_links(solution))[outlet.node])

    def _usage(self, solution: Solution, pressure_m: float, headroom_m: float) -> Floats:
        """For the hydrant, each consumer and each pipe: 0 without a draw, 1 at the limit."""
        hydrant = 1 - (pressure_m - self._limits.min_pressure_m) / max(headroom_m, _LEAST_HEADROOM)
        consumers = 1 - (solution.head_m[self._watch.consumers] - self._least_head) / self._head_room
        if not len(self._watch.pipes):
            return np.concatenate(([hydrant], consumers))
        change = solution.flow_lps[self._watch.pipes] - self._base_flow
        room = np.maximum(self._most_flow - np.sign(change) * self._base_flow, _LEAST_HEADROOM)
        return np.concatenate(([hydrant], consumers, np.abs(change) / room))

    def _binding(self, bound: Bound, outlet: Outlet) -> tuple[Limit | None, int | None]:
        if bound.limit is None:
            return None if bound.unconverged_above else Limit.MAX_FLOW, None
        if bound.limit == 0:
            return Limit.HYDRANT_PRESSURE, outlet.node
        consumers = self._watch.consumers
        if bound.limit <= len(consumers):
            return Limit.SYSTEM_PRESSURE, int(consumers[bound.limit - 1])
        return Limit.VELOCITY, int(self._watch.pipes[bound.limit - 1 - len(consumers)])


def _bottleneck(network: Network, solution: Solution, node: int) -> tuple[int | None, float]:
    """The pipe that loses the most head along the route that most of the water takes to a node."""
    flow, head = solution.flow_lps.item, solution.head_m.item
    neighbours, is_pipe, is_junction = (
        network.graph.neighbours,
        network.is_pipe.item,
        network.is_junction.item,
    )
    losses: dict[str, float] = defaultdict(float)  # by id, which the pieces of a split pipe share
    links: dict[str, int] = {}
    visited = set()
    while is_junction(node) and node not in visited:
        visited.add(node)
        most, feed, upstream = 0.0, -1, node
        for link, far, direction in neighbours[node]:
            if (inflow := flow(link) * direction) > most:
                most, feed, upstream = inflow, link, far
        if feed >= 0 and is_pipe(feed):
            name = network.link_ids[feed]
            losses[name] += head(upstream) - head(node)
            links[name] = feed
        node = upstream
    if not losses:
        return None, math.nan
    worst = max(losses, key=losses.__getitem__)
    return links[worst], losses[worst]
