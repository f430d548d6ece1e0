"""A sprinkler system: heads, the pipes between them, and the supply that feeds it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...units import BAR
from ..chains import Chains
from ..epanet.project import Floats, Indices
from ..headloss import TRADE_FLOW_EXPONENT, trade_gradient
from ..velocity import pipe_area_m2, velocity_ms
from . import pipes


@dataclass(frozen=True, eq=False)
class System:
    """``k`` is in l/min per √bar, and 0 where there is no head. Pipes of one ``group`` share a size."""

    node_ids: list[str]
    elevation_m: Floats
    k: Floats
    due_lps: Floats
    #: NaN where it is not known.
    xy: Floats
    source: int
    pipe_ids: list[str]
    ends: Indices
    length_m: Floats
    bore_mm: Floats
    c: Floats
    #: How many of each kind, and any equivalent length that is given outright.
    fittings: Floats
    extra_m: Floats
    groups: list[str]
    chains: Chains

    def with_bores(self, bore_mm: Floats) -> Self:
        return replace(self, bore_mm=bore_mm)

    @cached_property
    def total_length_m(self) -> Floats:
        return self.length_m + self.extra_m + pipes.equivalent_m(self.fittings, self.bore_mm, self.c)

    @cached_property
    def resistance(self) -> Floats:
        """The loss in m at 1 L/s."""
        return self.total_length_m * trade_gradient(1.0, self.bore_mm, self.c)

    @cached_property
    def most_velocity_ms(self) -> Floats:
        has_valve = self.fittings[:, pipes.IS_VALVE].any(axis=1)
        return np.where(has_valve, pipes.MOST_VALVE_VELOCITY_MS, pipes.MOST_VELOCITY_MS)

    @cached_property
    def most_flow_lps(self) -> Floats:
        return self.most_velocity_ms / velocity_ms(1.0, self.bore_mm)

    def due_pressure_m(self, heads: Indices) -> Floats:
        return BAR.size * (60 * self.due_lps[heads] / self.k[heads]) ** 2

    def lift_m(self, heads: Indices) -> Floats:
        return self.elevation_m[heads] - self.elevation_m[self.source]

    @property
    def surface_m2(self) -> float:
        return float((np.pi * self.bore_mm / 1000 * self.length_m).sum())

    @property
    def volume_l(self) -> float:
        return float((pipe_area_m2(self.bore_mm) * self.length_m).sum() * 1000)


@dataclass(frozen=True, eq=False)
class Supply:
    """Pressure at the source against flow: straight between its points on the N^1.85 scale."""

    flow_lps: Floats
    pressure_m: Floats
    #: The largest flow that it speaks for.
    known_lps: float

    @classmethod
    def constant(cls, pressure_m: float) -> Self:
        return cls(np.array([0.0, 1.0]), np.full(2, pressure_m), math.inf)

    def at(self, flow_lps: float) -> float:
        """Past the last point it goes on as between the last two."""
        scale, wanted = self.flow_lps**TRADE_FLOW_EXPONENT, flow_lps**TRADE_FLOW_EXPONENT
        slope = (self.pressure_m[-1] - self.pressure_m[-2]) / (scale[-1] - scale[-2])
        return float(np.interp(wanted, scale, self.pressure_m) + slope * max(wanted - scale[-1], 0.0))
