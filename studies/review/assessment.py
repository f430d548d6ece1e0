"""Rate each hydrant against the standard, one draw at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ...hydraulics.capacity import Capacity, CapacityFinder, Limits, Outlet, Trouble
from ...hydraulics.model import crashed_on
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...hydraulics.workers import SolverLost, patience_for, worthwhile_workers
from ...layers.areas import Areas, assign_area_types
from ...layers.hydrants import Hydrants
from ...layers.placement import place_on_mains
from ..case import Case
from ..state_notes import StateNotes, describe_state
from .rating import COLUMNS, Rater
from .settings import Settings
from .sites import Site, Surveyor, tap_mains

Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class Assessment:
    """``network`` is the one that was solved, with its pipes split at the hydrants."""

    network: Network
    state: DesignState
    notes: StateNotes
    limits: Limits
    sites: list[Site]
    table: pd.DataFrame
    solves: int


def assess(
    case: Case, hydrants: Hydrants, areas: Areas | None, settings: Settings, progress: Progress | None
) -> Assessment:
    standard = case.standard
    places = place_on_mains(hydrants.items, hydrants.xy, case.layout, settings.snap_tolerance_m)
    area_types = assign_area_types(hydrants.items, hydrants.xy, areas, settings.area_type, standard)
    tapped, nodes = tap_mains(case, places)
    network, state = tapped.network, case.design_state(tapped)
    surveyor = Surveyor(case.model.network, network, state, standard, settings.lateral)
    sites = [
        surveyor.site(hydrant, place, node, *area)
        for hydrant, place, node, area in zip(hydrants.items, places, nodes, area_types, strict=True)
    ]

    limits = Limits(
        min_pressure_m=standard.limits["min_pressure"].value,
        system_pressure_m=standard.limit("system_pressure"),
        max_velocity_ms=standard.limit("max_velocity"),
        max_flow_lps=settings.max_flow_lps,
    )
    outlets = list(dict.fromkeys(site.outlet for site in sites if site.outlet))
    capacities = _find_capacities(case, network, state, limits, outlets, settings.workers, progress)

    notes = describe_state(case, network, state)
    rater = Rater(network, state, notes, standard)
    rows = [rater.row(site, capacities[site.outlet] if site.outlet else None) for site in sites]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    return Assessment(
        network, state, notes, limits, sites, table, sum(found.solves for found in capacities.values())
    )


def _find_capacities(
    case: Case,
    network: Network,
    state: DesignState,
    limits: Limits,
    outlets: list[Outlet],
    workers: int | None,
    progress: Progress | None,
) -> dict[Outlet, Capacity]:
    size = len(network.node_ids)
    try:
        found = case.workers.map(
            partial(CapacityFinder, network, state.moment, limits),
            outlets,
            count=workers or worthwhile_workers(len(outlets), size),
            patience_s=patience_for(size),
            progress=progress,
        )
    except SolverLost as error:
        raise crashed_on(case.model.origin.name) from error
    return {
        outlet: capacity or Capacity(Trouble.CRASHED) for outlet, capacity in zip(outlets, found, strict=True)
    }
