"""A standard's thresholds in words for people, and a standard to and from the record of a run."""

from typing import Any

from .. import units
from ..files import InputOrigin
from ..language import tr
from .loading import AREA_THRESHOLDS, CONNECTION, LIMITS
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
_DEFINITIONS = LIMITS | AREA_THRESHOLDS | CONNECTION
#: The limits that a draw must keep, and those that a review applies.
DRAW_LIMITS = ("min_pressure", "system_pressure", "max_velocity")
REVIEW_LIMITS = (*DRAW_LIMITS, "max_static_pressure")


def threshold_label(key: str) -> str:
    """Return the translated label of the threshold with this key."""
    return tr(_DEFINITIONS[key][1])


def format_threshold(standard: Standard, key: str, threshold: Threshold) -> str:
    """Format a threshold in the units that the standard's readers use."""
    dimension = _DEFINITIONS[key][0]
    own_units = {units.FLOW: standard.flow, units.PRESSURE: standard.pressure}
    unit = "%" if dimension is units.RATIO else next(iter(dimension.units))
    return own_units.get(dimension, units.DisplayUnit(dimension, unit))(threshold.value)


def format_marked(standard: Standard, key: str, threshold: Threshold) -> str:
    """Format a threshold in the standard's units, and mark it if it is assumed."""
    text = format_threshold(standard, key, threshold)
    return tr("{value} (assumed)", value=text) if threshold.assumed else text


def legend_thresholds(
    standard: Standard, area_types: set[str], keys: tuple[str, ...] = REVIEW_LIMITS
) -> list[tuple[str, str]]:
    """List the caption and the value of each threshold that a study applied, for a legend.

    These are the required flows of ``area_types``, and those of the limits in ``keys`` that the standard has.
    """
    rows = []
    for name, area in standard.areas.items():
        if name in area_types:
            caption = f"{name} {tr(area.description)}".strip()
            rows.append((caption, "hydrant_flow", area.thresholds["hydrant_flow"]))
            if area.needs_several_hydrants:
                caption = tr("{area} in all, from several hydrants", area=name)
                rows.append((caption, "total_flow", area.thresholds["total_flow"]))
    rows += [(threshold_label(key), key, standard.limits[key]) for key in keys if key in standard.limits]
    return [(caption, format_marked(standard, key, threshold)) for caption, key, threshold in rows]


def doubtful_threshold_notes(standard: Standard) -> list[str]:
    """Word a warning for each threshold whose text could mean two things."""
    return [
        tr(
            "{figure}: “{text}” is too small to be meant as it stands, and was read as {value}. "
            "Write it with its unit and no thousands separator.",
            figure=threshold_label(key),
            text=threshold.doubtful_text,
            value=format_threshold(standard, key, threshold),
        )
        for key, threshold in standard.doubtful_thresholds.items()
    ]


def _threshold_record(threshold: Threshold) -> dict[str, Any]:
    """Convert a threshold to a dictionary, without the fields that are None."""
    return {name: value for name, value in vars(threshold).items() if value is not None}


def standard_to_record(standard: Standard) -> dict[str, Any]:
    """Convert a standard to plain values for JSON, in the product's own units."""

    def group_record(group: dict[str, Threshold]) -> dict[str, Any]:
        return {
            f"{key}_{_SUFFIXES[_DEFINITIONS[key][0]]}": _threshold_record(threshold)
            for key, threshold in group.items()
        }

    return {
        "name": standard.name,
        "title": standard.title,
        "units": {"flow": standard.flow.unit, "pressure": standard.pressure.unit},
        "default_area": standard.default_area,
        "limits": group_record(standard.limits),
        "connection": group_record(standard.connection),
        "max_flow_lps_by_bore_mm": {
            f"{bore:g}": _threshold_record(threshold) for bore, threshold in standard.flow_by_bore.items()
        },
        "areas": {
            name: {"description": area.description, **group_record(area.thresholds)}
            for name, area in standard.areas.items()
        },
    }


def standard_from_record(record: dict[str, Any], origin: InputOrigin) -> Standard:
    """Rebuild the standard that a run applied from its record, with any limit that the user replaced."""

    def parse_group(group: dict[str, Any]) -> dict[str, Threshold]:
        return {key.rpartition("_")[0]: Threshold(**group[key]) for key in group if key != "description"}

    return Standard(
        name=record["name"],
        title=record["title"],
        origin=origin,
        flow=units.DisplayUnit(units.FLOW, record["units"]["flow"]),
        pressure=units.DisplayUnit(units.PRESSURE, record["units"]["pressure"]),
        limits=parse_group(record["limits"]),
        areas={
            name: AreaType(name, area["description"], parse_group(area))
            for name, area in record["areas"].items()
        },
        default_area=record["default_area"],
        connection=parse_group(record["connection"]),
        flow_by_bore={
            float(bore): Threshold(**cap) for bore, cap in record["max_flow_lps_by_bore_mm"].items()
        },
    )
