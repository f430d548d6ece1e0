"""A tree, a looped tree or a grid of pipes over a rectangular floor."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..chains import Chains
from ..epanet.project import Indices
from . import pipes
from .system import System

KINDS = ("tree", "loop", "grid")
SOURCE = "valve"
_FIRST_BORE_MM = 53.0
#: A grid's pipes run on past their last heads, so that those do not sit on the mains.
_OVERHANG_M = 0.5
#: The least length of an area of operation along the pipes, over the root of its area.
_OBLONG = 1.2


@dataclass(frozen=True)
class Design:
    """What a hazard class asks. The density is in mm/min."""

    density: float
    area_m2: float
    per_head_m2: float
    spacing_m: float
    least_bar: float
    k: float


@dataclass(frozen=True)
class Floor:
    length_m: float
    width_m: float
    height_m: float
    #: From the valve to the foot of the riser.
    feed_m: float
    c: float


@dataclass(frozen=True, eq=False)
class Layout:
    """``heads`` has a row for each range pipe. An area of operation has ``in_area`` heads, ``along`` to a row."""

    kind: str
    system: System
    heads: Indices
    spacing_m: float
    per_head_m2: float
    in_area: int
    along: int


def head_count(floor: Floor, design: Design) -> float:
    """A little under the true count, and known before anything is built."""
    return floor.length_m * floor.width_m / design.per_head_m2


def lay_out(kind: str, floor: Floor, design: Design) -> Layout | None:
    """A grid's pipes follow the long side and a tree's the short, which takes the least pipe. None if it is too small."""
    short_m, long_m = sorted((floor.length_m, floor.width_m))
    along_m, across_m = (long_m, short_m) if kind == "grid" else (short_m, long_m)
    rows = math.ceil(across_m / design.spacing_m - 1e-9)
    columns = math.ceil(along_m / min(design.spacing_m, design.per_head_m2 * rows / across_m) - 1e-9)
    if (kind == "loop" and columns < 4) or (kind == "grid" and rows < 2):
        return None
    us, vs = (
        (np.arange(count) + 0.5) * side / count for count, side in ((columns, along_m), (rows, across_m))
    )
    per_head_m2 = along_m * across_m / rows / columns
    due_lps = max(design.density * per_head_m2, design.k * math.sqrt(design.least_bar)) / 60

    plan = _Plan(floor)
    names = [
        [plan.node(f"H{row}-{column}", u, v) for column, u in enumerate(us.tolist(), 1)]
        for row, v in enumerate(vs.tolist(), 1)
    ]
    {"tree": _tree, "loop": _loop, "grid": _grid}[kind](plan, names, along_m / columns)
    system = plan.system(rows * columns, design.k, due_lps, turned=along_m != floor.length_m)
    in_area = min(math.ceil(design.area_m2 / per_head_m2 - 1e-9), rows * columns)
    wanted = math.ceil(_OBLONG * math.sqrt(design.area_m2) * columns / along_m - 1e-9)
    along = min(max(wanted, math.ceil(in_area / rows)), columns, in_area)
    return Layout(
        kind,
        system,
        np.arange(rows * columns).reshape(rows, columns),
        along_m / columns,
        per_head_m2,
        in_area,
        along,
    )


class _Plan:
    """Nodes at u along the range pipes and v across them. The heads come first."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.places: dict[str, tuple[float, float]] = {}
        self._pipes: list[tuple[str, str, float, str, tuple[str, ...]]] = []

    def node(self, name: str, u: float, v: float) -> str:
        self.places[name] = u, v
        return name

    def pipe(self, start: str, end: str, group: str, *fittings: str) -> None:
        self._pipes.append((start, end, math.dist(self.places[start], self.places[end]), group, fittings))

    def riser(self, u: float) -> str:
        """From the valve by the wall up to the ceiling."""
        ends = self.node(SOURCE, u, -self._floor.feed_m), self.node("top", u, 0.0)
        bends = ("elbow",) * (2 if self._floor.feed_m else 1)
        self._pipes.append(
            (*ends, self._floor.feed_m + self._floor.height_m, "riser", ("swing-valve", *bends))
        )
        return ends[1]

    def ranges(self, tee: str, *sides: list[str]) -> None:
        """Each side lists its heads outward. Pipes that feed equally many share a size."""
        for side in sides:
            for place, (start, end) in enumerate(pairwise([tee, *side])):
                self.pipe(start, end, f"range {len(side) - place}", *([] if place else ["tee"]))

    def system(self, head_count: int, k: float, due_lps: float, turned: bool) -> System:
        index = {name: place for place, name in enumerate(self.places)}
        is_head = np.arange(len(index)) < head_count
        count = len(self._pipes)
        ends = np.array([(index[start], index[end]) for start, end, *_ in self._pipes])
        return System(
            node_ids=list(index),
            elevation_m=np.where(np.arange(len(index)) == index[SOURCE], 0.0, self._floor.height_m),
            k=np.where(is_head, k, 0.0),
            due_lps=np.where(is_head, due_lps, 0.0),
            xy=np.array(list(self.places.values()))[:, :: -1 if turned else 1],
            source=index[SOURCE],
            pipe_ids=[f"P{place + 1}" for place in range(count)],
            ends=ends,
            length_m=np.array([pipe[2] for pipe in self._pipes]),
            bore_mm=np.full(count, _FIRST_BORE_MM),
            c=np.full(count, self._floor.c),
            fittings=np.array(
                [[pipe[4].count(name) for name in pipes.FITTINGS] for pipe in self._pipes], dtype=float
            ),
            extra_m=np.zeros(count),
            groups=[pipe[3] for pipe in self._pipes],
            chains=Chains.of(len(index), ends, [index[SOURCE]]),
        )


def _tees(plan: _Plan, letter: str, u: float, names: list[list[str]]) -> list[str]:
    return [plan.node(f"{letter}{row}", u, plan.places[heads[0]][1]) for row, heads in enumerate(names, 1)]


def _tree(plan: _Plan, names: list[list[str]], spacing_m: float) -> None:
    middle = len(names[0]) // 2
    tees = _tees(plan, "A", middle * spacing_m, names)
    for place, (start, end) in enumerate(pairwise([plan.riser(middle * spacing_m), *tees])):
        plan.pipe(start, end, f"main {len(tees) - place}")
    for tee, heads in zip(tees, names, strict=True):
        plan.ranges(tee, heads[:middle][::-1], heads[middle:])


def _loop(plan: _Plan, names: list[list[str]], spacing_m: float) -> None:
    """Two trees side by side, fed from between them and joined at their far ends."""
    count, edge_m = len(names[0]), plan.places[names[0][0]][1] / 2
    half, far_v = count // 2, plan.places[names[-1][0]][1] + edge_m
    fork = plan.node("fork", half * spacing_m, edge_m)
    plan.pipe(plan.riser(half * spacing_m), fork, "riser")
    for letter, low, high in (("A", 0, half), ("B", half, count)):
        middle = (low + high) // 2
        near, far = (
            plan.node(f"{letter}-{end}", middle * spacing_m, v)
            for end, v in (("near", edge_m), ("far", far_v))
        )
        tees = _tees(plan, letter, middle * spacing_m, names)
        plan.pipe(fork, near, "loop", "tee", "elbow")
        for start, end in pairwise([near, *tees, far]):
            plan.pipe(start, end, "loop")
        for tee, heads in zip(tees, names, strict=True):
            plan.ranges(tee, heads[low:middle][::-1], heads[middle:high])
    plan.pipe("A-far", "B-far", "loop", "elbow", "elbow")


def _grid(plan: _Plan, names: list[list[str]], spacing_m: float) -> None:
    inset_m = max(spacing_m / 2 - _OVERHANG_M, 0.0)
    near = _tees(plan, "A", inset_m, names)
    far = _tees(plan, "B", len(names[0]) * spacing_m - inset_m, names)
    for group, line in (("near main", [plan.riser(inset_m), *near]), ("far main", far)):
        for start, end in pairwise(line):
            plan.pipe(start, end, group)
    for first, heads, last in zip(near, names, far, strict=True):
        for start, end in pairwise([first, *heads, last]):
            plan.pipe(start, end, "grid", *(["tee"] if start == first or end == last else []))


def components(system: System) -> dict[str, int]:
    """The fittings of a layout at ceiling level, by how many pipes and heads meet in each."""
    meeting = np.bincount(system.ends.ravel()) + (system.k > 0)
    meeting[[system.source, system.node_ids.index("top")]] = 0
    return {
        name: int((meeting == count).sum()) for name, count in (("elbows", 2), ("tees", 3), ("crosses", 4))
    }
