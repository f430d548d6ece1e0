"""The flows in a row of results that are set against a requirement, and the one that decides the verdict.

The plugin imports this module, so it must run on Python 3.9 with only the standard library.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..units import DisplayUnit

#: For each column with a flow that is judged, the column with the flow that is required of it.
REQUIRED_COLUMNS = {
    "available_flow_lps": "required_flow_lps",
    "worst_flow_lps": "required_flow_lps",
    "group_flow_lps": "required_total_lps",
}


def share_of_required(row: Mapping[str, Any], column: str) -> float | None:
    """Return a flow over the one that is required of it, or None if the row lacks either."""
    flow_lps, required_lps = row.get(column), row.get(REQUIRED_COLUMNS[column])
    return None if flow_lps is None or not required_lps else flow_lps / required_lps


def deciding_column(row: Mapping[str, Any]) -> str | None:
    """Return the column whose flow has the least to spare, or None if the row has no judged flow."""
    shares = {name: share for name in REQUIRED_COLUMNS if (share := share_of_required(row, name)) is not None}
    return min(shares, key=shares.__getitem__, default=None)


def lowest_flow_ratio(row: Mapping[str, Any]) -> float:
    """Return the smallest share of a required flow that a hydrant gives, alone or with its neighbours."""
    column = deciding_column(row)
    return (share_of_required(row, column) or 0.0) if column else 0.0


def format_flow_and_requirement(row: Mapping[str, Any], column: str, unit: DisplayUnit) -> str:
    """Write a flow and what is required of it, as in ``18.2 / 20``. It is empty if nothing is required."""
    flow_lps, required_lps = row.get(column), row.get(REQUIRED_COLUMNS[column])
    if required_lps is None:
        return ""
    flow = "–" if flow_lps is None else unit.against(flow_lps, required_lps).split()[0]
    return f"{flow} / {unit(required_lps).split()[0]}"
