"""Typed quantities that may mean more than they say."""

import pytest
from pytest import approx

from hydrantflow.units import FLOW, LENGTH, PRESSURE


@pytest.mark.parametrize(
    ("kind", "value", "meant"),
    [
        (PRESSURE, 2.5, 25.4929),
        (PRESSURE, "2,5", 25.4929),
        (PRESSURE, "12", 122.3659),
        (PRESSURE, "1.100 kPa", 112.1688),
        (FLOW, "1.200 l/min", 20),
        (FLOW, "1.200gpm", 75.7082),
        (FLOW, "12.000 lpm", 200),
        (LENGTH, "1.200 m", 1200),
    ],
)
def test_the_larger_reading_is_given(kind, value, meant):
    assert kind.larger_meaning(value, bar_up_to=12) == approx(meant, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (PRESSURE, [0, -2, 12.1, "2.5 m", "2.500 bar", "high", "2 furlongs"]),
        (FLOW, [2.5, "1.200", "1.2 l/min", "0.200 l/min", "120.000 l/min", "1200 l/min"]),
        (LENGTH, [2.5, "1.2 m", "1.200 km"]),
    ],
)
def test_a_plain_value_has_no_other_reading(kind, values):
    assert [kind.larger_meaning(value, bar_up_to=12) for value in values] == [None] * len(values)


def test_a_bare_pressure_is_metres_unless_the_caller_doubts_it():
    assert PRESSURE.larger_meaning(2.5) is None
