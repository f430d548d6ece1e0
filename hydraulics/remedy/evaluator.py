"""The evaluation of any set of replacements against any hydrant's fire-flow constraint."""

import math
from collections.abc import Iterable, Set
from dataclasses import dataclass

import numpy as np

from ..constraints import ConstraintChecker
from ..epanet.project import Floats
from ..extended_period import Snapshot
from ..headloss import TRADE_FLOW_EXPONENT, TRADE_HEADLOSS_EXPONENT
from ..limits import Limits, Outlet, by_node
from ..routes import route_to
from ..solver import Solution, Solver
from .candidates import CandidateSizes, Design

#: A pipe or pump that runs twice as fast as it may counts as this much missing pressure.
_OVERSPEED_PENALTY_M = 10.0
#: A constraint is met with this much to spare, so that the final review's own solve agrees.
_SPARE_M, _SPARE_SPEED = 0.02, 0.998
_MIN_SHARE = 0.02


@dataclass(frozen=True)
class FireFlowConstraint:
    """The flows that a hydrant, alone or with neighbours, must give at one snapshot.

    One that ``is_protected`` belongs to a hydrant that passed before, and may never be given up.
    """

    hydrant: int
    snapshot_index: int
    outlets: tuple[Outlet, ...]
    flows_lps: tuple[float, ...]
    is_protected: bool = False
    #: The pressure that must be left to spare, since the tanks fall during the fire.
    reserve_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The pressure that a design lacks for a constraint, and the pipes that could make up for it.

    ``gains_m`` estimates, for each pipe that carries the draw, what each size would take off the shortfall.
    ``route`` has the pipes on the water's main route.
    """

    shortfall_m: float
    gains_m: dict[int, Floats]
    route: list[int]


class _UpgradeSolver:
    """A solver for one snapshot of the network, with the replacements that were last built into it."""

    def __init__(self, candidates: CandidateSizes, snapshot: Snapshot, limits: Limits) -> None:
        network = candidates.network
        self.solver = Solver(network, snapshot)
        self._candidates = candidates
        self._built = Design()
        self.bore_mm = network.bore_mm.copy()
        self._checker = checker = ConstraintChecker.of(self.solver, limits)
        self._last_constraint: FireFlowConstraint | None = None
        # What is near or past a limit is judged against its state without a draw, which new pipes change.
        self._resolves_base = bool(checker and checker.depends_on_base)

    def build(self, design: Design) -> None:
        """Change the pipes in which a design differs from the last one, and update the constraint check."""
        candidates, network = self._candidates, self._candidates.network
        for pipe in {pipe for pipe, _ in design.items() ^ self._built.items()}:
            for link in candidates.pieces[pipe]:
                old = network.bore_mm[link], network.roughness[link]
                self.bore_mm[link], roughness = (
                    (candidates.sizes.bore_mm[design[pipe]], candidates.roughness) if pipe in design else old
                )
                self.solver.set_size(link, self.bore_mm[link], roughness)
        checker = self._checker
        if checker and design != self._built and (self._resolves_base or len(checker.pipes)):
            base = self.solver.solve({}) if self._resolves_base else None
            self._checker = checker.resized(base or checker.base, self.bore_mm)
        self._built = dict(design)

    def overspeed(self, solution: Solution) -> Floats:
        """Return the share by which each link runs too fast."""
        overspeed, checker = np.zeros(len(self.bore_mm)), self._checker
        if checker:
            ratios = checker.velocities_ms(solution) / checker.ceilings_ms
            overspeed[checker.pipes] = np.maximum(ratios / _SPARE_SPEED - 1, 0)
        return overspeed

    def run(self, constraint: FireFlowConstraint) -> tuple[float, Solution | None]:
        """Solve a constraint. Returns all that it lacks as metres of pressure, and the solution."""
        # Only the same draw is a safe first guess. The final review solves from a cold start in any case.
        checker, is_same = self._checker, constraint == self._last_constraint
        outlets, flows_lps = constraint.outlets, constraint.flows_lps
        solution = self.solver.solve(by_node(outlets, flows_lps), warm_start=is_same) if checker else None
        self._last_constraint = constraint
        if solution is None or checker is None:
            return math.inf, None
        spare_m = constraint.reserve_m + (0.0 if constraint.is_protected else _SPARE_M)
        own_m = [margin_m - spare_m for margin_m in checker.outlet_margins_m(solution, outlets, flows_lps)]
        # A junction with little to lose even without a draw cannot have all that to spare.
        junction_spare_m = np.minimum(spare_m, checker.junction_headroom_m / 2)
        margins_m = checker.pressure_margins_m(solution) - junction_spare_m
        shortfalls_m = np.maximum(-np.array([*own_m, margins_m.min(initial=math.inf)]), 0)
        overload = np.clip(checker.device_usage(solution, outlets) - 1, 0, 1)
        penalty_m = _OVERSPEED_PENALTY_M * (self.overspeed(solution).sum() + overload.sum())
        return float(shortfalls_m.sum() + penalty_m), solution


class UpgradeEvaluator:
    """The judge of designs, which solves them against constraints and remembers the answers."""

    def __init__(
        self,
        candidates: CandidateSizes,
        snapshots: list[Snapshot],
        limits: Limits,
        used_pipes: dict[FireFlowConstraint, set[int]],
    ) -> None:
        """Open a solver for each snapshot. ``used_pipes`` is what is known already of :meth:`pipes_used_by`."""
        self.candidate_sizes = candidates
        self._solvers = [_UpgradeSolver(candidates, snapshot, limits) for snapshot in snapshots]
        self._shortfalls_m: dict[tuple[frozenset[tuple[int, int]], FireFlowConstraint], float] = {}
        self.used_pipes = {constraint: set(pipes) for constraint, pipes in used_pipes.items()}

    @property
    def solves(self) -> int:
        """The number of solves that have been made."""
        return sum(solver.solver.solves for solver in self._solvers)

    def shortfall_m(self, design: Design, constraint: FireFlowConstraint) -> float:
        """Return what a design lacks for a constraint, as metres of pressure. It is 0 where that is met."""
        if (key := (frozenset(design.items()), constraint)) not in self._shortfalls_m:
            if len(self._shortfalls_m) * len(design) > 2_000_000:
                self._shortfalls_m.clear()
            self._solvers[constraint.snapshot_index].build(design)
            self._shortfalls_m[key] = self._solvers[constraint.snapshot_index].run(constraint)[0]
        return self._shortfalls_m[key]

    def meets(self, design: Design, constraint: FireFlowConstraint) -> bool:
        """Tell whether a design meets a constraint."""
        return self.shortfall_m(design, constraint) == 0

    def meets_all(self, design: Design, constraints: Iterable[FireFlowConstraint]) -> bool:
        """Tell whether a design meets every one of these constraints."""
        return all(self.meets(design, constraint) for constraint in constraints)

    def uses_any(self, constraints: Iterable[FireFlowConstraint], pipes: Set[int]) -> bool:
        """Tell whether any of these pipes has been seen to carry the water of any of these constraints."""
        return any(pipes & self.pipes_used_by(constraint) for constraint in constraints)

    def pipes_used_by(self, constraint: FireFlowConstraint) -> set[int]:
        """Return the pipes that have been seen to carry a constraint's water."""
        if constraint not in self.used_pipes:
            self.diagnose({}, constraint)
        return self.used_pipes[constraint]

    def diagnose(self, design: Design, constraint: FireFlowConstraint) -> Diagnosis:
        """Solve a design against a constraint, and estimate what each further replacement would gain."""
        solver, candidates = self._solvers[constraint.snapshot_index], self.candidate_sizes
        network = candidates.network
        solver.build(design)
        shortfall_m, solution = solver.run(constraint)
        base = solver.solver.base
        self.used_pipes.setdefault(constraint, set())
        if solution is None or base is None:
            return Diagnosis(shortfall_m, {}, [])
        flow_lps = solution.flow_lps
        share = np.clip((flow_lps - base.flow_lps) * np.sign(flow_lps) / sum(constraint.flows_lps), 0, 1)
        loss_m = np.abs(np.subtract(*solution.head_m[network.ends].T))
        overspeed = solver.overspeed(solution)
        routes = [
            link for outlet in constraint.outlets for link, *_ in route_to(network, flow_lps, outlet.node)
        ]
        share[routes] = np.maximum(share[routes], _MIN_SHARE)
        links = np.flatnonzero(network.is_pipe & ((share >= _MIN_SHARE) | (overspeed > 0)))
        pipes = candidates.pipe_of[links]
        now = [candidates.friction[pipe, design[pipe]] if pipe in design else 1 for pipe in pipes.tolist()]
        # A row for each link and a column for each size. A pipe is taken to lie beside all else that carries the draw.
        easier = np.maximum((candidates.friction[pipes] / np.c_[now]) ** -TRADE_HEADLOSS_EXPONENT, 1)
        gain_m = loss_m[links, None] * (1 - (1 + share[links, None] * (easier - 1)) ** -TRADE_FLOW_EXPONENT)
        over = overspeed[links, None]
        slower = (1 + over) * (solver.bore_mm[links, None] / candidates.sizes.bore_mm) ** 2 - 1
        gain_m = np.nan_to_num(gain_m + _OVERSPEED_PENALTY_M * (over - np.clip(slower, 0, over)))
        gains_m: dict[int, Floats] = {}
        for pipe, gains in zip(pipes.tolist(), gain_m, strict=True):
            gains_m[pipe] = gains_m[pipe] + gains if pipe in gains_m else gains
        self.used_pipes[constraint] |= gains_m.keys()
        route = [int(candidates.pipe_of[link]) for link in routes if network.is_pipe[link]]
        return Diagnosis(shortfall_m, gains_m, list(dict.fromkeys(route)))
