"""Hoses, pumps, relays and tankers, against published figures and plain references."""

import math
import random

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pypdf import PdfReader
from scipy.optimize import brentq

import hydrantflow as hf
from hydrantflow.hydraulics.supply import water
from hydrantflow.hydraulics.supply.equipment import Fitting, Hose
from hydrantflow.hydraulics.supply.relay import Pressures, Profile, place_pumps
from hydrantflow.hydraulics.supply.shuttle import Shuttle, Tanker
from hydrantflow.sample_networks import STREETS
from hydrantflow.standards.supply import DEMAND_STEPS

from support.models import flow_for, hazen_williams, single_pipe, street

BAR = 100 / 9.80665
approx = pytest.approx


def lpm(result, key="flow_lps"):
    return 60 * result.record[key]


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
    dice, ks = random.Random(seed), {"42": 4.5, "63": 1, "76": 0.4}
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


def standpipe(flow_lps):
    return 2 + 5.9 * (flow_lps / 1000 / (math.pi * 0.0315**2)) ** 2 / 2 / 9.81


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


POINTS = ["0=120", "20=100", "30=60"]


def test_the_affinity_laws_and_coupled_pumps():
    slow = hf.supply_pump(POINTS, speed=0.5, flow=10).record
    assert (slow["pressure_m"], slow["power_ratio"]) == (25, 0.125)
    assert hf.supply_pump(POINTS, coupling="series", flow=20).record["pressure_m"] == 200
    assert hf.supply_pump(POINTS, coupling="parallel", flow=40).record["pressure_m"] == approx(100)
    weak = {"second": ["0=80", "10=60"], "coupling": "parallel"}
    assert [hf.supply_pump(POINTS, flow=flow, **weak).record["pressure_m"] for flow in (20, 40)] == approx(
        [100, 60]
    )
    assert hf.supply_pump(POINTS, flow=31).record["pressure_m"] is None


@pytest.mark.parametrize(
    ("name", "points", "status"),
    [
        ("II", "1200l/min=10bar@3; 360l/min=10bar@7.5", "pass"),
        ("I", "400l/min=6bar@1.5; 120l/min=6bar@7.5", "pass"),
        ("III", "2400l/min=10bar@3; 720l/min=10bar@7.5", "pass"),
        ("III", "2400l/min=9.9bar@3; 720l/min=10bar@7.5", "fail"),
        ("II", "1200l/min=11bar; 360l/min=12bar", "not_assessed"),
        ("II", "1100l/min=12bar@3; 360l/min=10bar@7.5", "not_assessed"),
        ("II", "1100l/min=9bar", "fail"),
        ("EN-10-750", "1500l/min=8bar@3", "not_assessed"),
        ("EN-40-250", "250l/min=40bar@3", "pass"),
    ],
)
def test_a_class_is_met_only_by_a_test_that_reaches_it(name, points, status):
    assert hf.supply_pump(points, pump_class=name).record["class_status"] == status


def test_water_and_air():
    assert [1e6 * water.viscosity_m2s(celsius) for celsius in (5, 20)] == approx([1.518, 1.004], rel=0.007)
    assert [9.80665 * water.vapour_pressure_m(celsius) for celsius in (20, 60, 100)] == approx(
        [2.339, 19.95, 101.3], rel=0.002
    )
    assert 9.80665 * water.air_pressure_m(1000) == approx(89.87, abs=0.02)


def test_suction_by_temperature_and_altitude():
    def most(**more):
        record = hf.supply_pump(lift=5, flow="1000 l/min", **more).record
        return record["max_lift_m"] + record["suction_loss_m"], record["suction_status"]

    assert most() == (approx(8.5, abs=0.01), "not_assessed")
    assert most(npsh=3) == (approx(10.33 - 0.24 - 3, abs=0.02), "pass")
    assert most(npsh=3, temperature=60, altitude=1000) == (approx(9.16 - 2.03 - 3, abs=0.02), "fail")


@pytest.mark.parametrize(("hose", "spacing"), [("W75", 464), ("W52", 98)])
def test_the_spacing_of_a_relay(hose, spacing):
    assert int(hf.supply_relay("800 l/min", hose, 1000).record["max_spacing_m"]) == spacing


def test_the_published_relay_from_the_command_line(command):
    flags = (
        "--flow 800l/min --hose W75 --length 4200 --rise 40 --outlet-pressure 8bar --inlet-pressure 1.5bar"
    )
    result = command("supply", "relay", *flags.split(), "--end-pressure", "5.5bar", "--json").json()
    assert (result["pumps"], int(result["max_spacing_m"]), len(result["stations"])) == (11, 464, 11)
    assert "--flow" in command("supply", "relay").stderr
    assert "shuttle" in command("supply").stdout


def test_open_and_mixed_relays():
    def legs(**more):
        return list(hf.supply_relay("800 l/min", "W75", 1500, **more).tables["stations"].leg_m[:2])

    assert legs(basins="all") == approx([571.4, 571.4], abs=0.1)
    assert legs(basins=[3]) == approx([464.3, 571.4], abs=0.1)
    assert legs(whole_lengths=True) == [460, 460]


@pytest.mark.parametrize("seed", range(25))
def test_the_pumps_are_as_few_as_any_choice_of_couplings_allows(seed):
    dice = np.random.default_rng(seed)
    distances, heights = np.arange(0, 2001, 20.0), np.cumsum(dice.normal(0, 5, 101))
    used = heights + 0.08 * distances

    def least(start, end):
        return (80 + used[start] - used[start : end + 1]).min()

    reached, count = {0}, 1
    while not any(least(start, 100) >= 15 and 80 + used[start] - used[100] >= 50 for start in reached):
        reached = {end for start in reached for end in range(start, 101) if least(start, end) >= 15}
        count += 1
    stations = place_pumps(Profile(distances, heights), 0.08, Pressures(80, 15, 50), step_m=20)
    at = [round(station.distance_m / 20) for station in stations]
    assert len(stations) == count
    assert all(least(start, end) >= 15 for start, end in zip(at, [*at[1:], 100], strict=True))
    assert len(place_pumps(Profile(distances, heights), 0.08, Pressures(80, 15, 50))) <= count


def test_a_crest_midway_from_a_line_a_table_and_a_raster(tmp_path, write):
    x, y = 500_000, 6_400_000
    line = shapely.LineString([(x, y, 10), (x + 200, y, 90), (x + 400, y, 10)])
    route = gpd.GeoDataFrame(geometry=[line], crs=3006)
    heights = np.tile(90 - 0.4 * np.abs(np.arange(-9.5, 410) - 200), (20, 1))
    grid = {"width": 420, "height": 20, "count": 1, "dtype": "float32", "crs": "EPSG:3006"}
    with rasterio.open(
        tmp_path / "dem.tif", "w", transform=rasterio.Affine(1, 0, x - 10, 0, -1, y + 10), **grid
    ) as dem:
        dem.write(heights, 1)
    flat = route.set_geometry(route.force_2d()).to_crs(4326)
    assert hf.supply_relay("800 l/min", "W75", 400).record["pumps"] == 1
    for ground in (
        {"route": write("distance_m;höjd\n0;10\n200;90\n400;10", "profile.csv")},
        {"route": route},
        {"route": flat, "terrain": tmp_path / "dem.tif"},
    ):
        result = hf.supply_relay("800 l/min", "W75", out=tmp_path / "out", **ground)
        assert list(result.tables["stations"].distance_m) == approx(
            [0, 6.5 * BAR / (0.4 + 0.014 * BAR)], abs=1
        )
    assert gpd.read_file(tmp_path / "out" / "relay.gpkg", layer="stations").to_crs(3006).geometry.x[
        1
    ] == approx(x + 122, abs=1)
    with pytest.raises(hf.InputError, match=r"dem.tif has no height 3\d\d m along"):
        hf.supply_relay(10, route=route.set_geometry(route.translate(100, 0)), terrain=tmp_path / "dem.tif")
    with pytest.raises(hf.InputError, match="cannot be read as a terrain"):
        hf.supply_relay(10, route=route, terrain=write("<VRTDataset/>", "dem.vrt"))


def test_a_tanker_gives_what_it_did_in_the_trials_and_beats_hose_from_about_500_m():
    def tanker(distance):
        return lpm(hf.supply_shuttle(distance, fill_flow="1200 l/min", tankers=1), "sustained_flow_lps")

    def hose(distance):
        return lpm(hf.supply_hose(line=f"76={distance}", pump_pressure="6.5 bar"))

    assert tanker(1000) == approx(550, rel=0.02)
    assert brentq(lambda distance: tanker(distance) - hose(distance), 100, 2000, xtol=1) == approx(
        500, rel=0.1
    )


def test_the_hydrant_caps_a_shuttle_and_the_last_step_can_lapse():
    weak = {"distance": 3000, "fill_flow": "500 l/min"}
    assert hf.supply_shuttle(**weak, flow="600 l/min").record["tankers_needed"] is None
    assert lpm(hf.supply_shuttle(**weak, tankers=9), "sustained_flow_lps") == approx(10_000 / 21, abs=0.1)
    whole, short = (hf.supply_shuttle(**weak, detached=detached) for detached in (False, True))
    assert whole.record["tankers_needed"] > short.record["tankers_needed"]
    assert whole.tables["steps"][["until_min", "flow_lps"]].to_numpy() * (1, 60) == approx(
        np.array([[15, 200], [45, 400], [120, 600]]), abs=0.1
    )


def second_by_second(shuttle, count):
    """When the basin is first empty, by moving every tanker a second at a time."""
    load, handling = shuttle.load_l, round(shuttle.tanker.handling_s)
    at_fire, at_hydrant, driving = [load] * count, 0, []
    basin, coupling, filling = 0.0, 0, 0
    for now in range(7200):
        at_fire += [load for due, to_fire in driving if due == now and to_fire]
        at_hydrant += sum(due == now and not to_fire for due, to_fire in driving)
        basin -= next(flow for until, flow in DEMAND_STEPS if now < until)
        if at_fire and coupling:
            coupling -= 1
        elif at_fire:
            given = min(at_fire[0], shuttle.tanker.discharge_lps, load - basin)
            basin, at_fire[0] = basin + given, at_fire[0] - given
            if at_fire[0] <= 0:
                at_fire, coupling = at_fire[1:], handling
                driving.append((now + round(shuttle.drive_s), False))
        if at_hydrant and (filling := filling + 1) >= shuttle.at_hydrant_s:
            at_hydrant, filling = at_hydrant - 1, 0
            driving.append((now + round(shuttle.drive_s), True))
        if basin < -1e-6:
            return now
    return None


@pytest.mark.parametrize("seed", range(15))
def test_the_water_lasts_as_long_as_in_a_slow_simulation(seed):
    dice = random.Random(seed)
    tanker = Tanker("", dice.choice((3, 6, 10)), 11, 33, 33, 60)
    shuttle, count = Shuttle(tanker, dice.uniform(500, 6000), dice.uniform(8, 25)), dice.randint(1, 3)
    assert shuttle.runs_dry_s(count, DEMAND_STEPS) == approx(second_by_second(shuttle, count), abs=15)


def test_a_plan_against_the_closed_forms(write):
    flat = {"junctions": "A 10 0 | B 10 0 | C 10 0"}
    review = hf.review(write(street(**flat)), nodes="B", area_type="A2")
    options = hf.supply_plan(review, (800, 1500), fire_flow=20).tables["options"].set_index("method")

    def mains(flow):
        return hazen_williams(flow, 400, 200) + hazen_williams(flow, 400, 150)

    direct = flow_for(lambda q: mains(q) + standpipe(q) + 0.4 * (0.3 * q) ** 2 * 15, 60)
    assert options.flow_lps["direct"] == approx(direct, rel=0.003)
    assert list(options.status) == ["fail", "pass", "pass"]
    assert (options.hose_m["relay"], options.pumps["relay"]) == (3000, math.ceil(0.4 * 36 * 15 / (8.5 * BAR)))
    fill = flow_for(lambda q: mains(q) + standpipe(q) + 0.4 * (0.6 * q) ** 2 * 0.2, 60)
    assert options.tankers["shuttle"] == math.ceil(
        20 * (3000 / (40 / 3.6) + 10_000 / fill + 300 + 120) / 10_000
    )


def test_hydrants_on_one_main_do_not_add_up_in_a_plan(write):
    review = hf.review(
        write(
            street(
                junctions="A 10 0 | B 10 0 | C 10 0",
                pipes="P1 R A 400 100 120 | P2 A B 400 300 120 | P3 B C 400 300 120",
            )
        )
    )
    most = flow_for(lambda q: hazen_williams(q, 400, 100), 45)
    options = hf.supply_plan(review, (800, 30), fire_flow=1.5 * most).tables["options"]
    assert set(options.status) == {"fail"}
    assert 0.95 * most < options.flow_lps.max() <= most


def test_a_plan_in_the_sample_town_is_one_page_with_routes_on_the_roads(town, town_folder, tmp_path):
    yard = town.hydrants.query("area_type == 'B3'").geometry.iloc[0]
    plan = hf.supply_plan(town_folder, (yard.x + 30, yard.y + 20), roads=STREETS, lang="sv", out=tmp_path)
    assert len(PdfReader(tmp_path / "report.pdf").pages) == 1
    assert set(plan.tables["options"].required_flow_lps) == {40}
    routes, roads = gpd.read_file(tmp_path / "plan.gpkg", layer="routes"), gpd.read_file(STREETS).union_all()
    assert set(routes.method) == {"direct", "relay", "shuttle"}
    assert list(routes.length) == approx(list(routes.length_m), abs=0.1)
    assert all(roads.distance(shapely.points(route.coords[1:-1])).max() < 0.01 for route in routes.geometry)
    with pytest.raises(hf.InputError, match="easting first"):
        hf.supply_plan(town, (yard.y, yard.x))
    with pytest.raises(hf.InputError, match="supply plan"):
        hf.supply_hose("standard", out=tmp_path)
