"""The options of a study of outages."""

from dataclasses import dataclass

from ..common.option_groups import HydrantOptions, ModelStudyOptions
from ..common.options import LayerSource


@dataclass(frozen=True, eq=False)
class OutageOptions(ModelStudyOptions):
    """What ``outage`` is given."""

    hydrants: HydrantOptions
    valves: LayerSource | None
    every_pipe: bool
