"""A standard in words, and as a record."""

from __future__ import annotations

from typing import Any

from .. import units
from ..files import Origin
from ..language import tr
from .loading import AREA_FIGURES, CONNECTION, LIMITS
from .standard import AreaType, Standard, Threshold

_SUFFIXES = {
    units.FLOW: "lps",
    units.PRESSURE: "m",
    units.LENGTH: "m",
    units.VELOCITY: "ms",
    units.VOLUME: "m3",
    units.RATIO: "ratio",
    units.DURATION: "min",
    units.BORE: "mm",
}
_FIGURES = LIMITS | AREA_FIGURES | CONNECTION
#: The limits that a draw must keep, and those that a review applies.
DRAW_LIMITS = ("min_pressure", "system_pressure", "max_velocity")
REVIEW_LIMITS = (*DRAW_LIMITS, "max_static_pressure")


def label(key: str) -> str:
    return tr(_FIGURES[key][1])


def amount(standard: Standard, key: str, figure: Threshold) -> str:
    """A figure in the units that the standard's readers use."""
    kind = _FIGURES[key][0]
    display = {
        units.FLOW: standard.flow,
        units.PRESSURE: standard.pressure,
        units.RATIO: units.DisplayUnit(kind, "%"),
    }.get(kind)
    return (display or units.DisplayUnit(kind, next(iter(kind.units))))(figure.value)


def marked_amount(standard: Standard, key: str, figure: Threshold) -> str:
    """The same, with a mark on a figure that is assumed."""
    text = amount(standard, key, figure)
    return tr("{value} (assumed)", value=text) if figure.assumed else text


def thresholds(
    standard: Standard, area_types: set[str], keys: tuple[str, ...] = REVIEW_LIMITS
) -> list[tuple[str, str]]:
    """Captions and values of what a review applied, for a legend."""
    rows = [
        (
            f"{name} {tr(area.description)}".strip(),
            marked_amount(standard, "hydrant_flow", area.figures["hydrant_flow"]),
        )
        for name, area in standard.areas.items()
        if name in area_types
    ]
    limits = [key for key in keys if key in standard.limits]
    return rows + [(label(key), marked_amount(standard, key, standard.limits[key])) for key in limits]


def doubts_in_words(standard: Standard) -> list[str]:
    """A sentence for each figure whose text could mean two things."""
    return [
        tr(
            "{figure}: “{text}” is too small to be meant as it stands, and was read as {value}. "
            "Write it with its unit and no thousands separator.",
            figure=label(key),
            text=figure.doubtful_text,
            value=amount(standard, key, figure),
        )
        for key, figure in standard.doubtful_figures.items()
    ]


def _figure_record(figure: Threshold) -> dict[str, Any]:
    return {name: value for name, value in vars(figure).items() if value is not None}


def as_record(standard: Standard) -> dict[str, Any]:
    """For JSON, in the product's own units."""

    def figures(group: dict[str, Threshold]) -> dict[str, Any]:
        return {
            f"{key}_{_SUFFIXES[_FIGURES[key][0]]}": _figure_record(figure) for key, figure in group.items()
        }

    return {
        "name": standard.name,
        "title": standard.title,
        "units": {"flow": standard.flow.unit, "pressure": standard.pressure.unit},
        "default_area": standard.default_area,
        "limits": figures(standard.limits),
        "connection": figures(standard.connection),
        "max_flow_lps_by_bore_mm": {
            f"{bore:g}": _figure_record(figure) for bore, figure in standard.flow_by_bore.items()
        },
        "areas": {
            name: {"description": area.description, **figures(area.figures)}
            for name, area in standard.areas.items()
        },
    }


def from_record(record: dict[str, Any], origin: Origin) -> Standard:
    """The standard as a run applied it, with any limit that the user replaced."""

    def figures(group: dict[str, Any]) -> dict[str, Threshold]:
        return {
            key.rpartition("_")[0]: Threshold(**figure)
            for key, figure in group.items()
            if key != "description"
        }

    return Standard(
        name=record["name"],
        title=record["title"],
        origin=origin,
        flow=units.DisplayUnit(units.FLOW, record["units"]["flow"]),
        pressure=units.DisplayUnit(units.PRESSURE, record["units"]["pressure"]),
        limits=figures(record["limits"]),
        areas={
            name: AreaType(name, area["description"], figures(area)) for name, area in record["areas"].items()
        },
        default_area=record["default_area"],
        connection=figures(record["connection"]),
        flow_by_bore={
            float(bore): Threshold(**cap) for bore, cap in record["max_flow_lps_by_bore_mm"].items()
        },
    )
