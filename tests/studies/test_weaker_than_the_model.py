"""Hydrants whose flow tests show less than the model, in every study that builds on a review."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import hydrantflow as hf

from support.models import flow_for, hazen_williams, inp
from support.supply import standpipe

YARD = inp(
    junctions="A 10 0 | B 10 0",
    reservoirs="R 70",
    pipes="P1 R A 400 150 120 | P2 A B 80 300 120",
    coordinates="R 0 400 | A -40 0 | B 40 0",
)
WORKS = gpd.GeoDataFrame({"area_type": ["B3"]}, geometry=[shapely.Point(0, -20)])


def drop(flow, most):
    return 45 * (flow / most) ** 1.85


def giving(most, names="AB"):
    """Tests that reach the least pressure at this flow."""
    flows = [most * step / 4 for step in range(5)]
    return pd.DataFrame(
        {"test_id": name, "hydrant_id": name, "flow_lps": flow, "pressure_m": 60 - drop(flow, most)}
        for name in names
        for flow in flows
    )


@pytest.mark.parametrize(("most", "status"), [(25, "not_assessed"), (50, "pass")])
def test_a_review_withholds_a_total_that_the_tests_do_not_bear_out(write, most, status):
    assert flow_for(lambda flow: hazen_williams(flow, 400, 150), 45) > 60
    hydrants = hf.review(write(YARD), area_type="B3", tests=giving(most)).hydrants
    assert list(hydrants.status) == [status] * 2


def test_a_building_is_not_covered_by_such_a_total(write):
    review = hf.review(write(YARD), area_type="A2", tests=giving(25))
    assert list(review.hydrants.status) == ["pass"] * 2
    row = hf.coverage(review, WORKS).layers["buildings"].iloc[0]
    assert (row.status, "flow test" in row.message) == ("not_assessed", True)


def test_two_mains_that_each_bear_out_their_share_still_cover_it(write):
    model = write(YARD.replace("P2 A B 80 300", "P2 R B 400 150"))
    review = hf.review(model, area_type="A2", tests=giving(25))
    row = hf.coverage(review, WORKS).layers["buildings"].iloc[0]
    assert (row.status, row.available_flow_lps) == ("conventional", pytest.approx(50, rel=0.02))


def test_a_plan_does_not_add_them_up(write):
    review = hf.review(write(YARD), area_type="A2", tests=giving(25))
    options = hf.supply_plan(review, (0, -20), fire_flow=40).tables["options"]
    assert set(options.status) == {"fail"}
    assert options.flow_lps.max() == pytest.approx(25, rel=0.03)


def test_an_intake_follows_the_tested_curve(write):
    review = hf.review(write(YARD), area_type="A2", tests=giving(25))
    intake = hf.supply_intake(review, "A", hose="76", length=300).record
    flow = flow_for(lambda q: drop(q, 25) + standpipe(q) + 0.4 * (0.6 * q) ** 2 * 3, 60)
    assert intake["usable_flow_lps"] == pytest.approx(flow, rel=0.01)


@pytest.mark.parametrize(("area_type", "status"), [("A1", "pass"), ("A2", "not_assessed")])
def test_two_readings_are_enough_to_take_a_flow_down(write, area_type, status):
    tests = pd.DataFrame(
        {"test_id": "t", "hydrant_id": "A", "flow_lps": [0, 8], "pressure_m": [60, 60 - drop(8, 12)]}
    )
    review = hf.review(write(YARD), nodes="A", area_type=area_type, tests=tests)
    assert (review.hydrants.status[0], review.hydrants.tested_flow_lps[0]) == (status, 12)
    flats = hf.coverage(review, WORKS.assign(area_type="A2")).layers["buildings"]
    assert flats.status[0] == "uncovered"
