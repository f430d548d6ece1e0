"""Match the hydrants of two reviews, and find what has changed in them and in the reviews' settings."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...layers.crs import reproject
from ...standards.verdict import PASSING, Status
from ..common.analysis.worst_case import Row
from ..review.stored import StoredReview

#: A review finds a flow to within these, so a smaller change is none.
_TOLERANCE_SHARE, _TOLERANCE_LPS = 0.01, 0.1
#: The statuses that are verdicts, from the worst up.
_RANKS = {Status.FAIL: 0, Status.MARGINAL: 1, Status.PASS: 2}
_SETTINGS = (
    "time",
    "demand_factor",
    "max_flow_lps",
    "snap_tolerance_m",
    "lateral",
    "area_type",
    "ignored_sections",
)


@dataclass(frozen=True, eq=False)
class ReviewChanges:
    """What differs between two reviews. The later one's hydrants come first, and then those that were removed."""

    #: A row for each hydrant, with its ``point`` in the later review's CRS, and that review's ``message``.
    rows: list[Row]
    #: The values before and after of each threshold, setting or version that differs.
    settings: dict[str, tuple[Any, Any]]
    has_common_ids: bool

    @property
    def newly_failing(self) -> list[str]:
        """The ids of the hydrants that passed before and fail now."""
        failing = (row for row in self.rows if row["status_after"] == "fail")
        return [row["hydrant_id"] for row in failing if row["status_before"] in PASSING]

    @property
    def still_failing(self) -> list[str]:
        """The ids of the hydrants that fail in both reviews."""
        return [
            row["hydrant_id"] for row in self.rows if row["status_before"] == row["status_after"] == "fail"
        ]


def compare_reviews(before: StoredReview, after: StoredReview) -> ReviewChanges:
    """Find each hydrant's change, and what other than the network and the hydrants may lie behind it."""
    old, new = _hydrants_by_id(before, after.crs), _hydrants_by_id(after, after.crs)
    rows = [_compare_hydrant(old.get(key, {}), new.get(key, {})) for key in new | old]
    old_settings, new_settings = _settings(before), _settings(after)
    settings = {key: (old_settings.get(key), new_settings.get(key)) for key in old_settings | new_settings}
    differing = {key: (earlier, later) for key, (earlier, later) in settings.items() if earlier != later}
    return ReviewChanges(rows, differing, has_common_ids=bool(old.keys() & new.keys()))


def _hydrants_by_id(review: StoredReview, crs: Any) -> dict[tuple[str, int], Row]:
    """Key the rows by id and occurrence, so that hydrants that share an id are matched in their order.

    Each row gains its ``point`` in ``crs``, and its ``own_cells`` in the register's own columns.
    """
    points = reproject(np.array(review.layers["hydrants"].geometry.array), review.crs, crs)
    occurrences, rows = Counter[str](), {}
    for row, point in zip(review.rows, points, strict=True):
        occurrences[row["hydrant_id"]] += 1
        own_cells = tuple((name, row[name]) for name in review.own_columns)
        rows[row["hydrant_id"], occurrences[row["hydrant_id"]]] = row | {
            "point": point,
            "own_cells": own_cells,
        }
    return rows


def _compare_hydrant(old: Row, new: Row) -> Row:
    """Make a hydrant's row from its rows in the two reviews. One of them is empty if it was added or removed."""

    def change_in(name: str) -> float | None:
        return None if old.get(name) is None or new.get(name) is None else round(new[name] - old[name], 3)

    # The figures of a hydrant that was not assessed are not to be trusted.
    flows_lps = [row["available_flow_lps"] if row.get("status") in _RANKS else None for row in (old, new)]
    change_lps = None if None in flows_lps else change_in("available_flow_lps")
    return {
        "hydrant_id": (new or old)["hydrant_id"],
        "point": (new or old)["point"],
        "own_cells": (new or old)["own_cells"],
        "change": _classify_change(old, new, change_lps),
        "status_before": old.get("status"),
        "status_after": new.get("status"),
        "flow_before_lps": flows_lps[0],
        "flow_after_lps": flows_lps[1],
        "flow_change_lps": change_lps,
        "static_pressure_change_m": change_in("static_pressure_m"),
        "required_before_lps": old.get("required_flow_lps"),
        "required_flow_lps": new.get("required_flow_lps"),
        "message": new.get("message", ""),
    }


def _classify_change(old: Row, new: Row, change_lps: float | None) -> str:
    """Return the code of a hydrant's change. ``change_lps`` is None unless both rows have a verdict."""
    if not old or not new:
        return "added" if new else "removed"
    if change_lps is None and old["status"] == new["status"]:
        return "unchanged"
    if change_lps is None:
        return "new_verdict" if new["status"] in _RANKS else "lost_verdict"
    if rise := _RANKS[new["status"]] - _RANKS[old["status"]]:
        return "better" if rise > 0 else "worse"
    if abs(change_lps) <= max(_TOLERANCE_SHARE * old["available_flow_lps"], _TOLERANCE_LPS):
        return "unchanged"
    return "better" if change_lps > 0 else "worse"


def _settings(review: StoredReview) -> dict[str, Any]:
    """Collect the thresholds, settings and versions that a review was made with."""
    record, areas = review.record, review.standard.areas
    return {
        **{key: round(threshold.value, 3) for key, threshold in review.standard.limits.items()},
        **{name: (round(area.required_lps, 3), round(area.total_lps, 3)) for name, area in areas.items()},
        **{key: record["settings"][key] for key in _SETTINGS},
        **{key: record[key] for key in ("hydrantflow_version", "epanet_version")},
    }
