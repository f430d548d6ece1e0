"""Hydrants that could go, and places for new ones."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ...hydraulics.epanet.project import Indices
from ...language import tr
from ...layers.crs import Shapes
from ...layers.hydrants import Hydrant, Hydrants
from ...layers.surroundings.ways import ways_between
from ...layers.writing import records
from ...standards.standard import AreaType
from ..review.assessment import assess
from ..review.stored import ROUNDING_LPS
from .judging import Cover, Finding
from .scene import Scene
from .set_cover import fewest

_TRIES_IN_REACH = 3
_TRIES_IN_TANKER_REACH = 8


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


@dataclass(frozen=True, eq=False)
class Proposals:
    """``covers`` gives the new hydrant of each building that gets one. ``tried`` is None without the model."""

    rows: list[dict[str, Any]]
    points: Shapes
    covers: dict[int, str]
    tried: int | None
    is_fewest: bool = True


def propose(scene: Scene, findings: list[Finding]) -> Proposals:
    """Solve places along the mains near the uncovered buildings, and choose the fewest that cover them."""
    needy = {
        building: area
        for building, (finding, area) in enumerate(zip(findings, scene.areas, strict=True))
        if area and finding.status is Cover.UNCOVERED
    }
    nothing = Proposals([], np.array([], dtype=object), {}, 0)
    buildings, areas = list(needy), list(needy.values())
    if not needy or not len(places_m := _places(scene, scene.shapes_m[buildings], areas)):
        return nothing
    if (town := scene.open_town()) is None:
        return replace(nothing, tried=None)

    # Judged as the laxest type, the figures hold for any flow that the search passed on its way up.
    laxest = min(areas, key=lambda area: area.strictness)
    alone = replace(laxest, figures={"hydrant_flow": laxest.figures["hydrant_flow"]})
    case = replace(town.case, standard=replace(town.case.standard, areas={alone.name: alone}))
    points = scene.review.frame.ruler.back(places_m)
    tries = Hydrants([Hydrant("", area_type=alone.name)] * len(points), shapely.get_coordinates(points), {})
    rows = records(assess(replace(town, case=case, hydrants=tries), scene.progress).table)
    gives = np.array(
        [
            row["available_flow_lps"]
            if row["status"] in ("pass", "marginal") and not row["ground_doubt_m"]
            else 0.0
            for row in rows
        ]
    )

    ways = ways_between(scene.roads, places_m, scene.shapes_m[buildings])
    options: list[set[int]] = [set() for _ in buildings]
    for flow_lps, reach_m in {way for area in areas for way in _ways_to_cover(scene, area)}:
        able: Indices = np.flatnonzero(gives >= flow_lps - ROUNDING_LPS)
        wanted = [(flow_lps, reach_m) in _ways_to_cover(scene, area) for area in areas]
        for place, building in zip(*(part.tolist() for part in ways.within(able, reach_m)[:2]), strict=True):
            if wanted[building]:
                options[building].add(place)
    chosen, is_fewest = fewest(options)
    served = {
        place: [building for building, some in zip(buildings, options, strict=True) if place in some]
        for place in sorted(chosen)
    }
    order = sorted(served, key=lambda place: -len(served[place]))
    proposed, covers = [], dict[int, str]()
    for rank, place in enumerate(order, start=1):
        name, row = f"N{rank}", rows[place]
        covers |= {building: name for building in served[place] if building not in covers}
        proposed.append(
            {
                "new_hydrant_id": name,
                "node_id": row["node_id"],
                "available_flow_lps": row["available_flow_lps"],
                "buildings": len(served[place]),
                "message": tr(
                    "A hydrant here would give {flow}. Buildings that it would cover: {count}.",
                    flow=case.standard.flow.against(row["available_flow_lps"], alone.required_lps),
                    count=len(served[place]),
                ),
            }
        )
    return Proposals(proposed, points[order], covers, len(points), is_fewest)


def _ways_to_cover(scene: Scene, area: AreaType) -> list[tuple[float, float]]:
    """Each is a flow from one hydrant, and a reach."""
    return [(max(area.total_lps, area.required_lps), scene.reach_m), *filter(None, [area.alternative])]


def _places(scene: Scene, needy_m: Shapes, areas: list[AreaType]) -> Shapes:
    """Junctions, points a third of the reach apart, the nearest to each remote building, and a few for tankers."""
    mains = scene.review.in_metres("pipes")[scene.review.layers["pipes"]["is_open"].to_numpy(bool)]
    mains = mains[shapely.length(mains) > 0]
    tree = shapely.STRtree(mains)

    def along(targets: Shapes, reach_m: float, tries: int) -> Shapes:
        near = mains[np.unique(tree.query(targets, "dwithin", reach_m)[1])]
        counts = [math.ceil(line.length * tries / max(reach_m, 1.0)) for line in near]
        shares = np.array([step / count for count in counts for step in range(count + 1)])
        points = shapely.line_interpolate_point(
            np.repeat(near, np.array(counts, int) + 1), shares, normalized=True
        )
        return points[shapely.STRtree(targets).query_nearest(points, reach_m + 1e-9, all_matches=False)[0]]

    (found, nearest), distances = tree.query_nearest(needy_m, return_distance=True, all_matches=False)
    feet = shapely.get_point(shapely.shortest_line(mains[nearest], needy_m[found]), 0)
    farthest = np.array([max(reach for _, reach in _ways_to_cover(scene, areas[one])) for one in found])
    reaches = np.where(distances <= scene.reach_m, scene.reach_m, farthest)
    points = [
        along(needy_m, scene.reach_m, _TRIES_IN_REACH),
        feet[(distances > reaches / 2) & (distances <= reaches)],
    ]
    for reach_m in {area.alternative[1] for area in areas if area.alternative}:
        coarse = along(needy_m[[bool(area.alternative) for area in areas]], reach_m, _TRIES_IN_TANKER_REACH)
        cells = np.round(shapely.get_coordinates(coarse) * 2 * _TRIES_IN_TANKER_REACH / max(reach_m, 1.0))
        points.append(coarse[np.unique(cells, axis=0, return_index=True)[1]])
    return shapely.points(np.unique(shapely.get_coordinates(np.concatenate(points)).round(2), axis=0))
