"""The programme of works: a design that is cut to a budget, and put in order."""

from dataclasses import dataclass
from itertools import chain

from .candidates import Design
from .evaluator import FireFlowConstraint
from .search import UpgradeSearch

ByHydrant = dict[int, list[FireFlowConstraint]]
#: Pipes and their sizes.
Works = tuple[tuple[int, int], ...]
#: Each step is its works and the hydrants that it makes pass.
ProgrammeSteps = tuple[tuple[Works, tuple[int, ...]], ...]


@dataclass(frozen=True)
class UpgradeProgramme:
    """The replacements in the order to build them, as steps that each make some hydrants pass."""

    steps: ProgrammeSteps
    #: The hydrants that no works were found to make pass.
    hopeless: tuple[int, ...]
    solves: int

    @property
    def design(self) -> Design:
        """The replacements of all the steps together."""
        return {pipe: size for works, _ in self.steps for pipe, size in works}

    @property
    def mended(self) -> set[int]:
        """The hydrants that the steps make pass."""
        return {hydrant for _, hydrants in self.steps for hydrant in hydrants}


class ProgrammePlanner:
    """The planner that cuts a design to a budget and orders it into steps, so that no hydrant that passed is lost."""

    def __init__(self, search: UpgradeSearch, protected: list[FireFlowConstraint], budget: float) -> None:
        self._search = search
        self._evaluator = search.evaluator
        self._cost = search.cost
        self._protected = protected
        self._budget = budget

    def _constraints(self, by_hydrant: ByHydrant) -> list[FireFlowConstraint]:
        """List the protected constraints and these hydrants' constraints."""
        return list(chain(self._protected, *by_hydrant.values()))

    def prune_for(self, design: Design, by_hydrant: ByHydrant) -> Design:
        """Cut a design down to what these hydrants need."""
        constraints = self._constraints(by_hydrant)
        verified = self._search.upgrade_for_all(self._search.prune(design, constraints), constraints)
        return design if verified is None else min(verified, design, key=self._cost)

    def order_steps(self, design: Design, by_hydrant: ByHydrant) -> list[tuple[Design, list[int]]]:
        """Divide a design into steps, each time taking the works that make the most hydrants pass for their cost."""
        meets_all, uses_any, parts = self._evaluator.meets_all, self._evaluator.uses_any, {}
        for hydrant, constraints in by_hydrant.items():
            part = {pipe: size for pipe, size in design.items() if uses_any(constraints, {pipe})}
            part = part if meets_all(part, constraints) else dict(design)
            for pipe in sorted(part, key=lambda pipe: (-self._cost({pipe: design[pipe]}), pipe)):
                without = {other: size for other, size in part.items() if other != pipe}
                part = without if meets_all(without, constraints) else part
            parts[hydrant] = part.keys()
        done, steps = Design(), list[tuple[Design, list[int]]]()
        while parts:
            left = {hydrant: frozenset(pipes - done.keys()) for hydrant, pipes in parts.items()}

            def worth(pipes: frozenset[int], left: dict[int, frozenset[int]] = left) -> float:
                cost = self._cost({pipe: design[pipe] for pipe in pipes})
                return sum(others <= pipes for others in left.values()) / max(cost, 1e-9)

            best = max(dict.fromkeys(left.values()), key=worth)
            works = {pipe: design[pipe] for pipe in sorted(best)}
            done |= works
            mended = [
                hydrant
                for hydrant, pipes in left.items()
                if pipes <= best or (pipes & best and meets_all(done, by_hydrant[hydrant]))
            ]
            steps.append((works, mended))
            parts = {hydrant: pipes for hydrant, pipes in parts.items() if hydrant not in mended}
        # What is left is for the protected constraints, or for all together.
        if rest := {pipe: size for pipe, size in design.items() if pipe not in done}:
            works, mended = steps.pop() if steps else ({}, [])
            steps.append((works | rest, mended))
        return steps

    def fit_budget(self, whole: Design, by_hydrant: ByHydrant) -> tuple[Design, ByHydrant]:
        """Cut a design to the budget. Returns it with the hydrants that it still serves.

        It is the better of the whole programme's first steps and a fresh start, each filled up to the budget.
        """
        if self._cost(whole) <= self._budget:
            return whole, by_hydrant
        design, served = Design(), ByHydrant()
        for works, mended in self.order_steps(whole, by_hydrant):
            more = served | {hydrant: by_hydrant[hydrant] for hydrant in mended}
            tried = self._search.upgrade_for_all(design | works, self._constraints(more))
            if tried is None or self._cost(tried := self.prune_for(tried, more)) > self._budget:
                break
            design, served = tried, more
        options = [self._fill_budget(design, served, by_hydrant), self._fill_budget({}, {}, by_hydrant)]
        return min(options, key=lambda option: (-len(option[1]), self._cost(option[0])))

    def _fill_budget(
        self, design: Design, served: ByHydrant, by_hydrant: ByHydrant
    ) -> tuple[Design, ByHydrant]:
        """Add the works that serve the most further hydrants for their cost, until the budget allows no more."""
        search, meets_all, uses_any = self._search, self._evaluator.meets_all, self._evaluator.uses_any
        left = {hydrant: constraints for hydrant, constraints in by_hydrant.items() if hydrant not in served}
        proposals: dict[int, tuple[Design, list[int]]] = {}
        while left:
            for hydrant in sorted(left.keys() - proposals.keys()):
                upgraded = search.upgrade_for_all(design, left[hydrant])
                added = {} if upgraded is None else dict(upgraded.items() - design.items())
                concerned = (
                    other for other in left if other == hydrant or uses_any(left[other], added.keys())
                )
                is_affordable = upgraded is not None and self._cost(upgraded) <= self._budget
                passing = [
                    other for other in concerned if is_affordable and meets_all(design | added, left[other])
                ]
                proposals[hydrant] = added, passing
            worth = {
                other: len(proposals[other][1])
                / max(self._cost(design | proposals[other][0]) - self._cost(design), 1e-9)
                for other in left
            }
            best = max(worth, key=worth.__getitem__)
            added, gained = proposals[best]
            if not gained:
                break
            more = served | {other: left[other] for other in gained if other in left}
            tried = search.upgrade_for_all(design | added, self._constraints(more))
            if tried is None or self._cost(tried) > self._budget:
                del left[best]
                continue
            design, served = tried, more
            left = {other: constraints for other, constraints in left.items() if other not in more}
            # A proposal stands until the works come near its hydrant.
            proposals = {other: proposals[other] for other in left if not uses_any(left[other], added.keys())}
        return self.prune_for(design, served), served
