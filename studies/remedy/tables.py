"""A remedy's works, steps and hydrants as rows."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from ...hydraulics.epanet.project import Floats
from ...hydraulics.limits import Limit
from ...language import tr
from ...standards.verdict import PASSING
from ..common.inputs import StudyInputs
from ..review.analysis import Row
from .brief import Brief
from .proof import Proof

WORKS = {
    "link_id": "str",
    "step": "int",
    "size": "str",
    "length_m": "float",
    "bore_before_mm": "float",
    "bore_mm": "float",
    "cost": "float",
    "residence_before_h": "float",
    "residence_after_h": "float",
}


STEPS = {
    "step": "int",
    "link_ids": "str",
    "length_m": "float",
    "cost": "float",
    "mended": "int",
    "cost_so_far": "float",
    "mended_so_far": "int",
    "hydrant_ids": "object",
}


def work_rows(
    proof: Proof, link_of: dict[str, int], stays_before: Floats, stays_after: Floats
) -> Iterator[Row]:
    candidate_sizes, network = proof.candidate_sizes, proof.candidate_sizes.network
    steps = [works for works, _ in proof.programme.steps if works]
    for step, works in enumerate(steps, start=1):
        for pipe, size in works:
            first = candidate_sizes.pieces[pipe][0]
            stays = [float(hours[link_of[network.link_ids[first]]]) for hours in (stays_before, stays_after)]
            yield {
                "link_id": network.link_ids[first],
                "step": step,
                "size": candidate_sizes.sizes.names[size],
                "length_m": round(candidate_sizes.length_m[pipe], 1),
                "bore_before_mm": round(network.bore_mm[first], 1),
                "bore_mm": candidate_sizes.sizes.bore_mm[size],
                "cost": round(candidate_sizes.price(pipe, size), 2),
                **{
                    name: round(hours, 2) if math.isfinite(hours) else None
                    for name, hours in zip(("residence_before_h", "residence_after_h"), stays, strict=True)
                },
            }


def hydrant_table(town: StudyInputs, brief: Brief, proof: Proof) -> pd.DataFrame:
    """The fresh review, with what each hydrant was before and what became of it."""
    before = proof.before.table
    table = proof.after.table.copy()
    step_of = dict[int, int]()
    step = 0
    for works, mended in proof.programme.steps:
        step += bool(works)
        step_of |= dict.fromkeys(mended, max(step, 1))
    outcomes, steps = [], []
    for place, (was, now) in enumerate(zip(before["status"], table["status"], strict=True)):
        outcome = _outcome(was, now)
        is_mended = outcome == "mended"
        said = tr("Step {step} mends it.", step=step_of.get(place, step)) if is_mended else ""
        if outcome == "unmended" and place in proof.programme.hopeless:
            outcome = "no_pipe_helps"
            said = _why_no_pipe_helps(town, proof, place)
        elif outcome == "unmended":
            said = (
                tr("No works were found that mend it without harming another hydrant.")
                if math.isinf(brief.budget)
                else tr("The budget does not reach it.")
            )
        table.at[place, "message"] = f"{said} {table.at[place, 'message']}".strip()
        outcomes.append(outcome)
        steps.append(step_of.get(place, step) if is_mended else None)
    added = {
        "outcome": outcomes,
        "step": pd.array(steps, "Int64"),
        "status_before": before["status"],
        "flow_before_lps": before["available_flow_lps"],
    }
    for place, (name, values) in enumerate(added.items(), start=1):
        table.insert(place, name, values)
    return table


def _outcome(was: str, now: str) -> str:
    if was == "fail":
        return "mended" if now in PASSING else "unmended"
    return "passed" if was in PASSING else "not_assessed"


def _why_no_pipe_helps(town: StudyInputs, proof: Proof, place: int) -> str:
    """Pipes only take friction away, so the pressure at the least demand is about the most that they can give."""
    row, standard = proof.before.table.iloc[place], town.case.standard
    least_m = standard.limits["min_pressure"].value
    if Limit.DURATION in (row["reason"], proof.after.table["reason"].iloc[place]):
        return tr(
            "No pipes were found that make the water last. It needs more stored water, or a stronger supply."
        )
    if row["max_static_pressure_m"] < least_m + 1:
        most = standard.pressure.against(row["max_static_pressure_m"], least_m)
        return tr(
            "No pipe can help: the ground is too high, with {pressure} at best. It needs a booster or a higher zone.",
            pressure=most,
        )
    return tr(
        "No pipes of the given sizes were found to help. Look at the pumps, valves and levels that feed it."
    )


def step_rows(works: list[Row], table: pd.DataFrame) -> Iterator[Row]:
    cost = mended = 0
    for step in dict.fromkeys(work["step"] for work in works):
        own = [work for work in works if work["step"] == step]
        names = table["hydrant_id"][table["step"] == step].tolist()
        cost, mended = cost + sum(work["cost"] for work in own), mended + len(names)
        yield {
            "step": step,
            "link_ids": ", ".join(work["link_id"] for work in own),
            "length_m": round(sum(work["length_m"] for work in own), 1),
            "cost": round(sum(work["cost"] for work in own), 2),
            "mended": len(names),
            "cost_so_far": round(cost, 2),
            "mended_so_far": mended,
            "hydrant_ids": ", ".join(names) or None,
        }
