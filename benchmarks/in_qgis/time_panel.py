"""Click through the sample town inside QGIS, and save the timings in the working folder. See ``qgis_panel.py``."""

import json
import os
import subprocess  # nosec B404 # It runs HydrantFlow's own command.
import sys
import time
import traceback
from pathlib import Path
from typing import Any

from qgis import processing, utils
from qgis.core import Qgis, QgsPointXY
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest

PYTHON = os.environ["ENGINE_PYTHON"]
#: The first is not timed. Some stand where a fire needs several hydrants.
HYDRANTS = ("BP012", "BP050", "BP100", "BP150", "BP200", "BP225")
DEMAND = {"flow": "900 l/min", "pressure": "2 bar"}


def wait_for(panel: Any) -> None:
    """Wait until the study has run and its result is shown."""
    while panel.runner.is_running:
        QTest.qWait(2)
    if error := panel.settings_page.error_label.text():
        raise RuntimeError(error)


def time_click(panel: Any, point: QgsPointXY) -> float:
    """Click a point on the map once it is drawn, and return the seconds until the result is shown."""
    canvas = utils.iface.mapCanvas()
    canvas.setCenter(point)
    canvas.zoomScale(5000)
    QTest.qWait(500)
    canvas.waitWhileRendering()
    earlier, started = panel.history.entries(""), time.perf_counter()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)
    wait_for(panel)
    seconds = time.perf_counter() - started
    if len(panel.history.entries("")) != len(earlier) + 1:
        raise RuntimeError("the click gave no new result")
    return seconds


def time_command(*arguments: str) -> float:
    """Run a command for the sample town in a new process, and return its seconds."""
    from hydrantflow.plugin.engine.process import clean_environment
    from hydrantflow.sample_networks import TOWN

    files = [f"--{name}={path}" for name, path in TOWN.items() if name != "network"]
    command = [
        PYTHON,
        "-P",
        "-m",
        "hydrantflow",
        *arguments,
        *files,
        f"--out={arguments[0]}",
        str(TOWN["network"]),
    ]
    QTest.qWait(500)
    utils.iface.mapCanvas().waitWhileRendering()
    started = time.perf_counter()
    subprocess.run(command, env=clean_environment(os.environ), check=True, capture_output=True)  # nosec B603 # A list.
    return time.perf_counter() - started


def measure() -> dict[str, Any]:
    """Time a curve and a connection at each hydrant, as pairs of the panel's seconds and the command's."""
    from hydrantflow.catalogue import CONNECTION, CURVE, PANEL_STUDIES

    processing.run("hydrantflow:setup_engine", {"PYTHON": PYTHON, "WHEELS": "", "AS_IT_IS": True})
    panel = utils.plugins["hydrantflow"].panel
    panel.setUserVisible(True)
    panel.settings_page.sample_button.click()
    wait_for(panel)
    points = {row["hydrant_id"]: row["geometry"].asPoint() for row in panel.page.table.all_rows}
    timings: dict[str, Any] = {"qgis": Qgis.version()}
    for study in (CURVE, CONNECTION):
        panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(study))
        for name, text in DEMAND.items():
            panel.form.inputs[name].set_text(text)
        panel.settings_page.click_button.click()
        pairs = []
        for hydrant in HYDRANTS:
            panel_s, arguments = time_click(panel, points[hydrant]), [f"--at={hydrant}"]
            if study is CONNECTION:
                position = panel.form.inputs["xy"].text().split(",")
                arguments = ["--xy", *position, *(f"--{name}={text}" for name, text in DEMAND.items())]
            pairs.append((panel_s, time_command(study.command, *arguments)))
        timings[study.name] = pairs[1:]
    return timings


def run() -> None:
    """Save the timings, and end QGIS with a status that tells whether that worked."""
    try:
        Path("timings.json").write_text(json.dumps(measure()), encoding="utf-8")
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(500, run)
