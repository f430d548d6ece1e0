"""The pipe and fittings between a main and a hydrant's outlet."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..units import GRAVITY

#: Hazen-Williams C of a lateral. Registers do not hold it, so it is that of aged iron.
LATERAL_C = 100


@dataclass(frozen=True)
class Lateral:
    """It carries the draw alone, so its loss is a formula and needs no place in the model."""

    length_m: float
    bore_mm: float
    loss_coefficient: float
    c: float = LATERAL_C

    def loss_m(self, flow_lps: float) -> float:
        flow, bore = flow_lps / 1000, self.bore_mm / 1000
        friction = 10.667 * self.length_m * (flow / self.c) ** 1.852 / bore**4.871
        velocity = flow / (math.pi * bore**2 / 4)
        return friction + self.loss_coefficient * velocity**2 / (2 * GRAVITY)
