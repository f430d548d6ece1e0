"""The plugin's installer in QGIS's layout for Windows. The tests build on each other, in this order."""

import json
import os
import shutil
import subprocess
import sys
import time
import winreg
from pathlib import Path

import pytest

from hydrantflow.plugin.engine import installer, interpreters, process
from hydrantflow.plugin.engine.installation import EngineState, Installation, RunListener
from hydrantflow.plugin.engine.installer import SetupOptions
from hydrantflow.plugin.engine.process import EngineError, RunCancelled
from hydrantflow.plugin.engine.resident import ResidentEngine
from hydrantflow.scratch import temporary_folder

PROFILE = Path(os.environ["APPDATA"], "QGIS/QGIS3/profiles/default")
LOCAL = Path(os.environ["LOCALAPPDATA"])
WHEELS = Path.home() / "Hjul för Windows"
OWN_PYTHON = Path(sys.base_prefix, "python.exe")
QUIET = RunListener(lambda _: None, lambda _: None, lambda: False)
engine = Installation.of_profile(PROFILE)


def set_up(installation=engine, **options):
    outcome = installer.install(installation, SetupOptions(**options), QUIET)
    assert installation.state() is EngineState.READY
    return outcome, installation.log_file.read_text(encoding="utf-8")


def review_the_town(folder, installation=engine):
    installation.run(["demo", f"--out={folder}"], QUIET)
    return json.loads((folder / "run.json").read_bytes())


def test_a_plain_environment_lacks_sqlite_here_as_in_qgis(tmp_path):
    assert ("å" in Path.home().name, " " in Path.home().name) == (True, True)
    assert Path(sys.executable).name == "qgis-bin.exe"
    lines = []
    assert (
        process.run([OWN_PYTHON, "-m", "venv", "--without-pip", tmp_path], lines.append, lambda: False) == 0
    )
    assert process.run([tmp_path / "Scripts/python.exe", "-c", "import sqlite3"], lines.append, lambda: False)
    assert "DLL load failed while importing _sqlite3" in lines[-1]


def test_a_folder_of_wheels_is_enough_and_a_deleted_profile_loses_its_engine(monkeypatch, tmp_path):
    monkeypatch.setenv("PIP_INDEX_URL", (tmp_path / "nothing").as_uri())
    PROFILE.with_name("spare").mkdir()
    spare = Installation.of_profile(PROFILE.with_name("spare"))
    outcome, _ = set_up(spare, wheels=str(WHEELS))
    assert (outcome.python, outcome.warnings) == (OWN_PYTHON, [])
    assert spare.folder != engine.folder
    PROFILE.with_name("spare").rmdir()
    with pytest.raises(EngineError, match=r"The folder of wheels has no wntr.* for Python 3.12 on win-amd64"):
        set_up(wheels=str(tmp_path))
    assert not spare.folder.exists()


def test_stock_qgis_is_enough(tmp_path):
    left_by_0_1_0 = PROFILE / "hydrantflow/environment/Scripts"
    left_by_0_1_0.mkdir(parents=True)
    outcome, log = set_up()
    assert (outcome.python, outcome.warnings) == (OWN_PYTHON, [])
    assert "Successfully installed" in log
    assert engine.folder.is_relative_to(LOCAL)
    assert [path.name for path in PROFILE.iterdir()] == ["python"]
    record = review_the_town(tmp_path / "Resultat för år 1")
    assert record["epanet_version"].startswith("2.3")
    assert min(record["counts"].values()) > 0


def test_the_engine_of_0_1_0_is_moved_out_of_the_roaming_profile(monkeypatch, tmp_path):
    earlier = PROFILE / "hydrantflow"
    engine.folder.rename(earlier)
    (earlier / "profile.txt").unlink()
    python = str(earlier / "environment/Scripts/python.exe")
    (earlier / "ready.json").write_text(json.dumps({"python": python, "fingerprint": "of 0.1.0"}))
    assert engine.state() is EngineState.OUTDATED
    monkeypatch.setenv("PIP_INDEX_URL", (tmp_path / "nothing").as_uri())
    assert "Successfully installed" not in set_up()[1]
    assert not earlier.exists()


def test_an_upgrade_of_qgis_is_repaired_without_a_download(monkeypatch, tmp_path):
    """The engine is tied to a copy at OSGeo4W's usual place, which is then uninstalled."""
    monkeypatch.setenv("PIP_INDEX_URL", (tmp_path / "nothing").as_uri())
    osgeo4w = shutil.copytree(OWN_PYTHON.parents[2], Path("C:/OSGeo4W"))
    record = json.loads((engine.folder / "ready.json").read_bytes())
    (engine.folder / "ready.json").write_text(json.dumps(record | {"fingerprint": "older"}))
    set_up(python="C:/OSGeo4W/apps/Python312/python.exe")
    assert engine.read_record().dll_folders == ["C:\\OSGeo4W\\bin"]
    shutil.rmtree(osgeo4w)
    assert engine.state() is EngineState.BROKEN
    assert set_up()[0].python == OWN_PYTHON


def test_the_engine_stays_up_survives_a_cancel_and_leaves_nothing(tmp_path):
    def review(name, listener):
        model = engine.environment / f"Lib/site-packages/wntr/library/networks/{name}.inp"
        arguments = ["review", str(model), "--workers=2", f"--out={tmp_path / name}"]
        request = {"kind": "study", "language": "sv", "arguments": arguments, "layers": []}
        resident.request(engine, request, listener)
        return resident.process_id

    resident, progress, before = ResidentEngine(), [], set(Path(os.environ["TEMP"]).iterdir())
    first = review("Net1", QUIET)
    assert review("Net3", QUIET) == first
    with pytest.raises(RunCancelled):
        review("Net6", RunListener(lambda _: None, progress.append, lambda: len(progress) > 1))
    assert review("Net1", QUIET) != first
    assert "brandposter" in json.loads((tmp_path / "Net1/run.json").read_bytes())["summary"][0]
    resident.shut_down()
    time.sleep(3)
    assert b"python.exe" not in subprocess.check_output(["tasklist"], stdin=subprocess.DEVNULL)
    with temporary_folder():  # as the next run begins
        pass
    assert set(Path(os.environ["TEMP"]).iterdir()) <= before


def test_pythons_are_found_in_the_registry_and_where_the_install_manager_puts_them(tmp_path):
    registered, managed = tmp_path / "python.exe", LOCAL / "Python/pythoncore-3.13-64/python.exe"
    managed.parent.mkdir(parents=True)
    registered.touch()
    managed.touch()
    winreg.SetValue(
        winreg.HKEY_CURRENT_USER, r"Software\Python\PythonCore\3.13\InstallPath", winreg.REG_SZ, str(tmp_path)
    )
    assert interpreters.candidates()[:3] == [OWN_PYTHON, managed, registered]
