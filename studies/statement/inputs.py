"""Read the requests for a statement from the arguments or from the rows of a layer, and the streets."""

import math
import re
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import shapely

from ...catalogue import STATEMENT, Parameter
from ...errors import InputError, input_error, not_none
from ...files import InputOrigin
from ...hydraulics.epanet.project import Floats
from ...language import listing, tr
from ...layers.alignment import AlignedPoints, align_to_network
from ...layers.capacity_tests.dates import ParsedDate, read_dates
from ...layers.crs import coordinates_of, reproject_xy
from ...layers.hydrants import hydrants_at_nodes
from ...layers.network_map import NetworkMap
from ...layers.registers.cells import is_blank
from ...layers.registers.columns import Column
from ...layers.registers.reader import read_register
from ...layers.registers.register import Register, TableSchema
from ...layers.surroundings.reading import NetworkExtent
from ...layers.surroundings.streets import Streets, read_streets
from ...reports.blocks import CaseDetails
from ...reports.utility_file import DATE_NOT_USED, parse_valid_until
from ...units import FLOW, LENGTH, PRESSURE, DisplayUnit
from ..common.argument_types import Quantity
from ..common.choosing import to_model_coordinates
from ..common.inputs import StudyInputs
from ..common.options import LayerSource
from .analysis import REACH_M
from .analysis.places import Place
from .options import StatementOptions

_COLUMNS = {
    "id": Column("request_id förfrågan_id förfrågan request id nummer nr"),
    "address": Column("address adress street_address gatuadress belägenhetsadress"),
    "property": Column("property fastighet fastighetsbeteckning"),
    "node": Column("node_id node junction nod"),
    "applicant": Column("applicant sökande beställare"),
    "case_number": Column("case_number case diarienummer diarienr dnr ärendenummer ärendenr ärende"),
    "officer": Column("officer case_officer handläggare"),
    "valid_until": Column("valid_until giltig_till giltigt_till gäller_till giltig_tom giltig_till_och_med"),
    "flow": Column(
        "flow needed_flow required_flow sprinkler_flow flöde sprinklerflöde önskat_flöde "
        "erforderligt_flöde flödesbehov",
        FLOW,
    ),
    "pressure": Column(
        "pressure needed_pressure required_pressure sprinkler_pressure tryck sprinklertryck önskat_tryck "
        "erforderligt_tryck tryckbehov",
        PRESSURE,
    ),
    "ground_level": Column("ground_level markhöjd marknivå", LENGTH),
}
#: So few rows off the mains say nothing about the coordinate system of a layer that is near them.
_MAX_STRAY_ROWS = 2
_NUMBER = re.compile(r"^[-+\d\s.,'’]+")
_SCHEMA = TableSchema("Point", ("request", "forfrag"), tuple(_COLUMNS.values()))


@dataclass(frozen=True)
class EnteredAmount:
    """A flow or a pressure in the product's own unit, and the unit in which the applicant gave it."""

    value: float
    unit: DisplayUnit


@dataclass(frozen=True, eq=False)
class StatementRequest:
    """One request: the place to compute, and what its letter says of who asked and for what."""

    place: Place
    id: str = ""
    row: int | None = None
    address: str = ""
    property_name: str = ""
    case: CaseDetails = field(default_factory=CaseDetails)
    flow: EnteredAmount | None = None
    pressure: EnteredAmount | None = None
    #: What cannot be read in its row: ``flow``, ``pressure``, ``ground_level`` or ``place``.
    unclear_detail: str | None = None


@dataclass(frozen=True)
class RequestBatch:
    """The requests of one run. ``origin`` is their layer, if they came from one."""

    items: list[StatementRequest]
    origin: InputOrigin | None = None
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


def read_requests(inputs: StudyInputs, options: StatementOptions) -> RequestBatch:
    """Read the requests. A fault in the arguments is an error, and one in a row leaves that row unassessed."""
    if options.requests is None:
        return RequestBatch([_read_arguments(inputs, options)])
    of_one_place = {
        "address": options.address,
        "property": options.property,
        "ground_level": options.ground_level_m,
        "applicant": options.letterhead.case.applicant,
        "case_number": options.letterhead.case.case_number,
    }
    for name, value in of_one_place.items():
        if value is not None:
            raise input_error(
                "{where} is for one place. Leave it out, and give it as a column of the requests.",
                where=STATEMENT[name].in_errors,
            )
    return _read_layer(inputs, options.requests, *_need_in_arguments(options))


def read_roads(layout: NetworkMap, file: LayerSource | None) -> Streets | None:
    """Read the streets for the letters' maps, if a road layer was given."""
    if file is None:
        return None
    extent_m = shapely.GeometryCollection(list(layout.mains_m.geometries)).envelope
    extent = NetworkExtent(layout.crs, layout.projection, extent_m)
    return read_streets(file.source, extent, **file.reader_arguments)


def _read_arguments(inputs: StudyInputs, options: StatementOptions) -> StatementRequest:
    flow, pressure = _need_in_arguments(options)
    _check_need(flow, pressure, STATEMENT["pressure"].in_errors)
    if options.node is not None:
        xy = hydrants_at_nodes(inputs.scenario.layout, [options.node]).xy[0]
    elif options.xy is not None:
        xy = to_model_coordinates(inputs, np.array([options.xy]), options.xy_crs)[0]
    else:
        raise input_error("Give a junction (--node), a position (--xy) or a layer of requests (--requests).")
    address, name = (" ".join((text or "").split()) for text in (options.address, options.property))
    need = _value(flow), _value(pressure)
    place = Place(xy, options.node or "", options.ground_level_m, *need, names=(address, name))
    return StatementRequest(place, address=address, property_name=name, flow=flow, pressure=pressure)


def _need_in_arguments(options: StatementOptions) -> tuple[EnteredAmount | None, EnteredAmount | None]:
    return _parse_amount(options.flow, STATEMENT["flow"]), _parse_amount(
        options.pressure, STATEMENT["pressure"]
    )


def _parse_amount(value: Quantity | None, parameter: Parameter, where: str = "") -> EnteredAmount | None:
    """Read a needed flow or pressure with its unit. One that may mean a larger need is refused."""
    if value is None:
        return None
    dimension, where = not_none(parameter.dimension, "a need's dimension"), where or parameter.in_errors
    amount = parameter.parse_number(value, where)
    if dimension.larger_meaning(value, bar_up_to=parameter.bar_up_to) is not None:
        raise input_error(
            "{where}: “{value}” can be read in two ways. Write it with its unit, and with no mark for thousands.",
            where=where,
            value=value,
        )
    unit = dimension.split(str(value))[1] or next(iter(dimension.units))
    return EnteredAmount(amount, DisplayUnit(dimension, unit))


def _value(amount: EnteredAmount | None) -> float | None:
    return amount.value if amount else None


def _check_need(flow: EnteredAmount | None, pressure: EnteredAmount | None, where: str) -> None:
    if pressure and not flow:
        raise input_error("{where}: a needed pressure holds at a flow. Give the flow too.", where=where)


def _read_layer(
    inputs: StudyInputs, file: LayerSource, flow: EnteredAmount | None, pressure: EnteredAmount | None
) -> RequestBatch:
    """Read a request from each row. ``flow`` and ``pressure`` fill the empty cells."""
    register = read_register(file.source, _SCHEMA, **file.reader_arguments)
    name = register.origin.name
    headings = {role: register.find(column) for role, column in _COLUMNS.items()}
    if register.geometry is None and headings["node"] is None:
        raise input_error(
            "{file} has neither positions nor node ids. Its columns are {columns}. Add X and Y, or a column node_id.",
            file=name,
            columns=listing(list(register.cells), 20),
        )
    texts = {
        role: ["" if is_blank(text) else " ".join(text.split()) for text in register.texts(heading)]
        for role, heading in headings.items()
    }
    unreadable = dict.fromkeys(register.problems, "place")
    flows = _quantities(register, headings["flow"], _COLUMNS["flow"])
    unreadable = dict.fromkeys(register.problems, "flow") | unreadable
    pressures = _quantities(register, headings["pressure"], _COLUMNS["pressure"])
    unreadable = dict.fromkeys(register.problems, "pressure") | unreadable
    levels_m = register.numbers(headings["ground_level"], _COLUMNS["ground_level"])
    unreadable = dict.fromkeys(register.problems, "ground_level") | unreadable
    date_warnings: list[str] = []
    dates, aligned = read_dates(texts["valid_until"]), _positions(register, inputs)

    def read_row(index: int) -> StatementRequest:
        own = {role: column[index] for role, column in texts.items()}
        location = tr("{file}, row {row}", **register.locate(index))
        where = {role: f"{location}, {heading or role}" for role, heading in headings.items()}
        names = own["id"], own["address"], own["property"]
        place = Place(aligned.xy[index], own["node"], levels_m[index], names=names)
        case = CaseDetails(own["case_number"] or None, own["applicant"] or None, own["officer"] or None)
        if text := own["valid_until"]:
            try:
                last_day = parse_valid_until(_one_day(dates[text]) or text, where["valid_until"])
                case = replace(case, valid_until=last_day)
            except InputError as error:
                date_warnings.append(f"{error} {tr(DATE_NOT_USED)}")
        request = StatementRequest(
            place, own["id"], register.rows[index], own["address"], own["property"], case
        )
        if index in unreadable:
            place = replace(place, problem=register.problems[index])
            return replace(request, place=place, unclear_detail=unreadable[index])
        detail = "flow"
        try:
            own_flow = _parse_amount(flows[index], STATEMENT["flow"], where["flow"]) or flow
            detail = "pressure"
            own_pressure = (
                _parse_amount(pressures[index], STATEMENT["pressure"], where["pressure"]) or pressure
            )
            detail = "flow"
            _check_need(own_flow, own_pressure, where["pressure"])
            detail = "place"
            place = replace(
                place,
                xy=_position_of_row(inputs, place, where["node"]),
                needed_lps=_value(own_flow),
                needed_m=_value(own_pressure),
            )
        except InputError as error:
            return replace(request, place=replace(place, problem=str(error)), unclear_detail=detail)
        return replace(request, place=place, flow=own_flow, pressure=own_pressure)

    columns = ", ".join(filter(None, headings.values()))
    read = (tr("Columns read from {file}: {columns}.", file=name, columns=columns),) if columns else ()
    items = [read_row(index) for index in range(len(register.rows))]
    return RequestBatch(items, register.origin, (*register.notes, *aligned.notes, *date_warnings), read)


def _one_day(parsed: ParsedDate) -> date | None:
    """Return the day that a date means, or None if it is unreadable, ambiguous, or a whole month or year."""
    return parsed.day if parsed.spans == {(parsed.day, parsed.day)} else None


def _quantities(register: Register, heading: str | None, column: Column) -> list[str | None]:
    """Read a column of flows or pressures as texts, each with the unit of its cell or else of the heading."""
    dimension = not_none(column.dimension, "a need's dimension")
    size = heading and register.unit_size(heading, column)
    of_heading = next((unit for unit, own in dimension.units.items() if size and math.isclose(own, size)), "")

    def with_unit(value: float, cell: str) -> str:
        of_cell = dimension.unit(_NUMBER.sub("", cell))
        unit = of_cell or of_heading or (next(iter(dimension.units)) if size else "")
        return f"{value / dimension.units[unit]:.10g} {unit}" if unit else f"{value:.10g}"

    cells = zip(register.numbers(heading, column), register.texts(heading), strict=True)
    return [None if value is None else with_unit(value, cell) for value, cell in cells]


def _positions(register: Register, inputs: StudyInputs) -> AlignedPoints:
    """Put each row in the model's coordinates. Rows that miss the mains get their letters, so that is no error."""
    shapes = np.array(register.geometry or [None] * len(register.rows), dtype=object)
    xy, layout = coordinates_of(shapely.centroid(shapes)), inputs.scenario.layout
    tolerance_m, as_given = inputs.options.snap_tolerance_m, reproject_xy(xy, register.crs, layout.crs)
    located = as_given[np.isfinite(as_given).all(axis=1)]
    if len(located) and len(layout.mains):
        distances_m = layout.distances_m(located)
        if (distances_m > tolerance_m).sum() <= _MAX_STRAY_ROWS and distances_m.min() <= REACH_M:
            return AlignedPoints(np.where(np.isfinite(as_given), as_given, np.nan))
    try:
        aligned = align_to_network(xy, register.crs, register.origin.name, layout, tolerance_m)
    except InputError as error:
        aligned = AlignedPoints(as_given, (str(error),))
    return replace(
        aligned, notes=tuple(note.replace("--hydrants-crs", "--requests-crs") for note in aligned.notes)
    )


def _position_of_row(inputs: StudyInputs, place: Place, where: str) -> Floats:
    """Return a row's position, or that of its junction. The two must agree."""
    if not place.node:
        return place.xy
    layout = inputs.scenario.layout
    try:
        node_xy = hydrants_at_nodes(layout, [place.node]).xy[0]
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
    if math.dist(*layout.projection.xy(np.array([place.xy, node_xy]))) > inputs.options.snap_tolerance_m:
        raise input_error(
            "{where}: the junction is far from the row's position. Correct either.", where=where
        )
    return place.xy if np.isfinite(place.xy).all() else node_xy
