"""The fire service's equipment, read from the shipped file and from a brigade's own on top of it."""

import math
import os
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from ...errors import input_error
from ...files import InputOrigin, check_keys, read_toml, unknown_key_error
from ...hydraulics.supply.equipment import Fitting, Hose, Nozzle
from ...hydraulics.supply.pumps import DutyPoint, PumpClass
from ...hydraulics.supply.shuttle import Tanker
from ...units import BORE, FLOW, LENGTH, PRESSURE, RATIO, VELOCITY, VOLUME
from ..standard import name_key
from ..toml_table import TomlTable, as_table

FORMAT_VERSION = 1
_NOZZLE_PRESSURE_M = 60.0

Item = TypeVar("Item")


@dataclass(frozen=True)
class Equipment:
    """The hoses, fittings, nozzles, pumps and tankers that can be used, each by its name.

    ``origin`` is the brigade's own file, if there is one.
    """

    origin: InputOrigin | None
    hoses: dict[str, Hose]
    fittings: dict[str, Fitting]
    nozzles: dict[str, Nozzle]
    pumps: dict[str, PumpClass]
    tankers: dict[str, Tanker]


def find_item(items: dict[str, Item], name: object) -> Item | None:
    """Find an item by its name, whatever the letter case, spaces and hyphens, or return None."""
    return next((item for key, item in items.items() if name_key(key) == name_key(str(name))), None)


def pick_item(items: dict[str, Item], name: object, where: str) -> Item:
    """Find an item by its name, or raise an error that lists the names."""
    if (item := find_item(items, name)) is None:
        raise unknown_key_error(where, str(name), items)
    return item


def load_equipment(own_file: str | os.PathLike[str] | None) -> Equipment:
    """Load the shipped equipment and a brigade's own, whose items replace shipped ones of the same name."""
    readers = {"hoses": _hose, "fittings": _fitting, "nozzles": _nozzle, "pumps": _pump, "tankers": _tanker}
    sections: dict[str, dict[str, Any]] = {section: {} for section in readers}
    for path in (Path(__file__).with_name("equipment.toml"), *([] if own_file is None else [own_file])):
        table, origin = read_toml(path, FORMAT_VERSION)
        check_keys(table, ("format_version", *readers), origin.name)
        for section, read in readers.items():
            for name, entry in as_table(table.get(section, {}), f"{origin.name}, [{section}]").items():
                item_key = next((key for key in sections[section] if name_key(key) == name_key(name)), name)
                sections[section][item_key] = read(name, entry, f"{origin.name}, {section}.{name}")
    return Equipment(None if own_file is None else origin, **sections)


def _hose(name: str, table: Any, where: str) -> Hose:
    """Parse a hose, whose loss is given by exactly one of four laws."""
    laws = ("k", "friction", "roughness", "loss_per_100_m")
    entry = TomlTable(table, where, ("bore", "length", *laws, "doubtful_above", "max_pressure", "wave_speed"))
    entry.require_one_of(*laws)
    has_table = "loss_per_100_m" in entry
    rows = sorted(entry.rows("loss_per_100_m", FLOW.positive, PRESSURE.positive)) if has_table else []
    if any(after[0] == before[0] or after[1] < before[1] for before, after in pairwise(rows)):
        raise input_error("{where}: the loss must grow with the flow. Correct the table.", where=where)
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
    """Parse a fitting, whose loss is a coefficient, a fixed pressure or a share."""
    entry = TomlTable(table, where, ("k", "zeta", "bore", "loss", "share"))
    entry.require_one_of("k", "zeta", "loss", "share")
    if (share := entry.number("share", RATIO.positive, 0.0)) >= 1:
        raise input_error('{where}: a share must be under 1. Write it as 0.3 or "30 %".', where=where)
    return Fitting(
        name,
        entry.number("k", RATIO.not_negative, 0.0),
        entry.number("zeta", RATIO.not_negative, 0.0),
        entry.number("bore", BORE.positive, math.inf),
        entry.number("loss", PRESSURE.not_negative, 0.0),
        share,
    )


def _nozzle(name: str, table: Any, where: str) -> Nozzle:
    """Parse a nozzle, whose K-factor is given outright, by its bore, or by a flow at a pressure."""
    entry = TomlTable(table, where, ("bore", "k", "flow", "pressure", "control_pressure"))
    entry.require_one_of("bore", "k", "flow")
    pressure_m = entry.number("pressure", PRESSURE.positive, None if "flow" in entry else _NOZZLE_PRESSURE_M)
    if "flow" in entry:
        k = 60 * entry.number("flow", FLOW.positive) / math.sqrt(pressure_m)
    else:
        k = entry.optional("k", RATIO.positive) or 0.2 * entry.number("bore", BORE.positive) ** 2
    return Nozzle(name, k, pressure_m, entry.number("control_pressure", PRESSURE.positive, 0.0))


def _pump(name: str, table: Any, where: str) -> PumpClass:
    """Parse a class of pump from its duty points: flow, pressure and suction lift."""
    entry = TomlTable(table, where, ("duties",))
    rows = entry.rows("duties", FLOW.positive, PRESSURE.positive, LENGTH.not_negative)
    return PumpClass(name, tuple(DutyPoint(*row) for row in rows))


def _tanker(name: str, table: Any, where: str) -> Tanker:
    """Parse a tanker."""
    entry = TomlTable(table, where, ("volume", "speed", "discharge", "max_fill", "handling_minutes"))
    return Tanker(
        name,
        entry.number("volume", VOLUME.positive),
        entry.number("speed", VELOCITY.positive),
        entry.number("discharge", FLOW.positive),
        entry.number("max_fill", FLOW.positive),
        60 * entry.number("handling_minutes", RATIO.not_negative),
    )
