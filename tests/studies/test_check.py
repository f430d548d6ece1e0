"""Whether a model is fit for a review."""

import geopandas as gpd
import pandas as pd
import pytest

import hydrantflow
from hydrantflow.sample_networks import TOWN

from support.models import street

USED = "A 10 1 | B 14 1 | C 18 1"
FIRST_TWO = "P1 R A 400 200 120 | P2 A B 400 150 120"
HUNTING = "LINK P2 OPEN IF NODE B BELOW 20 | LINK P2 CLOSED IF NODE B ABOVE 30"


def test_a_sound_model_has_no_findings(write):
    check = hydrantflow.check(write(street(junctions=USED)))
    assert (check.fit, len(check.findings)) == (True, 0)
    assert hydrantflow.check(TOWN["network"]).fit


@pytest.mark.parametrize(
    ("changes", "finding", "elements"),
    [
        ({"pipes": FIRST_TWO}, "cut_off", ["C"]),
        ({"status": "P2 CLOSED"}, "cut_off", ["B", "C"]),
        ({"junctions": "A 30 1 | B | C 38 1"}, "missing_elevation", ["B"]),
        ({"junctions": "A 30 1 | B 34 1 | C -9999 1"}, "missing_elevation", ["C"]),
        ({"junctions": "A 0 1 | B 0 1 | C 0 1"}, "missing_elevation", [None]),
        ({"pipes": FIRST_TWO + " | P3 B C 400 100 1400"}, "roughness", ["P3"]),
        ({"options": "Units LPS | Headloss D-W"}, "roughness", ["P1", "P2", "P3"]),
        ({"options": "Units GPM"}, "bore", ["P1", "P2"]),
        ({"junctions": "A 10 1 | B 14 1 | C 75 1"}, "negative_pressure", ["C"]),
        ({"controls": HUNTING}, "not_converged", [None]),
    ],
)
def test_a_fault_is_found_where_it_is_and_a_review_shows_it(write, changes, finding, elements):
    path = write(street(**{"junctions": USED} | changes))
    check = hydrantflow.check(path)
    serious = check.findings[check.findings.severity == "serious"]
    assert not check.fit
    assert list(zip(serious.finding, serious.element_id, strict=True)) == [
        (finding, element) for element in elements
    ]
    mention = ", ".join(elements) + "." if elements[0] else serious.message[0][:40]
    assert sum(mention in warning for warning in hydrantflow.review(path).warnings) == 1


def test_lesser_findings_leave_a_model_fit(write):
    model = street(
        500_000,
        6_400_000,
        junctions=USED,
        pipes="P2 A B 40 150 120 | P3 B C 400 100 120",
        pumps="U R A POWER 1",
    )
    check = hydrantflow.check(write(model), crs=3006)
    assert check.fit
    assert list(zip(check.findings.finding, check.findings.element_id, strict=True)) == [
        ("length", "P2"),
        ("constant_power", "U"),
    ]


def test_a_model_that_does_not_converge_gives_no_verdict(rate):
    assert set(rate(street(junctions=USED, controls=HUNTING)).status) == {"not_assessed"}


def test_a_pass_that_rests_on_a_missing_elevation_is_withheld(rate):
    model = street(junctions="A 58 0 | B 0 0 | C 58 0")
    register = pd.DataFrame(
        {"id": ["at", "near", "known"], "x": [800, 760, 800], "y": 0, "z": [None, None, 40]}
    )
    hydrants = rate(model, register)
    assert list(hydrants.status) == ["not_assessed", "not_assessed", "pass"]
    assert "58 m higher" in hydrants.message["at"]
    harmless = rate(street(junctions="A 20 0 | B 0 0 | C 20 0")).loc["B"]
    assert (harmless.status, "looks missing" in harmless.message) == ("pass", True)


def test_a_pass_that_rests_on_a_far_too_low_ground_level_is_withheld(rate):
    register = pd.DataFrame(
        {"id": ["H"], "x": 800, "y": 0, "höjd": 1.2}
    )  # the hydrant's own height, not the ground's
    assert rate(street(junctions="A 58 0 | B 58 0 | C 58 0"), register).status["H"] == "not_assessed"


def test_the_command_gives_a_list_and_a_layer(command, write, tmp_path):
    path = write(street(junctions=USED, pipes=FIRST_TWO + " | P3 B C 400 4 120"))
    done = command("check", path, "--out", "o")
    assert done.returncode == 0
    assert "Implausible bore: P3" in done.stdout
    layer = gpd.read_file(tmp_path / "o" / "check.gpkg", layer="findings").set_index("finding")
    assert layer.geometry["bore"].x == 1000
    assert list(pd.read_csv(tmp_path / "o" / "findings.csv").finding) == list(layer.index)
    assert command("check", path, "--json").json()["fit"] is False
