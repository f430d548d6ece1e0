"""The ``connection`` function: from applications to decisions."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import InputError
from ...language import tr
from ...layers.registers.reader import Source
from ..case import Arguments
from ..common.argument_types import Progress, Quantity
from ..common.inputs import read_town
from ..common.option_groups import SNAP_TOLERANCE_M
from ..common.scenario import Scenario
from ..result import run_study
from ..sprinkler.result import SystemSource
from .hearing import hear
from .reading import read_applications
from .result import ConnectionResult, assemble

if TYPE_CHECKING:
    from ..common.argument_types import NetworkSource


def connection(
    network: NetworkSource,
    *,
    property: str | None = None,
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
    application: str | os.PathLike[str] | None = None,
    applications: Source | None = None,
    valves: Source | None = None,
    xy_crs: Any = None,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    hydrants: Source | None = None,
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
    areas: Source | None = None,
    areas_field: str | None = None,
    areas_layer: str | None = None,
    areas_crs: Any = None,
    area_type: str | None = None,
    workers: int | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> ConnectionResult:
    """Decide whether a property may connect its sprinklers, and on what conditions.

    The application is given as arguments, as a TOML file (``application``), or as the rows of a layer
    (``applications``). It needs a ``node`` or ``xy``, and a ``flow`` and ``pressure``, a
    ``hazard_class`` or a calculated ``system``. The other arguments are the flags of ``hydrantflow connection``.
    """
    return run_study(ConnectionResult, _connection, locals())


def _connection(case: Scenario, given: Arguments) -> ConnectionResult:
    if not case.standard.connection:
        raise InputError(
            tr(
                "{standard} has no criteria for sprinkler connections. Use a VAV profile, or add [connection] to your own.",
                standard=case.standard.title,
            )
        )
    town = read_town(case, given)
    batch = read_applications(town, given)
    return assemble(town, batch, hear(town, batch.applications, given["valves"], given["progress"]))
