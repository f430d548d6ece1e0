"""The options of a draw: where and how much to draw, what to close, and for how long."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from ...catalogue import DRAW, Parameter
from ...errors import input_error
from ...units import FLOW, format_time, parse_time
from ..common.argument_types import Quantity
from ..common.option_groups import HydrantOptions, ModelStudyOptions
from ..common.options import split_list

_Locations: TypeAlias = Mapping[str, Quantity] | Iterable[str] | str


def _split_locations(at: _Locations, _: Parameter) -> list[tuple[str, Quantity | None]]:
    """Split the locations into pairs of a name and its flow as written, which is None if it has none."""
    if isinstance(at, Mapping):
        return [(str(name), flow) for name, flow in at.items()]
    parts = (text.rpartition("=") for text in split_list(at))
    return [(name.strip(), last.strip()) if name else (last, None) for name, _, last in parts]


def _parse_draws(at: _Locations, parameter: Parameter) -> list[tuple[str, float | None]]:
    draws = []
    for name, flow in _split_locations(at, parameter):
        where = f"{parameter.in_errors}, {name}"
        if flow is None:
            raise input_error(
                "{where} needs a flow, as in {place}=20 or {place}=max.", where=where, place=name
            )
        draws.append((name, None if str(flow).lower() == "max" else FLOW.not_negative(flow, where)))
    return draws


def _parse_duration(value: float | str, parameter: Parameter) -> int:
    duration_s, max_s = parse_time(value, parameter.in_errors), round(3600 * parameter.bounds.high)
    if not duration_s or duration_s > max_s:
        raise input_error(
            "{where} must be from {low} to {high}.",
            where=parameter.in_errors,
            low="0:01",
            high=format_time(max_s),
        )
    return duration_s


@dataclass(frozen=True, eq=False)
class ChosenOutletOptions(ModelStudyOptions):
    """The options of a study of outlets that the user names."""

    hydrants: HydrantOptions
    at: Annotated[list[tuple[str, Any]], _split_locations]
    xy_crs: Any

    def __post_init__(self) -> None:
        if not self.at:
            raise input_error("{where} is empty. Name at least one.", where=DRAW["at"].in_errors)

    @property
    def names(self) -> list[str]:
        """The name of each outlet: a hydrant's id, a junction's id, or X,Y."""
        return [name for name, _ in self.at]


@dataclass(frozen=True, eq=False)
class DrawOptions(ChosenOutletOptions):
    """What ``draw`` is given."""

    at: Annotated[list[tuple[str, float | None]], _parse_draws]
    close: tuple[str, ...]
    #: How long the draws go on, in seconds.
    duration: Annotated[int | None, _parse_duration]

    @property
    def flows_lps(self) -> list[float | None]:
        """The flow at each outlet. None asks for the most that it can give."""
        return [flow_lps for _, flow_lps in self.at]
