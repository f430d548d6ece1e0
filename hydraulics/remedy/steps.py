"""From a design to a programme of works: cut to a budget, and put in order."""

from dataclasses import dataclass

from .candidates import Design
from .evaluator import FireFlowConstraint
from .search import UpgradeSearch

ByHydrant = dict[int, list[FireFlowConstraint]]
#: Pipes and their sizes.
Works = tuple[tuple[int, int], ...]
#: Each step is its works and the hydrants that it mends.
Steps = tuple[tuple[Works, tuple[int, ...]], ...]


@dataclass(frozen=True)
class Programme:
    steps: Steps
    #: The hydrants that no works were found to mend.
    hopeless: tuple[int, ...]
    solves: int

    @property
    def design(self) -> Design:
        return {pipe: size for works, _ in self.steps for pipe, size in works}

    @property
    def mended(self) -> set[int]:
        return {hydrant for _, hydrants in self.steps for hydrant in hydrants}


class ProgrammePlanner:
    def __init__(self, search: UpgradeSearch, guards: list[FireFlowConstraint], budget: float) -> None:
        self._search = search
        self._shop = search.shop
        self._cost = search.cost
        self._guards = guards
        self._budget = budget

    def _needs(self, by_hydrant: ByHydrant) -> list[FireFlowConstraint]:
        return [*self._guards, *(need for needs in by_hydrant.values() for need in needs)]

    def needed_of(self, design: Design, by_hydrant: ByHydrant) -> Design:
        """What these hydrants need of a design."""
        needs = self._needs(by_hydrant)
        repaired = self._search.repaired(self._search.trimmed(design, needs), needs)
        return design if repaired is None else min(repaired, design, key=self._cost)

    def in_order(self, design: Design, by_hydrant: ByHydrant) -> list[tuple[Design, list[int]]]:
        """Each time the works that mend the most for their cost."""
        meets, parts = self._shop.meets, {}
        for hydrant, needs in by_hydrant.items():
            part = {
                pipe: size
                for pipe, size in design.items()
                if any(pipe in self._shop.uses(need) for need in needs)
            }
            part = part if all(meets(part, need) for need in needs) else dict(design)
            for pipe in sorted(part, key=lambda pipe: (-self._cost({pipe: design[pipe]}), pipe)):
                without = {one: size for one, size in part.items() if one != pipe}
                part = without if all(meets(without, need) for need in needs) else part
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
                for hydrant, needs in by_hydrant.items()
                if hydrant in left
                and (
                    left[hydrant] <= best
                    or (left[hydrant] & best and all(meets(done, need) for need in needs))
                )
            ]
            steps.append((works, mended))
            parts = {hydrant: pipes for hydrant, pipes in parts.items() if hydrant not in mended}
        # What is left is for the guards, or for all together.
        if rest := {pipe: size for pipe, size in design.items() if pipe not in done}:
            works, mended = steps.pop() if steps else ({}, [])
            steps.append((works | rest, mended))
        return steps

    def within_budget(self, whole: Design, by_hydrant: ByHydrant) -> tuple[Design, ByHydrant]:
        """The better of the whole programme's first steps and a fresh start, each filled up to the budget."""
        if self._cost(whole) <= self._budget:
            return whole, by_hydrant
        design, taken = Design(), ByHydrant()
        for works, mended in self.in_order(whole, by_hydrant):
            more = taken | {hydrant: by_hydrant[hydrant] for hydrant in mended}
            tried = self._search.repaired(design | works, self._needs(more))
            if tried is None or self._cost(tried := self.needed_of(tried, more)) > self._budget:
                break
            design, taken = tried, more
        options = [self._filled_up(design, taken, by_hydrant), self._filled_up({}, {}, by_hydrant)]
        return min(options, key=lambda option: (-len(option[1]), self._cost(option[0])))

    def _filled_up(self, design: Design, taken: ByHydrant, by_hydrant: ByHydrant) -> tuple[Design, ByHydrant]:
        search = self._search
        left = {hydrant: needs for hydrant, needs in by_hydrant.items() if hydrant not in taken}
        proposals: dict[int, tuple[Design, list[int]]] = {}
        while left:
            for hydrant in sorted(left.keys() - proposals.keys()):
                mended = search.repaired(design, left[hydrant])
                added = {} if mended is None else dict(mended.items() - design.items())
                concerned = (
                    one
                    for one, needs in left.items()
                    if one == hydrant or any(added.keys() & self._shop.uses(need) for need in needs)
                )
                is_affordable = mended is not None and self._cost(mended) <= self._budget
                served = [
                    one
                    for one in concerned
                    if is_affordable and all(self._shop.meets(design | added, need) for need in left[one])
                ]
                proposals[hydrant] = added, served
            worth = {
                one: len(proposals[one][1])
                / max(self._cost(design | proposals[one][0]) - self._cost(design), 1e-9)
                for one in left
            }
            best = max(worth, key=worth.__getitem__)
            added, mended_too = proposals[best]
            if not mended_too:
                break
            more = taken | {one: left[one] for one in mended_too if one in left}
            tried = search.repaired(design | added, self._needs(more))
            if tried is None or self._cost(tried) > self._budget:
                del left[best]
                continue
            design = tried
            taken = more
            left = {one: needs for one, needs in left.items() if one not in more}
            # An offer stands until the works come near its hydrant.
            proposals = {
                one: proposals[one]
                for one, needs in left.items()
                if not any(added.keys() & self._shop.uses(need) for need in needs)
            }
        return self.needed_of(design, taken), taken
