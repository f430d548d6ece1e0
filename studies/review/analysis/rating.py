"""Rate one site from its solves: its figures, its status and the code of its reason."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....hydraulics.capacity import Capacity, FailureReason
from ....hydraulics.network import Network
from ....standards.reasons import Reason
from ....standards.standard import AreaType
from ....standards.verdict import Status, judge_capacity, judge_group, reason_for, reason_for_group, worst_of
from ....units import shown_pressure
from ...common.analysis.names import link_names
from ...common.analysis.sites import Site
from ...common.analysis.snapping import SnappedNetwork
from ...common.analysis.worst_case import Row, SiteRating
from .groups import FireGroup


@dataclass(frozen=True, eq=False)
class HydrantRating(SiteRating):
    """A site's verdict in a review, with the solves that it rests on."""

    #: None for a site that had a problem before any solve.
    capacity: Capacity | None
    #: Its status by its own flow alone, where that could be solved.
    own_status: Status | None = None
    #: The neighbours that it was judged with, and whether their total is what decides its status.
    group: FireGroup | None = None
    is_decided_by_group: bool = False


def rate_site(
    snapped: SnappedNetwork, site: Site, capacity: Capacity | None, group: FireGroup | None
) -> HydrantRating:
    """Judge a site by its own capacity and by what it gives together with its ``group``."""
    rating = HydrantRating(snapped, site, _figures_before_any_draw(snapped, site), capacity)
    status, reason = Status.NOT_ASSESSED, site.reason.value
    if capacity and site.area:
        if capacity.failure:
            reason = capacity.failure.value
            if capacity.failure is FailureReason.CUT_OFF:
                rating.row["static_pressure_m"] = math.nan
        else:
            rating.row.update(_figures_of_the_draw(snapped.network, capacity, site.area))
            rating, status, reason = _judge(rating, capacity, group, site.area)
        if snapped.doubt:
            status, reason = Status.NOT_ASSESSED, snapped.doubt.value
    return replace(rating, row=rating.row | {"status": status.value, "reason": reason})


def _judge(
    rating: HydrantRating, capacity: Capacity, group: FireGroup | None, area: AreaType
) -> tuple[HydrantRating, Status, str]:
    status = judge_capacity(capacity, area.required_lps, area.duration_s)
    reason, rating = reason_for(status, capacity.limited_by), replace(rating, own_status=status)
    if group and status is not Status.NOT_ASSESSED:
        together, group_reason = _judge_group(group, area)
        rating = replace(rating, row=rating.row | _figures_of_the_group(group, rating.row, area), group=group)
        if worst_of((status, together)) is not status:
            status, reason, rating = together, group_reason, replace(rating, is_decided_by_group=True)
    # A limit that was read in the stricter of two units must not be what fails a hydrant.
    is_flow_doubtful = bool(area.thresholds["hydrant_flow"].doubtful_text)
    may_be_misjudged = capacity.residual_pressure_m >= 0 or is_flow_doubtful
    if status is Status.FAIL and may_be_misjudged and rating.snapped.scenario.standard.doubtful_thresholds:
        return rating, Status.NOT_ASSESSED, Reason.DOUBTFUL_UNIT.value
    return rating, status, reason


def _judge_group(group: FireGroup, area: AreaType) -> tuple[Status, str]:
    if group.flow is None:
        return Status.NOT_ASSESSED, Reason.NOT_CONVERGED.value
    status = judge_group(group.flow, area.total_lps, area.duration_s)
    return status, reason_for_group(status, group.flow.limited_by)


def _figures_before_any_draw(snapped: SnappedNetwork, site: Site) -> Row:
    row: Row = {
        "hydrant_id": site.hydrant.id,
        "register_row": site.hydrant.row,
        "area_type": site.area.name if site.area else site.hydrant.area_type,
        "area_source": site.area_source.value,
        "required_flow_lps": round(site.area.required_lps, 3) if site.area else None,
        "required_duration_min": round(site.area.duration.value, 1) if site.area else None,
        "snap_distance_m": round(site.placement.distance_m, 2),
    }
    if site.area and site.area.needs_several_hydrants:
        row["required_total_lps"] = round(site.area.total_lps, 3)
    if site.node is None:
        return row
    static_m = shown_pressure(float(snapped.state.head_m[site.node]) - site.ground_m)
    at_min_demand_m = shown_pressure(snapped.state.min_demand_head_m[site.node] - site.ground_m)
    highest_m = float(np.fmax(at_min_demand_m, static_m))
    limit_m = snapped.scenario.standard.limit("max_static_pressure")
    if lateral := site.outlet and site.outlet.lateral:
        row |= {
            "lateral_length_m": lateral.length_m,
            "lateral_bore_mm": lateral.bore_mm,
            "lateral_k": lateral.loss_coefficient,
        }
    return row | {
        "node_id": snapped.network.node_ids[site.node],
        "ground_level_m": round(site.ground_m, 3),
        "ground_source": site.ground_source,
        "ground_doubt_m": round(site.ground_doubt_m, 1) or None,
        "static_pressure_m": round(static_m, 3),
        "max_static_pressure_m": round(highest_m, 3),
        "over_max_pressure": None if limit_m is None or math.isnan(highest_m) else highest_m > limit_m,
    }


def _figures_of_the_draw(network: Network, capacity: Capacity, area: AreaType) -> Row:
    limit, bottleneck = capacity.limited_by, capacity.bottleneck
    residual_m = shown_pressure(capacity.residual_pressure_m)
    # Where a pump or valve decides, no pipe is to blame.
    fails_by_device = limit and limit.is_pump_or_valve and not capacity.holds_required
    if bottleneck is not None and (fails_by_device or not network.is_pipe[bottleneck]):
        bottleneck = None
    has_loss = bottleneck is not None and not math.isnan(residual_m)
    return {
        "available_flow_lps": rounded_flow(capacity.available_flow_lps, area.required_lps),
        "hydrant_flow_lps": rounded_flow(capacity.hydrant_flow_lps, area.required_lps),
        "residual_pressure_m": round(residual_m, 3),
        "limited_by": limit and limit.value,
        "critical_id": limit and limit.element_id(network, capacity.critical),
        "bottleneck_pipe_id": None if bottleneck is None else network.link_ids[bottleneck],
        "bottleneck_loss_m": round(capacity.bottleneck_loss_m, 3) if has_loss else None,
        "switched_links": ", ".join(link_names(network, capacity.switched)) or None,
        "lasts_min": _lasts_min(capacity.lasts_s) if math.isfinite(capacity.lasts_s) else None,
    }


def rounded_flow(flow_lps: float, required_lps: float) -> float:
    """Round a flow down, but so that it stays on its side of the required flow."""
    floored = math.floor(flow_lps * 100 + 1e-6) / 100
    if flow_lps >= required_lps:
        return max(floored, round(required_lps, 3))
    return floored if floored < round(required_lps, 3) else round(floored - 0.01, 2)


def _figures_of_the_group(group: FireGroup, own: Row, area: AreaType) -> Row:
    if group.flow is None:
        return {}
    row: Row = {
        "group_flow_lps": rounded_flow(group.flow.total_lps, area.total_lps),
        "group_ids": ", ".join(group.drawing_ids),
    }
    if math.isfinite(group.flow.lasts_s):
        row["lasts_min"] = min(own["lasts_min"] or math.inf, _lasts_min(group.flow.lasts_s))
    return row


def _lasts_min(lasts_s: float) -> float:
    """Convert seconds to minutes, rounded down to a tenth."""
    return math.floor(lasts_s / 6) / 10
