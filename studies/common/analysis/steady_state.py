"""A network solved without any draw, and whether that solution can be trusted."""

from dataclasses import dataclass

from ....hydraulics.model import Model
from ....hydraulics.network import Network
from ....hydraulics.state import DesignState, design_state
from ....hydraulics.study_cache import cached
from ....standards.reasons import Reason
from ..scenario import Scenario


@dataclass(frozen=True, eq=False)
class SolvedNetwork:
    """A network in its steady state at one time. ``model`` is the scenario's, or an edited form of it."""

    scenario: Scenario
    model: Model
    state: DesignState

    @property
    def network(self) -> Network:
        """The nodes and links that ``state`` is indexed by."""
        return self.model.network

    @property
    def doubt(self) -> Reason | None:
        """The reason to give no verdict at all from this state, if there is one."""
        if self.state.base is None:
            return Reason.NOT_CONVERGED
        return Reason.UNCERTAIN_MODEL if self.state.is_uncertain else None


def solve_design_state(scenario: Scenario, model: Model, *, hourly: bool = False) -> SolvedNetwork:
    """Simulate a model up to the scenario's time. With ``hourly`` the other hours are kept too."""
    network, settings = model.network, (scenario.time_s, scenario.options.demand_factor, hourly)
    sources = ("design state", network.text, network.backend, settings)
    state = cached(sources, lambda: model.run(scenario.workers, design_state, network, *settings))
    return SolvedNetwork(scenario, model, state)
