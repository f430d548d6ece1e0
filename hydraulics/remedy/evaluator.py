"""Try any set of replacements against any hydrant's need."""

import math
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
_FAST_M = 10.0
#: A need is met with this much to spare, so that the proof's own solve agrees.
_SPARE_M, _SPARE_SPEED = 0.02, 0.998
_LEAST_SHARE = 0.02


@dataclass(frozen=True)
class FireFlowConstraint:
    """Flows that must hold at a moment. A ``guard`` is of a hydrant that passed, and may never be given up."""

    hydrant: int
    moment: int
    outlets: tuple[Outlet, ...]
    flows_lps: tuple[float, ...]
    guard: bool = False
    #: The pressure that must be in hand, since the tanks fall during the fire.
    reserve_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """``gains_m`` estimates, for each pipe that carries the draw, what each size would take off the shortfall."""

    shortfall_m: float
    gains_m: dict[int, Floats]
    route: list[int]


class _UpgradeSolver:
    """One moment of the network, with the replacements that were last asked for."""

    def __init__(self, candidate_sizes: CandidateSizes, moment: Snapshot, limits: Limits) -> None:
        network = candidate_sizes.network
        self.solver = Solver(network, moment)
        self._offers = candidate_sizes
        self._built = Design()
        self.bore_mm = network.bore_mm.copy()
        self._checker = checker = ConstraintChecker.of(self.solver, limits)
        self._last_need: FireFlowConstraint | None = None
        # What is near or past a limit is judged against its state without a draw, which new pipes change.
        self._resolves_base = bool(checker and checker.depends_on_base)

    def build(self, design: Design) -> None:
        candidate_sizes, network = self._offers, self._offers.network
        for pipe in {pipe for pipe, _ in design.items() ^ self._built.items()}:
            for link in candidate_sizes.pieces[pipe]:
                old = network.bore_mm[link], network.roughness[link]
                self.bore_mm[link], roughness = (
                    (candidate_sizes.sizes.bore_mm[design[pipe]], candidate_sizes.roughness)
                    if pipe in design
                    else old
                )
                self.solver.set_size(link, self.bore_mm[link], roughness)
        checker = self._checker
        if checker and design != self._built and (self._resolves_base or len(checker.pipes)):
            base = self.solver.solve({}) if self._resolves_base else None
            self._checker = checker.resized(base or checker.base, self.bore_mm)
        self._built = dict(design)

    def excess(self, solution: Solution) -> Floats:
        """By what share each link runs too fast."""
        excess, checker = np.zeros(len(self.bore_mm)), self._checker
        if checker:
            ratios = checker.velocities_ms(solution) / checker.ceilings_ms
            excess[checker.pipes] = np.maximum(ratios / _SPARE_SPEED - 1, 0)
        return excess

    def run(self, need: FireFlowConstraint) -> tuple[float, Solution | None]:
        """Solve a need, and give all that it lacks as metres of pressure."""
        # Only the same draw is a safe first guess. The proof solves from a cold start in any case.
        checker, is_same = self._checker, need == self._last_need
        solution = (
            self.solver.solve(by_node(need.outlets, need.flows_lps), carry_on=is_same) if checker else None
        )
        self._last_need = need
        if solution is None or checker is None:
            return math.inf, None
        spare_m = need.reserve_m + (0.0 if need.guard else _SPARE_M)
        own_m = [
            checker.outlet_margin_m(solution, outlet, flow) - spare_m
            for outlet, flow in zip(need.outlets, need.flows_lps, strict=True)
        ]
        # A junction with little to lose even without a draw cannot have all that to spare.
        margins_m = checker.pressure_margins_m(solution) - np.minimum(
            spare_m, checker.junction_headroom_m / 2
        )
        lacks_m = np.maximum(-np.array([*own_m, margins_m.min(initial=math.inf)]), 0)
        overload = np.clip(checker.device_usage(solution, need.outlets) - 1, 0, 1)
        return float(lacks_m.sum() + _FAST_M * (self.excess(solution).sum() + overload.sum())), solution


class UpgradeEvaluator:
    def __init__(
        self,
        candidate_sizes: CandidateSizes,
        moments: list[Snapshot],
        limits: Limits,
        seen: dict[FireFlowConstraint, set[int]],
    ) -> None:
        """``seen`` is what is known already of :meth:`uses`."""
        self.candidate_sizes = candidate_sizes
        self._benches = [_UpgradeSolver(candidate_sizes, moment, limits) for moment in moments]
        self._known: dict[tuple[frozenset[tuple[int, int]], FireFlowConstraint], float] = {}
        self.seen = {need: set(pipes) for need, pipes in seen.items()}

    @property
    def solves(self) -> int:
        return sum(bench.solver.solves for bench in self._benches)

    def shortfall_m(self, design: Design, need: FireFlowConstraint) -> float:
        """0 where the need is met."""
        if (key := (frozenset(design.items()), need)) not in self._known:
            if len(self._known) * len(design) > 2_000_000:
                self._known.clear()
            self._benches[need.moment].build(design)
            self._known[key] = self._benches[need.moment].run(need)[0]
        return self._known[key]

    def meets(self, design: Design, need: FireFlowConstraint) -> bool:
        return self.shortfall_m(design, need) == 0

    def uses(self, need: FireFlowConstraint) -> set[int]:
        """The pipes that have been seen to carry its water."""
        if need not in self.seen:
            self.diagnose({}, need)
        return self.seen[need]

    def diagnose(self, design: Design, need: FireFlowConstraint) -> Diagnosis:
        bench, candidate_sizes = self._benches[need.moment], self.candidate_sizes
        network = candidate_sizes.network
        bench.build(design)
        shortfall_m, solution = bench.run(need)
        base = bench.solver.base
        self.seen.setdefault(need, set())
        if solution is None or base is None:
            return Diagnosis(shortfall_m, {}, [])
        share = np.clip(
            (solution.flow_lps - base.flow_lps) * np.sign(solution.flow_lps) / sum(need.flows_lps), 0, 1
        )
        loss_m = np.abs(np.subtract(*solution.head_m[network.ends].T))
        excess = bench.excess(solution)
        routes = [link for one in need.outlets for link, *_ in route_to(network, solution.flow_lps, one.node)]
        share[routes] = np.maximum(share[routes], _LEAST_SHARE)
        links = np.flatnonzero(network.is_pipe & ((share >= _LEAST_SHARE) | (excess > 0)))
        pipes = candidate_sizes.pipe_of[links]
        now = np.array(
            [candidate_sizes.friction[pipe, design[pipe]] if pipe in design else 1 for pipe in pipes.tolist()]
        )
        # A row for each link and a column for each size. A pipe is taken to lie beside all else that carries the draw.
        easier = np.maximum((candidate_sizes.friction[pipes] / now[:, None]) ** -TRADE_HEADLOSS_EXPONENT, 1)
        gain_m = loss_m[links, None] * (1 - (1 + share[links, None] * (easier - 1)) ** -TRADE_FLOW_EXPONENT)
        over = excess[links, None]
        slower = (1 + over) * (bench.bore_mm[links, None] / candidate_sizes.sizes.bore_mm) ** 2 - 1
        gain_m = np.nan_to_num(gain_m + _FAST_M * (over - np.clip(slower, 0, over)))
        gains_m: dict[int, Floats] = {}
        for pipe, gains in zip(pipes.tolist(), gain_m, strict=True):
            gains_m[pipe] = gains_m[pipe] + gains if pipe in gains_m else gains
        self.seen[need] |= gains_m.keys()
        route = [int(candidate_sizes.pipe_of[link]) for link in routes if network.is_pipe[link]]
        return Diagnosis(shortfall_m, gains_m, list(dict.fromkeys(route)))
