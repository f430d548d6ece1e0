"""The chart of hydrants' curves, with what they give and what is required of them."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from ...hydraulics.fire_demands import HydrantCurve
from ...language import listing, tr
from ...layers import palette
from ...reports.charts import ChartSeries, flow_chart, to_svg
from ...standards.standard import Standard
from ..common.analysis.worst_case import Row

_LINE_COLOURS = (palette.STATUS_SYMBOLOGY["pass"].colour, *palette.RAMP[2:])
_GREY = palette.STATUS_SYMBOLOGY["not_assessed"].colour


def curve_chart(
    rows: Sequence[Row],
    curves: Sequence[HydrantCurve],
    standard: Standard,
    readings: Sequence[tuple[float, float]] = (),
) -> str:
    """Draw each curve with the figures of its row in a review, and any ``readings`` of flow tests, as SVG."""
    series = [*_series(rows, curves, standard)]
    if readings:
        series.append(ChartSeries(tr("Flow tests"), palette.HIGHLIGHT, readings, "square"))
    return to_svg(flow_chart(series, standard.flow, standard.pressure, width=300, height=210))


def _series(rows: Sequence[Row], curves: Sequence[HydrantCurve], standard: Standard) -> Iterator[ChartSeries]:
    """Give the line of the least pressure, each curve with its flows, and the required flows."""
    min_m, flow = standard.limits["min_pressure"].value, standard.flow
    points = [point for curve in curves for point in curve.points]
    top_m = max([min_m, *(pressure_m for _, pressure_m, _ in points)])
    totals_lps = sorted({row["required_total_lps"] for row in rows if row.get("required_total_lps")})
    last_lps = max([1.0, *totals_lps, *(flow_lps for flow_lps, *_ in points)])
    yield ChartSeries("", _GREY, [(0, min_m), (last_lps, min_m)], dashed=True)
    for row, curve, colour in zip(rows, curves, cycle(_LINE_COLOURS), strict=False):
        yield from _curve_series(row, curve, colour, standard)
    marker = palette.STATUS_SYMBOLOGY["marginal"]
    for required_lps in sorted({row["required_flow_lps"] for row in rows if row["required_flow_lps"]}):
        label = tr(
            "Required: {flow} at {pressure}", flow=flow(required_lps), pressure=standard.pressure(min_m)
        )
        yield ChartSeries(label, marker.colour, [(required_lps, min_m)], marker.shape)
    for row in rows:
        if (group_lps := row.get("group_flow_lps")) is not None:
            is_short = group_lps < row["required_total_lps"]
            others = listing(row["group_ids"].split(", ")[1:], 2) or tr("no neighbour")
            label = tr(
                "With {others}: {flow}",
                others=others,
                flow=flow.against(group_lps, row["required_total_lps"]),
            )
            colour = palette.STATUS_SYMBOLOGY["fail"].colour if is_short else palette.RAMP[2]
            yield ChartSeries(label, colour, [(group_lps, 0), (group_lps, top_m)])
    for total_lps in totals_lps:
        label = tr("Required in all: {flow}", flow=flow(total_lps))
        yield ChartSeries(label, palette.OUTLINE, [(total_lps, 0), (total_lps, top_m)], dashed=True)


def _curve_series(row: Row, curve: HydrantCurve, colour: str, standard: Standard) -> Iterator[ChartSeries]:
    """Give one curve, which is dashed where it breaks a limit, and the point of its available flow."""
    available_lps = curve.capacity.available_flow_lps
    within = [point[:2] for point in curve.points if point[0] <= available_lps]
    beyond = [point[:2] for point in curve.points if point[0] >= available_lps]
    yield ChartSeries(row["hydrant_id"], colour, within)
    if len(beyond) > 1:
        yield ChartSeries(tr("Beyond the limits"), colour, beyond, dashed=True)
    if row.get("available_flow_lps") is not None and within and within[-1][0] == available_lps:
        flow = standard.flow.against(row["available_flow_lps"], row["required_flow_lps"])
        yield ChartSeries(f"{tr('Available flow')}: {flow}", colour, within[-1:], "circle")
