"""The pages of a layout, and blocks of text that flow down a column and on to further pages."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from qgis.core import QgsLayout, QgsLayoutItemPage

from ...language import tr
from .text import Box, TextStyle, add_label

#: A landscape A3 page, in mm.
PAGE_WIDTH, PAGE_HEIGHT, MARGIN, GAP = 420, 297, 12, 6
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN
#: The lower edge of everything but the footer.
BOTTOM = PAGE_HEIGHT - MARGIN - 4
_COLUMNS_PER_PAGE = 3
_FURTHER_PAGE_TOP = 24
_UNDER_HEADING, _UNDER_BLOCK = 0.8, 3.0
#: The number of lines from which a paragraph counts as long.
_LONG_PARAGRAPH = 8


@dataclass(frozen=True)
class TextBlock:
    """A heading with paragraphs under it. ``name`` is the id of its first label."""

    name: str
    heading: str
    paragraphs: list[str]
    heading_style: TextStyle
    style: TextStyle

    def height(self, width: float) -> float:
        """Measure the block in a column of this width. One without paragraphs takes no room."""
        lines = [line for paragraph in self.paragraphs for line in self.style.wrap(paragraph, width)]
        heading = self.heading_style.height(self.heading_style.wrap(self.heading, width))
        return heading + _UNDER_HEADING + self.style.height(lines) + _UNDER_BLOCK if lines else 0


def add_page(layout: QgsLayout) -> int:
    """Add a landscape A3 page at the end of a layout, and return its index."""
    page = QgsLayoutItemPage(layout)
    page.setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)
    layout.pageCollection().addPage(page)
    return layout.pageCollection().pageCount() - 1


class ColumnFlow:
    """A flow of content that starts in one column, and goes on in the columns of pages that it adds.

    ``room`` is what is left of the present column.
    """

    def __init__(self, layout: QgsLayout, first_column: Box) -> None:
        self.layout, self.room = layout, first_column
        self._columns: deque[Box] = deque()

    def next_column(self) -> None:
        """Go on at the top of the next column, which may be on a new page."""
        if not self._columns:
            page, pitch = add_page(self.layout), (TEXT_WIDTH + GAP) / _COLUMNS_PER_PAGE
            self._columns.extend(
                Box(MARGIN + index * pitch, _FURTHER_PAGE_TOP, pitch - GAP, BOTTOM - _FURTHER_PAGE_TOP, page)
                for index in range(_COLUMNS_PER_PAGE)
            )
        self.room = self._columns.popleft()

    def take(self, height: float, space_after: float = _UNDER_BLOCK) -> Box:
        """Take a box of this height from the top of the room that is left."""
        box, used = self.room._replace(height=height), height + space_after
        self.room = self.room._replace(top=self.room.top + used, height=self.room.height - used)
        return box

    def add_heading(self, name: str, text: str, style: TextStyle) -> None:
        """Add the heading of what is called ``name``."""
        lines = style.wrap(text, self.room.width)
        add_label(
            self.layout, f"{name}_heading", lines, style, self.take(style.height(lines), _UNDER_HEADING)
        )

    def heading_height(self, text: str, style: TextStyle) -> float:
        """Measure the room that a heading takes in the present column."""
        return style.height(style.wrap(text, self.room.width)) + _UNDER_HEADING

    def add_whole_block(self, block: TextBlock) -> None:
        """Add a block whole, on the next page if need be, since a reader would take a part of it for all of it."""
        if block.paragraphs and self.room.page == 0 and block.height(self.room.width) > self.room.height:
            self.next_column()
        self.add_block(block)

    def add_block(self, block: TextBlock) -> None:
        """Add a block. What the column cannot hold goes on in the next, under its heading again."""
        remaining, heading = deque(block.paragraphs), block.heading
        while remaining:
            room = self.room.height - self.heading_height(heading, block.heading_style)
            paragraphs, height = _take_fitting(remaining, block.style, self.room.width, room)
            if paragraphs:
                self.add_heading(block.name, heading, block.heading_style)
                add_label(self.layout, block.name, paragraphs, block.style, self.take(height))
                heading = continued(block.heading)
            if remaining:
                self.next_column()


def continued(heading: str) -> str:
    """Word the heading of a part that goes on from an earlier column."""
    return tr("{heading} (continued)", heading=heading)


def _take_fitting(
    remaining: deque[str], style: TextStyle, width: float, room: float
) -> tuple[list[str], float]:
    """Take from the start of ``remaining`` the paragraphs that fit, and return them with their height.

    Only a long paragraph is divided between two columns.
    """
    taken: list[str] = []
    height = 0.0
    while remaining:
        lines = style.wrap(remaining[0], width)
        count = 0
        while count < len(lines) and height + style.height(lines[: count + 1]) <= room:
            count += 1
        if count < len(lines) and (count < 3 or len(lines) < _LONG_PARAGRAPH):
            break
        # A label wraps a short paragraph itself, so that it can be edited. Newer QGIS takes minutes over a long one.
        taken.append((" " if len(lines) < _LONG_PARAGRAPH else "\n").join(lines[:count]))
        height += style.height(lines[:count])
        if count < len(lines):
            remaining[0] = " ".join(lines[count:])
            break
        remaining.popleft()
    return taken, height
