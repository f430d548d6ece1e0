"""Registers as a GIS or a spreadsheet saves them."""

import json
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrantflow
from hydrantflow import InputError
from hydrantflow.layers.hydrants import read_hydrants
from hydrantflow.layers.registers import register as registers
from hydrantflow.layers.registers.cells import parse_numbers
from hydrantflow.standards.loading import load_standard

from support.models import street

X, Y = 500_000, 6_400_000
IDS = ["007", "1E5", "Ängen 2"]
POSITIONS = [[X + 450.25, Y + 1.5], [X + 900, Y - 2], [X + 1100.5, Y + 3]]
GROUND = [11.5, None, 17]


def read(source, layer=None, **fields):
    return read_hydrants(source, load_standard("vav-p83"), fields, layer=layer, crs=None, encoding=None)


def frame(geometry=None, crs=3006):
    columns = {"hydrant_id": IDS, "ground_level_m": GROUND, "area_type": ["a1", "B2", None]}
    return gpd.GeoDataFrame(columns, geometry=geometry or list(shapely.points(POSITIONS)), crs=crs)


def assert_is_the_register(hydrants):
    assert [(item.id, item.ground_m, item.area_type, item.problem) for item in hydrants.items] == [
        ("007", approx(11.5), "a1", None),
        ("1E5", None, "B2", None),
        ("Ängen 2", approx(17), "", None),
    ]
    assert hydrants.xy.tolist() == POSITIONS


SWEDISH = (
    "Brandposter i Provköping;;;;\nUttag 2024-05-02\n;;;;\n"
    "Brandpost-ID;Öst;Norr;Markhöjd (m);Områdestyp\n"
    "007;500 450,25;6 400 001,5;11,5;a1\n;;;;\n1E5;500\xa0900;6 399 998;-;B2\n\nÄngen 2 ;501 100,5;6 400 003;+17,00;\n"
)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((SWEDISH, encoding) for encoding in ("cp1252", "utf-8-sig")),
        (SWEDISH.replace(";", "\t").replace("\n", "\r\n"), "utf-16"),
        ("sep=;\r" + SWEDISH.replace("\n", "\r"), "utf-8"),
        (
            'ID, X, Y, Elevation [ft], Area Type\n="007","500,450.25","6,400,001.5",37.72966,a1\n'
            '1E5,"500,900",6399998,NULL,B2\n"Ängen 2",501100.5,6400003,17 m,N/A\n',
            "utf-8",
        ),
        (
            "WKT|name|z|area_type\nPOINT (500450.25 6400001.5)|007|11.5|a1\n"
            "POINT Z (500900 6399998 3)|1E5||B2\nMULTIPOINT ((501100.5 6400003))|Ängen 2|17|\n",
            "utf-8",
        ),
    ],
)
def test_text_tables(write, text, encoding):
    assert_is_the_register(read(write(text.encode(encoding), "brandposter å.CSV")))


def test_a_stray_column_n_is_not_taken_for_the_northing(write):
    assert read(write("id,n,x,y\nH,2,600,1\n", "r.csv")).xy.tolist() == [[600, 1]]


def test_a_row_of_units_under_the_header_counts(write):
    (hydrant,) = read(write("id;x;y;elevation;lateral bore\n-;m;m;(ft);in\nH;1;2;100;4\n", "r.csv")).items
    assert (hydrant.ground_m, hydrant.lateral.bore_mm) == approx((30.48, 101.6))


def test_a_workbook_with_a_cover_sheet_a_title_and_formatted_ids(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Läs mig"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Brandposter"],
        [],
        [None, "Littera", "E", "N", "Marknivå", "Områdestyp"],
        [None, 7, *POSITIONS[0], "11,5", "a1"],
        [],
    ):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    sheet.append([None, "1E5", *POSITIONS[1], None, "B2"])
    sheet.append([None, "Ängen 2", *POSITIONS[2], 17])
    book.save(tmp_path / "register.xlsx")
    hydrants = read(tmp_path / "register.xlsx")
    assert_is_the_register(hydrants)
    assert [item.row for item in hydrants.items] == [4, 6, 7]


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize(
    "shape", [shapely.Point, lambda at: shapely.MultiPoint([[*at, 3.0]])], ids=["point", "multipoint z"]
)
def test_layers(tmp_path, suffix, shape):
    frame([shape(at) for at in POSITIONS]).to_file(tmp_path / f"register.{suffix}")
    hydrants = read(tmp_path / f"register.{suffix}")
    assert_is_the_register(hydrants)
    assert hydrants.crs.to_epsg() == 3006


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_zipped_shapefile_without_prj_or_cpg(tmp_path, encoding):
    frame().to_file(tmp_path / "bp.shp", encoding=encoding)
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf"):
            archive.write(tmp_path / f"bp.{suffix}", f"../Export å/BP.{suffix.upper()}")
    hydrants = read(tmp_path / "export.zip")
    assert_is_the_register(hydrants)
    assert hydrants.crs is None


def test_geojson_in_metres_without_a_crs_is_not_taken_for_degrees(write):
    document = json.loads(frame().to_json(drop_id=True))
    del document["crs"]
    hydrants = read(write(json.dumps(document, ensure_ascii=False).encode("cp1252"), "r.json"))
    assert_is_the_register(hydrants)
    assert hydrants.crs is None


def test_a_geopackage_with_several_layers(tmp_path):
    path = tmp_path / "va.gpkg"
    frame().set_geometry(frame().buffer(5)).to_file(path, layer="tomter")
    frame().to_file(path, layer="punkter")
    assert_is_the_register(read(path))
    frame()[:1].to_file(path, layer="ventiler")
    with pytest.raises(InputError, match=r"holds tomter, punkter, ventiler.*--hydrants-layer"):
        read(path)
    assert_is_the_register(read(path, layer="Punkter"))
    frame()[:2].to_file(path, layer="va_brandposter")
    assert len(read(path).items) == 2


def test_whole_numbers_stay_whole_in_a_column_with_gaps():
    assert [item.id for item in read(frame().assign(hydrant_id=[12, None, 14])).items] == [
        "12",
        "row 2",
        "14",
    ]


def test_no_row_vanishes(write):
    rows = [
        ("ok", f"{X + 600},{Y},,", "pass", ""),
        ("", f"{X + 600},{Y},,", "pass", ""),
        *[("twin", f"{X + 700},{Y},,i drift", "pass", "on 2000 rows")] * 2000,
        ("zero", "0,0,,", "not_assessed", "no position"),
        ("blank", ",,,", "not_assessed", "no position"),
        ("typo", f"{X}x,{Y},,", "not_assessed", "row 2006: “500000x” under x"),
        ("doubt", f'{X + 600},{Y},"12,500",', "not_assessed", "“12,500” under z"),
        ("comma", f"{X + 600},{Y},12,5,ok", "not_assessed", "more cells than the header"),
        ("off", f"{X + 600},{Y},,Ur drift", "not_assessed", "out of service"),
        ("odd", f"{X + 600},{Y},,läcker", "not_assessed", "not plainly in service (status: läcker)"),
    ]
    register = write("id,x,y,z,status\n" + "".join(f"{name},{cells}\n" for name, cells, *_ in rows), "r.csv")
    review = hydrantflow.review(write(street(X, Y)), register, area_type="A1")
    assert list(review.hydrants.hydrant_id) == [name or "row 3" for name, *_ in rows]
    assert list(review.hydrants.register_row) == list(range(2, len(rows) + 2))
    for (name, _, status, reason), hydrant in zip(rows, review.hydrants.itertuples(), strict=True):
        assert (hydrant.status, reason in hydrant.message) == (status, True), name
    assert review.record["solves"] < 20


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("I drift", ["Ja", "Nej", ""]), ("out_of_service", [False, True, None]), ("ur drift", ["", "x", "0"])],
)
def test_yes_and_no_follow_the_heading(heading, cells):
    assert [item.problem is not None for item in read(frame().assign(**{heading: cells})).items] == [
        False,
        True,
        False,
    ]


def test_a_register_without_ids_and_a_row_with_several_points(rate):
    shapes = [shapely.MultiPoint(POSITIONS[:2]), shapely.LineString(POSITIONS), None]
    hydrants = rate(street(X, Y), gpd.GeoDataFrame(geometry=shapes))
    assert list(hydrants.index) == ["row 1", "row 1", "row 2", "row 3"]
    assert list(hydrants.status) == ["pass", "pass", "not_assessed", "not_assessed"]


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("r.csv", "", "has no rows"),
        ("r.csv", "colour;size\nred;3\n", "neither positions nor node ids"),
        ("r.csv", "id,x,y,x\na,1,2,3\n", "two columns are called “x”"),
        ("r.csv", 'id,x,y\n"a,1,2\nb,1,2\nc,1,2\n', "row 2: a quotation mark is never closed"),
        ("r.csv", 'id,x,y\na,1,2\n"b,1,2\nc,1,2', "row 3: a quotation mark is never closed"),
        ("r.geojson", '{"features": [\n{,}]}', "line 2"),
        ("r.geojson", "[1]", "no GeoJSON features"),
        ("r.gpkg", "text", "cannot be read as a layer"),
        ("r.shp", "text", "lacks its .shx, .dbf"),
        ("r.zip", "text", "not a readable zip"),
        ("r.xlsx", "text", "not a readable workbook"),
        ("r.xls", "text", "Save it as"),
    ],
)
def test_an_unreadable_register_is_explained(write, name, content, complaint):
    with pytest.raises(InputError, match=f"{name}.*{complaint}"):
        read(write(content, name))


def test_too_many_rows_are_refused(write, monkeypatch):
    monkeypatch.setattr(registers, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="over 2 rows"):
        read(write(SWEDISH, "r.csv"))


def table(crs, swap=False, headings=("x", "y")):
    xy = shapely.get_coordinates(frame().to_crs(crs).geometry)
    return pd.DataFrame(xy[:, ::-1] if swap else xy, columns=headings).assign(id=IDS)


@pytest.mark.parametrize(
    ("model_crs", "register_crs"), [(None, None), (3006, None), (3006, 3008), (3006, 4326)]
)
def test_x_as_the_northing_is_read_right_and_reported(write, model_crs, register_crs):
    review = hydrantflow.review(
        write(street(X, Y)), table(register_crs or 3006, swap=True), crs=model_crs, hydrants_crs=register_crs
    )
    assert list(review.hydrants.snap_distance_m) == approx([1.5, 2, 3], abs=0.01)
    assert any("X is the northing" in warning for warning in review.warnings)


@pytest.mark.parametrize(
    ("register", "model_crs", "cause"),
    [
        (lambda: table(3008), 3006, r"register is in EPSG:3008 \(SWEREF99 13 30\)"),
        (lambda: table(3009, swap=True), 3006, "register is in EPSG:3009"),
        (lambda: frame().to_crs(3011).set_crs(3010, allow_override=True), 3006, "register is in EPSG:3011"),
        (lambda: table(4326), 3006, "register is in EPSG:4326"),
        (lambda: table(4326, headings=("lon", "lat")), None, "model is in EPSG:3006"),
        (lambda: frame().to_crs(3008), None, "model is in EPSG:3006"),
        (lambda: table(3008), None, "register is in EPSG:3008 .* and the model in EPSG:3006"),
        (lambda: table("+proj=utm +zone=33 +ellps=GRS80 +units=ft"), None, "in feet"),
        (lambda: frame().set_geometry(frame().translate(40_000)), 3006, "same town"),
    ],
)
def test_hydrants_off_the_network_get_the_likely_cause(write, register, model_crs, cause):
    with pytest.raises(InputError, match=f"0 of the 3 positions.*{cause}"):
        hydrantflow.review(write(street(X, Y)), register(), crs=model_crs)


def test_areas_off_the_network_or_of_an_unknown_type_are_refused(write):
    areas = gpd.GeoDataFrame({"area_type": ["A1"]}, geometry=[shapely.box(Y, X, Y + 900, X + 900)])
    with pytest.raises(InputError, match="No area in GeoDataFrame lies on the network"):
        hydrantflow.review(write(street(X, Y)), areas=areas)
    with pytest.raises(InputError, match="row 1: “A9” is not an area type"):
        hydrantflow.review(write(street(X, Y)), areas=areas.assign(area_type="A9"))


@given(
    st.lists(st.decimals(-1e7, 1e7, places=2), min_size=1, max_size=6),
    st.sampled_from([("", "."), (",", "."), (" ", ","), ("\xa0", ","), (".", ","), ("'", "."), ("", ",")]),
    st.sampled_from(["-", "−"]),
)
def test_numbers_read_back_in_any_locale(numbers, signs, minus):
    texts = [
        f"{number:,.2f}".translate(str.maketrans({",": signs[0], ".": signs[1], "-": minus}))
        for number in numbers
    ]
    assert parse_numbers(texts, None) == [float(number) for number in numbers]


@given(
    ids=st.lists(
        st.text('0123E-.,;"åÖ <b>\t', min_size=1).filter(lambda name: name.strip() == name),
        min_size=1,
        max_size=5,
    ),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Hydrants, 2024; draft\n\n"]),
)
def test_any_ids_survive_any_csv(tmp_path_factory, ids, delimiter, encoding, title):
    path = tmp_path_factory.getbasetemp() / "property.csv"
    written = pd.DataFrame({"id": ids, "x": X + 0.5, "y": Y}).to_csv(
        index=False, sep=delimiter, decimal="," if delimiter == ";" else "."
    )
    path.write_bytes((title + written).encode(encoding))
    hydrants = read(path)
    assert [item.id for item in hydrants.items] == ids
    assert hydrants.xy.tolist() == [[X + 0.5, Y]] * len(ids)
