"""The ``draw`` function: open some outlets together, and see what the network does."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ...catalogue.profiles import DEFAULT_STANDARD
from ...hydraulics.fire_demands import apply_draws
from ...layers.registers.reader import Source
from ..case import Arguments
from ..common.argument_types import Quantity
from ..common.choosing import choose, outlets_of
from ..common.inputs import read_town
from ..common.option_groups import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from ..common.scenario import Scenario
from ..result import run_study
from .orders import Orders
from .result import DrawResult, assemble

if TYPE_CHECKING:
    from ..common.argument_types import NetworkSource


def draw(
    network: NetworkSource,
    at: Mapping[str, Quantity] | Iterable[str] | str = (),
    *,
    close: Iterable[str] | str = (),
    duration: str | float | None = None,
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
    min_pressure: Quantity | None = None,
    max_flow: Quantity = MAX_FLOW_LPS,
    lateral_length: Quantity | None = None,
    lateral_bore: Quantity | None = None,
    lateral_k: Quantity | None = None,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> DrawResult:
    """Draw at several places at once, and find who loses pressure and which pipes run fast or reverse.

    Parameters
    ----------
    at
        Flows by hydrant, junction or ``"X,Y"``, or texts such as ``"BP12=20"``. Those with the flow
        ``"max"`` together give the most that keeps every limit.
    close
        Links that are shut at the design time, and stay shut.
    duration
        ``"H:MM"``, or hours, for which to keep drawing.

    The others are those of :func:`review`.
    """
    return run_study(DrawResult, _draw, locals())


def _draw(case: Scenario, given: Arguments) -> DrawResult:
    orders = Orders.parse(given, case.model)
    town = read_town(case, given)
    chosen = choose(town, orders.places, given["xy_crs"])
    survey = town.survey(chosen).on_thinnest_mains()
    closed = [link for link, name in enumerate(survey.network.link_ids) if name in orders.closed]
    outcome = survey.model.run(
        case.workers,
        apply_draws,
        survey.network,
        survey.state.moment,
        town.limits,
        outlets_of(survey),
        orders.flows_lps,
        closed,
        orders.duration_s,
        survey.state.base,
    )
    return assemble(town, survey, chosen, orders, outcome)
