"""Crashes, hangs, Ctrl-C and a full disk."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import hydrantflow
from hydrantflow.hydraulics.capacity import CapacityFinder
from hydrantflow.layers.result_folder import JOURNAL_FILE, staging_folder
from hydrantflow.studies.common.analysis import solving
from hydrantflow.studies.review import analysis

from support.models import street
from support.places import model_path

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")
windows_only = pytest.mark.skipif(
    os.name != "nt", reason="only Windows locks an open file; see scripts/test_wine.sh"
)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != JOURNAL_FILE}


@pytest.mark.parametrize("accident", ["crash", "hang"])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_crash_or_hang_costs_one_hydrant(rate, monkeypatch, accident, workers):
    expected = rate(street())

    class Unlucky(CapacityFinder):
        def __call__(self, outlet):
            if outlet.node == 1:
                time.sleep(600) if accident == "hang" else ctypes.string_at(0)
            return super().__call__(outlet)

    monkeypatch.setattr(analysis, "CapacityFinder", Unlucky)
    monkeypatch.setattr(solving, "timeout_for", lambda _: 5)
    found = rate(street(), workers=workers)
    assert (found.status["B"], found.message["B"]) == (
        "not_assessed",
        "EPANET crashed or hung on this hydrant.",
    )
    assert list(found.available_flow_lps[["A", "C"]]) == list(expected.available_flow_lps[["A", "C"]])
    assert [child for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline())] == []


@posix_only
@pytest.mark.parametrize(("stop", "code"), [("ctrl-c", 130), ("terminate", 130), ("kill", -9)])
def test_a_stopped_run_leaves_earlier_results_and_no_process_or_scratch_file(write, tmp_path, stop, code):
    out, scratch = tmp_path / "out", tmp_path / "scratch"
    scratch.mkdir()
    hydrantflow.review(write(street()), out=out)
    before = contents(out)
    line = [sys.executable, "-m", "hydrantflow", "review", model_path("Net6"), "--workers", "2", "--out", out]
    with subprocess.Popen(
        line,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as run:
        assert all(run.stderr.readline().startswith("progress") for _ in range(3))
        family = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGINT) if stop == "ctrl-c" else getattr(run, stop)()
        said = run.stderr.read()  # ends once every process has let go of the pipe
    assert run.returncode == code
    assert "Traceback" not in said
    assert len(family) >= 2
    assert [left for left in psutil.wait_procs(family, 5)[1] if left.status() != psutil.STATUS_ZOMBIE] == []
    assert contents(out) == before
    assert list(scratch.iterdir()) == []


@posix_only
@pytest.mark.parametrize("room", [30_000, 120_000, 330_000])
def test_a_full_disk_leaves_earlier_results(command, write, tmp_path, room):
    import resource

    hydrantflow.review(write(street()), out=tmp_path / "demo")
    before = contents(tmp_path / "demo")
    done = command("demo", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert done.returncode == 2
    assert "disk space" in done.stderr
    assert contents(tmp_path / "demo") == before


def test_a_crash_that_windows_raises_as_an_error_costs_one_hydrant(rate, monkeypatch):
    class Unlucky(CapacityFinder):
        def __call__(self, outlet):
            if outlet.node == 1:
                raise OSError("exception: access violation reading 0x0000000000000000")
            return super().__call__(outlet)

    expected = rate(street()).status.to_dict()
    monkeypatch.setattr(analysis, "CapacityFinder", Unlucky)
    assert rate(street()).status.to_dict() == expected | {"B": "not_assessed"}


@windows_only
@pytest.mark.parametrize("name", ["report.pdf", "run.json"])
def test_an_open_result_is_noticed_before_the_run(write, tmp_path, name):
    options = {"node": "A", "flow": "900 l/min", "pressure": "2 bar", "out": tmp_path / "out"}
    hydrantflow.connection(write(street()), **options)
    before = contents(tmp_path / "out")
    # The model would be refused too, had the run got as far as reading it.
    with (
        (tmp_path / "out" / name).open("rb"),
        pytest.raises(hydrantflow.InputError, match=f"{name} is open in"),
    ):
        hydrantflow.connection(write("no model"), **options)
    assert contents(tmp_path / "out") == before


@windows_only
def test_a_file_that_is_opened_during_the_run_rolls_the_others_back(write, tmp_path):
    hydrantflow.review(write(street()), out=tmp_path / "out")
    before = contents(tmp_path / "out")
    refused = pytest.raises(hydrantflow.InputError, match="as they were")
    with ExitStack() as files, refused, staging_folder(tmp_path / "out") as stage:
        for name in before:
            (stage / name).write_text("new")
        files.enter_context((tmp_path / "out" / "hydrants.csv").open("rb"))
    assert contents(tmp_path / "out") == before


def test_a_locked_file_rolls_the_others_back(write, tmp_path, monkeypatch):
    review = hydrantflow.review(write(street()), area_type="A1")
    hydrantflow.review(write(street()), area_type="A2", out=tmp_path / "out")
    before, rename = contents(tmp_path / "out"), Path.rename

    def refuse_the_geopackage(path, target):  # as Windows does for an open file
        if path == tmp_path / "out" / "review.gpkg" != target:  # opened after the early check
            raise PermissionError(13, "The file is in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse_the_geopackage)
    with pytest.raises(hydrantflow.InputError, match="The file is in use"):
        review.write(tmp_path / "out")
    assert contents(tmp_path / "out") == before
