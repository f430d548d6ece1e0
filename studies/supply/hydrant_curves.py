"""The curves of a review's hydrants, alone or at once."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...hydraulics.supply.sources import Source, SourceTracer
from ...language import tr
from ...units import format_time
from ..review.analysis.duration import FireDemand
from ..review.stored import StoredReview

_EFFORT = 20


def trace_sources(
    review: StoredReview,
    moved: str | os.PathLike[str] | None,
    groups: list[tuple[int, ...]],
    demand: FireDemand = (0.0, 0),
) -> tuple[dict[tuple[int, ...], Source], list[str]]:
    """Those that could be solved, and a warning. Without the model, a hydrant alone has the review's three points.

    A source that cannot keep up the ``demand`` is cut to what lasts.
    """
    if (model := review.find_model(moved)) is None:
        alone = {group: _from_the_review(review, group[0]) for group in groups if not group[1:]}
        if demand[1]:
            review = replace(review, lasting_lps=review.shown_to_last_lps(demand[1]))
        return _trusted(review, alone), [review.without_model]
    members = sorted({member for group in groups for member in group})
    times = {review.rows[member].get("worst_time") for member in members}
    least = dict[tuple[int, ...], Source]()
    with review.reopened(model) as town:
        for survey in town.surveys(review.hydrants(members, town)):
            if town.case.every_hour and format_time(survey.state.moment.time_s) not in times:
                continue
            outlets = {
                member: site.outlet for member, site in zip(members, survey.sites, strict=True) if site.outlet
            }
            groups = [group for group in groups if set(group) <= outlets.keys()]
            task = partial(SourceTracer, survey.network, survey.state.moment, town.limits, *demand)
            traced = town.solve_each(
                task, [tuple(outlets[one] for one in group) for group in groups], None, effort=_EFFORT
            )
            least = {
                group: min(
                    least.get(group, source),
                    source,
                    key=lambda one: (one.most_lps, one.pressures_at(one.most_lps).min()),
                )
                for group, source in zip(groups, traced, strict=True)
                if source
            }
            groups = list(least)
    return _trusted(review, least), []


def _trusted(review: StoredReview, sources: dict[tuple[int, ...], Source]) -> dict[tuple[int, ...], Source]:
    """The model's curves, cut to what the review and its flow tests allow."""
    least_m, trusted = review.standard.limits["min_pressure"].value, {}
    for group, source in sources.items():
        if len(group) > 1:
            source = replace(source, most_lps=source.most_lps * review.measured_to_model_ratio(group))
        tested_lps = np.array([review.rows[one].get("tested_flow_lps") for one in group], dtype=float)
        trusted[group] = source.held_to(review.usable_lps[list(group)]).as_tested(tested_lps, least_m)
    return trusted


def _from_the_review(review: StoredReview, hydrant: int) -> Source:
    row = review.rows[hydrant]
    points = {
        row["hydrant_flow_lps"]: review.standard.limits["min_pressure"].value,
        **(
            {}
            if row["residual_pressure_m"] is None
            else {row["required_flow_lps"]: row["residual_pressure_m"]}
        ),
        0.0: row["static_pressure_m"] or 0.0,
    }
    return Source.through(list(points.items()), float(review.usable_lps[hydrant]))


def one_source(
    review: StoredReview, moved: str | os.PathLike[str] | None, hydrant_id: object
) -> tuple[Source, list[str]]:
    """The curve of a hydrant that the user named, with its warnings."""
    place = review.place_of(hydrant_id)
    row = review.rows[place]
    if row["status"] == "not_assessed":
        raise InputError(f"{hydrant_id}: {row['message']} " + tr("Choose another hydrant."))
    sources, warnings = trace_sources(review, moved, [(place,)])
    if not sources:
        raise InputError(f"{hydrant_id}: " + tr("EPANET crashed or hung on this hydrant."))
    return sources[place,], [
        *warnings,
        *([f"{hydrant_id}: {row['message']}"] if row["status"] == "fail" else []),
    ]
