"""The ``outage`` function: from what the user gives to a result."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from ...catalogue.profiles import DEFAULT_STANDARD
from ...hydraulics.outages.segments import single_pipes, valve_segments
from ...layers.registers.reader import Source
from ...layers.valves import read_valves
from ..case import Arguments
from ..common.argument_types import Progress, Quantity
from ..common.inputs import read_town
from ..common.option_groups import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ..common.scenario import Scenario
from ..result import run_study
from ..review.analysis import assess
from .result import OutageResult, assemble
from .trials import try_outages

if TYPE_CHECKING:
    from ..common.argument_types import NetworkSource


def outage(
    network: NetworkSource,
    hydrants: Source | None = None,
    *,
    valves: Source | None = None,
    every_pipe: bool = False,
    nodes: str | Iterable[str] | None = None,
    areas: Source | None = None,
    area_type: str | None = None,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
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
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> OutageResult:
    """Find each hydrant's flow with its worst pipe, or with ``valves`` its worst segment, out of service.

    The other arguments are those of :func:`review`. ``tables`` has the ``hydrants`` and the ranked ``outages``.
    """
    return run_study(OutageResult, _outage, locals())


def _outage(case: Scenario, given: Arguments) -> OutageResult:
    town = read_town(case, given)
    intact = assess(town, given["progress"])
    network, valves = intact.survey.network, None
    if given["valves"] is not None:
        valves = read_valves(
            given["valves"], case.layout, network, town.settings.snap_tolerance_m, case.encoding
        )
    outages = valve_segments(network, valves.counts) if valves else single_pipes(network)
    tried = [
        try_outages(town, hour, outages, given["every_pipe"], given["progress"]) for hour in intact.hours
    ]
    return assemble(town, intact, outages, tried, valves, given["every_pipe"])
