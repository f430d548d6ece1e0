"""Sprinkler pipework, against closed forms and EPANET."""

import math
import random

import pandas as pd
import pytest
from scipy.optimize import brentq
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

import hydrantflow as hf

from support.models import inp
from support.sprinklers import BAR, frames, loss, one_head

approx = pytest.approx


def test_a_range_pipe_by_hand():
    nodes, pipes = frames(
        [("S", 0, None, None), ("A", 4, 80, 60), ("B", 4, 80, 60)],
        [("S", "A", 20, 35.9), ("B", "A", 3, 27.2)],
    )
    at_a = (60 / 80) ** 2 + loss(60, 3, 27.2)
    total = 60 + 80 * math.sqrt(at_a)
    record = hf.sprinkler_calc(nodes, pipes, "S").record
    assert (record["flow_lpm"], record["pressure_bar"]) == approx(
        (total, at_a + loss(total, 20, 35.9) + 4 / BAR), rel=1e-4
    )
    assert (record["worst_head"], record["flow_spread"]["solved"]) == (
        "B",
        approx(60 / (total - 60), abs=1e-4),
    )
    assert record["status"] == "not_assessed"


@pytest.mark.parametrize(
    ("bore", "fittings", "metres"),
    [
        (41.8, "welded-elbow", 0.56),
        (27.2, "2 elbow + tee", 3.04),
        (53, "Elbow 45 x2; alarm valve", 3.92),
        (107.1, "butterfly_valve, globe-valve, 1,5 m", 40.1),
        (70.3, 4.5, 4.5),
    ],
)
def test_equivalent_lengths(bore, fittings, metres):
    assert hf.sprinkler_calc(*one_head(bore, fittings=[fittings])).tables["pipes"].equivalent_length_m[
        0
    ] == approx(metres)


def test_lengths_in_a_column_that_is_not_read_are_warned_of(tmp_path):
    for column, more in (("eq_len", {}), ("equivalent_length_m", {"fittings": "tee"})):
        (warning,) = hf.sprinkler_calc(*one_head(**more, **{column: 12})).warnings
        assert f"not read: {column}." in warning
    first = hf.sprinkler_calc(*one_head(fittings="tee"), out=tmp_path)
    again = hf.sprinkler_calc(tmp_path / "nodes.csv", tmp_path / "pipes.csv", "S")
    assert (again.warnings, again.record["pressure_bar"]) == ([], first.record["pressure_bar"])


def test_a_fitting_loses_the_same_whatever_the_pipes_c():
    rough, smooth = (
        hf.sprinkler_calc(*one_head(length=0, fittings="tee", c=c)).record["pressure_bar"] for c in (100, 150)
    )
    assert rough == smooth == approx(0.5625 + 3 / BAR + loss(60, 1.5, 27.2), abs=1e-4)


@pytest.mark.parametrize(
    ("due", "fittings", "fast"),
    [(348.5, "", False), (348.8, "", True), (209, "gate-valve", False), (210, "gate-valve", True)],
)
def test_ten_metres_a_second_and_six_through_a_valve(due, fittings, fast):
    record = hf.sprinkler_calc(*one_head(due=due, fittings=fittings), supply="60 bar").record
    assert (bool(record["velocity_breaches"]), record["status"]) == (fast, "fail" if fast else "pass")


def test_the_operating_point_and_a_supply_that_stops_short(write):
    def needed(flow):
        return (flow / 80) ** 2 + loss(flow, 10, 27.2) + 3 / BAR

    flow = brentq(lambda flow: 5 - (flow / 200) ** 1.85 - needed(flow), 1, 500)
    for supply in (["0=5bar", "200l/min=4bar"], write("Flöde (l/min);Tryck (bar)\n0;5\n200;4,0", "prov.csv")):
        record = hf.sprinkler_calc(*one_head(), supply=supply).record
        assert record["operating_point"] == approx({"flow_lpm": flow, "pressure_bar": needed(flow)}, rel=1e-4)
        assert (record["status"], record["margin_bar"]) == (
            "pass",
            approx(5 - 0.3**1.85 - needed(60), abs=1e-3),
        )
    assert hf.sprinkler_calc(*one_head(), supply="0=5bar; 50l/min=4.9bar").record["status"] == "not_assessed"
    dry = hf.sprinkler_calc(*one_head(), supply=2).record
    assert (dry["status"], dry["operating_point"]["flow_lpm"]) == ("fail", 0)


def random_system(seed):
    """A tree, or a grid with every link, on uneven ground."""
    dice, side = random.Random(seed), 6
    links = [(node - 1, node) for node in range(side**2) if node % side] + [
        (node - side, node) for node in range(side, side**2)
    ]
    if seed % 2:
        links = [dice.choice([link for link in links if link[1] == node]) for node in range(1, side**2)]
    heads = dice.sample(range(1, side**2), dice.randint(1, 12))
    nodes = [
        (
            f"n{node}",
            dice.uniform(0, 4),
            *((dice.choice((57, 80, 115)), dice.uniform(50, 90)) if node in heads else (None, None)),
        )
        for node in range(side**2)
    ]
    pipes = [
        (*dice.sample([f"n{a}", f"n{b}"], 2), dice.uniform(2, 9), dice.choice((41.8, 53, 70.3)))
        for a, b in links
    ]
    return frames(nodes, pipes)


@pytest.mark.parametrize("seed", range(20))
def test_random_trees_and_grids_balance_and_agree_with_epanet(seed, write, tmp_path, monkeypatch):
    result = hf.sprinkler_calc(*random_system(seed), "n0")
    nodes = result.tables["nodes"].set_index("id")
    pipes = result.tables["pipes"]
    heads = result.tables["heads"]
    inflow = pipes.groupby("to").flow_lpm.sum().sub(pipes.groupby("from").flow_lpm.sum(), fill_value=0)
    assert inflow.sub(nodes.flow_lpm.fillna(0)).drop("n0").abs().max() < 1e-3
    # Each pipe's loss is the difference between two heads, so the losses sum to nothing round every loop.
    level = nodes.pressure_bar + nodes.elevation_m / BAR
    for pipe in pipes.to_dict("records"):
        lost = math.copysign(loss(pipe["flow_lpm"], pipe["length_m"], pipe["bore_mm"]), pipe["flow_lpm"])
        assert level[pipe["from"]] - level[pipe["to"]] == approx(lost, abs=1e-4)
    assert list(heads.flow_lpm) == approx(list(heads.k_factor * heads.pressure_bar**0.5), rel=1e-4)
    assert min(heads.flow_lpm / heads.min_flow_lpm) == approx(1, abs=1e-5)

    model = inp(
        junctions=" | ".join(f"{name} {height}" for name, height in nodes.elevation_m.drop("n0").items()),
        reservoirs=f"n0 {level['n0'] * BAR}",
        pipes=" | ".join(" ".join(map(str, pipe[:6])) for pipe in pipes.to_numpy().tolist()),
        emitters=" | ".join(f"{head.id} {head.k_factor / BAR**0.5}" for head in heads.itertuples()),
        options="Units LPM | Accuracy 0.00001",
    )
    monkeypatch.chdir(tmp_path)
    epanet = ENepanet()
    epanet.ENopen(str(write(model)), "report", "")
    epanet.ENsolveH()
    theirs = [epanet.ENgetnodevalue(epanet.ENgetnodeindex(name), EN.DEMAND) for name in heads.id]
    epanet.ENclose()
    assert list(heads.flow_lpm) == approx(theirs, rel=0.01)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda n, p: (n, p.assign(to="X")), r"row 1 \(p0\): .* no node “X”"),
        (lambda n, p: (n, p.assign(bore_mm=0)), r"\(p0\): Its bore"),
        (lambda n, p: (n, p.assign(length_m=-1)), "Its length"),
        (lambda n, p: (n, p.assign(c=1.2)), "Its C"),
        (lambda n, p: (n, p.assign(to="S")), "same node"),
        (lambda n, p: (n, p.assign(fittings="2 elbo")), r"\(p0\): “2 elbo” is not known"),
        (lambda n, p: (n, p.assign(bore_mm="DN")), "“DN” under bore_mm"),
        (lambda n, p: (n, p.drop(columns="c")), "needs a column c"),
        (lambda n, p: (pd.concat([n, n[1:].assign(id="LOST")]), p), "no pipe joins LOST"),
        (lambda n, p: (pd.concat([n, n[1:]]), p), r"\(H\): It needs an id"),
        (lambda n, p: (n.assign(min_flow_lpm=None), p), r"\(H\): A head needs both"),
        (lambda n, p: (n.assign(elevation_m=[0, None]), p), "row 2, elevation_m is missing"),
        (lambda n, p: (n.assign(open=False), p), "no open head"),
        (lambda n, p: (n.assign(id=["T", "H"]), p), "--source"),
    ],
)
def test_bad_pipework_is_named(change, said):
    with pytest.raises(hf.InputError, match=said):
        hf.sprinkler_calc(*change(*one_head()[:2]), "S")


def test_a_high_point_is_no_pass():
    nodes, pipes = frames(
        [("S", 0, None, None), ("ridge", 20, None, None), ("H", 2, 80, 60)],
        [("S", "ridge", 20, 53), ("ridge", "H", 20, 53)],
    )
    record = hf.sprinkler_calc(nodes, pipes, "S", supply="1.5 bar").record
    assert (record["status"], record["under_vacuum"]) == ("not_assessed", ["ridge"])
