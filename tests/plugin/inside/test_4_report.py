"""The written report, from the panel's button and from Processing."""

import json
import zipfile
from pathlib import Path

from driving import answering, choose, pick, press_run, run, street
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox


def word_text(folder):
    with zipfile.ZipFile(Path(folder, "report.docx")) as archive:
        return archive.read("word/document.xml").decode()


def test_the_button_under_a_result_leads_to_its_report(panel, filled, engine):
    press_run(panel)
    choose(panel, "remedy")
    press_run(panel)
    panel.page.report_button.click()
    supplements = panel.form.inputs["with_"].list
    assert (panel.form.study.name, panel.tabs.currentWidget()) == ("report", panel.settings_page)
    assert [supplements.item(row).checkState() for row in range(supplements.count())] == [
        Qt.CheckState.Checked
    ]
    panel.form.inputs["report_case_number"].set_text("VA 7")
    press_run(panel)
    assert panel.settings_page.error_label.text() == ""
    assert panel.tabs.currentWidget() is panel.chart
    assert all(word in panel.chart.toPlainText() for word in ("1 of 3 hydrants fails", "Word", "Excel"))
    assert all(text in word_text(panel.chart.result.folder) for text in ("weak", "Proposed works", "VA 7"))
    assert panel.form.inputs["connection_case_number"].text() == ""

    supplements.item(0).setCheckState(Qt.CheckState.Unchecked)
    pick(panel.form.inputs["audience"].list, "The fire service")
    press_run(panel)
    assert "Web map" in panel.chart.toPlainText()
    assert "HILL" not in word_text(panel.chart.result.folder)
    assert [entry.study.name for entry in panel.history.entries(panel.form.inputs["out"].text())][:2] == [
        "report"
    ] * 2


def test_the_panel_asks_before_it_reports_a_review_whose_hydrants_were_edited(panel, filled, engine):
    press_run(panel)
    panel.page.report_button.click()
    filled.dataProvider().deleteFeatures([next(filled.getFeatures()).id()])
    with answering(QMessageBox.StandardButton.No) as questions:
        press_run(panel)
    assert "has changed since this result was made" in questions[0]
    assert panel.chart.result is None


def test_ticked_results_follow_when_a_first_save_copies_them(panel, filled, engine, tmp_path):
    panel.form.inputs["out"].set_text("")
    press_run(panel)
    choose(panel, "outage")
    press_run(panel)
    panel.page.report_button.click()
    QgsProject.instance().write(str(tmp_path / "town.qgz"))
    (ticked,) = panel.form.inputs["with_"].folders()
    assert Path(ticked).is_relative_to(tmp_path / "town_hydrantflow")
    assert panel.form.inputs["with_"].list.count() == 1


def test_processing_writes_a_report(panel, engine, tmp_path):
    model = {"NETWORK": street(tmp_path), "CRS": "EPSG:3006"}
    review, outage = run("review", **model)["OUTPUT"], run("outage", **model)["OUTPUT"]
    folder = run("report", REVIEW=review, WITH_=outage, TOWN="Åby", LANG="sv")["OUTPUT"]
    assert "Brandvattenutredning, Åby" in word_text(folder)
    assert "outage" in json.loads(Path(folder, "run.json").read_bytes())["inputs"]
