"""Read a profile, shipped or the user's own."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import units
from ..catalogue.profiles import PROFILES, shipped_names
from ..errors import InputError
from ..files import Origin, check_keys, read_toml, unknown_key
from ..language import N_, tr
from .entries import as_table
from .standard import AreaType, Standard, Threshold, area_key

FORMAT_VERSION = 1

LIMITS = {
    "min_pressure": (units.PRESSURE, N_("Least pressure at the hydrant")),
    "system_pressure": (units.PRESSURE, N_("Least pressure at any consumer")),
    "max_static_pressure": (units.PRESSURE, N_("Greatest static pressure")),
    "max_velocity": (units.VELOCITY, N_("Greatest velocity in the mains")),
    "hydrant_spacing": (units.LENGTH, N_("Greatest distance between hydrants")),
    "reach": (units.LENGTH, N_("Greatest distance from hydrant to building")),
    "min_main_bore": (units.BORE, N_("Least bore of a new main")),
}
AREA_FIGURES = {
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
    "min_pressure": 4.0,
    "system_pressure": 3.0,
    "tap_pressure": 4.0,
    "hydrant_pressure": 4.0,
    "overload_pressure": 1.5,
}
_OWN_FLOOR = Threshold(0.0, N_("HydrantFlow's own floor against back-siphonage"), assumed=True)
_TOP_KEYS = ("connection", "format_version", "title", "extends", "default_area", "units", "limits", "areas")


def load_standard(name_or_file: str | os.PathLike[str]) -> Standard:
    """The shipped profile of that name, or the profile in that file."""
    return _load(_find(os.fspath(name_or_file), Path(), tr("The standard")), ())


def _find(name: str, folder: Path, where: str) -> Path:
    if name.strip().lower() in shipped_names():
        return PROFILES / f"{name.strip().lower()}.toml"
    if not (folder / name).is_file():
        raise InputError(
            tr(
                "{where}: “{name}” is neither a file nor one of {names}.",
                where=where,
                name=name,
                names=", ".join(shipped_names()),
            )
        )
    return folder / name


def _load(path: Path, extending: tuple[Path, ...]) -> Standard:
    table, origin = read_toml(path, FORMAT_VERSION)
    file = origin.name
    if path.resolve() in extending:
        raise InputError(tr("{file} extends itself. Remove one “extends” line.", file=file))
    check_keys(table, _TOP_KEYS, file)
    parent = None
    if "extends" in table:
        parent_path = _find(str(table["extends"]), path.parent, f"{file}, extends")
        parent = _load(parent_path, (*extending, path.resolve()))
    return _build(table, parent, origin, path.stem)


def _build(table: dict[str, Any], parent: Standard | None, origin: Origin, name: str) -> Standard:
    file = origin.name
    limits = _figures(
        table.get("limits", {}),
        LIMITS,
        parent.limits if parent else {"system_pressure": _OWN_FLOOR},
        file,
        "limits",
    )
    if "min_pressure" not in limits:
        raise _missing(file, "limits", "min_pressure")

    areas = {area_key(key): area for key, area in parent.areas.items()} if parent else {}
    for key, given in as_table(table.get("areas", {}), f"{file}, [areas]").items():
        own = dict(as_table(given, f"{file}, [areas.{key}]"))
        inherited = areas.get(area_key(key), AreaType(key, "", {}))
        description = str(own.pop("description", inherited.description))
        # A duration that was derived from another reservoir no longer holds.
        kept = {
            name: one
            for name, one in inherited.figures.items()
            if name != "duration" or "reservoir" not in own
        }
        figures = _figures(own, AREA_FIGURES, kept, file, f"areas.{key}")
        if "hydrant_flow" not in figures:
            raise _missing(file, f"areas.{key}", "hydrant_flow")
        if "alternative_flow" in figures and "alternative_reach" not in figures:
            raise _missing(file, f"areas.{key}", "alternative_reach")
        areas[area_key(key)] = AreaType(inherited.name, description, figures)
    if not areas:
        raise _missing(file, "areas.NAME", "hydrant_flow")
    strictest = max(areas.values(), key=lambda area: area.strictness)
    default = str(table.get("default_area", parent.default_area if parent else strictest.name))
    if area_key(default) not in areas:
        raise unknown_key(f"{file}, default_area", default, [area.name for area in areas.values()])

    own = dict(as_table(table.get("connection", {}), f"{file}, [connection]"))
    section = "connection.max_flow_by_bore"
    caps = as_table(own.pop("max_flow_by_bore", {}), f"{file}, [{section}]")
    cap_figures = _figures(caps, dict.fromkeys(caps, (units.FLOW, "")), {}, file, section)
    flow_by_bore = {
        units.BORE.not_negative(bore, f"{file}, [{section}]"): figure for bore, figure in cap_figures.items()
    }
    connection = _figures(own, CONNECTION, parent.connection if parent else {}, file, "connection")
    for key in CONNECTION if connection else ():
        if key not in connection and key != "max_velocity":
            raise _missing(file, "connection", key)

    shown = as_table(table.get("units", {}), f"{file}, [units]")
    check_keys(shown, ("flow", "pressure"), f"{file}, [units]")
    return Standard(
        name=name,
        title=str(table.get("title", name)),
        origin=origin,
        flow=_display(units.FLOW, shown.get("flow", parent.flow.unit if parent else "L/s"), file),
        pressure=_display(
            units.PRESSURE, shown.get("pressure", parent.pressure.unit if parent else "m"), file
        ),
        limits=limits,
        areas={area.name: area for area in areas.values()},
        default_area=areas[area_key(default)].name,
        connection=connection,
        flow_by_bore=flow_by_bore or (parent.flow_by_bore if parent else {}),
    )


def _figures(
    table: Any,
    known: dict[str, tuple[units.Dimension, str]],
    inherited: dict[str, Threshold],
    file: str,
    section: str,
) -> dict[str, Threshold]:
    check_keys(as_table(table, f"{file}, [{section}]"), known, f"{file}, [{section}]")
    figures = dict(inherited)
    for key, given in table.items():
        where = f"{file}, {section}.{key}"
        if given is False:
            figures.pop(key, None)
            continue
        entry = given if isinstance(given, dict) else {"value": given}
        check_keys(entry, ("value", "source", "assumed"), where)
        if "value" not in entry:
            raise _missing(file, f"{section}.{key}", "value")
        figure = parse_threshold(key, known[key][0], entry["value"], where, str(entry.get("source", file)))
        figures[key] = replace(figure, assumed=bool(entry.get("assumed", False)))
    return figures


def parse_threshold(
    key: str, kind: units.Dimension, value: float | str, where: str, source: str
) -> Threshold:
    """A threshold, in the stricter of its readings. Only the consumers' pressure may be below zero."""
    if key == "system_pressure":
        amount = kind.parse(value, where)
    else:
        amount = kind.positive(value, where) if key in _ABOVE_ZERO else kind.not_negative(value, where)
    is_least = key in _BAR_UP_TO or key in AREA_FIGURES
    if is_least and (stricter := kind.other_reading(value, bar_up_to=_BAR_UP_TO.get(key, 0.0))):
        return Threshold(stricter, source, doubtful_text=str(value))
    return Threshold(amount, source)


def _display(kind: units.Dimension, spelling: object, file: str) -> units.DisplayUnit:
    unit = kind.unit(str(spelling))
    if unit is None:
        raise unknown_key(f"{file}, [units]", str(spelling), kind.units)
    return units.DisplayUnit(kind, unit)


def _missing(file: str, section: str, key: str) -> InputError:
    return InputError(
        tr(
            "{file}: [{section}] needs “{key}”. Add it, or extend a profile that has it.",
            file=file,
            section=section,
            key=key,
        )
    )
