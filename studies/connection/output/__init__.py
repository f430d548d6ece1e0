"""The result of deciding connections: its tables, layers, styles, record and report."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ....catalogue import CONNECTION
from ....language import ntr, tr
from ....layers import styles
from ....layers.crs import points_at
from ....layers.network_frames import network_frames
from ....layers.palette import VERDICT_SYMBOLOGY
from ....reports.blocks import Block, DeferredReport
from ...common.inputs import StudyInputs
from ...common.output.findings import FindingWording
from ...common.record import model_run_record
from ...common.result import Result, table_of
from ..analysis.application_case import ApplicationCase
from ..analysis.evaluation import Evaluation
from ..inputs import ApplicationBatch
from .records import application_record, decision_record
from .remarks import case_assumptions, case_warnings
from .report import decision_report
from .wording import DecisionWording, case_name

#: The columns of ``applications.csv`` and of ``cases.csv``, in order.
_COLUMNS = {
    "application_id": "str",
    "verdict": "str",
    "flow_lps": "float",
    "max_flow_lps": "float",
    "node_id": "object",
    "hydrant_id": "object",
    "feeds": "Int64",
    "message": "str",
    "reason": "str",
}
_LOAD_CASE_COLUMNS = [
    "application_id",
    "name",
    "closed_link",
    "closed_toward",
    "closed_valve",
    "flow_lps",
    "allowance_lps",
    "pressure_m",
    "max_velocity_ms",
    "passed",
]


class ConnectionResult(Result):
    """The decision on each application for a sprinkler connection, with the network that it rests on.

    Attributes
    ----------
    layers
        Has ``applications``, and the layers of the network.
    tables
        Has ``applications``, and ``cases`` with a row for each load case of each application.
    record
        Has ``decisions``, and ``counts`` with the number of applications that have each verdict.
    """

    _study = CONNECTION
    _other_files = ("report.pdf", "report.html", "applications.csv", "cases.csv")

    @property
    def decisions(self) -> list[dict[str, Any]]:
        """For each application its ``verdict``, ``max_flow_lps``, ``conditions`` and ``cases``, as in the JSON."""
        return self.record["decisions"]

    @property
    def applications(self) -> gpd.GeoDataFrame:
        """One row for each application, with the columns of ``applications.csv``."""
        return self.layers["applications"]

    def _as_json(self) -> dict[str, Any]:
        """Return the record. The decision on a single application is repeated at its top level."""
        return (self.decisions[0] if len(self.decisions) == 1 else {}) | self.record


def build_result(inputs: StudyInputs, batch: ApplicationBatch, evaluation: Evaluation) -> ConnectionResult:
    """Put the decided applications into a result."""
    snapped, cases, valves = evaluation.snapped, evaluation.cases, evaluation.valves
    wording, notes, layout = DecisionWording(evaluation), FindingWording(snapped), inputs.scenario.layout
    decisions = [decision_record(wording, case) for case in cases]
    warnings = [*notes.serious_faults, *notes.warnings, *inputs.warnings, *(valves.notes if valves else ())]
    assumptions = [*notes.assumptions, *batch.notes]
    own_warnings = {case: list(case_warnings(evaluation, case)) for case in cases}
    own_assumptions = {case: list(case_assumptions(evaluation, case)) for case in cases}
    applications = [application_record(case.application) for case in cases]
    record = model_run_record(
        CONNECTION,
        snapped,
        inputs=inputs.origins | batch.origins | {"valves": valves.origin if valves else None},
        settings=inputs.recorded_settings() | {"applications": applications},
        summary=_summary(decisions, inputs.scenario.model.origin.name),
        assumptions=[*assumptions, *_merge_sentences(own_assumptions)],
        warnings=[*_merge_sentences(own_warnings), *warnings],
    )
    counts = Counter(case.verdict.value for case in cases)
    record |= {"counts": {verdict: counts[verdict] for verdict in VERDICT_SYMBOLOGY}, "decisions": decisions}
    rows = [row | {"verdict": str(row["verdict"]), "message": " ".join(_sentences(row))} for row in decisions]
    points = gpd.GeoSeries(points_at(np.array([case.xy for case in cases])), crs=layout.crs)
    layer = gpd.GeoDataFrame(table_of(rows, _COLUMNS), geometry=points)
    load_cases = [
        case | {"application_id": row["application_id"]} for row in decisions for case in row["cases"]
    ]

    def report() -> Iterator[Block]:
        for case in cases:
            sentences = own_warnings[case] + warnings, assumptions + own_assumptions[case]
            yield from decision_report(wording, case, record, *sentences)

    return ConnectionResult(
        {"applications": layer, **network_frames(layout, snapped.network, snapped.state)},
        record,
        tables={"applications": layer, "cases": pd.DataFrame(load_cases, columns=_LOAD_CASE_COLUMNS)},
        _report=DeferredReport(report),
        _styles={
            "applications": styles.category_styles(VERDICT_SYMBOLOGY, "verdict", "application_id", 4.4),
            **styles.network_styles(),
        },
    )


def _merge_sentences(by_case: dict[ApplicationCase, list[str]]) -> Iterator[str]:
    """Give each sentence once, with the applications that it is about unless that is all of them."""
    names: dict[str, list[str]] = {}
    for case, sentences in by_case.items():
        for sentence in sentences:
            names.setdefault(sentence, []).append(case_name(case))
    for sentence, about in names.items():
        yield sentence if len(about) == len(by_case) else f"{', '.join(about)}: {sentence}"


def _sentences(decision: dict[str, Any]) -> list[str]:
    """List the reasons for a decision, and then its conditions."""
    return [*decision["reasons"], *(condition["message"] for condition in decision["conditions"])]


def _summary(decisions: list[dict[str, Any]], model: str) -> list[str]:
    """Give the verdict of each application, and the reasons and conditions if there is only one."""
    verdicts = [
        f"{row['application_id']}: {tr(VERDICT_SYMBOLOGY[row['verdict']].label)}" for row in decisions
    ]
    if len(decisions) == 1:
        return [*verdicts, *_sentences(decisions[0])]
    count = len(decisions)
    headline = ntr("{count} application in {model}", "{count} applications in {model}", count, model=model)
    return [headline, *verdicts]
