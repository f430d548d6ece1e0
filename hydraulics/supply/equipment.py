"""Hoses, fittings and nozzles, each with its headloss law. The factors k are the fire service's, for l/min."""

import math
from dataclasses import dataclass

import numpy as np

from ...units import GRAVITY
from ..headloss import swamee_jain_terms
from ..velocity import pipe_area_m2, velocity_head_m, velocity_ms
from .water import viscosity_m2s

_HUNDRED_LPM = 100 / 60
_LAMINAR_REYNOLDS = 2300
_TRICKLE_LPS = 0.05


@dataclass(frozen=True)
class Hose:
    """A type of fire hose, which comes in lengths of ``length_m``.

    Its loss is by one of ``k``, Darcy's ``friction``, ``roughness_mm`` or a ``table`` of flow and loss per 100 m.
    ``wave_ms`` is the speed of a pressure wave in it.
    """

    name: str
    bore_mm: float
    length_m: float
    k: float | None = None
    friction: float | None = None
    roughness_mm: float | None = None
    table: tuple[tuple[float, float], ...] = ()
    #: Above this flow the table is not to be trusted.
    doubtful_lps: float = math.inf
    max_pressure_m: float = math.inf
    wave_ms: float = 100.0

    def loss_m(self, flow_lps: float, length_m: float, celsius: float = 10.0) -> float:
        """Return the friction loss of a flow over a length of this hose."""
        if self.k is not None:
            return self.k * (flow_lps / _HUNDRED_LPM) ** 2 * length_m / 100
        if self.table:
            flows, losses = zip((0.0, 0.0), *self.table, strict=True)
            beyond = max(flow_lps / flows[-1], 1.0) ** 2
            return float(np.interp(flow_lps, flows, losses)) * beyond * length_m / 100
        friction = self.friction or self._swamee_jain(flow_lps, celsius)
        return friction * length_m / (self.bore_mm / 1000) * velocity_head_m(flow_lps, self.bore_mm)

    def _swamee_jain(self, flow_lps: float, celsius: float) -> float:
        """Return Darcy's friction factor from the roughness, by Swamee and Jain."""
        reynolds = velocity_ms(flow_lps, self.bore_mm) * self.bore_mm / 1000 / viscosity_m2s(celsius)
        relative = (self.roughness_mm or 0.0) / self.bore_mm
        rough, viscous = swamee_jain_terms(relative, max(reynolds, _LAMINAR_REYNOLDS))
        return 0.25 / math.log10(rough + viscous) ** 2

    def volume_l(self, length_m: float) -> float:
        """Return the water that a length of this hose holds."""
        return pipe_area_m2(self.bore_mm) * length_m * 1000

    def surge_m(self, flow_lps: float) -> float:
        """Return Joukowsky's rise in pressure when the flow stops at once."""
        return self.wave_ms * velocity_ms(flow_lps, self.bore_mm) / GRAVITY

    def lengths(self, length_m: float) -> int:
        """Count the hose lengths that it takes to cover a distance."""
        return math.ceil(length_m / self.length_m - 1e-9)


@dataclass(frozen=True)
class Fitting:
    """A fitting in a hose line, such as a standpipe or a strainer.

    It loses the sum of ``k``, ``zeta`` at its bore and ``fixed_m``, and the ``share`` of its inlet pressure.
    """

    name: str
    k: float = 0.0
    zeta: float = 0.0
    bore_mm: float = math.inf
    fixed_m: float = 0.0
    share: float = 0.0

    def loss_m(self, flow_lps: float) -> float:
        """Return the loss at a flow, without the ``share``, which the flow does not decide."""
        return (
            self.k * (flow_lps / _HUNDRED_LPM) ** 2
            + self.zeta * velocity_head_m(flow_lps, self.bore_mm)
            + self.fixed_m * math.tanh(flow_lps / _TRICKLE_LPS)
        )


@dataclass(frozen=True)
class Nozzle:
    """A nozzle that gives k·√h l/min, and is meant for ``working_m``.

    An automatic one follows that law only above ``control_m``.
    """

    name: str
    k: float
    working_m: float
    control_m: float = 0.0

    def flow_lps(self, pressure_m: float) -> float:
        """Return the flow at a pressure."""
        return (
            self.k / 60 * pressure_m / math.sqrt(max(pressure_m, self.control_m)) if pressure_m > 0 else 0.0
        )

    def pressure_m(self, flow_lps: float) -> float:
        """Return the pressure that a flow takes.

        In its control range an automatic nozzle narrows, so that the flow falls about as the pressure does.
        """
        root = flow_lps * 60 / self.k
        return root * max(root, math.sqrt(self.control_m))


def reaction_n(flow_lps: float, pressure_m: float) -> float:
    """Return a nozzle's reaction force: 1.6·d²·h/100, with the bore d that gives this flow as 0.2·d²·√h."""
    return 1.6 / 100 / 0.2 * flow_lps * 60 * math.sqrt(max(pressure_m, 0.0))
