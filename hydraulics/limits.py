"""The limits that a draw must keep, and the places that it is drawn from."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from .lateral import Lateral
from .network import Network
from .solver import Solution


class Limit(StrEnum):
    """What stops a larger draw. The values are the codes of the column ``limited_by``."""

    HYDRANT_PRESSURE = "hydrant_pressure"
    #: The least pressure at a consumer, or 0 m in a main without demand.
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
        return self in (Limit.PUMP_CURVE, Limit.VALVE_SETTING, Limit.VALVE_HEAD_GAIN)

    def element_id(self, network: Network, index: int | None) -> str | None:
        """The user's id of the node or link at which this limit binds."""
        ids = network.link_ids if self is Limit.VELOCITY or self.is_pump_or_valve else network.node_ids
        return None if index is None else ids[index]


@dataclass(frozen=True)
class Limits:
    """What a draw must keep. None switches a limit off."""

    min_pressure_m: float
    system_pressure_m: float | None
    max_velocity_ms: float | None
    max_flow_lps: float


@dataclass(frozen=True)
class Outlet:
    """A place to draw from. Its pressure is taken at ``ground_m``, after any lateral."""

    node: int
    ground_m: float
    required_lps: float
    lateral: Lateral | None = None
    #: How long the required flow must last.
    duration_s: int = 0
    #: Replaces the least pressure of the limits at this outlet.
    min_pressure_m: float | None = None

    def pressure_m(self, solution: Solution, flow_lps: float) -> float:
        loss = self.lateral.loss_m(flow_lps) if self.lateral else 0.0
        return float(solution.head_m[self.node]) - self.ground_m - loss


def by_node(outlets: Sequence[Outlet], flows_lps: Sequence[float]) -> dict[int, float]:
    """The flows of outlets, summed for each junction."""
    draws: dict[int, float] = defaultdict(float)
    for outlet, flow in zip(outlets, flows_lps, strict=True):
        draws[outlet.node] += flow
    return draws
