"""Hold each hydrant to the flow that lasts through the fires of the buildings."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...language import tr
from ...standards.reasons import Reason
from ...standards.standard import AreaType
from ..review.analysis.duration import FireDemand, flows_that_last
from ..review.stored import ROUNDING_LPS
from .judging import Cover, Finding, judge_buildings
from .scene import Scene


def fire_demands(areas: Iterable[AreaType | None]) -> list[FireDemand]:
    """What these areas ask of a single hydrant, smallest first."""
    by_name = {area.name: area for area in areas if area}
    return sorted(
        {
            (flow_lps, area.duration_s)
            for area in by_name.values()
            for flow_lps in (area.required_lps, area.total_lps, *(area.alternative or ())[:1])
        }
    )


def judge_through_time(scene: Scene) -> tuple[Scene, list[Finding]]:
    """Judge the buildings by the flows that last. Returns the scene with those flows, and the findings."""
    review, demands = scene.review, fire_demands(scene.areas)
    durations_s = {duration_s for _, duration_s in demands}
    shown = {duration_s: review.shown_to_last_lps(duration_s) + ROUNDING_LPS for duration_s in durations_s}
    in_doubt = {
        hydrant: [demand for demand in demands if demand[0] <= usable_lps + ROUNDING_LPS]
        for hydrant, usable_lps in enumerate(review.usable_lps.tolist())
    }
    in_doubt = {
        hydrant: own
        for hydrant, own in in_doubt.items()
        if any(flow > shown[time][hydrant] for flow, time in own)
    }
    if not in_doubt:
        return scene, judge_buildings(scene)

    members, lasting_lps = list(in_doubt), np.full(len(review.rows), np.inf)
    if town := scene.open_town():
        surveys = town.surveys(review.hydrants(members, town))
        lasting_lps[members] = flows_that_last(
            town, surveys, dict(enumerate(in_doubt.values())), scene.progress
        )
    else:
        for hydrant, own in in_doubt.items():
            first = min(flow for flow, time in own if flow > shown[time][hydrant])
            lasting_lps[hydrant] = max((flow for flow, _ in own if flow < first), default=0.0)
    held = replace(scene, review=replace(review, lasting_lps=lasting_lps))
    if town:
        return held, judge_buildings(held)
    unknown = Finding(
        Cover.NOT_ASSESSED,
        Reason.DURATION_UNKNOWN,
        tr("Its hydrant gives the flow at first, but without the model it is not known to last (--network)."),
    )
    return held, [
        sure if sure.status is hoped.status else unknown
        for sure, hoped in zip(judge_buildings(held), judge_buildings(scene), strict=True)
    ]
