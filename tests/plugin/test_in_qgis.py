"""Each test in ``inside/``, reported here by name."""

import re
import runpy
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.places import need

HERE = Path(__file__).parent
NAMES = [
    name
    for path in sorted(HERE.glob("inside/test_*.py"))
    for name in re.findall(r"^def (test_\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    need(
        shutil.which("qgis")
        and shutil.which("xvfb-run")
        and Path("/usr/lib/python3/dist-packages/pytest").exists(),
        "QGIS, Xvfb and python3-pytest",
    )
    folder = tmp_path_factory.mktemp("qgis")
    done = runpy.run_path(str(HERE / "in_qgis.py"))["run_in_qgis"](folder)
    assert (folder / "report.xml").exists(), done.stdout + done.stderr
    yield list(ElementTree.parse(folder / "report.xml").iter("testcase"))
    shutil.rmtree(folder)  # the engines in it are large


@pytest.mark.parametrize("name", NAMES)
def test_in_qgis(report, name):
    cases = [case for case in report if case.get("name").partition("[")[0] == name]
    problems = [
        problem.text or problem.tag
        for case in cases
        for problem in case
        if problem.tag in ("failure", "error", "skipped")
    ]
    assert cases
    assert not problems, "\n".join(problems)
