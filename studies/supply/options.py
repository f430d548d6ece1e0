"""The options of the supply studies."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypeAlias

from ...catalogue import PUMP, RELAY, Parameter
from ...errors import input_error
from ...hydraulics.supply.pumps import DutyPoint
from ...hydraulics.supply.relay import MAX_PUMPS, RelayPressures
from ...standards.supply.equipment import Equipment, load_equipment
from ...units import FLOW, LENGTH, PRESSURE
from ..common.argument_types import FilePath, Quantity
from ..common.options import AS_ENTERED, LayerSource, Options, StudyOptions, required, split_list
from ..review.stored import ReviewSource

_TEST_POINT = re.compile(r"([^=@]+)=([^=@]+)(?:@([^=@]+))?")


def _parse_test_points(value: object, parameter: Parameter) -> list[DutyPoint]:
    """Read a pump's test points, each written as FLOW=PRESSURE or FLOW=PRESSURE@LIFT."""
    duties, where = [], parameter.in_errors
    for point in split_list(value):
        if not (parts := _TEST_POINT.fullmatch(point)):
            raise input_error(
                "{where}: “{value}” is not a flow and a pressure, such as 1200l/min=10bar.",
                where=where,
                value=point,
            )
        flow_lps, pressure_m = FLOW.not_negative(parts[1], where), PRESSURE.not_negative(parts[2], where)
        duties.append(DutyPoint(flow_lps, pressure_m, LENGTH.parse(parts[3] or 0, where)))
    return duties


def _parse_basins(value: object, parameter: Parameter) -> Container[int]:
    """Read the numbers of the pumps that draw from a basin."""
    words = " ".join(split_list(value)).lower().replace(",", " ").split()
    if words == ["all"]:
        return range(MAX_PUMPS + 2)
    if not all(word.isdecimal() for word in words):
        raise input_error("{where} must be the numbers of pumps, or all.", where=parameter.in_errors)
    return set(map(int, words))


def _parse_fire_flow(value: Quantity, parameter: Parameter) -> float:
    """Read a fire's flow. Where the text can be read in two ways, the larger flow counts."""
    flow_lps = parameter.parse_number(value)
    return FLOW.larger_meaning(value) or flow_lps


#: The name of an item in the equipment. An empty one stands for the default.
_ItemName: TypeAlias = Annotated[str, lambda value, parameter: str(value or parameter.default)]
_TestPoints: TypeAlias = Annotated[list[DutyPoint] | None, _parse_test_points]


@dataclass(frozen=True, eq=False)
class SupplyOptions(StudyOptions):
    """The base of each supply study's options, with the brigade's own equipment file."""

    equipment: FilePath | None

    @cached_property
    def inventory(self) -> Equipment:
        """The shipped equipment, with the brigade's own on top of it."""
        return load_equipment(self.equipment)


@dataclass(frozen=True, eq=False)
class IntakeLayOptions(Options):
    """The hose from a hydrant to an engine. A plan and a shuttle get the defaults of ``supply_intake``."""

    hose: _ItemName
    length_m: float
    lines: int
    lift_m: float
    end_pressure_m: float
    friction: float | None


@dataclass(frozen=True, eq=False)
class HydrantSupplyOptions(SupplyOptions):
    """The base of the options of a study that can draw from one hydrant of a review."""

    review: ReviewSource | None
    at: str | None
    network: FilePath | None
    intake: IntakeLayOptions


@dataclass(frozen=True, eq=False)
class HoseOptions(SupplyOptions):
    """What ``supply_hose`` is given."""

    lay: Annotated[FilePath | None, AS_ENTERED]
    line: tuple[str, ...]
    rise_m: float
    flow_lps: float | None
    pump_pressure_m: float | None


@dataclass(frozen=True, eq=False)
class IntakeOptions(HydrantSupplyOptions):
    """What ``supply_intake`` is given."""

    pressure_m: float | None


@dataclass(frozen=True, eq=False)
class PumpOptions(SupplyOptions):
    """What ``supply_pump`` is given. Only a check of the suction can do without test points."""

    points: _TestPoints
    pump_class: str | None
    flow_lps: float | None
    speed: float | None
    coupling: str | None
    second: _TestPoints
    lift_m: float | None
    temperature: float
    altitude_m: float
    npsh_m: float | None
    suction_hose: _ItemName
    suction_length_m: float | None

    def __post_init__(self) -> None:
        about_the_curve = (self.pump_class, self.speed, self.coupling, self.second)
        if self.lift_m is None or any(option is not None for option in about_the_curve):
            required(self.points or None, PUMP["points"])


@dataclass(frozen=True, eq=False)
class RelayOptions(SupplyOptions):
    """What ``supply_relay`` is given."""

    flow_lps: float
    hose: _ItemName
    length_m: float | None
    rise_m: float | None
    route: LayerSource | None
    terrain: FilePath | None
    outlet_pressure_m: float
    inlet_pressure_m: float
    end_pressure_m: float | None
    lines: int
    basins: Annotated[Container[int] | None, _parse_basins]
    whole_lengths: bool

    def __post_init__(self) -> None:
        if self.inlet_pressure_m >= self.outlet_pressure_m or self.pressures.end_m > self.outlet_pressure_m:
            raise input_error(
                "{where} must be above the inlet pressure, and no less than that at the end. A bare number is in m.",
                where=RELAY["outlet_pressure"].in_errors,
            )

    @property
    def pressures(self) -> RelayPressures:
        """The pressures at a pump's outlet, at its inlet and at the end of the hose."""
        end_m = self.inlet_pressure_m if self.end_pressure_m is None else self.end_pressure_m
        return RelayPressures(self.outlet_pressure_m, self.inlet_pressure_m, end_m)


@dataclass(frozen=True, eq=False)
class ShuttleOptions(HydrantSupplyOptions):
    """What ``supply_shuttle`` is given."""

    distance_m: float
    fill_flow_lps: float | None
    tanker: _ItemName
    flow_lps: float | None
    detached: bool
    tankers: int | None
    speed_ms: float | None


@dataclass(frozen=True, eq=False)
class PlanOptions(SupplyOptions):
    """What ``supply_plan`` is given. The inlet pressure of its pumps is the default of ``supply_relay``."""

    review: ReviewSource
    network: FilePath | None
    xy: tuple[float, float]
    xy_crs: Any
    fire_flow_lps: Annotated[float | None, _parse_fire_flow]
    roads: LayerSource | None
    join_crossings: bool
    terrain: FilePath | None
    intake: IntakeLayOptions
    pump_class: _ItemName
    inlet_pressure_m: float
    tanker: _ItemName
