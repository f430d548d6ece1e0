"""The options of a comparison of two reviews."""

from dataclasses import dataclass

from ..common.options import StudyOptions
from ..review.stored import ReviewSource


@dataclass(frozen=True, eq=False)
class CompareOptions(StudyOptions):
    """What ``compare`` is given."""

    before: ReviewSource
    after: ReviewSource
