"""Nothing is lost: results are kept with the project, and the sample town leaves the user's settings alone."""

import shutil
from pathlib import Path

import pytest
from driving import (
    STREET,
    X,
    Y,
    choose,
    click,
    column,
    groups,
    press_run,
    run,
    street,
    street_hydrants,
    wait_until,
)
from qgis import utils
from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer, edit

pytestmark = pytest.mark.usefixtures("engine")

FIRST_RELEASE = Path(__file__).parents[2] / "released/format_1/review"


def reopen(path):
    utils.iface.newProject()
    assert utils.iface.addProject(str(path))


def listed(panel):
    panel.tabs.setCurrentIndex(0)
    panel.tabs.setCurrentWidget(panel.history_page)
    return panel.history_page.entries


def bring_back(panel, index):
    listed(panel)
    panel.history_page.list.setCurrentRow(index)
    panel.history_page.show_button.click()


def decide(panel, name, flow):
    for key, text in {"property": name, "flow": flow, "pressure": "2 bar"}.items():
        panel.form.inputs[key].set_text(text)
    click(panel, "connection", X + 300, Y - 5)


@pytest.mark.parametrize("is_saved_first", [True, False])
def test_every_result_comes_back_after_saving_moving_and_reopening(panel, tmp_path, is_saved_first):
    project, folder = QgsProject.instance(), tmp_path / "ort"
    folder.mkdir()
    if is_saved_first:
        assert project.write(str(folder / "Brandvatten.qgz"))
    panel.form.fill({"network": street(folder), "crs": "EPSG:3006"})
    press_run(panel)
    decide(panel, "Bageriet 4", "300 l/min")
    first = (panel.page.loaded.result.folder / "report.pdf").read_bytes()
    decide(panel, "Smeden 1:2/<b>", "9000 l/min")
    temporary = run("load_network", NETWORK=street(folder))["OUTPUT"]
    count = project.count()
    assert project.write(str(folder / "Brandvatten.qgz"))
    utils.iface.newProject()
    assert listed(panel) == []
    shutil.rmtree(temporary)
    moved = Path(shutil.move(folder, tmp_path / "flyttad"))

    reopen(moved / "Brandvatten.qgz")
    layers = project.mapLayers().values()
    assert [layer.isValid() and layer.source().startswith(str(moved)) for layer in layers] == [True] * count
    assert all(layer.renderer().type() == "RuleRenderer" and layer.readOnly() for layer in layers)
    entries = listed(panel)
    assert [entry.study.name for entry in entries] == ["load_network", "connection", "connection", "review"]
    assert [entry.subject for entry in entries[1:3]] == ["Smeden 1:2/<b>: Refused", "Bageriet 4: Approved"]
    assert {entry.folder.parents[1] for entry in entries} == {moved / "Brandvatten_hydrantflow"}
    assert panel.form.inputs["review"].text() == str(entries[3].folder)
    bring_back(panel, 2)
    assert (column(panel), column(panel, 1)) == (["Bageriet 4"], ["Approved"])
    assert (panel.page.loaded.result.folder / "report.pdf").read_bytes() == first
    bring_back(panel, 3)
    assert [group.name().partition(":")[0] for group in groups() if group.isVisible()] == ["Review hydrants"]
    assert project.count() == count
    panel.page.view.selectRow(0)
    wait_until(lambda: not panel.page.card.curve_query.is_waiting)
    assert "moved or changed" not in panel.page.card.toPlainText()


def test_a_project_saved_under_another_name_keeps_its_earlier_results(panel, tmp_path):
    project = QgsProject.instance()
    (tmp_path / "ny").mkdir()
    assert project.write(str(tmp_path / "a.qgz"))
    panel.form.fill({"network": street(tmp_path)})
    press_run(panel)
    assert project.write(str(tmp_path / "ny/b.qgz"))
    reopen(tmp_path / "ny/b.qgz")
    street(tmp_path, STREET.replace("400 80 120", "400 200 120"))
    press_run(panel)
    assert [entry.folder.parents[1].name for entry in listed(panel)] == ["b_hydrantflow", "a_hydrantflow"]
    assert not panel.page.caution_label.text()
    bring_back(panel, 1)
    assert "has changed" in panel.page.caution_label.text()


def caution(panel):
    panel.tabs.setCurrentIndex(0)
    panel.tabs.setCurrentWidget(panel.page)
    return panel.page.caution_label.text()


@pytest.mark.parametrize("transfer", [shutil.copytree, shutil.move])
def test_a_copied_or_moved_project_warns_when_its_own_model_has_changed(panel, tmp_path, transfer):
    (tmp_path / "a").mkdir()
    assert QgsProject.instance().write(str(tmp_path / "a/ort.qgz"))
    panel.form.fill({"network": street(tmp_path / "a"), "crs": "EPSG:3006"})
    press_run(panel)
    assert QgsProject.instance().write()
    utils.iface.newProject()
    transfer(tmp_path / "a", tmp_path / "b")
    reopen(tmp_path / "b/ort.qgz")
    assert caution(panel) == ""
    street(tmp_path / "b", STREET.replace("400 200 120", "400 80 120"))
    assert "which is chosen now, differs" in caution(panel)
    choose(panel, "supply_plan")
    assert "not of the model that is chosen" in panel.form.rows["review"].note.text()
    click(panel, "supply_plan", X + 410, Y + 20)
    assert "which is chosen now, differs" in caution(panel)


def test_a_result_warns_when_its_register_or_standard_has_changed(panel, filled, tmp_path):
    standard = tmp_path / "egen.toml"
    standard.write_text('extends = "vav-p83"')
    panel.form.inputs["standard"].set_text(str(standard))
    filled.setName("Brandposter")
    press_run(panel)
    assert caution(panel) == ""
    assert listed(panel)[0].subject.endswith("Fail: 1, Not assessed: 1, Pass: 1")
    filled.startEditing()
    filled.changeAttributeValue(1, 0, "other")
    assert caution(panel).startswith("Brandposter has changed")
    filled.rollBack()
    assert caution(panel) == ""
    standard.write_text('extends = "vav-p38"')
    assert caution(panel).startswith("egen.toml has changed")
    click(panel, "supply_plan", X + 410, Y + 20)
    assert caution(panel).startswith("egen.toml has changed")


@pytest.mark.parametrize(
    ("suffix", "driver"), [("gpkg", "GPKG"), ("shp", "ESRI Shapefile"), ("geojson", "GeoJSON")]
)
def test_a_register_chosen_as_a_file_is_watched_after_a_move(panel, filled, tmp_path, suffix, driver):
    (tmp_path / "a").mkdir()
    path, crs = tmp_path / f"a/register.{suffix}", filled.crs()
    QgsVectorFileWriter.writeAsVectorFormat(filled, str(path), "utf-8", crs, driver)
    assert QgsProject.instance().write(str(tmp_path / "a/ort.qgz"))
    panel.form.fill({"network": street(tmp_path / "a"), "crs": "EPSG:3006", "hydrants": str(path)})
    press_run(panel)
    assert QgsProject.instance().write()
    utils.iface.newProject()
    shutil.move(tmp_path / "a", tmp_path / "b")
    reopen(tmp_path / "b/ort.qgz")
    assert caution(panel) == ""
    register = QgsVectorLayer(str(tmp_path / "b" / path.name), "", "ogr")
    with edit(register):
        register.changeAttributeValue(1, register.fields().indexOf("id"), "other")
    assert caution(panel).startswith(f"{path.name}, which is chosen now, differs")


def test_a_result_warns_when_another_register_is_chosen_but_not_for_an_equal_one(panel, filled):
    press_run(panel)
    panel.form.inputs["hydrants"].set_text(street_hydrants().id())
    assert caution(panel) == ""
    panel.form.inputs["hydrants"].set_text(street_hydrants("a", "b", "c").id())
    assert "which is chosen now, differs" in caution(panel)


def test_a_review_of_the_first_release_is_listed_and_shown_with_a_warning(panel, tmp_path):
    shutil.copytree(FIRST_RELEASE, tmp_path / "review")
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken/run.json").write_text("[")
    panel.form.fill({"out": str(tmp_path)})
    assert len(listed(panel)) == 1
    bring_back(panel, 0)
    assert "Fail" in column(panel, 1)
    assert "Run it again" in panel.page.caution_label.text()
    panel.page.view.selectRow(0)
    assert column(panel)[0] in panel.page.card.toPlainText()


def test_a_result_that_cannot_be_copied_is_reported_and_stays_usable(panel, tmp_path):
    panel.form.fill({"network": street(tmp_path)})
    press_run(panel)
    (tmp_path / "ort_hydrantflow").write_text("in the way")
    assert QgsProject.instance().write(str(tmp_path / "ort.qgz"))
    assert any("could not be copied" in item.text() for item in utils.iface.messageBar().items())
    assert panel.page.loaded.layer("hydrants").featureCount() == 3


def settings_in_project():
    project = QgsProject.instance()
    return {key: project.readEntry("hydrantflow", key)[0] for key in project.entryList("hydrantflow", "")}


def test_the_sample_town_neither_overwrites_settings_nor_leaves_its_own(panel, filled, tmp_path):
    panel.form.inputs["min_pressure"].set_text("2 bar")
    press_run(panel)
    project = QgsProject.instance()
    texts, stored, layers = panel.form.texts(), settings_in_project(), set(project.mapLayers())
    press_run(panel, panel.settings_page.sample_button)
    assert len(column(panel)) > 200
    assert panel.page.loaded.result.record["standard"]["limits"]["min_pressure_m"]["value"] == 15
    panel.form.inputs["max_flow"].set_text("50")
    choose(panel, "coverage")
    press_run(panel)
    assert (len(column(panel)) > 1000, settings_in_project()) == (True, stored)
    panel.settings_page.sample_button.click()
    assert (panel.form.texts(), settings_in_project(), set(project.mapLayers())) == (texts, stored, layers)
    assert (column(panel), groups()[0].isVisible(), len(listed(panel))) == (
        ["weak", "lost", "strong"],
        True,
        1,
    )


def test_a_model_chosen_in_the_sample_town_inherits_nothing_and_a_saved_sample_is_not_missing(
    panel, tmp_path
):
    press_run(panel, panel.settings_page.sample_button)
    assert QgsProject.instance().write(str(tmp_path / "prov.qgz"))
    panel.form.inputs["network"].set_text(street(tmp_path))
    assert (panel.form.values(), groups()) == ({"NETWORK": street(tmp_path), "STANDARD": "vav-p83"}, [])
    reopen(tmp_path / "prov.qgz")
    assert (len(column(panel)) > 200, panel.stored.shows_sample, listed(panel)) == (True, True, [])
    panel.settings_page.sample_button.click()
    assert (set(panel.form.values()), groups()) == ({"STANDARD"}, [])
