"""The reasons why a stored result may no longer hold, such as an input that has changed since it was made."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..catalogue.profiles import shipped_standards
from ..language import tr
from .processing.export import json_value
from .result_folder import READ_ERRORS, ResultFolder, is_same_file, read_run_record

#: The inputs whose layers get a checksum in a run's record. Others, such as buildings, can be too large for that.
WATCHED_LAYERS = ("hydrants", "areas", "tests")
#: The files whose own checksum is the one in a record, and which QGIS does not write to as it reads them.
_WATCHED_SUFFIXES = (".toml", ".csv", ".txt", ".tsv", ".xlsx", ".geojson")
_FIRST_RELEASE = "0.1.0"


def layer_checksum(layer: QgsVectorLayer) -> str:
    """Take a checksum of a layer's features as QGIS shows them, whatever their order."""
    features = sorted(
        repr(([json_value(value) for value in feature.attributes()], feature.geometry().asWkt(7)))
        for feature in layer.getFeatures()
    )
    return hashlib.sha256("".join(features).encode()).hexdigest()


def cautions(result: ResultFolder, chosen_model: str) -> list[str]:
    """Say why a result may no longer hold. ``chosen_model`` is the path of the model in the form, if any."""
    inputs = dict(result.record["inputs"])
    model = inputs.pop("network", None)
    sentences = [_model_caution(model, chosen_model)] if model else []
    others = [*inputs.values(), *_inputs_of_review(inputs.get("review"))]
    sentences += [_changed(recorded) for recorded in others if _has_changed(recorded)]
    if result.record["hydrantflow_version"] == _FIRST_RELEASE:
        sentences.append(
            tr("HydrantFlow 0.1.0 made this result, and passed what it should not have. Run it again.")
        )
    return list(dict.fromkeys(filter(None, sentences)))


def _inputs_of_review(review: dict[str, Any] | None) -> list[dict[str, Any]]:
    """List the inputs, but for the model, of the review that a result builds on. It is empty if there is none."""
    if review and review["path"]:
        with suppress(*READ_ERRORS):
            inputs = read_run_record(Path(review["path"]).parent)[0]["inputs"]
            return [recorded for role, recorded in inputs.items() if role != "network"]
    return []


def _model_caution(recorded: dict[str, Any], chosen: str) -> str:
    """Compare a result's model with the chosen one first, since a moved or copied project has its own."""
    if chosen and is_same_file(Path(chosen), recorded):
        return ""
    path = Path(recorded["path"] or "")
    if path.is_file() and not is_same_file(path, recorded):
        return _changed(recorded)
    if chosen and Path(chosen).is_file():
        return tr(
            "The chosen model, {file}, is not the one that this result is from.", file=Path(chosen).name
        )
    if recorded["path"] and not path.is_file():
        return tr("{file} is no longer where it was, and may have changed.", file=recorded["name"])
    return ""


def _has_changed(recorded: dict[str, Any]) -> bool:
    """Tell whether an input's layer, or else its file, is still there but holds something else."""
    stored_layer = recorded.get("qgis_layer")
    if stored_layer and (layer := QgsProject.instance().mapLayer(stored_layer["id"])) is not None:
        return layer.isValid() and layer_checksum(layer) != stored_layer["sha256"]
    path = Path(recorded["path"] or "")
    is_shipped = path.parent.name == "profiles" and path.stem in shipped_standards()
    is_watched = path.suffix.lower() in _WATCHED_SUFFIXES and not is_shipped
    return is_watched and path.is_file() and not is_same_file(path, recorded)


def _changed(recorded: dict[str, Any]) -> str:
    return tr("{file} has changed since this result was made. Run the study again.", file=recorded["name"])
