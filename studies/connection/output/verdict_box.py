"""The lines under a decision's verdict, for an applicant who has no model of the network."""

from collections.abc import Iterator

from ....language import N_, tr
from ....standards.connection.cases import Criterion, CriterionCheck, LoadCaseName, LoadCaseResult
from ....standards.connection.decision import ConnectionDecision, Verdict
from ....standards.reasons import Reason
from ..analysis.application_case import ApplicationCase
from ..analysis.outcome import failed_checks, worst_failures
from .wording import CRITERION_NAMES, VALVE_FAULTS, DecisionWording, describe_fault

_OPENINGS = {
    Verdict.APPROVED: N_("The sprinkler system may be connected to the mains for {demand}."),
    Verdict.WITH_CONDITIONS: N_(
        "The sprinkler system may be connected to the mains for {demand}, but only on the conditions below."
    ),
    Verdict.REFUSED: N_("The sprinkler system may not be connected directly to the mains for {demand}."),
}
_SITUATIONS = {
    LoadCaseName.TEST: N_("in a capacity test"),
    LoadCaseName.FIRE: N_("in a fire"),
    LoadCaseName.OVERLOAD: N_("when more than the sprinkler flow is drawn"),
    LoadCaseName.FAVOURABLE: N_("in a fire where the sprinklers draw the most"),
}
_WITHHELD = {
    Reason.AMBIGUOUS_MAIN: N_(
        "It is not clear which main the service would leave from, and the answer depends on it."
    ),
    Reason.DOUBTFUL_GROUND: N_(
        "The ground level at the connection is uncertain, and the answer depends on it."
    ),
    Reason.OFF_NETWORK: N_("The place that is given could not be matched to a water main."),
    Reason.INVALID_INPUT: N_("Something in the application could not be read."),
    Reason.UNKNOWN_AREA_TYPE: N_("Something in the application could not be read."),
}
_NO_ANSWER = N_("The utility's model of the network gives no reliable answer for this place.")


def verdict_lines(wording: DecisionWording, case: ApplicationCase) -> Iterator[str]:
    """Say what the verdict means for the applicant and why, without naming any pipe or junction."""
    if (decision := case.valid_decision) is None:
        yield tr("The application could not be decided. This is neither an approval nor a refusal.")
        yield _why_withheld(case)
        return
    yield tr(_OPENINGS[decision.verdict], demand=wording.demand(case.application))
    if (booster_m := case.application.stated.booster_m) and decision.verdict is not Verdict.REFUSED:
        text = N_("This counts on the application's booster pump, which must add {pressure}.")
        yield tr(text, pressure=wording.pressure.as_needed(booster_m))
    failures = list(worst_failures(decision))
    if failures and decision.verdict is Verdict.WITH_CONDITIONS:
        yield tr("Without them, the following would not hold.")
    for load_case, check in failures:
        yield _describe_failure(wording, decision, load_case, check)
    if any(load_case.closed for load_case, _ in failures):
        yield tr(
            "The supply must hold even when one of the mains that feed the property is shut, as for a repair."
        )
    yield from wording.capacity(case, decision)


def _why_withheld(case: ApplicationCase) -> str:
    application = case.application
    if case.withheld_for is Reason.DOUBTFUL_UNIT:
        return tr("A figure in the application can be read in two ways, and the answer depends on it.")
    if application.read_error is None and (fault := describe_fault(application)):
        return fault
    return tr(_WITHHELD.get(case.withheld_for or Reason.INVALID_INPUT, _NO_ANSWER))


def _describe_failure(
    wording: DecisionWording, decision: ConnectionDecision, load_case: LoadCaseResult, check: CriterionCheck
) -> str:
    """Say how a criterion fails at its worst, and whether a shut main or a booster is the only cause."""
    situation = tr(_SITUATIONS[load_case.load.name])
    if load_case.closed:
        situation = tr("{situation}, with one main shut", situation=situation)
    if check.criterion in VALVE_FAULTS:
        return tr("A valve in the network cannot deliver the water {situation}.", situation=situation)
    limit, value = wording.limit_and_value(check)
    criterion, shown = tr(CRITERION_NAMES[check.criterion]), tr("below zero") if value == "< 0" else value
    sentences = [f"{criterion}: {shown} {situation}."]
    if check.criterion.is_upper_limit:
        sentences.append(tr("At most {limit} is allowed.", limit=limit.removeprefix("≤ ")))
    elif check.limit > 0:
        sentences.append(tr("At least {limit} is required.", limit=limit.removeprefix("≥ ")))
    unboosted = _failing_cases(decision, check.criterion)
    if not unboosted:
        sentences.append(tr("That is with a booster pump, so one would not help."))
    elif load_case.closed and any(other.closed is None for other in unboosted):
        sentences.append(tr("It also fails with all mains open."))
    return " ".join(sentences)


def _failing_cases(decision: ConnectionDecision, criterion: Criterion) -> list[LoadCaseResult]:
    return [case for case, check in failed_checks(decision.cases) if check.criterion is criterion]
