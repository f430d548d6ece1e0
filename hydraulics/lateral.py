"""The lateral: the pipe and fittings between a main and a hydrant's outlet."""

from dataclasses import dataclass

from ..units import GRAVITY
from .headloss import hazen_williams_loss_m
from .velocity import velocity_ms

#: Hazen-Williams C of a lateral. Registers do not hold it, so it is that of aged iron.
LATERAL_C = 100


@dataclass(frozen=True)
class Lateral:
    """A pipe from a main to an outlet, with the minor-loss coefficient of its fittings.

    It carries the draw alone, so its loss is a formula and it needs no link in the model.
    """

    length_m: float
    bore_mm: float
    loss_coefficient: float
    c: float = LATERAL_C

    def loss_m(self, flow_lps: float) -> float:
        """Return the friction and the minor loss at a flow."""
        friction_m = hazen_williams_loss_m(flow_lps, self.length_m, self.bore_mm, self.c)
        return friction_m + self.loss_coefficient * velocity_ms(flow_lps, self.bore_mm) ** 2 / (2 * GRAVITY)
