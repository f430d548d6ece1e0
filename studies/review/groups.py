"""Where a fire needs more than one hydrant's share: what a hydrant and its neighbours give at once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import shapely

from ...hydraulics.capacity import Capacity
from ...hydraulics.group import GroupFinder, GroupFlow
from ...hydraulics.limits import Outlet
from ...layers.crs import points_at
from ..town.survey import SnappedNetwork
from ..town.town import Progress, StudyInputs

MOST_NEIGHBOURS = 3
_USUAL_SPACING_M = 150.0
EFFORT = 10


@dataclass(frozen=True)
class Group:
    """``ids`` begin with the hydrant's own. ``flow`` is None if the solves failed."""

    ids: tuple[str, ...]
    flow: GroupFlow | None
    outlets: tuple[Outlet, ...]

    @property
    def drawing(self) -> list[str]:
        """The ids of those that give any water."""
        flows = self.flow.flows_lps if self.flow else ()
        return [name for name, flow in zip(self.ids, flows, strict=False) if flow > 0]


def neighbourhood_m(town: StudyInputs) -> float:
    return town.case.standard.limit("hydrant_spacing") or _USUAL_SPACING_M


def find_groups(
    town: StudyInputs, survey: SnappedNetwork, capacities: dict[Outlet, Capacity], progress: Progress | None
) -> dict[int, Group]:
    """By the index of each reading that holds its own share of a larger total."""
    sites, hydrant_of = survey.readings, survey.hydrant_of
    working = {
        place: site.outlet
        for place, site in enumerate(sites)
        if site.outlet and not capacities[site.outlet].failure
    }
    needy = {
        place: area.total_lps
        for place, outlet in working.items()
        if (area := sites[place].area)
        and area.total_lps > area.required_lps
        and capacities[outlet].holds_required
    }
    if not needy:
        return {}
    points = points_at(town.case.layout.projection.xy(town.hydrants.xy))
    tree = shapely.STRtree(points)

    def weakest_reading(hydrant: int) -> int | None:
        """A neighbour helps only as far as every reading of it would."""
        readings = survey.readings_of[hydrant]
        if not working.keys() >= set(readings):
            return None
        return min(
            readings, key=lambda one: (capacities[working[one]].available_flow_lps, -working[one].ground_m)
        )

    def members(reading: int) -> list[int]:
        """The hydrant and the nearest neighbours that can give its share, at most one from each junction."""
        own, share_lps = points[hydrant_of[reading]], working[reading].required_lps
        near = tree.query(own, "dwithin", neighbourhood_m(town)).tolist()
        near.sort(key=lambda other: (round(own.distance(points[other]), 2), sites[other].hydrant.id))
        by_node = {working[reading].node: reading}
        for other in (weakest_reading(other) for other in near if other != hydrant_of[reading]):
            if other is not None and capacities[working[other]].available_flow_lps >= share_lps:
                by_node.setdefault(working[other].node, other)
        return list(by_node.values())[: 1 + MOST_NEIGHBOURS]

    groups = [members(reading) for reading in needy]
    outlets = [
        tuple(replace(working[member], required_lps=working[group[0]].required_lps) for member in group)
        for group in groups
    ]
    flows = town.solve_each(
        partial(GroupFinder, survey.network, survey.state.moment, town.limits),
        list(zip(outlets, needy.values(), strict=True)),
        progress,
        effort=EFFORT,
        kept_as=GroupFlow,
    )
    return {
        group[0]: Group(tuple(sites[member].hydrant.id for member in group), flow, together)
        for group, flow, together in zip(groups, flows, outlets, strict=True)
    }
