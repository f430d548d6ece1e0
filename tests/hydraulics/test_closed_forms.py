"""Capacities of networks that can be worked by hand."""

import pytest
from pytest import approx

from support.models import (
    darcy_weisbach,
    flow_for,
    hazen_williams,
    inp,
    manning,
    single_pipe,
    street,
    velocity,
)

FORMULAS = {
    "H-W": (120, 120, lambda flow: hazen_williams(flow, 500, 100)),
    "D-W": (0.5, 0.5 / 0.3048, lambda flow: darcy_weisbach(flow, 500, 100, 0.5)),
    "C-M": (0.011, 0.011, lambda flow: manning(flow, 500, 100, 0.011)),
}


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("units", ["LPS", "CMH", "MLD", "GPM", "CFS"])
def test_a_single_pipe_matches_its_formula(rate, formula, units):
    si_roughness, us_roughness, loss = FORMULAS[formula]
    metre, millimetre, roughness = (
        (1 / 0.3048, 1 / 25.4, us_roughness) if units in ("GPM", "CFS") else (1, 1, si_roughness)
    )
    model = inp(
        junctions=f"J {10 * metre} 0",
        reservoirs=f"R {60 * metre}",
        pipes=f"P R J {500 * metre} {100 * millimetre} {roughness}",
        options=f"Units {units} | Headloss {formula}",
    )
    hydrant = rate(model).loc["J"]
    assert hydrant.static_pressure_m == approx(50, abs=0.001)
    assert 50 - hydrant.residual_pressure_m == approx(loss(10), rel=0.01)
    assert hydrant.available_flow_lps == hydrant.hydrant_flow_lps == approx(flow_for(loss, 35), rel=0.01)
    assert (hydrant.limited_by, hydrant.critical_id, hydrant.bottleneck_pipe_id) == (
        "hydrant_pressure",
        "J",
        "P",
    )


@pytest.mark.parametrize(
    ("capacity", "status"), [(9.98, "fail"), (10.02, "marginal"), (10.9, "marginal"), (11.1, "pass")]
)
def test_the_verdict_turns_at_the_required_flow_and_at_ten_per_cent_more(rate, capacity, status):
    hydrant = rate(single_pipe(head=25 + hazen_williams(capacity, 500, 100))).loc["J"]
    assert hydrant.status == status
    assert (hydrant.available_flow_lps >= 10) == (status != "fail")


def test_a_consumer_on_a_hill_limits_the_draw(rate):
    hydrant = rate(street(junctions="A 10 0 | B 14 0 | C 60 0.001"), nodes="B").loc["B"]

    def loss(flow):
        return hazen_williams(flow, 400, 200) + hazen_williams(flow, 400, 150)

    assert (hydrant.limited_by, hydrant.critical_id, hydrant.bottleneck_pipe_id) == (
        "system_pressure",
        "C",
        "P2",
    )
    assert hydrant.available_flow_lps == approx(flow_for(loss, 10), rel=0.01)
    assert hydrant.hydrant_flow_lps == approx(flow_for(loss, 41), rel=0.01)
    assert hydrant.bottleneck_loss_m == approx(hazen_williams(10, 400, 150), rel=0.01)


def test_velocity_limits_the_draw(rate):
    hydrant = rate(street(junctions="A 10 0 | B 14 0 | C 18 3"), nodes="C", max_velocity=1.3).loc["C"]
    assert (hydrant.status, hydrant.limited_by, hydrant.critical_id) == ("fail", "velocity", "P3")
    assert velocity(hydrant.available_flow_lps + 3, 100) == approx(1.3, rel=0.01)


def test_the_search_ends_at_the_largest_flow(rate):
    hydrant = rate(single_pipe(bore=500), max_flow="3000 l/min").loc["J"]
    assert (hydrant.status, hydrant.limited_by, hydrant.available_flow_lps) == ("pass", "max_flow", 50)


def test_a_search_that_ends_under_the_required_flow_gives_no_verdict(rate):
    hydrant = rate(single_pipe(bore=500), max_flow=5).loc["J"]
    assert (hydrant.status, hydrant.available_flow_lps) == ("not_assessed", 5)


def test_too_little_static_pressure_gives_no_flow(rate):
    hydrant = rate(single_pipe(head=22)).loc["J"]
    assert (hydrant.status, hydrant.available_flow_lps, hydrant.hydrant_flow_lps) == ("fail", 0, 0)
    assert "only 12 m" in hydrant.message


def test_a_lateral_adds_its_friction_and_its_fittings(rate):
    hydrant = rate(single_pipe(), lateral_length=8, lateral_bore=80, lateral_k=5).loc["J"]

    def loss(flow):
        return (
            hazen_williams(flow, 500, 100)
            + hazen_williams(flow, 8, 80, 100)
            + 5 * velocity(flow, 80) ** 2 / 19.613
        )

    assert hydrant.residual_pressure_m == approx(50 - loss(10), abs=0.02)
    assert hydrant.available_flow_lps == approx(flow_for(loss, 35), rel=0.01)


@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_no_pattern_or_multiplier_scales_a_draw(rate, factor):
    model = single_pipe(junctions="J 10 1", patterns="1 1.5", options="Units LPS | Demand Multiplier 2")
    hydrant = rate(model, demand_factor=factor).loc["J"]
    assert hydrant.residual_pressure_m == approx(50 - hazen_williams(10 + 3 * factor, 500, 100), abs=0.02)


@pytest.mark.parametrize("backend", ["2.3", "2.2"])
@pytest.mark.parametrize("pump", ["U R J POWER 6", "U R J SPEED 1 Power 6.0"])
def test_a_pump_given_in_kilowatts_lifts_what_that_power_can(rate, monkeypatch, backend, pump):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    hydrant = rate(inp(junctions="J 10 5", reservoirs="R 10", pumps=pump)).loc["J"]
    assert hydrant.residual_pressure_m == approx(6000 / 9.81 / 15, rel=0.002)
    assert hydrant.status == "pass"


def test_a_pressure_driven_model_does_not_shrink_the_draw(rate):
    model = single_pipe(options="Units LPS | Demand Model PDA | Required Pressure 60")
    assert rate(model).residual_pressure_m["J"] == approx(50 - hazen_williams(10, 500, 100), abs=0.02)


def test_a_small_draw_on_a_huge_flow_is_solved_to_the_end(rate):
    """EPANET's relative accuracy is met at once here, while the head in the thin pipe is still wrong."""
    model = single_pipe(
        junctions="J 10 0 | CITY 0 90000",
        pipes="P R J 500 100 120 | TRUNK R CITY 10 9000 120",
        options="Units LPS | Accuracy 0.01",
    )
    assert rate(model, nodes="J").available_flow_lps["J"] == approx(
        flow_for(lambda flow: hazen_williams(flow, 500, 100), 35), rel=0.01
    )
