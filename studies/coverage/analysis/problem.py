"""The buildings to cover, with what each needs and how far it is from the hydrants."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....files import InputOrigin
from ....hydraulics.epanet.project import Indices
from ....layers.areas import AreaSource
from ....layers.crs import Shapes
from ....layers.surroundings.distances import DistanceModel, RoadNetwork, make_distance_model
from ....layers.surroundings.reading import Buildings
from ....standards.standard import AreaType
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs
from ...review.stored import ROUNDING_LPS, StoredReview

#: A hydrant's index in the review, and its distance in metres from a building.
HydrantDistance = tuple[int, float]


@dataclass(frozen=True, eq=False)
class CoverageProblem:
    """The buildings, the reviewed hydrants and the roads between them."""

    review: StoredReview
    buildings: Buildings
    #: Each building's area type, which is None for one that cannot be judged.
    areas: list[AreaType | None]
    area_sources: list[AreaSource]
    roads: RoadNetwork | None
    reach_m: float
    #: Opens the reviewed model, once. It returns None if the model is missing.
    open_model: Callable[[], StudyInputs | None]
    progress: Progress | None
    #: The files that were read and their readers' warnings, which pass through to the record.
    origins: dict[str, InputOrigin | None]
    warnings: list[str]

    @cached_property
    def shapes_m(self) -> Shapes:
        """The buildings' outlines or points, in metres."""
        return self.review.extent.projection.shapes(self.buildings.shapes)

    @cached_property
    def distances(self) -> DistanceModel:
        """The distances from hydrants to buildings, along the roads if there are any."""
        return make_distance_model(self.roads, self.review.in_metres("hydrants"), self.shapes_m)

    @cached_property
    def in_reach(self) -> list[list[HydrantDistance]]:
        """For each building the hydrants within reach, whatever they give, nearest first."""
        in_reach: list[list[HydrantDistance]] = [[] for _ in self.areas]
        hydrants, buildings, distances = self.distances.within(np.arange(len(self.review.rows)), self.reach_m)
        order = np.lexsort((hydrants, distances))
        columns = (column[order].tolist() for column in (hydrants, buildings, distances))
        for hydrant, building, distance_m in zip(*columns, strict=True):
            in_reach[building].append((hydrant, distance_m))
        return in_reach

    @cached_property
    def capacities_lps(self) -> list[float]:
        """Each hydrant's usable flow, plus what the review's rounding may have taken from it."""
        return (self.review.usable_lps + ROUNDING_LPS).tolist()

    def hydrants_giving(self, flow_lps: float) -> Indices:
        """Find the hydrants that give at least this flow."""
        return np.flatnonzero(self.review.usable_lps >= flow_lps - ROUNDING_LPS)
