"""Remedies, against exhaustive search and fresh reviews."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import hydrantflow as hf
from hydrantflow.sample_networks import TOWN
from hydrantflow.studies.common.analysis import journal
from hydrantflow.studies.remedy.analysis import planning

from support.exhaustive import PRICES, every_choice, small_network
from support.models import hazen_williams, inp, single_pipe, street

PASSING = ["pass", "marginal"]


@pytest.mark.parametrize("seed", range(8))
def test_the_cost_is_within_a_tenth_of_the_optimum(seed, write):
    text, nodes, pipes = small_network(seed)
    costs, passes = every_choice(nodes, pipes)
    result = hf.remedy(write(text), prices=PRICES, area_type="A2")
    assert result.tables["hydrants"].status.isin(PASSING).all()
    assert (
        0 < costs[passes.all(axis=1)].min() <= result.record["cost"] <= 1.1 * costs[passes.all(axis=1)].min()
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_budget_is_kept_and_mends_nearly_as_many_as_any_choice(seed, write):
    text, nodes, pipes = small_network(seed)
    costs, passes = every_choice(nodes, pipes)
    budget = 0.6 * costs[passes.all(axis=1)].min()
    result = hf.remedy(write(text), prices=PRICES, area_type="A2", budget=budget)
    table = result.tables["hydrants"]
    assert result.record["cost"] <= budget
    assert table.status.isin(PASSING).sum() >= passes[costs <= budget].sum(axis=1).max() - 1
    assert all("budget" in message for message in table.query("outcome == 'unmended'").message)


@pytest.mark.parametrize("budget_share", [None, 0.6])
def test_a_search_in_legs_goes_on_after_a_stop_and_finds_the_same(budget_share, write, monkeypatch, tmp_path):
    text, nodes, pipes = small_network(3)
    costs, passes = every_choice(nodes, pipes)
    budget = budget_share and budget_share * costs[passes.all(axis=1)].min()
    given = {"network": write(text), "prices": PRICES, "area_type": "A2", "budget": budget}
    in_one_leg = hf.remedy(**given)
    monkeypatch.setattr(planning, "CHECKPOINT_EFFORT", 0)
    monkeypatch.setattr(journal, "LONG_RUN_S", 0)
    shares = []
    whole = hf.remedy(**given, workers=2, progress=lambda done, total: total == 100 and shares.append(done))
    assert whole.tables["works"].equals(in_one_leg.tables["works"])
    assert (shares == sorted(shares), shares[0], shares[-1], len(shares) > 7) == (True, 0, 100, True)

    def stop(done, total):
        if total == 100 and done > 50:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hf.remedy(**given, out=tmp_path / "out", progress=stop)
    resumed = hf.remedy(**given, workers=1, out=tmp_path / "out")
    legs = sum(share <= 50 for share in shares)
    assert resumed.record["settings"]["resumed_answers"] == len(resumed.tables["hydrants"]) + 2 * legs
    assert resumed.tables["works"].equals(whole.tables["works"])
    assert resumed.record["solves"] == whole.record["solves"]


def test_the_command_reports_the_progress_of_the_review_the_search_and_the_proof(command, write):
    lines = command("remedy", write(street()), "--area-type", "A2", "--max-velocity", 1).stderr
    ended = re.findall(r"^progress (\d+)/\1$", lines, re.MULTILINE)
    assert ended == ["3", "100", "3"]


def test_the_sample_town_is_mended_and_the_new_file_proves_it(town, tmp_path):
    result = hf.remedy(**TOWN, out=tmp_path)
    fresh = hf.review(**TOWN | {"network": tmp_path / "upgraded.inp"})
    assert fresh.counts == result.record["statuses_after"]
    assert (fresh.counts["fail"], fresh.counts["not_assessed"]) == (0, town.counts["not_assessed"])
    assert list(pd.read_csv(tmp_path / "hydrants.csv").available_flow_lps) == pytest.approx(
        list(fresh.hydrants.available_flow_lps), nan_ok=True
    )

    works, steps = result.layers["works"], result.tables["steps"]
    old, new = (
        path.read_text(encoding="utf-8").splitlines() for path in (TOWN["network"], tmp_path / "upgraded.inp")
    )
    assert {line.split()[0] for line, was in zip(new, old, strict=True) if line != was} == set(works.link_id)
    assert list(works.length) == pytest.approx(list(works.length_m), abs=0.5)
    assert steps.mended.sum() == result.record["counts"]["mended"] == town.counts["fail"]
    assert (steps.mended / steps.cost)[0] > 2 * (steps.mended / steps.cost).iloc[-1]
    assert f"All {len(steps)} steps are in steps.csv." in result.record["summary"]
    assert "relative" in result.record["summary"][0]

    changes = hf.compare(town, fresh).tables["hydrants"].query("status_before == 'fail'")
    assert set(changes.change) == {"better"}


def test_the_least_size_that_will_do_and_what_it_does_to_the_waters_age(write, tmp_path):
    model = write(single_pipe(length=2000, bore=80, junctions="J 10 0.5"))
    work = hf.remedy(model, area_type="A2", out=tmp_path / "out").tables["works"].iloc[0]
    assert hazen_williams(20.5, 2000, 96.8, 140) > 35 > hazen_williams(20.5, 2000, 141, 140)
    assert (work["size"], work.bore_mm) == ("PE160", 141)
    stays = [2000 * math.pi * bore**2 / 4000 / 0.5 / 3600 for bore in (80, 141)]
    assert [work.residence_before_h, work.residence_after_h] == pytest.approx(stays, abs=0.01)
    assert "P R J 2000 141 140\n" in (tmp_path / "out" / "upgraded.inp").read_text()
    assert hf.remedy(model, area_type="A2", spare="30 %").tables["works"]["size"][0] == "PE200"


def test_the_age_adds_up_along_the_mains_and_mixes_by_flow(write):
    pipes = "P1 R A 400 200 120 | P2 A B 300 150 120 | P3 A B 1200 150 120"
    result = hf.remedy(write(inp(junctions="A 0 1 | B 0 2", reservoirs="R 60", pipes=pipes)), area_type="A1")
    litres = [length * math.pi * bore**2 / 4000 for length, bore in ((400, 200), (1500, 150))]
    # However the two pipes share the flow, their mix has been in their whole volume.
    ages = np.cumsum([litres[0] / 3, litres[1] / 2]) / 3600
    assert list(result.layers["junctions"].age_before_h) == pytest.approx(ages, abs=0.01)
    assert result.record["cost"] == 0


def test_us_units_and_windows_letters_survive(write, tmp_path):
    text = inp(
        junctions="Jå 33 0", reservoirs="R 197", pipes="Rör R Jå 3000 3 100 ;gammalt", options="Units GPM"
    )
    hf.remedy(write(text.encode("cp1252")), area_type="A1", out=tmp_path / "out")
    assert f"Rör R Jå 3000 {96.8 / 25.4:.8g} 140 ;gammalt" in (tmp_path / "out" / "upgraded.inp").read_text(
        "cp1252"
    )


def test_it_says_when_the_ground_is_too_high_or_a_pump_too_weak(write):
    model = street(
        junctions="A 10 0 | B 58 0 | C 18 0 | D 10 0",
        pumps="U A D HEAD 1",
        curves="1 0 10 | 1 3 5 | 1 5 -100",
    )
    table = (
        hf.remedy(write(model), area_type="A2", system_pressure="off")
        .tables["hydrants"]
        .set_index("hydrant_id")
    )
    assert list(table.outcome[["A", "B", "D"]]) == ["passed", "no_pipe_helps", "no_pipe_helps"]
    assert "ground is too high, with 12 m" in table.message["B"]
    assert "pumps" in table.message["D"]


def test_a_hydrant_that_passed_is_not_given_up_for_another(write):
    """The cheap way to mend LOW is to widen the pipe from the hill, which would drain the hill's hydrant."""
    model = inp(
        junctions="HILL 62 0 | LOW 0 0",
        reservoirs="UPPER 90 | LOWER 20",
        pipes="P1 UPPER HILL 1500 140 120 | P2 HILL LOW 300 40 120 | P3 LOW LOWER 900 80 120",
    )
    before = hf.review(write(model), area_type="A1").hydrants
    assert [status in PASSING for status in before.status] == [True, False]
    naive = hf.review(
        write(model.replace("300 40 120", "300 55.4 140"), "naive.inp"), area_type="A1"
    ).hydrants
    assert [status in PASSING for status in naive.status] == [False, True]
    assert hf.remedy(write(model), area_type="A1").tables["hydrants"].status.isin(PASSING).all()
    tight = hf.remedy(write(model), area_type="A1", budget=400)
    assert (list(tight.tables["hydrants"].outcome), tight.record["cost"]) == (["passed", "unmended"], 0)


def test_a_velocity_limit_and_a_total_from_two_hydrants_are_mended(write):
    fast = hf.remedy(write(street()), area_type="A2", max_velocity=1)
    assert list(fast.tables["works"].sort_values("link_id").bore_mm) == [176.2, 176.2]
    yard = inp(
        junctions="A 10 0 | B 10 0",
        reservoirs="R 70",
        pipes="P1 R A 400 105 120 | P2 A B 80 300 120",
        coordinates="R 0 400 | A -40 0 | B 40 0",
    )
    total = hf.remedy(write(yard), area_type="B3").tables["hydrants"]
    assert (list(total.outcome), total.group_flow_lps.min() >= 40) == (["mended"] * 2, True)


def test_it_mends_for_the_worst_hour(write):
    """The town peaks in the morning, but the dairy at the end of the street draws at night."""
    model = street(
        junctions="A 10 30 town | B 14 0 | C 18 12 dairy",
        patterns="town 0.1 1 | dairy 1 0",
        times="Duration 2",
    )
    assert hf.remedy(write(model), nodes="C", area_type="A1").record["cost"] == 0
    assert list(hf.remedy(write(model), nodes="C", area_type="A1", time="worst").tables["works"].link_id) == [
        "P3"
    ]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"budget": "much"}, "--budget"),
        ({"roughness": 0.1}, "from 60 to 160"),
        ({"prices": pd.DataFrame({"dn": [110], "price": [5]})}, "needs a column bore"),
        ({"prices": pd.DataFrame({"bore_mm": [110], "price": [0]})}, "row 1: a size"),
    ],
)
def test_bad_settings(given, said, write):
    with pytest.raises(hf.InputError, match=said):
        hf.remedy(write(street()), **given)
