"""The result of a calibration: its tables, layers, new model and record."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ....catalogue import CALIBRATE
from ....files import InputOrigin
from ....hydraulics.inp.rewrite import rewrite_pipes
from ....language import listing, tr
from ....layers import palette, styles
from ....layers.crs import points_at
from ....layers.network_frames import network_frames
from ....layers.writing import records
from ....reports.blocks import DeferredReport
from ...common.inputs import StudyInputs
from ...common.output.findings import FindingWording
from ...common.output.tap_names import without_tap_offsets
from ...common.record import model_run_record
from ...common.result import Result
from ..analysis import CalibrationAnalysis
from . import remarks
from .report import report_blocks

_TABLES = ("tests", "readings", "groups", "services", "suspects")


class CalibrationResult(Result):
    """A model fitted to capacity tests, and how well it matches each of them.

    The layers are ``tests`` and the network's, whose ``pipes`` have their group and their new roughness.
    Each of the tables is also an attribute.
    """

    _study = CALIBRATE
    _other_files = ("calibrated.inp", "report.pdf", "report.html", *(f"{name}.csv" for name in _TABLES))

    @property
    def tests(self) -> gpd.GeoDataFrame:
        """One row for each test, with its status, and its measured and modelled drops at the last reading."""
        return self.layers["tests"]

    @property
    def readings(self) -> pd.DataFrame:
        """The measured and modelled drops at every reading of the replayed tests."""
        return self.tables["readings"]

    @property
    def groups(self) -> pd.DataFrame:
        """Each pipe group's roughness, its likely range, and whether the tests determine it."""
        return self.tables["groups"]

    @property
    def services(self) -> pd.DataFrame:
        """The fitted loss in each service pipe, with the columns that ``connection`` reads."""
        return self.tables["services"]

    @property
    def suspects(self) -> pd.DataFrame:
        """The links that are suspected of being shut, the likeliest first."""
        return self.tables["suspects"]

    @property
    def model(self) -> bytes:
        """The content of ``calibrated.inp``: the user's model with the fitted roughness."""
        return self._files["calibrated.inp"]

    def _as_json(self) -> dict[str, Any]:
        return self.record | {"tests": records(self.tests)}


def build_result(
    inputs: StudyInputs, calibration: CalibrationAnalysis, tests_origin: InputOrigin, notes: Sequence[str]
) -> CalibrationResult:
    """Put a calibration into tables and layers, and write its model. ``notes`` are those of the file readers."""
    scenario, snapped, grouping = inputs.scenario, calibration.snapped, calibration.grouping
    model, crs = scenario.model, scenario.layout.crs
    points = gpd.GeoSeries(points_at(np.array([placed.xy for placed in calibration.placed])), crs=crs)
    tests = gpd.GeoDataFrame(calibration.tests.assign(message=remarks.messages(calibration)), geometry=points)
    layers = {"tests": tests, **network_frames(scenario.layout, snapped.network, snapped.state)}
    layers["pipes"] = _with_fitted_roughness(layers["pipes"], calibration)
    tables = {
        "tests": tests,
        "readings": calibration.readings,
        "groups": calibration.group_table,
        "services": calibration.services,
        "suspects": calibration.suspects.assign(tests=calibration.suspects["tests"].map(listing)),
    }
    wording = FindingWording(snapped)
    warnings = [*remarks.warnings(calibration), *wording.serious_faults, *wording.warnings, *notes]
    record = model_run_record(
        CALIBRATE,
        snapped,
        inputs=inputs.origins | {"tests": tests_origin, "pipes": grouping.origin},
        settings={"group_by": grouping.keys, "snap_tolerance_m": inputs.options.snap_tolerance_m},
        summary=list(remarks.summary(calibration)),
        assumptions=list(remarks.assumptions(calibration)),
        warnings=[without_tap_offsets(warning, snapped) for warning in warnings],
    ) | {
        "counts": {status: int((tests["status"] == status).sum()) for status in palette.AGREEMENT_SYMBOLOGY},
        "errors": calibration.errors,
        **{name: records(tables[name]) for name in ("groups", "services", "suspects")},
    }
    calibrated = rewrite_pipes(model.source, model.text, model.network, calibration.changed_roughness)
    files = {"calibrated.inp": calibrated}
    if tests.crs and (wkt := tests.crs.to_wkt()):
        files["calibrated.prj"] = wkt.encode()
    report = partial(report_blocks, calibration.replays, tables, scenario.standard, record)
    return CalibrationResult(
        layers,
        record,
        tables=tables,
        _files=files,
        _report=DeferredReport(report),
        _styles={
            "tests": styles.category_styles(palette.AGREEMENT_SYMBOLOGY, "status", "test_id", 3.6),
            **styles.network_styles([(tr("Suspected of being shut"), palette.HIGHLIGHT, "suspect_rank")]),
        },
    )


def _with_fitted_roughness(pipes: gpd.GeoDataFrame, calibration: CalibrationAnalysis) -> gpd.GeoDataFrame:
    """Add each pipe's group, its new roughness, and its rank among the suspects."""
    pipes, ids = pipes.rename(columns={"roughness": "original_roughness"}), pipes["link_id"]
    pipes["group"] = ids.map(calibration.grouping.names)
    pipes["roughness"] = (pipes["original_roughness"] * ids.map(calibration.pipe_factors)).round(5)
    pipes["determined"] = pipes["group"].map(calibration.group_table.set_index("group")["determined"])
    pipes["suspect_rank"] = ids.map(calibration.suspects.set_index("link_id")["rank"]).astype("Int64")
    return pipes
