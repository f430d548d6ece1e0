"""What an application says besides its hydraulics: its address, its case, and the units that it is written in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...catalogue import CONNECTION
from ...errors import InputError, input_error
from ...language import tr
from ...layers.registers.cells import is_blank
from ...layers.registers.columns import Column
from ...layers.registers.register import Register
from ...reports.blocks import CaseDetails
from ...reports.utility_file import DATE_NOT_USED, parse_valid_until
from .analysis.application import NUMBER_PARAMETERS
from .options import ConnectionOptions

#: These are in no table's schema, so that they cannot change which sheet or header row is chosen.
DETAIL_COLUMNS = {
    "address": Column("address street_address adress gatuadress belägenhetsadress"),
    "case_number": Column("case_number case_no diarienummer diarienr dnr ärendenummer ärendenr"),
    "applicant": Column("applicant sökande"),
    "officer": Column("officer case_officer handläggare"),
    "valid_until": Column("valid_until giltig_till giltigt_till giltig_till_och_med giltig_tom gäller_till"),
}
#: The details that are true of one application only.
_OF_ONE_CASE = ("address", "case_number", "applicant")
#: A longer text is cut, since it must fit in a title or at the foot of a page.
_MAX_CHARACTERS = 150


@dataclass(frozen=True, eq=False)
class ApplicationDetails:
    """An application's address and case, and the unit of each number that was given with one, by its field."""

    address: str | None = None
    case: CaseDetails = field(default_factory=CaseDetails)
    units: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    #: False for a row that names no property, and has its row number as its id.
    has_own_name: bool = True


def detail_arguments(options: ConnectionOptions) -> dict[str, Any]:
    """Return the details that were given as arguments. Beside a layer, those of one case are refused."""
    given = {"address": (options.address or "").strip(), **options.letterhead.case.to_record()}
    for name in _OF_ONE_CASE:
        if options.applications and given[name]:
            raise input_error(
                "{where}: it belongs to one application. Leave it out, and give it in the layer's column {column}.",
                where=CONNECTION[name].in_errors,
                column=name,
            )
    return {name: value for name, value in given.items() if value}


def units_of(fields: Mapping[str, Any]) -> dict[str, str]:
    """Find the unit of each numeric field that is written with one."""
    units = {
        parameter.name: parameter.dimension.split(str(fields[parameter.name]))[1]
        for parameter in NUMBER_PARAMETERS
        if parameter.dimension and parameter.name in fields
    }
    return {name: unit for name, unit in units.items() if unit}


def parse_details(
    fields: Mapping[str, Any], units: dict[str, str], where: Callable[[str], str]
) -> ApplicationDetails:
    """Read the details among an application's fields. ``where`` gives a field's name for an error."""

    def text(name: str) -> str | None:
        if isinstance(value := fields.get(name, ""), bool | list | dict):
            raise input_error("{where} must be a text in quotes, and not an empty one.", where=where(name))
        line = " ".join(str(value).split())
        return (line if len(line) <= _MAX_CHARACTERS else line[: _MAX_CHARACTERS - 1] + "…") or None

    last_day = parse_valid_until(day, where("valid_until")) if (day := text("valid_until")) else None
    case = CaseDetails(text("case_number"), text("applicant"), text("officer"), last_day)
    return ApplicationDetails(text("address"), case, units)


def read_row_details(
    register: Register, arguments: Mapping[str, Any], units: list[dict[str, str]]
) -> tuple[list[ApplicationDetails], list[str]]:
    """Read each row's details, with ``arguments`` in its empty cells. Returns them with the headings that were read.

    A date that cannot be used gives a warning, and never costs a row its decision.
    """
    headings = {name: found for name, column in DETAIL_COLUMNS.items() if (found := register.find(column))}

    def read_row(index: int) -> ApplicationDetails:
        cells = {name: register.cells[heading][index] for name, heading in headings.items()}
        own = {name: text for name, text in cells.items() if not is_blank(text)}
        location = tr("{file}, row {row}", **register.locate(index))

        def where(name: str) -> str:
            return f"{location}, {headings.get(name, name)}"

        try:
            return parse_details({**arguments, **own}, units[index], where)
        except InputError as error:
            own.pop("valid_until", None)
            details = parse_details({**arguments, **own}, units[index], where)
            warning = f"{error} {tr(DATE_NOT_USED)}"
            return replace(details, warnings=(warning,))

    return [read_row(index) for index in range(len(register.rows))], list(headings.values())
