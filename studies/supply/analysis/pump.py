"""A fire pump's curve, and the checks of its class and its suction."""

from ....hydraulics.supply import pumps
from ....hydraulics.supply.equipment import Hose
from ....hydraulics.supply.pumps import DutyPoint, PumpClass, PumpCurve
from ....standards.verdict import Status, worst_of
from ..options import PumpOptions

_STATUSES = {True: Status.PASS, False: Status.FAIL, None: Status.NOT_ASSESSED}
#: How much longer than the lift a suction hose is taken to be.
_SPARE_HOSE_M = 2.0


class PumpPerformance:
    """A tested pump's curve at the user's speed, coupled with that of any second pump."""

    def __init__(self, measured: list[DutyPoint], options: PumpOptions) -> None:
        #: The ratios are to the speed and the power in the test.
        self.speed_ratio = options.speed or 1.0
        self.power_ratio = pumps.power_share(self.speed_ratio)
        self.coupling = options.coupling or ("series" if options.second else None)
        curve = _tested_curve(measured).at_speed(self.speed_ratio)
        if self.coupling:
            other = _tested_curve(options.second or measured).at_speed(self.speed_ratio)
            curve = curve.in_series(other) if self.coupling == "series" else curve.in_parallel(other)
        self.points = list(zip(curve.flow_lps.tolist(), curve.pressure_m.tolist(), strict=True))
        #: The pressure at the user's flow. It is None without a flow, and for one beyond the test.
        self.pressure_m = curve.at(options.flow_lps) if options.flow_lps else None


class PumpClassCheck:
    """A pump test's verdict on each duty point of a class, and the worst of those."""

    def __init__(self, measured: list[DutyPoint], pump_class: PumpClass) -> None:
        self.name = pump_class.name
        self.duties = [(duty, _STATUSES[pumps.meets_duty(measured, duty)]) for duty in pump_class.duties]
        self.status = worst_of([status for _, status in self.duties])


class SuctionCheck:
    """The verdict on a suction lift, against the highest that the air, the water and the losses allow."""

    def __init__(self, lift_m: float, flow_lps: float, hose: Hose, options: PumpOptions) -> None:
        strainer, celsius = options.inventory.fittings["strainer"], options.temperature
        self.lift_m, self.flow_lps, self.hose = lift_m, flow_lps, hose
        self.length_m = options.suction_length_m or abs(lift_m) + _SPARE_HOSE_M
        self.loss_m = pumps.suction_loss_m(hose, self.length_m, strainer, flow_lps, celsius)
        self.max_lift_m = pumps.max_suction_m(celsius, options.altitude_m, options.npsh_m) - self.loss_m
        # Without this pump's NPSH the limit is that of the best of pumps, so only a failure is certain.
        at_best = Status.PASS if options.npsh_m else Status.NOT_ASSESSED
        self.status = Status.FAIL if lift_m > self.max_lift_m else at_best


def _tested_curve(measured: list[DutyPoint]) -> PumpCurve:
    """Draw a pump's curve through the readings at the lowest lift."""
    lowest_m = min(duty.lift_m for duty in measured)
    return PumpCurve.through(duty for duty in measured if duty.lift_m == lowest_m)
