"""Drive QGIS from a test."""

import csv
import time
from contextlib import contextmanager
from pathlib import Path

from qgis import processing, utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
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


def choose(panel, study):
    from hydrantflow.catalogue import PANEL_STUDIES

    panel.form.studies.setCurrentIndex([entry.name for entry in PANEL_STUDIES].index(study))


def column(panel, index=0, view=None):
    table = (view or panel.page.view).model()
    return [table.index(row, index).data() for row in range(table.rowCount())]


def type_in(line, text):
    line.selectAll()
    QTest.keyClicks(line, text)


def pick(box, text):
    """Pick the entry of a list that begins with a text, as a user does."""
    (index,) = [index for index in range(box.count()) if box.itemText(index).startswith(text)][:1]
    box.setCurrentIndex(index)
    box.activated[int].emit(index)


def click_map(x, y):
    """Click a place on the real canvas, which shows the street in another CRS than the model's."""
    canvas, project = utils.iface.mapCanvas(), QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    point = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem("EPSG:3006"), project.crs(), project
    ).transform(x, y)
    canvas.setExtent(QgsRectangle.fromCenterAndSize(point, 100, 100))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)


def click(panel, study, x, y):
    """Enter a place for a study by a click, and wait for any run that it starts."""
    choose(panel, study)
    if not panel.settings_page.click_button.isChecked():
        panel.settings_page.click_button.click()
    click_map(x, y)
    wait_until(lambda: not panel.runner.is_running)
    assert panel.settings_page.error_label.text() == ""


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
    """Every process that has the engine's source on its path: the engine itself and its workers."""
    process_ids = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if str(engine.folder).encode() in (process / "environ").read_bytes():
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
