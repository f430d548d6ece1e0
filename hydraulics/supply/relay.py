"""Where the pumps of a relay stand."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from ..epanet.project import Floats

MOST_PUMPS = 500


@dataclass(frozen=True, eq=False)
class Profile:
    """The ground along a route, straight between its points. The distances rise from 0."""

    distance_m: Floats
    height_m: Floats

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])

    def at(self, distance_m: Floats | float) -> Floats:
        return np.asarray(np.interp(distance_m, self.distance_m, self.height_m))

    def head_needed_m(self, gradient: float, end_m: float) -> float:
        """At the start, to clear every crest and arrive with ``end_m``."""
        used = self.height_m - self.height_m[0] + gradient * self.distance_m
        return float(max(used.max(), used[-1] + end_m))


@dataclass(frozen=True)
class Pressures:
    outlet_m: float
    inlet_m: float
    end_m: float


@dataclass(frozen=True)
class Station:
    """A pump, and the leg from it to the next. ``inlet_m`` is None for the first."""

    distance_m: float
    height_m: float
    inlet_m: float | None
    has_basin: bool
    leg_m: float
    highest_m: float
    arrives_m: float


def level_spacing_m(gradient: float, pressures: Pressures) -> float:
    return (pressures.outlet_m - pressures.inlet_m) / gradient


def place_pumps(
    profile: Profile,
    gradient: float,
    pressures: Pressures,
    basins: Container[int] = (),
    step_m: float | None = None,
) -> list[Station] | None:
    """The fewest pumps, or None if there is no way. ``gradient`` is the hose's loss in m per m.

    The pumps numbered in ``basins`` draw from an open one, which needs no pressure. With ``step_m`` they
    stand at multiples of it. No point of a leg has less pressure than the pump at its end needs.
    """
    distances = profile.distance_m

    def used_m(at: Floats | float) -> Floats:
        """The head that height and friction have taken since the start."""
        return profile.at(at) + gradient * np.asarray(at)

    stations: list[Station] = []
    here = 0.0
    while len(stations) < MOST_PUMPS:
        ahead = np.concatenate(([here], distances[distances > here]))
        left_m = pressures.outlet_m + used_m(here) - used_m(ahead)
        floor_m = 0.0 if len(stations) + 2 in basins else pressures.inlet_m
        is_last = (
            left_m[-1] >= pressures.end_m - 1e-9
            and left_m.min() >= min(pressures.inlet_m, pressures.end_m) - 1e-9
        )
        there = profile.length_m
        if not is_last:
            if len(short := np.flatnonzero(left_m < floor_m)):
                around = [short[0], short[0] - 1]
                there = float(np.interp(floor_m, left_m[around], ahead[around]))
            places = np.append(ahead[ahead < there], there)
            if step_m:
                couplings = step_m * np.arange(round(here / step_m), there // step_m + 1)
                places = np.append(couplings, [there] if there == profile.length_m else [])
            there = float(places[used_m(places).argmax()])  # a pump there lifts the pressure line the most
            if there <= here + 1e-9:
                return None
        arrives_m = float(pressures.outlet_m + used_m(here) - used_m(there))
        stations.append(
            Station(
                here,
                float(profile.at(here)),
                stations[-1].arrives_m if stations else None,
                bool(stations) and len(stations) + 1 in basins,
                there - here,
                float(max(left_m[ahead <= there].max(), arrives_m)),
                arrives_m,
            )
        )
        if is_last:
            return stations
        here = there
    return None
