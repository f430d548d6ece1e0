"""Size and simulate a slot sprinkler."""

from dataclasses import dataclass

from ....hydraulics.sprinklers import pipes, spread
from ....hydraulics.sprinklers.slot import SlotSprinkler
from ....hydraulics.sprinklers.solver import SprinklerFlows
from ....standards.verdict import Status
from ..options import SlotOptions


@dataclass(frozen=True, eq=False)
class SlotCalculation:
    """A slot in its pipe, with the simulated flow along it and its verdict."""

    slot: SlotSprinkler
    flows: SprinklerFlows
    status: Status
    #: The smallest flow along the slot over the greatest, both as solved and as estimated.
    flow_spread: dict[str, float]


def size_slot(options: SlotOptions) -> SlotCalculation:
    """Simulate the slot in the user's bore, or else in ever larger steel pipes until its flow is even enough.

    Pipes whose section is smaller than the slot are skipped, but the largest is tried in any case.
    """
    bores_mm = pipes.STEEL_BORES_MM.tolist() if options.bore_mm is None else [options.bore_mm]
    slots = [
        SlotSprinkler(options.length_m, options.slot_width_mm, options.flow_lps, bore_mm, options.c)
        for bore_mm in bores_mm
    ]
    for slot in [slot for slot in slots if slot.is_wide_enough] or slots[-1:]:
        flows = slot.simulate(options.holes)
        ratio = float(flows.head_lps.min() / flows.head_lps.max())
        if ratio >= options.ratio:
            break
    status = Status.PASS if ratio >= options.ratio and slot.is_wide_enough else Status.FAIL
    flow_spread = {
        "solved": ratio,
        "lower_estimate": spread.lower_ratio(slot.slot_m, slot.friction_m),
        "upper_estimate": spread.upper_ratio(slot.slot_m, slot.friction_m),
    }
    return SlotCalculation(slot, flows, status, flow_spread)
