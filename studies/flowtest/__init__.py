"""The evaluation of capacity tests: their curves, their verdicts, and how they change over the years."""

from datetime import date
from typing import Any

from ...catalogue import FLOWTEST
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import not_none
from ...layers.capacity_tests.reading import read_tests
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, Quantity
from ..common.docstrings import documented
from ..common.runner import run_study
from .analysis import analyse_test
from .analysis.history import find_loss_changes
from .options import FlowTestStudyOptions
from .output import FlowTestResult, build_result


@documented(FLOWTEST)
def flowtest(
    tests: TableSource,
    at_flow: Quantity | None = None,
    at_pressure: Quantity | None = None,
    *,
    exponent: Quantity | None = None,
    bore: Quantity | None = None,
    standard: FilePath = DEFAULT_STANDARD,
    encoding: str | None = None,
    tests_layer: str | None = None,
    tests_crs: Any = None,
    flow_field: str | None = None,
    pressure_field: str | None = None,
    static_field: str | None = None,
    residual_field: str | None = None,
    date_field: str | None = None,
    hydrant_field: str | None = None,
    flow_unit: str | None = None,
    pressure_unit: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> FlowTestResult:
    """Fit curves to the capacity tests in a table, judge each test, and compare them over the years.

    No model is needed. A design point beyond a test's readings is never a pass.
    """
    return run_study(FlowTestResult, FlowTestStudyOptions, _flowtest, locals())


def _flowtest(options: FlowTestStudyOptions) -> FlowTestResult:
    file = not_none(options.flow_tests.tests, "the table of tests")
    tests, register = read_tests(file.source, options.flow_tests.columns, **file.reader_arguments)
    analyses = [analyse_test(test, options.design_point) for test in tests]
    return build_result(options, register, analyses, find_loss_changes(analyses))
