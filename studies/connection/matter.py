"""One application with its place on the network and its decision."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...standards.connection.cases import PHYSICAL, CaseName, Request
from ...standards.connection.decision import Decision, Verdict
from ...standards.reasons import Reason
from ..common.analysis.sites import Site
from .application import Application


@dataclass(frozen=True, eq=False)
class NearbyHydrant:
    """A hydrant at which the municipal allowance may be drawn."""

    site: Site
    xy: Floats
    distance_m: float
    #: False where its status is unclear.
    is_in_service: bool


@dataclass(frozen=True, eq=False)
class Matter:
    """One application on its way to a decision. ``hydrants`` follow the request's, with None for the connection itself."""

    application: Application
    site: Site
    xy: Floats
    hydrants: tuple[NearbyHydrant | None, ...] = ()
    request: Request | None = None
    decision: Decision | None = None
    problem: str | None = None
    problem_reason: Reason = Reason.INVALID_INPUT

    @property
    def hydrant(self) -> NearbyHydrant | None:
        """Where the allowance does the most harm. None means at the connection."""
        fires = [case for case in self.decision.cases if case.load.is_fire] if self.decision else []
        worst = min(fires, key=lambda case: case.margin).hydrant if fires else 0
        return self.hydrants[worst] if self.hydrants else None

    @property
    def reason(self) -> str:
        """The code of the verdict: why it is withheld, or else the criterion that fails the most."""
        if self.problem or self.decision is None:
            return self.problem_reason.value
        cases = self.decision.boosted_cases or self.decision.cases
        failing = [(case, check) for case in cases for check in case.checks if not check.passed]
        if not failing:
            return Reason.MEETS_REQUIREMENT.value
        # What no condition can mend comes first, and a pump or valve before the pressures that it spoils.
        _, check = min(
            failing,
            key=lambda pair: (pair[0].load.name is CaseName.TEST, pair[1].figure != PHYSICAL, pair[1].margin),
        )
        return check.criterion.value

    @property
    def name(self) -> str:
        return self.application.name or self.application.node or tr("Unnamed")

    @property
    def verdict(self) -> Verdict:
        return self.decision.verdict if self.decision and not self.problem else Verdict.NOT_ASSESSED


def of_all_readings(readings: list[Matter]) -> Matter:
    """One decision for an application that can be read in several ways, the plain reading first."""
    plain = readings[0]
    if plain.verdict is Verdict.NOT_ASSESSED:
        if plain.problem_reason is Reason.DEMAND_BELOW_HEADS:
            return replace(plain, problem=" ".join((plain.problem or "", *plain.application.doubts)))
        return plain
    on_mains = [
        one for one in readings if one.application is plain.application and not one.site.is_on_highest_ground
    ]
    worst, best = min(on_mains, key=_severity), max(on_mains, key=_severity)
    if worst.verdict is not best.verdict:
        problem = tr(
            "The verdict is better on main {strong} than on {weak}, and they are about equally near. "
            "Give a junction, or a position on the right main.",
            strong=best.site.main,
            weak=worst.site.main,
        )
        return replace(worst, problem=problem, problem_reason=Reason.AMBIGUOUS_MAIN)
    if worst.verdict is Verdict.REFUSED or worst.decision is None:
        return worst
    for other in (one for one in readings if one not in on_mains):
        # Conditions that were sized for one reading do not hold for a stricter one.
        if other.verdict is not Verdict.APPROVED and _severity(other)[:3] < _severity(worst)[:3]:
            if other.application is plain.application:
                return replace(worst, problem=other.site.ground_doubt, problem_reason=Reason.DOUBTFUL_GROUND)
            return replace(
                worst, problem=" ".join(plain.application.doubts), problem_reason=Reason.DOUBTFUL_UNIT
            )
    least_lps = min(one.decision.max_flow_lps for one in readings if one.decision)
    return replace(worst, decision=replace(worst.decision, max_flow_lps=least_lps))


def _severity(matter: Matter) -> tuple[int, float, float, float]:
    """A sort key that puts the worst decision first: by verdict, then by its conditions, then by its largest flow."""
    rank, decision = list(Verdict).index(matter.verdict), matter.decision
    if decision is None:
        return rank, 0.0, 0.0, 0.0
    cap_lps = math.inf if decision.test_cap_lps is None else decision.test_cap_lps
    return rank, -(decision.booster_m or 0.0), cap_lps, decision.max_flow_lps
