"""Check the curves against a test's own last reading, by fitting them without it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

from ....hydraulics.field.curves import MIN_DISTINCT_FLOWS, FlowReading, fit_all, lowest_by_flow
from ....standards.capacity_test import ACCURACY_BANDS, PUBLISHED_HIT_RATES, accuracy_band

_MODELS = ("fixed_static", "fixed_static_chosen", "linear", "quadratic", "valve")


class Backtest(NamedTuple):
    """One model's prediction of a test's last reading, from a fit with the last readings ``withheld``."""

    model: str
    withheld: int
    measured_m: float
    predicted_m: float
    ratio: float
    band: str


def backtest(
    readings: list[FlowReading], exponent: float | None, bore_mm: float | None
) -> Iterator[Backtest]:
    """Predict the last reading from fewer and fewer of the others."""
    points = lowest_by_flow(readings)
    flow_lps, measured_m = points[-1]
    for withheld in PUBLISHED_HIT_RATES:
        if measured_m > 0 and len(points) - withheld >= MIN_DISTINCT_FLOWS:
            kept = [reading for reading in readings if reading.flow_lps < points[-withheld].flow_lps]
            for name, fit in fit_all(kept, exponent, bore_mm).items():
                predicted_m = fit.pressure_m(flow_lps)
                ratio = predicted_m / measured_m
                yield Backtest(name, withheld, measured_m, predicted_m, ratio, accuracy_band(ratio))


def tally_backtests(backtests: Iterable[Backtest]) -> list[dict[str, Any]]:
    """Count the tests in each band of accuracy, by model and by the number of readings withheld."""
    counts = Counter((row.model, row.withheld, row.band) for row in backtests)
    rows = []
    for model, withheld in product(_MODELS, PUBLISHED_HIT_RATES):
        bands = {band: counts[model, withheld, band] for band in ACCURACY_BANDS}
        if total := sum(bands.values()):
            share = bands["good"] / total
            rows.append({"model": model, "withheld": withheld, "tests": total, "good_share": share, **bands})
    return rows
