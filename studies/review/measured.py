"""Set a hydrant's own flow test beside what the model gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ...language import N_, listing, tr
from ...layers.capacity_tests.reading import CapacityTest
from ...layers.registers.register import Register
from ...layers.writing import records
from ...standards.reasons import Reason
from ...standards.standard import Standard
from ...standards.verdict import PASSING, Status
from ..flowtest.wording import fault_sentences
from ..town.town import StudyInputs
from .evidence import Evidence, deciding, tests_by_hydrant, weigh

_COLUMNS = {
    "test_id": "object",
    "date": "object",
    "test_flow_lps": "float",
    "test_pressure_m": "float",
    "tested_flow_lps": "float",
}


def with_tests(
    town: StudyInputs,
    table: pd.DataFrame,
    tests: Sequence[CapacityTest],
    register: Register,
    drawing: Mapping[int, set[str]],
) -> tuple[pd.DataFrame, list[str]]:
    """The table with each hydrant's deciding test, and a warning. A test can withhold a pass, but never give one.

    ``drawing`` has the ids of those that draw at once with a hydrant, where its fire needs several.
    """
    standard = town.case.standard
    least_m = standard.limits["min_pressure"].value
    table = table.assign(
        **{name: pd.Series(index=table.index, dtype=kind) for name, kind in _COLUMNS.items()}
    )
    rows, used = records(table), set[CapacityTest]()
    for index, own in tests_by_hydrant(town, table, tests, register).items():
        if (required_lps := rows[index]["required_flow_lps"]) is None:
            continue
        evidence = [weigh(test, required_lps, least_m) for test in own]
        used.update(one.test for one in evidence if one.is_against or one.is_representative)
        if shown := deciding(evidence):
            for name, value in _beside(rows[index], shown, len(evidence), standard).items():
                table.at[index, name] = value
    _withhold_totals(table, drawing, standard)
    unused = [test.id for test in tests if test not in used]
    warning = tr(
        "Tests not used, since they name no reviewed hydrant, or had a pump on or a valve shut: {tests}.",
        tests=listing(unused),
    )
    return table, [warning] if unused else []


def measured_to_model_ratio(row: Mapping[str, Any]) -> float:
    """The share of the model's flow that a hydrant's test shows: 1 without a test, and never more."""
    tested_lps = row.get("tested_flow_lps")
    model_lps = row["hydrant_flow_lps"]
    return 1.0 if tested_lps is None or not model_lps else min(tested_lps / model_lps, 1.0)


def total_in_doubt() -> str:
    return tr("The model gives the total, but a flow test points to less. Test the hydrants at once.")


def _withhold_totals(table: pd.DataFrame, drawing: Mapping[int, set[str]], standard: Standard) -> None:
    """A test cannot tell where its extra loss lies, so the weakest one cuts the whole group's flow."""
    rows = records(table)
    shares = {
        row["hydrant_id"]: measured_to_model_ratio(row)
        for row in sorted(rows, key=measured_to_model_ratio, reverse=True)
    }
    tested = {row["hydrant_id"]: row["tested_flow_lps"] for row in rows if row["tested_flow_lps"] is not None}
    for place, names in drawing.items():
        row = rows[place]
        if row["status"] not in PASSING:
            continue
        alone_lps = min(row["available_flow_lps"], measured_to_model_ratio(row) * row["hydrant_flow_lps"])
        together_lps = row["group_flow_lps"] * min(shares[name] for name in names)
        if any(tested[name] < row["required_flow_lps"] for name in names & tested.keys()):
            together_lps = 0.0  # each must give its share
        if max(alone_lps, together_lps) < standard.areas[row["area_type"]].total_lps - 0.01:
            table.at[place, "status"] = Status.NOT_ASSESSED.value
            table.at[place, "reason"] = Reason.FLOW_TEST.value
            table.at[place, "message"] = f"{total_in_doubt()} {row['message']}"


def _beside(row: dict[str, Any], evidence: Evidence, count: int, standard: Standard) -> dict[str, Any]:
    """The columns that a test sets in its hydrant's row. ``count`` is how many tests the hydrant has."""
    test, last = evidence.test, evidence.analysis.last
    sentences = [row["message"], *_in_words(evidence, standard), *test.assumptions]
    verdict = {}
    if evidence.is_against and row["status"] in PASSING:
        verdict = {"status": Status.NOT_ASSESSED.value, "reason": Reason.FLOW_TEST.value}
        opening = (
            tr("The model passes it, but its test points to less. Calibrate the model, or test again.")
            if evidence.analysis.is_believed
            else tr(
                "The model passes it, but its test was dry or cannot be read. Correct the test, or test again."
            )
        )
        sentences.insert(0, opening)
        if count > 1:
            sentences.append(tr("Only a sound test with a plainly later date takes its place."))
    flow_lps, pressure_m = (round(value, 3) for value in last) if last else (None, None)
    values = (test.id, test.about["date"] or None, flow_lps, pressure_m, evidence.flow_lps)
    return verdict | {"message": " ".join(sentences), **dict(zip(_COLUMNS, values, strict=True))}


def _in_words(evidence: Evidence, standard: Standard) -> list[str]:
    test, last = evidence.test, evidence.analysis.last
    if last is None:
        return [tr("Test {test} measured no flow.", test=test.id), *test.problems]
    values = {"flow": standard.flow(last.flow_lps), "pressure": standard.pressure(last.pressure_m)}
    measured = tr("Test {test} measured {flow} at {pressure}.", test=test.id, **values)
    if not evidence.analysis.is_believed:
        return [measured, *fault_sentences(evidence.analysis)]
    if evidence.flow_lps is None:
        return [measured]
    text = (
        N_("Drawn on beyond its readings it gives {flow} at the least pressure.")
        if evidence.flow_lps > last.flow_lps
        else N_("Its curve gives {flow} at the least pressure.")
    )
    return [measured, tr(text, flow=standard.flow(evidence.flow_lps))]
