"""Sprinkler connections on networks that can be worked by hand."""

import math

import pandas as pd
import pypdf
import pytest
from pytest import approx

import hydrantflow
from hydrantflow import InputError
from hydrantflow.sample_networks import APPLICATIONS, TOWN
from hydrantflow.studies.connection.analysis.application import NUMBER_PARAMETERS

from support.models import hazen_williams, inp, single_pipe, velocity
from support.places import model_path
from support.reference import Reference


@pytest.fixture
def decide(write):
    def run(model, **application):
        application = {"node": "J", "flow": 10, "pressure": 10} | application
        return hydrantflow.connection(write(model), **application).decisions[0]

    return run


def failing(decision):
    return {
        (case["name"], check["criterion"])
        for case in decision["cases"]
        for check in case["criteria"]
        if not check["passed"]
    }


def conditions(decision):
    return {condition["kind"]: condition for condition in decision["conditions"]}


def two_feeds(thin=200, **more):
    """J between two mains from one source. WEST is the thinner."""
    sections = {
        "junctions": "J 10 0",
        "reservoirs": "R 60",
        "pipes": f"EAST R J 500 300 120 | WEST R J 500 {thin} 120",
    }
    return inp(**sections | more)


BORE_AT_LIMIT = 2000 * math.sqrt(0.020 / 1.3 / math.pi)  # carries 10 + 10 L/s at 1.3 m/s


def test_the_three_cases_of_a_single_feed(command, write):
    done = command(
        "connection",
        write(single_pipe(bore=200)),
        "--node",
        "J",
        "--flow",
        "1440l/min",
        "--pressure",
        "2bar",
        "--json",
    )
    result = done.json()
    assert result["verdict"] == "approved"
    assert [(case["name"], case["closed_link"], case["passed"]) for case in result["cases"]] == [
        ("test", None, True),
        ("fire", None, True),
        ("overload", None, True),
    ]
    for case, flow in zip(result["cases"], (24, 36, 28.8), strict=True):
        assert case["pressure_m"] == approx(50 - hazen_williams(flow, 500, 200), abs=0.02)
        assert case["max_velocity_ms"] == approx(velocity(flow, 200), abs=0.002)
    assert result["max_flow_lps"] == approx(1.3 / velocity(1.5, 200), rel=0.01)
    assert any("only one feed" in warning for warning in result["warnings"])
    assert any("holds at the main only" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("flow", "allowance"), [(6, 10), (28, 14), (50, 17)])
def test_the_allowance_is_half_the_flow_within_its_bounds(decide, flow, allowance):
    assert decide(single_pipe(bore=400), flow=flow)["cases"][1]["allowance_lps"] == allowance


def test_residential_sprinklers_add_the_areas_fire_flow(decide):
    assert (
        decide(single_pipe(bore=400), flow=3, hazard_class="residential", area_type="A2")["cases"][1][
            "allowance_lps"
        ]
        == 20
    )


def head_for(pressure_m, flow):
    return 10 + pressure_m + hazen_williams(flow, 500, 150)


@pytest.mark.parametrize("side", [1, -1], ids=["inside", "outside"])
@pytest.mark.parametrize(
    ("setting", "broken", "verdict"),
    [
        (lambda side: (single_pipe(bore=BORE_AT_LIMIT + side / 2), {}), ("fire", "velocity"), "refused"),
        (lambda side: (two_feeds(BORE_AT_LIMIT + side / 2), {}), ("fire", "velocity"), "refused"),
        (
            lambda side: (single_pipe(bore=150, head=head_for(25 + side / 10, 20)), {}),
            ("fire", "hydrant_pressure"),
            "refused",
        ),
        (
            lambda side: (two_feeds(150, reservoirs=f"R {head_for(25 + side / 10, 20)}"), {}),
            ("fire", "hydrant_pressure"),
            "refused",
        ),
        (
            lambda side: (single_pipe(bore=150, head=head_for(36 + side / 10, 10)), {"storeys": 4}),
            ("test", "highest_tap_pressure"),
            "approved_with_conditions",
        ),
        (
            lambda side: (single_pipe(bore=150, head=head_for(40 + side / 10, 20)), {"pressure": 40}),
            ("fire", "valve_pressure"),
            "approved_with_conditions",
        ),
        (
            lambda side: (
                single_pipe(bore=150),
                {
                    "pressure": "1 m",
                    "strainer_loss": (50 - hazen_williams(12, 500, 150) - 5.099 - side / 10) / 1.44,
                },
            ),
            ("overload", "valve_pressure"),
            "refused",
        ),
        (
            lambda side: (
                single_pipe(
                    junctions=f"J 10 0 | N {35 - hazen_williams(10, 500, 150) - side / 10} 1e-6",
                    pipes="P R J 500 150 120 | Q J N 9 99 120",
                ),
                {},
            ),
            ("test", "neighbour_pressure"),
            "approved_with_conditions",
        ),
    ],
)
def test_the_verdict_turns_at_each_limit(decide, setting, broken, verdict, side):
    model, application = setting(side)
    decision = decide(model, **application)
    assert (decision["verdict"], failing(decision)) == (
        ("approved", set()) if side > 0 else (verdict, {broken})
    )
    assert (decision["max_flow_lps"] >= 10) == (side > 0)


def test_each_feed_is_shut_in_turn_and_the_largest_flow_is_just_approved(decide):
    decision = decide(two_feeds())
    fires = {case["closed_link"]: case for case in decision["cases"] if case["name"] == "fire"}
    assert (len(decision["cases"]), list(fires)) == (9, [None, "EAST", "WEST"])
    assert fires["EAST"]["pressure_m"] == approx(50 - hazen_williams(20, 500, 200), abs=0.02)
    assert fires["WEST"]["pressure_m"] == approx(50 - hazen_williams(20, 500, 300), abs=0.02)
    verdicts = [decide(two_feeds(), flow=share * decision["max_flow_lps"])["verdict"] for share in (1, 1.01)]
    assert verdicts == ["approved", "refused"]


RING = {
    "junctions": "A 10 0 | B 10 0 | C 10 0 | J 10 0 | END 10 0",
    "reservoirs": "R 60",
    "pipes": "RA R A 100 300 120 | AB A B 300 200 120 | BC B C 300 200 120 | AC A C 420 200 120 | CJ C J 50 200 120"
    " | JE J END 50 100 120",
    "coordinates": "R -100 0 | A 0 0 | B 300 0 | C 300 300 | J 350 300 | END 400 300",
}


def closures(decision):
    return [
        (case["closed_link"], case["closed_toward"], case["closed_valve"])
        for case in decision["cases"]
        if case["name"] == "fire"
    ][1:]


def test_feeds_are_found_from_the_network(decide):
    assert closures(decide(inp(**RING))) == [("AC", "A", None), ("BC", "B", None)]
    assert closures(decide(inp(**RING), node=None, xy=(100, 4))) == [("AB", "A", None), ("AB", "B", None)]
    assert closures(decide(inp(**RING), node="A")) == []
    assert closures(decide(inp(**RING, status="AC CLOSED"))) == []
    assert closures(decide(inp(**RING).replace("AC A C 420 200 120", "AC C A 420 200 120 0 CV"))) == []


def test_a_valve_layer_says_where_a_feed_can_be_shut(decide):
    valves = pd.DataFrame({"id": ["V1", "V2"], "x": [20, 150], "y": [1, 150]})
    assert closures(decide(inp(**RING), valves=valves)) == [("AB", "A", "V1"), ("AC", "A", "V2")]
    assert closures(decide(inp(**RING), valves=valves[:1])) == []


def test_the_allowance_is_drawn_at_the_nearest_working_hydrant(decide):
    hydrants = pd.DataFrame(
        {"id": ["broken", "near", "far"], "x": [490, 400, 100], "y": 1, "status": ["ur drift", "", ""]}
    )
    decision = decide(single_pipe(bore=150), hydrants=hydrants)
    assert decision["hydrant_id"] == "near"
    assert decision["cases"][1]["pressure_m"] == approx(
        50 - hazen_williams(20, 400, 150) - hazen_williams(10, 100, 150), abs=0.02
    )


def test_the_service_costs_its_losses_and_the_booster_makes_them_up(decide):
    service = {
        "service_length": 40,
        "service_bore": 80,
        "service_k": 6,
        "strainer_loss": 2,
        "backflow_loss": "0.8bar",
        "valve_height": 1.5,
    }
    at_valve = (
        50
        - hazen_williams(20, 500, 150)
        - hazen_williams(10, 40, 80)
        - 6 * velocity(10, 80) ** 2 / 19.613
        - 2
        - 8.158
        - 1.5
    )
    decision = decide(single_pipe(bore=150), pressure=45, **service)
    assert next(
        check["value"] for check in decision["cases"][1]["criteria"] if check["criterion"] == "valve_pressure"
    ) == approx(at_valve, abs=0.02)
    head = conditions(decision)["booster"]["head_m"]
    assert 0 <= head - (45 - at_valve) <= 0.25
    assert decide(single_pipe(bore=150), pressure=45, booster=head, **service)["verdict"] == "approved"


def test_a_booster_cannot_suck_the_main_dry(decide):
    decision = decide(single_pipe(bore=150), booster=80, backflow_loss=43)
    assert (decision["verdict"], ("fire", "suction_pressure") in failing(decision)) == ("refused", True)


def test_a_test_gets_a_cap_and_its_best_hour(decide):
    model = single_pipe(
        bore=200, junctions="J 10 8", patterns="1 1 0.5 0.1 1.5", times="Start ClockTime 1:00"
    )
    decision = decide(model, test_flow=36)
    found = conditions(decision)
    assert decision["verdict"] == "approved_with_conditions"
    assert found["test_flow_cap"]["flow_lps"] == approx(1.3 / velocity(1, 200) - 12, rel=0.01)
    assert (found["test_hour"]["time_s"], found["test_hour"]["full_test_passes"]) == (7200, True)
    assert "3:00" in found["test_hour"]["message"]


def test_a_refusal_sizes_the_tank(decide):
    decision = decide(single_pipe(bore=150), flow=30, hazard_class="OH3")
    tank = conditions(decision)["tank"]
    carried = 1.3 / velocity(1, 150)
    assert decision["verdict"] == "refused"
    assert (tank["inflow_lps"], tank["refill_lps"]) == (
        approx(carried - 15, abs=0.1),
        approx(carried, rel=0.01),
    )
    assert tank["volume_m3"] == math.ceil((30 - tank["inflow_lps"]) * 3.6)


def test_the_closing_time_is_michauds(decide):
    decision = decide(single_pipe(3000, 200), service_length=50, service_bore=100)
    expected = 2 * (3000 * velocity(12, 200) + 50 * velocity(12, 100)) / 9.80665 / 10
    assert conditions(decision)["closing_time"]["seconds"] == math.ceil(expected)


def test_what_was_over_a_limit_before_may_stay_so(decide):
    model = single_pipe(junctions="J 10 0 | N 36 3", pipes="P R J 500 250 120 | THIN J N 20 50 120")
    decision = decide(model)
    assert (decision["verdict"], decision["over_a_limit_before"]) == (
        "approved",
        {"consumers": ["N"], "pipes": ["THIN"]},
    )


def test_a_neighbour_who_is_low_already_must_still_not_be_drained(decide):
    decision = decide(single_pipe(junctions="J 10 0 | N 57 0.01", pipes="P R J 500 150 120 | Q J N 9 99 120"))
    assert (decision["verdict"], failing(decision)) == (
        "refused",
        {("fire", "neighbour_pressure"), ("test", "neighbour_pressure")},
    )


def test_a_hazard_class_gives_both_points_of_its_demand(decide):
    decision = decide(
        single_pipe(bore=300), flow=None, pressure=None, hazard_class="oh1", dry=True, highest_head=6
    )
    fires = [
        (60 * case["flow_lps"], check["limit"])
        for case in decision["cases"]
        for check in case["criteria"]
        if (case["name"], check["criterion"]) == ("fire", "valve_pressure")
    ]
    assert fires == [approx((725, 20.276), abs=0.03), approx((1000, 16.197), abs=0.03)]


def test_a_profile_can_cap_the_flow_by_the_size_of_the_main(decide, write):
    profile = write(
        'extends = "vav-p83"\n[connection.max_flow_by_bore]\n"100 mm" = "5 L/s"\n"250 mm" = "12 L/s"',
        "own.toml",
    )
    assert failing(decide(single_pipe(bore=200), standard=profile)) == {("fire", "flow")}
    assert decide(single_pipe(bore=300), standard=profile)["max_flow_lps"] == approx(12, rel=0.006)


@pytest.mark.parametrize(
    "model",
    [
        single_pipe(status="P CLOSED"),
        two_feeds(
            50,
            status="EAST CLOSED",
            controls="LINK EAST OPEN IF NODE J BELOW 20 | LINK EAST CLOSED IF NODE J ABOVE 21",
        ),
    ],
    ids=["cut off", "does not converge"],
)
def test_what_cannot_be_computed_is_not_assessed(write, tmp_path, model):
    (decision,) = hydrantflow.connection(write(model), node="J", flow=10, pressure=10, out=tmp_path).decisions
    assert (decision["verdict"], decision["max_flow_lps"], decision["conditions"]) == (
        "not_assessed",
        None,
        [],
    )


@pytest.mark.parametrize(
    ("application", "complaint"),
    [
        ({"node": None}, "Give a junction or a position"),
        ({"node": "Z"}, "no node “Z”"),
        ({"pressure": None}, r"\(--pressure\): Give both"),
        ({"flow": None, "pressure": None, "hazard_class": "HHP2"}, "pre-calculated"),
        ({"hazard_class": "OH9"}, "Use one of LH"),
        ({"service_length": 30}, r"\(--service-bore\): It is needed"),
        ({"standard": "nfpa-291"}, "no criteria for sprinkler connections"),
    ],
)
def test_a_bad_application_is_explained(decide, application, complaint):
    with pytest.raises(InputError, match=complaint):
        decide(single_pipe(), **application)


def test_a_file_with_a_misspelt_field_is_refused_and_arguments_replace_a_files_own(decide, write):
    with pytest.raises(InputError, match=r"a\.toml: “strainer_los” is not known. Use strainer_loss"):
        decide(single_pipe(), application=write("strainer_los = 3", "a.toml"))
    decision = decide(
        single_pipe(bore=200),
        application=write('property = "Eken 4"\nflow = "9000 l/min"\nxy = [1, 2]', "a.toml"),
    )
    assert (decision["application_id"], decision["flow_lps"], decision["node_id"]) == ("Eken 4", 10, "J")


def test_a_default_does_not_replace_a_files_own_value(decide, write):
    def margin_m(**more):
        return decide(single_pipe(bore=200), service_length=90, service_bore=80, **more)["margin_m"]

    rough = write("service_c = 80", "a.toml")
    assert margin_m(application=rough) == margin_m(service_c=80) < margin_m()
    assert margin_m(application=rough, service_c=120.0) == margin_m()


def test_a_layer_gives_a_decision_for_every_row(write, tmp_path):
    rows = (
        "Fastighet;X;Y;Flöde (l/min);Tryck (bar);Riskklass\nEken 1;400;5;300;2,5;\nEken 2;400;5;3 000;2;\n"
        "Eken 3;400;5;;;LH\nEken 4;400;5;mycket;2;\nEken 5;400;95;300;2;\n"
    )
    result = hydrantflow.connection(
        write(single_pipe(bore=150)), applications=write(rows, "a.csv"), workers=2, out=tmp_path / "o"
    )
    assert list(result.applications.verdict) == [
        "approved",
        "refused",
        "approved",
        "not_assessed",
        "not_assessed",
    ]
    assert "row 5: “mycket”" in result.applications.message[3]
    assert len(pd.read_csv(tmp_path / "o" / "cases.csv")) == 9


def test_twelve_storeys_in_a_layer_are_not_taken_for_twelve_per_cent(write):
    # The static pressure is 50 m, and the highest tap of 12 storeys needs 35 + 25 m.
    layer = write("node;hazard_class;storeys\nJ;OH1;12\nJ;OH1;1\n", "a.csv")
    result = hydrantflow.connection(write(single_pipe(bore=300)), applications=layer)
    assert list(result.applications.verdict) == ["refused", "approved"]


def test_every_number_means_the_same_as_an_argument_in_a_file_and_in_a_layer(write):
    numbers = {
        **{"flow": 8, "pressure": 21, "test_flow": 9, "other_flow": 1.5, "booster": 4, "ground_level": 11},
        **{"storeys": 3, "highest_head": 8, "highest_tap": 7, "valve_height": 2},
        **{"service_length": 20, "service_bore": 80, "service_c": 90, "service_k": 12},
        **{"strainer_loss": 2, "backflow_loss": 3, "measured_loss": 2.5, "measured_flow": 10},
    }
    assert numbers.keys() == {parameter.name for parameter in NUMBER_PARAMETERS}
    model, fields = write(single_pipe(bore=200)), {"property": "Eken", "node": "J"} | numbers
    toml = write("".join(f"{name} = {value!r}\n" for name, value in fields.items()), "a.toml")
    (expected,) = hydrantflow.connection(model, **fields).decisions
    assert expected["cases"]
    for source in ({"application": toml}, {"applications": pd.DataFrame([fields])}):
        (decision,) = hydrantflow.connection(model, **source).decisions
        assert (decision["verdict"], decision["cases"]) == (expected["verdict"], expected["cases"])


@pytest.mark.parametrize(("name", "node"), [("Net3", "121"), ("Net3", "255"), ("Net6", "JUNCTION-900")])
def test_every_case_matches_a_fresh_solve(name, node, tmp_path):
    path = model_path(name)
    (decision,) = hydrantflow.connection(path, node=node, flow=25, pressure=20, time=0).decisions
    assert len(decision["cases"]) >= 9
    for case in decision["cases"]:
        status = f"[STATUS]\n{case['closed_link']} CLOSED\n" if case["closed_link"] else ""
        (tmp_path / "closed.inp").write_text(path.read_text().replace("[END]", status + "[END]"))
        reference = Reference(tmp_path / "closed.inp", 0, tmp_path)
        pressures, _ = reference.solve({node: case["flow_lps"] + case["allowance_lps"]})
        assert case["pressure_m"] == approx(pressures[reference.junctions.index(node)], abs=0.05)


@pytest.mark.parametrize("verdict", ["approved", "approved_with_conditions", "refused"])
def test_the_town_has_an_application_of_each_verdict(verdict):
    assert (
        hydrantflow.connection(**TOWN, application=APPLICATIONS / f"{verdict}.toml").decisions[0]["verdict"]
        == verdict
    )


@pytest.mark.parametrize(
    ("lang", "verdict", "criterion"),
    [("en", "Refused", "Velocity in the mains"), ("sv", "Avslås", "Hastighet i ledningarna")],
)
def test_the_report_leads_with_the_verdict_and_keeps_markup_as_text(
    write, tmp_path, lang, verdict, criterion
):
    name = "<b>Łąka</b> & {{ 1 }}"
    result = hydrantflow.connection(
        write(single_pipe()), node="J", flow=10, pressure=10, property=name, lang=lang, out=tmp_path
    )
    text = " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages).split()
    )
    assert text.index(name) < text.index(verdict) < text.index(criterion) < text.index("Mauritzon")
    assert result.record["inputs"]["network"]["sha256"] in text
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Łąka&lt;/b&gt; &amp; {{ 1 }}" in page
    assert page.count("data:image/svg+xml") == 2


@pytest.mark.parametrize(("limit", "is_warned"), [(None, False), ("off", True)])
def test_a_decision_says_when_the_velocity_was_not_checked(write, limit, is_warned):
    model = write(single_pipe(bore=200))
    result = hydrantflow.connection(model, node="J", flow=10, pressure=10, max_velocity=limit)
    assert any("No limit is set on the velocity" in text for text in result.warnings) == is_warned


def test_a_decision_names_the_fields_of_its_file_that_were_replaced(write):
    file = write('node = "J"\nflow = 25\npressure = 10\nstoreys = 2', "school.toml")
    notes = hydrantflow.connection(write(single_pipe(bore=200)), application=file, flow=10).assumptions
    assert "These fields of school.toml were replaced by values given beside it: Sprinkler flow." in notes
