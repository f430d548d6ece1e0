"""What a user asks to draw, to close, and for how long."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ...catalogue import DRAW
from ...errors import InputError
from ...hydraulics.extended_period import DAY_S
from ...hydraulics.model import Model
from ...language import tr
from ...units import FLOW, parse_time
from ..arguments import texts
from ..case import Arguments
from ..common.argument_types import Quantity

_LONGEST_S = 7 * DAY_S


def split_places(at: Mapping[str, Quantity] | Iterable[str] | str) -> list[tuple[str, Quantity | None]]:
    """Each place with its flow, if it has one."""
    if isinstance(at, Mapping):
        pairs: list[tuple[str, Quantity | None]] = [(str(place), flow) for place, flow in at.items()]
    else:
        parted = (text.rpartition("=") for text in texts(at))
        pairs = [(place.strip(), flow.strip()) if place else (flow, None) for place, _, flow in parted]
    if not pairs:
        raise InputError(tr("{where} is empty. Name at least one.", where=DRAW["at"].in_errors))
    return pairs


@dataclass(frozen=True)
class Orders:
    """A flow of None asks for the most."""

    places: list[str]
    flows_lps: list[float | None]
    closed: list[str]
    duration_s: int | None

    @classmethod
    def parse(cls, given: Arguments, model: Model) -> Orders:
        pairs, flows = split_places(given["at"]), []
        for place, flow in pairs:
            where = f"{DRAW['at'].in_errors}, {place}"
            if flow is None:
                raise InputError(
                    tr("{where} needs a flow, as in {place}=20 or {place}=max.", where=where, place=place)
                )
            flows.append(None if str(flow).lower() == "max" else FLOW.not_negative(flow, where))
        closed = texts(given["close"])
        for name in closed:
            if name not in model.network.link_ids:
                raise InputError(
                    tr(
                        "{file} has no link “{link}”. Give the id of a pipe, pump or valve.",
                        file=model.origin.name,
                        link=name,
                    )
                )
        duration_s = None
        if given["duration"] is not None:
            duration_s = parse_time(given["duration"], DRAW["duration"].in_errors)
            if not duration_s or duration_s > _LONGEST_S:
                raise InputError(tr("{where} must be from 0:01 to 168:00.", where=DRAW["duration"].in_errors))
        return cls([place for place, _ in pairs], flows, closed, duration_s)
