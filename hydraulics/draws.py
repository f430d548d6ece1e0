"""What chosen draws do to a network: at once, through time, and as a curve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .capacity import Capacity, CapacityFinder
from .day import Moment
from .epanet.project import Floats, Indices, Mask
from .group import GroupFlow, by_node, most_at_once
from .limits import Gauge, Limit, Limits, Outlet
from .network import Network
from .solver import Solution, Solver

_STEP_S, _MOST_STEPS = 60, 480
_EMPTY_M = 0.001
_CURVE_POINTS = 31


@dataclass(frozen=True, eq=False)
class Step:
    """One instant of a lasting draw. Pressures are NaN if it did not converge or no water arrives."""

    elapsed_s: int
    converged: bool
    outlet_pressure_m: Floats
    #: How far each tank is above empty.
    tank_reserve_m: Floats
    breach: tuple[Limit, int] | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """``solution`` is None if it did not converge. ``group`` is what was found for the free outlets."""

    flows_lps: tuple[float, ...]
    solution: Solution | None
    supplied: Mask
    open_links: Mask
    switched: list[int]
    group: GroupFlow | None
    tanks: Indices
    steps: list[Step]

    def first_empty_s(self) -> dict[int, int]:
        """When each tank that runs dry does so. One that was dry from the start does not count."""
        return {
            tank: empty[0]
            for place, tank in enumerate(self.tanks.tolist())
            if (empty := [step.elapsed_s for step in self.steps if step.tank_reserve_m[place] < _EMPTY_M])
            and empty[0]
        }


def apply_draws(
    network: Network,
    moment: Moment,
    limits: Limits,
    outlets: Sequence[Outlet],
    wanted_lps: Sequence[float | None],
    closed: Sequence[int],
    duration_s: int | None,
) -> Outcome:
    """Draw at the outlets with some links closed. Those that want None give the most that they can."""
    with Solver(network, moment, closed=closed) as solver:
        gauge = solver.base and Gauge(network, moment, solver.base, limits)
        flows = tuple(flow or 0.0 for flow in wanted_lps)
        group = None
        if gauge and None in wanted_lps:
            group = most_at_once(solver.solve, gauge, outlets, flows, [flow is None for flow in wanted_lps])
            flows = group.flows_lps if group else flows
        solution = solver.solve(by_node(outlets, flows))
        if solution is None:
            nothing = np.zeros(len(network.node_ids), bool), np.zeros(len(network.link_ids), bool)
            return Outcome(flows, None, *nothing, [], group, solver.tanks, [])
        open_links = solver.open_links(solution)
        switched = solver.switched(solution)
        steps = _follow(solver, gauge, outlets, flows, duration_s) if gauge and duration_s else []
        return Outcome(
            flows, solution, network.supplied(open_links), open_links, switched, group, solver.tanks, steps
        )


def _follow(
    solver: Solver, gauge: Gauge, outlets: Sequence[Outlet], flows: Sequence[float], duration_s: int
) -> list[Step]:
    floors_m, steps = solver.tank_floors_m(), []
    drawing = [(outlet, flow) for outlet, flow in zip(outlets, flows, strict=True) if flow > 0]
    used = [outlet for outlet, _ in drawing]
    used_flows = [flow for _, flow in drawing]
    for elapsed_s, solution in solver.run_on(
        by_node(outlets, flows), duration_s, max(_STEP_S, duration_s // _MOST_STEPS)
    ):
        if solution is None:
            steps.append(
                Step(elapsed_s, False, np.full(len(outlets), np.nan), np.full(len(floors_m), np.nan), None)
            )
            continue
        usage = gauge.usage(solution, used, used_flows)
        breach = gauge.limit_at(int(usage.argmax()), used) if usage.max(initial=0) > 1 else None
        pressures = np.array(
            [outlet.pressure_m(solution, flow) for outlet, flow in zip(outlets, flows, strict=True)]
        )
        if (pressures < 0).any():
            pressures[~solver.supplied(solution)[[outlet.node for outlet in outlets]]] = np.nan
        steps.append(Step(elapsed_s, True, pressures, solution.head_m[solver.tanks] - floors_m, breach))
    return steps


@dataclass(frozen=True)
class Curve:
    """Each point is a solve from a cold start: a flow, the outlet's pressure, and whether every limit holds."""

    capacity: Capacity
    points: list[tuple[float, float, bool]]


def trace_curves(network: Network, moment: Moment, limits: Limits, outlets: Sequence[Outlet]) -> list[Curve]:
    """Pressure against flow at each outlet by itself, out to a little past what it can give."""
    finder = CapacityFinder(network, moment, limits)
    curves = []
    with finder.solver as solver:
        for outlet in outlets:
            capacity, points = finder(outlet), []
            if not capacity.trouble:
                last = max(
                    min(1.2 * capacity.hydrant_flow_lps, limits.max_flow_lps), 1.2 * outlet.required_lps
                )
                marked = (outlet.required_lps, capacity.available_flow_lps)
                for flow in sorted({*np.linspace(0, last, _CURVE_POINTS).tolist(), *marked}):
                    if solution := solver.solve({outlet.node: flow}):
                        holds = bool(finder.gauge.usage(solution, [outlet], [flow]).max() <= 1)
                        points.append((flow, outlet.pressure_m(solution, flow), holds))
            curves.append(Curve(capacity, points))
    return curves
