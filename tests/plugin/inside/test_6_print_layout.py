"""The print layout and the atlas, checked by what Poppler reads from their exported PDFs."""

import json
import math
import re
import shutil
import subprocess
from collections import defaultdict
from decimal import ROUND_FLOOR, Decimal
from itertools import chain, combinations
from xml.etree import ElementTree

import pytest
from driving import MODEL, STREET, X, Y, memory_layer, press_run, rows, run, street, street_hydrants
from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtGui import QColor, QImage
from qgis.PyQt.QtWidgets import QApplication

from hydrantflow.layers.palette import STATUS_SYMBOLOGY
from hydrantflow.plugin import compat, results
from hydrantflow.plugin.print_layout import make_atlas, make_layout
from hydrantflow.plugin.print_layout.sheet_map import style_xml
from hydrantflow.sample_networks import TOWN

pytestmark = [
    pytest.mark.usefixtures("engine"),
    pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext"),
]
MM = 25.4 / 72


@pytest.fixture(autouse=True)
def north_up():
    yield
    utils.iface.mapCanvas().setRotation(0)


def review(**parameters):
    """Run a review, and give it as it lies in the project."""
    run("review", **parameters)
    QApplication.processEvents()
    return results.topmost_result(QgsProject.instance())


def review_town():
    return review(NETWORK=MODEL, HYDRANTS=str(TOWN["hydrants"]), AREAS=str(TOWN["areas"]))


def with_record(loaded, **entries):
    """The result as it is read after these entries were written into its run.json."""
    (loaded.result.folder / "run.json").write_text(json.dumps(loaded.result.record | entries))
    return results.topmost_result(QgsProject.instance())


def printed(layout, folder):
    """For each page of the PDF, each word with its left, top, right and bottom in mm."""
    path, settings = str(folder / "layout.pdf"), QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = compat.TEXT_AS_TEXT
    if layout.atlas().enabled():
        assert QgsLayoutExporter.exportToPdf(layout.atlas(), path, settings)[0] == 0
    else:
        assert QgsLayoutExporter(layout).exportToPdf(path, settings) == 0
    xml = subprocess.run(["pdftotext", "-raw", "-bbox", path, "-"], capture_output=True, check=True).stdout
    edges = ("xMin", "yMin", "xMax", "yMax")
    return [
        [(word.text.replace("\u200b", ""), *(float(word.get(edge)) * MM for edge in edges)) for word in page]
        for page in ElementTree.fromstring(xml).iterfind(".//{*}page")
    ]


def text_of(*pages):
    return " ".join(word[0] for page in pages for word in page)


def has(text, *pages):
    """Whether a text is printed, however it is broken into lines."""
    return "".join(text.split()) in text_of(*pages).replace(" ", "")


def box_of(item):
    corner, size = item.pagePos(), item.rect()
    return corner.x(), corner.y(), corner.x() + size.width(), corner.y() + size.height()


def reading_order(item):
    left, top, *_ = box_of(item)
    return left // 134, top


def overlap(one, other, slack=0.3):
    return all(min(one[i + 2], other[i + 2]) - max(one[i], other[i]) > slack for i in (0, 1))


def within(inner, outer, slack=0.4):
    return all(inner[i] > outer[i] - slack and inner[i + 2] < outer[i + 2] + slack for i in (0, 1))


def words_on_map(layout, page):
    return [word for word in page if within(word[1:], box_of(layout.itemById("map")))]


def assert_nothing_is_clipped(layout, pages):
    """No two items overlap, and every word lies wholly within one item and within the paper's margins."""
    for index, page in enumerate(pages):
        items = [item for item in layout.pageCollection().itemsOnPage(index) if item.id()]
        assert [(a.id(), b.id()) for a, b in combinations(items, 2) if overlap(box_of(a), box_of(b))] == []
        assert [item.id() for item in items if not within(box_of(item), (11, 6, 409, 292))] == []
        assert [word for word in page if not any(within(word[1:], box_of(item)) for item in items)] == []


def count_colour(image, colour):
    return sum(
        image.pixelColor(x, y).name() == colour for x in range(image.width()) for y in range(image.height())
    )


def picture_of(layout, name, dpi=100):
    left, top, right, bottom = (round(edge * dpi / 25.4) for edge in box_of(layout.itemById(name)))
    return QgsLayoutExporter(layout).renderPageToImage(0, dpi=dpi).copy(left, top, right - left, bottom - top)


def look_at(x, y, width, crs="EPSG:3006", rotation=0):
    project, canvas = QgsProject.instance(), utils.iface.mapCanvas()
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    to_canvas = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:3006"), project.crs(), project)
    canvas.setExtent(
        to_canvas.transformBoundingBox(QgsRectangle.fromCenterAndSize(QgsPointXY(x, y), width, width))
    )
    canvas.setRotation(rotation)
    return canvas


def reopen(folder):
    project, path = QgsProject.instance(), str(folder / "town.qgz")
    assert project.write(path)
    project.clear()
    assert project.read(path)
    return project


def placed_street(tmp_path, *names):
    return review(NETWORK=street(tmp_path), CRS="EPSG:3006", HYDRANTS=street_hydrants(*names))


@pytest.mark.parametrize("language", ["en", "sv"])
@pytest.mark.parametrize("count", [1, 12, 60])
def test_every_text_is_printed_whole_however_many_there_are(tmp_path, language, count):
    def lines(kind):
        filler = ("Ångström WWW väg", "iii l", "brandvattenförsörjningsanläggning", "W" * 90)
        return [f"{kind}{n}: " + f"{filler[n % 4]} " * (1 + n * 7 % 9) + f"end{n}." for n in range(count)]

    loaded = placed_street(tmp_path)
    texts = {kind: lines(kind) for kind in ("summary", "assumptions", "warnings")}
    thresholds, entries = [[line, "20 L/s"] for line in lines("threshold")], lines("entry")
    terms = lines("term")
    loaded = with_record(
        loaded, **texts, thresholds=thresholds, language=language, letterhead={"terms": terms}
    )
    root = loaded.layer("pipes").renderer().rootRule()
    for entry in entries:
        rule = root.children()[0].clone()
        rule.setLabel(entry)
        root.appendChild(rule)
    layout = make_layout(loaded)
    pages = printed(layout, tmp_path)
    assert_nothing_is_clipped(layout, pages)
    # A paragraph that is divided between two columns has a heading in its middle.
    body = [
        word
        for index, page in enumerate(pages)
        for item in sorted(layout.pageCollection().itemsOnPage(index), key=reading_order)
        if isinstance(item, QgsLayoutItemLabel)
        and not re.search("heading|footer|running_title|page_number", item.id())
        for word in page
        if within(word[1:], box_of(item))
    ]
    wanted = [*chain(*texts.values()), *map(": ".join, thresholds), *entries, *terms]
    letters = text_of(body).replace(" ", "")
    assert [line for line in wanted if line.replace(" ", "") not in letters] == []
    if not has(texts["warnings"][-1], pages[0]):
        first = next(number for number, page in enumerate(pages, 1) if has("warnings0:", page))
        assert re.search(rf"{count} [wv]arning.* (page|sida) {first}\.", text_of(pages[0]))


def test_one_warning_longer_than_a_page_and_an_endless_title_are_not_lost(tmp_path):
    words = [f"word{number}" for number in range(5000)]
    town, utility = ("Upplands Väsby " * 30 + "town", "Vatten och avlopp " * 30 + "utility")
    contact = [f"Telephone {number}" for number in range(60)]
    letterhead = {"town": town, "utility": utility, "contact": contact}
    layout = make_layout(
        with_record(placed_street(tmp_path), warnings=[" ".join(words)], letterhead=letterhead)
    )
    pages = printed(layout, tmp_path)
    assert_nothing_is_clipped(layout, pages)
    assert sorted(re.findall(r"word\d+", text_of(*pages))) == sorted(words)
    assert has("Read the warning on page 2.", pages[0])
    assert all(has(text, *pages) for text in (town, utility, *contact))


def test_a_users_text_is_never_evaluated(tmp_path):
    text = "[% 6000*7 %] $CURRENT_DATE <b>'"
    loaded = placed_street(tmp_path, "[% 6000*7 %]", "a'\\\"b", "lost")
    loaded.layer("pipes").setName(text)
    loaded.layer("pipes").renderer().rootRule().children()[0].setLabel(text)
    letterhead = {"town": text, "utility": text, "contact": [text], "officer": text}
    loaded = with_record(loaded, warnings=[text], letterhead=letterhead)
    (page,) = printed(layout := make_layout(loaded), tmp_path)
    assert "42000" not in text_of(page)
    places = ("title", "headline", "utility", "contact", "officer", "warning", "layer", "legend entry")
    assert text_of(page).replace(" ", "").count(text.replace(" ", "")) == len(places)
    assert has("[% 6000*7 %]", words_on_map(layout, page))
    assert has("a'\\\"b", words_on_map(layout, page))


@pytest.mark.parametrize("crs", ["EPSG:3006", "EPSG:3857", "EPSG:4326", "EPSG:3008"])
def test_the_map_follows_the_view_and_counts_what_it_leaves_out(tmp_path, crs):
    loaded = placed_street(tmp_path)
    layout = make_layout(loaded, look_at(X + 790, Y, 100, crs))
    (page,) = printed(layout, tmp_path)
    assert {"strong", "weak", "lost"} & {word[0] for word in words_on_map(layout, page)} == {"weak"}
    assert has("The map leaves out 2 of the 3 hydrants.", page)
    layout.itemById("map").setScale(8000)  # as a user does in the designer
    assert not has("leaves out", *printed(layout, tmp_path))


def test_the_scale_bar_is_true_on_a_web_mercator_canvas(tmp_path):
    loaded = placed_street(tmp_path)
    layout = make_layout(loaded, look_at(X + 500, Y, 800, "EPSG:3857"))
    (page,) = printed(layout, tmp_path)
    image = picture_of(layout, "map")
    pixels = [(x, image.pixelColor(x, y).name()) for x in range(image.width()) for y in range(image.height())]
    colours = (
        STATUS_SYMBOLOGY["not_assessed"].colour,
        STATUS_SYMBOLOGY[rows(loaded.result.folder)["strong"]["status"]].colour,
    )
    lost, strong = ([x for x, name in pixels if name == colour] for colour in colours)
    mm_for_400_m = (sum(lost) / len(lost) - min(strong) - 4) * 0.254
    zero, middle = sorted(
        (w for w in page if within(w[1:], box_of(layout.itemById("scale")))), key=lambda w: w[1]
    )[:2]
    mm_on_bar = (middle[1] + middle[3] - zero[1] - zero[3]) / 2
    assert float(middle[0]) / mm_on_bar == pytest.approx(400 / mm_for_400_m, rel=0.03)


def test_the_map_and_its_north_arrow_turn_with_the_canvas(tmp_path):
    loaded = placed_street(tmp_path)
    layout = make_layout(loaded, look_at(X + 600, Y + 100, 700, rotation=90))
    (page,) = printed(layout, tmp_path)
    at = {word[0]: word[1:3] for word in words_on_map(layout, page)}
    assert at["weak"][1] > at["strong"][1] + 50  # east is down
    assert at["lost"][0] > at["weak"][0] + 25  # north is to the right
    arrow = picture_of(layout, "north", 200)
    dark = [
        (x, y)
        for x in range(arrow.width())
        for y in range(arrow.height())
        if arrow.pixelColor(x, y).value() < 99
    ]
    xs, ys = zip(*dark)
    assert max(xs) - min(xs) > 2 * (max(ys) - min(ys))
    assert sum(xs) / len(xs) < arrow.width() / 2  # the filled tail is to the left


@pytest.mark.parametrize(("rotation", "has_corner"), [(40, True), (-40, False)])
def test_the_count_of_a_turned_view_is_that_of_the_labels_on_it(tmp_path, rotation, has_corner):
    layout = make_layout(placed_street(tmp_path), look_at(X + 590, Y, 500, rotation=rotation))
    layout.itemById("map").setScale(2200)  # the canvas's shape differs between QGIS's versions
    (page,) = printed(layout, tmp_path)
    shown = {word[0] for word in words_on_map(layout, page)}
    assert {"strong", "weak"} <= shown
    assert ("lost" in shown) == has_corner
    assert re.findall(r"leaves out (\d+)", text_of(page)) == ([] if has_corner else ["1"])


def test_a_view_that_misses_the_result_gives_way_to_the_whole_network(tmp_path):
    layout = make_layout(placed_street(tmp_path), look_at(X + 90_000, Y, 500, rotation=30))
    (page,) = printed(layout, tmp_path)
    assert {"strong", "weak", "lost"} <= {word[0] for word in page}
    assert not has("leaves out", page)
    assert layout.itemById("map").mapRotation() == 0


def test_hydrants_that_are_switched_off_or_filtered_away_count_as_left_out(tmp_path):
    loaded = placed_street(tmp_path)
    layer = loaded.layer("hydrants")
    layer.renderer().checkLegendSymbolItem(layer.renderer().legendSymbolItems()[0].ruleKey(), False)
    assert has("leaves out 1 of the 3", *printed(make_layout(loaded), tmp_path))
    pages = printed(make_atlas(loaded), tmp_path)
    assert has("weak", *pages)
    assert not has("leaves out", *pages)
    layer.setSubsetString("hydrant_id <> 'lost'")
    assert has("leaves out 2 of the 3", *printed(make_layout(loaded), tmp_path))
    assert has("leaves out 1 of the 3", *printed(make_atlas(loaded), tmp_path))
    QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    assert has("leaves out 3 of the 3", *printed(make_layout(loaded), tmp_path))


def test_the_sheet_keeps_the_chosen_style_and_leaves_the_layers_alone(tmp_path):
    loaded = review_town()
    layer = loaded.layer("hydrants")
    layer.styleManager().setCurrentStyle("Static pressure")
    before = [style_xml(each) for each in loaded.layers()]
    layout = make_layout(loaded)
    make_atlas(loaded)
    assert [style_xml(each) for each in loaded.layers()] == before
    layer.styleManager().setCurrentStyle("Status")
    name = layout.name()
    for _ in range(2):
        for item in ("map", "legend"):
            image = picture_of(layout, item)
            assert count_colour(image, "#22a884") > 20
            assert count_colour(image, STATUS_SYMBOLOGY["pass"].colour) == 0
        assert has("≥ 70 m", *printed(layout, tmp_path))
        layout = reopen(tmp_path).layoutManager().layoutByName(name)
    assert (
        results.topmost_result(QgsProject.instance()).layer("hydrants").labeling().settings().fieldName
        == "hydrant_id"
    )


def labels_by_id(layout, pages, pattern):
    """The text right under each id that is printed on a map."""
    found = defaultdict(set)
    for page in pages:
        words = words_on_map(layout, page)
        for name, left, _, right, bottom in (word for word in words if re.fullmatch(pattern, word[0])):
            under = (left - 0.3, bottom - 0.2, right + 0.3, bottom + 1.2)
            flow = [
                word
                for word in words
                if word[0] != name and overlap(word[1:], under, 0) and word[2] > bottom - 1
            ]
            found[name].add(
                " ".join(dict.fromkeys(word[0] for word in flow if not re.fullmatch(pattern, word[0])))
            )
    return found


@pytest.mark.parametrize(("language", "sign", "unit"), [("en", ".", "L/s"), ("sv", ",", "l/s")])
def test_a_reopened_atlas_has_every_hydrant_with_its_flow_rounded_down(tmp_path, language, sign, unit):
    loaded = with_record(review_town(), language=language, warnings=[f"Warning {n}." for n in range(40)])
    table, name = rows(loaded.result.folder), make_atlas(loaded).name()
    layout = reopen(tmp_path).layoutManager().layoutByName(name)
    *sheets, notes = printed(layout, tmp_path)
    assert len(sheets) == layout.atlas().count() > 1
    expected = {}
    for hydrant, row in table.items():
        flow = Decimal(row["available_flow_lps"] or 0).quantize(Decimal("0.1"), ROUND_FLOOR)
        text = f"{str(flow).removesuffix('.0').replace('.', sign)} {unit}"
        expected[hydrant] = {"" if row["status"] == "not_assessed" else text}
    assert labels_by_id(layout, sheets, r"BP\d+") == expected
    for number, sheet in enumerate(sheets, 1):
        assert re.search(rf"(Sheet|Blad) {number} (of|av) {len(sheets)} · 1:5000", text_of(sheet))
        assert re.search("40 [wv]arning", text_of(sheet))
        assert_nothing_is_clipped(layout, [sheet])
        frame = box_of(layout.itemById("map"))
        assert [word for word in sheet if overlap(word[1:], frame) and not within(word[1:], frame, 0)] == []
    assert all(has(f"Warning {n}.", notes) for n in range(40))


def test_crowded_and_far_hydrants_all_get_a_label_of_their_own_and_no_sheet_is_empty(tmp_path):
    places = [(X + 200, Y + 1)] * 25 + [(X + 300 + 9 * (n % 20), Y + 7 * (n // 20)) for n in range(200)]
    places.append((X + 30_000, Y - 20_000))
    points = [(f"POINT({x} {y})", f"H{n:03}") for n, (x, y) in enumerate(places)]
    hydrants = memory_layer("Point?crs=EPSG:3006&field=id:string", *points)
    layout = make_atlas(review(NETWORK=street(tmp_path), CRS="EPSG:3006", HYDRANTS=hydrants))
    sheets = printed(layout, tmp_path)[: layout.atlas().count()]
    assert set(labels_by_id(layout, sheets, r"H\d+")) == {name for _, name in points}
    for sheet in sheets:
        words = words_on_map(layout, sheet)
        assert re.search(r"H\d+", text_of(words))
        assert [
            (a, b) for a, b in combinations(words, 2) if a[0] != b[0] and overlap(a[1:], b[1:], 0.5)
        ] == []


def test_a_schematic_model_has_an_atlas_but_no_north_and_no_scale(tmp_path):
    loaded = review(NETWORK=street(tmp_path), NODES="A,B")
    for layout in (make_layout(loaded, utils.iface.mapCanvas()), make_atlas(loaded)):
        page = printed(layout, tmp_path)[0]
        assert {"A", "B", "L/s"} <= {word[0] for word in words_on_map(layout, page)}
        assert has("no north and no scale", page)
        assert not has("leaves out", page)
        assert (layout.itemById("north"), layout.itemById("scale")) == (None, None)


def test_the_letterhead_is_printed_and_its_logo_is_kept_in_the_project(tmp_path):
    loaded = placed_street(tmp_path)
    logo = QImage(300, 100, QImage.Format.Format_RGB32)
    logo.fill(QColor("#008877"))
    logo.save(str(loaded.result.folder / "logo.png"))
    letterhead = {
        "utility": "Åby Vatten AB",
        "town": "Åby",
        "contact": ["Box 1", "va@example.org"],
        "terms": ["No warranty."],
    }
    letterhead |= {
        "logo": "logo.png",
        "case_number": "VA 26-1",
        "applicant": None,
        "officer": None,
        "valid_until": None,
    }
    loaded = with_record(loaded, letterhead=letterhead)
    name = make_layout(loaded).name()
    (loaded.result.folder / "logo.png").write_text("damaged")
    assert make_layout(loaded).itemById("logo") is None
    layout = reopen(tmp_path).layoutManager().layoutByName(name)
    (page,) = printed(layout, tmp_path)
    assert name.endswith(": Åby")
    assert all(
        has(text, page) for text in (name, "Åby Vatten AB", "va@example.org", "No warranty.", "VA 26-1")
    )
    assert "None" not in text_of(page)
    assert count_colour(picture_of(layout, "logo"), "#008877") > 0.9 * math.prod((45 / 0.254, 15 / 0.254))
    assert_nothing_is_clipped(layout, [page])


def close_designers():
    for designer in utils.iface.openLayoutDesigners():
        designer.close()
    QApplication.processEvents()


def test_the_panels_buttons_print_a_stale_result_as_stale(panel, filled, tmp_path):
    press_run(panel)
    manager = QgsProject.instance().layoutManager()
    panel.page.print_button.click()
    close_designers()
    (earlier,) = manager.printLayouts()
    assert not has("may no longer hold", *printed(earlier, tmp_path))

    street(tmp_path, STREET.replace("400 200 120", "400 100 120"))
    utils.iface.openLayoutDesigner(earlier)
    assert all(has("may no longer hold", page) for page in printed(earlier, tmp_path))
    layer_count = QgsProject.instance().count()
    panel.page.atlas_button.click()
    close_designers()
    (atlas,) = [layout for layout in manager.printLayouts() if layout.atlas().enabled()]
    pages = printed(atlas, tmp_path)
    assert has("gata åäö.inp has changed since this result was made.", pages[0])
    assert all(has("may no longer hold", page) for page in pages)
    manager.removeLayout(atlas)
    assert QgsProject.instance().count() == layer_count


def test_a_result_without_hydrants_has_a_sheet_but_no_atlas(panel, tmp_path):
    run("draw", NETWORK=street(tmp_path), CRS="EPSG:3006", AT="B=8")
    QApplication.processEvents()
    assert not panel.page.atlas_button.isEnabled()
    layout = make_layout(panel.page.loaded, utils.iface.mapCanvas())
    assert_nothing_is_clipped(layout, printed(layout, tmp_path))


def test_a_label_gives_the_tested_flow_and_proposed_works_are_warned_of(tmp_path):
    model = tmp_path / "upgraded.inp"
    shutil.copy(street(tmp_path), model)
    tests = tmp_path / "tests.csv"
    tests.write_text("hydrant_id,static_m,residual_m,flow_lps\nH2,50,15,3.25\n")
    hydrants = street_hydrants("H1", "H2", "H3")
    layout = make_layout(review(NETWORK=str(model), CRS="EPSG:3006", HYDRANTS=hydrants, TESTS=str(tests)))
    pages = printed(layout, tmp_path)
    assert has("H2 3.2 L/s", words_on_map(layout, pages[0]))
    assert has("A flow test that shows less counts.", *pages)
    assert has("works that may not be built yet", *pages)
