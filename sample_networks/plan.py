"""The town plan: terrain, districts, streets and the mains under them."""

import math
import random
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
from shapely import LineString, Point

Cell = tuple[int, int]

# The district of each street corner, with north at the top. The lake lies to the south-west.
_PLAN = """
......vvv.....hhhh....
....vvvvvv...hhhhhh...
...vvvvvvvvvvhhhhhh...
..vvvvvvvfffvvhhhhh...
..vvvvccccfffvvvhh....
.vvvvccccccffvvvv.....
.vvvvccccccffvvvvvv...
..vvvccccccvvvvvvvvnn.
...vvvcccccvv.llll.nn.
....sssvvvvvviiiill...
.....sssvvv..iiiiww...
......ss.....iiiiww...
"""
_BLOCK_M = (128, 116)


@dataclass(frozen=True)
class District:
    """A kind of neighbourhood, with its area type, the pipe type of its mains and its buildings.

    ``demand_lps`` is the mean demand at each corner, and ``building_m`` a typical frontage and depth.
    """

    area_type: str
    main: str
    demand_lps: float
    building_m: tuple[float, float]


@dataclass(frozen=True)
class PipeType:
    """The bore and the Darcy-Weisbach roughness of a type of pipe."""

    bore_mm: float
    roughness_mm: float


DISTRICTS = {
    "v": District("A1", "PE110", 0.10, (13, 9)),  # houses
    "s": District("A1", "PE110", 0.08, (12, 9)),  # the shore, which lies too low
    "h": District("A1", "PE110", 0.09, (14, 10)),  # the hill, behind a booster
    "n": District("A1", "PE110", 0.0, (13, 9)),  # new houses, not yet connected
    "c": District("A2", "IRON100", 0.30, (26, 13)),  # the old core
    "f": District("A2", "DUCTILE150", 0.40, (36, 12)),  # flats
    "l": District("B1", "PE110", 0.10, (32, 20)),
    "i": District("B2", "PE160", 0.20, (48, 28)),
    "w": District("B3", "PE160", 0.25, (56, 30)),  # a timber yard
}
PIPE_TYPES = {
    "PE63": PipeType(55.4, 0.1),
    "PE90": PipeType(79.2, 0.1),
    "PE110": PipeType(96.8, 0.1),
    "PE160": PipeType(141.0, 0.1),
    "PE225": PipeType(198.2, 0.1),
    "PE315": PipeType(277.6, 0.1),
    "DUCTILE150": PipeType(150, 0.5),
    "IRON100": PipeType(72, 8.0),  # narrowed by a century of rust
}

WATERWORKS: Cell = (1, 6)
TOWER: Cell = (8, 1)
BOOSTER: tuple[Cell, Cell] = ((12, 2), (13, 2))
SHUT: tuple[Cell, Cell] = ((18, 7), (19, 7))
# The pipe type of each trunk main, and the corners at which it turns.
_TRUNKS: tuple[tuple[str, tuple[Cell, ...]], ...] = (
    ("PE315", (WATERWORKS, (3, 6), (3, 3), (5, 3), (5, 2), (8, 2), TOWER)),
    ("PE225", ((8, 2), (11, 2), (11, 3), (12, 3), (12, 9), (14, 9))),
    ("PE160", ((11, 2), BOOSTER[0])),
    ("PE160", (BOOSTER[1], (16, 2))),
    ("PE160", ((3, 6), (3, 8), (4, 8), (4, 9), (12, 9))),
)


def ground_m(point: Point) -> float:
    """Return the ground level at a point: a slope up from the lake, with the tower's knoll and the hill."""

    def mound(x: float, y: float, height: float, reach: float) -> float:
        return height * math.exp(-((point.x - x) ** 2 + (point.y - y) ** 2) / reach**2)

    slope = 62 + 0.004 * point.x + 0.014 * point.y
    return slope + mound(1020, 60, 13, 330) + mound(2200, -90, 42, 430) + mound(760, -1290, -15, 330)


@dataclass(frozen=True, eq=False)
class TownPlan:
    """The town's streets as a graph, and the district letter of each cell of the grid.

    A corner has the attributes ``point`` and ``district``, and a street has ``line``, ``main`` and ``trunk``.
    Coordinates are in metres from the north-west corner.
    """

    streets: nx.Graph
    blocks: dict[Cell, str]


def grid_point(column: float, row: float) -> Point:
    """Return the position of a point on the street grid, which is bent so that no street is quite straight."""
    x = column * _BLOCK_M[0] + 46 * math.sin(row / 2.1) + 16 * math.sin(column / 1.3 + row / 3)
    y = -row * _BLOCK_M[1] + 52 * math.sin(column / 3.1) + 13 * math.cos(row / 1.2 + column / 2)
    return Point(x, y)


def lay_out(rng: random.Random) -> TownPlan:
    """Lay out the streets, and choose the main under each."""
    rows = _PLAN.split()
    letters = {
        (column, row): letter
        for row, line in enumerate(rows)
        for column, letter in enumerate(line)
        if letter != "."
    }
    streets = nx.Graph()
    for cell, letter in letters.items():
        streets.add_node(cell, point=grid_point(*cell), district=letter)
    for (column, row), letter in letters.items():
        for other in ((column + 1, row), (column, row + 1)):
            pair = ((column, row), other)
            # The hill and the new houses each hang on a single main.
            crosses_zone = other in letters and any(
                (letter == zone) != (letters[other] == zone) for zone in "hn"
            )
            if other in letters and (not crosses_zone or pair in (BOOSTER, SHUT)):
                owner = "c" if "c" in (letter, letters[other]) else letter
                streets.add_edge(
                    *pair, line=_street(*pair), main=DISTRICTS[owner].main, trunk=pair in (BOOSTER, SHUT)
                )
    for main, turns in _TRUNKS:
        for start, end in pairwise(turns):
            for pair in pairwise(nx.shortest_path(streets, start, end)):
                streets.edges[pair].update(main=main, trunk=True)
    _thin_out(streets, rng)
    _add_lanes(streets, letters, rng)
    return TownPlan(streets, letters)


def _street(start: tuple[float, float], end: tuple[float, float]) -> LineString:
    """Draw a street between two cells, following the bend of the grid."""
    shares = (0, 1 / 3, 2 / 3, 1)
    return LineString(
        grid_point(*(a + share * (b - a) for a, b in zip(start, end, strict=True))) for share in shares
    )


def _thin_out(streets: nx.Graph, rng: random.Random) -> None:
    """Remove some streets, mostly outside the core, which gives longer blocks and dead ends.

    No corner is cut off, and dead ends among the houses get a thinner main.
    """
    for start, end, street in list(streets.edges(data=True)):
        chance = 0.12 if streets.nodes[start]["district"] in "cf" else 0.36
        if not street["trunk"] and rng.random() < chance:
            streets.remove_edge(start, end)
            if not nx.has_path(streets, start, end):
                streets.add_edge(start, end, **street)
    for corner, degree in streets.degree:
        if degree == 1 and streets.nodes[corner]["district"] in "vsh":
            (street,) = streets[corner].values()
            if not street["trunk"]:
                street["main"] = "PE90"


def _add_lanes(streets: nx.Graph, letters: dict[Cell, str], rng: random.Random) -> None:
    """Add dead-end lanes with thin mains, out to the last houses."""
    occupied = set(letters)
    for (column, row), letter in letters.items():
        across, down = rng.choice(((1, 0), (-1, 0), (0, 1), (0, -1)))
        lane = [(column + step * across, row + step * down) for step in range(rng.choice((2, 3)))]
        if letter in "vh" and occupied.isdisjoint(lane[1:]) and lane[0] not in (WATERWORKS, TOWER):
            main = rng.choice(("PE63", "PE63", "PE90"))
            for start, end in pairwise(lane):
                occupied.add(end)
                streets.add_node(end, point=grid_point(*end), district=letter)
                streets.add_edge(start, end, line=_street(start, end), main=main, trunk=False)
