"""How much one hydrant can give, and what stops it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from .day import Moment
from .folding import FoldedSolver
from .limits import Gauge, Limit, Limits, Outlet
from .network import Network
from .routes import route_to
from .search import Bound, Trial, largest_flow
from .solver import Solution, Solver

_CLOSE_CALL = 0.02
_HYDRANT_ONLY = slice(0, 1)
_EVERY_LIMIT = slice(None)


class Trouble(StrEnum):
    """Why a capacity could not be found."""

    CUT_OFF = "cut_off"
    NOT_CONVERGED = "not_converged"
    CRASHED = "crashed"


@dataclass(frozen=True)
class Capacity:
    """What the solves showed for one outlet. Nodes and links are places in the network's lists."""

    trouble: Trouble | None = None
    #: Whether a converged solve from the start, at the required flow, kept every limit.
    holds_required: bool = False
    residual_pressure_m: float = math.nan
    hydrant_flow_lps: float = math.nan
    available_flow_lps: float = math.nan
    #: None where the search ended because larger draws did not converge.
    limited_by: Limit | None = None
    critical: int | None = None
    bottleneck: int | None = None
    bottleneck_loss_m: float = math.nan
    switched: tuple[int, ...] = ()
    beyond_curve: tuple[int, ...] = ()
    solves: int = 0


class CapacityFinder:
    """Assesses outlets one at a time. Each starts from the same state, so their order does not matter."""

    def __init__(
        self,
        network: Network,
        moment: Moment,
        limits: Limits,
        backend: str | None = None,
        fold_to: Collection[int] = (),
    ) -> None:
        """With ``fold_to``, the nodes of all outlets to come, the solves are made on a folded network."""
        self.solver = Solver(network, moment, backend)
        self._folded: FoldedSolver | None = None
        self._network = network
        self._limits = limits
        base = self.solver.base
        if base is None:
            return
        self.supplied = self.solver.supplied(base)
        self.gauge = Gauge(network, moment, base, limits)
        if fold_to and (folded := FoldedSolver(self.solver, fold_to)).is_true:
            self._folded = folded

    def __call__(self, outlet: Outlet) -> Capacity:
        if self._folded:
            found = self._capacity(self._folded, outlet)
            # A verdict that the folding's small error could turn is left to the whole network.
            if not found.trouble and abs(found.available_flow_lps / outlet.required_lps - 1) > _CLOSE_CALL:
                return found
        return self._capacity(self.solver, outlet)

    def _capacity(self, solving: Solver | FoldedSolver, outlet: Outlet) -> Capacity:
        solver, base, required = self.solver, self.solver.base, outlet.required_lps
        solves_before = solving.solves
        at_required = solving.solve({outlet.node: required}) if base else None
        if at_required and solving is not solver and solver.switched(at_required):
            # With pumps and valves there can be several solutions, and the whole network's is the one that counts.
            at_required = solver.solve({outlet.node: required})
        if base is None:
            return Capacity(Trouble.NOT_CONVERGED)
        # A check valve or a control may open for the draw, so the state without one does not decide.
        if not self.supplied[outlet.node] and not (at_required and solver.supplied(at_required)[outlet.node]):
            return Capacity(Trouble.CUT_OFF)
        if at_required is None:
            return Capacity(Trouble.NOT_CONVERGED)

        switched: set[int] = set()

        def judged(flow_lps: float, solution: Solution | None) -> Trial:
            if solution is None:
                return Trial(flow_lps, None)
            switched.update(solver.switched(solution))
            return Trial(flow_lps, self.gauge.usage(solution, [outlet], [flow_lps]))

        def attempt(flow_lps: float) -> Trial:
            return judged(flow_lps, solving.solve({outlet.node: flow_lps}, carry_on=True))

        trials = [judged(required, at_required)]
        usage = trials[0].usage
        assert usage is not None
        holds, cap = bool(usage.max() <= 1), self._limits.max_flow_lps
        if self.gauge.headroom_m(outlet) < 0 and not holds:
            available = Bound(0.0, 0)
        else:
            available = largest_flow(attempt, trials, _EVERY_LIMIT, required if holds else 0.0, cap)
        floor = max(available.flow_lps, required if usage[0] <= 1 else 0.0)
        if available.limit in (0, None) and floor == available.flow_lps:
            alone = available
        else:
            alone = largest_flow(attempt, trials, _HYDRANT_ONLY, floor, cap)

        limited_by, critical = self.gauge.binding(available, [outlet])
        bottleneck, loss = _bottleneck(self._network, at_required, outlet.node)
        return Capacity(
            holds_required=holds,
            residual_pressure_m=outlet.pressure_m(at_required, required),
            hydrant_flow_lps=alone.flow_lps,
            available_flow_lps=available.flow_lps,
            limited_by=limited_by,
            critical=critical,
            bottleneck=bottleneck,
            bottleneck_loss_m=loss,
            switched=tuple(sorted(switched)),
            beyond_curve=tuple(at_required.beyond_curve.tolist()),
            solves=solving.solves - solves_before,
        )


def _bottleneck(network: Network, solution: Solution, node: int) -> tuple[int | None, float]:
    """The pipe that loses the most head along the route that most of the water takes to a node."""
    head, is_pipe = solution.head_m.item, network.is_pipe.item
    losses: dict[str, float] = defaultdict(float)  # by id, which the pieces of a split pipe share
    links: dict[str, int] = {}
    for link, upstream, downstream in route_to(network, solution.flow_lps, node):
        if is_pipe(link):
            losses[network.link_ids[link]] += head(upstream) - head(downstream)
            links[network.link_ids[link]] = link
    if not losses:
        return None, math.nan
    worst = max(losses, key=losses.__getitem__)
    return links[worst], losses[worst]
