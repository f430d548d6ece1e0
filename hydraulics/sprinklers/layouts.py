"""The generation of a tree, a looped tree or a grid of pipes over a rectangular floor."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..chains import PipeChains
from ..epanet.project import Indices
from . import pipes
from .system import SprinklerSystem

KINDS = ("tree", "loop", "grid")
SOURCE = "valve"
_FIRST_BORE_MM = 53.0
#: A grid's pipes run on past their last heads, so that those do not sit on the mains.
_OVERHANG_M = 0.5
#: The minimum length of an area of operation along the pipes, over the root of its area.
_MIN_AREA_ASPECT = 1.2


@dataclass(frozen=True)
class DesignCriteria:
    """The design criteria of a hazard class.

    ``density`` is in mm/min over the area of operation ``area_m2``. ``per_head_m2`` and ``spacing_m`` are maxima,
    ``least_bar`` is a head's minimum pressure, and ``k`` its K-factor in l/min per √bar.
    """

    density: float
    area_m2: float
    per_head_m2: float
    spacing_m: float
    least_bar: float
    k: float


@dataclass(frozen=True)
class ProtectedFloor:
    """A rectangular floor to be protected, with its ceiling height and the Hazen-Williams C of its pipes."""

    length_m: float
    width_m: float
    height_m: float
    #: The length of pipe from the valve to the foot of the riser.
    feed_m: float
    c: float


@dataclass(frozen=True, eq=False)
class SprinklerLayout:
    """A generated system, with the arrangement of its heads.

    ``heads`` has a row for each range pipe. An area of operation has ``in_area`` heads, ``along`` to a row.
    """

    kind: str
    system: SprinklerSystem
    heads: Indices
    spacing_m: float
    per_head_m2: float
    in_area: int
    along: int


def head_count(floor: ProtectedFloor, design: DesignCriteria) -> float:
    """Estimate the number of heads before anything is built. It is a little under the true count."""
    return floor.length_m * floor.width_m / design.per_head_m2


def lay_out(kind: str, floor: ProtectedFloor, design: DesignCriteria) -> SprinklerLayout | None:
    """Lay out a system of one of :data:`KINDS`, or return None if the floor is too small for that kind.

    A grid's pipes follow the long side and a tree's the short, which takes the least pipe.
    """
    short_m, long_m = sorted((floor.length_m, floor.width_m))
    along_m, across_m = (long_m, short_m) if kind == "grid" else (short_m, long_m)
    rows = math.ceil(across_m / design.spacing_m - 1e-9)
    columns = math.ceil(along_m / min(design.spacing_m, design.per_head_m2 * rows / across_m) - 1e-9)
    if (kind == "loop" and columns < 4) or (kind == "grid" and rows < 2):
        return None
    us = (np.arange(columns) + 0.5) * along_m / columns
    vs = (np.arange(rows) + 0.5) * across_m / rows
    per_head_m2 = along_m * across_m / rows / columns
    min_flow_lps = max(design.density * per_head_m2, design.k * math.sqrt(design.least_bar)) / 60

    builder = _LayoutBuilder(floor)
    names = [
        [builder.node(f"H{row}-{column}", u, v) for column, u in enumerate(us.tolist(), 1)]
        for row, v in enumerate(vs.tolist(), 1)
    ]
    {"tree": _tree, "loop": _loop, "grid": _grid}[kind](builder, names, along_m / columns)
    system = builder.system(rows * columns, design.k, min_flow_lps, turned=along_m != floor.length_m)
    in_area = min(math.ceil(design.area_m2 / per_head_m2 - 1e-9), rows * columns)
    wanted = math.ceil(_MIN_AREA_ASPECT * math.sqrt(design.area_m2) * columns / along_m - 1e-9)
    along = min(max(wanted, math.ceil(in_area / rows)), columns, in_area)
    heads = np.arange(rows * columns).reshape(rows, columns)
    return SprinklerLayout(kind, system, heads, along_m / columns, per_head_m2, in_area, along)


class _LayoutBuilder:
    """The nodes and pipes of a layout as it is built.

    Nodes lie at u along the range pipes and v across them. The heads come first.
    """

    def __init__(self, floor: ProtectedFloor) -> None:
        self._floor = floor
        self.positions: dict[str, tuple[float, float]] = {}
        self._pipes: list[tuple[str, str, float, str, tuple[str, ...]]] = []

    def node(self, name: str, u: float, v: float) -> str:
        """Add a node, and return its name."""
        self.positions[name] = u, v
        return name

    def pipe(self, start: str, end: str, group: str, *fittings: str) -> None:
        """Add a straight pipe between two nodes, in a size group and with any fittings."""
        length_m = math.dist(self.positions[start], self.positions[end])
        self._pipes.append((start, end, length_m, group, fittings))

    def riser(self, u: float) -> str:
        """Add the pipe from the valve by the wall up to the ceiling, and return its top node."""
        ends = self.node(SOURCE, u, -self._floor.feed_m), self.node("top", u, 0.0)
        bends = ("elbow",) * (2 if self._floor.feed_m else 1)
        length_m = self._floor.feed_m + self._floor.height_m
        self._pipes.append((*ends, length_m, "riser", ("swing-valve", *bends)))
        return ends[1]

    def ranges(self, tee: str, *sides: list[str]) -> None:
        """Add the range pipes from a tee. Each side lists its heads outward.

        Pipes that feed equally many heads share a size.
        """
        for side in sides:
            for number, (start, end) in enumerate(pairwise([tee, *side])):
                self.pipe(start, end, f"range {len(side) - number}", *([] if number else ["tee"]))

    def system(self, head_count: int, k: float, min_flow_lps: float, turned: bool) -> SprinklerSystem:
        """Make the system, with one bore throughout. ``turned`` swaps u and v in its coordinates."""
        index = {name: number for number, name in enumerate(self.positions)}
        is_head = np.arange(len(index)) < head_count
        count = len(self._pipes)
        ends = np.array([(index[start], index[end]) for start, end, *_ in self._pipes])
        *_, lengths_m, groups, fittings = zip(*self._pipes, strict=True)
        return SprinklerSystem(
            node_ids=list(index),
            elevation_m=np.where(np.arange(len(index)) == index[SOURCE], 0.0, self._floor.height_m),
            k=np.where(is_head, k, 0.0),
            min_flow_lps=np.where(is_head, min_flow_lps, 0.0),
            xy=np.array(list(self.positions.values()))[:, :: -1 if turned else 1],
            source=index[SOURCE],
            pipe_ids=[f"P{number + 1}" for number in range(count)],
            ends=ends,
            length_m=np.array(lengths_m),
            bore_mm=np.full(count, _FIRST_BORE_MM),
            c=np.full(count, self._floor.c),
            fittings=np.array([[own.count(name) for name in pipes.FITTINGS] for own in fittings], float),
            extra_m=np.zeros(count),
            groups=list(groups),
            chains=PipeChains.of(len(index), ends, [index[SOURCE]]),
        )


def _tees(builder: _LayoutBuilder, letter: str, u: float, names: list[list[str]]) -> list[str]:
    """Add a node at ``u`` on each row of heads, and return their names."""
    vs = [builder.positions[heads[0]][1] for heads in names]
    return [builder.node(f"{letter}{row}", u, v) for row, v in enumerate(vs, 1)]


def _tree(builder: _LayoutBuilder, names: list[list[str]], spacing_m: float) -> None:
    """Add a tree: one main down the middle, with range pipes to both sides."""
    middle = len(names[0]) // 2
    tees = _tees(builder, "A", middle * spacing_m, names)
    for number, (start, end) in enumerate(pairwise([builder.riser(middle * spacing_m), *tees])):
        builder.pipe(start, end, f"main {len(tees) - number}")
    for tee, heads in zip(tees, names, strict=True):
        builder.ranges(tee, heads[:middle][::-1], heads[middle:])


def _loop(builder: _LayoutBuilder, names: list[list[str]], spacing_m: float) -> None:
    """Add a looped tree: two trees side by side, fed from between them and joined at their far ends."""
    count, edge_m = len(names[0]), builder.positions[names[0][0]][1] / 2
    half, far_v = count // 2, builder.positions[names[-1][0]][1] + edge_m
    fork = builder.node("fork", half * spacing_m, edge_m)
    builder.pipe(builder.riser(half * spacing_m), fork, "riser")
    for letter, low, high in (("A", 0, half), ("B", half, count)):
        middle = (low + high) // 2
        near = builder.node(f"{letter}-near", middle * spacing_m, edge_m)
        far = builder.node(f"{letter}-far", middle * spacing_m, far_v)
        tees = _tees(builder, letter, middle * spacing_m, names)
        builder.pipe(fork, near, "loop", "tee", "elbow")
        for start, end in pairwise([near, *tees, far]):
            builder.pipe(start, end, "loop")
        for tee, heads in zip(tees, names, strict=True):
            builder.ranges(tee, heads[low:middle][::-1], heads[middle:high])
    builder.pipe("A-far", "B-far", "loop", "elbow", "elbow")


def _grid(builder: _LayoutBuilder, names: list[list[str]], spacing_m: float) -> None:
    """Add a grid: a main along each side, with every row of heads joined to both."""
    inset_m = max(spacing_m / 2 - _OVERHANG_M, 0.0)
    near = _tees(builder, "A", inset_m, names)
    far = _tees(builder, "B", len(names[0]) * spacing_m - inset_m, names)
    for group, line in (("near main", [builder.riser(inset_m), *near]), ("far main", far)):
        for start, end in pairwise(line):
            builder.pipe(start, end, group)
    for first, heads, last in zip(near, names, far, strict=True):
        for start, end in pairwise([first, *heads, last]):
            builder.pipe(start, end, "grid", *(["tee"] if start == first or end == last else []))


def count_fittings(system: SprinklerSystem) -> dict[str, int]:
    """Count the fittings of a layout at ceiling level, by how many pipes and heads meet in each."""
    meeting = np.bincount(system.ends.ravel()) + (system.k > 0)
    meeting[[system.source, system.node_ids.index("top")]] = 0
    fittings = {"elbows": 2, "tees": 3, "crosses": 4}
    return {name: int((meeting == count).sum()) for name, count in fittings.items()}
