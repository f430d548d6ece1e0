"""What a report is made from: a review, further results, and the layers for its maps."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...files import InputOrigin, read_input
from ...layers.surroundings.named_places import NamedPlaces, read_addresses, read_districts
from ...layers.surroundings.reading import NetworkExtent
from ...layers.surroundings.streets import Streets, read_streets
from ..common.record import damaged_results
from ..review.stored import StoredReview, open_review
from .options import ReportOptions
from .supplements import Supplements, check_counts, open_supplements

#: The inputs whose checksum is that of one whole file, which no program changes just by opening it.
_PLAIN_SUFFIXES = (".inp", ".toml", ".csv", ".txt", ".geojson", ".json", ".xlsx")
_RECORD_KEYS = ("counts", "created", "warnings", "assumptions", "language", "hydrantflow_version")


@dataclass(frozen=True, eq=False)
class ReportInputs:
    """A review with everything else that its report shows.

    ``extent`` is None for a model without coordinates. ``changed_inputs`` are the names of the review's files
    that are no longer as it read them.
    """

    review: StoredReview
    supplements: Supplements
    extent: NetworkExtent | None
    streets: Streets | None
    districts: NamedPlaces | None
    addresses: NamedPlaces | None
    changed_inputs: list[str]

    @property
    def origins(self) -> dict[str, InputOrigin | None]:
        """The results and the files that the report read, by their roles."""
        layers = {"roads": self.streets, "districts": self.districts, "addresses": self.addresses}
        results = {study: supplement.origin for study, supplement in self.supplements.by_study.items()}
        return self.review.origins | results | {role: layer.origin for role, layer in layers.items() if layer}

    @property
    def is_outdated(self) -> bool:
        """Whether the review was made by a release that lacked today's checks."""
        return "reason" not in self.review.layers["hydrants"]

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
    if missing := [key for key in _RECORD_KEYS if key not in review.record]:
        raise damaged_results(folder, KeyError(missing[0]))
    check_counts(review.record, review.layers["hydrants"]["status"], folder)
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
    return ReportInputs(review, supplements, extent, streets, districts, addresses, _changed_inputs(review))


def _changed_inputs(review: StoredReview) -> list[str]:
    changed = []
    for role, source in review.record["inputs"].items():
        path = Path(source["path"] or "")
        # A shipped standard changes with the release, and a letterhead changes no result.
        is_ours = path.is_relative_to(Path(__file__).resolve().parents[2] / "standards")
        if (
            role in ("utility", "logo")
            or is_ours
            or "qgis_layer" in source
            or path.suffix.lower() not in _PLAIN_SUFFIXES
        ):
            continue
        with suppress(InputError):  # it may have been moved
            changed += [source["name"]] if read_input(path)[1].sha256 != source["sha256"] else []
    return changed
