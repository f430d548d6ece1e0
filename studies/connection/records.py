"""A decision as plain data."""

from __future__ import annotations

import math
from typing import Any

from ...standards.connection.cases import LoadCaseResult
from ...standards.connection.decision import Verdict
from ...units import LEAST_SHOWN_M
from .matter import Matter
from .wording import Wording, favourable_lps, margin_m


def _rounded(value: float) -> float | None:
    """A figure for the record. An absurd pressure is left empty."""
    return None if math.isnan(value) or value < LEAST_SHOWN_M else round(value, 3)


def _case_record(wording: Wording, case: LoadCaseResult) -> dict[str, Any]:
    network = wording.hearing.survey.network
    valves = wording.hearing.valves
    feed = case.closed
    return {
        "name": case.load.name,
        "closed_link": feed and network.link_ids[feed.link],
        "closed_toward": feed and wording.toward(feed),
        "closed_valve": valves.on_link.get(feed.link) if valves and feed else None,
        "flow_lps": _rounded(case.load.flow_lps),
        "allowance_lps": _rounded(case.load.allowance_lps),
        "pressure_m": _rounded(case.pressure_m),
        "max_velocity_ms": _rounded(case.max_velocity_ms),
        "passed": case.passed,
        "criteria": [
            {
                "criterion": check.criterion,
                "value": _rounded(check.value),
                "limit": _rounded(check.limit),
                "place": wording.place(check),
                "passed": check.passed,
                "source": wording.source(check),
            }
            for check in case.checks
        ],
    }


def decision_record(wording: Wording, matter: Matter) -> dict[str, Any]:
    decision, node = matter.decision, matter.site.node
    return {
        "application_id": matter.name,
        "verdict": matter.verdict,
        "flow_lps": _rounded(matter.application.demands[-1][0]) if matter.application.demands else None,
        "max_flow_lps": _rounded(decision.max_flow_lps)
        if decision and matter.verdict is not Verdict.NOT_ASSESSED
        else None,
        "margin_m": _rounded(margin_m(decision)) if decision else None,
        "favourable_flow_lps": _rounded(favourable_lps(decision)) if decision else None,
        "node_id": None if node is None else wording.hearing.survey.network.node_ids[node],
        "hydrant_id": matter.hydrant and matter.hydrant.site.hydrant.id,
        "feeds": decision and max(len(decision.feeds.alternatives), 1),
        "reason": matter.reason,
        "reasons": wording.reasons(matter),
        "conditions": wording.conditions(matter),
        "cases": [_case_record(wording, case) for case in decision.cases] if decision else [],
        "over_a_limit_before": decision and wording.apart(decision),
    }
