"""What a draw does, in sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import geopandas as gpd

from ...hydraulics.fire_demands import DrawOutcome
from ...hydraulics.limits import Limit
from ...language import listing, number, tr
from ...units import format_time
from ..common.analysis.snapping import SnappedNetwork
from ..common.inputs import StudyInputs
from ..common.output.limits import limit_label
from ..common.output.state_notes import link_names
from .orders import Orders
from .tables import velocity_limit


def _place(survey: SnappedNetwork, limit: Limit | None, critical: int | None) -> str | None:
    if limit is Limit.HYDRANT_PRESSURE:
        return next(site.hydrant.id for site in survey.sites if site.node == critical)
    return limit and limit.element_id(survey.network, critical)


def facts(survey: SnappedNetwork, outcome: DrawOutcome) -> dict[str, Any]:
    """The group's flow and the course through time, for the record."""
    network, group, found = survey.network, outcome.group, {}
    found["group"] = group and {
        "total_flow_lps": math.floor(100 * group.total_lps) / 100,
        "limited_by": group.limited_by,
        "critical_id": _place(survey, group.limited_by, group.critical),
    }
    breaches = [(step.elapsed_s, step.breach) for step in outcome.steps if step.breach]
    first = None
    if breaches:
        elapsed_s, (limit, critical) = breaches[0]
        first = {"elapsed_s": elapsed_s, "limit": limit, "critical_id": _place(survey, limit, critical)}
    over_time = {
        "first_breach": first,
        "tanks_empty_after_s": {
            network.node_ids[tank]: time for tank, time in outcome.first_empty_s().items()
        },
        "not_converged_s": [step.elapsed_s for step in outcome.steps if not step.converged],
    }
    return found | {
        "converged": outcome.solution is not None,
        "breach": outcome.breach
        and {"limit": outcome.breach[0], "critical_id": _place(survey, *outcome.breach)},
        "over_time": over_time if outcome.steps else None,
    }


def sentences(
    town: StudyInputs,
    survey: SnappedNetwork,
    orders: Orders,
    outcome: DrawOutcome,
    layers: dict[str, gpd.GeoDataFrame],
    found: dict[str, Any],
) -> Iterator[str]:
    standard, nodes, pipes = town.case.standard, layers["nodes"], layers["pipes"]
    yield tr(
        "Draw of {flow} in {model}",
        flow=standard.flow(sum(outcome.flows_lps)),
        model=town.case.model.origin.name,
    )
    if outcome.solution is None:
        yield tr("EPANET does not converge under these draws.")
        return
    if survey.notes.doubt:
        yield survey.notes.doubt
    if orders.closed:
        yield f"{tr('Closed links')}: {listing(orders.closed)}."
    for row in layers["draws"].itertuples():
        yield f"{row.draw_id}: {row.message}"
    if outcome.breach:
        yield tr(
            "This breaks a limit: {limit}.",
            limit=limit_label(found["breach"]["limit"], found["breach"]["critical_id"]),
        )
    if group := found["group"]:
        limit = limit_label(group["limited_by"], group["critical_id"])
        yield tr(
            "Together they give at most {flow}. Limit: {limit}.",
            flow=standard.flow(group["total_flow_lps"]),
            limit=limit,
        )
    elif None in orders.flows_lps:
        yield tr("Nothing more can be drawn without breaking a limit.")

    consumers = nodes[nodes["demand_lps"] > 0].sort_values("pressure_drop_m", ascending=False)
    mains = nodes[nodes["demand_lps"] <= 0]
    lists = {
        tr("Consumers who are cut off"): consumers["node_id"][consumers["effect"] == "cut_off"],
        tr("Consumers under the least pressure"): consumers["node_id"][consumers["effect"] == "too_low"],
        tr("Mains under the least pressure"): mains["node_id"][mains["effect"] == "too_low"],
        tr("Pipes over {limit} m/s", limit=number(velocity_limit(standard) or 0, 2)): pipes["link_id"][
            pipes["too_fast"]
        ],
        tr("Pipes that reverse"): pipes["link_id"][pipes["reversed"]],
        tr("Pumps and valves that switched"): link_names(survey.network, outcome.switched),
    }
    yield from (
        f"{caption} ({len(ids)}): {listing(list(ids), 5)}." for caption, ids in lists.items() if len(ids)
    )
    if consumers["pressure_drop_m"].max() > 0:
        worst = consumers.iloc[0]
        yield tr(
            "Consumer {node} loses the most: {drop}.",
            node=worst["node_id"],
            drop=standard.pressure(worst["pressure_drop_m"]),
        )
    if found["over_time"] and orders.duration_s:
        yield from _over_time(
            found["over_time"], format_time(orders.duration_s), has_tanks=len(outcome.tanks) > 0
        )


def _over_time(course: dict[str, Any], duration: str, *, has_tanks: bool) -> Iterator[str]:
    for tank, elapsed_s in course["tanks_empty_after_s"].items():
        yield tr("Tank {tank} is empty after {time}.", tank=tank, time=format_time(elapsed_s // 60 * 60))
    if breach := course["first_breach"]:
        limit = limit_label(breach["limit"], breach["critical_id"])
        yield tr(
            "A limit is first broken after {time}: {limit}.",
            time=format_time(breach["elapsed_s"] // 60 * 60),
            limit=limit,
        )
    if course["not_converged_s"]:
        yield tr(
            "From {time} EPANET does not always converge, so the rest is uncertain.",
            time=format_time(course["not_converged_s"][0]),
        )
        return
    if has_tanks and not course["tanks_empty_after_s"]:
        yield tr("No tank runs dry in {time}.", time=duration)
    if not breach:
        yield tr("Every limit holds for {time}.", time=duration)
