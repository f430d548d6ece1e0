"""The calibration of a model: its roughness, and the loss in each service, fitted to capacity tests."""

from datetime import date
from typing import Any

from ...catalogue import CALIBRATE
from ...catalogue.parameters import SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import not_none
from ...layers.capacity_tests.reading import read_tests
from ...layers.pipe_groups import group_pipes
from ...layers.registers.reader import TableSource
from ..common.analysis.snapping import snap_hydrants
from ..common.argument_types import FilePath, NetworkSource, Quantity
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis import fit_model
from .analysis.cases import place_tests
from .inputs import locate_tests
from .options import CalibrationOptions
from .output import CalibrationResult, build_result
from .output.remarks import nothing_replayed_error


@documented(CALIBRATE)
def calibrate(
    network: NetworkSource,
    tests: TableSource,
    *,
    group_by: str | None = None,
    pipes: TableSource | None = None,
    hydrants: TableSource | None = None,
    standard: FilePath = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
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
    id_field: str | None = None,
    node_field: str | None = None,
    ground_field: str | None = None,
    hydrants_layer: str | None = None,
    hydrants_crs: Any = None,
    snap_tolerance: Quantity = SNAP_TOLERANCE_M,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> CalibrationResult:
    """Replay capacity tests in a model, and fit its roughness and each service's loss to them.

    Each test is replayed at its own time of day. ``time`` is for the tests that state none.
    """
    return run_study(CalibrationResult, CalibrationOptions, _calibrate, locals())


def _calibrate(options: CalibrationOptions) -> CalibrationResult:
    with open_scenario(options.model) as scenario:
        inputs = read_inputs(scenario, options.hydrants, options.out)
        file = not_none(options.flow_tests.tests, "the table of tests")
        tests, register = read_tests(file.source, options.flow_tests.columns, **file.reader_arguments)
        pipes = options.pipes.source if options.pipes else None
        grouping = group_pipes(scenario.layout, options.group_by, pipes, options.model.encoding)
        locations, notes = locate_tests(inputs, tests, register)
        snapped = snap_hydrants(inputs, locations)
        placed = place_tests(snapped, tests, locations.xy)
        if (calibration := fit_model(snapped, placed, grouping)) is None:
            raise nothing_replayed_error(snapped, placed[0], register.origin.name)
        return build_result(inputs, calibration, register.origin, [*register.notes, *notes, *grouping.notes])
