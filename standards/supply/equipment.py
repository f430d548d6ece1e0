"""Read the shipped equipment, and a brigade's own on top of it."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from ...errors import InputError
from ...files import Origin, check_keys, read_toml, unknown_key
from ...hydraulics.supply.equipment import Fitting, Hose, Nozzle
from ...hydraulics.supply.pumps import Duty, PumpClass
from ...hydraulics.supply.shuttle import Tanker
from ...language import tr
from ...units import BORE, FLOW, LENGTH, PRESSURE, RATIO, VELOCITY, VOLUME
from ..entries import TomlTable, as_table
from ..standard import area_key

FORMAT_VERSION = 1
_WORKING_M = 60.0

Item = TypeVar("Item")


@dataclass(frozen=True)
class Equipment:
    """``origin`` is the brigade's own file, if any."""

    origin: Origin | None
    hoses: dict[str, Hose]
    fittings: dict[str, Fitting]
    nozzles: dict[str, Nozzle]
    pumps: dict[str, PumpClass]
    tankers: dict[str, Tanker]


def find(items: dict[str, Item], name: object) -> Item | None:
    """Whatever the letter case, spaces and hyphens."""
    return next((item for key, item in items.items() if area_key(key) == area_key(str(name))), None)


def pick(items: dict[str, Item], name: object, where: str) -> Item:
    if (item := find(items, name)) is None:
        raise unknown_key(where, str(name), items)
    return item


def load_equipment(own: str | os.PathLike[str] | None) -> Equipment:
    """An item of the brigade's own replaces a shipped one of the same name."""
    readers = {"hoses": _hose, "fittings": _fitting, "nozzles": _nozzle, "pumps": _pump, "tankers": _tanker}
    kinds: dict[str, dict[str, Any]] = {kind: {} for kind in readers}
    for path in (Path(__file__).with_name("equipment.toml"), *([] if own is None else [own])):
        table, origin = read_toml(path, FORMAT_VERSION)
        check_keys(table, ("format_version", *readers), origin.name)
        for kind, read in readers.items():
            for name, entry in as_table(table.get(kind, {}), f"{origin.name}, [{kind}]").items():
                namesake = next((key for key in kinds[kind] if area_key(key) == area_key(name)), name)
                kinds[kind][namesake] = read(name, entry, f"{origin.name}, {kind}.{name}")
    return Equipment(None if own is None else origin, **kinds)


def _hose(name: str, table: Any, where: str) -> Hose:
    laws = ("k", "friction", "roughness", "loss_per_100_m")
    entry = TomlTable(table, where, ("bore", "length", *laws, "doubtful_above", "max_pressure", "wave_speed"))
    entry.one_of(*laws)
    rows = (
        sorted(entry.rows("loss_per_100_m", FLOW.positive, PRESSURE.positive))
        if "loss_per_100_m" in entry
        else []
    )
    if any(after[0] == before[0] or after[1] < before[1] for before, after in pairwise(rows)):
        raise InputError(tr("{where}: the loss must grow with the flow. Correct the table.", where=where))
    return Hose(
        name,
        entry.number("bore", BORE.positive),
        entry.number("length", LENGTH.positive, 25.0),
        entry.optional("k", RATIO.positive),
        entry.optional("friction", RATIO.positive),
        entry.optional("roughness", BORE.not_negative),
        tuple((flow, loss) for flow, loss in rows),
        entry.number("doubtful_above", FLOW.positive, math.inf),
        entry.number("max_pressure", PRESSURE.positive, math.inf),
        entry.number("wave_speed", VELOCITY.positive, Hose.wave_ms),
    )


def _fitting(name: str, table: Any, where: str) -> Fitting:
    entry = TomlTable(table, where, ("k", "zeta", "bore", "loss", "share"))
    entry.one_of("k", "zeta", "loss", "share")
    if (share := entry.number("share", RATIO.positive, 0.0)) >= 1:
        raise InputError(tr('{where}: a share must be under 1. Write it as 0.3 or "30 %".', where=where))
    return Fitting(
        name,
        entry.number("k", RATIO.not_negative, 0.0),
        entry.number("zeta", RATIO.not_negative, 0.0),
        entry.number("bore", BORE.positive, math.inf),
        entry.number("loss", PRESSURE.not_negative, 0.0),
        share,
    )


def _nozzle(name: str, table: Any, where: str) -> Nozzle:
    entry = TomlTable(table, where, ("bore", "k", "flow", "pressure", "control_pressure"))
    entry.one_of("bore", "k", "flow")
    pressure_m = entry.number("pressure", PRESSURE.positive, None if "flow" in entry else _WORKING_M)
    if "flow" in entry:
        k = 60 * entry.number("flow", FLOW.positive) / math.sqrt(pressure_m)
    else:
        k = entry.optional("k", RATIO.positive) or 0.2 * entry.number("bore", BORE.positive) ** 2
    return Nozzle(name, k, pressure_m, entry.number("control_pressure", PRESSURE.positive, 0.0))


def _pump(name: str, table: Any, where: str) -> PumpClass:
    rows = TomlTable(table, where, ("duties",)).rows(
        "duties", FLOW.positive, PRESSURE.positive, LENGTH.not_negative
    )
    return PumpClass(name, tuple(Duty(*row) for row in rows))


def _tanker(name: str, table: Any, where: str) -> Tanker:
    entry = TomlTable(table, where, ("volume", "speed", "discharge", "max_fill", "handling_minutes"))
    return Tanker(
        name,
        entry.number("volume", VOLUME.positive),
        entry.number("speed", VELOCITY.positive),
        entry.number("discharge", FLOW.positive),
        entry.number("max_fill", FLOW.positive),
        60 * entry.number("handling_minutes", RATIO.not_negative),
    )
