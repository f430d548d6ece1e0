"""Every junction and pipe is monitored, and the solved state must be able to exist."""

import math
import re

import pytest
from pytest import approx

import hydrantflow

from support.models import flow_for, hazen_williams, inp, single_pipe, velocity


@pytest.fixture(params=["2.3", "2.2"])
def either_epanet(request, monkeypatch):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", request.param)


def limit(row):
    return row.status, row.reason, row.limited_by, row.critical_id


def over_a_crest(distance, level=66, **more):
    sections = {
        "junctions": f"TOP {level} 0 | J 5 0",
        "reservoirs": "R 70",
        "pipes": f"UP R TOP {distance} 80 120 | DOWN TOP J 50 200 120",
    }
    return inp(**sections | more)


def test_a_main_without_demand_keeps_zero(rate):
    row = rate(over_a_crest(400), nodes="J").loc["J"]
    assert limit(row) == ("fail", "system_pressure", "system_pressure", "TOP")
    assert row.available_flow_lps == approx(flow_for(lambda flow: hazen_williams(flow, 400, 80), 4), abs=0.06)
    assert "the main at junction TOP" in row.message


@pytest.mark.parametrize(("distance", "options"), [(90, {}), (400, {"system_pressure": "off"})])
def test_beside_a_source_or_without_a_system_limit_the_vacuum_is_the_bound(rate, distance, options):
    row = rate(over_a_crest(distance), nodes="J", **options).loc["J"]
    assert (row.limited_by, row.critical_id) == ("vacuum", "TOP")
    max_lps = flow_for(lambda flow: hazen_williams(flow, distance, 80), 12.5)
    assert row.available_flow_lps == approx(max_lps, rel=0.01)


def test_a_pump_that_lifts_from_a_well_does_not_fail_the_town(rate):
    model = inp(
        junctions="IN 13 0 | J 10 2",
        reservoirs="WELL 10",
        pipes="SUCTION WELL IN 300 200 120",
        pumps="U IN J HEAD C",
        curves="C 90 50",
    )
    row = rate(model, nodes="J").loc["J"]
    assert limit(row) == ("pass", "meets_requirement", "vacuum", "IN")
    assert row.available_flow_lps == approx(
        flow_for(lambda flow: hazen_williams(flow, 300, 200), 5.5) - 2, rel=0.01
    )


def test_a_standby_main_is_watched_once_the_draw_flows_through_it(rate):
    model = inp(
        junctions="TOP 69 0 | J 5 0",
        reservoirs="R 70 | S 70",
        pipes="THIN S J 900 50 120 | UP R TOP 400 100 120 0 CLOSED | DOWN TOP J 50 200 120 0 CLOSED",
        controls="LINK UP OPEN IF NODE J BELOW 30 | LINK DOWN OPEN IF NODE J BELOW 30",
    )
    assert limit(rate(model, nodes="J").loc["J"]) == ("fail", "system_pressure", "system_pressure", "TOP")


def with_a_hill(pressure_m, bore=150):
    return single_pipe(
        junctions=f"J 10 0 | HILL {60 - pressure_m} 1e-6", pipes=f"P R J 500 {bore} 120 | Q J HILL 9 99 120"
    )


@pytest.mark.parametrize(
    ("before_m", "may_fall_m"), [(20, 6), (14.2, 0.5), (13.8, 0.5), (5, 0.5), (0.3, 0.3), (-4, 0.02)]
)
def test_a_low_consumer_may_not_get_materially_worse_nor_fall_under_zero(rate, before_m, may_fall_m):
    row = rate(with_a_hill(before_m), nodes="J", system_pressure=14).loc["J"]
    max_lps = flow_for(lambda flow: hazen_williams(flow, 500, 150), may_fall_m)
    assert (row.critical_id, row.available_flow_lps) == ("HILL", approx(max_lps, rel=0.01, abs=0.06))


def test_a_low_consumer_that_hardly_notices_is_named_beside_the_pass(rate):
    row = rate(with_a_hill(9, bore=300), nodes="J", system_pressure=14).loc["J"]
    assert (row.status, "Junction HILL is under its limit" in row.message) == ("pass", True)


def test_a_fast_pipe_may_not_get_materially_faster(rate):
    row = rate(single_pipe(50, junctions="J 10 12"), max_velocity=1.3).loc["J"]
    assert limit(row) == ("fail", "velocity", "velocity", "P")
    assert velocity(row.available_flow_lps, 100) == approx(0.05, abs=0.007)


def test_a_hydrants_own_tap_is_not_watched_for_the_others(rate, write):
    """The tap beside the tower has an interpolated ground level, which must not limit the rest."""
    model = inp(
        junctions="J 10 0", tanks="T 59 1 0 2 90 0", pipes="P T J 500 100 120", coordinates="T 0 0 | J 500 0"
    )
    alone, both = (
        rate(model, write(f"id,x,y\nA,500,0\n{more}", "h.csv")).available_flow_lps["A"]
        for more in ("", "B,5,0\n")
    )
    assert both == approx(alone, rel=0.005)


@pytest.mark.usefixtures("either_epanet")
class TestAStateThatCanExist:
    def test_a_leak_feeds_no_fire(self, rate):
        model = single_pipe(
            junctions="J 10 0 | LEAK 40 0", pipes="P R J 500 100 120 | Q J LEAK 10 100 120", emitters="LEAK 6"
        )
        row = rate(model, nodes="J", area_type="A2").loc["J"]
        assert limit(row) == ("fail", "emitter_inflow", "emitter_inflow", "LEAK")
        for flow, head_m in ((row.available_flow_lps, 20), (row.hydrant_flow_lps, 35)):
            assert flow == approx(flow_for(lambda flow: hazen_williams(flow, 500, 100), head_m), rel=0.01)

    def test_a_leak_above_the_water_level_fills_no_tank(self, rate):
        model = inp(
            junctions="J 10 2 | LEAK 70 0",
            tanks="T 50 5 0 8 10 0",
            pipes="P T J 10 300 120 | Q J LEAK 10 100 120",
            emitters="LEAK 3",
            times="Duration 24",
        )
        static = rate(model, nodes="J", time=5).static_pressure_m["J"]
        assert static == approx(45 - 0.002 * 5 * 3600 / (math.pi * 25), abs=0.01)

    @pytest.mark.parametrize(
        ("curve", "speed", "end"),
        [
            ("C 0 70 | C 3 69.8 | C 5 69.5 | C 7 69", 1, 7),
            ("C 0 70 | C 4 69.7 | C 7 69", 1, 7),
            ("C 0 70 | C 4 69.7 | C 7 69", 0.9, 6.3),
        ],
    )
    def test_a_pump_stops_a_quarter_past_its_curve(self, rate, curve, speed, end):
        model = inp(junctions="J 10 1", reservoirs="R 10", pumps=f"U R J HEAD C SPEED {speed}", curves=curve)
        row = rate(model).loc["J"]
        assert limit(row) == ("fail", "pump_curve", "pump_curve", "U")
        assert row.available_flow_lps == row.hydrant_flow_lps == approx(1.25 * end - 1, abs=0.06)
        assert math.isnan(row.residual_pressure_m)

    def test_a_pump_that_is_past_its_curve_already_fails_its_own_zone_alone(self, write):
        model = inp(
            junctions="LOW 10 0 | HIGH 50 30",
            reservoirs="R 60",
            pipes="P R LOW 100 400 120",
            pumps="U LOW HIGH HEAD C",
            curves="C 0 40 | C 4 39.9 | C 6 39.8 | C 8 39.6",
        )
        review = hydrantflow.review(write(model), area_type="A1")
        assert list(review.hydrants.reason) == ["meets_requirement", "pump_curve"]
        assert any("far past its curve: U" in warning for warning in review.warnings)

    @pytest.mark.parametrize("valve", ["FCV 7", "PSV 46"])
    def test_a_valve_lets_no_more_through_than_its_setting(self, rate, valve):
        model = inp(
            junctions="UP 10 0 | J 5 0.5",
            reservoirs="R 60",
            pipes="P R UP 500 100 120",
            valves=f"V UP J 100 {valve}",
        )
        row = rate(model, nodes="J").loc["J"]
        max_lps = 7 if valve == "FCV 7" else flow_for(lambda flow: hazen_williams(flow, 500, 100), 4)
        assert limit(row) == ("fail", "valve_setting", "valve_setting", "V")
        assert row.available_flow_lps == approx(max_lps - 0.5, abs=0.06)
        assert math.isnan(row.residual_pressure_m)
        assert "Pipe P" not in row.message

    @pytest.mark.parametrize("demand", [0, 1])
    def test_no_valve_adds_head(self, write, demand):
        path = write(
            inp(
                junctions=f"A 10 0 | J 10 {demand}",
                reservoirs="R 40",
                pipes="P R A 500 150 120",
                valves="V J A 150 PBV 12",
            )
        )
        assert list(hydrantflow.review(path, area_type="A1").hydrants.reason) == [
            "meets_requirement",
            "valve_head_gain",
        ]
        (finding,) = hydrantflow.check(path).findings.query("finding == 'valve_head_gain'").itertuples()
        assert (finding.element_id, finding.severity, "12 m" in finding.message) == ("V", "serious", True)

    @pytest.mark.parametrize(
        "disabled",
        [
            {"controls": "LINK BIG OPEN IF NODE J BELOW 30 DISABLED"},
            {"rules": "RULE 1 | IF JUNCTION J PRESSURE BELOW 30 | THEN PIPE BIG STATUS IS OPEN | DISABLED"},
        ],
    )
    def test_a_disabled_control_does_nothing(self, rate, disabled):
        row = rate(single_pipe(pipes="P R J 500 70 120 | BIG R J 500 200 120 0 CLOSED", **disabled)).loc["J"]
        assert row.available_flow_lps == approx(
            flow_for(lambda flow: hazen_williams(flow, 500, 70), 35), rel=0.01
        )

    def test_a_pump_at_an_empty_tank_gives_nothing(self, rate):
        model = single_pipe(tanks="T 0 1 1 4 8 0", pumps="U T J HEAD C", curves="C 30 70")
        max_lps = flow_for(lambda flow: hazen_williams(flow, 500, 100), 35)
        assert rate(model).available_flow_lps["J"] == approx(max_lps, rel=0.01)

    def test_a_pump_against_a_dead_end_gives_its_shut_off_head(self, rate):
        model = inp(
            junctions="A 10 0 | J 10 0",
            reservoirs="R 10",
            pipes="P A J 700 150 100",
            pumps="U R A HEAD C",
            curves="C 30 45",
        )
        assert rate(model).static_pressure_m["J"] == approx(60, abs=0.01)

    def test_no_study_prints_an_absurd_pressure(self, write, tmp_path):
        path = write(
            inp(
                junctions="A 10 0 | J 10 0.5",
                reservoirs="R 60",
                pipes="P R A 100 200 120",
                valves="V A J 100 FCV 4",
            )
        )
        results = [
            hydrantflow.review(path),
            hydrantflow.draw(path, {"J": 20}, duration="0:05"),
            hydrantflow.curve(path, "J"),
            hydrantflow.connection(path, node="J", hazard_class="OH1"),
        ]
        assert (results[1].draws.reason[0], results[3].decisions[0]["reason"]) == ("valve_setting",) * 2
        for number, result in enumerate(results):
            result.write(tmp_path / str(number))
        for file in (file for pattern in ("*/*.csv", "*/run.json") for file in tmp_path.glob(pattern)):
            assert not re.search(r"(?<![\w-])-\d{4,}", file.read_text(encoding="utf-8")), file


def test_a_throttling_valve_is_named_and_no_pipe_is_blamed(rate):
    row = rate(
        inp(
            junctions="A 10 0 | J 10 0",
            reservoirs="R 60",
            pipes="P R A 100 200 120",
            valves="V A J 50 TCV 90",
        ),
        nodes="J",
    )
    assert "Valve V loses the most" in row.message["J"]
    assert row.bottleneck_pipe_id["J"] is None


@pytest.mark.parametrize("level", [73, 100])
def test_no_draw_passes_a_crest_that_is_under_zero_already_however_wide_the_main(write, level):
    path = write(over_a_crest(400, level, pipes="UP R TOP 400 600 120 | DOWN TOP J 50 200 120"))
    assert limit(hydrantflow.review(path, nodes="J").hydrants.iloc[0]) == (
        "fail",
        "system_pressure",
        "system_pressure",
        "TOP",
    )
    assert hydrantflow.connection(path, node="J", hazard_class="LH").decisions[0]["verdict"] == "refused"


@pytest.mark.parametrize(
    "beside",
    [
        {"tanks": "T 60 0 0 4 9 0", "links": "X TOP T 50 100 120 0 CLOSED"},
        {"tanks": "T 90 1 0 4 9 0", "links": "X TOP T 50 100 120 0 CV"},
        {
            "junctions": "| IN 60 0 | HOUSE 66 0.01",
            "links": "X TOP IN 50 100 120",
            "pumps": "U IN HOUSE HEAD C",
        },
    ],
    ids=["a disused tank", "a tank that cannot feed it", "a house's booster"],
)
def test_a_main_that_only_runs_past_a_tank_or_pump_keeps_zero(rate, beside):
    model = inp(
        junctions="TOP 66 0 | J 5 0" + beside.get("junctions", ""),
        reservoirs="R 70",
        tanks=beside.get("tanks", ""),
        pipes=f"UP R TOP 400 80 120 | DOWN TOP J 50 200 120 | {beside['links']}",
        pumps=beside.get("pumps", ""),
        curves="C 0.2 30",
    )
    assert limit(rate(model, nodes="J").loc["J"]) == ("fail", "system_pressure", "system_pressure", "TOP")


def test_the_stub_of_a_stopped_pump_does_not_fail_the_town(rate):
    model = inp(
        junctions="OUT 61 0 | J 10 0",
        reservoirs="R 60 | LAKE 62",
        pipes="P R J 500 200 120 | Q OUT J 900 300 120",
        pumps="U LAKE OUT HEAD C",
        curves="C 30 30",
        status="U CLOSED",
    )
    assert limit(rate(model, nodes="J").loc["J"]) == ("pass", "meets_requirement", "vacuum", "OUT")


def test_a_pump_gives_nothing_past_the_flow_at_which_it_lifts_nothing(rate):
    row = rate(inp(junctions="J 10 0", reservoirs="R 60", pumps="U R J HEAD C", curves="C 4.5 20")).loc["J"]
    assert (row.reason, row.available_flow_lps) == ("pump_curve", approx(9, abs=0.06))


def test_a_check_valve_against_the_draw_is_told_as_cut_off(rate):
    row = rate(single_pipe(pipes="P J R 500 100 120 0 CV")).loc["J"]
    assert (row.reason, math.isnan(row.static_pressure_m)) == ("cut_off", True)
