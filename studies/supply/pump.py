"""A fire pump's curve, class and suction."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...catalogue import PUMP
from ...errors import InputError
from ...hydraulics.supply.pumps import Duty, PumpCurve, meets, most_suction_m, power_share, suction_loss_m
from ...language import number, tr
from ...layers.palette import DRAW_LOOK, STATUS_SYMBOLOGY
from ...reports.charts import Series, flow_chart, to_svg
from ...standards.supply.equipment import Equipment, load_equipment, pick
from ...standards.verdict import Status, worst_of
from ...units import BAR, FLOW, LENGTH, LPM, PRESSURE, RATIO
from ..arguments import Asked
from ..bundle import Bundle
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write

_POINT = re.compile(r"([^=@]+)=([^=@]+)(?:@([^=@]+))?")
_STATUSES = {True: Status.PASS, False: Status.FAIL, None: Status.NOT_ASSESSED}
_SPARE_HOSE_M = 2.0


class PumpResult(Bundle):
    _study = PUMP
    _other_files = ("chart.svg", "curve.csv")


def supply_pump(
    points: Iterable[str] | str | None = None,
    *,
    pump_class: str | None = None,
    flow: Quantity | None = None,
    speed: Quantity | None = None,
    coupling: str | None = None,
    second: Iterable[str] | str | None = None,
    lift: Quantity | None = None,
    temperature: Quantity | None = None,
    altitude: Quantity | None = None,
    npsh: Quantity | None = None,
    suction_hose: str | None = None,
    suction_length: Quantity | None = None,
    equipment: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> PumpResult:
    """Draw a pump's curve from ``points`` such as ``"1200l/min=10bar@3"``, and check its class and its suction.

    The arguments are the flags of ``hydrantflow supply pump``. The figures are in ``record`` and ``tables``.
    """
    return run_and_write(PumpResult, _pump, locals())


@dataclass
class _Sheet:
    lines: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    series: list[Series] = field(default_factory=list)


def _pump(given: Arguments) -> PumpResult:
    asked = Asked(PUMP, given)
    equipment = load_equipment(given["equipment"])
    sheet = _Sheet()
    measured = _duties(asked, "points")
    flow_lps = asked.optional("flow", FLOW.positive)
    coupling = (
        asked.choice("coupling", ("series", "parallel"), "series")
        if given["coupling"] or given["second"]
        else None
    )
    needs_points = any(given[name] is not None for name in ("pump_class", "speed", "coupling", "second"))
    if not measured and (needs_points or given["lift"] is None):
        raise InputError(tr("{where} is missing. Give it.", where=asked.where("points")))
    rows = _add_curve(sheet, asked, measured, coupling, flow_lps) if measured else []
    if given["pump_class"] is not None:
        _add_class(sheet, asked, equipment, measured)
    _add_suction(sheet, asked, equipment)
    record = record_of(
        PUMP,
        None,
        inputs={"equipment": equipment.origin},
        settings=asked.as_record(),
        summary=[tr(PUMP.title), *sheet.lines],
        assumptions=sheet.assumptions,
        warnings=[],
    )
    return PumpResult(
        {},
        record | sheet.figures,
        tables={"curve": pd.DataFrame(rows, columns=["flow_lps", "pressure_m"]).round(3).drop_duplicates()},
        _files={"chart.svg": to_svg(flow_chart(sheet.series, LPM, BAR, width=300, height=230)).encode()},
    )


def _duties(asked: Asked, name: str) -> list[Duty]:
    duties, where = [], asked.where(name)
    for text in asked.texts(name):
        if not (parts := _POINT.fullmatch(text)):
            raise InputError(
                tr(
                    "{where}: “{value}” is not a flow and a pressure, such as 1200l/min=10bar.",
                    where=where,
                    value=text,
                )
            )
        flow, pressure, lift = parts.groups()
        duties.append(
            Duty(
                FLOW.not_negative(flow, where),
                PRESSURE.not_negative(pressure, where),
                LENGTH.parse(lift or 0, where),
            )
        )
    return duties


def _as_tested(measured: list[Duty]) -> PumpCurve:
    """From the readings at the lowest lift."""
    lowest_m = min(duty.lift_m for duty in measured)
    return PumpCurve.through(duty for duty in measured if duty.lift_m == lowest_m)


def _add_curve(
    sheet: _Sheet, asked: Asked, measured: list[Duty], coupling: str | None, flow_lps: float | None
) -> list[tuple[float, float]]:
    speed = asked.within("speed", RATIO.parse, 0.1, 2, 1.0)
    tested = _as_tested(measured)
    curve = tested.at_speed(speed)
    if coupling:
        other = _as_tested(_duties(asked, "second") or measured).at_speed(speed)
        curve = curve.in_series(other) if coupling == "series" else curve.in_parallel(other)
        sheet.lines.append(
            tr("Two pumps in series.") if coupling == "series" else tr("Two pumps in parallel.")
        )
    if speed != 1:
        sheet.lines.append(
            tr(
                "At {speed} % of the speed it takes {power} % of the power.",
                speed=number(100 * speed),
                power=number(100 * power_share(speed)),
            )
        )
    points = list(zip(curve.flow_lps.tolist(), curve.pressure_m.tolist(), strict=True))
    sheet.lines.append("; ".join(dict.fromkeys(f"{LPM(flow)}: {BAR(pressure)}" for flow, pressure in points)))
    sheet.assumptions.append(
        tr("The curve runs straight between the readings at the lowest lift, and not beyond the last.")
    )
    sheet.figures |= {"power_ratio": round(power_share(speed), 4), "pressure_m": None}
    sheet.series += [
        Series(tr("Pump"), STATUS_SYMBOLOGY["pass"].colour, points),
        Series(
            tr("Test points"),
            STATUS_SYMBOLOGY["pass"].colour,
            [(duty.flow_lps, duty.pressure_m) for duty in measured],
            "circle",
        ),
    ]
    if flow_lps and (pressure_m := curve.at(flow_lps)) is not None:
        sheet.figures["pressure_m"] = round(pressure_m, 3)
        sheet.lines.append(tr("At {flow} it gives {pressure}.", flow=LPM(flow_lps), pressure=BAR(pressure_m)))
        sheet.series.append(Series(LPM(flow_lps), DRAW_LOOK.colour, [(flow_lps, pressure_m)], "square"))
    elif flow_lps:
        sheet.lines.append(
            tr("{flow} is beyond the test, so the pressure there is not known.", flow=LPM(flow_lps))
        )
    return points


def _add_class(sheet: _Sheet, asked: Asked, equipment: Equipment, measured: list[Duty]) -> None:
    wanted = pick(equipment.pumps, asked["pump_class"], asked.where("pump_class"))
    statuses = [_STATUSES[meets(measured, duty)] for duty in wanted.duties]
    worst = worst_of(statuses)
    title = f"{tr('Pump class')} {wanted.name}"
    sheet.lines.append(f"{title}: {tr(STATUS_SYMBOLOGY[worst].label)}.")
    for duty, status in zip(wanted.duties, statuses, strict=True):
        point = tr(
            "{flow} at {pressure} with a lift of {lift} m",
            flow=LPM(duty.flow_lps),
            pressure=BAR(duty.pressure_m),
            lift=number(duty.lift_m),
        )
        untested = " " + tr("Test it at that flow and lift.") if status is Status.NOT_ASSESSED else ""
        sheet.lines.append(f"  {point}: {tr(STATUS_SYMBOLOGY[status].label)}.{untested}")
    sheet.figures |= {
        "class_status": worst.value,
        "class_duties": [
            vars(duty) | {"status": status.value}
            for duty, status in zip(wanted.duties, statuses, strict=True)
        ],
    }
    sheet.series.append(
        Series(
            title,
            STATUS_SYMBOLOGY["marginal"].colour,
            [(one.flow_lps, one.pressure_m) for one in wanted.duties],
            "diamond",
        )
    )


def _add_suction(sheet: _Sheet, asked: Asked, equipment: Equipment) -> None:
    if (lift_m := asked.optional("lift", LENGTH.parse)) is None:
        return
    flow_lps = asked.number("flow", FLOW.positive)
    celsius = asked.within("temperature", RATIO.parse, 0, 100, 20.0)
    altitude_m = asked.within("altitude", LENGTH.parse, -450, 6000, 0.0)
    hose = pick(equipment.hoses, asked["suction_hose"] or "suction-110", asked.where("suction_hose"))
    length_m = asked.number("suction_length", LENGTH.positive, abs(lift_m) + _SPARE_HOSE_M)
    npsh_m = asked.optional("npsh", PRESSURE.positive)
    loss_m = suction_loss_m(hose, length_m, equipment.fittings["strainer"], flow_lps, celsius)
    highest_m = most_suction_m(celsius, altitude_m, npsh_m) - loss_m
    # The best of pumps sets the limit unless this one's need is known, so only a failure is then certain.
    at_best = Status.PASS if npsh_m else Status.NOT_ASSESSED
    status = Status.FAIL if lift_m > highest_m else at_best
    words = {"lift": number(lift_m), "highest": number(highest_m), "flow": LPM(flow_lps)}
    sheet.lines.append(
        {
            Status.FAIL: tr("A lift of {lift} m cavitates: at {flow} the most is {highest} m.", **words),
            Status.PASS: tr("A lift of {lift} m holds: at {flow} the most is {highest} m.", **words),
            Status.NOT_ASSESSED: tr(
                "At {flow} no pump lifts over {highest} m. Whether this one lifts {lift} m depends on its NPSH (--npsh).",
                **words,
            ),
        }[status]
    )
    sheet.assumptions.append(
        tr(
            "The water is at {celsius} °C and {altitude} m above the sea, "
            "and one pump draws it through a strainer and {length} m of {hose}.",
            celsius=number(celsius),
            altitude=number(altitude_m),
            length=number(length_m),
            hose=hose.name,
        )
    )
    sheet.figures |= {
        "suction_status": status.value,
        "max_lift_m": round(highest_m, 2),
        "suction_loss_m": round(loss_m, 3),
    }
