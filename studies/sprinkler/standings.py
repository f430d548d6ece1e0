"""Designs side by side."""

from __future__ import annotations

from typing import Any

from ...language import number, tr
from ...layers.palette import STATUS_SYMBOLOGY
from ...reports.blocks import Table
from ...units import BAR
from .brief import Sizing
from .calculation import Calculation, in_trade_units


def shortfall_m(solved: Calculation) -> float:
    return max(-(solved.margin_m or 0.0), 0.0)


def standing(solved: Calculation, sizing: Sizing) -> dict[str, Any]:
    """What designs are compared by."""
    system = solved.system
    return {
        "status": solved.status.value,
        **in_trade_units(solved.flows.total_lps, solved.flows.source_m),
        "margin_bar": round((solved.margin_m or 0.0) / BAR.size, 4),
        "flow_spread": solved.spread["solved"],
        "velocity_breaches": len(solved.breaches),
        "pipe_surface_m2": round(system.surface_m2, 2),
        "pipe_volume_l": round(system.volume_l, 1),
        "cost": round(sizing.cost(system), 2),
    }


def _cells(row: dict[str, Any]) -> dict[str, str]:
    decimals = {
        "flow_lpm": 0,
        "pressure_bar": 2,
        "margin_bar": 2,
        "flow_spread": 2,
        "pipe_surface_m2": 1,
        "pipe_volume_l": 0,
        "cost": 0,
    }
    return {"status": tr(STATUS_SYMBOLOGY[row["status"]].label)} | {
        name: number(row[name], places) for name, places in decimals.items()
    }


def standing_in_words(label: str, row: dict[str, Any]) -> str:
    said = tr(
        "{status}. {flow_lpm} l/min at {pressure_bar} bar, {pipe_surface_m2} m² and {pipe_volume_l} l of pipe.",
        **_cells(row),
    )
    return f"{label}: {said}"


def standings(labels: list[str], rows: list[dict[str, Any]], sizing: Sizing) -> Table:
    header = [
        "",
        tr("Status"),
        "l/min",
        "bar",
        f"{tr('Margin')}, bar",
        tr("Flow ratio"),
        "m²",
        "l",
        f"{tr('Cost')} {sizing.unit}",
    ]
    cells = [[label, *_cells(row).values()] for label, row in zip(labels, rows, strict=True)]
    failing = frozenset(place for place, row in enumerate(rows) if row["status"] != "pass")
    return Table(header, cells, [0.19, 0.14, 0.08, 0.08, 0.14, 0.11, 0.08, 0.08, 0.1], failing)
