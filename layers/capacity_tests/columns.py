"""The columns of a table of tests."""

from __future__ import annotations

from ...errors import InputError
from ...language import tr
from ...units import BORE, FLOW, LENGTH, PRESSURE
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.register import Register, Wanted

TEST_ID = Column("test_id test prov_id prov provnummer provnr test_no id")
#: What tells two tests with one id apart.
CIRCUMSTANCES = {
    "site": Column("site plats anläggning objekt fastighet property location"),
    "date": Column("date datum provdatum test_date year år"),
    "valve_case": Column("valve_case ventilfall ventilläge driftfall"),
    "pump": Column("pump booster booster_pump"),
    "hydrant_id": Column("hydrant_id hydrant brandpost brandpost_id"),
    "node_id": Column("node_id node junction nod knutpunkt"),
    "time": Column("time hour clock_time tid klockslag klockan"),
    "gauge": Column("gauge gauge_at mätpunkt"),
    "closed": Column("closed closed_links closed_pipes closed_valves shut stängda stängda_ledningar"),
}
MEASURED = {
    "flow": Column("flow flöde test_flow provflöde uttag q", FLOW),
    "pressure": Column("pressure tryck p h", PRESSURE),
    "static": Column("static static_pressure statiskt_tryck statiskt vilotryck", PRESSURE),
    "residual": Column("residual residual_pressure resttryck dynamiskt_tryck flödestryck", PRESSURE),
    "pitot": Column("pitot pitot_pressure pitottryck", PRESSURE),
    "outlet": Column("outlet outlet_diameter outlet_bore nozzle munstycke utlopp", BORE),
    "coefficient": Column("coefficient discharge_coefficient koefficient c"),
    "bore": Column("bore diameter dimension innerdiameter", BORE),
    "design_flow": Column("design_flow dimensionerande_flöde dim_flöde", FLOW),
    "design_pressure": Column("design_pressure dimensionerande_tryck dim_tryck", PRESSURE),
    "gauge_level": Column("gauge_level gauge_elevation manometernivå mätarnivå", LENGTH),
}
WANTED = Wanted("Point", ("test", "prov"), (TEST_ID, *CIRCUMSTANCES.values(), *MEASURED.values()))


def require_unit(register: Register, heading: str, column: Column) -> None:
    """600 l/min taken for L/s would pass anything, so no unit is ever guessed."""
    if column.kind is None or column.states_unit(heading):
        return
    if any(not is_blank(cell) and not cell[-1].isalpha() for cell in register.texts(heading)):
        raise InputError(
            tr(
                "{file}: the column “{column}” does not say its unit. End the heading with one of: {units}.",
                file=register.origin.name,
                column=heading,
                units=", ".join(column.kind.units),
            )
        )
