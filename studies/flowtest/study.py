"""The ``flowtest`` study."""

from __future__ import annotations

import os
from typing import Any

from ...catalogue import FLOWTEST
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import InputError
from ...language import number, tr
from ...layers.capacity_tests.columns import TableOptions
from ...layers.capacity_tests.reading import read_tests
from ...layers.registers.reader import Source
from ...standards.capacity_test import LIKELY_MARGIN, LIKELY_REACH
from ...standards.loading import load_standard
from ...units import BORE, FLOW, PRESSURE, RATIO, SPRINKLER_BAR_UP_TO, Dimension
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import run_and_write
from .analysis import DesignPoint, analyse_test
from .result import FlowTestResult, assemble
from .wording import doubt_sentences

_EXPONENTS = (0.5, 5.0)
_MOST_FLOW_LPS = 10_000


def flowtest(
    tests: Source,
    at_flow: Quantity | None = None,
    at_pressure: Quantity | None = None,
    *,
    exponent: Quantity | None = None,
    bore: Quantity | None = None,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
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
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> FlowTestResult:
    """Fit, judge and compare the capacity tests in a table. No model is needed.

    ``at_flow`` (L/s) and ``at_pressure`` (m) are the design point, and ``bore`` (mm) is that of the
    test pipe. Each replaces a test's own column, and may be text with a unit. The arguments that end in
    ``_field`` name the table's columns, and those in ``_unit`` give the units that its headings lack.
    """
    return run_and_write(FlowTestResult, _flowtest, locals())


def _flowtest(given: Arguments) -> FlowTestResult:
    standard = load_standard(given["standard"])
    # A profile for hydrants alone says nothing of the test's second point.
    criteria = standard.connection or load_standard(DEFAULT_STANDARD).connection
    pressure = given["at_pressure"]
    asked = DesignPoint(
        flow_lps=_within(given, "at_flow", FLOW, 0.001, _MOST_FLOW_LPS),
        pressure_m=None
        if pressure is None
        else PRESSURE.not_negative(pressure, FLOWTEST["at_pressure"].in_errors),
        exponent=_within(given, "exponent", RATIO, *_EXPONENTS),
        bore_mm=_within(given, "bore", BORE, 10, 2000),
        overload_share=criteria["overload_share"].value,
        overload_pressure_m=criteria["overload_pressure"].value,
        other_flow_lps=None if given["at_flow"] is None else FLOW.other_reading(given["at_flow"]),
        other_pressure_m=None
        if pressure is None
        else PRESSURE.other_reading(pressure, bar_up_to=SPRINKLER_BAR_UP_TO),
    )
    tests, register = read_tests(
        given["tests"],
        TableOptions.from_arguments(given),
        layer=given["tests_layer"],
        crs=given["tests_crs"],
        encoding=given["encoding"],
    )
    analyses = [analyse_test(test, asked) for test in tests]
    points = [point for analysis in analyses for point in analysis.points]
    assumptions = list(doubt_sentences(asked.other_readings, standard))
    if points:
        assumptions.append(
            tr(
                "A test must also give {share} % of the design flow at {pressure}, with or without a pump.",
                share=number(100 * asked.overload_share),
                pressure=standard.pressure(asked.overload_pressure_m),
            )
        )
    if any(point.is_extrapolated for point in points):
        assumptions.append(
            tr(
                "“Likely” is HydrantFlow's own rule: every model has {margin} % to spare, at most {reach} % past "
                "the last reading. “Unlikely” means that no model reaches the pressure.",
                margin=number(100 * (LIKELY_MARGIN - 1)),
                reach=number(100 * (LIKELY_REACH - 1)),
            )
        )
    return assemble(analyses, register, standard, vars(asked) | {"encoding": given["encoding"]}, assumptions)


def _within(given: Arguments, name: str, kind: Dimension, least: float, most: float) -> float | None:
    if given[name] is None:
        return None
    where = FLOWTEST[name].in_errors
    value = kind.positive(given[name], where)
    if not least <= value <= most:
        raise InputError(
            tr(
                "{where}: “{value}” is out of range. Give a value from {least} to {most}.",
                where=where,
                value=given[name],
                least=number(least, 3),
                most=number(most, 3),
            )
        )
    return value
