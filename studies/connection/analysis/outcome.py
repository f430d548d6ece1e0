"""What a decision comes to: its margin, its worst checks, and its conditions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Any

from ....hydraulics.connection.feeds import Feed
from ....hydraulics.network import Network
from ....standards.connection.cases import CriterionCheck, LoadCaseName, LoadCaseResult
from ....standards.connection.decision import ConnectionDecision
from ...common.analysis.names import link_names, node_names

CheckedCase = tuple[LoadCaseResult, CriterionCheck]


class ConditionKind(StrEnum):
    """What a condition of a connection is about. The value is its code in the results."""

    BOOSTER = auto()
    TEST_FLOW_CAP = auto()
    TEST_HOUR = auto()
    CLOSING_TIME = auto()
    TANK = auto()


@dataclass(frozen=True)
class ConnectionCondition:
    """A condition of a connection. One that ``is_binding`` must be met, and the others are advice."""

    kind: ConditionKind
    is_binding: bool
    #: Its numbers, by their keys in the results.
    values: dict[str, Any]


def conditions_of(decision: ConnectionDecision) -> Iterator[ConnectionCondition]:
    """List the conditions that a decision sets."""
    if decision.booster_m:
        yield ConnectionCondition(ConditionKind.BOOSTER, True, {"head_m": round(decision.booster_m, 1)})
    if decision.test_cap_lps:
        yield ConnectionCondition(ConditionKind.TEST_FLOW_CAP, True, {"flow_lps": decision.test_cap_lps})
    if decision.best_hour_s is not None:
        is_needed = decision.test_cap_lps is not None and decision.passes_at_best_hour
        values = {"time_s": decision.best_hour_s, "full_test_passes": decision.passes_at_best_hour}
        yield ConnectionCondition(ConditionKind.TEST_HOUR, is_needed, values)
    if decision.closing_time_s:
        yield ConnectionCondition(ConditionKind.CLOSING_TIME, False, {"seconds": decision.closing_time_s})
    if decision.tank:
        yield ConnectionCondition(ConditionKind.TANK, True, dict(vars(decision.tank)))


def margin_m(decision: ConnectionDecision) -> float:
    """Return the pressure to spare at the sprinkler valve in a fire, with the worst feed shut."""
    checks = (check for case in _cases_named(decision, LoadCaseName.FIRE) for check in case.checks)
    margins_m = (check.value - check.limit for check in checks if check.threshold_key is None)
    return min(margins_m, default=math.nan)


def favourable_lps(decision: ConnectionDecision) -> float:
    """Return the largest flow that the most favourable area draws, or NaN without a calculated system."""
    flows_lps = (case.load.flow_lps for case in _cases_named(decision, LoadCaseName.FAVOURABLE))
    return max(flows_lps, default=math.nan)


def _cases_named(decision: ConnectionDecision, name: LoadCaseName) -> list[LoadCaseResult]:
    return [case for case in decision.cases if case.load.name is name]


def failed_checks(cases: list[LoadCaseResult]) -> list[CheckedCase]:
    """List the checks that fail, each with its load case."""
    return [(case, check) for case in cases for check in case.checks if not check.passed]


def worst_failures(decision: ConnectionDecision) -> Iterator[CheckedCase]:
    """Find the worst failure of each criterion that fails.

    A criterion that fails only once a booster has mended the others is included, since it is the reason
    why no booster is offered.
    """
    failures = failed_checks(decision.cases)
    unboosted = {check.criterion for _, check in failures}
    failures += [pair for pair in failed_checks(decision.boosted_cases) if pair[1].criterion not in unboosted]
    for criterion in dict.fromkeys(check.criterion for _, check in failures):
        of_criterion = (pair for pair in failures if pair[1].criterion is criterion)
        yield min(of_criterion, key=lambda pair: pair[1].margin)


def worst_checks(decision: ConnectionDecision) -> list[CheckedCase]:
    """Find each criterion of each load as it is with the worst feed shut, whether it fails or not."""
    worst: dict[object, CheckedCase] = {}
    # The most favourable area draws another flow with each feed shut. It is listed once, with the first flow.
    favourable = next((case.load for case in _cases_named(decision, LoadCaseName.FAVOURABLE)), None)
    for case in decision.cases:
        case = replace(case, load=favourable) if favourable and case.load.name is favourable.name else case
        for check in case.checks:
            key = (case.load, check.criterion, check.threshold_key)
            if key not in worst or check.margin < worst[key][1].margin - 1e-6:
                worst[key] = (case, check)
    return list(worst.values())


def past_limits_before(network: Network, decision: ConnectionDecision) -> dict[str, list[str]]:
    """Name the consumers and the pipes that broke a limit before the draw, in any load case."""
    consumers = sorted({node for case in decision.cases for node in case.consumers_already_low})
    pipes = sorted({pipe for case in decision.cases for pipe in case.pipes_already_fast})
    return {"consumers": node_names(network, consumers), "pipes": link_names(network, pipes)}


def far_node_id(network: Network, feed: Feed) -> str:
    """Name the model's own node at the far end of a feed, past any hydrants that split its pipe."""
    link, node = feed.link, feed.far
    while onward := [
        (other, far)
        for other, far, _ in network.graph.neighbours[node]
        if other != link and network.link_ids[other] == network.link_ids[link]
    ]:
        link, node = onward[0]
    return network.node_ids[node]
