"""Synthetic capacity tests: readings from a network that is rougher than its model says, with noisy gauges."""

from __future__ import annotations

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
from ..hydraulics.inp.text import Row
from ..hydraulics.network import Network, read_network
from ..hydraulics.solver import Solver
from ..units import FLOW, PRESSURE

#: The sample town's true roughness over its model's, by bore.
TOWN_FACTORS = {72.0: 1.6, 79.2: 3.0, 96.8: 6.0, 141.0: 8.0, 150.0: 5.0}

_HOURS = (8, 10, 13, 15)
_GAUGE_M, _METER = 0.15, 0.01
_LEAST_STATIC_M = 25.0


def true_network(model: Path, factor_of: Callable[[float], float], shut: Collection[str] = ()) -> Network:
    """The model with each pipe's roughness times a factor by its bore, and some pipes shut."""

    def true(row: Row) -> Row:
        name, start, end, length, bore, roughness, *rest = row.tokens
        rest = ["0", "Closed"] if name in shut else rest
        return row._replace(
            tokens=(name, start, end, length, bore, repr(float(roughness) * factor_of(float(bore))), *rest)
        )

    text = normalise(model.read_text(encoding="utf-8"), model.name).text
    rows = tuple(true(row) if row.section == "PIPES" else row for row in text.rows)
    return read_network(replace(text, rows=rows), library.backends()[0])


def synthetic_tests(network: Network, seed: int, *, mains: int = 24, services: int = 4) -> pd.DataFrame:
    """One test at each of ``mains`` junctions, and two through each of ``services`` with a hidden loss."""
    dice = random.Random(seed)  # nosec B311 # Seeded synthetic data, and no secret.
    times = [(3600 * hour - network.clock_start_s) % 86_400 for hour in _HOURS]
    moments = dict(zip(_HOURS, simulate(network, None, 1.0, times)[2:], strict=True))
    static_m = moments[_HOURS[0]].head_m - network.elevation_m
    candidates = np.flatnonzero(network.is_junction & (static_m > _LEAST_STATIC_M)).tolist()
    dice.shuffle(candidates)
    rows = []
    with Solver(network, moments[_HOURS[0]]) as solver:

        def pressure_m(node: int, flow_lps: float) -> float:
            solution = solver.solve({node: flow_lps})
            return float(solution.head_m[node] - network.elevation_m[node]) if solution else -np.inf

        nodes = list(islice((node for node in candidates if pressure_m(node, 5) > 20), mains + services))
        for count, node in enumerate(nodes, start=1):
            loss_m = dice.uniform(4, 10) if count > mains else 0.0
            solver.move_to(moments[_HOURS[0]])
            top = next(
                (flow for flow in (40, 30, 25, 20, 15, 10, 5) if pressure_m(node, flow) > 8 + loss_m), 2
            )
            for year in (2023, 2024) if loss_m else (2024,):
                hour = dice.choice(_HOURS)
                solver.move_to(moments[hour])
                for flow in np.linspace(0, top, 6 if loss_m else 4).tolist():
                    gauge_m = pressure_m(node, flow) - loss_m * (flow / top) ** 2 + dice.gauss(0, _GAUGE_M)
                    rows.append(
                        {
                            "test_id": f"synthetic-{count:02d}-{year}",
                            "site": f"Synthetic site {count}",
                            "node_id": network.node_ids[node],
                            "gauge": "service" if loss_m else "main",
                            "date": f"{year}-05-14",
                            "time": f"{hour}:00",
                            "flow_lpm": round(flow * dice.gauss(1, _METER) / FLOW.units["l/min"]),
                            "pressure_bar": round(gauge_m / PRESSURE.units["bar"], 2),
                        }
                    )
    return pd.DataFrame(rows)


def town_tests(model: Path, seed: int, shut: Collection[str] = ()) -> pd.DataFrame:
    return synthetic_tests(true_network(model, lambda bore: TOWN_FACTORS.get(bore, 1.0), shut), seed)
