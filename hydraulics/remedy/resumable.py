"""The search for upgrades from checkpoint to checkpoint, so that it can report progress and resume after a stop."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import Self

from ..extended_period import Snapshot
from ..limits import Limits
from .candidates import CandidateSizes
from .evaluator import FireFlowConstraint, UpgradeEvaluator
from .programme import ByHydrant, ProgrammePlanner, ProgrammeSteps, UpgradeProgramme, Works
from .search import UpgradeSearch

#: Nodes times solves between two checkpoints. A count, unlike a time, gives the same result on any computer.
CHECKPOINT_EFFORT = 30_000_000
#: The same for all that one start may spend on improving.
_IMPROVING_EFFORT = 12_000_000
_MIN_IMPROVING_SOLVES = 3000


class SearchStage(IntEnum):
    """The stages of the search, in their order."""

    SORT = auto()
    UPGRADE = auto()
    PRUNE = auto()
    REPRUNE = auto()
    IMPROVE = auto()
    FIT_BUDGET = auto()
    ORDER = auto()
    DONE = auto()


@dataclass(frozen=True)
class Checkpoint:
    """The whole state of a search, from which it can resume. Constraints are given by their index.

    ``works`` is the design so far, and ``hopeless`` are the hydrants for which no upgrade was found.
    """

    hardest_first: bool
    stage: SearchStage = SearchStage.SORT
    works: Works = ()
    waiting: tuple[int, ...] = ()
    #: The constraints that are met, without the protected constraints.
    met: tuple[int, ...] = ()
    hopeless: tuple[int, ...] = ()
    steps: ProgrammeSteps = ()
    solves: int = 0
    #: Constraints, with pipes seen to carry their water. An answer has only the new ones, to keep the journal small.
    uses: tuple[tuple[int, tuple[int, ...]], ...] = ()

    def after(self, answer: Self) -> Self:
        """Return the next checkpoint: the search's answer to this one, with the ``uses`` of both."""
        return replace(answer, uses=self.uses + answer.uses)

    def share_done(self, constraint_count: int) -> float:
        """Estimate the progress, from 0 to 1. Upgrading for the constraints counts as half."""
        if self.stage is SearchStage.SORT:
            return 0.0
        later = max(self.stage - SearchStage.PRUNE, 0) / (SearchStage.DONE - SearchStage.PRUNE)
        return (1 - len(self.waiting) / constraint_count + later) / 2

    @property
    def programme(self) -> UpgradeProgramme:
        """The programme of works of a search that is done."""
        return UpgradeProgramme(self.steps, self.hopeless, self.solves)


#: The orders in which the constraints are first taken. Each leads to another local optimum.
STARTS = (Checkpoint(hardest_first=True), Checkpoint(hardest_first=False))


@dataclass(frozen=True, eq=False)
class ResumableSearch:
    """A worker task that takes a search from one checkpoint to the next.

    Each call opens the network anew, so its answer rests on the checkpoint alone, and not on who runs it or when.
    """

    candidate_sizes: CandidateSizes
    snapshots: list[Snapshot]
    limits: Limits
    constraints: list[FireFlowConstraint]
    budget: float
    effort: int

    def __call__(self, start: Checkpoint) -> Checkpoint:
        known: dict[FireFlowConstraint, set[int]] = defaultdict(set)
        for index, pipes in start.uses:
            known[self.constraints[index]].update(pipes)
        evaluator = UpgradeEvaluator(self.candidate_sizes, self.snapshots, self.limits, known)
        stages = _StageRunner(evaluator, self.constraints, self.budget)
        checkpoint = stages.advance(start)
        while checkpoint.stage is not SearchStage.DONE and evaluator.solves * stages.node_count < self.effort:
            checkpoint = stages.advance(checkpoint)
        uses = tuple(
            (index, tuple(sorted(evaluator.used_pipes[constraint] - known.get(constraint, set()))))
            for index, constraint in enumerate(self.constraints)
            if evaluator.used_pipes.get(constraint) != known.get(constraint)
        )
        return replace(checkpoint, solves=start.solves + evaluator.solves, uses=uses)


class _StageRunner:
    """The work of each stage, as a step from one checkpoint to another."""

    def __init__(
        self, evaluator: UpgradeEvaluator, constraints: list[FireFlowConstraint], budget: float
    ) -> None:
        self.node_count = len(evaluator.candidate_sizes.network.node_ids)
        self._constraints = constraints
        self._protected = [constraint for constraint in constraints if constraint.is_protected]
        self._search = UpgradeSearch(evaluator)
        self._planner = ProgrammePlanner(self._search, self._protected, budget)

    def advance(self, checkpoint: Checkpoint) -> Checkpoint:
        """Upgrade for one constraint, or go through one of the other stages."""
        moved = {
            SearchStage.SORT: self._sort,
            SearchStage.UPGRADE: self._upgrade,
            SearchStage.PRUNE: self._prune,
            SearchStage.REPRUNE: self._reprune,
            SearchStage.IMPROVE: self._improve,
            SearchStage.FIT_BUDGET: self._fit_budget,
            SearchStage.ORDER: self._order,
        }[checkpoint.stage](checkpoint)
        next_stage = SearchStage(max(checkpoint.stage + 1, SearchStage.PRUNE))
        return replace(moved, stage=SearchStage.UPGRADE if moved.waiting else next_stage)

    def _met(self, checkpoint: Checkpoint) -> list[FireFlowConstraint]:
        """List the protected constraints and the constraints that are met."""
        return [*self._protected, *(self._constraints[index] for index in checkpoint.met)]

    def _by_hydrant(self, checkpoint: Checkpoint) -> ByHydrant:
        """Group the constraints that are met by their hydrant."""
        grouped = ByHydrant()
        for constraint in (self._constraints[index] for index in checkpoint.met):
            grouped.setdefault(constraint.hydrant, []).append(constraint)
        return grouped

    def _sort(self, checkpoint: Checkpoint) -> Checkpoint:
        """Queue the constraints by their shortfall, and make the design meet the protected constraints."""
        waiting = sorted(
            (index for index, constraint in enumerate(self._constraints) if not constraint.is_protected),
            key=lambda index: self._search.evaluator.shortfall_m({}, self._constraints[index]),
            reverse=checkpoint.hardest_first,
        )
        design = self._search.upgrade_for_all(dict(checkpoint.works), self._protected) or {}
        return replace(checkpoint, works=tuple(design.items()), waiting=tuple(waiting))

    def _upgrade(self, checkpoint: Checkpoint) -> Checkpoint:
        """Extend the design for the next constraint in the queue, or give its hydrant up."""
        index, checkpoint = checkpoint.waiting[0], replace(checkpoint, waiting=checkpoint.waiting[1:])
        constraint = self._constraints[index]
        if (design := self._search.extend(dict(checkpoint.works), self._met(checkpoint), constraint)) is None:
            return replace(checkpoint, hopeless=tuple(sorted({*checkpoint.hopeless, constraint.hydrant})))
        return replace(checkpoint, works=tuple(design.items()), met=(*checkpoint.met, index))

    def _prune(self, checkpoint: Checkpoint) -> Checkpoint:
        """Drop the replacements that no constraint needs, and then the constraints of hydrants that were given up."""
        design = self._search.prune_and_verify(dict(checkpoint.works), self._met(checkpoint))
        met = tuple(
            index for index in checkpoint.met if self._constraints[index].hydrant not in checkpoint.hopeless
        )
        return replace(checkpoint, works=tuple(design.items()), met=met)

    def _reprune(self, checkpoint: Checkpoint) -> Checkpoint:
        """Drop the replacements that only served hydrants that were given up."""
        design = self._planner.prune_for(dict(checkpoint.works), self._by_hydrant(checkpoint))
        return replace(checkpoint, works=tuple(design.items()))

    def _improve(self, checkpoint: Checkpoint) -> Checkpoint:
        """Look for a cheaper design, within a number of solves."""
        max_solves = max(_IMPROVING_EFFORT // self.node_count, _MIN_IMPROVING_SOLVES)
        design = self._search.improve(dict(checkpoint.works), self._met(checkpoint), max_solves)
        return replace(checkpoint, works=tuple(design.items()))

    def _fit_budget(self, checkpoint: Checkpoint) -> Checkpoint:
        """Cut the design, and the hydrants that it serves, to the budget."""
        design, served = self._planner.fit_budget(dict(checkpoint.works), self._by_hydrant(checkpoint))
        met = tuple(index for index in checkpoint.met if self._constraints[index].hydrant in served)
        return replace(checkpoint, works=tuple(design.items()), met=met)

    def _order(self, checkpoint: Checkpoint) -> Checkpoint:
        """Divide the design into steps, the best value first."""
        steps = self._planner.order_steps(dict(checkpoint.works), self._by_hydrant(checkpoint))
        stored = tuple((tuple(works.items()), tuple(mended)) for works, mended in steps)
        return replace(checkpoint, steps=stored)
