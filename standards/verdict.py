"""The verdict on a hydrant's capacity: its status, and the code of the reason for it."""

from collections.abc import Iterable
from enum import StrEnum, auto

from ..hydraulics.capacity import Capacity
from ..hydraulics.group_flow import GroupFlow
from ..hydraulics.limits import Limit
from .reasons import Reason

#: A pass with less than this share of the required flow to spare is marginal.
PASS_MARGIN = 0.10


class Status(StrEnum):
    """The status of a verdict, worst first. Its value is its name in lower case."""

    FAIL = auto()
    NOT_ASSESSED = auto()
    MARGINAL = auto()
    PASS = auto()


#: The statuses of what meets its requirement.
PASSING = (Status.PASS, Status.MARGINAL)


def judge_capacity(capacity: Capacity, required_lps: float, duration_s: int = 0) -> Status:
    """Judge one hydrant's capacity against the required flow and duration.

    A pass needs a solve at the required flow that keeps every limit, an available flow that covers the
    required one with a margin, and time to spare.
    """
    if capacity.failure:
        return Status.NOT_ASSESSED
    if not capacity.holds_required:
        return Status.FAIL
    by_flow = _judge_searched_flow(capacity.available_flow_lps, required_lps, capacity.limited_by)
    return worst_of((by_flow, judge_duration_margin(capacity.lasts_s, duration_s)))


def judge_group(group: GroupFlow, total_lps: float, duration_s: int = 0) -> Status:
    """Judge hydrants that draw at once against the total flow and the duration of a fire."""
    by_flow = _judge_searched_flow(group.total_lps, total_lps, group.limited_by)
    return worst_of((by_flow, judge_duration_margin(group.lasts_s, duration_s)))


def judge_duration_margin(lasts_s: float, duration_s: int) -> Status:
    """Judge whether the water lasts with time to spare, which is a pass, or not, which is marginal.

    This never fails a hydrant, since water that does not last has already failed it by its flow.
    """
    return Status.MARGINAL if lasts_s < (1 + PASS_MARGIN) * duration_s - 1e-6 else Status.PASS


def reason_for(status: Status, limited_by: Limit | None) -> str:
    """Return the reason code for a verdict that the solves decided."""
    if status in PASSING:
        return Reason.MEETS_REQUIREMENT.value if status is Status.PASS else Reason.SMALL_MARGIN.value
    return (limited_by or Reason.NOT_CONVERGED).value


def reason_for_group(status: Status, limited_by: Limit | None) -> str:
    """Return the reason code for a verdict on hydrants that draw at once."""
    if status is Status.FAIL and limited_by is not Limit.DURATION:
        return Reason.TOTAL_FLOW.value
    return reason_for(status, limited_by)


def judge_flow(flow_lps: float, required_lps: float) -> Status:
    """Judge a flow against the required one: fail below it, marginal within the margin, and pass above."""
    if flow_lps < required_lps:
        return Status.FAIL
    return Status.PASS if flow_lps >= (1 + PASS_MARGIN) * required_lps - 1e-9 else Status.MARGINAL


def worst_of(statuses: Iterable[Status]) -> Status:
    """Return the worst of some statuses."""
    return min(statuses, key=list(Status).index)


def _judge_searched_flow(flow_lps: float, required_lps: float, limited_by: Limit | None) -> Status:
    """Judge the flow that a search found, unless it was cut short below the required flow."""
    # A search that was cut short shows neither that the flow is there nor that it is not.
    if flow_lps < required_lps and limited_by in (Limit.MAX_FLOW, None):
        return Status.NOT_ASSESSED
    return judge_flow(flow_lps, required_lps)
