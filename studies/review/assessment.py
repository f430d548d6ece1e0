"""Rate each hydrant against the standard, one draw at a time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import pandas as pd

from ...hydraulics.capacity import Capacity, CapacityFinder, Trouble
from ..town.town import Progress, Survey, Town
from .groups import find_groups
from .rating import COLUMNS, Rater


@dataclass(frozen=True, eq=False)
class Assessment:
    survey: Survey
    table: pd.DataFrame
    solves: int


def assess(town: Town, progress: Progress | None) -> Assessment:
    survey = town.survey(town.hydrants)
    outlets = list(dict.fromkeys(site.outlet for site in survey.sites if site.outlet))
    found = town.solve_each(
        partial(CapacityFinder, survey.network, survey.state.moment, town.limits), outlets, progress
    )
    capacities = {
        outlet: capacity or Capacity(Trouble.CRASHED) for outlet, capacity in zip(outlets, found, strict=True)
    }
    groups = find_groups(town, survey, capacities, progress)

    rater = Rater(survey.network, survey.state, survey.notes, town.case.standard)
    rows = [
        rater.row(site, capacities[site.outlet] if site.outlet else None, groups.get(place))
        for place, site in enumerate(survey.sites)
    ]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    return Assessment(survey, table, sum(capacity.solves for capacity in capacities.values()))
