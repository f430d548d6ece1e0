"""A shuttle of tankers."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...catalogue import SHUTTLE
from ...errors import InputError
from ...hydraulics.supply.shuttle import Shuttle, Steps
from ...language import number, tr
from ...standards.supply import DEMAND_STEPS
from ...standards.supply.equipment import load_equipment
from ...units import FLOW, LENGTH, LPM, VELOCITY, metres
from ..arguments import Asked
from ..bundle import Bundle
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write
from ..review.stored import ReviewSource, open_review
from .hydrant_curves import one_source
from .kit import Intake, chosen_tanker, tanker_assumption


class ShuttleResult(Bundle):
    _study = SHUTTLE
    _other_files = ("steps.csv",)


def supply_shuttle(
    distance: Quantity,
    review: ReviewSource | None = None,
    at: str | None = None,
    *,
    fill_flow: Quantity | None = None,
    tanker: Quantity | None = None,
    flow: Quantity | None = None,
    detached: bool = False,
    tankers: int | None = None,
    speed: Quantity | None = None,
    network: str | os.PathLike[str] | None = None,
    equipment: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> ShuttleResult:
    """Give the cycle time, the sustained flow and the tankers needed, filling at a reviewed hydrant or a given rate.

    The arguments are the flags of ``hydrantflow supply shuttle``. The figures are in ``record`` and ``tables``.
    """
    return run_and_write(ShuttleResult, _shuttle, locals())


def _shuttle(given: Arguments) -> ShuttleResult:
    asked = Asked(SHUTTLE, given)
    equipment = load_equipment(given["equipment"])
    asked.one_of("review", "fill_flow")
    tanker = chosen_tanker(asked, equipment)
    tanker = replace(tanker, speed_ms=asked.within("speed", VELOCITY.positive, 0.5, 30, tanker.speed_ms))
    assumptions = [tanker_assumption(tanker)]
    warnings = list[str]()
    review = None if given["review"] is None else open_review(given["review"])
    if review:
        source, warnings = one_source(review, given["network"], asked.needed("at"))
        intake = Intake(equipment.fittings["standpipe"], equipment.hoses["76"])
        if not (hydrant_lps := min(source.meets([intake.need_m]), source.most_lps)):
            raise InputError(
                tr("{hydrant} gives no water within the limits. Choose another hydrant.", hydrant=given["at"])
            )
        assumptions += [str(intake), *review.notes]
        warnings += review.record["warnings"]
    else:
        hydrant_lps = asked.number("fill_flow", FLOW.positive)
    shuttle = Shuttle(tanker, asked.number("distance", LENGTH.not_negative), hydrant_lps)

    steady_lps = asked.optional("flow", FLOW.positive)
    steps = DEMAND_STEPS[: -1 if given["detached"] else None]
    if steady_lps:
        needed = shuttle.tankers_for(steady_lps)
        rows = [{"until_min": None, "flow_lps": steady_lps}]
    else:
        needed = shuttle.tankers_for_steps(steps)
        rows = [{"until_min": until_s / 60, "flow_lps": round(flow, 3)} for until_s, flow in steps]
        assumptions.append(tr("All tankers arrive full as the attack begins, and their first loads count."))
    count = (needed or 1) if given["tankers"] is None else asked.count("tankers")
    record = record_of(
        SHUTTLE,
        review.standard if review else None,
        inputs=(review.inputs if review else {}) | {"equipment": equipment.origin},
        settings=asked.as_record(),
        summary=list(_summary(shuttle, needed, count, steady_lps or steps)),
        assumptions=assumptions,
        warnings=warnings,
    )
    record |= {
        "tankers_needed": needed,
        "tankers": count,
        "cycle_min": round(shuttle.cycle_s / 60, 2),
        "fill_flow_lps": round(shuttle.fill_lps, 3),
        "sustained_flow_lps": round(shuttle.sustained_lps(count), 3),
    }
    flows = [steady_lps] if steady_lps else [flow for _, flow in steps]
    table = pd.DataFrame(rows).assign(
        tankers_to_sustain=pd.array([shuttle.tankers_for(flow) for flow in flows], "Int64")
    )
    return ShuttleResult({}, record, tables={"steps": table})


def _minutes(seconds: float) -> str:
    return number(seconds / 60)


def _summary(shuttle: Shuttle, needed: int | None, count: int, demand: float | Steps) -> Iterator[str]:
    """The demand is a steady flow, or steps."""
    if needed:
        yield tr("Tankers needed at {distance}: {count}", distance=metres(shuttle.distance_m), count=needed)
    else:
        most = LPM(shuttle.sustained_lps(math.inf))
        yield tr("No number of tankers will do: filling and emptying allow {flow} at most.", flow=most)
    yield tr("The demand is {demand}.", demand=_demand_in_words(demand))
    yield tr(
        "A cycle takes {cycle} min: {drive} on the road, {fill} at the hydrant at {flow}, and {empty} at the fire.",
        cycle=_minutes(shuttle.cycle_s),
        drive=_minutes(2 * shuttle.drive_s),
        fill=_minutes(shuttle.at_hydrant_s),
        flow=LPM(shuttle.fill_lps),
        empty=_minutes(shuttle.at_fire_s),
    )
    sustained_lps = shuttle.sustained_lps(count)
    yield tr("With {count} the flow that can be sustained is {flow}.", count=count, flow=LPM(sustained_lps))
    if not isinstance(demand, tuple):
        return
    if (dry_s := shuttle.runs_dry_s(count, demand)) is not None:
        yield tr("With {count} the water runs out in minute {minute}.", count=count, minute=int(dry_s // 60))
    elif sustained_lps < demand[-1][1]:
        yield tr("That is under the last step, which they meet only by emptying the basin.")


def _demand_in_words(demand: float | Steps) -> str:
    if not isinstance(demand, tuple):
        return LPM(demand)
    return ", ".join(
        tr("{flow} to minute {minute}", flow=LPM(flow), minute=_minutes(until_s)) for until_s, flow in demand
    )
