"""Numbers such as 1.200, which hold either thousands or decimals."""

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
from pytest import approx

from hydrantflow.layers.registers.columns import Column
from hydrantflow.layers.registers.reader import read_register
from hydrantflow.layers.registers.register import TableSchema
from hydrantflow.units import FLOW, LENGTH, PRESSURE

COLUMNS = {"flow": Column("flow", FLOW), "level": Column("level", LENGTH), "p": Column("p", PRESSURE)}


def first(source, name="flow"):
    register = read_register(
        source, TableSchema("Point", (), (Column("id"), Column("date"), *COLUMNS.values()))
    )
    return register.numbers(register.find(COLUMNS[name]), COLUMNS[name])[0], register.problems.get(0)


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("flow_lps;p_bar\n1.500;4,5", "flow", 1500),
        ("flow_lps;p_bar\n1.500;4.5", "flow", 1.5),
        ("flow_lps;p_bar\n1,500;4,5", "flow", 1.5),
        ('flow_lps,p_bar\n"1,500",4.5', "flow", 1500),
        ("level;x;y\n1.250;400,5;3", "level", 1250),
        ("level;Depth (m)\n1.250;1,8", "level", 1250),
        ("level;p_bar\n1.250;4,5\n2.75;4", "level", 1.25),  # its own column comes first
        ("id;level\n1,5;1.250", "level", 1.25),
    ],
)
def test_the_rest_of_the_file_settles_it(write, text, name, value):
    assert first(write(text, "t.csv"), name) == (approx(value), None)


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("flow_lpm;p_bar\n1.500;4", "flow", 25),
        ("flow_lpm;p_bar\n1,500;4", "flow", 25),
        ('flow_gpm,p_psi\n"1,500",40', "flow", 94.6353),
        ("flow_lps;p_bar\n12.500;4", "flow", 12.5),
        ("flow;p_bar\n1.500 l/min;4", "flow", 25),
        ("flow_lpm;p_bar;level\n1.500;4,5;3.5", "flow", 25),
        ("flow_lps;p_kpa\n9;1.100", "p", 112.1688),
        ('flow_lps,p_bar\n9,"4,500"', "p", 45.8872),
    ],
)
def test_failing_that_the_only_plausible_reading_is_taken(write, text, name, value):
    assert first(write(text, "t.csv"), name) == (approx(value, abs=1e-4), None)


@pytest.mark.parametrize(
    "text",
    [
        "flow_lps;p_bar\n1.500;4",
        "flow (m3/h);p_bar\n1.500;4",
        "flow_lps;id;date;remark\n1.500;7,1;14.06.2024;2,5",
        "flow_lps;p_bar\n1.500;14.06.2024",
        "flow_lps;p_bar;level\n1.500;4,5;3.5",
    ],
)
def test_otherwise_the_row_is_unreadable(write, text):
    value, problem = first(write(text, "t.csv"))
    assert value is None and "row 2: “1.500”" in problem and "without a separator" in problem


def test_a_stored_number_is_never_thousands_and_no_evidence(tmp_path):
    book = openpyxl.Workbook()
    for row in (["flow_lps", "p_bar"], [1.125, "4,5"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    layer = gpd.GeoDataFrame(
        {"flow_lps": [1.125], "p_bar": ["4,5"]}, geometry=[shapely.Point(1, 2)], crs=3006
    )
    for name in ("t.shp", "t.geojson"):
        layer.to_file(tmp_path / name)
    (tmp_path / "t.cpg").unlink()
    assert [first(tmp_path / name)[0] for name in ("t.xlsx", "t.shp", "t.geojson")] == [1.125] * 3
    assert first(pd.DataFrame({"flow_lpm": ["1.500", 600.5], "p_bar": 4.5}))[0] == approx(25)


@pytest.mark.parametrize("text", ["id;Q ist (l/min)\na;600", "id;Q ist\n;l/min\na;600"])
def test_a_column_that_the_user_names_keeps_its_unit(write, text):
    register = read_register(write(text, "t.csv"), TableSchema("", (), (Column("id"),), ("Q ist",)))
    assert register.numbers(list(register.cells)[1], COLUMNS["flow"]) == [approx(10)]
