"""From a hydrant's capacity to its status."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum, auto

from ..hydraulics.capacity import Capacity
from ..hydraulics.group import GroupFlow
from ..hydraulics.limits import Limit
from .reasons import Reason

#: A pass with less than this share of the required flow to spare is marginal.
MARGIN = 0.10


class Status(StrEnum):
    """A verdict, worst first. Its value is its name in lower case."""

    FAIL = auto()
    NOT_ASSESSED = auto()
    MARGINAL = auto()
    PASS = auto()


#: The statuses of what meets its requirement.
PASSING = (Status.PASS, Status.MARGINAL)


def judge(capacity: Capacity, required_lps: float, duration_s: int = 0) -> Status:
    """A pass needs a solve at the required flow that holds, an available flow that covers it, and time to spare."""
    if capacity.failure:
        return Status.NOT_ASSESSED
    if not capacity.holds_required:
        return Status.FAIL
    by_flow = _by_flow(capacity.available_flow_lps, required_lps, capacity.limited_by)
    return worst_of((by_flow, judge_duration_margin(capacity.lasts_s, duration_s)))


def judge_total(group: GroupFlow, total_lps: float, duration_s: int = 0) -> Status:
    """Of hydrants that draw at once."""
    return worst_of(
        (
            _by_flow(group.total_lps, total_lps, group.limited_by),
            judge_duration_margin(group.lasts_s, duration_s),
        )
    )


def judge_duration_margin(lasts_s: float, duration_s: int) -> Status:
    """Whether water that lasts has time to spare. What does not last has failed by its flow."""
    return Status.MARGINAL if lasts_s < (1 + MARGIN) * duration_s - 1e-6 else Status.PASS


def reason_for(status: Status, limited_by: Limit | None) -> str:
    """The code for a verdict that the solves decided."""
    if status in PASSING:
        return Reason.MEETS_REQUIREMENT.value if status is Status.PASS else Reason.SMALL_MARGIN.value
    return (limited_by or Reason.NOT_CONVERGED).value


def reason_for_total(status: Status, limited_by: Limit | None) -> str:
    """The code for a verdict on hydrants that draw at once."""
    if status is Status.FAIL and limited_by is not Limit.DURATION:
        return Reason.TOTAL_FLOW.value
    return reason_for(status, limited_by)


def judge_flow(flow_lps: float, needed_lps: float) -> Status:
    if flow_lps < needed_lps:
        return Status.FAIL
    return Status.PASS if flow_lps >= (1 + MARGIN) * needed_lps - 1e-9 else Status.MARGINAL


def worst_of(statuses: Iterable[Status]) -> Status:
    return min(statuses, key=list(Status).index)


def _by_flow(flow_lps: float, needed_lps: float, limited_by: Limit | None) -> Status:
    # A search that was cut short shows neither that the flow is there nor that it is not.
    if flow_lps < needed_lps and limited_by in (Limit.MAX_FLOW, None):
        return Status.NOT_ASSESSED
    return judge_flow(flow_lps, needed_lps)
