"""Size and simulate a slot sprinkler."""

from __future__ import annotations

import os

import numpy as np
import pandas as pd

from ...catalogue import SLOT
from ...hydraulics.sprinklers import pipes, spread
from ...hydraulics.sprinklers.slot import Slot
from ...language import number, tr
from ...layers.palette import STATUS_SYMBOLOGY
from ...standards.verdict import Status
from ...units import BORE, FLOW, GRAVITY, LENGTH, LPM, RATIO
from ..arguments import Asked
from ..bundle import Bundle
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write
from .brief import convergence_as_input_error


class SlotResult(Bundle):
    _study = SLOT
    _other_files = ("holes.csv",)


def sprinkler_slot(
    length: Quantity,
    slot_width: Quantity,
    flow: Quantity,
    *,
    bore: Quantity | None = None,
    ratio: Quantity | None = None,
    holes: int | None = None,
    c: Quantity | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> SlotResult:
    """Check the pipe of a slot sprinkler, or find the least that will do.

    The arguments are the flags of ``hydrantflow sprinkler slot``. The figures are in ``record`` and ``tables``.
    """
    return run_and_write(SlotResult, _slot, locals())


@convergence_as_input_error()
def _slot(given: Arguments) -> SlotResult:
    asked = Asked(SLOT, given)
    wanted = asked.within("ratio", RATIO.parse, 0.1, 0.99, 0.8)
    holes = round(asked.within("holes", RATIO.parse, 2, 2000, 40))
    for slot in _candidates(asked):
        flows = slot.simulate(holes)
        solved = float(flows.head_lps.min() / flows.head_lps.max())
        if solved >= wanted:
            break
    status = Status.PASS if solved >= wanted and slot.is_wide_enough else Status.FAIL
    losses = slot.slot_m, slot.friction_m
    ratios = {
        "solved": solved,
        "lower_estimate": spread.lower_ratio(*losses),
        "upper_estimate": spread.upper_ratio(*losses),
    }
    heads_m = {
        "inlet_kpa": flows.source_m,
        "slot_kpa": slot.slot_m,
        "friction_kpa": slot.friction_m,
        "full_friction_kpa": slot.full_friction_m,
    }
    kpa = {name: round(GRAVITY * head_m, 4) for name, head_m in heads_m.items()}
    summary = [
        tr(
            "A slot in a pipe of {bore} mm: {status}",
            bore=number(slot.bore_mm),
            status=tr(STATUS_SYMBOLOGY[status].label),
        ),
        tr(
            "The least flow is {solved} of the greatest, and estimated at {lower_estimate} to {upper_estimate}. "
            "{wanted} is wanted.",
            wanted=number(wanted, 3),
            **{name: number(value, 3) for name, value in ratios.items()},
        ),
        tr(
            "For the far end to get its share, the inlet needs {flow} at {inlet_kpa} kPa. "
            "At an even flow the slot takes {slot_kpa} kPa, and friction {friction_kpa}.",
            flow=LPM(flows.total_lps),
            **{name: number(value, 3) for name, value in kpa.items()},
        ),
    ]
    if not slot.is_wide_enough:
        summary.append(tr("The pipe's section is smaller than the slot, so the water leaves aslant."))
    assumption = tr(
        "The slot is {count} holes that lose their velocity head. Pressure regained along the pipe is left out.",
        count=holes,
    )
    record = record_of(
        SLOT,
        None,
        inputs={},
        settings=asked.as_record(),
        summary=summary,
        assumptions=[assumption],
        warnings=[],
    )
    record |= {
        "status": status.value,
        "bore_mm": slot.bore_mm,
        "flow_lpm": round(60 * flows.total_lps, 2),
        "flow_spread": {name: round(value, 4) for name, value in ratios.items()},
        **kpa,
    }
    table = pd.DataFrame(
        {"distance_m": np.arange(1, holes + 1) * slot.length_m / holes, "flow_lpm": 60 * flows.head_lps}
    )
    return SlotResult({}, record, tables={"holes": table.round(4)})


def _candidates(asked: Asked) -> list[Slot]:
    """In the given bore, or else in each steel size that is wide enough, and the largest in any case."""
    length_m = asked.within("length", LENGTH.parse, 0.1, 200)
    width_mm = asked.within("slot_width", BORE.parse, 0.05, 50)
    flow_lps = asked.number("flow", FLOW.positive)
    c = asked.within("c", RATIO.parse, 40, 160, pipes.STEEL_C)
    if asked["bore"] is not None:
        return [Slot(length_m, width_mm, flow_lps, asked.within("bore", BORE.parse, 5, 2000), c)]
    slots = [Slot(length_m, width_mm, flow_lps, bore_mm, c) for bore_mm in pipes.STEEL_BORES_MM.tolist()]
    return [slot for slot in slots if slot.is_wide_enough] or slots[-1:]
