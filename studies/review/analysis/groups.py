"""What a hydrant and its neighbours give at once, where a fire needs more than one hydrant's share."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import shapely

from ....hydraulics.capacity import Capacity
from ....hydraulics.group_flow import GroupFinder, GroupFlow
from ....hydraulics.limits import Outlet
from ....layers.crs import points_at
from ....standards.standard import Standard
from ...common.analysis.snapping import SnappedNetwork
from ...common.analysis.solving import solve_each
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs

MAX_NEIGHBOURS = 3
#: How many single hydrants take as long to solve as one group.
GROUP_EFFORT = 10
#: The distance between hydrants where the standard gives none.
_USUAL_SPACING_M = 150.0


@dataclass(frozen=True)
class FireGroup:
    """A hydrant and the neighbours that draw with it. Its own id comes first, and ``flow`` is None if unsolved."""

    ids: tuple[str, ...]
    flow: GroupFlow | None
    outlets: tuple[Outlet, ...]

    @property
    def drawing_ids(self) -> list[str]:
        """The ids of the members that give any water."""
        flows = self.flow.flows_lps if self.flow else ()
        return [name for name, flow in zip(self.ids, flows, strict=False) if flow > 0]


def neighbourhood_m(standard: Standard) -> float:
    """Return the distance within which another hydrant counts as a neighbour."""
    return standard.limit("hydrant_spacing") or _USUAL_SPACING_M


def neighbour_finder(inputs: StudyInputs, snapped: SnappedNetwork) -> Callable[[int], list[int]]:
    """Make the function that lists a hydrant's neighbours in the register by their indices, nearest first."""
    points = points_at(inputs.scenario.layout.projection.xy(snapped.xy))
    tree = shapely.STRtree(points[: len(inputs.hydrants.items)])

    def neighbours_of(hydrant: int) -> list[int]:
        own = points[hydrant]
        near = tree.query(own, "dwithin", neighbourhood_m(inputs.scenario.standard)).tolist()
        near.sort(key=lambda other: (round(own.distance(points[other]), 2), snapped.sites[other].hydrant.id))
        return [other for other in near if other != hydrant]

    return neighbours_of


def find_groups(
    inputs: StudyInputs,
    snapped: SnappedNetwork,
    capacities: dict[Outlet, Capacity],
    progress: Progress | None,
    only: Collection[int] | None = None,
) -> dict[int, FireGroup]:
    """Solve a group for each site that gives its own share of a larger total, and return them by its index.

    With ``only``, it is done for those sites alone, and ``capacities`` need hold only them and their neighbours.
    """
    sites, hydrant_of = snapped.all_sites, snapped.hydrant_of
    working = {
        index: site.outlet
        for index, site in enumerate(sites)
        if site.outlet and site.outlet in capacities and not capacities[site.outlet].failure
    }
    totals_lps = {
        index: area.total_lps
        for index, outlet in working.items()
        if (only is None or index in only)
        and (area := sites[index].area)
        and area.needs_several_hydrants
        and capacities[outlet].holds_required
    }
    if not totals_lps:
        return {}
    neighbours_of = neighbour_finder(inputs, snapped)

    def strength(index: int) -> tuple[float, float]:
        return capacities[working[index]].available_flow_lps, -working[index].ground_m

    def weakest_site(hydrant: int) -> int | None:
        """Find a neighbour's weakest site, since it helps only as far as all its possible sites would."""
        indices = snapped.sites_of[hydrant]
        if not working.keys() >= set(indices):
            return None
        return min(indices, key=strength)

    def members(index: int) -> list[int]:
        """List a site and the nearest neighbours that can give its share, at most one from each junction."""
        by_node, share_lps = {working[index].node: index}, working[index].required_lps
        for other in map(weakest_site, neighbours_of(hydrant_of[index])):
            if other is not None and capacities[working[other]].available_flow_lps >= share_lps:
                by_node.setdefault(working[other].node, other)
        return list(by_node.values())[: 1 + MAX_NEIGHBOURS]

    groups = [members(index) for index in totals_lps]
    outlets = [
        tuple(replace(working[member], required_lps=working[group[0]].required_lps) for member in group)
        for group in groups
    ]
    task = partial(GroupFinder, snapped.network, snapped.state.snapshot, inputs.limits)
    demands = list(zip(outlets, totals_lps.values(), strict=True))
    flows = solve_each(inputs, task, demands, progress, effort=GROUP_EFFORT, journal_as=GroupFlow)
    return {
        group[0]: FireGroup(tuple(sites[member].hydrant.id for member in group), flow, together)
        for group, flow, together in zip(groups, flows, outlets, strict=True)
    }
