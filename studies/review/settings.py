"""A review's own settings, checked and in the product's units."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...catalogue import REVIEW
from ...errors import InputError
from ...language import tr
from ...layers.hydrants import LateralSpec
from ...standards.loading import LIMITS, parse_limit
from ...standards.standard import AreaType, Figure, Standard
from ...units import BORE, FLOW, LENGTH, RATIO

Quantity = float | str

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
    def parse(
        cls,
        max_flow: Quantity,
        snap_tolerance: Quantity,
        lateral: tuple[Quantity | None, ...],
        workers: int | None,
    ) -> Settings:
        if workers is not None and not 1 <= workers <= _MOST_WORKERS:
            raise InputError(
                tr("{where} must be from 1 to {most}.", where=REVIEW["workers"].in_errors, most=_MOST_WORKERS)
            )
        length, bore, k = lateral
        return cls(
            max_flow_lps=FLOW.positive(max_flow, REVIEW["max_flow"].in_errors),
            snap_tolerance_m=LENGTH.positive(snap_tolerance, REVIEW["snap_tolerance"].in_errors),
            lateral=LateralSpec(
                None if length is None else LENGTH.not_negative(length, REVIEW["lateral_length"].in_errors),
                None if bore is None else BORE.positive(bore, REVIEW["lateral_bore"].in_errors),
                None if k is None else RATIO.not_negative(k, REVIEW["lateral_k"].in_errors),
            ),
            workers=workers,
        )


def with_overrides(standard: Standard, overrides: dict[str, Quantity | None]) -> Standard:
    """The standard with the user's limits in place of its own."""
    limits = dict(standard.limits)
    for key, value in overrides.items():
        if key != "min_pressure" and str(value).strip().lower() == "off":
            limits.pop(key, None)
        elif value is not None:
            limits[key] = Figure(
                parse_limit(key, LIMITS[key][0], value, REVIEW[key].in_errors), tr("Set for this run")
            )
    return replace(standard, limits=limits)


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
