"""The result of a report: its documents, its workbook and its record."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from ....catalogue import REPORT
from ....catalogue.protocol import RECORD_FILE
from ....catalogue.report import FIRE_SERVICE_AUDIENCE, UTILITY_AUDIENCE
from ....errors import input_error
from ....files import InputOrigin
from ....language import ntr, tr, use_language
from ....layers import styles, writing
from ....layers.palette import CREW_SYMBOLOGY, STATUS_SYMBOLOGY
from ....reports.blocks import Block, Contents, DeferredReport, NewPage, signature
from ....reports.letterhead import Letterhead
from ....reports.webmap.crew_map import CrewMap, write_crew_map
from ....reports.workbook import Worksheet, workbook_bytes
from ....standards.verdict import PASSING
from ...common.argument_types import FilePath
from ...common.record import run_record
from ...common.result import Result
from ..analysis import ReportAnalysis
from ..analysis.crew import ids_shared_with_model
from .cautions import cautions, language_notes
from .fire_service import FireServiceReport
from .first_page import first_page, headline
from .hydrant_tables import failing_hydrants, other_hydrants, results_by_area
from .maps import ReportMaps
from .method import method_chapters, quoted_assumptions, quoted_warnings
from .supplement_chapters import supplement_chapters
from .wording import ReportWording
from .worksheets import worksheets

_WORKBOOK_FILE, _MAP_FILE, _LAYER_FILE = "hydrants.xlsx", "map.html", "hydrants.gpkg"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReportResult(Result):
    """A review as a document to sign, which ``write`` saves as PDF and Word with a workbook.

    For the fire service, ``layers`` has the ``hydrants`` as a crew is told of them, and the folder also gets a web
    map and a GeoPackage. For the utility it is empty.
    """

    _title: str
    _worksheets: list[Worksheet]
    _crew_map: CrewMap | None = None

    _study = REPORT
    _report_files = ("report.pdf", "report.docx")
    _other_files = (*_report_files, _WORKBOOK_FILE, _MAP_FILE, _LAYER_FILE)

    def write(self, folder: FilePath) -> None:
        """Write the result folder, which may not hold a report for the other audience."""
        earlier_audience = None
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            earlier_audience = json.loads((Path(folder) / RECORD_FILE).read_bytes())["settings"]["audience"]
        if earlier_audience not in (None, self.record["settings"]["audience"]):
            with use_language(self.record["language"]):
                raise input_error(
                    "{folder} holds a report for another audience. Choose another folder, so that what is sent to the "
                    "fire service holds nothing of the network.",
                    folder=folder,
                )
        super().write(folder)

    def _write_files(self, folder: Path) -> None:
        super()._write_files(folder)
        (folder / _WORKBOOK_FILE).write_bytes(
            workbook_bytes(self._worksheets, self._title, self._letterhead.utility)
        )
        if self._crew_map:
            writing.write_geopackage(folder / _LAYER_FILE, self.layers, self._styles)
            write_crew_map(folder / _MAP_FILE, self._crew_map, self._letterhead, self._basemap)

    def _written_files(self) -> tuple[str, ...]:
        only_for_crews = () if self._crew_map else (_MAP_FILE, _LAYER_FILE)
        return tuple(name for name in self._file_names() if name not in only_for_crews)

    def _with_letterhead(self, letterhead: Letterhead) -> Self:
        """Return the result with its letterhead. The fire service's record names none of the letterhead's files."""
        return super()._with_letterhead(replace(letterhead, origins={}) if self._crew_map else letterhead)


def utility_result(analysis: ReportAnalysis, letterhead: Letterhead) -> ReportResult:
    """Put together the full report, for the utility."""
    wording = ReportWording(analysis)
    own_cautions, warnings = list(cautions(wording)), quoted_warnings(wording)
    counts = {status.value: len(hydrants) for status, hydrants in analysis.by_status.items()}
    summary = [headline(wording, bool(own_cautions or warnings))]
    summary += [f"{tr(STATUS_SYMBOLOGY[status].label)}: {count}" for status, count in counts.items()]
    record = run_record(
        REPORT,
        wording.standard,
        inputs=analysis.inputs.origins,
        settings={"audience": UTILITY_AUDIENCE},
        summary=[*summary, *_letterhead_notes(letterhead)],
        assumptions=[
            sentence for sentences in quoted_assumptions(wording).values() for sentence in sentences
        ],
        warnings=[*own_cautions, *warnings, *language_notes(wording)],
        epanet_version=wording.record["epanet_version"],
    )

    def blocks() -> Iterator[Block]:
        rows = wording.rows
        labels = {index: row["hydrant_id"] for index, row in enumerate(rows) if row["status"] not in PASSING}
        maps = ReportMaps(
            analysis, STATUS_SYMBOLOGY, [row["status"] for row in rows], labels, shows_network=True
        )
        yield from first_page(wording, maps, own_cautions, warnings)
        yield from (NewPage(), Contents(tr("Contents")))
        yield from maps.chapter(tr("On a sheet, the hydrants that fail or are not assessed have their ids."))
        yield from results_by_area(wording)
        yield from failing_hydrants(wording)
        yield from other_hydrants(wording)
        yield from supplement_chapters(wording, maps)
        yield from method_chapters(wording, own_cautions)
        yield signature()

    title = letterhead.titled(tr("Fire-water review"))
    return ReportResult(
        {},
        record | {"counts": counts},
        _report=DeferredReport(blocks),
        _title=title,
        _worksheets=list(worksheets(wording, title, [*own_cautions, *warnings])),
    )


def fire_service_result(analysis: ReportAnalysis, letterhead: Letterhead) -> ReportResult:
    """Put together what the fire service gets. Its record is sent with it, so that names no file either."""
    crew = FireServiceReport(ReportWording(analysis))
    counts = {use: crew.counts[use] for use in CREW_SYMBOLOGY}
    summary = [crew.headline, *(f"{tr(CREW_SYMBOLOGY[use].label)}: {count}" for use, count in counts.items())]
    if count := len(ids_shared_with_model(analysis.inputs) & {hydrant.id for hydrant in analysis.crew}):
        summary.append(
            ntr(
                "{count} hydrant's id in the register is also an id in the model. It is kept, since a crew needs it.",
                "{count} hydrants' ids in the register are also ids in the model. They are kept, since a crew needs them.",
                count,
            )
        )
    review = analysis.inputs.review.origin
    record: dict[str, Any] = run_record(
        REPORT,
        None,
        inputs={"review": InputOrigin(tr("Review"), None, review.sha256 if review.path else None)},
        settings={"audience": FIRE_SERVICE_AUDIENCE},
        summary=[*summary, *_letterhead_notes(letterhead)],
        assumptions=crew.notes,
        warnings=crew.warnings,
    )
    title = letterhead.titled(crew.title)
    return ReportResult(
        {"hydrants": crew.hydrants},
        record | {"counts": counts},
        _styles={"hydrants": styles.category_styles(CREW_SYMBOLOGY, "use", "hydrant_id")},
        _report=DeferredReport(crew.blocks),
        _title=title,
        _worksheets=crew.worksheets(title),
        _crew_map=crew.web_map(title),
    )


def _letterhead_notes(letterhead: Letterhead) -> Iterator[str]:
    if not letterhead.utility:
        yield tr("The documents name no sender. Give a utility file (--utility).")
    if not letterhead.town:
        yield tr("The title names no town. Give one (--town).")
