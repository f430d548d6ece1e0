"""The utility's report says what the review found, in PDF, Word and Excel, and takes in only matching results."""

import csv
import json
import math
import re
import shutil
import sqlite3
import zipfile

import docx
import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import hydrantflow as hf
from hydrantflow.sample_networks import STREETS, UTILITY
from hydrantflow.studies.report.analysis.map_sheets import divide_into_sheets
from hydrantflow.studies.report.output.wording import share

from support.contract import RELEASED
from support.documents import convert, pdf_pages
from support.models import flow_for, hazen_williams, inp, single_pipe, street

X, Y = 489_000, 6_341_000
READINGS = pd.DataFrame(
    {"test_id": "t", "node_id": "B", "flow_lps": [0, 10, 20, 30], "pressure_m": [56, 54, 50, 44]}
)


def tables(path):
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in docx.Document(path).tables]


def table_with(path, *captions):
    return next(table for table in tables(path) if set(captions) <= set(table[0]))


def sheet_rows(path, index=0):
    header, *rows = openpyxl.load_workbook(path).worksheets[index].iter_rows(values_only=True)
    return [dict(zip(header, row, strict=False)) for row in rows]


def register(ids=("H1", "H2", "H3"), **columns):
    points = shapely.points([(X + 400 * step, Y + 2) for step in (1, 2, 3)])
    return gpd.GeoDataFrame({"hydrant_id": list(ids), **columns}, geometry=points, crs=3006)


@pytest.fixture
def weak_street(write):
    """The arguments for a street whose last hydrant fails."""
    model = write(street(X, Y, pipes="P1 R A 400 200 120 | P2 A B 400 150 120 | P3 B C 400 80 120"))
    return {"network": model, "hydrants": register(), "crs": 3006, "area_type": "A2"}


@pytest.fixture(scope="module", params=["en", "sv"])
def town_report(request, town, town_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    hf.report(
        town_folder, utility=UTILITY, roads=STREETS, case_number="VA 26-7", lang=request.param, out=folder
    )
    return folder


def test_every_failing_hydrant_is_in_the_pdf_and_in_word_with_its_address_and_flow(
    town, town_report, tmp_path
):
    failing = town.hydrants[town.hydrants.status == "fail"]
    assert len(failing) > 30
    for path in (town_report / "report.pdf", convert(town_report / "report.docx", "pdf", tmp_path)):
        text = " ".join(pdf_pages(path))
        for row in failing.itertuples():
            line = re.search(
                rf"{row.hydrant_id} {row.address}\D+(?:\d+ )?{row.area_type} ([\d.,]+) [Ll]/s (\d+) ", text
            )
            assert line, (path, row.hydrant_id)
            assert float(line[1].replace(",", ".")) == pytest.approx(
                math.floor(10 * row.available_flow_lps + 1e-6) / 10
            )
            assert int(line[2]) == row.required_flow_lps
        assert not re.search(r"@\d", text)


def test_the_first_page_stands_alone_and_names_the_town_and_no_file(town, town_report, tmp_path):
    for path in (town_report / "report.pdf", convert(town_report / "report.docx", "pdf", tmp_path)):
        pages = pdf_pages(path)
        assert re.search(r"(Fire-water review|Brandvattenutredning), Provköping", pages[0])
        assert re.search(rf"{town.counts['fail']} (of|av) 235", pages[0])
        assert not re.search(r"\.inp|\.geojson", pages[0])
        assert re.search("Contents|Innehåll", pages[1])
        for number, page in enumerate(pages, 1):
            assert "Provköpings Vatten" in page
            assert "VA 26-7" in page
            assert f"{number} ({len(pages)})" in page


def test_the_contents_give_the_pages_that_the_chapters_are_on(town_report):
    pages = pdf_pages(town_report / "report.pdf", "-layout")
    headings = [
        one.text
        for one in docx.Document(town_report / "report.docx").paragraphs
        if one.style.name == "Heading 1"
    ]
    assert len(headings) >= 8
    for heading in headings:
        number = int(re.search(rf"{heading} (\d+)", pages[1])[1])
        assert pages[number - 1].count(heading) >= 1 + (number == 2), heading


def test_word_has_real_styles_and_tables_whose_header_repeats(town_report):
    document = docx.Document(town_report / "report.docx")
    assert {"Title", "Heading 1", "Heading 2", "List Bullet"} <= {
        one.style.name for one in document.paragraphs
    }
    assert all(
        run.font.size is None and run.font.bold is None for one in document.paragraphs for run in one.runs
    )
    longest = max(document.tables, key=lambda table: len(table.rows))
    assert longest.rows[0]._tr.xpath("w:trPr/w:tblHeader")
    assert len(document.inline_shapes) >= 2


def test_the_checksums_and_assumptions_of_the_review_are_all_there(town, town_report):
    text = " ".join(pdf_pages(town_report / "report.pdf"))
    assert all(source["sha256"] in text for source in town.record["inputs"].values())
    assert [line for line in town.assumptions if line.replace(" ", "") not in text.replace(" ", "")] == []
    language = json.loads((town_report / "run.json").read_bytes())["language"]
    assert ("på ett annat språk" in text) == (language == "sv")


def test_a_flow_just_under_its_requirement_is_not_rounded_up_to_it(write, tmp_path):
    head = 10 + 15 + hazen_williams(19.98, 500, 100)
    review = hf.review(write(single_pipe(head=head)), area_type="A2")
    hf.report(review, out=tmp_path / "out")
    (row,) = table_with(tmp_path / "out" / "report.docx", "Gives", "Cause")[1:]
    assert flow_for(lambda flow: hazen_williams(flow, 500, 100), head - 25) == pytest.approx(19.98)
    assert row[3:5] == ["19.9 L/s", "20 L/s"]
    assert row[5].startswith("More would take its own pressure under 15 m. Pipe P loses")


def test_a_hydrant_that_fails_by_its_total_shows_the_total(write, tmp_path):
    review = hf.review(write(single_pipe(head=25 + hazen_williams(30.05, 500, 100))), area_type="B3")
    hf.report(review, out=tmp_path / "out")
    (row,) = table_with(tmp_path / "out" / "report.docx", "Gives", "Cause")[1:]
    assert (float(row[3].split()[0]), row[4]) == (pytest.approx(30, abs=0.3), "40 L/s in all")
    assert "do not give the total" in row[5]


def test_text_stays_text_in_the_workbook_and_numbers_are_numbers_in_a_swedish_spreadsheet(
    weak_street, tmp_path
):
    ids, addresses = ["007", "=1+1", "1-2"], ["<b>Å & Ö</b>", "_x0041_", '=HYPERLINK("x")']
    review = hf.review(**weak_street | {"hydrants": register(ids, address=addresses)}, lang="sv")
    hf.report(review, lang="sv", out=tmp_path / "out")
    book = tmp_path / "out" / "hydrants.xlsx"
    as_swedish = "csv:Text - txt - csv (StarCalc):59,34,76,1,,1053,true,true,false"
    with convert(book, as_swedish, tmp_path).open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream, delimiter=";"))
    assert [(row["Brandpost"], row["Adress"]) for row in rows] == list(zip(ids, addresses, strict=True))
    flows = [row["Tillgängligt flöde (l/s)"] for row in sheet_rows(book)]
    assert flows == list(review.hydrants.available_flow_lps)
    assert openpyxl.load_workbook(book).worksheets[0].auto_filter.ref.endswith("4")
    assert b"<f>" not in zipfile.ZipFile(book).read("xl/worksheets/sheet1.xml")
    assert table_with(tmp_path / "out" / "report.docx", "Ger", "Orsak")[1][:2] == [ids[2], addresses[2]]


def test_districts_are_counted_by_where_the_hydrants_stand(weak_street, tmp_path):
    boxes = [shapely.box(X, Y - 50, X + 900, Y + 50), shapely.box(X + 700, Y - 9, X + 850, Y + 9), None]
    districts = gpd.GeoDataFrame({"namn": ["Väster", "Torget", "Tom"]}, geometry=boxes, crs=3006).to_crs(4326)
    result = hf.report(hf.review(**weak_street), districts=districts, out=tmp_path / "out")
    assert [row[:3] for row in table_with(tmp_path / "out" / "report.docx", "District")[1:]] == [
        ["Torget", "1", "0"],
        ["Väster", "1", "0"],
        ["Outside the districts", "1", "1"],
        ["In all", "3", "1"],
    ]
    assert any("were left out: 3" in line for line in result.assumptions)
    with pytest.raises(hf.InputError, match="--districts-field"):
        hf.report(hf.review(**weak_street), districts=districts.rename(columns={"namn": "q"}))


def test_the_further_results_get_their_chapters_and_lines_on_the_first_page(weak_street, tmp_path, command):
    houses = gpd.GeoDataFrame(geometry=shapely.points([(X + 400, Y + 20), (X + 1200, Y + 20)]), crs=3006)
    hf.review(**weak_street, out=tmp_path / "review")
    hf.coverage(tmp_path / "review", houses, out=tmp_path / "coverage")
    remedy = hf.remedy(**weak_street, out=tmp_path / "remedy")
    hf.outage(**weak_street, out=tmp_path / "outage")
    done = command("report", "review", "--with", "coverage", "remedy", "--with", "outage", "--out", "out")
    assert done.returncode == 0, done.stderr
    assert "map.html" not in done.stdout
    first = pdf_pages(tmp_path / "out" / "report.pdf")[0]
    assert (
        f"Replace 1 pipe, 400 m, at a cost of {remedy.record['cost']:.0f} (relative). In the model that mends 1 of 1"
        in first
    )
    assert "to 1 building, of 2, that no hydrant covers" in first
    assert "Not studied" not in first
    assert table_with(tmp_path / "out" / "report.docx", "Hydrants mended")[1][1::3] == ["P3", "H3"]
    assert [row["Mended in step"] for row in sheet_rows(tmp_path / "out" / "hydrants.xlsx")] == [
        None,
        None,
        1,
    ]
    assert len(openpyxl.load_workbook(tmp_path / "out" / "hydrants.xlsx").worksheets) == 5


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"area_type": "A1"}, "the result of hydrant H1"),
        ({"min_pressure": "5 m"}, "the thresholds"),
        ({"demand_factor": 0.5}, "demand_factor"),
        ({"hydrants": register()[:2]}, "the hydrants"),
        ({"hydrants": register(ground_level_m=[10, 14, 15])}, "the result of hydrant H3"),
    ],
)
def test_works_that_were_found_on_easier_terms_are_refused(weak_street, change, named):
    with pytest.raises(hf.InputError, match=named):
        hf.report(hf.review(**weak_street), with_=hf.remedy(**weak_street | change))


def test_results_of_another_model_or_study_are_refused(weak_street, write, tmp_path):
    review = hf.review(**weak_street, out=tmp_path / "review")
    other = weak_street | {"network": write(street(X, Y), "other.inp")}
    for wrong, message in (
        (hf.outage(**other), "differs from the review in the model"),
        (hf.calibrate(other["network"], READINGS), "differs from the review in the model"),
        (tmp_path / "review", "does not hold a coverage"),
        (tmp_path / "nowhere", "does not hold a coverage"),
        ([hf.outage(**weak_street)] * 2, "results of the same study"),
    ):
        with pytest.raises(hf.InputError, match=message):
            hf.report(review, with_=wrong)


def test_a_calibration_vouches_only_for_a_review_of_the_calibrated_model(write, tmp_path):
    model, options = write(street(X, Y)), {"hydrants": register(), "crs": 3006, "area_type": "A1"}
    hf.calibrate(model, READINGS, out=tmp_path / "calibration")
    for network, is_calibrated in ((model, False), (tmp_path / "calibration" / "calibrated.inp", True)):
        hf.report(hf.review(network, **options), with_=tmp_path / "calibration", out=tmp_path / "out")
        first = pdf_pages(tmp_path / "out" / "report.pdf")[0]
        assert ("The model is calibrated" in first) == is_calibrated
        assert is_calibrated or "read the warnings" in first
        assert ("from before the calibration" in first) != is_calibrated


def test_only_a_clean_review_gets_a_clean_headline(write, tmp_path):
    options = {"network": write(street(X, Y)), "hydrants": register(), "crs": 3006, "area_type": "A1"}

    def headline(**change):
        return hf.report(hf.review(**options | change)).record["summary"][0]

    assert headline() == "Every hydrant meets the requirement"
    assert (
        headline(hydrants=register(status=["i drift", "ur drift", "i drift"]))
        == "1 of 3 hydrants is not assessed"
    )
    for change in ({"min_pressure": "5 m"}, {"demand_factor": 0}, {"hydrants": None}):
        assert "read the warnings" in headline(**change), change
    review = hf.review(**options)
    far_house = gpd.GeoDataFrame(geometry=shapely.points([(X + 400, Y + 1500)]), crs=3006)
    assert (
        "not every building" in hf.report(review, with_=hf.coverage(review, far_house)).record["summary"][0]
    )
    options["network"].write_text(street(X, Y, reservoirs="R 30"))
    assert "have changed since the calculation" in hf.report(review).warnings[0]


def test_a_verdict_that_was_edited_in_the_layer_is_refused(weak_street, tmp_path):
    hf.review(**weak_street, out=tmp_path / "review")
    with sqlite3.connect(tmp_path / "review" / "review.gpkg") as database:
        for (trigger,) in database.execute(
            "select name from sqlite_master where type = 'trigger'"
        ).fetchall():
            database.execute(f'drop trigger "{trigger}"')
        database.execute("update hydrants set status = 'pass'")
    database.close()
    with pytest.raises(hf.InputError, match="have been edited"):
        hf.report(tmp_path / "review")


def test_a_review_stored_by_the_first_release_gives_a_report_that_says_to_run_it_again(tmp_path):
    stored = shutil.copytree(RELEASED / "format_1" / "review", tmp_path / "review")
    hf.report(stored, out=tmp_path / "out")
    first = pdf_pages(tmp_path / "out" / "report.pdf")[0]
    assert "must be run again" in first
    assert "0.1.0" in first
    assert [row[0] for row in table_with(tmp_path / "out" / "report.docx", "Gives", "Cause")] == [
        "Hydrant",
        "C",
    ]


def test_a_model_without_coordinates_gives_a_report_without_maps(write, tmp_path):
    review = hf.review(write(single_pipe(bore=50, coordinates="")), area_type="A1")
    for audience in ("utility", "fire-service"):
        hf.report(review, audience=audience, out=tmp_path / audience)
        assert "there are no maps" in " ".join(pdf_pages(tmp_path / audience / "report.pdf"))


def test_a_report_does_not_replace_its_review(weak_street, tmp_path):
    hf.review(**weak_street, out=tmp_path / "review")
    with pytest.raises(hf.InputError, match="holds the results of “review”"):
        hf.report(tmp_path / "review", out=tmp_path / "review")


@given(st.integers(0, 10**6), st.integers(1, 1500), st.floats(0.01, 1))
def test_every_labelled_hydrant_is_on_one_sheet(seed, count, labelled_share):
    random = np.random.default_rng(seed)
    xy = random.normal(0, 10 ** random.uniform(0, 4), (count, 2)) + random.choice([0, 9000], (count, 1))
    is_labelled = random.random(count) < labelled_share
    sheets = divide_into_sheets(xy, is_labelled)
    on_sheets = [hydrant for sheet in sheets for hydrant in sheet.hydrants if is_labelled[hydrant]]
    assert sorted(on_sheets) == list(np.flatnonzero(is_labelled))
    assert all(
        np.abs(xy[sheet.hydrants] - sheet.centre).max() <= sheet.half_width_m + 1e-6 for sheet in sheets
    )


def test_a_share_is_none_or_all_only_when_it_is():
    assert [share(count, 2000) for count in (0, 1, 1000, 1999, 2000)] == [
        "0 %",
        "< 1 %",
        "50 %",
        "> 99 %",
        "100 %",
    ]


def test_a_review_on_easier_terms_warns_both_audiences(write, tmp_path):
    options = {"network": write(street(X, Y)), "hydrants": register(), "crs": 3006, "area_type": "A1"}
    with_velocity = write('extends = "vav-p83"\n[limits]\nmax_velocity = 9', "own.toml")
    assert hf.report(hf.review(**options, standard=with_velocity), audience="fire-service").warnings == []
    for change, caution in (
        ({"system_pressure": "off"}, "did not apply these limits"),
        ({"standard": with_velocity, "max_velocity": "off"}, "too high: Greatest velocity"),
        ({"time": "0:00"}, "of the time 0:00 alone"),
        ({"network": write(street(X, Y), "upgraded.inp")}, "model with proposed works"),
        ({"hydrants": register(node_id=["A", "B", "A"])}, "verdicts may be wrong: H3"),
    ):
        review = hf.review(**options | change)
        assert caution in " ".join(hf.report(review).warnings), change
        for_crews = hf.report(review, audience="fire-service")
        assert for_crews.warnings, change
    assert list(for_crews.layers["hydrants"].use) == ["usable", "usable", "not_assessed"]
    hf.report(review, out=tmp_path / "out")
    assert "800 m from the node" in table_with(tmp_path / "out" / "report.docx", "Remark")[1][2]


def test_a_coverage_on_easier_terms_is_refused_or_warned_of(write, tmp_path):
    options = {"network": write(street(X, Y)), "hydrants": register(), "crs": 3006, "area_type": "A2"}
    house = gpd.GeoDataFrame(geometry=shapely.points([(X + 800, Y + 20)]), crs=3006)
    review = hf.review(**options, out=tmp_path / "review")
    coverage = hf.coverage(tmp_path / "review", house)
    assert hf.report(hf.review(**options), with_=coverage).warnings == []
    with pytest.raises(hf.InputError, match="the review that it was made from"):
        hf.report(hf.review(**options, tests=READINGS), with_=coverage)
    for change, caution in (
        ({"reach": 1000}, "allows 1000 m"),
        ({"area_type": "A1"}, "as A1, which needs less"),
    ):
        assert caution in hf.report(review, with_=hf.coverage(review, house, **change)).warnings[0]


def test_a_flow_that_was_edited_in_the_layer_is_refused(weak_street, tmp_path):
    review = hf.review(**weak_street)
    review.hydrants.loc[2, "available_flow_lps"] += 1
    with pytest.raises(hf.InputError, match="have been edited"):
        hf.report(review, audience="fire-service")


def test_the_advice_for_a_tank_that_runs_dry_is_not_to_dig_up_pipes(write, tmp_path):
    model = write(inp(junctions="J 10 0", tanks="T 50 2 0 9 3 0", pipes="P T J 500 200 120"))
    review = hf.review(model, area_type="A1")
    model.unlink()
    hf.report(review, out=tmp_path / "out")
    first = pdf_pages(tmp_path / "out" / "report.pdf")[0]
    assert "At 1 of them the water does not last" in first
    assert "lose the most head" not in first
    assert "could not be found, so they may have changed: model.inp" in first


def test_a_hydrant_with_only_a_node_stands_at_it_and_a_misplaced_one_is_on_no_map(weak_street):
    by_node = pd.DataFrame({"hydrant_id": ["H1"], "node_id": ["B"]})
    far_off = register().set_geometry(shapely.points([(X + 400, Y), (X + 800, Y), (X, Y + 90_000)]), crs=3006)
    first, second = (
        hf.report(hf.review(**weak_street | {"hydrants": hydrants}), audience="fire-service").layers[
            "hydrants"
        ]
        for hydrants in (by_node, far_off)
    )
    assert first.geometry[0] == shapely.Point(X + 800, Y)
    assert list(second.geometry.isna()) == [False, False, True]
