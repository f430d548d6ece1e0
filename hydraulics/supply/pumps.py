"""Fire pumps: their curves, and what they can lift."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..epanet.project import Floats
from ..velocity import velocity_head_m
from .equipment import Fitting, Hose
from .water import air_pressure_m, vapour_pressure_m

#: No fire pump sustains more suction than this, at sea level and 20 °C.
MOST_SUCTION_M = 8.5


@dataclass(frozen=True)
class Duty:
    """A point that was measured, or that a class asks for."""

    flow_lps: float
    pressure_m: float
    lift_m: float = 0.0


@dataclass(frozen=True)
class PumpClass:
    """The first duty is the nominal one."""

    name: str
    duties: tuple[Duty, ...]


@dataclass(frozen=True, eq=False)
class PumpCurve:
    """Straight between its points, which keeps under a real curve, and unknown beyond the last."""

    flow_lps: Floats
    pressure_m: Floats

    @classmethod
    def through(cls, duties: Iterable[Duty]) -> Self:
        """A reading above one at a lower flow is brought down to it."""
        lowest = {
            duty.flow_lps: duty.pressure_m for duty in sorted(duties, key=lambda duty: -duty.pressure_m)
        }
        flows = sorted(lowest)
        return cls(np.array(flows), np.minimum.accumulate([lowest[flow] for flow in flows]))

    def at(self, flow_lps: float) -> float | None:
        if flow_lps > self.flow_lps[-1] * (1 + 1e-9):
            return None
        return float(np.interp(flow_lps, self.flow_lps, self.pressure_m))

    def at_speed(self, share: float) -> Self:
        return type(self)(self.flow_lps * share, self.pressure_m * share**2)

    def in_series(self, other: Self) -> Self:
        flows = np.union1d(self.flow_lps, other.flow_lps)
        flows = flows[flows <= min(self.flow_lps[-1], other.flow_lps[-1])]
        own, others = (np.interp(flows, one.flow_lps, one.pressure_m) for one in (self, other))
        return type(self)(flows, own + others)

    def in_parallel(self, other: Self) -> Self:
        """A pump gives nothing against more than its highest reading, and no more than its last flow."""
        known = np.union1d(self.pressure_m, other.pressure_m)
        pressures = np.union1d(known, known[:-1] + 1e-9)[::-1]
        own, others = (
            np.interp(pressures, one.pressure_m[::-1], one.flow_lps[::-1], right=0.0) for one in (self, other)
        )
        return type(self)(own + others, pressures)


def power_share(speed_share: float) -> float:
    return speed_share**3


def meets(measured: list[Duty], asked: Duty) -> bool | None:
    """None where the test does not tell. A lower lift flatters a pump, and a higher one wrongs it."""
    verdict = None
    for lift_m in sorted({duty.lift_m for duty in measured}):
        curve = PumpCurve.through(duty for duty in measured if duty.lift_m == lift_m)
        pressure_m = curve.at(asked.flow_lps)
        if lift_m >= asked.lift_m and pressure_m is not None and pressure_m >= asked.pressure_m - 1e-9:
            return True
        # Readings at higher flows alone leave open what it gives at this one.
        is_short = (
            curve.flow_lps[0] <= asked.flow_lps and (pressure_m or curve.pressure_m[-1]) < asked.pressure_m
        )
        if lift_m <= asked.lift_m and is_short:
            verdict = False
    return verdict


def suction_loss_m(hose: Hose, length_m: float, strainer: Fitting, flow_lps: float, celsius: float) -> float:
    entry_m = (1 + strainer.zeta) * velocity_head_m(flow_lps, hose.bore_mm)
    return hose.loss_m(flow_lps, length_m, celsius) + entry_m


def most_suction_m(celsius: float, altitude_m: float, npsh_m: float | None) -> float:
    """Lift and losses together, at which the pump begins to cavitate."""
    least_npsh_m = air_pressure_m(0) - vapour_pressure_m(20) - MOST_SUCTION_M
    needed_m = max(least_npsh_m, -math.inf if npsh_m is None else npsh_m)
    return air_pressure_m(altitude_m) - vapour_pressure_m(celsius) - needed_m
