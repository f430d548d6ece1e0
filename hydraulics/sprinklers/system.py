"""A sprinkler system: heads, the pipes between them, and the supply that feeds it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...units import BAR
from ..chains import PipeChains
from ..epanet.project import Floats, Indices
from ..headloss import TRADE_FLOW_EXPONENT, trade_gradient
from ..velocity import pipe_area_m2, velocity_ms
from . import pipes


@dataclass(frozen=True, eq=False)
class SprinklerSystem:
    """The nodes and pipes of a sprinkler system, as arrays.

    ``k`` is a head's K-factor in l/min per √bar, and 0 at a node without a head. Pipes with the same entry in
    ``groups`` share a size.
    """

    node_ids: list[str]
    elevation_m: Floats
    k: Floats
    min_flow_lps: Floats
    #: The coordinates of each node, or NaN where they are not known.
    xy: Floats
    source: int
    pipe_ids: list[str]
    ends: Indices
    length_m: Floats
    bore_mm: Floats
    c: Floats
    #: Each pipe's count of each kind of fitting, and any equivalent length that is given outright.
    fittings: Floats
    extra_m: Floats
    groups: list[str]
    chains: PipeChains

    def with_bores(self, bore_mm: Floats) -> Self:
        """Return the same system with other bores."""
        return replace(self, bore_mm=bore_mm)

    @cached_property
    def total_length_m(self) -> Floats:
        """Each pipe's length with the equivalent length of its fittings."""
        return self.length_m + self.extra_m + pipes.equivalent_m(self.fittings, self.bore_mm, self.c)

    @cached_property
    def resistance(self) -> Floats:
        """Each pipe's loss in m at 1 L/s."""
        return self.total_length_m * trade_gradient(1.0, self.bore_mm, self.c)

    @cached_property
    def max_velocity_ms(self) -> Floats:
        """Each pipe's velocity limit, which is lower in one with a valve."""
        has_valve = self.fittings[:, pipes.IS_VALVE].any(axis=1)
        return np.where(has_valve, pipes.MAX_VALVE_VELOCITY_MS, pipes.MAX_VELOCITY_MS)

    @cached_property
    def max_flow_lps(self) -> Floats:
        """The flow at which each pipe reaches its velocity limit."""
        return self.max_velocity_ms / velocity_ms(1.0, self.bore_mm)

    def required_pressure_m(self, heads: Indices) -> Floats:
        """Return the pressure at which each of these heads gives its minimum flow."""
        return BAR.size * (60 * self.min_flow_lps[heads] / self.k[heads]) ** 2

    def lift_m(self, heads: Indices) -> Floats:
        """Return the height of each of these heads above the source."""
        return self.elevation_m[heads] - self.elevation_m[self.source]

    @property
    def surface_m2(self) -> float:
        """The inner surface of all the pipes."""
        return float((np.pi * self.bore_mm / 1000 * self.length_m).sum())

    @property
    def volume_l(self) -> float:
        """The water that the pipes hold."""
        return float((pipe_area_m2(self.bore_mm) * self.length_m).sum() * 1000)


@dataclass(frozen=True, eq=False)
class SupplyCurve:
    """A supply curve: pressure at the source against flow, straight between its points on the N^1.85 scale."""

    flow_lps: Floats
    pressure_m: Floats
    #: The largest flow at which the curve is known.
    known_lps: float

    @classmethod
    def constant(cls, pressure_m: float) -> Self:
        """Make a supply with the same pressure at any flow."""
        return cls(np.array([0.0, 1.0]), np.full(2, pressure_m), math.inf)

    def at(self, flow_lps: float) -> float:
        """Return the pressure at a flow. Past the last point the curve goes on as between the last two."""
        scale, wanted = self.flow_lps**TRADE_FLOW_EXPONENT, flow_lps**TRADE_FLOW_EXPONENT
        slope = (self.pressure_m[-1] - self.pressure_m[-2]) / (scale[-1] - scale[-2])
        return float(np.interp(wanted, scale, self.pressure_m) + slope * max(wanted - scale[-1], 0.0))
