"""From needs to a programme of works: searched, cut to a budget, and put in order."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from ..day import Moment
from ..limits import Limits
from .offers import Design, Offers
from .search import Search
from .workshop import Need, Workshop

#: The orders in which the needs are first mended. Each leads to another local optimum.
STARTS = ("hardest_first", "easiest_first")
#: Nodes times solves that one start may spend on improving. A count keeps the result the same on any computer.
_EFFORT = 12_000_000
_LEAST_SOLVES = 3000


@dataclass(frozen=True)
class Programme:
    """Each step is its works, as pipe and size, and the hydrants that it mends."""

    steps: tuple[tuple[tuple[tuple[int, int], ...], tuple[int, ...]], ...]
    #: The hydrants that no works were found to mend.
    hopeless: tuple[int, ...]
    solves: int

    @property
    def design(self) -> Design:
        return {pipe: size for works, _ in self.steps for pipe, size in works}

    @property
    def mended(self) -> set[int]:
        return {hydrant for _, hydrants in self.steps for hydrant in hydrants}


class Planner:
    def __init__(
        self,
        offers: Offers,
        moments: list[Moment],
        limits: Limits,
        needs: list[Need],
        start: list[tuple[int, int]],
        budget: float,
    ) -> None:
        self._search = Search(Workshop(offers, moments, limits))
        self._shop = self._search.shop
        self._cost = offers.cost
        self._start = dict(start)
        self._budget = budget
        self._guards = [need for need in needs if need.guard]
        self._targets = [need for need in needs if not need.guard]

    def __call__(self, order: str) -> Programme:
        search, shop = self._search, self._shop
        targets = sorted(
            self._targets, key=lambda need: shop.shortfall_m({}, need), reverse=order == STARTS[0]
        )
        design, met = search.built_up(self._start, self._guards, targets)
        hopeless = {need.hydrant for need in set(targets) - set(met)}
        by_hydrant: dict[int, list[Need]] = defaultdict(list)
        for need in targets:
            if need.hydrant not in hopeless:
                by_hydrant[need.hydrant].append(need)
        design = search.improved(self._for(design, by_hydrant), self._needs(by_hydrant), self._most_solves)
        if self._cost(design) > self._budget:
            design, by_hydrant = self._within_budget(design, by_hydrant)
        steps = self._in_order(design, by_hydrant)
        return Programme(
            tuple((tuple(works.items()), tuple(mended)) for works, mended in steps),
            tuple(sorted(hopeless)),
            shop.solves,
        )

    @property
    def _most_solves(self) -> int:
        return max(_EFFORT // len(self._shop.offers.network.node_ids), _LEAST_SOLVES)

    def _needs(self, by_hydrant: dict[int, list[Need]]) -> list[Need]:
        return [*self._guards, *(need for needs in by_hydrant.values() for need in needs)]

    def _for(self, design: Design, by_hydrant: dict[int, list[Need]]) -> Design:
        """What these hydrants need of a design."""
        needs = self._needs(by_hydrant)
        repaired = self._search.repaired(self._search.trimmed(design, needs), needs)
        return design if repaired is None else min(repaired, design, key=self._cost)

    def _in_order(self, design: Design, by_hydrant: dict[int, list[Need]]) -> list[tuple[Design, list[int]]]:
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
                return sum(others <= pipes for others in left.values()) / max(
                    self._cost({pipe: design[pipe] for pipe in pipes}), 1e-9
                )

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
        if rest := {
            pipe: size for pipe, size in design.items() if pipe not in done
        }:  # for the guards, or for all together
            works, mended = steps.pop() if steps else ({}, [])
            steps.append((works | rest, mended))
        return steps

    def _within_budget(
        self, whole: Design, by_hydrant: dict[int, list[Need]]
    ) -> tuple[Design, dict[int, list[Need]]]:
        """The better of the whole programme's first steps and a fresh start, each filled up to the budget."""
        design, taken = Design(), dict[int, list[Need]]()
        for works, mended in self._in_order(whole, by_hydrant):
            more = taken | {hydrant: by_hydrant[hydrant] for hydrant in mended}
            tried = self._search.repaired(design | works, self._needs(more))
            if tried is None or self._cost(tried := self._for(tried, more)) > self._budget:
                break
            design, taken = tried, more
        options = [self._filled_up(design, taken, by_hydrant), self._filled_up({}, {}, by_hydrant)]
        return min(options, key=lambda option: (-len(option[1]), self._cost(option[0])))

    def _filled_up(
        self, design: Design, taken: dict[int, list[Need]], by_hydrant: dict[int, list[Need]]
    ) -> tuple[Design, dict[int, list[Need]]]:
        search = self._search
        left = {hydrant: needs for hydrant, needs in by_hydrant.items() if hydrant not in taken}
        offers: dict[int, tuple[Design, list[int]]] = {}
        while left:
            for hydrant in sorted(left.keys() - offers.keys()):
                mended = search.repaired(design, left[hydrant])
                added = {} if mended is None else dict(mended.items() - design.items())
                concerned = (
                    one
                    for one, needs in left.items()
                    if one == hydrant or any(added.keys() & self._shop.uses(need) for need in needs)
                )
                is_affordable = mended is not None and self._cost(mended) <= self._budget
                offers[hydrant] = (
                    added,
                    [
                        one
                        for one in concerned
                        if is_affordable and all(self._shop.meets(design | added, need) for need in left[one])
                    ],
                )
            best = max(
                left,
                key=lambda one: (
                    len(offers[one][1]) / max(self._cost(design | offers[one][0]) - self._cost(design), 1e-9)
                ),
            )
            added, mended_too = offers[best]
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
            offers = {
                one: offers[one]
                for one, needs in left.items()
                if not any(added.keys() & self._shop.uses(need) for need in needs)
            }
        return self._for(design, taken), taken
