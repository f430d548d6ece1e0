"""A fire's options as layers, and on one page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...catalogue import PLAN
from ...hydraulics.supply.equipment import Hose
from ...language import number, tr
from ...layers import styles
from ...layers.palette import METHOD_SYMBOLOGY, STATUS_SYMBOLOGY
from ...layers.qml import Rule, Style, line, marker
from ...standards.reasons import Reason
from ...units import LPM, metres
from ..bundle import Bundle, table_of
from ..review.stored import StoredReview
from .kit import hose_warnings
from .options import Branch, Option, Planner
from .plan_page import FIRE, WIDTHS, Fire, plan_map, plan_page
from .relay import STATION_COLUMNS, station_rows

_OPTIONS = {
    "method": "str",
    "status": "str",
    "flow_lps": "float",
    "required_flow_lps": "float",
    "hydrant_id": "object",
    "distance_m": "float",
    "hose_m": "float",
    "pumps": "Int64",
    "tankers": "Int64",
    "message": "str",
    "reason": "str",
}
_ROUTES = {"method": "str", "hydrant_id": "str", "length_m": "float", "flow_lps": "float"}
_MOST_LISTED = 6
_REASONS = {
    "pass": Reason.MEETS_REQUIREMENT,
    "fail": Reason.TOO_LITTLE_FLOW,
    "not_assessed": Reason.NO_HYDRANT_IN_REACH,
}


class PlanResult(Bundle):
    _study = PLAN
    _other_files = ("report.pdf", "report.html", "options.csv", "hydrants.csv", "stations.csv")


def assemble(review: StoredReview, fire: Fire, planner: Planner, record: dict[str, Any]) -> PlanResult:
    def layer(table: pd.DataFrame, shapes_m: list[Any]) -> gpd.GeoDataFrame:
        shapes = review.frame.projection.back(np.array(shapes_m, dtype=object))
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes, crs=review.crs))

    options = planner.best()
    names = [row["hydrant_id"] for row in review.rows]
    rows = [_row(method, option, planner, names) for method, option in options.items()]
    rows = [row | {"reason": _REASONS[row["status"]].value} for row in rows]
    branches = [
        (method, branch) for method, option in options.items() if option for branch in option.branches
    ]
    stations = [
        (
            row | {"hydrant_id": names[branch.hydrant]},
            fire.routes[branch.hydrant].interpolate(row["distance_m"]),
        )
        for _, branch in branches
        for row in station_rows(list(branch.stations))
    ]
    listed = _listed(fire, {branch.hydrant for _, branch in branches})
    routes = [
        {
            "method": method,
            "hydrant_id": names[one.hydrant],
            "length_m": round(one.length_m, 1),
            "flow_lps": round(one.flow_lps, 2),
        }
        for method, one in branches
    ]
    layers = {
        "options": layer(table_of(rows, _OPTIONS), [fire.point] * len(rows)),
        "stations": layer(
            table_of([row for row, _ in stations], STATION_COLUMNS | {"hydrant_id": "str"}),
            [at for _, at in stations],
        ),
        "hydrants": _hydrants(review, fire, listed),
        "routes": layer(table_of(routes, _ROUTES), [fire.routes[one.hydrant] for _, one in branches]),
        **review.network_layers,
    }
    hose_notes = [note for _, branch in branches for note in _hose_notes(planner.intake.hose, branch)]
    record = record | {
        "summary": [
            tr("Water for a fire that needs {flow}", flow=LPM(planner.need_lps)),
            *(f"{tr(METHOD_SYMBOLOGY[row['method']].label)}: {row['message']}" for row in rows),
        ],
        "warnings": [*dict.fromkeys(hose_notes), *record["warnings"]],
        "counts": {
            status: sum(row["status"] == status for row in rows)
            for status in ("fail", "not_assessed", "pass")
        },
    }
    picture = plan_map(review, fire, options, listed, [at for _, at in stations])
    return PlanResult(
        layers,
        record,
        tables={name: layers[name] for name in ("options", "hydrants", "stations")},
        _report=list(plan_page(record, rows, layers, picture)),
        _styles=_styles(),
    )


def _listed(fire: Fire, used: set[int]) -> list[int]:
    """The hydrants that are used and a few more, nearest first."""
    ranked = sorted(fire.routes, key=lambda one: (one not in used, fire.distances[one]))
    return sorted(ranked[: max(_MOST_LISTED, len(used))], key=lambda one: fire.distances[one])


def _hydrants(review: StoredReview, fire: Fire, listed: list[int]) -> gpd.GeoDataFrame:
    columns = [
        "hydrant_id",
        "status",
        "available_flow_lps",
        "static_pressure_m",
        "message",
        "reason",
        "geometry",
    ]
    hydrants = review.layers["hydrants"].iloc[listed].reindex(columns=columns).reset_index(drop=True)
    hydrants.insert(2, "distance_m", fire.distances[listed].round(1))
    return hydrants


def _hose_notes(hose: Hose, branch: Branch) -> Iterator[str]:
    if branch.lines:
        highest_m = max((station.highest_m for station in branch.stations), default=0)
        yield from hose_warnings(hose, branch.flow_lps / branch.relays / branch.lines, highest_m)


def _row(method: str, option: Option | None, planner: Planner, names: list[str]) -> dict[str, Any]:
    row: dict[str, Any] = {"method": method, "required_flow_lps": round(planner.need_lps, 3)}
    if not planner.sources:
        return row | {
            "status": "not_assessed",
            "message": tr("No assessed hydrant with water can be reached."),
        }
    if option is None:
        return row | {"status": "fail", "flow_lps": 0.0, "message": tr("No water arrives this way.")}
    hose, passes = planner.intake.hose, option.flow_lps >= planner.need_lps - 1e-6
    words = {
        "flow": LPM.against(option.flow_lps + 1e-6, planner.need_lps),
        "hydrants": ", ".join(names[one.hydrant] for one in option.branches),
    }
    sentences = [
        tr("{flow} from {hydrants}.", **words) if passes else tr("Only {flow} from {hydrants}.", **words)
    ]
    laid_m = 0.0
    for branch in option.branches:
        lengths = max(hose.lengths(branch.length_m), 1)
        lines = branch.relays * branch.lines
        laid_m += lines * lengths * hose.length_m
        prefix = f"{names[branch.hydrant]}, {LPM(branch.flow_lps)}: " if option.branches[1:] else ""
        if lines:
            sentences.append(
                prefix
                + tr(
                    "{lines} × {length} of hose {hose}.",
                    lines=lines,
                    length=metres(lengths * hose.length_m),
                    hose=hose.name,
                )
            )
        if branch.stations:
            at = ", ".join(number(station.distance_m, 0) for station in branch.stations)
            sentences.append(
                tr(
                    "Pumps: {count} in all, at {distances} m from the hydrant.",
                    count=branch.relays * len(branch.stations),
                    distances=at,
                )
            )
    if option.tankers:
        sentences.append(
            tr(
                "Tankers: {count}, over {distance}, with a cycle of {cycle} min.",
                count=option.tankers,
                distance=metres(option.branches[0].length_m),
                cycle=number(option.cycle_s / 60),
            )
        )
    return row | {
        "status": "pass" if passes else "fail",
        "flow_lps": max(int(1000 * option.flow_lps) / 1000, row["required_flow_lps"] if passes else 0.0),
        "hydrant_id": words["hydrants"],
        "distance_m": round(max(one.length_m for one in option.branches), 1),
        "hose_m": laid_m,
        "pumps": option.pumps,
        "tankers": option.tankers,
        "message": " ".join(sentences),
    }


def _styles() -> dict[str, list[Style]]:
    routes = [
        Rule(tr(look.label), line(look.colour, WIDTHS[method]), f"\"method\" = '{method}'")
        for method, look in METHOD_SYMBOLOGY.items()
    ]
    return {
        "options": [Style(tr(FIRE.label), [Rule(tr(FIRE.label), marker("star", FIRE.colour, 7))])],
        "stations": [
            Style(tr("Pump"), [Rule(tr("Pump"), marker("diamond", METHOD_SYMBOLOGY["relay"].colour, 4))])
        ],
        "hydrants": styles.category_styles(STATUS_SYMBOLOGY, "status", "hydrant_id"),
        "routes": [Style(tr("Method"), routes)],
        **styles.network_styles(),
    }
