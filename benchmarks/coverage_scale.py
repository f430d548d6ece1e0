"""Coverage of 50,000 buildings against 5,000. The target is at most 12 times as long.

Each town is a synthetic grid of streets and mains, with a hydrant in every street and 25 buildings to a
block, so the hydrants and roads grow tenfold too. A few streets lack their hydrant, and get new ones.
"""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import hydrantflow

BLOCK_M, PER_BLOCK, TARGET = 120, 25, 12
X, Y = 500_000, 6_400_000


def make_town(folder: Path, buildings: int) -> None:
    side = round((buildings / PER_BLOCK) ** 0.5) + 1
    dice = np.random.default_rng(1)
    corners = [(x, y) for x in range(side) for y in range(side)]
    streets = [((x, y), end) for x, y in corners for end in ((x + 1, y), (x, y + 1)) if max(end) < side]
    rows = ["[OPTIONS]", "Units LPS", "[RESERVOIRS]", "R 60", "[JUNCTIONS]"]
    rows += [f"N{x}_{y} 0 0.02" for x, y in corners]
    rows += ["[PIPES]", "FEED R N0_0 10 600 120"]
    rows += [f"P{n} N{a[0]}_{a[1]} N{b[0]}_{b[1]} {BLOCK_M} 150 120" for n, (a, b) in enumerate(streets)]
    rows += [
        "[COORDINATES]",
        f"R {X - 10} {Y}",
        *(f"N{x}_{y} {X + BLOCK_M * x} {Y + BLOCK_M * y}" for x, y in corners),
    ]
    (folder / "town.inp").write_text("\n".join(rows))
    lines = shapely.linestrings(np.array(streets) * BLOCK_M + (X, Y))
    beside = shapely.line_interpolate_point(
        dice.choice(lines, buildings), dice.uniform(0.1, 0.9, buildings), normalized=True
    )
    xy = shapely.get_coordinates(beside) + dice.uniform(-14, 14, (buildings, 2))
    outlines = shapely.box(*(xy - 4).T, *(xy + 4).T)
    gpd.GeoDataFrame(
        {"area_type": dice.choice(["A1", "A2"], buildings)}, geometry=outlines, crs=3006
    ).to_file(folder / "buildings.gpkg")
    gpd.GeoDataFrame(geometry=lines, crs=3006).to_file(folder / "roads.gpkg")
    hydrants = gpd.GeoDataFrame(geometry=shapely.centroid(lines[dice.random(len(lines)) > 0.03]), crs=3006)
    hydrantflow.review(folder / "town.inp", hydrants, crs=3006, area_type="A2", out=folder / "review")


def main() -> int:
    seconds: dict[tuple[int, str], float] = {}
    for count in (5_000, 50_000):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            make_town(folder, count)
            for way, roads in (("straight lines", None), ("roads", folder / "roads.gpkg")):
                began = time.perf_counter()
                result = hydrantflow.coverage(
                    folder / "review", folder / "buildings.gpkg", roads, workers=1, out=folder / "out"
                )
                seconds[count, way] = time.perf_counter() - began
                print(f"{count} buildings, {way}: {seconds[count, way]:.1f} s, {result.record['counts']}")
    ratios = {way: seconds[50_000, way] / seconds[5_000, way] for _, way in seconds}
    for way, ratio in ratios.items():
        print(f"{way}: {ratio:.1f} times as long (target: at most {TARGET})")
    return int(max(ratios.values()) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
