"""The junctions and pipes that break a limit before any draw."""

from ....hydraulics.constraints import ConstraintChecker
from ....hydraulics.limits import Limits
from ...common.analysis.names import link_names, node_names
from ...common.analysis.steady_state import SolvedNetwork


def already_past_limits(solved: SolvedNetwork, limits: Limits) -> dict[str, list[str]]:
    """List the ids of the ``consumers`` and the junctions of ``mains`` that are too low, and of too fast ``pipes``."""
    network, state = solved.network, solved.state
    if state.base is None:
        return {"consumers": [], "mains": [], "pipes": []}
    checker = ConstraintChecker(network, limits, state.base, state.open_links)
    low = checker.already_low
    return {
        "consumers": node_names(network, low[network.is_consumer[low]]),
        "mains": node_names(network, low[~network.is_consumer[low]]),
        "pipes": link_names(network, checker.already_fast),
    }
