"""The worksheets of the utility's workbook."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ....language import tr
from ....layers import palette
from ....layers.fields import CODE_LABELS, LAYER_LABELS, alias
from ....layers.palette import Symbology
from ....reports.workbook import CellValue, Worksheet
from ....standards.verdict import Status
from ...common.analysis.worst_case import Row
from .method import checksum_rows, quoted_assumptions
from .wording import ReportWording

_HYDRANT_COLUMNS = (
    *("status", "reason", "area_type", "required_flow_lps", "available_flow_lps", "required_total_lps"),
    *(
        "group_flow_lps",
        "tested_flow_lps",
        "static_pressure_m",
        "residual_pressure_m",
        "max_static_pressure_m",
    ),
    *(
        "required_duration_min",
        "lasts_min",
        "limited_by",
        "bottleneck_pipe_id",
        "ground_level_m",
        "worst_time",
    ),
)
_BUILDING_COLUMNS = (
    *("building_id", "status", "hydrant_id", "distance_m", "area_type", "required_flow_lps"),
    *("available_flow_lps", "new_hydrant_id", "message"),
)
_WORK_COLUMNS = ("step", "link_id", "size", "length_m", "bore_before_mm", "bore_mm", "cost")
_OUTAGE_COLUMNS = (
    "outage_id",
    "rank",
    "dependent_hydrants",
    "cut_off_hydrants",
    "cut_off_consumers",
    "link_ids",
)


def worksheets(wording: ReportWording, title: str, warnings: list[str]) -> Iterator[Worksheet]:
    """Yield the sheet of the hydrants, one for each further result, and one that says what they rest on."""
    supplements = wording.supplements
    yield _hydrant_sheet(wording)
    if supplements.remedy:
        yield _plain_sheet("works", supplements.remedy.rows["works"], _WORK_COLUMNS)
    if supplements.coverage:
        yield _plain_sheet(
            "buildings", supplements.coverage.rows["buildings"], _BUILDING_COLUMNS, palette.COVER_SYMBOLOGY
        )
    if supplements.outage:
        yield _plain_sheet("outages", supplements.outage.rows["outages"], _OUTAGE_COLUMNS)
    rows = [[tr("Standard"), wording.standard.title], [tr("Calculated"), wording.review_date.isoformat()]]
    rows += [[tr("Coordinate system"), wording.crs.name]] if wording.crs else []
    rows += [[tr("Warning"), warning] for warning in warnings]
    rows += [
        [f"{tr('Assumptions')}: {name}", line]
        for name, lines in quoted_assumptions(wording).items()
        for line in lines
    ]
    rows += [[f"SHA-256: {row[0]}", row[1]] for row in checksum_rows(wording) if len(row) == 2]
    yield Worksheet(tr("Read this"), [tr("Report"), title], rows, is_prose=True)


def position_columns(wording: ReportWording) -> dict[str, Sequence[CellValue]]:
    """Give the hydrants' coordinates as two columns, north first, by their captions."""
    is_geographic = bool(wording.crs and wording.crs.is_geographic)
    x, y = (
        [round(one, 6 if is_geographic else 1) for one in axis] for axis in zip(*wording.points, strict=True)
    )
    if wording.crs is None:
        return {"X": x, "Y": y}
    return {f"N ({wording.crs.name})": y, f"E ({wording.crs.name})": x}


def _hydrant_sheet(wording: ReportWording) -> Worksheet:
    rows, analysis, supplements = wording.rows, wording.analysis, wording.supplements
    hydrants = range(len(rows))
    ids = [row["hydrant_id"] for row in rows]
    columns: list[tuple[str, Sequence[CellValue]]] = [(alias("hydrant_id"), ids)]
    if wording.record.get("address_column"):
        columns.append((tr("Address"), [wording.address(hydrant) for hydrant in hydrants]))
    if wording.inputs.districts:
        columns.append((tr("District"), analysis.districts))
    for name in _HYDRANT_COLUMNS:
        values = [_shown(row, name, palette.STATUS_SYMBOLOGY) for row in rows]
        if (
            name == "available_flow_lps"
        ):  # the model's flow at a hydrant without a verdict is not to be counted on
            values = [None if row["status"] == Status.NOT_ASSESSED else row[name] for row in rows]
            usable_lpm = np.floor(60 * wording.review.usable_lps + 1e-6).astype(int).tolist()
            in_lpm = [None if flow is None else lpm for flow, lpm in zip(values, usable_lpm, strict=True)]
            columns += [(alias(name), values), (f"{tr('Flow to count on')} (l/min)", in_lpm)]
        elif any(value is not None for value in values):
            columns.append((alias(name), values))
    columns.append(
        (tr("Area type is assumed"), [tr("Yes") if row["area_source"] == "assumed" else None for row in rows])
    )
    if supplements.remedy:
        steps = analysis.step_numbers
        columns.append((tr("Mended in step"), [steps.get(hydrant) for hydrant in hydrants]))
    if supplements.outage:
        # An outage study takes no flow tests, so it may pass a hydrant that the review does not.
        pairs = zip(supplements.outage.rows["hydrants"], rows, strict=True)
        outages = [{} if own["status"] == Status.NOT_ASSESSED else row for row, own in pairs]
        captions = {"status": tr("Status in the worst outage")} | {
            one: alias(one) for one in ("worst_flow_lps", "worst_outage_id")
        }
        columns += [
            (caption, [_shown(row, name, palette.STATUS_SYMBOLOGY) for row in outages])
            for name, caption in captions.items()
        ]
    if (crew_ids := [hydrant.id for hydrant in analysis.crew]) != ids:
        columns.append((tr("Number for the fire service"), crew_ids))
    columns += position_columns(wording).items()
    own_columns = [name for name in wording.review.own_columns if name != wording.record["address_column"]]
    columns += [(name, [row[name] for row in rows]) for name in own_columns if any(row[name] for row in rows)]
    columns.append((alias("message"), [wording.quoted(row["message"]) for row in rows]))
    table = list(zip(*(values for _, values in columns), strict=True))
    return Worksheet(tr(LAYER_LABELS["hydrants"]), [caption for caption, _ in columns], table)


def _plain_sheet(
    layer: str,
    rows: list[Row],
    columns: Sequence[str],
    statuses: Mapping[str, Symbology] = palette.STATUS_SYMBOLOGY,
) -> Worksheet:
    table = [[_shown(row, name, statuses) for name in columns] for row in rows]
    return Worksheet(tr(LAYER_LABELS[layer]), [alias(name) for name in columns], table)


def _shown(row: Row, column: str, statuses: Mapping[str, Symbology]) -> CellValue:
    """Return a row's value in a column, with a code as its label."""
    if (value := row.get(column)) is None:
        return None
    if column == "status":
        return tr(statuses[value].label)
    return tr(CODE_LABELS[column].get(value) or value) if column in CODE_LABELS else value
