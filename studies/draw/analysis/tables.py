"""The network's nodes and links under the draws, each beside what it was before them."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ....hydraulics.constraints import IMMATERIAL_RISE_MS
from ....hydraulics.fire_demands import DrawOutcome
from ....hydraulics.velocity import velocity_ms
from ....layers.network_frames import network_frames
from ....standards.standard import Standard
from ...common.analysis.snapping import SnappedNetwork

LARGE_DROP_M, SMALL_DROP_M = 5.0, 1.0
#: A reversal counts from this velocity, since a trickle stirs nothing up.
_STIRRING_MS = 0.1
#: Water that was slower than this had no direction to reverse.
_STANDING_MS = 0.001


def velocity_limit(standard: Standard) -> float | None:
    """Return the standard's velocity limit for hydrants, or else the one for sprinkler connections."""
    threshold = standard.limits.get("max_velocity") or standard.connection.get("max_velocity")
    return threshold.value if threshold else None


def network_under_draws(snapped: SnappedNetwork, outcome: DrawOutcome) -> dict[str, gpd.GeoDataFrame]:
    """Make the network's layers as they are under the draws, with ``nodes`` in place of ``junctions``."""
    layout, solution = snapped.scenario.layout, outcome.solution
    head_m = np.where(outcome.supplied, solution.head_m if solution else np.nan, np.nan)
    open_links = outcome.open_links if solution else snapped.state.open_links
    during = replace(snapped.state, base=solution, head_m=head_m, open_links=open_links)
    before, layers = (network_frames(layout, snapped.network, state) for state in (snapped.state, during))
    before_m = before["junctions"]["pressure_m"]
    layers["nodes"] = _with_effects(layers.pop("junctions"), before_m, snapped, outcome)
    for name in ("pipes", "pumps", "valves"):
        layers[name]["flow_before_lps"] = before[name]["flow_lps"]
    layers["pipes"] = _with_flags(layers["pipes"], snapped, outcome)
    return layers


def _with_effects(
    junctions: gpd.GeoDataFrame, before_m: pd.Series, snapped: SnappedNetwork, outcome: DrawOutcome
) -> gpd.GeoDataFrame:
    """Add each junction's drop in pressure, the worst effect on it, and whether water still reaches it."""
    original = snapped.scenario.model.network
    indices = snapped.network.indices_of(original.node_tokens)[original.is_junction]
    drop_m, is_supplied = (before_m - junctions["pressure_m"]).round(3), outcome.supplied[indices]
    effects = {
        "cut_off": ~is_supplied & before_m.notna(),
        "too_low": np.isin(indices, outcome.too_low),
        "large_drop": drop_m >= LARGE_DROP_M,
        "small_drop": drop_m >= SMALL_DROP_M,
    }
    effect = np.select(list(effects.values()), list(effects), "unaffected")
    return junctions.assign(
        pressure_before_m=before_m,
        pressure_drop_m=drop_m,
        effect=effect if outcome.solution else "not_assessed",
        is_supplied=is_supplied,
    )


def _with_flags(pipes: gpd.GeoDataFrame, snapped: SnappedNetwork, outcome: DrawOutcome) -> gpd.GeoDataFrame:
    """Flag the pipes that run too fast or reverse.

    A split pipe is shown by its fastest piece, and is flagged if any piece is.
    """
    network, limit_ms = snapped.network, velocity_limit(snapped.scenario.standard)
    base, solution = snapped.state.base, outcome.solution
    if base is None or solution is None:
        return pipes.assign(too_fast=False, reversed=False, may_discolour=False)
    is_pipe = network.is_pipe
    is_wet = outcome.supplied[network.ends[is_pipe]].all(axis=1)
    flow = np.where(is_wet, solution.flow_lps[is_pipe], 0.0)
    flow_before, bore_mm = base.flow_lps[is_pipe], network.bore_mm[is_pipe]
    before, after = (np.sign(q) * velocity_ms(q, bore_mm) for q in (flow_before, flow))
    max_ms = np.inf if limit_ms is None else limit_ms
    is_reversed = (before * after < 0) & (np.abs(after) >= _STIRRING_MS) & (np.abs(before) >= _STANDING_MS)
    pieces = pd.DataFrame(
        {
            "flow_lps": flow.round(4),
            "flow_before_lps": flow_before.round(4),
            "velocity_ms": np.abs(after).round(4),
            "too_fast": np.abs(after) > np.maximum(max_ms, np.abs(before) + IMMATERIAL_RISE_MS),
            "reversed": is_reversed,
        },
        index=np.array(network.link_ids, dtype=object)[is_pipe],
    )
    whole = pieces.sort_values("velocity_ms", kind="stable").groupby(level=0).last()
    whole[["too_fast", "reversed"]] = pieces[["too_fast", "reversed"]].groupby(level=0).any()
    whole["may_discolour"] = whole["too_fast"] | whole["reversed"]
    by_pipe = whole.loc[pipes["link_id"]]
    return pipes.assign(**{column: values.to_numpy() for column, values in by_pipe.items()})


def has_side_effects(layers: dict[str, gpd.GeoDataFrame]) -> bool:
    """Tell whether the draws and closures leave a junction dry or too low, or make a pipe run too fast."""
    return bool(
        layers["nodes"]["effect"].isin(("cut_off", "too_low")).any() or layers["pipes"]["too_fast"].any()
    )


def link_table(layers: dict[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    """Join the pipes, pumps and valves into one table."""
    columns = ["link_id", "kind", "flow_lps", "velocity_ms", "flow_before_lps", "is_open"]
    flags = ["too_fast", "reversed", "may_discolour"]
    parts = [layers["pipes"], layers["pumps"].assign(kind="pump"), layers["valves"]]
    frames = [pd.DataFrame(part).reindex(columns=columns + flags) for part in parts if len(part)]
    table = pd.concat(frames, ignore_index=True)
    return table.assign(**{flag: table[flag].eq(True) for flag in flags})
