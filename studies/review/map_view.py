"""A review on the web map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import geopandas as gpd

from ...language import number, tr
from ...layers.fields import JUNCTION_LIMITS, LABELS
from ...layers.palette import STATUS_SYMBOLOGY
from ...layers.styles import status_meanings
from ...layers.writing import records
from ...reports.webmap import Spot, View
from ...standards.standard import Standard
from ...units import time_span
from ..limit_wording import limit_label

Row = dict[str, Any]


def review_view(hydrants: gpd.GeoDataFrame, standard: Standard) -> View:
    figures = _figures(standard)
    spots = [
        Spot(
            id=row["hydrant_id"],
            status=row["status"],
            rank=round((row["available_flow_lps"] or 0) / (row["required_flow_lps"] or 1), 3),
            brief=_brief(row, standard),
            message=row["message"],
            figures=[None if row[column] is None else show(row) for column, show in figures.items()],
            high=bool(row["over_max_pressure"]),
            node=row["critical_id"] if row["limited_by"] in JUNCTION_LIMITS else None,
            pipe=row["critical_id"] if row["limited_by"] == "velocity" else row["bottleneck_pipe_id"],
        )
        for row in records(hydrants)
    ]
    subtitle = tr("Hydrants against {standard}", standard=standard.title)
    captions = [tr(LABELS[column]) for column in figures]
    return View(subtitle, STATUS_SYMBOLOGY, status_meanings(standard), captions, spots, hydrants.geometry)


def _found_flow(row: Row, column: str, standard: Standard) -> str:
    return standard.flow.against(row[column], row["required_flow_lps"])


def _brief(row: Row, standard: Standard) -> str:
    if row["status"] == "not_assessed":
        return ""
    return f"{_found_flow(row, 'available_flow_lps', standard).split()[0]} / {standard.flow(row['required_flow_lps'])}"


def _figures(standard: Standard) -> dict[str, Callable[[Row], str]]:
    flow, pressure = standard.flow, standard.pressure

    def limit(row: Row) -> str:
        return limit_label(
            row["limited_by"], None if row["limited_by"] == "hydrant_pressure" else row["critical_id"]
        )

    return {
        "available_flow_lps": lambda row: _found_flow(row, "available_flow_lps", standard),
        "required_flow_lps": lambda row: f"{flow(row['required_flow_lps'])} ({row['area_type']})",
        "group_flow_lps": lambda row: flow.against(
            row["group_flow_lps"], standard.areas[row["area_type"]].total_lps
        ),
        "limited_by": limit,
        "lasts_min": lambda row: time_span(60 * row["lasts_min"]),
        "hydrant_flow_lps": lambda row: _found_flow(row, "hydrant_flow_lps", standard),
        "static_pressure_m": lambda row: pressure(row["static_pressure_m"]),
        "residual_pressure_m": lambda row: pressure.above_zero(row["residual_pressure_m"]),
        "bottleneck_pipe_id": lambda row: (
            row["bottleneck_pipe_id"]
            + ("" if row["bottleneck_loss_m"] is None else f" ({pressure(row['bottleneck_loss_m'])})")
        ),
        "snap_distance_m": lambda row: f"{number(row['snap_distance_m'])} m",
    }
