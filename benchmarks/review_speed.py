"""Speed of a review against two plain ways of finding the available flow, as ratios from one run.

All three assess the same junctions at time 0 with the default limits. The plain ways try the largest
flow first and then bisect to 0.1 L/s. They find the available flow only, while the review also finds
the residual pressure, the hydrant's own flow and the pipe with the greatest loss. None of the three
follows the fire through time. The count of solves and the whole studies do include that.

Exits with 1 if a target is missed.
"""

from __future__ import annotations

import platform
import random
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import numpy as np
import wntr
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN, FlowUnits

import hydrantflow
from hydrantflow.hydraulics.capacity import CapacityFinder
from hydrantflow.hydraulics.extended_period import simulate
from hydrantflow.hydraulics.limits import Limits, Outlet
from hydrantflow.hydraulics.model import load_model
from hydrantflow.hydraulics.workers import Workers
from hydrantflow.sample_networks.capacity_tests import synthetic_tests, true_network

NETWORKS = Path(wntr.__file__).parent / "library" / "networks"
LIMITS = Limits(min_pressure_m=15.0, system_pressure_m=0.0, max_velocity_ms=None, max_flow_lps=200.0)
REQUIRED_LPS = 20.0
# Most of Net6 gives the largest flow, which the plain ways see in one solve, so a small sample misleads.
SAMPLE, REPEATS = 120, 3

#: Gives the pressure in m at every junction, for a draw in L/s at one of them.
Pressures = Callable[[str, float], np.ndarray]


def with_run_sim(network: wntr.network.WaterNetworkModel) -> Pressures:
    network.options.time.duration = 0
    network.add_pattern("fire", [1.0])

    def pressures(name: str, flow_lps: float) -> np.ndarray:
        demands = network.get_node(name).demand_timeseries_list
        demands.append((flow_lps / 1000, "fire"))
        results = wntr.sim.EpanetSimulator(network).run_sim()
        demands.pop()
        return results.node["pressure"].iloc[0][network.junction_name_list].to_numpy()

    return pressures


def with_wntr_toolkit(path: Path, network: wntr.network.WaterNetworkModel) -> Pressures:
    toolkit = ENepanet()
    toolkit.ENopen(str(path), "plain.rpt", "")
    toolkit.ENopenH()
    nodes = [toolkit.ENgetnodeindex(name) for name in network.junction_name_list]
    unit_lps = 1000 * FlowUnits(toolkit.ENgetflowunits()).factor
    psi_m = 0.3048 / 0.4333

    def pressures(name: str, flow_lps: float) -> np.ndarray:
        node = toolkit.ENgetnodeindex(name)
        base = toolkit.ENgetnodevalue(node, EN.BASEDEMAND)
        factor = network.get_node(name).demand_timeseries_list[0].pattern.at(0)
        toolkit.ENsetnodevalue(node, EN.BASEDEMAND, base + flow_lps / unit_lps / factor)
        toolkit.ENinitH(10)
        toolkit.ENrunH()
        toolkit.ENsetnodevalue(node, EN.BASEDEMAND, base)
        return psi_m * np.array([toolkit.ENgetnodevalue(other, EN.PRESSURE) for other in nodes])

    return pressures


def bisecting(pressures: Pressures, network: wntr.network.WaterNetworkModel) -> Callable[[str], float]:
    names = network.junction_name_list
    consuming = np.array([network.get_node(name).demand_timeseries_list.at(0) > 0 for name in names])
    watched = consuming & (pressures(names[0], 0.0) >= LIMITS.system_pressure_m)

    def available(name: str) -> float:
        def holds(flow_lps: float) -> bool:
            found = pressures(name, flow_lps)
            return found[place] >= LIMITS.min_pressure_m and found[watched].min() >= LIMITS.system_pressure_m

        place, low, high = names.index(name), 0.0, LIMITS.max_flow_lps
        if holds(high):
            return high
        while high - low > 0.1:
            middle = (low + high) / 2
            low, high = (middle, high) if holds(middle) else (low, middle)
        return low

    return available


def timed(available: Callable[[str], float], names: list[str], repeats: int = 1) -> tuple[float, np.ndarray]:
    """The best of some runs in seconds a hydrant, and the flows."""
    best = np.inf
    for _ in range(repeats):
        began = time.perf_counter()
        flows = np.array([available(name) for name in names])
        best = min(best, time.perf_counter() - began)
    return best / len(names), flows


def report(what: str, value: float, target: float, at_most: bool = False, detail: str = "") -> bool:
    met = value <= target if at_most else value >= target
    bound = f"{'at most' if at_most else 'at least'} {target:g}"
    print(f"{what:52}{value:8.2f}   {bound:14}{'ok' if met else 'MISSED':8}{detail}")
    return met


def per_core(name: str) -> list[bool]:
    path = NETWORKS / f"{name}.inp"
    with Workers() as workers:
        network = load_model(path, workers).network
    finder = CapacityFinder(network, simulate(network, 0, 1.0)[0], LIMITS)

    def ours(junction: str) -> float:
        node = network.node_index[junction]
        return finder(Outlet(node, network.elevation_m[node], REQUIRED_LPS)).available_flow_lps

    plain = wntr.network.WaterNetworkModel(str(path))
    names = random.Random(1).sample(plain.junction_name_list, SAMPLE)
    met = []
    for label, pressures, repeats, target in (
        ("EpanetSimulator.run_sim", with_run_sim(plain), 1, 200),
        ("WNTR's EPANET in memory", with_wntr_toolkit(path, plain), REPEATS, 5),
    ):
        their_s, their_flows = timed(bisecting(pressures, plain), names, repeats)
        our_s, our_flows = timed(ours, names, REPEATS)
        agreeing = np.isclose(our_flows, their_flows, rtol=0.01, atol=0.2).sum()
        detail = f"{1000 * our_s:.1f} against {1000 * their_s:.0f} ms; {agreeing} of {len(names)} flows agree"
        met.append(report(f"{name}: speed against {label}", their_s / our_s, target, detail=detail))
    review = hydrantflow.review(path)
    return [
        *met,
        report(
            f"{name}: solves a hydrant, every junction",
            review.record["solves"] / len(review.hydrants),
            6,
            True,
        ),
    ]


def two_workers() -> bool:
    """Whole reviews, with the loading of the model and the start of the workers."""
    seconds = {1: np.inf, 2: np.inf}
    for count in (1, 2) * 2:
        began = time.perf_counter()
        hydrantflow.review(NETWORKS / "Net6.inp", workers=count)
        seconds[count] = min(seconds[count], time.perf_counter() - began)
    detail = f"{seconds[2]:.1f} against {seconds[1]:.1f} s"
    return report("Net6: two workers against one", seconds[1] / seconds[2], 1.7, detail=detail)


def one_decision() -> bool:
    """Whole studies of one junction with three feeds, with all their files written."""
    path, node = NETWORKS / "Net6.inp", "JUNCTION-900"
    studies = (
        lambda: hydrantflow.connection(path, node=node, flow=15, pressure=20, out="decision"),
        lambda: hydrantflow.review(path, nodes=[node], out="review"),
    )
    decision_s, review_s = (min(timeit.repeat(study, number=1, repeat=REPEATS)) for study in studies)
    detail = f"{decision_s:.2f} against {review_s:.2f} s"
    return report("Net6: a connection against a one-hydrant review", decision_s / review_s, 2, True, detail)


def one_calibration() -> bool:
    """Twenty synthetic tests from a rougher network, with the files written, against a review on all cores."""
    path = NETWORKS / "Net6.inp"
    tests = synthetic_tests(
        true_network(path, lambda bore: 0.75 if bore <= 8 else 0.9), 1, mains=13, services=4
    )
    studies = (
        lambda: hydrantflow.calibrate(path, tests, out="fit"),
        lambda: hydrantflow.review(path, out="all"),
    )
    fit_s, review_s = (min(timeit.repeat(study, number=1, repeat=2)) for study in studies)
    replayed = studies[0]().readings["test_id"].nunique()  # one site shows no drop, and is set aside
    detail = f"{fit_s:.1f} against {review_s:.1f} s; {replayed} tests replayed"
    return report("Net6: calibrating to 20 tests against a review", fit_s / review_s, 1, True, detail)


def main() -> int:
    print(f"{platform.machine()}, Python {platform.python_version()}, WNTR {wntr.__version__}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder):
        met = [*per_core("ky4"), *per_core("Net6"), two_workers(), one_decision(), one_calibration()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
