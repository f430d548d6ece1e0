"""Pressures and flows in a lay of hoses."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ...catalogue import HOSE
from ...errors import InputError
from ...files import Origin
from ...hydraulics.supply.equipment import Fitting, Hose, reaction_n
from ...hydraulics.supply.lays import Flowing, Jet, Lay, run_lay
from ...hydraulics.supply.water import velocity_ms
from ...language import listing, number, tr
from ...standards.supply.equipment import Equipment, load_equipment
from ...standards.supply.lay_files import read_lay, single_line
from ...units import BAR, FLOW, LENGTH, LPM, PRESSURE
from ..arguments import Asked
from ..bundle import Bundle
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write
from .kit import hose_warnings


class HoseResult(Bundle):
    _study = HOSE
    _other_files = ("nozzles.csv", "parts.csv")


def supply_hose(
    lay: str | os.PathLike[str] | None = None,
    *,
    line: Iterable[str] | str | None = None,
    rise: Quantity | None = None,
    flow: Quantity | None = None,
    pump_pressure: Quantity | None = None,
    equipment: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> HoseResult:
    """Give the pump pressure for a wanted flow, or the flows for a pump pressure.

    The arguments are the flags of ``hydrantflow supply hose``. The figures are in ``record`` and ``tables``.
    """
    return run_and_write(HoseResult, _hose, locals())


def _hose(given: Arguments) -> HoseResult:
    asked = Asked(HOSE, given)
    equipment = load_equipment(given["equipment"])
    lay, title, origin = _given_lay(asked, equipment)
    asked.one_of("flow", "pump_pressure", or_none=True)
    flow_lps = asked.optional("flow", FLOW.positive)
    pump_m = asked.optional("pump_pressure", PRESSURE.positive)
    lay = replace(lay, jets=tuple(replace(jet, wanted_lps=flow_lps or _own_flow(jet)) for jet in lay.jets))
    if pump_m is None and not all(jet.wanted_lps for jet in lay.jets):
        asked.one_of("flow", "pump_pressure")
    if (flowing := run_lay(lay, pump_m)) is None:
        raise InputError(
            tr("The flows in {lay} do not settle. Check that water can reach every nozzle.", lay=title)
        )

    nozzles, parts = list(_nozzles(lay, flowing)), list(_parts(lay, flowing))
    collapsed = [
        point
        for point, pressure in flowing.pressure_m.items()
        if pressure < -0.01 and any(row["flow_lps"] for row in parts if point in (row["from"], row["to"]))
    ]
    volume_l = sum(part["volume_l"] for part in parts)
    surge_m = max(part["surge_m"] for part in parts)
    summary = [_headline(title, flowing, collapsed)]
    summary += [
        tr(
            "{nozzle}: {flow} at {pressure}, with a reaction of {force} N.",
            nozzle=row["at"] if origin else row["nozzle"] or tr("The open end"),
            flow=LPM(row["flow_lps"]),
            pressure=BAR.above_zero(row["pressure_m"]),
            force=number(row["reaction_n"], 0),
        )
        for row in nozzles
    ]
    summary += [
        tr("The hoses take {volume} l to fill.", volume=number(volume_l, 0)),
        tr("Shutting at once can add a surge of {pressure}.", pressure=BAR(surge_m)),
    ]
    record = record_of(
        HOSE,
        None,
        inputs={"lay": origin, "equipment": equipment.origin},
        settings=asked.as_record(),
        summary=summary,
        assumptions=[tr("The hoses lie straight. Kinks, and the couplings of short lays, lose more.")],
        warnings=list(dict.fromkeys(_warnings(lay, flowing))),
    )
    record |= {
        "works": not collapsed and all(flowing.jet_lps),
        "pump_pressure_m": round(flowing.pump_m, 3),
        "flow_lps": round(sum(flowing.jet_lps), 3),
        "volume_l": round(volume_l, 1),
        "surge_m": round(surge_m, 2),
    }
    return HoseResult(
        {}, record, tables={"nozzles": pd.DataFrame(nozzles).round(3), "parts": pd.DataFrame(parts).round(3)}
    )


def _given_lay(asked: Asked, equipment: Equipment) -> tuple[Lay, str, Origin | None]:
    """With its title, and its file if it has one."""
    asked.one_of("lay", "line")
    asked.one_of("lay", "rise", or_none=True)
    if asked["lay"] is not None:
        return read_lay(asked["lay"], equipment)
    words = [word for text in asked.texts("line") for word in text.split()]
    rise_m = asked.number("rise", LENGTH.parse, 0.0)
    return single_line(words, rise_m, equipment, asked.where("line")), " ".join(words), None


def _headline(title: str, flowing: Flowing, collapsed: list[str]) -> str:
    if collapsed:
        return tr(
            "{lay}: the hose collapses at {points}, so these flows will not come. Raise the pressure.",
            lay=title,
            points=listing(collapsed),
        )
    flow, pressure = LPM(sum(flowing.jet_lps)), BAR(flowing.pump_m)
    return tr("{lay}: {flow} at {pressure} from the pump", lay=title, flow=flow, pressure=pressure)


def _own_flow(jet: Jet) -> float | None:
    return jet.wanted_lps or (jet.nozzle.flow_lps(jet.nozzle.working_m) if jet.nozzle else None)


def _nozzles(lay: Lay, flowing: Flowing) -> Iterator[dict[str, Any]]:
    for jet, flow in zip(lay.jets, flowing.jet_lps, strict=True):
        yield {
            "at": jet.at,
            "nozzle": jet.nozzle and jet.nozzle.name,
            "flow_lps": flow,
            "wanted_flow_lps": jet.wanted_lps,
            "pressure_m": flowing.pressure_m[jet.at],
            "reaction_n": reaction_n(flow, flowing.pressure_m[jet.at]),
        }


def _parts(lay: Lay, flowing: Flowing) -> Iterator[dict[str, Any]]:
    for part, flow in zip(lay.parts, flowing.part_lps, strict=True):
        item = part.item
        each = abs(flow) / part.count
        inlet_m = flowing.pressure_m[part.start]
        yield {
            "from": part.start,
            "to": part.end,
            "item": item.name,
            "count": part.count,
            "length_m": part.length_m,
            "flow_lps": flow,
            "velocity_ms": velocity_ms(each, item.bore_mm) or None,
            "loss_m": part.loss_m(abs(flow)) + (item.share * inlet_m if isinstance(item, Fitting) else 0.0),
            "end_pressure_m": flowing.pressure_m[part.end],
            "volume_l": part.count * item.volume_l(part.length_m) if isinstance(item, Hose) else 0.0,
            "surge_m": item.surge_m(each) if isinstance(item, Hose) else 0.0,
        }


def _warnings(lay: Lay, flowing: Flowing) -> Iterator[str]:
    for jet, flow in zip(lay.jets, flowing.jet_lps, strict=True):
        if not flow:
            yield tr("No water reaches {point}.", point=jet.at)
        elif jet.nozzle and flowing.pressure_m[jet.at] < jet.nozzle.control_m - 0.01:
            yield tr(
                "Under {pressure} the automatic nozzle {nozzle} narrows, and its flow is an estimate.",
                pressure=BAR(jet.nozzle.control_m),
                nozzle=jet.nozzle.name,
            )
    for part, flow in zip(lay.parts, flowing.part_lps, strict=True):
        if isinstance(part.item, Hose):
            highest_m = max(flowing.pressure_m[part.start], flowing.pressure_m[part.end])
            yield from hose_warnings(part.item, abs(flow) / part.count, highest_m)
