"""The nodes, links and draws under a draw, each beside what it was before."""

from __future__ import annotations

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ...hydraulics.constraints import IMMATERIAL_RISE_MS
from ...hydraulics.fire_demands import DrawOutcome
from ...hydraulics.limits import Limit
from ...language import tr
from ...layers.crs import points_at
from ...layers.hydrants import Hydrants
from ...layers.network_frames import network_frames
from ...standards.reasons import Reason
from ...standards.standard import Standard
from ...units import shown_pressure
from ..common.analysis.snapping import SnappedNetwork
from ..common.choosing import outlets_of
from ..common.inputs import StudyInputs

LARGE_DROP_M, SMALL_DROP_M = 5.0, 1.0
#: A reversal counts from this velocity, since a trickle stirs nothing up.
STIRRING_MS = 0.1
_STANDING_MS = 0.001


def velocity_limit(standard: Standard) -> float | None:
    """The profile's limit for hydrants, or else the one for sprinkler connections."""
    figure = standard.limits.get("max_velocity") or standard.connection.get("max_velocity")
    return figure.value if figure else None


def draw_layers(
    town: StudyInputs, survey: SnappedNetwork, chosen: Hydrants, outcome: DrawOutcome
) -> dict[str, gpd.GeoDataFrame]:
    """The network's layers as they are under the draws, with ``nodes`` for its junctions."""
    layout, solution = town.case.layout, outcome.solution
    head_m = np.where(outcome.supplied, solution.head_m if solution else np.nan, np.nan)
    during = replace(
        survey.state,
        base=solution,
        head_m=head_m,
        open_links=outcome.open_links if solution else survey.state.open_links,
    )
    before, layers = (network_frames(layout, survey.network, state) for state in (survey.state, during))
    layers["nodes"] = _nodes(layers.pop("junctions"), before["junctions"], town, survey, outcome)
    for name in ("pipes", "pumps", "valves"):
        layers[name]["flow_before_lps"] = before[name]["flow_lps"]
    layers["pipes"] = _pipes(layers["pipes"], survey, outcome, velocity_limit(town.case.standard))

    outlets = outlets_of(survey)
    pressures = [
        outlet.pressure_m(solution, flow) if solution and outcome.supplied[outlet.node] else np.nan
        for outlet, flow in zip(outlets, outcome.flows_lps, strict=True)
    ]
    draws = {
        "draw_id": [hydrant.id for hydrant in chosen.items],
        "node_id": [survey.network.node_ids[outlet.node] for outlet in outlets],
        "flow_lps": np.floor(np.array(outcome.flows_lps) * 1000 + 1e-6) / 1000,
        "pressure_before_m": [
            shown_pressure(survey.state.head_m[one.node] - one.ground_m) for one in outlets
        ],
        "pressure_m": [shown_pressure(pressure) for pressure in pressures],
        "message": [
            _draw_in_words(town, outcome, *pair) for pair in zip(outcome.flows_lps, pressures, strict=True)
        ],
        "reason": [_reason(survey, outcome, pressure) for pressure in pressures],
    }
    return {
        "draws": gpd.GeoDataFrame(draws, geometry=gpd.GeoSeries(points_at(chosen.xy), crs=layout.crs)).round(
            3
        ),
        **layers,
    }


def _reason(survey: SnappedNetwork, outcome: DrawOutcome, pressure_m: float) -> str:
    """The code of a draw's row. The draws are made together, so a broken limit is that of them all."""
    if outcome.solution is None or survey.notes.doubt:
        return survey.notes.doubt_reason.value if outcome.solution else Reason.NOT_CONVERGED.value
    if math.isnan(pressure_m):
        return Reason.CUT_OFF.value
    if outcome.breach:
        return outcome.breach[0].value
    if any(step.breach for step in outcome.steps):
        return Limit.DURATION.value
    is_known = all(step.converged for step in outcome.steps)
    return (Reason.MEETS_REQUIREMENT if is_known else Reason.DURATION_UNKNOWN).value


def _draw_in_words(town: StudyInputs, outcome: DrawOutcome, flow_lps: float, pressure_m: float) -> str:
    standard, least_m = town.case.standard, town.limits.min_pressure_m
    if outcome.solution is None:
        return tr("EPANET does not converge under these draws.")
    if math.isnan(pressure_m):
        return tr("No water reaches it.")
    if pressure_m < 0:
        return tr("{flow} cannot be drawn: the pressure would fall below zero.", flow=standard.flow(flow_lps))
    values = {"flow": standard.flow(flow_lps), "pressure": standard.pressure.against(pressure_m, least_m)}
    if outcome.breach and (outcome.breach[0].is_pump_or_valve or outcome.breach[0] is Limit.VACUUM):
        return tr("{flow} at {pressure} in the model, but in a state that cannot exist.", **values)
    if pressure_m < least_m:
        return tr(
            "{flow} at only {pressure}, under the least of {limit}.",
            limit=standard.pressure(least_m),
            **values,
        )
    if not outcome.breach and any(step.breach for step in outcome.steps):
        return tr("{flow} at {pressure} at first, but it does not last.", **values)
    return tr("{flow} at {pressure}.", **values)


def _nodes(
    after: gpd.GeoDataFrame,
    before: gpd.GeoDataFrame,
    town: StudyInputs,
    survey: SnappedNetwork,
    outcome: DrawOutcome,
) -> gpd.GeoDataFrame:
    show, solved = town.case.standard.pressure, outcome.solution is not None
    own = town.case.model.network
    junctions = survey.network.indices_of(own.node_tokens)[own.is_junction]
    pressure, earlier = after["pressure_m"], before["pressure_m"]
    drop, is_supplied = (earlier - pressure).round(3), outcome.supplied[junctions]
    effects = {
        "cut_off": ~is_supplied & earlier.notna(),
        "too_low": np.isin(junctions, outcome.too_low),
        "large_drop": drop >= LARGE_DROP_M,
        "small_drop": drop >= SMALL_DROP_M,
    }

    def in_words(old_m: float, new_m: float, has_water: bool) -> str:
        if not has_water:
            return tr("No water reaches it.")
        if math.isnan(old_m + new_m):
            return tr("The model gives it a pressure that cannot exist.")
        return tr(
            "Its pressure goes from {before} to {after}.", before=show(old_m), after=show.above_zero(new_m)
        )

    messages = list(map(in_words, earlier, pressure, is_supplied))
    nodes = after.assign(
        pressure_before_m=earlier,
        pressure_drop_m=drop,
        effect=np.select(list(effects.values()), list(effects), "unaffected") if solved else "not_assessed",
        message=messages if solved else tr("EPANET does not converge under these draws."),
    )
    return nodes[
        [
            "node_id",
            "pressure_m",
            "pressure_drop_m",
            "pressure_before_m",
            "effect",
            "demand_lps",
            "message",
            "geometry",
        ]
    ]


def _pipes(
    pipes: gpd.GeoDataFrame, survey: SnappedNetwork, outcome: DrawOutcome, limit_ms: float | None
) -> gpd.GeoDataFrame:
    """A split pipe is shown by its fastest piece, and is flagged if any piece is."""
    network = survey.network
    base, solution = survey.state.base, outcome.solution
    if base is None or solution is None:
        return pipes.assign(too_fast=False, reversed=False, may_discolour=False)
    own = network.is_pipe
    wet = outcome.supplied[network.ends[own]].all(axis=1)
    flow = np.where(wet, solution.flow_lps[own], 0.0)
    before, after = (flows / 1000 / network.area_m2[own] for flows in (base.flow_lps[own], flow))
    fastest = np.inf if limit_ms is None else limit_ms
    pieces = pd.DataFrame(
        {
            "flow_lps": flow.round(4),
            "flow_before_lps": base.flow_lps[own].round(4),
            "velocity_ms": np.abs(after).round(4),
            "too_fast": np.abs(after) > np.maximum(fastest, np.abs(before) + IMMATERIAL_RISE_MS),
            "reversed": (before * after < 0)
            & (np.abs(after) >= STIRRING_MS)
            & (np.abs(before) >= _STANDING_MS),
        },
        index=np.array(network.link_ids, dtype=object)[own],
    )
    whole = pieces.sort_values("velocity_ms", kind="stable").groupby(level=0).last()
    whole[["too_fast", "reversed"]] = pieces[["too_fast", "reversed"]].groupby(level=0).any()
    whole["may_discolour"] = whole["too_fast"] | whole["reversed"]
    return pipes.assign(
        **{column: values.to_numpy() for column, values in whole.loc[pipes["link_id"]].items()}
    )


def link_table(layers: dict[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    """Pipes, pumps and valves together."""
    columns = ["link_id", "kind", "flow_lps", "velocity_ms", "flow_before_lps", "is_open"]
    flags = ["too_fast", "reversed", "may_discolour"]
    parts = [layers["pipes"], layers["pumps"].assign(kind="pump"), layers["valves"]]
    table = pd.concat(
        [pd.DataFrame(part).reindex(columns=columns + flags) for part in parts if len(part)],
        ignore_index=True,
    )
    return table.assign(**{flag: table[flag].eq(True) for flag in flags})


def timeline_table(survey: SnappedNetwork, outcome: DrawOutcome) -> pd.DataFrame:
    """One row for each step of a lasting draw."""
    tanks = [survey.network.node_ids[tank] for tank in outcome.tanks]
    rows = [
        (
            step.elapsed_s,
            step.converged,
            step.breach and step.breach[0].value,
            *map(shown_pressure, step.outlet_pressure_m),
            *step.tank_reserve_m,
        )
        for step in outcome.steps
    ]
    columns = [
        *(f"{site.hydrant.id}_pressure_m" for site in survey.sites),
        *(f"{tank}_above_empty_m" for tank in tanks),
    ]
    return pd.DataFrame(rows, columns=["elapsed_s", "converged", "broken_limit", *columns]).round(3)
