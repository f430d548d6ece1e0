"""Read a profile, shipped or the user's own."""

from __future__ import annotations

import difflib
import os
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from .. import units
from ..catalogue.profiles import PROFILES, shipped_names
from ..errors import InputError
from ..files import Origin, decode, read_input
from ..language import later, tr
from .standard import AreaType, Figure, Standard, area_key

FORMAT_VERSION = 1

LIMITS = {
    "min_pressure": (units.PRESSURE, later("Least pressure at the hydrant")),
    "system_pressure": (units.PRESSURE, later("Least pressure at any consumer")),
    "max_static_pressure": (units.PRESSURE, later("Greatest static pressure")),
    "max_velocity": (units.VELOCITY, later("Greatest velocity in the mains")),
    "hydrant_spacing": (units.LENGTH, later("Greatest distance between hydrants")),
    "reach": (units.LENGTH, later("Greatest distance from hydrant to building")),
}
AREA_FIGURES = {
    "hydrant_flow": (units.FLOW, later("Flow from one hydrant")),
    "total_flow": (units.FLOW, later("Total flow for a fire")),
    "reservoir": (units.VOLUME, later("Stored water")),
}
_TOP_KEYS = ("format_version", "title", "extends", "default_area", "units", "limits", "areas")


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
    data, origin = read_input(path)
    file = origin.name
    if path.resolve() in extending:
        raise InputError(tr("{file} extends itself. Remove one “extends” line.", file=file))
    try:
        table = tomllib.loads(re.sub(r"\r\n?", "\n", decode(data, file).text).replace("\xa0", " "))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            tr(
                "{file} is not valid TOML: {reason}. A value with a unit or a decimal comma needs "
                'straight quotes: "2,5 bar".',
                file=file,
                reason=error,
            )
        ) from error
    version = table.get("format_version", 1)
    if str(version) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            tr(
                "{file} has format version {version}. Upgrade HydrantFlow to read it.",
                file=file,
                version=version,
            )
        )
    _check_keys(table, _TOP_KEYS, file)
    parent = None
    if "extends" in table:
        parent_path = _find(str(table["extends"]), path.parent, f"{file}, extends")
        parent = _load(parent_path, (*extending, path.resolve()))
    return _build(table, parent, origin, path.stem)


def _build(table: dict[str, Any], parent: Standard | None, origin: Origin, name: str) -> Standard:
    file = origin.name
    limits = _figures(table.get("limits", {}), LIMITS, parent.limits if parent else {}, file, "limits")
    if "min_pressure" not in limits:
        raise _missing(file, "limits", "min_pressure")

    areas = {area_key(key): area for key, area in parent.areas.items()} if parent else {}
    for key, given in _table(table.get("areas", {}), f"{file}, [areas]").items():
        own = dict(_table(given, f"{file}, [areas.{key}]"))
        inherited = areas.get(area_key(key), AreaType(key, "", {}))
        description = str(own.pop("description", inherited.description))
        figures = _figures(own, AREA_FIGURES, inherited.figures, file, f"areas.{key}")
        if "hydrant_flow" not in figures:
            raise _missing(file, f"areas.{key}", "hydrant_flow")
        areas[area_key(key)] = AreaType(inherited.name, description, figures)
    if not areas:
        raise _missing(file, "areas.NAME", "hydrant_flow")
    strictest = max(areas.values(), key=lambda area: area.strictness)
    default = str(table.get("default_area", parent.default_area if parent else strictest.name))
    if area_key(default) not in areas:
        raise _unknown(f"{file}, default_area", default, [area.name for area in areas.values()])

    shown = _table(table.get("units", {}), f"{file}, [units]")
    _check_keys(shown, ("flow", "pressure"), f"{file}, [units]")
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
    )


def _figures(
    table: Any,
    known: dict[str, tuple[units.Kind, str]],
    inherited: dict[str, Figure],
    file: str,
    section: str,
) -> dict[str, Figure]:
    _check_keys(_table(table, f"{file}, [{section}]"), known, f"{file}, [{section}]")
    figures = dict(inherited)
    for key, given in table.items():
        where = f"{file}, {section}.{key}"
        if given is False:
            figures.pop(key, None)
            continue
        entry = given if isinstance(given, dict) else {"value": given}
        _check_keys(entry, ("value", "source", "assumed"), where)
        if "value" not in entry:
            raise _missing(file, f"{section}.{key}", "value")
        value = parse_limit(key, known[key][0], entry["value"], where)
        figures[key] = Figure(value, str(entry.get("source", file)), bool(entry.get("assumed", False)))
    return figures


def parse_limit(key: str, kind: units.Kind, value: float | str, where: str) -> float:
    """A threshold. Only a least pressure may be zero, and only the consumers' may be below it."""
    read = {"system_pressure": kind.parse, "min_pressure": kind.not_negative}.get(key, kind.positive)
    return read(value, where)


def _display(kind: units.Kind, spelling: object, file: str) -> units.Display:
    unit = kind.unit(str(spelling))
    if unit is None:
        raise _unknown(f"{file}, [units]", str(spelling), kind.units)
    return units.Display(kind, unit)


def _table(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(tr("{where} must be a table of keys and values.", where=where))
    return value


def _check_keys(table: dict[str, Any], known: Collection[str], where: str) -> None:
    # A misspelt limit that was skipped would leave a laxer one in force.
    for key in table:
        if key not in known:
            raise _unknown(where, key, known)


def _unknown(where: str, key: str, known: Collection[str]) -> InputError:
    options = difflib.get_close_matches(key, known, n=1, cutoff=0.8) or known
    return InputError(
        tr("{where}: “{key}” is not known. Use {options}.", where=where, key=key, options=", ".join(options))
    )


def _missing(file: str, section: str, key: str) -> InputError:
    return InputError(
        tr(
            "{file}: [{section}] needs “{key}”. Add it, or extend a profile that has it.",
            file=file,
            section=section,
            key=key,
        )
    )
