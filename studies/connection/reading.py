"""Applications from arguments, from a TOML file or from the rows of a layer."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ...catalogue import CONNECTION
from ...catalogue.connection import APPLICATION_PARAMETERS
from ...errors import InputError
from ...files import Origin, check_keys, read_toml
from ...language import tr
from ...layers.alignment import align
from ...layers.hydrants import AREA_TYPE, hydrants_at_nodes
from ...layers.registers.cells import is_blank
from ...layers.registers.columns import Column, normalise_heading
from ...layers.registers.reader import read_register
from ...layers.registers.register import TableSchema
from ...layers.service_status import NO, YES
from ...units import PRESSURE
from ..case import Arguments
from ..common.choosing import in_the_model
from ..common.inputs import StudyInputs
from ..sprinkler.result import open_system
from .application import NUMBERS, Application, parse_application

FORMAT_VERSION = 1

_FIELDS = [parameter.name for parameter in APPLICATION_PARAMETERS]
_TEXT_COLUMNS = {
    "property": Column("property application_id fastighet fastighetsbeteckning name namn id"),
    "node": Column("node_id node junction nod"),
    "hazard_class": Column("hazard_class riskklass"),
    "dry": Column("dry torr torrörssystem"),
    "area_type": AREA_TYPE,
}
_NUMBER_COLUMNS = {name: Column(f"{name} {others}", kind) for name, (kind, others) in NUMBERS.items()}


@dataclass(frozen=True)
class Batch:
    """Applications with their positions in the model's coordinates, and the file that they came from."""

    applications: list[Application]
    origin: Origin | None = None
    notes: tuple[str, ...] = ()
    system_origin: Origin | None = None


def read_applications(town: StudyInputs, given: Arguments) -> Batch:
    arguments = {name: given[name] for name in _FIELDS if given[name] is not None}
    if given["applications"] is None:
        return _one(town, given, arguments)
    if given["application"] is not None:
        raise InputError(
            tr("Give either one application (--application) or a layer of them (--applications), not both.")
        )
    arguments, system_origin = _with_system(arguments)
    return replace(_from_layer(town, given["applications"], arguments), system_origin=system_origin)


def _with_system(fields: dict[str, Any]) -> tuple[dict[str, Any], Origin | None]:
    if "system" not in fields:
        return fields, None
    system, origin = open_system(fields["system"])
    return fields | {"system": system}, origin


def _one(town: StudyInputs, given: Arguments, arguments: dict[str, Any]) -> Batch:
    table, origin = (
        read_toml(given["application"], FORMAT_VERSION) if given["application"] is not None else ({}, None)
    )
    if origin:
        check_keys(table, ("format_version", "xy_crs", "area_type", *_FIELDS), origin.name)
    if "node" in arguments and "xy" in arguments:
        raise InputError(tr("Give either a junction (--node) or a position (--xy), not both."))
    if "node" in arguments or "xy" in arguments:
        table = {key: value for key, value in table.items() if key not in ("node", "xy", "xy_crs")}

    def where(name: str) -> str:
        return f"{origin.name}, {name}" if origin and name not in arguments else CONNECTION[name].in_errors

    if origin and origin.path and "system" in table:
        table["system"] = origin.path.parent / str(table["system"])
    fields, system_origin = _with_system(table | arguments)
    application = parse_application(fields, where, town.case.standard.connection["storey_height"].value)
    if application.node:
        hydrants_at_nodes(town.case.layout, [application.node])  # which refuses an unknown one
    if application.xy:
        x, y = in_the_model(town, np.array([application.xy]), table.get("xy_crs", given["xy_crs"]))[
            0
        ].tolist()
        application = replace(application, xy=(x, y))
    return Batch([application], origin, system_origin=system_origin)


def _from_layer(town: StudyInputs, source: Any, defaults: dict[str, Any]) -> Batch:
    """A row that cannot be read becomes an application with a problem, and the others go on."""
    columns = _TEXT_COLUMNS | _NUMBER_COLUMNS
    register = read_register(
        source,
        TableSchema("Point", ("application", "ansok"), tuple(columns.values())),
        encoding=town.case.encoding,
    )
    file = register.origin.name
    headings = {name: register.find(column) for name, column in columns.items()}
    cells: dict[str, list[Any]] = {
        name: register.numbers(headings[name], column) for name, column in _NUMBER_COLUMNS.items()
    }
    for name, column in _NUMBER_COLUMNS.items():
        # A pressure whose heading or cell has a unit is passed on with one, so that it is not in doubt.
        if column.kind is PRESSURE and (heading := headings[name]):
            cells[name] = [
                f"{value!r} m"
                if value is not None and (column.states_unit(heading) or text[-1].isalpha())
                else value
                for value, text in zip(cells[name], register.texts(heading), strict=True)
            ]
    cells |= {
        name: [None if is_blank(text) else text for text in register.texts(headings[name])]
        for name in _TEXT_COLUMNS
    }
    cells["dry"] = [
        text and (normalise_heading(text) in YES if normalise_heading(text) in YES | NO else text)
        for text in cells["dry"]
    ]
    xy = np.full((len(register.rows), 2), np.nan)
    found, rows = shapely.get_coordinates(
        shapely.centroid(np.array(register.geometry or [], dtype=object)), return_index=True
    )
    xy[rows] = found
    aligned = align(xy, register.crs, file, town.case.layout, town.settings.snap_tolerance_m)
    cells["xy"] = [None if np.isnan(x) else (x, y) for x, y in aligned.xy.tolist()]
    defaults = {name: value for name, value in defaults.items() if name not in ("property", "node", "xy")}

    def one(place: int, row: int) -> Application:
        fields = defaults | {
            name: column[place] for name, column in cells.items() if column[place] is not None
        }
        fields.setdefault("property", tr("row {row}", row=row))
        location = tr("{file}, row {row}", file=file, row=row)
        try:
            if place in register.problems:
                raise InputError(register.problems[place])
            storey_m = town.case.standard.connection["storey_height"].value
            return parse_application(
                fields, lambda name: f"{location}, {headings.get(name) or name}", storey_m
            )
        except InputError as error:
            return Application(fields["property"], xy=fields.get("xy"), problem=str(error))

    used = tr(
        "Columns read from {file}: {columns}.", file=file, columns=", ".join(filter(None, headings.values()))
    )
    return Batch(
        [one(place, row) for place, row in enumerate(register.rows)],
        register.origin,
        (*register.notes, *aligned.notes, used),
    )
