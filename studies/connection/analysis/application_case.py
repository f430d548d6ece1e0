"""One application with its site on the network and its decision."""

import math
from dataclasses import dataclass, replace

from ....hydraulics.epanet.project import Floats
from ....standards.connection.cases import PHYSICAL, ConnectionRequest, LoadCaseName
from ....standards.connection.decision import ConnectionDecision, Verdict
from ....standards.reasons import Reason
from ...common.analysis.sites import Site
from .application import Application
from .outcome import CheckedCase, failed_checks


@dataclass(frozen=True, eq=False)
class NearbyHydrant:
    """A hydrant at which the municipal allowance may be drawn."""

    site: Site
    xy: Floats
    distance_m: float
    #: False where its status in the register is unclear.
    is_in_service: bool


@dataclass(frozen=True, eq=False)
class ApplicationCase:
    """One application at one site, with the request that was solved for it and the decision."""

    application: Application
    site: Site
    xy: Floats
    #: The hydrants of the request, in its order. None stands for the connection itself.
    hydrants: tuple[NearbyHydrant | None, ...] = ()
    request: ConnectionRequest | None = None
    decision: ConnectionDecision | None = None
    #: Why it gets no verdict, even if it has a decision.
    withheld_for: Reason | None = None
    #: The site on a stronger main or on higher ground that would give another verdict.
    conflicting_site: Site | None = None
    #: A time at which it can be assessed, if the chosen time is what keeps it from that.
    other_time_s: int | None = None
    #: The distance to the nearest working hydrant, if that is more than the standard's spacing.
    excessive_distance_m: float | None = None

    @property
    def valid_decision(self) -> ConnectionDecision | None:
        """The decision, unless the verdict is withheld."""
        return None if self.withheld_for else self.decision

    @property
    def verdict(self) -> Verdict:
        """The verdict of the decision, unless it is withheld."""
        return self.valid_decision.verdict if self.valid_decision else Verdict.NOT_ASSESSED

    @property
    def reason(self) -> str:
        """The code of the verdict: why it is withheld, or else the criterion that fails the most."""
        if (decision := self.valid_decision) is None:
            return (self.withheld_for or Reason.INVALID_INPUT).value
        if not (failures := failed_checks(decision.boosted_cases or decision.cases)):
            return Reason.MEETS_REQUIREMENT.value
        _, check = min(failures, key=_failure_key)
        return check.criterion.value

    @property
    def worst_hydrant(self) -> NearbyHydrant | None:
        """The hydrant at which the allowance does the most harm. None means at the connection."""
        fires = [case for case in self.decision.cases if case.load.is_fire] if self.decision else []
        index = min(fires, key=lambda case: case.margin).hydrant if fires else 0
        return self.hydrants[index] if self.hydrants else None


def reconcile(cases: list[ApplicationCase]) -> ApplicationCase:
    """Make one decision for an application whose main, ground level or units are in doubt.

    ``cases`` has every combination of those, and the first is the application as it was written.
    The verdict is withheld if it depends on the main. Unless it is a refusal, it is also withheld if
    higher ground or the stricter units would make it or its conditions worse.
    """
    as_written = cases[0]
    if as_written.verdict is Verdict.NOT_ASSESSED:
        return as_written
    in_written_units = (case for case in cases if case.application is as_written.application)
    on_mains = [case for case in in_written_units if not case.site.is_on_highest_ground]
    worst, best = min(on_mains, key=_severity_key), max(on_mains, key=_severity_key)
    if worst.verdict is not best.verdict:
        return replace(worst, withheld_for=Reason.AMBIGUOUS_MAIN, conflicting_site=best.site)
    if worst.verdict is Verdict.REFUSED or worst.decision is None:
        return worst
    for other in (case for case in cases if case not in on_mains):
        # Conditions that were sized for one case do not hold for a stricter one.
        if other.verdict is not Verdict.APPROVED and _severity_key(other)[:3] < _severity_key(worst)[:3]:
            if other.application is as_written.application:
                return replace(worst, withheld_for=Reason.DOUBTFUL_GROUND, conflicting_site=other.site)
            return replace(worst, withheld_for=Reason.DOUBTFUL_UNIT)
    max_flow_lps = min(case.decision.max_flow_lps for case in cases if case.decision)
    return replace(worst, decision=replace(worst.decision, max_flow_lps=max_flow_lps))


def _failure_key(failure: CheckedCase) -> tuple[bool, bool, float]:
    """Sort first what no condition can mend, and a pump or valve before the pressures that it spoils."""
    load_case, check = failure
    return load_case.load.name is LoadCaseName.TEST, check.threshold_key != PHYSICAL, check.margin


def _severity_key(case: ApplicationCase) -> tuple[int, float, float, float]:
    """Sort the worst decision first: by its verdict, then by its conditions, then by its largest flow."""
    rank, decision = list(Verdict).index(case.verdict), case.decision
    if decision is None:
        return rank, 0.0, 0.0, 0.0
    cap_lps = math.inf if decision.test_cap_lps is None else decision.test_cap_lps
    return rank, -(decision.booster_m or 0.0), cap_lps, decision.max_flow_lps
