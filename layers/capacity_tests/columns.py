"""The columns of a table of capacity tests: their headings, and the units of the measured ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ...catalogue.capacity_tests import TEST_UNITS
from ...errors import InputError, input_error
from ...language import listing, name_options, tr
from ...units import BORE, FLOW, LENGTH, PRESSURE, Dimension
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.register import Register, TableSchema

TEST_ID = Column("test_id test prov_id prov provnummer provnr test_no id")
#: What tells two tests with one id apart.
CIRCUMSTANCES = {
    "site": Column("site plats anläggning objekt fastighet property location"),
    "date": Column(
        "test_date date_tested date_of_test tested_on flow_test_date provdatum provningsdatum testdatum "
        "date datum test_datetime datetime date_time timestamp flow_date last_test_date last_tested last_test "
        "date_inspected inspection_date date_of_inspection insp_date inspected_on last_inspection_date "
        "last_inspected besiktningsdatum kontrolldatum mätdatum tested test_year year_tested provår year år"
    ),
    "valve_case": Column("valve_case ventilfall ventilläge driftfall"),
    "pump": Column("pump booster booster_pump"),
    "hydrant_id": Column(
        "hydrant_id hydrant brandpost brandpost_id bp_id brandpostnummer brandpost_nr bp_nr hydrant_no "
        "hydrant_number hydrant_num hydrant_nr hydrant_name hyd_id hyd_no hyd_num hyd_nr fh_id fh_no "
        "test_hydrant residual_hydrant beteckning littera facility_id asset_id"
    ),
    "node_id": Column("node_id node junction nod knutpunkt"),
    "time": Column("time hour clock_time tid klockslag klockan"),
    "gauge": Column("gauge gauge_at mätpunkt"),
    "closed": Column("closed closed_links closed_pipes closed_valves shut stängda stängda_ledningar"),
}
#: Headings that mean the hydrant's id in a hydrant register, but may mean anything in a table of tests.
_PERHAPS_HYDRANT = Column("id nummer nr name namn ref unit_id feature_id")
MEASURED = {
    "flow": Column("flow flöde test_flow provflöde uttag q flow_rate measured_flow observed_flow", FLOW),
    "pressure": Column("pressure tryck p h", PRESSURE),
    "static": Column(
        "static static_pressure statiskt_tryck statiskt vilotryck static_press static_pres", PRESSURE
    ),
    "residual": Column(
        "residual residual_pressure resttryck dynamiskt_tryck flödestryck residual_press residual_pres",
        PRESSURE,
    ),
    "pitot": Column("pitot pitot_pressure pitottryck pitot_reading pitot_press", PRESSURE),
    "outlet": Column(
        "outlet outlet_diameter outlet_bore nozzle munstycke utlopp outlet_size nozzle_size", BORE
    ),
    "coefficient": Column("coefficient discharge_coefficient koefficient c", is_ratio=True),
    "bore": Column("bore diameter dimension innerdiameter", BORE),
    "design_flow": Column("design_flow dimensionerande_flöde dim_flöde", FLOW),
    "design_pressure": Column("design_pressure dimensionerande_tryck dim_tryck", PRESSURE),
    "gauge_level": Column("gauge_level gauge_elevation manometernivå mätarnivå", LENGTH),
}
_COLUMNS = {"test_id": TEST_ID, **CIRCUMSTANCES, **MEASURED}
_UNIT_OPTIONS = {FLOW: TEST_UNITS["flow"], PRESSURE: TEST_UNITS["pressure"]}


@dataclass(frozen=True)
class TableOptions:
    """The user's options for reading a table of tests.

    ``headings`` names columns by their role, such as ``flow``. ``units`` are for columns that state none.
    """

    headings: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[Dimension, str] = field(default_factory=dict)

    @property
    def schema(self) -> TableSchema:
        """What a layer or sheet must hold to be taken for the table of tests."""
        return TableSchema("Point", ("test", "prov"), tuple(_COLUMNS.values()), tuple(self.headings.values()))


def find_headings(register: Register, options: TableOptions) -> dict[str, str]:
    """Find the heading of each column that the table has, by its role.

    A column that the user named for one role is not considered for any other.
    """
    named = {
        role: heading
        for role, name in options.headings.items()
        if (heading := register.find(_COLUMNS[role], name))
    }
    unnamed = {heading: cells for heading, cells in register.cells.items() if heading not in named.values()}
    rest = replace(register, cells=unnamed)
    headings = {role: found for role, column in _COLUMNS.items() if (found := rest.find(column))} | named
    if "residual" in named and "pressure" not in named:
        headings.pop("pressure", None)
    # The flow and the residual pressure of a table whose tests were all dry are empty columns.
    for role, others in (("flow", {"pitot"}), ("residual", {"pressure"})):
        empty = [heading for heading in rest.cells if _COLUMNS[role].rank(heading) is not None]
        if empty and "static" in headings and headings.keys().isdisjoint({role, *others}):
            headings[role] = empty[0]
    if not (headings.keys() & {"flow", "pitot"} and headings.keys() & {"pressure", "residual"}):
        raise input_error(
            "{file} needs a flow and a pressure column, such as flow_lpm and pressure_bar. It has: {columns}. "
            "Name them with --flow-field and --pressure-field, or with --flow-field, --static-field and "
            "--residual-field, and give their units with --flow-unit and --pressure-unit.",
            file=register.origin.name,
            columns=listing(list(register.cells), 20),
        )
    has_location = register.geometry or headings.keys() & {"hydrant_id", "node_id", "site"}
    if not has_location and "pressure" not in headings and (guess := rest.find(_PERHAPS_HYDRANT)):
        headings["hydrant_id"] = guess
        register.notes.append(
            tr(
                "{file}: the column “{column}” is taken for the hydrant's id. If it is not, name that column "
                "(--hydrant-field).",
                file=register.origin.name,
                column=guess,
            )
        )
    return headings


def unit_size(register: Register, heading: str, column: Column, options: TableOptions) -> float:
    """Return the size of a measured column's unit, which is its own or else the one that the user gave.

    600 l/min taken for L/s would pass anything, so no unit is ever guessed.
    """
    if (dimension := column.dimension) is None:
        return 1.0
    stated = register.unit_size(heading, column)
    from_option = dimension.units[options.units[dimension]] if dimension in options.units else None
    where = {"file": register.origin.name, "column": heading}
    if stated and from_option and stated != from_option:
        register.notes.append(
            tr(
                "{file}: the column “{column}” states its own unit, so {option} was not applied to it.",
                option=name_options(_UNIT_OPTIONS[dimension].flag),
                **where,
            )
        )
    if size := stated or from_option:
        return size
    if all(is_blank(cell) or cell[-1].isalpha() for cell in register.texts(heading)):
        return 1.0  # each cell has its own unit
    complaint = tr(
        "{file}: the column “{column}” does not say its unit. End the heading with one of: {units}.",
        units=", ".join(dimension.units),
        **where,
    )
    if dimension in _UNIT_OPTIONS:
        complaint += " " + tr(
            "Or give the unit with {option}.", option=name_options(_UNIT_OPTIONS[dimension].flag)
        )
    raise InputError(complaint)
