"""Where hydrants join the network, and which area type and ground level they get."""

import math

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

import hydrantflow

from support.models import flow_for, hazen_williams, street

X, Y = 500_000, 6_400_000


def points(*rows, **columns):
    """Rows of id, x and y."""
    return pd.DataFrame(rows, columns=["id", "x", "y"]).assign(**columns)


def loss_to(metres_past_b):
    return lambda flow: (
        hazen_williams(flow, 400, 200)
        + hazen_williams(flow, 400, 150)
        + hazen_williams(flow, metres_past_b, 100)
    )


def test_hydrants_split_their_main_where_they_stand(rate):
    hydrants = rate(street(), points(("far", 1100, 4), ("near", 900, -3), ("twin", 900, 2)))
    assert list(hydrants.node_id) == ["P3@300.0", "P3@100.0", "P3@100.0"]
    assert list(hydrants.snap_distance_m) == [4, 3, 2]
    assert list(hydrants.static_pressure_m) == approx([53, 55, 55], abs=0.001)
    assert hydrants.available_flow_lps["far"] == approx(flow_for(loss_to(300), 38), rel=0.01)
    assert hydrants.available_flow_lps["near"] == approx(flow_for(loss_to(100), 40), rel=0.01)
    assert hydrants.bottleneck_pipe_id["far"] == "P3"
    assert hydrants.bottleneck_loss_m["far"] == approx(hazen_williams(10, 300, 100), rel=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {"pipes": "P1 R A 400 200 120 | P2 A B 400 150 120 25 | P3 B C 400 100 120"},
        {"pipes": "P1 R A 400 200 120 | P2 A B 400 150 120 CV | P3 B C 400 100 120"},
        {
            "pipes": "P1 R A 400 8 1.5 | P2 A B 400 6 2 | P3 B C 400 4 1",
            "options": "Units GPM | Headloss D-W",
        },
        {"leakage": "P2 20 0"},
    ],
    ids=["minor loss", "check valve", "US units", "leakage"],
)
def test_splitting_changes_nothing_beyond_the_pipe(rate, changes):
    model = street(**changes)
    whole = rate(model, nodes="C", min_pressure=5).loc["C"]
    split = rate(model, points(("C", 1200, 0), ("a", 500, 1), ("b", 700, 1)), min_pressure=5).loc["C"]
    assert split.residual_pressure_m == approx(whole.residual_pressure_m, abs=0.02)
    assert split.available_flow_lps == approx(whole.available_flow_lps, rel=0.006)


def test_a_hydrant_beside_a_check_valve_is_never_fed_from_behind_it(rate):
    model = street(pipes="P1 R A 400 200 120 | P2 A B 400 150 120 | P3 C B 400 150 120 0 CV")
    assert rate(model, points(("H", 1000, 1))).status["H"] in ("fail", "not_assessed")


@pytest.mark.parametrize("closing", [{"status": "P3 CLOSED"}, {"controls": "LINK P3 CLOSED AT TIME 0"}])
def test_a_hydrant_on_a_closed_main_is_not_assessed(rate, closing):
    hydrant = rate(street(**closing), points(("H", 900, 1))).loc["H"]
    assert hydrant.status == "not_assessed"
    assert "P3, is closed" in hydrant.message


def test_the_position_follows_the_bends_and_the_models_length(rate):
    model = street(vertices="P3 800 300 | P3 1200 300")
    assert rate(model, points(("H", 1000, 305))).node_id["H"] == "P3@200.0"


def test_beyond_the_tolerance_a_hydrant_is_not_assessed(rate):
    register = points(("near", 900, 29), ("far", 900, 31))
    hydrants = rate(street(), register)
    assert list(hydrants.status) == ["pass", "not_assessed"]
    assert hydrants.snap_distance_m["far"] == 31
    assert "31 m away" in hydrants.message["far"]
    assert rate(street(), register, snap_tolerance="110 ft").status["far"] == "pass"


def test_an_id_matches_a_node_only_close_by(rate):
    model = street().replace("A", "1").replace("B", "2").replace("COORDIN1TES", "COORDINATES")
    hydrants = rate(model, points(("1", 405, 8), ("2", 1100, 2)))
    assert list(hydrants.node_id) == ["1", "P3@300.0"]


def test_a_node_column_decides_and_a_wrong_name_is_reported(rate):
    hydrants = rate(street(), points(("named", 1100, 2), ("wrong", 1100, 2), node_id=["A", "Z"]))
    assert list(hydrants.node_id) == ["A", "P3@300.0"]
    assert "700 m from the node" in hydrants.message["named"]
    assert "no junction “Z”" in hydrants.message["wrong"]


def test_a_table_without_positions_uses_node_names(rate):
    hydrants = rate(street(), pd.DataFrame({"id": ["h1", "h2"], "node": ["B", "R"]}))
    assert list(hydrants.status) == ["pass", "not_assessed"]


def test_of_two_mains_equally_near_the_thinner_is_taken(rate):
    model = street(
        pipes="P1 R A 400 200 120 | BIG A B 400 300 120 | THIN A B 400 60 120 | P3 B C 400 100 120"
    )
    assert rate(model, points(("H", 600, 3))).node_id["H"] == "THIN@200.0"


def test_the_registers_ground_level_counts_unless_it_is_a_placeholder(rate):
    hydrants = rate(
        street(), points(*((name, 800, 1) for name in "abcde"), ground_level=[16, None, 0, -9999, 40])
    )
    assert list(hydrants.static_pressure_m) == approx([54, 56, 56, 56, 30], abs=0.001)
    assert list(hydrants.ground_source) == ["register", "node", "node", "node", "register"]
    assert "taken as missing" in hydrants.message["c"]
    assert "40 m in the register but 14 m in the model" in hydrants.message["e"]


def test_a_rows_lateral_replaces_the_default_and_needs_a_bore(rate):
    register = points(
        ("own", 400, 1), ("none", 400, 1), lateral_length_m=[50, None], lateral_bore_mm=[60, None]
    )
    hydrants = rate(street(), register)
    loss = hydrants.residual_pressure_m["none"] - hydrants.residual_pressure_m["own"]
    assert loss == approx(hazen_williams(10, 50, 60, 100), rel=0.005)
    assert list(rate(street(), register, lateral_k=3).status) == ["pass", "not_assessed"]


@pytest.mark.parametrize("register_crs", [4326, 3857, 3008])
@pytest.mark.parametrize("model_crs", [3006, 4326, 3857, "+proj=utm +zone=33 +ellps=GRS80 +units=us-ft"])
def test_any_pair_of_coordinate_systems_gives_the_same_place(rate, register_crs, model_crs):
    nodes = gpd.GeoSeries([shapely.Point(X + 400 * step, Y) for step in range(4)], crs=3006).to_crs(model_crs)
    model = street(
        coordinates="|".join(f"{name} {at.x!r} {at.y!r}" for name, at in zip("RABC", nodes, strict=True))
    )
    register = gpd.GeoDataFrame({"id": ["H"]}, geometry=[shapely.Point(X + 1100, Y + 20)], crs=3006)
    hydrant = rate(model, register.to_crs(register_crs), crs=model_crs).loc["H"]
    assert (hydrant.node_id, hydrant.snap_distance_m) == ("P3@300.0", approx(20, abs=0.1))


def test_area_type_comes_from_the_row_then_the_strictest_polygon_then_the_setting_then_the_default(write):
    boxes = [shapely.box(0, -50, 700, 50), shapely.box(550, -50, 700, 50), shapely.box(500, -50, 700, 50)]
    areas = gpd.GeoDataFrame({"typ": ["A1", "b3", "B2"]}, geometry=boxes)
    register = points(
        ("row", 600, 1), ("overlap", 600, 1), ("one", 450, 1), ("out", 900, 1), area_type=["b1", "", "", ""]
    )
    model = write(street())
    with_setting = hydrantflow.review(model, register, areas=areas, area_type="A1").hydrants
    assert list(with_setting.area_type) == ["B1", "B3", "A1", "A1"]
    assert list(with_setting.area_source) == ["attribute", "polygon", "polygon", "setting"]
    assert list(with_setting.required_flow_lps) == [10, 20, 10, 10]
    assert "a fire needs 40 L/s in all" in with_setting.message[1]
    default = hydrantflow.review(model, register, areas=areas)
    assert (default.hydrants.area_type[3], default.hydrants.area_source[3]) == ("A2", "assumed")
    assert "A2 is assumed" in default.hydrants.message[3]
    assert any("assumed to be A2" in line for line in default.assumptions)


def test_an_unknown_area_type_never_falls_back_to_a_laxer_one(rate):
    hydrant = rate(street(), points(("H", 600, 1), area_type="B5")).loc["H"]
    assert hydrant.status == "not_assessed"
    assert "“B5” is not an area type" in hydrant.message
    assert math.isnan(hydrant.required_flow_lps)


def test_without_a_register_tags_choose_the_hydrants_or_else_every_junction_does(write):
    tagged = hydrantflow.review(write(street(tags="NODE B Brandpost | node C hydrant | NODE A no_hydrant")))
    assert list(tagged.hydrants.hydrant_id) == ["B", "C"]
    untagged = hydrantflow.review(write(street()))
    assert list(untagged.hydrants.hydrant_id) == ["A", "B", "C"]
    assert any("every junction" in line for line in untagged.assumptions)
