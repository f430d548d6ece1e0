"""The result of a draw."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...catalogue import DRAW
from ...hydraulics.fire_demands import DrawOutcome
from ...language import number, tr
from ...layers import styles
from ...layers.fields import LABELS
from ...layers.hydrants import Hydrants
from ...layers.palette import DRAW_LOOK, EFFECT_SYMBOLOGY, HIGHLIGHT, STATUS_SYMBOLOGY, TOO_FAST
from ...layers.writing import records, write_csv
from ...reports.webmap import Spot, View, write_map
from ...standards.listing import DRAW_LIMITS, thresholds
from ...standards.standard import Standard
from ..common.analysis.findings import find_faults, in_sentences
from ..common.analysis.snapping import SnappedNetwork
from ..common.inputs import StudyInputs
from ..result import Result, run_record
from . import summary, tables
from .orders import Orders


@dataclass(frozen=True, eq=False, repr=False)
class DrawResult(Result):
    """``links`` and ``timeline`` are the tables of their CSV files. The timeline is empty without a duration."""

    links: pd.DataFrame = field(kw_only=True)
    timeline: pd.DataFrame = field(kw_only=True)
    _view: View = field(kw_only=True)
    _standard: Standard = field(kw_only=True)

    _study = DRAW
    _other_files = ("map.html", "nodes.csv", "links.csv", "timeline.csv")

    @property
    def draws(self) -> gpd.GeoDataFrame:
        """The flow and pressure of each draw."""
        return self.layers["draws"]

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """Each junction's pressure and how far it has dropped."""
        return self.layers["nodes"]

    def _as_json(self) -> dict[str, Any]:
        return super()._as_json() | {"draws": records(self.draws), "links": records(self.links)}

    def _write_other_files(self, folder: Path) -> None:
        for name, table in (("nodes", self.nodes), ("links", self.links), ("timeline", self.timeline)):
            write_csv(folder / f"{name}.csv", table)
        write_map(
            folder / "map.html",
            self.layers | {"junctions": self.nodes},
            self._view,
            self.record,
            self._standard,
            self._basemap,
        )


def assemble(
    town: StudyInputs, survey: SnappedNetwork, chosen: Hydrants, orders: Orders, outcome: DrawOutcome
) -> DrawResult:
    case, standard = town.case, town.case.standard
    layers = tables.draw_layers(town, survey, chosen, outcome)
    found = summary.facts(survey, outcome)
    serious = (finding for finding in find_faults(case, survey.network, survey.state) if finding.serious)
    assumptions = [
        *survey.notes.assumptions,
        tr("Drops are from the state without draws or closures. Every draw and demand is taken in full."),
        *(f"{site.hydrant.id}: {caveat}" for site in survey.sites for caveat in site.caveats),
    ]
    asked = {"at": [[place, flow] for place, flow in zip(orders.places, orders.flows_lps, strict=True)]}
    record = run_record(
        DRAW,
        case,
        survey.state,
        inputs=town.inputs,
        settings=town.recorded_settings() | asked | {"close": orders.closed, "duration_s": orders.duration_s},
        summary=list(summary.sentences(town, survey, orders, outcome, layers, found)),
        assumptions=assumptions,
        warnings=[*in_sentences(serious, case.model.network), *survey.notes.warnings, *town.notes],
    )
    looks = EFFECT_SYMBOLOGY if outcome.solution else {"not_assessed": STATUS_SYMBOLOGY["not_assessed"]}
    counts = Counter(layers["nodes"]["effect"])
    record |= found | {
        "counts": {effect: counts[effect] for effect in looks},
        "thresholds": thresholds(standard, set(), DRAW_LIMITS),
    }

    limit_ms = tables.velocity_limit(standard)
    marked = [(tr("Reversed"), HIGHLIGHT, "reversed")]
    if limit_ms is not None:
        marked.append((tr("Pipes over {limit} m/s", limit=number(limit_ms, 2)), TOO_FAST, "too_fast"))
    drawn = styles.network_styles(marked) | {
        "draws": styles.point_styles(DRAW_LOOK, "draw_id"),
        "nodes": styles.category_styles(looks, "effect", "node_id", 1.8),
    }
    return DrawResult(
        layers,
        record,
        links=tables.link_table(layers),
        timeline=tables.timeline_table(survey, outcome),
        _view=_view(town, layers, record["summary"][0], marked[::-1]),
        _standard=standard,
        _styles=drawn,
    )


def _view(
    town: StudyInputs, layers: dict[str, gpd.GeoDataFrame], subtitle: str, marked: list[tuple[str, str, str]]
) -> View:
    show, draws = town.case.standard.pressure, layers["draws"]
    looks = {
        "draw": DRAW_LOOK,
        **{effect: look for effect, look in EFFECT_SYMBOLOGY.items() if effect != "unaffected"},
    }
    nodes = layers["nodes"][layers["nodes"]["effect"].isin(looks)]
    spots = [
        Spot(
            row.draw_id,
            "draw",
            0,
            town.case.standard.flow(row.flow_lps),
            row.message,
            [],
        )
        for row in draws.itertuples()
    ]
    for row in records(nodes):
        drop = row["pressure_drop_m"]
        brief = "" if drop is None else f"−{show(drop)}"
        spots.append(
            Spot(row["node_id"], row["effect"], -(drop or 0), brief, row["message"], [brief or None])
        )
    meanings = {
        "too_low": tr("under the least pressure"),
        "large_drop": f"≥ {show(tables.LARGE_DROP_M)}",
        "small_drop": f"≥ {show(tables.SMALL_DROP_M)}",
    }
    places = gpd.GeoSeries([*draws.geometry, *nodes.geometry], crs=draws.crs)
    return View(
        subtitle, looks, meanings, [tr(LABELS["pressure_drop_m"])], spots, places, marked, with_summary=True
    )
