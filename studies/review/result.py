"""The result of a review."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...catalogue import REVIEW, Study
from ...files import Origin
from ...language import tr
from ...layers import styles
from ...layers.capacity_tests.reading import CapacityTest
from ...layers.crs import points_at
from ...layers.network_frames import network_frames
from ...layers.palette import HIGHLIGHT
from ...layers.registers.register import Register
from ...layers.writing import write_csv
from ...reports.webmap import write_map
from ...standards.listing import thresholds
from ...standards.standard import Standard
from ...standards.verdict import Status
from ..findings import find_faults, in_sentences
from ..result import Result, run_record
from ..town.survey import SnappedNetwork
from ..town.town import StudyInputs
from . import remarks
from .assessment import Assessment
from .map_view import review_view
from .measured import with_tests


@dataclass(frozen=True, eq=False, repr=False)
class ReviewResult(Result):
    """Every hydrant's verdict, with the network that it rests on."""

    _standard: Standard = field(kw_only=True)

    _study = REVIEW
    _other_files = ("map.html", "hydrants.csv")

    @property
    def hydrants(self) -> gpd.GeoDataFrame:
        """One row for each hydrant, in the register's order, with the columns of ``hydrants.csv``."""
        return self.layers["hydrants"]

    @property
    def pipes(self) -> gpd.GeoDataFrame:
        return self.layers["pipes"]

    @property
    def junctions(self) -> gpd.GeoDataFrame:
        return self.layers["junctions"]

    @property
    def counts(self) -> dict[str, int]:
        """How many hydrants have each status."""
        return self.record["counts"]

    def _write_other_files(self, folder: Path) -> None:
        write_csv(folder / "hydrants.csv", self.hydrants)
        write_map(
            folder / "map.html",
            self.layers,
            review_view(self.hydrants, self._standard),
            self.record,
            self._standard,
            self._basemap,
        )


def base_layers(
    town: StudyInputs, survey: SnappedNetwork, table: pd.DataFrame
) -> dict[str, gpd.GeoDataFrame]:
    """A table of the town's hydrants, and the network."""
    places = gpd.GeoSeries(points_at(town.hydrants.xy), crs=town.case.layout.crs)
    return {
        "hydrants": gpd.GeoDataFrame(table, geometry=places),
        **network_frames(town.case.layout, survey.network, survey.state),
    }


def base_record(
    study: Study,
    town: StudyInputs,
    survey: SnappedNetwork,
    table: pd.DataFrame,
    *,
    summary: list[str],
    inputs: dict[str, Origin | None],
    settings: dict[str, Any],
    assumptions: list[str],
    warnings: list[str],
) -> dict[str, Any]:
    """The record of any study that judges every hydrant, with what the study itself adds."""
    case = town.case
    already, already_warnings = remarks.already_past_limits(town, survey)
    own, listed = case.model.network, set(already["consumers"])
    serious = [
        finding
        for finding in find_faults(case, survey.network, survey.state)
        if finding.serious and not (finding.kind == "negative_pressure" and finding.element_id(own) in listed)
    ]
    record = run_record(
        study,
        case,
        survey.state,
        inputs=town.inputs | inputs,
        settings=town.recorded_settings() | settings,
        summary=summary,
        assumptions=[*assumptions, *survey.notes.assumptions, *remarks.assumptions(town, survey)],
        warnings=[
            *in_sentences(serious, own),
            *survey.notes.warnings,
            *already_warnings,
            *town.notes,
            *warnings,
        ],
    )
    return record | {
        "thresholds": thresholds(case.standard, set(table["area_type"])),
        # The key is public, although nothing is left out: these may not get materially worse.
        "left_out_of_limits": already,
    }


def assemble(
    town: StudyInputs, assessed: Assessment, tested: tuple[list[CapacityTest], Register] | None
) -> ReviewResult:
    """Put an assessment into layers, with their styles and the record of the run."""
    case, areas, table = town.case, town.areas, assessed.table
    standard, test_notes = case.standard, list[str]()
    if tested:
        table, test_notes = with_tests(town, table, *tested, assessed.drawing_together)
    layers = base_layers(town, assessed.survey, table)
    failing = Counter(table.loc[table["status"] == Status.FAIL, "bottleneck_pipe_id"])
    layers["pipes"]["failing_hydrants"] = [failing[pipe] for pipe in layers["pipes"]["link_id"]]
    looks = {
        "hydrants": styles.hydrant_styles(standard),
        **styles.network_styles([(tr("Chokes a failing hydrant"), HIGHLIGHT, "failing_hydrants")]),
    }
    if areas:
        names = [area.name for area in areas.types]
        layers["areas"] = gpd.GeoDataFrame(
            {"area_type": names}, geometry=gpd.GeoSeries(areas.shapes, crs=case.layout.crs)
        )
        looks["areas"] = styles.area_styles(standard, set(names))
    record = base_record(
        REVIEW,
        town,
        assessed.survey,
        table,
        summary=remarks.summary(table, case.model.origin.name, standard),
        inputs={"tests": tested[1].origin if tested else None},
        settings={},
        assumptions=[],
        warnings=test_notes,
    )
    record |= {
        "counts": remarks.count_statuses(table),
        "solves": assessed.solves,
        "changes_during_fire": assessed.survey.state.moment.changes_during_fire,
    }
    return ReviewResult(layers, record, _styles=looks, _standard=standard)
