"""The studies that build on a review or need no model."""

import json
from pathlib import Path

import pytest
from driving import X, Y, groups, memory_layer, press_run, run, street, street_hydrants, wait_until
from osgeo import gdal
from qgis.core import QgsPointXY, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt

from hydrantflow.catalogue import CONNECTION, COVERAGE, LAYOUT, PANEL_STUDIES, PLAN
from hydrantflow.plugin.print_layout import make_layout

pytestmark = pytest.mark.usefixtures("engine")


def record(outputs):
    return json.loads(Path(outputs["OUTPUT"], "run.json").read_text(encoding="utf-8"))


def test_from_the_sample_review_to_coverage_and_a_clicked_fire(panel):
    press_run(panel, panel.settings_page.sample_button)
    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(COVERAGE))
    press_run(panel)
    assert panel.settings_page.error_label.text() == ""
    buildings = panel.page.loaded.layer("buildings")
    assert {feature["status"] for feature in buildings.getFeatures()} == {
        "conventional",
        "alternative",
        "uncovered",
    }
    assert panel.page.table.rows[0]["status"] == "uncovered"
    assert {"New hydrants", "Gaps in the spacing", "Stored water"} <= {
        node.name() for node in groups()[0].findLayers()
    }

    assert "Not covered" in make_layout(panel.page.loaded).itemById("summary").text()

    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(PLAN))
    QgsProject.instance().setCrs(buildings.crs())
    panel.settings_page.click_button.click()
    panel.clicks.tool.canvasClicked.emit(QgsPointXY(489_500, 6_341_150), Qt.MouseButton.LeftButton)
    wait_until(lambda: not panel.runner.is_running)
    assert panel.settings_page.error_label.text() == ""
    assert {row["method"] for row in panel.page.table.rows} == {"direct", "relay", "shuttle"}
    assert panel.page.loaded.layer("routes").featureCount() == 3


def test_the_calculators_run_from_processing_and_show_their_figures(panel, tmp_path):
    assert record(run("supply_hose", LINE="38=40;fogfighter", PUMP_PRESSURE="100"))[
        "flow_lps"
    ] == pytest.approx(346 / 60, rel=0.002)
    assert "346 l/min" in panel.chart.toPlainText()
    assert record(run("supply_pump", POINTS="0=120;20=100", FLOW="10"))["pressure_m"] == 110
    review = run("review", NETWORK=street(tmp_path), HYDRANTS=street_hydrants())["OUTPUT"]
    intake = record(run("supply_intake", REVIEW=review, AT="weak"))
    shuttle = record(run("supply_shuttle", DISTANCE="1 km", REVIEW=review, AT="weak"))
    assert shuttle["fill_flow_lps"] == intake["usable_flow_lps"] > 0


def test_a_relay_takes_a_drawn_line_and_a_raster_layer(tmp_path):
    dem = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "dem.tif"), 200, 10, 1, gdal.GDT_Float32)
    dem.SetGeoTransform((X - 10, 10, 0, Y + 50, 0, -10))
    dem.GetRasterBand(1).Fill(12)
    del dem
    route = memory_layer("LineString?crs=EPSG:3006", (f"LINESTRING({X} {Y}, {X + 1000} {Y})",))
    terrain = QgsRasterLayer(str(tmp_path / "dem.tif"))
    outputs = run("supply_relay", FLOW="800 l/min", HOSE="W75", ROUTE=route, TERRAIN=terrain)
    stations = list(QgsVectorLayer(outputs["OUTPUT_STATIONS"]).getFeatures())
    assert [round(station.geometry().asPoint().x() - X) for station in stations] == [0, 464, 929]
    assert {station["height_m"] for station in stations} == {12}


def test_a_sprinkler_layout_in_the_panel_feeds_a_connection(panel, tmp_path):
    floor = {"hazard_class": "OH1", "length": "24", "width": "12", "height": "4"}
    panel.form.fill({"network": street(tmp_path), "node": "A", **floor})
    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(LAYOUT))
    press_run(panel)
    assert "The system needs" in panel.chart.toPlainText()
    assert not panel.chart.image.isNull()
    folder = Path(panel.form.inputs["system"].values()["SYSTEM"])
    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(CONNECTION))
    press_run(panel)
    assert "favourable area" in panel.page.table.rows[0]["message"]

    tables = {"NODES": str(folder / "nodes.csv"), "PIPES": str(folder / "pipes.csv"), "SOURCE": "valve"}
    laid_out = record({"OUTPUT": folder})["flow_lpm"]
    assert record(run("sprinkler_calc", **tables))["flow_lpm"] == pytest.approx(laid_out, abs=0.02)


def test_remedy_outage_and_compare_give_styled_layers(panel, tmp_path):
    inputs = {"NETWORK": street(tmp_path), "HYDRANTS": street_hydrants()}
    remedy = run("remedy", **inputs, BUDGET="1000")
    assert [work["link_id"] for work in panel.page.loaded.layer("works").getFeatures()] == ["P2"]
    assert {row["hydrant_id"]: row["outcome"] for row in panel.page.table.rows}["weak"] == "mended"

    run("outage", **inputs)
    assert panel.page.loaded.layer("outages").renderer().type() == "RuleRenderer"
    assert {row["hydrant_id"]: row["worst_outage_id"] for row in panel.page.table.rows}["weak"] == "P1"

    before = run("review", **inputs)["OUTPUT"]
    after = run("review", **{**inputs, "NETWORK": str(Path(remedy["OUTPUT"], "upgraded.inp"))}, TIME="worst")[
        "OUTPUT"
    ]
    assert record(run("compare", BEFORE=before, AFTER=after))["counts"]["better"] == 1
    assert panel.page.table.rowCount() == 3
