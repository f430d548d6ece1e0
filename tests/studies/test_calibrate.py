"""Calibration, against closed forms, WNTR's own run and networks whose truth is hidden."""

import random

import numpy as np
import pandas as pd
import pypdf
import pytest
import wntr
from pytest import approx

import hydrantflow
from hydrantflow import InputError
from hydrantflow.sample_networks import TESTS, TOWN
from hydrantflow.sample_networks.capacity_tests import TOWN_FACTORS, town_tests

from support.models import darcy_weisbach, hazen_williams, inp, manning, single_pipe, street

MODEL = TOWN["network"]


def readings(drop, test_id="T", flows=(0, 4, 8, 12), static=50, **about):
    about = {"node_id": "J", "gauge": "main"} | about
    rows = [{"flow_lps": flow, "pressure_m": static - (drop(flow) if flow else 0)} for flow in flows]
    return pd.DataFrame(rows).assign(test_id=test_id, **about)


def twin_mains(**more):
    return single_pipe(pipes="P R J 500 100 120 | Q R J 500 100 120", **more)


@pytest.mark.parametrize(
    ("formula", "loss", "original", "true"),
    [("H-W", hazen_williams, 120, 90), ("D-W", darcy_weisbach, 0.1, 2.0), ("C-M", manning, 0.011, 0.014)],
)
def test_roughness_is_found_under_each_formula(write, formula, loss, original, true):
    model = write(single_pipe(pipes=f"P R J 500 100 {original}", options=f"Units LPS | Headloss {formula}"))
    # The gauge stands 3 m up, which must not matter.
    tests = [readings(lambda flow: loss(flow, 500, 100, true), name, static=47) for name in "ab"]
    result = hydrantflow.calibrate(model, pd.concat(tests))
    assert result.groups["roughness"][0] == approx(true, rel=0.03)
    assert list(result.tests["static_error_m"]) == approx([3, 3], abs=0.01)
    assert result.record["errors"]["left_out_m"] < 0.2


def test_a_test_with_a_valve_shut_tells_the_mains_from_the_service(write):
    def drop(mains):
        return lambda flow: hazen_williams(flow / mains, 500, 100, 90) + 9 * (flow / 12) ** 2

    both = readings(drop(2), "open", gauge="service", site="Skolan")
    one = readings(drop(1), "shut", gauge="service", site="Skolan", closed="Q")
    model = write(twin_mains())
    result = hydrantflow.calibrate(model, pd.concat([both, one]))
    assert list(result.tests["service_drop_m"]) == approx([9, 9], abs=0.3)
    assert (result.groups["roughness"][0], result.groups["determined"][0]) == (approx(90, abs=1), True)
    alone = hydrantflow.calibrate(model, both)
    assert not alone.groups["determined"][0] and "Do not rely on it" in " ".join(alone.warnings)


def test_a_test_is_replayed_at_its_time_on_the_clock(write):
    text = single_pipe(
        junctions="J 10 5 day", patterns="day 0 1 0 0", times="Duration 4 | Start Clocktime 6 AM"
    )
    tests = [readings(lambda flow: flow, time, time=time) for time in ("6:30", "07:15")]
    result = hydrantflow.calibrate(write(text), pd.concat(tests))
    expected = [hazen_williams(12, 500, 100), hazen_williams(17, 500, 100) - hazen_williams(5, 500, 100)]
    assert list(result.tests["original_drop_m"]) == approx(expected, abs=0.02)


def test_the_fit_keeps_within_its_bounds_and_says_so(write):
    tests = [readings(lambda flow: hazen_williams(flow, 500, 100, 400), name) for name in "ab"]
    result = hydrantflow.calibrate(write(single_pipe()), pd.concat(tests))
    assert result.groups["roughness"][0] == approx(144, abs=0.1)
    assert "reached its bound" in " ".join(result.warnings) and "Made smoother" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("about", "reason"),
    [
        ({"node_id": "nowhere"}, "nowhere"),
        ({"node_id": ""}, "has no place"),
        ({"closed": "P;Q"}, "gives it no water"),
        ({"closed": "Z"}, "no link “Z”"),
        ({"pump": "P1"}, "A pump ran"),
        ({"time": "noon"}, "not a time of day"),
        ({"gauge": "roof"}, "main or service"),
        ({"flows": (4, 8)}, "no static reading"),
    ],
)
def test_a_test_that_cannot_be_replayed_carries_its_reason(write, about, reason):
    good = readings(lambda flow: flow, "good", pump="nej")
    bad = readings(lambda flow: flow, "bad", **about)
    tests = hydrantflow.calibrate(write(twin_mains()), pd.concat([good, bad])).tests
    assert [status == "not_assessed" for status in tests["status"]] == [False, True]
    assert reason in tests["message"][1]


def test_without_any_usable_test_nothing_is_fitted(write):
    with pytest.raises(InputError, match=r"No test in .* can be replayed\. T: The residual"):
        hydrantflow.calibrate(write(single_pipe()), readings(lambda flow: 0))


def test_groups_come_from_a_register_and_those_out_of_reach_stay_as_they_were(write):
    pipes = pd.DataFrame({"pipe_id": ["P1", "P2"], "material": ["gjj", "PE"], "year": [1957, 2001]})
    tests = readings(
        lambda flow: hazen_williams(flow, 400, 200, 80), flows=(0, 30, 60), static=60, node_id="A"
    )
    result = hydrantflow.calibrate(write(street()), tests, pipes=pipes, group_by="material,age")
    groups = result.groups.set_index("group")
    assert groups["determined"].to_dict() == {
        "GJJ, 1950–1959": True,
        "PE, 2000–2009": False,
        "unknown, unknown": False,
    }
    assert list(groups["roughness"]) == approx([80, 120, 120], abs=1)
    with pytest.raises(InputError, match="no pipe has a known age"):
        hydrantflow.calibrate(write(street()), tests, group_by="age")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_the_new_model_differs_only_in_the_fitted_values(write, encoding):
    def text(roughness):
        pipes = f'"Rör 120"\tR  J 1640.42 4 {roughness} 0 Open ;120 å'
        body = inp(title="Åby 120", junctions="J 0 0", reservoirs="R 164", pipes=pipes, options="Units GPM")
        return body.replace("\n", "\r\n").encode(encoding)

    model = write(text(120))
    result = hydrantflow.calibrate(model, readings(lambda flow: hazen_williams(flow, 500, 101.6, 90)))
    roughness = result.groups["roughness"][0]
    assert result.model == text(f"{roughness:.5g}") and roughness == approx(90, abs=1)
    assert model.read_bytes() == text(120)


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    return hydrantflow.calibrate(MODEL, TESTS, out=folder), folder


def test_the_sample_towns_hidden_roughness_is_found(calibrated):
    result, folder = calibrated
    errors = result.record["errors"]
    groups = result.groups.set_index("group")
    assert errors["fitted_m"] < errors["left_out_m"] < 0.3 * errors["original_m"]
    assert groups.loc["IRON100", "factor"] == approx(TOWN_FACTORS[72], rel=0.1)
    assert not groups.loc["PE315", "determined"] and result.suspects.empty
    assert all(name.startswith("synthetic") for name in result.tests["test_id"])
    assert "left out of the fit" in pypdf.PdfReader(folder / "report.pdf").pages[0].extract_text()


def test_wntr_gets_the_fitted_drop_from_the_new_model(calibrated, tmp_path):
    result, folder = calibrated
    test = result.tests.sort_values("mains_drop_m").iloc[-1]
    hour = int(pd.read_csv(TESTS).set_index("test_id").loc[test["test_id"], "time"].iloc[0].split(":")[0])
    heads = []
    for flow_lps in (0, test["flow_lps"]):
        model = wntr.network.WaterNetworkModel(str(folder / "calibrated.inp"))
        model.add_pattern("draw", [float(step == hour) for step in range(24)])
        model.get_node(test["node_id"]).add_demand(flow_lps / 1000, "draw")
        run = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "run"))
        heads.append(run.node["head"].loc[3600 * hour, test["node_id"]])
    assert heads[0] - heads[1] == approx(test["mains_drop_m"], abs=0.05)


def test_a_planted_shut_valve_is_among_the_first_three_suspects():
    """Any pipe whose closing adds 2 m and 30 % to some test's drop, which is what ``flowtest`` flags."""
    pipes = wntr.network.WaterNetworkModel(str(MODEL)).pipe_name_list

    def drops_bar(tests):
        return tests.groupby("test_id")["pressure_bar"].agg(np.ptp)

    def planted(seed):
        usual = town_tests(MODEL, seed)
        for pipe in random.Random(seed).sample(pipes, len(pipes)):
            tests = town_tests(MODEL, seed, [pipe])
            if tests["node_id"].equals(usual["node_id"]) and tests["pressure_bar"].min() > 0:
                growth = drops_bar(tests) - drops_bar(usual)
                if (growth >= (0.3 * drops_bar(usual)).clip(0.2)).any():
                    return pipe, tests
        raise AssertionError("no pipe matters")

    trials = map(planted, range(10))
    found = [
        pipe in list(hydrantflow.calibrate(MODEL, tests).suspects["link_id"][:3]) for pipe, tests in trials
    ]
    assert sum(found) >= 8, found


def test_the_fitted_service_loss_feeds_a_connection(write, tmp_path):
    def drop(flow):
        return hazen_williams(flow, 500, 300) + 20 * (flow / 12) ** 2

    model = write(single_pipe(bore=300))
    hydrantflow.calibrate(model, readings(drop, gauge="service", site="Skolan"), out=tmp_path / "fit")
    asked = {"flow": 12, "pressure": 35, "area_type": "A1"}
    fed = hydrantflow.connection(
        tmp_path / "fit/calibrated.inp", applications=tmp_path / "fit/services.csv", **asked
    )
    assert (fed.decisions[0]["application_id"], fed.decisions[0]["verdict"] == "approved") == (
        "Skolan",
        False,
    )
    assert hydrantflow.connection(model, node="J", **asked).decisions[0]["verdict"] == "approved"
    fitting = hydrantflow.connection(model, node="J", measured_loss=10, measured_flow=12, **asked)
    assert fitting.decisions[0]["verdict"] == "approved"


def test_a_review_shows_a_test_and_withholds_a_pass_that_it_contradicts(rate):
    tests = [
        readings(lambda flow: 0.1 * flow**2, "good", node_id="A", static=60, date="2024"),
        readings(lambda flow: 4 * flow, "old", node_id="A", static=60, date="2019"),
        readings(lambda flow: 0.7 * flow**2, "weak", node_id="B", static=56, flows=(0, 2, 4, 6)),
    ]
    rows = rate(street(), tests=pd.concat(tests))
    assert list(rows["status"]) == ["pass", "not_assessed", "pass"]
    assert (rows["test_id"]["A"], rows["test_flow_lps"]["A"], rows["test_pressure_m"]["A"]) == (
        "good",
        12,
        45.6,
    )
    a = 0.1 * (16 + 64 + 144) / (4**1.85 + 8**1.85 + 12**1.85)
    assert rows["tested_flow_lps"]["A"] == approx((45 / a) ** (1 / 1.85), abs=0.01)
    assert np.isnan(rows["test_flow_lps"]["C"]) and "its test points to less" in rows["message"]["B"]
