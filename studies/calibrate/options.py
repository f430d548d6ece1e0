"""The options of a calibration."""

from dataclasses import dataclass

from ..common.option_groups import FlowTestOptions, HydrantOptions, ModelStudyOptions
from ..common.options import LayerSource


@dataclass(frozen=True, eq=False)
class CalibrationOptions(ModelStudyOptions):
    """What ``calibrate`` is given."""

    hydrants: HydrantOptions
    flow_tests: FlowTestOptions
    group_by: str | None
    pipes: LayerSource | None
