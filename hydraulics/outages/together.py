"""Where a fire needs several hydrants: the outages that take their total from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..day import Moment
from ..group import by_node, most_at_once
from ..limits import Limits, Outlet
from ..network import Network
from .bench import OutageBench, Shut
from .screen import Effect, Screen
from .units import Outage


@dataclass(frozen=True)
class Team:
    """A hydrant, its neighbours, and what each gives at once with all in service. ``aim_lps`` is ample in all."""

    outlets: tuple[Outlet, ...]
    flows_lps: tuple[float, ...]
    aim_lps: float


@dataclass(frozen=True)
class Shortfalls:
    """Outages by their place: those that leave less than the aim, and the total that is left."""

    totals_lps: tuple[tuple[int, float], ...] = ()
    #: With these the first hydrant does not even give its own share.
    vital: tuple[int, ...] = ()
    unsolved: tuple[int, ...] = ()
    solves: int = 0


class ShortfallFinder:
    """What leaves the first hydrant dry is left out: that is its own pipe, or fails it alone."""

    def __init__(
        self,
        network: Network,
        moment: Moment,
        limits: Limits,
        outages: list[Outage],
        effects: list[Effect],
        tries_all: bool,
    ) -> None:
        self._bench = OutageBench(network, moment, limits, outages)
        self._screen = None if tries_all else Screen(self._bench, effects)
        self._cutting = defaultdict(set)
        for place, effect in enumerate(effects):
            for node in effect.cut_outlets:
                self._cutting[node].add(place)

    def __call__(self, team: Team) -> Shortfalls:
        bench, before = self._bench, self._bench.solves
        least = np.zeros(len(team.outlets))
        least[0] = team.outlets[0].required_lps
        share = (team.aim_lps - least[0]) / (sum(team.flows_lps) - least[0])
        flows = (least + min(share, 1.0) * (team.flows_lps - least)).tolist()
        drawing = {outlet: flow for outlet, flow in zip(team.outlets, flows, strict=True) if flow > 0}

        totals, vital, unsolved = [], [], []
        for place in sorted(set(self._suspects(drawing)) - self._cutting[team.outlets[0].node]):
            shut = bench.shut(place)
            if self._holds(shut, drawing):
                continue
            if not shut.gauge or not bench.solve(shut, {team.outlets[0].node: least[0]}):
                unsolved.append(place)
                continue
            fed = [outlet for outlet in team.outlets if not shut.cut_off[outlet.node]]
            found = most_at_once(
                partial(bench.solve, shut), shut.gauge, fed, least[: len(fed)].tolist(), [True] * len(fed)
            )
            if found is None:
                vital.append(place)
            elif found.total_lps < team.aim_lps:
                totals.append((place, found.total_lps))
        return Shortfalls(tuple(totals), tuple(vital), tuple(unsolved), bench.solves - before)

    def _suspects(self, drawing: dict[Outlet, float]) -> Iterator[int]:
        outlets, flows = list(drawing), list(drawing.values())
        if self._screen and (drawn := self._bench.solve(None, by_node(outlets, flows))):
            yield from (place for place, _ in self._screen.suspects(outlets, flows, drawn))
            yield from (place for outlet in outlets for place in self._cutting[outlet.node])
        else:
            yield from range(len(self._bench.outages))

    def _holds(self, shut: Shut, drawing: dict[Outlet, float]) -> bool:
        outlets, flows = list(drawing), list(drawing.values())
        if not shut.gauge or any(shut.cut_off[outlet.node] for outlet in outlets):
            return False
        solution = self._bench.solve(shut, by_node(outlets, flows))
        return solution is not None and bool(shut.gauge.usage(solution, outlets, flows).max() <= 1)
