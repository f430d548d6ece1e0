"""Snap hydrants to the mains, and solve the network that results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from ....hydraulics.epanet.project import Floats, Indices
from ....hydraulics.model import Model
from ....hydraulics.splitting import Tap, split_pipes
from ....hydraulics.state import other_hours, state_at
from ....layers.areas import assign_area_types
from ....layers.crs import points_at
from ....layers.hydrants import HydrantSet
from ....layers.placement import Placement, place_on_mains
from ..inputs import StudyInputs
from ..scenario import Scenario
from .sites import Site, SiteBuilder
from .steady_state import SolvedNetwork, solve_design_state


@dataclass(frozen=True, eq=False)
class SnappedNetwork(SolvedNetwork):
    """A solved network whose pipes are split at the hydrants. ``sites`` has one site for each hydrant.

    ``alternatives`` are the other sites that a hydrant may truly have, each with its hydrant's index: on
    another main that is about as near, or on higher ground. A pass must hold for them all.
    """

    sites: list[Site]
    alternatives: list[tuple[int, Site]]
    #: Each hydrant's position in the model's coordinates.
    xy: Floats

    @cached_property
    def all_sites(self) -> list[Site]:
        """The sites, and then their alternatives."""
        return [*self.sites, *(site for _, site in self.alternatives)]

    @cached_property
    def hydrant_of(self) -> list[int]:
        """The index of the hydrant that each of :attr:`all_sites` belongs to."""
        return [*range(len(self.sites)), *(index for index, _ in self.alternatives)]

    @cached_property
    def sites_of(self) -> list[list[int]]:
        """Each hydrant's indices in :attr:`all_sites`, with its own site first."""
        indices: list[list[int]] = [[] for _ in self.sites]
        for site_index, hydrant in enumerate(self.hydrant_of):
            indices[hydrant].append(site_index)
        return indices

    def sites_on_mains(self, hydrant: int) -> list[int]:
        """List a hydrant's indices in :attr:`all_sites`, one for each of its mains that can be solved.

        If none can, the list has its own site, which says why.
        """
        own = self.sites_of[hydrant]
        sites = ((index, self.all_sites[index]) for index in own)
        return [index for index, site in sites if site.outlet and not site.is_on_highest_ground] or own[:1]

    def with_only_sites(self, site_indices: Sequence[int]) -> Self:
        """Keep only these of :attr:`all_sites`, each as a hydrant of its own that notes its alternatives."""

        def as_own_hydrant(index: int) -> Site:
            site = self.all_sites[index]
            others = (
                self.all_sites[other] for other in self.sites_of[self.hydrant_of[index]] if other != index
            )
            mains = [other for other in others if not other.is_on_highest_ground]
            return replace(
                site,
                other_mains=tuple(other.main or "" for other in mains),
                has_unsolvable_main=any(other.outlet is None for other in mains),
                ground_doubt_m=0.0,
                untried_ground_doubt_m=site.ground_doubt_m,
            )

        xy = self.xy[[self.hydrant_of[index] for index in site_indices]]
        return replace(self, sites=list(map(as_own_hydrant, site_indices)), alternatives=[], xy=xy)


def snap_hydrants(inputs: StudyInputs, hydrants: HydrantSet, *, hourly: bool = False) -> SnappedNetwork:
    """Snap hydrants to the mains, and find the design state. With ``hourly`` it keeps the other hours too."""
    return next(_snap(inputs, hydrants, hourly))


def snap_for_each_hour(inputs: StudyInputs, hydrants: HydrantSet) -> list[SnappedNetwork]:
    """Snap hydrants to the mains, and solve each time that is to be judged, the design time first."""
    return list(_snap(inputs, hydrants, inputs.scenario.every_hour))


def nearest_hydrants(inputs: StudyInputs, xy: Floats) -> tuple[Indices, Floats]:
    """Sort the hydrants that have a position by their distance from a point. Returns indices and metres."""
    projection = inputs.scenario.layout.projection
    distances = np.hypot(*(projection.xy(inputs.hydrants.xy) - projection.xy(xy[None])).T)
    order = np.argsort(distances, kind="stable")[: int(np.isfinite(distances).sum())]
    return order, distances[order]


def _snap(inputs: StudyInputs, hydrants: HydrantSet, hourly: bool) -> Iterator[SnappedNetwork]:
    scenario, items, count = inputs.scenario, hydrants.items, len(hydrants.items)
    nearest = place_on_mains(items, hydrants.xy, scenario.layout, inputs.options.snap_tolerance_m)
    own_types = [hydrant.area_type for hydrant in items]
    points = points_at(hydrants.xy)
    area_types = assign_area_types(own_types, points, inputs.areas, inputs.default_area, scenario.standard)
    placements = list(enumerate(nearest))
    placements += [
        (index, replace(other, caveats=placement.caveats))
        for index, placement in enumerate(nearest)
        for other in placement.alternatives
        if not items[index].problem
    ]
    tapped, nodes = _tap_mains(scenario, [placement for _, placement in placements])
    first = solve_design_state(scenario, tapped, hourly=hourly).state
    others = (
        tapped.run(scenario.workers, state_at, tapped.network, hour, first.min_demand)
        for hour in other_hours(tapped.network, first)
    )
    for state in chain([first], others):
        builder = SiteBuilder(scenario.model.network, tapped.network, state, inputs.options.default_lateral)
        sites = [
            (index, builder.site(items[index], placement, node, *area_types[index]))
            for (index, placement), node in zip(placements, nodes, strict=True)
        ]
        sites += [(index, raised) for index, site in sites if (raised := site.on_highest_ground())]
        yield SnappedNetwork(
            scenario, tapped, state, [site for _, site in sites[:count]], sites[count:], hydrants.xy
        )


def _tap_mains(scenario: Scenario, placements: list[Placement]) -> tuple[Model, list[int | None]]:
    """Insert a junction at each placement. Returns the new model, and each placement's node in it."""
    network = scenario.model.network
    points = [placement.at for placement in placements if placement.at is not None]
    text, tap_tokens = split_pipes(scenario.model.text, network, (at for at in points if isinstance(at, Tap)))
    tapped = scenario.model.with_text(text, scenario.workers)
    tokens = (tap_tokens[at] if isinstance(at, Tap) else network.node_tokens[at] for at in points)
    nodes = dict(zip(points, tapped.network.indices_of(tokens).tolist(), strict=True))
    return tapped, [None if placement.at is None else nodes[placement.at] for placement in placements]
