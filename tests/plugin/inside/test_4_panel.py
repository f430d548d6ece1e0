"""The panel, and loading and unloading the plugin."""

import shutil
from pathlib import Path

import pytest
from driving import (
    STREET,
    X,
    Y,
    engine_processes,
    groups,
    large_model,
    press_run,
    run,
    street,
    street_hydrants,
    wait_until,
)
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsSettings,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget

pytestmark = pytest.mark.usefixtures("engine")


@pytest.fixture
def filled(panel, tmp_path):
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


def column(panel, index=0):
    table = panel.page.view.model()
    return [table.index(row, index).data() for row in range(table.rowCount())]


def test_a_run_leaves_qgis_free_and_lists_the_worst_first(panel, filled):
    panel.settings_page.run_button.click()
    assert panel.runner.is_running
    assert groups() == []
    wait_until(lambda: not panel.runner.is_running)
    assert panel.tabs.currentWidget() is panel.page
    assert [box.text() for box in panel.page.counts.values()] == [
        "Fail: 1",
        "Not assessed: 1",
        "Marginal: 0",
        "Pass: 1",
    ]
    assert column(panel) == ["weak", "lost", "strong"]
    panel.page.view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert column(panel) == ["lost", "strong", "weak"]
    panel.page.view.sortByColumn(2, Qt.SortOrder.AscendingOrder)
    assert column(panel) == ["weak", "strong", "lost"]
    panel.page.counts["fail"].click()
    panel.page.search.setText("STR")
    assert column(panel) == ["strong"]


def test_a_row_zooms_to_its_hydrant_and_marks_what_limits_it(panel, filled):
    press_run(panel)
    QgsProject.instance().setCrs(filled.crs())
    panel.page.view.selectRow(0)
    extent = utils.iface.mapCanvas().extent()
    assert extent.contains(QgsPointXY(X + 790, Y + 2))
    assert not extent.contains(QgsPointXY(X, Y))
    pipe, _ = (mark.asGeometry().boundingBox() for mark in panel.page.highlighter.marks)
    assert (pipe.xMinimum(), pipe.xMaximum()) == (X + 400, X + 800)
    assert "Pipe P2" in panel.page.card.toPlainText()
    panel.page.view.selectRow(2)
    assert (X + 400, Y + 400) in [
        tuple(mark.asGeometry().centroid().asPoint()) for mark in panel.page.highlighter.marks
    ]
    QgsProject.instance().removeAllMapLayers()
    assert (panel.page.table, panel.page.highlighter.marks) == (None, [])


def test_the_selection_can_be_run_alone_and_results_are_not_offered_as_input(panel, filled):
    hydrants_input = panel.form.inputs["hydrants"]
    assert not hydrants_input.selected_only.isEnabled()
    filled.selectByExpression("id = 'strong'")
    hydrants_input.selected_only.click()
    press_run(panel)
    assert column(panel) == ["strong"]
    assert (hydrants_input.chooser.count(), hydrants_input.chooser.currentLayer()) == (2, filled)


def test_settings_and_results_come_back_with_a_project_that_has_moved(panel, filled, tmp_path):
    panel.form.inputs["standard"].set_text("vav-p38")
    panel.form.inputs["id_field"].set_text("id")
    panel.form.inputs["min_pressure"].set_text("2 bar")
    press_run(panel)
    layer_id = filled.id()
    assert QgsProject.instance().write(str(tmp_path / "town.qgz"))
    utils.iface.newProject()
    assert set(panel.form.values()) == {"STANDARD", "OUTPUT"}
    assert panel.page.table is None
    moved = Path(shutil.move(tmp_path, f"{tmp_path}-moved"))
    utils.iface.addProject(str(moved / "town.qgz"))
    values = panel.form.values()
    assert (values["STANDARD"], values["MIN_PRESSURE"], values["ID_FIELD"], values["CRS"]) == (
        "vav-p38",
        "2 bar",
        "id",
        "EPSG:3006",
    )
    assert Path(values["NETWORK"]).parent == moved
    assert values["HYDRANTS"].source.staticValue() == layer_id
    assert column(panel) == ["weak", "lost", "strong"]


def test_a_check_lists_its_findings_and_marks_the_pipe(panel, tmp_path):
    panel.form.fill({"network": street(tmp_path, STREET.replace("400 80 120", "400 80 0.1"))})
    panel.form.studies.setCurrentText("Check a model")
    assert not panel.form.inputs["hydrants"].isVisibleTo(panel.form)
    press_run(panel)
    assert [column(panel, index) for index in range(3)] == [
        ["P2"],
        ["Serious"],
        ["Roughness does not fit the formula"],
    ]
    assert groups()[0].findLayers()[0].name() == "Findings"
    panel.page.view.selectRow(0)
    assert panel.page.highlighter.marks[0].asGeometry().length() > 0
    panel.form.fill({"network": street(tmp_path)})
    press_run(panel)
    assert column(panel) == []


def test_the_panel_and_processing_tell_a_parameters_unit_and_default(panel):
    review = QgsApplication.processingRegistry().algorithmById("hydrantflow:review")
    tooltip = panel.form.inputs["max_flow"].parentWidget().toolTip()
    for text in (tooltip, review.parameterDefinition("MAX_FLOW").help()):
        assert "A bare number is in L/s. The default is 200 L/s." in text


def test_an_error_shows_in_the_panel(panel, tmp_path):
    press_run(panel)
    assert "Choose an EPANET model" in panel.settings_page.error_label.text()
    panel.form.fill({"network": street(tmp_path, STREET), "min_pressure": "<b>high"})
    press_run(panel)
    assert panel.settings_page.error_label.text().startswith(
        "Least pressure at the hydrant (--min-pressure): “<b>high”"
    )
    assert panel.settings_page.run_button.isEnabled()


def click(panel, study, x, y):
    """Click a place on the real canvas, which shows the street in another CRS than the model's."""
    canvas = utils.iface.mapCanvas()
    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    point = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem("EPSG:3006"), project.crs(), project
    ).transform(x, y)
    canvas.setExtent(QgsRectangle.fromCenterAndSize(point, 100, 100))
    panel.form.studies.setCurrentText(study)
    if not panel.settings_page.click_button.isChecked():
        panel.settings_page.click_button.click()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)
    wait_until(lambda: not panel.runner.is_running)
    assert panel.settings_page.error_label.text() == ""


def test_clicking_a_hydrant_shows_its_curve_and_leaves_the_review(panel, filled):
    press_run(panel)
    click(panel, "A hydrant's curve", X + 785, Y + 6)
    assert panel.tabs.currentWidget() is panel.chart
    assert "weak: It gives only" in panel.chart.toPlainText()
    image = panel.chart.image
    colours = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
    assert sum(colour.blue() > colour.red() + 100 for colour in colours) > 300
    assert [group.isVisible() for group in groups()] == [True]


def test_clicks_add_up_to_a_draw(panel, filled):
    click(panel, "Draw water", X + 390, Y + 2)
    click(panel, "Draw water", X + 600, Y)
    panel.form.inputs["close"].set_text("P3")
    press_run(panel)
    draws = [
        (feature["node_id"][:5], feature["flow_lps"])
        for feature in panel.page.loaded.layer("draws").getFeatures()
    ]
    assert draws in ([("P1@39", 20), ("P2@19", 20)], [("P1@39", 20), ("P2@20", 20)])
    assert (column(panel), column(panel, 1)[0]) == (["HILL", "B", "A"], "Cut off")


def test_a_click_decides_a_connection(panel, filled):
    panel.form.inputs["flow"].set_text("300 l/min")
    panel.form.inputs["pressure"].set_text("2 bar")
    click(panel, "Decide a sprinkler connection", X + 300, Y - 5)
    (decision,) = panel.page.loaded.result.record["decisions"]
    assert (float(decision["node_id"].partition("@")[2]), decision["hydrant_id"]) == (
        pytest.approx(300, abs=1),
        "strong",
    )
    assert column(panel, 1) == ["Approved"]
    assert (panel.page.loaded.result.folder / "report.pdf").exists()


def start_long_run(panel, engine, tmp_path):
    panel.form.fill({"network": large_model(tmp_path), "workers": "2", "out": str(tmp_path)})
    panel.settings_page.run_button.click()
    wait_until(lambda: len(engine_processes(engine)) >= 4)  # the command, two workers and their tracker


def test_cancel_ends_the_engine_and_its_workers(panel, engine, tmp_path):
    run("review", NETWORK=street(tmp_path), OUTPUT=str(tmp_path / "review"), LOAD=False)
    earlier = {path: path.read_bytes() for path in (tmp_path / "review").iterdir()}
    start_long_run(panel, engine, tmp_path)
    panel.settings_page.cancel_button.click()
    wait_until(lambda: not panel.runner.is_running, 30)
    wait_until(lambda: not engine_processes(engine), 5)
    assert "Cancelled" in panel.settings_page.error_label.text()
    assert groups() == []
    assert {path: path.read_bytes() for path in (tmp_path / "review").iterdir()} == earlier


def test_unloading_ends_a_run_and_leaves_nothing_and_reloading_works_in_swedish(panel, engine, tmp_path):
    def panels():
        return utils.iface.mainWindow().findChildren(QDockWidget, "HydrantFlowPanel")

    start_long_run(panel, engine, tmp_path)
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
