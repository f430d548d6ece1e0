"""The generator of the sample town's files. The same seed always gives the same files."""

import json
import math
import random
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyproj
import shapely
from shapely import LineString, Point, affinity

from . import FOLDER
from .addresses import Stretch, name_streets, number_houses
from .capacity_tests import town_tests
from .epanet_model import model_text
from .plan import BOOSTER, DISTRICTS, SHUT, TownPlan, grid_point, ground_m, lay_out
from .utility import write_utility

SEED = 1979

_EPSG = 3006
_NORTH_WEST = (487_000, 6_342_000)  # forest in Småland
_PROFILE = """\
# A town's own profile: VAV P83, with a limit of its own added.
format_version = 1
title = "VAV P83 + 4.5 m/s"
extends = "vav-p83"

[limits]
max_velocity = { value = "4.5 m/s", source = "The synthetic town's own rule" }
"""

Feature = tuple[dict[str, Any], shapely.Geometry]


def _to_map(x: float, y: float) -> tuple[float, float]:
    """Convert the plan's coordinates to SWEREF 99 TM."""
    return round(x + _NORTH_WEST[0], 1), round(y + _NORTH_WEST[1], 1)


def _beside(line: LineString, along_m: float, aside_m: float) -> tuple[Point, float]:
    """Return a point ``aside_m`` to the left of a line, ``along_m`` from its start, and the line's angle there."""
    here, ahead = line.interpolate(along_m), line.interpolate(along_m + 1)
    angle = math.atan2(ahead.y - here.y, ahead.x - here.x)
    return Point(here.x - aside_m * math.sin(angle), here.y + aside_m * math.cos(angle)), angle


def _hydrants(plan: TownPlan, rng: random.Random) -> Iterator[Feature]:
    """Place a hydrant beside nearly every street. Two are out of service, and one is off the network."""
    points = [
        _beside(line, line.length * rng.uniform(0.25, 0.75), rng.choice((-1, 1)) * rng.uniform(1, 4))[0]
        for start, end, line in plan.streets.edges(data="line")
        if (start, end) not in (BOOSTER, SHUT) and rng.random() < 0.95
    ]
    out_of_service = rng.sample(range(len(points)), 2)
    points.append(grid_point(11.4, 10.6))  # on a private main that the model lacks
    for index, point in enumerate(points):
        yield (
            {
                "hydrant_id": f"BP{index + 1:03d}",
                "ground_level_m": round(ground_m(point) + rng.uniform(-0.3, 0.3), 1),
                "status": "ur drift" if index in out_of_service else "i drift",
            },
            point,
        )


def _areas(plan: TownPlan) -> Iterator[Feature]:
    """Merge the districts into polygons by area type."""
    plots: dict[str, list[shapely.Polygon]] = {}
    for (column, row), letter in plan.streets.nodes(data="district"):
        outline = [
            grid_point(column + across, row + down)
            for across, down in ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5))
        ]
        plots.setdefault(DISTRICTS[letter].area_type, []).append(shapely.Polygon(outline))
    for area_type, squares in sorted(plots.items()):
        # Rounded off, and grown a little so that neighbours overlap as drawn areas do.
        for polygon in shapely.get_parts(
            shapely.union_all(squares).buffer(-30, quad_segs=3).buffer(36, quad_segs=4)
        ):
            yield {"area_type": area_type}, polygon


def _buildings(plan: TownPlan, rng: random.Random) -> Iterator[Feature]:
    """Line both sides of each street with buildings that keep clear of the streets and of each other."""
    roads = shapely.MultiLineString([line for *_, line in plan.streets.edges(data="line")])
    built: list[shapely.Polygon] = []
    houses: list[tuple[Stretch, Point]] = []
    for start, end, line in plan.streets.edges(data="line"):
        district = DISTRICTS[plan.streets.nodes[start]["district"]]
        frontage, depth = district.building_m
        for side in (-1, 1):
            for along_m in range(round(frontage / 2 + 14), round(line.length - 14), round(frontage + 22)):
                centre, angle = _beside(line, along_m, side * (depth / 2 + rng.uniform(9, 14)))
                box = shapely.box(-frontage / 2, -depth / 2, frontage / 2 * rng.uniform(0.7, 1.1), depth / 2)
                building = affinity.translate(
                    affinity.rotate(box, angle, (0, 0), use_radians=True), centre.x, centre.y
                )
                if roads.distance(building) > 6 and not shapely.dwithin(built, building, 5).any():
                    built.append(building)
                    houses.append(((start, end), centre))
    for index, address in enumerate(number_houses(plan, houses)):
        (start, _), _ = houses[index]
        area_type = DISTRICTS[plan.streets.nodes[start]["district"]].area_type
        yield {"building_id": f"B{index + 1:04d}", "area_type": area_type, "address": address}, built[index]


def _streets(plan: TownPlan) -> Iterator[Feature]:
    """Number and name each stretch of street between two corners."""
    names = name_streets(plan)
    for number, (start, end, line) in enumerate(plan.streets.edges(data="line"), start=1):
        yield {"street_id": number, "name": names[start, end]}, line


def _with_addresses(
    hydrants: Sequence[Feature], streets: Sequence[Feature], buildings: Sequence[Feature]
) -> Iterator[Feature]:
    """Give each hydrant the address of the nearest building in its street, or else the street's name alone."""
    lines = [line for _, line in streets]
    for properties, point in hydrants:
        name = streets[shapely.distance(lines, point).argmin()][0]["name"]
        in_street = (
            (point.distance(outline), building["address"])
            for building, outline in buildings
            if building["address"].startswith(f"{name} ")
        )
        yield properties | {"address": min(in_street, default=(0, name))[1]}, point


def _write_geojson(path: Path, features: Iterable[Feature]) -> None:
    """Write features in the plan's coordinates as GeoJSON in SWEREF 99 TM, one feature to a line."""

    def as_json(properties: dict[str, Any], shape: shapely.Geometry) -> str:
        moved = shapely.transform(shape, lambda xy: (xy + _NORTH_WEST).round(1))
        feature = {"type": "Feature", "properties": properties, "geometry": moved.__geo_interface__}
        return json.dumps(feature, separators=(",", ":"))

    crs = json.dumps({"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{_EPSG}"}})
    body = ",\n".join(as_json(*feature) for feature in features)
    path.write_text(
        f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{body}\n]}}\n', encoding="utf-8"
    )


def generate(folder: Path, seed: int = SEED) -> None:
    """Write the model, its CRS, profile and utility file, and the hydrants, areas, streets, buildings and tests."""
    rng = random.Random(seed)  # nosec B311 # Seeded synthetic data, and no secret.
    plan = lay_out(rng)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "provkoping.inp").write_text(model_text(plan, _to_map), encoding="utf-8")
    (folder / "provkoping.prj").write_text(
        pyproj.CRS.from_epsg(_EPSG).to_wkt("WKT1_ESRI") + "\n", encoding="utf-8"
    )
    (folder / "provkoping.toml").write_text(_PROFILE, encoding="utf-8")
    tests = town_tests(folder / "provkoping.inp", seed)
    tests.to_csv(folder / "synthetic_tests.csv", index=False, lineterminator="\n")
    write_utility(folder)
    hydrants, streets, buildings = (
        list(_hydrants(plan, rng)),
        list(_streets(plan)),
        list(_buildings(plan, rng)),
    )
    _write_geojson(folder / "hydrants.geojson", _with_addresses(hydrants, streets, buildings))
    _write_geojson(folder / "areas.geojson", _areas(plan))
    _write_geojson(folder / "streets.geojson", streets)
    _write_geojson(folder / "buildings.geojson", buildings)


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if sys.argv[1:] else FOLDER)
