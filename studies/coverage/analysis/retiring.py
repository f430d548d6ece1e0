"""The hydrants that could be retired."""

from collections import defaultdict

import numpy as np

from ....standards.verdict import Status
from .judging import BuildingVerdict, Coverage
from .problem import CoverageProblem
from .set_cover import min_hitting_set


def find_retirable(problem: CoverageProblem, verdicts: list[BuildingVerdict]) -> set[int]:
    """Find hydrants that can all be retired while every building keeps its status.

    One that is not assessed stays, and so does one beside a building that has nothing better in reach.
    """
    rows = problem.review.rows
    kept = {index for index, row in enumerate(rows) if row["status"] == Status.NOT_ASSESSED}
    choices = []
    for verdict, in_reach in zip(verdicts, problem.in_reach, strict=True):
        if verdict.status is not Coverage.CONVENTIONAL:
            kept.update(hydrant for hydrant, _ in in_reach)
        elif verdict.substitutes:
            choices.append(verdict.substitutes)
        else:
            kept.update(verdict.hydrants)
    kept |= min_hitting_set(choice for choice in choices if kept.isdisjoint(choice))[0]

    by_tanker = defaultdict(list)
    for building, (verdict, area) in enumerate(zip(verdicts, problem.areas, strict=True)):
        if verdict.status is Coverage.ALTERNATIVE and area and area.alternative:
            by_tanker[area.alternative].append(building)
    for (flow_lps, reach_m), buildings in by_tanker.items():
        kept_fillers = np.intersect1d(problem.hydrants_giving(flow_lps), list(kept)).astype(np.intp)
        distances_m = problem.distances.nearest(kept_fillers)[1]
        # For each building that no kept hydrant serves, the hydrants at which its tankers could fill.
        unserved = (building for building in buildings if distances_m[building] > reach_m)
        fillers = {building: set(verdicts[building].hydrants) for building in unserved}
        in_use = np.array(sorted({hydrant for own in fillers.values() for hydrant in own}), dtype=np.intp)
        pairs = (column.tolist() for column in problem.distances.within(in_use, reach_m)[:2])
        for hydrant, building in zip(*pairs, strict=True):
            fillers.get(building, set()).add(hydrant)
        kept |= min_hitting_set(fillers.values())[0]
    return set(range(len(rows))) - kept
