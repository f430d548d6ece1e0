"""A review on the web map."""

from collections.abc import Callable

import geopandas as gpd

from ....language import number, tr
from ....layers.fields import JUNCTION_LIMITS, LABELS
from ....layers.palette import STATUS_SYMBOLOGY
from ....layers.styles import status_meanings
from ....layers.writing import records
from ....reports.webmap import MapPoint, MapView
from ....standards.standard import Standard
from ....units import format_duration
from ...common.analysis.worst_case import Row
from ...common.output.limits import limit_label


def review_view(hydrants: gpd.GeoDataFrame, standard: Standard) -> MapView:
    """Describe the hydrants of a review for the web map."""
    formatters = _formatters(standard)
    points = [
        MapPoint(
            id=row["hydrant_id"],
            status=row["status"],
            rank=round((row["available_flow_lps"] or 0) / (row["required_flow_lps"] or 1), 3),
            list_text=_flow_summary(row, standard),
            message=row["message"],
            figures=[None if row[column] is None else show(row) for column, show in formatters.items()],
            over_max_pressure=bool(row["over_max_pressure"]),
            node=row["critical_id"] if row["limited_by"] in JUNCTION_LIMITS else None,
            pipe=row["critical_id"] if row["limited_by"] == "velocity" else row["bottleneck_pipe_id"],
        )
        for row in records(hydrants)
    ]
    subtitle = tr("Hydrants against {standard}", standard=standard.title)
    captions = [tr(LABELS[column]) for column in formatters]
    return MapView(subtitle, STATUS_SYMBOLOGY, status_meanings(standard), captions, points, hydrants.geometry)


def _flow_against_required(row: Row, column: str, standard: Standard) -> str:
    return standard.flow.against(row[column], row["required_flow_lps"])


def _flow_summary(row: Row, standard: Standard) -> str:
    """Write the available and the required flow for the list of hydrants, as in ``18.2 / 20 L/s``."""
    if row["status"] == "not_assessed":
        return ""
    available = _flow_against_required(row, "available_flow_lps", standard).split()[0]
    return f"{available} / {standard.flow(row['required_flow_lps'])}"


def _formatters(standard: Standard) -> dict[str, Callable[[Row], str]]:
    """Return the function that formats each column of a hydrant's pop-up."""
    flow, pressure = standard.flow, standard.pressure

    def limit(row: Row) -> str:
        element_id = None if row["limited_by"] == "hydrant_pressure" else row["critical_id"]
        return limit_label(row["limited_by"], element_id)

    def group_flow(row: Row) -> str:
        return flow.against(row["group_flow_lps"], standard.areas[row["area_type"]].total_lps)

    def bottleneck(row: Row) -> str:
        pipe_id, loss_m = row["bottleneck_pipe_id"], row["bottleneck_loss_m"]
        return pipe_id if loss_m is None else f"{pipe_id} ({pressure(loss_m)})"

    return {
        "available_flow_lps": lambda row: _flow_against_required(row, "available_flow_lps", standard),
        "required_flow_lps": lambda row: f"{flow(row['required_flow_lps'])} ({row['area_type']})",
        "group_flow_lps": group_flow,
        "limited_by": limit,
        "lasts_min": lambda row: format_duration(60 * row["lasts_min"]),
        "hydrant_flow_lps": lambda row: _flow_against_required(row, "hydrant_flow_lps", standard),
        "static_pressure_m": lambda row: pressure(row["static_pressure_m"]),
        "residual_pressure_m": lambda row: pressure.above_zero(row["residual_pressure_m"]),
        "bottleneck_pipe_id": bottleneck,
        "snap_distance_m": lambda row: f"{number(row['snap_distance_m'])} m",
    }
