"""The zip, and the parts of the plugin that need no QGIS."""

import ast
import configparser
import re
import runpy
import tomllib
import zipfile
from pathlib import Path

import pytest

import hydrantflow

from support.places import ROOT


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    built = runpy.run_path(str(ROOT / "scripts" / "build_plugin.py"))["build"](
        tmp_path_factory.mktemp("dist")
    )
    assert built.name == f"hydrantflow-{hydrantflow.__version__}.zip"
    archive = zipfile.ZipFile(built)
    return {
        name: archive.read(name).decode("utf-8") for name in archive.namelist()
    }  # a binary would not decode


def test_the_zip_has_one_folder_with_what_the_repository_asks_for(members):
    assert {name.partition("/")[0] for name in members} == {"hydrantflow"}
    assert {"hydrantflow/__init__.py", "hydrantflow/metadata.txt", "hydrantflow/LICENSE"} <= set(members)
    assert not [name for name in members if re.search(r"/\.|__pycache__|/tests/", name)]


def test_the_metadata_is_complete_and_names_every_dependency(members):
    parser = configparser.ConfigParser()
    parser.read_string(members["hydrantflow/metadata.txt"])
    metadata = parser["general"]
    assert all(
        metadata[key]
        for key in ("name", "description", "author", "email", "repository", "tracker", "homepage")
    )
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert f"hydrantflow/{metadata['icon']}" in members
    dependencies = tomllib.loads(members["hydrantflow/pyproject.toml"])["project"]["dependencies"]
    assert {re.match(r"[\w-]+", line)[0] for line in dependencies} <= set(
        re.findall(r"[\w-]+", metadata["about"])
    )


def test_the_zip_holds_nothing_that_the_repository_bars(members):
    barred = re.compile(r"\bpickle\b|(?<![.\w])(eval|exec)\(|shell\s*=\s*True|os\.system")
    assert [name for name, text in members.items() if name.endswith(".py") and barred.search(text)] == []


def test_the_plugin_is_python_39_with_qt_through_qgis_and_scoped_enums(members):
    for name, text in members.items():
        if "/plugin/" in name and name.endswith(".py"):
            ast.parse(text, feature_version=(3, 9))
            assert not re.search(
                r"PyQt[56]|\.exec_\(|\bQt\.\w+\b(?!\.)(?<!Orientation)(?<!SortOrder)", text
            ), name


def test_qgis_variables_do_not_reach_the_engine():
    from hydrantflow.plugin.engine.process import clean_environment

    leaky = [
        "PYTHONHOME",
        "PythonPath",
        "PROJ_LIB",
        "PROJ_DATA",
        "GDAL_DATA",
        "GDAL_DRIVER_PATH",
        "QT_PLUGIN_PATH",
    ]
    cleaned = clean_environment(dict.fromkeys([*leaky, "PATH", "SYSTEMROOT", "PIP_CERT"], "x"))
    assert {name for name, value in cleaned.items() if value == "x"} == {"PATH", "SYSTEMROOT", "PIP_CERT"}


@pytest.mark.parametrize(
    ("platform", "executable", "prefix", "own"),
    [
        ("win32", "C:/QGIS/bin/qgis-bin.exe", "C:/QGIS/apps/Python312", "C:/QGIS/apps/Python312/python.exe"),
        (
            "darwin",
            "/QGIS.app/Contents/MacOS/QGIS",
            "/QGIS.app/Contents/MacOS",
            "/QGIS.app/Contents/MacOS/bin/python3",
        ),
        ("linux", "/usr/bin/python3", "/usr", "/usr/bin/python3"),
    ],
)
def test_qgis_itself_is_never_taken_for_python(platform, executable, prefix, own):
    from hydrantflow.plugin.engine.interpreters import likely_places

    places = likely_places(platform, Path(executable), Path(prefix), Path("/home"))
    assert places[0] == Path(own)
    assert all(place.name.startswith("python") for place in places)
