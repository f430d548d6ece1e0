"""The result of a comparison of two reviews: its table, sentences, web map and record."""

from collections.abc import Iterator
from functools import partial

import geopandas as gpd

from ...catalogue import COMPARE
from ...language import N_, listing, ntr, tr
from ...layers.fields import LABELS
from ...layers.own_columns import addresses, own_columns_record, own_table
from ...layers.palette import CHANGE_SYMBOLOGY, STATUS_SYMBOLOGY
from ...layers.styles import category_styles, network_styles
from ...layers.writing import records
from ...reports.webmap import MapPoint, MapView
from ...standards.formatting import legend_thresholds
from ...standards.standard import Standard
from ..common.analysis.worst_case import Row
from ..common.record import run_record
from ..common.result import Result, table_of
from ..review.analysis.flow_tests import measured_to_model_ratio
from ..review.stored import StoredReview
from .analysis import ReviewChanges

_COLUMNS = {
    "hydrant_id": "str",
    "change": "str",
    "status_before": "object",
    "status_after": "object",
    "flow_before_lps": "float",
    "flow_after_lps": "float",
    "flow_change_lps": "float",
    "static_pressure_change_m": "float",
    "required_before_lps": "float",
    "required_flow_lps": "float",
    "message": "str",
}


class ComparisonResult(Result):
    """How each hydrant has changed from one review to another.

    ``tables["hydrants"]`` has each hydrant's ``change``, with its status and flow in both reviews. ``layers`` has
    the same table, and the later review's network.
    """

    _study = COMPARE
    _other_files = ("map.html", "hydrants.csv")


def build_result(before: StoredReview, after: StoredReview, changes: ReviewChanges) -> ComparisonResult:
    """Put the changes into layers, with their styles and the record of the run."""
    standard = after.standard
    table = table_of([row | {"message": _message(row, standard)} for row in changes.rows], _COLUMNS)
    table = table.join(own_table(row["own_cells"] for row in changes.rows))
    hydrants = gpd.GeoDataFrame(table, geometry=[row["point"] for row in changes.rows], crs=after.crs)
    counts = {change: int((table["change"] == change).sum()) for change in CHANGE_SYMBOLOGY}
    assumed = tr("A flow counts as changed by more than 1 % and 0.1 L/s. The network shown is the later one.")
    record = run_record(
        COMPARE,
        standard,
        inputs={"before": before.origin, "after": after.origin, "network": after.origins["network"]},
        settings={"crs": after.record["settings"]["crs"]},
        summary=list(_summary(changes, counts, before=before.origin.name, after=after.origin.name)),
        assumptions=[assumed],
        warnings=list(_warnings(changes, after)),
        epanet_version=after.record["epanet_version"],
    )
    thresholds = legend_thresholds(standard, {row["area_type"] for row in after.rows})
    return ComparisonResult(
        {"hydrants": hydrants, **after.network_layers},
        record | {"counts": counts, "thresholds": thresholds} | own_columns_record(table.columns),
        tables={"hydrants": hydrants},
        _styles={"hydrants": category_styles(CHANGE_SYMBOLOGY, "change", "hydrant_id"), **network_styles()},
        _map_view=partial(_map_view, hydrants, standard),
        _standard=standard,
    )


def _message(row: Row, standard: Standard) -> str:
    """Put a hydrant's status and flow in both reviews before the later review's message."""

    def state(status: str | None, flow_lps: float | None, required_lps: float) -> str:
        label = tr(STATUS_SYMBOLOGY[status].label) if status else "–"
        return label if flow_lps is None else f"{label} ({standard.flow.against(flow_lps, required_lps)})"

    before = state(row["status_before"], row["flow_before_lps"], row["required_before_lps"])
    after = state(row["status_after"], row["flow_after_lps"], row["required_flow_lps"])
    return f"{before} → {after}. {row['message']}".strip()


def _summary(changes: ReviewChanges, counts: dict[str, int], **names: str) -> Iterator[str]:
    yield ntr(
        "{count} hydrant compared from {before} to {after}",
        "{count} hydrants compared from {before} to {after}",
        len(changes.rows),
        **names,
    )
    yield from (f"{tr(CHANGE_SYMBOLOGY[change].label)}: {count}" for change, count in counts.items())
    if ids := changes.newly_failing:
        yield tr("Passed before and fail now: {ids}.", ids=listing(ids))
    if ids := changes.still_failing:
        yield tr("Fail in both reviews ({count}): {ids}.", count=len(ids), ids=listing(ids))


def _warnings(changes: ReviewChanges, after: StoredReview) -> Iterator[str]:
    if settings := "; ".join(f"{key} {old} → {new}" for key, (old, new) in changes.settings.items()):
        text = N_("The reviews were not made alike, which may explain a change: {settings}.")
        yield tr(text, settings=settings)
    if not changes.has_common_ids:
        yield tr(
            "The reviews have no hydrant id in common. Check that both read the same column (--id-field)."
        )
    if ids := [row["hydrant_id"] for row in after.rows if measured_to_model_ratio(row) < 1]:
        yield tr("The flows are the model's, and flow tests show less at {hydrants}.", hydrants=listing(ids))
    yield from after.warnings


def _map_view(hydrants: gpd.GeoDataFrame, standard: Standard) -> MapView:
    """Describe the hydrants' changes for the web map, where the largest comes first."""
    units = {"flow_change_lps": standard.flow, "static_pressure_change_m": standard.pressure}

    def signed(row: Row, column: str) -> str | None:
        return None if (value := row[column]) is None else "+" * (value > 0) + units[column](value)

    points = [
        MapPoint(
            id=row["hydrant_id"],
            status=row["change"],
            rank=-abs(row["flow_change_lps"] or 0),
            list_text=signed(row, "flow_change_lps") or "",
            message=row["message"],
            figures=[signed(row, column) for column in units],
        )
        for row in records(hydrants)
    ]
    title, meanings = tr(COMPARE.title), dict.fromkeys(CHANGE_SYMBOLOGY, "")
    captions = [tr(LABELS[column]) for column in units]
    return MapView(
        title,
        CHANGE_SYMBOLOGY,
        meanings,
        captions,
        points,
        hydrants.geometry,
        with_summary=True,
        addresses=addresses(hydrants),
    )
