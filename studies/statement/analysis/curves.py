"""The supply curve of a point: the least that it gives at any hour, on any of its mains, through a whole draw."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

from ....hydraulics.capacity import FailureReason
from ....hydraulics.lasting_supply import (
    FLOW_STEP_LPS,
    DrawTrial,
    LastingFlow,
    LastingFlowSearch,
    LowestPressureFinder,
    whole_steps,
)
from ....hydraulics.limits import Limit, Outlet
from ....standards.reasons import Reason
from ...common.analysis.snapping import SnappedNetwork
from ...common.analysis.solving import solve_each
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs

#: The steps between the flows of a table, in l/min, and the most steps that it has.
_TABLE_STEPS_LPM, _MAX_TABLE_STEPS = (20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000), 8
#: How many single hydrants take as long to solve as one search, and as one point of a curve.
_SEARCH_EFFORT, _POINT_EFFORT = 8, 2
_MAX_ROUNDS = 4


@dataclass(frozen=True)
class CurveTarget:
    """A point to solve, with an outlet for each main that it may be on."""

    outlets: tuple[Outlet, ...]
    #: Whether its whole curve is wanted, and not only its largest flow.
    is_traced: bool = False
    needed_lps: float | None = None


@dataclass(frozen=True)
class LowestCurve:
    """The largest flow that holds at every hour, and the lowest pressure at each solved flow up to it.

    With a ``reason`` there are no figures.
    """

    flow_lps: float = 0.0
    #: None where larger flows did not converge.
    limited_by: Limit | None = None
    #: The time at which the draw that limits the flow starts.
    time_s: int = 0
    pressures_m: dict[float, float] = field(default_factory=dict)
    reason: Reason | None = None


def table_flows_lps(largest_lps: float) -> list[float]:
    """Choose round flows from zero for a curve's table, and end with the largest."""
    steps = whole_steps(largest_lps)
    fitting = (lpm // 10 for lpm in _TABLE_STEPS_LPM if 10 * steps <= _MAX_TABLE_STEPS * lpm)
    stride = next(fitting, math.ceil(steps / _MAX_TABLE_STEPS))
    return [count * FLOW_STEP_LPS for count in (*range(0, steps, stride), steps)]


def solve_curves(
    inputs: StudyInputs,
    hours: Sequence[SnappedNetwork],
    targets: Mapping[int, CurveTarget],
    progress: Progress | None,
) -> dict[int, LowestCurve]:
    """Find each target's largest flow, and then solve its curve at every hour.

    With pumps and valves a flow can fail although a larger one holds. The search then starts again under it.
    """
    top_lps = whole_steps(inputs.limits.max_flow_lps) * FLOW_STEP_LPS
    curves = dict.fromkeys(targets, LowestCurve(top_lps, Limit.MAX_FLOW, hours[0].state.snapshot.time_s))
    for attempt in range(_MAX_ROUNDS):
        shown = None if attempt else progress
        for part, hour in enumerate(hours):
            own = _progress_of_hour(shown, part, len(hours))
            curves |= _lowered_flows(inputs, hour, _pending(targets, curves), curves, own)
        curves |= _traced_curves(inputs, hours, _pending(targets, curves), curves, shown)
        if not _pending(targets, curves):
            break
    return curves | dict.fromkeys(_pending(targets, curves), LowestCurve(reason=Reason.NOT_CONVERGED))


def _progress_of_hour(progress: Progress | None, part: int, hours: int) -> Progress | None:
    """Return the progress function for one part. Each hour is two parts: its search, and its curves."""
    return progress and (lambda done, total: progress(100 * part + 100 * done // total, 200 * hours))


def _pending(targets: Mapping[int, CurveTarget], curves: Mapping[int, LowestCurve]) -> dict[int, CurveTarget]:
    return {key: one for key, one in targets.items() if not (curves[key].reason or curves[key].pressures_m)}


def _lowered_flows(
    inputs: StudyInputs,
    hour: SnappedNetwork,
    targets: Mapping[int, CurveTarget],
    curves: Mapping[int, LowestCurve],
    progress: Progress | None,
) -> dict[int, LowestCurve]:
    """Lower each target's flow to what holds at this hour too."""
    trials = [
        (key, replace(outlet, required_lps=curves[key].flow_lps))
        for key, target in targets.items()
        for outlet in target.outlets
    ]
    task = partial(LastingFlowSearch, hour.network, hour.state.snapshot, inputs.limits)
    answers = solve_each(inputs, task, [outlet for _, outlet in trials], progress, effort=_SEARCH_EFFORT)
    lowered = {key: curves[key] for key in targets}
    for (key, _), answer in zip(trials, answers, strict=True):
        found = answer or LastingFlow(failure=FailureReason.CRASHED)
        if found.failure:
            lowered[key] = LowestCurve(reason=Reason(found.failure.value))
        elif found.flow_lps < lowered[key].flow_lps:
            reason = None if found.flow_lps or found.limited_by else Reason.NOT_CONVERGED
            time_s = hour.state.snapshot.time_s
            lowered[key] = LowestCurve(found.flow_lps, found.limited_by, time_s, reason=reason)
    return lowered


def _flows_to_solve(target: CurveTarget, largest_lps: float) -> list[float]:
    if not target.is_traced:
        return [largest_lps]
    flows = table_flows_lps(largest_lps)
    # A curve bends most near zero on the scale N^1.85, so a line across its first step would lie over it.
    extra = [flows[1] / 4, flows[1] / 2] if len(flows) > 1 else []
    is_on_curve = target.needed_lps is not None and target.needed_lps <= largest_lps + 1e-9
    return sorted({*flows, *extra, *([target.needed_lps or 0.0] if is_on_curve else [])})


def _traced_curves(
    inputs: StudyInputs,
    hours: Sequence[SnappedNetwork],
    targets: Mapping[int, CurveTarget],
    curves: Mapping[int, LowestCurve],
    progress: Progress | None,
) -> dict[int, LowestCurve]:
    """Give each curve its pressures. One with a flow that fails gets a smaller largest flow instead."""
    trials = [
        (key, replace(outlet, required_lps=flow_lps))
        for key, target in targets.items()
        for flow_lps in _flows_to_solve(target, curves[key].flow_lps)
        for outlet in target.outlets
    ]
    lowest_m: dict[int, dict[float, float]] = {key: {} for key in targets}
    failed: dict[int, LowestCurve] = {}
    for part, hour in enumerate(hours, len(hours)):
        task = partial(LowestPressureFinder, hour.network, hour.state.snapshot, inputs.limits)
        own = _progress_of_hour(progress, part, len(hours))
        answers = solve_each(inputs, task, [outlet for _, outlet in trials], own, effort=_POINT_EFFORT)
        for (key, outlet), answer in zip(trials, answers, strict=True):
            trial, flow_lps = answer or DrawTrial(False), outlet.required_lps
            if trial.holds:
                lowest_m[key][flow_lps] = min(trial.pressure_m, lowest_m[key].get(flow_lps, math.inf))
                continue
            under_lps = max(whole_steps(flow_lps) - 1, 0) * FLOW_STEP_LPS
            if key not in failed or under_lps < failed[key].flow_lps:
                reason = None if under_lps or trial.limited_by else Reason.NOT_CONVERGED
                failed[key] = LowestCurve(
                    under_lps, trial.limited_by, hour.state.snapshot.time_s, reason=reason
                )
    # A pump that a larger draw starts may raise the pressure, which nobody should size a system on.
    return {
        key: failed.get(key)
        or replace(
            curves[key], pressures_m=dict(zip(by_flow, accumulate(by_flow.values(), min), strict=True))
        )
        for key, by_flow in lowest_m.items()
    }
