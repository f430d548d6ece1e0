"""A network in which one outage after another is tried."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..day import Moment
from ..epanet.codes import LinkKind
from ..epanet.project import Mask
from ..limits import Gauge, Limits
from ..network import Network
from ..solver import Solution, Solver
from .units import Outage, Reach

_NODES_KEPT = 2_500_000  # over all the states that are kept, which then take about 200 MB


@dataclass(frozen=True, eq=False)
class Shut:
    """The state with an outage and no draw. Without a ``gauge`` that does not converge."""

    outage: Outage
    cut_off: Mask
    #: Draws that cancel the demands of the consumers who are cut off.
    relief_lps: dict[int, float]
    base: Solution | None = None
    gauge: Gauge | None = None


class OutageBench:
    def __init__(self, network: Network, moment: Moment, limits: Limits, outages: list[Outage]) -> None:
        self.network, self.moment, self.limits, self.outages = network, moment, limits, outages
        self.solver = Solver(network, moment)
        self.reach = Reach(network, moment)
        self.gauge = Gauge(network, moment, self.solver.base, limits) if self.solver.base else None
        self.solves = 0
        self.shut = lru_cache(max(_NODES_KEPT // len(network.node_ids), 8))(self._shut)
        self._stubborn = lru_cache(4)(lambda links: Solver(network, moment, closed=links))
        self._now: Outage | None = None

    def _shut(self, place: int) -> Shut:
        outage, demand = self.outages[place], self.moment.demand_lps
        cut_off = self.reach.cut_off(outage)
        # EPANET would have a pump or valve with nothing behind it suck water through the shut pipe.
        dry = np.flatnonzero(
            cut_off[self.network.ends].any(axis=1) & (self.network.link_kinds > LinkKind.PIPE)
        ).tolist()
        outage = replace(outage, links=tuple(dict.fromkeys((*outage.links, *dry))))
        shut = Shut(
            outage,
            cut_off,
            {node: -demand[node] for node in np.flatnonzero(cut_off & (demand != 0)).tolist()},
        )
        if (base := self.solve(shut, {})) is None:
            return shut
        gauge = Gauge(self.network, replace(self.moment, demand_lps=demand * ~cut_off), base, self.limits)
        return replace(shut, base=base, gauge=gauge)

    def solve(
        self, shut: Shut | None, draws_lps: Mapping[int, float], *, carry_on: bool = False
    ) -> Solution | None:
        """With everything in service if ``shut`` is None."""
        outage, solver = shut.outage if shut else None, self.solver
        if outage and not all(map(solver.obeys, outage.links)):
            solver = self._stubborn(outage.links)
        elif outage is not self._now:
            solver.shut(outage.links if outage else ())
            self._now = outage
        self.solves += 1
        return solver.solve({**(shut.relief_lps if shut else {}), **draws_lps}, carry_on=carry_on)
