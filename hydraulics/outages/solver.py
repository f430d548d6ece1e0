"""A network in which one outage after another is tried."""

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
from .segments import Outage, Reach

_NODES_KEPT = 2_500_000  # over all the states that are kept, which then take about 200 MB


@dataclass(frozen=True, eq=False)
class OutageState:
    """The state with an outage and no draw. Without a ``checker`` that does not converge."""

    outage: Outage
    cut_off: Mask
    #: Draws that cancel the demands of the consumers who are cut off.
    relief_lps: dict[int, float]
    base: Solution | None = None
    checker: ConstraintChecker | None = None


class OutageSolver:
    def __init__(self, network: Network, moment: Snapshot, limits: Limits, outages: list[Outage]) -> None:
        self.network, self.moment, self.limits, self.outages = network, moment, limits, outages
        self.solver = Solver(network, moment)
        self.reach = Reach(network, moment)
        self.checker = ConstraintChecker.of(self.solver, limits)
        self.solves = 0
        self.shut = lru_cache(max(_NODES_KEPT // len(network.node_ids), 8))(self._shut)
        self._durations = lru_cache(self.shut.cache_parameters()["maxsize"])(self._new_duration)
        self._stubborn = lru_cache(4)(lambda links: Solver(network, moment, closed=links))
        self._now: Outage | None = None

    def _shut(self, place: int) -> OutageState:
        outage, demand = self.outages[place], self.moment.demand_lps
        cut_off = self.reach.cut_off(outage)
        # EPANET would have a pump or valve with nothing behind it suck water through the shut pipe.
        dry = np.flatnonzero(
            cut_off[self.network.ends].any(axis=1) & (self.network.link_kinds > LinkKind.PIPE)
        ).tolist()
        outage = replace(outage, links=tuple(dict.fromkeys((*outage.links, *dry))))
        relief_lps = {node: -demand[node] for node in np.flatnonzero(cut_off & (demand != 0)).tolist()}
        shut = OutageState(outage, cut_off, relief_lps)
        if self.checker is None or (base := self.solve(shut, {})) is None:
            return shut
        open_links = self._solver_with(shut).open_links(base)
        open_links[list(outage.links)] = False
        return replace(shut, base=base, checker=self.checker.under_outage(base, open_links, cut_off))

    def solve(
        self, shut: OutageState | None, draws_lps: Mapping[int, float], *, carry_on: bool = False
    ) -> Solution | None:
        """With everything in service if ``shut`` is None."""
        self.solves += 1
        draws = {**(shut.relief_lps if shut else {}), **draws_lps}
        return self._solver_with(shut).solve(draws, carry_on=carry_on)

    def duration(self, shut: OutageState) -> DurationChecker:
        """The check of how long a draw lasts with an outage. It holds until another outage is solved."""
        self._solver_with(shut)
        return self._durations(shut)

    def _new_duration(self, shut: OutageState) -> DurationChecker:
        if shut.checker is None:
            raise ValueError("an outage that does not converge cannot be followed through time")
        return DurationChecker(self._solver_with(shut), shut.checker, shut.relief_lps)

    def _solver_with(self, shut: OutageState | None) -> Solver:
        outage = shut.outage if shut else None
        if outage and not all(map(self.solver.obeys, outage.links)):
            return self._stubborn(outage.links)
        if outage is not self._now:
            self.solver.shut(outage.links if outage else ())
            self._now = outage
        return self.solver
