"""The search for cheap replacements that meet every constraint.

Estimates suggest each move, and a solve decides it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from .candidates import Design
from .evaluator import FireFlowConstraint, UpgradeEvaluator

_TRIED_FOR_A_MOVE = 8
_MAX_MOVES = 120
_REPAIR_ROUNDS = 4
_SHARED_MOVES = 12
_MIN_GAIN_M = 1e-3


class UpgradeSearch:
    """A local search over designs. Its methods return new designs, and change none that they are given."""

    def __init__(self, evaluator: UpgradeEvaluator) -> None:
        self.evaluator, self._candidates = evaluator, evaluator.candidate_sizes
        self.cost, self._price = self._candidates.cost, self._candidates.price

    def upgrade_for(
        self, design: Design, constraint: FireFlowConstraint, fixed: Collection[int] = ()
    ) -> Design | None:
        """Add the cheapest replacements found that meet one constraint, or return None if none do.

        The ``fixed`` pipes stay as they are.
        """
        if self.evaluator.meets(design, constraint):
            return design
        greedy = self._upgrade_greedily(design, constraint, fixed)
        options = filter(None, (greedy, *self._upgrade_route(design, constraint, fixed)))
        pruned = (self.prune(option, [constraint], design) for option in options)
        return min(pruned, key=self.cost, default=None)

    def _upgrade_greedily(
        self, design: Design, constraint: FireFlowConstraint, fixed: Collection[int]
    ) -> Design | None:
        """Add the replacement that gains the most for its cost, again and again, until a constraint is met."""
        for _ in range(_MAX_MOVES):
            diagnosis = self.evaluator.diagnose(design, constraint)
            shortfall_m, gains_m = diagnosis.shortfall_m, diagnosis.gains_m
            if not shortfall_m:
                return design
            useful_m = {pipe: np.minimum(gains, shortfall_m) for pipe, gains in gains_m.items()}
            moves = sorted(self._moves(design, useful_m, fixed))
            # Without this bound, a constraint that cannot be met would have every pipe tried in turn.
            if not moves or sum(gains.max() for gains in gains_m.values()) < shortfall_m / 4:
                return None
            tried = [design | {pipe: size} for _, pipe, size in moves[:_TRIED_FOR_A_MOVE]]
            gains = [shortfall_m - self.evaluator.shortfall_m(option, constraint) for option in tried]
            worth = [
                gain
                / max(self.cost(option) - self.cost(design), 1e-9)
                * (gain > _MIN_GAIN_M or gain == shortfall_m)
                for option, gain in zip(tried, gains, strict=True)
            ]
            if not max(worth) > 0:
                return None
            design = tried[int(np.argmax(worth))]
        return None

    def _moves(
        self, design: Design, gains: dict[int, np.ndarray], fixed: Collection[int]
    ) -> Iterator[tuple[float, int, int]]:
        """Yield each pipe's two best sizes, with their gain per cost turned negative so that the best sorts first."""
        for pipe in gains.keys() - set(fixed):
            now = self._price(pipe, design.get(pipe))
            larger = (size for size in self._candidates.of(pipe) if size > design.get(pipe, -1))
            worth = {size: gains[pipe][size] / max(self._price(pipe, size) - now, 1e-9) for size in larger}
            yield from sorted((-worth[size], pipe, size) for size in worth if gains[pipe][size] > 0)[:2]

    def _upgrade_route(
        self, design: Design, constraint: FireFlowConstraint, fixed: Collection[int]
    ) -> Iterator[Design]:
        """Yield the design with the water's whole route in the smallest size that meets a constraint, if any does.

        A series of thin pipes gains little until all of it is replaced. The last resort is the largest size for
        every pipe that carries the draw.
        """
        diagnosis = self.evaluator.diagnose(design, constraint)
        sizes = range(len(self._candidates.sizes.names))
        last_resort = list(diagnosis.gains_m), sizes[-1]
        for pipes, size in (*((diagnosis.route, size) for size in sizes), last_resort):
            wider = {
                pipe: size
                for pipe in pipes
                if pipe not in fixed and size > design.get(pipe, -1) and size in self._candidates.of(pipe)
            }
            if wider and self.evaluator.meets(design | wider, constraint):
                yield design | wider
                return

    def prune(
        self,
        design: Design,
        constraints: Sequence[FireFlowConstraint],
        kept: Design | None = None,
        among: Collection[int] | None = None,
    ) -> Design:
        """Drop or narrow the replacements that the constraints can spare, the dearest first.

        What is in ``kept`` stays at least that large. With ``among`` only those pipes are tried.
        """
        kept, constraints = kept or {}, list(constraints)
        pipes = [
            pipe for pipe in design if design[pipe] != kept.get(pipe) and (among is None or pipe in among)
        ]
        for removes in (True, False):
            for pipe in sorted(pipes, key=lambda pipe: (-self._price(pipe, design.get(pipe)), pipe)):
                if pipe not in design:
                    continue
                sizes = self._candidates.of(pipe)[::-1]
                smaller = [size for size in sizes if kept.get(pipe, -1) <= size < design[pipe]]
                for size in [kept.get(pipe)] if removes else smaller:
                    tried = self._with_size(design, pipe, size)
                    if (broken := self._first_unmet(tried, constraints, pipe)) is not None:
                        # It is likely to break at the next pipe too, so it is tried first.
                        constraints.insert(0, constraints.pop(broken))
                        break
                    design = min(design, tried, key=self.cost)
        return design

    def _with_size(self, design: Design, pipe: int, size: int | None) -> Design:
        """Return a design with another size for one pipe. None takes its replacement out."""
        others = {other: own for other, own in design.items() if other != pipe}
        return others if size is None else others | {pipe: size}

    def _first_unmet(self, design: Design, constraints: list[FireFlowConstraint], changed: int) -> int | None:
        """Find the index of the first constraint that a design breaks, of those that the ``changed`` pipe concerns."""
        for index, constraint in enumerate(constraints):
            is_concerned = len(constraints) == 1 or self._affected([constraint], {changed})
            if is_concerned and not self.evaluator.meets(design, constraint):
                return index
        return None

    def upgrade_for_all(
        self, design: Design, constraints: Sequence[FireFlowConstraint], fixed: Collection[int] = ()
    ) -> Design | None:
        """Add whatever it takes to meet all the constraints, or return None if that fails.

        Meeting one can break another, so they are gone through again.
        """
        for _ in range(_REPAIR_ROUNDS):
            before: Design | None = design
            for constraint in constraints:
                if (upgraded := self.upgrade_for(design, constraint, fixed)) is None:
                    return None
                design = upgraded
            if design == before:
                return design
        return None

    def extend(
        self, design: Design, met: list[FireFlowConstraint], constraint: FireFlowConstraint
    ) -> Design | None:
        """Add what one more constraint takes, or return None if that would give up one that is met."""
        if (upgraded := self.upgrade_for(design, constraint)) is None:
            return None
        affected = self._affected(met, {pipe for pipe, _ in upgraded.items() ^ design.items()})
        return self.upgrade_for_all(upgraded, [constraint, *affected])

    def prune_and_verify(self, design: Design, constraints: list[FireFlowConstraint]) -> Design:
        """Drop the replacements that no hydrant needs, then verify the rest against every constraint."""
        return self._verify(self.prune(design, constraints), design, constraints)

    def _affected(self, constraints: list[FireFlowConstraint], pipes: set[int]) -> list[FireFlowConstraint]:
        """Pick the constraints that a change of these pipes may affect: the protected ones, and those that use one."""
        return [
            constraint
            for constraint in constraints
            if pipes
            and (constraint.is_protected or not pipes.isdisjoint(self.evaluator.pipes_used_by(constraint)))
        ]

    def _verify(self, design: Design, fallback: Design, constraints: list[FireFlowConstraint]) -> Design:
        """Make a design meet every constraint, or else return the fallback.

        Pruning solves only the constraints that use a pipe. Here all are solved.
        """
        verified = self.upgrade_for_all(design, constraints)
        return fallback if verified is None else verified

    def improve(self, design: Design, constraints: list[FireFlowConstraint], max_solves: int) -> Design:
        """Change one pipe, repair what that breaks, prune what it frees, and keep the result if it is cheaper."""
        first, last_solve, is_better = design, self.evaluator.solves + max_solves, True
        while is_better:
            is_better = False
            for pipe, size in self._changes(design, constraints):
                if self.evaluator.solves > last_solve:
                    break
                affected = self._affected(constraints, {pipe})
                if size == design.get(pipe):
                    continue
                tried = self.upgrade_for_all(self._with_size(design, pipe, size), affected, {pipe})
                if tried is None:
                    continue
                changed = {other for other, _ in tried.items() ^ design.items()}
                affected = self._affected(constraints, changed)
                nearby = set[int]().union(*map(self.evaluator.pipes_used_by, affected))
                for pipes in (nearby - changed, changed):
                    tried = self.prune(tried, constraints, among=pipes)
                is_cheaper = self.cost(tried) < self.cost(design) - 1e-9
                if is_cheaper and self.evaluator.meets_all(tried, self._affected(constraints, changed)):
                    design, is_better = tried, True
        return min(self._verify(design, first, constraints), first, key=self.cost)

    def _changes(self, design: Design, constraints: list[FireFlowConstraint]) -> list[tuple[int, int | None]]:
        """List the changes to try, each as a pipe and its size.

        First come pipes that would serve many constraints at once, and then each replacement taken out, a size up
        and a size down.
        """
        shared: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(len(self._candidates.sizes.names)))
        for constraint in constraints:
            diagnosis = self.evaluator.diagnose({}, constraint)
            for pipe, gains in diagnosis.gains_m.items() if diagnosis.shortfall_m else ():
                shared[pipe] = shared[pipe] + np.minimum(gains / diagnosis.shortfall_m, 1)
        moves = sorted(self._moves({}, shared, design))[:_SHARED_MOVES]
        changes: list[tuple[int, int | None]] = [(pipe, size) for _, pipe, size in moves]
        dearest = sorted(design, key=lambda pipe: (-self._price(pipe, design[pipe]), pipe))
        changes += [(pipe, None) for pipe in dearest]
        return changes + [
            (pipe, design[pipe] + step)
            for step in (1, -1)
            for pipe in dearest
            if design[pipe] + step in self._candidates.of(pipe)
        ]
