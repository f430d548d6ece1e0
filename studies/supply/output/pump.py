"""The result of a fire pump's test."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from ....catalogue import PUMP
from ....hydraulics.supply.pumps import DutyPoint
from ....language import N_, number, tr
from ....layers.palette import DRAW_SYMBOLOGY, STATUS_SYMBOLOGY
from ....reports.charts import ChartSeries, flow_chart, to_svg
from ....standards.verdict import Status
from ....units import BAR, LPM
from ...common.result import Result
from ..analysis.pump import PumpClassCheck, PumpPerformance, SuctionCheck
from ..options import PumpOptions
from .shared import supply_record

_SUCTION_VERDICTS = {
    Status.FAIL: N_("A lift of {lift} m cavitates: at {flow} the most is {highest} m."),
    Status.PASS: N_("A lift of {lift} m holds: at {flow} the most is {highest} m."),
    Status.NOT_ASSESSED: N_(
        "At {flow} no pump lifts over {highest} m. Whether this one lifts {lift} m depends on its NPSH (--npsh)."
    ),
}


class PumpResult(Result):
    """A fire pump's curve, with the verdicts on its class and its suction.

    ``tables["curve"]`` has the curve's points. With test points ``record`` has ``power_ratio`` and ``pressure_m``,
    with a class ``class_status`` and ``class_duties``, and with a lift ``suction_status``, ``max_lift_m`` and
    ``suction_loss_m``. There are no layers.
    """

    _study = PUMP
    _other_files = ("chart.svg", "curve.csv")


def pump_result(
    options: PumpOptions,
    performance: PumpPerformance | None,
    class_check: PumpClassCheck | None,
    suction: SuctionCheck | None,
) -> PumpResult:
    """Put the parts of the analysis that the user asked for into sentences, a table and a chart."""
    summary, assumptions, series, figures = [tr(PUMP.title)], [], list[ChartSeries](), dict[str, Any]()
    if performance:
        summary += _describe_curve(performance, options.flow_lps)
        text = N_("The curve runs straight between the readings at the lowest lift, and not beyond the last.")
        assumptions.append(tr(text))
        series += _curve_series(performance, options)
        pressure_m = performance.pressure_m and round(performance.pressure_m, 3)
        figures |= {"power_ratio": round(performance.power_ratio, 4), "pressure_m": pressure_m}
    if class_check:
        title = f"{tr('Pump class')} {class_check.name}"
        summary += _describe_class(title, class_check)
        points = _points(duty for duty, _ in class_check.duties)
        series.append(ChartSeries(title, STATUS_SYMBOLOGY["marginal"].colour, points, "diamond"))
        duties = [vars(duty) | {"status": status.value} for duty, status in class_check.duties]
        figures |= {"class_status": class_check.status.value, "class_duties": duties}
    if suction:
        heights = {"lift": number(suction.lift_m), "highest": number(suction.max_lift_m)}
        summary.append(tr(_SUCTION_VERDICTS[suction.status], flow=LPM(suction.flow_lps), **heights))
        assumptions.append(_suction_assumption(suction, options))
        figures |= {
            "suction_status": suction.status.value,
            "max_lift_m": round(suction.max_lift_m, 2),
            "suction_loss_m": round(suction.loss_m, 3),
        }
    record = supply_record(PUMP, options, None, {}, summary=summary, assumptions=assumptions, warnings=[])
    curve = pd.DataFrame(performance.points if performance else [], columns=["flow_lps", "pressure_m"])
    files = {"chart.svg": to_svg(flow_chart(series, LPM, BAR, width=300, height=230)).encode()}
    return PumpResult({}, record | figures, tables={"curve": curve.round(3).drop_duplicates()}, _files=files)


def _describe_curve(performance: PumpPerformance, flow_lps: float | None) -> Iterator[str]:
    if performance.coupling:
        yield tr("Two pumps in series.") if performance.coupling == "series" else tr("Two pumps in parallel.")
    if performance.speed_ratio != 1:
        speed, power = number(100 * performance.speed_ratio), number(100 * performance.power_ratio)
        yield tr("At {speed} % of the speed it takes {power} % of the power.", speed=speed, power=power)
    yield "; ".join(dict.fromkeys(f"{LPM(flow)}: {BAR(pressure)}" for flow, pressure in performance.points))
    if flow_lps and performance.pressure_m is not None:
        yield tr("At {flow} it gives {pressure}.", flow=LPM(flow_lps), pressure=BAR(performance.pressure_m))
    elif flow_lps:
        yield tr("{flow} is beyond the test, so the pressure there is not known.", flow=LPM(flow_lps))


def _describe_class(title: str, check: PumpClassCheck) -> Iterator[str]:
    yield f"{title}: {tr(STATUS_SYMBOLOGY[check.status].label)}."
    for duty, status in check.duties:
        text = N_("{flow} at {pressure} with a lift of {lift} m")
        point = tr(text, flow=LPM(duty.flow_lps), pressure=BAR(duty.pressure_m), lift=number(duty.lift_m))
        advice = " " + tr("Test it at that flow and lift.") if status is Status.NOT_ASSESSED else ""
        yield f"  {point}: {tr(STATUS_SYMBOLOGY[status].label)}.{advice}"


def _suction_assumption(suction: SuctionCheck, options: PumpOptions) -> str:
    return tr(
        "The water is at {celsius} °C and {altitude} m above the sea, "
        "and one pump draws it through a strainer and {length} m of {hose}.",
        celsius=number(options.temperature),
        altitude=number(options.altitude_m),
        length=number(suction.length_m),
        hose=suction.hose.name,
    )


def _curve_series(performance: PumpPerformance, options: PumpOptions) -> Iterator[ChartSeries]:
    """Yield what the chart shows of the pump: its curve, its test points, and its point at the user's flow."""
    colour, flow_lps = STATUS_SYMBOLOGY["pass"].colour, options.flow_lps
    yield ChartSeries(tr("Pump"), colour, performance.points)
    yield ChartSeries(tr("Test points"), colour, _points(options.points or ()), "circle")
    if flow_lps and performance.pressure_m is not None:
        point = flow_lps, performance.pressure_m
        yield ChartSeries(LPM(flow_lps), DRAW_SYMBOLOGY.colour, [point], "square")


def _points(duties: Iterable[DutyPoint]) -> list[tuple[float, float]]:
    return [(duty.flow_lps, duty.pressure_m) for duty in duties]
