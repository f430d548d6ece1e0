"""A finished review as the start of another study, with its model opened again where that is needed."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...catalogue import REVIEW
from ...catalogue.parameters import NETWORK_LAYERS
from ...catalogue.wire import RECORD_FILE
from ...errors import InputError
from ...files import Origin, read_input
from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...layers.areas import Zoning
from ...layers.crs import WGS84, MetricProjection, Shapes, parse_crs, reproject_xy
from ...layers.hydrants import Hydrant, Hydrants, LateralSpec
from ...layers.surroundings.distances import Roads
from ...layers.surroundings.reading import Frame, read_roads
from ...layers.writing import records
from ...standards.listing import from_record
from ...standards.standard import AreaType, Standard
from ...units import format_time
from ..arguments import Asked
from ..case import open_scenario
from ..result import damaged, read_record
from ..town.settings import Settings
from ..town.town import StudyInputs
from .lasting import flow_shown_to_last
from .measured import measured_to_model_ratio
from .rating import COLUMNS, LATER_COLUMNS
from .result import ReviewResult

ReviewSource: TypeAlias = str | os.PathLike[str] | ReviewResult

#: A stored flow is rounded to this, toward the safe side of its own requirement only.
ROUNDING_LPS = 1e-3


@dataclass(frozen=True, eq=False)
class StoredReview:
    origin: Origin
    record: dict[str, Any]
    layers: dict[str, gpd.GeoDataFrame]
    standard: Standard
    #: What each hydrant keeps up through the fires of the study at hand, where that is less than it gives.
    lasting_lps: Floats | None = None

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        return records(self.layers["hydrants"])

    @cached_property
    def usable_lps(self) -> Floats:
        """What each hydrant can be trusted to give, whatever area it was judged for."""

        def usable(row: dict[str, Any]) -> float:
            if row["status"] == "not_assessed":
                return 0.0
            bounds = [row["available_flow_lps"], row.get("tested_flow_lps")]
            if row["ground_doubt_m"]:  # the review allowed for the doubt at the required flow alone
                bounds.append(0.0 if row["status"] == "fail" else row["required_flow_lps"])
            return min(bound for bound in bounds if bound is not None)

        found = np.array([usable(row) for row in self.rows])
        return found if self.lasting_lps is None else np.minimum(found, self.lasting_lps)

    @property
    def changes_during_fire(self) -> bool:
        """Whether a flow that the model gives at first may fail during a fire."""
        return self.record.get("changes_during_fire", bool((self.layers["tanks"]["kind"] == "tank").any()))

    def shown_to_last_lps(self, duration_s: int) -> Floats:
        """The flow of each hydrant that the review itself followed for so long."""
        if not self.changes_during_fire:
            return np.full(len(self.rows), np.inf)
        return np.array([flow_shown_to_last(row, duration_s) for row in self.rows])

    @property
    def warnings(self) -> list[str]:
        """The review's own warnings, after one for a review that lacks today's checks."""
        if "reason" in self.layers["hydrants"]:
            return self.record["warnings"]
        outdated = tr(
            "The review in {folder} was made by HydrantFlow {version}, which passed some hydrants that it should not. "
            "Run it again.",
            folder=self.origin.name,
            version=self.record["hydrantflow_version"],
        )
        return [outdated, *self.record["warnings"]]

    def measured_to_model_ratio(self, hydrants: Iterable[int]) -> float:
        """The share of what these give at once in the model that their weakest flow test shows."""
        return min(measured_to_model_ratio(self.rows[hydrant]) for hydrant in hydrants)

    @property
    def crs(self) -> Any:
        return self.layers["pipes"].crs

    @cached_property
    def frame(self) -> Frame:
        pipes, settings = self.layers["pipes"], self.record["settings"]
        shapes = np.concatenate([self.layers[name].geometry.array for name in ("pipes", "hydrants")])
        if not len(xy := shapely.get_coordinates(shapes)):
            raise InputError(
                tr(
                    "The review in {folder} has no coordinates. Add them to the model.",
                    folder=self.origin.name,
                )
            )
        if self.crs:
            projection = MetricProjection.on_earth(
                self.crs, *reproject_xy(np.median(xy, axis=0)[None], self.crs, WGS84)[0]
            )
        else:
            projection = MetricProjection.from_lengths(
                np.nan_to_num(shapely.length(pipes.geometry.array)), pipes["length_m"].to_numpy()
            )
        # A model without a CRS shares that of the register that lay on it.
        borrowed = (settings["hydrants"].get("crs") or "").partition(" ")[0]
        crs = self.crs or (parse_crs(borrowed, RECORD_FILE) if ":" in borrowed else None)
        return Frame(crs, projection, shapely.multipoints(projection.xy(xy)).envelope)

    def in_metres(self, layer: str) -> Shapes:
        return self.frame.projection.shapes(np.array(self.layers[layer].geometry.array, dtype=object))

    @property
    def zoning(self) -> Zoning | None:
        if (areas := self.layers.get("areas")) is None:
            return None
        return Zoning(
            np.array(areas.geometry.array), [self.standard.areas[name] for name in areas["area_type"]]
        )

    @property
    def area_elsewhere(self) -> AreaType | None:
        return self.standard.areas.get(self.record["settings"]["area_type"])

    @property
    def network_layers(self) -> dict[str, gpd.GeoDataFrame]:
        return {name: self.layers[name] for name in NETWORK_LAYERS}

    @property
    def notes(self) -> list[str]:
        """What a study that builds on the review must say of it."""
        name, day = self.record["inputs"]["network"]["name"], self.record["created"][:10]
        lines = [tr("The hydrants are as the review of {model} found them on {date}.", model=name, date=day)]
        if self.crs is None and (scale := self.frame.projection.metres_per_unit) != 1:
            lines.append(tr("By the pipes' lengths, one unit on the map is {scale} m.", scale=f"{scale:.3g}"))
        return lines

    @property
    def inputs(self) -> dict[str, Origin | None]:
        model = self.record["inputs"]["network"]
        return {
            "review": self.origin,
            "network": Origin(model["name"], model["path"] and Path(model["path"]), model["sha256"]),
        }

    @property
    def without_model(self) -> str:
        return tr(
            "The reviewed model, {file}, has been moved or changed, so nothing new was solved: no hydrants at once, "
            "and no new places. Give the model (--network), or run the review again.",
            file=self.record["inputs"]["network"]["name"],
        )

    def roads(self, asked: Asked) -> tuple[Roads | None, Origin | None, list[str]]:
        if asked["roads"] is None:
            return None, None, []
        return read_roads(asked["roads"], self.frame, asked["join_crossings"], **asked.reading("roads"))

    def place_of(self, hydrant_id: object) -> int:
        places = [place for place, row in enumerate(self.rows) if row["hydrant_id"] == str(hydrant_id)]
        if len(places) != 1:
            raise InputError(
                tr(
                    "The review in {folder} has {count} hydrants called “{name}”. Give the id of one.",
                    folder=self.origin.name,
                    count=len(places),
                    name=hydrant_id,
                )
            )
        return places[0]

    def hydrants(self, places: Sequence[int], town: StudyInputs) -> Hydrants:
        """Some of its hydrants, which the opened model puts where the review had them."""
        junctions = town.case.model.network.node_index
        items = [
            Hydrant(
                row["hydrant_id"],
                node=row["node_id"] if row["node_id"] in junctions else "",
                pipe=(row["node_id"] or "").rpartition("@")[0],
                area_type=row["area_type"],
                ground_m=row["ground_level_m"] if row["ground_source"] == "register" else None,
                lateral=LateralSpec(
                    row["lateral_length_m"] or 0.0, row["lateral_bore_mm"], row["lateral_k"] or 0.0
                ),
            )
            for row in (self.rows[place] for place in places)
        ]
        points = self.layers["hydrants"].geometry.array[list(places)]
        return Hydrants(items, np.column_stack((shapely.get_x(points), shapely.get_y(points))), {})

    def find_model(self, moved: str | os.PathLike[str] | None) -> Path | None:
        """The very file that was reviewed: where the user says, where it was, or beside the results."""
        known = self.record["inputs"]["network"]
        if moved is not None:
            if read_input(moved)[1].sha256 != known["sha256"]:
                raise InputError(
                    tr(
                        "{file} is not the model that was reviewed. Give that one, or run the review again.",
                        file=moved,
                    )
                )
            return Path(moved)
        places = [Path(known["path"])] if known["path"] else []
        places += (
            [folder / Path(known["name"]).name for folder in list(self.origin.path.parents)[:2]]
            if self.origin.path
            else []
        )
        return next(
            (path for path in places if path.is_file() and read_input(path)[1].sha256 == known["sha256"]),
            None,
        )

    @contextmanager
    def reopened(self, model: Path, workers: int | None = None) -> Iterator[StudyInputs]:
        """The model with the review's settings, and without hydrants."""
        settings = self.record["settings"]
        given = {
            "network": model,
            "standard": self.standard,
            "crs": self.crs,
            "time": settings["time"] if isinstance(settings["time"], str) else format_time(settings["time"]),
            "demand_factor": settings["demand_factor"],
            "encoding": settings["encoding"],
            "ignore_unsupported": bool(settings["ignored_sections"]),
        }
        kept = Settings(
            settings["max_flow_lps"],
            settings["snap_tolerance_m"],
            LateralSpec(**settings["lateral"]),
            Settings.parse({"workers": workers}).workers,
        )
        with open_scenario(given, takes_worst=True) as case:
            yield StudyInputs(case, Hydrants([], np.empty((0, 2)), {}), None, kept)


def open_review(source: ReviewSource) -> StoredReview:
    if isinstance(source, ReviewResult):
        origin = Origin(
            source.record["inputs"]["network"]["name"], None, source.record["inputs"]["network"]["sha256"]
        )
        return StoredReview(
            origin, source.record, source.layers, from_record(source.record["standard"], origin)
        )
    folder = Path(source).parent if Path(source).is_file() else Path(source)
    if not (folder / RECORD_FILE).is_file() or not (folder / REVIEW.geopackage).is_file():
        raise InputError(
            tr(
                "{folder} does not hold a review. Give the folder that “hydrantflow review --out” wrote.",
                folder=folder,
            )
        )
    record, origin = read_record(folder)
    try:
        layers = _read_layers(folder / REVIEW.geopackage, has_crs=record["settings"]["crs"] is not None)
        if missing := {*COLUMNS, "stored_m3"} - {*LATER_COLUMNS, *layers["hydrants"], *layers["tanks"]}:
            raise KeyError(min(missing))
        standard = from_record(record["standard"], Origin(record["standard"]["name"]))
    except (ValueError, LookupError, TypeError, AttributeError, DataSourceError, DataLayerError) as error:
        raise damaged(folder, error) from error
    return StoredReview(origin, record, layers, standard)


def _read_layers(path: Path, *, has_crs: bool) -> dict[str, gpd.GeoDataFrame]:
    with warnings.catch_warnings(action="ignore"):
        names = [
            "hydrants",
            *NETWORK_LAYERS,
            *(["areas"] if "areas" in pyogrio.list_layers(path)[:, 0] else []),
        ]
        layers = {name: pyogrio.read_dataframe(path, layer=name) for name in names}
    return (
        layers
        if has_crs
        else {name: frame.set_crs(None, allow_override=True) for name, frame in layers.items()}
    )
