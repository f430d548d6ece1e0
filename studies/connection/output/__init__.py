"""The result of deciding connections: its tables, layers, styles, record and report."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from ....catalogue import CONNECTION
from ....errors import input_error
from ....language import ntr, tr, use_language
from ....layers import styles
from ....layers.crs import points_at
from ....layers.network_frames import network_frames
from ....layers.palette import VERDICT_SYMBOLOGY
from ....layers.surroundings.streets import Streets
from ....reports.blocks import Block, CaseDetails, DeferredReport
from ....reports.letterhead import Letterhead, split_documents
from ....standards.connection.decision import Verdict
from ...common.argument_types import FilePath
from ...common.inputs import StudyInputs
from ...common.output.findings import FindingWording
from ...common.output.merged_sentences import merge_sentences
from ...common.record import issue_date, model_run_record
from ...common.result import Result, table_of
from ..analysis.application_case import ApplicationCase
from ..analysis.evaluation import Evaluation
from ..details import ApplicationDetails
from ..inputs import ApplicationBatch
from .documents import document_names, earlier_files, own_files
from .records import application_record, decision_record
from .remarks import case_assumptions, case_warnings
from .report import DecisionDocument, decision_report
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
    _other_files = ("report.pdf", "report.html", "report.docx", "applications.csv", "cases.csv")
    _report_files = ("report.html", "report.pdf", "report.docx")

    @property
    def decisions(self) -> list[dict[str, Any]]:
        """For each application its ``verdict``, ``max_flow_lps``, ``conditions`` and ``cases``, as in the JSON."""
        return self.record["decisions"]

    @property
    def applications(self) -> gpd.GeoDataFrame:
        """One row for each application, with the columns of ``applications.csv``."""
        return self.layers["applications"]

    def write(self, folder: FilePath) -> None:
        """Write the result folder, and remove the single decisions of an earlier run that are not replaced."""
        own = {name for decision in self.decisions for name in own_files(decision)}
        stale = [Path(folder, name) for name in earlier_files(Path(folder)) if name not in own]
        with use_language(self.record["language"]):
            self._check_destination(
                Path(folder), (source["path"] for source in self.record["inputs"].values()), *own
            )
            super().write(folder)
            for path in stale:
                try:
                    path.unlink(missing_ok=True)
                except OSError as error:
                    raise input_error(
                        "{path} is from an earlier run, and could not be removed. Remove it, and do not send it.",
                        path=path,
                    ) from error

    def _write_files(self, folder: Path) -> None:
        super()._write_files(folder)
        for decision, blocks in zip(self.decisions, split_documents(self._report), strict=True):
            for name in own_files(decision):
                self._write_document(folder / name, blocks)

    @classmethod
    def _check_destination(cls, folder: Path, inputs: Iterable[Any], *further_files: str) -> None:
        super()._check_destination(folder, inputs, *further_files, *earlier_files(folder))

    def _with_letterhead(self, letterhead: Letterhead) -> Self:
        """Add the letterhead without its case and validity, since each decision already has its own."""
        case, (first, *others) = CaseDetails(), self.decisions
        if not others:
            last_day = first["valid_until"] and date.fromisoformat(first["valid_until"])
            case = CaseDetails(first["case_number"], first["applicant"], first["officer"], last_day)
        return super()._with_letterhead(replace(letterhead, case=case, valid_months=None))

    def _as_json(self) -> dict[str, Any]:
        """Return the record. The decision on a single application is repeated at its top level."""
        return (self.decisions[0] if len(self.decisions) == 1 else {}) | self.record


def build_result(
    inputs: StudyInputs,
    batch: ApplicationBatch,
    evaluation: Evaluation,
    letterhead: Letterhead,
    streets: Streets | None,
) -> ConnectionResult:
    """Put the decided applications into a result."""
    snapped, cases, valves = evaluation.snapped, evaluation.cases, evaluation.valves
    notes, layout = FindingWording(snapped), inputs.scenario.layout
    details = dict(zip(cases, batch.details, strict=True))
    wordings = {case: DecisionWording(evaluation, case.application, details[case].units) for case in cases}
    decisions = [decision_record(wordings[case], case) for case in cases]
    warnings = [*notes.serious_faults, *notes.warnings, *inputs.warnings, *(valves.notes if valves else ())]
    assumptions = [*notes.assumptions, *batch.notes]
    own_warnings = {case: list(case_warnings(evaluation, case)) for case in cases}
    # A remark on a row's details is for the officer, and stays out of the applicant's document.
    for_the_officer = [(case_name(case), [*own_warnings[case], *details[case].warnings]) for case in cases]
    own_assumptions = {case: list(case_assumptions(evaluation, case)) for case in cases}
    applications = [application_record(case.application) | {"units": details[case].units} for case in cases]
    origins = {"valves": valves.origin if valves else None, "roads": streets.origin if streets else None}
    record = model_run_record(
        CONNECTION,
        snapped,
        inputs=inputs.origins | batch.origins | origins,
        settings=inputs.recorded_settings() | {"applications": applications},
        summary=_summary(decisions, inputs.scenario.model.origin.name),
        assumptions=[
            *assumptions,
            *merge_sentences([(case_name(case), own_assumptions[case]) for case in cases]),
        ],
        warnings=[*merge_sentences(for_the_officer), *warnings],
    )
    documents = [
        DecisionDocument(
            case,
            details[case],
            _case_details(case, details[case], letterhead, issue_date(record)),
            wordings[case],
            own_warnings[case] + warnings,
            assumptions + own_assumptions[case],
        )
        for case in cases
    ]
    for position, (decision, document) in enumerate(zip(decisions, documents, strict=True), 1):
        decision |= _document_record(document, position, len(documents))
    counts = Counter(case.verdict.value for case in cases)
    record |= {"counts": {verdict: counts[verdict] for verdict in VERDICT_SYMBOLOGY}, "decisions": decisions}
    rows = [row | {"verdict": str(row["verdict"]), "message": " ".join(_sentences(row))} for row in decisions]
    points = gpd.GeoSeries(points_at(np.array([case.xy for case in cases])), crs=layout.crs)
    layer = gpd.GeoDataFrame(table_of(rows, _COLUMNS), geometry=points)
    load_cases = [
        case | {"application_id": row["application_id"]} for row in decisions for case in row["cases"]
    ]

    def report() -> Iterator[Block]:
        for document in documents:
            yield from decision_report(document, record, streets)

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


def _case_details(
    case: ApplicationCase, details: ApplicationDetails, letterhead: Letterhead, issued: date
) -> CaseDetails:
    """Complete a case's details. Only an approval is valid until a day: on any other it would read as one."""
    completed = letterhead.case_details(issued, details.case)
    is_approval = case.verdict in (Verdict.APPROVED, Verdict.WITH_CONDITIONS)
    return completed if is_approval else replace(completed, valid_until=None)


def _document_record(document: DecisionDocument, position: int, count: int) -> dict[str, Any]:
    """Record whom a decision is for, and the files that hold it alone."""
    case_details, address = document.case_details, document.details.address
    label = f"{case_details.case_number or ''} {document.name}"
    return {
        "address": address,
        **case_details.to_record(),
        "documents": document_names(position, count, label),
    }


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
