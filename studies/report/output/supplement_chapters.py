"""The chapters of the utility's report on the works, the coverage, the outages and the calibration."""

from collections.abc import Iterator

import numpy as np
import shapely

from ....language import listing, ntr, number, tr
from ....layers import palette
from ....layers.crs import coordinates_of
from ....layers.fields import LAYER_LABELS, alias
from ....layers.palette import COVER_SYMBOLOGY, OUTCOME_SYMBOLOGY, STATUS_SYMBOLOGY
from ....reports.blocks import Block, Bullets, Heading, ReportTable, Text
from ....reports.charts import ChartSeries
from ....standards.verdict import Status
from ....units import format_metres
from ..supplements import Supplement
from .maps import ReportMaps, legend_entry
from .wording import ReportWording, format_thousands, share

_OUTAGES_LISTED = 15


def supplement_chapters(wording: ReportWording, maps: ReportMaps) -> Iterator[Block]:
    """Yield a chapter for each further result."""
    supplements = wording.supplements
    if supplements.remedy:
        yield from _works(wording, maps, supplements.remedy)
    if supplements.coverage:
        yield from _coverage(wording, maps, supplements.coverage)
    if supplements.outage:
        yield from _outages(wording, supplements.outage)
    if supplements.calibrate:
        yield from _calibration(wording, supplements.calibrate)


def _works(wording: ReportWording, maps: ReportMaps, remedy: Supplement) -> Iterator[Block]:
    analysis = wording.analysis
    yield Heading(tr("Proposed works"))
    if not analysis.steps:
        yield Text(tr("No pipe replacements are proposed."))
    else:
        yield Text(
            tr(
                "The steps are in the order of most hydrants mended for the cost, and each builds on those before it. "
                "A fresh review of the model checked all of them together. Every other chapter is about today's network."
            )
        )
        rows = [
            [
                str(step.number),
                ", ".join(step.pipes),
                format_thousands(step.length_m),
                format_thousands(step.cost),
                wording.ids(step.mended),
            ]
            for step in analysis.steps
        ]
        totals = [
            format_thousands(sum(step.length_m for step in analysis.steps)),
            format_thousands(sum(step.cost for step in analysis.steps)),
        ]
        rows.append([tr("In all"), str(len(remedy.rows["works"])), *totals, str(len(analysis.mended))])
        cost = tr("Relative cost") if remedy.record["cost_is_relative"] else tr("Cost")
        header = [tr("Step"), tr("Pipes"), alias("length_m"), cost, tr("Hydrants mended")]
        yield ReportTable(header, rows, [0.09, 0.25, 0.11, 0.14, 0.41], number_columns=frozenset((2, 3)))
        if maps.has_positions:
            yield from _works_map(wording, maps, remedy)
        yield Heading(tr(LAYER_LABELS["works"]), 2)
        rows = [
            [
                str(work["step"]),
                work["link_id"],
                wording.place_of(line),
                number(work["length_m"], 0),
                number(work["bore_before_mm"], 0),
                work["size"],
            ]
            for work, line in zip(remedy.rows["works"], remedy.layers["works"].geometry, strict=True)
        ]
        header = [
            tr("Step"),
            tr("Pipe"),
            tr("Place"),
            alias("length_m"),
            alias("bore_before_mm"),
            tr("New size"),
        ]
        yield ReportTable(
            header, rows, [0.08, 0.15, 0.36, 0.11, 0.17, 0.13], number_columns=frozenset((3, 4))
        )
    if unmended := analysis.unmended:
        yield Heading(tr("Hydrants that the works do not mend"), 2)
        rows = [
            [
                row["hydrant_id"],
                wording.message(row, remedy.record) or tr(OUTCOME_SYMBOLOGY[row["outcome"]].label),
            ]
            for row in (remedy.rows["hydrants"][hydrant] for hydrant in unmended)
        ]
        yield ReportTable([tr("Hydrant"), tr("Cause")], rows, [0.18, 0.82])


def _works_map(wording: ReportWording, maps: ReportMaps, remedy: Supplement) -> Iterator[Block]:
    analysis, lines = wording.analysis, maps.in_metres(remedy.layers["works"])
    groups = [
        (legend_entry(OUTCOME_SYMBOLOGY["mended"]), analysis.mended),
        (
            legend_entry(STATUS_SYMBOLOGY["fail"]._replace(label=OUTCOME_SYMBOLOGY["unmended"].label)),
            analysis.unmended,
        ),
    ]
    works = ChartSeries(tr("Pipe to replace, with its step"), palette.HIGHLIGHT, ())
    page = maps.whole_town(
        [works, *(mark for mark, hydrants in groups if hydrants)], shapely.get_coordinates(lines)
    )
    page.line(lines, palette.HIGHLIGHT, 2.8)
    for mark, hydrants in groups:
        page.marks(mark, analysis.xy_m[hydrants], 2.2)
    for work, line in zip(remedy.rows["works"], lines, strict=True):
        if line is not None and not line.is_empty:
            middle = np.array(line.interpolate(0.5, normalized=True).coords[0])
            page.label(middle, str(work["step"]), size=7, is_optional=True)
    yield maps.picture(page, tr("Proposed works"))


def coverage_reach(coverage: Supplement) -> str:
    """Say how near a hydrant must be to cover a building, and how that was measured."""
    reach = format_metres(coverage.record["settings"]["reach_m"])
    if "roads" in coverage.record["inputs"]:
        return tr("A hydrant covers a building within {reach} along the roads.", reach=reach)
    return tr(
        "A hydrant covers a building within {reach} in a straight line. The hose may need more.", reach=reach
    )


def _coverage(wording: ReportWording, maps: ReportMaps, coverage: Supplement) -> Iterator[Block]:
    counts = coverage.record["counts"]
    meanings = {
        "uncovered": tr("No hydrant within reach gives enough."),
        "not_assessed": tr("It is not known whether enough water reaches it."),
        "alternative": tr("Tankers must bring the water, which the fire service must agree to."),
        "conventional": tr("A hydrant within reach gives enough."),
    }
    rows = [
        [tr(symbology.label), str(counts[code]), share(counts[code], sum(counts.values())), meanings[code]]
        for code, symbology in COVER_SYMBOLOGY.items()
    ]
    yield from (Heading(tr("Coverage of buildings")), Text(coverage_reach(coverage)))
    header = [tr("Coverage"), tr("Buildings"), tr("Share"), ""]
    yield ReportTable(header, rows, [0.22, 0.13, 0.1, 0.55], number_columns=frozenset((1, 2)))
    if maps.has_positions:
        yield from _coverage_map(maps, coverage)
    yield Bullets([tr("Every building is listed in the workbook.")], small=True)
    if new := coverage.rows["new_hydrants"]:
        rows = [
            [
                row["new_hydrant_id"],
                wording.place_of(point),
                wording.flow_rounded_down(row["available_flow_lps"]),
                str(row["buildings"]),
            ]
            for row, point in zip(new, coverage.layers["new_hydrants"].geometry, strict=True)
        ]
        header = [tr("New hydrant"), tr("Place"), tr("Gives"), tr("Buildings")]
        yield Heading(tr(LAYER_LABELS["new_hydrants"]), 2)
        yield ReportTable(header, rows, [0.17, 0.53, 0.15, 0.15], number_columns=frozenset((2, 3)))
    if zones := coverage.rows["zones"]:
        rows = [
            [
                zone["zone_id"],
                str(zone["buildings"]),
                "" if zone["stored_m3"] is None else number(np.floor(zone["stored_m3"]), 0),
                "" if zone["required_m3"] is None else number(zone["required_m3"], 0),
                f"{tr(STATUS_SYMBOLOGY[zone['status']].label)}. {wording.message(zone, coverage.record)}",
            ]
            for zone in zones
        ]
        header = [tr("Zone"), tr("Buildings"), alias("stored_m3"), alias("required_m3"), tr("Verdict")]
        yield Heading(tr(LAYER_LABELS["zones"]), 2)
        yield ReportTable(header, rows, [0.08, 0.12, 0.17, 0.17, 0.46], number_columns=frozenset((1, 2, 3)))


def _coverage_map(maps: ReportMaps, coverage: Supplement) -> Iterator[Block]:
    def centres(layer: str) -> np.ndarray:
        return coordinates_of(shapely.centroid(maps.in_metres(coverage.layers[layer])))

    # Covered buildings are left off, since a city has too many to draw.
    marks = {code: legend_entry(one) for code, one in COVER_SYMBOLOGY.items() if code != "conventional"}
    new = legend_entry(palette.DRAW_SYMBOLOGY._replace(label=LAYER_LABELS["new_hydrants"]))
    page, buildings = maps.whole_town([*marks.values(), new]), centres("buildings")
    is_visible = shapely.contains_xy(page.window, *buildings.T)
    for code, mark in reversed(marks.items()):
        page.marks(
            mark, buildings[is_visible & (coverage.layers["buildings"]["status"] == code).to_numpy()], 1.8
        )
    page.marks(new, new_xy := centres("new_hydrants"), 2.6)
    for row, xy in zip(coverage.rows["new_hydrants"], new_xy, strict=True):
        page.label(xy, row["new_hydrant_id"], size=6, is_optional=True)
    yield maps.picture(page, tr("Coverage of buildings"))
    is_drawn_kind = (coverage.layers["buildings"]["status"] != "conventional").to_numpy()
    if count := int((is_drawn_kind & ~is_visible).sum()):
        yield Bullets(
            [tr("Such buildings that lie outside the map, or have no position: {count}.", count=count)],
            small=True,
        )


def _outages(wording: ReportWording, outage: Supplement) -> Iterator[Block]:
    analysis = wording.analysis
    passing = len(analysis.by_status[Status.PASS]) + len(analysis.by_status[Status.MARGINAL])
    yield Heading(tr("Outages"))
    yield Text(
        tr(
            "Hydrants that pass with every pipe in service: {passing}. Of those, the worst single outage fails "
            "{failing}, and leaves {unknown} not assessed. The workbook gives each hydrant's worst outage.",
            passing=passing,
            failing=len(analysis.failing_in_outage),
            unknown=len(analysis.unknown_in_outage),
        )
    )
    ranked = zip(outage.rows["outages"], outage.layers["outages"].geometry, strict=True)
    columns = ("dependent_hydrants", "cut_off_hydrants", "cut_off_consumers")
    rows = [
        [row["outage_id"], wording.place_of(lines), *(str(row[column]) for column in columns)]
        for row, lines in [pair for pair in ranked if pair[0]["dependent_hydrants"]][:_OUTAGES_LISTED]
    ]
    if rows:
        yield Heading(tr("The outages that most hydrants depend on"), 2)
        header = [tr("Outage"), tr("Place"), *map(alias, columns)]
        yield ReportTable(header, rows, [0.15, 0.4, 0.15, 0.15, 0.15], number_columns=frozenset((2, 3, 4)))


def _calibration(wording: ReportWording, calibration: Supplement) -> Iterator[Block]:
    record = calibration.record
    yield Heading(tr("Calibration"))
    if wording.inputs.ignores_calibration:
        yield Text(tr("The review used the original model, and not the calibrated one."))
    else:
        yield Text(tr("The review used the calibrated model."))
    captions = {
        "original_m": tr("The original model"),
        "fitted_m": tr("The calibrated model, on the tests that it was fitted to"),
        "left_out_m": tr("The calibrated model, on tests left out of the fit"),
    }
    rows = [
        [
            caption,
            tr("Not assessed")
            if record["errors"].get(key) is None
            else wording.standard.pressure(record["errors"][key]),
        ]
        for key, caption in captions.items()
    ]
    yield ReportTable(
        ["", tr("Error in the pressure drop")], rows, [0.65, 0.35], number_columns=frozenset((1,))
    )
    rows = [
        [
            group["group"],
            format_thousands(group["length_m"]),
            number(group["original_roughness"], 3),
            number(group["roughness"], 3),
            tr("Yes") if group["determined"] else tr("No"),
        ]
        for group in record["groups"]
    ]
    header = [tr("Group"), *map(alias, ("length_m", "original_roughness", "roughness", "determined"))]
    yield ReportTable(header, rows, [0.28, 0.15, 0.19, 0.15, 0.23], number_columns=frozenset((1, 2, 3)))
    tests = calibration.rows["tests"]
    lines = [ntr("{count} test was given.", "{count} tests were given.", len(tests))]
    for status in ("disagrees", "not_assessed"):
        if ids := [test["test_id"] for test in tests if test["status"] == status]:
            lines.append(f"{tr(palette.AGREEMENT_SYMBOLOGY[status].label)} ({len(ids)}): {listing(ids, 20)}.")
    yield Bullets([" ".join(lines)], small=True)
