"""The properties of water and air at a temperature and an altitude."""

import math

from ...units import GRAVITY


def viscosity_m2s(celsius: float) -> float:
    """Return the kinematic viscosity of water, by Poiseuille's formula."""
    return 1.78e-6 / (1 + 0.0337 * celsius + 0.000221 * celsius**2)


def vapour_pressure_m(celsius: float) -> float:
    """Return the vapour pressure of water as a head, by Buck's formula."""
    return 0.61121 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)) / GRAVITY


def air_pressure_m(altitude_m: float) -> float:
    """Return the air pressure of the standard atmosphere as a head of water."""
    return 101.325 * (1 - 2.25577e-5 * altitude_m) ** 5.25588 / GRAVITY
