"""The result of capacity statements: the letters, their layer and their record."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import numpy as np

from ....catalogue import STATEMENT
from ....files import InputOrigin
from ....language import ntr, tr, use_language
from ....layers import styles
from ....layers.crs import points_at
from ....layers.palette import STATEMENT_SYMBOLOGY
from ....layers.surroundings.streets import Streets
from ....reports.blocks import Block, CaseDetails, DeferredReport
from ....reports.letterhead import Letterhead, split_documents
from ...common.argument_types import FilePath
from ...common.inputs import StudyInputs
from ...common.output.merged_sentences import merge_sentences
from ...common.output.state_notes import StateNotes
from ...common.record import issue_date, model_run_record
from ...common.result import Result, table_of
from ..analysis import StatementAnalysis
from ..inputs import RequestBatch
from .letter import letter_blocks
from .letter_files import SUFFIXES, letter_stem, letters_in, move_to_superseded
from .records import COLUMNS, model_warnings, officers_notes, request_name, statement_record
from .wording import StatementWording


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StatementResult(Result):
    """The capacity statement for each requested place.

    Attributes
    ----------
    layers, tables
        Have ``statements``, with a row for each request.
    record
        Has ``statements``, which adds each one's ``curve``, ``hydrants`` and ``reservations``, and ``counts``.
    """

    #: For a layer of requests, the name of each letter's own files without their suffix.
    _letter_stems: tuple[str, ...] = ()

    _study = STATEMENT
    _report_files = ("statement.pdf", "statement.docx")
    _other_files = (*_report_files, "statements.csv")

    @property
    def statements(self) -> gpd.GeoDataFrame:
        """One row for each request, with the columns of ``statements.csv``."""
        return self.layers["statements"]

    def write(self, folder: FilePath) -> None:
        """Write the result folder. Letters of an earlier run that are not replaced are moved to ``superseded``."""
        own = [stem + suffix for stem in self._letter_stems for suffix in SUFFIXES]
        with use_language(self.record["language"]):
            earlier = letters_in(Path(folder))
            self._check_destination(Path(folder), (), *own, *earlier)
            super().write(folder)
            move_to_superseded(Path(folder), sorted(set(earlier) - set(own)))

    def _write_files(self, folder: Path) -> None:
        super()._write_files(folder)
        for stem, letter in zip(self._letter_stems, split_documents(self._report), strict=False):
            for suffix in SUFFIXES:
                self._write_document(folder / (stem + suffix), letter)

    def _with_letterhead(self, letterhead: Letterhead) -> Self:
        """Leave the validity to each letter's own case, since a letter without figures has none."""
        undated = replace(letterhead, valid_months=None, case=replace(letterhead.case, valid_until=None))
        has_figures = any(row["reason"] is None for row in self.record["statements"])
        return replace(super()._with_letterhead(letterhead if has_figures else undated), _letterhead=undated)

    def _as_json(self) -> dict[str, Any]:
        """Return the record. The statement for a single request is repeated at its top level."""
        statements = self.record["statements"]
        return (statements[0] if len(statements) == 1 else {}) | self.record


def build_result(
    inputs: StudyInputs,
    batch: RequestBatch,
    analysis: StatementAnalysis,
    streets: Streets | None,
    tests_origin: InputOrigin | None,
    letterhead: Letterhead,
) -> StatementResult:
    """Put the statements into letters, a layer and the record of the run."""
    snapped, notes = analysis.snapped, StateNotes(analysis.snapped)
    wordings = [
        StatementWording(analysis, *pair) for pair in zip(batch.items, analysis.statements, strict=True)
    ]
    stems = (
        tuple(letter_stem(number, one) for number, one in enumerate(batch.items, 1)) if batch.origin else ()
    )
    remarks = [*notes.about_the_file, *inputs.warnings]
    stated = [one for one in wordings if not one.statement.curve.reason]
    own_warnings = [
        (request_name(one), dict.fromkeys((*one.reservations, *officers_notes(one)))) for one in wordings
    ]
    record = model_run_record(
        STATEMENT,
        snapped,
        inputs=inputs.origins
        | {"requests": batch.origin, "tests": tests_origin, "roads": streets.origin if streets else None},
        settings=inputs.recorded_settings() | {"draw_duration_min": analysis.duration_s / 60},
        summary=_summary(wordings),
        assumptions=[
            *(stated[0].basis(has_remarks=False) if len(stated) == len(wordings) == 1 else notes.assumptions),
            *(inputs.hydrants.assumptions if analysis.has_hydrants else ()),
            *batch.assumptions,
        ],
        warnings=[*merge_sentences(own_warnings), *model_warnings(analysis), *remarks, *batch.warnings],
    )
    issued = issue_date(record)
    cases = [_case_of(one, letterhead, issued) for one in wordings]
    rows = [
        statement_record(one, case, f"{stem}.pdf")
        for one, case, stem in zip(wordings, cases, stems or ["statement"], strict=True)
    ]
    counts = Counter(row["status"] for row in rows)
    record |= {"counts": {status: counts[status] for status in STATEMENT_SYMBOLOGY}, "statements": rows}
    points = points_at(np.array([one.place.xy for one in batch.items]))
    geometry = gpd.GeoSeries(points, crs=inputs.scenario.layout.crs)
    layer = gpd.GeoDataFrame(table_of(rows, COLUMNS), geometry=geometry)

    def letters() -> Iterator[Block]:
        for wording, case in zip(wordings, cases, strict=True):
            yield from letter_blocks(wording, case, issued, streets, has_remarks=bool(remarks))

    return StatementResult(
        {"statements": layer},
        record,
        tables={"statements": layer},
        _report=DeferredReport(letters),
        _styles={"statements": styles.category_styles(STATEMENT_SYMBOLOGY, "status", "request_id", 4.4)},
        _letter_stems=stems,
    )


def _case_of(wording: StatementWording, letterhead: Letterhead, issued: date) -> CaseDetails:
    """Return the details that a letter shows. One without figures has nothing that could be valid."""
    case = letterhead.case_details(issued, wording.request.case)
    return replace(case, valid_until=None) if wording.statement.curve.reason else case


def _summary(wordings: list[StatementWording]) -> list[str]:
    """Give the headline of each letter, and its explanation if there is only one."""
    lines = []
    for one in wordings:
        caution = f" ({tr('with reservations')})" if one.reservations else ""
        lines.append(f"{request_name(one)}: {one.headline}{caution}")
    if len(wordings) == 1:
        return [*lines, *wordings[0].explanation, *wordings[0].need]
    return [ntr("{count} capacity statement", "{count} capacity statements", len(wordings)), *lines]
