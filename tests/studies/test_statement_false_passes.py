"""Ways in which a capacity statement could promise too much, or say it of the wrong applicant."""

import docx
import numpy as np
import pandas as pd
import pytest
import wntr

import hydrantflow as hf

from support.models import flow_for, hazen_williams, inp, street

DAILY = {"patterns": "DAY 0.5 1.5", "times": "Duration 24 | Pattern Timestep 12"}
STREET = street(junctions="A 10 1 DAY | B 14 0 | C 18 0", **DAILY)


@pytest.fixture
def letters(write, tmp_path):
    """Write the statements for a model text. It gives their records, each with its ``text`` and the warnings."""

    def run(model, **options):
        record = hf.statement(write(model), out=tmp_path / "out", **options).record
        for row in record["statements"]:
            document = docx.Document((tmp_path / "out" / row["letter_file"]).with_suffix(".docx"))
            row["text"] = " ".join(" ".join(one.text for one in document.element.xpath("//w:p")).split())
            row["warnings"] = " ".join(record["warnings"])
        return record["statements"]

    return run


def standby(starts_below_m):
    """A thin main, and beside it a wide one that opens on low pressure."""
    return inp(
        junctions="J 10 0 | K 10 1 DAY",
        reservoirs="R 60",
        pipes="THIN R J 500 80 120 | WIDE R J 500 150 120 0 Closed | Q R K 10 300 120",
        controls=f"LINK WIDE OPEN IF NODE J BELOW {starts_below_m}",
        coordinates="R 0 0 | J 500 0 | K -10 0",
        **DAILY,
    )


def thin_loss_m(flow_lps):
    return hazen_williams(flow_lps, 500, 80)


def test_the_curve_is_nowhere_over_the_dip_before_a_link_opens_whatever_the_need(letters):
    (row,) = letters(standby(18), node="J")
    flows, pressures = np.array(row["curve"]).T
    switch_lps = flow_for(thin_loss_m, 32)
    for flow_lps in np.linspace(0, switch_lps, 200):
        drawn_m = np.interp(flow_lps**1.85, flows**1.85, pressures)
        assert drawn_m <= 50 - thin_loss_m(flow_lps) + 0.02
    assert row["available_flow_lps"] > 4 * switch_lps
    (asked,) = letters(standby(18), node="J", flow=round(switch_lps - 1), pressure="30m")
    assert (asked["curve"], asked["need_outcome"]) == (row["curve"], "not_reached")


@pytest.mark.parametrize("starts_below_m", [14, 14.95])
def test_the_flow_ends_at_a_dip_under_the_limit_for_a_place_and_a_hydrant(letters, starts_below_m):
    hydrants = pd.DataFrame({"hydrant_id": ["H"], "node_id": ["J"]})
    (row,) = letters(standby(starts_below_m), node="J", hydrants=hydrants)
    true_lps = flow_for(thin_loss_m, 35)
    for flow_lps in (row["available_flow_lps"], row["hydrants"][0]["available_flow_lps"]):
        assert true_lps - 0.2 < flow_lps <= true_lps
    assert row["limited_by"] == "hydrant_pressure"


def tower(controls, hours=24, diameter=12):
    return inp(
        junctions="S 0 0 | J 12 4 DAY",
        reservoirs="R 5",
        tanks=f"T 45 3.9 0 4 {diameter} 0",
        pipes="P0 S T 100 200 120 | P1 T J 300 250 120",
        pumps="U R S HEAD H",
        curves="H 40 45",
        status="U CLOSED",
        controls=controls,
        patterns="DAY 0.9 1.1",
        times=f"Duration {hours} | Pattern Timestep 12 | Hydraulic Timestep 0:15",
        coordinates="R 0 0 | S 10 0 | T 110 0 | J 410 0",
    )


BY_LEVEL = "LINK U OPEN IF NODE T BELOW 1 | LINK U CLOSED IF NODE T ABOVE 3.8"


@pytest.mark.parametrize(
    ("model", "is_falling"),
    [
        (tower(BY_LEVEL, diameter=14), True),  # 346 m³ a day is 2.2 m of this tank, so the pump never starts
        (tower("", diameter=14), True),
        (tower("LINK U OPEN AT TIME 23.5", diameter=14), True),
        (tower(BY_LEVEL, hours=48, diameter=14), False),
    ],
    ids=["not yet refilled", "never refilled", "refilled too little", "turned"],
)
def test_a_tank_that_has_not_turned_is_a_reservation(letters, model, is_falling):
    (row,) = letters(model, node="J", flow=5, pressure="1bar")
    assert row["reservations"] == ["falling_tank"] * is_falling
    assert row["need_outcome"] == ("unconfirmed" if is_falling else "reached")
    assert ("may go on falling" in row["text"]) == is_falling


def test_a_draw_may_end_just_as_a_pump_starts_between_the_hours(letters, write):
    model = tower("LINK U OPEN AT TIME 17.5")
    stored_l = 1000 * np.pi * 36 * 3.9 - 3600 * 4 * (12 * 0.9 + 5.5 * 1.1)
    (row,) = letters(model, node="J")
    assert stored_l / 7200 - 0.4 < row["available_flow_lps"] <= stored_l / 7200
    assert "starts at 15:30" in row["text"]

    path = write(model, "plain.inp")
    plain = wntr.network.WaterNetworkModel(str(path))
    plain.get_pattern("DAY").multipliers = [0.9] * 24 + [1.1] * 24
    plain.options.time.pattern_timestep, plain.options.time.report_timestep = 1800, 60
    plain.add_pattern("FIRE", [float(31 <= half_hour < 35) for half_hour in range(49)])
    plain.get_node("J").add_demand(row["available_flow_lps"] / 1000, "FIRE")
    pressure_m = wntr.sim.EpanetSimulator(plain).run_sim(str(path.with_name("wntr"))).node["pressure"]["J"]
    assert row["residual_pressure_m"] <= pressure_m.min() + 0.02


@pytest.mark.parametrize(
    ("options", "codes", "words"),
    [
        ({"demand_factor": 0.2}, ["lowered_demand"], "0.2 times the model's"),
        ({"min_pressure": "10m"}, ["loosened_limits"], "may be too high: at least"),
        ({"system_pressure": "off"}, ["loosened_limits"], "at every consumer"),
        ({"ground_level": 12.9}, ["ground_differs"], "+12.9 m, differs from the model's, which is +14 m"),
        ({"demand_factor": 1.2, "min_pressure": "20m", "max_velocity": 3, "ground_level": 13}, [], ""),
    ],
)
def test_an_option_that_flatters_the_figures_is_a_reservation(letters, options, codes, words):
    (row,) = letters(STREET, node="B", flow=5, pressure="1bar", **options)
    assert (row["reservations"], row["need_outcome"]) == (codes, "unconfirmed" if codes else "reached")
    assert words in row["text"]


@pytest.mark.parametrize("column", ["site", "hydrant_id", "node_id"])
def test_a_failed_test_at_a_junction_counts_under_any_heading(letters, column):
    test = {"test_id": "T1", column: "C", "static_bar": 5, "residual_bar": 1, "flow_lpm": 600}
    assert 52 - hazen_williams(10, 1200, 100) > 20
    assert letters(STREET, xy=(1195, 1), tests=pd.DataFrame([test]))[0]["reason"] == "flow_test"
    assert letters(STREET, xy=(1000, 1), tests=pd.DataFrame([test]))[0]["reservations"] == ["flow_test"]


@pytest.mark.parametrize("name", ["applicant", "case_number", "address", "property"])
def test_the_details_of_one_case_are_refused_beside_a_layer(write, name):
    with pytest.raises(hf.InputError, match=f"--{name.replace('_', '-')}.*one place"):
        hf.statement(write(STREET), requests=pd.DataFrame({"node": ["B", "C"]}), **{name: "Alfa"})


REQUESTS = """id;x;y;giltig till;Erforderligt flöde (l/min);Erforderligt tryck (bar);markhöjd
own;600;5;2049-01-31;600;2,5;
passed;600;5;2001-01-01;;;
far;600;100;2049-01-31;;;
flow;600;5;;ca 900;;
pressure;600;5;;900;högt;
level;600;5;;;;okänd höjd
"""


def test_each_row_s_record_agrees_with_its_letter(letters, write):
    rows = letters(STREET, requests=write(REQUESTS, "r.csv"), officer="Olle", valid_until="2048-06-30")
    own, passed, _, *unreadable = rows
    assert [row["valid_until"] for row in rows] == ["2049-01-31", "2048-06-30", *[None] * 4]
    for row in rows:
        assert (row["officer"], "Olle" in row["text"]) == ("Olle", True)
        assert row["valid_until"] in row["text"] if row["valid_until"] else "Valid until" not in row["text"]
    assert (own["needed_flow_lps"], own["needed_pressure_m"], own["need_outcome"]) == (10, 25.5, "reached")
    assert passed["status"] == "stated"
    assert "2001-01-01 has passed" in passed["warnings"]
    for row, words in zip(
        unreadable, ("needed flow is", "needed pressure is", "ground level is"), strict=True
    ):
        assert words in row["text"]


def test_one_request_off_the_mains_casts_no_doubt_on_the_coordinate_system(letters):
    (row,) = letters(STREET, requests=pd.DataFrame({"x": [600], "y": [100]}))
    assert row["reason"] == "off_network"
    assert not any(words in row["warnings"] for words in ("--hydrants-crs", "lies within"))


def test_a_need_at_the_capacity_is_not_shown_as_larger(letters):
    (row,) = letters(STREET, node="A", flow="2620 l/min", max_flow="2620 l/min")
    assert row["need_outcome"] == "reached"
    assert "needs 2620 l/min (43.6 L/s)" in row["text"]


def test_a_static_pressure_under_the_limit_is_said_plainly(letters):
    (row,) = letters(STREET, node="C", min_pressure="55m")
    assert "Even without a draw, the pressure at the main falls under the limit" in row["text"]
