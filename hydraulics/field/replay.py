"""The replay of capacity tests in EPANET, under any roughness of the pipe groups."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from ..epanet.project import Floats
from ..extended_period import Snapshot
from ..solver import Solver
from .roughness import RoughnessGroups

_MAX_OPEN_SOLVERS = 24
_STEP = 0.5  # of a group's spread: large, so that EPANET's tolerance does not show in a slope
_IDLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class ReplayCase:
    """A capacity test as the model sees it.

    The flows rise from zero. ``service`` is None for a gauge on the main.
    """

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
class ReplaySolution:
    """The model's answer to a test: the head at each reading, and each link's share of the last draw."""

    heads_m: Floats
    shares: Floats

    @property
    def drops_m(self) -> Floats:
        """The fall from the static head at each reading."""
        return self.heads_m[0] - self.heads_m

    @property
    def shape(self) -> Floats:
        """Each reading's drop over the last one's."""
        return self.drops_m / self.drops_m[-1] if self.drops_m[-1] > 1e-3 else np.zeros(len(self.heads_m))


class ReplaySolver(AbstractContextManager["ReplaySolver"]):
    """A network held open for replaying tests, with a solver for each set of closed links."""

    def __init__(self, groups: RoughnessGroups, snapshots: Mapping[int, Snapshot]) -> None:
        self.groups = groups
        self._snapshots = snapshots
        self._solvers: dict[tuple[int, ...], tuple[Solver, Floats]] = {}

    def __exit__(self, *_: object) -> None:
        for solver, _log_factors in self._solvers.values():
            solver.close()

    def replay(self, case: ReplayCase, log_factors: Floats) -> ReplaySolution | None:
        """Solve each reading of a case at these roughness factors. None if a reading does not converge."""
        solver = self._solver_for(case, log_factors)
        solutions = [solver.solve({case.node: flow}, warm_start=True) for flow in case.flows_lps.tolist()]
        solved = [solution for solution in solutions if solution]
        if len(solved) < len(solutions):
            return None
        shares = np.abs(solved[-1].flow_lps - solved[0].flow_lps) / case.flows_lps[-1]
        return ReplaySolution(np.array([solution.head_m[case.node] for solution in solved]), shares)

    def replay_all(self, cases: Sequence[ReplayCase], log_factors: Floats) -> list[ReplaySolution] | None:
        """Replay every case, or return None if any does not converge."""
        replays = [replay for case in cases if (replay := self.replay(case, log_factors))]
        return replays if len(replays) == len(cases) else None

    def is_cut_off(self, case: ReplayCase) -> bool:
        """Tell whether no water reaches a case's node."""
        solver = self._solver_for(case, np.zeros(len(self.groups.members)))
        return solver.base is not None and not solver.supplied(solver.base)[case.node]

    def slopes(self, case: ReplayCase, log_factors: Floats, replay: ReplaySolution) -> Floats:
        """Find how the drop at the last reading grows with each group's resistance, by finite differences."""
        groups, solver = self.groups, self._solver_for(case, log_factors)
        stepped = log_factors + _STEP * groups.spread * groups.rougher
        active = [
            group for group, links in enumerate(groups.members) if replay.shares[links].max() > _IDLE_SHARE
        ]
        growth = np.zeros(len(log_factors))
        for reading, sign in ((0, 1), (-1, -1)):
            draw = {case.node: float(case.flows_lps[reading])}
            for group in active:
                self._set_roughness(solver, group, stepped[group])
                solution = solver.solve(draw, warm_start=True)
                head_m = solution.head_m[case.node] if solution else np.nan
                growth[group] += sign * (head_m - replay.heads_m[reading])
                self._set_roughness(solver, group, log_factors[group])
        return np.nan_to_num(growth) / (groups.resistance(stepped) - groups.resistance(log_factors))

    def closure_drops_m(self, case: ReplayCase, log_factors: Floats, links: list[int]) -> Floats:
        """Find the drop at the last reading with each of some links shut in turn.

        NaN where that has no solution.
        """
        solver, drops = self._solver_for(case, log_factors), []
        for link in links:
            solver.move_to(solver.snapshot, also_closed=(link,))
            static = solver.base
            drawn = solver.solve({case.node: float(case.flows_lps[-1])}, warm_start=True)
            drops.append(static.head_m[case.node] - drawn.head_m[case.node] if static and drawn else np.nan)
        return np.array(drops)

    def _solver_for(self, case: ReplayCase, log_factors: Floats) -> Solver:
        """Return a solver at a case's time, with its links closed and these roughness factors."""
        snapshot = self._snapshots[case.time_s]
        if case.closed not in self._solvers:
            if len(self._solvers) == _MAX_OPEN_SOLVERS:
                self._solvers.popitem()[1][0].close()
            solver = Solver(self.groups.network, snapshot, closed=case.closed)
            self._solvers[case.closed] = solver, np.zeros(len(log_factors))
        solver, present = self._solvers[case.closed]
        for group in np.flatnonzero(present != log_factors).tolist():
            self._set_roughness(solver, group, log_factors[group])
        present[:] = log_factors
        solver.move_to(snapshot, also_closed=() if case.suspect is None else (case.suspect,))
        return solver

    def _set_roughness(self, solver: Solver, group: int, log_factor: float) -> None:
        links = self.groups.members[group]
        solver.set_roughness(links, self.groups.network.roughness[links] * np.exp(log_factor))
