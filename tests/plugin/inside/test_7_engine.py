"""The engine that stays up in QGIS. Unloading the plugin comes last."""

import os
import signal
from pathlib import Path

import pytest
from driving import (
    STREET,
    column,
    engine_processes,
    groups,
    large_model,
    press_run,
    rows,
    run,
    street,
    wait_until,
)
from qgis import utils
from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtWidgets import QDockWidget

from hydrantflow.plugin.engine import profile

pytestmark = pytest.mark.usefixtures("engine")


def test_one_engine_starts_with_the_panel_and_serves_processing_too(panel, filled, tmp_path):
    panel.setUserVisible(False)
    profile.resident.stop()
    panel.setUserVisible(True)
    started = profile.resident.process_id
    assert started is not None
    press_run(panel)
    run("review", NETWORK=street(tmp_path))
    assert profile.resident.process_id == started


def test_a_changed_model_and_an_edited_layer_are_noticed(panel, filled, tmp_path):
    press_run(panel)
    before, model = Path(street(tmp_path)).stat(), STREET.replace("400 80 120", "40 150 120")
    assert rows(panel.page.loaded.result.folder)["weak"]["status"] == "fail"
    os.utime(street(tmp_path, model), ns=(before.st_atime_ns, before.st_mtime_ns))
    press_run(panel)
    assert rows(panel.page.loaded.result.folder)["weak"]["status"] == "pass"
    filled.startEditing()
    filled.changeAttributeValue(2, 0, "renamed")
    press_run(panel)
    filled.rollBack()
    assert set(column(panel)) == {"strong", "renamed", "lost"}


def start_long_run(panel, tmp_path):
    panel.form.fill({"network": large_model(tmp_path), "workers": "2", "out": str(tmp_path)})
    panel.settings_page.run_button.click()
    wait_until(lambda: panel.settings_page.progress.value() > 4)


def test_a_killed_engine_is_replaced(panel, engine, filled, tmp_path):
    press_run(panel)
    os.kill(profile.resident.process_id, signal.SIGKILL)
    press_run(panel)
    assert (panel.settings_page.error_label.text(), column(panel)) == ("", ["weak", "lost", "strong"])

    start_long_run(panel, tmp_path)
    working = set(engine_processes(engine))
    os.kill(profile.resident.process_id, signal.SIGKILL)
    wait_until(lambda: not panel.runner.is_running, 30)
    assert "stopped unexpectedly" in panel.settings_page.error_label.text()
    wait_until(lambda: working.isdisjoint(engine_processes(engine)), 5)
    assert rows(run("review", NETWORK=street(tmp_path))["OUTPUT"])["B"]["status"] == "fail"


def test_cancel_ends_the_engine_and_its_workers_and_a_new_one_takes_over(panel, engine, tmp_path):
    run("review", NETWORK=street(tmp_path), OUTPUT=str(tmp_path / "review"), LOAD=False)
    earlier = {path: path.read_bytes() for path in (tmp_path / "review").iterdir()}
    start_long_run(panel, tmp_path)
    working = set(engine_processes(engine))
    assert len(working) >= 3
    panel.settings_page.cancel_button.click()
    wait_until(lambda: not panel.runner.is_running, 30)
    wait_until(lambda: working.isdisjoint(engine_processes(engine)), 5)
    assert "Cancelled" in panel.settings_page.error_label.text()
    assert (groups(), profile.resident.process_id is not None) == ([], True)
    assert {path: path.read_bytes() for path in (tmp_path / "review").iterdir() if path.is_file()} == earlier
    panel.form.inputs["network"].set_text(street(tmp_path))
    press_run(panel)
    assert column(panel, 1)[0] == "Fail"


def test_an_idle_engine_gives_its_memory_back(panel, engine, filled, monkeypatch):
    monkeypatch.setattr(profile.resident, "idle_s", 0.5)
    press_run(panel)
    wait_until(lambda: not engine_processes(engine), 30)
    monkeypatch.undo()
    press_run(panel)
    assert column(panel) == ["weak", "lost", "strong"]


def test_unloading_ends_a_run_and_leaves_nothing_and_reloading_works_in_swedish(panel, engine, tmp_path):
    def panels():
        return utils.iface.mainWindow().findChildren(QDockWidget, "HydrantFlowPanel")

    start_long_run(panel, tmp_path)
    assert engine_processes(engine)
    assert utils.unloadPlugin("hydrantflow")
    wait_until(lambda: not engine_processes(engine), 5)
    assert panels() == []
    assert QgsApplication.processingRegistry().providerById("hydrantflow") is None
    assert not [action for action in utils.iface.pluginMenu().actions() if "HydrantFlow" in action.text()]

    QgsSettings().setValue("locale/overrideFlag", True)
    QgsSettings().setValue("locale/userLocale", "sv_SE")
    assert utils.loadPlugin("hydrantflow")
    assert utils.startPlugin("hydrantflow")
    (again,) = panels()
    assert again.settings_page.run_button.text() == "Kör"
    again.form.fill({"network": street(tmp_path)})
    press_run(again)
    assert groups()[0].findLayers()[0].name() == "Brandposter"
    assert column(again, 1)[0] == "Underkänd"
    again.page.view.selectRow(0)  # the card's curve is still being solved as the plugin goes
    assert utils.unloadPlugin("hydrantflow")
    wait_until(lambda: not engine_processes(engine), 5)
