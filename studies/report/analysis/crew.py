"""What a fire crew can expect of each hydrant, as codes and whole litres a minute."""

import math
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from ....hydraulics.epanet.project import Floats
from ....standards.reasons import Reason
from ....standards.verdict import PASSING, Status
from ..inputs import ReportInputs

#: A failing hydrant that gives less than this, about the flow of one nozzle, is not worth connecting to.
MIN_USEFUL_LPM = 300
#: Flows are rounded down to this.
FLOW_STEP_LPM = 10
_WITHOUT_WATER = (Reason.OUT_OF_SERVICE, Reason.CLOSED_MAIN, Reason.CUT_OFF)


class CrewUse(StrEnum):
    """Whether a crew can use a hydrant, worst first."""

    DO_NOT_USE = auto()
    NOT_ASSESSED = auto()
    LIMITED = auto()
    USABLE = auto()


@dataclass(frozen=True)
class CrewHydrant:
    """A hydrant as the fire service is told of it. ``flow_lpm`` is None unless it can be counted on."""

    id: str
    use: CrewUse
    flow_lpm: int | None


def crew_hydrants(inputs: ReportInputs, xy_m: Floats) -> list[CrewHydrant]:
    """Rate each of a review's hydrants for a crew."""
    return [
        CrewHydrant(hydrant_id, *_use_and_flow(inputs, index))
        for index, hydrant_id in enumerate(_crew_ids(inputs, xy_m))
    ]


def ids_shared_with_model(inputs: ReportInputs) -> set[str]:
    """Return the hydrants' ids that are also ids in the model."""
    layers = inputs.review.network_layers.values()
    model_ids = {name for layer in layers for name in layer["node_id" if "node_id" in layer else "link_id"]}
    return model_ids.intersection(row["hydrant_id"] for row in inputs.review.rows)


def _crew_ids(inputs: ReportInputs, xy_m: Floats) -> list[str]:
    """Return the register's ids. Hydrants that have only the model's are numbered from the north instead."""
    columns = inputs.review.record["settings"]["hydrants"].get("columns", {})
    has_own_ids = columns.get("id") not in (None, columns.get("node"))
    if inputs.has_register and (has_own_ids or not ids_shared_with_model(inputs)):
        return [row["hydrant_id"] for row in inputs.review.rows]
    numbers = np.argsort(np.lexsort((xy_m[:, 0], -xy_m[:, 1]))) + 1
    return [f"#{number}" for number in numbers.tolist()]


def _use_and_flow(inputs: ReportInputs, hydrant: int) -> tuple[CrewUse, int | None]:
    row, usable_lps = inputs.review.rows[hydrant], float(inputs.review.usable_lps[hydrant])
    if row["status"] == Status.NOT_ASSESSED:
        tested_lps = row.get("tested_flow_lps")
        is_weak = tested_lps is not None and 60 * tested_lps < MIN_USEFUL_LPM
        is_useless = is_weak or row.get("reason") in _WITHOUT_WATER
        return CrewUse.DO_NOT_USE if is_useless else CrewUse.NOT_ASSESSED, None
    flow_lpm = FLOW_STEP_LPM * math.floor(60 * usable_lps / FLOW_STEP_LPM + 1e-6)
    if row["status"] not in PASSING and flow_lpm < MIN_USEFUL_LPM:
        return CrewUse.DO_NOT_USE, None
    if inputs.is_from_first_release or inputs.is_far_from_its_node(hydrant):
        return CrewUse.NOT_ASSESSED, None
    return CrewUse.USABLE if row["status"] in PASSING else CrewUse.LIMITED, flow_lpm
