"""The effect of chosen fire demands on a network: in steady state, through time, and as a hydrant's curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..units import MIN_SHOWN_M
from .capacity import Capacity, CapacityFinder
from .constraints import ConstraintChecker
from .epanet.project import Floats, Indices, Mask
from .extended_period import Snapshot
from .group_flow import GroupFlow, max_simultaneous_flow
from .limits import Limit, Limits, Outlet, by_node, outlet_pressures_m
from .network import Network
from .solver import Solution, Solver

_STEP_S, _MAX_STEPS = 60, 480
_EMPTY_M = 0.001
_CURVE_POINTS = 31


@dataclass(frozen=True, eq=False)
class DrawStep:
    """One time step of a draw that is simulated through time.

    The pressures are NaN if the step did not converge, or where no water arrives.
    """

    elapsed_s: int
    converged: bool
    outlet_pressure_m: Floats
    #: How far each tank is above empty.
    tank_reserve_m: Floats
    breach: tuple[Limit, int] | None


@dataclass(frozen=True, eq=False)
class DrawOutcome:
    """The state of a network under a set of draws.

    ``solution`` is None if it did not converge. ``group`` is the search's result for the outlets that were to
    give as much as they can. ``steps`` is empty unless a duration was simulated.
    """

    flows_lps: tuple[float, ...]
    solution: Solution | None
    supplied: Mask
    open_links: Mask
    switched: list[int]
    group: GroupFlow | None
    tanks: Indices
    steps: list[DrawStep]
    #: The limit that the draws break the most, and its node or link.
    breach: tuple[Limit, int] | None = None
    #: The junctions that the draws take under their limit, or make materially worse.
    too_low: tuple[int, ...] = ()

    def first_empty_s(self) -> dict[int, int]:
        """Return the time at which each tank that runs dry does so. One that was dry from the start is left out."""
        return {
            tank: empty[0]
            for index, tank in enumerate(self.tanks.tolist())
            if (empty := [step.elapsed_s for step in self.steps if step.tank_reserve_m[index] < _EMPTY_M])
            and empty[0]
        }


def apply_draws(
    network: Network,
    snapshot: Snapshot,
    limits: Limits,
    outlets: Sequence[Outlet],
    wanted_lps: Sequence[float | None],
    closed: Sequence[int],
    duration_s: int | None,
    intact: Solution | None,
) -> DrawOutcome:
    """Solve the draws at some outlets with some links closed, and simulate them for ``duration_s`` if given.

    An outlet whose ``wanted_lps`` is None gives as much as it can. ``intact`` is the state without draws or
    closures.
    """
    with Solver(network, snapshot, closed=closed) as solver:
        checker = ConstraintChecker.of(solver, limits, intact if closed else None)
        flows = tuple(flow or 0.0 for flow in wanted_lps)
        group = None
        if checker and None in wanted_lps:
            is_free = [flow is None for flow in wanted_lps]
            group = max_simultaneous_flow(solver.solve, checker, outlets, flows, is_free)
            flows = group.flows_lps if group else flows
        solution = solver.solve(by_node(outlets, flows))
        if solution is None:
            nothing = np.zeros(len(network.node_ids), bool), np.zeros(len(network.link_ids), bool)
            return DrawOutcome(flows, None, *nothing, [], group, solver.tanks, [])
        open_links = solver.open_links(solution)
        switched = solver.switched(solution)
        steps = _simulate_steps(solver, checker, outlets, flows, duration_s) if checker and duration_s else []
        supplied = network.supplied(open_links)
        outcome = DrawOutcome(flows, solution, supplied, open_links, switched, group, solver.tanks, steps)
        if checker is None:
            return outcome
        too_low = checker.junctions[checker.pressure_margins_m(solution) < 0]
        breach = checker.breach(solution, *_flowing_outlets(outlets, flows))
        return replace(outcome, breach=breach, too_low=tuple(too_low.tolist()))


def _flowing_outlets(outlets: Sequence[Outlet], flows: Sequence[float]) -> tuple[list[Outlet], list[float]]:
    """Pick the outlets that give any water, and their flows."""
    used = [outlet for outlet, flow in zip(outlets, flows, strict=True) if flow > 0]
    return used, [flow for flow in flows if flow > 0]


def _simulate_steps(
    solver: Solver,
    checker: ConstraintChecker,
    outlets: Sequence[Outlet],
    flows: Sequence[float],
    duration_s: int,
) -> list[DrawStep]:
    """Simulate the draws for a duration, and record the outlets and the tanks at each step."""
    floors_m, steps = solver.tank_floors_m(), []
    step_s = max(_STEP_S, duration_s // _MAX_STEPS)
    for elapsed_s, solution in solver.run_extended_period(by_node(outlets, flows), duration_s, step_s):
        if solution is None:
            unknown = np.full(len(outlets), np.nan), np.full(len(floors_m), np.nan)
            steps.append(DrawStep(elapsed_s, False, *unknown, None))
            continue
        breach = checker.breach(solution, *_flowing_outlets(outlets, flows))
        pressures = np.array(outlet_pressures_m(solution, outlets, flows))
        if (pressures < 0).any():
            pressures[~solver.supplied(solution)[[outlet.node for outlet in outlets]]] = np.nan
        steps.append(DrawStep(elapsed_s, True, pressures, solution.head_m[solver.tanks] - floors_m, breach))
    return steps


@dataclass(frozen=True)
class HydrantCurve:
    """A hydrant's capacity and its curve of pressure against flow.

    Each point is a solve from a cold start: a flow, the outlet's pressure, and whether every limit holds.
    """

    capacity: Capacity
    points: list[tuple[float, float, bool]]


def trace_curves(
    network: Network, snapshot: Snapshot, limits: Limits, outlets: Sequence[Outlet]
) -> list[HydrantCurve]:
    """Solve pressure against flow at each outlet by itself, out to a little past what it can give."""
    finder = CapacityFinder(network, snapshot, limits)
    with finder.solver:
        return [_trace_curve(finder, outlet, limits.max_flow_lps) for outlet in outlets]


def _trace_curve(finder: CapacityFinder, outlet: Outlet, max_flow_lps: float) -> HydrantCurve:
    """Find one outlet's capacity, and solve the points of its curve."""
    if (capacity := finder(outlet)).failure:
        return HydrantCurve(capacity, [])
    last_lps = max(min(1.2 * capacity.hydrant_flow_lps, max_flow_lps), 1.2 * outlet.required_lps)
    marked, points = (outlet.required_lps, capacity.available_flow_lps), []
    for flow in sorted({*np.linspace(0, last_lps, _CURVE_POINTS).tolist(), *marked}):
        solution = finder.solver.solve({outlet.node: flow})
        if solution is None or (pressure_m := outlet.pressure_m(solution, flow)) < MIN_SHOWN_M:
            continue
        breach = finder.checker.breach(solution, [outlet], [flow])
        # Past a pump's curve or a valve's setting the solved pressure is not a real one.
        if not (breach and breach[0].is_pump_or_valve):
            lasts = capacity.limited_by is not Limit.DURATION or flow <= capacity.available_flow_lps
            points.append((flow, pressure_m, lasts and not breach))
    return HydrantCurve(capacity, points)
