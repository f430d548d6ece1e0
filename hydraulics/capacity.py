"""The available fire flow of one hydrant, and the limit that binds it."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum

from ..errors import not_none
from .constraints import ConstraintChecker
from .duration import DurationChecker
from .epanet.codes import LinkKind
from .extended_period import Snapshot
from .flow_search import FlowBound, FlowTrial, largest_flow
from .limits import Limit, Limits, Outlet
from .network import Network
from .routes import route_to
from .skeletonization import SkeletonSolver
from .solver import ABSURD_HEAD_M, Solution, Solver

_CLOSE_CALL = 0.02
_TRICKLE_LPS = 0.1
_EVERY_LIMIT = slice(None)


class FailureReason(StrEnum):
    """Why a capacity could not be found."""

    CUT_OFF = "cut_off"
    NOT_CONVERGED = "not_converged"
    #: The required flow holds at first, but EPANET stops converging during the fire.
    DURATION_UNKNOWN = "duration_unknown"
    CRASHED = "crashed"


@dataclass(frozen=True)
class Capacity:
    """The fire-flow capacity of one outlet. Nodes and links are indices into the network's lists.

    ``available_flow_lps`` keeps every limit. ``hydrant_flow_lps`` keeps only the outlet's own pressure, and what
    the pumps and valves can do.
    """

    failure: FailureReason | None = None
    #: Whether a converged solve from a cold start kept every limit at the required flow, and the water lasts.
    holds_required: bool = False
    #: The outlet's pressure at the required flow. NaN where a pump or valve cannot give that flow.
    residual_pressure_m: float = math.nan
    hydrant_flow_lps: float = math.nan
    available_flow_lps: float = math.nan
    #: The binding limit, with its node or link. None where larger draws did not converge.
    limited_by: Limit | None = None
    critical: int | None = None
    #: The pipe or valve that loses the most head on the way.
    bottleneck: int | None = None
    bottleneck_loss_m: float = math.nan
    switched: tuple[int, ...] = ()
    beyond_curve: tuple[int, ...] = ()
    #: A junction and a pipe that are past their limit, which the required flow worsens by too little to count.
    tolerated_junction: int | None = None
    tolerated_pipe: int | None = None
    #: How long the required flow lasts, as in :class:`SupplyDuration`. NaN if it cannot be drawn at all.
    lasts_s: float = math.nan
    tank: int | None = None
    is_tank_empty: bool = False
    #: The limit that breaks during the fire, and its node or link.
    later_limit: Limit | None = None
    later_critical: int | None = None
    #: The pressure that the draw needs to spare at the start, to keep its limits to the end.
    pressure_fall_m: float = 0.0
    solves: int = 0


class CapacityFinder:
    """A worker task that finds the capacity of one outlet at a time.

    Each outlet starts from the same state, so their order does not matter.
    """

    def __init__(
        self,
        network: Network,
        snapshot: Snapshot,
        limits: Limits,
        backend: str | None = None,
        skeleton_nodes: Collection[int] = (),
    ) -> None:
        """Open the network at a snapshot.

        Pass the nodes of all outlets to come as ``skeleton_nodes`` to solve on a skeletonization of the network.
        """
        self.solver = Solver(network, snapshot, backend)
        self._skeleton: SkeletonSolver | None = None
        self._network = network
        self._limits = limits
        if (checker := ConstraintChecker.of(self.solver, limits)) is None:
            return
        self.checker = checker
        self._duration = DurationChecker(self.solver, checker)
        if skeleton_nodes and (skeleton := SkeletonSolver(self.solver, skeleton_nodes)).is_faithful:
            self._skeleton = skeleton

    def __call__(self, outlet: Outlet) -> Capacity:
        """Find an outlet's steady-state capacity, and then check that its required flow lasts."""
        solves_before = self._solves
        capacity, at_required = self._steady_capacity(self._skeleton or self.solver, outlet)
        # A verdict that the skeleton's small error could turn is left to the whole network.
        if self._skeleton and (
            capacity.failure or abs(capacity.available_flow_lps / outlet.required_lps - 1) <= _CLOSE_CALL
        ):
            capacity, at_required = self._steady_capacity(self.solver, outlet)
        if at_required and capacity.holds_required:
            capacity = self._with_duration(capacity, outlet, at_required)
        return replace(capacity, solves=self._solves - solves_before)

    @property
    def _solves(self) -> int:
        return self.solver.solves + (self._skeleton.solves if self._skeleton else 0)

    def _with_duration(self, capacity: Capacity, outlet: Outlet, at_required: Solution) -> Capacity:
        """Add how long the required flow lasts. If that is too short, cut the available flow to what lasts."""
        draw = [outlet], [outlet.required_lps]
        supply = self._duration(*draw, at_required, outlet.duration_s)
        capacity = replace(
            capacity, lasts_s=supply.lasts_s, tank=supply.tank, is_tank_empty=supply.is_tank_empty
        )
        if supply.lasts_s >= outlet.duration_s:
            return capacity
        if supply.breach is None:
            return Capacity(FailureReason.DURATION_UNKNOWN)
        return replace(
            capacity,
            holds_required=False,
            available_flow_lps=outlet.required_lps
            * self._duration.bisect_lasting_share(*draw, outlet.duration_s),
            limited_by=Limit.DURATION,
            critical=supply.tank,
            later_limit=supply.breach[0],
            later_critical=supply.breach[1],
            pressure_fall_m=supply.pressure_fall_m,
        )

    def _steady_capacity(
        self, trial_solver: Solver | SkeletonSolver, outlet: Outlet
    ) -> tuple[Capacity, Solution | None]:
        """Find the steady-state capacity at the design time, and the solution at the required flow."""
        solver, base, required = self.solver, self.solver.base, outlet.required_lps
        at_required = trial_solver.solve({outlet.node: required}) if base else None
        if at_required and trial_solver is not solver and solver.switched(at_required):
            # With pumps and valves there can be several solutions, and the whole network's is the one that counts.
            at_required = solver.solve({outlet.node: required})
        if base is None:
            return Capacity(FailureReason.NOT_CONVERGED), None
        checker = self.checker
        # A check valve or a control may open for the draw, so the state without one does not decide.
        if not checker.supplied[outlet.node] and not (
            at_required and solver.supplied(at_required)[outlet.node]
        ):
            return Capacity(FailureReason.CUT_OFF), None
        if at_required is None:
            return Capacity(FailureReason.NOT_CONVERGED), None

        # Without any demand an empty tank or a check valve counts as open, and only a draw shuts it.
        if outlet.pressure_m(at_required, required) < -ABSURD_HEAD_M:
            trickle = solver.solve({outlet.node: _TRICKLE_LPS})
            if trickle and not solver.supplied(trickle)[outlet.node]:
                return Capacity(FailureReason.CUT_OFF), None

        switched: set[int] = set()

        def to_trial(flow_lps: float, solution: Solution | None) -> FlowTrial:
            if solution is None:
                return FlowTrial(flow_lps, None)
            switched.update(solver.switched(solution))
            return FlowTrial(flow_lps, checker.usage(solution, [outlet], [flow_lps]))

        def attempt(flow_lps: float) -> FlowTrial:
            return to_trial(flow_lps, trial_solver.solve({outlet.node: flow_lps}, warm_start=True))

        trials = [to_trial(required, at_required)]
        usage = not_none(trials[0].usage, "the use of the limits at the required flow")
        holds, cap = bool(usage.max() <= 1), self._limits.max_flow_lps
        outlet_limits = checker.outlet_and_device_slice([outlet])
        if checker.headroom_m(outlet) < 0 and not holds:
            at_rest = checker.usage(base, [outlet], [0.0])
            available = FlowBound(0.0, int(at_rest[outlet_limits].argmax()))
        else:
            available = largest_flow(attempt, trials, _EVERY_LIMIT, required if holds else 0.0, cap)
        floor = max(available.flow_lps, required if usage[outlet_limits].max() <= 1 else 0.0)
        if (available.limit or 0) < outlet_limits.stop and floor == available.flow_lps:
            outlet_only = available
        else:
            outlet_only = largest_flow(attempt, trials, outlet_limits, floor, cap)

        limited_by, critical = checker.binding(available, [outlet])
        if available.unconverged_above:
            # EPANET often fails to settle just past a valve's setting, and a larger draw then tells the cause.
            solved = ((trial.flow_lps, trial.usage) for trial in trials if trial.usage is not None)
            breaches = {flow_lps: used for flow_lps, used in solved if used.max() > 1}
            cause = checker.limit_at(int(breaches[min(breaches)].argmax()), [outlet]) if breaches else None
            if cause and (not holds or cause[0].is_pump_or_valve):
                limited_by, critical = cause
        can_exist = checker.device_usage(at_required, [outlet]).max(initial=0) <= 1
        bottleneck, loss = _bottleneck(self._network, base, at_required, outlet.node)
        capacity = Capacity(
            holds_required=holds,
            residual_pressure_m=outlet.pressure_m(at_required, required) if can_exist else math.nan,
            hydrant_flow_lps=outlet_only.flow_lps,
            available_flow_lps=available.flow_lps,
            limited_by=limited_by,
            critical=critical,
            bottleneck=bottleneck,
            bottleneck_loss_m=loss,
            switched=tuple(sorted(switched)),
            beyond_curve=tuple(checker.pumps_beyond_curve(at_required).tolist()),
            tolerated_junction=checker.tolerated_junction(at_required),
            tolerated_pipe=checker.tolerated_pipe(at_required),
        )
        return capacity, at_required


def _bottleneck(network: Network, base: Solution, solution: Solution, node: int) -> tuple[int | None, float]:
    """Find the link that loses the most head along the main route of the water to a node, and its loss.

    Of a valve's loss only what the draw adds counts, since a reducing valve is meant to lose head.
    """
    head, kind = solution.head_m.item, network.link_kinds.item
    losses: dict[str, float] = defaultdict(float)  # by id, which the pieces of a split pipe share
    links: dict[str, int] = {}
    for link, upstream, downstream in route_to(network, solution.flow_lps, node):
        loss_m = head(upstream) - head(downstream)
        if kind(link) > LinkKind.PUMP:
            loss_m -= max(base.head_m.item(upstream) - base.head_m.item(downstream), 0.0)
        if kind(link) != LinkKind.PUMP:
            losses[network.link_ids[link]] += loss_m
            links[network.link_ids[link]] = link
    if not losses:
        return None, math.nan
    worst = max(losses, key=losses.__getitem__)
    return links[worst], losses[worst]
