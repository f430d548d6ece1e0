"""The tankers that a shuttle needs, and the flow that they sustain."""

from ....hydraulics.supply.shuttle import Tanker, TankerShuttle
from ....standards.supply import DEMAND_STEPS
from ..options import ShuttleOptions


class ShuttleAnalysis:
    """A shuttle against the user's steady flow, or else against the ``steps`` of VAV P32."""

    def __init__(self, options: ShuttleOptions, tanker: Tanker, fill_lps: float) -> None:
        steady_lps = options.flow_lps
        self.shuttle = shuttle = TankerShuttle(tanker, options.distance_m, fill_lps)
        self.steps = steps = () if steady_lps else DEMAND_STEPS[: -1 if options.detached else None]
        #: None if no number of tankers meets the demand.
        self.needed = shuttle.tankers_for(steady_lps) if steady_lps else shuttle.tankers_for_steps(steps)
        #: For each flow of the demand, the tankers that would keep it up without end.
        self.tankers_to_sustain = [shuttle.tankers_for(flow) for _, flow in steps] if steps else [self.needed]
        #: The tankers that the remaining figures hold for: those at hand, or else those needed.
        self.tankers = options.tankers or self.needed or 1
        self.sustained_lps = shuttle.sustained_lps(self.tankers)
        self.runs_dry_s = shuttle.runs_dry_s(self.tankers, steps) if steps else None

    @property
    def drains_basin(self) -> bool:
        """Whether the tankers get through the last step only by emptying the basin at the fire."""
        return len(self.steps) > 0 and self.runs_dry_s is None and self.sustained_lps < self.steps[-1][1]
