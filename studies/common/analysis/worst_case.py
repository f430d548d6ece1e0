"""One verdict for each hydrant, from the worst of its possible sites and of the hours that were judged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from ....hydraulics.limits import Limit
from ....standards.reasons import Reason
from ....standards.verdict import PASSING, Status
from .other_times import TIME_DEPENDENT_REASONS, find_other_times
from .sites import Site
from .snapping import SnappedNetwork

#: The numbers and codes of one line in a table of results, by their columns.
Row = dict[str, Any]

#: Another main whose flow is over this share of the nearest one's makes no difference.
_SIMILAR_FLOW_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class SiteRating:
    """How one site fares at one time. ``row`` has its ``status`` and ``reason``. A study adds its own fields."""

    snapped: SnappedNetwork
    site: Site
    row: Row


Rating = TypeVar("Rating", bound=SiteRating, covariant=True)


@dataclass(frozen=True, eq=False)
class WorstCase(Generic[Rating]):
    """A hydrant's verdict. ``row`` is that of the deciding ``rating``, with what its other sites and hours add."""

    rating: Rating
    row: Row
    #: The main that gives the most, where that is much more than the rating's main gives.
    stronger_site: Site | None = None
    #: The site on higher ground that keeps it from passing.
    doubtful_site: Site | None = None
    worst_time_s: int | None = None
    #: A time at which it can be assessed, where the chosen time keeps it from that.
    other_time_s: int | None = None

    def withheld(self, reason: Reason) -> Self:
        """Return the same case as not assessed."""
        return replace(self, row=self.row | {"status": Status.NOT_ASSESSED.value, "reason": reason.value})


def severity_key(row: Row, flow_column: str) -> tuple[int, float, float]:
    """Return the sort key that puts the worst row first: by status, then flow, then residual pressure."""
    residual_m = row.get("residual_pressure_m", math.inf)
    rank = list(Status).index(row["status"])
    return rank, row.get(flow_column) or 0.0, -math.inf if math.isnan(residual_m) else residual_m


def find_worst_cases(
    hours: Sequence[SnappedNetwork], ratings: Sequence[Sequence[Rating]], flow_column: str
) -> list[WorstCase[Rating]]:
    """Give each hydrant its worst case, from a rating for each hour and each of its ``all_sites``.

    A hydrant passes only if every one of them does. ``flow_column`` tells which rating is the weakest.
    """
    by_hour = [
        [_worst_site([of_hour[index] for index in indices], flow_column) for indices in snapped.sites_of]
        for snapped, of_hour in zip(hours, ratings, strict=True)
    ]
    cases = by_hour[0]
    if hours[0].scenario.every_hour:
        cases = [_worst_hour(of_hydrant, flow_column) for of_hydrant in zip(*by_hour, strict=True)]
    withheld = [
        index
        for index, case in enumerate(cases)
        if case.row["status"] == Status.NOT_ASSESSED and case.row["reason"] in TIME_DEPENDENT_REASONS
    ]
    times = find_other_times(hours[0], (hours[0].sites[index] for index in withheld))
    for index, time_s in zip(withheld, times, strict=True):
        cases[index] = replace(cases[index], other_time_s=time_s)
    return cases


def _worst_site(ratings: list[Rating], flow_column: str) -> WorstCase[Rating]:
    case = _worst_main([rating for rating in ratings if not rating.site.is_on_highest_ground], flow_column)
    for raised in ratings:
        if raised.site.is_on_highest_ground and case.row["status"] in PASSING:
            if raised.row["status"] not in PASSING:
                return replace(case, doubtful_site=raised.site).withheld(Reason.DOUBTFUL_GROUND)
            if raised.row["status"] == Status.MARGINAL:
                case = replace(case, row=case.row | {key: raised.row[key] for key in ("status", "reason")})
    return case


def _worst_main(ratings: list[Rating], flow_column: str) -> WorstCase[Rating]:
    ranked = sorted(ratings, key=lambda rating: severity_key(rating.row, flow_column))
    worst, best = ranked[0].row, ranked[-1].row
    is_similar = (worst.get(flow_column) or 0) >= _SIMILAR_FLOW_SHARE * (best.get(flow_column) or 0)
    if worst["status"] == best["status"] and is_similar:
        return WorstCase(ratings[0], ratings[0].row)
    case = WorstCase(ranked[0], worst, stronger_site=ranked[-1].site)
    is_ambiguous = best["status"] in PASSING and worst["status"] not in PASSING
    return case.withheld(Reason.AMBIGUOUS_MAIN) if is_ambiguous else case


def _worst_hour(cases: Sequence[WorstCase[Rating]], flow_column: str) -> WorstCase[Rating]:
    """Take the worst hour's case, with the least flow and the shortest supply of any hour."""

    def severity(case: WorstCase[Rating]) -> tuple[object, ...]:
        # An hour at which the water does not last only leads up to the one at which it is missing.
        key = severity_key(case.row, flow_column)
        return key[0], case.row["reason"] == Limit.DURATION, key

    def outcome(case: WorstCase[Rating]) -> tuple[object, ...]:
        are_flows_moot = case.doubtful_site or case.rating.snapped.doubt
        columns = () if are_flows_moot else (flow_column, "available_flow_lps", "group_flow_lps")
        return case.row["status"], case.row["reason"], *map(case.row.get, columns)

    worst = min(cases, key=severity)
    row = dict(worst.row)
    for column in (flow_column, "lasts_min"):
        if row.get(column) is not None:
            row[column] = min(case.row[column] for case in cases if case.row.get(column) is not None)
    if row["status"] == Status.NOT_ASSESSED and len({outcome(case) for case in cases}) == 1:
        return replace(worst, row=row)  # no hour is worse than another
    return replace(worst, row=row, worst_time_s=worst.rating.snapped.state.snapshot.time_s)
