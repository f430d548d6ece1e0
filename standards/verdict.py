"""From a hydrant's capacity to its status."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum

from ..hydraulics.capacity import Capacity
from ..hydraulics.group import GroupFlow
from ..hydraulics.limits import Limit

#: A pass with less than this share of the required flow to spare is marginal.
MARGIN = 0.10


class Status(StrEnum):
    """Worst first."""

    FAIL = "fail"
    NOT_ASSESSED = "not_assessed"
    MARGINAL = "marginal"
    PASS = "pass"


def judge(capacity: Capacity, required_lps: float) -> Status:
    """A pass needs both a solve at the required flow that holds and an available flow that covers it."""
    if capacity.trouble:
        return Status.NOT_ASSESSED
    if not capacity.holds_required:
        return Status.FAIL
    return _by_flow(capacity.available_flow_lps, required_lps, capacity.limited_by)


def judge_total(group: GroupFlow, total_lps: float) -> Status:
    """Of hydrants that draw at once."""
    return _by_flow(group.total_lps, total_lps, group.limited_by)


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
