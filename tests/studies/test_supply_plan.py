"""The plan for a fire, against closed forms and in the sample town."""

import math

import geopandas as gpd
import pytest
import shapely
from pypdf import PdfReader

import hydrantflow as hf
from hydrantflow.sample_networks import STREETS

from support.models import flow_for, hazen_williams, street
from support.supply import BAR, standpipe

approx = pytest.approx


def test_a_plan_against_the_closed_forms(write):
    flat = {"junctions": "A 10 0 | B 10 0 | C 10 0"}
    review = hf.review(write(street(**flat)), nodes="B", area_type="A2")
    options = hf.supply_plan(review, (800, 1500), fire_flow=20).tables["options"].set_index("method")

    def mains(flow):
        return hazen_williams(flow, 400, 200) + hazen_williams(flow, 400, 150)

    direct = flow_for(lambda q: mains(q) + standpipe(q) + 0.4 * (0.3 * q) ** 2 * 15, 60)
    assert options.flow_lps["direct"] == approx(direct, rel=0.003)
    assert list(options.status) == ["fail", "pass", "pass"]
    assert (options.hose_m["relay"], options.pumps["relay"]) == (3000, math.ceil(0.4 * 36 * 15 / (8.5 * BAR)))
    fill = flow_for(lambda q: mains(q) + standpipe(q) + 0.4 * (0.6 * q) ** 2 * 0.2, 60)
    assert options.tankers["shuttle"] == math.ceil(
        20 * (3000 / (40 / 3.6) + 10_000 / fill + 300 + 120) / 10_000
    )


def test_hydrants_on_one_main_do_not_add_up_in_a_plan(write):
    review = hf.review(
        write(
            street(
                junctions="A 10 0 | B 10 0 | C 10 0",
                pipes="P1 R A 400 100 120 | P2 A B 400 300 120 | P3 B C 400 300 120",
            )
        )
    )
    most = flow_for(lambda q: hazen_williams(q, 400, 100), 45)
    options = hf.supply_plan(review, (800, 30), fire_flow=1.5 * most).tables["options"]
    assert set(options.status) == {"fail"}
    assert 0.95 * most < options.flow_lps.max() <= most


def test_a_plan_without_a_hydrant_says_so_instead_of_failing(write, tmp_path):
    review = hf.review(write(street(junctions="A 10 0 | B 90 0 | C 10 0")), nodes="B")
    plan = hf.supply_plan(review, (800, 30), out=tmp_path / "plan")
    assert set(plan.tables["options"].status) == {"not_assessed"}
    page = PdfReader(tmp_path / "plan" / "report.pdf").pages[0].extract_text()
    assert "No assessed hydrant" in page
    assert "None of the three" not in page


def test_a_plan_in_the_sample_town_is_one_page_with_routes_on_the_roads(town, town_folder, tmp_path):
    yard = town.hydrants.query("area_type == 'B3'").geometry.iloc[0]
    plan = hf.supply_plan(town_folder, (yard.x + 30, yard.y + 20), roads=STREETS, lang="sv", out=tmp_path)
    assert len(PdfReader(tmp_path / "report.pdf").pages) == 1
    assert set(plan.tables["options"].required_flow_lps) == {40}
    routes = gpd.read_file(tmp_path / "plan.gpkg", layer="routes")
    roads = gpd.read_file(STREETS).union_all()
    assert set(routes.method) == {"direct", "relay", "shuttle"}
    assert list(routes.length) == approx(list(routes.length_m), abs=0.1)
    assert all(roads.distance(shapely.points(route.coords[1:-1])).max() < 0.01 for route in routes.geometry)
    with pytest.raises(hf.InputError, match="easting first"):
        hf.supply_plan(town, (yard.y, yard.x))
    with pytest.raises(hf.InputError, match="supply plan"):
        hf.supply_hose("standard", out=tmp_path)
