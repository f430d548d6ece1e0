"""The solver in which one outage after another is tried."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..constraints import ConstraintChecker
from ..duration import DurationChecker
from ..epanet.codes import LinkKind
from ..epanet.project import Mask
from ..extended_period import Snapshot
from ..limits import Limits
from ..network import Network
from ..solver import Solution, Solver
from .segments import Outage, OutageReachability

_NODES_KEPT = 2_500_000  # over all the states that are kept, which then take about 200 MB


@dataclass(frozen=True, eq=False)
class OutageState:
    """The network with an outage and no draw. ``base`` and ``checker`` are None if that does not converge."""

    outage: Outage
    cut_off: Mask
    #: Draws that cancel the demands of the consumers who are cut off.
    relief_lps: dict[int, float]
    base: Solution | None = None
    checker: ConstraintChecker | None = None


class OutageSolver:
    """A network held open at a snapshot, for solves under any of a list of outages.

    ``state_with(index)`` gives an outage's state, and keeps the latest ones.
    """

    def __init__(self, network: Network, snapshot: Snapshot, limits: Limits, outages: list[Outage]) -> None:
        self.network, self.snapshot, self.limits, self.outages = network, snapshot, limits, outages
        self.solver = Solver(network, snapshot)
        self.reachability = OutageReachability(network, snapshot)
        self.checker = ConstraintChecker.of(self.solver, limits)
        self.solves = 0
        self.state_with = lru_cache(max(_NODES_KEPT // len(network.node_ids), 8))(self._solve_state)
        self._durations = lru_cache(self.state_with.cache_parameters()["maxsize"])(self._new_duration)
        self._forced_closed_solver = lru_cache(4)(lambda links: Solver(network, snapshot, closed=links))
        self._current: Outage | None = None

    def _solve_state(self, index: int) -> OutageState:
        """Solve an outage without a draw, and make its constraint check."""
        outage, demand = self.outages[index], self.snapshot.demand_lps
        cut_off = self.reachability.cut_off(outage)
        # EPANET would have a pump or valve with nothing behind it suck water through the shut pipe.
        at_cut_off = cut_off[self.network.ends].any(axis=1)
        dry = np.flatnonzero(at_cut_off & (self.network.link_kinds > LinkKind.PIPE)).tolist()
        outage = replace(outage, links=tuple(dict.fromkeys((*outage.links, *dry))))
        relief_lps = {node: -demand[node] for node in np.flatnonzero(cut_off & (demand != 0)).tolist()}
        state = OutageState(outage, cut_off, relief_lps)
        if self.checker is None or (base := self.solve(state, {})) is None:
            return state
        open_links = self._solver_with(state).open_links(base)
        open_links[list(outage.links)] = False
        return replace(state, base=base, checker=self.checker.under_outage(base, open_links, cut_off))

    def solve(
        self, state: OutageState | None, draws_lps: Mapping[int, float], *, warm_start: bool = False
    ) -> Solution | None:
        """Solve draws under an outage, or with everything in service if ``state`` is None."""
        self.solves += 1
        draws = {**(state.relief_lps if state else {}), **draws_lps}
        return self._solver_with(state).solve(draws, warm_start=warm_start)

    def duration(self, state: OutageState) -> DurationChecker:
        """Return the check of how long a draw lasts with an outage. It is valid until another outage is solved."""
        self._solver_with(state)
        return self._durations(state)

    def _new_duration(self, state: OutageState) -> DurationChecker:
        if state.checker is None:
            raise ValueError("an outage that does not converge cannot be followed through time")
        return DurationChecker(self._solver_with(state), state.checker, state.relief_lps)

    def _solver_with(self, state: OutageState | None) -> Solver:
        """Return a solver with an outage's links shut.

        A link that a control could open, or that is not a plain pipe, needs a solver of its own.
        """
        outage = state.outage if state else None
        if outage and not all(map(self.solver.can_close, outage.links)):
            return self._forced_closed_solver(outage.links)
        if outage is not self._current:
            self.solver.set_closures(outage.links if outage else ())
            self._current = outage
        return self.solver
