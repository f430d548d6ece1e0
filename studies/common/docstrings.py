"""The parameters in a public function's docstring, written from the catalogue."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from ...catalogue import Parameter, Study, Type
from ...language import use_language

Function = TypeVar("Function", bound=Callable[..., Any])

_RUN_ARGUMENTS = {
    "lang": "The language of the messages and files: en (the default) or sv.",
    "out": "The folder to write the results to. By default nothing is written.",
    "progress": "A function that is called with the items done and their total, from another thread.",
}


def documented(study: Study) -> Callable[[Function], Function]:
    """Add NumPy-style sections on the parameters, the result and the errors to a public function's docstring."""

    def add_sections(function: Function) -> Function:
        signature, lines = inspect.signature(function), ["", "", "Parameters", "----------"]
        for name in signature.parameters:
            lines += [name, _indented(_RUN_ARGUMENTS.get(name) or _describe(study[name]))]
        result_summary = (inspect.getdoc(signature.return_annotation) or "").partition("\n\n")[0]
        lines += ["", "Returns", "-------", study.result, _indented(result_summary)]
        lines += ["", "Raises", "------", "InputError", _indented("For input that cannot be used.")]
        function.__doc__ = inspect.cleandoc(function.__doc__ or "") + "\n".join(lines)
        return function

    return add_sections


def _describe(parameter: Parameter) -> str:
    with use_language("en"):
        text = f"{parameter.label}. {parameter.explanation}"
    if parameter.is_layer:
        text += " It can be a path, a DataFrame or a GeoDataFrame."
    if parameter.is_needed:
        return f"{text} It is required."
    if parameter.default is not None or "default" in text:
        return text
    return f"{text} By default it is {'False' if parameter.type is Type.SWITCH else 'not given'}."


def _indented(text: str) -> str:
    return textwrap.indent(textwrap.fill(" ".join(text.split()), 84), "    ")
