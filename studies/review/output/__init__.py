"""The result of a review: its table, layers, styles and record."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd

from ....catalogue import REVIEW, Study
from ....files import InputOrigin
from ....language import tr
from ....layers import styles
from ....layers.crs import points_at
from ....layers.network_frames import network_frames
from ....layers.own_columns import own_columns_record, own_table
from ....layers.palette import HIGHLIGHT
from ....standards.formatting import legend_thresholds
from ....standards.verdict import Status
from ...common.analysis.findings import Fault, find_element_faults
from ...common.analysis.snapping import SnappedNetwork
from ...common.analysis.worst_case import Row
from ...common.inputs import StudyInputs
from ...common.output.findings import FindingWording
from ...common.output.sites import site_caveats
from ...common.output.worst_case import worded_row
from ...common.record import model_run_record
from ...common.result import Result, table_of
from ..analysis import Assessment
from ..analysis.baseline import already_past_limits
from ..analysis.flow_tests import FlowTestComparison
from ..checksums import verdicts_checksum
from . import remarks
from .flow_tests import TEST_COLUMNS, records_of_tests, unused_test_warnings, with_tests
from .map_view import review_view
from .messages import describe_rating

#: The columns of ``hydrants.csv``, in order.
COLUMNS = {
    "hydrant_id": "str",
    "node_id": "object",
    "status": "str",
    "area_type": "object",
    "required_flow_lps": "float",
    "available_flow_lps": "float",
    "hydrant_flow_lps": "float",
    "static_pressure_m": "float",
    "residual_pressure_m": "float",
    "limited_by": "object",
    "critical_id": "object",
    "message": "str",
    "reason": "str",
    "bottleneck_pipe_id": "object",
    "bottleneck_loss_m": "float",
    "switched_links": "object",
    "group_flow_lps": "float",
    "group_ids": "object",
    "max_static_pressure_m": "float",
    "over_max_pressure": "boolean",
    "area_source": "str",
    "ground_level_m": "float",
    "ground_source": "object",
    "ground_doubt_m": "float",
    "lateral_length_m": "float",
    "lateral_bore_mm": "float",
    "lateral_k": "float",
    "snap_distance_m": "float",
    "register_row": "Int64",
    "required_duration_min": "float",
    "lasts_min": "float",
    "required_total_lps": "float",
}


class ReviewResult(Result):
    """Every hydrant's capacity and verdict, with the network that they rest on."""

    _study = REVIEW
    _other_files = ("map.html", "hydrants.csv")

    @property
    def hydrants(self) -> gpd.GeoDataFrame:
        """One row for each hydrant, in the register's order, with the columns of ``hydrants.csv``."""
        return self.layers["hydrants"]

    @property
    def pipes(self) -> gpd.GeoDataFrame:
        """The pipes with their flows before any draw, and how many failing hydrants each one chokes."""
        return self.layers["pipes"]

    @property
    def junctions(self) -> gpd.GeoDataFrame:
        """The junctions with their pressures before any draw."""
        return self.layers["junctions"]

    @property
    def counts(self) -> dict[str, int]:
        """How many hydrants have each status."""
        return self.record["counts"]


def build_result(
    inputs: StudyInputs, assessment: Assessment, tests: FlowTestComparison | None
) -> ReviewResult:
    """Put an assessment into layers, with their styles and the record of the run."""
    scenario, standard = inputs.scenario, inputs.scenario.standard
    rows, columns = worded_rows(assessment), hydrant_columns(inputs)
    if tests:
        rows, columns = with_tests(rows, tests, standard), columns | TEST_COLUMNS
    layers = hydrant_layers(inputs, assessment.snapped, table_of(rows, columns))
    table = layers["hydrants"]
    failing = Counter(table.loc[table["status"] == Status.FAIL, "bottleneck_pipe_id"])
    layers["pipes"]["failing_hydrants"] = [failing[pipe] for pipe in layers["pipes"]["link_id"]]
    layer_styles = {
        "hydrants": styles.hydrant_styles(standard, table["area_type"]),
        **styles.network_styles([(tr("Chokes a failing hydrant"), HIGHLIGHT, "failing_hydrants")]),
    }
    if areas := inputs.areas:
        names = [area.name for area in areas.types]
        shapes = gpd.GeoSeries(areas.shapes, crs=scenario.layout.crs)
        layers["areas"] = gpd.GeoDataFrame({"area_type": names}, geometry=shapes)
        layer_styles["areas"] = styles.area_styles(standard, set(names))
    record = hydrant_study_record(
        REVIEW,
        inputs,
        assessment.snapped,
        table,
        summary=remarks.summary(table, scenario.model.origin.name, standard),
        origins={"tests": tests.origin if tests else None},
        settings={},
        warnings=unused_test_warnings(tests) if tests else (),
    )
    record |= {
        "counts": remarks.count_statuses(table),
        "solves": assessment.solves,
        "changes_during_fire": assessment.snapped.state.snapshot.changes_during_fire,
        "flow_tests": records_of_tests(rows, tests) if tests else [],
        "verdicts_sha256": verdicts_checksum(table),
        "caveats": [
            {"index": index, "hydrant_id": site.hydrant.id, "sentences": sentences}
            for index, site in enumerate(assessment.snapped.sites)
            if (sentences := site_caveats(site))
        ],
    }
    return ReviewResult(
        layers,
        record,
        tables={"hydrants": layers["hydrants"]},
        _styles=layer_styles,
        _map_view=partial(review_view, layers["hydrants"], standard),
        _standard=standard,
    )


def worded_rows(assessment: Assessment) -> list[Row]:
    """Return each hydrant's row with its message."""
    return [worded_row(case, describe_rating) for case in assessment.cases]


def hydrant_columns(inputs: StudyInputs) -> dict[str, str]:
    """Return the columns of a review's table with their types, without those of the flow tests."""
    return COLUMNS | ({"worst_time": "object"} if inputs.scenario.every_hour else {})


def hydrant_layers(
    inputs: StudyInputs, snapped: SnappedNetwork, table: pd.DataFrame
) -> dict[str, gpd.GeoDataFrame]:
    """Make the layers of the network, and of a table with a row for each hydrant and the register's own columns."""
    table = table.join(own_table(hydrant.own_cells for hydrant in inputs.hydrants.items))
    points = gpd.GeoSeries(points_at(inputs.hydrants.xy), crs=inputs.scenario.layout.crs)
    network = network_frames(inputs.scenario.layout, snapped.network, snapped.state)
    return {"hydrants": gpd.GeoDataFrame(table, geometry=points), **network}


def hydrant_study_record(
    study: Study,
    inputs: StudyInputs,
    snapped: SnappedNetwork,
    table: pd.DataFrame,
    *,
    summary: list[str],
    origins: dict[str, InputOrigin | None],
    settings: dict[str, Any],
    assumptions: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> dict[str, Any]:
    """Make the record of a study that judges every hydrant. The keyword arguments are what the study adds."""
    standard, network = inputs.scenario.standard, inputs.scenario.model.network
    wording = FindingWording(snapped)
    past_limits = already_past_limits(snapped, inputs.limits)
    listed = set(past_limits["consumers"])
    serious = [
        finding
        for finding in find_element_faults(snapped)
        if finding.serious
        and not (finding.fault is Fault.NEGATIVE_PRESSURE and finding.element_id(network) in listed)
    ]
    about_the_model = [*wording.summarise(serious), *wording.warnings]
    about_the_model += remarks.past_limits(past_limits, standard)
    if study is not REVIEW:
        without_tests = tr(
            "Flow tests are not used here, so a hydrant that its test holds back in a review may pass."
        )
        assumptions = [*assumptions, without_tests]
    record = model_run_record(
        study,
        snapped,
        inputs=inputs.origins | origins,
        settings=inputs.recorded_settings() | settings,
        summary=summary,
        assumptions=[*assumptions, *wording.assumptions, *remarks.assumptions(inputs, snapped)],
        warnings=[*about_the_model, *inputs.warnings, *warnings],
    )
    # "left_out_of_limits" is a public key, but a misnomer: a draw may not make these materially worse.
    return record | {
        "thresholds": legend_thresholds(standard, set(table["area_type"])),
        "left_out_of_limits": past_limits,
        **own_columns_record(table.columns),
    }
