"""Search for cheap replacements that meet every need. Estimates suggest each move, and a solve decides it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from .candidates import Design
from .evaluator import FireFlowConstraint, UpgradeEvaluator

_TRIED_FOR_A_MOVE = 8
_MOST_MOVES = 120
_REPAIR_ROUNDS = 4
_SHARED_MOVES = 12
_LEAST_GAIN_M = 1e-3


class UpgradeSearch:
    def __init__(self, shop: UpgradeEvaluator) -> None:
        self.shop, self._offers, self.cost = shop, shop.candidate_sizes, shop.candidate_sizes.cost

    def mended(self, design: Design, need: FireFlowConstraint, held: Collection[int] = ()) -> Design | None:
        """The design with the cheapest additions found that meet one need. The ``held`` pipes stay as they are."""
        if self.shop.meets(design, need):
            return design
        ways = self._step_by_step(design, need, held), *self._along_the_route(design, need, held)
        return min((self.trimmed(way, [need], design) for way in ways if way), key=self.cost, default=None)

    def _step_by_step(self, design: Design, need: FireFlowConstraint, held: Collection[int]) -> Design | None:
        for _ in range(_MOST_MOVES):
            found = self.shop.diagnose(design, need)
            if not found.shortfall_m:
                return design
            useful_m = {pipe: np.minimum(gains, found.shortfall_m) for pipe, gains in found.gains_m.items()}
            moves = sorted(self._moves(design, useful_m, held))
            # Without a bound on its cost, a hopeless need would have every pipe tried in turn.
            if not moves or sum(gains.max() for gains in found.gains_m.values()) < found.shortfall_m / 4:
                return None
            tried = [design | {pipe: size} for _, pipe, size in moves[:_TRIED_FOR_A_MOVE]]
            gains = [found.shortfall_m - self.shop.shortfall_m(one, need) for one in tried]
            worth = [
                gain
                / max(self.cost(one) - self.cost(design), 1e-9)
                * (gain > _LEAST_GAIN_M or gain == found.shortfall_m)
                for one, gain in zip(tried, gains, strict=True)
            ]
            if not max(worth) > 0:
                return None
            design = tried[int(np.argmax(worth))]
        return None

    def _moves(
        self, design: Design, gains: dict[int, np.ndarray], held: Collection[int]
    ) -> Iterator[tuple[float, int, int]]:
        """Each pipe's two best sizes, with their worth turned negative so that the best sorts first."""
        for pipe in gains.keys() - set(held):
            now = self._offers.price(pipe, design.get(pipe))
            sizes = [
                size
                for size in self._offers.of(pipe)
                if size > design.get(pipe, -1) and gains[pipe][size] > 0
            ]
            yield from sorted(
                (-gains[pipe][size] / max(self._offers.price(pipe, size) - now, 1e-9), pipe, size)
                for size in sizes
            )[:2]

    def _along_the_route(
        self, design: Design, need: FireFlowConstraint, held: Collection[int]
    ) -> Iterator[Design]:
        """A row of thin pipes gains little until all of it is replaced. Last, every pipe that carries the draw."""
        found = self.shop.diagnose(design, need)
        sizes = range(len(self._offers.sizes.names))
        for pipes, size in (*((found.route, size) for size in sizes), (list(found.gains_m), sizes[-1])):
            wider = {
                pipe: size
                for pipe in pipes
                if pipe not in held and size > design.get(pipe, -1) and size in self._offers.of(pipe)
            }
            if wider and self.shop.meets(design | wider, need):
                yield design | wider
                return

    def trimmed(
        self,
        design: Design,
        needs: Sequence[FireFlowConstraint],
        kept: Design | None = None,
        among: Collection[int] | None = None,
    ) -> Design:
        """Without what the needs can spare, dearest first. What is in ``kept`` stays at least that large."""
        kept, needs = kept or {}, list(needs)
        pipes = [
            pipe for pipe in design if design[pipe] != kept.get(pipe) and (among is None or pipe in among)
        ]
        for removes in (True, False):
            for pipe in sorted(pipes, key=lambda pipe: (-self._offers.price(pipe, design.get(pipe)), pipe)):
                if pipe not in design:
                    continue
                smaller = [
                    size for size in self._offers.of(pipe)[::-1] if kept.get(pipe, -1) <= size < design[pipe]
                ]
                for size in [kept.get(pipe)] if removes else smaller:
                    tried = self._with(design, pipe, size)
                    if (broken := self._first_unmet(tried, needs, pipe)) is not None:
                        needs.insert(0, needs.pop(broken))  # it is likely to object to the next one too
                        break
                    design = min(design, tried, key=self.cost)
        return design

    def _with(self, design: Design, pipe: int, size: int | None) -> Design:
        others = {other: own for other, own in design.items() if other != pipe}
        return others if size is None else others | {pipe: size}

    def _first_unmet(self, design: Design, needs: list[FireFlowConstraint], changed: int) -> int | None:
        concerned = (
            place
            for place, need in enumerate(needs)
            if len(needs) == 1 or need.guard or changed in self.shop.uses(need)
        )
        return next((place for place in concerned if not self.shop.meets(design, needs[place])), None)

    def repaired(
        self, design: Design, needs: Sequence[FireFlowConstraint], held: Collection[int] = ()
    ) -> Design | None:
        """With whatever it takes to meet all the needs. Mending one can break another, so they are gone through again."""
        for _ in range(_REPAIR_ROUNDS):
            before: Design | None = design
            for need in needs:
                if (mended := self.mended(design, need, held)) is None:
                    return None
                design = mended
            if design == before:
                return design
        return None

    def extended(
        self, design: Design, met: list[FireFlowConstraint], need: FireFlowConstraint
    ) -> Design | None:
        """With what one more need takes, if that can be had without giving up those that are met."""
        if (mended := self.mended(design, need)) is None:
            return None
        touched = self._touched(met, {pipe for pipe, _ in mended.items() ^ design.items()})
        return self.repaired(mended, [need, *touched])

    def prune_and_verify(self, design: Design, needs: list[FireFlowConstraint]) -> Design:
        """Trimmed, and checked against every need."""
        return self._checked(self.trimmed(design, needs), design, needs)

    def _touched(self, needs: list[FireFlowConstraint], pipes: set[int]) -> list[FireFlowConstraint]:
        return [
            need for need in needs if pipes and (need.guard or not pipes.isdisjoint(self.shop.uses(need)))
        ]

    def _checked(self, design: Design, otherwise: Design, needs: list[FireFlowConstraint]) -> Design:
        """Trimming asks only the needs that use a pipe. Here all are asked."""
        repaired = self.repaired(design, needs)
        return otherwise if repaired is None else repaired

    def improved(self, design: Design, needs: list[FireFlowConstraint], most_solves: int) -> Design:
        """Change one pipe, mend what that breaks, trim what it frees, and keep the result if it is cheaper."""
        first, last_solve, is_better = design, self.shop.solves + most_solves, True
        while is_better:
            is_better = False
            for pipe, size in self._changes(design, needs):
                if self.shop.solves > last_solve:
                    break
                touched = self._touched(needs, {pipe})
                if (
                    size == design.get(pipe)
                    or (tried := self.repaired(self._with(design, pipe, size), touched, {pipe})) is None
                ):
                    continue
                changed = {one for one, _ in tried.items() ^ design.items()}
                nearby = {one for need in self._touched(needs, changed) for one in self.shop.uses(need)}
                tried = self.trimmed(self.trimmed(tried, needs, among=nearby - changed), needs, among=changed)
                if self.cost(tried) < self.cost(design) - 1e-9 and self._all_met(
                    tried, self._touched(needs, changed)
                ):
                    design, is_better = tried, True
        return min(self._checked(design, first, needs), first, key=self.cost)

    def _all_met(self, design: Design, needs: list[FireFlowConstraint]) -> bool:
        return all(self.shop.meets(design, need) for need in needs)

    def _changes(self, design: Design, needs: list[FireFlowConstraint]) -> list[tuple[int, int | None]]:
        """Pipes that would serve many needs at once, and then each work taken out, a size up and a size down."""
        shared: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(len(self._offers.sizes.names)))
        for need in needs:
            found = self.shop.diagnose({}, need)
            for pipe, gains in found.gains_m.items() if found.shortfall_m else ():
                shared[pipe] = shared[pipe] + np.minimum(gains / found.shortfall_m, 1)
        moves = sorted(self._moves({}, shared, design))[:_SHARED_MOVES]
        changes: list[tuple[int, int | None]] = [(pipe, size) for _, pipe, size in moves]
        dearest = sorted(design, key=lambda pipe: (-self._offers.price(pipe, design[pipe]), pipe))
        changes += [(pipe, None) for pipe in dearest]
        return changes + [
            (pipe, design[pipe] + step)
            for step in (1, -1)
            for pipe in dearest
            if design[pipe] + step in self._offers.of(pipe)
        ]
