"""Headings, units and dates in tables of capacity tests."""

from datetime import date, timedelta

import pandas as pd
import pytest
from pytest import approx

import hydrantflow
from hydrantflow import InputError
from hydrantflow.layers.capacity_tests.columns import TableOptions
from hydrantflow.layers.capacity_tests.reading import read_tests

from support.models import street

BAR_M, PSI_M, GPM_LPS = 10.19716, 0.703070, 0.0630902
FRENCH = "Borne;Jour;Repos;Dynamique;Débit\nB;14/6/2021;5,5;0,5;300\n"
NAMED = {
    "hydrant_field": "borne",
    "date_field": "Jour",
    "static_field": "Repos",
    "residual_field": "Dynamique",
    "flow_field": "Débit",
}
UNITS = {"flow_unit": "l/min", "pressure_unit": "bar"}


def read_dated(*texts):
    return read_tests(pd.DataFrame({"date": texts, "static_m": 50, "residual_m": 30, "flow_lps": 9}))[0]


@pytest.mark.parametrize(
    "header",
    [
        "HYD_NO,DATE_TESTE,STATIC_PRE (psi),RESIDUAL_P (psi),TEST_FLOW_gpm",
        "Hydrant Number,Date Tested,Static Pressure (psig),Residual psi,Flow Rate (gal/min)",
        "FacilityID,Inspection date,static_psi,residual_psi,flow_gpm",
        "Littera,Test Date,static_psi,residual_psi,flow_gpm",
        "Name,DATE_INSPE,static_psi,residual_psi,flow_gpm",
    ],
)
def test_usual_headings(write, header):
    (test,), _ = read_tests(write(f"{header}\n041,8/25/2020,80,60,500\n", "t.csv"))
    assert (test.circumstances["hydrant_id"], test.day) == ("041", date(2020, 8, 25))
    assert test.readings == [approx((0, 80 * PSI_M)), approx((500 * GPM_LPS, 60 * PSI_M))]


def test_a_vague_heading_is_not_the_hydrant_where_the_test_has_a_place(write):
    (test,), _ = read_tests(write("name,node,static_m,residual_m,flow_lps\nKim,B,50,30,9\n", "t.csv"))
    assert test.circumstances["hydrant_id"] == ""


def test_options_name_the_columns_and_units_in_every_study(write, command):
    tests, model = write(FRENCH, "t.csv"), write(street())
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (NAMED | UNITS).items()]
    (test,) = command("flowtest", tests, *flags, "--json").json()["tests"]
    values = [test[name] for name in ("static_pressure_m", "last_pressure_m", "last_flow_lps")]
    assert (values, test["date"]) == (approx([5.5 * BAR_M, 0.5 * BAR_M, 5]), "14/6/2021")
    (hydrant,) = hydrantflow.review(model, nodes="B", tests=tests, **NAMED, **UNITS).hydrants.itertuples()
    assert (hydrant.status, hydrant.test_flow_lps) == ("not_assessed", 5)
    calibration = hydrantflow.calibrate(model, tests, **NAMED, **UNITS)
    assert calibration.layers["tests"].measured_drop_m[0] == approx(5 * BAR_M, abs=0.01)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "--flow-field.*--static-field.*--residual-field.*--flow-unit.*--pressure-unit"),
        (NAMED, "“Débit” does not say its unit.*--flow-unit"),
        (NAMED | {"flow_unit": "lpm"}, "“Repos” does not say its unit.*--pressure-unit"),
        (NAMED | {"flow_unit": "bar"}, "--flow-unit.*Use one of L/s"),
        (NAMED | {"date_field": "Date"}, "has no column “Date”"),
    ],
)
def test_a_refusal_names_the_option(write, options, complaint):
    with pytest.raises(InputError, match=complaint):
        hydrantflow.flowtest(write(FRENCH, "t.csv"), **options)


def test_a_headings_own_unit_stands_and_the_user_is_told(write):
    result = hydrantflow.flowtest(write("static,residual,flow_gpm\n5,3,100\n", "t.csv"), **UNITS)
    assert result.tests[0]["last_flow_lps"] == approx(100 * GPM_LPS)
    assert "--flow-unit was not applied" in result.warnings[0]


def test_a_named_column_holds_nothing_else(write):
    options = TableOptions({"static": "pressure_m"})
    (test,), _ = read_tests(write("pressure_m,residual_m,flow_lps\n50,20,9\n", "t.csv"), options)
    assert test.readings == [(0, 50), (9, 20)]


def test_named_columns_settle_a_thousands_separator(write):
    tests = write(FRENCH.replace("300", "1.300"), "t.csv")
    (test,) = hydrantflow.flowtest(tests, **NAMED, flow_unit="m3/h", pressure_unit="bar").tests
    assert test["last_flow_lps"] == approx(1300 / 3.6)


@pytest.mark.parametrize(
    "text",
    [
        *("6/14/2021", "14/6/2021", "14-06-2021", "14.6.2021", "14. 6. 2021", "6.14.2021", "2021/6/14"),
        *("6/14/21", "14/06/21", "14.06.21", "6-14-21", "20210614", "210614", "44361", "1623628800000"),
        *("14 June 2021", "Jun 14, 2021", "14-Jun-21", "Monday, June 14th, 2021", "den 14 juni 2021"),
        *("6/14/2021 2:30 PM", "6/14/21 12:00:00 AM", "14.6.2021 kl. 14.30", "June 14, 2021 at 2 pm"),
        *("2021-06-14T14:30:00.000Z", "2021-06-14 14:30:00+02:00", "2021/06/14 00:00:00+00"),
        *("2021-06-14 1430", "2021-06-14 (retest 2)", "2021-06-14 14"),
    ],
)
def test_ways_to_write_a_day(text):
    (test,) = read_dated(text)
    assert (test.day, test.date_range) == (date(2021, 6, 14), (date(2021, 6, 14),) * 2)


MARCH, SEPTEMBER = date(2019, 3, 9), date(2019, 9, 3)


@pytest.mark.parametrize(
    ("texts", "day", "span"),
    [
        (["3/9/2019"], None, (MARCH, SEPTEMBER)),
        (["3/9/2019", "1/20/2018"], MARCH, (MARCH, MARCH)),
        (["3/9/19", "20/1/2018 08:00"], SEPTEMBER, (SEPTEMBER, SEPTEMBER)),
        (["3/9/2019", "20/1/2018", "1/20/2018"], None, (MARCH, SEPTEMBER)),
        (["3/9/2019", "20.1.2018", "2018-01-20", "40/1/2018"], None, (MARCH, SEPTEMBER)),
        (["3.9.2019"], SEPTEMBER, (SEPTEMBER, SEPTEMBER)),
        (["3.9.2019", "1.20.2018"], MARCH, (MARCH, MARCH)),
        (["19-03-09"], None, (date(2009, 3, 19), MARCH)),
        (["19-03-09", "98-01-20"], MARCH, (MARCH, MARCH)),
        (["3/3/2019"], date(2019, 3, 3), (date(2019, 3, 3),) * 2),
        (["2019"], date(2019, 1, 1), (date(2019, 1, 1), date(2019, 12, 31))),
        *(
            ([text], date(2020, 2, 1), (date(2020, 2, 1), date(2020, 2, 29)))
            for text in ("2020-02", "2/2020", "Feb 2020")
        ),
    ],
)
def test_the_column_settles_the_order_or_the_range_holds_every_reading(texts, day, span):
    test = read_dated(*texts)[0]
    assert (test.day, test.date_range) == (day, span)


def test_a_date_that_cannot_be_true_has_no_range():
    soon = str(date.today() + timedelta(2))
    texts = ["", "spring", "31/2/2020", "2015 - 2020", "2011/12", "Jun-21", "14/6", "0", "1900-01-01", soon]
    assert [test.date_range for test in read_dated(*texts)] == [None] * len(texts)


def test_the_clock_may_run_during_a_test(write):
    rows = [("09:00", 0, 50), ("09:05", 10, 45), ("15:00", 0, 48), ("15:05", 10, 41)]
    text = "".join(f"T,6/14/2021 {time},{flow},{pressure}\n" for time, flow, pressure in rows)
    tests, _ = read_tests(write("test,date,flow_lps,pressure_m\n" + text, "t.csv"))
    assert [test.rows for test in tests] == [[2, 3], [4, 5]]


def test_an_id_is_the_same_however_its_letters_are_stored(write):
    text = "hydrant,static_m,residual_m,flow_lps\nA\u0308ng\xa02\x00,50,30,9\n"
    assert read_tests(write(text, "t.csv"))[0][0].circumstances["hydrant_id"] == "Äng 2"


def test_rows_of_units_and_of_totals_are_no_tests(write):
    text = "hydrant;date;static;residual;flow\n(text);yyyy-mm-dd;m;m;(L/s)\na;;50;9;9\nb;;50;9;9\nSumma:;;100;18;18\n"
    tests = hydrantflow.flowtest(write(text, "t.csv"), 12, 15).tests
    assert [test["status"] for test in tests] == ["fail", "fail", "not_assessed"]
    assert "row of totals" in tests[2]["message"]


def test_only_a_test_that_is_named_after_its_row_lacks_an_id_of_its_own(write):
    by_test = write("test,static_m,residual_m,flow_lps\nT,50,30,9\n,50,30,9\n", "t.csv")
    assert [(test.id, test.has_own_id) for test in read_tests(by_test)[0]] == [("T", True), ("row 3", False)]
    by_reading = write("flow_lps,pressure_m\n0,50\n9,30\n", "site.csv")
    assert [(test.id, test.has_own_id) for test in read_tests(by_reading)[0]] == [("site", True)]
