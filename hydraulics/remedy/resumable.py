"""The search for a remedy in legs, so that it can tell how far it is and go on after a stop."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import Self

from ..extended_period import Snapshot
from ..limits import Limits
from .candidates import CandidateSizes
from .evaluator import FireFlowConstraint, UpgradeEvaluator
from .search import UpgradeSearch
from .steps import ByHydrant, Programme, ProgrammePlanner, Steps, Works

#: Nodes times solves after which a leg ends. A count keeps the result the same on any computer.
LEG_EFFORT = 30_000_000
#: The same for all that one start may spend on improving.
_IMPROVING_EFFORT = 12_000_000
_LEAST_IMPROVING_SOLVES = 3000


class Stage(IntEnum):
    SORT = auto()
    MEND = auto()
    TRIM = auto()
    NARROW = auto()
    IMPROVE = auto()
    AFFORD = auto()
    ORDER = auto()
    DONE = auto()


@dataclass(frozen=True)
class Checkpoint:
    """Where a search stands. Needs are places in the list of them."""

    hardest_first: bool
    stage: Stage = Stage.SORT
    works: Works = ()
    waiting: tuple[int, ...] = ()
    #: Without the guards.
    met: tuple[int, ...] = ()
    hopeless: tuple[int, ...] = ()
    steps: Steps = ()
    solves: int = 0
    #: Needs, with pipes seen to carry their water. A leg answers with the new ones alone, to keep the journal small.
    uses: tuple[tuple[int, tuple[int, ...]], ...] = ()

    def after(self, answer: Self) -> Self:
        return replace(answer, uses=self.uses + answer.uses)

    def share_done(self, need_count: int) -> float:
        """Mending the needs counts as half."""
        if self.stage is Stage.SORT:
            return 0.0
        later = max(self.stage - Stage.TRIM, 0) / (Stage.DONE - Stage.TRIM)
        return (1 - len(self.waiting) / need_count + later) / 2

    @property
    def programme(self) -> Programme:
        return Programme(self.steps, self.hopeless, self.solves)


#: The orders in which the needs are first mended. Each leads to another local optimum.
STARTS = (Checkpoint(hardest_first=True), Checkpoint(hardest_first=False))


@dataclass(frozen=True, eq=False)
class ResumableSearch:
    """Each leg opens the network anew, so its answer rests on its position alone, and not on who runs it or when."""

    candidate_sizes: CandidateSizes
    moments: list[Snapshot]
    limits: Limits
    needs: list[FireFlowConstraint]
    budget: float
    effort: int

    def __call__(self, start: Checkpoint) -> Checkpoint:
        known: dict[FireFlowConstraint, set[int]] = defaultdict(set)
        for place, pipes in start.uses:
            known[self.needs[place]].update(pipes)
        shop = UpgradeEvaluator(self.candidate_sizes, self.moments, self.limits, known)
        stages = _Stages(shop, self.needs, self.budget)
        position = stages.advance(start)
        while position.stage is not Stage.DONE and shop.solves * stages.node_count < self.effort:
            position = stages.advance(position)
        uses = tuple(
            (place, tuple(sorted(shop.seen[need] - known.get(need, set()))))
            for place, need in enumerate(self.needs)
            if shop.seen.get(need) != known.get(need)
        )
        return replace(position, solves=start.solves + shop.solves, uses=uses)


class _Stages:
    def __init__(self, shop: UpgradeEvaluator, needs: list[FireFlowConstraint], budget: float) -> None:
        self.node_count = len(shop.candidate_sizes.network.node_ids)
        self._needs = needs
        self._guards = [need for need in needs if need.guard]
        self._search = UpgradeSearch(shop)
        self._planner = ProgrammePlanner(self._search, self._guards, budget)

    def advance(self, at: Checkpoint) -> Checkpoint:
        """Mend one need, or go through one of the other stages."""
        moved = {
            Stage.SORT: self._sort,
            Stage.MEND: self._mend,
            Stage.TRIM: self._trim,
            Stage.NARROW: self._narrow,
            Stage.IMPROVE: self._improve,
            Stage.AFFORD: self._afford,
            Stage.ORDER: self._order,
        }[at.stage](at)
        return replace(moved, stage=Stage.MEND if moved.waiting else Stage(max(at.stage + 1, Stage.TRIM)))

    def _met(self, at: Checkpoint) -> list[FireFlowConstraint]:
        return [*self._guards, *(self._needs[place] for place in at.met)]

    def _by_hydrant(self, at: Checkpoint) -> ByHydrant:
        grouped = ByHydrant()
        for need in (self._needs[place] for place in at.met):
            grouped.setdefault(need.hydrant, []).append(need)
        return grouped

    def _sort(self, at: Checkpoint) -> Checkpoint:
        waiting = sorted(
            (place for place, need in enumerate(self._needs) if not need.guard),
            key=lambda place: self._search.shop.shortfall_m({}, self._needs[place]),
            reverse=at.hardest_first,
        )
        design = self._search.repaired(dict(at.works), self._guards) or {}
        return replace(at, works=tuple(design.items()), waiting=tuple(waiting))

    def _mend(self, at: Checkpoint) -> Checkpoint:
        place, at = at.waiting[0], replace(at, waiting=at.waiting[1:])
        need = self._needs[place]
        if (design := self._search.extended(dict(at.works), self._met(at), need)) is None:
            return replace(at, hopeless=tuple(sorted({*at.hopeless, need.hydrant})))
        return replace(at, works=tuple(design.items()), met=(*at.met, place))

    def _trim(self, at: Checkpoint) -> Checkpoint:
        design = self._search.prune_and_verify(dict(at.works), self._met(at))
        met = tuple(place for place in at.met if self._needs[place].hydrant not in at.hopeless)
        return replace(at, works=tuple(design.items()), met=met)

    def _narrow(self, at: Checkpoint) -> Checkpoint:
        return replace(at, works=tuple(self._planner.needed_of(dict(at.works), self._by_hydrant(at)).items()))

    def _improve(self, at: Checkpoint) -> Checkpoint:
        most_solves = max(_IMPROVING_EFFORT // self.node_count, _LEAST_IMPROVING_SOLVES)
        design = self._search.improved(dict(at.works), self._met(at), most_solves)
        return replace(at, works=tuple(design.items()))

    def _afford(self, at: Checkpoint) -> Checkpoint:
        design, taken = self._planner.within_budget(dict(at.works), self._by_hydrant(at))
        met = tuple(place for place in at.met if self._needs[place].hydrant in taken)
        return replace(at, works=tuple(design.items()), met=met)

    def _order(self, at: Checkpoint) -> Checkpoint:
        steps = self._planner.in_order(dict(at.works), self._by_hydrant(at))
        return replace(at, steps=tuple((tuple(works.items()), tuple(mended)) for works, mended in steps))
