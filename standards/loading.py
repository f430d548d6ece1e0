"""Loading of a standard from its profile, a TOML file that is shipped or is the user's own."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import units
from ..catalogue import REVIEW
from ..catalogue.profiles import PROFILE_FOLDER, shipped_standards
from ..errors import InputError, input_error
from ..files import InputOrigin, check_keys, read_toml, unknown_key_error
from ..language import N_, tr
from .standard import AreaType, Standard, Threshold, name_key
from .toml_table import as_table

FORMAT_VERSION = 1

#: The keys of a profile's sections [limits], [areas.NAME] and [connection], each with its dimension and label.
LIMITS = {
    "min_pressure": (units.PRESSURE, N_("Least pressure at the hydrant")),
    "system_pressure": (units.PRESSURE, N_("Least pressure at any consumer")),
    "max_static_pressure": (units.PRESSURE, N_("Greatest static pressure")),
    "max_velocity": (units.VELOCITY, N_("Greatest velocity in the mains")),
    "hydrant_spacing": (units.LENGTH, N_("Greatest distance between hydrants")),
    "reach": (units.LENGTH, N_("Greatest distance from hydrant to building")),
    "min_main_bore": (units.BORE, N_("Least bore of a new main")),
}
AREA_THRESHOLDS = {
    "hydrant_flow": (units.FLOW, N_("Flow from one hydrant")),
    "total_flow": (units.FLOW, N_("Total flow for a fire")),
    "reservoir": (units.VOLUME, N_("Stored water")),
    "duration": (units.DURATION, N_("Duration of a fire")),
    "alternative_flow": (units.FLOW, N_("Flow from a hydrant that fills tankers")),
    "alternative_reach": (units.LENGTH, N_("Greatest distance to that hydrant")),
}
CONNECTION = {
    "tap_pressure": (units.PRESSURE, N_("Least pressure at the highest tap in a test")),
    "hydrant_pressure": (units.PRESSURE, N_("Least pressure at the hydrant in a fire")),
    "max_velocity": LIMITS["max_velocity"],
    "overload_share": (units.RATIO, N_("Overload, of the sprinkler flow")),
    "overload_pressure": (units.PRESSURE, N_("Least pressure at overload, and before a booster")),
    "allowance_share": (units.RATIO, N_("Municipal allowance, of the sprinkler flow")),
    "allowance_least": (units.FLOW, N_("Least municipal allowance")),
    "allowance_most": (units.FLOW, N_("Greatest municipal allowance")),
    "max_surge": (units.PRESSURE, N_("Greatest surge")),
    "storey_height": (units.LENGTH, N_("Height of a storey")),
}
_ABOVE_ZERO = (
    "hydrant_flow",
    "total_flow",
    "alternative_flow",
    "max_velocity",
    "max_static_pressure",
    "overload_share",
    "max_surge",
    "duration",
)
#: A bare pressure up to this is too low to be meant in metres, and may be in bar.
_BAR_UP_TO = {
    **{name: REVIEW[name].bar_up_to for name in ("min_pressure", "system_pressure")},
    "tap_pressure": 4.0,
    "hydrant_pressure": 4.0,
    "overload_pressure": 1.5,
}
_DEFAULT_SYSTEM_PRESSURE = Threshold(0.0, N_("HydrantFlow's own floor against back-siphonage"), assumed=True)
_TOP_KEYS = ("connection", "format_version", "title", "extends", "default_area", "units", "limits", "areas")


def load_standard(name_or_file: str | os.PathLike[str]) -> Standard:
    """Load the shipped profile of this name, or the profile in this file."""
    return _load(_find_profile(os.fspath(name_or_file), Path(), tr("The standard")), ())


def _find_profile(name: str, folder: Path, where: str) -> Path:
    """Find a shipped profile by its name, or else a file by its path from ``folder``."""
    if name.strip().lower() in shipped_standards():
        return PROFILE_FOLDER / f"{name.strip().lower()}.toml"
    if not (folder / name).is_file():
        raise input_error(
            "{where}: “{name}” is neither a file nor one of {names}.",
            where=where,
            name=name,
            names=", ".join(shipped_standards()),
        )
    return folder / name


def _load(path: Path, extending: tuple[Path, ...]) -> Standard:
    """Load a profile and those that it extends.

    ``extending`` are the files that led here, to catch a cycle.
    """
    table, origin = read_toml(path, FORMAT_VERSION)
    file = origin.name
    if path.resolve() in extending:
        raise input_error("{file} extends itself. Remove one “extends” line.", file=file)
    check_keys(table, _TOP_KEYS, file)
    parent = None
    if "extends" in table:
        parent_path = _find_profile(str(table["extends"]), path.parent, f"{file}, extends")
        parent = _load(parent_path, (*extending, path.resolve()))
    return _build(table, parent, origin, path.stem)


def _build(table: dict[str, Any], parent: Standard | None, origin: InputOrigin, name: str) -> Standard:
    """Build a standard from a profile's table on top of its parent, and refuse one that is incomplete."""
    file = origin.name
    inherited_limits = parent.limits if parent else {"system_pressure": _DEFAULT_SYSTEM_PRESSURE}
    limits = _parse_section(table.get("limits", {}), LIMITS, inherited_limits, file, "limits")
    if "min_pressure" not in limits:
        raise _missing_key(file, "limits", "min_pressure")

    areas = {name_key(key): area for key, area in parent.areas.items()} if parent else {}
    for key, area_table in as_table(table.get("areas", {}), f"{file}, [areas]").items():
        own_table = dict(as_table(area_table, f"{file}, [areas.{key}]"))
        inherited = areas.get(name_key(key), AreaType(key, "", {}))
        description = str(own_table.pop("description", inherited.description))
        # A duration that was derived from another reservoir no longer holds.
        kept = dict(inherited.thresholds)
        if "reservoir" in own_table:
            kept.pop("duration", None)
        thresholds = _parse_section(own_table, AREA_THRESHOLDS, kept, file, f"areas.{key}")
        if "hydrant_flow" not in thresholds:
            raise _missing_key(file, f"areas.{key}", "hydrant_flow")
        if "alternative_flow" in thresholds and "alternative_reach" not in thresholds:
            raise _missing_key(file, f"areas.{key}", "alternative_reach")
        areas[name_key(key)] = AreaType(inherited.name, description, thresholds)
    if not areas:
        raise _missing_key(file, "areas.NAME", "hydrant_flow")
    strictest = max(areas.values(), key=lambda area: area.strictness)
    default = str(table.get("default_area", parent.default_area if parent else strictest.name))
    if name_key(default) not in areas:
        raise unknown_key_error(f"{file}, default_area", default, [area.name for area in areas.values()])

    own_table = dict(as_table(table.get("connection", {}), f"{file}, [connection]"))
    section = "connection.max_flow_by_bore"
    caps = as_table(own_table.pop("max_flow_by_bore", {}), f"{file}, [{section}]")
    cap_thresholds = _parse_section(caps, dict.fromkeys(caps, (units.FLOW, "")), {}, file, section)
    flow_by_bore = {
        units.BORE.not_negative(bore, f"{file}, [{section}]"): threshold
        for bore, threshold in cap_thresholds.items()
    }
    inherited_connection = parent.connection if parent else {}
    connection = _parse_section(own_table, CONNECTION, inherited_connection, file, "connection")
    for key in CONNECTION if connection else ():
        if key not in connection and key != "max_velocity":
            raise _missing_key(file, "connection", key)

    unit_table = as_table(table.get("units", {}), f"{file}, [units]")
    check_keys(unit_table, ("flow", "pressure"), f"{file}, [units]")
    flow_unit = unit_table.get("flow", parent.flow.unit if parent else "L/s")
    pressure_unit = unit_table.get("pressure", parent.pressure.unit if parent else "m")
    return Standard(
        name=name,
        title=str(table.get("title", name)),
        origin=origin,
        flow=_display_unit(units.FLOW, flow_unit, file),
        pressure=_display_unit(units.PRESSURE, pressure_unit, file),
        limits=limits,
        areas={area.name: area for area in areas.values()},
        default_area=areas[name_key(default)].name,
        connection=connection,
        flow_by_bore=flow_by_bore or (parent.flow_by_bore if parent else {}),
    )


def _parse_section(
    table: Any,
    definitions: dict[str, tuple[units.Dimension, str]],
    inherited: dict[str, Threshold],
    file: str,
    section: str,
) -> dict[str, Threshold]:
    """Parse one section's thresholds on top of the inherited ones. The value ``false`` removes one."""
    check_keys(as_table(table, f"{file}, [{section}]"), definitions, f"{file}, [{section}]")
    thresholds = dict(inherited)
    for key, value in table.items():
        where = f"{file}, {section}.{key}"
        if value is False:
            thresholds.pop(key, None)
            continue
        entry = value if isinstance(value, dict) else {"value": value}
        check_keys(entry, ("value", "source", "assumed"), where)
        if "value" not in entry:
            raise _missing_key(file, f"{section}.{key}", "value")
        source = str(entry.get("source", file))
        threshold = parse_threshold(key, definitions[key][0], entry["value"], where, source)
        thresholds[key] = replace(threshold, assumed=bool(entry.get("assumed", False)))
    return thresholds


def parse_threshold(
    key: str, dimension: units.Dimension, value: float | str, where: str, source: str
) -> Threshold:
    """Parse the value of the threshold with this key. Only the consumers' pressure may be below zero.

    Where the text of a minimum could mean two things, such as metres or bar, the stricter is taken and the
    threshold is marked as doubtful.
    """
    if key == "system_pressure":
        amount = dimension.parse(value, where)
    else:
        amount = (dimension.positive if key in _ABOVE_ZERO else dimension.not_negative)(value, where)
    is_minimum = key in _BAR_UP_TO or key in AREA_THRESHOLDS
    if is_minimum and (stricter := dimension.larger_meaning(value, bar_up_to=_BAR_UP_TO.get(key, 0.0))):
        return Threshold(stricter, source, doubtful_text=str(value))
    return Threshold(amount, source)


def _display_unit(dimension: units.Dimension, spelling: object, file: str) -> units.DisplayUnit:
    """Parse the unit in which a profile wants a dimension shown."""
    unit = dimension.unit(str(spelling))
    if unit is None:
        raise unknown_key_error(f"{file}, [units]", str(spelling), dimension.units)
    return units.DisplayUnit(dimension, unit)


def _missing_key(file: str, section: str, key: str) -> InputError:
    """Make the error for a required key that a profile lacks."""
    return input_error(
        "{file}: [{section}] needs “{key}”. Add it, or extend a profile that has it.",
        file=file,
        section=section,
        key=key,
    )
