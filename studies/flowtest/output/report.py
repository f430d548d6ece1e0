"""The report on capacity tests: an overview, then a page with a chart for each test."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from ....hydraulics.field.curves import lowest_by_flow
from ....language import ntr, number, tr
from ....layers import palette
from ....layers.capacity_tests.reading import CapacityTest
from ....reports.blocks import Banner, Block, Bullets, Heading, Picture, ReportTable, Title, note_blocks
from ....reports.charts import ChartSeries, flow_chart
from ...common.output.input_table import input_blocks
from ...common.record import issue_date
from ..analysis import FlowTestAnalysis
from ..analysis.history import LossChange
from .units import ReportUnits
from .wording import BAND_LABELS, MODEL_LABELS, POINT_LABELS, describe_hit_rates, describe_test

_COLOURS = dict(zip(MODEL_LABELS, ("#0b5cad", "#00b4d8", "#f26b1d", "#b0179c", "#22a884"), strict=True))


def report_blocks(
    analyses: Sequence[FlowTestAnalysis],
    changes: Mapping[CapacityTest, LossChange],
    units: ReportUnits,
    record: dict[str, Any],
) -> Iterator[Block]:
    """Lay out the report of an evaluation of capacity tests."""
    yield Title(tr("Capacity tests"), issue_date(record).isoformat())
    rows = [
        [analysis.test.id, _caption(analysis.test), tr(palette.TEST_SYMBOLOGY[analysis.status].label)]
        for analysis in analyses
    ]
    bad = frozenset(row for row, analysis in enumerate(analyses) if analysis.status in ("fail", "unlikely"))
    yield ReportTable([tr("Test"), tr("Circumstances"), tr("Status")], rows, [0.25, 0.55, 0.2], bad)
    if record["backtest"]:
        yield Heading(tr("The last reading as predicted, in per cent of the measured"))
        header = [tr("Model"), tr("Readings withheld"), *BAND_LABELS.values()]
        rows = [
            [tr(MODEL_LABELS[row["model"]]), *(str(row[key]) for key in ("withheld", *BAND_LABELS))]
            for row in record["backtest"]
        ]
        yield ReportTable(
            header,
            rows,
            [0.28, 0.12, *[0.12] * len(BAND_LABELS)],
            number_columns=frozenset(range(1, len(header))),
        )
        yield Bullets([tr("Each figure is a number of tests."), describe_hit_rates()], small=True)
    yield from note_blocks(record)
    yield from input_blocks(record)
    # The test of a table without ids is named after the file.
    file_stem = PurePath(record["inputs"]["tests"]["name"]).stem
    for analysis in analyses:
        name = tr("Capacity test") if analysis.test.id == file_stem else analysis.test.id
        yield Title(name, _caption(analysis.test))
        yield from _test_page(analysis, changes.get(analysis.test), units)


def _caption(test: CapacityTest) -> str:
    """Join a test's site, hydrant, date, valves and pump into one line."""
    circumstances = test.circumstances
    pump = circumstances["pump"] and f"{tr('Pump')}: {circumstances['pump']}"
    parts = [circumstances[name] for name in ("site", "hydrant_id", "date", "valve_case")]
    return " · ".join(filter(None, [*parts, pump]))


def _test_page(analysis: FlowTestAnalysis, change: LossChange | None, units: ReportUnits) -> Iterator[Block]:
    symbology = palette.TEST_SYMBOLOGY[analysis.status]
    readings = sorted(analysis.test.readings)
    yield Banner(tr(symbology.label), symbology.colour, list(describe_test(analysis, change, units)))
    if not readings:
        return
    series, also_in = (
        list(_chart_series(analysis, change)),
        (units.flow.applicant_unit, units.pressure.applicant_unit),
    )
    chart = flow_chart(series, units.flow.ours, units.pressure.ours, height=220, also_in=also_in)
    yield Picture(chart, tr("Pressure against flow in {model}", model=analysis.test.id))
    yield Heading(tr("Readings"))
    rows = [
        [units.flow.as_stated(flow, is_needed=False), units.pressure.as_stated(pressure, is_needed=False)]
        for flow, pressure in readings
    ]
    yield ReportTable([tr("Flow"), tr("Pressure")], rows, [0.5, 0.5], number_columns=frozenset((0, 1)))
    if analysis.fits and (analysis.flow_lps or analysis.backtests):
        yield Heading(tr("Models"))
        yield _model_table(analysis, units)
    if analysis.fits and any(point.is_extrapolated for point in analysis.points):
        yield Bullets([describe_hit_rates()], small=True)


def _model_table(analysis: FlowTestAnalysis, units: ReportUnits) -> ReportTable:
    """Tabulate each model's pressure at the design flow, and its predictions of the last reading."""
    header = [tr("Model")]
    rows = {name: [tr(MODEL_LABELS[name])] for name in analysis.fits}
    if analysis.flow_lps:
        header.append(tr("Pressure at {flow}", flow=units.design_flow.rounded_up(analysis.flow_lps)))
        for name, pressure in analysis.predictions_m.items():
            rows[name].append(units.design_pressure.above_zero(pressure))
    ratios = {(row.model, row.withheld): f"{number(100 * row.ratio, 0)} %" for row in analysis.backtests}
    for withheld in sorted({withheld for _, withheld in ratios}):
        header.append(ntr("Last reading, {count} withheld", "Last reading, {count} withheld", withheld))
        for name, row in rows.items():
            row.append(ratios.get((name, withheld), ""))
    widths = [0.3, *[0.7 / (len(header) - 1)] * (len(header) - 1)]
    return ReportTable(header, list(rows.values()), widths, number_columns=frozenset(range(1, len(header))))


def _chart_series(analysis: FlowTestAnalysis, change: LossChange | None) -> Iterator[ChartSeries]:
    """Give each curve, dashed beyond the last reading, and then the readings and the judged points."""
    readings = analysis.test.readings
    last = max(flow for flow, _ in readings)
    end = max(last, analysis.flow_lps or 0, *(point.flow_lps for point in analysis.points))
    top = 1.2 * max(pressure for _, pressure in readings)
    for name, fit in analysis.fits.items():
        # The valve model has no value at zero flow.
        first = min(flow for flow, _ in readings if flow) if name == "valve" else 0.0
        exponent = fit.coefficients.get("exponent")
        label = f"{tr('Fixed static')}, {number(exponent, 2)}" if exponent else tr(MODEL_LABELS[name])
        for text, start, stop in ((label, first, last), ("", last, end)):
            points = [(flow, fit.pressure_m(flow)) for flow in np.linspace(start, stop, 40).tolist()]
            if stop > start and len(shown := [point for point in points if 0 <= point[1] <= top]) > 1:
                yield ChartSeries(text, _COLOURS[name], shown, dashed=not text)
    if change:
        earlier, grey = change.earlier, palette.STATUS_SYMBOLOGY["not_assessed"].colour
        yield ChartSeries(earlier.circumstances["date"], grey, lowest_by_flow(earlier.readings), "square")
    yield ChartSeries(tr("Readings"), palette.OUTLINE, readings, "circle")
    for point, shape in zip(analysis.points, ("diamond", "triangle"), strict=False):
        colour = palette.STATUS_SYMBOLOGY["marginal"].colour
        yield ChartSeries(tr(POINT_LABELS[point.name]), colour, [(point.flow_lps, point.required_m)], shape)
