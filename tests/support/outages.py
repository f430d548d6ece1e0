"""The worst outage by a full capacity search with every pipe shut in turn."""

import numpy as np

from hydrantflow.hydraulics.capacity import CapacityFinder
from hydrantflow.hydraulics.duration import DurationChecker
from hydrantflow.hydraulics.extended_period import simulate
from hydrantflow.hydraulics.limits import Limits, Outlet
from hydrantflow.hydraulics.model import load_model
from hydrantflow.hydraulics.outages.segments import Outage, OutageReachability
from hydrantflow.hydraulics.solver import Solver
from hydrantflow.hydraulics.workers import Workers

LIMITS = Limits(15.0, 0.0, None, 200.0)


def every_pipe(path, names, required_lps=20.0, duration_s=10_000):
    """Find each junction's flow with each pipe out, and count the solves.

    Junctions that are cut off take no water.
    """
    with Workers() as workers:
        network = load_model(path, workers).network
    snapshot = simulate(network, 0, 1.0)[0]
    flows = {name: {} for name in names}
    solves = 0
    finder = CapacityFinder(network, snapshot, LIMITS)
    intact, reach = finder.checker, OutageReachability(network, snapshot)
    for pipe in np.flatnonzero(network.is_pipe).tolist():
        cut_off = reach.cut_off(Outage("", (pipe,), ()))
        dry = [pump for pump in network.pumps.tolist() if cut_off[network.ends[pump, 0]]]
        relief = {node: -snapshot.demand_lps[node] for node in np.flatnonzero(cut_off).tolist()}
        with Solver(network, snapshot, closed=[pipe, *dry], moved_demand_lps=relief) as solver:
            open_links = solver.open_links(solver.base)
            finder.solver = solver
            finder.checker = intact.under_outage(solver.base, open_links, cut_off)
            finder._duration = DurationChecker(solver, finder.checker)
            for name in names:
                node = network.node_index[name]
                capacity = finder(Outlet(node, network.elevation_m[node], required_lps, None, duration_s))
                flows[name][network.link_ids[pipe]] = 0.0 if capacity.failure else capacity.available_flow_lps
            solves += solver.solves
    return flows, solves
