"""Outages, against closed forms and against trying every pipe."""

import random

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import hydrantflow as hf

from support.models import flow_for, hazen_williams, inp
from support.outages import every_pipe
from support.places import model_path, public

RING = inp(
    junctions="A 10 0 | B 10 0 | C 10 0.1 | END 10 0.1",
    reservoirs="R 60 | S 60",
    pipes="WIDE R A 400 150 120 | AB A B 400 150 120 | BC B C 400 150 120 | THIN S C 400 80 120 | LANE B END 100 150 120",
    coordinates="R 0 0 | A 400 0 | B 800 0 | C 1200 0 | S 1600 0 | END 800 100",
)


def through_the_thin(metres):
    return flow_for(
        lambda flow: hazen_williams(flow + 0.2, 400, 80) + hazen_williams(flow + 0.1, metres, 150), 35
    )


def test_the_worst_pipe_and_the_ranking(write, command, tmp_path):
    result = command("outage", write(RING), "--area-type", "A2", "--out", "out", "--json").json()
    table = pd.read_csv(tmp_path / "out" / "hydrants.csv").set_index("hydrant_id")
    assert (table.worst_flow_lps["A"], table.worst_outage_id["A"]) == (
        pytest.approx(through_the_thin(800), rel=0.01),
        "WIDE",
    )
    assert (table.worst_flow_lps["END"], table.worst_outage_id["END"]) == (0, "LANE")
    assert (set(table.status), set(table.intact_status)) == ({"fail"}, {"pass"})
    assert [
        (one["outage_id"], one["dependent_hydrants"], one["cut_off_hydrants"]) for one in result["outages"]
    ] == [
        ("WIDE", 4, 0),
        ("AB", 3, 0),
        ("LANE", 1, 1),
        ("BC", 1, 0),
        ("THIN", 0, 0),
    ]
    assert any("can miss" in line for line in result["assumptions"])
    assert gpd.read_file(tmp_path / "out" / "outage.gpkg", layer="outages").length[0] == 400


def test_a_hydrants_own_main_is_left_out_and_a_check_valve_can_be_shut(write):
    hydrants = gpd.GeoDataFrame({"id": ["H"]}, geometry=[shapely.Point(600, 2)])
    model = write(RING.replace("WIDE R A 400 150 120", "WIDE R A 400 150 120 0 CV"))
    result = hf.outage(model, hydrants, area_type="A1")
    row = result.tables["hydrants"].iloc[0]
    assert (row.worst_flow_lps, row.worst_outage_id, row.status) == (
        pytest.approx(through_the_thin(600), rel=0.01),
        "WIDE",
        "pass",
    )
    assert result.tables["outages"].set_index("outage_id").own_hydrants["AB"] == 1


def test_valves_make_segments(write):
    valves = gpd.GeoDataFrame(geometry=shapely.points([(700, 0), (800, 20)]))
    result = hf.outage(write(RING), valves=valves, area_type="A1")
    assert set(result.tables["outages"].link_ids) == {"WIDE, AB", "AB, BC, THIN, LANE", "LANE"}
    table = result.tables["hydrants"].set_index("hydrant_id")
    assert (table.worst_flow_lps["END"], table.worst_outage_id["END"]) == (0, "BC")
    assert table.worst_flow_lps["B"] == pytest.approx(through_the_thin(400), rel=0.01)
    assert table.worst_flow_lps["A"] == pytest.approx(
        flow_for(lambda flow: hazen_williams(flow, 400, 150), 35), rel=0.01
    )


def test_a_valve_with_nothing_behind_it_feeds_no_one(write):
    model = inp(
        junctions="UP 10 1 | DOWN 10 0 | H 10 0",
        reservoirs="HIGH 100 | LOW 50",
        pipes="TOP HIGH UP 100 200 120 | P DOWN H 100 200 120 | SPARE LOW H 400 100 120",
        valves="V UP DOWN 200 PRV 50",
    )
    result = hf.outage(write(model), nodes="UP,H", area_type="A1")
    assert list(result.tables["hydrants"].status) == ["fail", "pass"]
    spare = flow_for(lambda flow: hazen_williams(flow, 400, 100), 25)
    assert list(result.tables["hydrants"].worst_flow_lps) == pytest.approx([0, spare], rel=0.01)
    assert result.tables["outages"].set_index("outage_id").cut_off_hydrants["TOP"] == 1


def test_a_pipe_that_carries_none_of_the_draw_can_be_the_worst(write):
    """With TWIN out, the consumer on the hill has little left to lose."""
    model = inp(
        junctions="H 0 0 | HILL 40 8",
        reservoirs="R 60",
        pipes="M1 R H 900 150 120 | M2 R H 900 150 120 | TWIN H HILL 500 150 120 | OTHER H HILL 500 85 120",
    )
    row = hf.outage(write(model), nodes="H").tables["hydrants"].iloc[0]
    most = flow_for(lambda flow: hazen_williams((flow + 8) / 2, 900, 150) + hazen_williams(8, 500, 85), 20)
    assert (row.worst_outage_id, row.worst_flow_lps) == ("TWIN", pytest.approx(most, rel=0.01))


@pytest.mark.parametrize(("name", "count", "share"), [("Net3", 40, 1), public("modena", 12, 0.2)])
def test_the_screen_finds_what_trying_every_pipe_does(name, count, share, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    path = model_path(name)
    names = random.Random(1).sample(list(hf.load_network(path).layers["junctions"].node_id), count)
    flows, solves = every_pipe(path, names)
    result = hf.outage(path, nodes=names, time=0)
    for row in result.tables["hydrants"].itertuples():
        own = flows[row.hydrant_id]
        assert row.worst_flow_lps == pytest.approx(min(own.values()), rel=0.01, abs=0.1)
        assert own.get(row.worst_outage_id, row.worst_flow_lps) == pytest.approx(
            row.worst_flow_lps, rel=0.01, abs=0.1
        )
        assert row.vital_outages == (row.intact_status != "fail") * sum(flow < 20 for flow in own.values())
    assert result.record["solves"] <= share * solves
    everything = hf.outage(path, nodes=names[:3], time=0, every_pipe=True).tables["hydrants"]
    assert list(everything.worst_flow_lps) == pytest.approx(
        list(result.tables["hydrants"].worst_flow_lps[:3]), rel=0.01, abs=0.1
    )


def two_feeds(bore):
    """A and B stand together, and each has a main of its own."""
    return inp(
        junctions="A 10 0 | B 10 0",
        reservoirs="R 70",
        pipes=f"WIDE R A 400 150 120 | SPARE R B 400 {bore} 120 | AB A B 80 300 120",
        coordinates="R 0 400 | A -40 0 | B 40 0",
    )


@pytest.mark.parametrize(("bore", "status"), [(105, "fail"), (124, "marginal"), (130, "pass")])
def test_a_fires_total_must_hold_under_the_outage_too(write, bore, status):
    spare = flow_for(lambda flow: hazen_williams(flow, 400, bore), 45)
    assert status == ["fail", "marginal", "pass"][(spare >= 40) + (spare >= 44)]
    result = hf.outage(write(two_feeds(bore)), nodes="A,B", area_type="B3")
    table = result.tables["hydrants"].set_index("hydrant_id")
    assert list(table.intact_status) == ["pass"] * 2
    assert table.worst_flow_lps["A"] == pytest.approx(spare, rel=0.01)
    assert table.status["A"] == status
    assert result.tables["outages"].set_index("outage_id").dependent_hydrants["WIDE"] == 2 * (spare < 40)


@pytest.mark.parametrize(("bore", "status"), [(77, "fail"), (85, "pass")])
def test_a_neighbour_that_is_cut_off_adds_nothing_to_the_total(write, bore, status):
    mains = " | ".join(f"M{number} R A 400 {bore} 120" for number in range(3))
    model = inp(
        junctions="A 10 0 | B 10 0",
        reservoirs="R 70",
        pipes=f"{mains} | LANE R B 400 150 120",
        coordinates="R 0 400 | A -40 0 | B 40 0",
    )
    each = flow_for(lambda flow: hazen_williams(flow, 400, bore), 45)
    assert (3 * each > 44) if status == "pass" else (3 * each < 40)
    row = hf.outage(write(model), nodes="A,B", area_type="B3").tables["hydrants"].iloc[0]
    assert (row.worst_flow_lps, row.status) == (pytest.approx(2 * each, rel=0.01), status)
    assert ("LANE" in row.message) == (status == "fail")
