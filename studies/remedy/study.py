"""The ``remedy`` function: from what the user gives to a result."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from ...catalogue import REMEDY
from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.registers.reader import Source
from ..arguments import Asked
from ..case import Arguments
from ..common.argument_types import Progress, Quantity
from ..common.inputs import read_town
from ..common.option_groups import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ..common.scenario import Scenario
from ..result import run_study
from .brief import read_brief
from .proof import plan_and_prove
from .result import RemedyResult, assemble

if TYPE_CHECKING:
    from ..common.argument_types import NetworkSource


def remedy(
    network: NetworkSource,
    hydrants: Source | None = None,
    *,
    budget: Quantity | None = None,
    prices: Source | None = None,
    spare: Quantity | None = None,
    roughness: Quantity | None = None,
    min_bore: Quantity | None = None,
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
) -> RemedyResult:
    """Propose pipe replacements that make the failing hydrants pass, and prove them with a fresh review.

    The first five are flags of ``hydrantflow remedy``, and the others those of :func:`review`. ``tables``
    has the ``steps``, the ``works`` and the ``hydrants`` as they would be.
    """
    return run_study(RemedyResult, _remedy, locals())


def _remedy(case: Scenario, given: Arguments) -> RemedyResult:
    brief = read_brief(Asked(REMEDY, given), case)
    town = read_town(case, given)
    return assemble(town, brief, plan_and_prove(town, brief, given["progress"]))
