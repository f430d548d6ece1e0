"""The same limits in outages, connections, groups, zones and remedies."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

import hydrantflow as hf

from support.models import flow_for, hazen_williams, inp, single_pipe, velocity

#: With UP shut, HILL loses 16 m and is left with 9. A draw at J lowers it by little more.
HILL = inp(
    junctions="J 10 0 | HILL 35 6 | OTHER 10 0",
    reservoirs="R 60",
    pipes="M1 R J 100 300 120 | M2 R J 100 300 120 | UP J HILL 100 200 120 | LANE J HILL 310 70 120"
    " | O1 R OTHER 100 300 120 | O2 R OTHER 100 300 120",
)


def test_what_an_outage_causes_was_not_so_already(write):
    rows = hf.outage(write(HILL), nodes="J,OTHER", system_pressure=14, area_type="A2").tables["hydrants"]
    assert list(rows.intact_status) == ["pass", "pass"]
    assert list(rows.reason) == ["system_pressure", "meets_requirement"]
    assert (rows.worst_outage_id[0], "(HILL)" in rows.message[0]) == ("UP", True)


def test_nor_what_a_closure_causes_in_a_draw(write):
    result = hf.draw(write(HILL), {"J": 5}, close="UP", system_pressure=14)
    assert (result.draws.reason[0], result.record["breach"]["critical_id"]) == ("system_pressure", "HILL")
    assert list(result.nodes.effect) == ["unaffected", "too_low", "unaffected"]


@pytest.mark.parametrize("demand", [4, 7])
def test_shutting_a_feed_exempts_no_pipe_and_the_report_has_the_fastest(write, demand):
    model = single_pipe(junctions=f"J 10 {demand}", pipes="WIDE R J 50 300 120 | THIN R J 50 80 120")
    (decision,) = hf.connection(write(model), node="J", flow=5, pressure=20).decisions
    assert (decision["verdict"], decision["reason"]) == ("refused", "velocity")
    assert max(case["max_velocity_ms"] for case in decision["cases"]) == approx(
        velocity(demand + 15, 80), abs=0.01
    )


def test_a_report_shows_the_worst_element_even_where_it_is_tolerated(write):
    model = single_pipe(junctions="J 10 0.1 | N 36 3", pipes="P R J 500 250 120 | THIN J N 20 50 120")
    (decision,) = hf.connection(write(model), node="J", flow=10, pressure=20).decisions
    assert decision["verdict"] == "approved"
    for case in decision["cases"]:
        assert case["max_velocity_ms"] == approx(velocity(3, 50), abs=0.002)
        assert {"N", "THIN"} <= {check["place"] for check in case["criteria"]}


def test_a_connection_keeps_the_mains_above_zero(write):
    model = single_pipe(junctions="J 10 0 | TOP 59 0", pipes="P R TOP 500 200 120 | Q TOP J 50 200 120")
    (decision,) = hf.connection(write(model), node="J", flow=10, pressure=20).decisions
    assert (decision["verdict"], decision["reason"]) == ("refused", "system_pressure")


TWO_SYSTEMS = inp(
    junctions="J 10 0 | K 10 0 | X 10 0",
    reservoirs="R 44 | S 90",
    pipes="P R J 2000 160 120 | Q J K 140 160 120 | OTHER S X 100 300 120",
    coordinates="R -2000 0 | J 0 0 | K 140 0 | X 0 30 | S 0 130",
)


@pytest.mark.parametrize(("own_x", "used"), [(50, "own"), (130, "own"), (None, None)])
def test_the_allowance_does_not_escape_to_another_system(write, own_x, used):
    hydrants = pd.DataFrame({"id": ["other", "own"], "x": [1, own_x], "y": [30, 1]})
    (decision,) = hf.connection(
        write(TWO_SYSTEMS), node="J", flow=10, pressure=20, hydrants=hydrants
    ).decisions
    assert (decision["verdict"], decision["hydrant_id"]) == ("refused", used)
    assert decision["cases"][1]["pressure_m"] == approx(34 - hazen_williams(20, 2000, 160), abs=0.02)


@pytest.mark.parametrize(("second_feed", "warned"), [("", True), ("| SPARE R B 900 200 120", False)])
def test_a_loop_that_hangs_on_one_main_is_warned_of(write, second_feed, warned):
    model = inp(
        junctions="M 10 0 | A 10 0 | B 10 0 | J 10 0",
        reservoirs="R 60",
        pipes="T1 R M 400 300 120 | T2 M A 400 300 120 | AB A B 99 200 120 | AJ A J 99 200 120 | BJ B J 99 200 120"
        + second_feed,
    )
    warnings = hf.connection(write(model), node="J", hazard_class="LH").warnings
    assert any("only one feed: T2, T1" in warning for warning in warnings) == warned


@pytest.mark.parametrize(("bore", "status", "members"), [(80, "fail", "A"), (105, "pass", "A, B")])
def test_a_neighbour_counts_only_if_it_gives_its_own_share(rate, bore, status, members):
    model = inp(
        junctions="A 10 0 | B 10 0",
        reservoirs="R 70",
        pipes=f"P R A 400 115 120 | Q R B 400 {bore} 120",
        coordinates="R 0 400 | A -40 0 | B 40 0",
    )
    own, other = (
        flow_for(lambda flow, size=size: hazen_williams(flow, 400, size), 45) for size in (115, bore)
    )
    assert own < 40 < 44 < own + other
    row = rate(model, area_type="B3").loc["A"]
    assert (row.status, row.group_ids, other >= 20) == (status, members, status == "pass")
    assert row.group_flow_lps == approx(own + other * (other >= 20), rel=0.02)


def test_nor_if_it_gives_that_share_only_by_itself(rate):
    """On its hill B gives 20 L/s alone, but not while A does too."""
    model = inp(
        junctions="A 10 0 | B 30 0",
        reservoirs="R 70",
        pipes="P R A 400 118 120 | Q A B 80 300 120",
        coordinates="R 0 400 | A -40 0 | B 40 0",
    )
    assert rate(model, area_type="B3").group_ids["A"] == "A"


@pytest.mark.parametrize(
    ("floor", "stored", "status"), [(40, 314.2, "pass"), (22, 78.5, "fail"), (12, 0, "fail")]
)
def test_a_zone_counts_only_water_that_can_give_the_least_pressure(write, floor, stored, status):
    model = single_pipe(reservoirs=f"R {floor} 4 0 5 10 0").replace("RESERVOIRS", "TANKS")
    house = gpd.GeoDataFrame(geometry=[shapely.Point(505, 10)])
    zone = hf.coverage(hf.review(write(model)), house).layers["zones"].iloc[0]
    assert (zone.stored_m3, zone.status) == (stored, status)


@pytest.mark.parametrize(
    ("options", "size"), [({}, "PE110"), ({"min_bore": 0}, "PE63"), ({"min_bore": 120}, "PE160")]
)
def test_a_remedy_lays_no_main_too_thin_for_a_hydrant(write, options, size):
    result = hf.remedy(write(single_pipe(90, 40)), area_type="A1", **options)
    assert list(result.tables["works"]["size"]) == [size]


def test_a_remedy_mends_a_crest(write):
    model = single_pipe(junctions="J 10 0 | TOP 57 0", pipes="P R TOP 500 100 120 | Q TOP J 50 200 120")
    result = hf.remedy(write(model), nodes="J", area_type="A1")
    assert (result.tables["hydrants"].outcome[0], list(result.tables["works"].link_id)) == ("mended", ["P"])
    assert hazen_williams(10, 500, result.tables["works"].bore_mm[0], 140) < 3
