"""Each statement as the utility's own record of it, which may name things in the model."""

import math
from collections.abc import Iterator
from typing import Any

from ....language import listing, tr
from ....reports.blocks import CaseDetails
from ....standards.reasons import Reason
from ...common.output.findings import FindingWording
from ...common.output.sites import describe_ground_doubt, describe_problem, site_caveats
from ..analysis import StatementAnalysis
from .amounts import Rounding, rounded_down, rounded_up
from .wording import StatementWording

COLUMNS = {
    "request_id": "object",
    "status": "object",
    "reason": "object",
    "available_flow_lps": "float",
    "residual_pressure_m": "float",
    "limited_by": "object",
    "static_pressure_m": "float",
    "max_static_pressure_m": "float",
    "ground_level_m": "float",
    "ground_source": "object",
    "needed_flow_lps": "float",
    "needed_pressure_m": "float",
    "need_outcome": "object",
    "node_id": "object",
    "snap_distance_m": "float",
    "register_row": "Int64",
    "letter_file": "object",
    "message": "object",
}


def request_name(wording: StatementWording) -> str:
    """Name a request for the officer: by its id, or else by its place."""
    return wording.request.id or wording.place_name


def statement_record(wording: StatementWording, case: CaseDetails, letter: str) -> dict[str, Any]:
    """Describe a statement for ``run.json``: the :data:`COLUMNS`, the case, the curve and the hydrants."""
    request, statement = wording.request, wording.statement
    site, curve, network = statement.site, statement.curve, wording.analysis.snapped.network
    is_stated = curve.reason is None
    sentences = [f"{wording.headline}.", *wording.explanation, *wording.need, *wording.reservations]
    return {
        "request_id": request_name(wording),
        "status": statement.status.value,
        "reason": curve.reason and curve.reason.value,
        "available_flow_lps": _recorded(curve.flow_lps) if is_stated else None,
        "residual_pressure_m": _recorded(curve.pressures_m.get(curve.flow_lps)),
        "limited_by": curve.limited_by and curve.limited_by.value,
        "static_pressure_m": _recorded(statement.lowest_static_m),
        "max_static_pressure_m": _recorded(statement.highest_static_m, rounded_up),
        "ground_level_m": _recorded(statement.ground_m, round),
        "ground_source": "given" if site.ground_source == "register" else site.ground_source,
        "needed_flow_lps": _recorded(statement.place.needed_lps, rounded_up),
        "needed_pressure_m": _recorded(statement.place.needed_m, rounded_up),
        "need_outcome": statement.need and statement.need.value,
        "node_id": None if site.node is None else network.node_ids[site.node],
        "snap_distance_m": _recorded(site.placement.distance_m, round),
        "register_row": request.row,
        "letter_file": letter,
        "message": " ".join([*sentences, *officers_notes(wording)]),
        "address": request.address or None,
        "property": request.property_name or None,
        **case.to_record(),
        "time_s": curve.time_s if is_stated else None,
        "reservations": [reservation.value for reservation in statement.reservations],
        "curve": [
            [_recorded(flow), _recorded(pressure)] for flow, pressure in sorted(curve.pressures_m.items())
        ],
        "hydrants": [
            {
                "hydrant_id": one.site.hydrant.id,
                "distance_m": round(one.distance_m, 1),
                "available_flow_lps": None if one.reason else _recorded(one.curve.flow_lps),
                "reason": one.reason and one.reason.value,
            }
            for one in statement.hydrants
        ],
    }


def _recorded(value: float | None, rounding: Rounding = rounded_down) -> float | None:
    return None if value is None or not math.isfinite(value) else rounding(value, 2)


def officers_notes(wording: StatementWording) -> Iterator[str]:
    """Tell the officer what is behind a letter's refusal or doubt, and what would lift it."""
    statement, site = wording.statement, wording.statement.site
    place = statement.place
    if not (place.problem or place.node or all(map(math.isfinite, place.xy))):
        yield tr("The request has no position, and names no junction of the model.")
    elif problem := describe_problem(site, wording.standard):
        yield problem
    if statement.curve.reason is Reason.DOUBTFUL_GROUND:
        of_other_main = tr("The level of another main that is about as near is in doubt. Name the junction.")
        yield describe_ground_doubt(site) if site.ground_doubt_m else of_other_main
    is_of_an_hour = statement.curve.reason in (
        Reason.CUT_OFF,
        Reason.CLOSED_MAIN,
        Reason.NOT_CONVERGED,
        Reason.UNCERTAIN_MODEL,
    )
    if is_of_an_hour and wording.analysis.snapped.scenario.every_hour:
        yield tr("If that is so at some hours only, a letter for one time may be possible (--only-at).")
    if against := [one.evidence.test.id for one in statement.tested if one.evidence and one.is_contradicted]:
        yield tr("Tests that speak against the model: {tests}.", tests=listing(against))
    for hydrant in statement.hydrants:
        if caveats := site_caveats(hydrant.site):
            yield f"{hydrant.site.hydrant.id}: {' '.join(caveats)}"


def model_warnings(analysis: StatementAnalysis) -> list[str]:
    """Word the faults of the model with their ids and remedies. Each is worded at the first hour that has it."""
    sentences = [
        sentence
        for hour, findings in analysis.condition.findings
        for sentence in FindingWording(hour).summarise(findings)
    ]
    if unplaced := [test.id for test in analysis.unplaced_tests]:
        text = tr(
            "Tests not used, since they name no point of the model or had a valve shut: {tests}.",
            tests=listing(unplaced),
        )
        sentences.append(text)
    return list(dict.fromkeys(sentences))
