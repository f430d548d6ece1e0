"""Pump curves, classes and suction, against published figures."""

import pytest

import hydrantflow as hf
from hydrantflow.hydraulics.supply import water

approx = pytest.approx


POINTS = ["0=120", "20=100", "30=60"]


def test_the_affinity_laws_and_coupled_pumps():
    slow = hf.supply_pump(POINTS, speed=0.5, flow=10).record
    assert (slow["pressure_m"], slow["power_ratio"]) == (25, 0.125)
    assert hf.supply_pump(POINTS, coupling="series", flow=20).record["pressure_m"] == 200
    assert hf.supply_pump(POINTS, coupling="parallel", flow=40).record["pressure_m"] == approx(100)
    weak = {"second": ["0=80", "10=60"], "coupling": "parallel"}
    assert [hf.supply_pump(POINTS, flow=flow, **weak).record["pressure_m"] for flow in (20, 40)] == approx(
        [100, 60]
    )
    assert hf.supply_pump(POINTS, flow=31).record["pressure_m"] is None


@pytest.mark.parametrize(
    ("name", "points", "status"),
    [
        ("II", "1200l/min=10bar@3; 360l/min=10bar@7.5", "pass"),
        ("I", "400l/min=6bar@1.5; 120l/min=6bar@7.5", "pass"),
        ("III", "2400l/min=10bar@3; 720l/min=10bar@7.5", "pass"),
        ("III", "2400l/min=9.9bar@3; 720l/min=10bar@7.5", "fail"),
        ("II", "1200l/min=11bar; 360l/min=12bar", "not_assessed"),
        ("II", "1100l/min=12bar@3; 360l/min=10bar@7.5", "not_assessed"),
        ("II", "1100l/min=9bar", "fail"),
        ("EN-10-750", "1500l/min=8bar@3", "not_assessed"),
        ("EN-40-250", "250l/min=40bar@3", "pass"),
    ],
)
def test_a_class_is_met_only_by_a_test_that_reaches_it(name, points, status):
    assert hf.supply_pump(points, pump_class=name).record["class_status"] == status


def test_water_and_air():
    assert [1e6 * water.viscosity_m2s(celsius) for celsius in (5, 20)] == approx([1.518, 1.004], rel=0.007)
    assert [9.80665 * water.vapour_pressure_m(celsius) for celsius in (20, 60, 100)] == approx(
        [2.339, 19.95, 101.3], rel=0.002
    )
    assert 9.80665 * water.air_pressure_m(1000) == approx(89.87, abs=0.02)


def test_suction_by_temperature_and_altitude():
    def most(**more):
        record = hf.supply_pump(lift=5, flow="1000 l/min", **more).record
        return record["max_lift_m"] + record["suction_loss_m"], record["suction_status"]

    assert most() == (approx(8.5, abs=0.01), "not_assessed")
    assert most(npsh=3) == (approx(10.33 - 0.24 - 3, abs=0.02), "pass")
    assert most(npsh=3, temperature=60, altitude=1000) == (approx(9.16 - 2.03 - 3, abs=0.02), "fail")
