"""The result of a draw: its layers, tables, map and record."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd

from ....catalogue import DRAW
from ....hydraulics.epanet.project import Floats
from ....language import number, tr
from ....layers import styles
from ....layers.crs import points_at
from ....layers.fields import LABELS
from ....layers.own_columns import own_columns_record, own_table
from ....layers.palette import (
    DRAW_STATUS_SYMBOLOGY,
    EFFECT_SYMBOLOGY,
    HIGHLIGHT,
    STATUS_SYMBOLOGY,
    TOO_FAST,
    Symbology,
)
from ....layers.writing import records
from ....reports.webmap import MapPoint, MapView
from ....standards.formatting import DRAW_LIMITS, legend_thresholds
from ....standards.standard import Standard
from ...common.inputs import StudyInputs
from ...common.output.findings import FindingWording
from ...common.output.sites import site_caveats
from ...common.record import model_run_record
from ...common.result import Result
from ..analysis import DrawAnalysis
from ..analysis.tables import (
    LARGE_DROP_M,
    SMALL_DROP_M,
    has_side_effects,
    link_table,
    network_under_draws,
    velocity_limit,
)
from .wording import draw_messages, node_messages, summary

_NODE_COLUMNS = ["node_id", "pressure_m", "pressure_drop_m", "pressure_before_m", "effect", "demand_lps"]


class DrawResult(Result):
    """What some draws do to the network, at once and over time.

    The layers are ``draws``, ``nodes``, and the network's pipes, pumps, valves and tanks under the draws.
    Each of the tables is also an attribute.
    """

    _study = DRAW
    _other_files = ("map.html", "nodes.csv", "links.csv", "timeline.csv")

    @property
    def draws(self) -> gpd.GeoDataFrame:
        """The flow and pressure of each draw, and its ``status``: whether it keeps the limits."""
        return self.layers["draws"]

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """Each junction's pressure and how far it has dropped."""
        return self.layers["nodes"]

    @property
    def links(self) -> pd.DataFrame:
        """Each pipe, pump and valve with its flow before and during the draws, and whether it is flagged."""
        return self.tables["links"]

    @property
    def timeline(self) -> pd.DataFrame:
        """The outlets' pressures and the tanks' levels at each time step. It is empty without a duration."""
        return self.tables["timeline"]

    def _map_layers(self) -> dict[str, gpd.GeoDataFrame]:
        return self.layers | {"junctions": self.nodes}

    def _as_json(self) -> dict[str, Any]:
        tables = {"nodes": self.nodes, "draws": self.draws, "links": self.links}
        return self.record | {name: records(table) for name, table in tables.items()}


def build_result(inputs: StudyInputs, xy: Floats, analysis: DrawAnalysis) -> DrawResult:
    """Put the draws at ``xy`` and their effects into layers, with their styles and the record of the run."""
    options, snapped, outcome = analysis.options, analysis.snapped, analysis.outcome
    standard, crs = inputs.scenario.standard, inputs.scenario.layout.crs
    network = network_under_draws(snapped, outcome)
    draws = analysis.draws.assign(status=analysis.statuses(has_side_effects(network)))
    draws.insert(draws.columns.get_loc("reason"), "message", draw_messages(analysis))
    draws = draws.join(own_table(site.hydrant.own_cells for site in snapped.sites))
    layers = {"draws": gpd.GeoDataFrame(draws, geometry=gpd.GeoSeries(points_at(xy), crs=crs)), **network}
    nodes = layers["nodes"].assign(message=node_messages(analysis, layers["nodes"]))
    layers["nodes"] = nodes[[*_NODE_COLUMNS, "message", "geometry"]]

    wording, counts = FindingWording(snapped), Counter(nodes["effect"])
    symbology = EFFECT_SYMBOLOGY if outcome.solution else {"not_assessed": STATUS_SYMBOLOGY["not_assessed"]}
    at = [list(pair) for pair in options.at]
    settings = {"at": at, "close": list(options.close), "duration_s": options.duration}
    record: dict[str, Any] = model_run_record(
        DRAW,
        snapped,
        inputs=inputs.origins,
        settings=inputs.recorded_settings() | settings,
        summary=list(summary(analysis, layers)),
        assumptions=[
            *wording.assumptions,
            tr("Drops are from the state without draws or closures. Every draw and demand is taken in full."),
            *(f"{site.hydrant.id}: {caveat}" for site in snapped.sites for caveat in site_caveats(site)),
        ],
        warnings=[*wording.serious_faults, *wording.warnings, *inputs.warnings],
    ) | {
        "group": analysis.group,
        "converged": outcome.solution is not None,
        "breach": analysis.breach,
        "over_time": analysis.over_time,
        "counts": {effect: counts[effect] for effect in symbology},
        "thresholds": legend_thresholds(standard, set(), DRAW_LIMITS),
        **own_columns_record(draws.columns),
    }

    marked_pipes = [(tr("Reversed"), HIGHLIGHT, "reversed")]
    if (limit_ms := velocity_limit(standard)) is not None:
        marked_pipes.append((tr("Pipes over {limit} m/s", limit=number(limit_ms, 2)), TOO_FAST, "too_fast"))
    (draw_style,) = styles.category_styles(_draw_symbology(draws), "status", "draw_id", 4.4)
    return DrawResult(
        layers,
        record,
        tables={"nodes": layers["nodes"], "links": link_table(layers), "timeline": analysis.timeline},
        _styles={
            **styles.network_styles(marked_pipes),
            "draws": [replace(draw_style, label_scale=100_000)],
            "nodes": styles.category_styles(symbology, "effect", "node_id", 1.8),
        },
        _map_view=partial(_map_view, layers, standard, record["summary"][0], marked_pipes[::-1]),
        _standard=standard,
    )


def _draw_symbology(draws: pd.DataFrame) -> dict[str, Symbology]:
    """Select the symbols of the statuses that these draws have."""
    present = set(draws["status"])
    return {status: symbol for status, symbol in DRAW_STATUS_SYMBOLOGY.items() if status in present}


def _map_view(
    layers: dict[str, gpd.GeoDataFrame], standard: Standard, title: str, marked: list[tuple[str, str, str]]
) -> MapView:
    """Show the draws, the junctions that they affect, and the ``marked`` pipes."""
    effects = {effect: symbol for effect, symbol in EFFECT_SYMBOLOGY.items() if effect != "unaffected"}
    draws, nodes = layers["draws"], layers["nodes"][layers["nodes"]["effect"].isin(effects)]
    points = [
        MapPoint(row.draw_id, row.status, 0, standard.flow(row.flow_lps), row.message, [])
        for row in draws.itertuples()
    ]
    for row in records(nodes):
        drop_m = row["pressure_drop_m"]
        drop = "" if drop_m is None else f"−{standard.pressure(drop_m)}"
        points.append(
            MapPoint(row["node_id"], row["effect"], -(drop_m or 0), drop, row["message"], [drop or None])
        )
    meanings = {
        "too_low": tr("under the least pressure"),
        "large_drop": f"≥ {standard.pressure(LARGE_DROP_M)}",
        "small_drop": f"≥ {standard.pressure(SMALL_DROP_M)}",
    }
    symbology, captions = _draw_symbology(draws) | effects, [tr(LABELS["pressure_drop_m"])]
    locations = gpd.GeoSeries([*draws.geometry, *nodes.geometry], crs=draws.crs)
    return MapView(title, symbology, meanings, captions, points, locations, marked, with_summary=True)
