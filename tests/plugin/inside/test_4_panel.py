"""The panel's results, cards and clicks."""

import shutil
from pathlib import Path

import pytest
from driving import (
    STREET,
    X,
    Y,
    choose,
    click,
    click_map,
    column,
    groups,
    memory_layer,
    press_run,
    street,
    street_hydrants,
    wait_until,
)
from qgis import utils
from qgis.core import (
    QgsPointXY,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt

pytestmark = pytest.mark.usefixtures("engine")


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
    assert set(panel.form.values()) == {"STANDARD"}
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


def test_clicking_a_hydrant_shows_its_curve_and_leaves_the_review(panel, filled):
    press_run(panel)
    click(panel, "curve", X + 785, Y + 6)
    assert panel.tabs.currentWidget() is panel.chart
    assert "weak: It gives only" in panel.chart.toPlainText()
    image = panel.chart.image
    colours = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
    assert sum(colour.blue() > colour.red() + 100 for colour in colours) > 300
    assert [group.isVisible() for group in groups()] == [True]


def test_a_click_means_the_hydrant_that_is_there_now_whatever_its_id_was(panel, filled):
    press_run(panel)
    click(panel, "curve", X + 790, Y + 2)
    assert panel.form.values()["AT"] == "weak"
    flow_lps = panel.chart.result.record["summary"][1].split()[4]
    strong, weak, _ = filled.getFeatures()
    filled.dataProvider().changeAttributeValues({strong.id(): {0: "weak"}, weak.id(): {0: "strong"}})
    click(panel, "curve", X + 790, Y + 2)
    assert panel.chart.result.record["summary"][1].startswith(f"strong: It gives only {flow_lps} L/s")


def test_a_clicked_draw_stays_at_its_marker_when_the_register_is_renumbered(panel, filled):
    press_run(panel)
    click(panel, "draw", X + 790, Y + 2)
    assert panel.form.inputs["at"].places() == ["weak"]
    panel.form.inputs["hydrants"].set_text(street_hydrants("weak", "other", "lost").id())
    press_run(panel)
    rows = panel.page.detail_view.table.rows
    assert [(row["draw_id"], row["status"]) for row in rows] == [("other", "breaks_limit")]


def test_a_card_does_not_stay_when_the_selection_has_none(panel, filled):
    press_run(panel)
    filled.selectByIds([1])
    assert panel.page.card.row["hydrant_id"] == "strong"
    filled.selectByIds([1, 2])
    assert (panel.page.card.row, "Select one" in panel.page.card.toPlainText()) == (None, True)
    filled.selectByIds([1])
    panel.page.pick_button.click()
    click_map(X + 100, Y + 300)
    assert (panel.page.card.row, "nothing at that place" in panel.page.card.toPlainText()) == (None, True)


def test_clicks_add_up_to_a_draw(panel, filled):
    click(panel, "draw", X + 390, Y + 2)
    click(panel, "draw", X + 600, Y)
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
    click(panel, "connection", X + 300, Y - 5)
    (decision,) = panel.page.loaded.result.record["decisions"]
    assert (float(decision["node_id"].partition("@")[2]), decision["hydrant_id"]) == (
        pytest.approx(300, abs=1),
        "strong",
    )
    assert column(panel, 1) == ["Approved"]
    assert (panel.page.loaded.result.folder / "report.pdf").exists()


def test_a_click_leaves_a_marker_that_goes_with_its_row(panel, filled):
    press_run(panel)
    click(panel, "draw", X + 390, Y + 2)
    click(panel, "draw", X + 600, Y)
    draws, canvas = panel.form.inputs["at"], utils.iface.mapCanvas()
    assert draws.places()[0] == "strong"
    assert len(panel.clicks.markers) == 2
    assert panel.clicks.markers[1].center().distance(canvas.center()) < 1
    draws.table.cellWidget(0, 2).click()
    assert [marker.center().distance(canvas.center()) < 1 for marker in panel.clicks.markers] == [True]
    choose(panel, "review")
    assert panel.clicks.markers == []


def card_text(panel):
    wait_until(lambda: not panel.page.card.curve_query.is_waiting)
    return panel.page.card.toPlainText()


def test_a_hydrant_selected_on_the_map_shows_its_card(panel, tmp_path):
    register = memory_layer(
        "Point?crs=EPSG:3006&field=id:string&field=adress:string&field=typ:string",
        (f"POINT({X + 390} {Y + 2})", "strong", "Storgatan 1", "<i>mark"),
        (f"POINT({X + 790} {Y + 2})", "weak", "Åsvägen 2", "stolpe"),
    )
    tests = tmp_path / "prov.csv"
    tests.write_text("hydrant_id;date;static_bar;residual_bar;flow_lpm\nstrong;2024-05-14;5,8;1,0;600\n")
    panel.form.fill(
        {"network": street(tmp_path), "crs": "EPSG:3006", "hydrants": register.id(), "tests": str(tests)}
    )
    press_run(panel)
    layer, view = panel.page.loaded.layer("hydrants"), utils.iface.mapCanvas().extent()
    assert utils.iface.activeLayer() is layer
    panel.tabs.setCurrentIndex(0)
    layer.selectByExpression("hydrant_id = 'weak'")
    text = card_text(panel)
    assert panel.tabs.currentWidget() is panel.page
    for wanted in (
        "weak: Fail",
        "Åsvägen 2 · Own pressure",
        "/ 20 L/s",
        "It gives only",
        "P2",
        "stolpe",
        "No flow test",
    ):
        assert wanted in text
    assert (panel.page.card.image.width() > 200, "Solving" in text) == (True, False)
    assert utils.iface.mapCanvas().extent() == view

    register.selectByExpression("id = 'strong'")
    for wanted in (
        "strong: Not assessed",
        "2024-05-14",
        "10 L/s at 10.2 m",
        "It speaks against a pass.",
        "<i>mark",
    ):
        assert wanted in card_text(panel)

    panel.page.pick_button.click()
    click_map(X + 790, Y + 2)
    assert "weak: Fail" in card_text(panel)
    panel.page.search.setText("storg")
    assert column(panel) == ["strong"]

    street(tmp_path, STREET.replace("400 80 120", "400 200 120"))
    panel.page.view.selectRow(0)
    assert "has been moved or changed" in card_text(panel)
    assert "has changed since this result" in panel.page.caution_label.text()


def test_the_total_that_fails_a_hydrant_is_in_the_table_and_the_legend(panel, tmp_path):
    model = street(tmp_path, STREET.replace("400 80 120", "400 105 120"))
    panel.form.fill({"network": model, "nodes": "B", "area_type": "B3"})
    press_run(panel)
    _, status, alone, together, cause = (column(panel, index)[0] for index in range(5))
    assert (status, alone[-5:], together[-5:], cause) == ("Fail", " / 20", " / 40", "Total flow for a fire")
    assert 20 < float(alone.split()[0]) < 40
    layer = panel.page.loaded.layer("hydrants")
    drawn = [
        rule.label()
        for rule in layer.renderer().rootRule().children()
        if list(layer.getFeatures(rule.filterExpression()))
    ]
    assert drawn == ["Fail: under 40 L/s in all with its neighbours"]


def test_a_remedy_lists_its_works_with_sizes_and_costs(panel, filled, tmp_path):
    prices = tmp_path / "priser.csv"
    prices.write_text("size;bore_mm;price_per_m\nPE160;141;2500\n")
    panel.form.inputs["prices"].set_text(str(prices))
    choose(panel, "remedy")
    press_run(panel)
    works = panel.page.detail_view
    assert panel.page.tables.currentWidget() is works
    cells = [column(panel, index, works) for index in range(7)]
    assert cells == [["P2"], ["1"], ["PE160"], ["400"], ["1\xa0000\xa0000"], ["80"], ["141"]]
    works.selectRow(0)
    assert "weak" in card_text(panel)
    panel.page.loaded.layer("hydrants").selectByExpression("hydrant_id = 'weak'")
    assert "weak: Mended" in card_text(panel)
    assert "changed" not in card_text(panel)


def test_a_draw_that_breaks_a_limit_is_listed_as_such(panel, filled):
    choose(panel, "draw")
    panel.form.inputs["at"].set_text("weak=30")
    press_run(panel)
    assert column(panel, 1, panel.page.detail_view) == ["Draw that breaks a limit"]
