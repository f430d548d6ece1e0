"""The options of a coverage study."""

from dataclasses import dataclass

from ..common.argument_types import FilePath
from ..common.options import LayerSource, StudyOptions
from ..review.stored import ReviewSource


@dataclass(frozen=True, eq=False)
class CoverageOptions(StudyOptions):
    """What ``coverage`` is given."""

    review: ReviewSource
    buildings: LayerSource
    buildings_id_field: str | None
    buildings_area_field: str | None
    roads: LayerSource | None
    join_crossings: bool
    area_type: str | None
    reach_m: float | None
    network: FilePath | None
    workers: int | None
