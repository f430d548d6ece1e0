"""The design state: the moment at which draws are assessed, and how far it can be trusted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .day import DAY_S, Moment, simulate
from .epanet import library
from .epanet.codes import LinkState
from .epanet.project import EpanetError, Floats, Indices, Mask
from .network import Network
from .solver import Solution, Solver

#: Solutions of one moment that differ by more than this at a consumer are different solutions.
DISPUTE_M = 1.0


@dataclass(frozen=True, eq=False)
class Dispute:
    """Another solution of the same moment. ``rival`` is a back end, or None for the day's simulation."""

    rival: str | None
    consumers: Indices
    worst: int
    difference_m: float
    links: Indices


@dataclass(frozen=True, eq=False)
class DesignState:
    """``base`` is None where EPANET does not converge. Heads are NaN at nodes that no water reaches."""

    moment: Moment
    least: Moment
    base: Solution | None
    open_links: Mask
    head_m: Floats
    least_head_m: Floats
    dispute: Dispute | None
    #: Tanks with less than a twentieth of their range left.
    low_tanks: Indices
    #: Every whole hour of the first day, where they were asked for.
    hours: tuple[Moment, ...]


def design_state(
    network: Network, time_s: int | None, demand_factor: float, hourly: bool = False
) -> DesignState:
    """Simulate up to ``time_s``, or else to the peak, and solve that moment afresh."""
    moment, least, *hours = simulate(network, time_s, demand_factor, range(0, DAY_S, 3600) if hourly else ())
    return state_at(network, moment, least, tuple(hours))


def state_at(network: Network, moment: Moment, least: Moment, hours: tuple[Moment, ...] = ()) -> DesignState:
    with Solver(network, moment) as solver:
        base = solver.base
        open_links = solver.open_links(base) if base else moment.link_states > LinkState.CLOSED
        low_tanks = solver.tanks[solver.tank_fill < 0.05]
    supplied = network.supplied(open_links) & (base is not None)
    head_m = np.where(supplied, base.head_m if base else np.nan, np.nan)
    least_supplied = network.supplied(least.link_states > LinkState.CLOSED) & least.converged
    return DesignState(
        moment=moment,
        least=least,
        base=base,
        open_links=open_links,
        head_m=head_m,
        least_head_m=np.where(least_supplied, least.head_m, np.nan),
        dispute=_find_dispute(network, moment, head_m, open_links) if base else None,
        low_tanks=low_tanks,
        hours=hours,
    )


def _find_dispute(network: Network, moment: Moment, head_m: Floats, open_links: Mask) -> Dispute | None:
    """Compare with the solution that the simulation reached, and with the other EPANET's."""
    rivals: list[tuple[str | None, Floats, Mask]] = []
    if moment.converged and not network.pressure_driven:
        rivals.append((None, moment.head_m, moment.link_states > LinkState.CLOSED))
    for backend in set(library.backends()) - {network.backend}:
        try:
            with Solver(network, moment, backend) as solver:
                if solver.base:
                    rivals.append((backend, solver.base.head_m, solver.open_links(solver.base)))
        except EpanetError:
            continue  # written for one version only
    for rival, other_head_m, other_open in rivals:
        difference = np.where(moment.demand_lps > 0, np.nan_to_num(np.abs(other_head_m - head_m)), 0)
        if difference.max() > DISPUTE_M:
            consumers = np.flatnonzero(difference > DISPUTE_M)
            links = np.flatnonzero(other_open != open_links)
            return Dispute(rival, consumers, int(difference.argmax()), float(difference.max()), links)
    return None


def other_hours(state: DesignState) -> list[Moment]:
    """The hours of the day that differ from the design moment and from each other."""

    def look(moment: Moment) -> bytes:
        return (
            np.concatenate((moment.demand_lps, moment.head_m, moment.link_states, moment.link_settings))
            .round(3)
            .tobytes()
        )

    distinct = {look(state.moment): state.moment}
    for moment in state.hours:
        distinct.setdefault(look(moment), moment)
    return list(distinct.values())[1:]
