"""The fewest members that meet every one of a list of sets."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

_MOST_EXACT = 400  # members of one tangle
_MOST_BRANCHES = 300  # a limit on time would make the answer depend on the computer


def fewest(needs: Iterable[Iterable[int]]) -> tuple[set[int], bool]:
    """The members, none of which can be spared, and whether no smaller choice exists."""
    sets = {frozenset(need) for need in needs} - {frozenset()}
    chosen = {member for need in sets if len(need) == 1 for member in need}
    left = sorted((need for need in sets if chosen.isdisjoint(need)), key=sorted)
    joined = nx.utils.UnionFind()
    for need in left:
        joined.union(*need)
    tangles = defaultdict(list)
    for need in left:
        tangles[joined[min(need)]].append(need)
    proven = True
    for tangle in tangles.values():
        greedy = _greedy(tangle)
        exact = greedy if len(greedy) == 1 else _exact(tangle)
        chosen |= greedy if exact is None else exact
        proven &= exact is not None
    return chosen, proven


def _exact(needs: list[frozenset[int]]) -> set[int] | None:
    members = sorted({member for need in needs for member in need})
    if len(members) > _MOST_EXACT:
        return None
    column = {member: place for place, member in enumerate(members)}
    cells = np.array(
        [(row, column[member]) for row, need in enumerate(needs) for member in need], dtype=np.int32
    )
    ones = np.ones(len(members))
    found = milp(
        ones,
        integrality=ones,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(csr_array((np.ones(len(cells)), cells.T)), lb=1),
        options={"node_limit": _MOST_BRANCHES},
    )
    return {members[place] for place in np.flatnonzero(found.x > 0.5)} if found.status == 0 else None


def _greedy(needs: list[frozenset[int]]) -> set[int]:
    meets = defaultdict(list)
    for row, need in enumerate(needs):
        for member in need:
            meets[member].append(row)
    times_met, order = [0] * len(needs), []
    queue = sorted((-len(rows), member) for member, rows in meets.items())
    while queue:
        promised, member = heapq.heappop(queue)
        gain = sum(not times_met[row] for row in meets[member])
        if gain == -promised:
            order.append(member)
            for row in meets[member]:
                times_met[row] += 1
        elif gain:
            heapq.heappush(queue, (-gain, member))
    chosen = set(order)
    for member in order:
        if all(times_met[row] > 1 for row in meets[member]):
            chosen.remove(member)
            for row in meets[member]:
                times_met[row] -= 1
    return chosen
