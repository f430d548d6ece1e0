"""The options of a calibration."""

from dataclasses import dataclass
from typing import Annotated

from ..common.option_groups import FlowTestOptions, HydrantOptions, ModelStudyOptions
from ..common.options import LayerSource


@dataclass(frozen=True, eq=False)
class CalibrationOptions(ModelStudyOptions):
    """What ``calibrate`` is given."""

    hydrants: HydrantOptions
    flow_tests: FlowTestOptions
    group_by: Annotated[str | None, lambda value, _: str(value) if value else None]
    pipes: LayerSource | None
