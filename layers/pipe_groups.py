"""Groups of a model's pipes by tag, material, age or size, for calibrating their roughness."""

import re
from bisect import bisect
from dataclasses import dataclass

import numpy as np

from ..catalogue import CALIBRATE
from ..errors import InputError, input_error
from ..files import InputOrigin
from ..language import tr
from .network_map import NetworkMap
from .registers.cells import is_blank
from .registers.columns import Column
from .registers.reader import TableSource, read_register
from .registers.register import TableSchema

_KEYS = ("tag", "material", "age", "size")
_COLUMNS = {
    "id": Column("link_id pipe_id ledning_id ledningsid pipe ledning id"),
    "material": Column("material rörmaterial"),
    "age": Column("year install_year year_laid laid built anläggningsår läggningsår byggår år"),
}
_SIZES_MM = (65, 90, 125, 175, 250, 400)
_MAX_GROUPS, _MAX_DEFAULT_GROUPS = 200, 30


@dataclass(frozen=True)
class PipeGroups:
    """The group that each pipe belongs to.

    Attributes
    ----------
    keys
        What the pipes are grouped by.
    names
        The name of each pipe's group, by the pipe's id.
    origin
        The table of materials and years, if one was given.
    """

    keys: list[str]
    names: dict[str, str]
    origin: InputOrigin | None
    notes: list[str]


def group_pipes(
    layout: NetworkMap, by: str | None, table: TableSource | None, encoding: str | None
) -> PipeGroups:
    """Sort the pipes into groups by the keys in ``by``, which are separated by commas.

    The default is the first of material, age and tag that is known and gives few enough groups, or else the
    size. Material and age come from ``table``.
    """
    network, where = layout.network, CALIBRATE["group_by"].in_errors
    pipes = {network.link_ids[link]: link for link in np.flatnonzero(network.is_pipe).tolist()}
    values = {
        "size": {name: _size_class(float(network.bore_mm[link])) for name, link in pipes.items()},
        "tag": {name: tag for name, link in pipes.items() if (tag := layout.geometry.link_tags[link])},
    }
    origin, notes = None, []
    if table is not None:
        schema = TableSchema("LineString", ("pipe", "ledning"), tuple(_COLUMNS.values()))
        register = read_register(table, schema, encoding=encoding)
        origin, notes = register.origin, register.notes
        ids, materials, years = (register.texts(register.find(column)) for column in _COLUMNS.values())
        for key, texts in (("material", [text.upper() for text in materials]), ("age", map(_decade, years))):
            rows = zip(ids, texts, strict=True)
            values[key] = {name: text for name, text in rows if name in pipes and not is_blank(text)}
    counts = {key: len(set(values.get(key, {}).values())) for key in ("material", "age", "tag")}
    usable = [key for key, count in counts.items() if 0 < count <= _MAX_DEFAULT_GROUPS]
    keys = [key.strip().lower() for key in by.split(",")] if by else [*usable, "size"][:1]
    if not set(keys) <= set(_KEYS):
        raise InputError(f"{where}: {tr('Use one of {names}.', names=', '.join(_KEYS))}")
    for key in keys:
        if not values.get(key):
            raise input_error(
                "{where}: no pipe has a known {key}. Tags come from the model. Material and age come from "
                "a table (--pipes) with the columns pipe_id, material and year.",
                where=where,
                key=key,
            )
    if origin and not (values["material"] or values["age"]):
        notes.append(tr("{file} gives no material or year for any pipe of the model.", file=origin.name))
    names = {name: ", ".join(values[key].get(name, tr("unknown")) for key in keys) for name in pipes}
    if len(set(names.values())) > _MAX_GROUPS:
        raise input_error(
            "{where}: that gives over {limit} groups. Choose a coarser one.", where=where, limit=_MAX_GROUPS
        )
    return PipeGroups(keys, names, origin, notes)


def _size_class(bore_mm: float) -> str:
    """Name the range of bores that a bore falls in."""
    index = bisect(_SIZES_MM, bore_mm)
    if index == len(_SIZES_MM):
        return f"≥ {_SIZES_MM[-1]} mm"
    return f"{_SIZES_MM[index - 1]}–{_SIZES_MM[index]} mm" if index else f"< {_SIZES_MM[0]} mm"


def _decade(year: str) -> str:
    """Name the decade of a text that starts with a year. Any other text gives an empty one."""
    match = re.match(r"(1[89]\d|20\d)\d", year)
    return f"{match[1]}0–{match[1]}9" if match else ""
