"""Relays, against published figures and trying every coupling."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import hydrantflow as hf
from hydrantflow.hydraulics.supply.relay import GroundProfile, RelayPressures, place_pumps

from support.supply import BAR

approx = pytest.approx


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
    distances = np.arange(0, 2001, 20.0)
    heights = np.cumsum(dice.normal(0, 5, 101))
    used = heights + 0.08 * distances

    def least(start, end):
        return (80 + used[start] - used[start : end + 1]).min()

    reached, count = {0}, 1
    while not any(least(start, 100) >= 15 and 80 + used[start] - used[100] >= 50 for start in reached):
        reached = {end for start in reached for end in range(start, 101) if least(start, end) >= 15}
        count += 1
    stations = place_pumps(GroundProfile(distances, heights), 0.08, RelayPressures(80, 15, 50), step_m=20)
    at = [round(station.distance_m / 20) for station in stations]
    assert len(stations) == count
    assert all(least(start, end) >= 15 for start, end in zip(at, [*at[1:], 100], strict=True))
    assert len(place_pumps(GroundProfile(distances, heights), 0.08, RelayPressures(80, 15, 50))) <= count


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
