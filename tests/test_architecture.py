"""Imports run one way, and every study is options, analysis and output."""

import ast
import subprocess
import sys
from collections import Counter
from functools import cache

import pytest

from hydrantflow.catalogue import STUDIES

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


#: What an analysis may not import, since it holds words, colours or units for display.
WORDING = (
    "language",
    "reports",
    "standards.formatting",
    "layers.fields",
    "layers.palette",
    "layers.qml",
    "layers.styles",
)
SOURCE = sorted(
    [*ROOT.glob("*.py"), *(path for name in (*MAY_IMPORT, "plugin") for path in (ROOT / name).rglob("*.py"))]
)
STUDY_MODULES = [path for path in SOURCE if path.is_relative_to(ROOT / "studies")]
ANALYSES = [path for path in STUDY_MODULES if "analysis" in path.relative_to(ROOT).with_suffix("").parts]


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imported_names(path):
    """The dotted names that a module imports from the project, and the outside packages that it imports."""
    inside, outside, package = set(), set(), path.relative_to(ROOT).parent.parts
    for node in nodes(path):
        if isinstance(node, ast.Import):
            outside |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            outside.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom):
            parts = [*package[: len(package) + 1 - node.level], *filter(None, [node.module])]
            inside |= {".".join([*parts, alias.name]) for alias in node.names}
    return inside, outside


def imports(folder):
    """The parts of the project, and the outside packages, that a folder imports."""
    found = [imported_names(path) for path in (ROOT / folder).rglob("*.py")]
    inside = {name.partition(".")[0] for names, _ in found for name in names}
    return inside - {folder}, {name for _, names in found for name in names} - sys.stdlib_module_names


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_lies_below_it(folder):
    inside, outside = imports(folder)
    assert inside <= MAY_IMPORT[folder]
    assert outside.isdisjoint({"qgis", "hydrantflow"})


def test_the_plugin_loads_nothing_but_qgis_and_the_standard_library():
    assert imports("plugin") == (
        BASE - {"files"} | {"layers", "sample_networks"},
        {"qgis"},
    )
    ours = (
        "catalogue.choices",
        "catalogue.profiles",
        "errors",
        "units",
        "layers.fields",
        "layers.palette",
        "layers.required_flows",
        "sample_networks",
        "plugin.engine.installer",
        "plugin.engine.resident",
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


def test_every_study_has_an_analysis_and_an_output_of_its_own():
    # The whole analysis of these two is the common one.
    for name in {study.group or study.name for study in STUDIES} - {"check", "load_network"}:
        assert {"options", "analysis", "output"} <= {
            path.stem for path in (ROOT / "studies" / name).iterdir()
        }, name


@pytest.mark.parametrize("path", ANALYSES, ids=lambda path: path.relative_to(ROOT / "studies").as_posix())
def test_an_analysis_imports_no_wording_and_writes_no_sentence(path):
    names, _ = imported_names(path)
    assert "errors.input_error" not in names
    assert [name for name in names if name.startswith(WORDING) or "output" in name.split(".")] == []
    assert names.isdisjoint(
        f"units.{name}"
        for name in ("DisplayUnit", "BAR", "LPM", "format_metres", "format_minutes", "format_duration")
    )
    docstrings = {node.value for node in nodes(path) if isinstance(node, ast.Expr)}
    texts = [node.value for node in nodes(path) if isinstance(node, ast.Constant) and node not in docstrings]
    assert [
        text for text in texts if isinstance(text, str) and " " in text.strip() and text.endswith(".")
    ] == []


def test_no_option_is_read_by_string_key():
    """The arguments go from the public function straight to the runner, and only it and the parser see them."""
    handed_over = 0
    for path in STUDY_MODULES:
        calls = [node for node in nodes(path) if isinstance(node, ast.Call)]
        to_the_runner = [call.args[-1] for call in calls if ast.unparse(call.func) == "run_study"]
        assert [call for call in calls if ast.unparse(call.func) == "locals"] == to_the_runner, path
        handed_over += len(to_the_runner)
        if path.relative_to(ROOT / "studies").as_posix() in ("common/options.py", "common/runner.py"):
            continue
        assert "studies.common.options.Arguments" not in imported_names(path)[0], path
        by_name = [call.args[0] for call in calls if ast.unparse(call.func) in ("getattr", "vars", "asdict")]
        by_name += [node.value for node in nodes(path) if isinstance(node, ast.Subscript)]
        assert [
            name for name in map(ast.unparse, by_name) if name.endswith(("options", "as_entered"))
        ] == [], path
    assert handed_over == len(STUDIES)


def test_no_class_name_means_two_things():
    classes = [node for path in SOURCE for node in nodes(path) if isinstance(node, ast.ClassDef)]
    assert [
        name for name, count in Counter(node.name.lstrip("_") for node in classes).items() if count > 1
    ] == []


def test_every_module_class_and_public_function_has_a_docstring():
    lacking = []
    for path in SOURCE:
        module = nodes(path)[0]
        functions = [
            node for node in module.body if isinstance(node, ast.FunctionDef) and node.name[0] != "_"
        ]
        for node in (module, *functions, *(node for node in nodes(path) if isinstance(node, ast.ClassDef))):
            lacking += (
                [] if ast.get_docstring(node) else [f"{path.relative_to(ROOT)} {getattr(node, 'name', '')}"]
            )
    assert lacking == []
