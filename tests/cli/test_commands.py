"""The command line, as a process."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

from support.models import flow_for, hazen_williams, single_pipe, street


def test_review_takes_units_and_prints_json_alone(command, write, tmp_path):
    done = command(
        "review", write(single_pipe()), "--min-pressure", "2.5bar", "--time", "0", "--out", "o", "--json"
    )
    assert done.returncode == 0
    (hydrant,) = done.json()["hydrants"]
    assert hydrant["status"] == "fail"
    assert hydrant["available_flow_lps"] == approx(
        flow_for(lambda flow: hazen_williams(flow, 500, 100), 24.507), rel=0.01
    )
    assert pd.read_csv(tmp_path / "o" / "hydrants.csv").available_flow_lps[0] == hydrant["available_flow_lps"]
    assert done.stderr == "progress 1/1\n"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.inp", "o"]


def test_demo_prints_its_summary(command, town, tmp_path):
    done = command("demo")
    assert f"Fail: {town.counts['fail']}" in done.stdout
    assert (tmp_path / "demo" / "map.html").exists()


def test_standards_lists_and_prints(command):
    assert len(command("standards", "--json").json()["standards"]) == 6
    printed = command("standards", "vav-p38").stdout
    assert "1200 l/min" in printed
    assert "Brandvattenförsörjning" in printed


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["missing.inp"], "missing.inp: there is no such file"),
        (["model.inp", "--nodes", "A,b"], "no node “b”. Give ids from the model, such as B"),
        (["model.inp", "--nodes", "R"], "tank or reservoir"),
        (["model.inp", "--min-pressure", "20gpm"], "(--min-pressure): “20gpm” is not a pressure"),
        (["model.inp", "--area-type", "C1"], "Use one of A1, A2"),
        (["model.inp", "--time", "99:00"], "after the end"),
        (["model.inp", "--crs", "sweden"], "not a coordinate system"),
        (["model.inp", "--crs", "EPSG:3006"], "lie outside EPSG:3006"),
        (["model.inp", "--workers", "0"], "--workers"),
        (["model.inp", "--out", "model.inp"], "is a file"),
        (["model.inp", "--minpressure", "3"], "--help"),
    ],
)
def test_bad_input_exits_with_two_and_one_plain_message(command, write, tmp_path, arguments, complaint):
    write(street())
    done = command("review", "--out", "o", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert done.stderr.count("\n") == 1
    assert not (tmp_path / "o").exists()


def test_a_terminal_that_knows_only_ascii_is_no_obstacle(command, write):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    ascii_only |= {"PYTHONIOENCODING": "ascii"} if os.name == "nt" else {}  # Windows has no LC_ALL
    done = command(
        "review", write(street().replace("P3", "Rör")), "--lang", "sv", "--out", "o", env=ascii_only
    )
    assert (done.returncode, "Godk?nd" in done.stdout) == (0, True)


def test_debug_shows_the_traceback(command):
    assert "Traceback" in command("review", "missing.inp", "--debug").stderr


@pytest.mark.parametrize("arguments", [["--help"], ["review", "--help"], ["standards"]])
def test_help_answers_without_heavy_imports(command, arguments):
    done = command(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "argparse" in imported
    assert imported.isdisjoint({"wntr", "numpy", "pandas"})


def test_a_script_needs_no_main_guard_to_use_workers(write):
    script = write(
        f"import hydrantflow\nprint(hydrantflow.review({str(write(street()))!r}, workers=2).counts['pass'])",
        "s.py",
    )
    assert (
        subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout == "2\n"
    )
