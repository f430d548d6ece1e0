"""A system with everything solved that is said of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...hydraulics.epanet.project import Indices
from ...hydraulics.sprinklers import pipes, spread
from ...hydraulics.sprinklers.areas import AreaSearch, most_favourable, spare_m, velocity_ratio
from ...hydraulics.sprinklers.layouts import Layout
from ...hydraulics.sprinklers.solver import Flows, demand, demand_curve, nominal, operating
from ...hydraulics.sprinklers.system import Supply, System
from ...language import listing, number, tr
from ...standards.verdict import Status
from ...units import BAR, LPM


def in_trade_units(flow_lps: float, pressure_m: float) -> dict[str, float]:
    return {"flow_lpm": round(60 * flow_lps, 2), "pressure_bar": round(pressure_m / BAR.size, 4)}


@dataclass(frozen=True, eq=False)
class Calculation:
    """``worst``, ``favourable`` and ``fastest`` are areas of operation. The second is None where it is not known."""

    system: System
    supply: Supply | None
    worst: Indices
    favourable: Indices | None
    fastest: Indices
    areas_tried: int = 1
    layout: Layout | None = None
    #: The largest demand of the areas that were tried, which need not be the worst one's.
    largest_lps: float = 0.0

    @classmethod
    def after(
        cls,
        system: System,
        supply: Supply | None,
        areas: Sequence[Indices],
        found: AreaSearch,
        layout: Layout | None,
    ) -> Calculation:
        best = areas[most_favourable(system, areas, found, supply)] if layout or len(areas) > 1 else None
        worst, fastest = areas[found.worst], areas[found.fastest]
        return cls(system, supply, worst, best, fastest, len(areas), layout, float(found.flow_lps.max()))

    @cached_property
    def flows(self) -> Flows:
        return demand(self.system, self.worst)

    @cached_property
    def margin_m(self) -> float | None:
        return spare_m(self.flows, self.supply) if self.supply else None

    @cached_property
    def breaches(self) -> list[dict[str, Any]]:
        """At the demand of the worst area, or of the one that drives some pipe the fastest."""
        system = self.system
        shares = np.maximum(
            velocity_ratio(system, self.flows), velocity_ratio(system, demand(system, self.fastest))
        )
        return [
            {
                "pipe": system.pipe_ids[pipe],
                "velocity_ms": round(float(shares[pipe] * system.most_velocity_ms[pipe]), 2),
                "limit_ms": float(system.most_velocity_ms[pipe]),
            }
            for pipe in np.flatnonzero(shares > 1).tolist()
        ]

    @cached_property
    def under_vacuum(self) -> list[str]:
        """High points on the way, over which the water would have to be siphoned."""
        wet = np.unique(self.system.ends[np.abs(self.flows.pipe_lps) > 1e-3])
        return [self.system.node_ids[node] for node in wet.tolist() if self.flows.pressure_m[node] < -1e-3]

    @property
    def outruns_supply(self) -> bool:
        """Whether some area needs more than the last flow that the supply speaks for."""
        return bool(self.supply and max(self.flows.total_lps, self.largest_lps) > self.supply.known_lps)

    @property
    def status(self) -> Status:
        if self.breaches or (self.margin_m is not None and self.margin_m < 0):
            return Status.FAIL
        is_known = self.supply and not self.outruns_supply and not self.under_vacuum
        return Status.PASS if is_known else Status.NOT_ASSESSED

    @cached_property
    def points(self) -> dict[str, Flows]:
        """Where the supply meets the worst area, and the most favourable."""
        areas = {"operating_point": self.worst, "favourable_point": self.favourable}
        return {
            name: operating(self.system, heads, self.supply)
            for name, heads in areas.items()
            if self.supply and heads is not None
        }

    @cached_property
    def curves(self) -> dict[str, list[tuple[float, float]]]:
        areas = {"demand_curve": self.worst, "favourable_curve": self.favourable}
        return {name: demand_curve(self.system, heads) for name, heads in areas.items() if heads is not None}

    @cached_property
    def spread(self) -> dict[str, float]:
        """The least head's flow over the greatest's, each as a share of its due: solved, and estimated."""
        system, heads = self.system, self.worst
        shares = self.flows.head_lps / system.due_lps[heads]
        even = nominal(system, heads)
        losses = float(system.due_pressure_m(heads).mean()), float(np.ptp(even.pressure_m[heads]))
        found = {
            "solved": shares.min() / shares.max(),
            "upper_estimate": spread.upper_ratio(*losses),
            "lower_estimate": spread.lower_ratio(*losses),
            "rough_lower_estimate": spread.rough_lower_ratio(*losses),
        }
        if self.layout and self.layout.kind == "grid":
            pipe, along = system.groups.index("grid"), self.layout.along
            gradient = pipes.gradient(
                along / 2 * system.due_lps[heads[0]], system.bore_mm[pipe], system.c[pipe]
            )
            found["grid_pipe_estimate"] = spread.lower_ratio(
                losses[0], self.layout.spacing_m * spread.grid_factor(along) * gradient
            )
        return {name: round(float(value), 4) for name, value in found.items()}

    def figures(self) -> dict[str, Any]:
        system, flows = self.system, self.flows
        return {
            **in_trade_units(flows.total_lps, flows.source_m),
            "status": self.status.value,
            "margin_bar": None if self.margin_m is None else round(self.margin_m / BAR.size, 4),
            "worst_head": system.node_ids[self.worst[(flows.head_lps / system.due_lps[self.worst]).argmin()]],
            "flow_spread": self.spread,
            "velocity_breaches": self.breaches,
            "under_vacuum": self.under_vacuum,
            "highest_head_m": round(
                float(system.elevation_m[system.k > 0].max() - system.elevation_m[system.source]), 3
            ),
            "operating_point": None,
            "favourable_point": None,
            **{name: in_trade_units(point.total_lps, point.source_m) for name, point in self.points.items()},
            "areas_tried": self.areas_tried,
            "pipe_length_m": round(float(system.length_m.sum()), 2),
            "pipe_surface_m2": round(system.surface_m2, 2),
            "pipe_volume_l": round(system.volume_l, 1),
            "favourable_curve": None,
            **{name: [in_trade_units(*point) for point in curve] for name, curve in self.curves.items()},
        }

    def in_words(self) -> Iterator[str]:
        flows = self.flows
        ratio = {name: number(value, 2) for name, value in self.spread.items()}
        yield tr(
            "The system needs {flow} at {pressure}", flow=LPM(flows.total_lps), pressure=BAR(flows.source_m)
        )
        if self.supply is None or self.margin_m is None:
            yield tr("No supply is given, so the demand is not judged.")
        elif self.margin_m < 0:
            yield tr("The supply is {pressure} short.", pressure=BAR(max(-self.margin_m, 0.01 * BAR.size)))
        elif self.outruns_supply:
            yield tr(
                "The supply is known only up to {flow}, so the demand is not judged.",
                flow=LPM(self.supply.known_lps),
            )
        else:
            yield tr("The supply has {pressure} to spare.", pressure=BAR.against(self.margin_m, 0))
        if self.breaches:
            named = [
                f"{one['pipe']} ({number(one['velocity_ms'])} > {number(one['limit_ms'])} m/s)"
                for one in self.breaches
            ]
            yield tr("Too fast: {pipes}.", pipes=listing(named, 5))
        if self.under_vacuum:
            yield tr(
                "At that demand {nodes} would be under vacuum, so the system needs more.",
                nodes=listing(self.under_vacuum),
            )
        for name, point in self.points.items():
            words = {"flow": LPM(point.total_lps), "pressure": BAR(point.source_m)}
            said = (
                tr("On this supply it draws {flow} at {pressure}.", **words)
                if name == "operating_point"
                else tr("Its most favourable area draws {flow} at {pressure}.", **words)
            )
            yield said + (
                " " + tr("That is beyond the supply's last point.")
                if self.supply and point.total_lps > self.supply.known_lps
                else ""
            )
        yield tr(
            "The least head's flow is {solved} of the greatest's, and estimated at {lower_estimate} to {upper_estimate}.",
            **ratio,
        )
        if self.layout:
            yield tr(
                "Heads: {heads}, each for {area} m², with {open} open in each of {areas} areas tried.",
                heads=self.layout.heads.size,
                area=number(self.layout.per_head_m2),
                open=len(self.worst),
                areas=self.areas_tried,
            )
