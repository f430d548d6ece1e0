"""The limits that a draw must keep, and the outlets that it is drawn from."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from .lateral import Lateral
from .network import Network
from .solver import Solution


class Limit(StrEnum):
    """The kind of limit that stops a larger draw. The values are the codes of the column ``limited_by``."""

    HYDRANT_PRESSURE = "hydrant_pressure"
    #: The minimum pressure at a consumer, or 0 m in a main without demand.
    SYSTEM_PRESSURE = "system_pressure"
    #: The suction at which the water column parts.
    VACUUM = "vacuum"
    EMITTER_INFLOW = "emitter_inflow"
    VELOCITY = "velocity"
    PUMP_CURVE = "pump_curve"
    VALVE_SETTING = "valve_setting"
    VALVE_HEAD_GAIN = "valve_head_gain"
    DURATION = "duration"
    MAX_FLOW = "max_flow"

    @property
    def is_pump_or_valve(self) -> bool:
        """Whether this is a limit on what a pump or a valve can do."""
        return self in (Limit.PUMP_CURVE, Limit.VALVE_SETTING, Limit.VALVE_HEAD_GAIN)

    def element_id(self, network: Network, index: int | None) -> str | None:
        """Return the user's id of the node or link at which this limit binds."""
        ids = network.link_ids if self is Limit.VELOCITY or self.is_pump_or_valve else network.node_ids
        return None if index is None else ids[index]


@dataclass(frozen=True)
class Limits:
    """The thresholds that a draw must keep. None switches a limit off.

    ``min_pressure_m`` holds at the outlet and ``system_pressure_m`` at the consumers. No search goes beyond
    ``max_flow_lps``.
    """

    min_pressure_m: float
    system_pressure_m: float | None
    max_velocity_ms: float | None
    max_flow_lps: float


@dataclass(frozen=True)
class Outlet:
    """A point at which water is drawn from a node. Its pressure is taken at ``ground_m``, after any lateral."""

    node: int
    ground_m: float
    required_lps: float
    lateral: Lateral | None = None
    #: How long the required flow must last.
    duration_s: int = 0
    #: Replaces the minimum pressure of the limits at this outlet.
    min_pressure_m: float | None = None

    def pressure_m(self, solution: Solution, flow_lps: float) -> float:
        """Return the outlet's pressure in a solution in which it gives this flow."""
        loss = self.lateral.loss_m(flow_lps) if self.lateral else 0.0
        return float(solution.head_m[self.node]) - self.ground_m - loss


def outlet_pressures_m(solution: Solution, outlets: Sequence[Outlet], flows: Sequence[float]) -> list[float]:
    """Return each outlet's pressure in a solution in which they give these flows."""
    return [outlet.pressure_m(solution, flow) for outlet, flow in zip(outlets, flows, strict=True)]


def by_node(outlets: Sequence[Outlet], flows_lps: Sequence[float]) -> dict[int, float]:
    """Sum the flows of outlets for each junction."""
    draws: dict[int, float] = defaultdict(float)
    for outlet, flow in zip(outlets, flows_lps, strict=True):
        draws[outlet.node] += flow
    return draws
