"""Synthetic capacity tests: readings from a network that is rougher than its model says, with noisy gauges."""

import random
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ..hydraulics.epanet import library
from ..hydraulics.extended_period import simulate
from ..hydraulics.inp.normalise import normalise
from ..hydraulics.inp.text import InpRow
from ..hydraulics.network import Network, read_network
from ..hydraulics.solver import Solver
from ..units import FLOW, PRESSURE

#: The ratio of the sample town's true roughness to its model's, by bore in mm.
TOWN_FACTORS = {72.0: 1.6, 79.2: 3.0, 96.8: 6.0, 141.0: 8.0, 150.0: 5.0}

_HOURS = (8, 10, 13, 15)
_GAUGE_NOISE_M, _METER_NOISE = 0.15, 0.01
_MIN_STATIC_M = 25.0


def true_network(model: Path, factor_of: Callable[[float], float], shut: Collection[str] = ()) -> Network:
    """Read a model as the network "really" is, with other roughnesses and some pipes shut.

    Each pipe's roughness is multiplied by ``factor_of(bore)``. ``shut`` holds the ids of the pipes to close.
    """

    def altered(row: InpRow) -> InpRow:
        name, start, end, length, bore, roughness, *rest = row.tokens
        rest = ["0", "Closed"] if name in shut else rest
        roughness = repr(float(roughness) * factor_of(float(bore)))
        return row._replace(tokens=(name, start, end, length, bore, roughness, *rest))

    text = normalise(model.read_text(encoding="utf-8"), model.name).text
    rows = tuple(altered(row) if row.section == "PIPES" else row for row in text.rows)
    return read_network(replace(text, rows=rows), library.backends()[0])


def synthetic_tests(network: Network, seed: int, *, mains: int = 24, services: int = 4) -> pd.DataFrame:
    """Simulate capacity tests at random junctions, and return a row for each reading.

    Each of ``mains`` junctions gets one test. Each of ``services`` further junctions gets two, measured
    through a service pipe whose loss the table does not state.
    """
    rng = random.Random(seed)  # nosec B311 # Seeded synthetic data, and no secret.
    times = [(3600 * hour - network.clock_start_s) % 86_400 for hour in _HOURS]
    snapshots = dict(zip(_HOURS, simulate(network, None, 1.0, times)[2:], strict=True))
    static_m = snapshots[_HOURS[0]].head_m - network.elevation_m
    candidates = np.flatnonzero(network.is_junction & (static_m > _MIN_STATIC_M)).tolist()
    rng.shuffle(candidates)
    rows = []
    with Solver(network, snapshots[_HOURS[0]]) as solver:

        def pressure_m(node: int, flow_lps: float) -> float:
            solution = solver.solve({node: flow_lps})
            return float(solution.head_m[node] - network.elevation_m[node]) if solution else -np.inf

        nodes = list(islice((node for node in candidates if pressure_m(node, 5) > 20), mains + services))
        for site, node in enumerate(nodes, start=1):
            loss_m = rng.uniform(4, 10) if site > mains else 0.0
            solver.move_to(snapshots[_HOURS[0]])
            possible = (flow for flow in (40, 30, 25, 20, 15, 10, 5) if pressure_m(node, flow) > 8 + loss_m)
            max_lps = next(possible, 2)
            for year in (2023, 2024) if loss_m else (2024,):
                hour = rng.choice(_HOURS)
                solver.move_to(snapshots[hour])
                for flow in np.linspace(0, max_lps, 6 if loss_m else 4).tolist():
                    true_m = pressure_m(node, flow) - loss_m * (flow / max_lps) ** 2
                    gauge_m = true_m + rng.gauss(0, _GAUGE_NOISE_M)
                    rows.append(
                        {
                            "test_id": f"synthetic-{site:02d}-{year}",
                            "site": f"Synthetic site {site}",
                            "node_id": network.node_ids[node],
                            "gauge": "service" if loss_m else "main",
                            "date": f"{year}-05-14",
                            "time": f"{hour}:00",
                            "flow_lpm": round(flow * rng.gauss(1, _METER_NOISE) / FLOW.units["l/min"]),
                            "pressure_bar": round(gauge_m / PRESSURE.units["bar"], 2),
                        }
                    )
    return pd.DataFrame(rows)


def town_tests(model: Path, seed: int, shut: Collection[str] = ()) -> pd.DataFrame:
    """Simulate capacity tests in the sample town, with its true roughness and the pipes ``shut`` closed."""
    return synthetic_tests(true_network(model, lambda bore: TOWN_FACTORS.get(bore, 1.0), shut), seed)
