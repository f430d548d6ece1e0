"""A draw at chosen outlets, and what it does to the rest of the network."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...catalogue import DRAW
from ...catalogue.parameters import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import input_error
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, NetworkSource, Quantity
from ..common.choosing import choose_hydrants, snap_with_register
from ..common.docstrings import documented
from ..common.inputs import read_inputs
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .analysis.mains import analyse_on_weakest_mains
from .options import DrawOptions
from .output import DrawResult, build_result


@documented(DRAW)
def draw(
    network: NetworkSource,
    at: Mapping[str, Quantity] | Iterable[str] | str = (),
    *,
    close: Iterable[str] | str = (),
    duration: str | float | None = None,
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
    basemap: str | None = None,
    basemap_credit: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> DrawResult:
    """Draw at several places at once, and find who loses pressure and which pipes run fast or reverse.

    ``at`` is a mapping such as ``{"BP12": 20}``, or texts such as ``"BP12=20"``. A bare flow is in L/s. The
    outlets with the flow ``"max"`` together give the most that keeps every limit. The links in ``close``
    are shut at the design time, and stay shut.
    """
    return run_study(DrawResult, DrawOptions, _draw, locals())


def _draw(options: DrawOptions) -> DrawResult:
    with open_scenario(options.model) as scenario:
        if unknown := [name for name in options.close if name not in scenario.model.network.link_ids]:
            raise input_error(
                "{file} has no link “{link}”. Give the id of a pipe, pump or valve.",
                file=scenario.model.origin.name,
                link=unknown[0],
            )
        inputs = read_inputs(scenario, options.hydrants, options.out)
        chosen = choose_hydrants(inputs, options.names, options.xy_crs)
        whole, indices = snap_with_register(inputs, chosen)
        analysis = analyse_on_weakest_mains(whole, indices, inputs.limits, options)
        return build_result(inputs, chosen.xy, analysis)
