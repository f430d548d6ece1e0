"""The options of a report."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from ...catalogue import Parameter
from ..common.argument_types import FilePath
from ..common.options import LayerSource, StudyOptions, split_list
from ..common.result import Result
from ..review.stored import ReviewSource

SupplementSource: TypeAlias = FilePath | Result


def _parse_supplements(value: Any, _: Parameter) -> tuple[SupplementSource, ...]:
    if isinstance(value, str) and not os.path.isdir(value):  # noqa: PTH112 # It accepts any text.
        return split_list(value)
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


@dataclass(frozen=True, eq=False)
class ReportOptions(StudyOptions):
    """What ``report`` is given."""

    review: ReviewSource
    with_: Annotated[tuple[SupplementSource, ...] | None, _parse_supplements]
    audience: str
    roads: LayerSource | None
    districts: LayerSource | None
    districts_field: str | None
    addresses: LayerSource | None
    addresses_field: str | None
