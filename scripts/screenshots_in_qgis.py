"""Follow the tutorial inside QGIS, and save pictures in the working folder. ``make_screenshots.py`` starts this."""

import os
import sys
import traceback
from typing import Any

from qgis import processing, utils
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget


def wait_for(panel: Any) -> None:
    """Wait until the study has run and the map is drawn."""
    QTest.qWait(500)
    while panel.runner.is_running or utils.iface.mapCanvas().isDrawing():
        QTest.qWait(200)
    if panel.settings_page.error_label.text():
        raise RuntimeError(panel.settings_page.error_label.text())
    utils.iface.messageBar().clearWidgets()
    QTest.qWait(1000)


def capture() -> None:
    """Save pictures of the sample town's review, of a hydrant's curve and of the settings."""
    from hydrantflow.catalogue import CURVE, PANEL_STUDIES, REVIEW

    engine = {"PYTHON": os.environ["SCREENSHOT_PYTHON"], "WHEELS": "", "AS_IT_IS": True}
    processing.run("hydrantflow:setup_engine", engine)
    window, canvas = utils.iface.mainWindow(), utils.iface.mapCanvas()
    panel = utils.plugins["hydrantflow"].panel
    window.findChild(QDockWidget, "Browser").hide()
    window.resize(1400, 860)
    panel.setUserVisible(True)
    panel.settings_page.sample_button.click()
    wait_for(panel)
    window.resizeDocks(
        [window.findChild(QDockWidget, "Layers"), panel], [270, 460], Qt.Orientation.Horizontal
    )
    wait_for(panel)

    table = panel.page.view.model()
    ids = [table.index(row, 0).data() for row in range(table.rowCount())]
    panel.page.view.selectRow(ids.index(os.environ["SCREENSHOT_HYDRANT"]))
    hydrant = panel.page.highlighter.marks[-1].asGeometry().centroid().asPoint()
    canvas.zoomScale(6500)
    wait_for(panel)
    window.grab().save("qgis.png")

    window.resize(1400, 760)
    wait_for(panel)
    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(CURVE))
    panel.settings_page.click_button.click()
    pixel = canvas.getCoordinateTransform().transform(hydrant).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
    wait_for(panel)
    panel.grab().save("qgis-curve.png")

    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(REVIEW))
    panel.tabs.setCurrentIndex(0)
    window.resize(1400, 630)
    wait_for(panel)
    # The picture must not show where this computer keeps the files, and the form must not look for the bare names.
    for chooser in panel.form.findChildren(QgsFileWidget):
        chooser.blockSignals(True)
        chooser.setFilePath(chooser.filePath().rpartition("/")[2])
    wait_for(panel)
    panel.grab().save("qgis-settings.png")


def run() -> None:
    """Make the pictures, and end QGIS with a status that tells whether that worked."""
    try:
        capture()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(500, run)
