"""The design state: the moment at which draws are assessed, and how far it can be trusted."""

from dataclasses import dataclass

import numpy as np

from .epanet import library
from .epanet.codes import LinkState
from .epanet.project import EpanetError, Floats, Indices, Mask
from .extended_period import Snapshot, simulate, simulate_hourly
from .network import Network
from .solver import Solution, Solver

#: Solutions of one moment that differ by more than this at a consumer are different solutions.
DISPUTE_M = 1.0
#: Who solved a moment, the heads that it found, and the links that it left open.
_Rival = tuple[str | None, Floats, Mask]


@dataclass(frozen=True, eq=False)
class AlternativeSolution:
    """Another solution of the same moment. ``other_backend`` is a back end, or None for the day's simulation."""

    other_backend: str | None
    consumers: Indices
    worst: int
    difference_m: float
    links: Indices


@dataclass(frozen=True, eq=False)
class DesignState:
    """``base`` is None where EPANET does not converge. Heads are NaN at nodes that no water reaches."""

    moment: Snapshot
    least: Snapshot
    base: Solution | None
    open_links: Mask
    head_m: Floats
    least_head_m: Floats
    alternative_solution: AlternativeSolution | None
    #: Tanks with less than a twentieth of their range left.
    low_tanks: Indices
    #: Every hour of the pattern period, where they were asked for.
    hours: tuple[Snapshot, ...]
    #: Whether the other EPANET solved the moment too.
    is_compared: bool = True
    #: Running pumps without a curve, in a solution that nothing was compared with. They can give it a rival.
    unverified_pumps: tuple[int, ...] = ()

    @property
    def is_uncertain(self) -> bool:
        return bool(self.alternative_solution or self.unverified_pumps)


def design_state(
    network: Network, time_s: int | None, demand_factor: float, hourly: bool = False
) -> DesignState:
    """Simulate up to ``time_s``, or else to the peak, and solve that moment afresh."""
    moment, least, *hours = (simulate_hourly if hourly else simulate)(network, time_s, demand_factor)
    return state_at(network, moment, least, tuple(hours))


def state_at(
    network: Network, moment: Snapshot, least: Snapshot, hours: tuple[Snapshot, ...] = ()
) -> DesignState:
    with Solver(network, moment) as solver:
        base = solver.base
        open_links = solver.open_links(base) if base else moment.link_states > LinkState.CLOSED
        low_tanks = solver.tanks[solver.tank_fill < 0.05]
    supplied = network.supplied(open_links) & (base is not None)
    head_m = np.where(supplied, base.head_m if base else np.nan, np.nan)
    least_supplied = network.supplied(least.link_states > LinkState.CLOSED) & least.converged
    others = _other_epanets(network, moment) if base else []
    running_without_curve = np.flatnonzero(network.has_constant_power & open_links).tolist()
    return DesignState(
        moment=moment,
        least=least,
        base=base,
        open_links=open_links,
        head_m=head_m,
        least_head_m=np.where(least_supplied, least.head_m, np.nan),
        alternative_solution=_find_dispute(network, moment, head_m, open_links, others) if base else None,
        low_tanks=low_tanks,
        hours=hours,
        is_compared=bool(others),
        unverified_pumps=() if others else tuple(running_without_curve),
    )


def _other_epanets(network: Network, moment: Snapshot) -> list[_Rival]:
    """The other EPANET's solution of a moment. There is none if it is missing, refuses the file or fails."""
    rivals: list[_Rival] = []
    for backend in set(library.backends()) - {network.backend}:
        try:
            solver = Solver(network, moment, backend)
        except EpanetError:
            continue  # the file is written for one version, and the state says that it was not compared
        with solver:
            if solver.base:
                rivals.append((backend, solver.base.head_m, solver.open_links(solver.base)))
    return rivals


def _find_dispute(
    network: Network, moment: Snapshot, head_m: Floats, open_links: Mask, rivals: list[_Rival]
) -> AlternativeSolution | None:
    """Compare with the solution that the simulation reached, and with the other EPANET's."""
    if moment.converged and not network.pressure_driven:
        rivals = [(None, moment.head_m, moment.link_states > LinkState.CLOSED), *rivals]
    for other_backend, other_head_m, other_open in rivals:
        difference = np.where(moment.demand_lps > 0, np.nan_to_num(np.abs(other_head_m - head_m)), 0)
        if difference.max() > DISPUTE_M:
            consumers = np.flatnonzero(difference > DISPUTE_M)
            links = np.flatnonzero(other_open != open_links)
            return AlternativeSolution(
                other_backend, consumers, int(difference.argmax()), float(difference.max()), links
            )
    return None


def other_hours(network: Network, state: DesignState) -> list[Snapshot]:
    """The hours that differ from the design moment and from each other."""
    if network.supply_varies:  # hours that start alike need not go on alike
        return [moment for moment in state.hours if moment.time_s != state.moment.time_s]

    def key(hour: Snapshot) -> bytes:
        values = np.concatenate((hour.demand_lps, hour.head_m, hour.link_states, hour.link_settings))
        return values.round(3).tobytes()

    distinct = {key(state.moment): state.moment}
    for moment in state.hours:
        distinct.setdefault(key(moment), moment)
    return list(distinct.values())[1:]
