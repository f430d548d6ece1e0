"""Draws, groups, lasting draws and curves."""

import itertools
import math
import random

import pandas as pd
import pytest
from pytest import approx

import hydrantflow
from hydrantflow import InputError

from support.models import flow_for, hazen_williams, inp, single_pipe, street
from support.places import model_path, public
from support.reference import Reference

RING = {
    "junctions": "A 10 0 | B 10 1 | C 10 3",
    "reservoirs": "R 60",
    "pipes": "RA R A 100 300 120 | AB A B 400 100 120 | BC B C 200 100 120 | AC A C 900 100 120",
}


def closed_copy(path, links, folder):
    copy = folder / "closed.inp"
    status = "".join(f"{link} CLOSED\n" for link in links)
    copy.write_text(path.read_text().replace("[END]", f"[STATUS]\n{status}[END]"))
    return copy


@pytest.mark.parametrize(
    ("name", "close"), [("Net3", []), ("Net3", ["173", "105"]), ("ky4", ["P-500"]), public("modena", ["10"])]
)
def test_pressures_match_a_fresh_solve(name, close, tmp_path):
    path = model_path(name)
    before = Reference(path, 0, tmp_path)
    draws = dict(zip(random.Random(2).sample(before.junctions, 3), (20, 7.5, 4), strict=True))
    result = hydrantflow.draw(path, draws, close=close, time=0)
    pressures, velocities = Reference(closed_copy(path, close, tmp_path), 0, tmp_path).solve(draws)
    pressures[pressures > 1000] = math.nan  # behind a shut pipe, one of ky4's pumps would give 8,000 m
    assert list(result.nodes.pressure_m) == approx(list(pressures), abs=0.05, nan_ok=True)
    assert list(result.nodes.pressure_drop_m) == approx(
        list(before.static - pressures), abs=0.05, nan_ok=True
    )
    assert list(result.layers["pipes"].velocity_ms) == approx(list(velocities), abs=0.01)


def test_the_command_writes_who_loses_pressure_and_which_pipes_run_fast_or_reverse(command, write, tmp_path):
    done = command("draw", write(inp(**RING)), "--at", "B=1200l/min", "--at", "B=2", "--out", "o")
    nodes, links = (pd.read_csv(tmp_path / "o" / f"{name}.csv", index_col=0) for name in ("nodes", "links"))
    assert list(nodes.effect) == ["unaffected", "large_drop", "large_drop"]
    assert list(links.index[links.reversed]) == ["BC"]
    assert list(links.index[links.too_fast]) == ["AB"]
    assert links.flow_lps["RA"] == approx(26)
    assert "The flow reverses in 1 pipe: BC" in done.stdout


@pytest.mark.parametrize(
    "changes",
    [
        {"controls": "LINK AB OPEN IF NODE B BELOW 49"},
        {"rules": "RULE 1 | IF JUNCTION B PRESSURE BELOW 49 | THEN PIPE AB STATUS IS OPEN"},
        {"pipes": RING["pipes"].replace("400 100 120", "400 100 120 0 CV")},
    ],
    ids=["control", "rule", "check valve"],
)
@pytest.mark.parametrize("backend", ["2.3", "2.2"])
def test_a_closed_link_stays_closed(write, monkeypatch, changes, backend):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    result = hydrantflow.draw(write(inp(**RING | changes)), "B=5", close="AB", duration="0:10")
    expected = 50 - hazen_williams(9, 100, 300) - hazen_williams(9, 900, 100) - hazen_williams(6, 200, 100)
    assert result.draws.pressure_m[0] == approx(expected, abs=0.05)
    assert result.timeline.B_pressure_m.iloc[-1] == approx(expected, abs=0.05)


def test_those_whom_a_closure_cuts_off_have_no_pressure(write):
    result = hydrantflow.draw(
        write(street(junctions="A 10 0 | B 14 1 | C 18 1")), {"A": 5, "C": 5}, close=["P3"]
    )
    assert list(result.nodes.effect)[2] == "cut_off"
    assert math.isnan(result.nodes.pressure_m[2])
    assert "C: No water reaches it." in result.record["summary"]


def test_a_draw_at_a_hydrant_or_a_point_splits_the_main(write):
    register = pd.DataFrame({"id": ["H"], "x": [1100], "y": [2], "ground_level": [16]})
    result = hydrantflow.draw(write(street()), ["H=10", "1095,5=1", "600,1=0"], hydrants=register)
    assert list(result.draws.node_id) == ["P3@300.0", "P3@300.0", "P2@200.0"]
    loss = hazen_williams(11, 400, 200) + hazen_williams(11, 400, 150) + hazen_williams(11, 300, 100)
    assert result.draws.pressure_m[0] == approx(54 - loss, abs=0.02)
    assert result.links.set_index("link_id").flow_lps["P3"] == approx(11)


def test_a_draw_that_does_not_converge_says_so(write, tmp_path):
    model = inp(
        **RING,
        status="AB CLOSED",
        controls="LINK AB OPEN IF NODE B BELOW 20 | LINK AB CLOSED IF NODE B ABOVE 21",
    )
    result = hydrantflow.draw(write(model), "B=15", out=tmp_path)
    assert (result.record["converged"], set(result.nodes.effect)) == (False, {"not_assessed"})
    assert result.nodes.pressure_m.isna().all()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "is empty"),
        ({"at": "B"}, "needs a flow"),
        ({"at": "Z=1"}, "no node “Z”"),
        ({"at": "B=-1"}, "above zero"),
        ({"at": "600,900=1"}, "900 m away"),
        ({"at": "B=1", "close": "P9"}, "no link “P9”"),
        ({"at": "B=1", "duration": 0}, "from 0:01"),
    ],
)
def test_bad_orders_are_explained(write, options, complaint):
    with pytest.raises(InputError, match=complaint):
        hydrantflow.draw(write(street()), **options)


TOWER = inp(junctions="J 10 0", tanks="T 30 4 0 5 6 0", pipes="P T J 10 400 120")
AREA = math.pi * 9


def test_a_tank_lasts_as_long_as_its_volume_says(write):
    result = hydrantflow.draw(write(TOWER), "J=20", duration="2:00", min_pressure=22)
    course = result.record["over_time"]
    assert course["tanks_empty_after_s"] == {"T": approx(4 * AREA / 0.02, abs=2)}
    assert course["first_breach"] == {
        "elapsed_s": approx(2 * AREA / 0.02 + 30, abs=31),
        "limit": "hydrant_pressure",
        "critical_id": "J",
    }
    assert "Tank T is empty after 1:34." in result.record["summary"]
    assert math.isnan(result.timeline.J_pressure_m.iloc[-1])


def test_a_draw_that_the_tank_outlasts(write):
    result = hydrantflow.draw(write(TOWER), "J=20", duration="1:00")
    assert result.timeline.T_above_empty_m.iloc[-1] == approx(4 - 72 / AREA, abs=0.002)
    assert result.record["summary"][-2:] == ["No tank runs dry in 1:00.", "Every limit holds for 1:00."]


def test_patterns_and_controls_go_on_from_the_design_time(write):
    model = inp(
        junctions="J 10 2",
        tanks="T 30 4 0 5 6 0",
        reservoirs="R 60",
        pipes="P T J 10 400 120 | FILL R J 10 50 120 0 CLOSED",
        patterns="1 0 0 1 3",
        controls="LINK FILL OPEN AT TIME 4",
    )
    timeline = hydrantflow.draw(write(model), "J=5", time="2:00", duration="2:10").timeline.set_index(
        "elapsed_s"
    )
    assert timeline.T_above_empty_m[7200] == approx(4 - 3.6 * (7 + 11) / AREA, abs=0.002)
    assert timeline.T_above_empty_m[7800] > timeline.T_above_empty_m[7200]


def test_hydrants_on_one_main_do_not_add_up(write):
    model = inp(junctions="A 10 0 | B 10 0", reservoirs="R 60", pipes="P R A 500 100 120 | Q A B 1 300 120")
    group = hydrantflow.draw(write(model), "A=max; B=max").record["group"]
    assert group["total_flow_lps"] == approx(
        flow_for(lambda flow: hazen_williams(flow, 500, 100), 35), rel=0.01
    )


def test_hydrants_on_their_own_mains_do_and_one_on_a_hill_is_left_shut(write):
    model = inp(
        junctions="A 10 0 | B 20 0 | HILL 44 0",
        reservoirs="R 60",
        pipes="P R A 500 100 120 | Q R B 300 150 120 | H A HILL 10 100 120",
    )
    result = hydrantflow.draw(write(model), dict.fromkeys(["A", "B", "HILL"], "max"))
    alone = [
        flow_for(lambda flow: hazen_williams(flow, 500, 100), 16),  # the main on the hill keeps 0 m
        flow_for(lambda flow: hazen_williams(flow, 300, 150), 25),
    ]
    assert result.record["group"]["total_flow_lps"] == approx(sum(alone), rel=0.02)
    assert result.draws.flow_lps[2] == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_pair_gives_what_a_search_of_every_split_finds(seed, write, tmp_path):
    dice = random.Random(seed)
    pipes = [
        f"P{count} {a} {b} {dice.randint(100, 900)} {dice.choice([80, 100, 150])} 110"
        for count, (a, b) in enumerate(["RA", "AB", "BC", "AC", "CD"])
    ]
    path = write(
        inp(
            junctions="|".join(f"{name} {dice.randint(5, 30)} 1" for name in "ABCD"),
            reservoirs="R 65",
            pipes="|".join(pipes),
        )
    )
    reference = Reference(path, 0, tmp_path)

    def holds(at_b, at_d):
        pressures, _ = reference.solve({"B": at_b, "D": at_d})
        return (pressures[1] >= 15 or not at_b) and (pressures[3] >= 15 or not at_d) and pressures.min() >= 10

    flows = [step / 2 for step in range(130)]
    best = max(sum(pair) for pair in itertools.product(flows, flows) if holds(*pair))
    result = hydrantflow.draw(path, "B=max;D=max", system_pressure=10)
    assert holds(*(result.draws.flow_lps * 0.999))
    assert result.record["group"]["total_flow_lps"] >= 0.98 * best


def yard(feed_bore, apart_m=100, second_feed="A"):
    """Two hydrants, each on a main of its own from the source or both behind one."""
    return inp(
        junctions="A 10 0 | B 10 0",
        reservoirs="R 60",
        pipes=f"P R A 500 {feed_bore} 120 | Q {second_feed} B {500 if second_feed == 'R' else 10} {feed_bore} 120",
        coordinates=f"R 0 500 | A 0 0 | B {apart_m} 0",
        tags="NODE A hydrant | NODE B hydrant",
    )


@pytest.mark.parametrize(
    ("model", "status", "together"),
    [
        (yard(115), "fail", "A"),
        (yard(115, second_feed="R"), "pass", "A, B"),
        (yard(115, 400, "R"), "fail", "A"),
        (yard(138), "marginal", "A"),
        (yard(200), "pass", "A"),
    ],
)
def test_in_b3_a_hydrant_passes_only_if_the_total_comes_at_once(write, model, status, together):
    path = write(model)
    assert hydrantflow.review(path, area_type="B2").hydrants.status[0] == "pass"
    hydrant = hydrantflow.review(path, area_type="B3").hydrants.iloc[0]
    assert (hydrant.status, hydrant.group_flow_lps >= 40) == (status, status != "fail")
    assert hydrant.group_ids.startswith(together)
    assert "a fire needs 40 L/s in all" in hydrant.message


def test_a_curve_follows_the_closed_form_and_marks_the_requirement(command, write, tmp_path):
    result = command(
        "curve", write(single_pipe()), "--at", "J", "--area-type", "A1", "--out", "o", "--json"
    ).json()
    points = pd.DataFrame(result["points"])
    assert list(points.pressure_m) == approx(
        [50 - hazen_williams(flow, 500, 100) for flow in points.flow_lps], abs=0.05
    )
    assert list(points.within_limits) == list(points.pressure_m >= 15)
    assert {0, 10} <= set(points.flow_lps)
    assert "Required: 10 L/s at 15 m" in (tmp_path / "o" / "curve.svg").read_text(encoding="utf-8")
