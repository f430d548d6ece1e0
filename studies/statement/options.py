"""The options of a capacity statement."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from ...catalogue import Parameter
from ...units import parse_time
from ..common.argument_types import Quantity
from ..common.option_groups import FlowTestOptions, HydrantOptions, ModelOptions, ModelStudyOptions
from ..common.options import AS_ENTERED, LayerSource


def _parse_only_at(value: float | str, parameter: Parameter) -> int | str:
    time_s = parse_time(value, parameter.in_errors)
    return "peak" if time_s is None else time_s


@dataclass(frozen=True, eq=False)
class StatementOptions(ModelStudyOptions):
    """What ``statement`` is given. The need is kept as it was entered, for the applicant's own units."""

    hydrants: HydrantOptions
    flow_tests: FlowTestOptions
    address: str | None
    property: str | None
    node: str | None
    xy: tuple[float, float] | None
    xy_crs: Any
    flow: Annotated[Quantity | None, AS_ENTERED]
    pressure: Annotated[Quantity | None, AS_ENTERED]
    ground_level_m: float | None
    requests: LayerSource | None
    draw_duration_min: float
    only_at: Annotated[int | Literal["peak"] | None, _parse_only_at]
    roads: LayerSource | None

    def model_at_its_times(self) -> ModelOptions:
        """Return the model's options for every hour, or for the one time that the user chose."""
        return replace(self.model, time="worst" if self.only_at is None else self.only_at)
