"""Hydrants that could go."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from .judging import Cover, Finding
from .scene import Scene
from .set_cover import fewest


def retirable(scene: Scene, findings: list[Finding]) -> set[int]:
    """Hydrants that can all go while every building keeps its status.

    One that is not assessed stays, and so does one beside a building that has nothing better in reach.
    """
    rows = scene.review.rows
    kept = {place for place, row in enumerate(rows) if row["status"] == "not_assessed"}
    needs = []
    for finding, near in zip(findings, scene.in_reach, strict=True):
        if finding.status is not Cover.CONVENTIONAL:
            kept.update(hydrant for hydrant, _ in near)
        elif finding.stand_ins:
            needs.append(finding.stand_ins)
        else:
            kept.update(finding.hydrants)
    kept |= fewest(need for need in needs if kept.isdisjoint(need))[0]

    by_tanker = defaultdict(list)
    for building, (finding, area) in enumerate(zip(findings, scene.areas, strict=True)):
        if finding.status is Cover.ALTERNATIVE and area and area.alternative:
            by_tanker[area.alternative].append(building)
    for (flow_lps, reach_m), buildings in by_tanker.items():
        distances = scene.ways.nearest(np.intersect1d(scene.giving(flow_lps), list(kept)).astype(np.intp))[1]
        fillers = {one: set(findings[one].hydrants) for one in buildings if distances[one] > reach_m}
        own = np.array(sorted({one for some in fillers.values() for one in some}), dtype=np.intp)
        for hydrant, building in zip(
            *(part.tolist() for part in scene.ways.within(own, reach_m)[:2]), strict=True
        ):
            fillers.get(building, set()).add(hydrant)
        kept |= fewest(fillers.values())[0]
    return set(range(len(rows))) - kept
