"""A lay of hoses from a TOML file, or from the words for a single line."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import networkx as nx

from ...errors import InputError
from ...files import Origin, read_toml, unknown_key
from ...hydraulics.supply.equipment import Fitting, Hose
from ...hydraulics.supply.lays import Jet, Lay, Part
from ...language import listing, tr
from ...units import FLOW, LENGTH, RATIO
from ..entries import TomlTable, as_table
from .equipment import Equipment, find, pick

FORMAT_VERSION = 1
_SHIPPED = Path(__file__).with_name("lays")
_MOST_PARTS = 500
_HOSE_WORD = re.compile(r"(?:([1-9]\d?)[x×])?(.+)=(.+)")


def read_lay(name_or_file: str | os.PathLike[str], equipment: Equipment) -> tuple[Lay, str, Origin]:
    """The lay with its title."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    path = find(shipped, name_or_file) or Path(name_or_file)
    if not path.suffix and not path.exists():
        raise unknown_key(tr("Lay"), str(name_or_file), shipped)
    table, origin = read_toml(path, FORMAT_VERSION)
    file = origin.name
    top = TomlTable(table, file, ("format_version", "title", "pumps", "lines", "nozzles", "heights"))
    heights = {
        point: LENGTH.parse(height, f"{file}, heights.{point}")
        for point, height in as_table(table.get("heights", {}), f"{file}, heights").items()
    }
    parts: list[Part] = []
    inner_heights = {}
    for place, row in enumerate(top.listed("lines"), start=1):
        line = TomlTable(row, f"{file}, lines {place}", ("from", "to", "hose", "length", "count", "fittings"))
        start = str(line["from"])
        hose = pick(equipment.hoses, line["hose"], line.where)
        count = max(round(line.number("count", RATIO.positive, 1)), 1)
        for name in line.listed("fittings"):
            after = f"{line['to']}: {name} [{len(parts) + 1}]"
            parts.append(
                Part(start, after, _on(pick(equipment.fittings, name, line.where), hose), count=count)
            )
            start, inner_heights[after] = after, heights.get(str(line["from"]), 0.0)
        parts.append(Part(start, str(line["to"]), hose, line.number("length", LENGTH.positive), count))
    jets = []
    for place, row in enumerate(top.listed("nozzles"), start=1):
        jet = TomlTable(row, f"{file}, nozzles {place}", ("at", "nozzle", "flow"))
        nozzle = pick(equipment.nozzles, jet["nozzle"], jet.where) if "nozzle" in jet else None
        jets.append(Jet(str(jet["at"]), nozzle, jet.optional("flow", FLOW.positive)))
    pumps = tuple(dict.fromkeys(map(str, top.listed("pumps")))) or ("pump",)
    lay = Lay(pumps, tuple(parts), tuple(jets), heights | inner_heights)
    _check(lay, file)
    return lay, str(table.get("title", path.stem)), origin


def single_line(words: Sequence[str], rise_m: float, equipment: Equipment, where: str) -> Lay:
    """Hoses as ``[Nx]NAME=LENGTH``, fittings, and last any nozzle. It rises evenly along the hoses."""
    nozzle = find(equipment.nozzles, words[-1]) if words else None
    parts = []
    for place, word in enumerate(words[: -1 if nozzle else None]):
        ends = str(place) if place else tr("pump"), str(place + 1)
        if hose := _HOSE_WORD.fullmatch(word):
            length_m = LENGTH.positive(hose[3], where)
            parts.append(Part(*ends, pick(equipment.hoses, hose[2], where), length_m, int(hose[1] or 1)))
        elif fitting := find(equipment.fittings, word):
            parts.append(Part(*ends, fitting))
        else:
            raise InputError(
                tr(
                    "{where}: “{word}” is not a hose with its length, such as 38=40, nor one of {fittings}, nor last "
                    "one of {nozzles}.",
                    where=where,
                    word=word,
                    fittings=", ".join(equipment.fittings),
                    nozzles=", ".join(equipment.nozzles),
                )
            )
    hoses = [(place, part.item) for place, part in enumerate(parts) if isinstance(part.item, Hose)]
    if not hoses:
        raise InputError(tr("{where} needs at least one hose and one nozzle or open end.", where=where))
    heights = {}
    along_m = 0.0
    whole_m = sum(part.length_m for part in parts)
    for place, part in enumerate(parts):
        if isinstance(part.item, Fitting):
            beside = next((hose for at, hose in hoses if at > place), hoses[-1][1])
            parts[place] = replace(part, item=_on(part.item, beside))
        along_m += part.length_m
        heights[part.end] = rise_m * along_m / whole_m
    return Lay((parts[0].start,), tuple(parts), (Jet(parts[-1].end, nozzle, None),), heights)


def _on(fitting: Fitting, hose: Hose) -> Fitting:
    return replace(fitting, bore_mm=hose.bore_mm) if math.isinf(fitting.bore_mm) else fitting


def _check(lay: Lay, file: str) -> None:
    if not lay.parts or not lay.jets:
        raise InputError(tr("{where} needs at least one hose and one nozzle or open end.", where=file))
    if len(lay.parts) > _MOST_PARTS:
        raise InputError(tr("{file} has over {count} parts. Split the lay.", file=file, count=_MOST_PARTS))
    joined = nx.Graph((part.start, part.end) for part in lay.parts)
    for point in (*lay.pumps, *(jet.at for jet in lay.jets), *lay.height_m):
        if point not in joined:
            raise InputError(
                tr("{file}: no line starts or ends at “{point}”. Check its spelling.", file=file, point=point)
            )
    fed = {point for pump in lay.pumps for point in nx.node_connected_component(joined, pump)}
    if dry := [point for point in lay.points if point not in fed]:
        raise InputError(
            tr("{file}: no line joins {points} to a pump. Add one.", file=file, points=listing(dry))
        )
