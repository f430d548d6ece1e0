"""The shuttle of tankers between a hydrant and a fire."""

import heapq
import math
from dataclasses import dataclass
from itertools import pairwise

MAX_TANKERS = 40
#: A demand in steps, each as the time in s until which it lasts and its flow in L/s.
DemandSteps = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Tanker:
    """A water tanker. ``handling_s`` is the time for turning and coupling, at each end."""

    name: str
    volume_m3: float
    speed_ms: float
    discharge_lps: float
    max_fill_lps: float
    handling_s: float


@dataclass(frozen=True)
class TankerShuttle:
    """A shuttle of like tankers over a distance, from a hydrant that gives ``hydrant_lps``.

    One tanker is filled at a time, and one empties at a time into a basin that holds one load.
    """

    tanker: Tanker
    distance_m: float
    hydrant_lps: float

    @property
    def fill_lps(self) -> float:
        """The flow at which a tanker is filled."""
        return min(self.hydrant_lps, self.tanker.max_fill_lps)

    @property
    def load_l(self) -> float:
        """The water in one load."""
        return 1000 * self.tanker.volume_m3

    @property
    def drive_s(self) -> float:
        """The time to drive one way."""
        return self.distance_m / self.tanker.speed_ms

    @property
    def at_hydrant_s(self) -> float:
        """The time that a tanker spends at the hydrant."""
        return self.load_l / self.fill_lps + self.tanker.handling_s

    @property
    def at_fire_s(self) -> float:
        """The time that a tanker spends at the fire."""
        return self.load_l / self.tanker.discharge_lps + self.tanker.handling_s

    @property
    def cycle_s(self) -> float:
        """The time for a round trip without waiting."""
        return 2 * self.drive_s + self.at_hydrant_s + self.at_fire_s

    def sustained_lps(self, tankers: float) -> float:
        """Return the flow that so many tankers keep up without end."""
        return self.load_l / max(self.cycle_s / tankers, self.at_hydrant_s, self.at_fire_s)

    def tankers_for(self, flow_lps: float) -> int | None:
        """Count the tankers that it takes to keep a flow up without end. None where no number will do."""
        if flow_lps > self.sustained_lps(math.inf) * (1 + 1e-9):
            return None
        return max(math.ceil(flow_lps * self.cycle_s / self.load_l - 1e-9), 1)

    def runs_dry_s(self, tankers: int, steps: DemandSteps) -> float | None:
        """Find when the water first fails under a demand, or None if it never does. All arrive full at 0."""

        def when_used(litres: float) -> float:
            """Return the time at which the demand has taken so much water."""
            since_s = 0.0
            for until_s, flow in steps:
                if litres < flow * (until_s - since_s) - 1e-6:
                    return since_s + max(litres, 0.0) / flow
                litres, since_s = litres - flow * (until_s - since_s), until_s
            return math.inf

        for (since_s, _), (_, flow) in pairwise(((0.0, 0.0), *steps)):
            if flow > self.tanker.discharge_lps:
                return since_s
        arrivals = [-self.tanker.handling_s] * tankers  # the first is coupled when the demand begins
        delivered, fire_free_s, hydrant_free_s = 0.0, -math.inf, 0.0
        while (dry_s := when_used(delivered)) < math.inf:
            begins_s = max(heapq.heappop(arrivals), fire_free_s) + self.tanker.handling_s
            if begins_s > dry_s + 1e-6:
                return dry_s
            # The basin takes the last of this load only when all before it has been used.
            fire_free_s = max(begins_s + self.load_l / self.tanker.discharge_lps, dry_s)
            delivered += self.load_l
            hydrant_free_s = max(fire_free_s + self.drive_s, hydrant_free_s) + self.at_hydrant_s
            heapq.heappush(arrivals, hydrant_free_s + self.drive_s)
        return None

    def tankers_for_steps(self, steps: DemandSteps) -> int | None:
        """Count the fewest tankers that meet a demand in steps. None if the maximum number is not enough."""
        counts = range(1, MAX_TANKERS + 1)
        return next((count for count in counts if self.runs_dry_s(count, steps) is None), None)
