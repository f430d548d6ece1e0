"""Run the model through its first day, and keep the moments that matter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .epanet.codes import Count, LinkValue, NodeKind, NodeValue, Option, Time
from .epanet.project import Floats, Project
from .network import Network

DAY_S = 86_400

# A draw is divided by the multiplier so that it comes out unscaled, which zero would not allow.
_LEAST_MULTIPLIER = 1e-9
_EXTRA_TRIALS = 10


@dataclass(frozen=True, eq=False)
class Moment:
    """The simulated network at one time, without any draw."""

    time_s: int
    demand_multiplier: float
    demand_lps: Floats
    head_m: Floats
    #: The water above each tank's least level. NaN at other nodes.
    stored_m3: Floats
    flow_lps: Floats
    link_states: Floats
    link_settings: Floats
    converged: bool
    #: Times before this one at which the simulation did not converge.
    unbalanced_s: tuple[int, ...]


class _Demands:
    """What the junctions ask for at any time, from their base demands and patterns."""

    def __init__(self, project: Project) -> None:
        self._step = project.time(Time.PATTERN_STEP)
        self._start = project.time(Time.PATTERN_START)
        self._node_count = project.node_count
        self._patterns = [[1.0]]
        for pattern in range(1, project.count(Count.PATTERNS) + 1):
            periods = range(1, project.get("i", "getpatternlen", pattern) + 1)
            self._patterns.append([project.get("d", "getpatternvalue", pattern, k) for k in periods] or [1.0])
        default = int(project.option(Option.DEFAULT_PATTERN)) if project.has_bulk_getters else 0
        rows = [
            (node - 1, project.get("i", "getdemandpattern", node, k) or default, base * project.flow_lps)
            for node in range(1, project.junction_count + 1)
            for k in range(1, project.get("i", "getnumdemands", node) + 1)
            if (base := project.get("d", "getbasedemand", node, k))
        ]
        table = np.array(rows).reshape(-1, 3)
        self._nodes, self._pattern = table[:, 0].astype(int), table[:, 1].astype(int)
        self._base = table[:, 2]

    def at(self, time_s: int) -> Floats:
        period = (time_s + self._start) // self._step
        factors = np.array([pattern[period % len(pattern)] for pattern in self._patterns])
        demands = np.bincount(self._nodes, self._base * factors[self._pattern], self._node_count)
        return demands.astype(float)

    def extremes(self) -> tuple[int, int]:
        """The first times of greatest and of least consumption in the first day."""
        times = [0, *range(self._step - self._start % self._step, DAY_S, self._step)]
        totals = [round(float(self.at(time).clip(min=0).sum()), 9) for time in times]
        return times[int(np.argmax(totals))], times[int(np.argmin(totals))]


def _stored_m3(project: Project, network: Network) -> Floats:
    stored = np.full(project.node_count, np.nan)
    for tank in np.flatnonzero(network.node_kinds == NodeKind.TANK).tolist():
        now, least = (
            project.node_value(tank, which) for which in (NodeValue.TANK_VOLUME, NodeValue.MIN_VOLUME)
        )
        stored[tank] = max(now - least, 0.0) * project.length_m**3
    return stored


def simulate(
    network: Network, time_s: int | None, demand_factor: float, also_s: Sequence[int] = ()
) -> list[Moment]:
    """The design moment (``time_s``, or else the peak), the moment of least demand, and any others.

    The model runs with its own options, so that levels and states are the ones its author sees. It
    runs on past its own duration where that is needed, and past a step that does not converge.
    """
    with Project(network.text, network.backend) as project:
        multiplier = max(project.option(Option.DEMAND_MULTIPLIER) * demand_factor, _LEAST_MULTIPLIER)
        project.set_option(Option.DEMAND_MULTIPLIER, multiplier)
        if project.option(Option.UNBALANCED) < 0:
            project.set_option(Option.UNBALANCED, _EXTRA_TRIALS)
        demands = _Demands(project)
        peak_s, least_s = demands.extremes()
        design_s = peak_s if time_s is None else time_s
        stops = sorted({design_s, least_s, *also_s})
        project.set_time(Time.DURATION, max(stops[-1], network.duration_s))
        usual_step = project.time(Time.HYDRAULIC_STEP)
        most_trials = project.option(Option.TRIALS)

        moments: dict[int, Moment] = {}
        unbalanced: list[int] = []
        now = 0
        project.restart()
        while True:
            trials = project.solve()
            converged = trials is not None and trials <= most_trials
            if now == stops[0]:
                moments[stops.pop(0)] = Moment(
                    time_s=now,
                    demand_multiplier=multiplier,
                    demand_lps=demands.at(now) * multiplier,
                    head_m=project.node_values(NodeValue.HEAD) * project.length_m,
                    stored_m3=_stored_m3(project, network),
                    flow_lps=project.link_values(LinkValue.FLOW) * project.flow_lps,
                    link_states=project.link_values(LinkValue.STATE),
                    link_settings=project.link_values(LinkValue.SETTING),
                    converged=converged,
                    unbalanced_s=tuple(unbalanced),
                )
                if not stops:
                    return [moments[stop] for stop in (design_s, least_s, *also_s)]
            if not converged:
                unbalanced.append(now)
            project.set_time(Time.HYDRAULIC_STEP, min(usual_step, stops[0] - now))
            now += project.advance()
