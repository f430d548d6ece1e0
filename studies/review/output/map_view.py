"""A review on the web map."""

from collections.abc import Callable, Iterable

import geopandas as gpd

from ....language import number, tr
from ....layers.fields import JUNCTION_LIMITS, LABELS
from ....layers.own_columns import addresses
from ....layers.palette import STATUS_SYMBOLOGY
from ....layers.required_flows import deciding_column, format_flow_and_requirement, lowest_flow_ratio
from ....layers.styles import status_meanings
from ....layers.writing import records
from ....reports.webmap import MapPoint, MapView
from ....standards.standard import Standard
from ....units import format_duration
from ...common.analysis.worst_case import Row
from ...common.output.limits import limit_label

#: The columns of what a hydrant gives with its neighbours, and of what a fire needs in all.
TOTAL_COLUMNS = ("group_flow_lps", "required_total_lps")


def review_view(hydrants: gpd.GeoDataFrame, standard: Standard) -> MapView:
    """Describe the hydrants of a review for the web map."""
    formatters = _formatters(standard)
    points = [
        MapPoint(
            id=row["hydrant_id"],
            status=row["status"],
            rank=round(lowest_flow_ratio(row), 3),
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
    meanings, locations = status_meanings(standard, hydrants["area_type"]), hydrants.geometry
    return MapView(
        subtitle, STATUS_SYMBOLOGY, meanings, captions, points, locations, addresses=addresses(hydrants)
    )


def flow_figures(row: Row, columns: Iterable[str], standard: Standard) -> list[str | None]:
    """Format some flows of a hydrant for its pop-up, with None for those that it lacks."""
    return [None if row[name] is None else _flow_against_required(row, name, standard) for name in columns]


def _flow_against_required(row: Row, column: str, standard: Standard) -> str:
    required_lps = row["required_total_lps" if column in TOTAL_COLUMNS else "required_flow_lps"]
    return standard.flow.against(row[column], required_lps)


def _flow_summary(row: Row, standard: Standard) -> str:
    """Write the deciding flow and its requirement for the list of hydrants, as in ``18.2 / 20 L/s``."""
    if row["status"] == "not_assessed" or (column := deciding_column(row)) is None:
        return ""
    flows = f"{format_flow_and_requirement(row, column, standard.flow)} {standard.flow.label}"
    return tr("{total} in all", total=flows) if column == "group_flow_lps" else flows


def _formatters(standard: Standard) -> dict[str, Callable[[Row], str]]:
    """Return the function that formats each column of a hydrant's pop-up."""
    flow, pressure = standard.flow, standard.pressure

    def limit(row: Row) -> str:
        element_id = None if row["limited_by"] == "hydrant_pressure" else row["critical_id"]
        return limit_label(row["limited_by"], element_id)

    def bottleneck(row: Row) -> str:
        pipe_id, loss_m = row["bottleneck_pipe_id"], row["bottleneck_loss_m"]
        return pipe_id if loss_m is None else f"{pipe_id} ({pressure(loss_m)})"

    return {
        "available_flow_lps": lambda row: _flow_against_required(row, "available_flow_lps", standard),
        "required_flow_lps": lambda row: f"{flow(row['required_flow_lps'])} ({row['area_type']})",
        "group_flow_lps": lambda row: _flow_against_required(row, "group_flow_lps", standard),
        "required_total_lps": lambda row: flow(row["required_total_lps"]),
        "limited_by": limit,
        "lasts_min": lambda row: format_duration(60 * row["lasts_min"]),
        "hydrant_flow_lps": lambda row: _flow_against_required(row, "hydrant_flow_lps", standard),
        "static_pressure_m": lambda row: pressure(row["static_pressure_m"]),
        "residual_pressure_m": lambda row: pressure.above_zero(row["residual_pressure_m"]),
        "bottleneck_pipe_id": bottleneck,
        "snap_distance_m": lambda row: f"{number(row['snap_distance_m'])} m",
    }
