"""The options of an evaluation of capacity tests."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple

from ...catalogue import Parameter
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import not_none
from ...standards.loading import load_standard
from ..common.argument_types import Quantity
from ..common.option_groups import FlowTestOptions, LoadedStandard
from ..common.options import StudyOptions
from .analysis import DesignPoint


class EnteredQuantity(NamedTuple):
    """A quantity, with the larger value that the user may have meant by it and the unit that it was given in."""

    value: float
    larger_meaning: float | None
    unit: str | None


def _parse_ambiguous(value: Quantity, parameter: Parameter) -> EnteredQuantity:
    dimension = not_none(parameter.dimension, "the design point's dimension")
    larger = dimension.larger_meaning(value, bar_up_to=parameter.bar_up_to)
    return EnteredQuantity(parameter.parse_number(value), larger, dimension.split(str(value))[1])


@dataclass(frozen=True, eq=False)
class FlowTestStudyOptions(StudyOptions):
    """What ``flowtest`` is given."""

    standard: LoadedStandard
    at_flow: Annotated[EnteredQuantity | None, _parse_ambiguous]
    at_pressure: Annotated[EnteredQuantity | None, _parse_ambiguous]
    exponent: float | None
    bore_mm: float | None
    encoding: str | None
    flow_tests: FlowTestOptions

    @cached_property
    def design_point(self) -> DesignPoint:
        """What every test is judged against."""
        # A profile for hydrants alone has no overload point.
        criteria = self.standard.connection or load_standard(DEFAULT_STANDARD).connection
        flow_lps, other_flow_lps, _ = self.at_flow or (None, None, None)
        pressure_m, other_pressure_m, _ = self.at_pressure or (None, None, None)
        return DesignPoint(
            flow_lps=flow_lps,
            pressure_m=pressure_m,
            exponent=self.exponent,
            bore_mm=self.bore_mm,
            overload_share=criteria["overload_share"].value,
            overload_pressure_m=criteria["overload_pressure"].value,
            other_flow_lps=other_flow_lps,
            other_pressure_m=other_pressure_m,
        )
