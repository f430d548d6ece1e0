"""The division of hydrants into the sheets of an atlas, with a place for each one's label. It needs no QGIS."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

#: A rectangle's left, top, right and bottom, in mm on one great sheet of paper.
Rectangle = tuple[float, float, float, float]

#: How far a map reaches beyond its cell of the grid, in mm. Neighbouring sheets overlap by twice this.
OVERLAP_MM = 15
_MARKER_RADIUS_MM = 2.2
#: The distances from a marker at which a label is tried, in mm.
_DISTANCES_MM = (0.2, 2, *range(5, 150, 4))
#: A scale is readable if this share of the labels lies within one of the first so many distances.
_NEAR_SHARE, _NEAR_DISTANCES = 0.97, 3
_BUCKET_MM = 12
#: The least distance from a hydrant to the outer edge of the grid.
_EDGE_MM = 1e-3


class LabelledPoint(NamedTuple):
    """A hydrant's position in map units, and the width and height of its label in mm."""

    x: float
    y: float
    width: float
    height: float


class LabelPosition(NamedTuple):
    """The offset from a hydrant to the centre of its label in mm, and the label's edges in map units."""

    right: float
    down: float
    west: float
    south: float
    east: float
    north: float


class SheetGrid(NamedTuple):
    """The sheets of an atlas, at a scale of ``units_per_mm`` map units to a mm on paper.

    ``cells`` gives the west, south, east and north edge of each sheet's own area, in reading order.
    ``labels`` has the place of each label that there is room for.
    """

    units_per_mm: float
    cells: list[tuple[float, float, float, float]]
    labels: dict[int, LabelPosition]


class _TakenSpace:
    """The rectangles that markers and labels take, in a spatial hash."""

    def __init__(self) -> None:
        self._buckets: dict[tuple[int, int], set[Rectangle]] = defaultdict(set)

    def add(self, box: Rectangle) -> None:
        for key in self._keys(box):
            self._buckets[key].add(box)

    def is_free(self, box: Rectangle) -> bool:
        return not any(
            box[0] < other[2] and other[0] < box[2] and box[1] < other[3] and other[1] < box[3]
            for key in self._keys(box)
            for other in self._buckets.get(key, ())
        )

    @staticmethod
    def _keys(box: Rectangle) -> Iterable[tuple[int, int]]:
        left, top, right, bottom = (math.floor(edge / _BUCKET_MM) for edge in box)
        return product(range(left, right + 1), range(top, bottom + 1))


def plan_sheets(
    points: dict[int, LabelledPoint], map_size: tuple[float, float], scales: list[float]
) -> SheetGrid:
    """Divide points into sheets, at the first of the ``scales`` where their labels have room beside them.

    The scales are in map units to a mm, smallest map first. Points that crowd each other even at the last of
    them, as when they share a position, do not count against a scale.
    """
    closest, unavoidable = _grid_at(points, map_size, scales[-1], math.inf)
    allowed = unavoidable + (1 - _NEAR_SHARE) * len(points)
    for scale in scales[:-1]:
        grid, far = _grid_at(points, map_size, scale, allowed)
        if far <= allowed and len(grid.labels) >= len(closest.labels):
            return grid
    return closest


def _grid_at(
    points: dict[int, LabelledPoint], map_size: tuple[float, float], scale: float, max_far: float
) -> tuple[SheetGrid, int]:
    """Make the grid at one scale, and count the labels that lie far from their points. Stop beyond ``max_far``."""
    width, height = (side - 2 * OVERLAP_MM for side in map_size)
    west = _grid_start([point.x / scale for point in points.values()], width)
    north = _grid_start([-point.y / scale for point in points.values()], height)
    on_paper = {key: (point.x / scale - west, -point.y / scale - north) for key, point in points.items()}
    taken, labels, far = _TakenSpace(), {}, 0
    for x, y in on_paper.values():
        taken.add(_around(x, y, 2 * _MARKER_RADIUS_MM, 2 * _MARKER_RADIUS_MM))
    reach = OVERLAP_MM - 1
    for key, (x, y) in on_paper.items():
        left, top = x // width * width, y // height * height
        frame = (left - reach, top - reach, left + width + reach, top + height + reach)
        rank, offset = _place_label(points[key], x, y, frame, taken)
        if offset is not None:
            point, (right, down) = points[key], offset
            edges = _around(
                point.x + right * scale, point.y - down * scale, point.width * scale, point.height * scale
            )
            labels[key] = LabelPosition(right, down, *edges)
        if (far := far + (rank >= _NEAR_DISTANCES)) > max_far:
            break
    cells = []
    for row, column in sorted({(y // height, x // width) for x, y in on_paper.values()}):
        left, top = west + column * width, north + row * height
        cells.append((left * scale, -(top + height) * scale, (left + width) * scale, -top * scale))
    return SheetGrid(scale, cells, labels), far


def _grid_start(positions: list[float], pitch: float) -> float:
    """Find where the fewest cells along one axis must start, to have the positions in their middle."""
    low, high = min(positions), max(positions)
    return (low + high - math.ceil((high - low + 2 * _EDGE_MM) / pitch) * pitch) / 2


def _around(x: float, y: float, width: float, height: float) -> Rectangle:
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _place_label(
    point: LabelledPoint, x: float, y: float, frame: Rectangle, taken: _TakenSpace
) -> tuple[int, tuple[float, float] | None]:
    """Take the nearest free place for a label within a frame. Returns the rank of its distance, and its offset."""
    for rank, distance in enumerate(_DISTANCES_MM):
        for right, down in _offsets_at(point, _MARKER_RADIUS_MM + distance):
            box = _around(x + right, y + down, point.width, point.height)
            is_inside = (
                frame[0] <= box[0] and frame[1] <= box[1] and box[2] <= frame[2] and box[3] <= frame[3]
            )
            if is_inside and taken.is_free(box):
                taken.add(box)
                return rank, (right, down)
    return len(_DISTANCES_MM), None


def _offsets_at(point: LabelledPoint, distance: float) -> Iterator[tuple[float, float]]:
    """Give the places of a label around a point at a distance. The corners come first, since mains seldom run there."""
    across, along = distance + point.width / 2, distance + point.height / 2
    corner = 0.6 * _MARKER_RADIUS_MM
    for right, down in product((1, -1), (-1, 1)):
        yield right * across, down * (along - corner)
    steps = max(1, round(distance / 4))
    for step, side in product(sorted(range(-steps + 1, steps), key=abs), (1, -1)):
        yield side * across, along * step / steps
        yield across * step / steps, -side * along
