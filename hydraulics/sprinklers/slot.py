"""A slot sprinkler: a pipe with a long, narrow slit, fed from one end."""

from dataclasses import dataclass

import numpy as np

from ...units import BAR, GRAVITY
from ..chains import PipeChains
from ..headloss import TRADE_FLOW_EXPONENT, trade_gradient
from ..velocity import velocity_ms
from . import pipes
from .solver import SprinklerFlows, solve_demand
from .system import SprinklerSystem


@dataclass(frozen=True)
class SlotSprinkler:
    """A slot sprinkler with a given flow. ``width_mm`` is that of the slit, and ``bore_mm`` that of the pipe."""

    length_m: float
    width_mm: float
    flow_lps: float
    bore_mm: float
    c: float

    @property
    def jet_ms(self) -> float:
        """The velocity through the slot at an even flow."""
        return self.flow_lps / (self.width_mm * self.length_m)

    @property
    def slot_m(self) -> float:
        """The pressure over the slot at an even flow."""
        return self.jet_ms**2 / 2 / GRAVITY

    @property
    def full_friction_m(self) -> float:
        """The friction if the whole flow ran the whole length."""
        return float(self.length_m * trade_gradient(self.flow_lps, self.bore_mm, self.c))

    @property
    def friction_m(self) -> float:
        """The friction with the flow falling evenly to nothing."""
        return self.full_friction_m / (TRADE_FLOW_EXPONENT + 1)

    @property
    def is_wide_enough(self) -> bool:
        """Whether the water runs no faster in the pipe than through the slot. If it does, it leaves aslant."""
        return bool(velocity_ms(self.flow_lps, self.bore_mm) <= self.jet_ms * (1 + 1e-9))

    def simulate(self, holes: int) -> SprinklerFlows:
        """Solve the slot as evenly spaced holes, of which the last just gives its share of the flow."""
        nodes, each = np.arange(holes + 1), self.flow_lps / holes
        ends = np.column_stack((nodes[:-1], nodes[1:]))
        system = SprinklerSystem(
            node_ids=list(map(str, nodes)),
            elevation_m=np.zeros(holes + 1),
            k=np.full(holes + 1, 60 * each / np.sqrt(self.slot_m / BAR.size)),
            min_flow_lps=np.full(holes + 1, each),
            xy=np.zeros((holes + 1, 2)),
            source=0,
            pipe_ids=list(map(str, nodes[1:])),
            ends=ends,
            length_m=np.full(holes, self.length_m / holes),
            bore_mm=np.full(holes, self.bore_mm),
            c=np.full(holes, self.c),
            fittings=np.zeros((holes, len(pipes.FITTINGS))),
            extra_m=np.zeros(holes),
            groups=[""] * holes,
            chains=PipeChains.of(holes + 1, ends, [0]),
        )
        return solve_demand(system, nodes[1:])
