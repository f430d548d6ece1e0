"""Verdicts on a capacity test: whether its readings can be used, and whether it meets a demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..hydraulics.field.curves import (
    MIN_DISTINCT_FLOWS,
    CurveFit,
    FlowReading,
    lowest_by_flow,
    mean_static_m,
    safe_pressure_m,
)

#: The rated flow from which a hydrant is in each class of NFPA 291.
NFPA_CLASS_MIN_GPM = {"C": 0, "B": 500, "A": 1000, "AA": 1500}
#: Worst first. "unlikely", "doubtful" and "likely" are for points beyond the readings.
TEST_STATUSES = ("fail", "unlikely", "not_assessed", "doubtful", "likely", "pass")
#: The grades of the ratio of predicted to measured pressure, lowest first.
ACCURACY_BANDS = ("far_under", "under", "good", "over", "far_over")
#: How often the fixed-static model was good in Mauritzon's 52 tests, by the number of readings withheld.
PUBLISHED_HIT_RATES = {1: 0.577, 2: 0.404, 3: 0.333}
#: Faults after which no reading of the test is believed. The others only rule out a fitted curve.
FATAL_FAULTS = frozenset({"unreadable", "rising", "no_drop", "no_static"})

MIN_DROP = 0.1  # of the static pressure, by NFPA 291
GAUGE_STEP_M = 0.5
#: "likely" needs every fitted pressure at this multiple of the required, and a flow within this of the last read.
LIKELY_MARGIN, LIKELY_REACH = 1.1, 1.5
_ROUNDING = 1e-9


@dataclass(frozen=True)
class PointVerdict:
    """The verdict of a capacity test on one point of demand, a flow at a required pressure.

    Attributes
    ----------
    name
        Which point it is, such as ``design`` or ``overload``.
    pressure_m
        The pressure that the status rests on, or None if the point is not assessed.
    reach
        The point's flow divided by the highest flow read.
    """

    name: str
    flow_lps: float
    required_m: float
    status: str
    pressure_m: float | None
    reach: float

    @property
    def is_extrapolated(self) -> bool:
        """Whether the point lies beyond the highest flow read."""
        return self.reach > 1


def find_faults(readings: Sequence[FlowReading], *, is_single_point: bool) -> list[str]:
    """List the codes of the faults for which no curve may be fitted to a test's readings.

    A single-point test needs only one reading with flow.
    """
    points, static = lowest_by_flow(readings), mean_static_m(readings)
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
    if len(flowing) < (1 if is_single_point else MIN_DISTINCT_FLOWS - 1):
        faults.append("too_few")
    if static and flowing and 0 < static - flowing[-1].pressure_m < MIN_DROP * static - _ROUNDING:
        faults.append("small_drop")
    return faults


def judge_point(
    name: str,
    readings: Sequence[FlowReading],
    fits: Mapping[str, CurveFit],
    flow_lps: float,
    required_m: float,
) -> PointVerdict:
    """Judge whether a test shows the required pressure at a flow.

    Only readings give ``pass`` or ``fail``. Beyond them the fitted curves give ``likely``, ``doubtful`` or
    ``unlikely``.
    """
    points = lowest_by_flow(readings)
    flow_lps = next((flow for flow, _ in points if abs(flow - flow_lps) < _ROUNDING), flow_lps)
    reach, min_m = flow_lps / points[-1].flow_lps, required_m - _ROUNDING

    def verdict(status: str, pressure_m: float | None) -> PointVerdict:
        return PointVerdict(name, flow_lps, required_m, status, pressure_m, reach)

    lowest_read_m = min((pressure for flow, pressure in points if flow <= flow_lps), default=float("inf"))
    if reach <= 1:
        # With too little to go on for a curve, only the next reading vouches for the point.
        next_read_m = next(pressure for flow, pressure in points if flow >= flow_lps)
        pressure_m = min(lowest_read_m, safe_pressure_m(points, flow_lps) if len(fits) > 1 else next_read_m)
        if pressure_m >= min_m:
            return verdict("pass", pressure_m)
        if len(fits) > 1:
            return verdict("fail", pressure_m)
    if lowest_read_m < min_m:
        return verdict("fail", lowest_read_m)
    if reach <= 1 or not fits:
        return verdict("not_assessed", None)
    predicted = [fit.pressure_m(flow_lps) for fit in fits.values()]
    if max(predicted) < required_m:
        return verdict("unlikely", max(predicted))
    lowest = min(*predicted, lowest_read_m)
    is_likely = len(fits) > 1 and reach <= LIKELY_REACH and lowest >= LIKELY_MARGIN * required_m
    return verdict("likely" if is_likely else "doubtful", lowest)


def accuracy_band(ratio: float) -> str:
    """Grade the ratio of a predicted pressure to the measured one. Within 10 % is ``good``."""
    ratio = round(ratio, 9)
    return ACCURACY_BANDS[(ratio >= 0.8) + (ratio >= 0.9) + (ratio > 1.1) + (ratio > 1.2)]
