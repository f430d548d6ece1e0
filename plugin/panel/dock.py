"""The panel: settings on one page, results on the other."""

from __future__ import annotations

from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsDockWidget, QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...catalogue import REVIEW
from ...language import tr
from ...layers.fields import LAYER_LABELS
from ...sample_networks import BUILDINGS, STREETS, TOWN
from .. import results
from .chart_page import ChartPage
from .form import Form
from .results_page import ResultsPage
from .runner import Runner


class Panel(QgsDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("HydrantFlow")
        self.setObjectName("HydrantFlowPanel")
        self._iface = iface
        self.form = Form()
        self.page = ResultsPage(iface)
        self.runner = Runner()
        self.chart = ChartPage()
        self.click_tool = QgsMapToolEmitPoint(iface.mapCanvas())
        self.click_tool.canvasClicked.connect(self._take_click)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._settings_page(), tr("Settings"))
        self.tabs.addTab(self.page, tr("Results"))
        self.tabs.addTab(self.chart, tr("Figures"))
        self.setWidget(self.tabs)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 62)

        self.runner.progressed.connect(self._show_progress)
        self.runner.said.connect(self._activity.setText)
        self.runner.finished.connect(self._finish)
        project = QgsProject.instance()
        self._connections = (
            (results.courier.added, self._show),
            (results.courier.charted, self._show_chart),
            (iface.projectRead, self._follow_project),
            (project.cleared, self._follow_project),
            (project.layersRemoved, self._forget_removed),
            (project.writeProject, self.form.store_all),
        )
        for signal, slot in self._connections:
            signal.connect(slot)
        self._follow_project()
        self._offer_click()
        self._finish("")

    def _settings_page(self) -> QWidget:
        scroller = QScrollArea()
        scroller.setWidget(self.form)
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.complaint, self._activity, self._progress = QLabel(), QLabel(), QProgressBar()
        for label in (self.complaint, self._activity):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.complaint.setWordWrap(True)
        self.complaint.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.complaint.setStyleSheet("background: #fdecea; color: #611a15; padding: 6px")
        self.sample_button = QPushButton(tr("Try the sample town"))
        self.run_button, self.cancel_button = QPushButton(tr("Run")), QPushButton(tr("Cancel"))
        self.click_button = QPushButton(tr("Click on the map"))
        self.click_button.setCheckable(True)
        self.click_button.clicked.connect(self._arm)
        self.click_tool.setButton(self.click_button)
        self.form.studies.currentIndexChanged.connect(self._offer_click)
        self.run_button.setDefault(True)
        self.sample_button.clicked.connect(self.try_sample)
        self.run_button.clicked.connect(self.run)
        self.cancel_button.clicked.connect(self.runner.cancel)

        page, buttons = QWidget(), QHBoxLayout()
        buttons.addWidget(self.sample_button)
        buttons.addWidget(self.click_button)
        buttons.addStretch()
        buttons.addWidget(self.run_button)
        buttons.addWidget(self.cancel_button)
        column = QVBoxLayout(page)
        column.addWidget(scroller, 1)
        for widget in (self.complaint, self._activity, self._progress):
            column.addWidget(widget)
        column.addLayout(buttons)
        return page

    def shut_down(self) -> None:
        self.runner.stop()
        self.page.spotlight.clear()
        self._arm(False)
        for signal, slot in self._connections:
            signal.disconnect(slot)

    def run(self) -> None:
        values = self.form.values()
        if missing := [
            one for one in self.form.study.parameters if one.is_needed and one.name.upper() not in values
        ]:
            self._finish(
                tr("Choose an EPANET model first, or try the sample town.")
                if missing[0].name == "network"
                else tr("{where} is missing. Give it.", where=tr(missing[0].label))
            )
            return
        self._set_busy(True)
        self.complaint.hide()
        self.runner.start(self.form.study.name, values)

    def try_sample(self) -> None:
        """Fill the form with the synthetic town, as a user would with their own, and run."""
        project = QgsProject.instance()
        files = {**TOWN, "buildings": BUILDINGS, "roads": STREETS}
        texts = {name: str(path) for name, path in files.items()}
        for name in ("areas", "roads", "buildings", "hydrants"):
            layer = next(
                (layer for layer in project.mapLayers().values() if layer.source() == texts[name]), None
            )
            if layer is None:
                layer = QgsVectorLayer(texts[name], f"{tr(LAYER_LABELS[name])} Provköping", "ogr")
                layer.setReadOnly(True)
                project.addMapLayer(layer)
                project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
            texts[name] = layer.id()
        self.form.studies.setCurrentIndex(0)
        self.form.fill(texts)
        self.run()

    def _offer_click(self) -> None:
        self._arm(False)
        self.click_button.setVisible(self.form.study.clicked is not None)

    def _arm(self, armed: bool) -> None:
        canvas = self._iface.mapCanvas()
        (canvas.setMapTool if armed else canvas.unsetMapTool)(self.click_tool)

    def _take_click(self, point: QgsPointXY) -> None:
        if not self.runner.is_running:
            self.tabs.setCurrentIndex(0)
            if self.form.take_click(point, self._iface.mapCanvas().mapSettings().destinationCrs()):
                self.run()

    def _show_chart(self, result: results.ResultFolder) -> None:
        if "demand_curve" in result.record:
            self.form.inputs["system"].set_text(str(result.folder))
        self.tabs.setCurrentWidget(self.chart)
        self.chart.show_chart(result)

    def _set_busy(self, busy: bool) -> None:
        self._progress.setValue(0)
        self._activity.clear()
        for widget in (self._progress, self._activity, self.cancel_button):
            widget.setVisible(busy)
        self.run_button.setVisible(not busy)
        for widget in (self.form, self.sample_button):
            widget.setEnabled(not busy)

    def _show_progress(self, per_cent: float) -> None:
        self._progress.setValue(round(per_cent))

    def _finish(self, error: str) -> None:
        self._set_busy(False)
        self.complaint.setText(error)
        self.complaint.setVisible(bool(error))

    def _show(self, loaded: results.Loaded) -> None:
        if loaded.project is not QgsProject.instance():
            return
        if loaded.result.study is REVIEW:
            self.form.inputs["review"].set_text(str(loaded.result.folder))
        self.page.show_result(loaded)
        self.tabs.setCurrentWidget(self.page)
        # After QGIS's own reaction to a project's first layers, which sets its CRS and its view.
        QTimer.singleShot(0, self._bring_into_view)

    def _bring_into_view(self) -> None:
        layer = self.page.loaded.layer("pipes") if self.page.loaded else None
        if layer is None or layer.extent().isNull():
            return
        canvas = self._iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        # A user who is looking at a part of the town keeps that view.
        if not extent.intersects(canvas.extent()) or canvas.extent().width() > 10 * extent.width():
            extent.scale(1.1)
            canvas.setExtent(extent)
            canvas.refresh()

    def _follow_project(self) -> None:
        self.runner.cancel()  # its results belong to the project that was left
        self.form.restore()
        self.page.show_result(results.topmost(QgsProject.instance()))

    def _forget_removed(self) -> None:
        if self.page.loaded and not self.page.loaded.layers():
            self.page.show_result(None)
