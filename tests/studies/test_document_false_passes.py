"""Pre-plans, decisions and comparisons that once showed more water or approval than there is."""

import math

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

import hydrantflow as hf

from support.document_text import text_of
from support.models import flow_for, hazen_williams, single_pipe, street
from support.supply import BAR

FIRE = (800, 100)
LEVEL_STREET = street(junctions="A 10 0 | B 10 0.1 | C 10 0")
WEAK_TEST = pd.DataFrame({"hydrant_id": ["B"], "static_m": [60], "residual_m": [15], "flow_lps": [24]})
TANK = """[JUNCTIONS]
B 10 0
C 10 0
[TANKS]
T 58 2 0 3 5 0
[PIPES]
P1 T B 400 200 120
P2 B C 400 80 120
[COORDINATES]
T 400 0
B 800 0
C 1200 0
[OPTIONS]
Units LPS
"""


@pytest.fixture
def review(write):
    def run(model=LEVEL_STREET, name="model.inp", nodes="B", **arguments):
        return hf.review(write(model, name), nodes=nodes, area_type="A2", **arguments)

    return run


@pytest.fixture
def page(tmp_path):
    def text(result):
        result.write(tmp_path / "out")
        return text_of(tmp_path / "out" / "report.pdf")

    return text


@pytest.fixture
def terrain(write):
    def grid(level):
        header = "ncols 3\nnrows 801\nxllcorner 798.5\nyllcorner -0.5\ncellsize 1\n"
        return write(header + "".join(f"{level(y)} " * 3 + "\n" for y in range(800, -1, -1)), "levels.asc")

    return grid


def test_a_plan_lists_the_tested_flow(review, page):
    plan = hf.supply_plan(review(tests=WEAK_TEST), FIRE)
    assert plan.tables["hydrants"].available_flow_lps[0] == approx(24, abs=0.01)
    assert any(f"B 100 m 0 m {lpm} l/min" in page(plan) for lpm in (1439, 1440))


def test_a_plan_lists_no_flow_that_empties_the_tank(review):
    plan = hf.supply_plan(review(TANK, nodes=["B", "C"]), FIRE)
    stored_litres, duration_s = 1000 * math.pi * 2.5**2 * 2, 10_000
    assert list(plan.tables["hydrants"].hydrant_id) == ["B", "C"]
    assert plan.tables["hydrants"].available_flow_lps.between(2, stored_litres / duration_s).all()


def test_a_plan_lists_a_hydrant_as_the_terrain_has_it(review, terrain):
    (high,) = hf.supply_plan(review(), FIRE, terrain=terrain(lambda y: 60)).tables["hydrants"].itertuples()
    assert (high.status, high.reason) == ("not_assessed", "doubtful_ground")
    assert math.isnan(high.available_flow_lps) and math.isnan(high.static_pressure_m)
    (low,) = hf.supply_plan(review(), FIRE, terrain=terrain(lambda y: 11.9)).tables["hydrants"].itertuples()
    most = flow_for(lambda q: hazen_williams(q, 400, 200) + hazen_williams(q, 400, 150), 60 - 1.9 - 15) - 0.1
    assert (low.status, low.available_flow_lps) == ("pass", approx(most, rel=0.005))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"demand_factor": 0.05}, "only 0.05 times"),
        ({"min_pressure": 5}, "replaced limits of the standard"),
        ({"name": "upgraded.inp"}, "a model with proposed works"),
    ],
)
def test_a_plan_warns_of_a_review_on_easier_terms(review, page, arguments, words):
    assert words in page(hf.supply_plan(review(**arguments), FIRE))
    assert words not in page(hf.supply_plan(review(), FIRE))


@pytest.mark.parametrize(("depth", "status"), [(10, "pass"), (160, "fail")])
def test_a_hose_must_hold_at_the_bottom_of_a_valley(review, terrain, depth, status):
    valley = terrain(lambda y: 10 - depth if 40 < y < 200 else 10)
    plan = hf.supply_plan(review(), (800, 300), fire_flow=10, terrain=valley)
    ways = plan.tables["options"].set_index("method").loc[["direct", "relay"]]
    assert list(ways.status) == [status] * 2
    assert list(ways.reason == "hose_pressure") == [60 + depth > 16 * BAR] * 2


@pytest.mark.parametrize(("north", "count"), [(40, 0), (200, 1)])
def test_a_plan_warns_of_a_fire_far_from_the_roads(review, north, count):
    roads = gpd.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (1200, 0)])])
    plan = hf.supply_plan(review(), (800, north), roads=roads)
    assert sum(f"{north} m from the nearest road" in warning for warning in plan.warnings) == count


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("a.inp", {"demand_factor": 0.05}, "0.05 times the model's, so the real pressure"),
        ("upgraded.inp", {}, "works that may not be built yet"),
        ("a.inp", {"booster": "2bar"}, "booster pump, which must add 20.4 m (2 bar)"),
        ("a.inp", {}, "for 6.4 L/s (100.51 gpm) at 22.5 m (2.204 bar)"),
    ],
)
def test_an_approval_says_what_it_rests_on(write, page, name, arguments, words):
    model = write(single_pipe(bore=200), name)
    result = hf.connection(model, node="J", flow="100.51 gpm", pressure="2.204 bar", **arguments)
    assert result.decisions[0]["verdict"] == "approved"
    assert words in page(result).partition("The application ")[0]


def test_a_statement_on_proposed_works_has_a_reservation(write):
    result = hf.statement(write(LEVEL_STREET, "upgraded.inp"), node="B")
    assert "planned_works" in result.record["statements"][0]["reservations"]


def test_a_comparison_keeps_failures_tests_and_warnings_in_sight(review):
    failing = review(TANK, nodes=["B", "C"])
    assert "Fail in both reviews (2): B, C." in hf.compare(failing, failing).record["summary"]
    ignoring = review("[VENDOR_VALVES]\nV1 1\n" + LEVEL_STREET, ignore_unsupported=True, tests=WEAK_TEST)
    warnings = " ".join(hf.compare(ignoring, ignoring).warnings)
    assert "VENDOR_VALVES" in warnings and "flow tests show less at B" in warnings
