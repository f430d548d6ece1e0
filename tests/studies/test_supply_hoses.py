"""Hose lays and the intake, against published figures and closed forms."""

import math
import random

import pytest

import hydrantflow as hf
from hydrantflow.hydraulics.supply.equipment import Fitting, Hose

from support.models import flow_for, hazen_williams, single_pipe
from support.supply import BAR, lpm, standpipe

approx = pytest.approx


def need(line, flow, **more):
    return hf.supply_hose(line=line, flow=f"{flow} l/min", **more).record["pump_pressure_m"]


def test_pipe_friction_and_a_fitting():
    assert Hose("", 25, 1, friction=0.026).loss_m(400 / 60, 1) == approx(9.78, abs=0.005)
    assert Fitting("", zeta=5, bore_mm=25).loss_m(400 / 60) == approx(47, abs=0.1)


@pytest.mark.parametrize(
    ("hose", "k"),
    {
        "38": 7.5,
        "42": 4.5,
        "51": 1.75,
        "63": 1,
        "63-lined": 0.6,
        "76": 0.4,
        "76-lined": 0.25,
        "110": 0.03,
        "150": 0.005,
    }.items(),
)
def test_the_swedish_hoses(hose, k):
    assert need(f"{hose}=200", 300) == approx(k * 9 * 2, abs=0.001)


def test_a_divider_between_two_hoses():
    assert need("76-lined=40 divider 38=40", 300) == approx(53.1, abs=0.01)


def test_parallel_lines_lose_the_same(write):
    own = write("[hoses]\nthin = { bore = 38, k = 14.5 }", "own.toml")
    lines = ", ".join(
        f'{{ from = "pump", to = "y", hose = "{hose}", length = 40 }}' for hose in ("76", "thin")
    )
    lay = write(f'lines = [{lines}]\nnozzles = [{{ at = "y", flow = "1000 l/min" }}]', "lay.toml")
    result = hf.supply_hose(lay, equipment=own)
    assert list(60 * result.tables["parts"].flow_lps) == approx([858, 142], abs=0.6)
    assert result.record["pump_pressure_m"] == approx(11.8, abs=0.05)
    assert need("2x76=40", 1000) == approx(need("76=40", 500))


def test_an_automatic_nozzle_follows_its_factor_only_above_its_control_range():
    above, within = (hf.supply_hose(line="38=40 fogfighter", pump_pressure=head) for head in (100, 50))
    assert lpm(above) == approx(346, abs=0.5)
    assert above.warnings == []
    assert lpm(within) < 0.9 * 43.2 * math.sqrt(within.tables["nozzles"].pressure_m[0])
    assert "estimate" in within.warnings[0]


@pytest.mark.parametrize(("bore", "newtons"), [(22, 465), (7, 47)])
def test_a_plain_nozzle_and_its_reaction(bore, newtons):
    nozzle = hf.supply_hose(line=f"76=20 {bore}mm").tables["nozzles"].iloc[0]
    assert (nozzle.pressure_m, 60 * nozzle.flow_lps) == approx((60, 0.2 * bore**2 * 60**0.5), abs=0.05)
    assert nozzle.reaction_n == approx(newtons, abs=0.5)


def test_the_water_in_the_hoses_and_the_surge():
    result = hf.supply_hose(line="76=50 divider 38=100", flow="300 l/min")
    assert result.record["volume_l"] == approx(340, abs=0.5)
    speed = 0.005 / (math.pi * 0.019**2)
    assert result.record["surge_m"] == approx(100 * speed / 9.81, rel=0.001)
    assert Hose("", 38, 1, k=1, wave_ms=1450).surge_m(5) == approx(1450 * speed / 9.81, rel=0.001)


def test_the_polish_divider_and_inductor():
    plain = need("W75=100 W52=40 14mm", 300)
    assert plain == approx((0.2 + 0.4 * 1.5) * BAR + (300 / 0.2 / 196) ** 2, abs=0.01)
    assert need("W75=100 divider-pl W52=40 14mm", 300) == approx(plain + 0.1 * BAR, abs=0.01)
    # The inductor takes its share of the pressure where it stands: 10 m up, of 14.
    after = plain - 0.2 * BAR + 4
    assert need("W75=100 inductor W52=40 14mm", 300, rise=14) == approx(
        after / 0.7 + 0.2 * BAR + 10, abs=0.01
    )


def test_the_low_figures_for_w52_are_warned_of():
    assert [bool(hf.supply_hose(line="W52=20", flow=f"{flow} l/min").warnings) for flow in (600, 700)] == [
        False,
        True,
    ]
    assert "9.6 bar" in hf.supply_relay("800 l/min", "W52", 100).warnings[0]


@pytest.mark.parametrize(("lay", "bar"), [("standard", 10), ("reinforced", 10.5), ("high-risk", 11)])
def test_the_standard_lays_need_about_what_the_handbook_says(lay, bar):
    result = hf.supply_hose(lay)
    nozzles = result.tables["nozzles"]
    assert result.record["pump_pressure_m"] / BAR == approx(bar, abs=0.7)
    assert min(nozzles.flow_lps / nozzles.wanted_flow_lps) == approx(1, abs=0.001)


@pytest.mark.parametrize("seed", range(12))
def test_any_lay_balances_and_runs_backward(seed, write):
    dice = random.Random(seed)
    ks = {"42": 4.5, "63": 1, "76": 0.4}
    pairs = [(dice.randrange(point), point) for point in range(1, 8)] + [
        dice.sample(range(1, 8), 2) for _ in range(3)
    ]
    heights = {f"p{point}": dice.uniform(-3, 9) for point in range(1, 8)}
    lines = [
        f'{{ from = "p{a}", to = "p{b}", hose = "{dice.choice(list(ks))}", length = {dice.randint(20, 90)} }}'
        for a, b in pairs
    ]
    jets = [f'{{ at = "p{point}", nozzle = "10mm" }}' for point in dice.sample(range(1, 8), 3)]
    text = f'pumps = "p0"\nlines = [{", ".join(lines)}]\nnozzles = [{", ".join(jets)}]\n[heights]\n'
    lay = write(text + "\n".join(f"{point} = {height}" for point, height in heights.items()), "lay.toml")
    result = hf.supply_hose(lay)
    parts, nozzles = result.tables["parts"], result.tables["nozzles"]
    head = {"p0": result.record["pump_pressure_m"]} | {
        point: pressure + heights[point]
        for point, pressure in zip(parts["to"], parts.end_pressure_m, strict=True)
    }
    for part in parts.to_dict("records"):
        loss = ks[part["item"]] * 0.36 * part["flow_lps"] * abs(part["flow_lps"]) * part["length_m"] / 100
        assert head[part["from"]] - head[part["to"]] == approx(loss, abs=0.02)
    for point in heights:
        net = parts.flow_lps[parts["to"] == point].sum() - parts.flow_lps[parts["from"] == point].sum()
        assert net == approx(nozzles.flow_lps[nozzles["at"] == point].sum(), abs=0.005)
    again = hf.supply_hose(lay, pump_pressure=result.record["pump_pressure_m"])
    assert list(again.tables["nozzles"].flow_lps) == approx(list(nozzles.flow_lps), abs=0.002)


def test_a_crest_or_a_height_that_the_pump_cannot_reach(write):
    text = 'lines = [{from="pump", to="top", hose="76", length=50}, {from="top", to="end", hose="76", length=50}]\n'
    lay = write(text + 'nozzles = [{at="end", nozzle="14mm"}]\nheights = {top = 90}', "lay.toml")
    assert hf.supply_hose(lay).record["pump_pressure_m"] > 90
    siphon = hf.supply_hose(lay, pump_pressure=70)
    assert not siphon.record["works"]
    assert "collapses at top" in siphon.record["summary"][0]
    dry = hf.supply_hose(line="76=100 14mm", rise=60, pump_pressure=50)
    assert (dry.record["flow_lps"], dry.record["works"]) == (0, False)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('lines = [{from="pump", to="a", hose="77", length=5}]', "lay.toml, lines 1: “77” is not known"),
        ('lines = [{from="pump", to="a", hose="76"}]', "lines 1, length is missing"),
        ('lines = [{from="pump", to="a", hose="76", length=5}]\nnozzles = [{at="b"}]', "at “b”"),
        (
            'lines = [{from="pump", to="a", hose="76", length=5}, {from="x", to="b", hose="76", length=5}]'
            '\nnozzles = [{at="b"}]',
            "joins x, b",
        ),
        ("format_version = 2", "Upgrade"),
        ("lines = 3", "must be a table"),
    ],
)
def test_a_bad_lay_is_named(text, said, write):
    with pytest.raises(hf.InputError, match=said):
        hf.supply_hose(write(text, "lay.toml"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[hoses]\nx = { bore = 50 }", "hoses.x needs exactly one of k"),
        ("[hoses]\nx = { bore = 50, loss_per_100_m = [[1, 5], [2, 4]] }", "must grow"),
        ("[fittings]\nx = { share = 30 }", "under 1"),
        ("[pumps]\nx = { duties = [[1, 2]] }", "3 values"),
        ("[nozles]", "Use nozzles"),
    ],
)
def test_bad_equipment_is_named(text, said, write):
    with pytest.raises(hf.InputError, match=f"own.toml.*{said}"):
        hf.supply_hose("standard", equipment=write(text, "own.toml"))


@pytest.mark.parametrize(("hose", "friction", "flow"), [("63", 0.015, 915), ("76", 0.012, 1099)])
def test_from_hydrant_to_engine_at_a_constant_pressure(hose, friction, flow):
    assert lpm(hf.supply_intake(pressure=15, hose=hose, friction=friction)) == approx(flow, abs=1)


def test_the_intake_is_where_the_models_curve_meets_the_lays(write, tmp_path):
    hf.review(write(single_pipe()), area_type="A1", out=tmp_path / "review")
    result = hf.supply_intake(tmp_path / "review", "J", out=tmp_path / "intake")
    crossing = flow_for(lambda q: hazen_williams(q, 500, 100) + standpipe(q) + 0.4 * (0.6 * q) ** 2 * 0.2, 50)
    assert result.record["flow_lps"] == result.record["usable_flow_lps"] == approx(crossing, rel=0.002)
    assert "<svg" in (tmp_path / "intake" / "chart.svg").read_text()

    wide = hf.supply_intake(tmp_path / "review", "J", hose="150", lift=0).record
    assert wide["usable_flow_lps"] == approx(flow_for(lambda q: hazen_williams(q, 500, 100), 35), rel=0.01)
    assert wide["flow_lps"] > wide["usable_flow_lps"]
    assert "Throttle" in wide["summary"][1]

    shuttle = hf.supply_shuttle(1000, tmp_path / "review", "J")
    assert shuttle.record["fill_flow_lps"] == approx(crossing, rel=0.002)

    write(single_pipe(bore=200))
    changed = hf.supply_intake(tmp_path / "review", "J")
    assert 0.97 * crossing < changed.record["flow_lps"] <= crossing
    assert "moved or changed" in changed.warnings[0]
