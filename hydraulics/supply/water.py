"""Water and air at a temperature and an altitude."""

from __future__ import annotations

import math

from ...units import GRAVITY


def viscosity_m2s(celsius: float) -> float:
    """Kinematic, by Poiseuille's formula."""
    return 1.78e-6 / (1 + 0.0337 * celsius + 0.000221 * celsius**2)


def vapour_pressure_m(celsius: float) -> float:
    """By Buck's formula."""
    return 0.61121 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)) / GRAVITY


def air_pressure_m(altitude_m: float) -> float:
    """In the standard atmosphere."""
    return 101.325 * (1 - 2.25577e-5 * altitude_m) ** 5.25588 / GRAVITY


def velocity_ms(flow_lps: float, bore_mm: float) -> float:
    return flow_lps / 1000 / (math.pi * (bore_mm / 2000) ** 2)


def velocity_head_m(flow_lps: float, bore_mm: float) -> float:
    return velocity_ms(flow_lps, bore_mm) ** 2 / (2 * GRAVITY)
