"""Flows and pressures in a system with some heads open."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...units import BAR
from ..balance import SHUT, Circuit, Governor, at_pressure, balance, fed_by, giving
from ..epanet.project import Floats, Indices
from ..headloss import TRADE_FLOW_EXPONENT
from .system import Supply, System

#: The slope of a head that is made to give a set flow, in m per L/s.
_STIFF = 1e7


class ConvergenceError(Exception):
    """The flows did not converge."""


@dataclass(frozen=True, eq=False)
class Flows:
    """``head_lps`` follows the open ``heads``. A pipe's flow is positive from its first node."""

    heads: Indices
    source_m: float
    head_lps: Floats
    pipe_lps: Floats
    pressure_m: Floats

    @property
    def total_lps(self) -> float:
        return float(self.head_lps.sum())


def demand(system: System, heads: Indices) -> Flows:
    """When the worst of these heads just gets its due."""
    return _solve(system, heads, lambda links: giving(links, system.due_lps[heads]))


def operating(system: System, heads: Indices, supply: Supply) -> Flows:
    return _solve(system, heads, lambda links: fed_by(links, supply.at))


def under(system: System, heads: Indices, pressure_m: float) -> Flows:
    return _solve(system, heads, lambda _: at_pressure(pressure_m))


def nominal(system: System, heads: Indices) -> Flows:
    """As if every head gave exactly its due, with no pressure at the source."""
    return _solve(system, heads, lambda _: at_pressure(0.0), is_nominal=True)


def _solve(
    system: System, heads: Indices, govern: Callable[[Indices], Governor], is_nominal: bool = False
) -> Flows:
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
    due = system.due_lps[heads]
    orifice = BAR.size * (60 / system.k[heads]) ** 2

    def law(flows: Floats) -> tuple[Floats, Floats]:
        through, out = flows[:split], flows[split:]
        per_flow = resistance * np.abs(through) ** (TRADE_FLOW_EXPONENT - 1)
        if is_nominal:
            losses = _STIFF * (out - due)
            slopes = np.full(len(out), _STIFF)
        else:
            losses = np.where(out < 0, SHUT, orifice * out) * out
            slopes = np.where(out < 0, SHUT, 2 * orifice * out)
        slopes = np.concatenate((TRADE_FLOW_EXPONENT * per_flow, slopes))
        return np.concatenate((per_flow * through, losses)), slopes

    circuit = Circuit(np.vstack((np.searchsorted(nodes, ends), outlets)), levels, is_source, law)
    found = balance(
        circuit, govern(split + np.arange(len(heads))), np.append(np.full(split, due.sum() / 8), due)
    )
    if found is None:
        raise ConvergenceError

    flows = found.flow_lps[link_of]
    losses = along * np.abs(flows) ** (TRADE_FLOW_EXPONENT - 1) * flows
    lost = np.cumsum(losses)
    head_m, pipe_lps = np.empty(count), np.empty(len(along))
    head_m[chains.end] = found.head_m[circuit.ends[link_of, 0]] - (lost - (lost - losses)[firsts][link_of])
    head_m[nodes] = found.head_m[: len(nodes)]
    pipe_lps[chains.pipes] = flows * chains.sign
    return Flows(
        heads, found.source_m, np.maximum(found.flow_lps[split:], 0), pipe_lps, head_m - system.elevation_m
    )


def demand_curve(system: System, heads: Indices) -> list[tuple[float, float]]:
    """Flow and pressure at the source, from no flow up to 25 bar more, which no supply reaches."""
    lift_m = float(system.lift_m(heads).min())
    pressures = lift_m + 25 * BAR.size * np.linspace(0, 1, 51)[1:] ** 2
    return [(0.0, lift_m), *((under(system, heads, at).total_lps, at) for at in pressures.tolist())]
