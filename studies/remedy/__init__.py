"""The study of which pipes to replace so that the failing hydrants pass."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ...catalogue import REMEDY
from ...catalogue.parameters import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, NetworkSource, Progress, Quantity
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis import find_remedy
from .inputs import read_upgrade_basis
from .options import RemedyOptions
from .output import RemedyResult, build_result


@documented(REMEDY)
def remedy(
    network: NetworkSource,
    hydrants: TableSource | None = None,
    *,
    budget: Quantity | None = None,
    prices: TableSource | None = None,
    spare: Quantity | None = None,
    roughness: Quantity | None = None,
    min_bore: Quantity | None = None,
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
) -> RemedyResult:
    """Propose pipe replacements that make the failing hydrants pass, and verify them with a fresh review.

    The replacements come in steps, in order of hydrants mended per cost. No hydrant that passed is made to fail.
    """
    return run_study(RemedyResult, RemedyOptions, _remedy, locals())


def _remedy(options: RemedyOptions) -> RemedyResult:
    with open_scenario(options.model) as scenario:
        basis = read_upgrade_basis(scenario, options)
        inputs = read_inputs(scenario, options.hydrants, options.out)
        return build_result(inputs, basis, find_remedy(inputs, basis, options.progress))
