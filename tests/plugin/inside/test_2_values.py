"""Dates, times, nulls and booleans in a QGIS layer reach the engine as what they are."""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from driving import X, Y, memory_layer, rows, run, street
from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from hydrantflow.plugin.processing.export import export_layer

NEAR_A = f"POINT({X + 390} {Y + 2})"


def exported(layer, folder):
    context = QgsProcessingContext()
    path = export_layer(QgsProcessingUtils.variantToSource(layer, context), folder / "layer")
    return [list(feature["properties"].values()) for feature in json.loads(path.read_bytes())["features"]]


def saved(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    return QgsVectorLayer(str(path), path.stem, "ogr")


def test_each_type_and_each_kind_of_null_is_exported_as_itself(tmp_path):
    kinds = ("date", "time", "datetime", "boolean", "integer", "double", "string", "binary", "stringlist")
    day, time = QDate(2024, 5, 14), QTime(0, 30, 5)
    layer = memory_layer(
        "Point?crs=EPSG:3006" + "".join(f"&field={kind}_field:{kind}" for kind in kinds),
        (NEAR_A, day, time, QDateTime(day, time), True, 7, 1.25, "å", QByteArray(b"\xff"), ["a", "ö"]),
        (
            NEAR_A,
            day,
            QTime(0, 0),
            QDateTime(day, time, Qt.TimeSpec.OffsetFromUTC, 7200),
            False,
            0,
            0.0,
            "",
            NULL,
            [],
        ),
        (NEAR_A, *[NULL] * len(kinds)),
        (NEAR_A, QDate(), QTime(), QDateTime(), None, None, float("nan"), None, None, None),
    )
    found = exported(layer, tmp_path)
    expected = [
        ["2024-05-14", "00:30:05", "2024-05-14T00:30:05", True, 7, 1.25, "å", "(binary)", '["a", "ö"]'],
        ["2024-05-14", "00:00:00", "2024-05-14T00:30:05+02:00", False, 0, 0.0, "", None, None],
        [None] * len(kinds),
        [None] * len(kinds),
    ]
    assert json.dumps(found) == json.dumps(expected)  # as text, since False equals 0


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_hydrant_that_a_boolean_takes_out_of_service_does_not_pass(engine, tmp_path, is_saved):
    layer = memory_layer(
        "Point?crs=EPSG:3006&field=id:string&field=in_service:boolean&field=ground_level_m:double",
        (NEAR_A, "yes", True, NULL),
        (NEAR_A, "no", False, NULL),
    )
    layer = saved(layer, tmp_path / "hydrants.gpkg") if is_saved else layer
    found = rows(run("review", NETWORK=street(tmp_path), HYDRANTS=layer, AREA_TYPE="A2")["OUTPUT"])
    assert found["yes"]["status"] in ("pass", "marginal")
    assert found["no"]["status"] not in ("pass", "marginal")
    assert "service" in found["no"]["message"]


@pytest.mark.parametrize("kind", ["date", "datetime"])
def test_the_date_and_time_of_a_capacity_test_are_those_of_the_layer(engine, tmp_path, kind):
    day = QDate(2024, 5, 14)
    dated = day if kind == "date" else QDateTime(day, QTime(0, 30))
    layer = memory_layer(
        f"None?field=hydrant_id:string&field=date:{kind}&field=time:time&field=static_m:double"
        "&field=residual_m:double&field=flow_lps:double",
        ("", "A", dated, QTime(7, 45), 60.0, 40.0, 30.0),
        ("", "B", NULL, NULL, 56.0, 20.0, 8.0),
    )
    folder = run("flowtest", TESTS=layer)["OUTPUT"]
    with Path(folder, "tests.csv").open(encoding="utf-8") as stream:
        first, second = csv.DictReader(stream)
    assert (first["date"][:10], second["date"]) == ("2024-05-14", "")
    assert (
        "PyQt"
        not in Path(folder, "tests.csv").read_text(encoding="utf-8") + Path(folder, "run.json").read_text()
    )


def statuses(tmp_path, hydrants):
    found = rows(run("review", NETWORK=street(tmp_path), HYDRANTS=hydrants, AREA_TYPE="A2")["OUTPUT"])
    return {name: row["status"] in ("pass", "marginal") for name, row in found.items()}


def test_a_value_that_qgis_cannot_convert_does_not_become_a_null_that_passes(engine, tmp_path):
    point = {"type": "Point", "coordinates": [X + 390, Y + 2]}
    features = [
        {"type": "Feature", "geometry": point, "properties": {"id": name, "in_service": value}}
        for name, value in (("yes", True), ("no", False), ("nej", "nej"))
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:3006"}}
    path = tmp_path / "mixed.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    layer = QgsVectorLayer(str(path), "mixed", "ogr")
    QgsProject.instance().addMapLayer(layer)
    for value in (str(path), layer, QgsProcessingFeatureSourceDefinition(layer.id(), False)):
        assert statuses(tmp_path, value) == {"yes": True, "no": False, "nej": False}


def test_what_qgis_shows_counts_where_it_differs_from_the_file(engine, tmp_path):
    definition = "Point?crs=EPSG:3006&field=id:string&field=in_service:boolean"
    path = tmp_path / "two layers.gpkg"
    saved(memory_layer(definition, (NEAR_A, "other", True)), path)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = "brand poster"
    options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    source = memory_layer(definition, (NEAR_A, "a", True), (NEAR_A, "b", True))
    QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), source.transformContext(), options)
    layer = QgsVectorLayer(f"{path}|layername=brand poster", "hydrants", "ogr")
    QgsProject.instance().addMapLayer(layer)
    assert statuses(tmp_path, layer) == {"a": True, "b": True}
    assert statuses(tmp_path, str(path)) == {"other": True}

    layer.selectByIds([2])
    assert statuses(tmp_path, QgsProcessingFeatureSourceDefinition(layer.id(), True)) == {"b": True}
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("in_service"), False)
    assert statuses(tmp_path, layer) == {"a": False, "b": True}
    layer.rollBack()
    layer.setSubsetString("id = 'a'")
    assert statuses(tmp_path, layer) == {"a": True}


def with_a_stray_value(folder, suffix):
    """Write a file whose column of booleans holds "nej" for the third of four hydrants."""
    names, path = ("unselected", "yes", "nej", "edited"), folder / f"stray{suffix}"
    if suffix == ".gpkg":
        definition = "Point?crs=EPSG:3006&field=id:string&field=in_service:boolean"
        saved(memory_layer(definition, *((NEAR_A, name, NULL) for name in names)), path)
        with closing(sqlite3.connect(path)) as database, database:
            for (trigger,) in database.execute(
                "SELECT name FROM sqlite_master WHERE type = 'trigger'"
            ).fetchall():
                database.execute(f'DROP TRIGGER "{trigger}"')
            database.execute("UPDATE stray SET in_service = CASE WHEN fid > 2 THEN 'nej' ELSE 1 END")
    elif suffix == ".csv":
        lines = [f"{name},{'nej' if index > 1 else 1},{X + 390},{Y + 2}" for index, name in enumerate(names)]
        path.write_text("\n".join(["id,in_service,x,y", *lines]))
        path.with_suffix(".csvt").write_text("String,Integer(Boolean),Real,Real")
    else:
        point = {"type": "Point", "coordinates": [X + 390, Y + 2]}
        features = [
            {
                "type": "Feature",
                "id": 9 - index,
                "geometry": point,
                "properties": {"littera": name, "in_service": index < 2 or "nej"},
            }
            for index, name in enumerate(names)
        ]
        crs = {"type": "name", "properties": {"name": "EPSG:3006"}}
        path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return QgsVectorLayer(str(path), "stray", "ogr")


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".csv"])
def test_a_selection_keeps_the_values_that_qgis_cannot_convert(engine, tmp_path, suffix):
    layer = with_a_stray_value(tmp_path, suffix)
    QgsProject.instance().addMapLayer(layer)
    name = "littera" if suffix == ".geojson" else "id"
    layer.selectByExpression(f"{name} = 'edited'")
    layer.startEditing()
    layer.changeAttributeValue(layer.selectedFeatureIds()[0], layer.fields().indexOf("in_service"), True)
    layer.selectByExpression(f"{name} <> 'unselected'")
    found = statuses(tmp_path, QgsProcessingFeatureSourceDefinition(layer.id(), True))
    layer.rollBack()
    assert found == {"yes": True, "nej": False, "edited": True}
