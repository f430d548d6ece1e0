"""A model as styled layers."""

from typing import Any

from ...catalogue import LOAD_NETWORK
from ...catalogue.profiles import DEFAULT_STANDARD
from ..common.analysis.steady_state import solve_design_state
from ..common.argument_types import FilePath, NetworkSource, Quantity
from ..common.docstrings import documented
from ..common.option_groups import ModelStudyOptions
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .output import NetworkResult, build_result


@documented(LOAD_NETWORK)
def load_network(
    network: NetworkSource,
    *,
    standard: FilePath = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    lang: str | None = None,
    out: FilePath | None = None,
) -> NetworkResult:
    """Read a model into GeoDataFrames, with its pressures and flows before any draw.

    The result's ``to_wntr()`` gives the model as a ``wntr.network.WaterNetworkModel``.
    """
    return run_study(NetworkResult, ModelStudyOptions, _load_network, locals())


def _load_network(options: ModelStudyOptions) -> NetworkResult:
    with open_scenario(options.model) as scenario:
        return build_result(solve_design_state(scenario, scenario.model))
