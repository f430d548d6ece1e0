"""Rate each hydrant against the standard, one draw at a time."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ...hydraulics.capacity import Capacity, CapacityFinder, Trouble
from ...language import tr
from ...standards.verdict import Status
from ...units import format_time
from ..state_notes import moment_in_words
from ..town.town import Progress, Survey, Town, part_of
from .groups import Group, find_groups
from .rating import COLUMNS, Rater

Row = dict[str, Any]

#: From so many nodes and hydrants on, folding a network saves more time than it takes.
_FOLD_NODES, _FOLD_OUTLETS = 5000, 30


@dataclass(frozen=True, eq=False)
class Hour:
    """One moment's findings. ``groups`` are by the place of their first hydrant."""

    survey: Survey
    rows: list[Row]
    groups: dict[int, Group]
    solves: int


@dataclass(frozen=True, eq=False)
class Assessment:
    """The first of the ``hours`` is the design moment. The table has each hydrant's worst."""

    hours: list[Hour]
    table: pd.DataFrame

    @property
    def survey(self) -> Survey:
        return self.hours[0].survey

    @property
    def solves(self) -> int:
        return sum(hour.solves for hour in self.hours)

    @property
    def drawing_together(self) -> dict[int, set[str]]:
        """For each hydrant with a group, the ids of those in it that draw at any hour."""
        found = defaultdict(set)
        for hour in self.hours:
            for place, group in hour.groups.items():
                found[place].update(group.drawing)
        return found


def assess(town: Town, progress: Progress | None) -> Assessment:
    surveys = town.surveys(town.hydrants)
    hours = [
        _assess_hour(town, survey, part_of(progress, part, len(surveys)))
        for part, survey in enumerate(surveys)
    ]
    rows = at_their_worst(town, surveys, [hour.rows for hour in hours], "available_flow_lps")
    columns = COLUMNS | ({"worst_time": "object"} if town.case.every_hour else {})
    return Assessment(hours, pd.DataFrame(rows, columns=list(columns)).astype(columns))


def _assess_hour(town: Town, survey: Survey, progress: Progress | None) -> Hour:
    outlets = list(dict.fromkeys(site.outlet for site in survey.sites if site.outlet))
    is_large = len(survey.network.node_ids) >= _FOLD_NODES and len(outlets) >= _FOLD_OUTLETS
    fold_to = sorted({outlet.node for outlet in outlets}) if is_large else []
    task = partial(CapacityFinder, survey.network, survey.state.moment, town.limits, fold_to=fold_to)
    found = town.solve_each(task, outlets, progress, kept_as=Capacity)
    capacities = {
        outlet: capacity or Capacity(Trouble.CRASHED) for outlet, capacity in zip(outlets, found, strict=True)
    }
    groups = find_groups(town, survey, capacities, progress)

    rater = Rater(survey.network, survey.state, survey.notes, town.case.standard)
    rows = [
        rater.row(site, capacities[site.outlet] if site.outlet else None, groups.get(place))
        for place, site in enumerate(survey.sites)
    ]
    return Hour(survey, rows, groups, sum(capacity.solves for capacity in capacities.values()))


def badness(row: Row, flow: str) -> tuple[int, float, float]:
    """The worst comes first. Of hours that all reach the end of the search, that with the least pressure."""
    return list(Status).index(row["status"]), row.get(flow) or 0.0, row.get("residual_pressure_m", math.inf)


def at_their_worst(town: Town, surveys: list[Survey], by_hour: list[list[Row]], flow: str) -> list[Row]:
    """For each hydrant the row of its worst hour, with the least ``flow`` of any hour."""
    if not town.case.every_hour:
        return by_hour[0]
    found = []
    for rows in zip(*by_hour, strict=True):
        worst = min(range(len(rows)), key=lambda hour: badness(rows[hour], flow))
        row, survey = dict(rows[worst]), surveys[worst]
        if row.get(flow) is not None:
            row[flow] = min(one[flow] for one in rows if one.get(flow) is not None)
        if len({(one["status"], one["message"]) for one in rows}) > 1 or row["status"] != Status.NOT_ASSESSED:
            time_s = survey.state.moment.time_s
            said = tr("Its worst hour is {time}.", time=moment_in_words(survey.network, time_s))
            row |= {"worst_time": format_time(time_s), "message": f"{row['message']} {said}"}
        found.append(row)
    return found
