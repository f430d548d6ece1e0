"""Take each pipe or valve segment out of service in turn, rate the hydrants, and rank the outages."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial

from ...hydraulics.outages.criticality import WorstOutage, WorstOutageFinder
from ...hydraulics.outages.hydrant_groups import GroupShortfalls, HydrantGroup, ShortfallFinder
from ...hydraulics.outages.screen import OutageEffect, OutageEffectFinder
from ...hydraulics.outages.segments import Outage, single_pipes, valve_segments
from ...layers.valves import ShutoffValves
from ...standards import verdict
from ...standards.reasons import Reason
from ...standards.verdict import PASS_MARGIN, Status
from ..common.analysis.names import link_names
from ..common.analysis.snapping import SnappedNetwork
from ..common.analysis.solving import solve_each
from ..common.analysis.worst_case import Row, SiteRating, WorstCase, find_worst_cases
from ..common.inputs import StudyInputs
from ..review.analysis import Assessment, HourAssessment
from ..review.analysis.rating import HydrantRating, rounded_flow
from .options import OutageOptions

#: How many single hydrants take as long to solve as one hydrant with its screened outages.
_EFFORT = 100
_RANKED_BY = ("dependent_hydrants", "cut_off_hydrants", "worst_for_hydrants")


@dataclass(frozen=True, eq=False)
class OutageRating(SiteRating):
    """A site's verdict with any one outage. Outages are given by their index."""

    #: Its rating with every pipe in service.
    intact: HydrantRating
    #: None for a site that is not assessed even when intact, or on which EPANET crashed.
    worst: WorstOutage | None = None
    #: The outage that leaves its group the smallest total, and that total in L/s, if it is not ample.
    min_total: tuple[int, float] | None = None
    #: The outages that it depends on: with any one of them it fails.
    critical_outages: tuple[int, ...] = ()
    unsolved_outages: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class OutageAnalysis:
    """Every hydrant's worst case under the outages. ``snapped`` is the intact network at the design time."""

    snapped: SnappedNetwork
    outages: list[Outage]
    cases: list[WorstCase[OutageRating]]
    #: A row for each outage, the most critical first. Its ``links`` and ``dependents`` are lists of ids.
    criticality: list[Row]
    solves: int


@dataclass(frozen=True, eq=False)
class _HourOfOutages:
    """What the outages do at one time. ``ratings`` are indexed like the sites, and ``effects`` like the outages."""

    ratings: list[OutageRating]
    effects: list[OutageEffect]
    solves: int


def analyse_outages(
    inputs: StudyInputs, options: OutageOptions, valves: ShutoffValves | None, intact: Assessment
) -> OutageAnalysis:
    """Solve the outages at each time of ``intact``, which is the review with every pipe in service."""
    snapped = intact.snapped
    outages = valve_segments(snapped.network, valves.counts) if valves else single_pipes(snapped.network)
    hours = [_solve_hour(inputs, options, hour, outages) for hour in intact.hours]
    networks, ratings = [hour.snapped for hour in intact.hours], [hour.ratings for hour in hours]
    cases = find_worst_cases(networks, ratings, "worst_flow_lps")
    criticality = _rank_by_criticality(snapped, outages, hours, [case.row for case in cases])
    solves = intact.solves + sum(hour.solves for hour in hours)
    return OutageAnalysis(snapped, outages, cases, criticality, solves)


def _solve_hour(
    inputs: StudyInputs, options: OutageOptions, hour: HourAssessment, outages: list[Outage]
) -> _HourOfOutages:
    """Find what each outage does without a draw, then to each hydrant alone, and then to each group."""
    snapped, progress = hour.snapped, options.progress
    draws = {
        index: (rating.site.outlet, rating.row["available_flow_lps"])
        for index, rating in enumerate(hour.ratings)
        if rating.site.outlet and rating.row["status"] != Status.NOT_ASSESSED
    }
    effects = [OutageEffect(False)] * len(outages)
    worst: dict[int, WorstOutage | None] = {
        index: WorstOutage(flow_lps, None, False, (), (), 0) for index, (_, flow_lps) in draws.items()
    }
    shortfalls: dict[int, GroupShortfalls | None] = {}
    if draws and outages:
        problem = snapped.network, snapped.state.snapshot, inputs.limits, outages
        nodes = sorted({site.outlet.node for site in snapped.all_sites if site.outlet})
        task = partial(OutageEffectFinder, *problem, nodes)
        solved = solve_each(inputs, task, range(len(outages)), progress, journal_as=OutageEffect)
        effects = [effect or OutageEffect(False) for effect in solved]
        effort = max(_EFFORT, len(outages) if options.every_pipe else 0)
        solve = partial(solve_each, inputs, progress=progress, effort=effort)

        alone = partial(WorstOutageFinder, *problem, effects, options.every_pipe)
        worst = dict(zip(draws, solve(alone, list(draws.values()), journal_as=WorstOutage), strict=True))

        groups = _groups_at_risk(hour, worst)
        together = partial(ShortfallFinder, *problem, effects, options.every_pipe)
        totals = solve(together, list(groups.values()), journal_as=GroupShortfalls)
        shortfalls = dict(zip(groups, totals, strict=True))

    ratings = [
        _rate_site(intact, outages, worst.get(index), shortfalls.get(index, GroupShortfalls()))
        for index, intact in enumerate(hour.ratings)
    ]
    solves = sum(answer.solves for answer in (*effects, *worst.values(), *shortfalls.values()) if answer)
    return _HourOfOutages(ratings, effects, solves)


def _groups_at_risk(hour: HourAssessment, worst: dict[int, WorstOutage | None]) -> dict[int, HydrantGroup]:
    """Select the groups of the sites that pass with their neighbours, but may not give the total alone."""
    groups = {}
    for index, group in hour.groups.items():
        intact, alone = hour.ratings[index], worst.get(index)
        if (area := intact.site.area) and alone and group.flow and intact.row["status"] != Status.FAIL:
            aim_lps = (1 + PASS_MARGIN) * area.total_lps
            # By itself the hydrant has been followed through a fire only at its own share of the total.
            if alone.flow_lps < aim_lps or hour.snapped.state.snapshot.changes_during_fire:
                groups[index] = HydrantGroup(group.outlets, group.flow, area.total_lps, aim_lps)
    return groups


def _rate_site(
    intact: HydrantRating,
    outages: list[Outage],
    worst: WorstOutage | None,
    shortfalls: GroupShortfalls | None,
) -> OutageRating:
    """Give a site the worst of its verdicts: intact, alone in its worst outage, and with its group.

    For a site that was assessed, a ``worst`` or ``shortfalls`` of None was lost in a crash.
    """
    row, area = intact.row | {"intact_status": intact.row["status"]}, intact.site.area
    if row["status"] == Status.NOT_ASSESSED or area is None:
        return OutageRating(intact.snapped, intact.site, row, intact)
    if worst is None or shortfalls is None:
        row |= {"status": Status.NOT_ASSESSED.value, "reason": Reason.CRASHED.value}
        return OutageRating(intact.snapped, intact.site, row, intact)

    required_lps = row["required_flow_lps"]
    holds = not worst.vital and not shortfalls.vital and row["available_flow_lps"] >= required_lps
    flow_lps = max(math.floor(100 * worst.flow_lps + 1e-6) / 100, required_lps if holds else 0.0)
    by_flow = verdict.judge_flow(flow_lps, required_lps) if holds else Status.FAIL
    alone = verdict.worst_of((by_flow, verdict.judge_duration_margin(worst.lasts_s, area.duration_s)))
    reason = Reason.CUT_OFF.value if worst.is_cut_off else verdict.reason_for(alone, worst.limited_by)
    verdicts = [(Status(row["status"]), row["reason"]), (alone, reason)]
    if min_total := min(shortfalls.totals_lps, key=lambda total: total[1], default=None):
        together = verdict.judge_flow(min_total[1], area.total_lps)
        verdicts.append((together, verdict.reason_for_group(together, shortfalls.limited_by)))
        row["group_flow_lps"] = min(row["group_flow_lps"], rounded_flow(min_total[1], area.total_lps))
    if unsolved := tuple(dict.fromkeys([*worst.unsolved, *shortfalls.unsolved])):
        verdicts.append((Status.NOT_ASSESSED, Reason.NOT_CONVERGED.value))
    under_total = [index for index, total_lps in shortfalls.totals_lps if total_lps < area.total_lps]
    critical = tuple(dict.fromkeys([*worst.vital, *shortfalls.vital, *under_total]))
    status = verdict.worst_of(status for status, _ in verdicts)
    row |= {
        "status": status.value,
        "reason": next(reason for own_status, reason in verdicts if own_status is status),
        "worst_flow_lps": flow_lps,
        "worst_outage_id": None if worst.outage is None else outages[worst.outage].name,
        "vital_outages": len(critical),
    }
    return OutageRating(intact.snapped, intact.site, row, intact, worst, min_total, critical, unsolved)


def _rank_by_criticality(
    snapped: SnappedNetwork, outages: list[Outage], hours: list[_HourOfOutages], hydrants: list[Row]
) -> list[Row]:
    """Rank the outages by the hydrants that depend on them, at any hour and at any of their possible sites."""
    dependents, assessed_at = defaultdict(set), Counter[int | None]()
    for hour in hours:
        for hydrant, rating in zip(snapped.hydrant_of, hour.ratings, strict=True):
            for index in rating.critical_outages:
                dependents[index].add(hydrant)
    for site, row in zip(snapped.sites, hydrants, strict=True):
        assessed_at[site.node] += row["intact_status"] != Status.NOT_ASSESSED
    worst_for = Counter(row.get("worst_outage_id") for row in hydrants)
    rows: list[Row] = [
        {
            "outage_id": outage.name,
            "dependent_hydrants": len(dependents[index]),
            "cut_off_hydrants": sum(assessed_at[node] for node in {*effect.cut_outlets} - {*outage.inside}),
            "own_hydrants": sum(assessed_at[node] for node in outage.inside),
            "worst_for_hydrants": worst_for[outage.name],
            "cut_off_consumers": effect.cut_consumers,
            "low_consumers": max(hour.effects[index].low_consumers for hour in hours),
            "links": (links := link_names(snapped.network, outage.links)),
            "link_ids": ", ".join(links),
            "dependents": [hydrants[hydrant]["hydrant_id"] for hydrant in sorted(dependents[index])],
        }
        for index, (outage, effect) in enumerate(zip(outages, hours[0].effects, strict=True))
    ]
    rows.sort(key=lambda row: [-row[column] for column in _RANKED_BY])
    return [row | {"rank": rank} for rank, row in enumerate(rows, start=1)]
