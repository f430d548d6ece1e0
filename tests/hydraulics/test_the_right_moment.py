"""The peak and the worst hour, wells, steady models, and the computer's locale."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from pytest import approx

import hydrantflow as hf

from support.models import hazen_williams, inp, single_pipe
from support.places import model_path, need, where_ky10_has_passes


def pattern(name, length, **at):
    """A pattern of ones on a single line, with other factors at the steps named as ``_5=2``."""
    return " ".join([name, *(str(at.get(f"_{step}", 1)) for step in range(length))])


@pytest.mark.parametrize(
    ("patterns", "hour", "demand"),
    [
        (f"{pattern('A', 168, _18=1.5, _111=3)} | B 1", 111, 8),
        (f"{pattern('A', 24, _5=2)} | {pattern('B', 36, _17=2)}", 53, 8),
    ],
    ids=["a week on one line", "patterns that line up after three days"],
)
def test_the_peak_is_sought_over_the_whole_pattern_period(write, patterns, hour, demand):
    path = write(single_pipe(demands="J 2 A | J 2 B", patterns=patterns, times="Duration 24"))
    review = hf.review(path)
    assert review.record["settings"]["design_time_s"] == 3600 * hour
    assert review.hydrants.static_pressure_m[0] == approx(50 - hazen_williams(demand, 500, 100), abs=0.02)
    assert hf.review(path, time=hour).hydrants.static_pressure_m[0] == review.hydrants.static_pressure_m[0]


def test_the_worst_hour_finds_a_local_peak_of_a_quarter_hour_on_the_second_day(rate):
    model = single_pipe(
        junctions="J 10 2 A | BIG 0 90 B",
        pipes="P R J 500 100 120 | Q R BIG 9 500 120",
        patterns=f"{pattern('A', 192, _121=6)} | {pattern('B', 192, _30=2)}",
        times="Pattern Timestep 0:15",
    )
    assert rate(model, nodes="J").status["J"] == "pass"
    assert tuple(rate(model, nodes="J", time="worst").loc["J", ["status", "worst_time"]]) == ("fail", "30:15")


def test_the_peak_is_of_the_net_demand_and_the_consumers_own_is_named(write):
    pipes = "P R J 500 100 120 | Q WELL J 9 200 120"
    model = single_pipe(junctions="J 10 4 D | WELL 10 -5 W", pipes=pipes, patterns="D 1 3 2 | W 1 2 0")
    review = hf.review(write(model))
    assert review.record["settings"]["design_time_s"] == 7200
    assert "take more at 1:00" in review.hydrants.message[0]


@pytest.mark.parametrize("backend", ["2.3", "2.2"])
@pytest.mark.parametrize("factor", [0, 3])
@pytest.mark.parametrize(
    "well", [{"demands": "J 2 | J -3"}, {"demands": "J 2 | J 1.5 W", "patterns": "W -2"}]
)
def test_a_demand_factor_leaves_wells_alone(rate, monkeypatch, backend, factor, well):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    residual = rate(single_pipe(**well), demand_factor=factor).residual_pressure_m["J"]
    assert residual == approx(50 - hazen_williams(10 + 2 * factor - 3, 500, 100), abs=0.02)


TOWER = {
    "junctions": "J 10 5 D",
    "tanks": "T 50 2 0 4 10 0",
    "pipes": "P T J 1 900 120",
    "patterns": pattern("D", 24, _20=1.2),
}


@pytest.mark.parametrize("backend", ["2.3", "2.2"])
def test_a_steady_model_keeps_its_tanks(write, monkeypatch, backend):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    review = hf.review(write(inp(**TOWER)), area_type="A1")
    assert review.record["settings"]["design_time_s"] == 20 * 3600
    assert (review.hydrants.status[0], review.hydrants.static_pressure_m[0]) == (
        "pass",
        approx(42, abs=0.001),
    )
    assert review.layers["tanks"].stored_m3[0] == approx(157.08, abs=0.01)


def test_a_row_withheld_by_the_time_names_one_that_works(write):
    path = write(inp(**TOWER, times="Duration 24"))
    row = hf.review(path, area_type="A1").hydrants.iloc[0]
    (decision,) = hf.connection(path, node="J", hazard_class="LH").decisions
    assert (row.status, row.reason, decision["reason"]) == ("not_assessed", "cut_off", "cut_off")
    for message in (row.message, decision["reasons"][0]):
        time = re.search(r"--time (\d+:\d\d)", message)[1]
        assert hf.review(path, area_type="A1", time=time).hydrants.status[0] != "not_assessed"


@pytest.mark.skipif(os.name != "nt", reason="only the two EPANETs for Windows disagree at time 0")
def test_on_windows_ky10_is_uncertain_all_day_and_no_time_is_named():
    row = hf.review(model_path("ky10"), nodes="J-1", time=0).hydrants.iloc[0]
    assert (row.status, row.reason, "--time" in row.message) == ("not_assessed", "uncertain_model", False)


@where_ky10_has_passes
def test_an_uncertain_model_names_a_time_that_works():
    path = model_path("ky10")
    row = hf.review(path, nodes="J-1").hydrants.iloc[0]
    assert row.reason == "uncertain_model"
    time = re.search(r"--time (\d+:\d\d)", row.message)[1]
    assert hf.review(path, nodes="J-1", time=time).hydrants.status[0] != "not_assessed"


def test_a_decimal_comma_in_the_locale_changes_nothing(command, tmp_path):
    need(shutil.which("localedef") and Path("/usr/share/i18n/locales/sv_SE").exists(), "the package locales")
    subprocess.run(["localedef", "-i", "sv_SE", "-f", "UTF-8", tmp_path / "sv_SE.UTF-8"], check=True)
    line = ("review", model_path("ky10"), "--nodes", "J-1,J-10,J-100", "--area-type", "A1", "--json")
    for time in ("0:00", "20:00"):
        plain, swedish = (
            command(*line, "--time", time, env=os.environ | {"LOCPATH": str(tmp_path), "LC_ALL": name}).json()
            for name in ("C.UTF-8", "sv_SE.UTF-8")
        )
        assert (swedish["hydrants"], swedish["warnings"]) == (plain["hydrants"], plain["warnings"])


def test_a_comparison_that_could_not_run_is_not_taken_as_passed(rate):
    leakage = {"leakage": "P 0.1 0"}  # which only EPANET 2.3 reads
    pumped = {
        "junctions": "A 10 5 | J 10 0",
        "reservoirs": "R 10",
        "pipes": "P A J 100 200 120",
        "curves": "C 30 50",
    }
    with_curve = rate(inp(**pumped, **leakage, pumps="U R A HEAD C")).loc["J"]
    assert (with_curve.status, "not compared" in with_curve.message) == ("pass", True)
    assert rate(inp(**pumped, pumps="U R A POWER 8")).status["J"] == "pass"
    assert rate(inp(**pumped, **leakage, pumps="U R A POWER 8")).reason["J"] == "uncertain_model"
