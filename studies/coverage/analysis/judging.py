"""The verdict on each building: how it is covered, or why it is not."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, partial

from ....hydraulics.group_flow import GroupFinder, GroupFlow
from ....hydraulics.limits import Limit, Outlet
from ....standards.reasons import Reason
from ....standards.standard import AreaType
from ....standards.verdict import Status
from ...common.analysis.snapping import snap_for_each_hour
from ...common.analysis.solving import solve_each
from ...review.analysis.groups import GROUP_EFFORT, MAX_NEIGHBOURS
from ...review.stored import ROUNDING_LPS
from .problem import CoverageProblem, HydrantDistance

#: Hydrants, nearest first, and the name of the area type that they draw for.
_Group = tuple[tuple[int, ...], str]


class Coverage(StrEnum):
    """How a building is supplied, worst first. Conventional is by hydrants in reach, alternative by tankers."""

    UNCOVERED = "uncovered"
    NOT_ASSESSED = "not_assessed"
    ALTERNATIVE = "alternative"
    CONVENTIONAL = "conventional"


@dataclass(frozen=True)
class BuildingVerdict:
    """A building's coverage, with its reason and the figures behind it."""

    status: Coverage
    reason: Reason | Limit
    #: The hydrants that cover it by drawing together, the distance to the first of them, and their flow.
    hydrants: tuple[int, ...] = ()
    distance_m: float = math.nan
    flow_lps: float = math.nan
    #: The hydrants within reach of which any one would cover it alone.
    substitutes: tuple[int, ...] = ()
    #: The hydrants that were solved together and their total in L/s, whether or not that is enough.
    group_total: tuple[tuple[int, ...], float] | None = None
    #: Where no single hydrant will do: the best one within reach, and the nearest one that gives enough.
    best_in_reach: HydrantDistance | None = None
    nearest_sufficient: HydrantDistance | None = None
    #: For a building that tankers cover, its verdict without them.
    without_tankers: "BuildingVerdict | None" = None

    def required_lps(self, area: AreaType) -> float:
        """Return the flow that the building needs by the system that it was judged for."""
        is_by_tanker = self.status is Coverage.ALTERNATIVE
        return area.alternative[0] if area.alternative and is_by_tanker else area.fire_flow_lps


def judge_buildings(problem: CoverageProblem) -> list[BuildingVerdict]:
    """Judge every building by the hydrants within its reach, and failing those by tankers."""
    judge = _BuildingJudge(problem)
    return [judge.verdict(building) for building in range(len(problem.areas))]


class _BuildingJudge:
    """The judge of one problem's buildings. It first solves every group of hydrants that some building needs."""

    def __init__(self, problem: CoverageProblem) -> None:
        self._problem, self._rows = problem, problem.review.rows
        self._nearest_giving = cache(self._find_nearest_giving)
        self._group_flows = self._solve_groups()

    def verdict(self, building: int) -> BuildingVerdict:
        """Judge one building."""
        if (area := self._problem.areas[building]) is None:
            is_invalid = self._problem.buildings.problems.get(building)
            reason = Reason.INVALID_INPUT if is_invalid else Reason.UNKNOWN_AREA_TYPE
            return BuildingVerdict(Coverage.NOT_ASSESSED, reason)
        verdict = self._by_hydrants(building, area)
        if verdict.status is Coverage.UNCOVERED and area.alternative:
            return self._by_tankers(building, *area.alternative, verdict)
        return verdict

    def _by_hydrants(self, building: int, area: AreaType) -> BuildingVerdict:
        """Judge a building by the conventional system: one hydrant within reach, or else several at once."""
        required_lps, review = area.fire_flow_lps, self._problem.review
        covered = partial(BuildingVerdict, Coverage.CONVENTIONAL, Reason.MEETS_REQUIREMENT)
        if sufficient := self._in_reach_giving(building, required_lps):
            nearest, distance_m = sufficient[0]
            flow_lps = self._problem.capacities_lps[nearest] - ROUNDING_LPS
            return covered((nearest,), distance_m, flow_lps, tuple(hydrant for hydrant, _ in sufficient))
        if (group := self._group_for(building, area)) is None:
            return self._uncovered(building, required_lps)
        if (solved := self._group_flows.get(group)) is None:
            return BuildingVerdict(Coverage.NOT_ASSESSED, Reason.NOT_CONVERGED)
        drawing = tuple(hydrant for hydrant, flow in zip(group[0], solved.flows_lps, strict=True) if flow > 0)
        flow_lps = solved.total_lps * review.measured_to_model_ratio(drawing)
        if flow_lps < required_lps <= solved.total_lps:
            return BuildingVerdict(Coverage.NOT_ASSESSED, Reason.FLOW_TEST)
        if flow_lps < required_lps:
            reason = Limit.DURATION if solved.limited_by is Limit.DURATION else Reason.TOTAL_FLOW
            return BuildingVerdict(Coverage.UNCOVERED, reason, group_total=(drawing, flow_lps))
        distance_m = dict(self._problem.in_reach[building])[drawing[0]]
        return covered(drawing, distance_m, flow_lps, group_total=(drawing, flow_lps))

    def _uncovered(self, building: int, required_lps: float) -> BuildingVerdict:
        """Find the reason why no hydrant covers a building that has no group to try."""
        in_reach, lasting_lps = self._problem.in_reach[building], self._problem.review.lasting_lps
        reason: Reason | Limit
        if assessed := [pair for pair in in_reach if self._rows[pair[0]]["status"] != Status.NOT_ASSESSED]:
            best = max(assessed, key=lambda pair: self._problem.capacities_lps[pair[0]])
            runs_out = lasting_lps is not None and lasting_lps[best[0]] < required_lps
            is_by_duration = runs_out or self._rows[best[0]]["limited_by"] == Limit.DURATION
            reason = Limit.DURATION if is_by_duration else Reason.TOO_LITTLE_FLOW
        elif in_reach:
            best, reason = in_reach[0], Reason.HYDRANT_NOT_ASSESSED
        else:
            best, reason = None, Reason.NO_HYDRANT_IN_REACH
        nearest = self._nearest_giving(required_lps)[building]
        sufficient = nearest if nearest[0] >= 0 else None
        return BuildingVerdict(Coverage.UNCOVERED, reason, best_in_reach=best, nearest_sufficient=sufficient)

    def _by_tankers(
        self, building: int, fill_lps: float, reach_m: float, uncovered: BuildingVerdict
    ) -> BuildingVerdict:
        """Judge an uncovered building by the alternative system: a hydrant near enough for tankers to fill at."""
        hydrant, distance_m = self._nearest_giving(fill_lps)[building]
        if distance_m > reach_m + 1e-6:
            return uncovered
        flow_lps = self._problem.capacities_lps[hydrant] - ROUNDING_LPS
        status, reason = Coverage.ALTERNATIVE, Reason.TANKER_SUPPLY
        return BuildingVerdict(status, reason, (hydrant,), distance_m, flow_lps, without_tankers=uncovered)

    def _find_nearest_giving(self, flow_lps: float) -> list[HydrantDistance]:
        """Find each building's nearest hydrant that gives a flow. Without one the index is negative."""
        hydrants, distances_m = self._problem.distances.nearest(self._problem.hydrants_giving(flow_lps))
        return list(zip(hydrants.tolist(), distances_m.tolist(), strict=True))

    def _in_reach_giving(self, building: int, flow_lps: float) -> list[HydrantDistance]:
        """List the hydrants within a building's reach that give a flow, nearest first."""
        capacities_lps = self._problem.capacities_lps
        return [pair for pair in self._problem.in_reach[building] if capacities_lps[pair[0]] >= flow_lps]

    def _group_for(self, building: int, area: AreaType) -> _Group | None:
        """Choose the hydrants that must be tried at once, if no single one gives a building's total."""
        if area.total_lps <= area.required_lps or self._in_reach_giving(building, area.total_lps):
            return None
        in_reach = self._in_reach_giving(building, area.required_lps)
        members = [hydrant for hydrant, _ in in_reach if not self._rows[hydrant]["ground_doubt_m"]]
        return (tuple(members[: 1 + MAX_NEIGHBOURS]), area.name) if len(members) > 1 else None

    def _solve_groups(self) -> dict[_Group, GroupFlow | None]:
        """Find each group's flow at its worst hour. A group that is unsolved at any hour has None."""
        problem, review = self._problem, self._problem.review
        wanted = (self._group_for(building, area) for building, area in enumerate(problem.areas) if area)
        if not (groups := sorted(set(filter(None, wanted)))) or (inputs := problem.open_model()) is None:
            return {}
        members = sorted({member for hydrants, _ in groups for member in hydrants})
        worst: dict[_Group, GroupFlow | None] = {}
        for snapped in snap_for_each_hour(inputs, review.hydrants(members, inputs)):
            sites = zip(members, snapped.sites, strict=True)
            outlets = {member: site.outlet for member, site in sites if site.outlet}
            solvable = [group for group in groups if set(group[0]) <= outlets.keys()]
            demands = [
                _group_demand([outlets[member] for member in hydrants], review.standard.areas[area_name])
                for hydrants, area_name in solvable
            ]
            task = partial(GroupFinder, snapped.network, snapped.state.snapshot, inputs.limits)
            answers = solve_each(inputs, task, demands, problem.progress, effort=GROUP_EFFORT)
            flows = dict(zip(solvable, answers, strict=True))
            for group in groups:
                so_far = (worst.get(group, flows.get(group)), flows.get(group))
                worst[group] = min(so_far, key=lambda flow: flow.total_lps if flow else -1)
        return worst


def _group_demand(outlets: list[Outlet], area: AreaType) -> tuple[tuple[Outlet, ...], float]:
    """Return outlets with an area type's flow and duration for each, and the total that they must give."""
    each = (replace(outlet, required_lps=area.required_lps, duration_s=area.duration_s) for outlet in outlets)
    return tuple(each), area.total_lps
