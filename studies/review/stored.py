"""A finished review as the start of another study, with its model opened again where that is needed."""

import hashlib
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

from ...catalogue import REMEDY, REVIEW
from ...catalogue.parameters import NETWORK_LAYERS
from ...catalogue.protocol import RECORD_FILE
from ...catalogue.remedies import UPGRADED_FILE
from ...errors import input_error
from ...files import InputOrigin, read_input
from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...layers.areas import AreaPolygons
from ...layers.crs import WGS84, MetricProjection, Shapes, parse_crs, reproject_xy
from ...layers.hydrants import Hydrant, HydrantSet, LateralSpec
from ...layers.surroundings.reading import NetworkExtent, RoadLayer, read_road_layer
from ...layers.writing import records
from ...standards.formatting import standard_from_record
from ...standards.standard import AreaType, Standard
from ...units import format_time
from ..common.argument_types import FilePath
from ..common.inputs import StudyInputs
from ..common.option_groups import HydrantOptions, ModelOptions
from ..common.options import LayerSource, parse_options
from ..common.record import damaged_results, read_record
from ..common.scenario import open_scenario
from .analysis.duration import flow_shown_to_last
from .analysis.flow_tests import measured_to_model_ratio
from .checksums import verdicts_checksum
from .output import COLUMNS, ReviewResult

ReviewSource: TypeAlias = FilePath | ReviewResult

#: A stored flow is rounded to this, toward the safe side of its own requirement only.
ROUNDING_LPS = 1e-3
#: The columns that a review by an earlier release may lack.
_LATER_COLUMNS = ("reason", "required_duration_min", "lasts_min", "required_total_lps")
#: How many folders are searched for a moved model, from the results' own upward.
_FOLDERS_ABOVE = 5


@dataclass(frozen=True, eq=False)
class StoredReview:
    """The record, layers and standard of a finished review."""

    origin: InputOrigin
    record: dict[str, Any]
    layers: dict[str, gpd.GeoDataFrame]
    standard: Standard
    #: What each hydrant keeps up through the fires of the study at hand, where that is less than it gives.
    lasting_lps: Floats | None = None

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The row of each hydrant."""
        return records(self.layers["hydrants"])

    @property
    def own_columns(self) -> list[str]:
        """The columns of the hydrants that are the register's own."""
        return [name for name in self.record.get("register_columns", ()) if name in self.layers["hydrants"]]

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

        usable_lps = np.array([usable(row) for row in self.rows])
        return usable_lps if self.lasting_lps is None else np.minimum(usable_lps, self.lasting_lps)

    @property
    def basis_sha256(self) -> str:
        """A checksum of all that a study takes from the review, which is the same if the review is run again."""
        inputs = [self.record["inputs"].get(role, {}).get("sha256") for role in ("network", "areas", "tests")]
        basis = [verdicts_checksum(self.layers["hydrants"]), self.record["settings"]["area_type"], *inputs]
        return hashlib.sha256(repr(basis).encode()).hexdigest()

    @property
    def changes_during_fire(self) -> bool:
        """Whether a flow that the model gives at first may fail during a fire."""
        return self.record.get("changes_during_fire", bool((self.layers["tanks"]["kind"] == "tank").any()))

    def shown_to_last_lps(self, duration_s: int) -> Floats:
        """Return the flow of each hydrant that the review itself showed to last so long."""
        if not self.changes_during_fire:
            return np.full(len(self.rows), np.inf)
        return np.array([flow_shown_to_last(row, duration_s) for row in self.rows])

    @property
    def is_from_first_release(self) -> bool:
        """Whether the review was made by release 0.1.0, which lacked today's checks."""
        return "reason" not in self.layers["hydrants"]

    @property
    def is_of_planned_works(self) -> bool:
        """Whether the reviewed model has the name of one that a remedy wrote."""
        return self.record["inputs"]["network"]["name"] == UPGRADED_FILE

    @property
    def warnings(self) -> list[str]:
        """The review's own warnings, after one for a review that lacks today's checks."""
        if not self.is_from_first_release:
            return self.record["warnings"]
        outdated = tr(
            "The review in {folder} was made by HydrantFlow {version}, which passed some hydrants that it should not. "
            "Run it again.",
            folder=self.origin.name,
            version=self.record["hydrantflow_version"],
        )
        return [outdated, *self.record["warnings"]]

    def measured_to_model_ratio(self, hydrants: Iterable[int]) -> float:
        """Return the share of these hydrants' flow in the model that their weakest flow test shows."""
        return min(measured_to_model_ratio(self.rows[hydrant]) for hydrant in hydrants)

    @property
    def crs(self) -> Any:
        """The CRS of the layers, or None for a schematic model."""
        return self.layers["pipes"].crs

    @cached_property
    def extent(self) -> NetworkExtent:
        """The CRS, the projection to metres and the extent that other layers are read into."""
        pipes, settings = self.layers["pipes"], self.record["settings"]
        shapes = np.concatenate([self.layers[name].geometry.array for name in ("pipes", "hydrants")])
        if not len(xy := shapely.get_coordinates(shapes)):
            raise input_error(
                "The review in {folder} has no coordinates. Add them to the model.", folder=self.origin.name
            )
        if self.crs:
            centre = reproject_xy(np.median(xy, axis=0)[None], self.crs, WGS84)[0]
            projection = MetricProjection.for_location(self.crs, *centre)
        else:
            drawn_lengths = np.nan_to_num(shapely.length(pipes.geometry.array))
            projection = MetricProjection.from_lengths(drawn_lengths, pipes["length_m"].to_numpy())
        # A model without a CRS shares that of the register that lay on it.
        borrowed = (settings["hydrants"].get("crs") or "").partition(" ")[0]
        crs = self.crs or (parse_crs(borrowed, RECORD_FILE) if ":" in borrowed else None)
        return NetworkExtent(crs, projection, shapely.multipoints(projection.xy(xy)).envelope)

    def in_metres(self, layer: str) -> Shapes:
        """Return the geometries of a layer, projected to metres."""
        return self.extent.projection.shapes(np.array(self.layers[layer].geometry.array, dtype=object))

    @property
    def zoning(self) -> AreaPolygons | None:
        """The review's areas with their types, if it had any."""
        if (areas := self.layers.get("areas")) is None:
            return None
        types = [self.standard.areas[name] for name in areas["area_type"]]
        return AreaPolygons(np.array(areas.geometry.array), types)

    @property
    def default_area(self) -> AreaType | None:
        """The area type that the user gave for hydrants without one."""
        return self.standard.areas.get(self.record["settings"]["area_type"])

    @property
    def network_layers(self) -> dict[str, gpd.GeoDataFrame]:
        """The layers of the pipes, junctions, tanks, pumps and valves."""
        return {name: self.layers[name] for name in NETWORK_LAYERS}

    @property
    def notes(self) -> list[str]:
        """What a study that builds on the review must say of it."""
        name, day = self.record["inputs"]["network"]["name"], self.record["created"][:10]
        lines = [tr("The hydrants are as the review of {model} found them on {date}.", model=name, date=day)]
        if self.crs is None and (scale := self.extent.projection.metres_per_unit) != 1:
            lines.append(tr("By the pipes' lengths, one unit on the map is {scale} m.", scale=f"{scale:.3g}"))
        return lines

    @property
    def origins(self) -> dict[str, InputOrigin | None]:
        """The review and its model, for the record of the study at hand."""
        model = self.record["inputs"]["network"]
        return {
            "review": self.origin,
            "network": InputOrigin(model["name"], model["path"] and Path(model["path"]), model["sha256"]),
        }

    @property
    def missing_model_warning(self) -> str:
        """The warning of a study that could not open the reviewed model."""
        return tr(
            "The reviewed model, {file}, has been moved or changed, so nothing new was solved: no hydrants at once, "
            "and no new places. Give the model (--network), or run the review again.",
            file=self.record["inputs"]["network"]["name"],
        )

    def read_roads(self, roads: LayerSource | None) -> RoadLayer | None:
        """Read a road layer into the review's coordinates, if one is given."""
        return None if roads is None else read_road_layer(roads.source, self.extent, **roads.reader_arguments)

    def index_of(self, hydrant_id: object) -> int:
        """Find the one hydrant with this id."""
        indices = [index for index, row in enumerate(self.rows) if row["hydrant_id"] == str(hydrant_id)]
        if len(indices) != 1:
            raise input_error(
                "The review in {folder} has {count} hydrants called “{name}”. Give the id of one.",
                folder=self.origin.name,
                count=len(indices),
                name=hydrant_id,
            )
        return indices[0]

    def hydrants(self, indices: Sequence[int], inputs: StudyInputs) -> HydrantSet:
        """Rebuild some of the hydrants, so that the reopened model puts them where the review had them."""
        junctions = inputs.scenario.model.network.node_index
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
            for row in (self.rows[index] for index in indices)
        ]
        points = self.layers["hydrants"].geometry.array[list(indices)]
        return HydrantSet(items, np.column_stack((shapely.get_x(points), shapely.get_y(points))), {})

    def find_model(self, moved: FilePath | None) -> Path | None:
        """Find the very file that was reviewed: where the user says, where it was, or near the results."""
        model = self.record["inputs"]["network"]
        if moved is not None:
            if read_input(moved)[1].sha256 != model["sha256"]:
                raise input_error(
                    "{file} is not the model that was reviewed. Give that one, or run the review again.",
                    file=moved,
                )
            return Path(moved)
        paths = [Path(model["path"])] if model["path"] else []
        if self.origin.path:
            # A project may have been moved whole, with the model as far from the results as it was.
            tails = [Path(*path.parts[-count:]) for path in paths for count in (2, 3)]
            names = [Path(Path(model["name"]).name), *tails]
            paths += [folder / name for folder in self.origin.path.parents[:_FOLDERS_ABOVE] for name in names]
        matches = (path for path in paths if path.is_file() and read_input(path)[1].sha256 == model["sha256"])
        return next(matches, None)

    @contextmanager
    def reopen(
        self, model: Path, workers: int | None = None, time: str | None = None
    ) -> Iterator[StudyInputs]:
        """Open the model again with the review's settings, or at another ``time``, and without hydrants."""
        settings, lateral = self.record["settings"], self.record["settings"]["lateral"]
        own_time = settings["time"] if isinstance(settings["time"], str) else format_time(settings["time"])
        arguments = {
            "network": model,
            "standard": self.standard,
            "crs": self.crs,
            "time": time or own_time,
            "demand_factor": settings["demand_factor"],
            "encoding": settings["encoding"],
            "ignore_unsupported": bool(settings["ignored_sections"]),
            "workers": workers,
            "max_flow": settings["max_flow_lps"],
            "snap_tolerance": settings["snap_tolerance_m"],
            "lateral_length": lateral["length_m"],
            "lateral_bore": lateral["bore_mm"],
            "lateral_k": lateral["loss_coefficient"],
        }
        with open_scenario(parse_options(ModelOptions, REVIEW, arguments)) as scenario:
            options = parse_options(HydrantOptions, REVIEW, arguments)
            yield StudyInputs(scenario, options, HydrantSet([], np.empty((0, 2)), {}))


def open_review(source: ReviewSource) -> StoredReview:
    """Open a review from its result folder, or take it from a result in memory."""
    if isinstance(source, ReviewResult):
        model = source.record["inputs"]["network"]
        origin = InputOrigin(model["name"], None, model["sha256"])
        standard = standard_from_record(source.record["standard"], origin)
        return StoredReview(origin, source.record, source.layers, standard)
    folder = Path(source).parent if Path(source).is_file() else Path(source)
    if not (folder / RECORD_FILE).is_file() or not (folder / REVIEW.geopackage).is_file():
        raise input_error(
            "{folder} does not hold a review. Give the result folder of one.",
            folder=folder,
        )
    return open_hydrant_results(folder)


def open_hydrant_results(folder: Path) -> StoredReview:
    """Open the result folder of a review, or that of a remedy with its review after the works."""
    record, origin = read_record(folder)
    try:
        study = REMEDY if record["study"] == REMEDY.name else REVIEW
        layers = _read_layers(folder / study.geopackage, has_crs=record["settings"]["crs"] is not None)
        if missing := {*COLUMNS, "stored_m3"} - {*_LATER_COLUMNS, *layers["hydrants"], *layers["tanks"]}:
            raise KeyError(min(missing))
        standard = standard_from_record(record["standard"], InputOrigin(record["standard"]["name"]))
    except (ValueError, LookupError, TypeError, AttributeError, DataSourceError, DataLayerError) as error:
        raise damaged_results(folder, error) from error
    return StoredReview(origin, record, layers, standard)


def _read_layers(path: Path, *, has_crs: bool) -> dict[str, gpd.GeoDataFrame]:
    with warnings.catch_warnings(action="ignore"):
        names = ["hydrants", *NETWORK_LAYERS]
        if "areas" in pyogrio.list_layers(path)[:, 0]:
            names.append("areas")
        layers = {name: pyogrio.read_dataframe(path, layer=name) for name in names}
    if has_crs:
        return layers
    return {name: frame.set_crs(None, allow_override=True) for name, frame in layers.items()}
