"""The check of whether a draw lasts for the length of a fire, while tanks drain and pumps and valves switch.

A screen by volume clears most draws. The rest get an extended-period simulation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from .constraints import ConstraintChecker
from .epanet.codes import LinkKind
from .epanet.project import Floats, Indices
from .extended_period import Snapshot
from .limits import Limit, Limits, Outlet, by_node
from .network import Network
from .solver import ABSURD_HEAD_M, Solution, Solver

#: A draw is simulated for this many times its duration, to tell whether it lasts with time to spare.
SIMULATED_SHARE = 1.1
_STEP_S = 900
#: The screen allows for this many times the water that a tank gives, and the drop that the draw causes.
_VOLUME_SAFETY, _DROP_SAFETY = 2.0, 1.5
#: A tank or link with less than this share of a draw does not supply it.
_MIN_SHARE = 0.02
_EMPTY_M = 0.001
#: A tank that had water this shortly before the last step that held is the cause of a breach.
_JUST_EMPTIED_S = _STEP_S
#: A step that ends this long before a switch does not trip it.
_JUST_BEFORE_S = 5
_BISECTIONS = 6


@dataclass(frozen=True)
class SupplyDuration:
    """The time that a draw lasts, and what ends it.

    With a ``breach``, ``lasts_s`` is when a simulation met it. Without one it is an estimate from the tanks'
    outflows at the start, and infinite where no tank is drawn on.
    """

    lasts_s: float = math.inf
    #: False if the simulation stopped converging, and ``lasts_s`` is then how far it got.
    converged: bool = True
    breach: tuple[Limit, int] | None = None
    #: The tank that runs empty, or else the one that gives the draw the most.
    tank: int | None = None
    is_tank_empty: bool = False
    #: The greatest lack of pressure during the fire.
    shortfall_m: float = 0.0
    #: The pressure that the draw would need to spare at the start, to keep its limits to the end.
    pressure_fall_m: float = 0.0


@dataclass(frozen=True, eq=False)
class _Baseline:
    """The worst that happens during the fire's time without any draw. ``checker`` has that state as its base."""

    checker: ConstraintChecker
    min_stored_m3: Floats
    lowest_tank_head_m: Floats
    switching: Indices
    converged: bool
    #: For each level control that does not act: its tank, counted among the tanks, and the head at which it would.
    idle_control_tanks: Indices
    idle_control_heads_m: Floats


class DurationChecker:
    """The check of how long draws last: a screen by volume, then an extended-period simulation if in doubt."""

    def __init__(
        self, solver: Solver, checker: ConstraintChecker, moved_demand_lps: dict[int, float] | None = None
    ) -> None:
        """Read the tanks at the solver's snapshot.

        ``moved_demand_lps`` is drawn in every solve. An outage uses it to cancel the demands that are cut off.
        """
        self.solver, self.checker, self._standing_lps = solver, checker, moved_demand_lps or {}
        self._baselines: dict[int, _Baseline] = {}
        network = solver.network
        self._tanks = network.tanks
        self._stored_m3 = solver.snapshot.stored_m3[self._tanks]
        self._floors_m = solver.tank_floors_m()
        depth_m = solver.snapshot.head_m[self._tanks] - self._floors_m
        self._fall_per_m3 = np.maximum(depth_m, 0) / np.maximum(self._stored_m3, 1e-9)

    @classmethod
    def open(cls, network: Network, snapshot: Snapshot, limits: Limits) -> Self | None:
        """Make the check with a solver of its own. None if the snapshot does not converge without a draw."""
        solver = Solver(network, snapshot)
        checker = ConstraintChecker.of(solver, limits)
        return cls(solver, checker) if checker else None

    @property
    def is_needed(self) -> bool:
        """Whether anything in the model can make a draw that holds at first fail later."""
        return self.solver.snapshot.changes_during_fire

    def __call__(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], start: Solution, duration_s: int
    ) -> SupplyDuration:
        """Find how long a draw lasts. ``start`` is its solution at the design time, which must keep every limit."""
        network = self.solver.network
        if not duration_s or not self.is_needed:
            return SupplyDuration()
        simulated_s = math.ceil(SIMULATED_SHARE * duration_s)
        outflow_lps = network.tank_outflows_lps(start.flow_lps)
        extra_lps = np.maximum(outflow_lps - network.tank_outflows_lps(self.checker.base.flow_lps), 0)
        supplying = np.flatnonzero(extra_lps > _MIN_SHARE * sum(flows_lps))
        main_tank = int(self._tanks[extra_lps.argmax()]) if len(supplying) else None
        margin_m = max(self.checker.min_margin_m(start, outlets, flows_lps), 0.0)

        if not self._passes_screen(outlets, flows_lps, start, extra_lps, simulated_s):
            result = self._simulate_draw(outlets, flows_lps, duration_s, simulated_s)
            if result.breach or not result.converged:
                tank = result.tank if result.is_tank_empty else main_tank
                fall_m = min(margin_m + result.shortfall_m, ABSURD_HEAD_M)
                return replace(result, tank=tank, pressure_fall_m=fall_m)
        draining = supplying[outflow_lps[supplying] > 0]
        usable_m3 = np.minimum(self._stored_m3, margin_m / np.maximum(self._fall_per_m3, 1e-12))
        estimate_s = (1000 * usable_m3[draining] / outflow_lps[draining]).min(initial=math.inf)
        return SupplyDuration(max(float(estimate_s), simulated_s), tank=main_tank)

    def solve_lasting_share(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], duration_s: int
    ) -> float:
        """Solve a draw, and return 1 if it lasts, or else the share of it that is shown to last."""
        if not duration_s or not self.is_needed:
            return 1.0
        start = self.solver.solve(self._draws(outlets, flows_lps))
        if start and self(outlets, flows_lps, start, duration_s).lasts_s >= duration_s:
            return 1.0
        return self.bisect_lasting_share(outlets, flows_lps, duration_s)

    def _draws(self, outlets: Sequence[Outlet], flows_lps: Sequence[float]) -> dict[int, float]:
        return self._standing_lps | by_node(outlets, flows_lps)

    def bisect_lasting_share(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], duration_s: int
    ) -> float:
        """Find the largest share that lasts of a draw which does not, rounded down to 1/64."""
        low, high = 0.0, 1.0
        for _ in range(_BISECTIONS):
            share = (low + high) / 2
            flows = [share * flow for flow in flows_lps]
            lasts_s = self._simulate_draw(outlets, flows, duration_s, duration_s, to_the_end=False).lasts_s
            low, high = (share, high) if lasts_s == math.inf else (low, share)
        return low

    def _passes_screen(
        self,
        outlets: Sequence[Outlet],
        flows_lps: Sequence[float],
        start: Solution,
        extra_lps: Floats,
        simulated_s: int,
    ) -> bool:
        """Tell whether a draw surely lasts, without simulating it.

        Its effect at the start, enlarged for safety, is added to the worst that happens without it.
        """
        baseline, base, solver = self._baseline(simulated_s), self.checker.base, self.solver
        min_lps = _MIN_SHARE * sum(flows_lps)
        change_lps = start.flow_lps - base.flow_lps
        used_m3 = _VOLUME_SAFETY * extra_lps * simulated_s / 1000
        fall_m = used_m3 * self._fall_per_m3
        lowest_m = baseline.lowest_tank_head_m
        if (
            not baseline.converged
            or ((used_m3 > baseline.min_stored_m3) & (extra_lps > min_lps)).any()
            or (np.abs(change_lps[baseline.switching]) > min_lps).any()
            or solver.switches_a_control(start, base)
            or self._may_trip_a_control(baseline, fall_m)
        ):
            return False
        worst = baseline.checker.base
        fall_m = np.minimum(fall_m, np.maximum(lowest_m - self._floors_m, 0))
        at_worst = replace(
            start,
            head_m=worst.head_m - _DROP_SAFETY * (base.head_m - start.head_m) - fall_m.max(initial=0),
            flow_lps=worst.flow_lps + _DROP_SAFETY * change_lps,
        )
        network = solver.network
        carrying = network.valves[np.abs(change_lps[network.valves]) > min_lps]
        kinds, (upstream, downstream) = network.link_kinds[carrying], network.ends[carrying].T
        may_open_fully = (kinds == LinkKind.PRV) & (at_worst.head_m[upstream] < base.head_m[downstream])
        if (may_open_fully | (kinds == LinkKind.PSV) | (kinds == LinkKind.FCV)).any():
            return False
        # The heads across a valve mean nothing in a sum of states.
        usage = baseline.checker.usage(at_worst, outlets, flows_lps)
        first_valve = len(outlets) + len(network.pumps)
        usage[first_valve : baseline.checker.outlet_and_device_slice(outlets).stop] = 0
        return bool(usage.max() <= 1)

    def _may_trip_a_control(self, baseline: _Baseline, fall_m: Floats) -> bool:
        """Tell whether tanks that fall this much further may reach a control that is idle without the draw."""
        tanks, heads_m = baseline.idle_control_tanks, baseline.idle_control_heads_m
        above_m = baseline.lowest_tank_head_m[tanks] - heads_m
        return bool(((fall_m[tanks] > _EMPTY_M) & ~(above_m < -_EMPTY_M) & ~(above_m > fall_m[tanks])).any())

    def _simulate_draw(
        self,
        outlets: Sequence[Outlet],
        flows_lps: Sequence[float],
        duration_s: int,
        simulated_s: int,
        *,
        to_the_end: bool = True,
    ) -> SupplyDuration:
        """Simulate a draw for ``simulated_s``, to find its first breach.

        With ``to_the_end`` the simulation goes on past that breach, to find the worst shortfall. EPANET never
        solves the moment before a pump starts or the demand changes, so if a limit may have been broken by then,
        the draw is simulated again with a step that ends just before it.
        """
        steps = partial(self._simulate_steps, outlets, flows_lps, duration_s, simulated_s, to_the_end)
        result, unsolved_s = steps(())
        if not unsolved_s or (result.breach and not to_the_end):
            return result
        finer, _ = steps(unsolved_s)
        shortest = min(finer, result, key=lambda one: one.lasts_s)
        return replace(shortest, shortfall_m=max(finer.shortfall_m, result.shortfall_m))

    def _simulate_steps(
        self,
        outlets: Sequence[Outlet],
        flows_lps: Sequence[float],
        duration_s: int,
        simulated_s: int,
        to_the_end: bool,
        stops_s: Sequence[int],
    ) -> tuple[SupplyDuration, list[int]]:
        """Simulate a draw once. Returns its result, and the moments between steps that may hide a lower pressure."""
        checker = self._baseline(math.ceil(SIMULATED_SHARE * duration_s)).checker
        unsolved_s: list[int] = []
        result, held_s, held_margin_m = SupplyDuration(), 0, 0.0
        held: Solution | None = None
        had_water_s = np.full(len(self._tanks), -np.inf)
        solver, draws_lps = self.solver, self._draws(outlets, flows_lps)
        for elapsed_s, solution in solver.run_extended_period(draws_lps, simulated_s, _STEP_S, stops_s):
            if solution is None:
                return result if result.breach else SupplyDuration(held_s, converged=False), unsolved_s
            margin_m = checker.min_margin_m(solution, outlets, flows_lps)
            if held and elapsed_s - _JUST_BEFORE_S > held_s:
                tank_fall_m = (held.head_m - solution.head_m)[self._tanks].max(initial=0)
                is_steady_fall = margin_m < min(held_margin_m, 0) and not solver.switched(solution, held)
                if tank_fall_m > max(held_margin_m, 0) and not is_steady_fall:
                    unsolved_s.append(elapsed_s - _JUST_BEFORE_S)
            is_empty = solution.head_m[self._tanks] - self._floors_m < _EMPTY_M
            had_water_s[~is_empty] = elapsed_s
            if breach := checker.breach(solution, outlets, flows_lps):
                emptied = self._tanks[is_empty & (had_water_s >= held_s - _JUST_EMPTIED_S)]
                if not result.breach:
                    # Only tank levels change between steps, so only then can the time be interpolated.
                    is_smooth = len(self._tanks) and not len(emptied) and not solver.switched(solution, held)
                    is_gradual = is_smooth and held_margin_m > 0 > margin_m > -ABSURD_HEAD_M
                    share = held_margin_m / (held_margin_m - margin_m) if is_gradual else 1.0
                    result = SupplyDuration(held_s + share * (elapsed_s - held_s), breach=breach)
                    if held_s < duration_s - _JUST_BEFORE_S and duration_s <= result.lasts_s:
                        unsolved_s.append(duration_s - _JUST_BEFORE_S)
                result = replace(result, shortfall_m=max(result.shortfall_m, -margin_m))
                if len(emptied) and not result.is_tank_empty and elapsed_s <= max(result.lasts_s, duration_s):
                    result = replace(result, tank=int(emptied[0]), is_tank_empty=True)
                if result.is_tank_empty or not to_the_end or elapsed_s >= duration_s:
                    break
            held, held_s, held_margin_m = solution, elapsed_s, margin_m
        return result, unsolved_s

    def _baseline(self, simulated_s: int) -> _Baseline:
        """Return the baseline for a length of time, which is simulated only once."""
        if simulated_s not in self._baselines:
            self._baselines[simulated_s] = self._simulate_baseline(simulated_s)
        return self._baselines[simulated_s]

    def _simulate_baseline(self, simulated_s: int) -> _Baseline:
        """Simulate without a draw, and keep the lowest heads, the greatest flows and every switch and fault."""
        solver, checker, base = self.solver, self.checker, self.checker.base
        head_m, flow_lps, stored_m3 = base.head_m, base.flow_lps, self._stored_m3
        faults, switching, converged = checker.device_faults(base), set[int](), True
        for _, solution in solver.run_extended_period(self._standing_lps, simulated_s, _STEP_S):
            if solution is None:
                converged = False
                continue
            head_m = np.minimum(head_m, solution.head_m)
            flow_lps = np.where(np.abs(solution.flow_lps) > np.abs(flow_lps), solution.flow_lps, flow_lps)
            stored_m3 = np.minimum(stored_m3, solver.stored_m3())
            faults = faults | checker.device_faults(solution)
            switching.update(solver.switched(solution, base))
        idle = [
            control
            for control in solver.level_controls
            if not control.links <= switching
            and not (control.only_opens and checker.open_links[[*control.links]].all())
        ]
        return _Baseline(
            checker.through_time(head_m, flow_lps, faults),
            stored_m3,
            head_m[self._tanks],
            np.array(sorted(switching), dtype=np.intp),
            converged,
            np.searchsorted(self._tanks, [control.tank for control in idle]),
            np.array([control.head_m for control in idle]),
        )


class LastingFlowFinder:
    """A worker task that finds how much of its required flow each outlet keeps up for its duration."""

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits) -> None:
        self._duration = DurationChecker.open(network, snapshot, limits)

    def __call__(self, outlet: Outlet) -> float:
        if self._duration is None:
            return 0.0
        share = self._duration.solve_lasting_share([outlet], [outlet.required_lps], outlet.duration_s)
        return outlet.required_lps * share
