"""Files whose lists and tables lie too deep inside each other."""

import pytest

import hydrantflow
from hydrantflow import InputError


def nest(levels):
    return "[" * levels + "]" * levels


@pytest.mark.parametrize(
    "text",
    [f"name = {nest(5000)}", "name = " + "{a = " * 5000 + "1" + "}" * 5000, "name" + ".a" * 2000 + " = 1"],
    ids=["lists", "tables", "dotted keys"],
)
def test_a_toml_file_is_refused(write, text):
    with pytest.raises(InputError, match=r"deep\.toml is nested too deeply"):
        hydrantflow.supply_hose(write(text, "deep.toml"))


@pytest.mark.parametrize("levels", [1200, 100_000])
def test_a_geojson_file_is_refused(write, levels):
    text = f'{{"properties": {{}}, "geometry": {{"type": "Point", "coordinates": {nest(levels)}}}}}'
    with pytest.raises(InputError, match=r"deep\.json is nested too deeply"):
        hydrantflow.flowtest(write(text, "deep.json"))


def test_a_stored_record_is_refused(write, tmp_path):
    write(nest(100_000), "run.json")
    write("", "review.gpkg")
    with pytest.raises(InputError, match="damaged"):
        hydrantflow.compare(tmp_path, tmp_path)
