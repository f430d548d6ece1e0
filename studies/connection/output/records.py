"""An application and its decision as the plain data of ``run.json``."""

import math
from typing import Any

from ....standards.connection.cases import LoadCaseResult
from ....units import MIN_SHOWN_M
from ..analysis.application import Application
from ..analysis.application_case import ApplicationCase
from ..analysis.outcome import conditions_of, far_node_id, favourable_lps, margin_m, past_limits_before
from .wording import DecisionWording, case_name, describe_fault, describe_vacuum, system_faults


def application_record(application: Application) -> dict[str, Any]:
    """Record an application as it was understood, for the settings of the run."""
    system = application.system
    return {
        "name": application.name,
        "node": application.node,
        "xy": application.xy,
        "area_type": application.area_type,
        "hazard_name": application.hazard_name,
        "dry": application.dry,
        "numbers": {parameter.name: value for parameter, value in application.stated.by_parameter().items()},
        "demands": application.demands,
        "tap_m": application.tap_m,
        "problem": describe_fault(application),
        "system": system
        and {
            "flow_lps": system.flow_lps,
            "pressure_m": system.pressure_m,
            "curve": system.curve,
            "favourable_curve": system.favourable_curve,
            "hazard_name": system.hazard_name,
            "faults": system_faults(system),
            "vacuum": describe_vacuum(system),
            "highest_head_m": system.highest_head_m,
        },
        "reason": application.fault_reason,
        "stricter": application.stricter and application_record(application.stricter),
        "doubts": application.doubts,
    }


def decision_record(wording: DecisionWording, case: ApplicationCase) -> dict[str, Any]:
    """Record the decision on an application, with its reasons, its conditions and every load case."""
    decision, valid, demands = case.decision, case.valid_decision, case.application.demands
    return {
        "application_id": case_name(case),
        "verdict": case.verdict,
        "flow_lps": _rounded(demands[-1][0]) if demands else None,
        "max_flow_lps": _rounded(valid.max_flow_lps) if valid else None,
        "margin_m": _rounded(margin_m(decision)) if decision else None,
        "favourable_flow_lps": _rounded(favourable_lps(decision)) if decision else None,
        "node_id": wording.node_id(case),
        "hydrant_id": case.worst_hydrant and case.worst_hydrant.site.hydrant.id,
        "feeds": decision and max(len(decision.feeds.alternatives), 1),
        "reason": case.reason,
        "reasons": list(wording.reasons(case)),
        "conditions": [
            {
                "kind": item.kind.value,
                "decides": item.is_binding,
                **item.values,
                "message": wording.condition(item),
            }
            for item in (conditions_of(valid) if valid else ())
        ],
        "cases": [_load_case_record(wording, load_case) for load_case in decision.cases] if decision else [],
        "over_a_limit_before": decision and past_limits_before(wording.network, decision),
    }


def _load_case_record(wording: DecisionWording, load_case: LoadCaseResult) -> dict[str, Any]:
    network, valves, feed = wording.network, wording.evaluation.valves, load_case.closed
    return {
        "name": load_case.load.name,
        "closed_link": feed and network.link_ids[feed.link],
        "closed_toward": feed and far_node_id(network, feed),
        "closed_valve": valves.id_by_link.get(feed.link) if valves and feed else None,
        "flow_lps": _rounded(load_case.load.flow_lps),
        "allowance_lps": _rounded(load_case.load.allowance_lps),
        "pressure_m": _rounded(load_case.pressure_m),
        "max_velocity_ms": _rounded(load_case.max_velocity_ms),
        "passed": load_case.passed,
        "criteria": [
            {
                "criterion": check.criterion,
                "value": _rounded(check.value),
                "limit": _rounded(check.limit),
                "place": wording.element_id(check),
                "passed": check.passed,
                "source": wording.source(check),
            }
            for check in load_case.checks
        ],
    }


def _rounded(value: float) -> float | None:
    """Round a number for the record. An absurd pressure is left empty."""
    return None if math.isnan(value) or value < MIN_SHOWN_M else round(value, 3)
