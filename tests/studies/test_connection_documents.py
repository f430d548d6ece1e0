"""The decision as the applicant gets it: its case, its place, its units and its files."""

import json
import re
from datetime import date

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import hydrantflow as hf

from support.document_text import pdf_pages, text_of
from support.models import hazen_williams, single_pipe

BAR_M, PSI_M, GPM_LPS = 10.19716, 0.703070, 0.0630902
REPORTS = ("report.pdf", "report.html", "report.docx")
LAST_DAY = f"{date.today().year + 3}-06-30"
UTILITY = 'name = "Ekby Vatten"\ntown = "Ekby"\nvalid_months = 12\n[terms]\nconnection = "Our own terms."'
ROWS = (
    "Fastighet;X;Y;Flöde (l/min);Tryck (bar);Adress;Diarienummer;Sökande;Handläggare;Giltig till\n"
    f"../Åsen 1;400;5;300;2,5;Storgatan 1;VA/1;Alfa AB;Ann;{LAST_DAY}\n"
    f"Björken 2;300;5;3000;2;Lillgatan 2;VA/2;Beta AB;;{LAST_DAY}\n"
    "Björken 2;200;5;5 L/s;2;;;;;\n"
)


@pytest.fixture
def decide(write, tmp_path):
    def run(bore=200, **arguments):
        return hf.connection(write(single_pipe(bore=bore)), out=tmp_path / "out", **arguments)

    return run


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def verdict_box(out):
    page = (out / "report.html").read_text(encoding="utf-8")
    return re.sub("<[^>]*>", " ", re.search('<div class="banner".*?</div>', page)[0])


def test_a_file_gives_its_case_to_every_format_and_to_the_record(decide, write, out):
    case = {"address": "Storgatan 1", "case_number": "VA 7", "applicant": "Alfa AB", "valid_until": LAST_DAY}
    fields = (
        f'address = "Storgatan 1"\ncase_number = "VA 7"\napplicant = "Alfa AB"\nvalid_until = {LAST_DAY}\n'
    )
    file = write(fields + 'officer = "Ann"\nxy = [300, 5]\nflow = 10\npressure = 20', "a.toml")
    result = decide(application=file, officer="Bo Berg", utility=write(UTILITY, "u.toml"))
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert record["decisions"][0].items() >= (case | {"officer": "Bo Berg"}).items()
    assert record["letterhead"]["case_number"] == "VA 7"
    assert result.applications.node_id[0] == "P@300.0"
    for name in REPORTS:
        text = text_of(out / name)
        assert all(word in text for word in (*case.values(), "Bo Berg", "Our own terms.", "X 300, Y 5")), name
        assert "Sprinkler connection: Storgatan 1, Ekby" in text
        assert "@" not in text
    assert ".inp" not in pdf_pages(out / "report.pdf")[0].partition("Approved")[0]


@pytest.mark.parametrize(
    ("xy", "flow", "verdict"),
    [((300, 5), 10, "approved"), ((300, 5), 90, "refused"), ((300, 99), 10, "not_assessed")],
)
@pytest.mark.parametrize("valid_until", [None, LAST_DAY])
def test_only_an_approval_is_valid_until_a_day(decide, write, out, xy, flow, verdict, valid_until):
    result = decide(xy=xy, flow=flow, pressure=20, valid_until=valid_until, utility=write(UTILITY, "u.toml"))
    (decision,) = result.decisions
    last_day = valid_until or (pd.Timestamp.today() + pd.DateOffset(months=12)).date().isoformat()
    assert decision["verdict"] == verdict
    assert decision["valid_until"] == result.record["letterhead"]["valid_until"]
    assert decision["valid_until"] == (last_day if verdict == "approved" else None)
    for name in REPORTS:
        assert ("Valid until" in text_of(out / name)) == (verdict == "approved")
    assert ("neither an approval nor a refusal" in verdict_box(out)) == (verdict == "not_assessed")


def test_each_applicant_of_a_layer_gets_files_without_the_others(decide, write, out):
    result = decide(applications=write(ROWS, "a.csv"), officer="Bo Berg", utility=write(UTILITY, "u.toml"))
    stems = ["decision-1-va-1-asen-1", "decision-2-va-2-bjorken-2", "decision-3-bjorken-2"]
    assert [row["documents"] for row in result.decisions] == [
        [f"{stem}.pdf", f"{stem}.docx"] for stem in stems
    ]
    assert [row["officer"] for row in result.decisions] == ["Ann", "Bo Berg", "Bo Berg"]
    own = [{"Åsen 1", "Storgatan 1", "VA/1", "Alfa AB", LAST_DAY}, {"Lillgatan 2", "VA/2", "Beta AB"}, set()]
    for stem, words in zip(stems, own, strict=True):
        for suffix in (".pdf", ".docx"):
            text = text_of(out / (stem + suffix))
            assert {word for word in set.union(*own) if word in text} == words
            assert "Our own terms." in text and "Ekby Vatten" in text
    assert "300 l/min (5 L/s)" in text_of(out / f"{stems[0]}.pdf")
    assert "300 l/min" not in text_of(out / f"{stems[2]}.pdf")
    assert text_of(out / "report.html").count("Our own terms.") == 3


def test_a_row_without_a_property_is_named_by_its_address(decide, write, out):
    result = decide(applications=write("node;address\nJ;Storgatan 1\nJ;\n", "a.csv"), flow=10, pressure=20)
    assert list(result.applications.application_id) == ["row 2", "row 3"]
    assert "Sprinkler connection: Storgatan 1" in text_of(out / "decision-1-storgatan-1.pdf")
    assert "Sprinkler connection: X 500, Y 0" in text_of(out / "decision-2-x-500-y-0.pdf")


def test_a_later_run_removes_the_decisions_of_the_last_and_nothing_else(decide, write, out):
    decide(applications=write(ROWS, "a.csv"))
    (out / "decision-1-signed.pdf").write_text("the user's own")
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    record["decisions"][0]["documents"].append("../a.csv")
    (out / "run.json").write_text(json.dumps(record))
    with pytest.raises(hf.InputError):
        decide(node="nowhere", flow=10, pressure=20)
    assert len(list(out.glob("decision-*"))) == 7
    assert decide(node="J", flow=10, pressure=20).decisions[0]["documents"] == ["report.pdf", "report.docx"]
    assert [path.name for path in out.glob("decision-*")] == ["decision-1-signed.pdf"]
    assert (out.parent / "a.csv").exists()


@pytest.mark.parametrize("name", ["case_number", "applicant", "address"])
def test_one_cases_details_are_refused_beside_a_layer(decide, write, name):
    with pytest.raises(hf.InputError, match=f"belongs to one application.*column {name}"):
        decide(applications=write(ROWS, "a.csv"), **{name: "X"})


@pytest.mark.parametrize("cell", ["2001-01-01", "until further notice"])
def test_odd_cells_in_the_columns_of_a_case_cost_no_decision(decide, write, out, cell):
    rows = (
        f"node;flow;pressure;valid_until;case_number;address\nJ;10;20;{cell};{'7' * 5000};{'a b ' * 3000}\n"
    )
    result = decide(applications=write(rows, "a.csv"))
    assert (result.decisions[0]["verdict"], result.decisions[0]["valid_until"]) == ("approved", None)
    assert any(cell in warning and "was not used" in warning for warning in result.warnings)


def test_a_sheet_of_addresses_does_not_hide_the_sheet_of_applications(write, tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"address": ["Storgatan 1"], "applicant": ["A"], "officer": ["B"]}).to_excel(
            book, sheet_name="One", index=False
        )
        pd.DataFrame({"node": ["J"], "flow": [10], "pressure": [20]}).to_excel(
            book, sheet_name="Two", index=False
        )
    result = hf.connection(write(single_pipe(bore=200)), applications=tmp_path / "a.xlsx")
    assert list(result.applications.verdict) == ["approved"]


@pytest.mark.parametrize(
    ("flow", "pressure", "flow_size", "pressure_size", "step"),
    [("905 l/min", "5.125 bar", 1 / 60, BAR_M, 0.01), ("237.5 gpm", "75 psi", GPM_LPS, PSI_M, 0.1)],
)
def test_the_applicants_units_are_kept_and_rounded_to_the_safe_side(
    decide, out, flow, pressure, flow_size, pressure_size, step
):
    (decision,) = decide(
        node="J", flow=flow, pressure=pressure, service_length="0 ft", service_bore="4 in"
    ).decisions
    (flow_number, flow_unit), (pressure_number, pressure_unit) = flow.split(), pressure.split()
    flow_lps, needed_m = float(flow_number) * flow_size, float(pressure_number) * pressure_size
    available_m = 50 - hazen_williams(flow_lps + 10, 500, 200)
    for name in REPORTS:
        text = text_of(out / name)
        assert f"Sprinkler flow {flow} (" in text and f"Sprinkler pressure {pressure} (" in text
        assert "4 in (101.6 mm)" in text
        shown = float(
            re.search(rf"sprinkler valve: [\d.]+ m \(([\d.]+) {pressure_unit}\) in a fire", text)[1]
        )
        assert -0.002 < available_m / pressure_size - shown < step + 0.002
        ours, theirs = map(
            float, re.search(rf"must add at least ([\d.]+) m \(([\d.]+) {pressure_unit}", text).groups()
        )
        assert needed_m - available_m < ours <= theirs * pressure_size < ours + step * pressure_size
    assert decision["verdict"] == "approved_with_conditions"
    chart = text_of(out / "report.pdf")
    assert f"Flow ({flow_unit})" in chart and f"Pressure ({pressure_unit})" in chart and "Flow (L/s)" in chart


def test_the_largest_flow_is_rounded_down_in_both_units(decide, out):
    (decision,) = decide(node="J", flow="600 l/min", pressure="2 bar").decisions
    ours, theirs = map(
        float, re.search(r"without conditions is ([\d.]+) L/s \((\d+) l/min", verdict_box(out)).groups()
    )
    assert 0 <= decision["max_flow_lps"] - ours < 0.1
    assert -1e-6 <= 60 * decision["max_flow_lps"] - theirs < 1


def test_the_verdict_box_of_a_refusal_names_nothing_of_the_model(write, out):
    model = single_pipe(pipes="EAST R J 500 300 120 | WEST R J 500 80 120")
    result = hf.connection(write(model), node="J", flow=20, pressure=20, out=out)
    box = verdict_box(out)
    assert "may not be connected" in box and "with one main shut" in box
    assert not re.search(r"\b(EAST|WEST|J|R)\b", box)
    assert "EAST shut" in text_of(out / "report.pdf") and "EAST shut" in result.applications.message[0]
    assert "Conditions" not in text_of(out / "report.pdf")


@pytest.mark.parametrize("level", [25, 2, 0])
def test_a_typed_ground_level_is_the_applications(decide, level):
    result = decide(node="J", flow=10, pressure=42, ground_level=level)
    sentences = " ".join([*result.warnings, *result.record["summary"]])
    assert "application" in sentences and "register" not in sentences


def test_roads_are_drawn_with_their_names_and_listed_as_an_input(decide, out, tmp_path):
    street = shapely.LineString([(0, 20), (600, 20)])
    gpd.GeoDataFrame({"name": ["Storgatan"]}, geometry=[street], crs=3006).to_file(tmp_path / "roads.gpkg")
    result = decide(xy=(300, 5), flow=10, pressure=20, roads=tmp_path / "roads.gpkg")
    text = text_of(out / "report.pdf")
    assert "Storgatan" in text and result.record["inputs"]["roads"]["sha256"] in text
