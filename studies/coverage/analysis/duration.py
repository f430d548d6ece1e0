"""Hold each hydrant to the flow that lasts through the fires of the buildings."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....standards.reasons import Reason
from ....standards.standard import AreaType
from ...common.analysis.snapping import snap_for_each_hour
from ...review.analysis.duration import FireDemand, flows_that_last
from ...review.stored import ROUNDING_LPS
from .judging import BuildingVerdict, Coverage, judge_buildings
from .problem import CoverageProblem


def fire_demands(areas: Iterable[AreaType | None]) -> list[FireDemand]:
    """List the flows and durations that these area types can ask of a single hydrant, smallest first."""
    by_name = {area.name: area for area in areas if area}
    demands = set()
    for area in by_name.values():
        flows_lps = area.required_lps, area.total_lps, *(area.alternative or ())[:1]
        demands |= {(flow_lps, area.duration_s) for flow_lps in flows_lps}
    return sorted(demands)


def judge_by_lasting_flows(problem: CoverageProblem) -> tuple[CoverageProblem, list[BuildingVerdict]]:
    """Judge the buildings by the flows that last. Returns the problem with those flows, and the verdicts.

    Without the model, a building is not assessed if its status depends on a flow that is not known to last.
    """
    review, demands = problem.review, fire_demands(problem.areas)
    durations_s = {duration_s for _, duration_s in demands}
    proven = {duration_s: review.shown_to_last_lps(duration_s) + ROUNDING_LPS for duration_s in durations_s}
    # For each hydrant in doubt: the demands that it meets at first, and the least flow that may not last.
    in_doubt, first_unproven_lps = {}, {}
    for hydrant, capacity_lps in enumerate(problem.capacities_lps):
        met = [demand for demand in demands if demand[0] <= capacity_lps]
        if unproven := [flow_lps for flow_lps, duration_s in met if flow_lps > proven[duration_s][hydrant]]:
            in_doubt[hydrant], first_unproven_lps[hydrant] = met, min(unproven)
    if not in_doubt:
        return problem, judge_buildings(problem)

    members, lasting_lps = list(in_doubt), np.full(len(review.rows), np.inf)
    if inputs := problem.open_model():
        hours = snap_for_each_hour(inputs, review.hydrants(members, inputs))
        trials = dict(enumerate(in_doubt.values()))
        lasting_lps[members] = flows_that_last(inputs, hours, trials, problem.progress)
    else:
        for hydrant, met in in_doubt.items():
            smaller = (flow_lps for flow_lps, _ in met if flow_lps < first_unproven_lps[hydrant])
            lasting_lps[hydrant] = max(smaller, default=0.0)
    limited = replace(problem, review=replace(review, lasting_lps=lasting_lps))
    if inputs:
        return limited, judge_buildings(limited)
    unknown = BuildingVerdict(Coverage.NOT_ASSESSED, Reason.DURATION_UNKNOWN)
    pairs = zip(judge_buildings(limited), judge_buildings(problem), strict=True)
    return limited, [worst if worst.status is best.status else unknown for worst, best in pairs]
