"""The result of a review."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path

import geopandas as gpd

from ...catalogue import REVIEW
from ...layers import styles
from ...layers.areas import Areas
from ...layers.crs import points_at
from ...layers.hydrants import Hydrants
from ...layers.network_frames import network_frames
from ...layers.webmap import write_map
from ...layers.writing import write_csv
from ...standards.listing import thresholds
from ...standards.standard import Standard
from ...standards.verdict import Status
from ..case import Case
from ..findings import find_faults, in_sentences
from ..result import Result, run_record
from . import remarks
from .assessment import Assessment
from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Review(Result):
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
        write_map(folder / "map.html", self.layers, self.record, self._standard)


def assemble(
    case: Case, hydrants: Hydrants, areas: Areas | None, settings: Settings, assessed: Assessment
) -> Review:
    """Put an assessment into layers, with their styles and the record of the run."""
    standard, crs, table = case.standard, case.layout.crs, assessed.table
    layers = {"hydrants": gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(points_at(hydrants.xy), crs=crs))}
    layers |= network_frames(case.layout, assessed.network, assessed.state)
    failing = Counter(table.loc[table["status"] == Status.FAIL, "bottleneck_pipe_id"])
    layers["pipes"]["failing_hydrants"] = [failing[pipe] for pipe in layers["pipes"]["link_id"]]
    looks = {"hydrants": styles.hydrant_styles(standard), **styles.network_styles(with_bottlenecks=True)}
    if areas:
        names = [area.name for area in areas.types]
        layers["areas"] = gpd.GeoDataFrame(
            {"area_type": names}, geometry=gpd.GeoSeries(areas.shapes, crs=crs)
        )
        looks["areas"] = styles.area_styles(standard, set(names))

    left_out, left_out_warnings = remarks.unwatched(assessed, standard)
    own, listed = case.model.network, set(left_out["consumers"])
    serious = [
        finding
        for finding in find_faults(case, assessed.network, assessed.state)
        if finding.serious and not (finding.kind == "negative_pressure" and finding.element_id(own) in listed)
    ]
    record = run_record(
        REVIEW,
        case,
        assessed.state,
        inputs={"hydrants": hydrants.origin, "areas": areas.origin if areas else None},
        settings={
            "area_type": settings.area_type and settings.area_type.name,
            "max_flow_lps": settings.max_flow_lps,
            "snap_tolerance_m": settings.snap_tolerance_m,
            "lateral": asdict(settings.lateral),
            "workers": settings.workers,
            "hydrants": hydrants.read_as,
            "areas": areas.read_as if areas else None,
        },
        summary=remarks.summary(table, case.model.origin.name, standard),
        assumptions=assessed.notes.assumptions + remarks.assumptions(assessed.sites, hydrants, standard),
        warnings=[
            *in_sentences(serious, own),
            *assessed.notes.warnings,
            *left_out_warnings,
            *hydrants.notes,
            *(areas.notes if areas else ()),
        ],
    )
    record |= {
        "counts": remarks.count_statuses(table),
        "thresholds": thresholds(standard, set(table["area_type"])),
        "left_out_of_limits": left_out,
        "solves": assessed.solves,
    }
    return Review(layers, record, _styles=looks, _standard=standard)
