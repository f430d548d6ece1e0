"""The report of a calibration: the fitted values, and a chart of each test against the model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ....language import ntr, number, tr
from ....layers import palette
from ....reports.blocks import Block, Bullets, Heading, Picture, ReportTable, Title, note_blocks
from ....reports.charts import ChartSeries, flow_chart
from ....standards.standard import Standard
from ...common.output.input_table import input_blocks
from ...common.record import issue_date
from ..analysis import ReplayedTest


def report_blocks(
    replays: Sequence[ReplayedTest | None],
    tables: Mapping[str, pd.DataFrame],
    standard: Standard,
    record: dict[str, Any],
) -> Iterator[Block]:
    """Lay out the report of a calibration. ``replays`` follow the rows of the table ``tests``."""
    used = sum(replay is not None for replay in replays)
    fitted = ntr(
        "The model is fitted to {used} of {count} test",
        "The model is fitted to {used} of {count} tests",
        len(replays),
        used=used,
    )
    yield Title(tr("Calibration"), f"{fitted} · {issue_date(record).isoformat()}")
    yield Bullets(record["summary"][1:])
    yield from note_blocks(record)
    yield from _fitted_values(tables, standard)
    yield from input_blocks(record)
    yield Title(tr("Measured against modelled"), tr("Each curve starts from the measured static pressure."))
    for replay, row in zip(replays, tables["tests"].to_dict("records"), strict=True):
        status = tr(palette.AGREEMENT_SYMBOLOGY[row["status"]].label)
        yield Heading(" · ".join(filter(None, (row["test_id"], row["site"], row["date"], status))))
        if replay:
            chart = flow_chart(list(_chart_series(replay)), standard.flow, standard.pressure, height=130)
            yield Picture(chart, tr("Pressure against flow in {model}", model=row["test_id"]))
        yield Bullets([row["message"]], small=True)


def _chart_series(replay: ReplayedTest) -> Iterator[ChartSeries]:
    """Give the curves of the original and the fitted model, and then the readings."""
    case, drops = replay.case, replay.drops
    curves = [
        (tr("Original model"), palette.STATUS_SYMBOLOGY["not_assessed"].colour, drops.before_m, True),
        (tr("Fitted mains"), palette.STATUS_SYMBOLOGY["pass"].colour, drops.mains_m, False),
    ]
    if case.service is not None:
        total_m = drops.mains_m + drops.service_m
        curves.append((tr("Fitted mains and service"), palette.TOO_FAST, total_m, False))
    for label, colour, drops_m, dashed in curves:
        pressures_m = (case.pressures_m[0] - drops_m).clip(0)
        yield ChartSeries(label, colour, list(zip(case.flows_lps, pressures_m, strict=True)), dashed=dashed)
    yield ChartSeries(tr("Readings"), palette.OUTLINE, replay.placed.test.readings, "circle")


def _fitted_values(tables: Mapping[str, pd.DataFrame], standard: Standard) -> Iterator[Block]:
    """Tabulate the groups' roughness, the services' losses and the links that may be shut."""
    header = [tr("Group"), tr("Pipes"), tr("Original roughness"), tr("Roughness"), tr("Likely range")]
    rows = []
    for row in tables["groups"].to_dict("records"):
        likely = f"{number(row['least_roughness'], 3)}–{number(row['most_roughness'], 3)}"
        roughness = (number(row["original_roughness"], 3), number(row["roughness"], 3))
        likely = likely if row["determined"] else tr("not determined")
        rows.append([row["group"], str(row["pipes"]), *roughness, likely])
    yield Heading(tr("Roughness"))
    yield ReportTable(header, rows, [0.28, 0.12, 0.2, 0.18, 0.22], number_columns=frozenset(range(1, 5)))
    if rows := [
        [
            row["property"],
            f"{standard.pressure(row['measured_loss_m'])} ± {standard.pressure(row['plus_minus_m'])}",
            standard.flow(row["measured_flow_lps"]),
        ]
        for row in tables["services"].to_dict("records")
    ]:
        yield Heading(tr("Services"))
        yield ReportTable(
            [tr("Site"), tr("Loss"), tr("Flow")], rows, [0.4, 0.3, 0.3], number_columns=frozenset((1, 2))
        )
    if rows := [
        [row["link_id"], f"{number(100 * row['explained_share'], 0)} %", row["tests"]]
        for row in tables["suspects"].to_dict("records")
    ]:
        header = [tr("Link"), tr("Share of the misfit explained"), tr("Tests affected")]
        yield Heading(tr("Suspected of being shut"))
        yield ReportTable(header, rows, [0.2, 0.3, 0.5], number_columns=frozenset((1,)))
