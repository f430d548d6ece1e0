"""The review of every hydrant in a town."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ...catalogue import REVIEW
from ...catalogue.parameters import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.capacity_tests.reading import read_tests
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, NetworkSource, Progress, Quantity
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis import assess
from .analysis.flow_tests import compare_with_tests
from .options import ReviewOptions
from .output import ReviewResult, build_result


@documented(REVIEW)
def review(
    network: NetworkSource,
    hydrants: TableSource | None = None,
    *,
    nodes: str | Iterable[str] | None = None,
    areas: TableSource | None = None,
    area_type: str | None = None,
    standard: FilePath = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    min_pressure: Quantity | None = None,
    system_pressure: Quantity | None = None,
    max_velocity: Quantity | None = None,
    max_flow: Quantity = MAX_FLOW_LPS,
    snap_tolerance: Quantity = SNAP_TOLERANCE_M,
    lateral_length: Quantity | None = None,
    lateral_bore: Quantity | None = None,
    lateral_k: Quantity | None = None,
    id_field: str | None = None,
    node_field: str | None = None,
    area_field: str | None = None,
    ground_field: str | None = None,
    in_service: Iterable[str] | str | None = None,
    hydrants_layer: str | None = None,
    hydrants_crs: Any = None,
    areas_field: str | None = None,
    areas_layer: str | None = None,
    areas_crs: Any = None,
    tests: TableSource | None = None,
    flow_field: str | None = None,
    pressure_field: str | None = None,
    static_field: str | None = None,
    residual_field: str | None = None,
    date_field: str | None = None,
    hydrant_field: str | None = None,
    flow_unit: str | None = None,
    pressure_unit: str | None = None,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    workers: int | None = None,
    scheduler: str | Executor | None = None,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> ReviewResult:
    """Draw fire water at each hydrant in turn, and give its capacity, its verdict and the reason.

    A hydrant that cannot be assessed raises no error. Its status is ``not_assessed``, with the reason.
    """
    return run_study(ReviewResult, ReviewOptions, _review, locals())


def _review(options: ReviewOptions) -> ReviewResult:
    with open_scenario(options.model) as scenario:
        inputs = read_inputs(scenario, options.hydrants, options.out)
        file = options.flow_tests.tests
        tests = read_tests(file.source, options.flow_tests.columns, **file.reader_arguments) if file else None
        assessment = assess(inputs, options.progress)
        comparison = compare_with_tests(inputs, assessment, *tests) if tests else None
        return build_result(inputs, assessment, comparison)
