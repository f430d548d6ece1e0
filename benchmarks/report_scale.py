"""The report for 2,000 hydrants against that for 200. The target is at most 12 times as long, for each audience.

Each town is a synthetic grid of named streets and mains, with a hydrant in every street. One hydrant in four
stands high enough to fail, so the maps and the tables grow tenfold too. The time is that of ``report`` with all its
files, as the median of three runs after one that loads the libraries. Give a folder to keep the documents.
"""

from __future__ import annotations

import itertools
import statistics
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import hydrantflow
from hydrantflow.sample_networks import UTILITY

BLOCK_M, TARGET, SIZES = 120, 12, (200, 2000)
X, Y = 500_000, 6_400_000


def make_town(folder: Path, hydrants: int, lang: str = "en") -> None:
    """Write a town's streets, and the review of its hydrants."""
    side = next(side for side in itertools.count(2) if 2 * side * (side - 1) >= hydrants)
    corners = [(x, y) for x in range(side) for y in range(side)]
    streets = [((x, y), end) for x, y in corners for end in ((x + 1, y), (x, y + 1)) if max(end) < side]
    rows = ["[OPTIONS]", "Units LPS", "[RESERVOIRS]", "R 60", "[JUNCTIONS]"]
    rows += [f"N{x}_{y} 0 0.02" for x, y in corners]
    rows += ["[PIPES]", "FEED R N0_0 10 600 120"]
    rows += [f"P{n} N{a[0]}_{a[1]} N{b[0]}_{b[1]} {BLOCK_M} 150 120" for n, (a, b) in enumerate(streets)]
    rows += ["[COORDINATES]", f"R {X - 10} {Y}"]
    rows += [f"N{x}_{y} {X + BLOCK_M * x} {Y + BLOCK_M * y}" for x, y in corners]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "town.inp").write_text("\n".join(rows))
    lines = shapely.linestrings(np.array(streets) * BLOCK_M + (X, Y))
    names = [f"Gata {a[1] + 1}" if a[1] == b[1] else f"Väg {a[0] + 1}" for a, b in streets]
    gpd.GeoDataFrame({"name": names}, geometry=lines, crs=3006).to_file(folder / "roads.gpkg")
    register = {
        "hydrant_id": [f"BP{number + 1}" for number in range(hydrants)],
        "address": [f"{name}:{number % 90 + 1}" for number, name in enumerate(names[:hydrants])],
        "ground_level_m": np.where(np.random.default_rng(1).permutation(hydrants) % 4, 1.0, 44.0),
    }
    points = gpd.GeoDataFrame(register, geometry=shapely.centroid(lines[:hydrants]), crs=3006)
    hydrantflow.review(
        folder / "town.inp", points, crs=3006, area_type="A2", lang=lang, out=folder / "review"
    )


def time_report(folder: Path, audience: str) -> float:
    """Write a town's report, and return the seconds that it took."""
    began = time.perf_counter()
    hydrantflow.report(
        folder / "review",
        audience=audience,
        roads=folder / "roads.gpkg",
        utility=UTILITY,
        out=folder / audience,
    )
    return time.perf_counter() - began


def main(folder: Path) -> bool:
    for size in SIZES:
        make_town(folder / str(size), size)
    is_met = True
    for audience in ("utility", "fire-service"):
        time_report(folder / str(SIZES[0]), audience)
        runs = [[time_report(folder / str(size), audience) for size in SIZES] for _ in range(3)]
        small, large = map(statistics.median, zip(*runs, strict=True))
        print(
            f"{audience}: {small:.1f} s and {large:.1f} s, {large / small:.1f} times (target: at most {TARGET})"
        )
        is_met &= large / small <= TARGET
    return is_met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(int(not main(Path(sys.argv[1] if sys.argv[1:] else scratch))))
