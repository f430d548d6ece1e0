"""The placing of the pumps in a relay."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from ..epanet.project import Floats

MAX_PUMPS = 500


@dataclass(frozen=True, eq=False)
class GroundProfile:
    """The ground along a route, straight between its points. The distances rise from 0."""

    distance_m: Floats
    height_m: Floats

    @property
    def length_m(self) -> float:
        """The length of the route."""
        return float(self.distance_m[-1])

    def at(self, distance_m: Floats | float) -> Floats:
        """Return the height of the ground at any distances."""
        return np.asarray(np.interp(distance_m, self.distance_m, self.height_m))

    def head_needed_m(self, gradient: float, end_m: float) -> float:
        """Return the pressure needed at the start, to clear every crest and arrive with ``end_m``."""
        used = self.height_m - self.height_m[0] + gradient * self.distance_m
        return float(max(used.max(), used[-1] + end_m))


@dataclass(frozen=True)
class RelayPressures:
    """The pressures of a relay: what each pump gives, what the next needs at its inlet, and what the end needs."""

    outlet_m: float
    inlet_m: float
    end_m: float


@dataclass(frozen=True)
class RelayStation:
    """A pump of a relay, and the leg of hose from it to the next. ``inlet_m`` is None for the first.

    ``highest_m`` is the highest pressure in the leg, and ``arrives_m`` the pressure at its end.
    """

    distance_m: float
    height_m: float
    inlet_m: float | None
    has_basin: bool
    leg_m: float
    highest_m: float
    arrives_m: float


def level_spacing_m(gradient: float, pressures: RelayPressures) -> float:
    """Return the distance between pumps on level ground."""
    return (pressures.outlet_m - pressures.inlet_m) / gradient


def place_pumps(
    profile: GroundProfile,
    gradient: float,
    pressures: RelayPressures,
    basins: Container[int] = (),
    step_m: float | None = None,
) -> list[RelayStation] | None:
    """Place the fewest pumps along a route, or return None if there is no way.

    ``gradient`` is the hose's loss in m per m. The pumps numbered in ``basins`` draw from an open one, which
    needs no pressure. With ``step_m`` they stand at multiples of it. No point of a leg has less pressure than the
    pump at its end needs.
    """
    distances = profile.distance_m

    def used_m(at: Floats | float) -> Floats:
        """Return the head that height and friction have taken since the start."""
        return profile.at(at) + gradient * np.asarray(at)

    stations: list[RelayStation] = []
    start_m = 0.0
    while len(stations) < MAX_PUMPS:
        ahead = np.concatenate(([start_m], distances[distances > start_m]))
        left_m = pressures.outlet_m + used_m(start_m) - used_m(ahead)
        floor_m = 0.0 if len(stations) + 2 in basins else pressures.inlet_m
        clears_crests = left_m.min() >= min(pressures.inlet_m, pressures.end_m) - 1e-9
        is_last = clears_crests and left_m[-1] >= pressures.end_m - 1e-9
        next_m = profile.length_m
        if not is_last:
            if len(short := np.flatnonzero(left_m < floor_m)):
                around = [short[0], short[0] - 1]
                next_m = float(np.interp(floor_m, left_m[around], ahead[around]))
            positions = np.append(ahead[ahead < next_m], next_m)
            if step_m:
                couplings = step_m * np.arange(round(start_m / step_m), next_m // step_m + 1)
                positions = np.append(couplings, [next_m] if next_m == profile.length_m else [])
            # A pump there lifts the pressure line the most.
            next_m = float(positions[used_m(positions).argmax()])
            if next_m <= start_m + 1e-9:
                return None
        arrives_m = float(pressures.outlet_m + used_m(start_m) - used_m(next_m))
        highest_m = float(max(left_m[ahead <= next_m].max(), arrives_m))
        height_m, leg_m = float(profile.at(start_m)), next_m - start_m
        inlet_m = stations[-1].arrives_m if stations else None
        has_basin = bool(stations) and len(stations) + 1 in basins
        stations.append(RelayStation(start_m, height_m, inlet_m, has_basin, leg_m, highest_m, arrives_m))
        if is_last:
            return stations
        start_m = next_m
    return None
