"""The reasons why a stored result may no longer hold, such as an input that has changed since it was made."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..catalogue import Study
from ..catalogue.profiles import shipped_standards
from ..language import tr
from .processing.export import crs_text, json_value
from .result_folder import READ_ERRORS, ResultFolder, is_same_file, read_run_record

#: The inputs whose layers get a checksum in a run's record. Others, such as buildings, can be too large for that.
WATCHED_LAYERS = ("hydrants", "areas", "tests")
#: The inputs that are also compared with what the form holds, and that are missed if their file is gone.
WATCHED_INPUTS = ("network", "standard", *WATCHED_LAYERS)
#: The files that are whole in themselves, and that QGIS does not write to as it reads them.
_PLAIN_SUFFIXES = (".inp", ".toml", ".csv", ".txt", ".tsv", ".xlsx", ".geojson")
_FIRST_RELEASE = "0.1.0"


@dataclass(frozen=True)
class InputSource:
    """An input as it is now: a layer, a file, or a file that has been opened as a layer."""

    name: str
    path: Path | None = None
    layer: QgsVectorLayer | None = None

    def matches(self, role: str, recorded: dict[str, Any]) -> bool | None:
        """Tell whether it holds what a run's record gives for an input, or return None if that cannot be told."""
        if recorded.get("qgis_layer") and self.layer is not None and self.layer.isValid():
            return layer_checksum(self.layer) == recorded["qgis_layer"]["sha256"]
        if self.path and self.path.is_file() and _is_plain_file(role, recorded):
            return is_same_file(self.path, recorded)
        return None


#: A function that gives what the form holds for one of a study's inputs, if anything.
ChosenInput = Callable[[Study, str], "InputSource | None"]


def layer_checksum(layer: QgsVectorLayer) -> str:
    """Take a checksum of a layer's CRS and features as QGIS shows them, whatever their order."""
    # A GeoPackage numbers a new feature only when it is saved.
    columns = [index for index, name in enumerate(layer.fields().names()) if name != "fid"]
    features = sorted(
        repr(([json_value(feature[index]) for index in columns], feature.geometry().asWkt(7)))
        for feature in layer.getFeatures()
    )
    return hashlib.sha256("".join([crs_text(layer.crs()), *features]).encode()).hexdigest()


def cautions(result: ResultFolder, chosen_input: ChosenInput) -> list[str]:
    """Say why a result may no longer hold. The inputs of a review that it builds on count as its own."""
    runs = [(result.record, result.study)]
    if (review := result.record["inputs"].get("review")) and review["path"]:
        with suppress(*READ_ERRORS):
            runs.append(read_run_record(Path(review["path"]).parent))
    sentences = [
        _input_caution(role, recorded, chosen_input(study, role))
        for record, study in runs
        for role, recorded in record["inputs"].items()
        if role != "review" and not _is_shipped_standard(recorded)
    ]
    if result.record["hydrantflow_version"] == _FIRST_RELEASE:
        sentences.append(
            tr("HydrantFlow 0.1.0 made this result, and passed what it should not have. Run it again.")
        )
    return list(dict.fromkeys(filter(None, sentences)))


def _input_caution(role: str, recorded: dict[str, Any], chosen: InputSource | None) -> str:
    """Compare a result's input with the chosen one first, since a moved or copied project has files of its own."""
    is_chosen_same = chosen.matches(role, recorded) if chosen else None
    if is_chosen_same:
        return ""
    path = Path(recorded["path"]) if recorded["path"] else None
    layer = QgsProject.instance().mapLayer(recorded.get("qgis_layer", {}).get("id", ""))
    is_original_same = InputSource(recorded["name"], path, layer).matches(role, recorded)
    if is_original_same is False:
        return tr(
            "{file} has changed since this result was made. Run the study again.", file=recorded["name"]
        )
    if chosen and is_chosen_same is False:
        return tr(
            "{file}, which is chosen now, differs from what this result was made from.", file=chosen.name
        )
    if path and not path.exists() and is_original_same is None and role in WATCHED_INPUTS:
        return tr("{file} is no longer where it was, and may have changed.", file=recorded["name"])
    return ""


def _is_plain_file(role: str, recorded: dict[str, Any]) -> bool:
    """Tell whether an input's recorded checksum is that of one file, which stays the same until it is edited."""
    path = recorded["path"]
    return role == "network" or (bool(path) and Path(path).suffix.lower() in _PLAIN_SUFFIXES)


def _is_shipped_standard(recorded: dict[str, Any]) -> bool:
    path = Path(recorded["path"] or "")
    return path.parent.name == "profiles" and path.stem in shipped_standards()
