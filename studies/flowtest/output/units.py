"""The units of a table of tests and of its design point, paired with those of the standard."""

from dataclasses import dataclass, replace

from ....layers.capacity_tests.columns import MEASURED, find_headings
from ....layers.registers.register import Register
from ....layers.registers.stated_units import stated_units
from ...common.output.paired_units import PairedUnit
from ..options import FlowTestStudyOptions


@dataclass(frozen=True)
class ReportUnits:
    """The units for what was measured, and for what is compared with the design point."""

    flow: PairedUnit
    pressure: PairedUnit
    design_flow: PairedUnit
    design_pressure: PairedUnit


def report_units(options: FlowTestStudyOptions, register: Register) -> ReportUnits:
    """Find the units that the user wrote. Where the readings or the design point have none, the other's is used."""
    table, standard = options.flow_tests, options.standard
    headings = find_headings(replace(register, notes=[]), table.columns)

    def unit_of(*roles: str) -> str | None:
        units = (
            unit for role in roles for unit in stated_units(register, headings.get(role), MEASURED[role])
        )
        return next(filter(None, units), None)

    flow = unit_of("flow") or table.flow_unit
    pressure = unit_of("pressure", "residual", "static") or table.pressure_unit
    design_flow = options.at_flow.unit if options.at_flow else unit_of("design_flow")
    design_pressure = options.at_pressure.unit if options.at_pressure else unit_of("design_pressure")
    return ReportUnits(
        PairedUnit(standard.flow, flow or design_flow),
        PairedUnit(standard.pressure, pressure or design_pressure),
        PairedUnit(standard.flow, design_flow or flow),
        PairedUnit(standard.pressure, design_pressure or pressure),
    )
