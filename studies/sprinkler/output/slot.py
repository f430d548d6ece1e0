"""The result of sizing a slot sprinkler."""

import numpy as np
import pandas as pd

from ....catalogue import SLOT
from ....language import number, tr
from ....layers.palette import STATUS_SYMBOLOGY
from ....units import GRAVITY, LPM
from ...common.record import run_record
from ...common.result import Result
from ..analysis.slot import SlotCalculation
from ..options import SlotOptions


class SlotResult(Result):
    """The pipe of a slot sprinkler, and how evenly the water leaves the slot.

    Attributes
    ----------
    record
        Has ``status``, ``bore_mm``, ``flow_lpm``, ``flow_spread``, and the pressures ``inlet_kpa``,
        ``slot_kpa``, ``friction_kpa`` and ``full_friction_kpa``.
    tables
        Has ``holes``, with the distance from the inlet and the flow of each hole that stands for the slot.
    """

    _study = SLOT
    _other_files = ("holes.csv",)


def slot_result(options: SlotOptions, calculation: SlotCalculation) -> SlotResult:
    """Put a slot's calculation into a table and a record."""
    slot, flows, holes = calculation.slot, calculation.flows, options.holes
    heads_m = {
        "inlet_kpa": flows.source_m,
        "slot_kpa": slot.slot_m,
        "friction_kpa": slot.friction_m,
        "full_friction_kpa": slot.full_friction_m,
    }
    kpa = {name: round(GRAVITY * head_m, 4) for name, head_m in heads_m.items()}
    status = tr(STATUS_SYMBOLOGY[calculation.status].label)
    summary = [
        tr("A slot in a pipe of {bore} mm: {status}", bore=number(slot.bore_mm), status=status),
        tr(
            "The least flow is {solved} of the greatest, and estimated at {lower_estimate} to {upper_estimate}. "
            "{wanted} is wanted.",
            wanted=number(options.ratio, 3),
            **{name: number(value, 3) for name, value in calculation.flow_spread.items()},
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
    settings = options.as_entered
    record = run_record(
        SLOT, None, inputs={}, settings=settings, summary=summary, assumptions=[assumption], warnings=[]
    )
    record |= {
        "status": calculation.status.value,
        "bore_mm": slot.bore_mm,
        "flow_lpm": round(60 * flows.total_lps, 2),
        "flow_spread": {name: round(value, 4) for name, value in calculation.flow_spread.items()},
        **kpa,
    }
    distances_m = np.arange(1, holes + 1) * slot.length_m / holes
    table = pd.DataFrame({"distance_m": distances_m, "flow_lpm": 60 * flows.head_lps})
    return SlotResult({}, record, tables={"holes": table.round(4)})
