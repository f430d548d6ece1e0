"""What a capacity test shows: whether its readings can be used, and whether it meets a demand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..hydraulics.field.curves import LEAST_FLOWS, Fit, Reading, least_between, lowest_by_flow, static_of

#: Worst first. The three in the middle are for points beyond the readings.
STATUSES = ("fail", "unlikely", "not_assessed", "doubtful", "likely", "pass")
#: Predicted over measured pressure, lowest first.
BANDS = ("far_under", "under", "good", "over", "far_over")
#: How often the fixed-static model was good in Mauritzon's 52 tests, by the number of readings withheld.
PUBLISHED_HIT_RATES = {1: 0.577, 2: 0.404, 3: 0.333}
#: Faults after which no reading of the test is believed. The others only rule out a fitted curve.
GRAVE_FAULTS = frozenset({"unreadable", "rising", "no_drop", "no_static"})

LEAST_DROP = 0.1  # of the static pressure, by NFPA 291
GAUGE_STEP_M = 0.5
#: For "likely": every model this far over the demand, and no further out than this times the last flow.
LIKELY_MARGIN, LIKELY_REACH = 1.1, 1.5
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Judged:
    """``pressure_m`` is the one that the status rests on. ``reach`` is the flow over the last reading's."""

    name: str
    flow_lps: float
    required_m: float
    status: str
    pressure_m: float | None
    reach: float

    @property
    def is_extrapolated(self) -> bool:
        return self.reach > 1


def faults_of(readings: Sequence[Reading], *, one_row: bool) -> list[str]:
    """Why no curve may be fitted."""
    points, static = lowest_by_flow(readings), static_of(readings)
    flowing = [point for point in points if point.flow_lps > 0]
    faults, lowest = [], float("inf")
    if static is not None and flowing and flowing[-1].pressure_m >= static:
        faults.append("no_drop")
    else:
        for _, pressure in sorted(readings, key=lambda reading: (reading.flow_lps, -reading.pressure_m)):
            if pressure > lowest + GAUGE_STEP_M + 0.01:
                faults.append("rising")
                break
            lowest = min(lowest, pressure)
    if static is None:
        faults.append("no_static")
    if len(flowing) < (1 if one_row else LEAST_FLOWS - 1):
        faults.append("too_few")
    if static and flowing and 0 < static - flowing[-1].pressure_m < LEAST_DROP * static - _ROUNDING:
        faults.append("small_drop")
    return faults


def judge(
    name: str, readings: Sequence[Reading], fits: Mapping[str, Fit], flow_lps: float, required_m: float
) -> Judged:
    """Only readings give ``pass`` or ``fail``. Beyond them the models give an outlook."""
    points = lowest_by_flow(readings)
    flow_lps = next((flow for flow, _ in points if abs(flow - flow_lps) < _ROUNDING), flow_lps)
    reach, least_m = flow_lps / points[-1].flow_lps, required_m - _ROUNDING

    def judged(status: str, pressure_m: float | None) -> Judged:
        return Judged(name, flow_lps, required_m, status, pressure_m, reach)

    so_far = min((pressure for flow, pressure in points if flow <= flow_lps), default=float("inf"))
    if reach <= 1:
        # With too little to go on for a curve, only the next reading vouches for the point.
        following = next(pressure for flow, pressure in points if flow >= flow_lps)
        pressure_m = min(so_far, least_between(points, flow_lps) if len(fits) > 1 else following)
        if pressure_m >= least_m:
            return judged("pass", pressure_m)
        if len(fits) > 1:
            return judged("fail", pressure_m)
    if so_far < least_m:
        return judged("fail", so_far)
    if reach <= 1 or not fits:
        return judged("not_assessed", None)
    predicted = [fit.pressure_m(flow_lps) for fit in fits.values()]
    if max(predicted) < required_m:
        return judged("unlikely", max(predicted))
    lowest = min(*predicted, so_far)
    is_likely = len(fits) > 1 and reach <= LIKELY_REACH and lowest >= LIKELY_MARGIN * required_m
    return judged("likely" if is_likely else "doubtful", lowest)


def band_of(ratio: float) -> str:
    """The grade of a predicted pressure over the measured one."""
    ratio = round(ratio, 9)
    return BANDS[(ratio >= 0.8) + (ratio >= 0.9) + (ratio > 1.1) + (ratio > 1.2)]
