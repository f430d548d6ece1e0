"""Diagnostics hold what a bug report needs, and nothing of the user's."""

import importlib.metadata
import json
import logging
import platform
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hydrantflow
from hydrantflow import cli, logs
from hydrantflow.hydraulics.capacity import CapacityFinder
from hydrantflow.studies.review import analysis

from support.models import street


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.setenv("HYDRANTFLOW_LOG", str(tmp_path / "log" / "hydrantflow.log"))
    yield tmp_path / "log" / "hydrantflow.log"
    logs.stop_logging()


def test_the_versions_are_those_that_run(command, town):
    report = command("diagnostics", "--json").json()
    assert report["hydrantflow"] == hydrantflow.__version__
    assert report["python"].startswith(platform.python_version())
    assert report["packages"]["wntr"] == importlib.metadata.version("wntr")
    assert report["epanet"][0] == town.record["epanet_version"]
    assert all(re.match(r"\d+\.\d+", version) for version in report["libraries"].values())
    assert report["failed_imports"] == {}


def test_runs_and_faults_are_told_without_a_name_an_id_or_a_figure(
    command, write, tmp_path, monkeypatch, capsys
):
    class Faulty(CapacityFinder):
        def __call__(self, outlet):
            raise KeyError("Hemlig-7")

    model = write(street(), "Hemligköping.inp")
    register = write("id,node\nHemlig-7,A\n", "hemliga.csv")
    basemap = "https://karta.hemlig.example/{z}/{x}/{y}.png"
    good = ("review", model, "--hydrants", register, "--min-pressure", "17.31", "--basemap", basemap)
    assert command(*good, "--out", "hemligt").returncode == 0
    assert command("draw", model, "--at", "Hemlig-8=17.31").returncode == 2
    assert command("review", model, "--hemlig").returncode == 2
    monkeypatch.setattr(analysis, "CapacityFinder", Faulty)
    assert cli.main(["review", str(model)]) == 1
    assert "Hemlig-7" in capsys.readouterr().err

    for text in (command("diagnostics").stdout, json.dumps(command("diagnostics", "--json").json())):
        assert re.search(r"review \S+ started with: out, network, hydrants, min_pressure, basemap", text)
        assert re.search(r"draw refused its input: InputError at hydrantflow/\S+\.py:\d+", text)
        assert re.search(r"review failed: KeyError.* at hydrantflow/\S+/\w+\.py:\d+", text)
        for private in ("hemlig", "17.31", tmp_path.name, f"{Path.home().name}/", f"{Path.home().name}\\"):
            assert private.lower() not in text.lower()


def test_a_package_that_does_not_load_is_named_without_its_path(tmp_path):
    (tmp_path / "openpyxl.py").write_text(
        "raise ImportError('DLL load failed while importing _base: ' + __file__)"
    )
    line = [sys.executable, "-m", "hydrantflow", "diagnostics", "--json"]
    report = json.loads(subprocess.run(line, cwd=tmp_path, capture_output=True).stdout)
    assert report["failed_imports"] == {"openpyxl": "(ImportError, DLL load failed while importing _base)"}


def test_only_codes_are_taken_from_what_pip_prints():
    printed = (
        "WARNING: Retrying after ProxyError('Cannot connect to proxy.', NewConnectionError(host='proxy.va.example'))\n"
        "ERROR: OSError: [WinError 5] Åtkomst nekad: 'C:\\\\Users\\\\Vatten på prov'\nExit code 0xc0000135"
    )
    assert (
        logs.error_codes(printed)
        == "ProxyError, NewConnectionError, OSError, WinError 5, Exit code 0xc0000135"
    )


def test_the_log_stays_small_and_one_that_cannot_be_written_stops_nothing(command, log):
    logs.start_logging()
    for number in range(3000):
        logging.getLogger("hydrantflow.test").info("%s %d", "x" * 200, number)
    assert sum(path.stat().st_size for path in log.parent.iterdir()) < 500_000
    assert [line.split()[-1] for line in logs.recent_lines(2)] == ["2998", "2999"]
    log.unlink()
    log.mkdir()
    done = command("standards")
    assert (done.returncode, done.stderr) == (0, "")


def test_the_library_writes_no_log_file(write, log):
    subprocess.run(
        [sys.executable, "-c", f"import hydrantflow; hydrantflow.check({str(write(street()))!r})"], check=True
    )
    assert not log.parent.exists()
