"""Hose lays, read from a TOML file or from the words that describe a single line."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import input_error
from ...files import InputOrigin, read_toml, unknown_key_error
from ...hydraulics.graph import Graph
from ...hydraulics.supply.equipment import Fitting, Hose
from ...hydraulics.supply.lays import HoseLay, Jet, LayPart
from ...language import listing, tr
from ...units import FLOW, LENGTH, RATIO
from ..toml_table import TomlTable, as_table
from .equipment import Equipment, find_item, pick_item

FORMAT_VERSION = 1
_SHIPPED = Path(__file__).with_name("lays")
_MAX_PARTS = 500
_HOSE_WORD = re.compile(r"(?:([1-9]\d?)[x×])?(.+)=(.+)")


def read_lay(name_or_file: str | os.PathLike[str], equipment: Equipment) -> tuple[HoseLay, str, InputOrigin]:
    """Read the shipped lay of this name or the lay in this file, and return it with its title and origin."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    path = find_item(shipped, name_or_file) or Path(name_or_file)
    if not path.suffix and not path.exists():
        raise unknown_key_error(tr("Lay"), str(name_or_file), shipped)
    table, origin = read_toml(path, FORMAT_VERSION)
    file = origin.name
    top = TomlTable(table, file, ("format_version", "title", "pumps", "lines", "nozzles", "heights"))
    heights = {
        point: LENGTH.parse(height, f"{file}, heights.{point}")
        for point, height in as_table(table.get("heights", {}), f"{file}, heights").items()
    }
    parts: list[LayPart] = []
    inner_heights = {}
    for number, row in enumerate(top.as_list("lines"), start=1):
        keys = ("from", "to", "hose", "length", "count", "fittings")
        line = TomlTable(row, f"{file}, lines {number}", keys)
        start = str(line["from"])
        hose = pick_item(equipment.hoses, line["hose"], line.where)
        count = max(round(line.number("count", RATIO.positive, 1)), 1)
        for name in line.as_list("fittings"):
            after = f"{line['to']}: {name} [{len(parts) + 1}]"
            fitting = _with_bore_of(pick_item(equipment.fittings, name, line.where), hose)
            parts.append(LayPart(start, after, fitting, count=count))
            start, inner_heights[after] = after, heights.get(str(line["from"]), 0.0)
        parts.append(LayPart(start, str(line["to"]), hose, line.number("length", LENGTH.positive), count))
    jets = []
    for number, row in enumerate(top.as_list("nozzles"), start=1):
        jet = TomlTable(row, f"{file}, nozzles {number}", ("at", "nozzle", "flow"))
        nozzle = pick_item(equipment.nozzles, jet["nozzle"], jet.where) if "nozzle" in jet else None
        jets.append(Jet(str(jet["at"]), nozzle, jet.optional("flow", FLOW.positive)))
    pumps = tuple(dict.fromkeys(map(str, top.as_list("pumps")))) or ("pump",)
    lay = HoseLay(pumps, tuple(parts), tuple(jets), heights | inner_heights)
    _check_lay(lay, file)
    return lay, str(table.get("title", path.stem)), origin


def parse_single_line(words: Sequence[str], rise_m: float, equipment: Equipment, where: str) -> HoseLay:
    """Build a lay of one line from words: hoses as ``[Nx]NAME=LENGTH``, fittings, and last any nozzle.

    The line rises by ``rise_m`` evenly along its hoses.
    """
    nozzle = find_item(equipment.nozzles, words[-1]) if words else None
    parts = []
    for index, word in enumerate(words[: -1 if nozzle else None]):
        ends = str(index) if index else tr("pump"), str(index + 1)
        if match := _HOSE_WORD.fullmatch(word):
            length_m = LENGTH.positive(match[3], where)
            hose = pick_item(equipment.hoses, match[2], where)
            parts.append(LayPart(*ends, hose, length_m, int(match[1] or 1)))
        elif fitting := find_item(equipment.fittings, word):
            parts.append(LayPart(*ends, fitting))
        else:
            raise input_error(
                "{where}: “{word}” is not a hose with its length, such as 38=40, nor one of {fittings}, nor last "
                "one of {nozzles}.",
                where=where,
                word=word,
                fittings=", ".join(equipment.fittings),
                nozzles=", ".join(equipment.nozzles),
            )
    hoses = [(index, part.item) for index, part in enumerate(parts) if isinstance(part.item, Hose)]
    if not hoses:
        raise input_error("{where} needs at least one hose and one nozzle or open end.", where=where)
    heights = {}
    along_m = 0.0
    total_m = sum(part.length_m for part in parts)
    for index, part in enumerate(parts):
        if isinstance(part.item, Fitting):
            beside = next((hose for position, hose in hoses if position > index), hoses[-1][1])
            parts[index] = replace(part, item=_with_bore_of(part.item, beside))
        along_m += part.length_m
        heights[part.end] = rise_m * along_m / total_m
    return HoseLay((parts[0].start,), tuple(parts), (Jet(parts[-1].end, nozzle, None),), heights)


def _with_bore_of(fitting: Fitting, hose: Hose) -> Fitting:
    """Give a fitting without a bore of its own the bore of the hose that it sits on."""
    return replace(fitting, bore_mm=hose.bore_mm) if math.isinf(fitting.bore_mm) else fitting


def _check_lay(lay: HoseLay, file: str) -> None:
    """Refuse a lay that is empty or too large, names an unknown point, or has a point that no pump feeds."""
    if not lay.parts or not lay.jets:
        raise input_error("{where} needs at least one hose and one nozzle or open end.", where=file)
    if len(lay.parts) > _MAX_PARTS:
        raise input_error("{file} has over {count} parts. Split the lay.", file=file, count=_MAX_PARTS)
    joined = {point for part in lay.parts for point in (part.start, part.end)}
    for point in (*lay.pumps, *(jet.at for jet in lay.jets), *lay.height_m):
        if point not in joined:
            raise input_error(
                "{file}: no line starts or ends at “{point}”. Check its spelling.", file=file, point=point
            )
    index = {point: number for number, point in enumerate(lay.points)}
    graph = Graph(len(index), [(index[part.start], index[part.end]) for part in lay.parts])
    is_fed = graph.reach(index[pump] for pump in lay.pumps)
    if unfed := [point for point in lay.points if not is_fed[index[point]]]:
        raise input_error(
            "{file}: no line joins {points} to a pump. Add one.", file=file, points=listing(unfed)
        )
