"""What a report is made from: a review, further results, and the layers for its maps."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...files import InputOrigin, read_input
from ...layers.crs import Shapes
from ...layers.surroundings.named_places import NamedPlaces, read_addresses, read_districts
from ...layers.surroundings.reading import NetworkExtent
from ...layers.surroundings.streets import Streets, read_streets
from ...standards.verdict import Status
from ..common.record import damaged_results
from ..review.checksums import verdicts_checksum
from ..review.stored import StoredReview, open_review
from .options import ReportOptions
from .supplements import Supplements, check_counts, edited_results, open_supplements

#: The inputs whose checksum is that of one whole file, which no program changes just by opening it.
_PLAIN_SUFFIXES = (".inp", ".toml", ".csv", ".txt", ".geojson", ".json", ".xlsx")
_RECORD_KEYS = ("counts", "created", "warnings", "assumptions", "language", "hydrantflow_version")


@dataclass(frozen=True, eq=False)
class ReportInputs:
    """A review with everything else that its report shows.

    ``extent`` is None for a model without coordinates. ``changed_inputs`` names the results' input files that
    have changed since, and ``missing_inputs`` those that are no longer where they were.
    """

    review: StoredReview
    supplements: Supplements
    extent: NetworkExtent | None
    streets: Streets | None
    districts: NamedPlaces | None
    addresses: NamedPlaces | None
    changed_inputs: list[str]
    missing_inputs: list[str]

    @property
    def origins(self) -> dict[str, InputOrigin | None]:
        """The results and the files that the report read, by their roles."""
        layers = {"roads": self.streets, "districts": self.districts, "addresses": self.addresses}
        results = {study: supplement.origin for study, supplement in self.supplements.by_study.items()}
        return self.review.origins | results | {role: layer.origin for role, layer in layers.items() if layer}

    @cached_property
    def points(self) -> Shapes:
        """Each hydrant's point in the model's coordinates, or None. One without its own has its junction's."""
        junctions = self.review.layers["junctions"]
        by_node = dict(zip(junctions["node_id"], junctions.geometry, strict=True))
        points = np.array(self.review.layers["hydrants"].geometry.array, dtype=object)
        for index in np.flatnonzero(shapely.is_missing(points) | shapely.is_empty(points)).tolist():
            points[index] = by_node.get(self.review.rows[index]["node_id"])
        points[shapely.is_empty(points)] = None
        return points

    def is_far_from_its_node(self, hydrant: int) -> bool:
        """Tell whether a hydrant was rated at a node that its row names, but stands too far from to be there."""
        row = self.review.rows[hydrant]
        is_far = (row["snap_distance_m"] or 0.0) > self.review.record["settings"]["snap_tolerance_m"]
        return is_far and row["status"] != Status.NOT_ASSESSED

    @property
    def is_from_first_release(self) -> bool:
        """Whether the review was made by release 0.1.0, which lacked today's checks."""
        return self.review.is_from_first_release

    @property
    def has_register(self) -> bool:
        """Whether the hydrants came from a register, and not from the model's junctions."""
        return "nodes" not in self.review.record["settings"]["hydrants"]

    @property
    def ignores_calibration(self) -> bool:
        """Whether a calibration is given, and the review is of the model from before it."""
        calibration, model = self.supplements.calibrate, self.review.record["inputs"]["network"]
        return calibration is not None and calibration.calibrated_sha256 != model["sha256"]


def read_report_inputs(options: ReportOptions) -> ReportInputs:
    """Open the review and the further results, and read the layers into the review's coordinates."""
    review = open_review(options.review)
    folder = review.origin.path.parent if review.origin.path else Path(review.origin.name)
    if lacking := [key for key in _RECORD_KEYS if key not in review.record]:
        raise damaged_results(folder, KeyError(lacking[0]))
    check_counts(review.record, review.layers["hydrants"]["status"], folder)
    if review.record.get("verdicts_sha256") not in (None, verdicts_checksum(review.layers["hydrants"])):
        raise edited_results(folder)
    extent, streets, districts, addresses = None, None, None, None
    with suppress(InputError):  # a report needs no maps, unless it is given layers for them
        extent = review.extent
    if roads := options.roads:
        streets = read_streets(roads.source, review.extent, **roads.reader_arguments)
    if layer := options.districts:
        districts = read_districts(
            layer.source, review.extent, options.districts_field, **layer.reader_arguments
        )
    if layer := options.addresses:
        addresses = read_addresses(
            layer.source, review.extent, options.addresses_field, **layer.reader_arguments
        )
    supplements = open_supplements(options.with_ or (), review)
    records = [review.record, *supplements.records]
    is_same = {
        source["name"]: _is_unchanged(source) for record in reversed(records) for source in _checkable(record)
    }
    changed, missing = (
        [name for name, state in is_same.items() if state is wanted] for wanted in (False, None)
    )
    return ReportInputs(review, supplements, extent, streets, districts, addresses, changed, missing)


def _checkable(record: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the inputs of a run that are plain files of the user's, and that bear on its results."""
    shipped = Path(__file__).resolve().parents[2] / "standards"
    for role, source in record["inputs"].items():
        path = Path(source["path"] or "")
        is_plain = path.suffix.lower() in _PLAIN_SUFFIXES and "qgis_layer" not in source
        if is_plain and role not in ("utility", "logo", "review") and not path.is_relative_to(shipped):
            yield source


def _is_unchanged(source: dict[str, Any]) -> bool | None:
    """Tell whether an input's file is as it was read, or return None if it can no longer be read."""
    with suppress(InputError):
        return read_input(source["path"])[1].sha256 == source["sha256"]
    return None
