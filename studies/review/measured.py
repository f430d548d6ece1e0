"""Set a hydrant's own flow test beside what the model gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from ...hydraulics.field.curves import fixed_static
from ...language import later, listing, tr
from ...layers.capacity_tests.reading import CapacityTest
from ...layers.writing import records
from ...standards.standard import Standard
from ...standards.verdict import Status
from ..flowtest.analysis import Analysis, Asked, analyse

_COLUMNS = {
    "test_id": "object",
    "date": "object",
    "test_flow_lps": "float",
    "test_pressure_m": "float",
    "tested_flow_lps": "float",
}


def with_tests(
    table: pd.DataFrame, tests: Sequence[CapacityTest], standard: Standard, drawing: Mapping[int, set[str]]
) -> tuple[pd.DataFrame, list[str]]:
    """The table with each hydrant's latest test, and a warning. A test can withhold a pass, but never give one.

    ``drawing`` has the ids of those that draw at once with a hydrant, where its fire needs several.
    """
    least_m = standard.limits["min_pressure"].value
    known = set(table["hydrant_id"])
    latest, unused = {}, []
    for test in sorted(tests, key=lambda test: test.day or date.min):
        name = test.about["hydrant_id"] or test.about["node_id"] or test.about["site"]
        is_plain = not test.has_pump and not test.about["closed"]
        if name in known and is_plain and analyse(test, Asked()).is_believed:
            latest[name] = test
        else:
            unused.append(test.id)
    table = table.assign(
        **{name: pd.Series(index=table.index, dtype=kind) for name, kind in _COLUMNS.items()}
    )
    for place, row in table[table["hydrant_id"].isin(latest)].to_dict("index").items():
        required = None if pd.isna(row["required_flow_lps"]) else row["required_flow_lps"]
        for name, value in _beside(
            row, analyse(latest[row["hydrant_id"]], Asked(required, least_m)), standard
        ).items():
            table.at[place, name] = value
    _withhold_totals(table, drawing, standard)
    warning = tr(
        "Tests not shown, since they name no reviewed hydrant, have bad readings, "
        "or had a pump on or a valve shut: {tests}.",
        tests=listing(unused),
    )
    return table, [warning] if unused else []


def borne_out(row: Mapping[str, Any]) -> float:
    """The share of the model's flow that a hydrant's test shows: 1 without a test, and never more."""
    tested_lps = row.get("tested_flow_lps")
    model_lps = row["hydrant_flow_lps"]
    return 1.0 if tested_lps is None or not model_lps else min(tested_lps / model_lps, 1.0)


def total_in_doubt() -> str:
    return tr("The model gives the total, but a flow test points to less. Test the hydrants at once.")


def _withhold_totals(table: pd.DataFrame, drawing: Mapping[int, set[str]], standard: Standard) -> None:
    """A test cannot tell where its extra loss lies, so the weakest one cuts the whole group's flow."""
    rows = records(table)
    shares = {row["hydrant_id"]: borne_out(row) for row in sorted(rows, key=borne_out, reverse=True)}
    for place, names in drawing.items():
        row = rows[place]
        if row["status"] not in (Status.PASS, Status.MARGINAL):
            continue
        alone_lps = min(row["available_flow_lps"], borne_out(row) * row["hydrant_flow_lps"])
        together_lps = row["group_flow_lps"] * min(shares[name] for name in names)
        if max(alone_lps, together_lps) < standard.areas[row["area_type"]].total_lps - 0.01:
            table.at[place, "status"] = Status.NOT_ASSESSED.value
            table.at[place, "message"] = f"{total_in_doubt()} {row['message']}"


def _beside(row: dict[Any, Any], analysis: Analysis, standard: Standard) -> dict[str, Any]:
    assert analysis.last
    test, (flow, pressure) = analysis.test, analysis.last
    status, sentences = row["status"], [row["message"]]
    sentences.append(
        tr(
            "Test {test} measured {flow} at {pressure}.",
            test=test.id,
            flow=standard.flow(flow),
            pressure=standard.pressure(pressure),
        )
    )
    tested_lps = _flow_at_the_minimum(analysis)
    if tested_lps is not None:
        text = (
            later("Drawn on beyond its readings it gives {flow} at the least pressure.")
            if tested_lps > flow
            else later("Its curve gives {flow} at the least pressure.")
        )
        sentences.append(tr(text, flow=standard.flow(tested_lps)))
    if status in (Status.PASS, Status.MARGINAL) and _points_to_less(analysis, tested_lps):
        status = Status.NOT_ASSESSED.value
        sentences.insert(
            0, tr("The model passes it, but its test points to less. Calibrate the model, or test again.")
        )
    values = (test.id, test.about["date"] or None, round(flow, 3), round(pressure, 3), tested_lps)
    return {"status": status, "message": " ".join(sentences), **dict(zip(_COLUMNS, values, strict=True))}


def _points_to_less(analysis: Analysis, tested_lps: float | None) -> bool:
    design = analysis.points[0]
    if design.pressure_m is not None:
        return design.pressure_m < design.required_m
    return tested_lps is not None and tested_lps < design.flow_lps


def _flow_at_the_minimum(analysis: Analysis) -> float | None:
    """By the fixed-static curve, to set against ``hydrant_flow_lps``. Even a weak test may take a flow down."""
    assert analysis.required_m is not None
    curve = fixed_static(analysis.test.readings).coefficients
    spare_m = max(curve["static_m"] - analysis.required_m, 0.0)
    return round((spare_m / curve["a"]) ** (1 / curve["exponent"]), 2) if curve["a"] > 0 else None
