"""The search for another time of day at which to judge a draw that cannot be judged at the design time."""

from collections.abc import Sequence

from .extended_period import DAY_S, HOUR_S, Snapshot, simulate
from .limits import Outlet
from .network import Network
from .solver import Solver
from .state import state_at

_MAX_HOURS_TRIED = 12


def workable_times(network: Network, design: Snapshot, outlets: Sequence[Outlet]) -> dict[Outlet, int]:
    """Find a time in s at which each outlet has water and a solution that is not in doubt.

    It is the hour of the first day with the greatest demand at which that is so. An outlet without one is left
    out.
    """
    with Solver(network, design) as solver:
        may_open = design.open_links
        may_open[solver.switchable] = True
    ever_supplied = network.supplied(may_open)
    suppliable = [outlet for outlet in outlets if ever_supplied[outlet.node]]
    if not suppliable or not (network.supply_varies or network.pattern_cycle_s):
        return {}
    start, min_demand, *hours = simulate(network, 0, design.demand_factor, range(HOUR_S, DAY_S, HOUR_S))
    hours = sorted([start, *hours], key=lambda hour: -round(hour.demand_lps.sum(), 6))

    times_s, tried = dict[Outlet, int](), 0
    for hour in hours:
        supplied = network.supplied(hour.open_links)
        pending = [outlet for outlet in suppliable if supplied[outlet.node] and outlet not in times_s]
        # The model's own start is the likeliest to work, so it is tried however many have failed.
        if hour.time_s == design.time_s or not pending or (tried >= _MAX_HOURS_TRIED and hour is not start):
            continue
        tried += 1
        if (state := state_at(network, hour, min_demand)).base is None or state.is_uncertain:
            continue
        with Solver(network, hour) as solver:
            solved = [outlet for outlet in pending if solver.solve({outlet.node: outlet.required_lps})]
            times_s |= dict.fromkeys(solved, hour.time_s)
    return times_s
