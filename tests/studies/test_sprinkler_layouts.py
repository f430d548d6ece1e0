"""Generated layouts, from the hazard class to a connection."""

import itertools
import math
import re
import shlex
import shutil

import pytest
from pypdf import PdfReader

import hydrantflow as hf

from support.models import flow_for, hazen_williams, single_pipe
from support.places import ROOT
from support.sprinklers import BAR, frames, loss, one_head

approx = pytest.approx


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
    heads = result.tables["heads"]
    each = 25 * 19 / result.tables["nodes"].k_factor.count()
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
    methods = result.tables["methods"].set_index("method")
    pipes = result.tables["pipes"]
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
    shutil.copytree(ROOT / "sample_networks", tmp_path / "sample_networks")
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
    assert f"{calc['flow_lpm']:.0f} l/min at {round(calc['pressure_bar'], 2):g} bar" in manual
    assert len(calc["heads"]) == 6
    assert (
        "not that of a sprinkler system"
        in command(
            "connection", "sample_networks/town/provkoping.inp", "--node", "x", "--system", "decision"
        ).stderr
    )


def test_a_supply_must_speak_for_every_areas_flow():
    """In a grid the area that needs the most pressure is not the one that needs the most water."""

    def laid_out(supply):
        return hf.sprinkler_layout(
            "OH2", 40, 24, 5, kind="grid", supply=supply, method="rule_of_thumb"
        ).record

    flow = laid_out("6bar")["flow_lpm"]
    statuses = [laid_out(["0=6bar", f"{known}l/min=5.99bar"])["status"] for known in (flow + 1, 2 * flow)]
    assert statuses == ["not_assessed", "pass"]


def test_a_supply_curve_ends_where_it_first_breaks_a_limit(write):
    rows = ["flow_lps,pressure_m,within_limits", "0,60,true", "2,59,true", "4,20,false", "30,55,true"]
    system = hf.sprinkler_layout("OH1", 12, 12, 3, supply=write("\n".join(rows), "curve.csv"))
    assert (system.record["flow_lpm"] > 240, system.record["status"]) == (True, "not_assessed")
