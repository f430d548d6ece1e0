"""The placing of labels on a map, so that they cover no marks and no other labels. Sizes are in points."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import shapely
from reportlab.pdfbase.pdfmetrics import stringWidth

from ..hydraulics.epanet.project import Floats
from .charts import FONT

#: Left, bottom, right and top.
Box: TypeAlias = tuple[float, float, float, float]

_DISTANCES_FROM_POINT = (5.0, 8.0)
#: The sides of a point that are tried in turn, as steps to the right and up.
_SIDES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
#: Where along a street its name is tried, as shares of its length.
_SHARES_OF_LINE = (0.5, 0.35, 0.65, 0.2, 0.8)


@dataclass(frozen=True)
class MapLabel:
    """A text for a point on the paper. An optional one is left out where it would cover something."""

    x: float
    y: float
    text: str
    size: float
    is_optional: bool

    @property
    def lines(self) -> list[str]:
        """The lines of the text."""
        return self.text.splitlines() or [""]


class LabelPlacer:
    """The free room on a map, as a grid of square points."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken = np.zeros((math.ceil(width), math.ceil(height)), dtype=bool)

    def _cells(self, box: Box) -> np.ndarray:
        left, bottom, right, top = (max(round(edge), 0) for edge in box)
        return self._taken[left:right, bottom:top]

    def _is_inside(self, box: Box) -> bool:
        return box[0] >= 2 and box[1] >= 2 and box[2] <= self._width - 2 and box[3] <= self._height - 2

    def reserve(self, box: Box) -> None:
        """Keep labels off a part of the map."""
        self._cells(box)[:] = True

    def avoid_marks(self, xy: Floats, radius: float) -> None:
        """Keep labels off the marks at these points."""
        for x, y in xy[np.isfinite(xy).all(axis=1)].tolist():
            self.reserve((x - radius, y - radius, x + radius, y + radius))

    def beside_point(self, label: MapLabel) -> tuple[float, float] | None:
        """Take the room for a label, and return the start of its last line, or None if it is left out."""
        width = max(stringWidth(line, FONT, label.size) for line in label.lines)
        height = label.size * len(label.lines)
        boxes = []
        for distance in _DISTANCES_FROM_POINT:
            for right, up in _SIDES:
                gap = distance * (0.75 if right and up else 1.1)
                left = label.x + right * gap + (right - 1) * width / 2
                bottom = label.y + up * gap + (up - 1) * height / 2
                if not label.is_optional:
                    left = max(2, min(left, self._width - width - 2))
                    bottom = max(2, min(bottom, self._height - height - 2))
                boxes.append((left, bottom, left + width, bottom + height))
        if label.is_optional:
            boxes = [box for box in boxes if self._is_inside(box) and not self._cells(box).any()]
        if not boxes:
            return None
        left, bottom, right_edge, top = min(boxes, key=lambda box: self._cells(box).sum())
        self.reserve((left - 1.5, bottom, right_edge + 1.5, top))
        return left, bottom + 0.15 * label.size

    def along_line(
        self, text: str, line: shapely.LineString, size: float
    ) -> tuple[float, float, float] | None:
        """Take the room for a text beside a line, and return the start of its baseline and its angle, or None."""
        width = stringWidth(text, FONT, size)
        for middle in (share * line.length for share in _SHARES_OF_LINE):
            if not width / 2 <= middle <= line.length - width / 2:
                continue
            ends = shapely.line_interpolate_point(line, (middle - width / 2, middle + width / 2))
            start, end = np.array(sorted(shapely.get_coordinates(ends).tolist()))
            if (chord := math.dist(start, end)) < 0.97 * width:  # the line bends too much here
                continue
            forward = (end - start) / chord
            upward = np.array((-forward[1], forward[0]))
            baseline = start + 2.5 * upward
            centres = baseline + 0.4 * size * upward + np.outer(np.arange(0, width + 2, 2), forward)
            boxes = [(x - size / 2, y - size / 2, x + size / 2, y + size / 2) for x, y in centres.tolist()]
            if all(self._is_inside(box) and not self._cells(box).any() for box in boxes):
                for box in boxes:
                    self.reserve(box)
                return baseline[0], baseline[1], math.degrees(math.atan2(forward[1], forward[0]))
        return None
