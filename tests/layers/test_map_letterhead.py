"""The town and the utility on the ordinary web map."""

from playwright.sync_api import expect

import hydrantflow
from hydrantflow.sample_networks import UTILITY

from support.models import street


def test_the_map_names_the_town_and_shows_the_utility(browser, write, tmp_path):
    hydrantflow.review(write(street()), utility=UTILITY, out=tmp_path / "out")
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "out/map.html").as_uri())
    expect(page).to_have_title("HydrantFlow: Provköping")
    expect(page.locator("h1")).to_have_text("Provköping")
    expect(page.locator("#utility")).to_have_text("Provköpings Vatten och Avlopp AB")
    assert page.evaluate("document.querySelector('#utility img').naturalWidth") > 0
    expect(page.locator("footer")).to_contain_text("model.inp")


def test_a_town_alone_is_the_title_and_stays_text(browser, write, tmp_path):
    hydrantflow.draw(write(street()), "B=10", town="<b>{{ 7 * 7 }}</title>", out=tmp_path / "out")
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "out/map.html").as_uri())
    expect(page).to_have_title("HydrantFlow: <b>{{ 7 * 7 }}</title>")
    expect(page.locator("h1")).to_have_text("<b>{{ 7 * 7 }}</title>")
    expect(page.locator("#utility")).to_have_count(0)
