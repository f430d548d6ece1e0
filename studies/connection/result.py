"""The result of deciding connections."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...catalogue import CONNECTION
from ...language import tr
from ...layers import styles
from ...layers.crs import points_at
from ...layers.network_frames import network_frames
from ...layers.palette import VERDICT_SYMBOLOGY
from ...layers.writing import write_csv
from ...reports.blocks import Block
from ...reports.formats import write_reports
from ..common.analysis.findings import find_faults, in_sentences
from ..common.inputs import StudyInputs
from ..result import Result, run_record
from .hearing import Hearing
from .reading import Batch
from .records import decision_record
from .report import report_of
from .wording import Wording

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
_CASE_COLUMNS = [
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


@dataclass(frozen=True, eq=False, repr=False)
class ConnectionResult(Result):
    """The decisions, with the network that they rest on."""

    _report: list[Block] = field(kw_only=True)

    _study = CONNECTION
    _other_files = ("report.pdf", "report.html", "applications.csv", "cases.csv")

    @property
    def decisions(self) -> list[dict[str, Any]]:
        """For each application its ``verdict``, ``max_flow_lps``, ``conditions`` and ``cases``, as in the JSON."""
        return self.record["decisions"]

    @property
    def applications(self) -> gpd.GeoDataFrame:
        return self.layers["applications"]

    def _as_json(self) -> dict[str, Any]:
        return (self.decisions[0] if len(self.decisions) == 1 else {}) | self.record

    def _write_other_files(self, folder: Path) -> None:
        cases = [
            case | {"application_id": one["application_id"]}
            for one in self.decisions
            for case in one["cases"]
        ]
        write_csv(folder / "applications.csv", self.applications)
        write_csv(folder / "cases.csv", pd.DataFrame(cases, columns=_CASE_COLUMNS))
        write_reports(folder, self._report, self.record)


def assemble(town: StudyInputs, batch: Batch, hearing: Hearing) -> ConnectionResult:
    case = town.case
    survey = hearing.survey
    matters = hearing.matters
    valves = hearing.valves
    wording = Wording(hearing, case.standard)
    decisions = [decision_record(wording, matter) for matter in matters]
    serious = (finding for finding in find_faults(case, survey.network, survey.state) if finding.serious)
    shared = {
        "warnings": [
            *in_sentences(serious, case.model.network),
            *survey.notes.warnings,
            *town.notes,
            *(valves.notes if valves else ()),
        ],
        "assumptions": [*survey.notes.assumptions, *batch.notes],
    }

    def from_all(own: list[Iterator[str]]) -> list[str]:
        """Each sentence once, with the applications that it is about unless that is all of them."""
        names: dict[str, list[str]] = {}
        for matter, sentences in zip(matters, own, strict=True):
            for sentence in sentences:
                names.setdefault(sentence, []).append(matter.name)
        return [
            sentence if len(about) == len(matters) else f"{', '.join(about)}: {sentence}"
            for sentence, about in names.items()
        ]

    record = run_record(
        CONNECTION,
        case,
        survey.state,
        inputs=town.inputs
        | {
            "applications": batch.origin,
            "system": batch.system_origin,
            "valves": valves.origin if valves else None,
        },
        settings=town.recorded_settings()
        | {"applications": [asdict(matter.application) for matter in matters]},
        summary=list(_summary(decisions, case.model.origin.name)),
        assumptions=shared["assumptions"] + from_all([wording.assumptions(matter) for matter in matters]),
        warnings=from_all([wording.warnings(matter) for matter in matters]) + shared["warnings"],
    )
    counts = Counter(matter.verdict.value for matter in matters)
    record |= {"counts": {verdict: counts[verdict] for verdict in VERDICT_SYMBOLOGY}, "decisions": decisions}

    rows = [one | {"verdict": str(one["verdict"]), "message": " ".join(_in_words(one))} for one in decisions]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    places = gpd.GeoSeries(points_at(np.array([matter.xy for matter in matters])), crs=case.layout.crs)
    return ConnectionResult(
        {
            "applications": gpd.GeoDataFrame(table, geometry=places),
            **network_frames(case.layout, survey.network, survey.state),
        },
        record,
        _report=[block for matter in matters for block in report_of(matter, town, wording, record, shared)],
        _styles={
            "applications": styles.category_styles(VERDICT_SYMBOLOGY, "verdict", "application_id", 4.4),
            **styles.network_styles(),
        },
    )


def _in_words(decision: dict[str, Any]) -> list[str]:
    return [*decision["reasons"], *(condition["message"] for condition in decision["conditions"])]


def _summary(decisions: list[dict[str, Any]], model: str) -> Iterator[str]:
    verdicts = [
        f"{one['application_id']}: {tr(VERDICT_SYMBOLOGY[one['verdict']].label)}" for one in decisions
    ]
    if len(decisions) == 1:
        yield from (*verdicts, *_in_words(decisions[0]))
    else:
        yield from (tr("Applications in {model}: {count}", model=model, count=len(decisions)), *verdicts)
