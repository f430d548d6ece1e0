"""The study of outages: each hydrant with its worst pipe out of service, and the criticality of the pipes."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ...catalogue import OUTAGE
from ...catalogue.parameters import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.registers.reader import TableSource
from ...layers.valves import read_valves
from ..common.argument_types import FilePath, NetworkSource, Progress, Quantity
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from ..review.analysis import assess
from .analysis import analyse_outages
from .options import OutageOptions
from .output import OutageResult, build_result


@documented(OUTAGE)
def outage(
    network: NetworkSource,
    hydrants: TableSource | None = None,
    *,
    valves: TableSource | None = None,
    every_pipe: bool = False,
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
) -> OutageResult:
    """Find each hydrant's flow with its worst pipe out of service, and rank the pipes by their criticality.

    With ``valves``, an outage is a whole segment between shut-off valves instead of one pipe.
    """
    return run_study(OutageResult, OutageOptions, _outage, locals())


def _outage(options: OutageOptions) -> OutageResult:
    with open_scenario(options.model) as scenario:
        inputs = read_inputs(scenario, options.hydrants, options.out)
        intact, valves = assess(inputs, options.progress), None
        if file := options.valves:
            network, tolerance_m = intact.snapped.network, options.hydrants.snap_tolerance_m
            valves = read_valves(file.source, scenario.layout, network, tolerance_m, options.model.encoding)
        return build_result(inputs, options, valves, analyse_outages(inputs, options, valves, intact))
