"""Read a town's hydrants and areas, and put hydrants on its network."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from ...catalogue import REVIEW
from ...files import Origin
from ...hydraulics.limits import Limits
from ...hydraulics.model import crashed_on
from ...hydraulics.state import other_hours, state_at
from ...hydraulics.workers import SolverLost, timeout_for, worthwhile_workers
from ...layers.areas import Areas, assign_area_types, known_area, read_areas
from ...layers.crs import points_at
from ...layers.ground_levels import with_ground_in_metres
from ...layers.hydrants import Hydrants, hydrants_at_nodes, on_the_network, read_hydrants
from ...layers.placement import place_on_mains
from ...standards.listing import doubts_in_words
from ..arguments import texts
from ..case import Arguments, Scenario
from ..state_notes import describe_state
from .journal import Journal, fingerprint
from .settings import Settings, node_list, with_overrides
from .sites import SiteBuilder, tap_mains
from .survey import SnappedNetwork

Item = TypeVar("Item")
Found = TypeVar("Found")
Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class StudyInputs:
    case: Scenario
    hydrants: Hydrants
    areas: Areas | None
    settings: Settings
    journal: Journal = field(default_factory=lambda: Journal(None))

    @property
    def limits(self) -> Limits:
        standard = self.case.standard
        return Limits(
            min_pressure_m=standard.limits["min_pressure"].value,
            system_pressure_m=standard.limit("system_pressure"),
            max_velocity_ms=standard.limit("max_velocity"),
            max_flow_lps=self.settings.max_flow_lps,
        )

    @property
    def inputs(self) -> dict[str, Origin | None]:
        return {"hydrants": self.hydrants.origin, "areas": self.areas.origin if self.areas else None}

    @property
    def notes(self) -> list[str]:
        areas = self.areas.notes if self.areas else ()
        return [*doubts_in_words(self.case.standard), *self.hydrants.notes, *areas]

    def recorded_settings(self) -> dict[str, Any]:
        read_as = {"hydrants": self.hydrants.read_as, "areas": self.areas.read_as if self.areas else None}
        return self.settings.as_record() | read_as | {"resumed_answers": self.journal.recalled}

    def survey(self, chosen: Hydrants, *, hourly: bool = False) -> SnappedNetwork:
        """Put these on the mains, and find the design state of the network that results."""
        return next(self._surveys(chosen, hourly))

    def surveys(self, chosen: Hydrants) -> list[SnappedNetwork]:
        """The same for each moment that is to be judged, the design moment first."""
        return list(self._surveys(chosen, self.case.every_hour))

    def _surveys(self, chosen: Hydrants, hourly: bool) -> Iterator[SnappedNetwork]:
        case, settings = self.case, self.settings
        places = place_on_mains(chosen.items, chosen.xy, case.layout, settings.snap_tolerance_m)
        own_types = [hydrant.area_type for hydrant in chosen.items]
        area_types = assign_area_types(
            own_types, points_at(chosen.xy), self.areas, settings.area_type, case.standard
        )
        placed = list(enumerate(places))
        placed += [
            (index, replace(other, caveats=place.caveats))
            for index, place in enumerate(places)
            for other in place.alternatives
            if not chosen.items[index].problem
        ]
        tapped, nodes = tap_mains(case, [place for _, place in placed])
        first = case.design_state(tapped, hourly=hourly)
        later = (
            tapped.run(case.workers, state_at, tapped.network, hour, first.least)
            for hour in other_hours(tapped.network, first)
        )
        for state in chain([first], later):
            surveyor = SiteBuilder(case.model.network, tapped.network, state, case.standard, settings.lateral)
            sites = [
                (index, surveyor.site(chosen.items[index], place, node, *area_types[index]))
                for (index, place), node in zip(placed, nodes, strict=True)
            ]
            sites += [(index, raised) for index, site in sites if (raised := site.on_highest_ground())]
            notes = describe_state(case, tapped.network, state)
            yield SnappedNetwork(
                tapped, state, notes, [site for _, site in sites[: len(places)]], sites[len(places) :]
            )

    def solve_each(
        self,
        make_task: Callable[[], Callable[[Item], Found | None]],
        items: Sequence[Item],
        progress: Progress | None,
        *,
        effort: int = 1,
        kept_as: type[Found] | None = None,
    ) -> list[Found | None]:
        """Spread items over the workers. ``effort`` is how many hydrants one item is worth. None marks a crash.

        Answers of the class ``kept_as`` go into the journal, and those that are there are not solved again.
        """
        job = fingerprint(make_task, items) if kept_as else ""
        found: dict[int, Found | None] = dict(self.journal.recall(job, kept_as)) if kept_as else {}
        left = [place for place in range(len(items)) if place not in found]

        def finished(start: int, answers: Sequence[Found | None]) -> None:
            batch = list(zip(left[start : start + len(answers)], answers, strict=True))
            found.update(batch)
            if kept_as:
                self.journal.note(job, batch)
            if progress:
                progress(len(found), len(items))

        workers = self.case.workers
        size = len(self.case.model.network.node_ids)
        count = (
            len(workers.elsewhere) or self.settings.workers or worthwhile_workers(effort * len(left), size)
        )
        try:
            workers.map(
                make_task,
                [items[place] for place in left],
                count=count,
                timeout_s=effort * timeout_for(size),
                finished=finished,
            )
        except SolverLost as error:
            raise crashed_on(self.case.model.origin.name) from error
        return [found[place] for place in range(len(items))]


def part_of(progress: Progress | None, part: int, parts: int) -> Progress | None:
    """For one of several equal jobs."""
    return progress and (lambda done, total: progress(part * total + done, parts * total))


def read_town(case: Scenario, given: Arguments) -> StudyInputs:
    """From a study's arguments. Those that it does not take are left at their defaults."""
    case = replace(case, standard=with_overrides(case.standard, given))
    standard = case.standard
    layout = case.layout
    settings = Settings.parse(given)
    if (area_type := given.get("area_type")) is not None:
        settings = replace(
            settings, area_type=known_area(standard, str(area_type), REVIEW["area_type"].in_errors)
        )

    def reading(name: str) -> dict[str, Any]:
        return {"layer": given[f"{name}_layer"], "crs": given[f"{name}_crs"], "encoding": case.encoding}

    names = node_list(given.get("nodes"), has_register=given["hydrants"] is not None)
    if given["hydrants"] is None:
        hydrants = hydrants_at_nodes(layout, names)
    else:
        fields = {role: given.get(f"{role}_field") for role in ("id", "node", "area", "ground")}
        hydrants = read_hydrants(
            given["hydrants"],
            standard,
            fields,
            in_service=texts(given.get("in_service")),
            **reading("hydrants"),
        )
        hydrants = on_the_network(hydrants, layout, settings.snap_tolerance_m)
        hydrants = with_ground_in_metres(hydrants, layout, settings.snap_tolerance_m)
    areas = None
    if given.get("areas") is not None:
        areas = read_areas(
            given["areas"], standard, layout, hydrants.crs, field=given["areas_field"], **reading("areas")
        )
    return StudyInputs(
        case, hydrants, areas, settings, Journal(None if given["out"] is None else Path(given["out"]))
    )
