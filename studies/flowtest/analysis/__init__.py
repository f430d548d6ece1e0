"""Analyse a capacity test: its faults, its curves, its verdict, and how well the curves predict it."""

from dataclasses import dataclass, field, replace

from ....hydraulics.field import curves
from ....hydraulics.field.curves import CurveFit, FlowReading
from ....layers.capacity_tests.reading import CapacityTest
from ....standards.capacity_test import (
    FATAL_FAULTS,
    NFPA_CLASS_MIN_GPM,
    TEST_STATUSES,
    PointVerdict,
    find_faults,
    judge_point,
)
from ....units import FLOW, MIN_FIRE_FLOW_LPS
from .backtests import Backtest, backtest

_SENSITIVITY_EXPONENTS = (1.2, 2.6)


@dataclass(frozen=True)
class DesignPoint:
    """The flow and pressure that every test is judged against, and the settings of its curves.

    A value that is None is taken from the test's own columns. The fields are keys in ``run.json``.
    """

    flow_lps: float | None = None
    pressure_m: float | None = None
    exponent: float | None = None
    bore_mm: float | None = None
    #: The overload point: a test must also give this share of the design flow at this pressure.
    overload_share: float = 1.0
    overload_pressure_m: float = 0.0
    #: The larger flow and pressure that the user may have meant.
    other_flow_lps: float | None = None
    other_pressure_m: float | None = None

    @property
    def ambiguities(self) -> dict[str, float]:
        """The larger values that the user may have meant, by the code of the doubt."""
        others = {"other_flow": self.other_flow_lps, "other_pressure": self.other_pressure_m}
        return {name: value for name, value in others.items() if value}


@dataclass(frozen=True, eq=False)
class FlowTestAnalysis:
    """What one test shows about the design flow ``flow_lps`` at the pressure ``required_m``."""

    test: CapacityTest
    flow_lps: float | None
    required_m: float | None
    faults: list[str]
    #: The fitted curves, by the name of the model.
    fits: dict[str, CurveFit]
    backtests: list[Backtest]
    #: The verdicts on the design point and the overload point. It is empty if there is no verdict.
    points: list[PointVerdict] = field(default_factory=list)
    #: Why a verdict was withheld: ``tiny_flow``, ``other_flow`` or ``other_pressure``, each with its value.
    doubts: dict[str, float] = field(default_factory=dict)

    @property
    def status(self) -> str:
        """The worst status of the points."""
        return min((point.status for point in self.points), key=TEST_STATUSES.index, default="not_assessed")

    @property
    def kind(self) -> str | None:
        """The kind of test: ``one_row``, ``reduced`` if it stops short of a point, or ``full``."""
        if self.test.is_single_point:
            return "one_row"
        if self.reach is None:
            return None
        return "reduced" if max([self.reach, *(point.reach for point in self.points)]) > 1 else "full"

    @property
    def last(self) -> FlowReading | None:
        """The reading at the highest flow, or None if no water flowed."""
        flowing = [point for point in curves.lowest_by_flow(self.test.readings) if point.flow_lps > 0]
        return flowing[-1] if flowing else None

    @property
    def static_m(self) -> float | None:
        """The pressure at zero flow, if it was read."""
        return curves.mean_static_m(self.test.readings)

    @property
    def is_believed(self) -> bool:
        """Whether the readings can be trusted, even if they allow no curve."""
        return self.last is not None and FATAL_FAULTS.isdisjoint(self.faults)

    @property
    def reach(self) -> float | None:
        """The design flow divided by the flow of the last reading."""
        return round(self.flow_lps / self.last.flow_lps, 9) if self.flow_lps and self.last else None

    @property
    def is_extrapolated(self) -> bool:
        """Whether the curves are used for a design flow beyond the last reading."""
        return bool(self.fits) and (self.reach or 0) > 1

    @property
    def needs_full_test(self) -> bool:
        """Whether the outcome lies beyond the readings, so that only a test at a higher flow can settle it."""
        is_beyond = self.is_extrapolated or any(point.is_extrapolated for point in self.points)
        return is_beyond and self.status != "fail"

    @property
    def predictions_m(self) -> dict[str, float]:
        """Each model's pressure at the design flow."""
        flow = self.flow_lps
        return {name: fit.pressure_m(flow) for name, fit in self.fits.items()} if flow else {}

    @property
    def sensitivity(self) -> list[dict[str, float]]:
        """The fixed-static model's pressure at the design flow, with a low and with a high exponent."""
        readings, flow = self.test.readings, self.flow_lps
        return [
            {"exponent": exponent, "pressure_m": curves.fixed_static(readings, exponent).pressure_m(flow)}
            for exponent in _SENSITIVITY_EXPONENTS
            if flow and self.fits
        ]

    @property
    def rated_flow_lps(self) -> float | None:
        """The flow at 20 psi by NFPA 291, for a sound test of one static and one residual pressure."""
        if self.test.is_single_point and self.fits and self.static_m is not None and self.last:
            return curves.rated_flow_lps(self.static_m, self.last)
        return None

    @property
    def nfpa_class(self) -> str | None:
        """The class of the rated flow by NFPA 291."""
        if (rated_lps := self.rated_flow_lps) is None:
            return None
        return [name for name, gpm in NFPA_CLASS_MIN_GPM.items() if rated_lps >= gpm * FLOW.units["gpm"]][-1]


def analyse_test(test: CapacityTest, design: DesignPoint) -> FlowTestAnalysis:
    """Fit the curves that a test's readings allow, and judge it at the design point and the overload point."""
    flow_lps = design.flow_lps or test.quantities.get("design_flow")
    required_m = test.quantities.get("design_pressure") if design.pressure_m is None else design.pressure_m
    bore_mm = design.bore_mm or test.quantities.get("bore")
    faults = (
        ["unreadable"] if test.problems else find_faults(test.readings, is_single_point=test.is_single_point)
    )
    fits: dict[str, CurveFit] = {}
    if not faults and test.is_single_point:
        fits = {"fixed_static": curves.fixed_static(test.readings)}  # NFPA 291's own curve
    elif not faults:
        fits = curves.fit_all(test.readings, design.exponent, bore_mm)
    backtests = list(backtest(test.readings, design.exponent, bore_mm)) if fits else []
    analysis = FlowTestAnalysis(test, flow_lps, required_m, faults, fits, backtests)
    if flow_lps and required_m is not None and analysis.is_believed:
        analysis.points.extend(_judge_points(analysis, design, flow_lps, required_m))
        _withhold_doubtful(analysis, design, flow_lps, required_m)
    return analysis


def _judge_points(
    analysis: FlowTestAnalysis, design: DesignPoint, flow_lps: float, required_m: float
) -> list[PointVerdict]:
    readings, fits = analysis.test.readings, analysis.fits
    return [
        judge_point("design", readings, fits, flow_lps, required_m),
        judge_point("overload", readings, fits, flow_lps * design.overload_share, design.overload_pressure_m),
    ]


def _withhold_doubtful(
    analysis: FlowTestAnalysis, design: DesignPoint, flow_lps: float, required_m: float
) -> None:
    """Withhold each point's verdict unless it is as good for every meaning that the design point can have."""
    doubts, max_flow_lps = design.ambiguities, design.other_flow_lps or flow_lps
    if is_tiny := max_flow_lps < MIN_FIRE_FLOW_LPS:
        doubts["tiny_flow"] = flow_lps
    if not doubts:
        return
    harder = _judge_points(analysis, design, max_flow_lps, design.other_pressure_m or required_m)
    for index, (point, other) in enumerate(zip(analysis.points, harder, strict=True)):
        rank = TEST_STATUSES.index(point.status)
        is_in_doubt = is_tiny or TEST_STATUSES.index(other.status) < rank
        if rank > TEST_STATUSES.index("not_assessed") and is_in_doubt:
            analysis.points[index] = replace(point, status="not_assessed", pressure_m=None)
            analysis.doubts.update(doubts)
