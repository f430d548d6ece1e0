"""The panel's form: units, lists, defaults and mistakes."""

import json

import pytest
from driving import (
    X,
    Y,
    choose,
    column,
    memory_layer,
    pick,
    press_run,
    street,
    street_hydrants,
    type_in,
    wait_until,
)
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent

from hydrantflow.catalogue import PANEL_STUDIES
from hydrantflow.sample_networks import TESTS, TOWN

pytestmark = pytest.mark.usefixtures("engine")


def entries(box):
    return [box.itemText(index) for index in range(box.count())]


def refusal(panel):
    """Press Run, and give the error that it must show without starting anything."""
    panel.settings_page.run_button.click()
    assert not panel.runner.is_running
    return panel.settings_page.error_label.text()


def test_a_sprinklers_pressure_is_in_bar_and_never_taken_for_metres(panel, filled):
    choose(panel, "connection")
    inputs = panel.form.inputs
    for line, text in (
        (inputs["node"].line, "A"),
        (inputs["flow"].field.line, "300"),
        (inputs["pressure"].field.line, "6,5"),
    ):
        type_in(line, text)
    assert [panel.form.values()[name] for name in ("FLOW", "PRESSURE")] == ["300 l/min", "6,5 bar"]
    press_run(panel)
    assert column(panel, 1) == ["Approved with conditions"]  # 6.5 bar is 66 m, so it needs a booster

    type_in(inputs["pressure"].field.line, "25 m")
    assert (inputs["pressure"].field.units.currentText(), inputs["pressure"].text()) == ("m", "25 m")
    type_in(inputs["pressure"].field.line, "6,5")
    assert "may be meant as 6.5 bar" in panel.form.rows["pressure"].note.text()
    press_run(panel)
    assert column(panel, 1) == ["Not assessed"]
    pick(inputs["pressure"].field.units, "m")
    assert (inputs["pressure"].text(), panel.form.rows["pressure"].note.text()) == ("6,5 m", "")


def test_a_low_number_beside_a_unit_from_the_last_one_needs_its_unit_picked(panel, filled):
    field, row = panel.form.inputs["min_pressure"].field, panel.form.rows["min_pressure"]
    type_in(field.line, "150 kPa")
    assert row.note.text() == ""
    type_in(field.line, "1,5")
    assert "may be meant as 1.5 bar" in refusal(panel)
    panel.form.fill(panel.form.texts())  # as when the project is reopened
    assert "may be meant as 1.5 bar" in refusal(panel)
    pick(field.units, "bar")
    assert (panel.form.values()["MIN_PRESSURE"], row.note.text()) == ("1,5 bar", "")
    type_in(panel.form.inputs["max_flow"].field.line, "1 200 l/min")
    assert panel.form.values()["MAX_FLOW"] == "1200 l/min"


def test_a_chosen_column_stays_with_another_layer_or_is_marked(panel, filled):
    inputs, definition, point = panel.form.inputs, "Point?crs=EPSG:3006&field=", f"POINT({X + 390} {Y})"
    inputs["hydrants"].set_text(memory_layer(definition + "kat:string", (point, "A1")).id())
    pick(inputs["area_field"].list, "kat")
    inputs["hydrants"].set_text(memory_layer(definition + "kat:string", (point, "B3")).id())
    press_run(panel)
    assert panel.page.table.all_rows[0]["area_type"] == "B3"
    inputs["hydrants"].set_text(filled.id())
    assert "has no column “kat”" in refusal(panel)
    inputs["hydrants"].set_text("")
    assert "AREA_FIELD" not in panel.form.values()


def test_a_reviews_velocity_limit_is_not_a_connections(panel, filled, tmp_path):
    project = QgsProject.instance()
    panel.form.inputs["flow"].set_text("1200 l/min")
    pick(panel.form.inputs["max_velocity"].field.units, "No limit")
    assert project.write(str(tmp_path / "ort.qgs"))
    assert project.read(str(tmp_path / "ort.qgs"))
    choose(panel, "review")
    assert panel.form.values()["MAX_VELOCITY"] == "off"
    choose(panel, "connection")
    assert "MAX_VELOCITY" not in panel.form.values()


@pytest.mark.parametrize(("text", "migrated"), [("off", ""), ("4.5", ""), ("0.3", "0.3 m/s")])
def test_a_connection_inherits_only_a_strict_velocity_from_an_earlier_release(panel, text, migrated):
    QgsProject.instance().writeEntry("hydrantflow", "max_velocity", text)
    panel.stored.restore()
    choose(panel, "connection")
    assert panel.form.values().get("MAX_VELOCITY", "") == migrated
    assert panel.form.inputs["connection_max_velocity"].field.line.placeholderText() == "1.3"


@pytest.mark.parametrize(("answer", "verdict"), [("keep", "Approved"), ("clear", "Approved with conditions")])
def test_a_second_application_does_not_inherit_a_hidden_booster_unasked(panel, filled, answer, verdict):
    choose(panel, "connection")
    inputs = panel.form.inputs
    first = {
        "property": "Bageriet",
        "node": "A",
        "flow": "300 l/min",
        "pressure": "6.5 bar",
        "booster": "2 bar",
    }
    for name, text in first.items():
        inputs[name].set_text(text)
    press_run(panel)
    assert "booster pump adds 2 bar" in panel.page.card.toPlainText()
    type_in(inputs["property"].line, "Skolan")
    assert "from before: Booster pump." in refusal(panel)
    panel.form.rows["property"].note.linkActivated.emit(answer)
    press_run(panel)
    assert (column(panel), column(panel, 1)) == (["Skolan"], [verdict])


def test_a_new_file_does_not_inherit_fields_or_units_unasked(panel, filled, tmp_path):
    (tmp_path / "skolan.toml").write_text('node = "B"\nflow = "1500 l/min"\npressure = "5 bar"')
    own = {
        "node": "A",
        "flow": "300 l/min",
        "pressure": "2 bar",
        "flowtest_tests": "a.csv",
        "flowtest_flow_unit": "L/s",
    }
    panel.form.fill(panel.form.texts() | own)
    choose(panel, "flowtest")
    panel.form.inputs["flowtest_tests"].set_text(str(TESTS))
    assert "still filled in from before" in refusal(panel)
    choose(panel, "connection")
    panel.form.inputs["application"].set_text(str(tmp_path / "skolan.toml"))
    assert "Junction, Sprinkler flow, Sprinkler pressure." in refusal(panel)
    panel.form.rows["application"].note.linkActivated.emit("clear")
    press_run(panel)
    assert column(panel, 1) == ["Refused"]


def test_a_selection_is_named_in_its_result_and_not_carried_to_another_study(panel, filled):
    filled.selectByIds([1])
    box = panel.form.inputs["hydrants"].selected_only
    box.setChecked(True)
    press_run(panel)
    assert "was used: 1 of 3" in " ".join(panel.page.loaded.result.record["warnings"])
    panel.page.view.selectRow(0)
    filled.selectByIds([2])
    assert panel.page.card.row is None
    choose(panel, "connection")
    assert not box.isChecked()


def test_the_wheel_does_not_change_a_unit(panel):
    choose(panel, "connection")
    units, place = panel.form.inputs["pressure"].field.units, QPointF(5, 5)
    options = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QgsApplication.sendEvent(units, QWheelEvent(place, place, QPoint(), QPoint(0, 120), *options))
    assert units.currentText() == "bar"


def test_defaults_are_shown_in_the_unit_beside_them(panel):
    inputs = panel.form.inputs
    assert inputs["max_flow"].field.line.placeholderText() == "200"
    pick(inputs["max_flow"].field.units, "l/min")
    assert inputs["max_flow"].field.line.placeholderText() == "12000"
    assert inputs["min_pressure"].field.line.placeholderText() == "15"
    pick(inputs["standard"].list, "NFPA")
    field = inputs["min_pressure"].field
    assert (field.line.placeholderText(), field.units.currentText()) == ("20", "psi")
    pick(inputs["system_pressure"].field.units, "No limit")
    assert panel.form.values()["SYSTEM_PRESSURE"] == "off"
    assert panel.form.more.title() == "More settings (1 set)"
    review = QgsApplication.processingRegistry().algorithmById("hydrantflow:review")
    assert "A bare number is in L/s. The default is 200 L/s." in review.parameterDefinition("MAX_FLOW").help()
    assert "The default is 200 L/s." in panel.form.rows["max_flow"].toolTip()


def test_area_types_hazard_classes_and_hoses_are_lists(panel, tmp_path):
    inputs = panel.form.inputs
    assert "B3: 20 L/s, 40 L/s in all" in " ".join(entries(inputs["area_type"].list))
    pick(inputs["area_type"].list, "B3")
    pick(inputs["standard"].list, "NFPA")
    assert "“B3” is not in the list" in panel.form.rows["area_type"].mistake
    own = tmp_path / "egen.toml"
    own.write_text('extends = "vav-p83"\n[areas.Hamn]\nhydrant_flow = "30 L/s"\n')
    inputs["standard"].set_text(str(own))
    wait_until(lambda: "Hamn: 30 L/s" in entries(inputs["area_type"].list), 60)
    assert panel.form.rows["area_type"].mistake == ""
    choose(panel, "connection")
    assert {"OH3", "Residential"} <= set(entries(inputs["hazard_class"].list))
    choose(panel, "sprinkler_layout")
    assert "Residential" not in entries(inputs["hazard_class"].list)
    choose(panel, "supply_plan")
    pick(inputs["hose"].list, "63-lined")
    assert panel.form.values()["HOSE"] == "63-lined"


def test_mistakes_are_marked_at_once_and_nothing_runs(panel, tmp_path):
    assert "Choose an EPANET model" in refusal(panel)
    layer = street_hydrants()
    panel.form.fill({"network": street(tmp_path), "hydrants": layer.id()})
    for name, text, problem in (
        ("min_pressure", "<b>high", "“<b>high” is not a pressure"),
        ("max_flow", "-3", "must be above zero"),
        ("max_flow", "1.200 l/min", "could mark thousands"),
    ):
        type_in(panel.form.inputs[name].field.line, text)
        assert problem in panel.form.rows[name].mistake
        assert refusal(panel).startswith(panel.form.inputs[name].label + ": ")
        assert not panel.form.more.isCollapsed()
        panel.form.inputs[name].set_text("")
        assert (panel.form.rows[name].mistake, panel.settings_page.error_label.text()) == ("", "")
    QgsProject.instance().removeMapLayer(layer)
    assert refusal(panel) == "Hydrants: The layer is no longer in the project. Choose again."
    panel.form.inputs["hydrants"].set_text("")
    choose(panel, "connection")
    assert "Position is missing" in refusal(panel)
    assert panel.form.rows["flow"].mistake == "Sprinkler flow is missing. Give it."


def test_the_engines_messages_name_the_layer_and_the_field(panel, filled, tmp_path):
    filled.setName("Brandposter 2026")
    panel.form.inputs["crs"].set_text("")
    press_run(panel)
    text = json.dumps(panel.page.loaded.result.record, ensure_ascii=False)
    assert "Columns read from Brandposter 2026" in text
    assert [word for word in ("--", "geojson") if word in text.replace(str(tmp_path), "")] == []
    panel.form.inputs["time"].set_text("99:00")
    press_run(panel)
    assert panel.settings_page.error_label.text().startswith("Time: 99:00 is after the end")
    assert panel.form.rows["time"].mistake.startswith("99:00 is after the end")


def test_the_crs_of_the_hydrants_or_the_project_is_offered_where_the_model_fits_it(panel, tmp_path):
    note, project = panel.form.rows["crs"].note, QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    panel.form.fill({"network": street(tmp_path)})
    assert note.text() == ""
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3006"))
    wait_until(lambda: "EPSG:3006" in note.text() and "as the project" in note.text(), 10)
    panel.form.inputs["hydrants"].set_text(street_hydrants().id())
    assert "as the hydrant layer" in note.text()
    note.linkActivated.emit("0")
    assert (panel.form.values()["CRS"], note.text()) == ("EPSG:3006", "")


def test_a_typed_position_is_in_the_models_crs_and_not_the_projects(panel, filled):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    choose(panel, "connection")
    panel.form.inputs["xy"].set_text(f"{X + 300},{Y}")
    pick(panel.form.inputs["hazard_class"].list, "LH")
    press_run(panel)
    assert panel.page.loaded.result.record["decisions"][0]["node_id"] == "P1@300.0"


def test_draws_are_rows_with_their_own_units(panel, filled):
    choose(panel, "draw")
    draws = panel.form.inputs["at"]
    for _ in range(2):
        draws.add_button.click()
        type_in(draws.rows()[-1][0], "A" if len(draws.rows()) == 1 else "B")
    (_, first), (_, second) = draws.rows()
    type_in(first.line, "300 l/min")
    type_in(second.line, "x")
    assert "Where, row 2" in refusal(panel)
    pick(second.units, "The most")
    press_run(panel)
    assert panel.page.loaded.result.record["settings"]["at"] == [["A", 5], ["B", None]]


def test_a_sprinkler_supply_is_a_table_in_the_trades_units(panel):
    choose(panel, "sprinkler_layout")
    panel.form.fill({"hazard_class": "OH1", "length": "12", "width": "12", "height": "3"})
    supply = panel.form.inputs["supply"]
    supply.add_button.click()
    type_in(supply.rows()[0][1].line, "4,5")
    assert panel.form.values()["SUPPLY"] == "4,5 bar"
    press_run(panel)
    assert panel.form.inputs["system"].text() == str(panel.chart.result.folder)


def test_capacity_tests_are_read_and_a_model_is_calibrated_in_the_panel(panel):
    tests = dict.fromkeys(("flowtest_tests", "calibrate_tests"), str(TESTS))
    panel.form.fill({"network": str(TOWN["network"]), "at_flow": "600 l/min", "at_pressure": "2 bar"} | tests)
    assert "TESTS" not in panel.form.values()  # a review has its own
    for study, status in (("flowtest", "Pass"), ("calibrate", "Matches")):
        choose(panel, study)
        press_run(panel)
        assert (len(column(panel)), status in column(panel, 1)) == (32, True)
        panel.page.view.selectRow(0)
        assert column(panel)[0] in panel.page.card.toPlainText()


def test_the_settings_of_a_project_from_0_1_0_mean_what_they_did(panel, tmp_path):
    project, layer = QgsProject.instance(), street_hydrants()
    street(tmp_path)
    stored = {"network": "./gata åäö.inp", "crs": "EPSG:3006", "hydrants": layer.id(), "standard": "vav-p38"}
    stored |= {
        "area_type": "a 1",
        "time": "peak",
        "max_flow": "50",
        "system_pressure": "off",
        "out": "./resultat",
    }
    stored |= {
        "flow": "5",
        "max_velocity": "1.1",
        "pressure": "25",
        "hazard_class": "oh1",
        "tanker": "8m3",
        "at": f"A=10; {X + 600},{Y}=max",
    }
    for key, text in stored.items():
        project.writeEntry("hydrantflow", key, text)
    project.setFileName(str(tmp_path / "gammal.qgs"))
    project.blockSignals(True)  # as a release without today's panel saved it
    assert project.write()
    project.blockSignals(False)
    assert project.read(str(tmp_path / "gammal.qgs"))
    texts = panel.form.texts()
    assert [texts[name] for name in ("max_flow", "flow", "pressure")] == ["50 L/s", "5 L/s", "25 m"]
    assert texts["at"] == f"A=10 L/s; {X + 600},{Y}=max"
    assert [texts[name] for name in ("max_velocity", "connection_max_velocity")] == ["1.1 m/s"] * 2
    for study in PANEL_STUDIES:
        choose(panel, study.name)
        assert [name for name in panel.form.mistakes() if name in stored] == []
    choose(panel, "review")
    panel.form.inputs["hydrants"].set_text("")  # a layer in memory comes back empty
    press_run(panel)
    result = panel.page.loaded.result
    assert result.folder.parent == tmp_path / "resultat/review"
    assert [result.record["settings"][key] for key in ("max_flow_lps", "area_type")] == [50, "A1"]
