"""The Swedish is complete, and fits the English."""

import ast
import gettext
import io
import re
import runpy
from string import Formatter

from babel.messages import mofile, pofile

import hydrantflow
from hydrantflow.language import ntr, translations, use_language
from hydrantflow.language.po_file import PoTranslations

from support.models import single_pipe
from support.places import ROOT

PO_FILE = (ROOT / "language" / "sv.po").read_bytes()
SWEDISH = [message for message in pofile.read_po(io.BytesIO(PO_FILE)) if message.id]
#: Patterns of wording that the Swedish avoids, each with what to write instead.
DISCARDED = {
    r"släckvatt": "brandvatten",
    r"\bm vp\b": "mvp",
    r"granskning|granskad|\bgranska\b": "utredning, utredd, utred",
    r"\bkräv(t|da) (total)?flöde": "erforderligt flöde",
    r"knutpunkt": "nod",
    r"i andra hand": "enligt andrahandskälla",
    r"bortom": "utanför mätområdet",
    r"avskur": "utan vatten",
    r"tryckstöt": "tryckslag",
    r"lagra(t|de) vatt": "reservoarvolym",
    r"otäckt": "saknar täckning",
    r"i alla fall": "i samtliga fall, since this means 'anyway'",
    r"^brister$": "Uppfylls ej",
    r"^siffror$": "Diagram",
}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_every_text_has_its_swedish_and_no_swedish_is_left_over():
    in_source = runpy.run_path(ROOT / "scripts" / "update_translations.py")["messages_in_source"]()
    assert {message.id for message in SWEDISH if all(forms(message.string))} == set(in_source)
    assert [message.id for message in SWEDISH if message.fuzzy] == []


def test_the_swedish_keeps_every_placeholder_and_flag():
    def fixed_parts(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name} | set(
            re.findall(r"--[a-z-]+", text)
        )

    assert [
        english
        for message in SWEDISH
        for english, swedish in zip(forms(message.id), forms(message.string), strict=True)
        if fixed_parts(english) != fixed_parts(swedish)
    ] == []


def test_no_discarded_term_is_used():
    texts = [text for message in SWEDISH for text in forms(message.string)]
    texts += (ROOT / "docs" / "kom-igang.md").read_text(encoding="utf-8").splitlines()
    texts += re.findall(r"\[sv\]=(.*)", (ROOT / "metadata.txt").read_text(encoding="utf-8"))
    assert [
        (text, better)
        for text in texts
        for pattern, better in DISCARDED.items()
        if re.search(pattern, text, re.IGNORECASE)
    ] == []


def test_the_swedish_guide_quotes_labels_that_exist():
    guide = (ROOT / "docs" / "kom-igang.md").read_text(encoding="utf-8")
    labels = {" ".join(label.split()) for label in re.findall(r"(?<!\*)\*(\w[^*]*)\*(?!\*)", guide)}
    from_qgis = {"Plugin > Hantera och installera insticksprogram > Installera från ZIP", "Ja"}
    assert "Brandvattenutredning" in labels
    assert labels - from_qgis - {text for message in SWEDISH for text in forms(message.string)} == set()


def test_every_text_is_given_its_placeholders():
    unfilled = []
    for path in (path for path in ROOT.glob("[a-z]*/**/*.py") if path.relative_to(ROOT).parts[0] != "tests"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("tr", "ntr", "input_error"):
                given = {keyword.arg for keyword in call.keywords} | (
                    {"count"} if call.func.id == "ntr" else set()
                )
                for text in (one.value for one in call.args[:2] if isinstance(one, ast.Constant)):
                    needed = {name for _, name, _, _ in Formatter().parse(text) if name}
                    unfilled += [] if None in given or needed <= given else [text]
    assert unfilled == []


def test_the_po_file_is_read_as_gettext_reads_it_once_compiled():
    catalog, compiled, wrapped = pofile.read_po(io.BytesIO(PO_FILE)), io.BytesIO(), io.BytesIO()
    mofile.write_mo(compiled, catalog)
    reference = gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
    pofile.write_po(wrapped, catalog, width=40)
    as_an_editor_saves_it = PoTranslations(io.BytesIO(wrapped.getvalue().replace(b"\n", b"\r\n")))
    for ours in (translations("sv"), as_an_editor_saves_it):
        for message in SWEDISH:
            if message.pluralizable:
                assert all(
                    ours.ngettext(*message.id, n) == reference.ngettext(*message.id, n) for n in (0, 1, 2)
                )
            else:
                assert ours.gettext(message.id) == reference.gettext(message.id)


def test_a_count_takes_its_own_form_in_both_languages(write):
    def heading(lang):
        return hydrantflow.review(write(single_pipe()), lang=lang).record["summary"][0]

    assert heading("en").startswith("1 hydrant in model.inp")
    assert heading("sv").startswith("1 brandpost i model.inp")
    with use_language("sv"):
        texts = (
            "{count} hydrant in {model} against {standard}",
            "{count} hydrants in {model} against {standard}",
        )
        assert ntr(*texts, 235, model="a", standard="b") == "235 brandposter i a, med krav enligt b"
        assert ntr("{count} unknown text", "{count} unknown texts", 0) == "0 unknown texts"


def test_a_swedish_review_uses_the_trades_words_and_keeps_its_codes(write, tmp_path):
    review = hydrantflow.review(write(single_pipe()), lang="sv", out=tmp_path)
    hydrant = review.hydrants.iloc[0]
    assert (hydrant.status, hydrant.limited_by) == ("fail", "hydrant_pressure")
    assert re.match(r"Den ger bara 18,\d l/s, mot kravet 20 l/s\..* 15 mvp", hydrant.message)
    page = (tmp_path / "map.html").read_text(encoding="utf-8")
    assert '<html lang="sv">' in page
    assert "Underkänd" in page


def test_the_command_line_speaks_swedish(command):
    assert "brandvatten" in command("review", "--lang", "sv", "--help").stdout
    assert "filen finns inte" in command("review", "x.inp", "--lang=sv").stderr
