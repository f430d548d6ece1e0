"""The result of a calibration."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ...catalogue import CALIBRATE
from ...hydraulics.inp.rewrite import with_pipes
from ...language import tr
from ...layers import palette, styles
from ...layers.crs import points_at
from ...layers.network_frames import network_frames
from ...layers.pipe_groups import PipeGroups
from ...layers.registers.register import Register
from ...layers.writing import records, write_csv
from ...reports.blocks import Block
from ...reports.formats import write_reports
from ..common.analysis.findings import find_faults, in_sentences
from ..result import Result, run_record
from . import remarks
from .report import report_of
from .tables import Fitted

_TABLES = ("tests", "readings", "groups", "services", "suspects")


@dataclass(frozen=True, eq=False, repr=False)
class CalibrationResult(Result):
    """The tables are those of the CSV files. ``model`` is the content of ``calibrated.inp``."""

    readings: pd.DataFrame = field(kw_only=True)
    groups: pd.DataFrame = field(kw_only=True)
    services: pd.DataFrame = field(kw_only=True)
    suspects: pd.DataFrame = field(kw_only=True)
    model: bytes = field(kw_only=True)
    _report: Callable[[], Iterator[Block]] = field(kw_only=True)

    _study = CALIBRATE
    _other_files = ("calibrated.inp", "report.pdf", "report.html", *(f"{name}.csv" for name in _TABLES))

    @property
    def tests(self) -> gpd.GeoDataFrame:
        return self.layers["tests"]

    def _write_other_files(self, folder: Path) -> None:
        (folder / "calibrated.inp").write_bytes(self.model)
        if self.tests.crs and (wkt := self.tests.crs.to_wkt()):
            (folder / "calibrated.prj").write_text(wkt, encoding="utf-8")
        for name in _TABLES:
            write_csv(folder / f"{name}.csv", getattr(self, name))
        write_reports(folder, list(self._report()), self.record)


def assemble(fitted: Fitted, register: Register, grouping: PipeGroups, notes: list[str]) -> CalibrationResult:
    town, survey, case = fitted.town, fitted.survey, fitted.town.case
    own = case.model.network
    factors = dict(zip(fitted.group_names, np.exp(fitted.calibrated.logs).tolist(), strict=True))
    changed = {
        link: own.roughness[link] * factor
        for link in np.flatnonzero(own.is_pipe).tolist()
        if (factor := factors[grouping.names[own.link_ids[link]]]) != 1
    }
    points = gpd.GeoSeries(points_at(np.array([entry.xy for entry in fitted.entries])), crs=case.layout.crs)
    layers = {"tests": gpd.GeoDataFrame(fitted.tests, geometry=points)}
    layers |= network_frames(case.layout, survey.network, survey.state)
    pipes = layers["pipes"].rename(columns={"roughness": "original_roughness"})
    pipes["group"] = pipes["link_id"].map(grouping.names)
    pipes["roughness"] = (pipes["original_roughness"] * pipes["group"].map(factors)).round(5)
    pipes["determined"] = pipes["group"].map(fitted.group_table.set_index("group")["determined"])
    pipes["suspect_rank"] = pipes["link_id"].map(fitted.suspects.set_index("link_id")["rank"]).astype("Int64")
    layers["pipes"] = pipes

    serious = (finding for finding in find_faults(case, survey.network, survey.state) if finding.serious)
    record = run_record(
        CALIBRATE,
        case,
        survey.state,
        inputs=town.inputs | {"tests": register.origin, "pipes": grouping.origin},
        settings={"group_by": grouping.keys, "snap_tolerance_m": town.settings.snap_tolerance_m},
        summary=list(remarks.summary(fitted)),
        assumptions=list(remarks.assumptions(fitted)),
        warnings=[*remarks.warnings(fitted), *in_sentences(serious, own), *survey.notes.warnings, *notes],
    ) | {
        "counts": {
            status: int((fitted.tests["status"] == status).sum()) for status in palette.AGREEMENT_SYMBOLOGY
        },
        "errors": fitted.errors(),
        "groups": records(fitted.group_table),
        "services": records(fitted.services),
        "suspects": records(fitted.suspects),
    }
    marked = [(tr("Suspected of being shut"), palette.HIGHLIGHT, "suspect_rank")]
    return CalibrationResult(
        layers,
        record,
        readings=fitted.readings,
        groups=fitted.group_table,
        services=fitted.services,
        suspects=fitted.suspects,
        model=with_pipes(case.model.source, case.model.text, own, changed),
        _report=lambda: report_of(fitted, record),
        _styles={
            "tests": styles.category_styles(palette.AGREEMENT_SYMBOLOGY, "status", "test_id", 3.6),
            **styles.network_styles(marked),
        },
    )
