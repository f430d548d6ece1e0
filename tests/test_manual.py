"""The manual's examples work, its quoted output is real, and it builds as a site.

The blocks of a page are taken in order:

- ``sh``: each ``hydrantflow`` command is run. One that names a file in ``OWN_FILES`` is only parsed.
- ``python``: it is run, and shares its variables with the page's later blocks.
- ``text``: it is the output of the block before it. A line ``...`` stands for any lines.
- ``toml`` and ``csv``: it is saved under the name that the text before it gives after "Save ... as".
"""

import argparse
import io
import os
import re
import runpy
import shlex
import shutil
import sys
from contextlib import chdir, redirect_stdout
from inspect import isfunction, signature
from pathlib import Path

import pytest

import hydrantflow
from hydrantflow.cli.parser import build_parser
from hydrantflow.language import use_language

from support.places import ROOT

PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
#: The page for developers quotes the source, and holds no examples to run.
USER_PAGES = [name for name in PAGES if name != "development"]
#: The pages that start in a clone. The others start in the practice folder that the tutorial makes.
FROM_THE_CLONE = {"README", "tutorial", "sprinklers"}
#: What the reader must bring.
OWN_FILES = {"town.inp", "city.inp", "byggnader.gpkg", "vägar.gpkg", "essais.csv", "route.gpkg"}
#: Programs that install or build, which other tests run.
OTHER_PROGRAMS = {"python3", "pip", "source", "qgis_process"}
BLOCK = re.compile(r"(.*?)^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def read(page):
    return PAGES[page].read_text(encoding="utf-8")


def run_shell_line(line):
    match shlex.split(line, comments=True):
        case ["hydrantflow", *words]:
            arguments = build_parser().parse_args(words)
            if OWN_FILES.isdisjoint(words):
                with use_language(arguments.lang or "en"):
                    arguments.run(arguments)
        case ["cp", "-r", source, target]:
            shutil.copytree(source, target)
        case ["cd", folder]:
            os.chdir(folder)
        case [program, *words]:
            assert program in OTHER_PROGRAMS, line
            assert all((ROOT / word).exists() for word in words if word.endswith((".py", ".txt"))), line


def matches(quoted, printed):
    lines = (r"(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in quoted.splitlines())
    return re.fullmatch("".join(lines), printed) is not None


def follow(page, folder):
    """Do what the page tells its reader to do, starting in this folder."""
    variables, printed = {}, ""
    with chdir(folder):
        for before, language, block in BLOCK.findall(read(page)):
            with redirect_stdout(io.StringIO()) as output:
                if language == "sh":
                    for line in block.replace("\\\n", "").splitlines():
                        run_shell_line(line)
                elif language == "python":
                    exec(compile(block, f"an example in {PAGES[page].name}", "exec"), variables)
                elif language == "text":
                    assert matches(block, printed), f"{page} quotes:\n{block}\nThe output is:\n{printed}"
                else:
                    (name,) = re.findall(rf"Save\s[^`]*\sas\s+`(\S+\.{language})`", before)
                    Path(name).write_text(block, encoding="utf-8")
            printed = output.getvalue()


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The sample files of a clone, after its reader has followed the tutorial."""
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(ROOT / "sample_networks", folder / "sample_networks")
    follow("tutorial", folder)
    return folder


def test_the_tutorial_leaves_the_results_that_it_names(clone):
    written = {path.name for path in (clone / "practice" / "results").iterdir()}
    assert written == {"hydrants.csv", "review.gpkg", "run.json", "map.html"}
    assert (clone / "practice" / "remedy" / "map.html").exists()


@pytest.mark.parametrize("page", [page for page in USER_PAGES if page != "tutorial" and "```" in read(page)])
def test_the_examples_of_a_page_work(page, clone):
    follow(page, clone if page in FROM_THE_CLONE else clone / "practice")


def test_quoted_output_must_match_line_for_line():
    assert matches("...\nFail: 41\n...\n", "235 hydrants\nFail: 41\n")
    assert not matches("...\nFail: 4\n...\n", "235 hydrants\nFail: 41\n")
    assert not matches("Fail: 41\n", "Fail: 41\nPass: 173\n")


def commands_and_flags(parser):
    yield parser.prog
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from commands_and_flags(command)


def test_the_commands_flags_and_functions_in_the_running_text_exist():
    known = {*commands_and_flags(build_parser()), *(f"hydrantflow.{name}" for name in hydrantflow.__all__)}
    for page in USER_PAGES:
        for code in re.findall(r"`([^`]+)`", BLOCK.sub(r"\1", read(page))):
            names = re.findall(
                r"^hydrantflow(?: [a-z][a-z-]*)+|(?<!\S)--[a-z-]+|hydrantflow\.(?!log)\w+", code
            )
            assert set(names) <= known, page


def test_every_page_is_listed_in_the_readme():
    listed = re.findall(r"^\| \[.+?\]\(docs/(\S+)\.md\)", read("README"), re.MULTILINE)
    assert {"README", *listed} == set(PAGES)


def test_every_picture_is_shown_and_is_small():
    shown = {name for page in PAGES for name in re.findall(r"images/(\S+\.png)\)", read(page))}
    assert shown == {path.name for path in ROOT.glob("docs/images/*")}
    assert all((ROOT / "docs/images" / name).stat().st_size < 200_000 for name in shown)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The site, built as ``run.py docs`` builds it but with the Python of these tests."""
    folder = tmp_path_factory.mktemp("site")
    build_manual = runpy.run_path(str(ROOT / "scripts" / "run.py"))["build_manual"]
    build_manual.__globals__["PYTHON"] = sys.executable
    build_manual(folder)
    return folder


def test_the_api_reference_has_every_exported_name_and_its_parameters(site):
    page = (site / "docs" / "reference.html").read_text(encoding="utf-8")
    parts = re.split(r'id="hydrantflow\.(\w+)"', page)
    entries = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert set(entries) == set(hydrantflow.__all__)
    for name, entry in entries.items():
        if isfunction(function := getattr(hydrantflow, name)):
            assert all(f"<strong>{one}</strong>" in entry for one in signature(function).parameters), name
    assert "to_wntr" in entries["NetworkResult"]


def test_the_site_has_every_page_and_loads_nothing_from_the_internet(site):
    pages = list(site.rglob("*.html"))
    assert {"index", *PAGES} <= {path.stem for path in pages}
    for path in pages:
        text = path.read_text(encoding="utf-8")
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', text), path.name
