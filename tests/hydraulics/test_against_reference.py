"""Real networks against a cold-start bisection."""

import math
import random

import pandas as pd
import pytest
from pytest import approx

import hydrantflow

from support.models import inp
from support.places import model_path, public, where_ky10_has_passes
from support.reference import Reference

NETWORKS = [
    ("Net3", 40),
    ("ky4", 14),
    ("Net6", 14),
    public("L-TOWN", 8),
    public("CTOWN", 12),
    public("modena", 40),
]


def some_junctions(path, count, folder):
    return random.Random(1).sample(Reference(path, 0, folder).junctions, count)


def close(expected):
    return approx(expected, rel=0.01, abs=0.1)


@pytest.mark.parametrize(("name", "count"), NETWORKS)
@pytest.mark.parametrize(("time", "system", "fastest"), [("peak", 0, None), (0, 14, 2.5)])
def test_flows_match_bisection(name, count, time, system, fastest, tmp_path):
    path = model_path(name)
    nodes = some_junctions(path, count, tmp_path)
    review = hydrantflow.review(path, nodes=nodes, time=time, system_pressure=system, max_velocity=fastest)
    reference = Reference(path, review.record["settings"]["design_time_s"], tmp_path)
    for hydrant in review.hydrants.itertuples():
        node = hydrant.node_id
        index = reference.junctions.index(hydrant.node_id)
        assert hydrant.static_pressure_m == approx(reference.static[index], abs=0.05)
        residual = reference.solve({node: 20})[0][index]
        if residual < -100 or reference.pump_load > 1:
            residual = math.nan
        assert hydrant.residual_pressure_m == approx(residual, abs=0.05, rel=1e-3, nan_ok=True)
        at_first = reference.largest(node, system=system, fastest=fastest)
        if hydrant.limited_by == "duration":
            assert hydrant.available_flow_lps < 20 <= at_first, node
        else:
            assert hydrant.available_flow_lps == close(at_first), node
        assert hydrant.hydrant_flow_lps == close(reference.largest(node, system=None)), node


@pytest.mark.parametrize(("name", "count"), NETWORKS)
def test_both_back_ends_agree(name, count, tmp_path, monkeypatch):
    path = model_path(name)
    nodes = some_junctions(path, 2 * count, tmp_path)
    reviews = []
    for backend in ("2.3", "2.2"):
        monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
        reviews.append(hydrantflow.review(path, nodes=nodes))
        assert reviews[-1].record["epanet_version"].startswith(backend)
    newer, older = (review.hydrants for review in reviews)
    assert list(older.available_flow_lps) == close(list(newer.available_flow_lps))
    assert list(older.static_pressure_m) == approx(list(newer.static_pressure_m), abs=0.05)


@where_ky10_has_passes
@pytest.mark.parametrize(("area_type", "required"), [("A1", 10), ("A2", 20)])
def test_on_ky10_no_hydrant_passes_that_fails_a_fresh_solve(area_type, required, tmp_path):
    path = model_path("ky10")
    hydrants = hydrantflow.review(path, time=0, area_type=area_type).hydrants.set_index("hydrant_id")
    reference = Reference(path, 0, tmp_path)
    passing = hydrants.index[hydrants.status.isin(["pass", "marginal"])]
    assert len(passing) > 400
    assert [
        node for node in passing if not reference.holds(node, required, accuracy=reference.accuracy)
    ] == []
    assert (hydrants.available_flow_lps[hydrants.status == "fail"] < required).all()


def test_results_do_not_depend_on_order_or_workers(tmp_path):
    path = model_path("ky10")
    nodes = some_junctions(path, 150, tmp_path)
    one = hydrantflow.review(path, nodes=nodes, time=0, workers=1).hydrants
    other = hydrantflow.review(path, nodes=nodes[::-1], time=0, workers=3).hydrants
    pd.testing.assert_frame_equal(one, other[::-1].reset_index(drop=True), check_exact=True)


@pytest.mark.parametrize("seed", range(6))
def test_random_looped_networks_match_bisection(seed, write, tmp_path):
    dice = random.Random(seed)
    names = [f"N{count}" for count in range(12)]
    pairs = [("R", "N0"), *((dice.choice(names[:index]), name) for index, name in enumerate(names) if index)]
    pairs += [dice.sample(names, 2) for _ in range(4)]
    path = write(
        inp(
            junctions="|".join(
                f"{name} {dice.uniform(0, 35):.1f} {dice.choice([0, 0.5, 2])}" for name in names
            ),
            reservoirs="R 65",
            pipes="|".join(
                f"P{count} {start} {end} {dice.randint(50, 600)} {dice.choice([80, 100, 150, 250])} 110"
                for count, (start, end) in enumerate(pairs)
            ),
        )
    )
    reference = Reference(path, 0, tmp_path)
    for hydrant in hydrantflow.review(path, system_pressure=10, max_velocity=3).hydrants.itertuples():
        expected = reference.largest(hydrant.node_id, system=10, fastest=3)
        assert hydrant.available_flow_lps == close(expected)
        assert hydrant.available_flow_lps <= expected + 0.03
        assert (hydrant.status != "fail") == reference.holds(hydrant.node_id, 20, system=10, fastest=3)
