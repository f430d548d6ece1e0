"""The further results that a report takes in: opened, and checked to be about the same review."""

import hashlib
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ...catalogue import CALIBRATE, COVERAGE, OUTAGE, REMEDY
from ...catalogue.protocol import RECORD_FILE
from ...errors import InputError, input_error
from ...files import InputOrigin, read_input
from ...language import tr
from ...layers.writing import records
from ...standards.reasons import Reason
from ..common.analysis.worst_case import Row
from ..common.record import damaged_results, read_record
from ..common.result import Result
from ..review.stored import StoredReview
from .options import SupplementSource

_STUDIES = {study.name: study for study in (COVERAGE, REMEDY, OUTAGE, CALIBRATE)}
_CALIBRATED_FILE = "calibrated.inp"
#: The layers that a report reads from each study, with the columns that it needs. Every release wrote these.
_LAYERS = {
    COVERAGE.name: {
        "hydrants": "hydrant_id status available_flow_lps",
        "buildings": "building_id status hydrant_id distance_m required_flow_lps available_flow_lps message",
        "new_hydrants": "new_hydrant_id available_flow_lps buildings",
        "zones": "zone_id status stored_m3 required_m3 buildings",
    },
    REMEDY.name: {
        "hydrants": "hydrant_id status_before flow_before_lps required_flow_lps outcome step available_flow_lps",
        "works": "link_id step size length_m bore_before_mm bore_mm cost",
    },
    OUTAGE.name: {
        "hydrants": "hydrant_id intact_status available_flow_lps required_flow_lps status worst_flow_lps worst_outage_id",
        "outages": "outage_id rank dependent_hydrants cut_off_hydrants cut_off_consumers",
    },
    CALIBRATE.name: {"tests": "test_id status"},
}
_RECORD_KEYS = {REMEDY.name: ("cost_is_relative",), CALIBRATE.name: ("errors", "groups", "suspects")}
#: The columns in which each study repeats a hydrant's status and flow in the unchanged network.
_REVIEW_COLUMNS = {
    COVERAGE.name: ("status", "available_flow_lps"),
    REMEDY.name: ("status_before", "flow_before_lps"),
    OUTAGE.name: ("intact_status", "available_flow_lps"),
}
_SHARED_SETTINGS = ("time", "demand_factor", "lateral", "ignored_sections")
#: Two searches for the same flow agree within these.
_FLOW_TOLERANCE_SHARE, _FLOW_TOLERANCE_LPS = 0.02, 0.2


@dataclass(frozen=True, eq=False)
class Supplement:
    """A coverage, a remedy, an outage study or a calibration, which the manual calls a further result.

    ``calibrated_sha256`` is the checksum of the model that a calibration wrote.
    """

    origin: InputOrigin
    record: dict[str, Any]
    layers: dict[str, gpd.GeoDataFrame]
    calibrated_sha256: str | None

    @cached_property
    def rows(self) -> dict[str, list[Row]]:
        """The rows of each layer."""
        return {name: records(frame) for name, frame in self.layers.items()}


@dataclass(frozen=True, eq=False)
class Supplements:
    """The further results of a report, each under its study's name. Those that were not given are None."""

    coverage: Supplement | None = None
    remedy: Supplement | None = None
    outage: Supplement | None = None
    calibrate: Supplement | None = None

    @property
    def by_study(self) -> dict[str, Supplement]:
        """Those that were given."""
        return {study: supplement for study, supplement in vars(self).items() if supplement}

    @property
    def records(self) -> list[dict[str, Any]]:
        """The records of those that were given."""
        return [supplement.record for supplement in self.by_study.values()]


def open_supplements(sources: Iterable[SupplementSource], review: StoredReview) -> Supplements:
    """Open further results, and refuse any that is not about the review's model, hydrants and settings."""
    by_study: dict[str, Supplement] = {}
    for source in sources:
        supplement = _from_result(source) if isinstance(source, Result) else _from_folder(Path(source))
        if earlier := by_study.get(study := supplement.record["study"]):
            raise input_error(
                "{one} and {other} are results of the same study. Give one of them.",
                one=_name(earlier),
                other=_name(supplement),
            )
        _check_same_basis(supplement, review)
        by_study[study] = supplement
    return Supplements(**by_study)


def _name(supplement: Supplement) -> str:
    return str(supplement.origin.path.parent) if supplement.origin.path else supplement.origin.name


def _study_of(record: dict[str, Any], where: object) -> str:
    if not isinstance(study := record.get("study"), str) or study not in _STUDIES:
        raise input_error(
            "{folder} does not hold a coverage, a remedy, an outage study or a calibration. Give the result "
            "folder of one.",
            folder=where,
        )
    return study


def _from_result(result: Result) -> Supplement:
    study, model = _study_of(result.record, type(result).__name__), result._files.get(_CALIBRATED_FILE)
    layers = {name: result.layers[name] for name in _LAYERS[study]}
    return Supplement(
        InputOrigin(study), result.record, layers, (model and hashlib.sha256(model).hexdigest()) or None
    )


def _from_folder(source: Path) -> Supplement:
    folder = source.parent if source.is_file() else source
    record, origin = read_record(folder) if (folder / RECORD_FILE).is_file() else ({}, InputOrigin(""))
    study = _study_of(record, folder)
    try:
        with warnings.catch_warnings(action="ignore"):
            path = folder / _STUDIES[study].geopackage
            layers = {name: pyogrio.read_dataframe(path, layer=name) for name in _LAYERS[study]}
        missing = [key for key in ("counts", "settings", *_RECORD_KEYS.get(study, ())) if key not in record]
        missing += [
            one
            for name, needed in _LAYERS[study].items()
            for one in needed.split()
            if one not in layers[name]
        ]
        if missing:
            raise KeyError(missing[0])
        counted = {COVERAGE.name: "buildings", CALIBRATE.name: "tests"}.get(study, "hydrants")
        check_counts(record, layers[counted]["outcome" if study == REMEDY.name else "status"], folder)
    except (LookupError, TypeError, AttributeError, DataSourceError, DataLayerError) as error:
        raise damaged_results(folder, error) from error
    model = folder / _CALIBRATED_FILE
    return Supplement(origin, record, layers, read_input(model)[1].sha256 if model.is_file() else None)


def check_counts(record: dict[str, Any], statuses: Any, folder: object) -> None:
    """Refuse results whose layer no longer has the verdicts that the run counted."""
    counted = {status: count for status, count in record["counts"].items() if count}
    if statuses.value_counts(dropna=False).to_dict() != counted:
        raise edited_results(folder)


def edited_results(folder: object) -> InputError:
    """Make the error for results whose layer has been edited."""
    return input_error(
        "The verdicts in {folder} have been edited since they were calculated. Run that study again.",
        folder=folder,
    )


def _check_same_basis(supplement: Supplement, review: StoredReview) -> None:
    record, study = supplement.record, supplement.record["study"]
    models = {record["inputs"]["network"]["sha256"], supplement.calibrated_sha256} - {None}
    if review.record["inputs"]["network"]["sha256"] not in models:
        difference = tr("the model")
    elif study == CALIBRATE.name or not (difference := _difference(supplement, review)):
        return
    raise input_error(
        "{folder} differs from the review in {difference}, so they cannot stand in one report. Run it again with "
        "the review's inputs and settings.",
        folder=_name(supplement),
        difference=difference,
    )


def _difference(supplement: Supplement, review: StoredReview) -> str:
    """Name the first thing in which a coverage, remedy or outage study differs from the review, or return ""."""
    record, rows = supplement.record, supplement.rows["hydrants"]
    if [row["hydrant_id"] for row in rows] != [row["hydrant_id"] for row in review.rows]:
        return tr("the hydrants")
    if _threshold_values(record) != _threshold_values(review.record):
        return tr("the thresholds")
    settings, own_settings = record["settings"], review.record["settings"]
    if differing := [
        key for key in _SHARED_SETTINGS if key in settings and settings[key] != own_settings[key]
    ]:
        return tr("the setting “{name}”", name=differing[0])
    status_column, flow_column = _REVIEW_COLUMNS[record["study"]]
    for row, own in zip(rows, review.rows, strict=True):
        if own.get("reason") == Reason.FLOW_TEST and record["study"] != COVERAGE.name:
            continue  # only a review takes flow tests
        flow_lps, own_lps = row[flow_column] or 0.0, own["available_flow_lps"] or 0.0
        has_higher_flow = flow_lps > own_lps + max(_FLOW_TOLERANCE_LPS, _FLOW_TOLERANCE_SHARE * own_lps)
        requirement_differs = (
            row.get("required_flow_lps", own["required_flow_lps"]) != own["required_flow_lps"]
        )
        if row[status_column] != own["status"] or has_higher_flow or requirement_differs:
            return tr("the result of hydrant {hydrant}", hydrant=own["hydrant_id"])
    if record["study"] == COVERAGE.name and not _is_made_from(record, review):
        return tr("the review that it was made from")
    return ""


def _is_made_from(coverage: dict[str, Any], review: StoredReview) -> bool:
    """Tell whether a coverage was made from this review, or from one with the same inputs and results."""
    if "review_sha256" in coverage:
        return coverage["review_sha256"] == review.basis_sha256
    return coverage["inputs"]["review"]["sha256"] == review.origin.sha256


def _threshold_values(record: dict[str, Any]) -> dict[tuple[str, str], float]:
    groups = {"": record["standard"]["limits"], **record["standard"]["areas"]}
    return {
        (name, key): threshold["value"]
        for name, group in groups.items()
        for key, threshold in group.items()
        if key != "description"
    }
