"""For a draw that cannot be judged at the design time, find a time at which it can."""

from collections.abc import Sequence

from .epanet.codes import LinkState
from .extended_period import DAY_S, HOUR_S, Snapshot, simulate
from .limits import Outlet
from .network import Network
from .solver import Solver
from .state import state_at

_MOST_TRIED = 12


def workable_times(network: Network, design: Snapshot, outlets: Sequence[Outlet]) -> dict[Outlet, int]:
    """The hour of the first day with the greatest demand at which each outlet has water and a sure solution."""
    with Solver(network, design) as solver:
        may_open = design.link_states > LinkState.CLOSED
        may_open[solver.switchable] = True
    ever_supplied = network.supplied(may_open)
    left = [outlet for outlet in outlets if ever_supplied[outlet.node]]
    if not left or not (network.supply_varies or network.pattern_cycle_s):
        return {}
    start, least, *hours = simulate(network, 0, design.demand_factor, range(HOUR_S, DAY_S, HOUR_S))
    hours = sorted([start, *hours], key=lambda hour: -round(hour.demand_lps.sum(), 6))

    found, tried = dict[Outlet, int](), 0
    for hour in hours:
        supplied = network.supplied(hour.link_states > LinkState.CLOSED)
        hopeful = [outlet for outlet in left if supplied[outlet.node] and outlet not in found]
        # The model's own start is the likeliest to work, so it is tried however many have failed.
        if hour.time_s == design.time_s or not hopeful or (tried >= _MOST_TRIED and hour is not start):
            continue
        tried += 1
        if (state := state_at(network, hour, least)).base is None or state.is_uncertain:
            continue
        with Solver(network, hour) as solver:
            found |= {one: hour.time_s for one in hopeful if solver.solve({one.node: one.required_lps})}
    return found
