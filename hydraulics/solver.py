"""The steady-state solver, which solves one snapshot of a network again and again under different draws."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from .controls import read_controls, take_out_of_control
from .demands import scale_consumption
from .epanet.codes import EpanetOption, LinkKind, LinkState, LinkValue, NodeKind, NodeValue, TimeParameter
from .epanet.corrected import CorrectedProject
from .epanet.project import Floats, Indices, Mask
from .extended_period import Snapshot, stored_m3
from .network import Network

# EPANET's accuracy is relative to the flow in the whole network, so on a large one it can stop while
# the heads around a draw are still metres out. The limit on head error closes that gap.
_HEAD_ERROR_M = 0.005
_ACCURACY = 1e-3
_TRIALS = 100
_MIN_WARM_TRIALS = 5
_RULE_ROUNDS = 8
_AT_LEVEL_LIMIT = 1e-6
_DRAW_PATTERN = b"~draw~"
_SETTING_TOLERANCE = 1e-4

#: EPANET forces a demand through a shut link or a valve at its setting by a head far greater than this.
ABSURD_HEAD_M = 1000.0
#: A smaller flow is the solver's noise.
STILL_LPS = 0.01


@dataclass(frozen=True, eq=False)
class Solution:
    """The heads and flows of a converged solve. ``states`` and ``settings`` follow :attr:`Solver.switchable`."""

    head_m: Floats
    flow_lps: Floats
    states: Floats
    settings: Floats
    #: The relative speed of each of the network's pumps.
    pump_speeds: Floats
    #: Which of the network's valves let through more than their setting allows.
    valves_past_setting: Mask


class Solver(AbstractContextManager["Solver"]):
    """A network held open in EPANET and frozen at a snapshot, for steady-state solves under draws.

    It is demand-driven, with its tank levels and its links as they were at that time.
    """

    def __init__(
        self,
        network: Network,
        snapshot: Snapshot,
        backend: str | None = None,
        closed: Collection[int] = (),
        moved_demand_lps: Mapping[int, float] | None = None,
    ) -> None:
        """Open the network and solve the snapshot without a draw.

        The ``closed`` links stay shut whatever the model's controls say. ``moved_demand_lps`` adds to the demands.
        """
        self.network = network
        self.solves = 0
        self._project = project = CorrectedProject(network.text, backend or network.backend)
        self._closed = sorted(closed)
        self._draw_slots: dict[int, int] = {}
        self._draw_nodes: set[int] = set()
        self._closures: dict[int, tuple[LinkValue, float]] = {}
        self._is_strict = True
        self._cold_trials = 0

        take_out_of_control(project, self._closed)
        controlled = read_controls(project)
        self._controlled = sorted(controlled.links)
        self.level_controls = [
            control for control in controlled.by_tank_level if control.tank in network.tanks
        ]
        self._by_rule = sorted(controlled.by_reactive_rule)
        self._rules_react = bool(controlled.by_reactive_rule)
        self._settings_react = self._rules_react or bool(controlled.by_pressure_control)
        at_tank = (network.node_kinds[network.ends] == NodeKind.TANK).any(axis=1)
        switchable = (network.link_kinds != LinkKind.PIPE) | at_tank
        switchable[self._controlled + self._closed] = True
        #: The links whose state a solve can change.
        self.switchable: Indices = np.flatnonzero(switchable)
        self._latching = np.isin(self.switchable, sorted(controlled.by_pressure_control))
        self._is_controlled = np.isin(self.switchable, self._controlled)
        self._pumps = np.searchsorted(self.switchable, network.pumps)
        self._valves = np.searchsorted(self.switchable, network.valves)
        self.tanks = network.tanks

        self._trials = max(project.option(EpanetOption.TRIALS), _TRIALS)
        self._own_head_error = project.option(EpanetOption.HEAD_ERROR)
        self._own_step_s = project.time(TimeParameter.HYDRAULIC_STEP)
        project.set_option(EpanetOption.TRIALS, self._trials)
        project.set_option(EpanetOption.UNBALANCED, 0)
        project.set_option(EpanetOption.ACCURACY, min(project.option(EpanetOption.ACCURACY), _ACCURACY))
        self._multiplier = scale_consumption(project, snapshot.demand_factor)
        project.call("setdemandmodel", 0, *project.get("iddd", "getdemandmodel")[1:])
        project.call("addpattern", _DRAW_PATTERN)  # a new pattern is constantly 1
        for node, flow in (moved_demand_lps or {}).items():
            base = flow / project.flow_lps / self._multiplier
            project.call("adddemand", node + 1, base, _DRAW_PATTERN, b"standing")
        self.move_to(snapshot)

    def move_to(self, snapshot: Snapshot, also_closed: Collection[int] = ()) -> None:
        """Freeze the network at another snapshot of the same simulation, and solve :attr:`base` anew.

        ``also_closed`` links are shut until the next move, but controls can open them and :meth:`open_links` does
        not know of them.
        """
        project, self.snapshot = self._project, snapshot
        self._last: Solution | None = None
        self._set_draws({})
        project.restart()
        states, settings = project.states_and_settings()
        moved = (states != snapshot.link_states) | (settings != snapshot.link_settings)
        links = [link for link in self._controlled if moved[link]]
        self._overrides = self._overrides_for(links, snapshot.link_states, snapshot.link_settings)
        self._overrides |= dict.fromkeys((*self._closed, *also_closed), (LinkValue.STATUS, 0.0))
        self._fixed_settings = snapshot.link_settings[self.switchable]
        self._freeze_time()
        #: For each tank, 0 when empty and 1 when full.
        self.tank_fill = np.array([self._set_tank_level(tank) for tank in self.tanks.tolist()])
        self._head_error = _HEAD_ERROR_M / project.length_m
        #: The solution without any draw, or None if that does not converge.
        self.base = self._solve_cold(with_rules=False)
        if not self._is_strict:
            self._head_error = self._own_head_error

    def _freeze_time(self) -> None:
        """End the simulation a second after the snapshot, so that no tank or pattern moves."""
        self._project.set_time(TimeParameter.DURATION, self.snapshot.time_s + 1)
        self._project.set_time(TimeParameter.HYDRAULIC_STEP, 1)
        self._last, self._is_time_running = None, False

    def set_roughness(self, links: Indices, roughness: Floats) -> None:
        """Change the roughness of links for the solves from now on. :attr:`base` follows at the next move."""
        values = roughness / self.network.roughness_unit
        for link, value in zip(links.tolist(), values.tolist(), strict=True):
            self._project.set_link_value(link, LinkValue.ROUGHNESS, value)

    def set_size(self, link: int, bore_mm: float, roughness: float) -> None:
        """Change a pipe's bore and roughness for the solves from now on. :attr:`base` follows at the next move."""
        self._project.set_link_value(link, LinkValue.DIAMETER, bore_mm / self.network.bore_unit_mm)
        self._project.set_link_value(link, LinkValue.ROUGHNESS, roughness / self.network.roughness_unit)

    def can_close(self, link: int) -> bool:
        """Tell whether :meth:`set_closures` can keep a link shut. Others must be ``closed`` from the start."""
        return self.network.link_kinds[link] == LinkKind.PIPE and link not in self._controlled

    def set_closures(self, links: Collection[int]) -> None:
        """Shut these links instead of the last ones, for the solves from now on. :attr:`base` stays as it is."""
        self._last, self._closures = None, dict.fromkeys(links, (LinkValue.STATUS, 0.0))

    def close(self) -> None:
        """Release the EPANET project."""
        self._project.close()

    def __exit__(self, *_: object) -> None:
        self.close()

    def solve(self, draws_lps: Mapping[int, float], *, warm_start: bool = False) -> Solution | None:
        """Solve with these draws, by node, on top of the demands. None means that it did not converge.

        With ``warm_start`` the last solve's flows are the first guess, which takes a third of the trials. That
        answer is kept only if no link changed state: a network with pumps and valves can have several solutions,
        and the one that counts is the one reached from a cold start.
        """
        self._set_draws(draws_lps)
        last = self._last
        if warm_start and last and self._is_strict and not self._rules_react and not self._is_latched(last):
            self._last = self._run_warm()
            if self._last and not self._differences(self._last, last).any():
                return self._last
        self._last = self._solve_cold(with_rules=self._rules_react)
        return self._last

    def run_extended_period(
        self, draws_lps: Mapping[int, float], duration_s: int, step_s: int, stops_s: Sequence[int] = ()
    ) -> Iterator[tuple[int, Solution | None]]:
        """Keep drawing while the tanks, patterns and controls run.

        Yields the seconds that have passed and the solution, which is None at a step that does not converge.
        A step also ends at each of ``stops_s``.
        """
        project, start_s = self._project, self.snapshot.time_s
        solution = self.solve(draws_lps)
        project.set_time(TimeParameter.DURATION, start_s + duration_s)
        self._is_time_running = True
        try:
            yield 0, solution
            while (left_s := start_s + duration_s - project.time(TimeParameter.NOW)) > 0:
                steps_s = (step_s, self._own_step_s, left_s, self._until_a_tank_is_empty_s(solution))
                to_stops_s = (
                    stop_s - duration_s + left_s for stop_s in stops_s if stop_s > duration_s - left_s
                )
                project.set_time(TimeParameter.HYDRAULIC_STEP, int(min((*steps_s, *to_stops_s))))
                if not project.advance():
                    yield project.time(TimeParameter.NOW) - start_s, None
                    return
                solution = None
                for head_error in self._head_errors():
                    self._allow_head_error(head_error)
                    solution = solution or self._run()
                yield project.time(TimeParameter.NOW) - start_s, solution
        finally:
            self._freeze_time()

    def _until_a_tank_is_empty_s(self, solution: Solution | None) -> float:
        """Return the time until the next tank runs empty, so that a step can end there.

        EPANET misses a tank with under half a second left, and would draw on it for a whole step.
        """
        if solution is None or not len(self.tanks):
            return math.inf
        outflow_lps = self.network.tank_outflows_lps(solution.flow_lps)
        draining = outflow_lps > STILL_LPS
        left_s = 1000 * self.stored_m3()[draining] / outflow_lps[draining]
        return float(np.ceil(left_s[left_s > 0]).min(initial=math.inf))

    def stored_m3(self) -> Floats:
        """Return the water that each tank holds at the present step of :meth:`run_extended_period`."""
        return stored_m3(self._project, self.tanks)

    def tank_floors_m(self) -> Floats:
        """Return the head at which each tank is empty."""
        levels = [self._project.node_value(tank, NodeValue.MIN_LEVEL) for tank in self.tanks.tolist()]
        return self.network.elevation_m[self.tanks] + np.array(levels) * self._project.length_m

    def supplied(self, solution: Solution) -> Mask:
        """Mark the nodes that water reaches in a solution. The heads at the others mean nothing."""
        return self.network.supplied(self.open_links(solution))

    def switched(self, solution: Solution, base: Solution | None = None) -> list[int]:
        """List the links that are in another state than in ``base``, or by default than without any draw."""
        return self.switchable[self._differences(solution, base or self.base or solution)].tolist()

    def switches_a_control(self, solution: Solution, base: Solution) -> bool:
        """Tell whether a link that a control or rule acts on is in another state than in ``base``."""
        return bool(self._differences(solution, base)[self._is_controlled].any())

    def open_links(self, solution: Solution) -> Mask:
        """Mark the links that are open in a solution."""
        is_open = self.snapshot.open_links
        is_open[self.switchable] = solution.states > LinkState.CLOSED
        # A pump that runs against a dead end holds the pressure there, although EPANET counts it as shut.
        if len(idle := self.network.pumps[solution.states[self._pumps] == LinkState.CANNOT_LIFT]):
            at_suction, at_discharge = self.network.supplied(is_open)[self.network.ends[idle]].T
            is_open[idle] = at_suction & ~at_discharge
        return is_open

    def _differences(self, first: Solution, second: Solution) -> Mask:
        """Mark the switchable links whose state or setting differs between two solutions."""
        return (first.states != second.states) | (first.settings != second.settings)

    def _is_latched(self, solution: Solution) -> bool:
        """Tell whether a pressure control has fired. It does not undo itself under a smaller draw."""
        return self._settings_react and bool(
            self._differences(solution, self.base or solution)[self._latching].any()
        )

    def _set_tank_level(self, tank: int) -> float:
        """Put a tank at the snapshot's level, and return how full it is, from 0 to 1."""
        project = self._project
        level = (self.snapshot.head_m[tank] - self.network.elevation_m[tank]) / project.length_m
        low, high = (project.node_value(tank, limit) for limit in (NodeValue.MIN_LEVEL, NodeValue.MAX_LEVEL))
        if high - low < 4 * _AT_LEVEL_LIMIT:
            return 0.0
        inside = min(max(level, low + _AT_LEVEL_LIMIT), high - _AT_LEVEL_LIMIT)
        project.set_node_value(tank, NodeValue.TANK_LEVEL, inside)
        # EPANET shuts off a full or empty tank only at its exact limit, and refuses a level that
        # rounding has put beyond it. So the limit is moved onto the level.
        if inside != level:
            limit = NodeValue.MAX_LEVEL if level > inside else NodeValue.MIN_LEVEL
            project.set_node_value(tank, limit, inside)
        return (inside - low) / (high - low)

    def _overrides_for(
        self, links: list[int], states: Floats, settings: Floats
    ) -> dict[int, tuple[LinkValue, float]]:
        """Return the statuses and settings that put controlled links back in these states.

        What the hydraulics decide by themselves is left out.
        """
        overrides = {}
        for link in links:
            kind = self.network.link_kinds[link]
            state = states[link]
            setting = float(settings[link])
            if kind == LinkKind.PUMP:
                overrides[link] = (LinkValue.SETTING, 0.0 if state == LinkState.CLOSED else setting)
            elif kind not in (LinkKind.PIPE, LinkKind.GPV) and (setting or state >= LinkState.ACTIVE):
                overrides[link] = (LinkValue.SETTING, setting)
            else:
                overrides[link] = (LinkValue.STATUS, float(state != LinkState.CLOSED))
        return overrides

    def _set_draws(self, draws_lps: Mapping[int, float]) -> None:
        """Replace the last draws with these. Each node's draw is a demand category of its own."""
        project = self._project
        scale = project.flow_lps * self._multiplier
        for node in self._draw_nodes.union(draws_lps):
            if node not in self._draw_slots:
                project.call("adddemand", node + 1, 0.0, _DRAW_PATTERN, b"draw")
                self._draw_slots[node] = project.get("i", "getnumdemands", node + 1)
            project.call("setbasedemand", node + 1, self._draw_slots[node], draws_lps.get(node, 0.0) / scale)
        self._draw_nodes = set(draws_lps)

    def _allow_head_error(self, head_error: float) -> None:
        self._project.set_option(EpanetOption.HEAD_ERROR, head_error)
        self._is_strict = head_error != self._own_head_error

    def _head_errors(self) -> list[float]:
        """List the limits on head error to try: the strict one, and then the model's own."""
        # A constant-power pump that has stalled keeps a head error for ever, although the flows have
        # settled. There the model's own test of convergence has to do.
        return list(dict.fromkeys((self._head_error, self._own_head_error)))

    def _solve_cold(self, *, with_rules: bool) -> Solution | None:
        """Solve from a cold start, with each limit on head error in turn until one converges."""
        for head_error in self._head_errors():
            self._allow_head_error(head_error)
            if solution := self._solve_from_start(with_rules=with_rules):
                return solution
        return None

    def _solve_from_start(self, *, with_rules: bool) -> Solution | None:
        """Restart EPANET and solve. With ``with_rules``, repeat until the rules change nothing more."""
        project, overrides = self._project, self._overrides | self._closures
        for _ in range(_RULE_ROUNDS):
            project.restart()
            project.set_time(TimeParameter.NOW, self.snapshot.time_s)
            for link, (which, value) in overrides.items():
                project.set_link_value(link, which, value)
            solution = self._run()
            if solution is None or not with_rules:
                return solution
            # EPANET looks at rules only between time steps, so a step of one second lets them react.
            before = self._rule_overrides()
            project.advance()
            after = self._rule_overrides()
            if after == before:
                return solution
            overrides = overrides | after
        return None  # the rules keep undoing each other

    def _rule_overrides(self) -> dict[int, tuple[LinkValue, float]]:
        """Return the present state of the links that rules can switch in answer to a draw."""
        return self._overrides_for(self._by_rule, *self._project.states_and_settings())

    def _run_warm(self) -> Solution | None:
        """Solve from the last flows, with few trials allowed.

        A first guess that does not soon converge is most often switching a valve, and would be thrown away.
        """
        max_trials = max(2 * self._cold_trials // 3, _MIN_WARM_TRIALS)
        self._project.set_option(EpanetOption.TRIALS, max_trials)
        solution = self._run(max_trials)
        self._project.set_option(EpanetOption.TRIALS, self._trials)
        return solution

    def _run(self, max_trials: int | None = None) -> Solution | None:
        """Run EPANET once and read the solution, or return None if it did not converge."""
        project = self._project
        self.solves += 1
        trials = project.solve()
        if trials is None or trials > (max_trials or self._trials):
            return None
        if max_trials is None:
            self._cold_trials = trials
        heads = project.node_values(NodeValue.HEAD) * project.length_m
        if not np.isfinite(heads.sum()):
            return None
        states = project.link_values(LinkValue.STATE, self.switchable)
        states[states == LinkState.BEYOND_CURVE.value] = LinkState.OPEN.value
        flows = project.link_values(LinkValue.FLOW) * project.flow_lps
        settings = self._fixed_settings
        if self._settings_react or self._is_time_running:
            settings = project.link_values(LinkValue.SETTING, self.switchable)
        past_setting = self._past_setting(heads, flows, states[self._valves], settings[self._valves])
        return Solution(heads, flows, states, settings, settings[self._pumps], past_setting)

    def _past_setting(self, heads: Floats, flows: Floats, states: Floats, settings: Floats) -> Mask:
        """Find the valves that a demand overruns.

        EPANET either keeps such a valve at its setting, with an absurd loss, or gives up and opens it.
        """
        valves = self.network.valves
        upstream, downstream = self.network.ends[valves].T
        is_past = (states >= LinkState.ACTIVE) & (heads[upstream] - heads[downstream] > ABSURD_HEAD_M)
        for index in np.flatnonzero((states == LinkState.SHORT_OF_PRESSURE) & (flows[valves] > STILL_LPS)):
            sustains = self.network.link_kinds[valves[index]] == LinkKind.PSV
            node = int(upstream[index] if sustains else downstream[index])
            excess = self._project.node_value(node, NodeValue.PRESSURE) - settings[index]
            is_past[index] |= (-excess if sustains else excess) > _SETTING_TOLERANCE * abs(settings[index])
        return is_past
