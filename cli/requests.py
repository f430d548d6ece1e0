"""The answers to what QGIS asks of the engine that stays up."""

import argparse
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from ..catalogue import STUDIES
from ..catalogue.protocol import Request
from ..files import InputOrigin, inputs_known_as
from ..language import current, use_field_labels
from .parser import build_parser
from .running import run_and_log
from .study import call_with_progress, given_options


def answer(request: dict[str, Any], progress: Callable[[int, int], None]) -> Any:
    """Carry out a request, and return its answer as values that JSON can hold."""
    if request["kind"] == Request.CHOICES:
        from ..standards.choices import choices_in_file

        return choices_in_file(request["parameter"], Path(request["path"]))
    if request["kind"] == Request.HYDRANT_CURVE:
        from ..studies.curve.stored import stored_curve_chart

        with use_field_labels(_field_labels("")):
            return stored_curve_chart(Path(request["folder"]), request["row"])
    arguments = _parser(current()).parse_args(request["arguments"])
    arguments.run = lambda _: call_with_progress(
        arguments.study, given_options(arguments), arguments.out, progress
    )
    origins = {
        Path(layer["file"]): InputOrigin(
            layer["name"],
            None if layer["is_export"] else Path(layer["file"]),
            qgis_layer=(layer["id"], layer["sha256"]) if "id" in layer else None,
            selection=layer.get("selection") and tuple(layer["selection"]),
        )
        for layer in request["layers"]
    }
    with use_field_labels(_field_labels(arguments.study.name)), inputs_known_as(origins):
        run_and_log(arguments)
    return None


@cache
def _parser(language: str) -> argparse.ArgumentParser:
    """Build the parser once for each language, which must be the current one."""
    return build_parser()


@cache
def _field_labels(study_name: str) -> dict[str, str]:
    """Give each flag the label of its field in one study, or else in the first study that has it."""
    own_last = [*reversed(STUDIES), *(study for study in STUDIES if study.name == study_name)]
    return {parameter.flag: parameter.label for study in own_last for parameter in study.parameters}
