"""Try the outages at one moment."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ...hydraulics.outages.hydrant_groups import HydrantGroup, ShortfallFinder, Shortfalls
from ...hydraulics.outages.screen import Effect, EffectFinder
from ...hydraulics.outages.segments import Outage
from ...hydraulics.outages.worst import Worst, WorstFinder
from ...standards.verdict import MARGIN, Status
from ..common.argument_types import Progress
from ..common.inputs import StudyInputs
from ..review.analysis import Hour, Row
from .rating import OutageRater

_EFFORT = 100


@dataclass(frozen=True, eq=False)
class Tried:
    """``rows`` follow the survey's readings, and ``effects`` the outages. A row's ``vital`` outages fail it."""

    rows: list[Row]
    effects: list[Effect]
    solves: int


def try_outages(
    town: StudyInputs, hour: Hour, outages: list[Outage], tries_all: bool, progress: Progress | None
) -> Tried:
    survey = hour.survey
    items = {
        place: (site.outlet, row["available_flow_lps"])
        for place, (site, row) in enumerate(zip(survey.readings, hour.rows, strict=True))
        if site.outlet and row["status"] != Status.NOT_ASSESSED
    }
    effects = [Effect(False)] * len(outages)
    worsts: dict[int, Worst | None] = {
        place: Worst(flow, None, False, (), (), 0) for place, (_, flow) in items.items()
    }
    shortfalls: dict[int, Shortfalls | None] = {}
    if items and outages:
        given = survey.network, survey.state.moment, town.limits, outages
        nodes = sorted({site.outlet.node for site in survey.readings if site.outlet})
        found = town.solve_each(
            partial(EffectFinder, *given, nodes), range(len(outages)), progress, kept_as=Effect
        )
        effects = [effect or Effect(False) for effect in found]
        effort = max(_EFFORT, len(outages) if tries_all else 0)

        alone = partial(WorstFinder, *given, effects, tries_all)
        answers = town.solve_each(alone, list(items.values()), progress, effort=effort, kept_as=Worst)
        worsts = dict(zip(items, answers, strict=True))

        teams = _teams(hour, worsts)
        together = partial(ShortfallFinder, *given, effects, tries_all)
        totals = town.solve_each(together, list(teams.values()), progress, effort=effort, kept_as=Shortfalls)
        shortfalls = dict(zip(teams, totals, strict=True))

    rater = OutageRater(outages, town.case.standard, survey.network)
    rows = [
        rater.row(site, intact, worsts.get(place), shortfalls.get(place, Shortfalls()))
        for place, (site, intact) in enumerate(zip(survey.readings, hour.rows, strict=True))
    ]
    return Tried(
        rows, effects, sum(one.solves for one in (*effects, *worsts.values(), *shortfalls.values()) if one)
    )


def _teams(hour: Hour, worsts: dict[int, Worst | None]) -> dict[int, HydrantGroup]:
    """Of the hydrants that pass with their neighbours, and do not give the total alone under every outage."""
    teams = {}
    for place, group in hour.groups.items():
        area, worst = hour.survey.readings[place].area, worsts.get(place)
        if area and worst and group.flow and hour.rows[place]["status"] != Status.FAIL:
            aim_lps = (1 + MARGIN) * area.total_lps
            # Alone it has only been followed through a fire at its own share.
            if worst.flow_lps < aim_lps or hour.survey.state.moment.changes_during_fire:
                teams[place] = HydrantGroup(group.outlets, group.flow, area.total_lps, aim_lps)
    return teams
