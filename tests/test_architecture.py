"""Imports run one way."""

import ast
import subprocess
import sys

import pytest

from support.places import ROOT

BASE = {"errors", "files", "logs", "packages", "scratch", "units", "language", "catalogue", "__version__"}
MAY_IMPORT = {
    "hydraulics": BASE,
    "standards": BASE | {"hydraulics"},
    "layers": BASE | {"hydraulics", "standards"},
    "reports": BASE | {"hydraulics", "standards", "layers"},
    "studies": BASE | {"hydraulics", "standards", "layers", "reports"},
    "cli": BASE | {"hydraulics", "standards", "layers", "studies", "sample_networks"},
    "catalogue": BASE,
    "language": set(),
}


def imports(folder):
    """The parts of the project, and the outside packages, that a folder imports."""
    inside, outside = set(), set()
    for path in (ROOT / folder).rglob("*.py"):
        package = path.relative_to(ROOT).parent.parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                outside |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                outside.add(node.module.split(".")[0])
            elif isinstance(node, ast.ImportFrom):
                parts = [
                    *package[: len(package) + 1 - node.level],
                    *filter(None, (node.module or "").split(".")),
                ]
                inside |= {[*parts, alias.name][0] for alias in node.names}
    return inside - {folder}, outside - sys.stdlib_module_names


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_lies_below_it(folder):
    inside, outside = imports(folder)
    assert inside <= MAY_IMPORT[folder]
    assert outside.isdisjoint({"qgis", "hydrantflow"})


def test_the_plugin_loads_nothing_but_qgis_and_the_standard_library():
    assert imports("plugin") == (
        BASE - {"files", "errors"} | {"layers", "sample_networks"},
        {"qgis"},
    )
    ours = (
        "catalogue.profiles",
        "units",
        "layers.fields",
        "layers.palette",
        "sample_networks",
        "plugin.engine.installer",
    )
    script = (
        f"import sys; old = set(sys.modules); import {', '.join('hydrantflow.' + name for name in ours)}; "
    )
    script += "print(*{name.split('.')[0] for name in set(sys.modules) - old} - sys.stdlib_module_names)"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
        == "hydrantflow\n"
    )


def test_the_hydraulics_know_no_gis():
    assert imports("hydraulics")[1] == {"numpy", "scipy", "wntr", "loky", "psutil", "distributed"}
