"""What was public in a release still works, and what was stored with it still opens."""

import json

import geopandas as gpd
import pytest
import shapely

import hydrantflow as hf

from support.contract import RELEASED, contract
from support.models import flow_for, hazen_williams
from support.supply import standpipe

STORED = RELEASED / "format_1"
IN_ORDER = ("command", "positional", "positional in the command")


def test_nothing_public_has_gone_moved_or_become_required(tmp_path):
    today, broken = contract(tmp_path), []
    for study, parts in json.loads((RELEASED / "contract.json").read_bytes()).items():
        for part, text in parts.items():
            then, now = text.split(), today[study].get(part, [])
            if part == "required":
                holds = set(now) <= set(then)
            else:
                holds = now[: len(then)] == then if part in IN_ORDER else set(then) <= set(now)
            broken += [] if holds else [(study, part, set(then) ^ set(now))]
    assert broken == []


def test_a_stored_review_is_the_same_as_a_new_one_with_its_profile():
    new = hf.review(STORED / "street.inp", standard=STORED / "profile.toml", crs=3006)
    assert list(new.hydrants.required_flow_lps) == [15] * 3
    rows = hf.compare(STORED / "review", new).tables["hydrants"]
    assert list(rows.status_before) == ["pass", "pass", "fail"]
    assert set(rows.change) == {"unchanged"}


def test_studies_build_on_a_stored_review():
    houses = gpd.GeoDataFrame(geometry=shapely.points([(489400, 6341020), (490200, 6341020)]), crs=3006)
    assert list(hf.coverage(STORED / "review", houses).layers["buildings"].status) == [
        "conventional",
        "uncovered",
    ]
    intake = hf.supply_intake(STORED / "review", "A")
    flow = flow_for(
        lambda q: hazen_williams(q + 0.3, 400, 200) + standpipe(q) + 0.4 * (0.6 * q) ** 2 * 0.2, 60
    )
    assert (intake.record["flow_lps"], intake.warnings) == (pytest.approx(flow, rel=0.01), [])


def test_a_stored_application_with_its_sprinkler_system():
    needed = json.loads((STORED / "system" / "run.json").read_bytes())["flow_lpm"]
    (decision,) = hf.connection(STORED / "street.inp", application=STORED / "application.toml").decisions
    assert (decision["application_id"], decision["verdict"]) == ("Synthetic 1", "approved")
    assert 60 * decision["flow_lps"] == pytest.approx(needed, abs=0.1)


def test_a_stored_lay_with_its_equipment():
    lay = hf.supply_hose(STORED / "lay.toml", equipment=STORED / "equipment.toml")
    assert lay.record["pump_pressure_m"] == pytest.approx(12 + (3 + 2) * 3**2 + (300 / 50) ** 2, abs=0.01)
