"""Solve each outage once without a draw, and tell from that which ones a hydrant must be tried with."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import not_none
from ..constraints import ConstraintChecker
from ..epanet.codes import LinkKind
from ..epanet.project import Floats, Mask
from ..extended_period import Snapshot
from ..limits import Limits, Outlet
from ..network import Network
from ..solver import Solution
from .segments import Outage
from .solver import OutageSolver

#: An outage is tried if it carries this share of a draw.
CARRIED_SHARE = 0.05
_PROBE_LPS = 10.0
#: On each estimate of what an outage can do.
_SAFETY = 2.0
_MOST_GROWTH = 4.0
#: An outage that may bite under this many times a draw may also do so as the tanks fall.
_NEAR_SHARE = 1.5


@dataclass(frozen=True)
class Effect:
    """An outage without a draw.

    ``strain`` is the greatest share of any limit's headroom that it uses, and ``drop_m`` the greatest fall
    in head. ``detour_m`` is the head between the ends of a shut pipe when a probing flow too must go round.
    ``tank_loss_lps`` is the most that any tank's outflow grows.
    """

    converged: bool
    #: Whether it only takes a dead end out, which can hurt no one else.
    is_dead_end: bool = False
    cut_outlets: tuple[int, ...] = ()
    cut_consumers: int = 0
    low_consumers: int = 0
    strain: float = 0.0
    drop_m: float = 0.0
    detour_m: float = math.inf
    tank_loss_lps: float = 0.0
    solves: int = 0


class EffectFinder:
    def __init__(
        self, network: Network, moment: Snapshot, limits: Limits, outages: list[Outage], outlets: list[int]
    ) -> None:
        self._bench = OutageSolver(network, moment, limits, outages)
        self._outlets = np.array(outlets, dtype=np.intp)

    @cached_property
    def _supplied(self) -> Mask:
        solver = self._bench.solver
        return solver.supplied(not_none(solver.base, "the solution without a draw"))

    def __call__(self, place: int) -> Effect:
        bench, network, before = self._bench, self._bench.network, self._bench.solves
        outage = bench.outages[place]
        demand = bench.moment.demand_lps
        intact = bench.solver.base
        cut_off = bench.reach.cut_off(outage)
        lost = tuple(self._outlets[cut_off[self._outlets]].tolist()), int((cut_off & (demand > 0)).sum())
        # What is cut off may have fed others through a one-way link, so every link at it counts.
        ends = network.ends[[*outage.links, *np.flatnonzero(cut_off[network.ends].any(axis=1))]].ravel()
        rim = np.unique(ends[~cut_off[ends]])
        if len(rim) <= 1 and (demand[cut_off] >= 0).all():
            return Effect(True, True, *lost)
        shut = bench.shut(place)
        if shut.base is None or intact is None or bench.checker is None:
            return Effect(False, False, *lost, solves=bench.solves - before)
        head_m = np.where(cut_off, intact.head_m, shut.base.head_m)
        usage = bench.checker.usage(replace(shut.base, head_m=head_m), [], [])
        least_m = network.elevation_m + (bench.limits.system_pressure_m or 0.0)
        detour_m = math.inf
        if len(rim) == 2 and network.is_junction[rim].all():
            high, low = rim[np.argsort(-intact.head_m[rim], kind="stable")].tolist()
            if probed := bench.solve(shut, {high: -_PROBE_LPS, low: _PROBE_LPS}, carry_on=True):
                detour_m = abs(float(probed.head_m[high] - probed.head_m[low]))
        return Effect(
            True,
            False,
            *lost,
            low_consumers=int(((demand > 0) & (head_m < least_m) & (intact.head_m >= least_m)).sum()),
            strain=float(min(usage.max(initial=0), 1)),
            drop_m=float(np.maximum(intact.head_m - head_m, 0)[self._supplied].max()),
            detour_m=detour_m,
            tank_loss_lps=float(
                network.tank_outflows_lps(shut.base.flow_lps - intact.flow_lps).max(initial=0)
            ),
            solves=bench.solves - before,
        )


class Screen:
    def __init__(self, bench: OutageSolver, effects: list[Effect]) -> None:
        self._bench = bench
        self._links = np.array([link for outage in bench.outages for link in outage.links])
        self._firsts = np.cumsum([0, *(len(outage.links) for outage in bench.outages)])[:-1]
        self._is_live = np.array([not effect.is_dead_end for effect in effects])
        self._is_unknown = np.array([not effect.converged for effect in effects])
        self._tank_loss_lps = np.array([effect.tank_loss_lps for effect in effects])
        network = bench.network
        # A pipe, a pump or a valve can reach its limit while the heads hardly change.
        self._has_flow_limits = bool(
            bench.limits.max_velocity_ms
            or np.isfinite(network.curve_end_lps).any()
            or np.isin(network.link_kinds, (LinkKind.PSV, LinkKind.FCV)).any()
        )
        self._strain, self._drop_m, self._detour_m = np.array(
            [(one.strain, one.drop_m, one.detour_m) for one in effects]
        ).T

    @property
    def _base(self) -> Solution:
        return not_none(self._bench.solver.base, "the solution without a draw")

    @property
    def _checker(self) -> ConstraintChecker:
        return not_none(self._bench.checker, "the checker of the limits")

    def _greatest(self, of_links: Floats) -> Floats:
        return np.maximum.reduceat(np.abs(of_links)[self._links], self._firsts)

    def suspects(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], drawn: Solution
    ) -> Iterator[tuple[int, float]]:
        """From the intact network at flows that it holds: outages, each with the least draw at which it may bite.

        The likeliest come first. A limit's use is taken to shrink only in proportion to the draw.
        """
        base, checker = self._base, self._checker
        before, during = self._greatest(base.flow_lps), self._greatest(drawn.flow_lps)
        change = self._greatest(drawn.flow_lps - base.flow_lps)
        flow_lps = sum(flows_lps)
        used = float(checker.usage(drawn, outlets, flows_lps).max())
        headroom_m = max(min(map(checker.headroom_m, outlets)), 1e-6)
        # What it does without a draw grows with the square of its flow.
        growth = np.clip(during / np.maximum(before, 1e-6), 1, _MOST_GROWTH) ** 2
        strain = _SAFETY * growth * np.maximum(self._strain, self._drop_m / headroom_m)
        # No head falls by more than that between the shut pipe's ends. The way round carries the draw as well.
        probe = before + _PROBE_LPS
        rise_m = (
            _SAFETY
            * self._detour_m
            * np.maximum(during / probe, 1e-9)
            * (np.maximum(during, probe) + 2 * flow_lps)
            / probe
        )
        carried = np.inf if self._has_flow_limits else rise_m / min(headroom_m, checker.least_headroom_m)
        strain = np.where(change >= CARRIED_SHARE * flow_lps, np.maximum(strain, carried), strain)
        least_lps = np.where(self._is_unknown, 0.0, flow_lps * np.maximum(1 - strain, 0) / max(used, 1e-9))
        likeliness = (
            change
            / flow_lps
            * np.minimum(np.minimum(self._detour_m, 1e6) * (during / probe) ** 2 / headroom_m, 10)
            + self._strain
        )
        for place in np.argsort(-likeliness, kind="stable").tolist():
            if self._is_live[place] and least_lps[place] < flow_lps * (1 - 0.005):
                yield place, float(least_lps[place])

    def may_shorten(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], drawn: Solution
    ) -> list[int]:
        """The outages under which a draw that lasts in the intact network may not.

        They carry a share of it, drain a tank faster, or leave it little pressure to spare.
        """
        base, checker = self._base, self._checker
        least_lps = CARRIED_SHARE * sum(flows_lps)
        used = float(checker.usage(drawn, outlets, flows_lps).max())
        strain = np.maximum(self._strain, self._drop_m / max(min(map(checker.headroom_m, outlets)), 1e-6))
        in_doubt = (
            (self._greatest(drawn.flow_lps - base.flow_lps) >= least_lps)
            | (self._tank_loss_lps >= least_lps)
            | ((strain > CARRIED_SHARE) & (_NEAR_SHARE * used + _SAFETY * strain > 1))
        )
        return np.flatnonzero(self._is_live & in_doubt).tolist()
