"""The design state: the snapshot at which draws are assessed, and how far its solution can be trusted."""

from dataclasses import dataclass

import numpy as np

from .epanet import library
from .epanet.project import EpanetError, Floats, Indices, Mask
from .extended_period import Snapshot, simulate
from .network import Network
from .solver import Solution, Solver

#: Solutions of one snapshot that differ by more than this at a consumer are different solutions.
DISTINCT_SOLUTION_M = 1.0
#: The back end that solved a snapshot, the heads that it found, and the links that it left open.
_OtherSolution = tuple[str | None, Floats, Mask]


@dataclass(frozen=True, eq=False)
class AlternativeSolution:
    """A second, different solution of the same snapshot.

    ``other_backend`` is the EPANET that found it, or None for the extended-period simulation. ``consumers`` and
    ``links`` are those that differ, and ``worst`` is the consumer that differs the most.
    """

    other_backend: str | None
    consumers: Indices
    worst: int
    difference_m: float
    links: Indices


@dataclass(frozen=True, eq=False)
class DesignState:
    """The network without any draw at the design time, and at the time of its minimum demand.

    ``base`` is None where EPANET does not converge. Heads are NaN at nodes that no water reaches.
    """

    snapshot: Snapshot
    min_demand: Snapshot
    base: Solution | None
    open_links: Mask
    head_m: Floats
    min_demand_head_m: Floats
    alternative_solution: AlternativeSolution | None
    #: Tanks with less than a twentieth of their range left.
    low_tanks: Indices
    #: Every hour of the pattern period, where they were asked for.
    hours: tuple[Snapshot, ...]
    #: Whether the other EPANET solved the snapshot too.
    is_compared: bool = True
    #: Running pumps without a curve, where nothing was compared. They can give the model a second solution.
    unverified_pumps: tuple[int, ...] = ()

    @property
    def is_uncertain(self) -> bool:
        """Whether the model has, or may have, another solution at the design time."""
        return bool(self.alternative_solution or self.unverified_pumps)


def design_state(
    network: Network, time_s: int | None, demand_factor: float, hourly: bool = False
) -> DesignState:
    """Simulate up to ``time_s``, or else to the peak, and solve that snapshot from a cold start."""
    snapshot, min_demand, *hours = simulate(network, time_s, demand_factor, hourly=hourly)
    return state_at(network, snapshot, min_demand, tuple(hours))


def state_at(
    network: Network, snapshot: Snapshot, min_demand: Snapshot, hours: tuple[Snapshot, ...] = ()
) -> DesignState:
    """Solve a snapshot from a cold start, and compare the result with its other solutions."""
    with Solver(network, snapshot) as solver:
        base = solver.base
        open_links = solver.open_links(base) if base else snapshot.open_links
        low_tanks = solver.tanks[solver.tank_fill < 0.05]
    supplied = network.supplied(open_links) & (base is not None)
    head_m = np.where(supplied, base.head_m if base else np.nan, np.nan)
    supplied_at_min = network.supplied(min_demand.open_links) & min_demand.converged
    others = _other_epanets(network, snapshot) if base else []
    alternative = _find_alternative(network, snapshot, head_m, open_links, others) if base else None
    running_without_curve = np.flatnonzero(network.has_constant_power & open_links).tolist()
    return DesignState(
        snapshot=snapshot,
        min_demand=min_demand,
        base=base,
        open_links=open_links,
        head_m=head_m,
        min_demand_head_m=np.where(supplied_at_min, min_demand.head_m, np.nan),
        alternative_solution=alternative,
        low_tanks=low_tanks,
        hours=hours,
        is_compared=bool(others),
        unverified_pumps=() if others else tuple(running_without_curve),
    )


def _other_epanets(network: Network, snapshot: Snapshot) -> list[_OtherSolution]:
    """Solve a snapshot in the other EPANET. The list is empty if that is missing, refuses the file or fails."""
    others: list[_OtherSolution] = []
    for backend in set(library.backends()) - {network.backend}:
        try:
            solver = Solver(network, snapshot, backend)
        except EpanetError:
            continue  # the file is written for one version, and the state says that it was not compared
        with solver:
            if solver.base:
                others.append((backend, solver.base.head_m, solver.open_links(solver.base)))
    return others


def _find_alternative(
    network: Network, snapshot: Snapshot, head_m: Floats, open_links: Mask, others: list[_OtherSolution]
) -> AlternativeSolution | None:
    """Find a solution that differs from ours, among the simulation's own and the other EPANET's."""
    if snapshot.converged and not network.pressure_driven:
        others = [(None, snapshot.head_m, snapshot.open_links), *others]
    for other_backend, other_head_m, other_open in others:
        difference = np.where(snapshot.demand_lps > 0, np.nan_to_num(np.abs(other_head_m - head_m)), 0)
        if difference.max() > DISTINCT_SOLUTION_M:
            consumers = np.flatnonzero(difference > DISTINCT_SOLUTION_M)
            links = np.flatnonzero(other_open != open_links)
            worst = int(difference.argmax())
            return AlternativeSolution(other_backend, consumers, worst, float(difference.max()), links)
    return None


def other_hours(network: Network, state: DesignState) -> list[Snapshot]:
    """List the hours that differ from the design snapshot and from each other."""
    if network.supply_varies:  # hours that start alike need not go on alike
        return [snapshot for snapshot in state.hours if snapshot.time_s != state.snapshot.time_s]

    def key(hour: Snapshot) -> bytes:
        values = np.concatenate((hour.demand_lps, hour.head_m, hour.link_states, hour.link_settings))
        return values.round(3).tobytes()

    distinct = {key(state.snapshot): state.snapshot}
    for snapshot in state.hours:
        distinct.setdefault(key(snapshot), snapshot)
    return list(distinct.values())[1:]
