"""The last chapters of the utility's report: the method, the thresholds, the assumptions and the checksums."""

from collections.abc import Iterator

from ....catalogue import CALIBRATE, COVERAGE, OUTAGE, REMEDY, REVIEW
from ....catalogue.protocol import RECORD_FILE, software_credit
from ....language import N_, number, tr
from ....reports.blocks import Block, Bullets, Heading, ReportTable, Text
from ....standards.formatting import REVIEW_LIMITS, format_marked, threshold_label
from ....standards.verdict import PASS_MARGIN
from ...common.record import issue_date
from .cautions import language_notes
from .wording import ReportWording

#: What a report calls the result of each study.
_RESULT_NAMES = {
    REVIEW.name: N_("Review"),
    REMEDY.name: N_("Proposed works"),
    COVERAGE.name: N_("Coverage of buildings"),
    OUTAGE.name: N_("Outages"),
    CALIBRATE.name: N_("Calibration"),
}


def quoted_warnings(wording: ReportWording) -> list[str]:
    """List the warnings of the review and of the further results, each once."""
    sentences = [wording.quoted(warning) for record in wording.records for warning in record["warnings"]]
    return list(dict.fromkeys(sentences))


def quoted_assumptions(wording: ReportWording) -> dict[str, list[str]]:
    """List each result's assumptions under its name, without those that an earlier one has."""
    seen, by_result = set[str](), {}
    for record in wording.records:
        by_result[tr(_RESULT_NAMES[record["study"]])] = [
            wording.quoted(sentence) for sentence in record["assumptions"] if sentence not in seen
        ]
        seen.update(record["assumptions"])
    layers = (wording.inputs.districts, wording.inputs.addresses)
    by_result[tr("This report")] = [note for layer in layers if layer for note in layer.notes]
    return {name: sentences for name, sentences in by_result.items() if sentences}


def method_chapters(wording: ReportWording, cautions: list[str]) -> Iterator[Block]:
    """Yield the chapters that say how the figures were found, and from what."""
    yield Heading(tr("Method"))
    yield from map(Text, _method(wording))
    yield from (Heading(tr("Thresholds and their sources")), _threshold_table(wording))
    yield Heading(tr("Warnings and assumptions"))
    yield from map(Text, language_notes(wording))
    if warnings := [*cautions, *quoted_warnings(wording)]:
        yield from (Heading(tr("Warnings"), 2), Bullets(warnings))
    for name, sentences in quoted_assumptions(wording).items():
        yield from (Heading(f"{tr('Assumptions')}: {name}", 2), Bullets(sentences))
    yield Heading(tr("Inputs and checksums"))
    yield Text(
        tr("A file's checksum shows whether it is the one that was used. Any change to the file changes it.")
    )
    yield ReportTable([tr("File"), "SHA-256"], checksum_rows(wording), [0.3, 0.7])


def _method(wording: ReportWording) -> Iterator[str]:
    yield tr(
        "Each hydrant is placed on its main in the utility's hydraulic model, which EPANET solves. One hydrant "
        "draws at a time, on top of the ordinary consumption. The flow is raised until the first of the limits "
        "below is reached. That flow is what the hydrant gives, and it is rounded down."
    )
    if wording.inputs.is_from_first_release:
        yield tr("The version that made this review did not check that the water lasts, among other things.")
    else:
        yield tr(
            "A hydrant passes if it gives the flow that its area type requires, every limit holds, the solved "
            "state is physically possible, and that flow lasts through a fire. A larger flow need not last. "
            "Where the area type requires a total from several hydrants, those nearby are also solved together."
        )
    yield tr(
        "A hydrant with less than {margin} % to spare is marginal. One that is out of service, cannot be placed "
        "or cannot be solved is not assessed.",
        margin=number(100 * PASS_MARGIN),
    )
    if wording.crs:
        yield tr("Coordinates are in {crs}.", crs=wording.crs.name)
    elif wording.inputs.extent:
        yield tr(
            "The model has no coordinate system, so its coordinates are its own and the maps are schematic."
        )


def _threshold_table(wording: ReportWording) -> ReportTable:
    standard, used = wording.standard, {row["area_type"] for row in wording.rows}
    if coverage := wording.supplements.coverage:
        used |= {row.get("area_type") for row in coverage.rows["buildings"]}
    groups = {tr("Limits"): {key: standard.limits[key] for key in REVIEW_LIMITS if key in standard.limits}}
    for name, area in standard.areas.items():
        if name in used:
            thresholds = {"hydrant_flow": area.thresholds["hydrant_flow"]}
            thresholds |= {"total_flow": area.thresholds["total_flow"]} if area.needs_several_hydrants else {}
            thresholds |= {} if wording.inputs.is_from_first_release else {"duration": area.duration}
            groups[f"{name} {tr(area.description)}"] = thresholds
    rows = []
    for caption, thresholds in groups.items():
        rows.append([caption])
        rows += [
            [threshold_label(key), format_marked(standard, key, threshold), tr(threshold.source)]
            for key, threshold in thresholds.items()
        ]
    return ReportTable([tr("Threshold"), tr("Value"), tr("Source")], rows, [0.3, 0.2, 0.5])


def checksum_rows(wording: ReportWording) -> list[list[str]]:
    """List each result with the files that it read and that no earlier one did. A row of one cell names a result."""
    origins = [
        wording.review.origin,
        *(supplement.origin for supplement in wording.supplements.by_study.values()),
    ]
    rows, seen = [], set[str | None]([None])
    for origin, record in zip(origins, wording.records, strict=True):
        rows.append(
            [f"{tr(_RESULT_NAMES[record['study']])} · {issue_date(record)} · {software_credit(record)}"]
        )
        files = [
            (source["name"], source["sha256"])
            for role, source in record["inputs"].items()
            if role != "review"
        ]
        for name, checksum in [(RECORD_FILE, origin.sha256)] * bool(origin.path) + files:
            if checksum not in seen or (checksum is None and record is wording.record):
                rows.append([name, checksum or tr("It was not read from a file.")])
            seen.add(checksum)
    layers = (wording.inputs.streets, wording.inputs.districts)
    own = [[one.origin.name, one.origin.sha256] for one in layers if one and one.origin.sha256]
    return [*rows, [tr("This report")], *own] if own else rows
