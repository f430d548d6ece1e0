"""The result of an evaluation of capacity tests: its tables, layer and record."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd

from ....catalogue import FLOWTEST
from ....language import N_, listing, ntr, tr
from ....layers import styles
from ....layers.capacity_tests.reading import CapacityTest
from ....layers.crs import crs_name
from ....layers.palette import TEST_SYMBOLOGY
from ....layers.registers.register import Register
from ....reports.blocks import DeferredReport
from ....standards.capacity_test import PUBLISHED_HIT_RATES
from ...common.record import run_record
from ...common.result import Result, table_of
from ..analysis import FlowTestAnalysis
from ..analysis.backtests import Backtest, tally_backtests
from ..analysis.history import LossChange, has_unusable_date
from ..options import FlowTestStudyOptions
from . import wording
from .report import report_blocks
from .units import ReportUnits, report_units

_MAX_TESTS_IN_SUMMARY = 12
_CIRCUMSTANCES = ("site", "date", "valve_case", "pump")
#: The columns of ``tests.csv``, in order.
_COLUMNS = {
    **dict.fromkeys(("test_id", "status", "kind", *_CIRCUMSTANCES), "object"),
    **dict.fromkeys(("static_pressure_m", "last_flow_lps", "last_pressure_m"), "float"),
    **dict.fromkeys(("design_flow_lps", "design_pressure_m"), "float"),
    **dict.fromkeys(("lowest_pressure_m", "highest_pressure_m", "rated_flow_lps"), "float"),
    "nfpa_class": "object",
    "suggests_shut_valve": "bool",
    "message": "object",
}


class FlowTestResult(Result):
    """The capacity tests, each with its curves and its verdict.

    The layer and the table ``tests`` have a row for each test. The table ``backtests`` has each model's
    prediction of a test's last reading, from a fit that did not see it.
    """

    _study = FLOWTEST
    _other_files = ("report.pdf", "report.html", "tests.csv", "backtests.csv")

    @property
    def tests(self) -> list[dict[str, Any]]:
        """Each test as in ``run.json``, with keys such as ``test_id``, ``status``, ``models`` and ``points``."""
        return self.record["tests"]

    def _as_json(self) -> dict[str, Any]:
        return self.record


def build_result(
    options: FlowTestStudyOptions,
    register: Register,
    analyses: Sequence[FlowTestAnalysis],
    changes: Mapping[CapacityTest, LossChange],
) -> FlowTestResult:
    """Put the analysed tests into tables, with their report and the record of the run."""
    standard, design, units = options.standard, options.design_point, report_units(options, register)
    tests = [_test_record(analysis, changes.get(analysis.test), units) for analysis in analyses]
    counts = {status: sum(test["status"] == status for test in tests) for status in TEST_SYMBOLOGY}
    name, crs = register.origin.name, register.crs and crs_name(register.crs)
    tally = (f"{tr(TEST_SYMBOLOGY[status].label)}: {count}" for status, count in counts.items() if count)
    summary = [
        ntr("{count} capacity test in {file}", "{count} capacity tests in {file}", len(tests), file=name),
        ", ".join(tally),
        *(f"{test['test_id']}: {test['message']}" for test in tests[:_MAX_TESTS_IN_SUMMARY]),
    ]
    if any(analysis.is_extrapolated for analysis in analyses):
        summary.append(wording.describe_hit_rates())
    record = run_record(
        FLOWTEST,
        standard,
        inputs={"tests": register.origin},
        settings={"crs": crs, **vars(design), "encoding": options.encoding},
        summary=summary,
        assumptions=list(wording.assumptions(analyses, design, units)),
        warnings=[*register.notes, *_warnings(analyses, changes)],
    ) | {
        "counts": counts,
        "tests": tests,
        "backtest": tally_backtests(row for analysis in analyses for row in analysis.backtests),
        "published_hit_rates": [
            {"withheld": withheld, "good_share": share} for withheld, share in PUBLISHED_HIT_RATES.items()
        ],
    }
    points = gpd.GeoSeries([analysis.test.point for analysis in analyses], crs=register.crs)
    layer = gpd.GeoDataFrame(table_of(tests, _COLUMNS).round(3), geometry=points)
    backtests = pd.DataFrame(
        [test | backtest for test in tests for backtest in test["backtests"]],
        columns=["test_id", *_CIRCUMSTANCES, *Backtest._fields],
    )
    return FlowTestResult(
        {"tests": layer},
        record,
        tables={"tests": layer, "backtests": backtests},
        _report=DeferredReport(partial(report_blocks, analyses, changes, units, record)),
        _styles={"tests": styles.category_styles(TEST_SYMBOLOGY, "status", "test_id", 3.6)},
    )


def _test_record(analysis: FlowTestAnalysis, change: LossChange | None, units: ReportUnits) -> dict[str, Any]:
    """Describe one test for ``run.json``."""
    test, last, predictions_m = analysis.test, analysis.last, analysis.predictions_m
    earlier = (
        {"earlier": change.earlier.id, "earlier_date": change.earlier.circumstances["date"]} if change else {}
    )
    return {
        "test_id": test.id,
        "status": analysis.status,
        "kind": analysis.kind,
        **{name: text or None for name, text in test.circumstances.items()},
        "message": " ".join(wording.describe_test(analysis, change, units)),
        "faults": analysis.faults,
        "doubts": list(analysis.doubts),
        "rows": test.rows,
        "readings": [reading._asdict() for reading in test.readings],
        "static_pressure_m": analysis.static_m,
        "last_flow_lps": last and last.flow_lps,
        "last_pressure_m": last and last.pressure_m,
        "design_flow_lps": analysis.flow_lps,
        "design_pressure_m": analysis.required_m,
        "reach": analysis.reach,
        "models": {
            name: {"pressure_m": predictions_m.get(name), "coefficients": fit.coefficients}
            for name, fit in analysis.fits.items()
        },
        "lowest_pressure_m": min(predictions_m.values(), default=None),
        "highest_pressure_m": max(predictions_m.values(), default=None),
        "sensitivity": analysis.sensitivity,
        "points": [vars(point) | {"extrapolated": point.is_extrapolated} for point in analysis.points],
        "backtests": [backtest._asdict() for backtest in analysis.backtests],
        "rated_flow_lps": analysis.rated_flow_lps,
        "nfpa_class": analysis.nfpa_class,
        "suggests_shut_valve": bool(change and change.suggests_shut_valve),
        "change": change and vars(change) | earlier,
    }


def _warnings(
    analyses: Sequence[FlowTestAnalysis], changes: Mapping[CapacityTest, LossChange]
) -> Iterator[str]:
    if faulty := [analysis.test.id for analysis in analyses if analysis.faults]:
        yield tr("No curve is fitted to tests with bad readings: {tests}.", tests=listing(faulty))
    if suspect := [test.id for test, change in changes.items() if change.suggests_shut_valve]:
        yield tr("The loss has grown as if a valve were shut: {tests}.", tests=listing(suspect))
    if undated := [analysis.test.id for analysis in analyses if has_unusable_date(analysis.test)]:
        text = N_("Not compared over the years, for want of a date such as 2024-05-31: {tests}.")
        yield tr(text, tests=listing(undated))
