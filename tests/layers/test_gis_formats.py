"""Registers as file geodatabases, KML, GML and MapInfo tables."""

import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx

import hydrantflow
from hydrantflow import InputError, files
from hydrantflow.layers.hydrants import read_hydrants
from hydrantflow.layers.registers.reader import read_register
from hydrantflow.layers.registers.register import TableSchema
from hydrantflow.standards.loading import load_standard

from support.models import street

X, Y = 500_000, 6_400_000
POSITIONS = [(X + 450, Y + 2), (X + 900, Y - 2)]
DRIVERS = {"gdb": "OpenFileGDB", "gml": "GML", "kml": "KML", "tab": "MapInfo File", "mif": "MapInfo File"}
SERVER = """
import socket, sys
server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    client, _ = server.accept()
    print("asked", flush=True)
    client.close()
"""


def read(source, layer=None):
    return read_hydrants(source, load_standard("vav-p83"), {}, layer=layer, crs=None, encoding=None)


def save(folder, suffix, ids=("007", "Ängen"), **options):
    """The levels 11.125 are stored numbers, beside a typed decimal comma."""
    columns = {"hydrant_id": ids, "ground": 11.125, "depth_m": "1,5", "status": ["i drift", "ur drift"]}
    folder.mkdir(exist_ok=True)
    path = folder / f"bp.{suffix}"
    frame = gpd.GeoDataFrame(columns, geometry=shapely.points(POSITIONS), crs=3006)
    frame.to_file(path, driver=DRIVERS[suffix], **options)
    return path


def content(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("suffix", DRIVERS)
def test_a_register_is_read_and_left_as_it_was(tmp_path, suffix, zipped):
    path = save(tmp_path / "gis", suffix)
    if zipped:
        path = shutil.make_archive(tmp_path / "export", "zip", tmp_path / "gis")
    before = content(tmp_path)
    hydrants = read(path)
    assert [(item.id, item.ground_m, bool(item.problem)) for item in hydrants.items] == [
        ("007", 11.125, False),
        ("Ängen", 11.125, True),
    ]
    placed = gpd.GeoSeries(shapely.points(hydrants.xy), crs=hydrants.crs).to_crs(3006)
    assert shapely.get_coordinates(placed).tolist() == [approx(xy, abs=0.05) for xy in POSITIONS]
    assert content(tmp_path) == before


@pytest.mark.parametrize("suffix", DRIVERS)
def test_the_checksum_and_the_size_limit_cover_every_file(tmp_path, suffix, monkeypatch):
    first, second = save(tmp_path / "a", suffix), save(tmp_path / "b", suffix, ids=("008", "Ängen"))
    assert read(first).origin.sha256 == read(first).origin.sha256 != read(second).origin.sha256
    whole = sum(path.stat().st_size for path in first.parent.rglob("*") if path.is_file())
    monkeypatch.setattr(files, "MAX_FILE_BYTES", whole // 2 if suffix == "gdb" else whole - 1)
    with pytest.raises(InputError, match="over the limit"):
        read(first)


@pytest.mark.parametrize("suffix", ["tab", "mif"])
def test_mapinfo_with_a_code_page(tmp_path, suffix):
    assert read(save(tmp_path, suffix, encoding="CP1252")).items[1].id == "Ängen"


def test_a_geodatabase_with_several_layers_and_zipped_without_its_folder(tmp_path):
    path = save(tmp_path, "gdb", layer="north")
    save(tmp_path, "gdb", ids=("a", "b"), layer="south")
    for source in (path, shutil.make_archive(tmp_path / "bare", "zip", path)):
        assert read(source, "south").items[0].id == "a"
        with pytest.raises(InputError, match="holds north, south"):
            read(source)


def test_no_result_is_written_into_a_geodatabase(write, tmp_path):
    path, model = save(tmp_path, "gdb"), write(street(X, Y))
    with pytest.raises(InputError, match="is an input"):
        hydrantflow.review(model, path, out=path / "results")
    assert list(hydrantflow.review(model, path, area_type="A1", out=tmp_path).hydrants.status) == [
        "pass",
        "not_assessed",
    ]


def placemark(name, description="", shape="<Point><coordinates>15.1, 57.7,0</coordinates></Point>"):
    return f"<Placemark><name>{name}</name><description><![CDATA[{description}]]></description>{shape}</Placemark>"


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Town</name>{body}</Document></kml>'


def test_a_kmz_with_folders_and_attributes_in_the_description(write, tmp_path):
    table = "<table><tr><th>H1</th></tr><tr><td><b>Status</b></td>\n<td>ur drift</td></tr></table>"
    body = (
        placemark("H1", table)
        + placemark("H2", "Red<br>Status: ur drift")
        + f"<Folder>{placemark('H3')}</Folder>"
    )
    write(
        kml(
            f"<Folder><name>Hydrants</name>{body}</Folder><Folder><name>Valves</name>{placemark('V')}</Folder>"
        ),
        "doc.kml",
    )
    path = shutil.move(shutil.make_archive(tmp_path / "t", "zip", tmp_path, "doc.kml"), tmp_path / "t.kmz")
    hydrants = read(path)
    assert [(item.id, bool(item.problem)) for item in hydrants.items] == [
        ("H1", True),
        ("H2", True),
        ("H3", False),
    ]
    assert (hydrants.xy[0].tolist(), "layer Hydrants was used" in hydrants.notes[0]) == ([15.1, 57.7], True)
    assert [len(read(path, layer).items) for layer in ("Valves", "Town")] == [1, 4]


def test_a_kml_polygon_keeps_its_hole(write):
    corners = "<coordinates>{1},{1} {2},{1} {2},{2} {1},{2}</coordinates>"
    ring = "<{0}BoundaryIs><LinearRing>" + corners + "</LinearRing></{0}BoundaryIs>"
    shape = f"<Polygon>{ring.format('outer', 0, 4)}{ring.format('inner', 1, 2)}</Polygon>"
    assert (
        read_register(write(kml(placemark("A", "", shape)), "a.kml"), TableSchema("Polygon", (), ()))
        .geometry[0]
        .area
        == 15
    )


@pytest.mark.parametrize("suffix", ["gml", "kml"])
def test_xml_in_another_encoding_is_read_and_xml_cut_short_is_refused(write, tmp_path, suffix):
    text = save(tmp_path, suffix).read_text(encoding="utf-8")
    for encoding in ("utf-16", "cp1252"):
        assert read(write(text.encode(encoding), f"bp.{suffix}")).items[1].id == "Ängen"
    with pytest.raises(InputError, match="not valid XML"):
        read(write(text[: text.index("Ängen")], f"bp.{suffix}"))


@pytest.mark.parametrize("suffix", ["tab", "mif"])
def test_mapinfo_without_a_code_page_keeps_every_byte_of_a_letter(tmp_path, suffix):
    assert [item.id for item in read(save(tmp_path, suffix, ids=("Città", "Å"))).items] == ["Città", "Å"]


def test_nothing_is_fetched(write, tmp_path):
    with subprocess.Popen([sys.executable, "-c", SERVER], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = f"http://127.0.0.1:{int(server.stdout.readline())}"
            path = save(tmp_path, "gml")
            schema = f"{address}/?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=ogr:bp"
            text = re.sub(r'(schemaLocation="\S+) [^"]*', rf"\1 {schema}", path.read_text(encoding="utf-8"))
            text = text.replace("xmlns:ogr=", 'xmlns:wfs="http://www.opengis.net/wfs" xmlns:ogr=', 1)
            link = f'<ogr:main xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="{address}/m.gml#a"/>'
            write(
                text.replace("<ogr:status>", f"{link}<ogr:status>").replace(
                    "ogr:FeatureCollection", "wfs:FeatureCollection"
                ),
                "bp.gml",
            )
            path.with_suffix(".xsd").unlink()
            assert read(path).items[0].id == "007"
            write(f'<schema><include schemaLocation="/vsicurl/{address}/a.xsd"/></schema>', "bp.xsd")
            assert read(path).items[0].id == "007"
            with pytest.raises(InputError, match="links are not followed"):
                read(
                    write(
                        kml(f"<NetworkLink><Link><href>{address}/a.kml</href></Link></NetworkLink>"), "a.kml"
                    )
                )
            layer = f'<OGRVRTLayer name="a"><SrcDataSource>{address}/a.json</SrcDataSource></OGRVRTLayer>'
            with pytest.raises(InputError, match="points to data elsewhere"):
                read(write(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", "v.gml"))
        finally:
            server.kill()
        assert server.stdout.read() == ""


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("r.kml", "<kml>\n<a></kml>", "not valid XML.*line 2"),
        ("r.kmz", "text", "not a readable zip"),
        ("r.gml", "text", "not valid XML"),
        ("r.gdb", "text", "cannot be read as a layer"),
        ("r.mif", "Version 300", "lacks its .mid"),
        ("r.tab", "!table\n!version 300", "cannot be read as a layer"),
        ("r.tab", '!Table\n!Version 100\nOpen Table "other" Hide', "points to data elsewhere"),
    ],
)
def test_an_unreadable_file_is_explained(write, name, text, complaint):
    with pytest.raises(InputError, match=f"{name}.*{complaint}"):
        read(write(text, name))


@pytest.mark.parametrize(
    ("column", "values", "stray"),
    [
        ("retired_date", pd.to_datetime([None, None, "2020-01-01"]), "2019-05"),
        ("retired_date", pd.to_datetime([None, None, "2020-01-01"]), "14.05.2019"),
        ("out_of_service", [False, False, True], "ja"),
    ],
)
def test_text_in_a_typed_column_of_a_geopackage_is_not_lost(rate, tmp_path, column, values, stray):
    path, layer = tmp_path / "register.gpkg", 'brand"poster'
    columns = {"id": ["kept", "stray", "gone"], "node": "A", column: values, 'odd "name': 1.5}
    pyogrio.write_dataframe(pd.DataFrame(columns), path, layer=layer)
    with closing(sqlite3.connect(path)) as package, package:
        package.execute(f"""UPDATE "brand""poster" SET {column} = ? WHERE id = 'stray'""", [stray])
    hydrants = rate(street(), path)
    assert hydrants.status.to_dict() == {"kept": "pass", "stray": "not_assessed", "gone": "not_assessed"}
