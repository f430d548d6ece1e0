"""Places for new hydrants."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import shapely

from ...language import tr
from ...layers.crs import Shapes
from ...layers.hydrants import Hydrant, Hydrants
from ...layers.surroundings.distances import ways_between
from ...layers.writing import records
from ...standards.standard import AreaType
from ...standards.verdict import PASSING
from ..common.inputs import StudyInputs
from ..review.analysis import assess
from ..review.analysis.duration import flows_that_last
from ..review.stored import ROUNDING_LPS
from .duration import fire_demands
from .judging import Cover, Finding
from .scene import Scene
from .set_cover import fewest

_HOPEFUL_ROUNDS = 4
_TRIES_IN_REACH = 3
_TRIES_IN_TANKER_REACH = 8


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

    points = scene.review.frame.projection.back(places_m)
    trials = _Trials(scene, town, min(areas, key=lambda area: area.strictness), points)
    offers = _offers(scene, places_m, scene.shapes_m[buildings], areas)
    # A place is taken to be good until it has been chosen and solved, which spares most of the solves.
    for attempt in count(1):
        options = [
            {place for place, flow in offer.items() if trials.may_give(place, flow)} for offer in offers
        ]
        chosen, is_fewest = fewest(options)
        if chosen <= trials.rows.keys():
            break
        trials.solve(chosen)
        trials.solve(
            place
            for offer, some in zip(offers, options, strict=True)
            if attempt >= _HOPEFUL_ROUNDS
            or not any(trials.may_give(one, offer[one]) for one in some & chosen)
            for place in some
        )
    served: dict[int, list[int]] = {place: [] for place in sorted(chosen)}
    for building, some in zip(buildings, options, strict=True):
        for place in some & chosen:
            served[place].append(building)
    order = sorted(served, key=lambda place: -len(served[place]))
    proposed, covers = [], dict[int, str]()
    for rank, place in enumerate(order, start=1):
        name, row = f"N{rank}", trials.rows[place]
        covers |= {building: name for building in served[place] if building not in covers}
        proposed.append(
            {
                "new_hydrant_id": name,
                "node_id": row["node_id"],
                "available_flow_lps": row["available_flow_lps"],
                "buildings": len(served[place]),
                "message": tr(
                    "A hydrant here would give {flow}. Buildings that it would cover: {count}.",
                    flow=scene.review.standard.flow.against(row["available_flow_lps"], 0),
                    count=len(served[place]),
                ),
            }
        )
    return Proposals(proposed, points[order], covers, len(points), is_fewest)


class _Trials:
    """Reviews places as hydrants of the laxest type. The search passes every larger need on its way up."""

    def __init__(self, scene: Scene, town: StudyInputs, laxest: AreaType, points: Shapes) -> None:
        alone = replace(
            laxest, figures={"hydrant_flow": laxest.figures["hydrant_flow"], "duration": laxest.duration}
        )
        standard = replace(town.case.standard, areas={alone.name: alone})
        self._town = replace(town, case=replace(town.case, standard=standard))
        self._hydrant = Hydrant("", area_type=alone.name)
        self._points = points
        self._progress = scene.progress
        self._demands = fire_demands(scene.areas) if scene.review.changes_during_fire else []
        self.rows: dict[int, dict[str, Any]] = {}

    def solve(self, places: Iterable[int]) -> None:
        if new := sorted(set(places) - self.rows.keys()):
            tries = Hydrants([self._hydrant] * len(new), shapely.get_coordinates(self._points[new]), {})
            assessed = assess(replace(self._town, hydrants=tries), self._progress)
            table, flows = assessed.table, assessed.table["available_flow_lps"]
            demands = {
                index: [demand for demand in self._demands if demand[0] <= flow_lps + ROUNDING_LPS]
                for index, flow_lps in enumerate(flows)
            }
            surveys = [hour.survey for hour in assessed.hours]
            table["available_flow_lps"] = np.minimum(
                flows, flows_that_last(self._town, surveys, demands, self._progress)
            )
            self.rows.update(zip(new, records(table), strict=True))

    def may_give(self, place: int, flow_lps: float) -> bool:
        if (row := self.rows.get(place)) is None:
            return True
        is_sound = row["status"] in PASSING and not row["ground_doubt_m"]
        return is_sound and row["available_flow_lps"] >= flow_lps - ROUNDING_LPS


def _offers(scene: Scene, places_m: Shapes, needy_m: Shapes, areas: list[AreaType]) -> list[dict[int, float]]:
    """For each building the places near enough, and what a hydrant there would have to give."""
    ways = ways_between(scene.roads, places_m, needy_m)
    offers = [dict[int, float]() for _ in areas]
    for way in {way for area in areas for way in _ways_to_cover(scene, area)}:
        wanted = [way in _ways_to_cover(scene, area) for area in areas]
        pairs = ways.within(np.arange(len(places_m)), way[1])[:2]
        for place, building in zip(*(part.tolist() for part in pairs), strict=True):
            if wanted[building]:
                offers[building][place] = min(offers[building].get(place, math.inf), way[0])
    return offers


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
        shares = np.array([step / steps for steps in counts for step in range(steps + 1)])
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
