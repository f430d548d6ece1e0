"""The utility file, and documents that carry it whatever their texts are."""

import datetime
import io
import random

import docx
import numpy as np
import pytest
import shapely
from PIL import Image, PngImagePlugin

import hydrantflow as hf
from hydrantflow.reports.blocks import Banner, Bullets, CaseDetails, Heading, ReportTable, Title, signature
from hydrantflow.reports.charts import ChartSeries
from hydrantflow.reports.formats import write_document
from hydrantflow.reports.letterhead import Letterhead
from hydrantflow.reports.maps import MapSheet
from hydrantflow.reports.raster import to_png
from hydrantflow.reports.utility_file import read_utility_file

from support.contract import RELEASED
from support.documents import convert, pdf_pages
from support.models import single_pipe

DAY = datetime.date(2030, 8, 31)


def test_the_stored_format_gives_each_study_its_own_terms_and_validity():
    path = RELEASED / "format_1" / "utility.toml"
    statement, report = read_utility_file(path, "statement"), read_utility_file(path, "report")
    assert (statement.utility, statement.town, statement.contact) == (
        "Synthetic Water",
        "Åby",
        ("Box 1", "va@example.org"),
    )
    assert (statement.terms, report.terms) == (("For all.", "First.", "Second, on two lines."), ("For all.",))
    assert statement.case_details(DAY).valid_until == datetime.date(2031, 2, 28)
    assert report.case_details(DAY).valid_until is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('town = "Åby"', "u.toml, name is missing"),
        ('name = "A"\nformat_version = 2', "format version 2"),
        ('name = "A"\ncontakt = "B"', "“contakt” is not known. Use contact"),
        ("name = 7", "u.toml, name must be a text"),
        ('name = "A"\ncontact = ["1", "2", "3", "4", "5", "6"]', "more than 5 lines"),
        ('name = "A"\nvalid_months = true', "whole number from 1 to 120"),
        ('name = "A"\nlogo = "gone.png"', "u.toml, logo: there is no file"),
        ('name = "A"\nlogo = "u.toml"', "Save the logo as PNG or JPEG"),
        ('name = "A"\n[terms]\nstatment = "B"', "Use statement"),
        ('name = "A"\n[terms]\nconnection = [1]', "terms.connection must be a text"),
    ],
)
def test_a_bad_utility_file_is_refused_before_the_study_runs(write, text, message):
    with pytest.raises(hf.InputError, match=message):
        hf.review("no such model.inp", utility=write(text, "u.toml"))


@pytest.mark.parametrize(("value", "message"), [("31/12", "is not a date"), ("2020-01-01", "has passed")])
def test_a_validity_must_be_a_coming_day(write, value, message):
    with pytest.raises(hf.InputError, match=f"--valid-until.*{message}"):
        hf.report(hf.review(write(single_pipe())), valid_until=value)


def test_a_logo_keeps_its_shape_and_loses_its_hidden_text(write, tmp_path):
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Source", "secret folder")
    Image.new("P", (3000, 1000)).save(tmp_path / "logo.png", pnginfo=notes)
    logo = read_utility_file(write('name = "A"\nlogo = "logo.png"', "u.toml"), "report").logo
    assert b"secret" not in logo.png
    assert logo.size_within(90, 90) == pytest.approx((90, 30))


def test_each_case_is_a_document_with_its_own_number_pages_and_terms(tmp_path):
    letterhead = Letterhead("Water <Ltd>", "Åby", terms=("The terms.",), case=CaseDetails(officer="Desk 4"))
    blocks = [Title("One", "", CaseDetails("A-1")), Bullets(["line"] * 80), signature()]
    blocks += [Title("Two", "", CaseDetails("B-2")), signature()]
    for name in ("d.pdf", "w.docx"):
        write_document(tmp_path / name, list(letterhead.applied_to(blocks, DAY)), letterhead, "credit")
    for path in (tmp_path / "d.pdf", convert(tmp_path / "w.docx", "pdf", tmp_path)):
        pages = pdf_pages(path)
        assert [("A-1" in page, "B-2" in page) for page in pages] == [
            (True, False),
            (True, False),
            (False, True),
        ]
        assert ["The terms." in page for page in pages] == [False, True, True]
        assert all("Water <Ltd>" in page for page in pages)
        assert "Two, Åby" in pages[2]
        assert "Desk 4" in pages[2]
        assert "credit 1" in pages[2]


@pytest.mark.parametrize("seed", range(4))
def test_a_long_table_loses_no_row_and_repeats_its_header_once_on_each_page(tmp_path, seed):
    dice = random.Random(seed)
    lengths = [dice.choice([0, 0, 0, 5, 40]) for _ in range(dice.randint(121, 500))]
    lengths[dice.randrange(len(lengths))] *= 100 * (seed % 2)  # one may be taller than a page
    rows = [
        [f"row{index}x", "word " * length] if index % 17 else [f"row{index}x"]
        for index, length in enumerate(lengths)
    ]
    blocks = [
        Title("T", ""),
        Banner("B", "#ff0000", ["long " * 3000]),
        Heading("H"),
        ReportTable(["Caption", "\x00<&"], rows, [0.3, 0.7]),
    ]
    write_document(tmp_path / "d.pdf", blocks, Letterhead(), "")
    write_document(tmp_path / "d.docx", blocks, Letterhead(), "")
    pages = pdf_pages(tmp_path / "d.pdf")
    words = " ".join(pages).split()
    assert [word for word in words if word.startswith("row")] == [row[0] for row in rows]
    assert words.count("word") == sum(row[-1].count("word") for row in rows)
    assert {page.count("Caption") for page in pages if "row" in page} == {1}
    assert len(docx.Document(tmp_path / "d.docx").tables[-1].rows) == len(rows) + 1


def test_a_map_for_word_has_its_marks_and_text_where_the_drawing_has_them():
    page = MapSheet(np.zeros(2), 100, [], 200)  # a point for each metre
    page.line(shapely.LineString([(-100, 50), (100, 50)]), "#00ff00", 4)
    page.marks(ChartSeries("", "#ff0000", (), "square"), np.array([(100.0, -50.0)]), 6)
    drawing = page.finish(shows_north=True)
    pixels = np.asarray(Image.open(io.BytesIO(to_png(drawing))))

    def centre(colour):
        rows, columns = np.nonzero((pixels == colour).all(axis=2))
        return columns.mean() * 72 / 200 - 250, 100 - rows.mean() * 72 / 200

    assert centre((255, 0, 0)) == pytest.approx((100, -50), abs=1)
    assert centre((0, 255, 0)) == pytest.approx((0, 50), abs=1)
    scale_text = pixels[round((200 - 25) * 200 / 72) : round((200 - 16) * 200 / 72), 30:110]
    assert scale_text.min() < 100


def test_labels_of_marks_that_stand_close_do_not_cover_each_other():
    page = MapSheet(np.zeros(2), 100, [], 200)
    for step in range(4):
        page.label(np.array([3.0 * step, 0.0]), f"BP10{step}")
    texts = [
        shape
        for shape in page.finish().contents
        if hasattr(shape, "contents") and "BP" in shape.contents[0].text
    ]
    boxes = [shapely.box(*text.getBounds()).buffer(-1) for text in texts]
    assert len(boxes) == 4
    assert shapely.union_all(boxes).area == pytest.approx(sum(box.area for box in boxes))
