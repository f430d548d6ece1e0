"""The study of whether a property may connect its sprinklers to the mains."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from ...catalogue import CONNECTION
from ...catalogue.parameters import SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import input_error
from ...language import N_
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, NetworkSource, Progress, Quantity
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis.evaluation import evaluate_applications
from .inputs import read_applications, read_map_streets
from .options import ConnectionOptions, SystemSource
from .output import ConnectionResult, build_result

_NO_CRITERIA = N_(
    "{standard} has no criteria for sprinkler connections. Use a VAV profile, or add [connection] to your own."
)


@documented(CONNECTION)
def connection(
    network: NetworkSource,
    *,
    property: str | None = None,
    address: str | None = None,
    node: str | None = None,
    xy: Sequence[float | str] | None = None,
    hazard_class: str | None = None,
    dry: bool | None = None,
    flow: Quantity | None = None,
    pressure: Quantity | None = None,
    system: SystemSource | None = None,
    storeys: Quantity | None = None,
    highest_head: Quantity | None = None,
    highest_tap: Quantity | None = None,
    test_flow: Quantity | None = None,
    other_flow: Quantity | None = None,
    booster: Quantity | None = None,
    ground_level: Quantity | None = None,
    service_length: Quantity | None = None,
    service_bore: Quantity | None = None,
    service_c: Quantity | None = None,
    service_k: Quantity | None = None,
    strainer_loss: Quantity | None = None,
    backflow_loss: Quantity | None = None,
    measured_loss: Quantity | None = None,
    measured_flow: Quantity | None = None,
    valve_height: Quantity | None = None,
    application: FilePath | None = None,
    applications: TableSource | None = None,
    valves: TableSource | None = None,
    xy_crs: Any = None,
    standard: FilePath = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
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
    snap_tolerance: Quantity = SNAP_TOLERANCE_M,
    system_pressure: Quantity | None = None,
    max_velocity: Quantity | None = None,
    area_field: str | None = None,
    areas: TableSource | None = None,
    areas_field: str | None = None,
    areas_layer: str | None = None,
    areas_crs: Any = None,
    area_type: str | None = None,
    workers: int | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    roads: TableSource | None = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> ConnectionResult:
    """Decide whether a property may connect its sprinklers, and on what conditions.

    The application is given as arguments, as a TOML file (``application``), or as the rows of a layer
    (``applications``). It needs a ``node`` or ``xy``. It also needs a ``flow`` and a ``pressure``, or a
    ``hazard_class``, or a calculated ``system``, which is the result of a sprinkler study or its folder.
    """
    return run_study(ConnectionResult, ConnectionOptions, _connection, locals())


def _connection(options: ConnectionOptions) -> ConnectionResult:
    with open_scenario(options.model) as scenario:
        if not scenario.standard.connection:
            raise input_error(_NO_CRITERIA, standard=scenario.standard.title)
        inputs = read_inputs(scenario, options.hydrants, options.out)
        batch = read_applications(inputs, options)
        streets = read_map_streets(inputs, options)
        evaluation = evaluate_applications(inputs, batch.applications, options)
        return build_result(inputs, batch, evaluation, options.letterhead, streets)
