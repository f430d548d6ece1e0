"""The flows and pressures in a sprinkler system with some heads open."""

from dataclasses import dataclass

import numpy as np

from ...units import BAR
from ..balance import (
    CLOSED_SLOPE,
    BoundaryCondition,
    Circuit,
    fixed_pressure_boundary,
    min_flow_boundary,
    solve_circuit,
    supply_curve_boundary,
)
from ..epanet.project import Floats, Indices
from ..headloss import TRADE_FLOW_EXPONENT
from .system import SprinklerSystem, SupplyCurve

#: The slope of a head that is made to give a set flow, in m per L/s.
_STIFF = 1e7


class ConvergenceError(Exception):
    """The error that a sprinkler system's flows did not converge."""


@dataclass(frozen=True, eq=False)
class SprinklerFlows:
    """The solved flows and pressures of a system with some heads open.

    ``head_lps`` follows the open ``heads``. A pipe's flow is positive from its first node.
    """

    heads: Indices
    source_m: float
    head_lps: Floats
    pipe_lps: Floats
    pressure_m: Floats

    @property
    def total_lps(self) -> float:
        """The flow of all the open heads together."""
        return float(self.head_lps.sum())


def solve_demand(system: SprinklerSystem, heads: Indices) -> SprinklerFlows:
    """Find the flow and pressure at the source at which every open head gets at least its minimum flow."""
    return _solve(system, heads, min_flow_boundary(_head_links(heads), system.min_flow_lps[heads]))


def solve_operating_point(system: SprinklerSystem, heads: Indices, supply: SupplyCurve) -> SprinklerFlows:
    """Find the operating point, at which the open heads take what a supply gives at their flow."""
    return _solve(system, heads, supply_curve_boundary(_head_links(heads), supply.at))


def solve_at_pressure(system: SprinklerSystem, heads: Indices, pressure_m: float) -> SprinklerFlows:
    """Find the flows at a given pressure at the source."""
    return _solve(system, heads, fixed_pressure_boundary(pressure_m))


def solve_nominal(system: SprinklerSystem, heads: Indices) -> SprinklerFlows:
    """Find the flows as if every open head gave exactly its minimum flow, with no pressure at the source."""
    return _solve(system, heads, fixed_pressure_boundary(0.0), is_nominal=True)


def _head_links(heads: Indices) -> Indices:
    """Index the links that stand for the open heads, which are the last of the circuit."""
    return np.arange(-len(heads), 0)


def _solve(
    system: SprinklerSystem, heads: Indices, boundary: BoundaryCondition, is_nominal: bool = False
) -> SprinklerFlows:
    """Solve a system with each run of pipes between branches and open heads merged into one link."""
    chains, count = system.chains, len(system.node_ids)
    is_open = np.zeros(count, bool)
    is_open[heads] = True
    begins = chains.begins_run | is_open[chains.start]
    firsts = np.flatnonzero(begins)
    link_of = np.cumsum(begins) - 1
    along = system.resistance[chains.pipes]
    resistance = np.add.reduceat(along, firsts)
    ends = np.column_stack((chains.start[firsts], chains.end[np.append(firsts[1:], len(along)) - 1]))
    nodes = np.unique(ends)
    outlets = np.column_stack((np.searchsorted(nodes, heads), len(nodes) + np.arange(len(heads))))
    is_source = np.append(nodes == system.source, np.zeros(len(heads), bool))
    levels = np.append(np.full(len(nodes), np.nan), system.elevation_m[heads])
    levels[is_source] = system.elevation_m[system.source]
    split = len(firsts)
    min_lps = system.min_flow_lps[heads]
    orifice = BAR.size * (60 / system.k[heads]) ** 2

    def law(flows: Floats) -> tuple[Floats, Floats]:
        through, out = flows[:split], flows[split:]
        per_flow = resistance * np.abs(through) ** (TRADE_FLOW_EXPONENT - 1)
        if is_nominal:
            losses = _STIFF * (out - min_lps)
            slopes = np.full(len(out), _STIFF)
        else:
            losses = np.where(out < 0, CLOSED_SLOPE, orifice * out) * out
            slopes = np.where(out < 0, CLOSED_SLOPE, 2 * orifice * out)
        slopes = np.concatenate((TRADE_FLOW_EXPONENT * per_flow, slopes))
        return np.concatenate((per_flow * through, losses)), slopes

    circuit = Circuit(np.vstack((np.searchsorted(nodes, ends), outlets)), levels, is_source, law)
    initial_lps = np.append(np.full(split, min_lps.sum() / 8), min_lps)
    solution = solve_circuit(circuit, boundary, initial_lps)
    if solution is None:
        raise ConvergenceError

    flows = solution.flow_lps[link_of]
    losses = along * np.abs(flows) ** (TRADE_FLOW_EXPONENT - 1) * flows
    lost = np.cumsum(losses)
    head_m, pipe_lps = np.empty(count), np.empty(len(along))
    head_m[chains.end] = solution.head_m[circuit.ends[link_of, 0]] - (lost - (lost - losses)[firsts][link_of])
    head_m[nodes] = solution.head_m[: len(nodes)]
    pipe_lps[chains.pipes] = flows * chains.sign
    head_lps = np.maximum(solution.flow_lps[split:], 0)
    return SprinklerFlows(heads, solution.source_m, head_lps, pipe_lps, head_m - system.elevation_m)


def demand_curve(system: SprinklerSystem, heads: Indices) -> list[tuple[float, float]]:
    """Trace flow and pressure at the source, from no flow up to 25 bar more, which no supply reaches."""
    lift_m = float(system.lift_m(heads).min())
    pressures_m = (lift_m + 25 * BAR.size * np.linspace(0, 1, 51)[1:] ** 2).tolist()
    flows_lps = [solve_at_pressure(system, heads, source_m).total_lps for source_m in pressures_m]
    return [(0.0, lift_m), *zip(flows_lps, pressures_m, strict=True)]
