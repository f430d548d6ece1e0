"""The lay from a hydrant to an engine, and the check of a hose against its data."""

from dataclasses import dataclass

from ....hydraulics.supply.equipment import Fitting, Hose
from ....hydraulics.supply.sources import HydrantSupply


@dataclass(frozen=True)
class IntakeLay:
    """The standpipe and the hose from a hydrant to an engine beside it."""

    standpipe: Fitting
    hose: Hose
    length_m: float
    lines: int
    #: The lift to the engine's inlet, plus any pressure that is needed there.
    static_m: float

    def required_pressure_m(self, flow_lps: float) -> float:
        """Return the pressure that the hydrant must have to drive a flow through the lay."""
        hose_loss_m = self.hose.loss_m(flow_lps / self.lines, self.length_m)
        return self.static_m + self.standpipe.loss_m(flow_lps) + hose_loss_m

    def usable_flow_lps(self, curve: HydrantSupply) -> float:
        """Find the total that hydrants give within the network's limits, each through a lay like this."""
        return min(curve.meets([self.required_pressure_m] * len(curve.shares)), curve.max_lps)


@dataclass(frozen=True)
class HoseLoad:
    """The flow and the highest pressure in one line of hose."""

    hose: Hose
    flow_lps: float
    pressure_m: float = 0.0

    @property
    def is_table_doubtful(self) -> bool:
        """Whether the flow is above that up to which the hose's table of losses can be trusted."""
        return self.flow_lps > self.hose.doubtful_lps * (1 + 1e-6)

    @property
    def square_law_loss_m(self) -> float:
        """The loss per 100 m by the square law, from the highest flow at which the table can be trusted."""
        return self.hose.loss_m(self.hose.doubtful_lps, 100) * (self.flow_lps / self.hose.doubtful_lps) ** 2

    @property
    def is_beyond_table(self) -> bool:
        """Whether the flow is above the last one in the hose's table of losses."""
        return bool(self.hose.table) and self.flow_lps > self.hose.table[-1][0] * (1 + 1e-6)

    @property
    def is_over_pressure(self) -> bool:
        """Whether the pressure is above what the hose is made for."""
        return self.pressure_m > self.hose.max_pressure_m
