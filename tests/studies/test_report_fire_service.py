"""The fire service gets flows that can be counted on, and nothing of the network."""

import json
import re
import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

import hydrantflow as hf
from hydrantflow.sample_networks import BUILDINGS, STREETS, UTILITY

from support.contract import RELEASED
from support.documents import all_content, pdf_pages
from support.models import hazen_williams, inp, single_pipe

X, Y = 489_000, 6_341_000
FILES = {"report.pdf", "report.docx", "hydrants.xlsx", "map.html", "hydrants.gpkg", "run.json"}
#: Every id and name of the network holds the word "secret", and no hydrant stands on a node's coordinates.
SECRET_MODEL = inp(
    title="secret waterworks",
    junctions="secretA 10 1 | secretB 12 1 | secretC 14 1 | secretHill 90 1 | secretIsland 10 0",
    reservoirs="secretWorks 20",
    tanks="secretTower 55 3 0 5 12 0",
    pumps="secretPump secretWorks secretA HEAD secretCurve",
    curves="secretCurve 30 45",
    pipes="secret1 secretA secretB 400 150 120 | secret2 secretB secretC 400 70 120 | secret3 secretA secretTower 90 200 120"
    " | secret4 secretTower secretHill 50 100 120 | secret5 secretC secretIsland 400 100 120 0 Closed",
    coordinates=f"secretWorks {X - 777} {Y} | secretTower {X} {Y + 333} | secretHill {X} {Y + 444} | "
    + " | ".join(f"secret{node} {X + 400 * step} {Y}" for step, node in enumerate(("A", "B", "C", "Island"))),
)


def crew(review, **options):
    return hf.report(review, audience="fire-service", **options).layers["hydrants"].set_index("hydrant_id")


@pytest.mark.parametrize("lang", ["en", "sv"])
@pytest.mark.parametrize("source", ["register", "junctions", "register of nodes"])
def test_no_file_holds_a_model_id_a_path_or_a_part_of_the_network(tmp_path, source, lang):
    home = tmp_path / "secret folder"
    home.mkdir()
    (home / "secret.inp").write_text(SECRET_MODEL)
    points = shapely.points([(X + step, Y + 3) for step in (100, 410, 790, 1100)])
    columns = {"hydrant_id": list("1234"), "address": "Ekvägen 1", "owner": "secret", "note": "on secret2"}
    gpd.GeoDataFrame(columns, geometry=points, crs=3006).to_file(home / "secret.gpkg")
    (home / "secret.csv").write_text("node_id\nsecretA\nsecretC\n")
    hydrants = {
        "register": home / "secret.gpkg",
        "junctions": None,
        "register of nodes": home / "secret.csv",
    }[source]
    gpd.GeoDataFrame(
        {"name": ["Ekvägen"], "main": "secret1"}, geometry=[shapely.LineString(points)], crs=3006
    ).to_file(home / "secret roads.gpkg")
    shutil.copy(UTILITY, home / "secret.toml")
    shutil.copy(next(UTILITY.parent.glob("*.png")), home)
    options = {"network": home / "secret.inp", "hydrants": hydrants, "crs": 3006, "lang": lang}
    review = hf.review(**options, out=home / "secret review")
    assert any("secret" in warning for warning in review.warnings)
    hf.outage(**options, out=home / "secret outage")
    report = {
        "with_": home / "secret outage",
        "roads": home / "secret roads.gpkg",
        "utility": home / "secret.toml",
        "lang": lang,
    }
    result = hf.report(home / "secret review", audience="fire-service", **report, out=tmp_path / "sent")
    hf.report(home / "secret review", **report, out=tmp_path / "own")
    assert {path.name for path in (tmp_path / "sent").iterdir()} == FILES
    forbidden = re.compile(
        f"secret|{re.escape(tmp_path.name)}|\\.inp|{X - 777}|{Y + 333}|{Y + 444}" if hydrants else "secret"
    )
    for name in FILES:
        assert forbidden.findall(all_content(tmp_path / "sent" / name)) == [], name
    for path in (tmp_path / "own").iterdir():  # the search would have found them
        assert path.suffix == ".png" or forbidden.search(all_content(path)), path
    assert set(pyogrio.list_layers(tmp_path / "sent" / "hydrants.gpkg")[:, 0]) == {"hydrants", "layer_styles"}
    assert result.warnings[-1] in pdf_pages(tmp_path / "sent" / "report.pdf")[0]


def test_its_maps_draw_no_mains(town, tmp_path):
    import pypdf

    def pipe_coloured_strokes(audience):
        hf.report(town, audience=audience, out=tmp_path / audience)
        pages = pypdf.PdfReader(tmp_path / audience / "report.pdf").pages
        return sum(page.get_contents().get_data().count(b".490196 .592157 .678431 RG") for page in pages)

    assert pipe_coloured_strokes("utility") > 0
    assert pipe_coloured_strokes("fire-service") == 0


def test_every_hydrant_of_the_town_is_listed_and_none_is_overstated(town, tmp_path):
    rows = crew(town, roads=STREETS, addresses=BUILDINGS, out=tmp_path)
    reviewed = town.hydrants.set_index("hydrant_id")
    text = " ".join(pdf_pages(tmp_path / "report.pdf"))
    assert all(f"{name} {row.address}" in text for name, row in reviewed.iterrows())
    assert set(rows.index[rows.use == "usable"]) == set(
        reviewed.index[reviewed.status.isin(["pass", "marginal"])]
    )
    assert set(rows.use[reviewed.reason == "out_of_service"]) == {"do_not_use"}
    assert rows.flow_lpm[reviewed.status == "not_assessed"].isna().all()
    shortfall = (60 * reviewed.available_flow_lps - rows.flow_lpm).dropna()
    assert len(shortfall) > 200
    assert shortfall.between(-1e-6, 10).all()
    assert not re.search(r"\b[PJ]\d+\b|TOWER|WATERWORKS", text)


@pytest.mark.parametrize(
    ("true_lpm", "use", "flow_lpm"),
    [(290, "do_not_use", None), (318, "limited", 310), (1198, "limited", 1190), (1509, "usable", 1500)],
)
def test_the_flow_is_that_of_the_closed_form_rounded_down(write, true_lpm, use, flow_lpm):
    model = write(single_pipe(head=25 + hazen_williams(true_lpm / 60, 500, 100)))
    (row,) = crew(hf.review(model, area_type="A2")).itertuples()
    assert (row.use, None if pd.isna(row.flow_lpm) else row.flow_lpm) == (use, flow_lpm)


@pytest.mark.parametrize(
    ("flows", "pressures", "use", "most_lpm"),
    [
        ([0, 8, 16, 24], [50, 45, 33, 14], "usable", 24 * 60),
        ([0, 2, 4], [50, 35, 2], "do_not_use", 0),
        ([0, 4, 8], [50, 40, 13], "not_assessed", 0),
    ],
)
def test_a_flow_test_lowers_what_a_crew_is_told(write, flows, pressures, use, most_lpm):
    tests = pd.DataFrame({"test_id": "t", "node_id": "J", "flow_lps": flows, "pressure_m": pressures})
    review = hf.review(write(single_pipe(bore=150)), area_type="A1", tests=tests)
    assert review.hydrants.available_flow_lps[0] > 50
    rows = crew(review)
    assert list(rows.use) == [use]
    assert 0.9 * most_lpm <= rows.flow_lpm.fillna(0).iloc[0] <= most_lpm


def test_a_review_by_the_first_release_gives_a_crew_no_flow(tmp_path):
    stored = shutil.copytree(RELEASED / "format_1" / "review", tmp_path / "review")
    rows = crew(stored, out=tmp_path / "out")
    assert set(rows.use) == {"not_assessed"}
    assert rows.flow_lpm.isna().all()
    assert "too old to be trusted" in pdf_pages(tmp_path / "out" / "report.pdf")[0]


def test_the_two_audiences_never_share_a_folder(write, tmp_path):
    review = hf.review(write(single_pipe()))
    crew(review, out=tmp_path / "sent")
    crew(review, out=tmp_path / "sent")
    with pytest.raises(hf.InputError, match="another audience"):
        hf.report(review, out=tmp_path / "sent")
    assert json.loads((tmp_path / "sent" / "run.json").read_bytes())["settings"] == {
        "audience": "fire_service"
    }
