"""What a killed run leaves is cleared by the next, and results get the rights of their folder."""

import os
import stat
import subprocess
import sys
import tempfile

import pytest

import hydrantflow
from hydrantflow.layers.result_folder import clear_staging_folders, staging_folder
from hydrantflow.scratch import temporary_folder

from support.models import street

NAMES = ("hydrants.csv", "map.html", "run.json", "zones.csv")
#: Writes NAMES, and dies without any clean-up just before its nth move of a file.
DYING = f"""
import os, shutil, sys
from pathlib import Path
from hydrantflow.layers.result_folder import staging_folder

moves, rename = iter(range(99)), Path.rename
Path.rename = lambda path, target: os._exit(9) if next(moves) == int(sys.argv[2]) else rename(path, target)
with staging_folder(Path(sys.argv[1])) as stage:
    for name in {NAMES}:
        (stage / name).write_text("new")
    shutil.rmtree = lambda *_, **__: os._exit(9)  # if it gets through every move
"""


def texts(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("move", range(2 * len(NAMES) + 1))
def test_a_run_killed_at_any_move_leaves_one_whole_set_of_results(tmp_path, move):
    for name in NAMES:
        (tmp_path / name).write_text("old")
    assert subprocess.run([sys.executable, "-c", DYING, tmp_path, str(move)]).returncode == 9
    left = texts(tmp_path)
    assert len(list(tmp_path.glob(".hydrantflow-*"))) == 1
    # Until the next run, no reader can take a mixture for a result.
    assert "run.json" not in left or {left.get(name) for name in NAMES} == {left["run.json"]}
    clear_staging_folders(tmp_path)
    assert texts(tmp_path) == dict.fromkeys(NAMES, "new" if move == 2 * len(NAMES) else "old")


def test_the_next_run_clears_the_staging_folder_of_0_1_0_and_nothing_of_the_users(write, tmp_path):
    out = tmp_path / "out"
    hydrantflow.load_network(write(street()), out=out)
    for name in (".hydrantflow-k3_x9q1z/new", ".hydrantflow-archived/old", "hydrantflow-k3_x9q1z"):
        (out / name).mkdir(parents=True)
    (out / ".hydrantflow-k3_x9q1z/run.json").write_text("older than what is there")
    record = (out / "run.json").read_bytes()
    with pytest.raises(hydrantflow.InputError):
        hydrantflow.load_network(tmp_path / "missing.inp", out=out)
    assert {path.name for path in out.iterdir() if path.is_dir()} == {
        ".hydrantflow-archived",
        "hydrantflow-k3_x9q1z",
    }
    assert (out / "run.json").read_bytes() == record


def test_the_staging_folder_of_a_run_that_is_still_writing_is_left_alone(command, write, tmp_path):
    with staging_folder(tmp_path / "out") as stage:
        (stage / "slow.csv").write_text("whole")
        assert command("load-network", write(street()), "--out", "out").returncode == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "network.gpkg",
        "run.json",
        "slow.csv",
    ]


def test_a_killed_runs_temporary_folder_is_cleared_and_no_other(tmp_path, monkeypatch):
    dying = "import os; from hydrantflow.scratch import *\nwith temporary_folder() as f: (f / 'a').touch(); os._exit(9)"
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "hydrantflow-unpacked").mkdir()
    with temporary_folder() as live:
        subprocess.run([sys.executable, "-c", dying], env=os.environ | {"TMPDIR": str(tmp_path)})
        assert len(list(tmp_path.iterdir())) == 3
        with temporary_folder() as next_run:
            assert set(tmp_path.iterdir()) == {live, next_run, tmp_path / "hydrantflow-unpacked"}
    assert list(tmp_path.iterdir()) == [tmp_path / "hydrantflow-unpacked"]


def test_results_are_staged_with_the_rights_of_a_plain_folder(tmp_path):
    """On Windows any other mode gives an access list for the owner only, which the files would keep."""
    (tmp_path / "plain").mkdir()
    with staging_folder(tmp_path / "out") as stage:
        modes = {stat.S_IMODE(path.stat().st_mode) for path in (stage, stage.parent, tmp_path / "plain")}
    assert len(modes) == 1
