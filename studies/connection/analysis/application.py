"""An application for a sprinkler connection, and the demand, service and heights that follow from it."""

from __future__ import annotations

from dataclasses import astuple, dataclass, fields
from enum import StrEnum, auto

from ....catalogue import CONNECTION, Parameter
from ....errors import not_none
from ....hydraulics.connection.service import ServiceLine
from ....hydraulics.lateral import Lateral
from ....standards.connection.hazard import DEFAULT_HAZARD_CLASS, HAZARD_CLASSES, HazardClass
from ....standards.reasons import Reason
from ....units import FLOW, PRESSURE
from ...common.options import parameter_name

#: Pairs of a flow in L/s and the pressure at the sprinkler valve in m.
DemandCurve = tuple[tuple[float, float], ...]

_TAP_UNDER_CEILING_M = 1.0
#: The lowest pressure that any hazard class allows at a head, 0.35 bar.
_MIN_HEAD_PRESSURE_M = 0.35 * PRESSURE.units["bar"]
#: A stated flow under this share of its hazard class's demand is probably a mistake.
_MIN_SHARE_OF_CLASS = 0.75


class ApplicationFault(StrEnum):
    """What keeps an application from being decided, whatever the network can give."""

    UNREADABLE = auto()
    UNDER_VACUUM = auto()
    BELOW_HEADS = auto()


@dataclass(frozen=True)
class StatedNumbers:
    """The numeric fields of an application, in the product's units. One that was left empty is None."""

    flow_lps: float | None = None
    pressure_m: float | None = None
    storeys: float | None = None
    highest_head_m: float | None = None
    highest_tap_m: float | None = None
    test_flow_lps: float | None = None
    other_flow_lps: float | None = None
    booster_m: float | None = None
    ground_level_m: float | None = None
    service_length_m: float | None = None
    service_bore_mm: float | None = None
    service_c: float | None = None
    service_k: float | None = None
    strainer_loss_m: float | None = None
    backflow_loss_m: float | None = None
    measured_loss_m: float | None = None
    measured_flow_lps: float | None = None
    valve_height_m: float | None = None

    def by_parameter(self) -> dict[Parameter, float]:
        """Return the numbers that were stated, each under its parameter in the catalogue."""
        pairs = zip(NUMBER_PARAMETERS, astuple(self), strict=True)
        return {parameter: value for parameter, value in pairs if value is not None}


#: The catalogue's parameter for each field of :class:`StatedNumbers`, in the same order.
NUMBER_PARAMETERS = [CONNECTION[parameter_name(field.name)] for field in fields(StatedNumbers)]


@dataclass(frozen=True)
class SystemDemand:
    """What a connection needs to know of a calculated sprinkler system."""

    flow_lps: float
    pressure_m: float
    curve: DemandCurve
    favourable_curve: DemandCurve | None
    hazard_name: str | None
    #: The ids of the pipes that run too fast, and of the nodes that lie higher than the demand lifts the water.
    fast_pipes: tuple[str, ...]
    nodes_under_vacuum: tuple[str, ...]
    #: The height above the valve. A result of release 0.1.0 does not give it.
    highest_head_m: float | None


@dataclass(frozen=True)
class Application:
    """One application for a sprinkler connection, checked and in the product's units."""

    name: str
    node: str = ""
    xy: tuple[float, float] | None = None
    area_type: str = ""
    hazard_name: str | None = None
    dry: bool = False
    stated: StatedNumbers = StatedNumbers()
    system: SystemDemand | None = None
    #: The height of a storey in the standard.
    storey_m: float = 0.0
    #: The reader's message, for a row of a layer that it could not read.
    read_error: str | None = None
    #: The application with the larger value of each number that may mean two, and the reader's sentence on each.
    stricter: Application | None = None
    doubts: tuple[str, ...] = ()

    @property
    def hazard(self) -> HazardClass:
        """The hazard class, which is ordinary hazard if none is named."""
        return HAZARD_CLASSES[self.hazard_name] if self.hazard_name else DEFAULT_HAZARD_CLASS

    @property
    def demands(self) -> DemandCurve:
        """The points that the supply must reach, the largest flow last. It is empty if the fields give none.

        They are those of the calculated system, or else the stated flow and pressure, or else the
        pre-calculated points of the hazard class with the lift to the highest head added.
        """
        flow_lps, pressure_m = self.stated.flow_lps, self.stated.pressure_m
        if self.system:
            return ((self.system.flow_lps, self.system.pressure_m),)
        if flow_lps is not None and pressure_m is not None:
            return ((flow_lps, pressure_m),)
        hazard = HAZARD_CLASSES.get(self.hazard.when_dry or "") if self.dry else self.hazard
        if flow_lps is not None or pressure_m is not None or hazard is None:
            return ()
        return tuple(
            (flow_lpm * FLOW.units["l/min"], bar * PRESSURE.units["bar"] + self._assumed_lift_m)
            for flow_lpm, bar in hazard.demands
        )

    @property
    def _assumed_lift_m(self) -> float:
        """The height of the highest head over the valve, or else that of the top ceiling.

        A valve in the basement has that much more to lift.
        """
        stated = self.stated
        if stated.highest_head_m is not None:
            return stated.highest_head_m
        ceiling_m = self.storey_m * (stated.storeys or 1)
        if stated.storeys is None and stated.highest_tap_m is not None:
            ceiling_m = max(ceiling_m, stated.highest_tap_m + _TAP_UNDER_CEILING_M)
        return ceiling_m - min(stated.valve_height_m or 0.0, 0.0)

    @property
    def min_lift_m(self) -> float:
        """The height over the valve that the highest head certainly has.

        The number of storeys tells only that there are heads above the top floor.
        """
        if self.stated.highest_head_m is not None:
            return self.stated.highest_head_m
        return self.storey_m * ((self.stated.storeys or 1) - 1) - (self.stated.valve_height_m or 0.0)

    @property
    def tap_m(self) -> float:
        """The height of the highest tap over the ground. Unless it is stated, it is just under the top ceiling."""
        stated, head_m = self.stated, self.stated.highest_head_m
        if stated.highest_tap_m is not None:
            return stated.highest_tap_m
        if head_m is None and self.system:
            head_m = self.system.highest_head_m
        by_heads_m = 0.0 if head_m is None else head_m + (stated.valve_height_m or 0.0)
        return max(max(self.storey_m * (stated.storeys or 0), by_heads_m) - _TAP_UNDER_CEILING_M, 0.0)

    @property
    def service_c(self) -> float:
        """The Hazen-Williams C of the service pipe, as stated or by default."""
        return self.stated.service_c or float(not_none(CONNECTION["service_c"].default, "service_c"))

    @property
    def service(self) -> ServiceLine | None:
        """What lies between the main and the sprinkler valve, or None if no part of it is described."""
        stated, pipe = self.stated, None
        of_the_pipe = (stated.service_length_m, stated.service_bore_mm, stated.service_k)
        losses_m = (stated.strainer_loss_m, stated.backflow_loss_m, stated.measured_loss_m)
        if all(value is None for value in (*of_the_pipe, *losses_m, stated.valve_height_m)):
            return None
        length_m, bore_mm, loss_coefficient = (value or 0.0 for value in of_the_pipe)
        strainer_m, backflow_m, measured_m = (value or 0.0 for value in losses_m)
        if bore_mm:
            pipe = Lateral(length_m, bore_mm, loss_coefficient, self.service_c)
        valve_height_m, measured_lps = stated.valve_height_m or 0.0, stated.measured_flow_lps or 1.0
        rated_lps = self.demands[-1][0]
        return ServiceLine(pipe, strainer_m, backflow_m, rated_lps, valve_height_m, measured_m, measured_lps)

    @property
    def fault(self) -> ApplicationFault | None:
        """What keeps it from being decided, if anything.

        A stated pressure must lift the water to the highest head. Where that head's height is stated, the
        pressure must also open it.
        """
        stated = self.stated
        if self.read_error is not None:
            return ApplicationFault.UNREADABLE
        if self.system and self.system.nodes_under_vacuum:
            return ApplicationFault.UNDER_VACUUM
        if stated.pressure_m is None or (stated.highest_head_m is None and stated.storeys is None):
            return None
        at_the_head_m = 0.0 if stated.highest_head_m is None else _MIN_HEAD_PRESSURE_M
        return None if stated.pressure_m >= self.min_lift_m + at_the_head_m else ApplicationFault.BELOW_HEADS

    @property
    def fault_reason(self) -> Reason:
        """The code that its :attr:`fault` has in the results."""
        return Reason.DEMAND_BELOW_HEADS if self.read_error is None else Reason.INVALID_INPUT

    @property
    def has_implausible_flow(self) -> bool:
        """Whether the stated flow is far under what its hazard class usually needs."""
        usual, flow_lps = self.hazard.demands, self.stated.flow_lps
        return bool(usual) and flow_lps is not None and 60 * flow_lps < _MIN_SHARE_OF_CLASS * usual[0][0]
