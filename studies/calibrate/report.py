"""The report of a calibration."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...language import number, tr
from ...layers import palette
from ...reports.blocks import Block, Bullets, Heading, Picture, Table, Title, notes_of
from ...reports.charts import Series, flow_chart
from .tables import Fitted


def report_of(fitted: Fitted, record: dict[str, Any]) -> Iterator[Block]:
    standard = fitted.town.case.standard
    headline, *lines = record["summary"]
    yield Title(tr("Calibration"), f"{headline} · {record['created'][:10]}")
    yield Bullets(lines)
    yield from notes_of(record)
    yield from _fitted_values(fitted)
    yield Title(tr("Measured against modelled"), tr("Each curve starts from the measured static pressure."))
    rows = dict(zip(fitted.entries, fitted.tests.to_dict("records"), strict=True))
    charts = {}
    for entry, trial, outcome in fitted.replayed:
        curves = [
            (tr("Original model"), palette.STATUS_SYMBOLOGY["not_assessed"].colour, outcome.before_m, True),
            (tr("Fitted mains"), palette.STATUS_SYMBOLOGY["pass"].colour, outcome.mains_m, False),
        ]
        if trial.service is not None:
            curves.append(
                (tr("Fitted mains and service"), palette.TOO_FAST, outcome.mains_m + outcome.service_m, False)
            )
        series = [
            Series(
                label,
                colour,
                list(zip(trial.flows_lps, (trial.pressures_m[0] - drops).clip(0), strict=True)),
                dashed=dashed,
            )
            for label, colour, drops, dashed in curves
        ]
        series.append(Series(tr("Readings"), palette.OUTLINE, entry.test.readings, "circle"))
        charts[entry] = flow_chart(series, standard.flow, standard.pressure, height=130)
    for entry, row in rows.items():
        status = tr(palette.AGREEMENT_SYMBOLOGY[row["status"]].label)
        yield Heading(" · ".join(filter(None, (row["test_id"], row["site"], row["date"], status))))
        if entry in charts:
            yield Picture(charts[entry], tr("Pressure against flow in {model}", model=row["test_id"]))
        yield Bullets([row["message"]], small=True)


def _fitted_values(fitted: Fitted) -> Iterator[Block]:
    standard = fitted.town.case.standard
    yield Heading(tr("Roughness"))
    yield Table(
        [tr("Group"), tr("Pipes"), tr("Original roughness"), tr("Roughness"), tr("Likely range")],
        [
            [
                row["group"],
                str(row["pipes"]),
                number(row["original_roughness"], 3),
                number(row["roughness"], 3),
                f"{number(row['least_roughness'], 3)}–{number(row['most_roughness'], 3)}"
                if row["determined"]
                else tr("not determined"),
            ]
            for row in fitted.group_table.to_dict("records")
        ],
        [0.28, 0.12, 0.2, 0.18, 0.22],
    )
    if len(fitted.services):
        yield Heading(tr("Services"))
        yield Table(
            [tr("Site"), tr("Loss"), tr("Flow")],
            [
                [
                    row["property"],
                    f"{standard.pressure(row['measured_loss_m'])} ± {standard.pressure(row['plus_minus_m'])}",
                    standard.flow(row["measured_flow_lps"]),
                ]
                for row in fitted.services.to_dict("records")
            ],
            [0.4, 0.3, 0.3],
        )
    if len(fitted.suspects):
        yield Heading(tr("Suspected of being shut"))
        yield Table(
            [tr("Link"), tr("Share of the misfit explained"), tr("Tests affected")],
            [
                [row["link_id"], f"{number(100 * row['explained_share'], 0)} %", row["tests"]]
                for row in fitted.suspects.to_dict("records")
            ],
            [0.2, 0.3, 0.5],
        )
