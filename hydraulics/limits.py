"""What a draw must keep, and how much of each limit's headroom it uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from .day import Moment
from .epanet.project import Floats, Indices
from .lateral import Lateral
from .network import Network
from .search import Bound
from .solver import Solution

_LEAST_HEADROOM = 1e-6


class Limit(StrEnum):
    HYDRANT_PRESSURE = "hydrant_pressure"
    SYSTEM_PRESSURE = "system_pressure"
    VELOCITY = "velocity"
    MAX_FLOW = "max_flow"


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
            consumers = np.flatnonzero(consuming & ~low)
            low_consumers = np.flatnonzero(consuming & low)
        if limits.max_velocity_ms is not None:
            fast = np.abs(base.flow_lps) > 1000 * limits.max_velocity_ms * network.area_m2
            pipes = np.flatnonzero(network.is_pipe & ~fast)
            fast_pipes = np.flatnonzero(network.is_pipe & fast)
        return cls(consumers, pipes, low_consumers, fast_pipes)


class Gauge:
    """Reads a solution against the limits: 0 without a draw, and 1 at a limit."""

    def __init__(self, network: Network, moment: Moment, base: Solution, limits: Limits) -> None:
        self.limits = limits
        self._base = base
        self._watch = watch = Watch.of(network, moment, base, limits)
        self._least_head = network.elevation_m[watch.consumers] + (limits.system_pressure_m or 0.0)
        self._head_room = np.maximum(base.head_m[watch.consumers] - self._least_head, _LEAST_HEADROOM)
        self._most_flow = 1000 * (limits.max_velocity_ms or 0.0) * network.area_m2[watch.pipes]
        self._base_flow = base.flow_lps[watch.pipes]

    @property
    def least_headroom_m(self) -> float:
        """Of any watched consumer."""
        return float(self._head_room.min(initial=np.inf))

    def headroom_m(self, outlet: Outlet) -> float:
        return outlet.pressure_m(self._base, 0.0) - self.limits.min_pressure_m

    def usage(self, solution: Solution, outlets: Sequence[Outlet], flows_lps: Sequence[float]) -> Floats:
        """For each outlet, then each consumer, then each pipe."""
        own = [
            1
            - (outlet.pressure_m(solution, flow) - self.limits.min_pressure_m)
            / max(self.headroom_m(outlet), _LEAST_HEADROOM)
            for outlet, flow in zip(outlets, flows_lps, strict=True)
        ]
        consumers = 1 - (solution.head_m[self._watch.consumers] - self._least_head) / self._head_room
        if not len(self._watch.pipes):
            return np.concatenate((own, consumers))
        change = solution.flow_lps[self._watch.pipes] - self._base_flow
        room = np.maximum(self._most_flow - np.sign(change) * self._base_flow, _LEAST_HEADROOM)
        return np.concatenate((own, consumers, np.abs(change) / room))

    def limit_at(self, place: int, outlets: Sequence[Outlet]) -> tuple[Limit, int]:
        """The limit at a place in :meth:`usage`, and its node or pipe."""
        consumers = self._watch.consumers
        if place < len(outlets):
            return Limit.HYDRANT_PRESSURE, outlets[place].node
        if place < len(outlets) + len(consumers):
            return Limit.SYSTEM_PRESSURE, int(consumers[place - len(outlets)])
        return Limit.VELOCITY, int(self._watch.pipes[place - len(outlets) - len(consumers)])

    def binding(self, bound: Bound, outlets: Sequence[Outlet]) -> tuple[Limit | None, int | None]:
        """What ended a search. None means that larger draws did not converge."""
        if bound.limit is None:
            return None if bound.unconverged_above else Limit.MAX_FLOW, None
        return self.limit_at(bound.limit, outlets)
