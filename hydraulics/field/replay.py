"""Replay capacity tests in EPANET, under any roughness of the pipe groups."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..epanet.project import Floats
from ..extended_period import Snapshot
from ..solver import Solver
from .roughness import RoughnessGroups

_OPEN_SOLVERS = 24
_STEP = 0.5  # of a group's spread: large, so that EPANET's tolerance does not show in a slope
_IDLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class ReplayCase:
    """A test as the model sees it. The flows rise from zero. ``service`` is None for a gauge on the main."""

    node: int
    time_s: int
    closed: tuple[int, ...]
    flows_lps: Floats
    pressures_m: Floats
    service: int | None
    #: The day as an ordinal, or 0.
    day: int = 0
    #: A link that is taken to have been shut without anyone's knowing.
    suspect: int | None = None


@dataclass(frozen=True, eq=False)
class Replay:
    """The head in the main at each reading, and the share of the last draw that each link carries."""

    heads_m: Floats
    shares: Floats

    @property
    def drops_m(self) -> Floats:
        return self.heads_m[0] - self.heads_m

    @property
    def shape(self) -> Floats:
        """Each reading's drop over the last one's."""
        return self.drops_m / self.drops_m[-1] if self.drops_m[-1] > 1e-3 else np.zeros(len(self.heads_m))


class ReplaySolver:
    """The network held open for trials."""

    def __init__(self, groups: RoughnessGroups, moments: Mapping[int, Snapshot]) -> None:
        self.groups = groups
        self._moments = moments
        self._solvers: dict[tuple[int, ...], tuple[Solver, Floats]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for solver, _logs in self._solvers.values():
            solver.close()

    def replay(self, trial: ReplayCase, logs: Floats) -> Replay | None:
        """None if a reading does not converge."""
        solver = self._ready(trial, logs)
        solutions = [solver.solve({trial.node: flow}, carry_on=True) for flow in trial.flows_lps.tolist()]
        solved = [solution for solution in solutions if solution]
        if len(solved) < len(solutions):
            return None
        shares = np.abs(solved[-1].flow_lps - solved[0].flow_lps) / trial.flows_lps[-1]
        return Replay(np.array([solution.head_m[trial.node] for solution in solved]), shares)

    def is_cut_off(self, trial: ReplayCase) -> bool:
        solver = self._ready(trial, np.zeros(len(self.groups.members)))
        return solver.base is not None and not solver.supplied(solver.base)[trial.node]

    def slopes(self, trial: ReplayCase, logs: Floats, replay: Replay) -> Floats:
        """How the drop at the last reading grows with each group's resistance."""
        groups, solver = self.groups, self._ready(trial, logs)
        stepped = logs + _STEP * groups.spread * groups.rougher
        active = [
            group for group, links in enumerate(groups.members) if replay.shares[links].max() > _IDLE_SHARE
        ]
        growth = np.zeros(len(logs))
        for reading, sign in ((0, 1), (-1, -1)):
            draw = {trial.node: float(trial.flows_lps[reading])}
            for group in active:
                self._roughen(solver, group, stepped[group])
                solution = solver.solve(draw, carry_on=True)
                head_m = solution.head_m[trial.node] if solution else np.nan
                growth[group] += sign * (head_m - replay.heads_m[reading])
                self._roughen(solver, group, logs[group])
        return np.nan_to_num(growth) / (groups.resistance(stepped) - groups.resistance(logs))

    def closure_drops_m(self, trial: ReplayCase, logs: Floats, links: list[int]) -> Floats:
        """The drop at the last reading with each of some links shut in turn. NaN where that has no solution."""
        solver, drops = self._ready(trial, logs), []
        for link in links:
            solver.move_to(solver.moment, also_closed=(link,))
            still = solver.base
            drawn = solver.solve({trial.node: float(trial.flows_lps[-1])}, carry_on=True)
            drops.append(still.head_m[trial.node] - drawn.head_m[trial.node] if still and drawn else np.nan)
        return np.array(drops)

    def _ready(self, trial: ReplayCase, logs: Floats) -> Solver:
        moment = self._moments[trial.time_s]
        if trial.closed not in self._solvers:
            if len(self._solvers) == _OPEN_SOLVERS:
                self._solvers.popitem()[1][0].close()
            self._solvers[trial.closed] = (
                Solver(self.groups.network, moment, closed=trial.closed),
                np.zeros(len(logs)),
            )
        solver, present = self._solvers[trial.closed]
        for group in np.flatnonzero(present != logs).tolist():
            self._roughen(solver, group, logs[group])
        present[:] = logs
        solver.move_to(moment, also_closed=() if trial.suspect is None else (trial.suspect,))
        return solver

    def _roughen(self, solver: Solver, group: int, log: float) -> None:
        links = self.groups.members[group]
        solver.set_roughness(links, self.groups.network.roughness[links] * np.exp(log))
