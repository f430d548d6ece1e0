"""The map in a real browser, with no network."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hydrantflow
from hydrantflow.layers.palette import STATUS_SYMBOLOGY

from support.models import street

COUNT_PIXELS = """(colour) => {
  const canvas = document.querySelector('.leaflet-overlay-pane canvas');
  const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  const [red, green, blue] = [1, 3, 5].map((place) => parseInt(colour.substr(place, 2), 16));
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += data[at] == red && data[at + 1] == green && data[at + 2] == blue;
  return count;
}"""
SCREEN_POSITION = """(id) => {
  const map = Object.values(window).find((value) => value instanceof L.Map);
  const hydrant = JSON.parse(document.getElementById('content').textContent).features.find((one) => one.id === id);
  const point = map.latLngToContainerPoint(hydrant.at), box = map.getContainer().getBoundingClientRect();
  return [box.left + point.x, box.top + point.y];
}"""


@pytest.fixture
def visit(browser):
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 900})
    page, problems = context.new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith("file:") or problems.append(request.url))

    def go(folder):
        page.goto((folder / "map.html").as_uri())
        return page

    yield go
    context.close()
    assert problems == []


def pixels(page, status):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(COUNT_PIXELS, STATUS_SYMBOLOGY[status].colour)


def test_the_legend_counts_and_the_filter_hides_a_status(visit, town, town_folder):
    page = visit(town_folder)
    assert page.locator("#filters label .count").all_inner_texts() == [
        str(count) for count in town.counts.values()
    ]
    expect(page.locator("#panel")).to_contain_text("20 L/s")
    assert all(pixels(page, status) > 50 for status in STATUS_SYMBOLOGY)
    page.uncheck("input[value=pass]")
    assert pixels(page, "pass") == 0
    assert pixels(page, "fail") > 50
    expect(page.locator("#matches button")).to_have_count(len(town.hydrants) - town.counts["pass"])


def test_a_click_opens_the_hydrants_popup(visit, town, town_folder):
    page = visit(town_folder)
    hydrant = town.hydrants[town.hydrants.status == "fail"].iloc[0]
    page.mouse.click(*page.evaluate(SCREEN_POSITION, hydrant.hydrant_id))
    expect(page.locator(".leaflet-popup h2")).to_have_text(f"{hydrant.hydrant_id}: Fail")
    expect(page.locator(".leaflet-popup")).to_contain_text(hydrant.message)


def test_search_finds_a_hydrant_by_id(visit, town, town_folder):
    page = visit(town_folder)
    page.fill("#search", "bp017")
    page.press("#search", "Enter")
    expect(page.locator(".leaflet-popup h2")).to_contain_text("BP017")


def test_the_map_of_a_draw_shows_the_draw_and_who_loses_pressure(visit, write, tmp_path):
    hydrantflow.draw(write(street()), "B=40", out=tmp_path)
    page = visit(tmp_path)
    assert [text.split()[0] for text in page.locator("#matches button").all_inner_texts()] == [
        "B",
        "B",
        "C",
        "A",
    ]
    page.locator("#matches button").nth(2).click()
    expect(page.locator(".leaflet-popup")).to_contain_text("C: Large drop")


def test_a_model_without_a_crs_is_schematic(visit, write, tmp_path):
    hydrantflow.review(write(street(500_000, 6_400_000)), out=tmp_path)
    page = visit(tmp_path)
    expect(page.locator(".notice")).to_contain_text("Schematic")
    expect(page.locator(".leaflet-control-layers")).to_have_count(0)
    assert pixels(page, "pass") > 50


def test_a_model_without_coordinates_still_lists_its_hydrants(visit, write, tmp_path):
    hydrantflow.review(write(street(coordinates="")), out=tmp_path)
    page = visit(tmp_path)
    page.locator("#matches button").first.click()
    expect(page.locator("#matches .card")).to_contain_text("Available flow")


@pytest.mark.parametrize(
    "name", ["</script><img src=x onerror=alert(1)>", "{{ 7 * 7 }}{% raw %}", "<!--<script>"]
)
def test_markup_in_an_id_stays_text(visit, write, tmp_path, name):
    model = street(
        reservoirs=f'"{name}" 70', pipes=f'P1 "{name}" A 400 200 120', coordinates=f'"{name}" 0 0 | A 400 0'
    )
    register = pd.DataFrame({"id": [name, name], "x": [200, 300], "y": [1, 1]})
    hydrantflow.review(write(model, "<b>{{x}}.inp"), register, out=tmp_path)
    page = visit(tmp_path)
    page.locator("#matches button").first.click()
    expect(page.locator(".leaflet-popup h2")).to_have_text(f"{name}: Pass")
    expect(page.locator(".leaflet-tooltip")).to_have_text(name)
    expect(page.locator("h1")).to_have_text("<b>{{x}}.inp")
    expect(page.locator("img")).to_have_count(0)


def test_ten_thousand_hydrants_add_no_elements_to_the_page(visit, write, tmp_path):
    register = pd.DataFrame(
        {"id": range(10_000), "x": 400 + np.arange(10_000) % 80 * 10, "y": np.arange(10_000) / 400}
    )
    hydrantflow.review(write(street()), register, out=tmp_path)
    page = visit(tmp_path)
    assert pixels(page, "pass") > 50
    assert page.locator("*").count() < 1500


def test_the_map_shows_the_deciding_total_and_the_address_but_no_other_own_column(visit, write, tmp_path):
    register = pd.DataFrame(
        {
            "id": ["H1", "H2"],
            "x": [390, 1000],
            "y": 1,
            "adress": ["Kyrkan", "<b>Åsvägen</b> 2"],
            "ägare": "Hemlig",
        }
    )
    hydrantflow.review(write(street()), register, area_type="B3", out=tmp_path / "out")
    assert "Hemlig" not in (tmp_path / "out/map.html").read_text(encoding="utf-8")
    page = visit(tmp_path / "out")
    expect(page.locator("#filters")).to_contain_text("or under 40 L/s in all with its neighbours")
    page.fill("#search", "åsv")
    expect(page.locator("#matches li")).to_have_count(1)
    expect(page.locator("#matches li")).to_contain_text("/ 40 L/s in all")
    page.press("#search", "Enter")
    expect(page.locator(".card")).to_contain_text("<b>Åsvägen</b> 2")
    expect(page.locator(".card")).to_contain_text("Required total40 L/s")
