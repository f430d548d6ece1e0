"""Set each hydrant's own flow tests against the model. A test can withhold a pass, but never give one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....files import InputOrigin
from ....layers.capacity_tests.reading import CapacityTest
from ....layers.registers.register import Register
from ....standards.reasons import Reason
from ....standards.standard import Standard
from ....standards.verdict import PASSING, Status
from ...common.analysis.worst_case import Row
from ...common.inputs import StudyInputs
from . import Assessment
from .evidence import Evidence, deciding_evidence, tests_by_hydrant, weigh_test

_WITHHELD = {"status": Status.NOT_ASSESSED.value, "reason": Reason.FLOW_TEST.value}


@dataclass(frozen=True, eq=False)
class TestedHydrant:
    """A hydrant's deciding test, all its tests, and whether the deciding one took a pass away."""

    evidence: Evidence
    all_evidence: list[Evidence]
    withholds_pass: bool


@dataclass(frozen=True, eq=False)
class FlowTestComparison:
    """What the flow tests change in a review. Hydrants are given by their index."""

    origin: InputOrigin
    #: For every hydrant, the columns that the tests add to its row or replace in it.
    changes: list[Row]
    tested: dict[int, TestedHydrant]
    #: The hydrants whose pass is withheld because a test casts doubt on their group's total.
    doubtful_totals: list[int]
    unused: list[CapacityTest]


def compare_with_tests(
    inputs: StudyInputs, assessment: Assessment, tests: Sequence[CapacityTest], register: Register
) -> FlowTestComparison:
    """Find each hydrant's deciding test, and withhold the passes that the tests speak against."""
    standard, rows = inputs.scenario.standard, assessment.rows
    changes: list[Row] = [{} for _ in rows]
    tested, used = {}, set[CapacityTest]()
    for index, own_tests in tests_by_hydrant(inputs, rows, tests, register).items():
        if (required_lps := rows[index]["required_flow_lps"]) is None:
            continue
        evidence = [weigh_test(test, required_lps, inputs.limits.min_pressure_m) for test in own_tests]
        used.update(item.test for item in evidence if item.is_against or item.is_representative)
        if deciding := deciding_evidence(evidence):
            withholds_pass = deciding.is_against and rows[index]["status"] in PASSING
            tested[index] = TestedHydrant(deciding, evidence, withholds_pass)
            changes[index] = _test_columns(deciding) | (_WITHHELD if withholds_pass else {})
    rows = [row | change for row, change in zip(rows, changes, strict=True)]
    doubtful = _doubtful_totals(rows, assessment.drawing_together, standard)
    for index in doubtful:
        changes[index] |= _WITHHELD
    unused = [test for test in tests if test not in used]
    return FlowTestComparison(register.origin, changes, tested, doubtful, unused)


def measured_to_model_ratio(row: Mapping[str, Any]) -> float:
    """Return the share of the model's flow that a hydrant's test shows. It is 1 without a test, and never more."""
    tested_lps, model_lps = row.get("tested_flow_lps"), row.get("hydrant_flow_lps")
    return 1.0 if tested_lps is None or not model_lps else min(tested_lps / model_lps, 1.0)


def _test_columns(evidence: Evidence) -> Row:
    last = evidence.analysis.last
    return {
        "test_id": evidence.test.id,
        "date": evidence.test.circumstances["date"] or None,
        "test_flow_lps": last and round(last.flow_lps, 3),
        "test_pressure_m": last and round(last.pressure_m, 3),
        "tested_flow_lps": evidence.flow_lps,
    }


def _doubtful_totals(
    rows: list[Row], drawing_together: Mapping[int, set[str]], standard: Standard
) -> list[int]:
    """Find the passing hydrants whose total falls short once their group's flow is cut as its tests suggest.

    A test cannot tell where its extra loss lies, so the weakest one cuts the whole group's flow.
    """
    weakest_last = sorted(rows, key=measured_to_model_ratio, reverse=True)
    ratios = {row["hydrant_id"]: measured_to_model_ratio(row) for row in weakest_last}
    tested_lps = {
        row["hydrant_id"]: row["tested_flow_lps"] for row in rows if row.get("tested_flow_lps") is not None
    }
    doubtful = []
    for index, ids in drawing_together.items():
        if (row := rows[index])["status"] not in PASSING:
            continue
        alone_lps = min(row["available_flow_lps"], measured_to_model_ratio(row) * row["hydrant_flow_lps"])
        together_lps = row["group_flow_lps"] * min(ratios[name] for name in ids)
        if any(tested_lps[name] < row["required_flow_lps"] for name in ids & tested_lps.keys()):
            together_lps = 0.0  # each must give its share
        if max(alone_lps, together_lps) < standard.areas[row["area_type"]].total_lps - 0.01:
            doubtful.append(index)
    return doubtful
