"""Rate each hydrant against the standard, one draw at a time."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ...hydraulics.capacity import Capacity, CapacityFinder, FailureReason
from ...hydraulics.limits import Limit, Outlet
from ...language import tr
from ...standards.verdict import Status
from ...units import format_time
from ..state_notes import moment_in_words
from ..town.other_times import OF_THE_TIME, other_time_in_words
from ..town.survey import SnappedNetwork
from ..town.town import Progress, StudyInputs, part_of
from .groups import Group, find_groups
from .rating import COLUMNS, Rater
from .readings import Row, row_for_each_hydrant, severity_key

#: From so many nodes and hydrants on, folding a network saves more time than it takes.
_FOLD_NODES, _FOLD_OUTLETS = 5000, 30


@dataclass(frozen=True, eq=False)
class Hour:
    """One moment's findings. ``rows`` follow the survey's readings, and ``groups`` are by their first one."""

    survey: SnappedNetwork
    rows: list[Row]
    groups: dict[int, Group]
    capacities: dict[Outlet, Capacity]


@dataclass(frozen=True, eq=False)
class Assessment:
    """The first of the ``hours`` is the design moment. The table has each hydrant's worst."""

    hours: list[Hour]
    table: pd.DataFrame

    @property
    def survey(self) -> SnappedNetwork:
        return self.hours[0].survey

    @property
    def solves(self) -> int:
        return sum(capacity.solves for hour in self.hours for capacity in hour.capacities.values())

    @property
    def drawing_together(self) -> dict[int, set[str]]:
        """For each hydrant with a group, the ids of those in it that draw at any hour."""
        found = defaultdict(set)
        for hour in self.hours:
            for place, group in hour.groups.items():
                found[hour.survey.hydrant_of[place]].update(group.drawing)
        return found


def assess(town: StudyInputs, progress: Progress | None) -> Assessment:
    surveys = town.surveys(town.hydrants)
    hours = [
        _assess_hour(town, survey, part_of(progress, part, len(surveys)))
        for part, survey in enumerate(surveys)
    ]
    rows = at_their_worst(town, surveys, [hour.rows for hour in hours], "available_flow_lps")
    columns = COLUMNS | ({"worst_time": "object"} if town.case.every_hour else {})
    return Assessment(hours, pd.DataFrame(rows, columns=list(columns)).astype(columns))


def _assess_hour(town: StudyInputs, survey: SnappedNetwork, progress: Progress | None) -> Hour:
    outlets = list(dict.fromkeys(site.outlet for site in survey.readings if site.outlet))
    is_large = len(survey.network.node_ids) >= _FOLD_NODES and len(outlets) >= _FOLD_OUTLETS
    skeleton_nodes = sorted({outlet.node for outlet in outlets}) if is_large else []
    task = partial(
        CapacityFinder, survey.network, survey.state.moment, town.limits, skeleton_nodes=skeleton_nodes
    )
    found = town.solve_each(task, outlets, progress, kept_as=Capacity)
    capacities = {
        outlet: capacity or Capacity(FailureReason.CRASHED)
        for outlet, capacity in zip(outlets, found, strict=True)
    }
    groups = find_groups(town, survey, capacities, progress)

    rater = Rater(survey.network, survey.state, survey.notes, town.case.standard)
    rows = [
        rater.row(site, capacities[site.outlet] if site.outlet else None, groups.get(place))
        for place, site in enumerate(survey.readings)
    ]
    return Hour(survey, rows, groups, capacities)


def at_their_worst(
    town: StudyInputs, surveys: list[SnappedNetwork], by_hour: list[list[Row]], flow: str
) -> list[Row]:
    """For each hydrant the row of its worst reading and hour, with the least ``flow`` of any hour."""
    by_hour = [
        row_for_each_hydrant(survey, rows, flow) for survey, rows in zip(surveys, by_hour, strict=True)
    ]
    found = by_hour[0]
    if town.case.every_hour:
        found = [_of_the_worst_hour(surveys, rows, flow) for rows in zip(*by_hour, strict=True)]
    return _with_other_times(town, surveys[0], found)


def _of_the_worst_hour(surveys: list[SnappedNetwork], rows: tuple[Row, ...], flow: str) -> Row:
    # An hour at which the water does not last only leads up to the one at which it is missing.
    worst = min(
        range(len(rows)),
        key=lambda hour: (
            severity_key(rows[hour], flow)[0],
            rows[hour]["reason"] == Limit.DURATION,
            severity_key(rows[hour], flow),
        ),
    )
    row, survey = dict(rows[worst]), surveys[worst]
    if row.get(flow) is not None:
        row[flow] = min(one[flow] for one in rows if one.get(flow) is not None)
    if row.get("lasts_min") is not None:
        row["lasts_min"] = min(one["lasts_min"] for one in rows if one.get("lasts_min") is not None)
    if len({(one["status"], one["message"]) for one in rows}) > 1 or row["status"] != Status.NOT_ASSESSED:
        time_s = survey.state.moment.time_s
        said = tr("Its worst hour is {time}.", time=moment_in_words(survey.network, time_s))
        row |= {"worst_time": format_time(time_s), "message": f"{row['message']} {said}"}
    return row


def _with_other_times(town: StudyInputs, survey: SnappedNetwork, rows: list[Row]) -> list[Row]:
    """Let each row that is withheld because of the time name a time that works."""
    withheld = [
        index
        for index, row in enumerate(rows)
        if row["status"] == Status.NOT_ASSESSED and row["reason"] in OF_THE_TIME
    ]
    rows = list(rows)
    sentences = other_time_in_words(town, survey, (survey.sites[index] for index in withheld))
    for index, said in zip(withheld, sentences, strict=True):
        rows[index] = rows[index] | {"message": f"{rows[index]['message']} {said}".strip()}
    return rows
