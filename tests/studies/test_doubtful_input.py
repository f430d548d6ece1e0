"""A doubtful input is settled from the rest of its file, or must pass in every reading."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

import hydrantflow as hf

from support.models import flow_for, hazen_williams, inp, single_pipe


def two_mains(bore):
    """WIDE and THIN run side by side from A, 4 m apart."""
    return inp(
        junctions="A 10 0 | B 10 0 | C 10 0",
        reservoirs="R 60",
        pipes=f"P R A 10 500 120 | WIDE A B 1000 400 120 | THIN A C 1000 {bore} 120",
        coordinates="R -10 0 | A 0 0 | B 1000 0 | C 1000 4",
        vertices="THIN 1 4",
    )


def at(x, y, **more):
    return pd.DataFrame({"id": ["H"], "x": x, "y": y, **more})


@pytest.mark.parametrize(
    ("y", "bore", "more", "reason", "main"),
    [
        (1.8, 70, {}, "ambiguous_main", "THIN"),
        (2.2, 70, {}, "ambiguous_main", "THIN"),
        (1.8, 150, {}, "meets_requirement", "THIN"),
        (0.3, 70, {}, "meets_requirement", "WIDE"),
        (3.8, 70, {}, "hydrant_pressure", "THIN"),
        (2.2, 70, {"pipe_id": "WIDE"}, "meets_requirement", "WIDE"),
        (1.8, 70, {"pipe_id": "no such pipe"}, "ambiguous_main", "THIN"),
    ],
)
def test_a_hydrant_between_two_mains_must_pass_on_both(rate, y, bore, more, reason, main):
    row = rate(two_mains(bore), at(800, y, **more)).iloc[0]
    assert (row.reason, row.node_id.partition("@")[0]) == (reason, main)


#: HIGH is the thinner main, but LOW, 4 m from it, has 40 m less pressure.
TWO_ZONES = inp(
    junctions="A 10 0 | B 10 0",
    reservoirs="RL 30 | RH 70",
    pipes="LOW RL A 1000 150 120 | HIGH RH B 1000 140 120",
    coordinates="RL 0 0 | A 1000 0 | RH 0 4 | B 1000 4",
)


@pytest.mark.parametrize(
    ("flow", "more", "status", "main"),
    [
        (5, {}, "within_limits", "LOW"),
        (17, {}, "draw_not_assessed", "LOW"),
        (17, {"pipe_id": "HIGH"}, "within_limits", "HIGH"),
        (17, {"pipe_id": "LOW"}, "breaks_limit", "LOW"),
        (70, {}, "breaks_limit", "LOW"),
        ("max", {}, "has_side_effects", "LOW"),
    ],
)
def test_a_draw_between_two_mains_must_hold_on_both(write, flow, more, status, main):
    standard = write('extends = "vav-p83"\n[connection]\nmax_velocity = "0.5 m/s"', "slow.toml")
    options = {"standard": standard} if flow == "max" else {}
    result = hf.draw(write(TWO_ZONES), {"H": flow}, hydrants=at(800, 2.1, z=10, **more), **options)
    row = result.layers["draws"].iloc[0]
    assert (row.status, row.node_id.partition("@")[0]) == (status, main)
    if status == "draw_not_assessed":
        assert row.reason == "ambiguous_main"
        assert row.pressure_m == approx(20 - hazen_williams(flow, 800, 150), abs=0.05)


def test_a_draw_that_may_be_on_a_closed_main_is_not_assessed(write):
    model = write(two_mains(150).replace("1000 150 120", "1000 150 120 0 CLOSED"))
    row = hf.draw(model, {"H": 5}, hydrants=at(800, 1.8)).layers["draws"].iloc[0]
    assert (row.status, row.reason) == ("draw_not_assessed", "ambiguous_main")


def test_a_curve_between_two_mains_is_that_of_the_weaker(write):
    row = hf.curve(write(TWO_ZONES), "H", hydrants=at(800, 2.1, z=10)).layers["hydrants"].iloc[0]
    assert row.available_flow_lps == approx(flow_for(lambda q: hazen_williams(q, 800, 150), 5), rel=0.01)
    assert "may be on HIGH" in row.message


def test_the_other_studies_do_not_choose_the_better_main_either(write):
    path = write(two_mains(70))
    assert hf.outage(path, at(800, 1.8), area_type="A1").tables["hydrants"].status[0] in (
        "fail",
        "not_assessed",
    )
    assert hf.connection(path, xy=(800, 1.8), hazard_class="LH").decisions[0]["reason"] == "ambiguous_main"
    assert hf.draw(path, {"800,1.8": 5}, hydrants=at(0, 0)).draws.node_id[0].startswith("THIN")
    house = gpd.GeoDataFrame(geometry=[shapely.Point(800, 30)])
    covered = hf.coverage(hf.review(path, at(800, 1.8), area_type="A2"), house).layers["buildings"]
    assert covered.reason[0] == "hydrant_not_assessed"


@pytest.mark.parametrize(
    ("x", "more", "reason"),
    [
        (100, {}, "doubtful_ground"),
        (400, {}, "meets_requirement"),
        (100, {"ground_level": 12}, "meets_requirement"),
    ],
)
def test_the_ground_may_rise_toward_a_reservoir(rate, x, more, reason):
    row = rate(single_pipe(bore=300), at(x, 1, **more)).iloc[0]
    assert row.reason == reason
    assert more or row.ground_doubt_m == approx(50 * (1 - x / 500))


@pytest.mark.parametrize(("head", "reason"), [(42, "doubtful_ground"), (50, "meets_requirement")])
def test_a_level_well_under_the_models_earns_no_pass(rate, head, reason):
    assert (
        rate(single_pipe(bore=300, head=head, junctions="J 30 0"), at(500, 0, ground_level=23)).reason["H"]
        == reason
    )


@pytest.mark.parametrize(
    ("heading", "level", "ground_m"),
    [
        ("elevation", 101, 30.785),
        ("elevation", 31, 31),
        ("elevation_m", 101, 101),
        ("Elevation (ft)", 101, 30.785),
    ],
)
def test_levels_without_a_unit_are_feet_if_they_fit_a_model_in_feet(rate, heading, level, ground_m):
    model = single_pipe(bore=8, head=400, junctions="J 100 0", options="Units GPM")
    assert rate(model, at(500, 0, **{heading: level})).ground_level_m["H"] == approx(ground_m)


@pytest.mark.parametrize(("count", "ground_m"), [(1, 33), (6, 10.058)])
def test_a_metric_model_takes_many_levels_to_show_feet(rate, count, ground_m):
    register = pd.DataFrame({"id": range(count), "x": 500, "y": 0, "z": 33})
    assert rate(single_pipe(), register).ground_level_m.iloc[0] == approx(ground_m)


@pytest.mark.parametrize(
    ("head", "least", "reason"),
    [
        (22, "1.5", "doubtful_unit"),
        (22, "1.5 m", "meets_requirement"),
        (60, "1.5", "meets_requirement"),
        (9, "1.5", "hydrant_pressure"),
    ],
)
def test_a_bare_least_pressure_that_is_surely_bar(write, head, least, reason):
    review = hf.review(write(single_pipe(bore=300, head=head)), min_pressure=least, area_type="A1")
    assert review.hydrants.reason[0] == reason
    assert any("read as 15.3 m" in warning for warning in review.warnings) == (least == "1.5")


@pytest.fixture
def decide(write):
    def run(head=60, **application):
        (decision,) = hf.connection(
            write(single_pipe(bore=300, head=head)), node="J", **application
        ).decisions
        return decision["verdict"], decision["reason"]

    return run


APPROVED = ("approved", "meets_requirement")


@pytest.mark.parametrize(
    ("application", "expected"),
    [
        ({"pressure": 6}, ("not_assessed", "doubtful_unit")),
        ({"pressure": 3}, APPROVED),
        ({"pressure": "6 m"}, APPROVED),
        ({"pressure": "4.5bar", "backflow_loss": 0.8}, ("not_assessed", "doubtful_unit")),
        ({"pressure": "2bar", "flow": "6.000 l/min"}, ("not_assessed", "doubtful_unit")),
        ({"pressure": "2bar", "highest_head": 19}, ("not_assessed", "demand_below_heads")),
        ({"pressure": "2bar", "storeys": 8}, ("not_assessed", "demand_below_heads")),
        ({"pressure": "2bar", "highest_head": 16}, APPROVED),
        ({"pressure": "4bar", "highest_head": 27}, ("refused", "highest_tap_pressure")),
        ({"pressure": "2bar", "ground_level": 2}, APPROVED),
        ({"pressure": "5.5bar", "ground_level": 2}, ("not_assessed", "doubtful_ground")),
    ],
)
def test_an_application_is_approved_only_if_every_reading_is(decide, application, expected):
    assert decide(**{"flow": 10} | application) == expected


def test_a_layers_heading_settles_the_unit(write):
    def verdict(heading):
        layer = pd.DataFrame({"node": ["J"], "flow_lps": 10, heading: 0.6 if "bar" in heading else 6})
        return hf.connection(write(single_pipe(bore=300)), applications=layer).decisions[0]["verdict"]

    assert [verdict(one) for one in ("pressure", "pressure_m", "pressure_bar")] == [
        "not_assessed",
        *["approved"] * 2,
    ]


def test_a_valve_in_the_basement_gains_nothing(write):
    path = write(single_pipe(bore=300, head=40))
    margins = [
        hf.connection(path, node="J", hazard_class="OH1", storeys=2, valve_height=height).decisions[0][
            "margin_m"
        ]
        for height in (0, -4)
    ]
    assert margins[1] == approx(margins[0], abs=0.001)


def test_a_system_that_climbs_over_its_own_pressure_is_not_approved(decide):
    nodes = pd.DataFrame(
        {
            "id": ["V", "LOFT", "S"],
            "elevation_m": [0, 30, 2],
            "k_factor": [None, None, 80],
            "min_flow_lpm": [None, None, 60],
        }
    )
    pipes = pd.DataFrame(
        {
            "id": ["a", "b"],
            "from": ["V", "LOFT"],
            "to": ["LOFT", "S"],
            "length_m": 30,
            "bore_mm": 50,
            "c": 120,
        }
    )
    assert decide(system=hf.sprinkler_calc(nodes, pipes, source="V")) == (
        "not_assessed",
        "demand_below_heads",
    )


def test_a_service_length_with_a_point_for_thousands(decide):
    assert decide(flow=15, pressure="4bar", service_length="1.200", service_bore=100) == (
        "not_assessed",
        "doubtful_unit",
    )


@pytest.mark.parametrize(("heading", "reason"), [("OBJECTID", "hydrant_pressure"), ("id", "ambiguous_main")])
def test_a_number_that_equals_a_junctions_by_chance_earns_no_pass(rate, heading, reason):
    model = inp(
        junctions="7 10 0 | A 10 0 | B 10 0",
        reservoirs="R 60",
        pipes="TRUNK R 7 500 400 120 | P R A 20 400 120 | THIN A B 600 50 120",
        coordinates="R 0 0 | 7 500 0 | A 0 20 | B 600 20",
    )
    register = pd.DataFrame({heading: [7, 8], "x": [500, 300], "y": 20})
    assert rate(model, register).reason["7"] == reason
