"""The rows of a result's layer, and their cells as text in the result's units."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer

from ...language import number, tr
from ...layers import fields
from ...layers.palette import ALL_SYMBOLOGY
from ...layers.required_flows import REQUIRED_COLUMNS, format_flow_and_requirement
from ...units import BORE, DURATION, LENGTH, DisplayUnit
from .. import compat
from ..result_folder import ResultFolder

#: A feature's attributes by their columns, with its ``geometry`` and its ``fid``.
Row = dict[str, Any]

#: The columns that hold a status, which has a symbol.
STATUS_COLUMNS = ("status", "outcome", "verdict", "effect", "severity", "change", "status_before")


def read_rows(result: ResultFolder, layer: QgsVectorLayer) -> list[Row]:
    """Read a layer of a result, with the columns that an earlier release did not store worked out."""
    names = layer.fields().names()
    rows = [
        {
            **dict(zip(names, map(compat.null_to_none, feature.attributes()))),
            "geometry": feature.geometry(),
            "fid": feature.id(),
        }
        for feature in layer.getFeatures()
    ]
    if "group_flow_lps" in names and "required_total_lps" not in names:
        areas = result.record["standard"]["areas"]
        for row in rows:
            total_lps = areas.get(row["area_type"], {}).get("total_flow_lps", {}).get("value", 0)
            row["required_total_lps"] = (
                total_lps if total_lps > (row["required_flow_lps"] or 0) + 0.001 else None
            )
            row.setdefault("reason", _reason_of_first_release(row))
    return rows


def _reason_of_first_release(row: Row) -> str | None:
    """Give the code of what failed a hydrant in a review that has no such column."""
    if row["status"] != "fail":
        return None
    return "total_flow" if row["group_flow_lps"] is not None else row["limited_by"]


class CellFormat:
    """The formatter of one result's cells, in the current language."""

    def __init__(self, result: ResultFolder) -> None:
        self.flow, self.pressure = result.units
        self._own_columns = result.record.get("register_columns", ())
        self._has_relative_costs = result.record.get("cost_is_relative", False)

    def unit(self, column: str) -> DisplayUnit | None:
        """Return the unit that a column is shown in, or None if it holds no quantity."""
        if column in self._own_columns:
            return None
        if fields.is_pressure(column):
            return self.pressure
        others = {
            "m": DisplayUnit(LENGTH, "m"),
            "mm": DisplayUnit(BORE, "mm"),
            "min": DisplayUnit(DURATION, "min"),
        }
        return {"lps": self.flow, **others}.get(column.rpartition("_")[2])

    def label(self, column: str) -> str:
        """Return a column's name for people."""
        if column == "cost" and self._has_relative_costs:
            return tr("{cost} (relative)", cost=tr(fields.LABELS[column]))
        return column if column in self._own_columns else tr(fields.LABELS[column])

    def text(self, row: Row, column: str) -> str:
        """Format a cell without its unit. A flow that is judged stands beside the one that is required."""
        value = row.get(column)
        if column in row and column in REQUIRED_COLUMNS and row.get(REQUIRED_COLUMNS[column]) is not None:
            return format_flow_and_requirement(row, column, self.flow)
        if value is None:
            return ""
        if column in self._own_columns:
            return str(value)
        if column in STATUS_COLUMNS:
            return tr(ALL_SYMBOLOGY[value].label)
        if column in ("flow_before_lps", "flow_lps") and row.get("required_flow_lps"):
            return self.flow.against(round(value, 3), row["required_flow_lps"]).split()[0]
        if unit := self.unit(column):
            is_under_draw = column in ("residual_pressure_m", "pressure_m")
            if is_under_draw:  # rounded down, as in the messages
                return "< 0" if value < 0 else unit.against(value, 0.0).split()[0]
            return unit(value).split()[0]
        if column == "cost":
            return f"{value:,.0f}".replace(",", "\N{NO-BREAK SPACE}")
        if column in fields.CODE_LABELS:
            return tr(fields.CODE_LABELS[column].get(value) or value)
        return number(value, 2) if isinstance(value, float) else str(value)

    def with_unit(self, row: Row, column: str) -> str:
        """Format a cell with its unit."""
        text, unit = self.text(row, column), self.unit(column)
        return f"{text} {unit.label}" if text and unit else text
