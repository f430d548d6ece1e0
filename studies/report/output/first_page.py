"""The first page of the utility's report: the result, what to do about it, and how far it can be trusted."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ....hydraulics.limits import Limit
from ....language import N_, listing, ntr, number, tr
from ....layers.fields import REASON_LABELS
from ....layers.palette import STATUS_SYMBOLOGY
from ....reports.blocks import Banner, Block, Bullets, Heading, ReportTable, Title
from ....standards.reasons import Reason
from ....standards.verdict import PASS_MARGIN, Status
from .maps import ReportMaps
from .supplement_chapters import coverage_reach
from .wording import ReportWording, format_thousands, share

#: The first page quotes the results' own warnings up to this many characters, and points to the rest.
_MAX_WARNING_CHARACTERS = 450
#: Estimates, in points, of the room for a map. The PDF leaves out one that does not fit after all.
_ROOM_FOR_TEXT_AND_MAP, _MIN_MAP_HEIGHT, _LINE_HEIGHT, _CHARACTERS_PER_LINE = 490.0, 170.0, 12.5, 100
_MEANINGS = {
    Status.FAIL: N_("It does not give the fire water that its area needs."),
    Status.NOT_ASSESSED: N_("Its flow is not known. Do not count on it."),
    Status.MARGINAL: N_("It meets the requirement with less than {margin} % to spare."),
    Status.PASS: N_("It meets the requirement."),
}


def first_page(
    wording: ReportWording, maps: ReportMaps, cautions: list[str], warnings: list[str]
) -> Iterator[Block]:
    """Yield the first page, with a map if its text leaves room. ``warnings`` are those of the quoted results."""
    yield from (blocks := list(_texts(wording, cautions, warnings)))
    paragraphs = [line for block in blocks if isinstance(block, Banner | Bullets) for line in block.lines]
    line_count = sum(math.ceil(len(text) / _CHARACTERS_PER_LINE) for text in paragraphs)
    line_count += sum(2 * (len(block.text) // 55) for block in blocks if isinstance(block, Banner))
    headings = sum(isinstance(block, Heading) for block in blocks)
    room = _ROOM_FOR_TEXT_AND_MAP - _LINE_HEIGHT * (line_count + 2 * headings)
    if maps.has_positions and room >= _MIN_MAP_HEIGHT:
        yield replace(maps.small_overview(room), is_optional=True)


def _texts(wording: ReportWording, cautions: list[str], warnings: list[str]) -> Iterator[Block]:
    subtitle = tr(
        "Against {standard} · calculated {date}", standard=wording.standard.title, date=wording.review_date
    )
    yield Title(tr("Fire-water review"), subtitle)
    yield Banner(
        headline(wording, bool(cautions or warnings)), _colour(wording, bool(cautions or warnings)), cautions
    )
    total, margin = len(wording.rows), number(100 * PASS_MARGIN)
    rows = [
        [
            tr(STATUS_SYMBOLOGY[status].label),
            str(len(hydrants)),
            share(len(hydrants), total),
            tr(_MEANINGS[status], margin=margin),
        ]
        for status, hydrants in wording.analysis.by_status.items()
    ]
    header = [tr("Verdict"), tr("Hydrants"), tr("Share"), ""]
    yield ReportTable(header, rows, [0.16, 0.14, 0.1, 0.6], number_columns=frozenset((1, 2)))
    if warnings:
        yield from (Heading(tr("Warnings"), 2), Bullets(_first_warnings(warnings)))
    if actions := list(_actions(wording)):
        yield from (Heading(tr("What to do"), 2), Bullets(actions))
    yield from (Heading(tr("What the figures rest on"), 2), Bullets(list(_basis(wording))))


def headline(wording: ReportWording, has_warnings: bool) -> str:
    """Give the review's result in one line."""
    total, by_status = len(wording.rows), wording.analysis.by_status
    if wording.inputs.is_from_first_release:
        return tr("This review must be run again before it is relied on")
    if count := len(by_status[Status.FAIL]):
        return ntr(
            "{count} of {total} hydrants fails", "{count} of {total} hydrants fail", count, total=total
        )
    if count := len(by_status[Status.NOT_ASSESSED]):
        return ntr(
            "{count} of {total} hydrants is not assessed",
            "{count} of {total} hydrants are not assessed",
            count,
            total=total,
        )
    if has_warnings:
        return tr("No hydrant fails in the model, but read the warnings")
    if _coverage_falls_short(wording):
        return tr("No hydrant fails, but not every building is shown to get enough water")
    return tr("Every hydrant meets the requirement")


def _coverage_falls_short(wording: ReportWording) -> bool:
    if not (coverage := wording.supplements.coverage):
        return False
    counts = coverage.record["counts"]
    return bool(
        counts["uncovered"]
        or counts["not_assessed"]
        or any(zone["status"] != "pass" for zone in coverage.rows["zones"])
    )


def _colour(wording: ReportWording, has_warnings: bool) -> str:
    worst = next(status for status, hydrants in wording.analysis.by_status.items() if hydrants)
    is_in_doubt = worst is not Status.FAIL and (has_warnings or _coverage_falls_short(wording))
    return STATUS_SYMBOLOGY[Status.NOT_ASSESSED if is_in_doubt else worst].colour


def _first_warnings(warnings: list[str]) -> list[str]:
    shown: list[str] = []
    while (
        len(shown) < min(3, len(warnings))
        and sum(map(len, warnings[: len(shown) + 1])) <= _MAX_WARNING_CHARACTERS
    ):
        shown.append(warnings[len(shown)])
    if count := len(warnings) - len(shown):
        text = ntr(
            "Read also {count} warning under “{heading}” before you act.",
            "Read also the {count} warnings under “{heading}” before you act.",
            count,
            heading=tr("Warnings and assumptions"),
        )
        return [*shown, text]
    return shown


def _actions(wording: ReportWording) -> Iterator[str]:
    analysis = wording.analysis
    failing, unassessed = analysis.by_status[Status.FAIL], analysis.by_status[Status.NOT_ASSESSED]
    if count := len(failing) + len(unassessed):
        yield ntr(
            "Tell the fire service about {count} hydrant that fails or is not assessed.",
            "Tell the fire service about the {count} hydrants that fail or are not assessed.",
            count,
        )
    if failing:
        yield from _works(wording) if wording.supplements.remedy else _bottlenecks(wording)
    if count := len(analysis.out_of_service):
        yield ntr(
            "Follow up {count} hydrant that is not in service.",
            "Follow up the {count} hydrants that are not in service.",
            count,
        )
    reasons = Counter(wording.rows[hydrant].get("reason") for hydrant in unassessed)
    del reasons[Reason.OUT_OF_SERVICE]
    if count := reasons.total():
        text = ntr(
            "Investigate {count} hydrant that could not be assessed.",
            "Investigate the {count} hydrants that could not be assessed.",
            count,
        )
        labels = [
            f"{tr(REASON_LABELS[code])} ({times})"
            for code, times in reasons.most_common()
            if code in REASON_LABELS
        ]
        yield f"{text} {listing(labels, 3)}." if labels else text
    yield from _coverage_actions(wording)
    if (outage := wording.supplements.outage) and (count := len(analysis.failing_in_outage)):
        yield ntr(
            "Plan for outages: {count} hydrant that passes now fails in its worst outage. Most depend on {pipes}.",
            "Plan for outages: {count} hydrants that pass now fail in their worst outage. Most depend on {pipes}.",
            count,
            pipes=", ".join(
                row["outage_id"] for row in outage.rows["outages"][:3] if row["dependent_hydrants"]
            ),
        )


def _works(wording: ReportWording) -> Iterator[str]:
    steps, failing = wording.analysis.steps, len(wording.analysis.by_status[Status.FAIL])
    mended = len(wording.analysis.mended)
    if steps:
        text = ntr(
            "Replace {count} pipe, {length} m, at a cost of {cost}. In the model that mends {mended} of {failing}.",
            "Replace {count} pipes, {length} m in all, at a cost of {cost}. In the model that mends {mended} of {failing}.",
            sum(len(step.pipes) for step in steps),
            length=format_thousands(sum(step.length_m for step in steps)),
            cost=wording.cost(sum(step.cost for step in steps)),
            mended=mended,
            failing=failing,
        )
        first = tr("The first step, {pipes}, gives the most for its cost.", pipes=listing(steps[0].pipes, 4))
        yield f"{text} {first}" if len(steps) > 1 else text
    if count := failing - mended:
        text = ntr(
            "Decide what to do about {count} failing hydrant that the works do not mend.",
            "Decide what to do about the {count} failing hydrants that the works do not mend.",
            count,
        )
        has_budget = (
            wording.supplements.remedy and wording.supplements.remedy.record["settings"]["budget"] is not None
        )
        yield f"{text} {tr('The works are held to a budget.')}" if has_budget else text


def _bottlenecks(wording: ReportWording) -> Iterator[str]:
    failing = (wording.rows[hydrant] for hydrant in wording.analysis.by_status[Status.FAIL])
    min_pressure_m = wording.standard.limits["min_pressure"].value
    pipes, too_brief, too_high = Counter[str](), 0, 0
    for row in failing:
        if Limit.DURATION in (row["limited_by"], row.get("reason")):
            too_brief += 1
        elif (row["static_pressure_m"] or 0) < min_pressure_m:
            too_high += 1
        elif row["bottleneck_pipe_id"]:
            pipes[row["bottleneck_pipe_id"]] += 1
    sentences = [tr("Plan works for the failing hydrants. This report proposes none.")]
    if too_brief:
        sentences.append(
            tr("At {count} of them the water does not last, so look at the stored water.", count=too_brief)
        )
    if too_high:
        sentences.append(
            tr("At {count} of them the pressure is too low even without a draw.", count=too_high)
        )
    if pipes:
        worst = ", ".join(f"{pipe} ({count})" for pipe, count in pipes.most_common(3))
        sentences.append(tr("The pipes that most often lose the most head are {pipes}.", pipes=worst))
    yield " ".join(sentences)


def _coverage_actions(wording: ReportWording) -> Iterator[str]:
    if not (coverage := wording.supplements.coverage):
        return
    counts, new = coverage.record["counts"], coverage.rows["new_hydrants"]
    if count := counts["uncovered"]:
        text = ntr(
            "Get water to {count} building, of {total}, that no hydrant covers.",
            "Get water to the {count} buildings, of {total}, that no hydrant covers.",
            count,
            total=sum(counts.values()),
        )
        covered = int(coverage.layers["buildings"]["new_hydrant_id"].notna().sum())
        proposal = ntr(
            "{count} new hydrant would cover {covered} of them.",
            "{count} new hydrants would cover {covered} of them.",
            len(new),
            covered=covered,
        )
        yield f"{text} {proposal}" if new else text
    if count := counts["not_assessed"]:
        yield ntr(
            "Investigate {count} building whose coverage could not be assessed.",
            "Investigate the {count} buildings whose coverage could not be assessed.",
            count,
        )
    if count := counts["alternative"]:
        yield ntr(
            "Agree with the fire service on {count} building that depends on tankers.",
            "Agree with the fire service on the {count} buildings that depend on tankers.",
            count,
        )
    if zones := [zone["zone_id"] for zone in coverage.rows["zones"] if zone["status"] != Status.PASS]:
        yield tr(
            "Look at the stored water, which is too little or unknown in these zones: {zones}.",
            zones=listing(zones),
        )


def _basis(wording: ReportWording) -> Iterator[str]:
    rows, settings, supplements = wording.rows, wording.record["settings"], wording.supplements
    if settings["time"] == "worst":
        yield tr("The flows are calculated in a model of the network, at each hydrant's worst hour.")
    elif settings["time"] == "peak":
        yield tr("The flows are calculated in a model of the network, at its greatest consumption.")
    else:
        yield tr("The flows are calculated in a model of the network.")
    tested = sum(row.get("tested_flow_lps") is not None for row in rows)
    if not supplements.calibrate:
        yield tr(
            "No calibration is given, so nothing here shows that the model agrees with the real network."
        )
    elif not wording.inputs.ignores_calibration:
        counts = supplements.calibrate.record["counts"]
        yield tr(
            "The model is calibrated against {count} tests.", count=counts["agrees"] + counts["disagrees"]
        )
    if tested:
        yield tr("Hydrants whose own flow test was taken into account: {count}.", count=tested)
    pressure = tr("A hydrant must keep {pressure} at ground level.", pressure=wording.limit("min_pressure"))
    if any(row["status"] != Status.NOT_ASSESSED and row["lateral_bore_mm"] is None for row in rows):
        pressure += " " + tr("The loss in a standpipe is not counted, so the outlet gives less.")
    else:
        pressure += " " + tr("A standpipe counts only as far as the laterals' loss coefficients include it.")
    if "system_pressure" not in wording.standard.limits:
        pressure += " " + tr("No limit was set for the consumers' pressure.")
    yield pressure
    if count := len(wording.analysis.passing_with_caveats):
        yield tr("Hydrants that pass with a reservation about their data: {count}.", count=count)
    if supplements.coverage:
        yield coverage_reach(supplements.coverage)
    if missing := wording.inputs.missing_inputs:
        yield tr(
            "These files could not be found, so they may have changed: {files}.", files=listing(missing, 4)
        )
    if count := sum(row["area_source"] == "assumed" and row["area_type"] is not None for row in rows):
        yield ntr(
            "{count} hydrant has no known area type, so its requirement is assumed.",
            "{count} hydrants have no known area type, so their requirement is assumed.",
            count,
        )
    left_out = {
        tr("the distance from buildings to hydrants"): supplements.coverage,
        tr("outages of pipes"): supplements.outage,
    }
    if topics := [topic for topic, supplement in left_out.items() if not supplement]:
        yield tr("Not studied in this report: {topics}.", topics="; ".join(topics))
