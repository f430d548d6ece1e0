"""The options of a review."""

from dataclasses import dataclass

from ..common.option_groups import FlowTestOptions, HydrantOptions, ModelStudyOptions


@dataclass(frozen=True, eq=False)
class ReviewOptions(ModelStudyOptions):
    """What ``review`` is given."""

    hydrants: HydrantOptions
    flow_tests: FlowTestOptions
