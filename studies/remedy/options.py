"""The options of a remedy."""

from dataclasses import dataclass
from typing import Annotated

from ..common.option_groups import HydrantOptions, ModelStudyOptions
from ..common.options import LayerSource


@dataclass(frozen=True, eq=False)
class RemedyOptions(ModelStudyOptions):
    """What ``remedy`` is given. The budget may have spaces between its thousands."""

    hydrants: HydrantOptions
    budget: Annotated[float | None, lambda value, budget: budget.parse_number("".join(str(value).split()))]
    prices: LayerSource | None
    spare: float
    roughness: float | None
    min_bore_mm: float | None
