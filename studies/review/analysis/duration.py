"""Whether reviewed hydrants keep up another flow, or a longer fire, than the one that they were judged for."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....hydraulics.duration import LastingFlowFinder
from ....hydraulics.epanet.project import Floats
from ....hydraulics.limits import Limit
from ....standards.verdict import PASSING
from ...common.analysis.snapping import SnappedNetwork
from ...common.analysis.solving import solve_each
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs

#: A flow in L/s, and the seconds for which it must last.
FireDemand = tuple[float, int]

#: How many single hydrants take as long to solve as one search for a lasting flow.
_EFFORT = 5
#: A stored duration is rounded to a tenth of a minute.
_ROUNDING_S = 6


def flow_shown_to_last(row: Mapping[str, Any], duration_s: int) -> float:
    """Return the flow that a review's row vouches for through a fire of this length."""
    if 60 * (row.get("required_duration_min") or 0) + _ROUNDING_S < duration_s:
        return 0.0
    if row["status"] in PASSING:
        return row["required_flow_lps"]
    return row["available_flow_lps"] if row["limited_by"] == Limit.DURATION else 0.0


def flows_that_last(
    inputs: StudyInputs,
    hours: list[SnappedNetwork],
    demands: Mapping[int, Collection[FireDemand]],
    progress: Progress | None,
) -> Floats:
    """For each hydrant, find the flow that lasts of the ``demands`` at its index. It is infinite where all do."""
    lasting_lps = np.full(len(hours[0].sites), np.inf)
    short = defaultdict[int, list[tuple[FireDemand, float]]](list)
    for snapped in hours:
        trials = [
            (hydrant, replace(site.outlet, required_lps=flow_lps, duration_s=duration_s))
            for hydrant, site in zip(snapped.hydrant_of, snapped.all_sites, strict=True)
            if site.outlet
            for flow_lps, duration_s in demands.get(hydrant, ())
        ]
        task = partial(LastingFlowFinder, snapped.network, snapped.state.snapshot, inputs.limits)
        flows = solve_each(inputs, task, [outlet for _, outlet in trials], progress, effort=_EFFORT)
        for (hydrant, outlet), flow_lps in zip(trials, flows, strict=True):
            if flow_lps is None or flow_lps < outlet.required_lps:
                short[hydrant].append(((outlet.required_lps, outlet.duration_s), flow_lps or 0.0))
    for hydrant, failures in short.items():
        # A hydrant that fails a long fire may still keep up a smaller one.
        smaller = [flow_lps for flow_lps, _ in demands[hydrant] if flow_lps < min(failures)[0][0]]
        lasting_lps[hydrant] = max([min(flow_lps for _, flow_lps in failures), *smaller])
    return lasting_lps
