"""The Swedish is complete, and fits the English."""

import ast
import re
from string import Formatter

import hydrantflow
from hydrantflow.catalogue.profiles import shipped_names
from hydrantflow.language import translations
from hydrantflow.standards.loading import load_standard

from support.models import single_pipe
from support.places import ROOT

FOLDERS = ("catalogue", "cli", "hydraulics", "language", "layers", "plugin", "standards", "studies")


def texts():
    """Every text that the product can show."""
    found = set()
    for path in [*ROOT.glob("*.py"), *(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "later"):
                found |= {node.args[0].value} if isinstance(node.args[0], ast.Constant) else set()
    for path in (ROOT / "layers").rglob("*.html"):
        found |= {
            match[1] for match in re.findall(r"""\btr\((["'])(.*?)\1""", path.read_text(encoding="utf-8"))
        }
    for standard in (load_standard(name) for name in shipped_names() if name.startswith("vav")):
        found |= {area.description for area in standard.areas.values()}
        for figures in (
            standard.limits,
            standard.connection,
            *(area.figures for area in standard.areas.values()),
        ):
            found |= {figure.source for figure in figures.values()}
    return found


def test_every_text_has_its_swedish_and_no_swedish_is_left_over():
    assert set(translations("sv")) == texts()


def test_the_swedish_keeps_every_placeholder_and_flag():
    def fixed_parts(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name} | set(
            re.findall(r"--[a-z-]+", text)
        )

    assert [
        english
        for english, swedish in translations("sv").items()
        if fixed_parts(english) != fixed_parts(swedish)
    ] == []


def test_a_swedish_review_uses_the_trades_words_and_keeps_its_codes(write, tmp_path):
    review = hydrantflow.review(write(single_pipe()), lang="sv", out=tmp_path)
    hydrant = review.hydrants.iloc[0]
    assert (hydrant.status, hydrant.limited_by) == ("fail", "hydrant_pressure")
    assert re.match(r"Den ger bara 18,\d l/s av kravet 20 l/s\..* 15 m vp", hydrant.message)
    page = (tmp_path / "map.html").read_text(encoding="utf-8")
    assert '<html lang="sv">' in page
    assert "Underkänd" in page


def test_the_command_line_speaks_swedish(command):
    assert "släckvatten" in command("review", "--lang", "sv", "--help").stdout
    assert "filen finns inte" in command("review", "x.inp", "--lang=sv").stderr
