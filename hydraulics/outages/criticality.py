"""Criticality for single hydrants: each one's worst outage, and all the outages that make it fail."""

import math
from dataclasses import dataclass, replace

from ..flow_search import FlowBound, FlowTrial, largest_flow
from ..limits import Limit, Outlet
from .screen import ScreenedOutageTask
from .solver import OutageState


@dataclass(frozen=True)
class WorstOutage:
    """A hydrant's worst outage and the flow that it leaves. Outages are given by their index.

    ``vital`` are the outages with which the hydrant fails, although it passes with everything in service.
    """

    flow_lps: float
    outage: int | None
    is_cut_off: bool
    vital: tuple[int, ...]
    #: The outages with which EPANET does not converge at the required flow.
    unsolved: tuple[int, ...]
    solves: int
    #: What limits the flow under the worst outage, and its node or link.
    limited_by: Limit | None = None
    critical: int | None = None
    #: The shortest time that the required flow lasts, of the outages under which it holds at first.
    lasts_s: float = math.inf


class WorstOutageFinder(ScreenedOutageTask):
    """A worker task that finds each hydrant's worst outage.

    A hydrant's own pipe or segment is left out, since it is always dry while that is shut.
    """

    def __call__(self, item: tuple[Outlet, float]) -> WorstOutage:
        """Assess an item: an outlet, and the flow that it gives with everything in service."""
        (outlet, intact_lps), solver, before = item, self._solver, self._solver.solves
        cutting = list(self._cutting[outlet.node] - self._own[outlet.node])
        cutting.sort(key=lambda index: (len(self._effects[index].cut_outlets), index))
        passes = intact_lps >= outlet.required_lps - 1e-3
        worst_lps, worst = (0.0, cutting[0]) if cutting else (intact_lps, None)
        binding: tuple[Limit | None, int | None] = (None, None)
        vital, unsolved = list(cutting) if passes else [], []
        if self._screen and intact_lps and (drawn := solver.solve(None, {outlet.node: intact_lps})):
            candidates = self._screen.candidates([outlet], [intact_lps], drawn)
        else:
            candidates = ((index, 0.0) for index in range(len(solver.outages)))
        for index, min_lps in candidates:
            # One solve at the flow to beat clears most candidates.
            tried_lps = max(worst_lps, outlet.required_lps if passes else 0.0)
            if min_lps >= tried_lps or index in self._own[outlet.node] or index in cutting:
                continue
            state = solver.state_with(index)
            trials = [self._trial(state, outlet, tried_lps)]
            if _holds(trials[0]):
                continue
            if passes:
                if tried_lps > outlet.required_lps:
                    trials.append(self._trial(state, outlet, outlet.required_lps))
                if trials[-1].usage is None:
                    unsolved.append(index)
                    continue
                vital += [] if _holds(trials[-1]) else [index]
            floor_lps = trials[-1].flow_lps if _holds(trials[-1]) else 0.0
            if state.checker and worst_lps:
                bound = self._largest_flow(state, outlet, trials, floor_lps, worst_lps)
                if bound.flow_lps < worst_lps:
                    worst_lps, worst, binding = bound.flow_lps, index, state.checker.binding(bound, [outlet])
        result = WorstOutage(worst_lps, worst, bool(cutting), tuple(vital), tuple(unsolved), 0, *binding)
        if passes and outlet.duration_s and solver.snapshot.changes_during_fire:
            result = self._with_duration(result, outlet)
        return replace(result, solves=solver.solves - before)

    def _with_duration(self, result: WorstOutage, outlet: Outlet) -> WorstOutage:
        """Add the outages under which the required flow holds at first, but does not last."""
        solver, screen, draw = self._solver, self._screen, ([outlet], [outlet.required_lps])
        drawn = solver.solve(None, {outlet.node: outlet.required_lps}) if screen else None
        candidates = screen.may_shorten(*draw, drawn) if screen and drawn else range(len(solver.outages))
        for index in sorted(set(candidates) - {*result.vital, *result.unsolved, *self._own[outlet.node]}):
            state = solver.state_with(index)
            start = state.checker and solver.solve(state, {outlet.node: outlet.required_lps})
            supply = start and solver.duration(state)(*draw, start, outlet.duration_s)
            if not supply or (supply.lasts_s < outlet.duration_s and not supply.breach):
                result = replace(result, unsolved=(*result.unsolved, index))
                continue
            result = replace(result, lasts_s=min(result.lasts_s, supply.lasts_s))
            if supply.lasts_s >= outlet.duration_s:
                continue
            result = replace(result, vital=(*result.vital, index))
            if not result.flow_lps:
                continue
            share = solver.duration(state).bisect_lasting_share(*draw, outlet.duration_s)
            if (flow_lps := outlet.required_lps * share) < result.flow_lps:
                result = replace(
                    result, flow_lps=flow_lps, outage=index, limited_by=Limit.DURATION, critical=supply.tank
                )
        return result

    def _trial(
        self, state: OutageState, outlet: Outlet, flow_lps: float, warm_start: bool = False
    ) -> FlowTrial:
        """Solve one flow under an outage."""
        solution = state.checker and self._solver.solve(state, {outlet.node: flow_lps}, warm_start=warm_start)
        usage = state.checker.usage(solution, [outlet], [flow_lps]) if solution and state.checker else None
        return FlowTrial(flow_lps, usage)

    def _largest_flow(
        self, state: OutageState, outlet: Outlet, trials: list[FlowTrial], floor_lps: float, cap_lps: float
    ) -> FlowBound:
        """Search for the largest flow under an outage, between a floor that holds and a cap."""
        if state.checker and state.checker.headroom_m(outlet) < 0 and not floor_lps:
            return FlowBound(0.0, 0)
        return largest_flow(
            lambda flow: self._trial(state, outlet, flow, True), trials, slice(None), floor_lps, cap_lps
        )


def _holds(trial: FlowTrial) -> bool:
    """Tell whether a trial converged and kept every limit."""
    return trial.usage is not None and bool(trial.usage.max() <= 1)
