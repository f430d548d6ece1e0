"""The flow from a hydrant to an engine, where the hydrant's curve crosses that of the lay."""

from ....hydraulics.supply.sources import HydrantSupply
from .equipment import HoseLoad, IntakeLay

_UNLIMITED_LPS = 1000.0


class IntakeAnalysis:
    """What a hydrant gives through a lay. ``flow_lps`` and ``hydrant_pressure_m`` hold with the valve wide open."""

    def __init__(self, curve: HydrantSupply, lay: IntakeLay) -> None:
        self.curve, self.lay = curve, lay
        # A hose cannot suck, so a fall toward the engine gives no more than an empty main does.
        self.flow_lps = curve.meets([lambda flow: max(lay.required_pressure_m(flow), 0.0)])
        self.hydrant_pressure_m = float(curve.pressures_at(self.flow_lps)[0])
        self.load = HoseLoad(lay.hose, self.flow_lps / lay.lines)
        #: The flow that also keeps the network within its limits.
        self.usable_flow_lps = min(self.flow_lps, curve.max_lps)
        self.must_throttle = self.usable_flow_lps < self.flow_lps


def constant_curve(pressure_m: float) -> HydrantSupply:
    """Make the curve of a hydrant that holds its pressure at any flow."""
    return HydrantSupply.through([(0.0, pressure_m), (_UNLIMITED_LPS, pressure_m)], _UNLIMITED_LPS)
