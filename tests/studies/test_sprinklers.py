"""Sprinkler pipework, against Jensen's figures, closed forms, EPANET and brute force."""

import itertools
import math
import random
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from scipy.optimize import brentq
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

import hydrantflow as hf
from hydrantflow.hydraulics.sprinklers import pipes as sizes
from hydrantflow.hydraulics.sprinklers import spread
from hydrantflow.hydraulics.sprinklers.least_cost import least_cost_bores

from support.models import flow_for, hazen_williams, inp, single_pipe
from support.places import ROOT

BAR = 100 / 9.80665
approx = pytest.approx


def loss(flow, length, bore, c=120):
    return 6.05e5 * length * (abs(flow) / c) ** 1.85 / bore**4.87


def frames(nodes, pipes):
    return (
        pd.DataFrame(nodes, columns=["id", "elevation_m", "k_factor", "min_flow_lpm"]),
        pd.DataFrame(
            [(f"p{n}", *pipe, 120) for n, pipe in enumerate(pipes)],
            columns=["id", "from", "to", "length_m", "bore_mm", "c"],
        ),
    )


def one_head(bore=27.2, due=60, length=10, height=3, **more):
    nodes, pipes = frames([("S", 0, None, None), ("H", height, 80, due)], [("S", "H", length, bore)])
    return nodes, pipes.assign(**more), "S"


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
    nodes, pipes, heads = (
        result.tables["nodes"].set_index("id"),
        result.tables["pipes"],
        result.tables["heads"],
    )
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


def test_the_rule_of_thumbs_table():
    flows = 10 / sizes.speed_ms(1 / 60, sizes.STEEL_BORES_MM[:7])
    assert list(flows) == approx([348.6, 607.3, 823.4, 1323.7, 2328.9, 3207.4, 5405.3], abs=0.06)
    assert list(sizes.speed_ms(flows / 60, sizes.STEEL_BORES_MM[2:9])) == approx(
        [4.23, 4.59, 3.54, 4.13, 4.31, 4.36, 4.52], abs=0.006
    )


def size(nodes, pipes, source, supply, method):
    return list(
        hf.sprinkler_size(supply, nodes=nodes, pipes=pipes, source=source, method=method)
        .tables["pipes"]
        .bore_mm
    )


def test_the_rule_of_thumb_and_the_mean_gradient_pick_real_sizes():
    assert [size(*one_head(due=due), "30 bar", "rule_of_thumb") for due in (348, 349)] == [[41.8], [53]]
    # The lift and the head's pressure are taken off the supply, which leaves just enough for 41.8 mm.
    enough = loss(100, 200, 41.8) + (100 / 80) ** 2 + 10 / BAR
    long = one_head(due=100, length=200, height=10)
    assert [size(*long, f"{enough + more} bar", "mean_gradient") for more in (0.002, -0.002)] == [
        [41.8],
        [53],
    ]


def test_the_limited_spread_has_one_gradient_inside_the_area_and_another_outside():
    nodes, pipes = frames(
        [("S", 0, None, None), ("A", 0, 80, 100), ("B", 0, 80, 100)],
        [("S", "A", 100, 53), ("A", "B", 100, 53)],
    )
    inside = (120**2 - 100**2) / 80**2 / 100
    outside = (9 - inside * 100 - (100 / 80) ** 2) / 100
    wanted = [
        min(bore for bore in sizes.STEEL_BORES_MM if loss(flow, 1, bore) <= most)
        for flow, most in ((200, outside), (100, inside))
    ]
    assert size(nodes, pipes, "S", "9 bar", "limited_spread") == wanted == [35.9, 41.8]


@pytest.mark.parametrize(
    ("power", "count", "length", "flow", "first", "second", "cost"),
    [
        (1, 5, 1, 1, 1.1970, 0.9099, 0.9578),
        (2, 5, 1, 1, 1.1605, 0.9181, 0.9270),
        (1, 5, 2, 1, 1.2414, 0.9438, 0.9708),
        (2, 2, 5, 1, 1.0911, 0.9864, 0.9927),
        (1, 5, 1, 0.2, 1.2640, 0.5786, None),
        (2, 10, 1, 0.1, 1.2016, 0.4623, None),
    ],
)
def test_jensens_least_cost(power, count, length, flow, first, second, cost):
    counts, lengths = np.array([1, count]), np.array([1, length])
    bores = least_cost_bores(
        counts, lengths, np.array([1, flow]), power, lengths.sum() * sizes.gradient(1, 1, 120), 120
    )
    assert bores[1] / bores[0] == approx(second / first, abs=2e-4)
    if cost:
        assert [*bores, np.average(bores**power, weights=counts * lengths)] == approx(
            [first, second, cost], abs=1e-4
        )


@pytest.mark.parametrize("seed", range(6))
def test_the_least_cost_is_near_that_of_trying_every_size(seed):
    dice = random.Random(seed)
    lengths, supply = [dice.uniform(5, 60) for _ in range(4)], dice.uniform(2.5, 6)
    nodes, pipes = frames(
        [("n0", 0, None, None), *((f"n{n}", 3, 80, 90) for n in range(1, 5))],
        [(f"n{n}", f"n{n + 1}", lengths[n], 53) for n in range(4)],
    )

    def holds(bores):
        pressure, flow = (90 / 80) ** 2, 0
        for length, bore in zip(lengths[::-1], bores[::-1], strict=True):
            flow += 80 * math.sqrt(pressure)
            pressure += loss(flow, length, bore)
            if flow / 60_000 / (math.pi * (bore / 2000) ** 2) > 10:
                return False
        return pressure + 3 / BAR <= supply

    least = min(
        np.dot(bores, lengths)
        for bores in itertools.product(sizes.STEEL_BORES_MM[:7], repeat=4)
        if holds(bores)
    )
    chosen = size(nodes, pipes, "n0", f"{supply} bar", "least_cost")
    assert holds(chosen)
    assert np.dot(chosen, lengths) <= 1.05 * least


def test_a_halved_run_and_a_loop_shrink_the_bores():
    assert sizes.bore_for(10, 0.2, 120) / sizes.bore_for(10, 0.1, 120) == approx(0.8673, abs=1e-4)

    def needs(bore, ways):
        nodes, pipes = frames([("S", 0, None, None), ("H", 0, 80, 300)], [("S", "H", 90, bore)] * ways)
        return hf.sprinkler_calc(nodes, pipes, "S").record["pressure_bar"]

    assert brentq(lambda bore: needs(bore, 2) - needs(40, 1), 20, 40, xtol=1e-3) / 40 == approx(
        0.769, abs=1e-3
    )


def test_the_spread_on_a_grid_pipe():
    assert [spread.grid_factor(heads) for heads in range(3, 11)] == approx(
        [0.111, 0.250, 0.400, 0.556, 0.714, 0.875, 1.037, 1.200], abs=6e-4
    )


@pytest.mark.parametrize(
    ("width", "flow", "slot", "friction", "ratios"),
    [
        (1, 600, 0.5, 0.729, (0.813, 0.774, 0.810)),
        (1, 2400, 8.0, 9.478, (0.840, 0.812, 0.839)),
        (2, 1200, 0.5, 2.629, (0.593, 0.398, 0.563)),
        (4, 2400, 0.5, 9.478, (0.362, 0.036, 0.283)),
    ],
)
def test_jensens_slots(width, flow, slot, friction, ratios):
    result = hf.sprinkler_slot(10, width, f"{flow} l/min", bore=125)
    record = result.record
    assert (record["slot_kpa"], record["full_friction_kpa"], 2.85 * record["friction_kpa"]) == approx(
        (slot, friction, friction), abs=1e-3
    )
    assert [record["flow_spread"][name] for name in ("upper_estimate", "lower_estimate", "solved")] == approx(
        ratios, abs=1.5e-3
    )
    assert result.tables["holes"].flow_lpm.min() == approx(flow / 40, rel=1e-4)
    assert record["status"] == ("pass" if width == 1 else "fail")


def test_a_slot_gets_the_least_pipe_that_is_wide_and_even_enough():
    assert [hf.sprinkler_slot(10, 1, 10, ratio=ratio).record["bore_mm"] for ratio in (0.5, 0.8, 0.9)] == [
        125,
        125,
        159.3,
    ]


@pytest.mark.parametrize(
    ("name", "dry", "density", "area", "per_head", "bar", "k"),
    [
        ("LH", False, 2.25, 84, 21, 0.7, 57),
        *((f"OH{n}", False, 5, area, 12, 0.35, 80) for n, area in enumerate((72, 144, 216, 360), 1)),
        *((f"OH{n}", True, 5, area, 12, 0.35, 80) for n, area in enumerate((90, 180, 270), 1)),
        ("HHP1", False, 7.5, 260, 9, 0.5, 80),
        ("HHP2", True, 10, 325, 9, 0.5, 80),
        ("HHP3", False, 12.5, 260, 9, 0.5, 115),
    ],
)
def test_a_layout_meets_its_class(name, dry, density, area, per_head, bar, k):
    result = hf.sprinkler_layout(name, 25, 19, 4, dry=dry)
    heads, each = result.tables["heads"], 25 * 19 / result.tables["nodes"].k_factor.count()
    assert 0.7 * per_head < each <= per_head
    assert area <= len(heads) * each < area + each
    assert set(heads.k_factor) == {k}
    assert heads.flow_lpm.min() == approx(max(density * each, k * math.sqrt(bar)), abs=1e-3)


@pytest.mark.parametrize("kind", ["tree", "loop", "grid"])
def test_the_search_finds_what_calculating_every_rectangle_does(kind):
    supply = "0=6bar; 1500l/min=3bar"
    result = hf.sprinkler_layout("OH2", 24, 24, 4, kind=kind, supply=supply, method="mean_gradient")
    nodes, pipes = result.tables["nodes"], result.tables["pipes"]
    again = hf.sprinkler_calc(nodes, pipes, "valve", supply=supply).record
    assert all(
        again[key] == approx(result.record[key], abs=0.011)
        for key in ("flow_lpm", "pressure_bar", "favourable_point")
    )

    # Twelve heads: two full rows of five, and two more at one corner.
    points = []
    for row, column, up, right in itertools.product(range(1, 5), range(1, 5), (0, 1), (0, 1)):
        cells = [(row + up + r, column + c) for r in (0, 1) for c in range(5)] + [
            (row + 2 * (1 - up), column + 3 * right + c) for c in (0, 1)
        ]
        opened = nodes.assign(open=nodes.id.isin([f"H{r}-{c}" for r, c in cells]), favourable=False)
        record = hf.sprinkler_calc(opened, pipes, "valve", supply=supply).record
        points.append((record["margin_bar"], record["operating_point"]["flow_lpm"]))
    assert result.record["areas_tried"] == len(points)
    assert result.record["margin_bar"] == approx(min(margin for margin, _ in points), abs=1e-3)
    assert result.record["favourable_point"]["flow_lpm"] == approx(max(flow for _, flow in points), abs=0.05)


def test_the_four_methods_side_by_side(write):
    floor = {"hazard_class": "OH2", "length": 36, "width": 24, "height": 5}
    result = hf.sprinkler_size("0=5bar; 2000l/min=3bar", **floor)
    methods, pipes = result.tables["methods"].set_index("method"), result.tables["pipes"]
    assert methods.status["least_cost"] == "pass"
    assert methods.query("status == 'pass'").pipe_surface_m2.idxmin() == "least_cost"
    assert methods.flow_spread.idxmax() == "limited_spread"
    assert list(methods.status == "pass") == list(
        (methods.margin_bar >= 0) & (methods.velocity_breaches == 0)
    )
    assert methods.pipe_volume_l["least_cost"] == approx(
        (pipes.bore_mm**2 * pipes.length_m).sum() * math.pi / 4000, abs=0.1
    )
    main = pipes[pipes.group.str.match("main|riser")]
    assert main.bore_mm.is_monotonic_decreasing
    estimates = result.record["flow_spread"]
    assert estimates["lower_estimate"] < estimates["solved"] < estimates["upper_estimate"]

    prices = write("bore_mm,price_per_m\n36,200\n54,300\n83,500\n", "prices.csv")
    priced = hf.sprinkler_size("5 bar", **floor, prices=prices, margin="1 bar", method="least_cost")
    assert set(priced.tables["pipes"].bore_mm) <= {36, 54, 83}
    assert priced.record["margin_bar"] >= 1
    assert set(hf.sprinkler_size("0.8 bar", **floor).tables["methods"].status) == {"fail"}


def test_tree_loop_and_grid_have_jensens_lengths_and_components(tmp_path):
    kinds = hf.sprinkler_compare("OH1", 48, 24, 3, "5 bar", out=tmp_path).tables["kinds"].set_index("kind")
    assert set(kinds.status) == {"pass"}
    # Less the riser. The report prints the tree's second term with a minus, against its own description.
    assert (kinds.pipe_length_m["tree"] - 3, kinds.pipe_length_m["grid"] - 3) == (
        24 * 48 / 4 + 48 / 4 - 2,
        48 * 24 / 4 + 3 * 24 / 2 - 6,
    )
    assert list(kinds.loc["tree", ["elbows", "tees", "crosses"]]) == [2 * 12, 12 * (8 - 2) + 1, 12 - 1]
    assert (kinds.elbows["grid"], kinds.elbows["grid"] + kinds.tees["grid"]) == (3, 6 * (16 + 2))
    assert "Looped tree" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert len(hf.sprinkler_compare("OH1", 20, 4, 3, "5 bar").warnings) == 2


def test_the_most_favourable_area_loads_the_main(write):
    nodes, pipes = frames(
        [("S", 0, None, None), ("far", 3, 300, 400), ("near", 3, 300, 400)],
        [("S", "far", 200, 53), ("S", "near", 5, 53)],
    )
    system = hf.sprinkler_calc(
        nodes.assign(open=[False, True, False], favourable=[False, False, True]), pipes, "S"
    )
    model = write(single_pipe(length=300, bore=135, head=90))
    decision = hf.connection(model, node="J", system=system).decisions[0]

    def at_the_main(flow):
        return 80 - hazen_williams(flow + 10, 300, 135)

    drawn = flow_for(
        lambda flow: BAR * ((60 * flow / 300) ** 2 + loss(60 * flow, 5, 53)) + 3 - at_the_main(flow), 0
    )
    assert decision["favourable_flow_lps"] == approx(drawn, rel=0.005)
    assert decision["margin_m"] == approx(
        at_the_main(400 / 60) - BAR * system.record["pressure_bar"], abs=0.02
    )
    # The demand alone would be approved, but what the nearest head draws runs the main too fast.
    assert [case["name"] for case in decision["cases"] if not case["passed"]] == ["favourable"]
    assert decision["verdict"] == "refused"
    by_figures = {"flow": system.record["flow_lpm"] / 60, "pressure": f"{system.record['pressure_bar']} bar"}
    assert hf.connection(model, node="J", **by_figures).decisions[0]["verdict"] == "approved"
    with pytest.raises(hf.InputError, match="either a system"):
        hf.connection(model, node="J", system=system, **by_figures)
    assert "true load" in " ".join(
        hf.connection(
            model,
            node="J",
            system=hf.sprinkler_calc(
                *one_head(),
            ),
        ).warnings
    )


def test_the_manuals_example_runs_from_hazard_class_to_a_decision(command, tmp_path):
    manual = (ROOT / "docs" / "sprinklers.md").read_text(encoding="utf-8")
    (tmp_path / "sample_networks").symlink_to(ROOT / "sample_networks")
    for line in re.search(r"```sh\n(.*?)```", manual, re.DOTALL)[1].replace("\\\n", "").splitlines():
        done = command(*shlex.split(line)[1:])
        assert done.returncode == 0, done.stderr
        assert done.stdout.splitlines()[0] in manual or "curve" in line
    sheet = " ".join(page.extract_text() for page in PdfReader(tmp_path / "system" / "report.pdf").pages)
    assert "← valve" in sheet
    assert "margin of" in (tmp_path / "decision" / "report.html").read_text(encoding="utf-8")
    calc = command(
        "sprinkler",
        "calc",
        "--nodes",
        "system/nodes.csv",
        "--pipes",
        "system/pipes.csv",
        "--source",
        "valve",
        "--json",
    ).json()
    assert f"{calc['flow_lpm']:.0f} l/min at {calc['pressure_bar']:.2f} bar" in manual
    assert len(calc["heads"]) == 6
    assert (
        "not that of a sprinkler system"
        in command(
            "connection", "sample_networks/town/provkoping.inp", "--node", "x", "--system", "decision"
        ).stderr
    )
