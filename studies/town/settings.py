"""The settings about hydrants, checked and in the product's units."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...catalogue import REVIEW
from ...errors import InputError
from ...language import tr
from ...layers.hydrants import LateralSpec
from ...standards.loading import LIMITS, parse_threshold
from ...standards.standard import AreaType, Standard, Threshold
from ...units import BORE, FLOW, LENGTH, RATIO
from ..case import Arguments

Quantity = float | str

MAX_FLOW_LPS = 200.0
SNAP_TOLERANCE_M = 30.0
_MOST_WORKERS = 256


@dataclass(frozen=True)
class Settings:
    """``lateral`` and ``area_type`` stand in where a hydrant has none of its own."""

    max_flow_lps: float
    snap_tolerance_m: float
    lateral: LateralSpec
    workers: int | None
    area_type: AreaType | None = None

    @classmethod
    def parse(cls, given: Arguments) -> Settings:
        def optional(name: str, read: Callable[[Quantity, str], float]) -> float | None:
            return None if given.get(name) is None else read(given[name], REVIEW[name].in_errors)

        workers = given.get("workers")
        if workers is not None and not 1 <= workers <= _MOST_WORKERS:
            raise InputError(
                tr("{where} must be from 1 to {most}.", where=REVIEW["workers"].in_errors, most=_MOST_WORKERS)
            )
        return cls(
            max_flow_lps=optional("max_flow", FLOW.positive) or MAX_FLOW_LPS,
            snap_tolerance_m=optional("snap_tolerance", LENGTH.positive) or SNAP_TOLERANCE_M,
            lateral=LateralSpec(
                optional("lateral_length", LENGTH.not_negative),
                optional("lateral_bore", BORE.positive),
                optional("lateral_k", RATIO.not_negative),
            ),
            workers=workers,
        )

    def as_record(self) -> dict[str, Any]:
        return vars(self) | {
            "lateral": asdict(self.lateral),
            "area_type": self.area_type and self.area_type.name,
        }


def with_overrides(standard: Standard, given: Arguments) -> Standard:
    """The standard with the user's limits in place of its own. A velocity holds for connections too."""

    def overridden(figures: dict[str, Threshold], keys: tuple[str, ...]) -> dict[str, Threshold]:
        figures = dict(figures)
        for key in keys:
            if key != "min_pressure" and str(given.get(key)).strip().lower() == "off":
                figures.pop(key, None)
            elif given.get(key) is not None:
                figures[key] = parse_threshold(
                    key, LIMITS[key][0], given[key], REVIEW[key].in_errors, tr("Set for this run")
                )
        return figures

    limits = overridden(standard.limits, ("min_pressure", "system_pressure", "max_velocity"))
    return replace(
        standard,
        limits=limits,
        connection=standard.connection and overridden(standard.connection, ("max_velocity",)),
    )


def node_list(nodes: str | Iterable[object] | None, has_register: bool) -> list[str] | None:
    if nodes is None:
        return None
    if has_register:
        raise InputError(tr("Give either a hydrant register (--hydrants) or junctions (--nodes), not both."))
    names = [
        name
        for node in (nodes.split(",") if isinstance(nodes, str) else nodes)
        if (name := str(node).strip())
    ]
    if not names:
        raise InputError(tr("{where} is empty. Name at least one.", where=REVIEW["nodes"].in_errors))
    return names
