"""The result of reading capacity tests."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...catalogue import FLOWTEST
from ...hydraulics.field.curves import fixed_static
from ...language import listing, tr
from ...layers import styles
from ...layers.crs import crs_name
from ...layers.palette import TEST_SYMBOLOGY
from ...layers.registers.register import Register
from ...layers.writing import write_csv
from ...reports.blocks import Block
from ...reports.formats import write_reports
from ...standards.capacity_test import BANDS, PUBLISHED_HIT_RATES
from ...standards.standard import Standard
from ..result import Result, record_of
from . import wording
from .analysis import Backtest, FlowTestAnalysis
from .history import Change, changes, site_of
from .report import report_of

_SENSITIVITY_EXPONENTS = (1.2, 2.6)
_SUMMARY_TESTS = 12
_COLUMNS = {
    **dict.fromkeys(("test_id", "status", "kind", "site", "date", "valve_case", "pump"), "object"),
    **dict.fromkeys(
        (
            "static_pressure_m",
            "last_flow_lps",
            "last_pressure_m",
            "design_flow_lps",
            "design_pressure_m",
            "lowest_pressure_m",
            "highest_pressure_m",
            "rated_flow_lps",
        ),
        "float",
    ),
    "nfpa_class": "object",
    "suggests_shut_valve": "bool",
    "message": "object",
}


@dataclass(frozen=True, eq=False, repr=False)
class FlowTestResult(Result):
    """The tests, each with its curves and its verdict."""

    _report: Callable[[], Iterator[Block]] = field(kw_only=True)

    _study = FLOWTEST
    _other_files = ("report.pdf", "report.html", "tests.csv", "backtests.csv")

    @property
    def tests(self) -> list[dict[str, Any]]:
        """For each test its ``test_id``, ``status``, ``models`` and ``points``, as in the JSON."""
        return self.record["tests"]

    def _as_json(self) -> dict[str, Any]:
        return self.record

    def _write_other_files(self, folder: Path) -> None:
        names = ["test_id", "site", "date", "valve_case", "pump"]
        rows = [
            {name: test[name] for name in names} | one for test in self.tests for one in test["backtests"]
        ]
        write_csv(folder / "tests.csv", self.layers["tests"])
        write_csv(folder / "backtests.csv", pd.DataFrame(rows, columns=[*names, *Backtest._fields]))
        write_reports(folder, list(self._report()), self.record)


def assemble(
    analyses: Sequence[FlowTestAnalysis],
    register: Register,
    standard: Standard,
    settings: dict[str, Any],
    assumptions: list[str],
) -> FlowTestResult:
    changed = dict(changes(analyses))
    tests = [_described(one, changed.get(one), standard) for one in analyses]
    counts = {status: sum(one.status == status for one in analyses) for status in TEST_SYMBOLOGY}
    lines = [f"{test['test_id']}: {test['message']}" for test in tests[:_SUMMARY_TESTS]]
    if any(one.fits and (one.reach or 0) > 1 for one in analyses):
        lines.append(wording.hit_rates())
    record = record_of(
        FLOWTEST,
        standard,
        inputs={"tests": register.origin},
        settings={"crs": register.crs and crs_name(register.crs), **settings},
        summary=[
            tr("Capacity tests in {file}: {count}", file=register.origin.name, count=len(tests)),
            ", ".join(
                f"{tr(TEST_SYMBOLOGY[status].label)}: {count}" for status, count in counts.items() if count
            ),
            *lines,
        ],
        assumptions=assumptions,
        warnings=[*register.notes, *_warnings(analyses, changed)],
    ) | {
        "counts": counts,
        "tests": tests,
        "backtest": _tally(analyses),
        "published_hit_rates": [
            {"withheld": withheld, "good_share": share} for withheld, share in PUBLISHED_HIT_RATES.items()
        ],
    }
    table = pd.DataFrame(tests, columns=list(_COLUMNS)).astype(_COLUMNS).round(3)
    points = gpd.GeoSeries([one.test.point for one in analyses], crs=register.crs)
    return FlowTestResult(
        {"tests": gpd.GeoDataFrame(table, geometry=points)},
        record,
        _report=lambda: report_of(analyses, changed, standard, record),
        _styles={"tests": styles.category_styles(TEST_SYMBOLOGY, "status", "test_id", 3.6)},
    )


def _described(analysis: FlowTestAnalysis, change: Change | None, standard: Standard) -> dict[str, Any]:
    test = analysis.test
    last = analysis.last
    flow = analysis.flow_lps
    rated = analysis.rated_flow_lps
    predicted = analysis.predictions_m
    low = min(predicted.values(), default=None)
    high = max(predicted.values(), default=None)
    return {
        "test_id": test.id,
        "status": analysis.status,
        "kind": _kind(analysis),
        **{name: text or None for name, text in test.about.items()},
        "message": " ".join(wording.sentences(analysis, change, standard)),
        "faults": analysis.faults,
        "doubts": list(analysis.doubts),
        "rows": test.rows,
        "readings": [reading._asdict() for reading in test.readings],
        "static_pressure_m": analysis.static_m,
        "last_flow_lps": last and last.flow_lps,
        "last_pressure_m": last and last.pressure_m,
        "design_flow_lps": flow,
        "design_pressure_m": analysis.required_m,
        "reach": analysis.reach,
        "models": {
            name: {"pressure_m": predicted.get(name), "coefficients": fit.coefficients}
            for name, fit in analysis.fits.items()
        },
        "lowest_pressure_m": low,
        "highest_pressure_m": high,
        "sensitivity": [
            {"exponent": exponent, "pressure_m": fixed_static(test.readings, exponent).pressure_m(flow)}
            for exponent in _SENSITIVITY_EXPONENTS
            if flow and analysis.fits
        ],
        "points": [vars(point) | {"extrapolated": point.is_extrapolated} for point in analysis.points],
        "backtests": [one._asdict() for one in analysis.backtests],
        "rated_flow_lps": rated,
        "nfpa_class": None if rated is None else wording.nfpa_class(rated),
        "suggests_shut_valve": bool(change and change.suggests_shut_valve),
        "change": change
        and vars(change)
        | {"earlier": change.earlier.test.id, "earlier_date": change.earlier.test.about["date"]},
    }


def _kind(analysis: FlowTestAnalysis) -> str | None:
    if analysis.test.one_row:
        return "one_row"
    if analysis.reach is None:
        return None
    return "reduced" if max([analysis.reach, *(point.reach for point in analysis.points)]) > 1 else "full"


def _tally(analyses: Sequence[FlowTestAnalysis]) -> list[dict[str, Any]]:
    """How many tests fall in each band, by model and number of readings withheld."""
    counts = Counter(
        (one.model, one.withheld, one.band) for analysis in analyses for one in analysis.backtests
    )
    return [
        {"model": model, "withheld": withheld, "tests": total, "good_share": bands["good"] / total, **bands}
        for model in wording.MODEL_LABELS
        for withheld in PUBLISHED_HIT_RATES
        if (total := sum((bands := {band: counts[model, withheld, band] for band in BANDS}).values()))
    ]


def _warnings(analyses: Sequence[FlowTestAnalysis], changed: dict[FlowTestAnalysis, Change]) -> Iterator[str]:
    if faulty := [one.test.id for one in analyses if one.faults]:
        yield tr("No curve is fitted to tests with bad readings: {tests}.", tests=listing(faulty))
    if suspect := [one.test.id for one, change in changed.items() if change.suggests_shut_valve]:
        yield tr("The loss has grown as if a valve were shut: {tests}.", tests=listing(suspect))
    if undated := [
        one.test.id for one in analyses if site_of(one) and one.test.about["date"] and not one.test.day
    ]:
        yield tr(
            "Not compared over the years, for want of a date such as 2024-05-31: {tests}.",
            tests=listing(undated),
        )
