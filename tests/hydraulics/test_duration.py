"""The water must last through a fire, against tank volumes worked by hand."""

import math
import random

import geopandas as gpd
import pytest
import shapely
from pytest import approx

import hydrantflow as hf
from hydrantflow.hydraulics.capacity import CapacityFinder
from hydrantflow.hydraulics.duration import DurationChecker
from hydrantflow.hydraulics.extended_period import simulate
from hydrantflow.hydraulics.inp.normalise import normalise
from hydrantflow.hydraulics.limits import Limits, Outlet
from hydrantflow.hydraulics.network import read_network
from hydrantflow.standards.loading import load_standard

from support.models import hazen_williams, inp, single_pipe


def tower(volume_m3, floor=50, depth=2, **more):
    """J is fed by a tower alone, and takes 1 L/s itself."""
    sections = {
        "junctions": "J 10 1",
        "reservoirs": "",
        "tanks": f"T {floor} {depth} 0 9 {2 * math.sqrt(volume_m3 / depth / math.pi)} 0",
        "pipes": "P T J 200 250 120",
        "coordinates": "T 0 0 | J 200 0",
    }
    return inp(**sections | more)


def houses(*xy):
    return gpd.GeoDataFrame(geometry=shapely.points(xy))


def test_the_vav_duration_is_the_reservoir_over_the_total_flow(write):
    for name in ("vav-p38", "vav-p83"):
        for area in load_standard(name).areas.values():
            assert area.duration_s == approx(1000 * area.thresholds["reservoir"].value / area.total_lps)
    own = 'extends = "vav-p83"\n[areas.A1]\nreservoir = "36 m3"\n[areas.A2]\nduration = "3 h"\n[areas.X]\nhydrant_flow = 5'
    areas = load_standard(write(own, "own.toml")).areas
    assert [areas[name].duration_s for name in ("A1", "A2", "X")] == [3600, 10_800, 7200]


@pytest.mark.parametrize("backend", ["2.3", "2.2"])
@pytest.mark.parametrize(
    ("volume", "status"), [(0.2, "fail"), (54, "fail"), (56, "marginal"), (62, "pass"), (900, "pass")]
)
def test_the_verdict_turns_where_the_tank_just_lasts(rate, monkeypatch, backend, volume, status):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    row = rate(tower(volume)).loc["J"]
    assert (row.status, row.required_duration_min) == (status, 83.3)
    assert row.lasts_min == approx(volume / 0.011 / 60, abs=0.15)
    if status == "fail":
        assert (row.reason, row.limited_by, row.critical_id) == ("duration", "duration", "T")
        assert -0.2 < row.available_flow_lps - max(volume / 5 - 1, 0) <= 0
        assert "tank T is empty" in row.message


def test_a_pressure_that_sinks_with_the_level_fails_before_the_tank_is_empty(rate):
    row = rate(tower(160, floor=18, depth=8)).loc["J"]
    fall_m = 1 - hazen_williams(11, 200, 250)
    assert (row.status, row.reason, row.lasts_min) == (
        "fail",
        "duration",
        approx(20 * fall_m / 0.011 / 60, abs=0.3),
    )


def test_a_tank_may_run_out_if_the_mains_take_over(rate):
    assert (
        rate(tower(3, reservoirs="R 50", pipes="P T J 200 250 120 | Q R J 200 150 120")).status["J"] == "pass"
    )


def test_a_low_level_cut_out_stops_the_fire_water(rate):
    model = inp(
        junctions="J 10 0",
        tanks="T 0 3 0 4 20 0",
        pumps="U T J HEAD C",
        curves="C 30 50",
        controls="LINK U CLOSED IF NODE T BELOW 2.9",
    )
    row = rate(model).loc["J"]
    assert (row.status, row.lasts_min) == ("fail", approx(0.1 * math.pi * 100 / 0.01 / 60, abs=0.2))


def test_a_source_whose_level_falls_by_its_pattern(rate):
    row = rate(single_pipe(bore=200, reservoirs="R 60 H", patterns="H 1 0.3"), time=0).loc["J"]
    assert (row.status, row.reason) == ("fail", "duration")


def test_a_large_tank_is_cleared_by_volume_without_a_simulation(write):
    solves = [
        hf.review(write(tower(volume, junctions="J 10 1")), area_type="A1").record["solves"]
        for volume in (9000, 70)
    ]
    assert solves[0] + 6 <= solves[1]


def test_an_outage_may_leave_the_fire_to_a_small_tank(write):
    model = write(tower(20, reservoirs="R 52", pipes="P T J 200 100 120 | MAIN R J 50 300 120"))
    row = hf.outage(model, area_type="A1").tables["hydrants"].iloc[0]
    assert (row.intact_status, row.status, row.reason, row.worst_outage_id) == (
        "pass",
        "fail",
        "duration",
        "MAIN",
    )
    assert row.worst_flow_lps == approx(20 / 5 - 1, abs=0.2)


@pytest.mark.parametrize(("volume", "status"), [(300, "fail"), (480, "pass")])
def test_a_fires_total_must_last_too(rate, volume, status):
    row = rate(tower(volume), area_type="B3").loc["J"]
    assert (row.status, row.lasts_min) == (status, approx(volume / 0.041 / 60, abs=0.2))
    assert status == "pass" or row.reason == "duration"


@pytest.mark.parametrize(("volume", "verdict"), [(60, "refused"), (80, "approved")])
def test_a_connection_needs_its_hazard_class_duration(write, volume, verdict):
    (decision,) = hf.connection(write(tower(volume)), node="J", flow=10, pressure=20).decisions
    assert (decision["verdict"], decision["reason"] == "duration") == (verdict, volume < 0.021 * 3600)


def test_a_booster_is_sized_for_the_end_of_the_fire(write):
    (decision,) = hf.connection(write(tower(300, depth=6)), node="J", flow=10, pressure=46).decisions
    lacking_m = hazen_williams(21, 200, 250) + 0.021 * 3600 / 50
    assert decision["verdict"] == "approved_with_conditions"
    assert 0 <= decision["conditions"][0]["head_m"] - lacking_m <= 0.4


def test_coverage_and_plans_follow_their_own_fire_and_not_the_hydrants(write, tmp_path):
    review = hf.review(path := write(tower(100)), area_type="A1")
    assert review.hydrants.status[0] == "pass"

    def cover(area):
        return tuple(
            hf.coverage(review, houses((210, 20)), area_type=area)
            .layers["buildings"]
            .loc[0, ["status", "reason"]]
        )

    def plan(flow):
        return set(hf.supply_plan(review, (210, 20), fire_flow=flow).tables["options"].status)

    assert (cover("A1"), cover("A2")) == (("conventional", "meets_requirement"), ("uncovered", "duration"))
    assert ("pass" in plan(10), plan(25)) == (True, {"fail"})
    path.unlink()
    assert (cover("A1")[0], cover("A2")) == ("conventional", ("not_assessed", "duration_unknown"))


def test_a_remedy_leaves_room_for_the_tank_to_fall_and_cannot_fill_it(write):
    thin = {"pipes": "P T J 600 80 120"}
    rows = [
        hf.remedy(write(model), area_type="A1").tables["hydrants"].iloc[0]
        for model in (tower(110, floor=35, depth=7, **thin), tower(20, **thin))
    ]
    assert (rows[0].outcome, rows[0].lasts_min >= 83.3) == ("mended", True)
    assert rows[1].status == "fail"


@pytest.mark.parametrize("seed", range(25))
def test_the_screen_clears_nothing_that_a_simulation_fails(seed, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    dice, names = random.Random(seed), [f"N{number}" for number in range(6)]
    pairs = [(dice.choice(names[:number]), name) for number, name in enumerate(names) if number]
    pairs += [dice.sample(names, 2), *((tank, dice.choice(names)) for tank in "TS")]
    model = inp(
        junctions="|".join(f"{name} {dice.uniform(5, 34)} {dice.uniform(0, 3)} D" for name in names),
        reservoirs="R 20",
        tanks="|".join(
            f"{tank} {dice.uniform(48, 52)} {dice.uniform(1, 4)} 0 5 {dice.choice([4, 12, 30])} 0"
            for tank in "TS"
        ),
        pipes="|".join(
            f"P{n} {a} {b} {dice.randint(50, 600)} {dice.choice([100, 150, 200])} 120"
            for n, (a, b) in enumerate(pairs)
        ),
        pumps="U R N0 HEAD C",
        curves="C 20 35",
        patterns="D " + " ".join(str(dice.uniform(0.3, 2)) for _ in range(4)),
        controls=dice.choice(
            ["LINK U CLOSED AT TIME 1", "LINK U CLOSED IF NODE T BELOW 2", "LINK U OPEN AT TIME 9"]
        ),
    )
    network = read_network(normalise(model, "model").text, "2.3")
    outlets = [Outlet(node, network.elevation_m[node], 10, None, 5000) for node in range(6)]

    def holding():
        finder = CapacityFinder(network, simulate(network, 0, 1.0)[0], Limits(15, 0, None, 200))
        return [finder(outlet).holds_required for outlet in outlets]

    screened = holding()
    monkeypatch.setattr(DurationChecker, "_passes_screen", lambda *_: False)
    assert screened == holding()


def test_a_tank_with_a_volume_curve_needs_no_diameter(rate):
    row = rate(tower(1, tanks="T 50 2 0 4 0 0 V", curves="V 0 0 | V 4 12")).loc["J"]
    assert (row.reason, row.lasts_min) == ("duration", approx(6 / 0.011 / 60, abs=0.15))


def test_a_local_demand_that_rises_during_the_fire_at_the_peak(write):
    model = single_pipe(
        junctions="J 10 2 LOCAL | BIG 0 90 TOWN",
        pipes="P R J 500 100 120 | Q R BIG 9 500 120",
        patterns="LOCAL 1 7 1 1 | TOWN 2 1 1 1",
    )
    peak, named = (hf.review(write(model), nodes="J", area_type="A1", time=time) for time in ("peak", 0))
    assert tuple(peak.hydrants.loc[0, ["reason", "lasts_min"]]) == ("duration", 60)
    assert named.hydrants.status[0] == "pass"
    assert any("held through a fire" in line for line in named.assumptions)


def test_the_worst_hour_finds_a_stop_between_two_hours(rate):
    model = single_pipe(
        bore=200, controls="LINK P CLOSED AT TIME 8:10 | LINK P OPEN AT TIME 8:50", times="Duration 24"
    )
    assert rate(model).status["J"] == "pass"
    assert tuple(rate(model, time="worst").loc["J", ["reason", "lasts_min"]]) == (
        "duration",
        approx(10, abs=0.15),
    )


@pytest.mark.parametrize("backend", ["2.3", "2.2"])
@pytest.mark.parametrize(
    ("control", "too_low_after_min"),
    [
        ("LINK IDLE OPEN AT TIME 1.5", 80),  # an unrelated switch at the first step after the fire
        ("LINK MAIN OPEN AT TIME 1", 50),  # help that comes ten minutes late
        ("LINK MAIN OPEN IF NODE T BELOW 6.8", 50),
    ],
)
def test_a_pressure_that_is_too_low_only_just_before_a_switch_fails(
    rate, monkeypatch, backend, control, too_low_after_min
):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    area_m2 = 0.011 * 60 * too_low_after_min / (1 - hazen_williams(11, 200, 250))
    model = tower(
        8 * area_m2,
        floor=18,
        depth=8,
        junctions="J 10 1 | K 10 0",
        reservoirs="R 40",
        pipes="P T J 200 250 120 | MAIN R J 200 150 120 0 Closed | IDLE R K 9 99 120 0 Closed | FEED R K 9 99 120",
        controls=control,
    )
    row = rate(model, nodes="J", time=0).loc["J"]
    assert (row.status, row.reason) == ("fail", "duration")
    assert row.lasts_min == approx(too_low_after_min, abs=0.3)
    assert row.available_flow_lps < 10
