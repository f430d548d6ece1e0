"""The ``review`` function: from what the user gives to a result."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.capacity_tests.columns import TableOptions
from ...layers.capacity_tests.reading import read_tests
from ...layers.registers.reader import Source
from ..case import Arguments, Scenario
from ..result import run_study
from ..town.settings import MAX_FLOW_LPS, SNAP_TOLERANCE_M, Quantity
from ..town.town import Progress, read_town
from .assessment import assess
from .result import ReviewResult, assemble

if TYPE_CHECKING:
    from ..case import NetworkSource


def review(
    network: NetworkSource,
    hydrants: Source | None = None,
    *,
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
    tests: Source | None = None,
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
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> ReviewResult:
    """Find each hydrant's capacity, verdict and reason.

    Parameters
    ----------
    network
        An EPANET .inp file or a ``wntr.network.WaterNetworkModel``.
    hydrants, areas, tests
        Files, GeoDataFrames or DataFrames.
    out
        A folder to write the results to. Without it nothing is written.
    scheduler
        The address of a Dask cluster, or any ``concurrent.futures.Executor``.
    progress
        Called with the hydrants done and their total, from another thread.

    The others are the flags of ``hydrantflow review``. A quantity is text with a unit, such as
    ``"1.5 bar"``, or a number in L/s, m of water, m, m/s or mm of bore.

    Raises
    ------
    InputError
        For input that cannot be used. A single hydrant that cannot be assessed raises nothing.
    """
    return run_study(ReviewResult, _review, locals())


def _review(case: Scenario, given: Arguments) -> ReviewResult:
    town = read_town(case, given)
    table = TableOptions.from_arguments(given)
    tested = None if given["tests"] is None else read_tests(given["tests"], table, encoding=case.encoding)
    return assemble(town, assess(town, given["progress"]), tested)
