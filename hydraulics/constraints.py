"""The one constraint check of a solved state: whether it could exist, and whether it keeps every limit."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from .epanet.project import Floats, Indices, Mask
from .flow_search import FlowBound
from .limits import Limit, Limits, Outlet
from .network import Network
from .solver import ABSURD_HEAD_M, STILL_LPS, Solution, Solver
from .suction import may_be_under_suction
from .velocity import pipe_area_m2, velocity_ms

#: The greatest suction that a pump manages in practice (Räddningsverket, 1999).
VACUUM_M = -8.5
#: A fall in pressure or a rise in velocity within these does not make anything materially worse.
#: They hold for every element, not only those past a limit, or a worse network could get a better verdict.
IMMATERIAL_DROP_M, IMMATERIAL_RISE_MS = 0.5, 0.05
#: The fall in pressure that is allowed at 0 m and under. It only covers the error of the solved pressures.
SOLVER_ACCURACY_M = 0.02
#: A draw that changes a pressure or a velocity by less than these does not affect that junction or pipe.
_UNAFFECTED_M, _UNAFFECTED_MS = 0.01, 0.002
#: The largest part of a draw that may pass a junction which is under 0 m even without it.
MAX_SIPHONED_LPS = 0.2
#: A valve that adds more head than this is at fault.
MAX_VALVE_GAIN_M = 0.5
_MIN_HEADROOM = 1e-6
_NO_INDICES: Indices = np.array([], dtype=np.intp)
# A pump or valve at fault spoils the pressures too, so its usage is higher and it is named before them.
_MAX_USAGE, _FAULT_USAGE = 1e8, 1e9


def pressure_limits_m(network: Network, limits: Limits, open_links: Mask) -> Floats:
    """Return each node's minimum pressure: the system limit at a consumer, 0 m in a main, else the vacuum."""
    if limits.system_pressure_m is None:
        return np.full(len(network.node_ids), VACUUM_M)
    min_m = max(limits.system_pressure_m, VACUUM_M)
    in_mains_m = np.where(may_be_under_suction(network, open_links), VACUUM_M, min(min_m, 0.0))
    return np.where(network.is_consumer, min_m, in_mains_m)


def valve_gains_m(network: Network, solution: Solution) -> Floats:
    """Return the head that each valve adds in the direction of its flow."""
    start, end = network.ends[network.valves].T
    flow_lps = solution.flow_lps[network.valves]
    return (solution.head_m[end] - solution.head_m[start]) * np.sign(flow_lps) * (abs(flow_lps) > STILL_LPS)


class ConstraintChecker:
    """The check of solutions against every limit, as the share of each one's headroom that a draw uses.

    Headroom is how far an element is from its bound without the draw.

    Parameters
    ----------
    base
        The solution without the draw.
    open_links
        The links that are open in ``base``.
    intact
        The solution before any link was closed. Only what is past a limit there counts as "already" past it.
    """

    def __init__(
        self,
        network: Network,
        limits: Limits,
        base: Solution,
        open_links: Mask,
        intact: Solution | None = None,
    ) -> None:
        self.network, self.limits, self.open_links = network, limits, open_links
        self._ignores_unaffected = False
        self.supplied = network.supplied(open_links)

        #: The junctions of the user's model. Those that no water reaches count once water flows through them.
        self.junctions: Indices = np.flatnonzero(network.is_junction & ~network.is_tap)
        self._elevation_m = network.elevation_m[self.junctions]
        self.pressure_limits_m = pressure_limits_m(network, limits, open_links)[self.junctions]
        self.pipes: Indices = np.flatnonzero(network.is_pipe & (limits.max_velocity_ms is not None))
        self._bore_mm, self._max_ms = network.bore_mm[self.pipes], limits.max_velocity_ms or 0.0
        self._devices = np.concatenate((network.pumps, network.valves, network.valves))
        self._set_base(base, intact, self.device_faults(base), SOLVER_ACCURACY_M)

    def resized(self, base: Solution, bore_mm: Floats) -> Self:
        """Return this check for the network with other bores, in which ``base`` is the state without a draw."""
        checker = copy.copy(self)
        checker._bore_mm = bore_mm[self.pipes]
        checker._set_base(base, None, self.device_faults(base), SOLVER_ACCURACY_M)
        return checker

    def under_outage(self, base: Solution, open_links: Mask, cut_off: Mask) -> Self:
        """Return this check with a pipe out of service, in which ``base`` is the state without a draw.

        Junctions that the outage cuts off are not monitored. A breach that it causes counts against each draw
        that adds to it, and not against hydrants in a zone of their own.
        """
        checker, kept = copy.copy(self), ~cut_off[self.junctions]
        checker.open_links, checker.supplied = open_links, self.supplied & ~cut_off
        checker.junctions, checker._elevation_m = self.junctions[kept], self._elevation_m[kept]
        checker.pressure_limits_m = self.pressure_limits_m[kept]
        checker._ignores_unaffected = True
        checker._set_base(base, self.base, checker.device_faults(base), SOLVER_ACCURACY_M)
        return checker

    def through_time(self, head_m: Floats, flow_lps: Floats, faults: Mask) -> Self:
        """Return this check for an extended period, based on the worst that happens in it without the draw.

        The arguments are each node's lowest head, each link's greatest flow, and every device fault.
        """
        intact = replace(
            self.intact,
            head_m=self.intact.head_m + head_m - self.base.head_m,
            flow_lps=np.abs(self.intact.flow_lps) + np.abs(flow_lps) - np.abs(self.base.flow_lps),
        )
        checker = copy.copy(self)
        # Pumps start and stop at other times under a draw, so the two courses cannot be compared as finely.
        base = replace(self.base, head_m=head_m, flow_lps=flow_lps)
        checker._set_base(base, intact, faults, IMMATERIAL_DROP_M)
        # The flows change with the hour too, so they no longer tell where the draw passes.
        checker._links_at_siphons = _NO_INDICES, _NO_INDICES
        return checker

    def _set_base(self, base: Solution, intact: Solution | None, faults: Mask, min_drop_m: float) -> None:
        """Derive each junction's pressure floor and each pipe's velocity ceiling from the state without a draw.

        ``min_drop_m`` is the fall in pressure that is allowed even at a junction which is under 0 m.
        """
        self.base, self.intact = base, intact or base
        network, limit_m = self.network, self.pressure_limits_m
        base_m, before_m = self.pressures_m(base), self.pressures_m(self.intact)
        is_starved = base_m < -ABSURD_HEAD_M
        self._is_dry = ~self.supplied[self.junctions] | (is_starved & (intact is not None))
        self._starved = np.flatnonzero(self._is_dry & is_starved)
        self._dry = self.junctions[self._is_dry]
        if len(self._dry):
            links, sides = np.nonzero(np.isin(network.ends, self._dry))
            self._links_at_dry = links, network.ends[links, sides]

        allowed_m = np.clip(before_m - IMMATERIAL_DROP_M, np.minimum(limit_m, 0.0), limit_m)
        floors_m = np.minimum(allowed_m, before_m - min_drop_m)
        ceilings_ms = np.maximum(self.velocities_ms(self.intact) + IMMATERIAL_RISE_MS, self._max_ms)
        if self._ignores_unaffected:
            floors_m = np.minimum(floors_m, base_m - _UNAFFECTED_M)
            ceilings_ms = np.maximum(ceilings_ms, self.velocities_ms(base) + _UNAFFECTED_MS)
        #: The minimum pressure that each junction must keep under a draw, and the maximum velocity of each pipe.
        self.floors_m: Floats = np.where(self._is_dry, limit_m, floors_m)
        self.ceilings_ms: Floats = ceilings_ms
        self._near_limit = np.flatnonzero(self.floors_m < limit_m)

        self._min_head_m = self._elevation_m + self.floors_m
        headroom_m = np.maximum(base_m - self.floors_m, _MIN_HEADROOM)
        self.junction_headroom_m = np.where(self._is_dry, 1.0, headroom_m)
        self._max_lps = 1000 * ceilings_ms * pipe_area_m2(self._bore_mm)
        self._base_lps = base.flow_lps[self.pipes]
        is_siphon = np.zeros(len(base.head_m), bool)
        is_siphon[self.junctions] = ~self._is_dry & (base_m < np.minimum(limit_m, 0.0) - SOLVER_ACCURACY_M)
        links, sides = np.nonzero(is_siphon[network.ends])
        self._links_at_siphons = links, np.searchsorted(self.junctions, network.ends[links, sides])
        ratios = self.pump_flow_ratios(base)
        self._base_ratios = np.where(ratios < 1, ratios, 0.0)
        self._faulty = np.flatnonzero(faults)
        self._downstream = np.array([self._downstream_of(link) for link in self._devices[self._faulty]])

    @classmethod
    def of(cls, solver: Solver, limits: Limits, intact: Solution | None = None) -> Self | None:
        """Make the check for a solver's snapshot, or return None if that does not converge without a draw."""
        if solver.base is None:
            return None
        return cls(solver.network, limits, solver.base, solver.open_links(solver.base), intact=intact)

    def pressures_m(self, solution: Solution) -> Floats:
        """Return the pressure at each of :attr:`junctions`."""
        return solution.head_m[self.junctions] - self._elevation_m

    def velocities_ms(self, solution: Solution) -> Floats:
        """Return the velocity in each of :attr:`pipes`."""
        return velocity_ms(solution.flow_lps[self.pipes], self._bore_mm)

    def pump_flow_ratios(self, solution: Solution) -> Floats:
        """Return each pump's flow over the maximum that it may give, at the speed that it runs."""
        return self._at_full_speed_lps(solution) / self.network.max_pump_lps[self.network.pumps]

    def pumps_beyond_curve(self, solution: Solution) -> Indices:
        """Find the pumps that give more than the last flow of their curve."""
        pumps = self.network.pumps
        return pumps[self._at_full_speed_lps(solution) > self.network.curve_end_lps[pumps]]

    def _at_full_speed_lps(self, solution: Solution) -> Floats:
        """Convert each pump's flow to its curve for full speed, by the affinity law."""
        speeds = np.where(solution.pump_speeds > 0, solution.pump_speeds, 1.0)
        return (solution.flow_lps[self.network.pumps] / speeds).astype(float)

    def pressure_margins_m(self, solution: Solution) -> Floats:
        """Return how far each of :attr:`junctions` is above its floor. It is infinite where no water reaches."""
        margins_m = solution.head_m[self.junctions] - self._min_head_m
        if len(self._dry):
            links, nodes = self._links_at_dry
            is_idle = np.zeros(len(solution.head_m), bool)
            is_idle[self._dry] = True
            is_idle[nodes[np.abs(solution.flow_lps[links] - self.base.flow_lps[links]) > STILL_LPS]] = False
            margins_m[self._starved[margins_m[self._starved] < -ABSURD_HEAD_M]] = np.inf
            margins_m[is_idle[self.junctions]] = np.inf
        links, siphons = self._links_at_siphons
        if len(links):
            # However little a wide main loses, a draw cannot be had over a crest that is under 0 m.
            passing = np.abs(solution.flow_lps[links] - self.base.flow_lps[links]) / MAX_SIPHONED_LPS
            np.minimum.at(margins_m, siphons, self.junction_headroom_m[siphons] * (1 - passing))
        return margins_m

    def outlet_margin_m(self, solution: Solution, outlet: Outlet, flow_lps: float) -> float:
        """Return how far an outlet is above its minimum pressure."""
        min_m = self.limits.min_pressure_m if outlet.min_pressure_m is None else outlet.min_pressure_m
        return outlet.pressure_m(solution, flow_lps) - min_m

    def outlet_margins_m(
        self, solution: Solution, outlets: Sequence[Outlet], flows: Sequence[float]
    ) -> list[float]:
        """Return :meth:`outlet_margin_m` for each outlet at its flow."""
        return [self.outlet_margin_m(solution, *pair) for pair in zip(outlets, flows, strict=True)]

    def min_margin_m(
        self, solution: Solution, outlets: Sequence[Outlet], flows_lps: Sequence[float]
    ) -> float:
        """Return the smallest pressure margin of any outlet or junction."""
        at_outlets = self.outlet_margins_m(solution, outlets, flows_lps)
        return min([float(self.pressure_margins_m(solution).min(initial=np.inf)), *at_outlets])

    def headroom_m(self, outlet: Outlet) -> float:
        """Return the pressure that an outlet has to spare without any draw."""
        return self.outlet_margin_m(self.base, outlet, 0.0)

    @property
    def min_headroom_m(self) -> float:
        """The smallest pressure that any junction has to spare without any draw."""
        return float(self.junction_headroom_m[~self._is_dry].min(initial=np.inf))

    @property
    def depends_on_base(self) -> bool:
        """Whether any element is so near a limit, or past it, that its state without a draw sets its bound."""
        return bool(len(self._near_limit) or (self.ceilings_ms > self._max_ms).any() or len(self._faulty))

    @property
    def already_low(self) -> Indices:
        """The junctions that are under their limit before any draw or closure."""
        return self.junctions[(self.pressures_m(self.intact) < self.pressure_limits_m) & ~self._is_dry]

    @property
    def already_fast(self) -> Indices:
        """The pipes that are over the maximum velocity before any draw or closure."""
        return self.pipes[self.velocities_ms(self.intact) > self._max_ms]

    @property
    def already_faulty(self) -> list[tuple[Limit, int]]:
        """The pumps and valves that are at fault before any draw, each with the limit that it breaks."""
        return [self._device_at(index) for index in self._faulty.tolist()]

    def tolerated_junction(self, solution: Solution) -> int | None:
        """Find the lowest junction that a draw lowers and leaves under its limit, but no lower than its floor."""
        near = self._near_limit
        nodes, limits_m = self.junctions[near], self.pressure_limits_m[near]
        pressures_m = solution.head_m[nodes] - self._elevation_m[near]
        is_lowered = self.base.head_m[nodes] - solution.head_m[nodes] > _UNAFFECTED_M
        tolerated = is_lowered & (self.floors_m[near] <= pressures_m) & (pressures_m < limits_m)
        return int(nodes[tolerated][pressures_m[tolerated].argmin()]) if tolerated.any() else None

    def tolerated_pipe(self, solution: Solution) -> int | None:
        """Find the fastest pipe that a draw speeds up and leaves over its limit, but no faster than its ceiling."""
        velocities = self.velocities_ms(solution)
        min_ms = np.maximum(self.velocities_ms(self.base) + _UNAFFECTED_MS, self._max_ms)
        tolerated = (min_ms < velocities) & (velocities <= self.ceilings_ms)
        return int(self.pipes[tolerated][velocities[tolerated].argmax()]) if tolerated.any() else None

    def usage(self, solution: Solution, outlets: Sequence[Outlet], flows_lps: Sequence[float]) -> Floats:
        """Return the share of each limit's headroom that a draw uses: 0 without the draw, and over 1 at a breach.

        The outlets come first, then the pumps and valves, the junctions and the pipes.
        """
        at_outlets = [
            1 - self.outlet_margin_m(solution, outlet, flow) / max(self.headroom_m(outlet), _MIN_HEADROOM)
            for outlet, flow in zip(outlets, flows_lps, strict=True)
        ]
        margins_m = self.pressure_margins_m(solution)
        junctions = np.clip(1 - margins_m / self.junction_headroom_m, -1.0, _MAX_USAGE)
        flow_lps = solution.flow_lps[self.pipes]
        room_lps = self._max_lps - np.sign(flow_lps - self._base_lps) * self._base_lps
        is_fast = np.abs(flow_lps) > self._max_lps
        pipes = np.abs(flow_lps - self._base_lps) / np.maximum(room_lps, _MIN_HEADROOM)
        pipes = np.where(is_fast, np.clip(pipes, 1 + _MIN_HEADROOM, _MAX_USAGE), np.minimum(pipes, 1.0))
        devices = self.device_usage(solution, outlets)
        return np.concatenate((np.minimum(at_outlets, _MAX_USAGE), devices, junctions, pipes))

    def device_usage(self, solution: Solution, outlets: Sequence[Outlet]) -> Floats:
        """Return the part of :meth:`usage` that is about devices, which are the pumps and valves.

        One that is at fault without any draw counts against the outlets that its water can reach.
        """
        room = np.maximum(1 - self._base_ratios, _MIN_HEADROOM)
        pumps = np.minimum((self.pump_flow_ratios(solution) - self._base_ratios) / room, _MAX_USAGE)
        valves = (_FAULT_USAGE * faults for faults in self._valve_faults(solution))
        usage: Floats = np.concatenate((pumps, *valves))
        if len(self._faulty):
            usage[self._faulty] *= self._downstream[:, [outlet.node for outlet in outlets]].any(axis=1)
        return usage

    def outlet_and_device_slice(self, outlets: Sequence[Outlet]) -> slice:
        """Select the outlets and devices in :meth:`usage`.

        With a device at fault, an outlet's pressure means nothing.
        """
        return slice(0, len(outlets) + len(self._devices))

    def breach(
        self, solution: Solution, outlets: Sequence[Outlet], flows_lps: Sequence[float]
    ) -> tuple[Limit, int] | None:
        """Find the limit that a solution breaks the most, with its node or link. None means that all hold."""
        usage = self.usage(solution, outlets, flows_lps)
        return self.limit_at(int(usage.argmax()), outlets) if usage.max(initial=0) > 1 else None

    def limit_at(self, index: int, outlets: Sequence[Outlet]) -> tuple[Limit, int]:
        """Return the limit at an index of :meth:`usage`, and its node or link."""
        if index < len(outlets):
            return Limit.HYDRANT_PRESSURE, outlets[index].node
        if (index := index - len(outlets)) < len(self._devices):
            return self._device_at(index)
        if (index := index - len(self._devices)) >= len(self.junctions):
            return Limit.VELOCITY, int(self.pipes[index - len(self.junctions)])
        node = int(self.junctions[index])
        if self.pressure_limits_m[index] == VACUUM_M:
            return Limit.VACUUM, node
        is_leak = self.network.has_emitter[node] and not self.network.is_consumer[node]
        return Limit.EMITTER_INFLOW if is_leak else Limit.SYSTEM_PRESSURE, node

    def binding(self, bound: FlowBound, outlets: Sequence[Outlet]) -> tuple[Limit | None, int | None]:
        """Return the limit that ended a search, and its node or link.

        The limit is None where larger draws did not converge.
        """
        if bound.limit is None:
            return None if bound.unconverged_above else Limit.MAX_FLOW, None
        return self.limit_at(bound.limit, outlets)

    def device_faults(self, solution: Solution) -> Mask:
        """Mark the entries of :meth:`device_usage` that are at fault in a solution, whichever outlet draws."""
        return np.concatenate((self.pump_flow_ratios(solution) > 1, *self._valve_faults(solution)))

    def _valve_faults(self, solution: Solution) -> tuple[Mask, Mask]:
        """Mark the valves that let through more than their setting allows, and those that add head."""
        is_fed = self.supplied[self.network.ends[self.network.valves]].any(axis=1)
        gains = valve_gains_m(self.network, solution) > MAX_VALVE_GAIN_M
        return solution.valves_past_setting & is_fed, gains & is_fed

    def _device_at(self, index: int) -> tuple[Limit, int]:
        """Return the limit at an index of :meth:`device_usage`, and its pump or valve."""
        pumps, valves = len(self.network.pumps), len(self.network.valves)
        kinds = (Limit.PUMP_CURVE, Limit.VALVE_SETTING, Limit.VALVE_HEAD_GAIN)
        return kinds[(index >= pumps) + (index >= pumps + valves)], int(self._devices[index])

    def _downstream_of(self, link: int) -> Mask:
        """Mark the nodes that water from a pump or valve can reach."""
        passable = self.open_links.copy()
        passable[link] = False
        outflow = self.network.ends[link, int(self.base.flow_lps[link] > -STILL_LPS)]
        return self.network.downstream_of(int(outflow), passable)
