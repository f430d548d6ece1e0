"""Each hydrant's worst outage, and all those that it cannot do without."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from ..extended_period import Snapshot
from ..limits import Limit, Limits, Outlet
from ..network import Network
from ..search import Bound, Trial, largest_flow
from .screen import Effect, Screen
from .segments import Outage
from .solver import OutageSolver, OutageState


@dataclass(frozen=True)
class Worst:
    """Outages by their place. With those that are ``vital`` it fails, although it passes with all in service."""

    flow_lps: float
    outage: int | None
    is_cut_off: bool
    vital: tuple[int, ...]
    #: Those with which EPANET does not converge at the required flow.
    unsolved: tuple[int, ...]
    solves: int
    #: What limits the flow under the worst outage, and its node or link.
    limited_by: Limit | None = None
    critical: int | None = None
    #: The least time that the required flow lasts under any outage that it holds at first.
    lasts_s: float = math.inf


class WorstFinder:
    """A hydrant's own pipe or segment is left out: it is always dry while that is shut."""

    def __init__(
        self,
        network: Network,
        moment: Snapshot,
        limits: Limits,
        outages: list[Outage],
        effects: list[Effect],
        tries_all: bool,
    ) -> None:
        self._bench = OutageSolver(network, moment, limits, outages)
        self._tries_all = tries_all
        self._screen = Screen(self._bench, effects)
        self._own = defaultdict(set)
        self._cutting = defaultdict(list)
        for place, (outage, effect) in enumerate(zip(outages, effects, strict=True)):
            for node in outage.inside:
                self._own[node].add(place)
            for node in set(effect.cut_outlets) - set(outage.inside):
                self._cutting[node].append((len(effect.cut_outlets), place))

    def __call__(self, item: tuple[Outlet, float]) -> Worst:
        """The item is an outlet and what it gives with everything in service."""
        (outlet, intact_lps), bench, before = item, self._bench, self._bench.solves
        cutting = [place for _, place in sorted(self._cutting[outlet.node])]
        passes = intact_lps >= outlet.required_lps - 1e-3
        worst_lps, worst = (0.0, cutting[0]) if cutting else (intact_lps, None)
        binding: tuple[Limit | None, int | None] = (None, None)
        vital, unsolved = list(cutting) if passes else [], []
        drawn = bench.solve(None, {outlet.node: intact_lps}) if intact_lps and not self._tries_all else None
        suspects = (
            self._screen.suspects([outlet], [intact_lps], drawn)
            if drawn
            else ((place, 0.0) for place in range(len(bench.outages)))
        )
        for place, least_lps in suspects:
            # One solve at the flow to beat clears most suspects.
            tried_lps = max(worst_lps, outlet.required_lps if passes else 0.0)
            if least_lps >= tried_lps or place in self._own[outlet.node] or place in cutting:
                continue
            shut = bench.shut(place)
            trials = [self._trial(shut, outlet, tried_lps)]
            if _holds(trials[0]):
                continue
            if passes:
                if tried_lps > outlet.required_lps:
                    trials.append(self._trial(shut, outlet, outlet.required_lps))
                if trials[-1].usage is None:
                    unsolved.append(place)
                    continue
                vital += [] if _holds(trials[-1]) else [place]
            floor_lps = trials[-1].flow_lps if _holds(trials[-1]) else 0.0
            if shut.checker and worst_lps:
                bound = self._largest(shut, outlet, trials, floor_lps, worst_lps)
                if bound.flow_lps < worst_lps:
                    worst_lps, worst, binding = bound.flow_lps, place, shut.checker.binding(bound, [outlet])
        found = Worst(worst_lps, worst, bool(cutting), tuple(vital), tuple(unsolved), 0, *binding)
        if passes and outlet.duration_s and bench.moment.changes_during_fire:
            found = self._with_duration(found, outlet)
        return replace(found, solves=bench.solves - before)

    def _with_duration(self, found: Worst, outlet: Outlet) -> Worst:
        """Add the outages under which the required flow holds at first, but does not last."""
        bench, draw = self._bench, ([outlet], [outlet.required_lps])
        drawn = None if self._tries_all else bench.solve(None, {outlet.node: outlet.required_lps})
        suspects = self._screen.may_shorten(*draw, drawn) if drawn else range(len(bench.outages))
        for index in sorted(set(suspects) - {*found.vital, *found.unsolved, *self._own[outlet.node]}):
            shut = bench.shut(index)
            start = shut.checker and bench.solve(shut, {outlet.node: outlet.required_lps})
            lasting = start and bench.duration(shut)(*draw, start, outlet.duration_s)
            if not lasting or (lasting.lasts_s < outlet.duration_s and not lasting.breach):
                found = replace(found, unsolved=(*found.unsolved, index))
                continue
            found = replace(found, lasts_s=min(found.lasts_s, lasting.lasts_s))
            if lasting.lasts_s >= outlet.duration_s:
                continue
            found = replace(found, vital=(*found.vital, index))
            if found.flow_lps:
                share = bench.duration(shut).bisect_lasting_share(*draw, outlet.duration_s)
                flow_lps = outlet.required_lps * share
                if flow_lps < found.flow_lps:
                    found = replace(
                        found,
                        flow_lps=flow_lps,
                        outage=index,
                        limited_by=Limit.DURATION,
                        critical=lasting.tank,
                    )
        return found

    def _trial(self, shut: OutageState, outlet: Outlet, flow_lps: float, carry_on: bool = False) -> Trial:
        solution = shut.checker and self._bench.solve(shut, {outlet.node: flow_lps}, carry_on=carry_on)
        usage = shut.checker.usage(solution, [outlet], [flow_lps]) if solution and shut.checker else None
        return Trial(flow_lps, usage)

    def _largest(
        self, shut: OutageState, outlet: Outlet, trials: list[Trial], floor_lps: float, cap_lps: float
    ) -> Bound:
        if shut.checker and shut.checker.headroom_m(outlet) < 0 and not floor_lps:
            return Bound(0.0, 0)
        return largest_flow(
            lambda flow: self._trial(shut, outlet, flow, True), trials, slice(None), floor_lps, cap_lps
        )


def _holds(trial: Trial) -> bool:
    return trial.usage is not None and bool(trial.usage.max() <= 1)
