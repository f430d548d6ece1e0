"""Profiles, and the quantities in them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hydrantflow import InputError
from hydrantflow.catalogue.profiles import shipped_standards
from hydrantflow.standards.loading import load_standard
from hydrantflow.units import BORE, FLOW, PRESSURE, DisplayUnit, parse_time

P38 = {"A1": 10, "A2": 20, "B1": 10, "B2": 20, "B3": 20, "B4": 20}


@pytest.mark.parametrize(
    ("name", "min_m", "system_m", "max_ms", "flows"),
    [
        ("vav-p38", 15, 0, None, P38),
        ("vav-p83", 15, 0, None, P38),
        ("vav-p83-vasyd", 25, 0, 1.3, P38),
        ("nfpa-291", 14.06, 14.06, None, {"B": 31.545, "A": 63.09, "AA": 94.635}),
        ("dvgw-w405", 15.3, 15.3, None, {"24": 6.667, "48": 13.333, "96": 26.667, "192": 53.333}),
        ("pl-2009", 20.39, 0, None, {"DN80": 10, "DN100": 15}),
    ],
)
def test_shipped_thresholds(name, min_m, system_m, max_ms, flows):
    standard = load_standard(name)
    assert standard.limit("min_pressure") == approx(min_m, abs=0.01)
    assert standard.limit("system_pressure") == approx(system_m, abs=0.01)
    assert standard.limit("max_velocity") == max_ms
    assert {key: area.required_lps for key, area in standard.areas.items()} == approx(flows, abs=0.001)


@pytest.mark.parametrize("name", shipped_standards())
def test_every_shipped_threshold_names_a_source_of_its_own(name):
    standard = load_standard(name)
    thresholds = [
        *standard.limits.values(),
        *(threshold for area in standard.areas.values() for threshold in area.thresholds.values()),
    ]
    assert [
        threshold for threshold in thresholds if threshold.source.endswith(".toml") or not threshold.source
    ] == []


def test_a_users_file_extends_another(write):
    write('extends = "vav-p83"\n[limits]\nmin_pressure = "2 bar"\nsystem_pressure = false', "base.toml")
    standard = load_standard(
        write(
            'extends = "base.toml"\n[areas.a1]\nhydrant_flow = "900 l/min"\n[areas.C]\nhydrant_flow = 5',
            "own.toml",
        )
    )
    assert (standard.limit("min_pressure"), standard.limit("system_pressure")) == (
        approx(20.394, abs=0.001),
        None,
    )
    assert standard.limits["min_pressure"].source == "base.toml"
    assert [standard.area(name).required_lps for name in ("A1", "A2", "c")] == [15, 20, 5]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('extends = "vav-p83"\n[limits]\nmin_presure = 25', "“min_presure” is not known. Use min_pressure"),
        (
            'extends = "vav-p83"\n[limits]\nmin_pressure = "25 l/s"',
            "limits.min_pressure: “25 l/s” is not a pressure",
        ),
        ('extends = "vav-p83"\n[limits]\nmin_pressure = nan', "is not a pressure"),
        ('extends = "vav-p83"\n[limits]\nmin_pressure = true', "is not a pressure"),
        ('extends = "vav-p83"\n[areas.A1]\nhydrant_flow = 0', "must be above zero"),
        ('extends = "vav-p83"\ndefault_area = "Z"', "“Z” is not known"),
        ('extends = "own.toml"', "extends itself"),
        ('extends = "vav-p99"', "neither a file nor one of"),
        ("[limits]\nmin_pressure = 15", "needs “hydrant_flow”"),
        ("format_version = 2", "Upgrade"),
        ("[limits]\nmin_pressure = 2,5", "line 2"),
        ("limits = 3", "must be a table"),
    ],
)
def test_a_bad_profile_is_refused_with_its_location(write, text, complaint):
    with pytest.raises(InputError, match=complaint) as refusal:
        load_standard(write(text, "own.toml"))
    assert "own.toml" in str(refusal.value)


@pytest.mark.parametrize(
    ("dimension", "text", "expected"),
    [
        (FLOW, "1200l/min", 20),
        (FLOW, "500gpm", 31.545),
        (FLOW, "72 m3/h", 20),
        (FLOW, 12, 12),
        (PRESSURE, "2.5bar", 25.493),
        (PRESSURE, "2,5 bar", 25.493),
        (PRESSURE, "20psi", 14.061),
        (PRESSURE, "15 m vp", 15),
        (BORE, "4in", 101.6),
    ],
)
def test_quantities(dimension, text, expected):
    assert dimension.parse(text, "here") == approx(expected, abs=0.001)


@pytest.mark.parametrize("text", ["1,200 gpm", "20 bar", "", "inf", "1e999", "20 l/s extra"])
def test_a_doubtful_flow_is_refused(text):
    with pytest.raises(InputError, match="here"):
        FLOW.parse(text, "here")


def test_times():
    assert [parse_time(text, "") for text in ("peak", 0, "0", "7:30", "1.5", "26:00:05")] == [
        None,
        0,
        0,
        27000,
        5400,
        93605,
    ]
    with pytest.raises(InputError):
        parse_time("7:75", "")


@given(st.floats(0, 200), st.floats(1, 200), st.sampled_from(["L/s", "l/min", "gpm", "m³/h"]))
def test_a_shown_flow_stays_on_its_side_of_the_requirement(flow, required, unit):
    display = DisplayUnit(FLOW, unit)
    shown, shown_required = (
        float(text.split()[0]) for text in (display.against(flow, required), display(required))
    )
    assert (shown >= shown_required) == (flow >= required)
