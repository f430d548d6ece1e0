"""Water and air at a temperature and an altitude."""

import math

from ...units import GRAVITY
from ..velocity import velocity_ms as velocity_ms


def viscosity_m2s(celsius: float) -> float:
    """Kinematic, by Poiseuille's formula."""
    return 1.78e-6 / (1 + 0.0337 * celsius + 0.000221 * celsius**2)


def vapour_pressure_m(celsius: float) -> float:
    """By Buck's formula."""
    return 0.61121 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)) / GRAVITY


def air_pressure_m(altitude_m: float) -> float:
    """In the standard atmosphere."""
    return 101.325 * (1 - 2.25577e-5 * altitude_m) ** 5.25588 / GRAVITY
