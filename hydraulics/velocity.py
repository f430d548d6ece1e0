"""The cross-section of a full pipe, and the velocity of a flow in it. Arguments may be numbers or arrays."""

import math
from typing import Any

from ..units import GRAVITY


def pipe_area_m2(bore_mm: Any) -> Any:
    """Return the cross-section of a circular bore."""
    return math.pi * (bore_mm / 2000) ** 2


def velocity_ms(flow_lps: Any, bore_mm: Any) -> Any:
    """Return the mean velocity of a flow, without regard to its direction."""
    return abs(flow_lps) / 1000 / pipe_area_m2(bore_mm)


def velocity_head_m(flow_lps: Any, bore_mm: Any) -> Any:
    """Return the kinetic energy of a flow as a head, v²/2g."""
    return velocity_ms(flow_lps, bore_mm) ** 2 / (2 * GRAVITY)
