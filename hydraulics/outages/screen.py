"""The screening of outages: each is solved once without a draw, which tells the ones to try a hydrant with."""

import math
from collections import defaultdict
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
#: The safety factor on each estimate of what an outage can do.
_SAFETY = 2.0
_MAX_GROWTH = 4.0
#: An outage that may cause a breach under this many times a draw may also do so as the tanks fall.
_NEAR_SHARE = 1.5


@dataclass(frozen=True)
class OutageEffect:
    """The effect of one outage on the network without a draw.

    ``strain`` is the greatest share of any limit's headroom that it uses, and ``drop_m`` the greatest fall in
    head. ``detour_m`` is the head between the ends of a shut pipe when a probing flow too must go round.
    ``tank_loss_lps`` is the most that any tank's outflow grows.
    """

    converged: bool
    #: Whether it only takes a dead end out, which can harm no other hydrant.
    is_dead_end: bool = False
    cut_outlets: tuple[int, ...] = ()
    cut_consumers: int = 0
    low_consumers: int = 0
    strain: float = 0.0
    drop_m: float = 0.0
    detour_m: float = math.inf
    tank_loss_lps: float = 0.0
    solves: int = 0


class OutageEffectFinder:
    """A worker task that solves an outage, given by its index, without a draw."""

    def __init__(
        self, network: Network, snapshot: Snapshot, limits: Limits, outages: list[Outage], outlets: list[int]
    ) -> None:
        self._solver = OutageSolver(network, snapshot, limits, outages)
        self._outlets = np.array(outlets, dtype=np.intp)

    @cached_property
    def _supplied(self) -> Mask:
        solver = self._solver.solver
        return solver.supplied(not_none(solver.base, "the solution without a draw"))

    def __call__(self, index: int) -> OutageEffect:
        solver, network, before = self._solver, self._solver.network, self._solver.solves
        outage = solver.outages[index]
        demand = solver.snapshot.demand_lps
        intact = solver.solver.base
        cut_off = solver.reachability.cut_off(outage)
        cut_outlets = tuple(self._outlets[cut_off[self._outlets]].tolist())
        cut_off_fields = cut_outlets, int((cut_off & (demand > 0)).sum())
        # What is cut off may have fed others through a one-way link, so every link at it counts.
        ends = network.ends[[*outage.links, *np.flatnonzero(cut_off[network.ends].any(axis=1))]].ravel()
        rim = np.unique(ends[~cut_off[ends]])
        if len(rim) <= 1 and (demand[cut_off] >= 0).all():
            return OutageEffect(True, True, *cut_off_fields)
        state = solver.state_with(index)
        if state.base is None or intact is None or solver.checker is None:
            return OutageEffect(False, False, *cut_off_fields, solves=solver.solves - before)
        head_m = np.where(cut_off, intact.head_m, state.base.head_m)
        usage = solver.checker.usage(replace(state.base, head_m=head_m), [], [])
        min_m = network.elevation_m + (solver.limits.system_pressure_m or 0.0)
        detour_m = math.inf
        if len(rim) == 2 and network.is_junction[rim].all():
            high, low = rim[np.argsort(-intact.head_m[rim], kind="stable")].tolist()
            if probed := solver.solve(state, {high: -_PROBE_LPS, low: _PROBE_LPS}, warm_start=True):
                detour_m = abs(float(probed.head_m[high] - probed.head_m[low]))
        extra_outflows_lps = network.tank_outflows_lps(state.base.flow_lps - intact.flow_lps)
        return OutageEffect(
            True,
            False,
            *cut_off_fields,
            low_consumers=int(((demand > 0) & (head_m < min_m) & (intact.head_m >= min_m)).sum()),
            strain=float(min(usage.max(initial=0), 1)),
            drop_m=float(np.maximum(intact.head_m - head_m, 0)[self._supplied].max()),
            detour_m=detour_m,
            tank_loss_lps=float(extra_outflows_lps.max(initial=0)),
            solves=solver.solves - before,
        )


class OutageScreen:
    """The screen that picks, from the outages' effects without a draw, those that may harm a given draw."""

    def __init__(self, solver: OutageSolver, effects: list[OutageEffect]) -> None:
        self._solver = solver
        self._links = np.array([link for outage in solver.outages for link in outage.links])
        self._firsts = np.cumsum([0, *(len(outage.links) for outage in solver.outages)])[:-1]
        self._is_live = np.array([not effect.is_dead_end for effect in effects])
        self._is_unknown = np.array([not effect.converged for effect in effects])
        self._tank_loss_lps = np.array([effect.tank_loss_lps for effect in effects])
        network = solver.network
        # A pipe, a pump or a valve can reach its limit while the heads hardly change.
        self._has_flow_limits = bool(
            solver.limits.max_velocity_ms
            or np.isfinite(network.curve_end_lps).any()
            or np.isin(network.link_kinds, (LinkKind.PSV, LinkKind.FCV)).any()
        )
        figures = [(effect.strain, effect.drop_m, effect.detour_m) for effect in effects]
        self._strain, self._drop_m, self._detour_m = np.array(figures).T

    @property
    def _base(self) -> Solution:
        return not_none(self._solver.solver.base, "the solution without a draw")

    @property
    def _checker(self) -> ConstraintChecker:
        return not_none(self._solver.checker, "the checker of the limits")

    def _max_by_outage(self, of_links: Floats) -> Floats:
        """Return the greatest magnitude of a value among each outage's links."""
        return np.maximum.reduceat(np.abs(of_links)[self._links], self._firsts)

    def candidates(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], drawn: Solution
    ) -> Iterator[tuple[int, float]]:
        """Yield the outages that may break a draw, each with the smallest total flow at which it may do so.

        ``drawn`` is the intact network's solution, at flows that it holds. The likeliest outages come first. A
        limit's usage is taken to shrink only in proportion to the draw.
        """
        base, checker = self._base, self._checker
        before, during = self._max_by_outage(base.flow_lps), self._max_by_outage(drawn.flow_lps)
        change = self._max_by_outage(drawn.flow_lps - base.flow_lps)
        flow_lps = sum(flows_lps)
        used = float(checker.usage(drawn, outlets, flows_lps).max())
        headroom_m = max(min(map(checker.headroom_m, outlets)), 1e-6)
        # An outage's effect without a draw grows with the square of the flow that it interrupts.
        growth = np.clip(during / np.maximum(before, 1e-6), 1, _MAX_GROWTH) ** 2
        strain = _SAFETY * growth * np.maximum(self._strain, self._drop_m / headroom_m)
        # No head falls by more than that between the shut pipe's ends. The way round carries the draw as well.
        probe = before + _PROBE_LPS
        scaled_m = _SAFETY * self._detour_m * np.maximum(during / probe, 1e-9)
        rise_m = scaled_m * (np.maximum(during, probe) + 2 * flow_lps) / probe
        carried = np.inf if self._has_flow_limits else rise_m / min(headroom_m, checker.min_headroom_m)
        strain = np.where(change >= CARRIED_SHARE * flow_lps, np.maximum(strain, carried), strain)
        min_lps = np.where(self._is_unknown, 0.0, flow_lps * np.maximum(1 - strain, 0) / max(used, 1e-9))
        detour_usage = np.minimum(np.minimum(self._detour_m, 1e6) * (during / probe) ** 2 / headroom_m, 10)
        priority = change / flow_lps * detour_usage + self._strain
        for index in np.argsort(-priority, kind="stable").tolist():
            if self._is_live[index] and min_lps[index] < flow_lps * (1 - 0.005):
                yield index, float(min_lps[index])

    def may_shorten(
        self, outlets: Sequence[Outlet], flows_lps: Sequence[float], drawn: Solution
    ) -> list[int]:
        """List the outages under which a draw that lasts in the intact network may not.

        They carry a share of it, drain a tank faster, or leave it little pressure to spare.
        """
        base, checker = self._base, self._checker
        min_lps = CARRIED_SHARE * sum(flows_lps)
        used = float(checker.usage(drawn, outlets, flows_lps).max())
        strain = np.maximum(self._strain, self._drop_m / max(min(map(checker.headroom_m, outlets)), 1e-6))
        in_doubt = (
            (self._max_by_outage(drawn.flow_lps - base.flow_lps) >= min_lps)
            | (self._tank_loss_lps >= min_lps)
            | ((strain > CARRIED_SHARE) & (_NEAR_SHARE * used + _SAFETY * strain > 1))
        )
        return np.flatnonzero(self._is_live & in_doubt).tolist()


class ScreenedOutageTask:
    """The base of the worker tasks that try hydrants under outages.

    With ``exhaustive`` there is no screen, and every outage is tried.
    """

    def __init__(
        self,
        network: Network,
        snapshot: Snapshot,
        limits: Limits,
        outages: list[Outage],
        effects: list[OutageEffect],
        exhaustive: bool,
    ) -> None:
        self._solver = OutageSolver(network, snapshot, limits, outages)
        self._screen = None if exhaustive else OutageScreen(self._solver, effects)
        self._effects = effects
        #: By node: the outages that it lies inside, and those that cut its outlet off.
        self._own = defaultdict(set)
        self._cutting = defaultdict(set)
        for index, (outage, effect) in enumerate(zip(outages, effects, strict=True)):
            for node in outage.inside:
                self._own[node].add(index)
            for node in effect.cut_outlets:
                self._cutting[node].add(index)
