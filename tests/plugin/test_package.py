"""The zip, and the parts of the plugin that need no QGIS."""

import ast
import configparser
import json
import re
import runpy
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import hydrantflow
from hydrantflow import packages

from support.places import ROOT

LOGO = "hydrantflow/sample_networks/town/logo.png"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    built = runpy.run_path(str(ROOT / "scripts" / "build_plugin.py"))["build"](
        tmp_path_factory.mktemp("dist")
    )
    assert built.name == f"hydrantflow-{hydrantflow.__version__}.zip"
    return zipfile.ZipFile(built)


@pytest.fixture(scope="module")
def members(archive):
    # Any other binary would not decode.
    return {name: archive.read(name).decode("utf-8") for name in archive.namelist() if name != LOGO}


def test_the_zips_one_binary_is_the_sample_towns_logo(archive):
    assert archive.read(LOGO) == (ROOT / "sample_networks/town/logo.png").read_bytes()
    assert archive.read(LOGO).startswith(b"\x89PNG\r\n")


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
    assert "supportsQt6" not in metadata  # the repository warns of it
    assert f"hydrantflow/{metadata['icon']}" in members
    dependencies = tomllib.loads(members["hydrantflow/pyproject.toml"])["project"]["dependencies"]
    assert {re.match(r"[\w-]+", line)[0] for line in dependencies} <= set(
        re.findall(r"[\w-]+", metadata["about"])
    )


def test_the_zip_holds_nothing_that_the_repository_bars(members):
    barred = re.compile(r"\bpickle\b|(?<![.\w])(eval|exec)\(|shell\s*=\s*True|os\.system")
    assert [name for name, text in members.items() if name.endswith(".py") and barred.search(text)] == []


@pytest.fixture(scope="module")
def unpacked(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    archive.extractall(folder)
    return folder


def scan(folder, *command):
    return json.loads(
        subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True).stdout
    )


def test_bandit_finds_nothing_in_the_zip_and_each_suppression_has_its_reason(members, unpacked):
    bandit = ("bandit", "--recursive", "--quiet", "--format", "json", ".")
    report = scan(unpacked, *bandit)
    assert (report["results"], report["errors"]) == ([], [])
    assert len(report["metrics"]) - 1 == sum(name.endswith(".py") for name in members)

    suppressed = scan(unpacked, *bandit, "--ignore-nosec")["results"]
    # An assert becomes a real check, and the repository lets nobody skip B105.
    assert {"B101", "B105"}.isdisjoint(finding["test_id"] for finding in suppressed)
    comments = [comment for text in members.values() for comment in re.findall(r"# *nosec.*", text)]
    assert len(comments) == len(suppressed) > 0
    assert [comment for comment in comments if not re.fullmatch(r"# nosec B\d{3} # \S+ .+\.", comment)] == []


def test_the_repositorys_scan_for_secrets_and_file_types_finds_nothing(members, unpacked):
    assert scan(unpacked, "detect_secrets", "scan", "--all-files", "--no-verify", ".")["results"] == {}
    assert not [name for name in members if name.endswith((".sh", ".bat", ".cmd", ".exe", ".dll", ".so"))]


def test_the_zip_can_build_a_folder_of_wheels_for_windows(unpacked, tmp_path):
    script = unpacked / "hydrantflow/scripts/build_wheels.py"
    subprocess.run([sys.executable, script, "hjul för PC", "--python", "3.12"], cwd=tmp_path, check=True)
    wheels = [path.name.split("-") for path in (tmp_path / "hjul för PC").iterdir()]
    versions = {name.lower().replace("_", "-"): version for name, version, *_ in wheels}
    assert {"wntr", "epanet-plus", "colorama", "tzdata"} <= set(versions)
    assert versions.items() <= packages.tested_versions().items()
    assert {wheel[-1] for wheel in wheels} == {"any.whl", "win_amd64.whl"}
    assert {wheel[-2] for wheel in wheels} == {"none", "abi3", "cp312"}


def test_the_plugin_is_python_39_with_qt_through_qgis_and_scoped_enums(members):
    for name, text in members.items():
        if re.search(r"/plugin/.*\.py$|^hydrantflow/(logs|packages|scratch)\.py$", name):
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
    from hydrantflow.plugin.engine.interpreters import qgis_paths

    paths = qgis_paths(platform, Path(executable), Path(prefix))
    assert paths[0] == Path(own)
    assert all(path.name.startswith("python") for path in paths)
