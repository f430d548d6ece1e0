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
MAX_SUCTION_M = 8.5


@dataclass(frozen=True)
class DutyPoint:
    """A duty point of a pump, which was measured or which a class asks for, at a suction lift."""

    flow_lps: float
    pressure_m: float
    lift_m: float = 0.0


@dataclass(frozen=True)
class PumpClass:
    """A class of fire pump, with the duty points that it asks for. The first is the nominal one."""

    name: str
    duties: tuple[DutyPoint, ...]


@dataclass(frozen=True, eq=False)
class PumpCurve:
    """A pump's pressure against its flow.

    It is straight between its points, which keeps under a real curve, and unknown beyond the last.
    """

    flow_lps: Floats
    pressure_m: Floats

    @classmethod
    def through(cls, duties: Iterable[DutyPoint]) -> Self:
        """Make the curve through duty points. A reading above one at a lower flow is brought down to it."""
        falling = sorted(duties, key=lambda duty: -duty.pressure_m)
        lowest = {duty.flow_lps: duty.pressure_m for duty in falling}
        flows = sorted(lowest)
        return cls(np.array(flows), np.minimum.accumulate([lowest[flow] for flow in flows]))

    def at(self, flow_lps: float) -> float | None:
        """Return the pressure at a flow, or None beyond the last point."""
        if flow_lps > self.flow_lps[-1] * (1 + 1e-9):
            return None
        return float(np.interp(flow_lps, self.flow_lps, self.pressure_m))

    def at_speed(self, share: float) -> Self:
        """Return the curve at a share of the speed, by the affinity laws."""
        return type(self)(self.flow_lps * share, self.pressure_m * share**2)

    def in_series(self, other: Self) -> Self:
        """Return the curve of two pumps in series, whose pressures add."""
        flows = np.union1d(self.flow_lps, other.flow_lps)
        flows = flows[flows <= min(self.flow_lps[-1], other.flow_lps[-1])]
        own, others = (np.interp(flows, curve.flow_lps, curve.pressure_m) for curve in (self, other))
        return type(self)(flows, own + others)

    def in_parallel(self, other: Self) -> Self:
        """Return the curve of two pumps in parallel, whose flows add.

        A pump gives nothing against more than its highest reading, and no more than its last flow.
        """
        known = np.union1d(self.pressure_m, other.pressure_m)
        pressures = np.union1d(known, known[:-1] + 1e-9)[::-1]
        own, others = (
            np.interp(pressures, curve.pressure_m[::-1], curve.flow_lps[::-1], right=0.0)
            for curve in (self, other)
        )
        return type(self)(own + others, pressures)


def power_share(speed_share: float) -> float:
    """Return the share of the power that a pump takes at a share of its speed, by the affinity laws."""
    return speed_share**3


def meets_duty(measured: list[DutyPoint], required: DutyPoint) -> bool | None:
    """Tell whether a pump's test shows that it meets a duty point. None means that the test does not tell.

    A test at a lower lift than required cannot pass the pump, and one at a higher lift cannot fail it.
    """
    verdict = None
    for lift_m in sorted({duty.lift_m for duty in measured}):
        curve = PumpCurve.through(duty for duty in measured if duty.lift_m == lift_m)
        pressure_m = curve.at(required.flow_lps)
        if lift_m >= required.lift_m and pressure_m is not None and pressure_m >= required.pressure_m - 1e-9:
            return True
        # Readings at higher flows alone leave open what it gives at this one.
        is_below = (pressure_m or curve.pressure_m[-1]) < required.pressure_m
        is_short = curve.flow_lps[0] <= required.flow_lps and is_below
        if lift_m <= required.lift_m and is_short:
            verdict = False
    return verdict


def suction_loss_m(hose: Hose, length_m: float, strainer: Fitting, flow_lps: float, celsius: float) -> float:
    """Return the head lost on the suction side: in the hose, in the strainer and to the water's velocity."""
    entry_m = (1 + strainer.zeta) * velocity_head_m(flow_lps, hose.bore_mm)
    return hose.loss_m(flow_lps, length_m, celsius) + entry_m


def max_suction_m(celsius: float, altitude_m: float, npsh_m: float | None) -> float:
    """Return the lift and losses together at which a pump begins to cavitate."""
    min_npsh_m = air_pressure_m(0) - vapour_pressure_m(20) - MAX_SUCTION_M
    needed_m = max(min_npsh_m, -math.inf if npsh_m is None else npsh_m)
    return air_pressure_m(altitude_m) - vapour_pressure_m(celsius) - needed_m
