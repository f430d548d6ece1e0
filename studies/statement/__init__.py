"""The capacity statement: a letter on the pressure and the flow that the mains give at a place."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from ...catalogue import STATEMENT
from ...catalogue.parameters import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...catalogue.statement import DRAW_DURATION_MIN
from ...layers.capacity_tests.reading import read_tests
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, NetworkSource, Progress, Quantity
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis import analyse_places
from .inputs import read_requests, read_roads
from .options import StatementOptions
from .output import StatementResult, build_result


@documented(STATEMENT)
def statement(
    network: NetworkSource,
    *,
    node: str | None = None,
    xy: Sequence[float | str] | None = None,
    xy_crs: Any = None,
    address: str | None = None,
    property: str | None = None,
    flow: Quantity | None = None,
    pressure: Quantity | None = None,
    ground_level: Quantity | None = None,
    requests: TableSource | None = None,
    requests_layer: str | None = None,
    requests_crs: Any = None,
    draw_duration: Quantity = DRAW_DURATION_MIN,
    only_at: str | float | None = None,
    standard: FilePath = DEFAULT_STANDARD,
    crs: Any = None,
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    hydrants: TableSource | None = None,
    id_field: str | None = None,
    node_field: str | None = None,
    ground_field: str | None = None,
    in_service: Iterable[str] | str | None = None,
    hydrants_layer: str | None = None,
    hydrants_crs: Any = None,
    min_pressure: Quantity | None = None,
    system_pressure: Quantity | None = None,
    max_velocity: Quantity | None = None,
    max_flow: Quantity = MAX_FLOW_LPS,
    snap_tolerance: Quantity = SNAP_TOLERANCE_M,
    lateral_length: Quantity | None = None,
    lateral_bore: Quantity | None = None,
    lateral_k: Quantity | None = None,
    workers: int | None = None,
    tests: TableSource | None = None,
    flow_field: str | None = None,
    pressure_field: str | None = None,
    static_field: str | None = None,
    residual_field: str | None = None,
    date_field: str | None = None,
    hydrant_field: str | None = None,
    flow_unit: str | None = None,
    pressure_unit: str | None = None,
    roads: TableSource | None = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> StatementResult:
    """Write a letter on the static pressure, the flow, the supply curve and the nearest hydrants at a place.

    The place is a ``node`` or ``xy``, or each row of ``requests``. Its figures hold at every hour and for the
    whole ``draw_duration``. A place that cannot be assessed raises no error: its letter says so.
    """
    return run_study(StatementResult, StatementOptions, _statement, locals())


def _statement(options: StatementOptions) -> StatementResult:
    with open_scenario(options.model_at_its_times()) as scenario:
        inputs = read_inputs(scenario, options.hydrants, options.out)
        batch, streets = read_requests(inputs, options), read_roads(scenario.layout, options.roads)
        file = options.flow_tests.tests
        tests = read_tests(file.source, options.flow_tests.columns, **file.reader_arguments) if file else None
        places, duration_s = [request.place for request in batch.items], round(60 * options.draw_duration_min)
        analysis = analyse_places(inputs, places, tests, duration_s, options.progress)
        return build_result(
            inputs, batch, analysis, streets, tests[1].origin if tests else None, options.letterhead
        )
