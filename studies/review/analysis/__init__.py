"""Rate each hydrant against the standard, one draw at a time."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from ....hydraulics.capacity import Capacity, CapacityFinder, FailureReason
from ....hydraulics.limits import Outlet
from ...common.analysis.sites import Site
from ...common.analysis.snapping import SnappedNetwork, snap_for_each_hour
from ...common.analysis.solving import progress_of_part, solve_each
from ...common.analysis.worst_case import Row, WorstCase, find_worst_cases
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs
from .groups import FireGroup, find_groups
from .rating import HydrantRating, rate_site

#: From so many nodes and hydrants on, skeletonizing a network saves more time than it takes.
_SKELETON_NODES, _SKELETON_OUTLETS = 5000, 30


@dataclass(frozen=True, eq=False)
class HourAssessment:
    """The solves and ratings at one time. ``ratings`` and ``groups`` are indexed like ``snapped.all_sites``."""

    snapped: SnappedNetwork
    ratings: list[HydrantRating]
    groups: dict[int, FireGroup]
    capacities: dict[Outlet, Capacity]


@dataclass(frozen=True, eq=False)
class Assessment:
    """Every hydrant's worst case, and the hours behind it. The first of those is the design time."""

    hours: list[HourAssessment]
    cases: list[WorstCase[HydrantRating]]

    @property
    def snapped(self) -> SnappedNetwork:
        """The network at the design time."""
        return self.hours[0].snapped

    @property
    def rows(self) -> list[Row]:
        """Each hydrant's numbers and codes. A column without a value is left out of its row."""
        return [case.row for case in self.cases]

    @property
    def solves(self) -> int:
        """How many times EPANET was called for single hydrants."""
        return sum(capacity.solves for hour in self.hours for capacity in hour.capacities.values())

    @property
    def drawing_together(self) -> dict[int, set[str]]:
        """For each hydrant with a group, the ids of the group's members that draw at any hour."""
        ids = defaultdict(set)
        for hour in self.hours:
            for site_index, group in hour.groups.items():
                ids[hour.snapped.hydrant_of[site_index]].update(group.drawing_ids)
        return ids


def assess(inputs: StudyInputs, progress: Progress | None) -> Assessment:
    """Find each hydrant's capacity at each time that is to be judged, and keep its worst case."""
    networks = snap_for_each_hour(inputs, inputs.hydrants)
    hours = [
        _assess_hour(inputs, snapped, progress_of_part(progress, part, len(networks)))
        for part, snapped in enumerate(networks)
    ]
    cases = find_worst_cases(networks, [hour.ratings for hour in hours], "available_flow_lps")
    return Assessment(hours, cases)


def find_capacities(
    inputs: StudyInputs, snapped: SnappedNetwork, sites: Iterable[Site], progress: Progress | None
) -> dict[Outlet, Capacity]:
    """Find the capacity of each of these sites that has an outlet, one at a time."""
    outlets = list(dict.fromkeys(site.outlet for site in sites if site.outlet))
    is_large = len(snapped.network.node_ids) >= _SKELETON_NODES and len(outlets) >= _SKELETON_OUTLETS
    kept_nodes = sorted({outlet.node for outlet in outlets}) if is_large else []
    problem = snapped.network, snapped.state.snapshot, inputs.limits
    task = partial(CapacityFinder, *problem, skeleton_nodes=kept_nodes)
    answers = solve_each(inputs, task, outlets, progress, journal_as=Capacity)
    return {
        outlet: answer or Capacity(FailureReason.CRASHED)
        for outlet, answer in zip(outlets, answers, strict=True)
    }


def _assess_hour(inputs: StudyInputs, snapped: SnappedNetwork, progress: Progress | None) -> HourAssessment:
    capacities = find_capacities(inputs, snapped, snapped.all_sites, progress)
    groups = find_groups(inputs, snapped, capacities, progress)
    ratings = [
        rate_site(snapped, site, capacities[site.outlet] if site.outlet else None, groups.get(index))
        for index, site in enumerate(snapped.all_sites)
    ]
    return HourAssessment(snapped, ratings, groups, capacities)
