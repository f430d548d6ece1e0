"""The pressure-flow curves of a review's hydrants, each alone or several drawing at once."""

from dataclasses import replace
from functools import partial

import numpy as np

from ....hydraulics.supply.sources import HydrantSupply, HydrantSupplyTracer
from ....units import format_time
from ...common.analysis.snapping import snap_for_each_hour
from ...common.analysis.solving import solve_each
from ...common.argument_types import FilePath
from ...review.analysis.duration import FireDemand
from ...review.stored import StoredReview

#: The indices in a review of hydrants that draw at once.
Group = tuple[int, ...]

#: How many single hydrants take as long to solve as one curve.
_CURVE_EFFORT = 20


def trace_curves(
    review: StoredReview, moved_model: FilePath | None, groups: list[Group], demand: FireDemand = (0.0, 0)
) -> tuple[dict[Group, HydrantSupply], bool]:
    """Trace the curve of each group. Returns those that could be solved, and whether the model is missing.

    Without the model only single hydrants get a curve, through the review's three points. A curve that
    cannot keep up the ``demand`` is cut to the flow that lasts.
    """
    if (model := review.find_model(moved_model)) is None:
        singles: list[Group] = [group for group in groups if len(group) == 1]
        curves = {group: _curve_from_review(review, group[0]) for group in singles}
        if duration_s := demand[1]:
            review = replace(review, lasting_lps=review.shown_to_last_lps(duration_s))
        return _limit_to_review(review, curves), True
    members = sorted({member for group in groups for member in group})
    worst_times = {review.rows[member].get("worst_time") for member in members}
    weakest = dict[Group, HydrantSupply]()
    with review.reopen(model) as inputs:
        for snapped in snap_for_each_hour(inputs, review.hydrants(members, inputs)):
            snapshot = snapped.state.snapshot
            if inputs.scenario.every_hour and format_time(snapshot.time_s) not in worst_times:
                continue
            sites = zip(members, snapped.sites, strict=True)
            outlets = {member: site.outlet for member, site in sites if site.outlet}
            groups = [group for group in groups if set(group) <= outlets.keys()]
            task = partial(HydrantSupplyTracer, snapped.network, snapshot, inputs.limits, *demand)
            items = [tuple(outlets[member] for member in group) for group in groups]
            traced = solve_each(inputs, task, items, None, effort=_CURVE_EFFORT)
            weakest = {
                group: min(weakest.get(group, curve), curve, key=_strength)
                for group, curve in zip(groups, traced, strict=True)
                if curve
            }
            groups = list(weakest)
    return _limit_to_review(review, weakest), False


def _strength(curve: HydrantSupply) -> tuple[float, float]:
    """Return the sort key that puts the weakest curve first: by usable flow, then by the pressure at that flow."""
    return curve.max_lps, curve.pressures_at(curve.max_lps).min()


def _limit_to_review(review: StoredReview, curves: dict[Group, HydrantSupply]) -> dict[Group, HydrantSupply]:
    """Cut the model's curves to what the review and its flow tests allow."""
    min_pressure_m, limited = review.standard.limits["min_pressure"].value, {}
    for group, curve in curves.items():
        if len(group) > 1:
            curve = replace(curve, max_lps=curve.max_lps * review.measured_to_model_ratio(group))
        tested_lps = np.array([review.rows[member].get("tested_flow_lps") for member in group], dtype=float)
        limited[group] = curve.capped_at(review.usable_lps[list(group)]).as_tested(tested_lps, min_pressure_m)
    return limited


def _curve_from_review(review: StoredReview, hydrant: int) -> HydrantSupply:
    """Draw a hydrant's curve through its static pressure, its residual pressure and its flow at the minimum."""
    row = review.rows[hydrant]
    pressures_m = {row["hydrant_flow_lps"]: review.standard.limits["min_pressure"].value}
    if row["residual_pressure_m"] is not None:
        pressures_m[row["required_flow_lps"]] = row["residual_pressure_m"]
    pressures_m[0.0] = row["static_pressure_m"] or 0.0
    return HydrantSupply.through(list(pressures_m.items()), float(review.usable_lps[hydrant]))
