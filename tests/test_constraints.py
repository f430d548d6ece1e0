"""The pinned versions are the tested ones, and the list for Windows is whole."""

import ast
import importlib.metadata
import runpy
import sys
import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from hydrantflow import packages
from hydrantflow.plugin.engine.interpreters import SUPPORTED_VERSIONS

from support.places import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
WINDOWS = {
    "sys_platform": "win32",
    "platform_system": "Windows",
    "os_name": "nt",
    "platform_machine": "AMD64",
}


def test_every_range_has_a_pin_inside_it():
    pins = packages.tested_versions()
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_these_tests_run_on_the_pinned_versions():
    assert packages.untested_versions() == []
    assert {"wntr", "numpy", "pytest"} <= set(packages.installed_versions())


def test_the_list_for_windows_is_what_the_packages_ask_for_there():
    needed, waiting = set(), list(PROJECT["dependencies"])
    while waiting:
        wanted = Requirement(waiting.pop())
        name = canonicalize_name(wanted.name)
        systems = (WINDOWS | {"extra": "", "python_version": f"3.{minor}"} for _, minor in SUPPORTED_VERSIONS)
        if name not in needed and (not wanted.marker or any(map(wanted.marker.evaluate, systems))):
            needed.add(name)
            if name in packages.installed_versions():
                waiting += importlib.metadata.requires(name) or []
    listed = (ROOT / "scripts/windows-packages.txt").read_text(encoding="utf-8").splitlines()
    assert {line for line in listed if not line.startswith("#")} == needed
    assert {"colorama", "tzdata", "epanet-plus"} <= needed <= set(packages.tested_versions())


def test_the_scripts_and_the_plugin_agree_on_the_pythons():
    run, wheels = (runpy.run_path(str(ROOT / "scripts" / name)) for name in ("run.py", "build_wheels.py"))
    assert (run["LEAST_PYTHON"], run["NEWEST_WITH_WHEELS"]) == (
        min(SUPPORTED_VERSIONS),
        max(SUPPORTED_VERSIONS),
    )
    assert set(wheels["PYTHONS"]) == {f"3.{minor}" for _, minor in SUPPORTED_VERSIONS}


def test_the_set_up_tries_every_package_that_the_engine_imports():
    imported = set()
    for folder in ("cli", "studies", "layers", "standards", "hydraulics"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name.split(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module.split(".")[0])
    tried = {module.split(".")[0] for module in packages.MODULES}
    assert imported - sys.stdlib_module_names - {"distributed"} <= tried
