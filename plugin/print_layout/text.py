"""Text on a layout: its measurement by the font's own metrics, and labels that show it literally.

Every length is in mm on paper.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from qgis.core import QgsLayout, QgsLayoutItemLabel, QgsLayoutPoint, QgsLayoutSize
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF

from .. import compat

_MM_PER_POINT = 25.4 / 72
#: Fonts are measured this large, so that hinting does not change their widths.
_MEASURING_PIXELS = 500
#: QGIS draws at another size than is measured here, so every measure gets this much to spare.
_ALLOWANCE = 1.025
#: The starts of what a label would evaluate.
_EVALUATED = re.compile(r"\[(?=%)|\$(?=CURRENT_DATE)")
_SPACES = re.compile(r"[^\S\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}]+")


class Box(NamedTuple):
    """A rectangle on a page, which is counted from 0."""

    left: float
    top: float
    width: float
    height: float
    page: int = 0

    @property
    def bottom(self) -> float:
        """The distance from the top of the page to the lower edge."""
        return self.top + self.height


class TextStyle:
    """A font and a colour, with the measures of text that is set in them."""

    def __init__(self, points: float, *, bold: bool = False, colour: str = "#000000") -> None:
        self.points, self.bold, self.colour = points, bold, colour
        font = compat.font(points, bold)
        font.setPixelSize(_MEASURING_PIXELS)
        self._metrics = QFontMetricsF(font)
        self._mm_per_pixel = points * _MM_PER_POINT / _MEASURING_PIXELS * _ALLOWANCE

    def width(self, line: str) -> float:
        """Measure the width of one line."""
        return self._metrics.horizontalAdvance(line) * self._mm_per_pixel

    def height(self, lines: list[str]) -> float:
        """Measure the height of lines. One with letters from another font can be higher than the rest."""
        leading = max(self._metrics.leading(), 0)
        heights = (self._metrics.boundingRect(QRectF(), 0, line or " ").height() for line in lines)
        return sum(max(height, self._metrics.height()) + leading for height in heights) * self._mm_per_pixel

    def breakable(self, text: str, width: float) -> str:
        """Make a text one paragraph whose words all fit a width, by putting spaces into any longer word."""
        words = _SPACES.split(text.strip())
        return " ".join(word if self.width(word) <= width else self._split(word, width) for word in words)

    def wrap(self, text: str, width: float) -> list[str]:
        """Break a text into lines that fit a width. A label of that width needs no more lines than these."""
        lines: list[str] = []
        for word in self.breakable(text, width).split(" "):
            if lines and self.width(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    def wrap_at_most(self, text: str, width: float, max_lines: int, too_long: list[str]) -> list[str]:
        """Wrap a text into at most so many lines. A longer one ends in "…", and is added whole to ``too_long``."""
        if len(lines := self.wrap(text, width)) <= max_lines:
            return lines
        too_long.append(text)
        return [*lines[: max_lines - 1], self.wrap(lines[max_lines - 1], width - self.width("…"))[0] + "…"]

    def _split(self, word: str, width: float) -> str:
        pieces = [""]
        for letter in word:
            if pieces[-1] and self.width(pieces[-1] + letter) > width:
                pieces.append("")
            pieces[-1] += letter
        return " ".join(pieces)


class TextStyles:
    """The styles of a sheet's texts."""

    def __init__(self) -> None:
        red = "#b3141a"
        self.title, self.subtitle = TextStyle(20, bold=True), TextStyle(11)
        self.heading, self.body = TextStyle(10, bold=True), TextStyle(9)
        self.bold, self.small = TextStyle(9, bold=True), TextStyle(7)
        self.alert_heading = TextStyle(10, bold=True, colour=red)
        self.alert = TextStyle(9, bold=True, colour=red)


def literal(text: str) -> str:
    """Keep QGIS from evaluating any part of a text, such as ``[% this %]`` in an id."""
    return _EVALUATED.sub("\\g<0>\N{ZERO WIDTH SPACE}", text)


def free_id(layout: QgsLayout, name: str) -> str:
    """Return a name as an item's id, with a number after it if it is taken. An empty name stays empty."""
    item_id, number = name, 1
    while name and layout.itemById(item_id) is not None:
        number += 1
        item_id = f"{name}_{number}"
    return item_id


def add_item(layout: QgsLayout, item: Any, name: str, box: Box) -> None:
    """Add an item to a layout, with an id that is made from ``name``."""
    item.setId(free_id(layout, name))
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(box.left, box.top), page=box.page)
    item.attemptResize(QgsLayoutSize(box.width, box.height))


def add_template(
    layout: QgsLayout, name: str, template: str, style: TextStyle, box: Box
) -> QgsLayoutItemLabel:
    """Add a label whose ``[% expressions %]`` are evaluated. No text of a user's may be part of the template."""
    label = QgsLayoutItemLabel(layout)
    label.setText(template)
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    compat.set_font(label, style.points, style.bold, QColor(style.colour))
    add_item(layout, label, name, box)
    return label


def add_label(
    layout: QgsLayout, name: str, lines: list[str], style: TextStyle, box: Box
) -> QgsLayoutItemLabel:
    """Add a label that shows lines or paragraphs literally."""
    return add_template(layout, name, literal("\n".join(lines)), style, box)
