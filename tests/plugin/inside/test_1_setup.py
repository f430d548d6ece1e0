"""The engine's set-up. These come first, while the profile has no engine."""

import json
import os
import shutil
import socketserver
import subprocess
import sys
import threading

import pytest
from driving import answering, groups, press_run, rows, run, street, wait_until
from qgis import utils
from qgis.core import (
    Qgis,
    QgsNetworkAccessManager,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsSettings,
)
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from hydrantflow.plugin.engine import profile
from hydrantflow.plugin.engine.installation import SOURCE, EngineState, Installation
from hydrantflow.plugin.engine.process import EngineError, RunCancelled
from hydrantflow.plugin.engine.proxy import proxy_variables

YES, NO = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No


def copy_diagnostics():
    QApplication.clipboard().clear()
    (action,) = [item for item in utils.plugins["hydrantflow"]._actions if item.text() == "Copy diagnostics"]
    action.trigger()
    wait_until(QApplication.clipboard().text)
    return QApplication.clipboard().text()


def test_nothing_is_installed_without_consent(panel):
    with answering(NO) as questions:
        press_run(panel, panel.settings_page.sample_button)
    assert "set up" in questions[0]
    assert "engine: missing" in copy_diagnostics()
    assert "Nothing was run" in panel.settings_page.error_label.text()
    assert not profile.installation().folder.exists()


def test_a_cancelled_setup_is_noticed_as_half_finished():
    feedback = QgsProcessingFeedback()
    environment = profile.installation().folder / "environment"
    feedback.progressChanged.connect(lambda _: environment.exists() and feedback.cancel())
    with pytest.raises(RunCancelled):
        profile.install(profile.saved_options(), feedback)
    assert profile.installation().state() is EngineState.BROKEN


def test_first_use_repairs_the_engine_and_reviews_the_town(panel, monkeypatch):
    # As on Windows and macOS. Any of these would break the engine if it reached it.
    monkeypatch.setattr(sys, "executable", shutil.which("qgis"))
    for name in ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"):
        monkeypatch.setitem(os.environ, name, os.environ.get(name) or "/usr/share/proj")
    progress = []
    panel.runner.progressed.connect(progress.append)
    with answering(YES) as questions:
        press_run(panel, panel.settings_page.sample_button)
    assert "Repair" in questions[0]
    assert panel.settings_page.error_label.text() == ""
    assert groups()[0].findLayers()[0].layer().featureCount() >= 200
    assert len(set(progress)) > 20
    assert "Successfully installed" in profile.installation().log_file.read_text()
    assert "wntr" not in sys.modules


def test_diagnostics_tell_of_qgis_the_engine_and_the_runs_but_nothing_of_the_users(engine, tmp_path):
    with pytest.raises(QgsProcessingException, match="Hemlig"):
        run("curve", NETWORK=street(tmp_path), AT="Hemlig-7")
    text = copy_diagnostics()
    for wanted in (Qgis.version(), "engine: ready", "untested versions: none", "wntr 1.", "epanet: 2.3"):
        assert wanted in text
    assert "Set-up finished with the QGIS Python 3." in text
    assert "curve refused its input" in text
    assert [private for private in ("Hemlig", "gata", str(tmp_path), "profiles") if private in text] == []


def test_a_python_that_0_1_0_remembered_and_that_is_gone_is_forgotten(engine, tmp_path):
    QgsSettings().setValue("hydrantflow/engine/python", str(tmp_path / "Python314/python"))
    note = {"python": engine.read_record().python, "fingerprint": "of 0.1.0"}
    (engine.folder / "ready.json").write_text(json.dumps(note))
    with answering(YES):
        run("load_network", NETWORK=street(tmp_path))
    assert (engine.state(), profile.saved_options().python) == (EngineState.READY, "")
    assert "Successfully installed" not in engine.log_file.read_text()


def test_an_upgrade_is_noticed_and_applied(engine, tmp_path):
    metadata = SOURCE / "metadata.txt"
    metadata.write_text(
        metadata.read_text(encoding="utf-8").replace("\nversion=", "\nversion=9"), encoding="utf-8"
    )
    assert engine.state() is EngineState.OUTDATED
    with answering(YES) as questions:
        run("load_network", NETWORK=street(tmp_path), OUTPUT=str(tmp_path))
    assert "upgraded" in questions[0]
    assert json.loads((tmp_path / "run.json").read_text())["hydrantflow_version"].startswith("9")


def test_a_lost_package_leads_to_a_repair(engine, tmp_path):
    (package,) = engine.folder.glob("environment/lib/*/site-packages/loky")
    note = (engine.folder / "ready.json").read_text()
    profile.resident.stop()  # it has the package in memory
    package.rename(tmp_path / "loky")
    with pytest.raises(QgsProcessingException, match="Run again to repair"):
        run("load_network", NETWORK=street(tmp_path))
    assert engine.state() is EngineState.BROKEN
    (tmp_path / "loky").rename(package)
    (engine.folder / "ready.json").write_text(note)


@pytest.fixture
def other_engine(engine, tmp_path, monkeypatch):
    """An empty engine folder in place of the profile's, and the profile's Python."""
    monkeypatch.setattr(profile, "installation", lambda: Installation(tmp_path / "engine"))
    yield str(engine.folder / "environment" / "bin" / "python")
    profile.save_options("", False, "")
    shutil.rmtree(tmp_path)


def test_an_existing_interpreter_is_used_as_it_is(other_engine, tmp_path):
    with pytest.raises(QgsProcessingException, match="Check that it has all the packages"):
        run("setup_engine", PYTHON="/usr/bin/python3", AS_IT_IS=True)
    with pytest.raises(QgsProcessingException, match=r"is not Python 3\.11"):
        run("setup_engine", PYTHON="/bin/false", AS_IT_IS=True)
    run("setup_engine", PYTHON=other_engine, AS_IT_IS=True)
    assert not (tmp_path / "engine" / "environment").exists()
    assert rows(run("review", NETWORK=street(tmp_path))["OUTPUT"])["B"]["status"] == "fail"


@pytest.fixture
def proxy(monkeypatch):
    """QGIS set to a proxy on this machine, which notes each request and refuses it."""
    requests = []

    class Refuser(socketserver.StreamRequestHandler):
        def handle(self):
            requests.append(b"".join(iter(self.rfile.readline, b"\r\n")).decode())
            self.wfile.write(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n")

    server = socketserver.TCPServer(("127.0.0.1", 0), Refuser)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    settings = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": server.server_address[1]}
    for key, value in (settings | {"User": "me", "Password": "p@ss"}).items():
        QgsSettings().setValue(f"proxy/proxy{key}", value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()

    def only_index():
        for name, value in {
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_INDEX_URL": f"http://127.0.0.1:{settings['Port']}/simple",
        }.items():
            monkeypatch.setenv(name, value)
        monkeypatch.delenv("PIP_FIND_LINKS", raising=False)

    yield requests, only_index
    QgsSettings().remove("proxy")
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    server.shutdown()
    server.server_close()


def test_pip_goes_through_the_proxy_of_qgis(other_engine, proxy):
    requests, only_index = proxy
    only_index()
    with pytest.raises(EngineError, match="could not be installed"):
        profile.install(profile.saved_options(), QgsProcessingFeedback())
    assert requests[0].startswith("GET http://")  # the whole address is sent only to a proxy
    assert "Proxy-Authorization: Basic bWU6cEBzcw==" in requests[0]
    assert "p@ss" not in profile.installation().log_file.read_text()
    text = copy_diagnostics()
    assert "pip goes through QGIS's http proxy, with a login." in text
    assert [private for private in ("127.0.0.1", "p@ss", "p%40ss") if private in text] == []


def test_qt_is_asked_for_the_systems_proxy_to_the_index(monkeypatch):
    """Debian's Qt reads the variables. On Windows and macOS the same question runs a proxy script."""
    for name in ("http_proxy", "https_proxy"):
        monkeypatch.setenv(name, "http://127.0.0.1:3128")
    monkeypatch.setenv("no_proxy", "inside.example")
    found = [proxy_variables(f"https://{host}.example/simple") for host in ("outside", "inside")]
    assert found == [dict.fromkeys(("http_proxy", "https_proxy"), "http://127.0.0.1:3128"), {}]


def test_a_folder_of_wheels_needs_no_network(other_engine, proxy, tmp_path):
    requests, only_index = proxy
    subprocess.run(
        [
            other_engine,
            "-m",
            "pip",
            "wheel",
            "-q",
            "-c",
            SOURCE / "constraints.txt",
            "-w",
            tmp_path / "wheels",
            shutil.copytree(SOURCE, tmp_path / "s"),
        ],
        check=True,
    )
    only_index()
    run("setup_engine", WHEELS=str(tmp_path / "wheels"))
    assert profile.installation().state() is EngineState.READY
    assert requests == []
