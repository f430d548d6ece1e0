"""The Python function, the result folder and the sample town."""

import csv
import hashlib
import inspect
import json

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import wntr
from PIL import Image
from pytest import approx

import hydrantflow
from hydrantflow.catalogue import STUDIES
from hydrantflow.sample_networks import FOLDER, TOWN
from hydrantflow.sample_networks.generate import generate

from support.models import street
from support.places import model_path
from support.reference import Reference


def test_the_town_shows_every_status_and_every_limit(town):
    hydrants = town.hydrants
    assert len(hydrants) >= 200
    assert hydrants.ground_source.notna().sum() == hydrants.node_id.str.contains("@").sum() >= 200
    assert set(hydrants.status) == {"pass", "marginal", "fail", "not_assessed"}
    assert set(hydrants.limited_by.dropna()) == {
        "hydrant_pressure",
        "system_pressure",
        "velocity",
        "duration",
        "max_flow",
    }
    assert hydrants.over_max_pressure.any()
    assert hydrants.crs.to_epsg() == 3006
    assert town.warnings == []


def test_the_shipped_town_is_what_its_generator_writes(tmp_path):
    generate(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(path.name for path in FOLDER.iterdir())
    for path in FOLDER.iterdir():
        if path.suffix == ".png":  # Its bytes depend on the build of zlib.
            with Image.open(tmp_path / path.name) as made, Image.open(path) as shipped:
                assert (made.size, made.tobytes()) == (shipped.size, shipped.tobytes())
        else:
            assert (tmp_path / path.name).read_text("utf-8") == path.read_text("utf-8"), path.name


def test_the_network_layers_carry_epanets_pressures(town, tmp_path):
    reference = Reference(TOWN["network"], town.record["settings"]["design_time_s"], tmp_path)
    supplied = town.junctions.pressure_m.notna()
    assert list(town.junctions.node_id) == reference.junctions
    assert list(town.junctions.pressure_m[supplied]) == approx(list(reference.static[supplied]), abs=0.05)
    assert list(town.pipes.velocity_ms.fillna(0)) == approx(list(reference.static_velocity), abs=0.01)
    assert town.pipes.failing_hydrants.sum() == town.counts["fail"]


def test_the_files_hold_the_same_results(town, town_folder):
    assert sorted(path.name for path in town_folder.iterdir()) == [
        "hydrants.csv",
        "map.html",
        "review.gpkg",
        "run.json",
    ]
    table = pd.read_csv(town_folder / "hydrants.csv")
    layer = gpd.read_file(town_folder / "review.gpkg", layer="hydrants")
    for copy in (table, layer):
        for column in ("hydrant_id", "status", "message", "available_flow_lps", "residual_pressure_m"):
            assert list(copy[column].fillna(-1)) == list(town.hydrants[column].fillna(-1))
    assert layer.geometry.geom_equals(gpd.read_file(TOWN["hydrants"]).geometry).all()
    styles = pyogrio.read_dataframe(town_folder / "review.gpkg", layer="layer_styles")
    assert {"hydrants", "pipes", "junctions"} <= set(styles.f_table_name[styles.useAsDefault])


def test_the_record_holds_versions_checksums_and_thresholds(town, town_folder):
    record = json.loads((town_folder / "run.json").read_text(encoding="utf-8"))
    assert (record["format_version"], record["hydrantflow_version"]) == (1, hydrantflow.__version__)
    assert record["epanet_version"].startswith("2.")
    for role, path in TOWN.items():
        assert record["inputs"][role]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert record["standard"]["limits"]["max_velocity_ms"]["value"] == 4.5
    assert record["counts"] == town.hydrants.status.value_counts().to_dict()


def test_frames_and_a_wntr_model_give_what_files_give(town):
    network = wntr.network.WaterNetworkModel(str(TOWN["network"]))
    hydrants = gpd.read_file(TOWN["hydrants"]).to_crs(4326)
    areas = gpd.read_file(TOWN["areas"])
    before = (network.to_dict(), hydrants.copy())
    review = hydrantflow.review(network, hydrants, areas=areas, standard=TOWN["standard"], crs=3006)
    assert isinstance(review.hydrants, gpd.GeoDataFrame)
    assert list(review.hydrants.status) == list(town.hydrants.status)
    assert list(review.hydrants.available_flow_lps) == approx(
        list(town.hydrants.available_flow_lps), rel=0.01, nan_ok=True
    )
    assert network.to_dict() == before[0]
    pd.testing.assert_frame_equal(hydrants, before[1])


def test_a_wntr_model_in_us_units_matches_its_file():
    path = model_path("Net3")
    from_file, from_model = (
        hydrantflow.review(source).hydrants for source in (path, wntr.network.WaterNetworkModel(str(path)))
    )
    assert list(from_model.static_pressure_m) == approx(list(from_file.static_pressure_m), abs=0.02)


def test_a_result_never_replaces_an_input(write, tmp_path):
    register = write("id,x,y\nH,600,1\n", "hydrants.csv")
    with pytest.raises(hydrantflow.InputError, match="is an input"):
        hydrantflow.review(write(street()), register, out=tmp_path)
    with pytest.raises(hydrantflow.InputError, match="is an input"):
        hydrantflow.review(write(street()), register).write(tmp_path)
    assert register.read_text() == "id,x,y\nH,600,1\n"


def test_a_result_never_replaces_that_of_another_study(write, tmp_path):
    hydrantflow.review(write(street()), out=tmp_path)
    with pytest.raises(hydrantflow.InputError, match="holds the results of “review”"):
        hydrantflow.check(write(street()), out=tmp_path)


def test_a_formula_in_an_id_stays_text_in_the_csv_and_exact_in_the_geopackage(write, tmp_path):
    ids = ["=1+1", "@SUM(A1)", "+cmd|x", "-2+3", "-5", 'a,"b"']
    hydrantflow.review(write(street()), pd.DataFrame({"id": ids, "x": 600, "y": 1}), out=tmp_path)
    with (tmp_path / "hydrants.csv").open(encoding="utf-8") as stream:
        written = [row["hydrant_id"] for row in csv.DictReader(stream)]
    assert written == ["'=1+1", "'@SUM(A1)", "'+cmd|x", "'-2+3", "-5", 'a,"b"']
    assert list(gpd.read_file(tmp_path / "review.gpkg", layer="hydrants").hydrant_id) == ids


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.name)
def test_the_catalogue_describes_each_function_exactly(study):
    arguments = set(inspect.signature(getattr(hydrantflow, study.name)).parameters) - {
        "out",
        "lang",
        "progress",
    }
    assert arguments == {parameter.name for parameter in study.parameters}
