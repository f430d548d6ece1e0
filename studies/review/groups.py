"""Where a fire needs more than one hydrant's share: what a hydrant and its neighbours give at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import shapely

from ...hydraulics.capacity import Capacity
from ...hydraulics.group import GroupFinder, GroupFlow
from ...hydraulics.limits import Outlet
from ...layers.crs import points_at
from ..town.town import Progress, Survey, Town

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


def neighbourhood_m(town: Town) -> float:
    return town.case.standard.limit("hydrant_spacing") or _USUAL_SPACING_M


def find_groups(
    town: Town, survey: Survey, capacities: dict[Outlet, Capacity], progress: Progress | None
) -> dict[int, Group]:
    """By the place of each site that holds its own share of a larger total."""
    sites = survey.sites
    working = {
        place: site.outlet
        for place, site in enumerate(sites)
        if site.outlet and not capacities[site.outlet].trouble
    }
    needy = [
        place
        for place, outlet in working.items()
        if (area := sites[place].area)
        and area.total_lps > area.required_lps
        and capacities[outlet].holds_required
    ]
    if not needy:
        return {}
    points = points_at(town.case.layout.ruler.xy(town.hydrants.xy))
    tree = shapely.STRtree(points)

    def members(place: int) -> list[int]:
        """The hydrant and its nearest neighbours, at most one from each junction."""
        near = [
            other
            for other in tree.query(points[place], "dwithin", neighbourhood_m(town)).tolist()
            if other in working
        ]
        near.sort(
            key=lambda other: (round(points[place].distance(points[other]), 2), sites[other].hydrant.id)
        )
        by_node = {working[place].node: place}
        for other in near:
            if not sites[other].ground_doubt_m:
                by_node.setdefault(working[other].node, other)
        return list(by_node.values())[: 1 + MOST_NEIGHBOURS]

    groups = [members(place) for place in needy]
    task = partial(GroupFinder, survey.network, survey.state.moment, town.limits)
    flows = town.solve_each(
        task,
        [tuple(working[member] for member in group) for group in groups],
        progress,
        effort=EFFORT,
        kept_as=GroupFlow,
    )
    return {
        group[0]: Group(
            tuple(sites[member].hydrant.id for member in group),
            flow,
            tuple(working[member] for member in group),
        )
        for group, flow in zip(groups, flows, strict=True)
    }
