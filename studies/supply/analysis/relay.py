"""The places of the pumps in a relay."""

from ....hydraulics.supply.equipment import Hose
from ....hydraulics.supply.relay import GroundProfile, level_spacing_m, place_pumps
from ..options import RelayOptions
from .equipment import HoseLoad


class RelayAnalysis:
    """The fewest pumps along a ground profile. It has no ``stations`` if no number of pumps brings the flow."""

    def __init__(self, options: RelayOptions, hose: Hose, profile: GroundProfile) -> None:
        line_lps, pressures = options.flow_lps / options.lines, options.pressures
        step_m = hose.length_m if options.whole_lengths else None
        self.profile = profile
        #: The hose's loss in m per m.
        self.gradient = hose.loss_m(line_lps, 1.0)
        self.stations = place_pumps(profile, self.gradient, pressures, options.basins or (), step_m) or []
        #: How far apart the pumps can stand on level ground.
        self.max_spacing_m = level_spacing_m(self.gradient, pressures)
        self.hose_lengths = options.lines * sum(hose.lengths(station.leg_m) for station in self.stations)
        self.load = HoseLoad(hose, line_lps, max((station.highest_m for station in self.stations), default=0))
