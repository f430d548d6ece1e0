"""What the form now holds for an input that a result was made from."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...catalogue import Study
from ..cautions import WATCHED_INPUTS, InputSource
from .inputs import input_name
from .inputs.layers import LayerInput


def chosen_input(inputs: dict[str, Any], study: Study, role: str) -> InputSource | None:
    """Return the model, profile or watched layer that the form's ``inputs`` hold for a study, if any."""
    parameter = next((parameter for parameter in study.parameters if parameter.name == role), None)
    widget = inputs.get(input_name(study, parameter) if parameter else role)
    if role not in WATCHED_INPUTS or widget is None or not widget.text():
        return None
    if not isinstance(widget, LayerInput):
        return InputSource(Path(widget.text()).name, Path(widget.text()))
    if (layer := widget.opened()) is None:
        return None
    path = widget.text() if widget.layer() is None else layer.source().partition("|")[0]
    return InputSource(layer.name(), Path(path), layer)
