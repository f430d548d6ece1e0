"""Fixtures for tests that run inside the QGIS application."""

import sys

import pytest
from driving import run, street, street_hydrants
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication


@pytest.fixture(autouse=True)
def clean_project(monkeypatch):
    """An empty project, and no Python error in any slot."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error))
    QgsProject.instance().setDirty(False)
    utils.iface.newProject()
    yield
    QApplication.processEvents()
    if errors:
        raise errors[0][1]


@pytest.fixture
def engine():
    from hydrantflow.plugin.engine import profile
    from hydrantflow.plugin.engine.installation import EngineState

    if profile.installation().state() is not EngineState.READY:
        run("setup_engine", PYTHON="", WHEELS="", AS_IT_IS=False)
    return profile.installation()


@pytest.fixture
def panel():
    dock = utils.plugins["hydrantflow"].panel
    dock.form.studies.setCurrentIndex(0)
    dock.setUserVisible(True)
    return dock


@pytest.fixture
def filled(panel, tmp_path):
    """The panel filled in for the street. It gives the layer of hydrants."""
    layer = street_hydrants()
    panel.form.fill(
        {
            "network": street(tmp_path),
            "crs": "EPSG:3006",
            "hydrants": layer.id(),
            "out": str(tmp_path / "out"),
        }
    )
    return layer
