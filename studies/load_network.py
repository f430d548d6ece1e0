"""A model as styled layers."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..catalogue import LOAD_NETWORK
from ..catalogue.profiles import DEFAULT_STANDARD
from ..language import tr
from ..layers.fields import LAYER_LABELS
from ..layers.network_frames import network_frames
from ..layers.styles import network_styles
from .case import Arguments, Scenario
from .result import Result, run_record, run_study
from .state_notes import describe_state

if TYPE_CHECKING:
    from .case import NetworkSource


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(Result):
    """``layers`` holds pipes, junctions, tanks, pumps and valves."""

    _study = LOAD_NETWORK


def load_network(
    network: NetworkSource,
    *,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: float | str = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> NetworkResult:
    """Read a model into GeoDataFrames, with its pressures and flows before any draw.

    The arguments are those of :func:`review`.
    """
    return run_study(NetworkResult, _load_network, locals())


def _load_network(case: Scenario, _: Arguments) -> NetworkResult:
    state = case.design_state(case.model)
    notes = describe_state(case, case.model.network, state)
    layers = network_frames(case.layout, case.model.network, state)
    sizes = [f"{tr(LAYER_LABELS[name])}: {len(frame)}" for name, frame in layers.items()]
    record = run_record(
        LOAD_NETWORK,
        case,
        state,
        inputs={},
        settings={},
        summary=[case.model.origin.name, *sizes],
        assumptions=notes.assumptions,
        warnings=notes.warnings,
    )
    return NetworkResult(layers, record, _styles=network_styles())
