"""The dock widget that holds the panel's pages and connects them to the project."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsPointXY, QgsProject, QgsRectangle
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import QTabWidget

from ...catalogue import DRAW, REPORT, REVIEW
from ...language import tr
from .. import results
from ..engine import profile
from ..history import ResultHistory, default_root, is_sample_result
from ..print_layout import mark_if_stale, remove_sheet_layer
from ..processing.study import LOAD, OUTPUT
from ..result_folder import READ_ERRORS, ResultFolder
from .chart_page import ChartPage
from .chosen_input import chosen_input
from .clicked_hydrant import id_in_register
from .form import RESULT_FOLDER, SettingsForm
from .history_page import HistoryPage
from .map_picking import MapPicker
from .place_clicks import PlaceClicks
from .report_form import confirm_stale_review, enter_result, offer_supplements
from .results_page import ResultsPage
from .runner import AlgorithmRunner
from .settings_page import SettingsPage
from .stored_settings import StoredSettings

#: The start of the keys of the sample town's layer groups.
_SAMPLE_KEY = "sample town"


class HydrantFlowPanel(QgsDockWidget):
    """The HydrantFlow panel, with a tab each for the settings, the results, the charts and the earlier results."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("HydrantFlow")
        self.setObjectName("HydrantFlowPanel")
        self._iface, canvas = iface, iface.mapCanvas()
        self._own_view: QgsRectangle | None = None
        self.form, self.runner, self.history = SettingsForm(), AlgorithmRunner(), ResultHistory()
        self.stored = StoredSettings(self.form)
        chosen = self._chosen_input = partial(chosen_input, self.form.inputs)
        self.settings_page, self.page = SettingsPage(self.form), ResultsPage(iface, chosen)
        self.chart, self.history_page = ChartPage(chosen), HistoryPage()
        self.clicks = PlaceClicks(canvas, self.form, self.settings_page.click_button)
        self.picker = MapPicker(canvas, self.page, self.form.inputs["hydrants"])
        self.tabs = QTabWidget()
        self.tabs.addTab(self.settings_page, tr("Settings"))
        self.tabs.addTab(self.page, tr("Results"))
        self.tabs.addTab(self.chart, tr("Figures"))
        self.tabs.addTab(self.history_page, tr("Earlier results"))
        self.setWidget(self.tabs)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 66)
        self._view_timer = QTimer(self)
        self._view_timer.setSingleShot(True)
        self._connect_pages()

        project = QgsProject.instance()
        self._connections = (
            (results.dispatcher.added, self._show_result),
            (results.dispatcher.chart_ready, self._show_chart),
            (project.readProject, self._on_project_opened),
            (project.cleared, self._on_project_opened),
            (project.layersAdded, self.picker.watch),
            (project.layersRemoved, self._forget_removed),
            (project.writeProject, self._on_project_saving),
            (project.layoutManager().layoutAboutToBeRemoved, partial(remove_sheet_layer, project)),
            (iface.layoutDesignerOpened, lambda designer: mark_if_stale(designer.layout(), chosen)),
            (canvas.destinationCrsChanged, self.clicks.update_markers),
            *(
                (signal, self.form.update_from_project)
                for signal in (
                    project.layersAdded,
                    project.layersRemoved,
                    project.crsChanged,
                    project.projectSaved,
                )
            ),
        )
        for signal, slot in self._connections:
            signal.connect(slot)
        self._on_project_opened()

    def _connect_pages(self) -> None:
        settings = self.settings_page
        settings.run_button.clicked.connect(self.run)
        settings.cancel_button.clicked.connect(self.runner.cancel)
        settings.sample_button.clicked.connect(self._toggle_sample)
        self.runner.progressed.connect(lambda per_cent: settings.progress.setValue(round(per_cent)))
        self.runner.activity_changed.connect(settings.activity.setText)
        self.runner.succeeded.connect(self._show_outputs)
        self.runner.finished.connect(self._finish)
        self.stored.sample_changed.connect(self._on_sample_toggled)
        self.clicks.clicked.connect(self._on_click)
        self.picker.picked.connect(lambda: self.tabs.setCurrentWidget(self.page))
        self.history.copied.connect(self._use_copied_folder)
        self.history.not_kept.connect(self._warn)
        self.page.report_button.clicked.connect(self._prepare_report)
        self.form.studies.currentIndexChanged.connect(self._offer_supplements)
        self.tabs.currentChanged.connect(self._offer_supplements)
        self.history_page.chosen.connect(self.bring_back)
        self.tabs.currentChanged.connect(self._list_earlier_results)
        self.tabs.currentChanged.connect(self._update_cautions)
        self.visibilityChanged.connect(self._on_visibility_changed)
        self._view_timer.timeout.connect(self._bring_into_view)

    def shut_down(self) -> None:
        """End any run, clear the map and disconnect from QGIS, before the plugin is unloaded."""
        self.visibilityChanged.disconnect(self._on_visibility_changed)
        for query in (self.page.card.curve_query, *(own.query for own in self.form.own_files.values())):
            query.close()
        self.runner.stop()
        self.page.highlighter.clear()
        self.clicks.set_shown(False)
        self.clicks.set_tool(False)
        self.picker.set_tool(False)
        for signal, slot in self._connections:
            signal.disconnect(slot)

    def enterEvent(self, event: QEvent) -> None:
        """Wake an engine that has ended while it was idle, as the mouse comes back to the panel."""
        profile.start_engine()
        super().enterEvent(event)

    def run(self) -> None:
        """Start the chosen study, or mark what keeps it from running."""
        if self.runner.is_running:
            return
        self.form.mark_missing()
        if mistakes := self.form.mistakes():
            name, message = next(iter(mistakes.items()))
            self.settings_page.show_error(message, name)
            return
        if self.form.study is REPORT and not confirm_stale_review(self, self.form, self._chosen_input):
            return
        self.clicks.replace_outdated_ids()
        self.form.accept_leftovers()
        study = self.form.study
        root = (
            self.history.sample_root if self.stored.shows_sample else self.history.root(self._chosen_root())
        )
        name = self.form.inputs["property"].text() if "property" in self.form.shown_parameters() else ""
        folder = self.history.new_folder(root, study, name)
        self.settings_page.set_busy(True)
        self.settings_page.show_error("")
        self.runner.start(study.name, self.form.values() | {OUTPUT: str(folder), LOAD: False})

    def bring_back(self, folder: Path) -> None:
        """Show the result in a folder, in place of the last one of its study and model."""
        try:
            result = ResultFolder.read(folder)
        except READ_ERRORS as error:
            text = tr(
                "The results in {folder} are damaged ({reason}). Run that study again.",
                folder=folder,
                reason=error,
            )
            self._warn(text)
            return
        owner = _SAMPLE_KEY if is_sample_result(folder) else "panel"
        results.add_from_any_thread(
            result, QgsProject.instance(), f"{owner}|{result.study.name}|{result.subject['name']}"
        )

    def _prepare_report(self) -> None:
        """Show the report's form, with the result that is on show entered in it."""
        if self.page.loaded:
            enter_result(self.form, self.page.loaded.result)
            self.tabs.setCurrentWidget(self.settings_page)

    def _offer_supplements(self) -> None:
        if self.form.study is REPORT:
            offer_supplements(self.form, self.history.entries(self._chosen_root()))

    def _chosen_root(self) -> str:
        return self.stored.own.get(RESULT_FOLDER.name, "")

    def _toggle_sample(self) -> None:
        """Fill the form with the sample town and review it, or go back to the user's own settings."""
        if self.stored.shows_sample:
            self.stored.show_own()
        else:
            self.stored.show_sample()
            self.run()

    def _on_sample_toggled(self, is_sample: bool) -> None:
        """Store the map's extent as the sample town is shown. When it is left, restore that and remove its results."""
        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        self.settings_page.show_sample_notice(is_sample)
        if is_sample:
            self._own_view = canvas.extent() if project.count() else None
            return
        results.remove_groups(project, lambda key: key.startswith(_SAMPLE_KEY))
        self.history.forget_sample()
        self.chart.show_chart(None)
        if loaded := results.topmost_result(project):
            results.show_group(loaded.result, project)
        self.page.show_result(loaded)
        if self._own_view is not None:
            canvas.setExtent(self._own_view)
            canvas.refresh()

    def _on_click(self, point: QgsPointXY) -> None:
        """Enter a clicked point in the form, and run the study if it needs nothing more."""
        if not self.runner.is_running:
            self.clicks.enter(*self._place_at(point))
            if self.form.study is DRAW or self.form.mistakes():
                self.tabs.setCurrentWidget(self.settings_page)
                self.form.mark_missing()
            else:
                self.run()

    def _place_at(self, clicked: QgsPointXY) -> tuple[QgsPointXY, str | None]:
        """Return the position and any id of the result's hydrant under a click, or else the clicked point."""
        row, loaded, inputs = self.picker.row_at(clicked), self.page.loaded, self.form.inputs
        if row is None or loaded is None or "register_row" not in row or self.form.study.clicked != "at":
            return clicked, None
        settings = self._iface.mapCanvas().mapSettings()
        point = settings.layerToMapCoordinates(loaded.layer("hydrants"), row["geometry"].asPoint())
        return point, id_in_register(row, loaded, inputs["hydrants"].opened(), inputs["id_field"].text())

    def _show_outputs(self, outputs: dict[str, Any]) -> None:
        self.bring_back(Path(outputs[OUTPUT]))

    def _finish(self, error: str) -> None:
        """Leave the busy state, and show the error if there is one."""
        self.settings_page.set_busy(False)
        self.settings_page.show_error(error, self.form.mark_refused(error) if error else None)
        if error:
            self.tabs.setCurrentWidget(self.settings_page)
        for own_file in self.form.own_files.values():
            own_file.ask_again()

    def _show_chart(self, result: ResultFolder) -> None:
        """Show a result on the chart page. A sprinkler system is also entered in the form, for a connection."""
        self.history.add(result.folder)
        if "demand_curve" in result.record:
            self.stored.use_result_as_input("system", result.folder)
        self.tabs.setCurrentWidget(self.chart)
        self.chart.show_chart(result)

    def _show_result(self, loaded: results.LoadedResult) -> None:
        """Show a result on the results page. A review is also entered in the form, for the studies that use one."""
        if loaded.project is not QgsProject.instance():
            return
        self.history.add(loaded.result.folder)
        if loaded.result.study is REVIEW:
            self.stored.use_result_as_input("review", loaded.result.folder)
        self.tabs.setCurrentWidget(self.page)
        self.page.show_result(loaded)
        self._view_timer.start(
            0
        )  # after QGIS's own reaction to a project's first layers, which sets its CRS and view

    def _bring_into_view(self) -> None:
        """Make the result's main layer the one to select in, and zoom to it if it is out of view or very small."""
        if (loaded := self.page.loaded) is None:
            return
        if (main := loaded.layer(loaded.result.study.table)) is not None:
            self._iface.setActiveLayer(main)
        if (layer := loaded.layer("pipes")) is None or layer.extent().isNull():
            return
        canvas = self._iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        # A user who is looking at a part of the town keeps that view.
        if not extent.intersects(canvas.extent()) or canvas.extent().width() > 10 * extent.width():
            extent.scale(1.1)
            canvas.setExtent(extent)
            canvas.refresh()

    def _list_earlier_results(self) -> None:
        """Bring the list of earlier results up to date, if it is on show."""
        if self.tabs.currentWidget() is self.history_page:
            root = self._chosen_root() or default_root()
            location = tr("New results are kept in {folder}.", folder=root)
            unsaved = tr("Save the project to keep these results. They then go in a folder beside it.")
            self.history_page.show_entries(
                self.history.entries(self._chosen_root()), location if root else unsaved
            )

    def _update_cautions(self) -> None:
        """Look again for changed inputs, as a page with a result comes on show."""
        if self.tabs.currentWidget() is self.page:
            self.page.show_cautions()
        elif self.tabs.currentWidget() is self.chart:
            self.chart.show_chart(self.chart.result)

    def _on_visibility_changed(self, is_visible: bool) -> None:
        self.clicks.set_shown(is_visible)
        if is_visible:
            profile.start_engine()

    def _on_project_opened(self) -> None:
        """Show the settings and the top result of the project that has just been opened or cleared."""
        self.runner.cancel()  # its results belong to the project that was left
        self._own_view = None
        self.history.restore()
        self.stored.restore()
        self.chart.show_chart(None)
        layers = QgsProject.instance().mapLayers().values()
        if any(results.is_result(layer) and is_sample_result(results.folder_of(layer)) for layer in layers):
            self.stored.show_sample()  # it was saved with the sample town, which the user must be able to leave
            self._own_view = None
        self.page.show_result(loaded := results.topmost_result(QgsProject.instance()))
        if (
            loaded
            and self.stored.shows_sample
            and is_sample_result(loaded.result.folder)
            and loaded.result.study is REVIEW
        ):
            self.stored.use_result_as_input("review", loaded.result.folder)
        self._list_earlier_results()
        self._offer_supplements()

    def _on_project_saving(self) -> None:
        self.history.copy_temporary_results(self._chosen_root())
        self.stored.store_all()
        self._list_earlier_results()
        self._offer_supplements()

    def _use_copied_folder(self, old_folder: Path, new_folder: Path) -> None:
        """Use the lasting copy of a temporary result wherever the panel shows or names it."""
        self.stored.use_copied_folder(str(old_folder), str(new_folder))
        if self.page.loaded and self.page.loaded.result.folder == old_folder:
            self.page.loaded = replace(
                self.page.loaded, result=replace(self.page.loaded.result, folder=new_folder)
            )
        if self.chart.result and self.chart.result.folder == old_folder:
            self.chart.show_chart(replace(self.chart.result, folder=new_folder))

    def _forget_removed(self) -> None:
        """Empty the results page once all the layers of its result have been removed."""
        if self.page.loaded and not self.page.loaded.layers():
            self.page.show_result(None)

    def _warn(self, text: str) -> None:
        self._iface.messageBar().pushMessage("HydrantFlow", escape(text), Qgis.MessageLevel.Warning, 0)
