"""The minimum hitting set: the fewest members such that each of several sets holds one of them."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

_MAX_EXACT_MEMBERS = 400  # in one component
_MAX_BRANCHES = 300  # a limit on time would make the answer depend on the computer


def min_hitting_set(needs: Iterable[Iterable[int]]) -> tuple[set[int], bool]:
    """Choose the fewest members that hit each of the sets in ``needs``. Empty sets are ignored.

    Returns the members, none of which can be spared, and whether it is proven that no smaller choice exists.
    Sets that share members form a component, and each component is solved by itself.
    """
    sets = {frozenset(need) for need in needs} - {frozenset()}
    chosen = {member for need in sets if len(need) == 1 for member in need}
    unmet = sorted((need for need in sets if chosen.isdisjoint(need)), key=sorted)
    joined = nx.utils.UnionFind()
    for need in unmet:
        joined.union(*need)
    components = defaultdict(list)
    for need in unmet:
        components[joined[min(need)]].append(need)
    proven = True
    for component in components.values():
        greedy = _greedy(component)
        exact = greedy if len(greedy) == 1 else _exact(component)
        chosen |= greedy if exact is None else exact
        proven &= exact is not None
    return chosen, proven


def _exact(needs: list[frozenset[int]]) -> set[int] | None:
    """Solve a component as an integer programme. Returns None if it is too large or too hard."""
    members = sorted({member for need in needs for member in need})
    if len(members) > _MAX_EXACT_MEMBERS:
        return None
    column = {member: index for index, member in enumerate(members)}
    cells = np.array([(row, column[member]) for row, need in enumerate(needs) for member in need], np.int32)
    ones = np.ones(len(members))
    solution = milp(
        ones,
        integrality=ones,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(csr_array((np.ones(len(cells)), cells.T)), lb=1),
        options={"node_limit": _MAX_BRANCHES},
    )
    return {members[index] for index in np.flatnonzero(solution.x > 0.5)} if solution.status == 0 else None


def _greedy(needs: list[frozenset[int]]) -> set[int]:
    """Keep taking the member that hits the most sets not yet hit, and then drop those that can be spared."""
    rows_of = defaultdict(list)
    for row, need in enumerate(needs):
        for member in need:
            rows_of[member].append(row)
    hits, order = [0] * len(needs), []
    queue = sorted((-len(rows), member) for member, rows in rows_of.items())
    while queue:
        queued_gain, member = heapq.heappop(queue)
        gain = sum(not hits[row] for row in rows_of[member])
        if gain == -queued_gain:
            order.append(member)
            for row in rows_of[member]:
                hits[row] += 1
        elif gain:
            heapq.heappush(queue, (-gain, member))
    chosen = set(order)
    for member in order:
        if all(hits[row] > 1 for row in rows_of[member]):
            chosen.remove(member)
            for row in rows_of[member]:
                hits[row] -= 1
    return chosen
