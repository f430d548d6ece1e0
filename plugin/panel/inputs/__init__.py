"""The form's input widgets, one class for each type of parameter."""

from __future__ import annotations

from typing import Any

from ....catalogue import CALIBRATE, CONNECTION, CURVE, FLOWTEST, Parameter, Study, Type
from ....catalogue.letterhead import CASE_PARAMETERS
from .base import ParameterInput, SwitchInput, TextInput
from .files import FILE_FILTERS, PathInput, StandardInput
from .layers import CrsInput, FieldInput, LayerInput
from .lists import ChoiceInput, TimeInput
from .places import PlaceInput
from .quantities import QuantityInput
from .results import ResultListInput
from .tables import DrawsInput, SupplyInput

#: A curve's hydrant has an input of its own, so that asking for a curve leaves the draws as they are.
CURVE_PLACE = "curve_at"
#: So has a connection's velocity limit, since the standard's own differs from that for hydrants.
CONNECTION_VELOCITY_INPUT = "connection_max_velocity"
_UNSHARED_INPUTS = {
    (CURVE.name, "at"): CURVE_PLACE,
    (CONNECTION.name, "max_velocity"): CONNECTION_VELOCITY_INPUT,
}
#: The studies that have their own tests, so that choosing those cannot take a failed one out of a review.
_WITH_OWN_TESTS = (FLOWTEST, CALIBRATE)
#: Each study has its own case, so that one case's number does not reach another's document.
_CASE_NAMES = {parameter.name for parameter in CASE_PARAMETERS}


def input_name(study: Study, parameter: Parameter) -> str:
    """Return the name of the input for a study's parameter, which is also its key in the project."""
    is_of_tests = "tests" in (parameter.name, parameter.parent) or parameter.name.endswith("_unit")
    if (is_of_tests and study in _WITH_OWN_TESTS) or parameter.name in _CASE_NAMES:
        return f"{study.name}_{parameter.name}"
    return _UNSHARED_INPUTS.get((study.name, parameter.name), parameter.name)


def make_input(study: Study, parameter: Parameter, inputs: dict[str, Any]) -> ParameterInput:
    """Make the input for a study's parameter.

    ``inputs`` holds those made so far, by name. For a column, they must include that of its layer.
    """
    if parameter.type in (*FILE_FILTERS, Type.FOLDER):
        return PathInput(parameter)
    if parameter.is_layer:
        return LayerInput(parameter)
    if parameter.type is Type.FIELD:
        return FieldInput(parameter, inputs[input_name(study, study[str(parameter.parent)])])
    if parameter.choices or parameter.picked_from:
        return ChoiceInput(parameter)
    if parameter.dimension:
        return QuantityInput(parameter)
    by_name = {
        "at": DrawsInput,
        "supply": SupplyInput,
        CURVE_PLACE: PlaceInput,
        "xy": PlaceInput,
        "time": TimeInput,
        "with_": ResultListInput,
    }
    by_type = {Type.CRS: CrsInput, Type.STANDARD: StandardInput, Type.SWITCH: SwitchInput}
    return (by_name.get(input_name(study, parameter)) or by_type.get(parameter.type) or TextInput)(parameter)
