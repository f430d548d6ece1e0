"""How each building is covered, and why not."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, partial

from ...hydraulics.group import GroupFinder, GroupFlow
from ...hydraulics.limits import Limit
from ...language import tr
from ...layers.areas import AreaSource, unknown_area
from ...standards.reasons import Reason
from ...standards.standard import AreaType
from ...units import metres
from ..review.analysis.flow_tests import total_in_doubt
from ..review.analysis.groups import EFFORT, MOST_NEIGHBOURS
from ..review.stored import ROUNDING_LPS
from .scene import Scene

#: Hydrants, nearest first, and the name of the area type that they draw for.
_Group = tuple[tuple[int, ...], str]


class Cover(StrEnum):
    """Worst first."""

    UNCOVERED = "uncovered"
    NOT_ASSESSED = "not_assessed"
    ALTERNATIVE = "alternative"
    CONVENTIONAL = "conventional"


@dataclass(frozen=True)
class Finding:
    """``hydrants`` draw together. Any one of ``stand_ins`` would do alone, by the same system."""

    status: Cover
    reason: Reason | Limit
    message: str
    hydrants: tuple[int, ...] = ()
    distance_m: float = math.nan
    flow_lps: float = math.nan
    stand_ins: tuple[int, ...] = ()


def judge_buildings(scene: Scene) -> list[Finding]:
    judge = _Judge(scene)
    judge.solve_groups()
    return [judge.finding(building) for building in range(len(scene.areas))]


def _more_does_not_last() -> str:
    return tr("More would not last through a fire.")


class _Judge:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._rows = scene.review.rows
        self._standard = scene.review.standard
        self._usable = (scene.review.usable_lps + ROUNDING_LPS).tolist()
        self._nearest = cache(lambda flow: [part.tolist() for part in scene.ways.nearest(scene.giving(flow))])
        self._together: dict[_Group, tuple[tuple[int, ...], GroupFlow]] = {}

    def _able(self, building: int, flow_lps: float) -> list[tuple[int, float]]:
        return [pair for pair in self._scene.in_reach[building] if self._usable[pair[0]] >= flow_lps]

    def _group(self, building: int, area: AreaType) -> _Group | None:
        """The hydrants that must be tried at once, if no single one will do."""
        if area.total_lps <= area.required_lps or self._able(building, area.total_lps):
            return None
        able = [
            one for one, _ in self._able(building, area.required_lps) if not self._rows[one]["ground_doubt_m"]
        ]
        return (tuple(able[: 1 + MOST_NEIGHBOURS]), area.name) if len(able) > 1 else None

    def solve_groups(self) -> None:
        scene = self._scene
        groups = sorted(
            {group for place, area in enumerate(scene.areas) if area and (group := self._group(place, area))}
        )
        if not groups or (town := scene.open_town()) is None:
            return
        members = sorted({member for group, _ in groups for member in group})
        worst: dict[_Group, GroupFlow | None] = {}
        for survey in town.surveys(scene.review.hydrants(members, town)):
            outlets = {
                member: site.outlet for member, site in zip(members, survey.sites, strict=True) if site.outlet
            }
            placed = [group for group in groups if set(group[0]) <= outlets.keys()]
            items = [
                (
                    tuple(
                        replace(outlets[one], required_lps=area.required_lps, duration_s=area.duration_s)
                        for one in group
                    ),
                    area.total_lps,
                )
                for group, name in placed
                for area in [self._standard.areas[name]]
            ]
            task = partial(GroupFinder, survey.network, survey.state.moment, town.limits)
            flows = dict(
                zip(placed, town.solve_each(task, items, scene.progress, effort=EFFORT), strict=True)
            )
            for group in groups:
                now = flows.get(group)
                worst[group] = min(
                    worst.get(group, now), now, key=lambda flow: flow.total_lps if flow else -1
                )
        for group, flow in worst.items():
            if flow:
                used = tuple(one for one, share in zip(group[0], flow.flows_lps, strict=True) if share > 0)
                self._together[group] = used, flow

    def finding(self, building: int) -> Finding:
        scene, area = self._scene, self._scene.areas[building]
        if area is None:
            problem = scene.buildings.problems.get(building)
            return Finding(
                Cover.NOT_ASSESSED,
                Reason.INVALID_INPUT if problem else Reason.UNKNOWN_AREA_TYPE,
                problem or unknown_area(self._standard, scene.buildings.area_types[building]),
            )
        found = self._conventional(building, area)
        if found.status is Cover.UNCOVERED and area.alternative:
            found = self._alternative(building, area.alternative, found)
        if scene.area_sources[building] is AreaSource.ASSUMED:
            return replace(
                found, message=f"{found.message} {tr('Area type {area} is assumed.', area=area.name)}"
            )
        return found

    def _words(self, hydrant: int, distance_m: float, needed_lps: float) -> dict[str, str]:
        flow = self._standard.flow
        return {
            "hydrant": self._rows[hydrant]["hydrant_id"],
            "distance": metres(math.ceil(distance_m - 1e-6)),
            "flow": flow.against(self._usable[hydrant], needed_lps),
            "needed": flow(needed_lps),
        }

    def _conventional(self, building: int, area: AreaType) -> Finding:
        total = max(area.total_lps, area.required_lps)
        if able := self._able(building, total):
            hydrant, distance_m = able[0]
            message = tr(
                "{hydrant}, {distance} away, gives {flow} of the {needed} needed.",
                **self._words(*able[0], total),
            )
            flow_lps = self._usable[hydrant] - ROUNDING_LPS
            return Finding(
                Cover.CONVENTIONAL,
                Reason.MEETS_REQUIREMENT,
                message,
                (hydrant,),
                distance_m,
                flow_lps,
                tuple(one for one, _ in able),
            )
        if (group := self._group(building, area)) is None:
            return Finding(Cover.UNCOVERED, *self._why_not(building, total))
        if group not in self._together:
            message = tr("It needs several hydrants at once, and they could not be solved together.")
            return Finding(Cover.NOT_ASSESSED, Reason.NOT_CONVERGED, message)
        used, together = self._together[group]
        model_lps = together.total_lps
        flow_lps = model_lps * self._scene.review.measured_to_model_ratio(used)
        if flow_lps < total <= model_lps:
            return Finding(Cover.NOT_ASSESSED, Reason.FLOW_TEST, total_in_doubt())
        message = tr(
            "Together {hydrants} give {flow}, where {needed} is needed.",
            hydrants=", ".join(self._rows[one]["hydrant_id"] for one in used),
            flow=self._standard.flow.against(flow_lps, total),
            needed=self._standard.flow(total),
        )
        if flow_lps < total:
            if together.limited_by is Limit.DURATION:
                return Finding(Cover.UNCOVERED, Limit.DURATION, f"{message} {_more_does_not_last()}")
            return Finding(Cover.UNCOVERED, Reason.TOTAL_FLOW, message)
        return Finding(
            Cover.CONVENTIONAL,
            Reason.MEETS_REQUIREMENT,
            message,
            used,
            dict(self._scene.in_reach[building])[used[0]],
            flow_lps,
        )

    def _why_not(self, building: int, needed_lps: float) -> tuple[Reason | Limit, str]:
        near, lasting_lps = self._scene.in_reach[building], self._scene.review.lasting_lps
        reason: Reason | Limit = Reason.TOO_LITTLE_FLOW
        if assessed := [pair for pair in near if self._rows[pair[0]]["status"] != "not_assessed"]:
            best = max(assessed, key=lambda pair: self._usable[pair[0]])
            sentences = [
                tr(
                    "{hydrant}, {distance} away, gives only {flow} of the {needed} needed.",
                    **self._words(*best, needed_lps),
                )
            ]
            is_held = lasting_lps is not None and lasting_lps[best[0]] < needed_lps
            if is_held or self._rows[best[0]]["limited_by"] == Limit.DURATION:
                reason = Limit.DURATION
                sentences.append(_more_does_not_last())
        elif near:
            reason = Reason.HYDRANT_NOT_ASSESSED
            sentences = [
                tr(
                    "{hydrant}, {distance} away, is not assessed and does not count.",
                    **self._words(*near[0], needed_lps),
                )
            ]
        else:
            reason = Reason.NO_HYDRANT_IN_REACH
            sentences = [tr("No hydrant is within {reach}.", reach=metres(self._scene.reach_m))]
        hydrant, distance_m = (part[building] for part in self._nearest(needed_lps))
        if hydrant >= 0:
            sentences.append(
                tr(
                    "The nearest that gives {needed} is {hydrant}, {distance} away.",
                    **self._words(hydrant, distance_m, needed_lps),
                )
            )
        elif self._scene.roads:
            sentences.append(tr("No road leads to one that gives enough."))
        return reason, " ".join(sentences)

    def _alternative(self, building: int, figures: tuple[float, float], uncovered: Finding) -> Finding:
        needed_lps, reach_m = figures
        hydrant, distance_m = (part[building] for part in self._nearest(needed_lps))
        if distance_m > reach_m + 1e-6:
            lack = tr(
                "Tankers find no hydrant of {needed} within {reach}.",
                needed=self._standard.flow(needed_lps),
                reach=metres(reach_m),
            )
            return replace(uncovered, message=f"{uncovered.message} {lack}")
        words = self._words(hydrant, distance_m, needed_lps)
        message = tr("Tankers can fill at {hydrant}, {distance} away, which gives {flow}.", **words)
        return Finding(
            Cover.ALTERNATIVE,
            Reason.TANKER_SUPPLY,
            f"{message} {uncovered.message}",
            (hydrant,),
            distance_m,
            self._usable[hydrant] - ROUNDING_LPS,
        )
