"""The fewest new hydrants that would cover the uncovered buildings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ....layers.crs import Shapes
from ....layers.hydrants import Hydrant, HydrantSet
from ....layers.surroundings.distances import make_distance_model
from ....layers.writing import records
from ....standards.standard import AreaType
from ....standards.verdict import PASSING
from ...common.inputs import StudyInputs
from ...review.analysis import assess
from ...review.analysis.duration import flows_that_last
from ...review.stored import ROUNDING_LPS
from .duration import fire_demands
from .judging import BuildingVerdict, Coverage
from .problem import CoverageProblem
from .set_cover import min_hitting_set

#: From this round of choosing on, all the remaining candidates are solved and not only the chosen ones.
_OPTIMISTIC_ROUNDS = 4
#: How many candidates lie along a main within the reach of a hose, and within that of a tanker.
_PER_HOSE_REACH, _PER_TANKER_REACH = 3, 8


@dataclass(frozen=True, eq=False)
class HydrantProposals:
    """The proposed hydrants, each with a row of figures and a point."""

    rows: list[dict[str, Any]]
    points: Shapes
    #: The id of the new hydrant of each building that gets one, by the building's index.
    new_hydrant_of: dict[int, str]
    #: How many places they were chosen among. It is None if the model is missing.
    candidates: int | None
    is_proven_fewest: bool = True


def propose_hydrants(problem: CoverageProblem, verdicts: list[BuildingVerdict]) -> HydrantProposals:
    """Solve candidate places on the mains near the uncovered buildings, and choose the fewest that cover them."""
    uncovered = {
        building: area
        for building, (verdict, area) in enumerate(zip(verdicts, problem.areas, strict=True))
        if area and verdict.status is Coverage.UNCOVERED
    }
    nothing = HydrantProposals([], np.array([], dtype=object), {}, 0)
    buildings, areas = list(uncovered), list(uncovered.values())
    if not uncovered or not len(points_m := _candidate_points(problem, problem.shapes_m[buildings], areas)):
        return nothing
    if (inputs := problem.open_model()) is None:
        return replace(nothing, candidates=None)

    points = problem.review.extent.projection.to_model(points_m)
    solver = _CandidateSolver(problem, inputs, min(areas, key=lambda area: area.strictness), points)
    needs = _required_flows(problem, points_m, problem.shapes_m[buildings], areas)
    # A candidate is taken to be good until it has been chosen and solved, which spares most of the solves.
    for attempt in count(1):
        choices = [{index for index, flow in need.items() if solver.may_give(index, flow)} for need in needs]
        chosen, is_proven_fewest = min_hitting_set(choices)
        if chosen <= solver.rows.keys():
            break
        solver.solve(chosen)
        solver.solve(
            candidate
            for need, choice in zip(needs, choices, strict=True)
            if attempt >= _OPTIMISTIC_ROUNDS
            or not any(solver.may_give(index, need[index]) for index in choice & chosen)
            for candidate in choice
        )
    served: dict[int, list[int]] = {candidate: [] for candidate in sorted(chosen)}
    for building, choice in zip(buildings, choices, strict=True):
        for candidate in choice & chosen:
            served[candidate].append(building)
    order = sorted(served, key=lambda candidate: -len(served[candidate]))
    rows, new_hydrant_of = [], dict[int, str]()
    for rank, candidate in enumerate(order, start=1):
        name = f"N{rank}"
        new_hydrant_of |= {building: name for building in served[candidate] if building not in new_hydrant_of}
        rows.append(solver.rows[candidate] | {"new_hydrant_id": name, "buildings": len(served[candidate])})
    return HydrantProposals(rows, points[order], new_hydrant_of, len(points), is_proven_fewest)


class _CandidateSolver:
    """The review of candidate places, on demand. ``rows`` holds those that have been solved, by their indices.

    They are reviewed as hydrants of the laxest area type, since the search for the available flow passes every
    larger requirement on its way up.
    """

    def __init__(
        self, problem: CoverageProblem, inputs: StudyInputs, laxest: AreaType, points: Shapes
    ) -> None:
        thresholds = {"hydrant_flow": laxest.thresholds["hydrant_flow"], "duration": laxest.duration}
        areas = {laxest.name: replace(laxest, thresholds=thresholds)}
        standard = replace(inputs.scenario.standard, areas=areas)
        self._inputs = replace(inputs, scenario=replace(inputs.scenario, standard=standard))
        self._hydrant = Hydrant("", area_type=laxest.name)
        self._points, self._progress = points, problem.progress
        self._demands = fire_demands(problem.areas) if problem.review.changes_during_fire else []
        self.rows: dict[int, dict[str, Any]] = {}

    def solve(self, candidates: Iterable[int]) -> None:
        """Review those of the candidates that are not yet solved, and hold each to the flow that lasts."""
        if new := sorted(set(candidates) - self.rows.keys()):
            hydrants = HydrantSet([self._hydrant] * len(new), shapely.get_coordinates(self._points[new]), {})
            assessment = assess(replace(self._inputs, hydrants=hydrants), self._progress)
            columns = ["node_id", "status", "available_flow_lps", "ground_doubt_m"]
            table = pd.DataFrame(assessment.rows, columns=columns)
            flows_lps = table["available_flow_lps"].astype(float)
            demands = {
                index: [demand for demand in self._demands if demand[0] <= flow_lps + ROUNDING_LPS]
                for index, flow_lps in enumerate(flows_lps)
            }
            hours = [hour.snapped for hour in assessment.hours]
            lasting_lps = flows_that_last(self._inputs, hours, demands, self._progress)
            table["available_flow_lps"] = np.minimum(flows_lps, lasting_lps)
            self.rows.update(zip(new, records(table), strict=True))

    def may_give(self, candidate: int, flow_lps: float) -> bool:
        """Tell whether a candidate gives a flow, or has not been solved yet."""
        if (row := self.rows.get(candidate)) is None:
            return True
        is_sound = row["status"] in PASSING and not row["ground_doubt_m"]
        return is_sound and row["available_flow_lps"] >= flow_lps - ROUNDING_LPS


def _required_flows(
    problem: CoverageProblem, points_m: Shapes, buildings_m: Shapes, areas: list[AreaType]
) -> list[dict[int, float]]:
    """Find for each building the candidates that are near enough, each with the flow that it would have to give."""
    distances = make_distance_model(problem.roads, points_m, buildings_m)
    needs = [dict[int, float]() for _ in areas]
    for flow_lps, reach_m in {rule for area in areas for rule in _coverage_rules(problem, area)}:
        applies = [(flow_lps, reach_m) in _coverage_rules(problem, area) for area in areas]
        pairs = distances.within(np.arange(len(points_m)), reach_m)[:2]
        for candidate, building in zip(*(column.tolist() for column in pairs), strict=True):
            if applies[building]:
                needs[building][candidate] = min(needs[building].get(candidate, math.inf), flow_lps)
    return needs


def _coverage_rules(problem: CoverageProblem, area: AreaType) -> list[tuple[float, float]]:
    """List the ways in which one hydrant can cover a building of an area type, each as a flow and a reach."""
    return [(area.fire_flow_lps, problem.reach_m), *filter(None, [area.alternative])]


def _candidate_points(problem: CoverageProblem, buildings_m: Shapes, areas: list[AreaType]) -> Shapes:
    """Lay out the places on the open mains at which a new hydrant is tried.

    They are the junctions, points a third of the reach apart, the point nearest to each remote building, and a
    few at which tankers could fill.
    """
    mains = problem.review.in_metres("pipes")[problem.review.layers["pipes"]["is_open"].to_numpy(bool)]
    mains = mains[shapely.length(mains) > 0]
    tree = shapely.STRtree(mains)

    def along_mains(targets: Shapes, reach_m: float, per_reach: int) -> Shapes:
        near = mains[np.unique(tree.query(targets, "dwithin", reach_m)[1])]
        counts = [math.ceil(line.length * per_reach / max(reach_m, 1.0)) for line in near]
        shares = np.array([step / steps for steps in counts for step in range(steps + 1)])
        lines = np.repeat(near, np.array(counts, int) + 1)
        points = shapely.line_interpolate_point(lines, shares, normalized=True)
        return points[shapely.STRtree(targets).query_nearest(points, reach_m + 1e-9, all_matches=False)[0]]

    (buildings, nearest), distances = tree.query_nearest(buildings_m, return_distance=True, all_matches=False)
    closest = shapely.get_point(shapely.shortest_line(mains[nearest], buildings_m[buildings]), 0)
    longest = [max(reach_m for _, reach_m in _coverage_rules(problem, areas[index])) for index in buildings]
    reaches = np.where(distances <= problem.reach_m, problem.reach_m, longest)
    is_remote = (distances > reaches / 2) & (distances <= reaches)
    points = [along_mains(buildings_m, problem.reach_m, _PER_HOSE_REACH), closest[is_remote]]
    for reach_m in {area.alternative[1] for area in areas if area.alternative}:
        by_tanker = buildings_m[[bool(area.alternative) for area in areas]]
        coarse = along_mains(by_tanker, reach_m, _PER_TANKER_REACH)
        cells = np.round(shapely.get_coordinates(coarse) * 2 * _PER_TANKER_REACH / max(reach_m, 1.0))
        points.append(coarse[np.unique(cells, axis=0, return_index=True)[1]])
    return shapely.points(np.unique(shapely.get_coordinates(np.concatenate(points)).round(2), axis=0))
