"""The supply curve of one hydrant, or of several at once, as the hoses see it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..duration import DurationChecker
from ..epanet.project import Floats
from ..extended_period import Snapshot
from ..group_flow import max_simultaneous_flow
from ..headloss import TRADE_FLOW_EXPONENT
from ..limits import Limits, Outlet, by_node, outlet_pressures_m
from ..network import Network

_POINTS = 20
_GROWTH = 1.06


@dataclass(frozen=True, eq=False)
class HydrantSupply:
    """The supply curves of hydrants that give the ``shares`` of any total flow.

    Up to a total of ``max_lps`` the network keeps its limits. ``pressure_m`` has a row for each of ``total_lps``
    and a column for each hydrant.
    """

    shares: Floats
    max_lps: float
    total_lps: Floats
    pressure_m: Floats

    @classmethod
    def through(cls, points: Sequence[tuple[float, float]], max_lps: float) -> Self:
        """Make the supply of one hydrant from known points of flow and pressure."""
        flows, pressures = np.array(sorted(points)).T
        return cls(np.ones(1), max_lps, flows, pressures[:, None])

    def capped_at(self, max_each_lps: Floats) -> Self:
        """Lower the maximum total so that no hydrant gives more than its own maximum."""
        is_flowing = self.shares > 0
        total_lps = float((max_each_lps[is_flowing] / self.shares[is_flowing]).min())
        return replace(self, max_lps=min(self.max_lps, total_lps))

    def as_tested(self, tested_lps: Floats, min_m: float) -> Self:
        """Lower each hydrant's curve to the one that falls to ``min_m`` at its tested flow, which is NaN if unknown."""
        static_m = self.pressure_m[0]
        used = np.outer(self.total_lps, self.shares) / np.maximum(tested_lps, 1e-6)
        tested_m = static_m - (static_m - min_m) * used**TRADE_FLOW_EXPONENT
        return replace(self, pressure_m=np.fmin(self.pressure_m, tested_m))

    def pressures_at(self, total_lps: float) -> Floats:
        """Return each hydrant's pressure at a total flow."""
        return np.array([np.interp(total_lps, self.total_lps, column) for column in self.pressure_m.T])

    def meets(self, needs_m: Sequence[Callable[[float], float]]) -> float:
        """Find the largest total on the curve up to which each hydrant has the pressure that its own lay needs."""
        from scipy.optimize import brentq

        def spare_m(total: float) -> float:
            pairs = zip(self.pressures_at(total), needs_m, self.shares, strict=True)
            return float(min(pressure - need(share * total) for pressure, need, share in pairs))

        last = None
        for total in self.total_lps.tolist():
            if spare_m(total) < 0:
                return 0.0 if last is None else float(brentq(spare_m, last, total))
            last = total
        return last or 0.0


class HydrantSupplyTracer:
    """A worker task that traces the supply curves of a group of outlets.

    It solves every point from a cold start, until a hydrant has no pressure left.
    """

    def __init__(
        self, network: Network, snapshot: Snapshot, limits: Limits, need_lps: float, duration_s: int
    ) -> None:
        """Open the network. A supply is cut to what lasts if it cannot keep up ``need_lps`` for ``duration_s``."""
        self._duration = DurationChecker.open(network, snapshot, limits)
        self._need_lps, self._duration_s = need_lps, duration_s

    def __call__(self, outlets: tuple[Outlet, ...]) -> HydrantSupply | None:
        if self._duration is None:
            return None
        solve, checker = self._duration.solver.solve, self._duration.checker
        count, cap_lps = len(outlets), checker.limits.max_flow_lps
        group = max_simultaneous_flow(solve, checker, outlets, [0.0] * count, [True] * count)
        max_lps = group.total_lps if group else 0.0
        shares = np.array(group.flows_lps) / max_lps if group and max_lps else np.full(count, 1 / count)
        totals = np.linspace(0, max(max_lps, 1.0), _POINTS + 1).tolist()
        while totals[-1] < cap_lps:
            totals.append(min(totals[-1] * _GROWTH, cap_lps))
        rows: list[list[float]] = []
        for total in totals:
            flows = (shares * total).tolist()
            if (solution := solve(by_node(outlets, flows))) is None:
                break
            rows.append(outlet_pressures_m(solution, outlets, flows))
            if min(rows[-1]) < 0:
                break
        if not rows:
            return None
        max_lps = min(max_lps, totals[len(rows) - 1])
        drawn_lps = min(max_lps, self._need_lps)
        used = [outlet for outlet, share in zip(outlets, shares, strict=True) if share]
        flows = (shares[shares > 0] * drawn_lps).tolist()
        if drawn_lps and (share := self._duration.solve_lasting_share(used, flows, self._duration_s)) < 1:
            max_lps = share * drawn_lps
        return HydrantSupply(shares, max_lps, np.array(totals[: len(rows)]), np.array(rows))
