"""From a hydrant's capacity to its status."""

from __future__ import annotations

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


def _by_flow(flow_lps: float, needed_lps: float, limited_by: Limit | None) -> Status:
    if flow_lps < needed_lps:
        # A search that was cut short shows neither that the flow is there nor that it is not.
        return Status.NOT_ASSESSED if limited_by in (Limit.MAX_FLOW, None) else Status.FAIL
    return Status.PASS if flow_lps >= (1 + MARGIN) * needed_lps - 1e-9 else Status.MARGINAL
