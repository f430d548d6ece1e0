"""What changed between two reviews."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np

from ..catalogue import COMPARE
from ..language import listing, tr
from ..layers import styles
from ..layers.crs import reproject
from ..layers.fields import LABELS
from ..layers.palette import CHANGE_SYMBOLOGY, STATUS_SYMBOLOGY
from ..reports.webmap import Spot, View
from ..standards.listing import thresholds
from ..standards.standard import Standard
from .bundle import Bundle, table_of
from .case import Arguments
from .result import record_of, run_and_write
from .review.stored import ReviewSource, StoredReview, open_review

Row = dict[str, Any]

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
#: A review finds a flow to within these, so a smaller change is none.
_SHARE, _LEAST_LPS = 0.01, 0.1
_RANKS = {status: rank for rank, status in enumerate(("fail", "marginal", "pass"))}
_SETTINGS = (
    "time",
    "demand_factor",
    "max_flow_lps",
    "snap_tolerance_m",
    "lateral",
    "area_type",
    "ignored_sections",
)


class ComparisonResult(Bundle):
    _study = COMPARE
    _other_files = ("map.html", "hydrants.csv")


def compare(
    before: ReviewSource,
    after: ReviewSource,
    *,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> ComparisonResult:
    """Match the hydrants of two reviews by id. Each is a result folder, or what :func:`review` returned.

    ``tables["hydrants"]`` has each one's ``change``, with its status and flow in both.
    """
    return run_and_write(ComparisonResult, _compare, locals())


def _keyed(review: StoredReview) -> dict[tuple[str, int], int]:
    """Hydrants that share an id are matched in their order."""
    seen, keys = Counter[str](), {}
    for place, row in enumerate(review.rows):
        seen[row["hydrant_id"]] += 1
        keys[row["hydrant_id"], seen[row["hydrant_id"]]] = place
    return keys


def _compare(given: Arguments) -> ComparisonResult:
    before, after = open_review(given["before"]), open_review(given["after"])
    old = _keyed(before)
    new = _keyed(after)
    standard = after.standard
    keys = list(new | old)
    rows = [
        _row(
            before.rows[old[key]] if key in old else {}, after.rows[new[key]] if key in new else {}, standard
        )
        for key in keys
    ]
    gone = reproject(np.array(before.layers["hydrants"].geometry.array), before.crs, after.crs)
    points = [
        after.layers["hydrants"].geometry.array[new[key]] if key in new else gone[old[key]] for key in keys
    ]
    layers = {
        "hydrants": gpd.GeoDataFrame(table_of(rows, _COLUMNS), geometry=gpd.GeoSeries(points, crs=after.crs)),
        **after.network_layers,
    }

    found = Counter(row["change"] for row in rows)
    counts = {change: found[change] for change in CHANGE_SYMBOLOGY}
    summary = [
        tr(
            "Hydrants from {before} to {after}: {count}",
            before=before.origin.name,
            after=after.origin.name,
            count=len(rows),
        ),
        *(f"{tr(CHANGE_SYMBOLOGY[change].label)}: {count}" for change, count in counts.items()),
    ]
    if failing := [
        row["hydrant_id"]
        for row in rows
        if row["status_after"] == "fail" and _RANKS.get(row["status_before"])
    ]:
        summary.append(tr("Passed before and fail now: {ids}.", ids=listing(failing)))
    warnings = list(_differences(before, after))
    if not old.keys() & new.keys():
        warnings.append(
            tr("The reviews have no hydrant id in common. Check that both read the same column (--id-field).")
        )
    record = record_of(
        COMPARE,
        standard,
        inputs={"before": before.origin, "after": after.origin, "network": after.inputs["network"]},
        settings={"crs": after.record["settings"]["crs"]},
        summary=summary,
        assumptions=[
            tr("A flow counts as changed by more than 1 % and 0.1 L/s. The network shown is the later one.")
        ],
        warnings=warnings,
        epanet_version=after.record["epanet_version"],
    )
    record |= {"counts": counts, "thresholds": thresholds(standard, {row["area_type"] for row in after.rows})}
    return ComparisonResult(
        layers,
        record,
        tables={"hydrants": layers["hydrants"]},
        _styles={
            "hydrants": styles.category_styles(CHANGE_SYMBOLOGY, "change", "hydrant_id"),
            **styles.network_styles(),
        },
        _map=(_view(rows, layers["hydrants"], standard), standard),
    )


def _row(old: Row, new: Row, standard: Standard) -> Row:
    def change_in(name: str) -> float | None:
        return None if old.get(name) is None or new.get(name) is None else round(new[name] - old[name], 3)

    # The figures of a hydrant that was not assessed are not to be trusted.
    flows = [row["available_flow_lps"] if row.get("status") in _RANKS else None for row in (old, new)]
    moved = None if None in flows else change_in("available_flow_lps")

    def state(row: Row, flow: float | None) -> str:
        status = tr(STATUS_SYMBOLOGY[row["status"]].label) if row else "–"
        return (
            status if flow is None else f"{status} ({standard.flow.against(flow, row['required_flow_lps'])})"
        )

    return {
        "hydrant_id": (new or old)["hydrant_id"],
        "change": _change(old, new, moved),
        "status_before": old.get("status"),
        "status_after": new.get("status"),
        "flow_before_lps": flows[0],
        "flow_after_lps": flows[1],
        "flow_change_lps": moved,
        "static_pressure_change_m": change_in("static_pressure_m"),
        "required_before_lps": old.get("required_flow_lps"),
        "required_flow_lps": new.get("required_flow_lps"),
        "message": f"{state(old, flows[0])} → {state(new, flows[1])}. {new.get('message', '')}".strip(),
    }


def _change(old: Row, new: Row, moved_lps: float | None) -> str:
    """``moved_lps`` is None unless both have a verdict."""
    if not old or not new:
        return "added" if new else "removed"
    if moved_lps is None and old["status"] == new["status"]:
        return "unchanged"
    if moved_lps is None:
        return "new_verdict" if new["status"] in _RANKS else "lost_verdict"
    if step := _RANKS[new["status"]] - _RANKS[old["status"]]:
        return "better" if step > 0 else "worse"
    if abs(moved_lps) <= max(_SHARE * old["available_flow_lps"], _LEAST_LPS):
        return "unchanged"
    return "better" if moved_lps > 0 else "worse"


def _differences(before: StoredReview, after: StoredReview) -> Iterator[str]:
    """What else than the network and the hydrants may lie behind a change."""

    def facts(review: StoredReview) -> dict[str, Any]:
        record, standard = review.record, review.standard
        return {
            **{key: round(figure.value, 3) for key, figure in standard.limits.items()},
            **{
                name: (round(area.required_lps, 3), round(area.total_lps, 3))
                for name, area in standard.areas.items()
            },
            **{key: record["settings"][key] for key in _SETTINGS},
            **{key: record[key] for key in ("hydrantflow_version", "epanet_version")},
        }

    old, new = facts(before), facts(after)
    if differing := [
        f"{key} {old.get(key)} → {new.get(key)}" for key in old | new if old.get(key) != new.get(key)
    ]:
        yield tr(
            "The reviews were not made alike, which may explain a change: {settings}.",
            settings="; ".join(differing),
        )


def _view(rows: list[Row], hydrants: gpd.GeoDataFrame, standard: Standard) -> View:
    def signed(value: float | None, show: Any) -> str | None:
        return None if value is None else "+" * (value > 0) + show(value)

    spots = [
        Spot(
            id=row["hydrant_id"],
            status=row["change"],
            rank=-abs(row["flow_change_lps"] or 0),
            brief=signed(row["flow_change_lps"], standard.flow) or "",
            message=row["message"],
            figures=[
                signed(row["flow_change_lps"], standard.flow),
                signed(row["static_pressure_change_m"], standard.pressure),
            ],
        )
        for row in rows
    ]
    captions = [tr(LABELS[name]) for name in ("flow_change_lps", "static_pressure_change_m")]
    return View(
        tr(COMPARE.title),
        CHANGE_SYMBOLOGY,
        dict.fromkeys(CHANGE_SYMBOLOGY, ""),
        captions,
        spots,
        hydrants.geometry,
        with_summary=True,
    )
