"""The hydraulic calculation of one sprinkler system, and its verdict against the supply."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....hydraulics.epanet.project import Floats, Indices
from ....hydraulics.headloss import trade_gradient
from ....hydraulics.sprinklers import spread
from ....hydraulics.sprinklers.areas import spare_m, velocity_ratio
from ....hydraulics.sprinklers.layouts import SprinklerLayout
from ....hydraulics.sprinklers.solver import (
    SprinklerFlows,
    demand_curve,
    solve_demand,
    solve_nominal,
    solve_operating_point,
)
from ....hydraulics.sprinklers.system import SprinklerSystem, SupplyCurve
from ....layers.pipework import Pipework
from ....standards.verdict import Status
from ....units import PRESSURE


def in_bar(pressure_m: float) -> float:
    """Convert a pressure to bar, rounded as it is in the results."""
    return round(pressure_m / PRESSURE.units["bar"], 4)


def in_trade_units(flow_lps: float, pressure_m: float) -> dict[str, float]:
    """Convert a flow and a pressure to the sprinkler trade's l/min and bar."""
    return {"flow_lpm": round(60 * flow_lps, 2), "pressure_bar": in_bar(pressure_m)}


@dataclass(frozen=True, eq=False)
class SystemCalculation:
    """A sprinkler system with its demand, its operating points and its verdict, each solved when first needed.

    ``worst``, ``favourable`` and ``fastest`` are the open heads of three areas of operation: the hardest
    to supply, the one that draws the most (None if it is not known), and the one that drives some pipe the
    fastest.
    """

    system: SprinklerSystem
    supply: SupplyCurve | None
    worst: Indices
    favourable: Indices | None
    fastest: Indices
    areas_tried: int = 1
    layout: SprinklerLayout | None = None
    #: The largest demand of the areas that were tried, which need not be that of the worst area.
    max_demand_lps: float = 0.0

    @cached_property
    def flows(self) -> SprinklerFlows:
        """The flows and pressures at the demand of the worst area."""
        return solve_demand(self.system, self.worst)

    @cached_property
    def margin_m(self) -> float | None:
        """The pressure that the supply has to spare at that demand, or None without a supply."""
        return spare_m(self.flows, self.supply) if self.supply else None

    @cached_property
    def velocity_breaches(self) -> list[dict[str, Any]]:
        """The pipes that run too fast at the demand of the worst area, or at that of the fastest."""
        system, flows = self.system, self.flows
        fastest_flows = solve_demand(system, self.fastest)
        ratios = np.maximum(velocity_ratio(system, flows), velocity_ratio(system, fastest_flows))
        return [
            {
                "pipe": system.pipe_ids[pipe],
                "velocity_ms": round(float(ratios[pipe] * system.max_velocity_ms[pipe]), 2),
                "limit_ms": float(system.max_velocity_ms[pipe]),
            }
            for pipe in np.flatnonzero(ratios > 1).tolist()
        ]

    @cached_property
    def under_vacuum(self) -> list[str]:
        """The ids of the high points over which the water would have to be siphoned."""
        wet = np.unique(self.system.ends[np.abs(self.flows.pipe_lps) > 1e-3])
        return [self.system.node_ids[node] for node in wet.tolist() if self.flows.pressure_m[node] < -1e-3]

    def is_beyond_supply(self, flow_lps: float) -> bool:
        """Tell whether a flow is greater than the last one at which the supply is known."""
        return bool(self.supply and flow_lps > self.supply.known_lps)

    @property
    def outruns_supply(self) -> bool:
        """Whether the demand of some area is beyond the known part of the supply curve."""
        return self.is_beyond_supply(max(self.flows.total_lps, self.max_demand_lps))

    @property
    def shortfall_m(self) -> float:
        """The pressure that the supply lacks. It is zero if it lacks none, or if there is no supply."""
        return max(-(self.margin_m or 0.0), 0.0)

    @property
    def status(self) -> Status:
        """The verdict. A pass needs a supply that is known at the demand, and no vacuum in the pipework."""
        if self.velocity_breaches or self.shortfall_m > 0:
            return Status.FAIL
        is_known = self.supply and not self.outruns_supply and not self.under_vacuum
        return Status.PASS if is_known else Status.NOT_ASSESSED

    @cached_property
    def operating_points(self) -> dict[str, SprinklerFlows]:
        """The flows at which the supply meets the worst area and the most favourable, by their keys in the record."""
        areas = {"operating_point": self.worst, "favourable_point": self.favourable}
        return {
            name: solve_operating_point(self.system, heads, self.supply)
            for name, heads in areas.items()
            if self.supply and heads is not None
        }

    @cached_property
    def demand_curves(self) -> dict[str, list[tuple[float, float]]]:
        """The pressure against the flow of the worst area and the most favourable, by their keys in the record."""
        areas = {"demand_curve": self.worst, "favourable_curve": self.favourable}
        return {name: demand_curve(self.system, heads) for name, heads in areas.items() if heads is not None}

    @property
    def _head_shares(self) -> Floats:
        """The flow of each head in the worst area, as a share of its minimum flow."""
        return self.flows.head_lps / self.system.min_flow_lps[self.worst]

    @cached_property
    def flow_spread(self) -> dict[str, float]:
        """The smallest flow of a head over the greatest, both as solved and as estimated.

        Each flow is counted as a share of that head's minimum flow.
        """
        system, heads = self.system, self.worst
        even_flows = solve_nominal(system, heads)
        losses = float(system.required_pressure_m(heads).mean()), float(np.ptp(even_flows.pressure_m[heads]))
        ratios = {
            "solved": self._head_shares.min() / self._head_shares.max(),
            "upper_estimate": spread.upper_ratio(*losses),
            "lower_estimate": spread.lower_ratio(*losses),
            "rough_lower_estimate": spread.rough_lower_ratio(*losses),
        }
        if self.layout and self.layout.kind == "grid":
            pipe, along = system.groups.index("grid"), self.layout.along
            flow_lps = along / 2 * system.min_flow_lps[heads[0]]
            gradient = trade_gradient(flow_lps, system.bore_mm[pipe], system.c[pipe])
            friction_m = self.layout.spacing_m * spread.grid_factor(along) * gradient
            ratios["grid_pipe_estimate"] = spread.lower_ratio(losses[0], friction_m)
        return {name: round(float(value), 4) for name, value in ratios.items()}

    def figures(self) -> dict[str, Any]:
        """Return the figures that go into ``run.json``."""
        system, flows, points = self.system, self.flows, self.operating_points
        highest_head_m = system.elevation_m[system.k > 0].max() - system.elevation_m[system.source]
        return {
            "source": system.node_ids[system.source],
            **in_trade_units(flows.total_lps, flows.source_m),
            "status": self.status.value,
            "margin_bar": None if self.margin_m is None else in_bar(self.margin_m),
            "worst_head": system.node_ids[self.worst[self._head_shares.argmin()]],
            "flow_spread": self.flow_spread,
            "velocity_breaches": self.velocity_breaches,
            "under_vacuum": self.under_vacuum,
            "highest_head_m": round(float(highest_head_m), 3),
            "operating_point": None,
            "favourable_point": None,
            **{name: in_trade_units(point.total_lps, point.source_m) for name, point in points.items()},
            "areas_tried": self.areas_tried,
            "pipe_length_m": round(float(system.length_m.sum()), 2),
            "pipe_surface_m2": round(system.surface_m2, 2),
            "pipe_volume_l": round(system.volume_l, 1),
            "favourable_curve": None,
            **{key: [in_trade_units(*point) for point in curve] for key, curve in self.demand_curves.items()},
        }


def calculate_pipework(pipework: Pipework, supply: SupplyCurve | None) -> SystemCalculation:
    """Calculate the user's own pipework, with the areas of operation that its table of nodes marks."""
    favourable = pipework.favourable if len(pipework.favourable) else None
    fastest = pipework.open if favourable is None else favourable
    return SystemCalculation(pipework.system, supply, pipework.open, favourable, fastest)
