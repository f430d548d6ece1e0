"""Whether reviewed hydrants keep up another flow, or a longer fire, than the one that they were judged for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...hydraulics.duration import LastingFlowFinder
from ...hydraulics.epanet.project import Floats
from ...hydraulics.limits import Limit
from ...standards.verdict import PASSING
from ..town.survey import SnappedNetwork
from ..town.town import Progress, StudyInputs

#: A flow in L/s, and the seconds for which it must last.
FireDemand = tuple[float, int]

_EFFORT = 5
_ROUNDING_S = 6


def flow_shown_to_last(row: Mapping[str, Any], duration_s: int) -> float:
    """The flow that a review's row vouches for through a fire of this length."""
    if 60 * (row.get("required_duration_min") or 0) + _ROUNDING_S < duration_s:
        return 0.0
    if row["status"] in PASSING:
        return row["required_flow_lps"]
    return row["available_flow_lps"] if row["limited_by"] == Limit.DURATION else 0.0


def flows_that_last(
    town: StudyInputs,
    surveys: list[SnappedNetwork],
    demands: Mapping[int, Collection[FireDemand]],
    progress: Progress | None,
) -> Floats:
    """For each surveyed hydrant, what lasts of the ``demands`` at its index. It is infinite where all do."""
    found = np.full(len(surveys[0].sites), np.inf)
    short = defaultdict[int, list[tuple[FireDemand, float]]](list)
    for survey in surveys:
        trials = [
            (hydrant, replace(site.outlet, required_lps=flow_lps, duration_s=duration_s))
            for hydrant, site in zip(survey.hydrant_of, survey.readings, strict=True)
            if site.outlet
            for flow_lps, duration_s in demands.get(hydrant, ())
        ]
        task = partial(LastingFlowFinder, survey.network, survey.state.moment, town.limits)
        flows = town.solve_each(task, [outlet for _, outlet in trials], progress, effort=_EFFORT)
        for (hydrant, outlet), flow_lps in zip(trials, flows, strict=True):
            if flow_lps is None or flow_lps < outlet.required_lps:
                short[hydrant].append(((outlet.required_lps, outlet.duration_s), flow_lps or 0.0))
    for hydrant, failures in short.items():
        # A hydrant that fails a long fire may still keep up a smaller one.
        smaller = [flow_lps for flow_lps, _ in demands[hydrant] if flow_lps < min(failures)[0][0]]
        found[hydrant] = max([min(flow_lps for _, flow_lps in failures), *smaller])
    return found
