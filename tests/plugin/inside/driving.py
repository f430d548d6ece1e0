"""Drive QGIS from a test."""

import csv
import time
from contextlib import contextmanager
from pathlib import Path

from qgis import processing
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingFeedback, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from hydrantflow.sample_networks import TOWN

MODEL = str(TOWN["network"])
X, Y = 500_000, 6_400_000
STREET = f"""
[JUNCTIONS]
A 10 0
B 14 0
HILL 62 0.01
[RESERVOIRS]
R 70
[PIPES]
P1 R A 400 200 120
P2 A B 400 80 120
P3 A HILL 400 100 120
[COORDINATES]
R {X} {Y}
A {X + 400} {Y}
B {X + 800} {Y}
HILL {X + 400} {Y + 400}
[OPTIONS]
Units LPS
"""


def run(name, feedback=None, **parameters):
    if name != "setup_engine":
        parameters.setdefault("OUTPUT", "TEMPORARY_OUTPUT")
    return processing.run(f"hydrantflow:{name}", parameters, feedback=feedback or QgsProcessingFeedback())


def street(folder, text=STREET):
    path = folder / "gata åäö.inp"
    path.write_text(text, encoding="utf-8")
    return str(path)


def memory_layer(definition, *rows):
    """Rows of WKT and attributes."""
    layer = QgsVectorLayer(definition, "in memory", "memory")
    for wkt, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes)
        layer.dataProvider().addFeature(feature)
    QgsProject.instance().addMapLayer(layer)
    return layer


def street_hydrants(*names):
    """One that only a consumer on the hill limits, one that fails, and one off the network."""
    points = (f"POINT({X + 390} {Y + 2})", f"POINT({X + 790} {Y + 2})", f"POINT({X + 790} {Y + 200})")
    return memory_layer(
        "Point?crs=EPSG:3006&field=id:string", *zip(points, names or ("strong", "weak", "lost"))
    )


def rows(folder):
    with Path(folder, "hydrants.csv").open(encoding="utf-8") as stream:
        return {row["hydrant_id"]: row for row in csv.DictReader(stream)}


def groups():
    return QgsProject.instance().layerTreeRoot().findGroups()


def wait_until(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        QApplication.processEvents()
        time.sleep(0.01)
    QApplication.processEvents()


def press_run(panel, button=None):
    (button or panel.settings_page.run_button).click()
    wait_until(lambda: not panel.runner.is_running)


@contextmanager
def answering(button):
    """Press a button in any message box that opens, and collect what the boxes said."""
    questions, timer = [], QTimer()

    def answer():
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            questions.append(box.text())
            box.button(button).click()

    timer.timeout.connect(answer)
    timer.start(20)
    try:
        yield questions
    finally:
        timer.stop()


def engine_processes(engine):
    """Every process that runs the engine's Python: the command and its workers."""
    process_ids = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if str(engine.folder).encode() in (process / "cmdline").read_bytes():
                process_ids.append(process.name)
        except OSError:
            continue
    return process_ids


def large_model(folder):
    """A grid whose review takes long enough to be cancelled."""
    size, lines = 70, ["[RESERVOIRS]", "R 60", "[JUNCTIONS]"]
    lines += [f"N{node} 0 0.01" for node in range(size * size)] + ["[PIPES]", "FEED R N0 10 400 120"]
    lines += [f"A{node} N{node} N{node + 1} 100 150 120" for node in range(size * size) if (node + 1) % size]
    lines += [f"D{node} N{node} N{node + size} 100 150 120" for node in range(size * (size - 1))]
    return street(folder, "\n".join([*lines, "[OPTIONS]", "Units LPS"]))
