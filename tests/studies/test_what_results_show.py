"""No result looks contradictory, and the register's own columns come through."""

import json
import math
import re
import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest
from pytest import approx

import hydrantflow
from hydrantflow.layers.fields import LABELS
from hydrantflow.sample_networks import TOWN
from hydrantflow.studies.curve.stored import stored_curve_chart

from support.models import flow_for, hazen_williams, single_pipe, street

#: The main of this model gives about 30 L/s: a B3 hydrant's own 20, but not the total of 40.
SHORT_OF_TOTAL = single_pipe(bore=120)
ALONE_LPS = flow_for(lambda flow: hazen_williams(flow, 500, 120), 35)


def legend(folder, layer):
    (path,) = folder.glob("*.gpkg")
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND useAsDefault"
        return database.execute(query, (layer,)).fetchone()[0]


def test_the_total_that_fails_a_hydrant_is_in_its_row_legend_and_curve(write, tmp_path):
    model = write(SHORT_OF_TOTAL)
    review = hydrantflow.review(model, area_type="B3", out=tmp_path / "review")
    row = review.hydrants.iloc[0]
    assert (row.status, row.reason, row.required_flow_lps, row.required_total_lps) == (
        "fail",
        "total_flow",
        20,
        40,
    )
    assert row.group_flow_lps == approx(ALONE_LPS, rel=0.01)
    assert "Fail: under 40 L/s in all with its neighbours" in legend(tmp_path / "review", "hydrants")
    assert "40 L/s" in dict(review.record["thresholds"])["B3 in all, from several hydrants"]
    curve = hydrantflow.curve(model, "J", area_type="B3", out=tmp_path / "curve")
    assert "where a fire needs 40 L/s in all" in curve.record["summary"][1]
    for chart in (
        (tmp_path / "curve/curve.svg").read_text(encoding="utf-8"),
        stored_curve_chart(tmp_path / "review", 0),
    ):
        assert "Required in all: 40 L/s" in chart
        assert float(re.search(r"With no neighbour: ([\d.]+)", chart)[1]) == approx(ALONE_LPS, rel=0.01)


def test_an_area_without_a_larger_total_shows_none(write, tmp_path):
    review = hydrantflow.review(write(SHORT_OF_TOTAL), area_type="A2", out=tmp_path / "review")
    assert review.hydrants["required_total_lps"].isna().all()
    assert "in all" not in legend(tmp_path / "review", "hydrants")


def test_every_curve_has_the_figures_of_the_review_whatever_else_is_chosen(write):
    register = pd.DataFrame({"id": list("abcde"), "x": [420, 520, 700, 790, 850], "y": 1})
    options = {"hydrants": register, "area_type": "B3"}
    model, columns = (
        write(street()),
        ["available_flow_lps", "group_flow_lps", "group_ids", "required_total_lps"],
    )
    review = hydrantflow.review(model, **options).hydrants.set_index("hydrant_id")[columns]
    assert review["group_ids"].str.contains(",").any()
    for chosen in (["a"], ["e", "b"], ["c", "B"], ["d"]):
        rows = hydrantflow.curve(model, chosen, **options).layers["hydrants"].set_index("hydrant_id")[columns]
        pd.testing.assert_frame_equal(
            rows.drop("B", errors="ignore"), review.loc[[name for name in chosen if name != "B"]]
        )


def test_a_hydrant_gives_no_less_with_its_neighbours_than_alone():
    register = pyogrio.read_dataframe(TOWN["hydrants"])
    register = register[register["hydrant_id"].isin(["BP093", "BP095", "BP096", "BP115"])]
    rows = hydrantflow.review(TOWN["network"], register, area_type="B3", max_velocity="3 m/s").hydrants
    assert (rows["group_flow_lps"] >= 0.997 * rows["available_flow_lps"]).tolist() == [True] * 4


def test_a_message_explains_a_flow_that_is_lower_at_another_hour_than_the_deciding_one(write):
    hours = {"reservoirs": "R 70 HP", "patterns": "HP 1 1 0.4 1", "times": "Duration 4:00"}
    row = hydrantflow.review(write(single_pipe(**hours)), time="worst").hydrants.iloc[0]
    assert f"{math.floor(row.available_flow_lps * 10) / 10:g} L/s" in row.message


def test_an_outage_shows_the_total_that_it_leaves(write):
    model = write(single_pipe(pipes="P R J 500 200 120 | Q R J 500 120 120"))
    row = hydrantflow.outage(model, area_type="B3").tables["hydrants"].iloc[0]
    assert (row.status, row.worst_flow_lps > 20, row.required_total_lps) == ("fail", True, 40)
    assert row.group_flow_lps == approx(ALONE_LPS, rel=0.01)


def test_a_cards_curve_is_refused_once_the_model_has_changed(write, tmp_path):
    hydrantflow.review(write(SHORT_OF_TOTAL), out=tmp_path / "review")
    write(single_pipe(bore=300))
    with pytest.raises(hydrantflow.InputError, match="has been moved or changed"):
        stored_curve_chart(tmp_path / "review", 0)


@pytest.mark.parametrize(
    ("model", "at", "options", "status", "reason"),
    [
        (single_pipe(), {"J": 5}, {}, "within_limits", "meets_requirement"),
        (single_pipe(), {"J": 15}, {}, "has_side_effects", "meets_requirement"),  # 1.9 m/s
        (single_pipe(), {"J": 15}, {"max_velocity": 1.5}, "breaks_limit", "velocity"),
        (single_pipe(), {"J": 20}, {}, "breaks_limit", "hydrant_pressure"),
        (single_pipe(head=20), {"J": 0}, {}, "breaks_limit", "hydrant_pressure"),
        (single_pipe(head=20), {"J": "max"}, {}, "breaks_limit", "hydrant_pressure"),
        (single_pipe(), {"J": 5}, {"close": "P"}, "breaks_limit", "cut_off"),
        (street(junctions="A 10 0 | B 14 0 | C 69.5 0.01"), {"A": 30}, {}, "breaks_limit", "system_pressure"),
    ],
)
def test_only_a_draw_that_keeps_every_limit_is_green(write, tmp_path, model, at, options, status, reason):
    draw = hydrantflow.draw(write(model), at, **options, out=tmp_path / "draw").draws.iloc[0]
    assert (draw.status, draw.reason) == (status, reason)
    assert ("0,132,61" in legend(tmp_path / "draw", "draws")) == (status == "within_limits")
    assert ("#00843d" in (tmp_path / "draw/map.html").read_text(encoding="utf-8")) == (
        status == "within_limits"
    )


REGISTER = (
    "id;x;y;Adress;Status;register_status;FID;Andel [%];Anmärkning\n"
    "007;500;1;Storgatan 1;i drift;ok;1;05;=1+1\n"
    "008;900;1;<b>Åsvägen</b>;ur drift;active;1;;\n"
)
OWN = {
    "Adress": ["Storgatan 1", "<b>Åsvägen</b>"],
    "register_Status": ["i drift", "ur drift"],
    "register_register_status": ["ok", "active"],
    "register_FID": ["1", "1"],
    "Andel [%]": ["05", ""],
    "Anmärkning": ["=1+1", ""],
}


def own_columns(folder, layer="hydrants"):
    (path,) = folder.glob("*.gpkg")
    table = pyogrio.read_dataframe(path, layer=layer, read_geometry=False)
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    assert record["address_column"] == "Adress"
    assert [name for name in table if name not in LABELS] == record["register_columns"]
    return table[record["register_columns"]].fillna("").to_dict("list")


def test_the_registers_own_columns_follow_each_hydrant_through_every_study(write, tmp_path):
    model, register = write(street()), write(REGISTER, "register.csv")
    for study in ("review", "remedy", "outage"):
        getattr(hydrantflow, study)(model, register, out=tmp_path / study)
        assert own_columns(tmp_path / study) == OWN
    table = pd.read_csv(tmp_path / "review/hydrants.csv", dtype=str)
    assert (list(table["status"]), table["Anmärkning"][0]) == (["pass", "not_assessed"], "'=1+1")
    review, buildings = tmp_path / "review", pd.DataFrame({"x": [500], "y": [20]})
    hydrantflow.compare(review, review, out=tmp_path / "compare")
    hydrantflow.coverage(review, buildings, out=tmp_path / "coverage")
    hydrantflow.supply_plan(review, xy=(500, 20), out=tmp_path / "plan")
    assert own_columns(tmp_path / "compare") == own_columns(tmp_path / "coverage") == OWN
    assert own_columns(tmp_path / "plan")["Adress"][0] == "Storgatan 1"
    hydrantflow.curve(model, ["A", "007"], hydrants=register, out=tmp_path / "curve")
    hydrantflow.draw(model, {"A": 1, "007": 1}, hydrants=register, out=tmp_path / "draw")
    expected = {name: ["", texts[0]] for name, texts in OWN.items()}
    assert own_columns(tmp_path / "curve") == own_columns(tmp_path / "draw", "draws") == expected


def test_an_own_column_cannot_pass_itself_off_as_a_result(write, tmp_path):
    register = pd.DataFrame(
        {"id": ["J"], "available_flow_lps": [99], "tested_flow_lps": [99], "reason": ["fine"]}
    )
    row = hydrantflow.review(write(single_pipe()), register).hydrants.iloc[0]
    assert (row.status, row.available_flow_lps < 20, row.register_available_flow_lps) == ("fail", True, "99")
    assert "tested_flow_lps" not in row
