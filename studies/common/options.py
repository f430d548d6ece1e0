"""The one parser that turns a public function's arguments into a frozen dataclass of options.

A field of an options class is named after a parameter in the catalogue, with the unit added if it has one:
``max_flow_lps`` holds ``max_flow``. The catalogue says how the value is read, and gives its default and bounds.
There are three other kinds of field:

- One whose type is another options class is a group, which is parsed from the same arguments.
- One whose type is :class:`LayerSource` takes a file together with its ``_layer`` and ``_crs`` parameters.
- One of the type ``Annotated[T, parse]`` is read by ``parse(value, parameter)``, unless it is None.
  With :data:`AS_ENTERED` in place of ``parse`` it is left as it is, and gets no default.
"""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any, TypedDict, TypeVar, get_args, get_origin, get_type_hints

from ...catalogue import REVIEW, STUDIES, Parameter, Study, Type
from ...errors import InputError, input_error
from ...language import tr
from ...layers.registers.reader import TableSource
from ...reports.blocks import CaseDetails
from ...reports.letterhead import Letterhead
from ...reports.utility_file import parse_valid_until, read_utility_file
from ...units import parse_point
from .argument_types import Progress

#: The arguments of a public function by their names. Only this module and the runner read them.
Arguments = Mapping[str, Any]
Value = TypeVar("Value")

AS_ENTERED = "as entered"
_UNIT_SUFFIX = re.compile(r"_(lps|m|mm|ms|m2|m3|min)$")


class Options:
    """The base of every group of options. Checks that span several fields go in ``__post_init__``."""


@dataclass(frozen=True, eq=False)
class StudyOptions(Options):
    """The base of each study's own options, with what every study takes."""

    out: Path | None
    progress: Progress | None
    #: The arguments as the user wrote them, for ``run.json``. Files are among the record's inputs instead.
    as_entered: dict[str, Any]
    #: The utility and the case that the study's documents name.
    letterhead: Letterhead


class ReaderArguments(TypedDict):
    """The keyword arguments that every reader of a layer takes."""

    layer: str | None
    crs: Any
    encoding: str | None


@dataclass(frozen=True, eq=False)
class LayerSource:
    """A file or a table of features, and how to read it."""

    source: TableSource
    reader_arguments: ReaderArguments


Group = TypeVar("Group", bound=Options)


def parse_options(options_class: type[Group], study: Study, arguments: Arguments) -> Group:
    """Parse a study's arguments. A field that the study has no parameter for gets its default."""
    hints = get_type_hints(options_class, include_extras=True)
    names = [field.name for field in fields(options_class)]  # type: ignore[arg-type]
    return options_class(**{name: _parse_field(name, hints[name], study, arguments) for name in names})


def check_presence(study: Study, arguments: Arguments) -> None:
    """Raise an error for a required argument that is missing, or for two that exclude each other."""
    for parameter in study.parameters:
        if parameter.is_needed:
            required(arguments[parameter.name], parameter)
    for pair in (*study.either, *study.not_both):
        count = sum(arguments[name] is not None for name in pair)
        if count == 2 or (count == 0 and pair in study.either):
            raise either_error(study[pair[0]], study[pair[1]])


def either_error(one: Parameter, other: Parameter) -> InputError:
    """Make the error that asks for exactly one of two parameters."""
    return input_error("Give either {one} or {other}.", one=one.in_errors, other=other.in_errors)


def choice_error(parameter: Parameter, choices: Iterable[str]) -> InputError:
    """Make the error that lists the values which a parameter can have."""
    return InputError(f"{parameter.in_errors}: " + tr("Use one of {names}.", names=", ".join(choices)))


def parameter_name(field: str) -> str:
    """Return a field's name without its unit: ``max_flow`` for ``max_flow_lps``."""
    return _UNIT_SUFFIX.sub("", field)


def required(value: Value | None, parameter: Parameter) -> Value:
    """Return an option that the other options make necessary, or raise an error that asks for it."""
    if value is None:
        raise input_error("{where} is missing. Give it.", where=parameter.in_errors)
    return value


def split_list(value: object) -> tuple[str, ...]:
    """Return the items of a list, or of one text with semicolons."""
    parts = value if isinstance(value, Iterable) and not isinstance(value, str) else str(value).split(";")
    return tuple(text for part in parts if (text := str(part).strip()))


def _parse_field(name: str, hint: Any, study: Study, arguments: Arguments) -> Any:
    value = arguments.get(name)
    if isinstance(hint, type) and issubclass(hint, Options):
        return parse_options(hint, study, arguments)
    if name == "as_entered":
        return _as_entered(study, arguments)
    if name == "letterhead":
        return _parse_letterhead(study, arguments)
    if name == "out":
        return None if value is None else Path(value)
    if name == "progress":
        return value
    if LayerSource in (hint, *get_args(hint)):
        layer, crs, encoding = map(arguments.get, (f"{name}_layer", f"{name}_crs", "encoding"))
        reader_arguments = ReaderArguments(layer=layer, crs=crs, encoding=encoding)
        return None if value is None else LayerSource(value, reader_arguments)
    if get_origin(hint) is Annotated and hint.__metadata__ == (AS_ENTERED,):
        return value
    parameter = _find_parameter(name, study)
    value = arguments.get(parameter.name)
    if value is None or (parameter.choices and parameter.default is None and not value):
        value = parameter.default
    if get_origin(hint) is Annotated:
        return None if value is None else hint.__metadata__[0](value, parameter)
    return _parse_value(value, parameter)


def _parse_letterhead(study: Study, arguments: Arguments) -> Letterhead:
    def text(name: str) -> str | None:
        value = arguments.get(name)
        return None if value is None else " ".join(str(value).split()) or None

    path, valid_until = arguments.get("utility"), text("valid_until")
    letterhead = Letterhead() if path is None else read_utility_file(path, study.name)
    last_day = parse_valid_until(valid_until, study["valid_until"].in_errors) if valid_until else None
    case = CaseDetails(text("case_number"), text("applicant"), text("officer"), last_day)
    return replace(letterhead, town=text("town") or letterhead.town, case=case)


def _find_parameter(field: str, study: Study) -> Parameter:
    """Find a field's parameter in the study, or else in the studies that it shares option groups with."""
    related = [other for other in STUDIES if study.group and other.group == study.group]
    for candidate in (study, *related, REVIEW):
        for parameter in candidate.parameters:
            if parameter.name in (field, parameter_name(field)):
                return parameter
    raise LookupError(f"the catalogue has no parameter for the option {field} of {study.name}")


def _parse_value(value: Any, parameter: Parameter) -> Any:
    if parameter.type is Type.SWITCH:
        return bool(value)
    if parameter.type is Type.LIST:
        items = () if value is None else split_list(value)
        return required(items or None, parameter) if parameter.required else items
    if value is None:
        return None
    if parameter.type is Type.COUNT:
        return round(parameter.parse_number(value))
    if parameter.type is Type.POINT:
        return parse_point(value, parameter.in_errors)
    if parameter.dimension:
        return parameter.parse_number(value)
    if not parameter.choices:
        return str(value) if parameter.type is Type.TEXT else value
    if (choice := str(value).strip().lower().replace("-", "_")) not in parameter.choices:
        raise choice_error(parameter, parameter.choices)
    return choice


def _as_entered(study: Study, arguments: Arguments) -> dict[str, Any]:
    def for_json(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [for_json(part) for part in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value if isinstance(value, bool | int) else str(value)

    names = [item.name for item in study.parameters if not item.is_file and item.type is not Type.FOLDER]
    return {name: for_json(arguments[name]) for name in names if arguments[name] is not None}
