"""From a hydrant's capacity to its status."""

from __future__ import annotations

from enum import StrEnum

from ..hydraulics.capacity import Capacity, Limit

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
    if capacity.limited_by is Limit.MAX_FLOW and capacity.available_flow_lps < required_lps:
        return Status.NOT_ASSESSED
    return (
        Status.PASS if capacity.available_flow_lps >= (1 + MARGIN) * required_lps - 1e-9 else Status.MARGINAL
    )
