"""What the flow tests say of the reviewed hydrants, in sentences."""

from typing import Any

from ....language import N_, listing, tr
from ....standards.standard import Standard
from ...common.analysis.worst_case import Row
from ...flowtest.output.wording import fault_sentences
from ..analysis.evidence import Evidence
from ..analysis.flow_tests import FlowTestComparison, TestedHydrant

TEST_COLUMNS = {
    "test_id": "object",
    "date": "object",
    "test_flow_lps": "float",
    "test_pressure_m": "float",
    "tested_flow_lps": "float",
}


def with_tests(rows: list[Row], comparison: FlowTestComparison, standard: Standard) -> list[Row]:
    """Add each hydrant's deciding test to its row and to its message."""
    rows = [row | change for row, change in zip(rows, comparison.changes, strict=True)]
    for index, tested in comparison.tested.items():
        rows[index]["message"] = _message_with_test(rows[index]["message"], tested, standard)
    for index in comparison.doubtful_totals:
        rows[index]["message"] = f"{total_in_doubt()} {rows[index]['message']}"
    return rows


def records_of_tests(rows: list[Row], comparison: FlowTestComparison) -> list[dict[str, Any]]:
    """List every test of every tested hydrant, for ``run.json``. A reading is a flow in L/s and a pressure in m."""
    return [
        {
            "hydrant_id": rows[index]["hydrant_id"],
            "register_row": rows[index]["register_row"],
            "test_id": evidence.test.id,
            "date": evidence.test.circumstances["date"] or None,
            "readings": [[round(at.flow_lps, 3), round(at.pressure_m, 3)] for at in evidence.test.readings],
            "tested_flow_lps": evidence.flow_lps,
            "is_against": bool(evidence.is_against),
            "is_deciding": evidence is tested.evidence,
        }
        for index, tested in sorted(comparison.tested.items())
        for evidence in tested.all_evidence
    ]


def unused_test_warnings(comparison: FlowTestComparison) -> list[str]:
    """Name the tests that count for no hydrant."""
    text = N_(
        "Tests not used, since they name no reviewed hydrant, or had a pump on or a valve shut: {tests}."
    )
    return [tr(text, tests=listing([test.id for test in comparison.unused]))] if comparison.unused else []


def total_in_doubt() -> str:
    """Say that a flow test speaks against the total of several hydrants."""
    return tr("The model gives the total, but a flow test points to less. Test the hydrants at once.")


def _message_with_test(message: str, tested: TestedHydrant, standard: Standard) -> str:
    sentences = [message, *_describe_test(tested.evidence, standard), *tested.evidence.test.assumptions]
    if tested.withholds_pass:
        if tested.evidence.analysis.is_believed:
            opening = tr(
                "The model passes it, but its test points to less. Calibrate the model, or test again."
            )
        else:
            opening = tr(
                "The model passes it, but its test was dry or cannot be read. Correct the test, or test again."
            )
        sentences.insert(0, opening)
        if len(tested.all_evidence) > 1:
            sentences.append(tr("Only a sound test with a plainly later date takes its place."))
    return " ".join(sentences)


def _describe_test(evidence: Evidence, standard: Standard) -> list[str]:
    test, last = evidence.test, evidence.analysis.last
    if last is None:
        return [tr("Test {test} measured no flow.", test=test.id), *test.problems]
    values = {"flow": standard.flow(last.flow_lps), "pressure": standard.pressure(last.pressure_m)}
    measured = tr("Test {test} measured {flow} at {pressure}.", test=test.id, **values)
    if not evidence.analysis.is_believed:
        return [measured, *fault_sentences(evidence.analysis)]
    if evidence.flow_lps is None:
        return [measured]
    if evidence.flow_lps > last.flow_lps:
        text = N_("Drawn on beyond its readings it gives {flow} at the least pressure.")
    else:
        text = N_("Its curve gives {flow} at the least pressure.")
    return [measured, tr(text, flow=standard.flow(evidence.flow_lps))]
