"""The fire service's map in a real browser the size of a phone, with touch and no network."""

import json
import re
import time
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect
from pytest import approx
from shapely import LineString, MultiLineString, Point

from hydrantflow.language import use_language
from hydrantflow.reports.letterhead import Letterhead
from hydrantflow.reports.utility_file import read_utility_file
from hydrantflow.reports.webmap import Basemap, CrewMap, write_crew_map
from hydrantflow.sample_networks import UTILITY

EAST, NORTH = 500_000, 6_400_000
UPRIGHT, SIDEWAYS = {"width": 360, "height": 680}, {"width": 740, "height": 340}
# Notes each text on the map since it was last wiped, and where each symbol is on the screen.
WATCH_DRAWING = """{
  const pen = CanvasRenderingContext2D.prototype, { fillText, clearRect, drawImage } = pen;
  pen.clearRect = function (...given) { window.texts = []; window.symbols = []; clearRect.apply(this, given); };
  pen.fillText = function (...given) { texts.push(given[0]); fillText.apply(this, given); };
  pen.drawImage = function (image, x, y, size, ...rest) {
    symbols.push([x + size / 2, y + size / 2]); drawImage.call(this, image, x, y, size, ...rest);
  };
}"""
TOP_SYMBOL = """() => {
  const { x, y } = document.querySelector('.leaflet-map-pane').getBoundingClientRect();
  return [x + symbols.at(-1)[0], y + symbols.at(-1)[1]];
}"""


def frame(rows, columns, crs=3006):
    """Make a layer from rows that end in a shape, in metres from a corner."""
    table = pd.DataFrame([row[:-1] for row in rows], columns=columns)
    shapes = gpd.GeoSeries([row[-1] for row in rows], crs=crs).translate(EAST, NORTH)
    return gpd.GeoDataFrame(table, geometry=shapes)


def hydrants(rows, crs=3006):
    return frame(rows, ["hydrant_id", "address", "use", "flow_lpm", "remark"], crs).astype(
        {"flow_lpm": "Int64"}
    )


def village(crs=3006):
    rows = [
        ("BP001", "Storgatan 3", "do_not_use", 2400, "Out of service.", Point(30, 0)),
        ("BP002", None, "not_assessed", 1800, None, Point(0, -20)),
        ("BP003", "Storgatan 12", "limited", 450, None, Point(120, 0)),
        ("BP010", "Ängsvägen 2", "usable", 1200, None, Point(0, 160)),
        ("BP099", "Kvarnen", "usable", 900, None, None),
    ]
    streets = [
        ("Storgatan", LineString([(-200, 0), (0, 0)])),
        ("Storgatan", MultiLineString([[(0, 0), (300, 0)]])),
        ("Ängsvägen", LineString([(0, 0), (0, 300)])),
        (None, LineString([(0, 0), (0, -100)])),
        ("Utan linje", None),
    ]
    addresses = [
        ("Storgatan 21", Point(200, 20)),
        ("Storgatan 12", Point(120, -20)),
        ("Storgatan 1 B", Point(10, 30)),
        ("Storgatan 1", Point(0, 40)),
        ("Ängsvägen 25", Point(20, 170)),
        (None, Point(5, 5)),
        ("Utan läge 1", None),
    ]
    layers = hydrants(rows, crs), frame(streets, ["name"], crs), frame(addresses, ["address"], crs)
    return CrewMap("Hydrants, Byn", "2030-01-02", ["One at a time."], ["Not tested."], *layers)


@pytest.fixture
def visit(browser, tmp_path):
    contexts, problems = [], []

    def go(content=None, letterhead=None, basemap=None, viewport=UPRIGHT, **options):
        write_crew_map(tmp_path / "map.html", content or village(), letterhead or Letterhead(), basemap)
        contexts.append(
            browser.new_context(offline=True, viewport=viewport, has_touch=True, is_mobile=True, **options)
        )
        page = contexts[-1].new_page()
        page.add_init_script(WATCH_DRAWING)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith("file:") or problems.append(request.url))
        page.goto((tmp_path / "map.html").as_uri())
        return page

    yield go
    for context in contexts:
        context.close()
    assert problems == []


def look_up(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def rows(page, within="#listed"):
    return [" ".join(text.split()) for text in page.locator(f"{within} .row").all_inner_texts()]


def drawn(page, script="texts"):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(script)


@pytest.mark.parametrize("crs", [3006, None])
def test_an_address_lists_the_nearest_hydrants_and_only_usable_ones_have_a_flow(visit, crs):
    page = visit(village(crs))
    look_up(page, "storgatan 1")
    expect(page.locator("#sheet h2")).to_have_text("Storgatan 1")
    assert rows(page) == [
        "50 m BP001 Storgatan 3 Out of service. Do not use",
        "60 m BP002 Unknown flow",
        "120 m BP010 Ängsvägen 2 1200 l/min Can be used",
        "126 m BP003 Storgatan 12 450 l/min Limited flow",
    ]
    expect(page.locator("#listed")).to_contain_text("1 hydrant has no position")
    assert {text for text in drawn(page) if "l/min" in text} <= {"1200 l/min", "450 l/min"}
    assert {"Do not use", "Unknown flow", "1200 l/min", "Storgatan"} <= set(drawn(page))
    expect(page.locator("#locate")).to_have_count(int(crs is not None))
    assert ("schematic" in page.inner_text("#warnings")) == (crs is None)


def test_a_hydrant_without_a_flow_is_never_shown_as_usable(visit):
    page = visit(replace(village(), hydrants=hydrants([("A", None, "usable", None, None, Point(0, 0))])))
    look_up(page, "Storgatan 1")
    assert rows(page) == ["40 m A Unknown flow"]


def test_no_flow_is_written_against_the_symbol_of_a_worse_hydrant(visit):
    pair = [("A", None, "usable", 600, None, Point(0, 0)), ("B", None, "do_not_use", None, None, Point(0, 0))]
    page = visit(replace(village(), hydrants=hydrants(pair)))
    assert "Do not use" in drawn(page)
    assert "600 l/min" not in drawn(page)


def test_an_unknown_use_is_refused(tmp_path):
    content = replace(village(), hydrants=hydrants([("A", None, "pass", 600, None, Point(0, 0))]))
    with pytest.raises(ValueError, match="pass"):
        write_crew_map(tmp_path / "map.html", content, Letterhead(), None)


def test_the_nearest_usable_hydrant_is_listed_however_many_others_are_nearer(visit):
    broken = [(f"X{n}", None, "do_not_use", None, None, Point(n, 0)) for n in range(9)]
    good = [(f"G{n}", None, "usable", 600, None, Point(0, 40 + 1500 * n)) for n in (2, 1)]
    page = visit(replace(village(), hydrants=hydrants(broken + good)))
    look_up(page, "Storgatan 1")
    assert rows(page)[5:] == ["1.5 km G1 600 l/min Can be used"]


def test_the_search_forgives_case_accents_zeros_and_the_order_of_words(visit):
    page = visit()
    for text, first in {
        "STORGATAN 12": "Storgatan 12",
        "1 storgatan": "Storgatan 1",
        "storg 1b": "Storgatan 1 B",
        "25, angsvagen": "Ängsvägen 25",
        "ängs": "Ängsvägen Street",
        "gatan": "Storgatan Street",
        "bp 10": "BP010 Ängsvägen 2 1200 l/min Can be used",
        "kvarn": "BP099 Kvarnen Its position is unknown. 900 l/min Can be used",
    }.items():
        page.fill("#search", text)
        assert rows(page, "#matches")[0] == first, text
    page.fill("#search", "Storgatan 1")
    assert rows(page, "#matches")[:3] == ["Storgatan 1", "Storgatan 1 B", "Storgatan 12"]
    page.fill("#search", "(.*")
    expect(page.locator("#matches")).to_have_text("Nothing matches.")


def test_enter_never_takes_another_house_for_the_one_asked_for(visit):
    twins = [("Byvägen 1", Point(0, 150)), ("Byvägen 1", Point(5, 150)), ("Byvägen 1", Point(3000, 0))]
    page = visit(replace(village(), addresses=frame([*twins, ("Ekvägen 25", Point(0, 0))], ["address"])))
    look_up(page, "Ekvägen 2")
    assert rows(page, "#matches") == ["Ekvägen 25"]
    look_up(page, "Storgatan 77")
    expect(page.locator("#matches")).to_contain_text("That number was not found")
    assert rows(page, "#matches")[0] == "Storgatan Street"
    look_up(page, "Byvägen 1")
    assert rows(page, "#matches") == [
        "Byvägen 1 Near hydrant BP010, Ängsvägen 2",
        "Byvägen 1 Near hydrant BP003, Storgatan 12",
    ]
    expect(page.locator("#sheet")).to_be_hidden()
    page.locator("#matches .row").first.tap()
    assert rows(page)[0].startswith("10 m BP010")


def test_a_street_measures_from_its_line(visit):
    page = visit()
    look_up(page, "storgatan")
    assert page.locator(".distance").all_inner_texts() == ["0 m", "0 m", "20 m", "160 m"]


def test_a_tap_near_a_symbol_shows_its_hydrant_and_the_worst_lies_on_top(visit):
    page = visit()
    x, y = drawn(page, TOP_SYMBOL)
    page.touchscreen.tap(x + 12, y - 12)
    expect(page.locator("#sheet h2")).to_have_text("BP001")
    assert rows(page)[:2] == ["BP001 Storgatan 3 Out of service. Do not use", "36 m BP002 Unknown flow"]
    page.tap("#close-sheet")
    expect(page.locator("#legend")).to_be_visible()


def test_a_long_press_lists_the_hydrants_near_that_place(visit):
    page = visit()
    page.mouse.click(*drawn(page, TOP_SYMBOL), button="right")  # the event that a long press sends
    expect(page.locator("#sheet h2")).to_have_text("Chosen place")
    assert re.match(r"[0-2] m BP001", rows(page)[0])


def test_my_position_is_used_on_request_and_a_refusal_is_explained(visit):
    here = frame([(Point(0, 130),)], []).to_crs(4326).geometry[0]
    page = visit(
        geolocation={"longitude": here.x, "latitude": here.y, "accuracy": 15}, permissions=["geolocation"]
    )
    expect(page.locator("#sheet")).to_be_hidden()
    page.tap("#locate")
    expect(page.locator("#sheet h2")).to_contain_text("± 15 m")
    assert rows(page)[0].startswith("30 m BP010")
    page = visit(permissions=[])
    page.tap("#locate")
    expect(page.locator("#listed")).to_contain_text("The browser gave no position")


def test_hydrants_without_a_position_can_be_listed(visit):
    page = visit()
    page.tap("#open-about")
    page.tap("#list-unplaced")
    assert rows(page) == ["BP099 Kvarnen Its position is unknown. 900 l/min Can be used"]


@pytest.mark.parametrize("count", [0, 1])
@pytest.mark.parametrize("crs", [3006, None])
def test_a_map_with_nothing_to_draw_still_works(visit, crs, count):
    content = village(crs)
    unplaced = content.hydrants.iloc[4 : 4 + count]
    page = visit(replace(content, hydrants=unplaced, streets=content.streets.iloc[:0], addresses=None))
    look_up(page, "bp99")
    assert len(rows(page)) == count


def test_a_stray_hydrant_does_not_shrink_the_first_view(visit):
    town = [(f"H{n}", None, "usable", 600, None, Point(n * 10, 0)) for n in range(60)]
    page = visit(
        replace(village(), hydrants=hydrants([*town, ("S", None, "usable", 600, None, Point(2e5, 0))]))
    )
    assert np.ptp(np.array(drawn(page, "symbols"))[:, 0]) > 200


@pytest.mark.parametrize("viewport", [UPRIGHT, SIDEWAYS], ids=["upright", "sideways"])
def test_the_page_fits_a_phone_with_its_warnings_in_sight_and_large_buttons(visit, viewport):
    basemap = Basemap("https://tiles.example.org/{z}/{x}/{y}.png")
    page = visit(letterhead=read_utility_file(UTILITY, "report"), basemap=basemap, viewport=viewport)
    expect(page.locator("header")).to_contain_text("Provköpings Vatten och Avlopp AB")
    assert page.evaluate("document.querySelector('.logo').naturalWidth") > 0
    expect(page.locator("#legend")).to_be_in_viewport(ratio=1)
    expect(page.locator("noscript")).to_be_hidden()
    for step in (lambda: None, lambda: look_up(page, "Storgatan 1")):
        step()
        for part in ("#warnings p", "#search", "#map", "#locate"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        assert min(page.locator("#map").bounding_box()[side] for side in ("width", "height")) > 250
        for button in page.locator("button:visible").all():
            assert min(button.bounding_box()[side] for side in ("width", "height")) >= 48
    expect(page.locator("#listed .row").nth(1)).to_be_in_viewport(ratio=1)
    page.tap("#open-about")
    for text in ("One at a time.", "va@example.org", "tiles.example.org"):
        expect(page.locator("#about")).to_contain_text(text)
    assert page.locator("#counts b").all_inner_texts() == ["2", "1", "1", "1"]


def test_without_scripts_the_page_says_what_to_do(visit):
    page = visit(java_script_enabled=False)
    assert page.locator("noscript p").is_visible()
    assert page.locator("#warnings").is_visible()
    assert not page.locator("#search").is_visible()


def test_the_page_holds_no_other_column(tmp_path):
    content = village()
    for layer in (content.hydrants, content.streets, content.addresses):
        layer["node_id"] = "Hemlig"
        layer.index = [f"Hemlig{n}" for n in range(len(layer))]
    write_crew_map(tmp_path / "map.html", content, read_utility_file(UTILITY, "report"), None)
    page = (tmp_path / "map.html").read_text(encoding="utf-8")
    assert not re.search(r"Hemlig|node_id|utility\.toml|sample_networks", page)
    first = json.loads(re.search(r'id="content">(.*?)</script>', page)[1])["hydrants"][0]
    assert first.pop("at") == approx([57.74, 15], abs=0.01)
    assert first == {
        "id": "BP001",
        "address": "Storgatan 3",
        "use": "do_not_use",
        "flow": None,
        "remark": "Out of service.",
    }


@pytest.mark.parametrize("text", ["</script><img src=x onerror=alert(1)>", "{{ 7 * 7 }}{id}", "<!--<script>"])
def test_markup_in_any_text_stays_text(visit, text):
    layers = (
        hydrants([(text, text, "usable", 600, text, Point(0, 10))]),
        frame([(text, LineString([(0, 0), (100, 0)]))], ["name"]),
        frame([(text, Point(0, 0))], ["address"]),
    )
    page = visit(CrewMap(text, text, [text], [text], *layers), Letterhead(text, contact=(text,)))
    look_up(page, text)
    assert page.title() == page.inner_text("#sheet h2") == page.inner_text("#warnings") == text
    assert rows(page) == [f"10 m {text} {text} {text} 600 l/min Can be used"]
    expect(page.locator("img")).to_have_count(0)


def test_the_page_speaks_swedish(visit):
    with use_language("sv"):
        page = visit()
    page.fill("#search", "zzz")
    expect(page.locator("html")).to_have_attribute("lang", "sv")
    expect(page.locator("#matches")).to_have_text("Inga träffar.")


@pytest.mark.parametrize("count", [2_000, 20_000])
def test_a_city_opens_and_answers_quickly(visit, count):
    columns, lines = np.arange(count) % 100, np.arange(count) // 100
    points = shapely.points(columns * 100, lines * 100)
    uses = ("usable", "limited", "do_not_use", "not_assessed")
    layers = (
        hydrants(
            [
                (f"BP{n}", f"Gata{n // 100} {n % 100}", uses[n % 4], 600, None, at)
                for n, at in enumerate(points)
            ]
        ),
        frame(
            [
                (f"Gata{n // 100}", LineString([(at.x, at.y), (at.x + 100, at.y)]))
                for n, at in enumerate(points)
            ],
            ["name"],
        ),
        frame([(f"Gata{n // 100} {n % 100}", at) for n, at in enumerate(points)], ["address"]),
    )
    page = visit(CrewMap("City", "", [], [], *layers))
    assert drawn(page, "symbols.length") == count
    started = time.perf_counter()
    for text in ("g", "gata 7", "gata7 52"):
        look_up(page, text)
    assert "600 l/min" in drawn(page)
    assert time.perf_counter() - started < 10
    assert rows(page)[0].startswith("0 m BP752")
    assert page.locator("*").count() < 600
