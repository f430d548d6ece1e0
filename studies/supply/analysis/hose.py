"""The pressures and flows in a hose lay."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ....hydraulics.supply.equipment import Fitting, Hose, reaction_n
from ....hydraulics.supply.lays import HoseLay, Jet, LaySolution, run_lay
from ....hydraulics.velocity import velocity_ms
from .equipment import HoseLoad

_TOLERANCE_M = 0.01


@dataclass(frozen=True, eq=False)
class LayAnalysis:
    """A solved hose lay, with its figures and its faults."""

    lay: HoseLay
    solution: LaySolution

    @property
    def works(self) -> bool:
        """Whether every hose stays full and water reaches every nozzle."""
        return not self.collapsed_points and all(self.solution.jet_lps)

    @property
    def collapsed_points(self) -> list[str]:
        """The points at which flowing water is under suction, so that the hose collapses."""
        parts = zip(self.lay.parts, self.solution.part_lps, strict=True)
        flowing = {point for part, flow_lps in parts if flow_lps for point in (part.start, part.end)}
        pressures = self.solution.pressure_m.items()
        return [point for point, pressure_m in pressures if pressure_m < -_TOLERANCE_M and point in flowing]

    @property
    def totals(self) -> tuple[float, float, float]:
        """The flow from all nozzles in L/s, the water in the hoses in litres, and the highest surge in m."""
        flow_lps, parts = sum(self.solution.jet_lps), list(self.part_rows())
        return flow_lps, sum(part["volume_l"] for part in parts), max(part["surge_m"] for part in parts)

    def is_narrowed(self, jet: Jet) -> bool:
        """Tell whether a jet has an automatic nozzle that is below its control pressure."""
        pressure_m = self.solution.pressure_m[jet.at]
        return jet.nozzle is not None and pressure_m < jet.nozzle.control_m - _TOLERANCE_M

    def hose_loads(self) -> Iterator[HoseLoad]:
        """Yield the load on one line of each hose."""
        for part, flow_lps in zip(self.lay.parts, self.solution.part_lps, strict=True):
            if isinstance(part.item, Hose):
                highest_m = max(self.solution.pressure_m[part.start], self.solution.pressure_m[part.end])
                yield HoseLoad(part.item, abs(flow_lps) / part.count, highest_m)

    def nozzle_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the figures of each nozzle or open end."""
        for jet, flow_lps in zip(self.lay.jets, self.solution.jet_lps, strict=True):
            yield {
                "at": jet.at,
                "nozzle": jet.nozzle and jet.nozzle.name,
                "flow_lps": flow_lps,
                "wanted_flow_lps": jet.wanted_lps,
                "pressure_m": self.solution.pressure_m[jet.at],
                "reaction_n": reaction_n(flow_lps, self.solution.pressure_m[jet.at]),
            }

    def part_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the figures of each hose and fitting."""
        for part, flow_lps in zip(self.lay.parts, self.solution.part_lps, strict=True):
            item, line_lps = part.item, abs(flow_lps) / part.count
            share_m = item.share * self.solution.pressure_m[part.start] if isinstance(item, Fitting) else 0.0
            yield {
                "from": part.start,
                "to": part.end,
                "item": item.name,
                "count": part.count,
                "length_m": part.length_m,
                "flow_lps": flow_lps,
                "velocity_ms": velocity_ms(line_lps, item.bore_mm) or None,
                "loss_m": part.loss_m(abs(flow_lps)) + share_m,
                "end_pressure_m": self.solution.pressure_m[part.end],
                "volume_l": part.count * item.volume_l(part.length_m) if isinstance(item, Hose) else 0.0,
                "surge_m": item.surge_m(line_lps) if isinstance(item, Hose) else 0.0,
            }


def analyse_lay(lay: HoseLay, pump_pressure_m: float | None) -> LayAnalysis | None:
    """Solve a lay at a pump pressure, or else for its wanted flows. Returns None if it does not converge."""
    solution = run_lay(lay, pump_pressure_m)
    return None if solution is None else LayAnalysis(lay, solution)
