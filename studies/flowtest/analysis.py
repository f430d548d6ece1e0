"""One test: its faults, its curves, its verdict, and how well the curves would have predicted it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...hydraulics.field import curves
from ...hydraulics.field.curves import Fit, Reading
from ...layers.capacity_tests.reading import CapacityTest
from ...standards.capacity_test import (
    GRAVE_FAULTS,
    PUBLISHED_HIT_RATES,
    STATUSES,
    Judged,
    band_of,
    faults_of,
    judge,
)
from ...units import LEAST_FIRE_FLOW_LPS


@dataclass(frozen=True)
class DesignPoint:
    """What the user gave for every test. It replaces a test's own figures."""

    flow_lps: float | None = None
    pressure_m: float | None = None
    exponent: float | None = None
    bore_mm: float | None = None
    overload_share: float = 1.0
    overload_pressure_m: float = 0.0
    #: The larger flow and pressure that the user may have meant.
    other_flow_lps: float | None = None
    other_pressure_m: float | None = None

    @property
    def other_readings(self) -> dict[str, float]:
        others = {"other_flow": self.other_flow_lps, "other_pressure": self.other_pressure_m}
        return {name: value for name, value in others.items() if value}


class Backtest(NamedTuple):
    model: str
    withheld: int
    measured_m: float
    predicted_m: float
    ratio: float
    band: str


@dataclass(frozen=True, eq=False)
class FlowTestAnalysis:
    test: CapacityTest
    flow_lps: float | None
    required_m: float | None
    faults: list[str]
    fits: dict[str, Fit]
    points: list[Judged]
    backtests: list[Backtest]
    #: Why a verdict was withheld: ``tiny_flow``, or ``other_flow`` or ``other_pressure`` with that reading.
    doubts: dict[str, float] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return min((point.status for point in self.points), key=STATUSES.index, default="not_assessed")

    @property
    def last(self) -> Reading | None:
        flowing = [point for point in curves.lowest_by_flow(self.test.readings) if point.flow_lps > 0]
        return flowing[-1] if flowing else None

    @property
    def static_m(self) -> float | None:
        return curves.static_of(self.test.readings)

    @property
    def is_believed(self) -> bool:
        return self.last is not None and GRAVE_FAULTS.isdisjoint(self.faults)

    @property
    def reach(self) -> float | None:
        """The flow in question over that of the last reading."""
        return round(self.flow_lps / self.last.flow_lps, 9) if self.flow_lps and self.last else None

    @property
    def predictions_m(self) -> dict[str, float]:
        flow = self.flow_lps
        return {name: fit.pressure_m(flow) for name, fit in self.fits.items()} if flow else {}

    @property
    def rated_flow_lps(self) -> float | None:
        if self.test.one_row and self.fits and self.static_m is not None and self.last:
            return curves.rated_flow_lps(self.static_m, self.last)
        return None


def analyse_test(test: CapacityTest, asked: DesignPoint) -> FlowTestAnalysis:
    flow = asked.flow_lps or test.figures.get("design_flow")
    required = test.figures.get("design_pressure") if asked.pressure_m is None else asked.pressure_m
    bore = asked.bore_mm or test.figures.get("bore")
    faults = ["unreadable"] if test.problems else faults_of(test.readings, one_row=test.one_row)
    fits: dict[str, Fit] = {}
    if not faults and test.one_row:
        fits = {"fixed_static": curves.fixed_static(test.readings)}  # NFPA 291's own curve
    elif not faults:
        fits = curves.fit_all(test.readings, asked.exponent, bore)
    backtests = list(_backtests(test.readings, asked.exponent, bore)) if fits else []
    analysis = FlowTestAnalysis(test, flow, required, faults, fits, [], backtests)
    if flow and required is not None and analysis.is_believed:
        analysis.points.extend(_judged(analysis, asked, flow, required))
        _withhold_doubtful(analysis, asked, flow, required)
    return analysis


def _judged(
    analysis: FlowTestAnalysis, asked: DesignPoint, flow_lps: float, required_m: float
) -> list[Judged]:
    readings, fits = analysis.test.readings, analysis.fits
    return [
        judge("design", readings, fits, flow_lps, required_m),
        judge("overload", readings, fits, flow_lps * asked.overload_share, asked.overload_pressure_m),
    ]


def _withhold_doubtful(
    analysis: FlowTestAnalysis, asked: DesignPoint, flow_lps: float, required_m: float
) -> None:
    """Withhold each point's verdict unless it is as good by every reading of the design point."""
    doubts = asked.other_readings
    is_tiny = (asked.other_flow_lps or flow_lps) < LEAST_FIRE_FLOW_LPS
    if is_tiny:
        doubts["tiny_flow"] = flow_lps
    if not doubts:
        return
    harder = _judged(analysis, asked, asked.other_flow_lps or flow_lps, asked.other_pressure_m or required_m)
    for place, (point, other) in enumerate(zip(analysis.points, harder, strict=True)):
        rank = STATUSES.index(point.status)
        if rank > STATUSES.index("not_assessed") and (is_tiny or STATUSES.index(other.status) < rank):
            analysis.points[place] = replace(point, status="not_assessed", pressure_m=None)
            analysis.doubts.update(doubts)


def _backtests(readings: list[Reading], exponent: float | None, bore_mm: float | None) -> Iterator[Backtest]:
    """Predict the last reading from fewer and fewer of the others."""
    points = curves.lowest_by_flow(readings)
    flow, measured = points[-1]
    for withheld in PUBLISHED_HIT_RATES:
        if measured > 0 and len(points) - withheld >= curves.LEAST_FLOWS:
            kept = [reading for reading in readings if reading.flow_lps < points[-withheld].flow_lps]
            for name, fit in curves.fit_all(kept, exponent, bore_mm).items():
                predicted = fit.pressure_m(flow)
                ratio = predicted / measured
                yield Backtest(name, withheld, measured, predicted, ratio, band_of(ratio))
