"""Read applications from the arguments, from a TOML file or from the rows of a layer."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...catalogue import CONNECTION
from ...catalogue.protocol import RECORD_FILE
from ...errors import InputError, input_error
from ...files import InputOrigin, check_keys, read_toml
from ...language import N_, tr
from ...layers.alignment import align_to_network
from ...layers.crs import coordinates_of
from ...layers.hydrants import AREA_TYPE, hydrants_at_nodes
from ...layers.registers.cells import is_blank
from ...layers.registers.columns import Column, normalise_heading
from ...layers.registers.reader import TableSource, read_register
from ...layers.registers.register import Register, TableSchema
from ...layers.registers.stated_units import stated_units
from ...layers.service_status import NO, YES
from ...layers.surroundings.reading import NetworkExtent
from ...layers.surroundings.streets import Streets, read_streets
from ...units import BAR, PRESSURE
from ..common.choosing import to_model_coordinates
from ..common.inputs import StudyInputs
from ..common.record import read_record
from ..sprinkler.output.system import SprinklerSystemResult
from .analysis.application import NUMBER_PARAMETERS, Application, SystemDemand
from .details import (
    DETAIL_COLUMNS,
    ApplicationDetails,
    detail_arguments,
    parse_details,
    read_row_details,
    units_of,
)
from .options import ConnectionOptions, SystemSource
from .parsing import parse_application

#: The version of the format of an application's TOML file.
FORMAT_VERSION = 1

#: The fields of one application that are not empty, by their names as keys of a TOML file.
_Fields = dict[str, Any]

_TEXT_COLUMNS = {
    "property": Column("property application_id fastighet fastighetsbeteckning name namn id"),
    "node": Column("node_id node junction nod"),
    "hazard_class": Column("hazard_class riskklass"),
    "dry": Column("dry torr torrörssystem"),
    "area_type": AREA_TYPE,
}
#: The headings that a numeric column may have besides its field's name.
_OTHER_HEADINGS = {
    "flow": "sprinkler_flow flöde sprinklerflöde",
    "pressure": "sprinkler_pressure tryck sprinklertryck",
    "storeys": "våningar antal_våningar",
    "highest_head": "högsta_sprinkler",
    "highest_tap": "högsta_tappställe",
    "test_flow": "provflöde",
    "other_flow": "övriga_uttag",
    "booster": "tryckstegring",
    "ground_level": "markhöjd marknivå",
    "service_length": "servislängd",
    "service_bore": "servisdimension",
    "strainer_loss": "silförlust",
    "backflow_loss": "återströmningsskydd",
    "measured_loss": "uppmätt_förlust",
    "measured_flow": "uppmätt_flöde",
    "valve_height": "larmventilhöjd",
}
_COLUMNS = _TEXT_COLUMNS | {
    parameter.name: Column(f"{parameter.name} {_OTHER_HEADINGS.get(parameter.name, '')}", parameter.dimension)
    for parameter in NUMBER_PARAMETERS
}


@dataclass(frozen=True)
class ApplicationBatch:
    """The applications of one run, with their positions in the model's coordinates."""

    applications: list[Application]
    #: The address, case and units of each, in the same order.
    details: list[ApplicationDetails]
    #: The files that were read, by their roles in ``run.json``.
    origins: dict[str, InputOrigin | None]
    #: What was noted in reading them.
    notes: tuple[str, ...] = ()


def read_applications(inputs: StudyInputs, options: ConnectionOptions) -> ApplicationBatch:
    """Read the applications. Arguments replace the fields of a TOML file, and fill the empty cells of a layer."""
    arguments = {name: value for name, value in vars(options.field_arguments).items() if value is not None}
    arguments |= detail_arguments(options)
    storey_m = inputs.scenario.standard.connection["storey_height"].value
    if options.applications:
        return _read_layer(inputs, options.applications.source, arguments, storey_m)
    return _read_single(inputs, options, arguments, storey_m)


def read_map_streets(inputs: StudyInputs, options: ConnectionOptions) -> Streets | None:
    """Read the streets for the decisions' maps. A model without coordinates has no map to draw them on."""
    layout = inputs.scenario.layout
    if options.roads is None or not len(layout.mains):
        return None
    bounds_m = shapely.total_bounds(layout.mains_m.geometries)
    extent_m = shapely.multipoints(bounds_m.reshape(2, 2)).envelope
    # A model without a CRS shares that of the register that lies on it.
    extent = NetworkExtent(layout.crs or inputs.hydrants.crs, layout.projection, extent_m)
    return read_streets(options.roads.source, extent, **options.roads.reader_arguments)


def _read_single(
    inputs: StudyInputs, options: ConnectionOptions, arguments: _Fields, storey_m: float
) -> ApplicationBatch:
    """Read one application from the arguments and any TOML file. A fault in it is an error."""
    file = options.application
    table, origin = ({}, None) if file is None else read_toml(file, FORMAT_VERSION)
    if origin:
        keys = ("format_version", "xy_crs", "area_type", *vars(options.field_arguments), *DETAIL_COLUMNS)
        check_keys(table, keys, origin.name)
    if options.field_arguments.node is not None and options.field_arguments.xy is not None:
        raise input_error("Give either a junction (--node) or a position (--xy), not both.")
    replaced = [name for name in table if name in arguments and arguments[name] is not False]
    if options.field_arguments.node is not None or options.field_arguments.xy is not None:
        replaced += [name for name in ("node", "xy") if name in table and name not in replaced]
        table = {key: value for key, value in table.items() if key not in ("node", "xy", "xy_crs")}

    def where(name: str) -> str:
        return f"{origin.name}, {name}" if origin and name not in arguments else CONNECTION[name].in_errors

    if origin and origin.path and "system" in table:
        table["system"] = origin.path.parent / str(table["system"])
    fields, system_origin = _with_system(table | arguments)
    application = parse_application(fields, where, storey_m)
    if application.node:
        hydrants_at_nodes(inputs.scenario.layout, [application.node])  # This refuses an unknown junction.
    if application.xy:
        xy = to_model_coordinates(inputs, np.array([application.xy]), table.get("xy_crs", options.xy_crs))
        application = replace(application, xy=tuple(xy[0].tolist()))
    notes = []
    if origin and replaced:
        text = N_("These fields of {file} were replaced by values given beside it: {fields}.")
        notes.append(
            tr(text, file=origin.name, fields=", ".join(tr(CONNECTION[name].label) for name in replaced))
        )
    if system_origin:
        notes.append(tr("The demand is that of the sprinkler calculation {name}.", name=system_origin.name))
    details, origins = (
        parse_details(fields, units_of(fields), where),
        {"applications": origin, "system": system_origin},
    )
    return ApplicationBatch([application], [details], origins, tuple(notes))


def _read_layer(
    inputs: StudyInputs, source: TableSource, arguments: _Fields, storey_m: float
) -> ApplicationBatch:
    """Read an application from each row. A row that cannot be read gets a ``read_error``, and the rest go on."""
    defaults, system_origin = _with_system(arguments)
    defaults = {name: value for name, value in defaults.items() if name not in ("property", "node", "xy")}
    schema = TableSchema("Point", ("application", "ansok"), tuple(_COLUMNS.values()))
    register = read_register(source, schema, encoding=inputs.scenario.options.encoding)
    file = register.origin.name
    headings = {name: register.find(column) for name, column in _COLUMNS.items()}
    cells = {name: _read_column(register, name, heading) for name, heading in headings.items()}
    shapes = np.array(register.geometry or [None] * len(register.rows), dtype=object)
    xy = coordinates_of(shapely.centroid(shapes))
    layout, tolerance_m = inputs.scenario.layout, inputs.options.snap_tolerance_m
    aligned = align_to_network(xy, register.crs, file, layout, tolerance_m)
    cells["xy"] = [None if np.isnan(x) else (x, y) for x, y in aligned.xy.tolist()]

    def read_row(index: int, row: int) -> Application:
        own = {name: column[index] for name, column in cells.items() if column[index] is not None}
        fields: _Fields = {"property": tr("row {row}", row=row)} | defaults | own
        location = tr("{file}, row {row}", file=file, row=row)
        try:
            if index in register.problems:
                raise InputError(register.problems[index])
            return parse_application(
                fields, lambda name: f"{location}, {headings.get(name) or name}", storey_m
            )
        except InputError as error:
            return Application(fields["property"], xy=fields.get("xy"), read_error=str(error))

    details, detail_headings = read_row_details(
        register, defaults, _row_units(register, headings, cells, defaults)
    )
    details = [
        replace(own, has_own_name=bool(name)) for own, name in zip(details, cells["property"], strict=True)
    ]
    columns = ", ".join(filter(None, (*headings.values(), *detail_headings)))
    columns_note = tr("Columns read from {file}: {columns}.", file=file, columns=columns)
    applications = [read_row(index, row) for index, row in enumerate(register.rows)]
    origins = {"applications": register.origin, "system": system_origin}
    return ApplicationBatch(applications, details, origins, (*register.notes, *aligned.notes, columns_note))


def _row_units(
    register: Register, headings: dict[str, str | None], cells: dict[str, list[Any]], defaults: _Fields
) -> list[dict[str, str]]:
    """Find the units of each row's numbers. An empty cell has the unit of the argument that fills it."""
    rows = [units_of(defaults) for _ in register.rows]
    for name in (parameter.name for parameter in NUMBER_PARAMETERS):
        units = stated_units(register, headings[name], _COLUMNS[name])
        for row, value, unit in zip(rows, cells[name], units, strict=True):
            if value is not None and unit:
                row[name] = unit
            elif value is not None:
                row.pop(name, None)
    return rows


def _read_column(register: Register, name: str, heading: str | None) -> list[Any]:
    """Read the cells of one field as a TOML file would give them, with None for an empty cell."""
    if name in _TEXT_COLUMNS:
        texts = [None if is_blank(text) else text for text in register.texts(heading)]
        answers = dict.fromkeys(NO, False) | dict.fromkeys(YES, True) if name == "dry" else {}
        return [text and answers.get(normalise_heading(text), text) for text in texts]
    values = register.numbers(heading, _COLUMNS[name])
    if CONNECTION[name].dimension is not PRESSURE or not heading:
        return values
    # A pressure whose heading or cell has a unit is passed on with one, so that it is not in doubt.
    has_unit = _COLUMNS[name].states_unit(heading)
    return [
        f"{value!r} m" if value is not None and (has_unit or text[-1].isalpha()) else value
        for value, text in zip(values, register.texts(heading), strict=True)
    ]


def _with_system(fields: _Fields) -> tuple[_Fields, InputOrigin | None]:
    """Replace the field ``system``, if there is one, with the demand of the system that it names."""
    if "system" not in fields:
        return fields, None
    system, origin = _read_system(fields["system"])
    return fields | {"system": system}, origin


def _read_system(source: SystemSource) -> tuple[SystemDemand, InputOrigin | None]:
    """Read the demand from the result of a sprinkler study, or from its folder."""
    record, origin = (
        (source.record, None) if isinstance(source, SprinklerSystemResult) else read_record(Path(source))
    )

    def point(entry: dict[str, Any]) -> tuple[float, float]:
        return entry["flow_lpm"] / 60, entry["pressure_bar"] * BAR.size

    try:
        curves = record["demand_curve"], record["favourable_curve"]
        curve, favourable = (entries and tuple(map(point, entries)) for entries in curves)
        fast_pipes = tuple(str(breach["pipe"]) for breach in record["velocity_breaches"])
        vacuum = tuple(map(str, record["under_vacuum"]))
        hazard, height_m = record["hazard_class"], record.get("highest_head_m")
        return SystemDemand(*point(record), curve, favourable, hazard, fast_pipes, vacuum, height_m), origin
    except (LookupError, TypeError):
        raise input_error(
            "{file} is not that of a sprinkler system. Give the folder that “hydrantflow sprinkler” wrote.",
            file=Path(str(source), RECORD_FILE),
        ) from None
