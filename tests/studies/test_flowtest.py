"""Capacity tests, against figures worked out by hand."""

import math
import pickle

import pandas as pd
import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrantflow
from hydrantflow import InputError
from hydrantflow.hydraulics.field.curves import FlowReading, fit_all, safe_pressure_m
from hydrantflow.standards.capacity_test import accuracy_band, judge_point

BAR_M, PSI_M, GPM_LPS = 10.19716, 0.703070, 0.0630902
REDUCED = [(0, 50), (10, 48), (20, 42), (30, 33)]


def table(readings, test_id="T", **about):
    return pd.DataFrame([{"test_id": test_id, "flow_lps": q, "pressure_m": h, **about} for q, h in readings])


def only(source, *design, **options):
    (test,) = hydrantflow.flowtest(source, *design, **options).tests
    return test


def test_the_fits_match_hand_calculations():
    test = only(table(REDUCED), 40, exponent=2)
    assert {name: model["pressure_m"] for name, model in test["models"].items()} == approx(
        {
            "fixed_static": 50 - 9 / ((70.7946 + 255.215 + 540.349) / 3) * 920.049,
            "fixed_static_chosen": 50 - 9 / (1400 / 3) * 1600,
            "linear": 51.8 - 0.57 * 40,
            "quadratic": 50.05 - 0.045 * 40 - 0.0175 * 1600,
        },
        abs=0.002,
    )
    assert (test["kind"], test["reach"]) == ("reduced", approx(4 / 3))
    assert "33 % past the last reading" in test["message"]


def test_the_valve_model_recovers_a_valve_that_follows_it():
    def pressure_m(flow_lps):  # Mauritzon's equation 9, in pascals
        area = math.pi * 0.05**2
        return (
            1000 * (1 / (0.004 * flow_lps**1.1) - 1) ** 2 * (flow_lps / 1000) ** 2 / (2 * area**2) / 9806.65
        )

    readings = [(0, 40), *((flow, pressure_m(flow)) for flow in (10, 20, 30))]
    model = only(table(readings, bore_mm=100), 45)["models"]["valve"]
    assert model["coefficients"] == approx({"a": 0.004, "b": 1.1, "bore_mm": 100})
    assert model["pressure_m"] == approx(pressure_m(45))


@pytest.mark.parametrize(
    ("flow", "pressure", "statuses"),
    [
        (20, 42, ["pass", "pass"]),
        (20, 42.1, ["fail", "pass"]),
        (25, 30, ["pass", "pass"]),
        (30, 30, ["pass", "likely"]),
        (35, 20, ["likely", "likely"]),
        (40, 25, ["doubtful", "doubtful"]),
        (40, 31, ["unlikely", "doubtful"]),
        (40, 34, ["fail", "doubtful"]),
    ],
)
def test_both_points_are_judged(flow, pressure, statuses):
    test = only(table(REDUCED), flow, pressure)
    assert [point["status"] for point in test["points"]] == statuses
    assert (test["status"] == "pass") == (statuses == ["pass", "pass"])
    assert ("full test decides" in test["message"]) == (flow > 25 and "fail" not in statuses)


def test_the_overload_point_alone_can_fail_a_test():
    test = only(table([(0, 50), (10, 40), (20, 18), (24, 4)]), 20, 15)
    assert (test["status"], test["points"][1]["required_m"]) == ("fail", approx(0.5 * BAR_M))


@given(st.floats(0.4, 3), st.floats(6, 45), st.floats(1, 80), st.floats(0, 50))
def test_a_pass_is_true_and_within_the_readings(exponent, drop, flow, required):
    def truth(flow):
        return 50 - drop * (flow / 40) ** exponent

    readings = [FlowReading(q, truth(q)) for q in (0, 10, 25, 40)]
    if judge_point("design", readings, fit_all(readings, None, None), flow, required).status == "pass":
        assert flow <= 40 + 1e-6 and truth(flow) >= required - 1e-6
    assert flow > 40 or safe_pressure_m(readings, flow) <= truth(flow) + 1e-9


@pytest.mark.parametrize(
    ("readings", "fault"),
    [
        ([(0, 50), (10, 44), (20, 47), (30, 30)], "rising"),
        ([(0, 50), (10, 50), (20, 50), (30, 50)], "no_drop"),
        ([(5, 50), (10, 48), (20, 42), (30, 33)], "no_static"),
        ([(0, 50), (20, 42), (30, 33)], "too_few"),
        ([(0, 50), (10, 49), (20, 48), (30, 46)], "small_drop"),
        ([*REDUCED, (35, "n.m.")], "unreadable"),
        ([*REDUCED, (35, None)], "unreadable"),
        ([*REDUCED, (35, -9999)], "unreadable"),
    ],
)
def test_bad_readings_are_named_and_not_fitted(readings, fault):
    bad, good = hydrantflow.flowtest(pd.concat([table(readings, "bad"), table(REDUCED)]), 35, 10).tests
    assert (bad["faults"], bad["models"], bad["status"]) == ([fault], {}, "not_assessed")
    assert good["status"] == "likely"


def test_a_row_of_totals_is_no_pass():
    assert only(table([(85, 344)], "Total"), 20, 20)["status"] == "not_assessed"


def test_a_strong_supply_passes_on_its_readings_although_no_curve_is_fitted():
    test = only(table([(0, 50), (10, 49), (20, 48), (30, 46)]), 22, 40)
    assert (test["status"], test["points"][0]["pressure_m"], test["models"]) == ("pass", 46, {})


def test_one_row_tests_are_rated_by_nfpa_291(write):
    text = "id,static_psi,residual_psi,flow_gpm,pitot_psi,outlet_in,coefficient\n"
    text += "a,70,50,1000,,,\nb,70,50,,25,2.5,0.9\nc,70,50,,25,2.5,\nd,60,60,900,,,\ne,70,66,900,,,\nf,18,10,300,,,\n"
    a, b, c, d, e, f = hydrantflow.flowtest(write(text, "tests.csv")).tests
    assert (a["rated_flow_lps"] / GPM_LPS, a["nfpa_class"]) == (approx(1640.2, abs=0.2), "AA")
    assert b["last_flow_lps"] / GPM_LPS == approx(839.25, abs=0.01)
    assert c["last_flow_lps"] / GPM_LPS == approx(652.75, abs=0.01) and "assumed to be 0.7" in c["message"]
    assert [(one["faults"], one["rated_flow_lps"]) for one in (d, e, f)] == [
        (["no_drop"], None),
        (["small_drop"], None),
        ([], 0),
    ]
    assert a["static_pressure_m"] == approx(70 * PSI_M)


def test_a_static_column_beside_one_reading_makes_a_one_row_test():
    test = only(table([(20, 30)], static_m=50))
    assert test["rated_flow_lps"] == approx(20 * ((50 - 20 * PSI_M) / 20) ** 0.54)


def test_backtests_predict_the_last_reading_and_are_counted_over_all_tests():
    square = [(q, 60 - 0.01 * q**2) for q in range(0, 61, 10)]
    result = hydrantflow.flowtest(pd.concat([table(square, "long"), table(square[:5], "short")]))
    # By hand: the line through 0, 10, 20 and 30 L/s is 61 - 0.3 Q.
    line = next(
        one for one in result.tests[0]["backtests"] if (one["model"], one["withheld"]) == ("linear", 3)
    )
    assert (line["predicted_m"], line["measured_m"], line["band"]) == (approx(43), 24, "far_over")
    good = {row["withheld"]: row["good"] for row in result.record["backtest"] if row["model"] == "quadratic"}
    assert good == {1: 2, 2: 1, 3: 1}
    ratios = (0.79, 0.8, 0.9, 1.1, 1.2, 1.21)
    assert list(map(accuracy_band, ratios)) == ["far_under", "under", "good", "good", "over", "far_over"]


def test_a_grown_loss_is_flagged_for_as_long_as_it_lasts():
    def year(name, date, static, loss, **about):
        return table(
            [(q, static - loss * (50 - h)) for q, h in REDUCED], name, site="Skolan", date=date, **about
        )

    years = [
        year("shut", "2022-05-01", 50, 1.8),
        year("first", "2020", 50, 1),
        year("low tank", "3.6.2021", 44, 1.05),
        year("still shut", "20230501", 50, 1.8),
        year("on purpose", "2024", 50, 1.8, valve_case="north shut"),
        year("unclear", "05/06/2024", 50, 1.8),
    ]
    result = hydrantflow.flowtest(pd.concat(years))
    assert [test["test_id"] for test in result.tests if test["suggests_shut_valve"]] == ["shut", "still shut"]
    assert result.tests[0]["change"]["loss_m"] == approx(1.8 * 17)
    assert any("unclear" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "header", ["Prov;Ventilfall;Flöde (l/min);Tryck (bar)", "Prov;Ventilfall;Flöde;Tryck\n;;l/min;(bar)"]
)
def test_a_swedish_sheet_with_merged_cells(write, header):
    body = "007;öppet;0;5\n;;600;4,8\n;;1 200;4,2\n;;1 800;3,3\n;norr stängd;0;5\n;;600;4\n"
    first, second = hydrantflow.flowtest(
        write(f"Prov 2024\n{header}\n{body}".encode("cp1252"), "prov.csv")
    ).tests
    assert (first["test_id"], second["test_id"], second["valve_case"]) == ("007", "007", "norr stängd")
    assert first["readings"][2] == approx({"flow_lps": 20, "pressure_m": 4.2 * BAR_M})


@pytest.mark.parametrize(
    ("text", "options", "complaint"),
    [
        ("test_id,flow,pressure_bar\na,600,4\n", {}, "t.csv: the column “flow” does not say its unit"),
        ("test_id,height\na,600\n", {}, "t.csv needs a flow and a pressure column"),
        ("test_id,flow_lps,pressure_m\na,6,4\n", {"exponent": 400}, "--exponent"),
    ],
)
def test_what_cannot_be_read_is_refused(write, text, options, complaint):
    with pytest.raises(InputError, match=complaint):
        hydrantflow.flowtest(write(text, "t.csv"), **options)


def test_the_command_prints_json_and_writes_a_page_for_each_test(command, tmp_path):
    pd.concat([table(REDUCED, "<b>=A"), table([(0, 0)], "=empty")]).to_csv(tmp_path / "t.csv", index=False)
    done = command(
        "flowtest", "t.csv", "--at-flow", "2400l/min", "--at-pressure", "2bar", "--json", "--out", "o"
    )
    assert done.json()["tests"][0]["models"]["linear"]["pressure_m"] == approx(29)
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "o/report.pdf").pages]
    assert len(pages) == 3 and "<b>=A" in pages[1] and "57.7 %" in pages[1]
    assert "<b>=A" not in (tmp_path / "o/report.html").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "o/tests.csv")["test_id"][1] == "'=empty"


@pytest.mark.parametrize(
    ("outlet_in", "pitot_psi", "gpm"),
    [
        (4.5, 9, 29.84 * 0.9 * 20.25 * 3 * 0.83),
        (4, 4, 29.84 * 0.9 * 16 * 2 * 0.89),
        (4, 2.25, 29.84 * 0.9 * 16 * 1.5 * 0.9575),
        (4, 1, 29.84 * 0.9 * 16 * 0.97),
        (3.5, 9, 29.84 * 0.9 * 12.25 * 3),
    ],
)
def test_a_pumper_outlet_has_a_further_coefficient(outlet_in, pitot_psi, gpm):
    row = {"static_psi": 80, "residual_psi": 50, "pitot_psi": pitot_psi, "outlet_in": outlet_in, "c": 0.9}
    test = only(pd.DataFrame([row]))
    assert test["last_flow_lps"] / GPM_LPS == approx(gpm, abs=0.01)
    assert ("pumper outlet" in test["message"]) == (outlet_in >= 4)


@pytest.mark.parametrize(
    ("flow", "pressure", "status", "doubts"),
    [
        (20, 4, "pass", []),  # 4 bar is 40.8 m, and the reading is 42 m
        (20, 4.5, "not_assessed", ["other_pressure"]),
        (20, "4.5 m", "pass", []),
        (20, 13, "pass", []),
        ("1.200l/min", 40, "pass", []),
        ("1.200l/min", 45, "not_assessed", ["other_flow"]),
        ("1.200gpm", 20, "not_assessed", ["other_flow"]),
        ("1.200l/min", 55, "fail", []),
        ("20 l/min", 20, "not_assessed", ["tiny_flow"]),
    ],
)
def test_a_doubtful_design_point_passes_only_by_every_reading(flow, pressure, status, doubts):
    test = only(table(REDUCED), flow, pressure)
    assert (test["status"], test["doubts"]) == (status, doubts)
    assert ("thousands separator" in test["message"]) == bool(doubts)


@pytest.mark.parametrize(("flow", "status"), [("1.500", "fail"), ("1,500", "not_assessed")])
def test_a_design_flow_in_the_table_is_never_taken_as_tiny_and_passed(write, flow, status):
    rows = "".join(f"T;{q};{h};{flow};40\n" for q, h in [(0, "50,5"), *REDUCED[1:]])
    tests = write("test;flow_lps;pressure_m;design_flow_lpm;design_pressure_m\n" + rows, "t.csv")
    assert only(tests)["status"] == status


def test_a_pickled_result_can_still_write_its_report(tmp_path):
    table = pd.DataFrame({"test_id": "A", "flow_lps": [0, 10, 20, 30], "pressure_m": [60, 57, 50, 39]})
    pickle.loads(pickle.dumps(hydrantflow.flowtest(table, 25, 30))).write(tmp_path / "out")
    assert "Fixed static" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
