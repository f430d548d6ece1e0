"""The supply curve of a point: the least that it gives at any hour, on any of its mains, through a whole draw."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

import numpy as np

from ....hydraulics.capacity import FailureReason
from ....hydraulics.extended_period import Snapshot
from ....hydraulics.headloss import TRADE_FLOW_EXPONENT
from ....hydraulics.lasting_supply import (
    FLOW_STEP_LPS,
    CurvePointFinder,
    CurveRequest,
    DrawTrial,
    LastingFlow,
    LastingFlowSearch,
    steps_under,
    whole_steps,
)
from ....hydraulics.limits import Limit, Outlet
from ....hydraulics.network import Network
from ....standards.reasons import Reason
from ...common.analysis.solving import solve_each
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs

#: The steps between the flows of a table, in l/min, and the most steps that it has.
_TABLE_STEPS_LPM, _MAX_TABLE_STEPS = (20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000), 8
#: How many single hydrants take as long to solve as one search, and as one curve with its switches.
_SEARCH_EFFORT, _CURVE_EFFORT = 8, 16
_MAX_ROUNDS = 4


@dataclass(frozen=True)
class CurveTarget:
    """A point to solve, with an outlet for each main that it may be on."""

    outlets: tuple[Outlet, ...]
    #: Whether its whole curve is wanted, and not only its largest flow.
    needs_full_curve: bool = False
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
    #: The lowest pressure that was solved at the needed flow, which is no point of the curve.
    solved_at_need_m: float | None = None


def pressure_on_curve_m(pressures_m: Mapping[float, float], flow_lps: float) -> float:
    """Read a pressure from the lines on the scale N^1.85 between points, which are in the order of their flows."""
    scaled = [flow**TRADE_FLOW_EXPONENT for flow in pressures_m]
    return float(np.interp(flow_lps**TRADE_FLOW_EXPONENT, scaled, list(pressures_m.values())))


def table_flows_lps(largest_lps: float) -> list[float]:
    """Choose round flows from zero for a curve's table, and end with the largest."""
    steps = whole_steps(largest_lps)
    fitting = (lpm // 10 for lpm in _TABLE_STEPS_LPM if 10 * steps <= _MAX_TABLE_STEPS * lpm)
    stride = next(fitting, math.ceil(steps / _MAX_TABLE_STEPS))
    return [count * FLOW_STEP_LPS for count in (*range(0, steps, stride), steps)]


def solve_curves(
    inputs: StudyInputs,
    network: Network,
    starts: Sequence[Snapshot],
    targets: Mapping[int, CurveTarget],
    progress: Progress | None,
) -> dict[int, LowestCurve]:
    """Find each target's largest flow, and then solve its curve, for a draw from each of the ``starts``.

    With pumps and valves a flow can fail although a larger one holds. The search then starts again under it.
    """
    top_lps = whole_steps(inputs.limits.max_flow_lps) * FLOW_STEP_LPS
    curves = dict.fromkeys(targets, LowestCurve(top_lps, Limit.MAX_FLOW, starts[0].time_s))
    for attempt in range(_MAX_ROUNDS):
        shown = None if attempt else progress
        for part, start in enumerate(starts):
            own = _progress_of_start(shown, part, len(starts))
            curves |= _lowered_flows(inputs, network, start, _pending(targets, curves), curves, own)
        curves |= _solve_curve_points(inputs, network, starts, _pending(targets, curves), curves, shown)
        if not _pending(targets, curves):
            break
    return curves | dict.fromkeys(_pending(targets, curves), LowestCurve(reason=Reason.NOT_CONVERGED))


def _progress_of_start(progress: Progress | None, part: int, starts: int) -> Progress | None:
    """Return the progress function for one part. Each start is two parts: its search, and its curves."""
    return progress and (lambda done, total: progress(100 * part + 100 * done // total, 200 * starts))


def _pending(targets: Mapping[int, CurveTarget], curves: Mapping[int, LowestCurve]) -> dict[int, CurveTarget]:
    return {key: one for key, one in targets.items() if not (curves[key].reason or curves[key].pressures_m)}


def _lowered_flows(
    inputs: StudyInputs,
    network: Network,
    start: Snapshot,
    targets: Mapping[int, CurveTarget],
    curves: Mapping[int, LowestCurve],
    progress: Progress | None,
) -> dict[int, LowestCurve]:
    """Lower each target's flow to what holds from this start too."""
    trials = [
        (key, replace(outlet, required_lps=curves[key].flow_lps))
        for key, target in targets.items()
        for outlet in target.outlets
    ]
    task = partial(LastingFlowSearch, network, start, inputs.limits)
    answers = solve_each(inputs, task, [outlet for _, outlet in trials], progress, effort=_SEARCH_EFFORT)
    lowered = {key: curves[key] for key in targets}
    for (key, _), answer in zip(trials, answers, strict=True):
        found = answer or LastingFlow(failure=FailureReason.CRASHED)
        if found.failure:
            lowered[key] = LowestCurve(reason=Reason(found.failure.value))
        elif found.flow_lps < lowered[key].flow_lps:
            reason = None if found.flow_lps or found.limited_by else Reason.NOT_CONVERGED
            lowered[key] = LowestCurve(found.flow_lps, found.limited_by, start.time_s, reason=reason)
    return lowered


def _flows_to_solve(target: CurveTarget, largest_lps: float) -> tuple[float, ...]:
    if not target.needs_full_curve:
        return (largest_lps,)
    flows = table_flows_lps(largest_lps)
    # A curve bends most near zero on the scale N^1.85, so a line across its first step would lie over it.
    extra = [flows[1] / 4, flows[1] / 2] if len(flows) > 1 else []
    return tuple(sorted({*flows, *extra}))


def _solve_curve_points(
    inputs: StudyInputs,
    network: Network,
    starts: Sequence[Snapshot],
    targets: Mapping[int, CurveTarget],
    curves: Mapping[int, LowestCurve],
    progress: Progress | None,
) -> dict[int, LowestCurve]:
    """Give each curve its pressures. One with a flow that fails gets a smaller largest flow instead."""
    flows = {key: _flows_to_solve(target, curves[key].flow_lps) for key, target in targets.items()}
    needs = {
        key: target.needed_lps
        for key, target in targets.items()
        if target.needed_lps and target.needed_lps <= curves[key].flow_lps + 1e-9
    }
    requests = [
        (key, is_need, CurveRequest(outlet, (needs[key],) if is_need else flows[key]))
        for key, target in targets.items()
        for is_need in ((False, True) if key in needs else (False,))
        for outlet in target.outlets
    ]
    of_each_start: dict[int, list[dict[float, float]]] = {key: [] for key in targets}
    at_need_m: dict[int, float] = {}
    failed: dict[int, LowestCurve] = {}
    for part, start in enumerate(starts, len(starts)):
        task = partial(CurvePointFinder, network, start, inputs.limits)
        own = _progress_of_start(progress, part, len(starts))
        answers = solve_each(inputs, task, [request for *_, request in requests], own, effort=_CURVE_EFFORT)
        for (key, is_need, request), answer in zip(requests, answers, strict=True):
            trials = answer or {request.flows_lps[0]: DrawTrial(False)}
            flow_lps, last = max(trials), trials[max(trials)]
            if not last.holds:
                under_lps = steps_under(flow_lps) * FLOW_STEP_LPS
                if key not in failed or under_lps < failed[key].flow_lps:
                    reason = None if under_lps or last.limited_by else Reason.NOT_CONVERGED
                    failed[key] = LowestCurve(under_lps, last.limited_by, start.time_s, reason=reason)
            elif is_need:
                at_need_m[key] = min(last.pressure_m, at_need_m.get(key, math.inf))
            else:
                # A pump that a larger draw starts may raise the pressure, which nobody should size a system on.
                falling_m = accumulate((trial.pressure_m for trial in trials.values()), min)
                of_each_start[key].append(dict(zip(trials, falling_m, strict=True)))
    return {
        key: failed.get(key)
        or replace(
            curves[key],
            pressures_m=_under_all(of_each_start[key], flows[key]),
            solved_at_need_m=at_need_m.get(key),
        )
        for key in targets
    }


def _under_all(curves: Sequence[Mapping[float, float]], kept_lps: Collection[float]) -> dict[float, float]:
    """Draw a curve that is over none of these. It has the flows ``kept_lps``, and others only where it sags."""
    points: list[tuple[float, float]] = []
    for flow_lps in sorted({flow for curve in curves for flow in curve if flow >= min(kept_lps)}):
        point = flow_lps, min(pressure_on_curve_m(curve, flow_lps) for curve in curves)
        while (
            points
            and points[-1][0] not in kept_lps
            and points[-1][1] >= pressure_on_curve_m(dict((points[-2], point)), points[-1][0])
        ):
            points.pop()
        points.append(point)
    return dict(points)
