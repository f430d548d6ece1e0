"""Try the outages at one moment, and give each hydrant its row."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

from ...hydraulics.outages.screen import Effect, EffectFinder
from ...hydraulics.outages.units import Outage
from ...hydraulics.outages.worst import Worst, WorstFinder
from ...language import listing, tr
from ...standards.standard import Standard
from ...standards.verdict import MARGIN, Status
from ..review.assessment import Hour, Row
from ..town.town import Progress, Town

_EFFORT = 100


@dataclass(frozen=True, eq=False)
class Tried:
    """``rows`` and ``worsts`` follow the hydrants, and ``effects`` the outages."""

    rows: list[Row]
    worsts: list[Worst | None]
    effects: list[Effect]
    solves: int


def try_outages(
    town: Town, hour: Hour, outages: list[Outage], tries_all: bool, progress: Progress | None
) -> Tried:
    survey = hour.survey
    items = {
        place: (site.outlet, row["available_flow_lps"])
        for place, (site, row) in enumerate(zip(survey.sites, hour.rows, strict=True))
        if site.outlet and row["status"] != Status.NOT_ASSESSED
    }
    given, nodes = (
        (survey.network, survey.state.moment, town.limits, outages),
        sorted({one.node for one, _ in items.values()}),
    )
    effects, worsts = [Effect(False)] * len(outages), dict[int, Worst | None]()
    if items and outages:
        found = town.solve_each(
            partial(EffectFinder, *given, nodes), range(len(outages)), progress, kept_as=Effect
        )
        effects = [effect or Effect(False) for effect in found]
        task, effort = (
            partial(WorstFinder, *given, effects, tries_all),
            max(_EFFORT, len(outages) if tries_all else 0),
        )
        worsts = dict(
            zip(
                items,
                town.solve_each(task, list(items.values()), progress, effort=effort, kept_as=Worst),
                strict=True,
            )
        )
    elif items:
        worsts = {place: Worst(flow, None, False, (), (), 0) for place, (_, flow) in items.items()}
    rows = [
        _row(row, worsts.get(place), outages, town.case.standard, site.ground_doubt_m > 0)
        for place, (site, row) in enumerate(zip(survey.sites, hour.rows, strict=True))
    ]
    solves = sum(one.solves for one in (*effects, *worsts.values()) if one)
    return Tried(rows, [worsts.get(place) for place in range(len(rows))], effects, solves)


def _row(
    intact: Row, worst: Worst | None, outages: list[Outage], standard: Standard, ground_is_doubted: bool
) -> Row:
    row = intact | {"intact_status": intact["status"]}
    if worst is None:
        crashed = {
            "status": Status.NOT_ASSESSED.value,
            "message": tr("EPANET crashed or hung on this hydrant."),
        }
        return row if intact["status"] == Status.NOT_ASSESSED else row | crashed
    required, name = intact["required_flow_lps"], None if worst.outage is None else outages[worst.outage].name
    holds = not worst.vital and intact["available_flow_lps"] >= required
    flow = max(math.floor(100 * worst.flow_lps + 1e-6) / 100, required if holds else 0.0)
    status = (
        Status.FAIL
        if not holds
        else Status.PASS
        if flow >= (1 + MARGIN) * required - 1e-9
        else Status.MARGINAL
    )
    words = {
        "outage": name,
        "flow": standard.flow.against(flow, required),
        "required": standard.flow(required),
    }
    if worst.is_cut_off:
        sentences = [tr("With {outage} out it is cut off.", **words)]
    elif name:
        sentences = [tr("With {outage} out it gives {flow}, where {required} is required.", **words)]
    else:
        sentences = [tr("No outage takes it under {flow}.", **words)]
    if len(worst.vital) > 1:
        sentences.append(
            tr(
                "It fails with any one of these out: {outages}.",
                outages=listing([outages[one].name for one in worst.vital], 5),
            )
        )
    if worst.unsolved:
        unsolved = listing([outages[one].name for one in worst.unsolved], 5)
        sentences.append(tr("EPANET does not converge with these out: {outages}.", outages=unsolved))
    if holds and (worst.unsolved or ground_is_doubted):
        status = Status.NOT_ASSESSED
    return row | {
        "status": min(status, Status(intact["status"]), key=list(Status).index).value,
        "worst_flow_lps": flow,
        "worst_outage_id": name,
        "vital_outages": len(worst.vital),
        "message": " ".join([*sentences, tr("With all in service:"), intact["message"]]),
    }
