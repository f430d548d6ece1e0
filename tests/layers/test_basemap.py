"""The basemap, in a real browser that is online, with a tile server of the tests' own."""

import http.server
import io
import math
import re
import threading
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect
from pyproj import Transformer

import hydrantflow
from hydrantflow.catalogue import STUDIES

from support.contract import RELEASED

MODEL = RELEASED / "format_1" / "street.inp"
WRONG = [
    "karta.example/{z}/{x}/{y}.png",
    "javascript:alert('{z}{x}{y}')",
    "file:///{z}/{x}/{y}.png",
    "http://127.0.0.1/{z}/{x}.png",
    "http://127.0.0.1/{z}/{x}/{y}.png?key={key}",
    "http://127.0.0.1/wms?service=WMS&request=GetCapabilities",
    "http://127.0.0.1/wms?layers=",
    "http://me:word@127.0.0.1/{z}/{x}/{y}.png",
    "http://[/{z}/{x}/{y}.png",
]


@pytest.fixture
def server(tmp_path):
    """Serves the test's folder, and a picture for any path under /tiles."""
    picture = io.BytesIO()
    Image.new("RGB", (256, 256), "green").save(picture, "PNG")

    class Handler(http.server.SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=tmp_path)

        def do_GET(self):
            if not self.path.startswith("/tiles"):
                return super().do_GET()
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture.getvalue())
            return None

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture
def open_map(browser, tmp_path, server):
    """Open a review's map. A request for any other server is noted, and never sent."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    page, requests, errors = context.new_page(), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))

    def note(route):
        if not route.request.url.endswith(("map.html", "favicon.ico")):
            requests.append(route.request)
        route.continue_() if route.request.url.startswith(server + "/") else route.abort()

    context.route(re.compile("^http"), note)

    def go(served=False, **options):
        review = hydrantflow.review(MODEL, crs=3006, out=tmp_path / "out", **options)
        page.goto(f"{server}/out/map.html" if served else (tmp_path / "out/map.html").as_uri())
        page.wait_for_load_state("networkidle")
        assert page.evaluate("navigator.onLine")
        assert requests == []
        names = [
            name.strip() for name in page.locator(".leaflet-control-layers-base label").all_inner_texts()
        ]
        return SimpleNamespace(
            page=page, requests=requests, offered=names, hydrant=review.hydrants.geometry[0]
        )

    yield go
    context.close()
    assert errors == []


def wait_for_tiles(page):
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    page.wait_for_function("!document.querySelector('.leaflet-tile:not(.leaflet-tile-loaded)')")


def test_a_map_opened_as_a_file_offers_no_outside_provider(open_map, tmp_path):
    assert open_map().offered == ["No basemap"]
    assert "arcgis" not in (tmp_path / "out/map.html").read_text(encoding="utf-8")


def test_a_served_map_asks_openstreetmap_only_once_picked_and_on_its_terms(open_map, server):
    shown = open_map(served=True)
    assert shown.offered == ["No basemap", "OpenStreetMap"]
    shown.page.get_by_label("OpenStreetMap").check()
    expect(shown.page.locator(".basemap-notice")).to_contain_text("sent no picture")
    assert {request.headers["referer"] for request in shown.requests} == {server + "/"}
    expect(shown.page.locator(".leaflet-control-attribution")).to_contain_text("© OpenStreetMap contributors")


def test_own_xyz_tiles_cover_the_town_and_the_credit_stays_text(open_map, server, tmp_path):
    credit = "<img src=x onerror=alert(1)> © Kommunen"
    shown = open_map(basemap=server + "/tiles/%7Bz%7D/${X}/{TileRow}.png?key=k3y", basemap_credit=credit)
    shown.page.get_by_label("127.0.0.1").check()
    wait_for_tiles(shown.page)
    tiles = {tuple(map(int, re.findall(r"\d+", urlsplit(one.url).path))) for one in shown.requests}
    (zoom,) = {tile[0] for tile in tiles}
    longitude, latitude = Transformer.from_crs(3006, 4326, always_xy=True).transform(*shown.hydrant.coords[0])
    x, y = (longitude + 180) / 360, (1 - math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2
    assert (zoom, int(x * 2**zoom), int(y * 2**zoom)) in tiles
    expect(shown.page.locator(".leaflet-control-attribution")).to_contain_text(credit)
    assert "k3y" not in (tmp_path / "out/run.json").read_text(encoding="utf-8")


def test_a_wms_address_can_be_pasted_into_the_page(open_map, server):
    shown = open_map()
    field = shown.page.locator("#basemap-address")
    field.fill(
        f"{server}/tiles?map=va&SERVICE=WMS&REQUEST=GetMap&VERSION=1.3.0&LAYERS=topo,vägar&CRS=EPSG:3006&BBOX=1"
    )
    field.press("Enter")
    wait_for_tiles(shown.page)
    x, y = Transformer.from_crs(3006, 3857, always_xy=True).transform(*shown.hydrant.coords[0])
    boxes = []
    for request in shown.requests:
        pairs = parse_qsl(urlsplit(request.url).query)
        asked = {key.lower(): value for key, value in pairs}
        assert len(asked) == len(pairs)
        assert (
            asked.items()
            >= {"map": "va", "layers": "topo,vägar", "crs": "EPSG:3857", "request": "GetMap"}.items()
        )
        boxes.append(list(map(float, asked["bbox"].split(","))))
    assert any(west <= x <= east and south <= y <= north for west, south, east, north in boxes)
    shown.page.get_by_label("No basemap").check()
    expect(shown.page.locator(".leaflet-tile")).to_have_count(0)


def test_a_pasted_wmts_template_replaces_the_address_before_it(open_map, server):
    shown = open_map()
    for address in ("/nothing/{z}/{x}/{y}", "/tiles/{TileMatrix}/${X}/%7BTileRow%7D"):
        shown.page.fill("#basemap-address", server + address)
        shown.page.press("#basemap-address", "Enter")
    wait_for_tiles(shown.page)
    assert re.fullmatch(r"/tiles/\d+/\d+/\d+", urlsplit(shown.requests[-1].url).path)
    expect(shown.page.locator(".leaflet-control-layers-base label")).to_have_count(2)


def test_the_option_and_the_page_refuse_the_same_addresses(open_map, tmp_path):
    shown = open_map()
    for address in WRONG:
        with pytest.raises(hydrantflow.InputError, match="--basemap"):  # before the model is looked for
            hydrantflow.review(tmp_path / "missing.inp", basemap=address)
        shown.page.fill("#basemap-address", address)
        shown.page.press("#basemap-address", "Enter")
        expect(shown.page.locator(".basemap-notice")).to_contain_text("layers=NAME")
    assert shown.requests == []


def test_every_study_with_a_map_takes_a_basemap(tmp_path):
    model, basemap = MODEL, "https://karta.example/{z}/{x}/{y}.png"
    review = hydrantflow.review(model, crs=3006, basemap=basemap)
    results = {
        "review": review,
        "draw": hydrantflow.draw(model, at={"A": 5}, crs=3006, basemap=basemap),
        "remedy": hydrantflow.remedy(model, crs=3006, basemap=basemap),
        "outage": hydrantflow.outage(model, crs=3006, basemap=basemap),
        "compare": hydrantflow.compare(review, review, basemap=basemap),
        "coverage": hydrantflow.coverage(review, review.hydrants[["geometry"]], basemap=basemap),
        "report": hydrantflow.report(review, audience="fire-service", basemap=basemap),
    }
    assert set(results) == {one.name for one in STUDIES if any(p.name == "basemap" for p in one.parameters)}
    for name, result in results.items():
        result.write(tmp_path / name)
        assert basemap in (tmp_path / name / "map.html").read_text(encoding="utf-8")
