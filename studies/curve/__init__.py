"""A hydrant's curve: its pressure against the flow that is drawn from it."""

from collections.abc import Iterable
from typing import Any

from ...catalogue import CURVE
from ...catalogue.parameters import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, NetworkSource, Quantity
from ..common.choosing import choose_hydrants, snap_with_register
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis import analyse_curves
from .options import CurveOptions
from .output import CurveResult, build_result


@documented(CURVE)
def curve(
    network: NetworkSource,
    at: Iterable[str] | str = (),
    *,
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
    min_pressure: Quantity | None = None,
    max_flow: Quantity = MAX_FLOW_LPS,
    lateral_length: Quantity | None = None,
    lateral_bore: Quantity | None = None,
    lateral_k: Quantity | None = None,
    area_field: str | None = None,
    areas: TableSource | None = None,
    areas_field: str | None = None,
    areas_layer: str | None = None,
    areas_crs: Any = None,
    area_type: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> CurveResult:
    """Solve the pressure against flow at each of the chosen hydrants, junctions or points, one at a time.

    Where a fire needs several hydrants, it also gives their total. One between two mains is put on the weaker.
    A verdict takes a review, which also tries any doubt about a hydrant's ground.
    """
    return run_study(CurveResult, CurveOptions, _curve, locals())


def _curve(options: CurveOptions) -> CurveResult:
    with open_scenario(options.model) as scenario:
        inputs = read_inputs(scenario, options.hydrants, options.out)
        chosen = choose_hydrants(inputs, options.names, options.xy_crs)
        whole, indices = snap_with_register(inputs, chosen)
        return build_result(inputs, analyse_curves(inputs, whole, indices))
