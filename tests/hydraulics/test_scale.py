"""Skeletonization, resuming from checkpoints, and solving on a cluster."""

import random
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import LocalCluster

import hydrantflow as hf
from hydrantflow.hydraulics.capacity import CapacityFinder
from hydrantflow.hydraulics.extended_period import simulate
from hydrantflow.hydraulics.limits import Limits, Outlet
from hydrantflow.hydraulics.model import load_model
from hydrantflow.hydraulics.skeletonization import SkeletonSolver, skeletonize
from hydrantflow.hydraulics.solver import Solver
from hydrantflow.hydraulics.workers import Workers
from hydrantflow.sample_networks import TOWN
from hydrantflow.studies.common.analysis import journal
from hydrantflow.studies.review import analysis

from support.models import inp, street
from support.places import model_path, public
from support.reference import Reference


def open_network(path):
    with Workers() as workers:
        network = load_model(path, workers).network
    return network, simulate(network, 0, 1.0)[0]


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
@pytest.mark.parametrize("seed", range(4))
def test_a_skeleton_has_the_same_heads_and_flows(seed, formula, write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    dice = random.Random(seed)
    roughness = {"H-W": (90, 140), "D-W": (0.1, 0.1, 2), "C-M": (0.011, 0.015)}[formula]
    ends = [(node - 1 if dice.random() < 0.7 else dice.randrange(node), node) for node in range(1, 150)]
    ends += [dice.sample(range(1, 150), 2) for _ in range(5)]
    pipes = [
        f"P{n} {' '.join(dice.sample([f'N{a}', f'N{b}'], 2))} {dice.randint(10, 90)} {dice.choice((150, 150, 200))} "
        f"{dice.choice(roughness)} {dice.choice((0, 0, 0, 0, 3))}"
        for n, (a, b) in enumerate(ends)
    ]
    model = inp(
        junctions=" | ".join(f"N{node} 0 {dice.choice((0, 0.02, 0.3))}" for node in range(1, 150)),
        reservoirs="N0 80",
        pipes=" | ".join(pipes),
        emitters="N77 0.2",
        status="P151 Closed",
        options=f"Units LPS | Headloss {formula} | Demand Multiplier 1.5",
    )
    network, snapshot = open_network(write(model))
    outlets = dice.sample(range(149), 3)
    assert len(skeletonize(network, snapshot, outlets).nodes) < 90
    whole = Solver(network, snapshot)
    skeleton = SkeletonSolver(whole, outlets)
    assert skeleton.is_faithful
    for node in outlets:
        ours, theirs = skeleton.solve({node: 30}), whole.solve({node: 30})
        assert ours.head_m == pytest.approx(theirs.head_m, abs=0.06)
        assert ours.flow_lps == pytest.approx(theirs.flow_lps, abs=0.05)


@pytest.mark.parametrize(
    "name", ["Net6", public("L-TOWN"), public("BWSN_Network_2"), public("vitens_benchmark")]
)
def test_skeletonization_keeps_the_available_flow(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    network, snapshot = open_network(model_path(name))
    limits = Limits(15, 0, 3, 200)
    nodes = random.Random(1).sample(np.flatnonzero(network.is_junction).tolist(), 30)
    skeleton = CapacityFinder(network, snapshot, limits, skeleton_nodes=nodes)
    whole = CapacityFinder(network, snapshot, limits)
    for outlet in (Outlet(node, network.elevation_m[node], 20) for node in nodes):
        ours, theirs = skeleton(outlet), whole(outlet)
        assert ours.available_flow_lps == pytest.approx(
            theirs.available_flow_lps, rel=0.01, abs=0.1, nan_ok=True
        )
        assert ours.holds_required == theirs.holds_required
    assert skeleton.solver.solves < whole.solver.solves / 3


def test_a_review_on_a_skeleton_agrees_with_the_plain_reference(monkeypatch, tmp_path):
    monkeypatch.setattr(analysis, "_SKELETON_NODES", 0)
    monkeypatch.setattr(analysis, "_SKELETON_OUTLETS", 0)
    reference = Reference(model_path("ky4"), 0, tmp_path)
    names = random.Random(2).sample(reference.junctions, 12)
    found = hf.review(model_path("ky4"), nodes=names, time=0).hydrants.available_flow_lps
    assert list(found) == pytest.approx([reference.largest(name) for name in names], rel=0.01, abs=0.1)


def test_a_stopped_run_goes_on_where_it_was(town, monkeypatch, tmp_path):
    monkeypatch.setattr(journal, "LONG_RUN_S", 0)

    def stopped(**more):
        def stop(done, _):
            if done >= 20:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            hf.review(**TOWN, **more, workers=1, out=tmp_path, progress=stop)
        assert [path.name for path in tmp_path.iterdir()] == ["unfinished.jsonl"]

    stopped(demand_factor=2)
    stopped()
    with (tmp_path / "unfinished.jsonl").open("a") as killed:
        killed.write('["half a li')
    seen = []
    result = hf.review(**TOWN, out=tmp_path, progress=lambda done, _: seen.append(done))
    assert result.hydrants.equals(town.hydrants)
    assert seen[0] > result.record["settings"]["resumed_answers"] >= 20
    assert not (tmp_path / "unfinished.jsonl").exists()


def test_outages_and_remedies_resume_too(write, monkeypatch, tmp_path):
    monkeypatch.setattr(journal, "LONG_RUN_S", 0)
    model = write(
        street(pipes="P1 R A 400 200 120 | P2 A B 400 80 120 | P3 B C 400 80 120 | P4 A C 900 80 120")
    )
    for study in (hf.outage, hf.remedy):
        folder, whole = tmp_path / study.__name__, study(model)
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(type(whole), "write", lambda *_: 1 / 0)
            study(model, out=folder)
        with monkeypatch.context() as patch:
            patch.setattr(Workers, "map", lambda _, task, items, **__: items and pytest.fail("solved again"))
            assert study(model, out=folder).tables["hydrants"].equals(whole.tables["hydrants"])


def test_a_dask_cluster_on_loopback_gives_the_same(town, command, write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=2, local_directory=tmp_path, **quiet) as cluster:
        address = cluster.scheduler_address
        assert hf.review(**TOWN, scheduler=address).hydrants.equals(town.hydrants)
        assert cluster.scheduler.n_tasks > 8
        there = command("outage", write(street()), "--scheduler", address, "--json").json()
    assert there["hydrants"] == command("outage", write(street()), "--json").json()["hydrants"]


def test_any_executor_will_do_and_a_dead_address_is_named(town, write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor(3) as threads:
        assert hf.review(**TOWN, scheduler=threads, workers=3).hydrants.equals(town.hydrants)
    with pytest.raises(hf.InputError, match="cannot be used"):
        hf.review(write(street()), scheduler=threads)
    monkeypatch.setattr("hydrantflow.hydraulics.cluster._CONNECT_S", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(hf.InputError, match=r"cluster at tcp://127.0.0.1:\d+ cannot be used"):
            hf.review(write(street()), scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
