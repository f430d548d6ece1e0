"""The buildings, with what each needs and how far it is to the hydrants."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...hydraulics.epanet.project import Indices
from ...layers.areas import AreaSource
from ...layers.crs import Shapes
from ...layers.surroundings.distances import DistanceModel, Roads, ways_between
from ...layers.surroundings.reading import Buildings
from ...standards.standard import AreaType
from ..common.argument_types import Progress
from ..common.inputs import StudyInputs
from ..review.stored import ROUNDING_LPS, StoredReview


@dataclass(frozen=True, eq=False)
class Scene:
    """``areas`` is None for a building that cannot be judged. ``open_town`` gives None without the model."""

    review: StoredReview
    buildings: Buildings
    areas: list[AreaType | None]
    area_sources: list[AreaSource]
    roads: Roads | None
    reach_m: float
    open_town: Callable[[], StudyInputs | None]
    progress: Progress | None

    @cached_property
    def shapes_m(self) -> Shapes:
        return self.review.frame.projection.shapes(self.buildings.shapes)

    @cached_property
    def ways(self) -> DistanceModel:
        return ways_between(self.roads, self.review.in_metres("hydrants"), self.shapes_m)

    @cached_property
    def in_reach(self) -> list[list[tuple[int, float]]]:
        """For each building the hydrants within reach, whatever they give, nearest first."""
        found: list[list[tuple[int, float]]] = [[] for _ in self.areas]
        hydrants, buildings, distances = self.ways.within(np.arange(len(self.review.rows)), self.reach_m)
        order = np.lexsort((hydrants, distances))
        for hydrant, building, distance in zip(
            *(part[order].tolist() for part in (hydrants, buildings, distances)), strict=True
        ):
            found[building].append((hydrant, distance))
        return found

    def giving(self, flow_lps: float) -> Indices:
        """The hydrants that give at least this."""
        return np.flatnonzero(self.review.usable_lps >= flow_lps - ROUNDING_LPS)
