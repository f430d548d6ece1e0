"""Curves of pressure against flow, fitted to the readings of a capacity test.

The models are those of Mauritzon, Lund TVVR 18/5004 (2018). Flows are in L/s and pressures in m.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ...units import BORE, FLOW, PRESSURE
from ..headloss import TRADE_FLOW_EXPONENT, TRADE_HEADLOSS_EXPONENT
from ..velocity import velocity_head_m

#: The number of different flows that a fit needs, zero among them.
MIN_DISTINCT_FLOWS = 4
NFPA_RESIDUAL_M = 20 * PRESSURE.units["psi"]
#: An outlet of 4 inches or more is a pumper outlet, which does not run full.
_PUMPER_OUTLET_MM = 100.0
#: NFPA 291's further coefficient for one, by the pitot pressure in psi. Second-hand: see the manual.
_PUMPER_COEFFICIENTS = {2: 0.97, 3: 0.92, 4: 0.89, 5: 0.86, 6: 0.84, 7: 0.83}


class FlowReading(NamedTuple):
    """One reading of a capacity test: a flow and the residual pressure at it."""

    flow_lps: float
    pressure_m: float


@dataclass(frozen=True)
class CurveFit:
    """A fitted curve: pressure as a function of flow, and its coefficients by name."""

    pressure_m: Callable[[float], float]
    coefficients: dict[str, float]


def mean_static_m(readings: Sequence[FlowReading]) -> float | None:
    """Return the static pressure, as the mean of the readings without flow. None if there is none."""
    still = [pressure for flow, pressure in readings if flow == 0]
    return fmean(still) if still else None


def fixed_static(readings: Sequence[FlowReading], exponent: float = TRADE_FLOW_EXPONENT) -> CurveFit:
    """Fit h = h₀ - A·Qⁿ through the static pressure and the mean of the flowing readings."""
    static = fmean(pressure for flow, pressure in readings if flow == 0)
    flowing = [reading for reading in readings if reading.flow_lps > 0]
    drop = static - fmean(pressure for _, pressure in flowing)
    a = drop / fmean(flow**exponent for flow, _ in flowing)
    return CurveFit(
        lambda flow: static - a * flow**exponent, {"static_m": static, "a": a, "exponent": exponent}
    )


def fit_polynomial(readings: Sequence[FlowReading], degree: int) -> CurveFit:
    """Fit a polynomial by least squares through all readings, the static one among them."""
    flows, pressures = np.array(readings).T
    curve = Polynomial.fit(flows, pressures, degree).convert()
    return CurveFit(lambda flow: float(curve(flow)), {f"c{n}": float(c) for n, c in enumerate(curve.coef)})


def fit_valve(readings: Sequence[FlowReading], bore_mm: float) -> CurveFit | None:
    """Fit the test valve's opening as a·Qᵇ of the pipe's area. None without two flows under pressure."""
    usable = [reading for reading in readings if min(reading) > 0]
    if len({flow for flow, _ in usable}) < 2:
        return None
    openings = [1 / (1 + math.sqrt(pressure / velocity_head_m(flow, bore_mm))) for flow, pressure in usable]
    b, log_a = map(float, np.polyfit(np.log([flow for flow, _ in usable]), np.log(openings), 1))

    def pressure_m(flow_lps: float) -> float:
        log_opening = min(log_a + b * math.log(flow_lps), 0.0)  # a valve opens no wider than its pipe
        return math.expm1(-log_opening) ** 2 * velocity_head_m(flow_lps, bore_mm)

    return CurveFit(pressure_m, {"a": math.exp(log_a), "b": b, "bore_mm": bore_mm})


def fit_all(
    readings: Sequence[FlowReading], exponent: float | None, bore_mm: float | None
) -> dict[str, CurveFit]:
    """Fit every model that the data allows, and return them by name."""
    fits = {
        "fixed_static": fixed_static(readings),
        "fixed_static_chosen": fixed_static(readings, exponent) if exponent else None,
        "linear": fit_polynomial(readings, 1),
        "quadratic": fit_polynomial(readings, 2),
        "valve": fit_valve(readings, bore_mm) if bore_mm else None,
    }
    return {name: fit for name, fit in fits.items() if fit}


def lowest_by_flow(readings: Sequence[FlowReading]) -> list[FlowReading]:
    """Sort readings by flow, keeping the lowest pressure where a flow was read more than once."""
    return [FlowReading(*pair) for pair in sorted(dict(sorted(readings, reverse=True)).items())]


def safe_pressure_m(readings: Sequence[FlowReading], flow_lps: float) -> float:
    """Interpolate the pressure at a flow within the readings, on the safe side.

    A supply curve that bulges upward lies over the chord between two readings. One that sags lies over the
    extensions of the neighbouring chords.
    """
    points = lowest_by_flow(readings)
    after = next(index for index, point in enumerate(points) if point.flow_lps >= flow_lps)
    if after == 0 or points[after].flow_lps == flow_lps:
        return points[after].pressure_m

    def chord(end: int) -> float:
        (q0, h0), (q1, h1) = points[end - 1 : end + 1]
        return h0 + (h1 - h0) * (flow_lps - q0) / (q1 - q0)

    neighbours = [chord(end) for end in (after - 1, after + 1) if 0 < end < len(points)]
    return min(chord(after), max([points[after].pressure_m, *neighbours]))


def pumper_coefficient(pitot_m: float, outlet_mm: float) -> float:
    """Return NFPA 291's further coefficient for a pumper outlet, or 1 for a smaller outlet."""
    if outlet_mm < _PUMPER_OUTLET_MM:
        return 1.0
    psi = pitot_m / PRESSURE.units["psi"]
    return float(np.interp(psi, list(_PUMPER_COEFFICIENTS), list(_PUMPER_COEFFICIENTS.values())))


def pitot_flow_lps(pitot_m: float, outlet_mm: float, coefficient: float) -> float:
    """Return NFPA 291's Q = 29.84·c·d²·√p (in gpm, inches and psi), lessened for a pumper outlet."""
    coefficient *= pumper_coefficient(pitot_m, outlet_mm)
    inches, psi = outlet_mm / BORE.units["in"], pitot_m / PRESSURE.units["psi"]
    return 29.84 * coefficient * inches**2 * math.sqrt(psi) * FLOW.units["gpm"]


def rated_flow_lps(static_m: float, residual: FlowReading) -> float:
    """Return NFPA 291's rated flow, which is that at a residual pressure of 20 psi."""
    spare = max(static_m - NFPA_RESIDUAL_M, 0.0)
    return residual.flow_lps * (spare / (static_m - residual.pressure_m)) ** TRADE_HEADLOSS_EXPONENT
