"""The dock widget that holds the panel's pages and connects them to the project."""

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
from .form import SettingsForm
from .results_page import ResultsPage
from .runner import AlgorithmRunner


class HydrantFlowPanel(QgsDockWidget):
    """The HydrantFlow panel, with a tab each for the settings, the results and the charts."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("HydrantFlow")
        self.setObjectName("HydrantFlowPanel")
        self._iface = iface
        self.form = SettingsForm()
        self.page = ResultsPage(iface)
        self.runner = AlgorithmRunner()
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
        self.runner.activity_changed.connect(self._activity.setText)
        self.runner.finished.connect(self._finish)
        project = QgsProject.instance()
        self._connections = (
            (results.dispatcher.added, self._show_result),
            (results.dispatcher.chart_ready, self._show_chart),
            (iface.projectRead, self._follow_project),
            (project.cleared, self._follow_project),
            (project.layersRemoved, self._forget_removed),
            (project.writeProject, self.form.store_all),
        )
        for signal, slot in self._connections:
            signal.connect(slot)
        self._follow_project()
        self._update_click_button()
        self._finish("")

    def _settings_page(self) -> QWidget:
        """Build the page with the form, the progress, any error and the buttons."""
        scroller = QScrollArea()
        scroller.setWidget(self.form)
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.error_label, self._activity, self._progress = QLabel(), QLabel(), QProgressBar()
        for label in (self.error_label, self._activity):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.error_label.setWordWrap(True)
        self.error_label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.error_label.setStyleSheet("background: #fdecea; color: #611a15; padding: 6px")
        self.sample_button = QPushButton(tr("Try the sample town"))
        self.run_button, self.cancel_button = QPushButton(tr("Run")), QPushButton(tr("Cancel"))
        self.click_button = QPushButton(tr("Click on the map"))
        self.click_button.setCheckable(True)
        self.click_button.clicked.connect(self._set_click_tool)
        self.click_tool.setButton(self.click_button)
        self.form.studies.currentIndexChanged.connect(self._update_click_button)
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
        for widget in (self.error_label, self._activity, self._progress):
            column.addWidget(widget)
        column.addLayout(buttons)
        return page

    def shut_down(self) -> None:
        """End any run, clear the map and disconnect from QGIS, before the plugin is unloaded."""
        self.runner.stop()
        self.page.highlighter.clear()
        self._set_click_tool(False)
        for signal, slot in self._connections:
            signal.disconnect(slot)

    def run(self) -> None:
        """Start the chosen study, or say which required input is missing."""
        values = self.form.values()
        required = [parameter for parameter in self.form.study.parameters if parameter.is_needed]
        if missing := [parameter for parameter in required if parameter.name.upper() not in values]:
            self._finish(
                tr("Choose an EPANET model first, or try the sample town.")
                if missing[0].name == "network"
                else tr("{where} is missing. Give it.", where=tr(missing[0].label))
            )
            return
        self._set_busy(True)
        self.error_label.hide()
        self.runner.start(self.form.study.name, values)

    def try_sample(self) -> None:
        """Fill the form with the sample town, as users would with their own, and run the review."""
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

    def _update_click_button(self) -> None:
        """Put the map tool away, and show its button only if the chosen study takes a point on the map."""
        self._set_click_tool(False)
        self.click_button.setVisible(self.form.study.clicked is not None)

    def _set_click_tool(self, active: bool) -> None:
        """Turn the map tool that takes a click on or off."""
        canvas = self._iface.mapCanvas()
        (canvas.setMapTool if active else canvas.unsetMapTool)(self.click_tool)

    def _take_click(self, point: QgsPointXY) -> None:
        """Enter a clicked point in the form, and run the study if it needs nothing more."""
        if not self.runner.is_running:
            self.tabs.setCurrentIndex(0)
            if self.form.take_click(point, self._iface.mapCanvas().mapSettings().destinationCrs()):
                self.run()

    def _show_chart(self, result: results.ResultFolder) -> None:
        """Show a result on the chart page. A sprinkler system is also entered in the form, for a connection."""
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
        """Leave the busy state, and show the error if there is one."""
        self._set_busy(False)
        self.error_label.setText(error)
        self.error_label.setVisible(bool(error))

    def _show_result(self, loaded: results.LoadedResult) -> None:
        """Show a result on the results page. A review is also entered in the form, for the studies that use one."""
        if loaded.project is not QgsProject.instance():
            return
        if loaded.result.study is REVIEW:
            self.form.inputs["review"].set_text(str(loaded.result.folder))
        self.page.show_result(loaded)
        self.tabs.setCurrentWidget(self.page)
        # After QGIS's own reaction to a project's first layers, which sets its CRS and its view.
        QTimer.singleShot(0, self._bring_into_view)

    def _bring_into_view(self) -> None:
        """Zoom to the result's network if it is out of view or very small on the map."""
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
        """Show the settings and the top result of the project that has just been opened or cleared."""
        self.runner.cancel()  # its results belong to the project that was left
        self.form.restore()
        self.page.show_result(results.topmost_result(QgsProject.instance()))

    def _forget_removed(self) -> None:
        """Empty the results page once all the layers of its result have been removed."""
        if self.page.loaded and not self.page.loaded.layers():
            self.page.show_result(None)
