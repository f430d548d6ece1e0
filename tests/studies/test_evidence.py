"""Flow tests and statuses count against a pass unless they are plainly superseded."""

import pandas as pd
import pytest

import hydrantflow as hf

from support.models import single_pipe, street

GOOD, BAD, DRY, WEAK = "50,40,30", "50,5,4", "50,0,0", "50,49.9,1"


@pytest.fixture
def tested(rate, write):
    def run(*rows, header="hydrant_id,date,static_m,residual_m,flow_lps", **options):
        return rate(single_pipe(bore=200), tests=write("\n".join([header, *rows]), "t.csv"), **options).iloc[
            0
        ]

    return run


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("one", "other", "status"),
    [
        (f"2015-05-01,{BAD}", f"2024-05-01,{GOOD}", "pass"),
        (f"2015-05-01,{DRY}", f"6/14/2024,{GOOD}", "pass"),
        (f"2015-05-01,{GOOD}", f"2024-05-01,{BAD}", "not_assessed"),
        (f"2015-05-01,{GOOD}", f"2024-05-01,{DRY}", "not_assessed"),
        (f"2015-05-01,{GOOD}", "2024-05-01,50,no water,", "not_assessed"),
        (f",{BAD}", f"2024-05-01,{GOOD}", "not_assessed"),
        (f"2015-05-01,{BAD}", f",{GOOD}", "not_assessed"),
        (f"2024-05-01,{BAD}", f"2024-05-01,{GOOD}", "not_assessed"),
        (f"2024,{BAD}", f"2024-05-01,{GOOD}", "not_assessed"),
        (f"3/9/2023,{BAD}", f"5/5/2023,{GOOD}", "not_assessed"),
        (f"2015-05-01,{BAD}", f"2999-05-01,{GOOD}", "not_assessed"),
        (f"2015-05-01,{BAD}", f"2024-05-01,{WEAK}", "not_assessed"),
    ],
)
def test_only_a_sound_and_plainly_later_test_supersedes(tested, one, other, status, order):
    row = tested(*[f"J,{one}", f"J,{other}"][::order])
    assert (row.status, row.reason == "flow_test") == (status, status != "pass")


@pytest.mark.parametrize(
    ("pressures", "status"), [((50, 20, 5, 7), "not_assessed"), ((50, 40, 30, 32), "pass")]
)
def test_an_untidy_test_counts_unless_all_its_readings_are_good(tested, pressures, status):
    rows = [f"T,J,{flow},{pressure}" for flow, pressure in zip((0, 6, 12, 13), pressures, strict=True)]
    assert tested(*rows, header="test_id,hydrant_id,flow_lps,pressure_m").status == status


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("hydrant_id", " j"),
        ("hydrant_id,node_id", "A-77,J"),
        ("id", "J"),
        ("x,y", "499,3"),
        ("hydrant_id,pump", "J,yes"),
        ("hydrant_id,closed", "J,no"),
    ],
)
def test_a_failing_test_is_found_however_it_names_its_hydrant(tested, columns, cells):
    assert tested(f"{cells},{BAD}", header=f"{columns},static_m,residual_m,flow_lps").reason == "flow_test"


def test_a_test_with_a_pump_supersedes_nothing_and_one_with_a_valve_shut_is_left_out(tested):
    header = "hydrant_id,date,pump,closed,static_m,residual_m,flow_lps"
    assert tested(f"J,2015,,,{BAD}", f"J,2024,yes,,{GOOD}", header=header).status == "not_assessed"
    assert tested(f"J,2024,,P,{BAD}", header=header).status == "pass"


def reasons(rate, **columns):
    options = {"in_service": columns.pop("named", None)}
    register = pd.DataFrame(columns).assign(node_id="A")
    return list(rate(street(), register, **options).reason)


def test_any_status_that_is_not_plainly_in_service_withholds_the_verdict(rate):
    values = ["I drift", "", "Ur drift, frusen", "Not working", "Ska bytas", "unknown", "2", "Active?!x"]
    assert reasons(rate, status=values) == [
        *["meets_requirement"] * 2,
        *["out_of_service"] * 2,
        *["unclear_status"] * 4,
    ]


@pytest.mark.parametrize(
    "heading", ["Status", "OperStatus", "STATUS_2", "Driftstatus", "Condition", "Anmärkning"]
)
def test_every_status_column_counts(rate, heading):
    assert reasons(rate, LifecycleStatus=["Active"] * 2, **{heading: ["OK", "Out of order"]}) == [
        "meets_requirement",
        "out_of_service",
    ]


def test_a_remark_or_the_date_of_a_status_is_no_status(rate):
    assert reasons(rate, comment=["Cap is broken"], status_date=["2024-05-01"], state=["TX"]) == [
        "meets_requirement"
    ]


def test_the_user_names_further_values_and_sees_those_that_there_are(command, write):
    register = write("id,node,kod_status,ur_drift\nX,A,1,\nY,A,2,\nZ,A,1,1\n", "h.csv")
    result = command("review", write(street()), "--hydrants", register, "--in-service", "1", "--json").json()
    assert [row["reason"] for row in result["hydrants"]] == [
        "meets_requirement",
        "unclear_status",
        "out_of_service",
    ]
    assert "Values under kod_status in h.csv: 1 (2), 2 (1)." in result["assumptions"]


@pytest.mark.parametrize("heading", ["OBJECTID", "FeatureID", "unitid"])
def test_ids_of_last_resort(write, heading):
    def ids(**more):
        return list(
            hf.review(
                write(street()), pd.DataFrame({heading: [7], "x": 400, "y": 1, **more})
            ).hydrants.hydrant_id
        )

    assert (ids(), ids(littera="BP1")) == (["7"], ["BP1"])


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("hydrant_id,date", [f"J,2015,{GOOD}", f",2024,{BAD}"]),
        ("hydrant_id,date", [f"J,2015,{BAD}", f",2024,{GOOD}"]),
        ("hydrant_id,closed", [f"J,2024-03-01,{BAD}"]),
        ("hydrant_id,date,valve_case", [f"J,2015,normal,{BAD}", f"J,2024,bypass open,{GOOD}"]),
        ("hydrant_id", ["J,50,,"]),
    ],
    ids=["merged cell", "merged cell, later", "closed is no link", "other valves", "the only test is dry"],
)
def test_a_failing_test_is_not_dropped_on_a_doubt(tested, header, rows):
    assert tested(*rows, header=f"{header},static_m,residual_m,flow_lps").reason == "flow_test"


def test_a_spreadsheets_number_finds_its_hydrant(tested):
    assert (
        tested(f"7.0,2024,{BAD}", hydrants=pd.DataFrame({"id": ["007"], "node": "J"})).reason == "flow_test"
    )


@pytest.mark.parametrize(
    ("heading", "fine", "not_fine"),
    [
        ("ACTIVEFLAG", "1", "0"),
        ("drift", "ja", "nej"),
        ("out_of_service", "no", "active"),
        ("retired_date", "", "2020-01-01"),
        ("status", "OK", "OK?"),
    ],
)
def test_other_ways_to_say_that_it_may_not_work(rate, heading, fine, not_fine):
    first, second = reasons(rate, **{heading: [fine, not_fine]})
    assert (first, second in ("out_of_service", "unclear_status")) == ("meets_requirement", True)


def test_a_hydrant_on_two_rows_is_out_of_service_if_either_says_so(rate):
    assert reasons(rate, id=["X", "X"], status=["active", "out of service"]) == ["out_of_service"] * 2


def test_a_hydrant_of_unclear_status_may_still_take_a_connections_allowance(write):
    model = single_pipe(
        bore=300,
        junctions="J 10 0 | K 40 0",
        pipes="P R J 500 300 120 | Q J K 50 200 120",
        coordinates="R 0 0 | J 500 0 | K 550 0",
    )

    def verdict(status):
        hydrants = pd.DataFrame({"id": ["H"], "x": 550, "y": 0, "status": status})
        return hf.connection(write(model), node="J", hazard_class="LH", hydrants=hydrants).decisions[0][
            "verdict"
        ]

    assert [verdict(status) for status in ("active", "Godkänd", "ur drift")] == [
        "refused",
        "refused",
        "approved",
    ]
