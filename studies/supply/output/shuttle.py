"""The result of a tanker shuttle."""

import math
from collections.abc import Iterator

import pandas as pd

from ....catalogue import SHUTTLE
from ....language import N_, ntr, number, tr
from ....units import LPM, format_metres
from ...common.result import Result
from ..analysis.equipment import IntakeLay
from ..analysis.shuttle import ShuttleAnalysis
from ..inputs import SupplyHydrant
from ..options import ShuttleOptions
from .shared import describe_intake, describe_tanker, supply_record


class ShuttleResult(Result):
    """The cycle of a tanker shuttle, the flow that it sustains and the tankers that it needs.

    ``tables["steps"]`` has a row for each step of the demand. ``record`` has ``tankers_needed``, which is None if
    no number will do, ``tankers``, ``cycle_min``, ``fill_flow_lps`` and ``sustained_flow_lps``. There are no layers.
    """

    _study = SHUTTLE
    _other_files = ("steps.csv",)


def shuttle_result(
    options: ShuttleOptions, hydrant: SupplyHydrant | None, intake: IntakeLay, analysis: ShuttleAnalysis
) -> ShuttleResult:
    """Put a shuttle into sentences and a table. Without a ``hydrant`` its tankers fill at a given rate."""
    review, assumptions, warnings = None, [describe_tanker(analysis.shuttle.tanker)], []
    if hydrant:
        review = hydrant.review
        assumptions += [describe_intake(intake), *review.notes]
        warnings = [*hydrant.warnings, *review.record["warnings"]]
    if analysis.steps:
        assumptions.append(tr("All tankers arrive full as the attack begins, and their first loads count."))
    summary = list(_summary(analysis, options.flow_lps))
    notes = {"assumptions": assumptions, "warnings": warnings}
    record = supply_record(SHUTTLE, options, review, {}, summary=summary, **notes) | {
        "tankers_needed": analysis.needed,
        "tankers": analysis.tankers,
        "cycle_min": round(analysis.shuttle.cycle_s / 60, 2),
        "fill_flow_lps": round(analysis.shuttle.fill_lps, 3),
        "sustained_flow_lps": round(analysis.sustained_lps, 3),
    }
    steps = [(until_s / 60, round(flow_lps, 3)) for until_s, flow_lps in analysis.steps]
    table = pd.DataFrame(steps if steps else [(None, options.flow_lps)], columns=["until_min", "flow_lps"])
    table["tankers_to_sustain"] = pd.array(analysis.tankers_to_sustain, "Int64")
    return ShuttleResult({}, record, tables={"steps": table})


def _summary(analysis: ShuttleAnalysis, steady_lps: float | None) -> Iterator[str]:
    shuttle = analysis.shuttle
    if count := analysis.needed:
        yield ntr(
            "{count} tanker is needed at {distance}",
            "{count} tankers are needed at {distance}",
            count,
            distance=format_metres(shuttle.distance_m),
        )
    else:
        text = N_("No number of tankers will do: filling and emptying allow {flow} at most.")
        yield tr(text, flow=LPM(shuttle.sustained_lps(math.inf)))
    steps = (
        tr("{flow} to minute {minute}", flow=LPM(flow_lps), minute=number(until_s / 60))
        for until_s, flow_lps in analysis.steps
    )
    yield tr("The demand is {demand}.", demand=LPM(steady_lps) if steady_lps else ", ".join(steps))
    yield tr(
        "A cycle takes {cycle} min: {drive} on the road, {fill} at the hydrant at {flow}, and {empty} at the fire.",
        cycle=number(shuttle.cycle_s / 60),
        drive=number(2 * shuttle.drive_s / 60),
        fill=number(shuttle.at_hydrant_s / 60),
        flow=LPM(shuttle.fill_lps),
        empty=number(shuttle.at_fire_s / 60),
    )
    count, flow = analysis.tankers, LPM(analysis.sustained_lps)
    yield ntr("{count} tanker can sustain {flow}.", "{count} tankers can sustain {flow}.", count, flow=flow)
    if analysis.runs_dry_s is not None:
        yield ntr(
            "With {count} tanker the water runs out in minute {minute}.",
            "With {count} tankers the water runs out in minute {minute}.",
            count,
            minute=int(analysis.runs_dry_s // 60),
        )
    if analysis.drains_basin:
        yield tr("That is less than the last step, which is met only by emptying the basin.")
