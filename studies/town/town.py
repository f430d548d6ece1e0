"""Read a town's hydrants and areas, and put hydrants on its network."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ...catalogue import REVIEW
from ...files import Origin
from ...hydraulics.limits import Limits
from ...hydraulics.model import Model, crashed_on
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...hydraulics.workers import SolverLost, patience_for, worthwhile_workers
from ...layers.areas import Areas, assign_area_types, known_area, read_areas
from ...layers.crs import points_at
from ...layers.hydrants import Hydrants, hydrants_at_nodes, on_the_network, read_hydrants
from ...layers.placement import place_on_mains
from ..case import Arguments, Case
from ..state_notes import StateNotes, describe_state
from .settings import Settings, node_list, with_overrides
from .sites import Site, Surveyor, tap_mains

Item = TypeVar("Item")
Found = TypeVar("Found")
Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class Survey:
    """``model`` has its pipes split at the sites."""

    model: Model
    state: DesignState
    notes: StateNotes
    sites: list[Site]

    @property
    def network(self) -> Network:
        return self.model.network


@dataclass(frozen=True, eq=False)
class Town:
    case: Case
    hydrants: Hydrants
    areas: Areas | None
    settings: Settings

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
        return [*self.hydrants.notes, *(self.areas.notes if self.areas else ())]

    def recorded_settings(self) -> dict[str, Any]:
        read_as = {"hydrants": self.hydrants.read_as, "areas": self.areas.read_as if self.areas else None}
        return self.settings.as_record() | read_as

    def survey(self, chosen: Hydrants, *, hourly: bool = False) -> Survey:
        """Put these on the mains, and find the design state of the network that results."""
        case, settings = self.case, self.settings
        places = place_on_mains(chosen.items, chosen.xy, case.layout, settings.snap_tolerance_m)
        area_types = assign_area_types(
            [hydrant.area_type for hydrant in chosen.items],
            points_at(chosen.xy),
            self.areas,
            settings.area_type,
            case.standard,
        )
        tapped, nodes = tap_mains(case, places)
        state = case.design_state(tapped, hourly=hourly)
        surveyor = Surveyor(case.model.network, tapped.network, state, case.standard, settings.lateral)
        sites = [
            surveyor.site(hydrant, place, node, *area)
            for hydrant, place, node, area in zip(chosen.items, places, nodes, area_types, strict=True)
        ]
        return Survey(tapped, state, describe_state(case, tapped.network, state), sites)

    def solve_each(
        self,
        make_task: Callable[[], Callable[[Item], Found]],
        items: Sequence[Item],
        progress: Progress | None,
        *,
        effort: int = 1,
    ) -> list[Found | None]:
        """Spread items over the workers. ``effort`` is how many hydrants one item is worth. None marks a crash."""
        size = len(self.case.model.network.node_ids)
        count = self.settings.workers or worthwhile_workers(effort * len(items), size)
        try:
            return self.case.workers.map(
                make_task, items, count=count, patience_s=effort * patience_for(size), progress=progress
            )
        except SolverLost as error:
            raise crashed_on(self.case.model.origin.name) from error


def read_town(case: Case, given: Arguments) -> Town:
    """From a study's arguments. Those that it does not take are left at their defaults."""
    case = replace(case, standard=with_overrides(case.standard, given))
    standard, layout, settings = case.standard, case.layout, Settings.parse(given)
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
        hydrants = read_hydrants(given["hydrants"], standard, fields, **reading("hydrants"))
        hydrants = on_the_network(hydrants, layout, settings.snap_tolerance_m)
    areas = None
    if given.get("areas") is not None:
        areas = read_areas(
            given["areas"], standard, layout, hydrants.crs, field=given["areas_field"], **reading("areas")
        )
    return Town(case, hydrants, areas, settings)
