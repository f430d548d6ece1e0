"""The design state at which hydrants are assessed, and the controls that act in it."""

import math

import pytest
from pytest import approx

import hydrantflow

from support.models import hazen_williams, inp, single_pipe, street

DAY = "1 0.5 0.2 1 3 1"  # repeats every five hours


def test_the_default_is_the_peak_and_the_highest_pressure_is_at_the_least_demand(write):
    review = hydrantflow.review(write(single_pipe(head=81, junctions="J 10 3", patterns=DAY)))
    hydrant = review.hydrants.iloc[0]
    assert review.record["settings"]["design_time_s"] == 3 * 3600
    assert hydrant.static_pressure_m == approx(71 - hazen_williams(9, 500, 100), abs=0.02)
    assert hydrant.max_static_pressure_m == approx(71 - hazen_williams(0.6, 500, 100), abs=0.02)
    assert hydrant.static_pressure_m < 70
    assert hydrant.over_max_pressure


def test_the_peak_follows_the_start_of_the_patterns(write):
    model = single_pipe(junctions="J 10 3", patterns=DAY, times="Pattern Start 1:30")
    assert hydrantflow.review(write(model)).record["settings"]["design_time_s"] == 90 * 60


@pytest.mark.parametrize(("time", "seconds"), [(0, 0), ("2:00", 7200), ("2:20", 8400)])
def test_a_tank_has_drained_as_far_as_the_time_says(rate, time, seconds):
    model = inp(junctions="J 10 5", tanks="T 50 6 0 8 10 0", pipes="P T J 1 900 120", times="Duration 24")
    expected = 46 - 0.005 * seconds / (math.pi * 25)
    assert rate(model, time=time).static_pressure_m["J"] == approx(expected, abs=0.002)


def test_an_empty_tank_gives_no_water(write):
    model = inp(
        junctions="J 10 3",
        reservoirs="R 40",
        tanks="T 60.1 0.7 0.3 5 3 0",
        pipes="THIN R J 900 80 120 | RISER T J 50 200 120",
        times="Duration 24",
    )
    full, empty = (hydrantflow.review(write(model), time=time, area_type="A1") for time in (0, "6:00"))
    assert full.hydrants.residual_pressure_m[0] > 50
    assert empty.hydrants.status[0] == "fail"
    assert empty.hydrants.residual_pressure_m[0] == approx(30 - hazen_williams(13, 900, 80), abs=0.1)
    assert any("empty" in warning and "T" in warning for warning in empty.warnings)


TWO_FEEDS = {
    "junctions": "J 10 0",
    "reservoirs": "R 60",
    "pipes": "THIN R J 900 70 120 | BIG R J 500 200 120",
}
THIN_ALONE = 50 - hazen_williams(10, 900, 70)


@pytest.mark.parametrize(
    "closing",
    [
        {"controls": "LINK BIG CLOSED AT TIME 2"},
        {"controls": "LINK BIG CLOSED AT CLOCKTIME 2 AM"},
        {"rules": "RULE 1 | IF SYSTEM TIME = 2 | THEN PIPE BIG STATUS IS CLOSED"},
    ],
)
def test_a_link_stays_as_an_earlier_control_left_it(rate, closing):
    model = inp(**TWO_FEEDS, **closing, times="Duration 24")
    assert rate(model, time="0:15").status["J"] == "pass"
    cut_short = rate(model, time="1:00").loc["J"]
    assert (cut_short.status, cut_short.reason, cut_short.lasts_min) == (
        "fail",
        "duration",
        approx(60, abs=6),
    )
    assert rate(model, time="5:00").residual_pressure_m["J"] == approx(THIN_ALONE, abs=0.1)


def test_a_valve_keeps_the_setting_that_a_control_gave_it(rate):
    model = street(
        pipes="P1 R A 400 200 120 | P3 B C 400 100 120",
        valves="V A B 150 PRV 45 0",
        controls="LINK V 30 AT TIME 1 | LINK V OPEN AT TIME 3",
    )
    assert [rate(model, nodes="B", time=time).static_pressure_m["B"] for time in (0, 2, 4)] == approx(
        [45, 30, 56], abs=0.01
    )


@pytest.mark.parametrize(
    "opening",
    [
        {"controls": "LINK BIG OPEN IF NODE J BELOW 20"},
        {"rules": "RULE 1 | IF JUNCTION J PRESSURE BELOW 20 | THEN PIPE BIG STATUS IS OPEN"},
    ],
)
def test_a_control_on_pressure_reacts_to_the_draw_and_is_named(rate, opening):
    hydrant = rate(inp(**TWO_FEEDS, status="BIG CLOSED", **opening)).loc["J"]
    assert (hydrant.status, hydrant.switched_links) == ("pass", "BIG")
    assert hydrant.residual_pressure_m > 49
    assert "BIG changed state" in hydrant.message


def test_a_rule_that_shuts_a_feed_on_high_flow_is_no_false_pass(rate):
    hydrant = rate(
        inp(**TWO_FEEDS, rules="RULE 1 | IF PIPE BIG FLOW ABOVE 8 | THEN PIPE BIG STATUS IS CLOSED")
    ).loc["J"]
    assert hydrant.status == "fail"
    assert hydrant.residual_pressure_m == approx(THIN_ALONE, abs=0.1)
    assert 8 < hydrant.available_flow_lps < 9


def test_a_control_that_fired_for_one_hydrant_is_reset_for_the_next(rate):
    model = inp(
        junctions="J 10 0 | K 10 0",
        reservoirs="R 60",
        pipes="THIN R J 900 70 120 | BIG R K 500 200 120 0 CLOSED | OTHER R K 900 70 120",
        controls="LINK BIG OPEN IF NODE J BELOW 20",
    )
    assert rate(model, nodes="J,K").residual_pressure_m["K"] == approx(THIN_ALONE, abs=0.1)


@pytest.mark.parametrize(
    "hunting",
    [
        {"controls": "LINK BIG OPEN IF NODE J BELOW 20 | LINK BIG CLOSED IF NODE J ABOVE 30"},
        {
            "rules": "RULE 1 | IF JUNCTION J PRESSURE BELOW 20 | THEN PIPE BIG STATUS IS OPEN"
            " | ELSE PIPE BIG STATUS IS CLOSED"
        },
    ],
)
def test_a_draw_that_never_settles_is_not_assessed_and_the_rest_are(rate, hunting):
    model = inp(
        junctions="J 10 0 | K 10 0",
        reservoirs="R 60",
        pipes=TWO_FEEDS["pipes"] + " 0 CLOSED | OWN R K 100 200 120",
        **hunting,
    )
    hydrants = rate(model)
    assert list(hydrants.status) == ["not_assessed", "pass"]
    assert "converge" in hydrants.message["J"]
    assert math.isnan(hydrants.available_flow_lps["J"])


@pytest.mark.parametrize(
    "pipes",
    [
        "P1 R A 400 200 120 | P2 A B 400 150 120 0 CLOSED | P3 B C 400 100 120",
        "P1 R A 400 200 120 | P3 B C 400 100 120",
        "P1 R A 400 200 120",
    ],
    ids=["closed", "island", "loose nodes"],
)
def test_a_hydrant_that_is_cut_off_is_not_assessed_and_the_rest_are(rate, pipes):
    hydrants = rate(street(pipes=pipes))
    assert list(hydrants.status) == ["pass", "not_assessed", "not_assessed"]
    assert "cut off" in hydrants.message["C"]
    assert math.isnan(hydrants.static_pressure_m["C"])
    assert hydrants.residual_pressure_m["A"] == approx(60 - hazen_williams(10, 400, 200), abs=0.01)


def test_a_check_valve_against_the_draw_gives_no_pass(rate):
    model = street(pipes="P1 R A 400 200 120 | P2 B A 400 150 120 0 CV | P3 B C 400 100 120")
    assert rate(model).status["B"] in ("fail", "not_assessed")


def test_what_breaks_a_limit_before_any_draw_is_listed_once(write):
    model = street(junctions="A 10 0 | B 14 0 | C 69 12")
    review = hydrantflow.review(write(model), nodes="A", max_velocity=1.4, area_type="A1")
    assert (review.hydrants.status[0], review.hydrants.critical_id[0]) == ("fail", "C")
    assert review.record["left_out_of_limits"] == {"consumers": ["C"], "mains": [], "pipes": ["P3"]}
    assert sum("before any draw" in warning for warning in review.warnings) == 2
