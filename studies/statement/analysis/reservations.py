"""What is doubtful about the model as a whole, and so about every statement that is computed with it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from ....catalogue.remedies import UPGRADED_FILE
from ....standards.standard import Standard
from ...common.analysis.findings import Fault, Finding, find_element_faults, find_simulation_faults
from ...common.analysis.snapping import SnappedNetwork

#: A consumption that varies by less than this share of its greatest has no daily pattern.
_MIN_VARIATION = 0.01
#: Limits that differ by less, in m or m/s, are the same but for their units.
_SAME_LIMIT = 0.005


class Reservation(StrEnum):
    """A reason why the network may give less than a statement says. The value is its code in the results."""

    SERIOUS_FAULTS = auto()
    FLOW_TEST = auto()
    PLANNED_WORKS = auto()
    NO_DEMAND = auto()
    NO_DAILY_PATTERN = auto()
    LOWERED_DEMAND = auto()
    LOOSENED_LIMITS = auto()
    FIXED_TANK_LEVELS = auto()
    FALLING_TANK = auto()
    PUMP_WITHOUT_CURVE = auto()
    ONE_TIME_ONLY = auto()
    GUESSED_GROUND = auto()
    GROUND_DIFFERS = auto()
    GROUND_NOT_USED = auto()


@dataclass(frozen=True, eq=False)
class ModelCondition:
    """The faults of a model at the hours that were solved, and the reservations that follow."""

    #: Each hour's findings that no earlier hour had.
    findings: list[tuple[SnappedNetwork, list[Finding]]]
    reservations: list[Reservation]
    #: The fault that leaves nothing to state, if there is one.
    fatal: Fault | None
    #: The keys of the standard's limits that the run switches off or loosens.
    loosened_limits: list[str]

    def faults(self, *, serious: bool) -> list[Fault]:
        """List the kinds of fault with a serious finding, or with ``serious`` false those with only warnings."""
        found = [finding for _, of_hour in self.findings for finding in of_hour]
        grave = {finding.fault for finding in found if finding.serious}
        kinds = grave if serious else {finding.fault for finding in found} - grave
        return [fault for fault in Fault if fault in kinds]


def _loosened_limits(published: Standard, in_force: Standard) -> list[str]:
    def is_loosened(key: str, value: float) -> bool:
        if (own := in_force.limits.get(key)) is None:
            return True
        return (own.value - value if key == "max_velocity" else value - own.value) > _SAME_LIMIT

    return [key for key, limit in published.limits.items() if is_loosened(key, limit.value)]


def examine_model(hours: Sequence[SnappedNetwork], *, has_falling_tank: bool) -> ModelCondition:
    """Check the model at each hour, as the study ``check`` does at one."""
    first, findings, seen = hours[0], [], set[tuple[Fault, bool, int | None, int | None]]()
    for hour in hours:
        found = (*find_simulation_faults(hour), *find_element_faults(hour))
        keyed = {(one.fault, one.serious, one.node, one.link): one for one in found}
        findings.append((hour, [finding for key, finding in keyed.items() if key not in seen]))
        seen.update(keyed)
    network, faults = first.scenario.model.network, Counter(fault for fault, *_ in seen)
    consumption_lps = [
        hour.demand_lps.clip(min=0).sum() for hour in (*first.state.hours, first.state.min_demand)
    ]
    has_demand = max(consumption_lps) > 0
    loosened = _loosened_limits(first.scenario.options.standard, first.scenario.standard)
    reservations = {
        Reservation.SERIOUS_FAULTS: any(serious for _, serious, *_ in seen),
        Reservation.PLANNED_WORKS: first.scenario.model.origin.name == UPGRADED_FILE,
        Reservation.NO_DEMAND: not has_demand,
        Reservation.NO_DAILY_PATTERN: np.ptp(consumption_lps) < _MIN_VARIATION * max(consumption_lps),
        Reservation.FIXED_TANK_LEVELS: len(network.tanks) and not network.duration_s,
        Reservation.FALLING_TANK: has_falling_tank,
        Reservation.LOWERED_DEMAND: first.scenario.options.demand_factor < 1,
        Reservation.LOOSENED_LIMITS: loosened,
        Reservation.PUMP_WITHOUT_CURVE: faults[Fault.CONSTANT_POWER],
        Reservation.ONE_TIME_ONLY: not first.scenario.every_hour,
    }
    # Where most pipes are implausible, the model's units or formula are wrong.
    fatal = {
        Fault.NOT_CONVERGED: faults[Fault.NOT_CONVERGED],
        Fault.UNCERTAIN: faults[Fault.UNCERTAIN],
        Fault.MISSING_ELEVATION: (Fault.MISSING_ELEVATION, True, None, None) in seen,
        Fault.ROUGHNESS: 2 * faults[Fault.ROUGHNESS] > network.is_pipe.sum(),
        Fault.BORE: 2 * faults[Fault.BORE] > network.is_pipe.sum(),
    }
    return ModelCondition(
        findings,
        [reservation for reservation, applies in reservations.items() if applies],
        next((fault for fault, applies in fatal.items() if applies), None),
        loosened,
    )
