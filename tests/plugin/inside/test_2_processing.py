"""The algorithms."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from driving import MODEL, STREET, X, Y, groups, memory_layer, rows, run, street, street_hydrants, wait_until
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)

from hydrantflow.sample_networks import TESTS

pytestmark = pytest.mark.usefixtures("engine")


def test_every_algorithm_has_help_and_a_dialog():
    for algorithm in QgsApplication.processingRegistry().providerById("hydrantflow").algorithms():
        assert len(algorithm.shortHelpString()) > 100
        dialog = processing.createAlgorithmDialog(algorithm.id())
        assert algorithm.displayName() in dialog.windowTitle()
        dialog.close()


def test_load_network_gives_a_group_of_styled_layers():
    outputs = run("load_network", NETWORK=MODEL)
    layers = {node.name(): node.layer() for node in groups()[0].findLayers()}
    assert list(layers) == ["Tanks and sources", "Pumps", "Junctions", "Pipes"]
    assert (layers["Pumps"].featureCount(), layers["Pipes"].crs().authid()) == (3, "EPSG:3006")
    assert all(layer.renderer().type() == "RuleRenderer" for layer in layers.values())
    assert QgsVectorLayer(outputs["OUTPUT_VALVES"]).featureCount() == 0


def test_review_takes_memory_layers_with_their_own_crs_and_chosen_fields(tmp_path):
    hydrants = memory_layer(
        "MultiPointZ?crs=EPSG:4326&field=fid:string&field=kod:string&field=lock:double",
        ("MULTIPOINTZ((15.0066 57.74213 5))", "same", "007", 11.5),
        ("", "same", "-utan", None),
    )
    ring = f"{X} {Y - 50}, {X + 900} {Y - 50}, {X + 900} {Y + 50}, {X} {Y + 50}, {X} {Y - 50}"
    areas = memory_layer("CurvePolygon?crs=EPSG:3006&field=sort:string", (f"CURVEPOLYGON(({ring}))", "b1"))
    fields = {"ID_FIELD": "kod", "GROUND_FIELD": "lock", "AREAS_FIELD": "sort"}
    found = rows(
        run("review", NETWORK=street(tmp_path), CRS="EPSG:3006", HYDRANTS=hydrants, AREAS=areas, **fields)[
            "OUTPUT"
        ]
    )
    assert (found["007"]["status"], found["007"]["area_type"]) == ("pass", "B1")
    assert float(found["007"]["static_pressure_m"]) == pytest.approx(58.5, abs=0.01)
    assert found["'-utan"]["status"] == "not_assessed"


def test_review_takes_selected_features_only(tmp_path):
    layer = street_hydrants()
    layer.selectByExpression("id = 'weak'")
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert list(rows(run("review", NETWORK=street(tmp_path), HYDRANTS=selection)["OUTPUT"])) == ["weak"]


def test_review_takes_a_table_without_geometry(tmp_path):
    table = memory_layer("None?field=id:string&field=x:double&field=y:double", ("", "H", X + 600, Y + 1))
    assert (
        rows(run("review", NETWORK=street(tmp_path), HYDRANTS=table)["OUTPUT"])["H"]["node_id"] == "P2@200.0"
    )


def test_settings_reach_the_engine(tmp_path):
    settings = {
        "STANDARD": "vav-p38",
        "MIN_PRESSURE": "2 bar",
        "SYSTEM_PRESSURE": "-5m",
        "WORKERS": 2,
        "LANG": "sv",
    }
    folder = run("review", NETWORK=street(tmp_path), NODES="B", LOAD=False, **settings)["OUTPUT"]
    record = json.loads(Path(folder, "run.json").read_text(encoding="utf-8"))
    assert (record["standard"]["name"], record["settings"]["workers"]) == ("vav-p38", 2)
    assert record["standard"]["limits"]["system_pressure_m"]["value"] == -5
    assert "l/min" in rows(folder)["B"]["message"]
    assert "Den ger" in rows(folder)["B"]["message"]
    assert groups() == []


def test_a_model_without_a_crs_gets_none(tmp_path):
    run("review", NETWORK=street(tmp_path))
    assert not any(node.layer().crs().isValid() for node in groups()[0].findLayers())


def test_an_engine_error_arrives_as_its_plain_message(tmp_path):
    with pytest.raises(QgsProcessingException) as error:
        run("review", NETWORK=street(tmp_path, STREET.replace("P2 A B", "P2 A Z")))
    assert str(error.value).startswith("EPANET cannot open gata åäö.inp.\n  line 10: Error 203")
    assert "Traceback" not in str(error.value)


def test_running_again_leaves_the_loaded_files_alone_and_replaces_the_group(tmp_path):
    model, folder = street(tmp_path), tmp_path / "results"
    run("review", NETWORK=model, OUTPUT=str(folder), AREA_TYPE="A1")
    before = (folder / "review.gpkg").stat().st_ino
    second = run("review", NETWORK=model, OUTPUT=str(folder), AREA_TYPE="A2")["OUTPUT"]
    assert (folder / "review.gpkg").stat().st_ino == before
    assert Path(second).parent == folder
    (group,) = groups()
    assert {feature["area_type"] for feature in group.findLayers()[0].layer().getFeatures()} == {"A2"}
    assert len(QgsProject.instance().mapLayers()) == len(group.findLayers())


def test_a_file_that_another_program_locks_is_left_alone(tmp_path, monkeypatch):
    model, folder = street(tmp_path), tmp_path / "results"
    run("review", NETWORK=model, OUTPUT=str(folder), LOAD=False)

    def locked(*_):  # Linux has no such locks; this is how Windows answers
        raise PermissionError

    monkeypatch.setattr(Path, "rename", locked)
    assert Path(run("review", NETWORK=model, OUTPUT=str(folder))["OUTPUT"]).parent == folder


def test_review_feeds_another_algorithm_in_a_model(tmp_path):
    fixed = QgsProcessingModelChildParameterSource.fromStaticValue
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("failing", "tests")
    review = QgsProcessingModelChildAlgorithm("hydrantflow:review")
    extract = QgsProcessingModelChildAlgorithm("native:extractbyexpression")
    review.setChildId("review")
    review.addParameterSources("NETWORK", [fixed(street(tmp_path))])
    review.addParameterSources("HYDRANTS", [fixed(street_hydrants().id())])
    extract.setChildId("extract")
    extract.addParameterSources("INPUT", [source.fromChildOutput("review", "OUTPUT_HYDRANTS")])
    extract.addParameterSources("EXPRESSION", [fixed("status = 'fail'")])
    output = QgsProcessingModelOutput("failing")
    output.setChildOutputName("OUTPUT")
    extract.setModelOutputs({"failing": output})
    for child in (review, extract):
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (destination,) = (parameter.name() for parameter in model.destinationParameterDefinitions())
    failing = processing.run(model, {destination: "memory:"})[destination]
    assert [feature["hydrant_id"] for feature in failing.getFeatures()] == ["weak"]


def test_batch_mode_runs_each_row(tmp_path):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("hydrantflow:review")
    )
    table = dialog.mainWidget()
    table.clear()
    for row, area_type in enumerate(("A1", "A2")):
        table.addRow()
        for name, value in (("NETWORK", street(tmp_path)), ("AREA_TYPE", area_type)):
            cell = table.wrappers[row][table.parameter_to_column[name]]
            cell.setParameterValue(value, table.context_generator.processingContext())
        table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUTPUT"]).setValue(
            str(tmp_path / area_type)
        )
    dialog.runAlgorithm()
    wait_until(lambda: len(groups()) == 2, 120)
    assert [rows(tmp_path / name)["B"]["required_flow_lps"] for name in ("A1", "A2")] == ["10.0", "20.0"]


def test_qgis_process_runs_a_review(tmp_path):
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")  # Debian's wrapper is broken
    profiles = str(Path(QgsApplication.qgisSettingsDirPath()).parents[1])
    environment = os.environ | {"QGIS_CUSTOM_CONFIG_PATH": profiles}

    def qgis_process(*arguments):
        return subprocess.run(
            [program, *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True
        )

    qgis_process("plugins", "enable", "hydrantflow")
    name = Path(street(tmp_path)).name
    done = qgis_process(
        "run", "hydrantflow:review", "--", f"NETWORK={name}", "STANDARD=pl-2009", "OUTPUT=out"
    )
    assert "Fail: " in done.stdout, done.stderr
    assert rows(tmp_path / "out")["B"]["area_type"] == "DN100"
    refused = qgis_process(
        "run", "hydrantflow:review", "--", f"NETWORK={name}", "STANDARD=pl-1909", "OUTPUT=no"
    )
    assert refused.returncode != 0
    assert not (tmp_path / "no" / "run.json").exists()


def test_capacity_tests_are_read_and_fitted_from_a_table_layer():
    table = QgsVectorLayer(str(TESTS), "prov", "ogr")
    outputs = run("flowtest", TESTS=table, AT_FLOW="600l/min", AT_PRESSURE="2bar")
    tests = QgsVectorLayer(outputs["OUTPUT_TESTS"])
    assert tests.featureCount() == 32 and "pass" in tests.uniqueValues(tests.fields().indexOf("status"))
    assert groups()[0].name() == "Read capacity tests: prov"
    outputs = run("calibrate", NETWORK=MODEL, TESTS=table)
    layers = {node.name(): node.layer() for node in groups()[0].findLayers()}
    assert all(feature.hasGeometry() for feature in layers["Capacity tests"].getFeatures())
    assert Path(outputs["OUTPUT"], "calibrated.inp").stat().st_size > 10_000
