"""The terrain in a plan for a fire, against closed forms, and what the page says of it."""

import hashlib
import math

import geopandas as gpd
import pytest
import shapely
from pytest import approx

import hydrantflow as hf

from support.document_text import pdf_pages, text_of
from support.models import flow_for, hazen_williams, street
from support.supply import BAR, standpipe

FIRE = (800, 300)


def mains(flow):
    return hazen_williams(flow, 400, 200) + hazen_williams(flow, 400, 150)


def two_hoses(flow, length):
    return 0.4 * (0.3 * flow) ** 2 * length / 100


@pytest.fixture
def review(write, tmp_path):
    """Hydrant B at (800, 0), on ground at 10 m, with 60 m of static pressure."""
    hf.review(
        write(street(junctions="A 10 0 | B 10 0 | C 10 0")),
        nodes="B",
        area_type="A2",
        out=tmp_path / "review",
    )
    return tmp_path / "review"


@pytest.fixture
def terrain(write):
    """Write a grid whose level is a function of the northing, in cells of 1 m that are centred on whole metres."""

    def grid(level):
        header = "ncols 3\nnrows 1601\nxllcorner 798.5\nyllcorner -0.5\ncellsize 1\n"
        return write(
            header + "".join(f"{level(y):.3f} " * 3 + "\n" for y in range(1600, -1, -1)), "levels.asc"
        )

    return grid


def flows(plan):
    return plan.tables["options"].set_index("method").flow_lps


@pytest.mark.parametrize(
    ("level", "lift", "length"),
    [
        (lambda y: 10 + y / 10, 30, 300),  # a slope
        (lambda y: 60 if 95 <= y <= 100 else 10, 50 - 2, 100),  # a crest, which needs no lift into the engine
        (lambda y: 40, 30, 300),  # the hydrant itself stands 30 m higher than in the model
        (lambda y: -20, 0, 300),  # lower ground earns nothing
    ],
)
def test_a_direct_lay_climbs_the_terrain(review, terrain, level, lift, length):
    plan = hf.supply_plan(review, FIRE, fire_flow=100, terrain=terrain(level))
    expected = flow_for(lambda q: mains(q) + standpipe(q) + two_hoses(q, length), 60 - lift)
    assert flows(plan)["direct"] == approx(expected, rel=0.01)


def test_a_relay_places_its_pumps_by_the_terrain(review, terrain):
    plan = hf.supply_plan(review, (800, 1500), fire_flow=10, terrain=terrain(lambda y: 10 + y / 10))
    stations, relay = plan.tables["stations"], plan.tables["options"].set_index("method").loc["relay"]
    gradient = 0.4 * (0.6 * 10 / (relay.hose_m / 1500)) ** 2 / 100 + 0.1
    spacing = 25 * math.floor(8.5 * BAR / gradient / 25)
    assert list(stations.distance_m) == approx(list(range(0, 1500, spacing)), abs=0.1)
    assert list(stations.height_m) == approx(list(10 + stations.distance_m / 10), abs=0.11)
    assert relay.pumps > hf.supply_plan(review, (800, 1500), fire_flow=10).tables["options"].pumps[1]


def test_a_hydrant_on_higher_ground_must_keep_its_pressure_there(review, terrain, tmp_path):
    assert flows(hf.supply_plan(review, FIRE, fire_flow=20))["relay"] == 20
    plan = hf.supply_plan(review, FIRE, fire_flow=20, terrain=terrain(lambda y: 53))
    most = flow_for(mains, 60 - 43 - 15)
    assert set(plan.tables["options"].status) == {"fail"}
    assert flows(plan)["relay"] == approx(most, rel=0.01) and flows(plan).max() <= 1.001 * most
    assert "puts B up to 43 m higher" in plan.warnings[0]
    plan.write(tmp_path / "plan")
    assert "B 300 m 0 m Uncertain" in pdf_pages(tmp_path / "plan" / "report.pdf")[0]


def test_the_command_records_the_terrain_and_the_page_says_that_it_was_used(
    review, terrain, command, tmp_path
):
    grid = terrain(lambda y: 10 + y / 10)
    done = command(
        "supply", "plan", "--review", review, "--xy", *FIRE, "--terrain", grid, "--out", "plan", "--json"
    )
    checksum = hashlib.sha256(grid.read_bytes()).hexdigest()
    assert done.json()["inputs"]["terrain"]["sha256"] == checksum
    (page,) = pdf_pages(tmp_path / "plan" / "report.pdf")
    assert "from the terrain model. The ground at the fire is at 40 m." in page
    assert "B 300 m 30 m" in page and checksum in page


@pytest.mark.parametrize("name", ["report.pdf", "report.html"])
def test_the_page_has_coordinates_and_no_options_of_the_command(review, tmp_path, name):
    plan = hf.supply_plan(review, FIRE, town="Ekby", out=tmp_path / "plan")
    text = text_of(tmp_path / "plan" / name)
    assert "Pre-plan for fire water, Ekby X 800, Y 300 (local coordinates)" in text
    assert ".inp" not in text.partition("Water for a fire")[0]
    assert "interpolated from the model" in text and "nearest known height is 300 m" in text
    assert "--" not in text
    assert "Give a terrain model (--terrain)." in plan.warnings


def test_the_map_names_the_streets(review, tmp_path):
    lines = [shapely.LineString([(500, 0), (800, 0), (1100, 0)]), shapely.LineString([(800, 0), FIRE])]
    gpd.GeoDataFrame({"name": ["Storgatan", "Backen"]}, geometry=lines, crs=3006).to_file(
        tmp_path / "roads.gpkg"
    )
    hf.supply_plan(review, FIRE, roads=tmp_path / "roads.gpkg", out=tmp_path / "plan")
    assert "Storgatan" in text_of(tmp_path / "plan" / "report.pdf")
