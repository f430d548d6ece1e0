"""The sample town's EPANET model, written from its plan."""

from collections import defaultdict
from collections.abc import Callable

from shapely import Point
from shapely.affinity import translate

from . import plan as town
from .plan import Cell, TownPlan

_HOURLY_USE = (
    *(0.35, 0.28, 0.25, 0.25, 0.32, 0.65, 1.30, 1.65, 1.45, 1.20, 1.10, 1.10),
    *(1.15, 1.05, 1.00, 1.05, 1.25, 1.55, 1.80, 1.50, 1.25, 1.10, 0.85, 0.55),
)
_FIXED_SECTIONS = """
[CURVES]
WORKS 45 66
BOOSTER 0 42
BOOSTER 14 34
BOOSTER 28 10

[CONTROLS]
LINK WORKS-2 OPEN IF NODE TOWER BELOW 3.5
LINK WORKS-2 CLOSED IF NODE TOWER ABOVE 5.5
LINK WORKS-1 OPEN IF NODE TOWER BELOW 5
LINK WORKS-1 CLOSED IF NODE TOWER ABOVE 6.5

[STATUS]
WORKS-2 CLOSED

[TIMES]
Duration 24:00
Hydraulic Timestep 1:00
Pattern Timestep 1:00

[OPTIONS]
Units LPS
Headloss D-W
Viscosity 1.3
Pattern DAY

[END]
"""


def model_text(plan: TownPlan, to_map: Callable[[float, float], tuple[float, float]]) -> str:
    """Write the text of the .inp file, with a junction at each corner and a pipe in each street.

    ``to_map`` converts the plan's coordinates to those of the model.
    """
    sections: dict[str, list[str]] = defaultdict(list)
    names: dict[Cell, str] = {cell: f"J{number}" for number, cell in enumerate(plan.streets, start=1)}

    def node(section: str, name: str, point: Point, columns: str) -> None:
        sections[section].append(f"{name} {columns}")
        sections["COORDINATES"].append("{} {:.1f} {:.1f}".format(name, *to_map(point.x, point.y)))

    def pipe(name: str, start: str, end: str, length_m: float, main: str, status: str = "Open") -> None:
        pipe_type = town.PIPE_TYPES[main]
        sections["PIPES"].append(
            f"{name} {start} {end} {length_m:.1f} {pipe_type.bore_mm} {pipe_type.roughness_mm} 0 {status}"
        )
        sections["TAGS"].append(f"LINK {name} {main}")

    def corner(cell: Cell) -> Point:
        return plan.streets.nodes[cell]["point"]

    for cell, district in plan.streets.nodes(data="district"):
        demand_lps = town.DISTRICTS[district].demand_lps
        node("JUNCTIONS", names[cell], corner(cell), f"{town.ground_m(corner(cell)):.1f} {demand_lps}")
    works = translate(corner(town.WATERWORKS), -120, -70)
    node("JUNCTIONS", "OUTLET", works, f"{town.ground_m(works):.1f} 0")
    node("RESERVOIRS", "WATERWORKS", translate(works, -30, -20), "52")
    node("TANKS", "TOWER", translate(corner(town.TOWER), 45, 50), "108 5 0.5 7 14 0")
    pipe("FEED", "OUTLET", names[town.WATERWORKS], 140, "PE315")
    pipe("RISER", names[town.TOWER], "TOWER", 100, "PE315")
    sections["PUMPS"] += [f"WORKS-{unit} WATERWORKS OUTLET HEAD WORKS" for unit in (1, 2)]

    for number, (start, end, street) in enumerate(plan.streets.edges(data=True), start=1):
        if (start, end) == town.BOOSTER:
            sections["PUMPS"].append(f"BOOSTER {names[start]} {names[end]} HEAD BOOSTER")
            continue
        points = list(street["line"].coords)
        if corner(start).distance(Point(points[0])) > 1:
            points.reverse()
        status = "Closed" if (start, end) == town.SHUT else "Open"
        pipe(f"P{number}", names[start], names[end], street["line"].length, street["main"], status)
        sections["VERTICES"] += [
            "P{} {:.1f} {:.1f}".format(number, *to_map(*point)) for point in points[1:-1]
        ]

    sections["PATTERNS"] = [f"DAY {' '.join(map(str, _HOURLY_USE[hour : hour + 12]))}" for hour in (0, 12)]
    order = (
        "JUNCTIONS",
        "RESERVOIRS",
        "TANKS",
        "PIPES",
        "PUMPS",
        "PATTERNS",
        "TAGS",
        "COORDINATES",
        "VERTICES",
    )
    body = "\n".join(f"[{name}]\n" + "".join(row + "\n" for row in sections[name]) for name in order)
    return f"[TITLE]\nProvkoping, a synthetic town. SWEREF 99 TM.\n\n{body}{_FIXED_SECTIONS}"
