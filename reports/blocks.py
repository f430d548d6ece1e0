"""The blocks that a report is made of. All text is plain, and each format escapes it."""

from collections import UserList
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reportlab.graphics.shapes import Drawing

from ..language import current, tr, use_language


@dataclass(frozen=True)
class Title:
    """The title of a report or of a part of it, which starts a new page."""

    text: str
    subtitle: str


@dataclass(frozen=True)
class Banner:
    """A box with a verdict in large type, a stripe in its colour, and lines that explain it."""

    text: str
    colour: str
    lines: list[str]


@dataclass(frozen=True)
class Heading:
    """The heading of a section, which stays on the same page as the block after it."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """A bulleted list, or with ``small`` a list of notes in small print without bullets."""

    lines: list[str]
    small: bool = False


@dataclass(frozen=True)
class ReportTable:
    """A table of texts, with a header row unless ``header`` is empty.

    ``widths`` are the columns' shares of the page. The rows whose index is in ``marked`` are highlighted,
    and a row of one cell is a subheading.
    """

    header: list[str]
    rows: list[list[str]]
    widths: list[float]
    marked: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Picture:
    """A chart or a map. The ``description`` is its alternative text in HTML."""

    drawing: Drawing
    description: str


@dataclass(frozen=True)
class Signature:
    """A row of lines to sign on, each with a caption under it."""

    captions: list[str]


Block = Title | Banner | Heading | Bullets | ReportTable | Picture | Signature


def note_blocks(record: dict[str, Any]) -> Iterator[Block]:
    """Yield the sections that list the warnings and the assumptions in a run's record, if it has any."""
    for heading, key in ((tr("Warnings"), "warnings"), (tr("Assumptions"), "assumptions")):
        if record[key]:
            yield Heading(heading)
            yield Bullets(record[key], small=True)


class DeferredReport(UserList[Block]):
    """A report that is built when it is first written, since many charts take time to draw."""

    def __init__(self, build: Callable[[], Iterator[Block]]) -> None:
        self._build, self._language = build, current()

    def __reduce__(self) -> tuple[Any, ...]:
        # The fitted curves that it is built from cannot be pickled, but its blocks can.
        return list, (self.data,)

    @cached_property
    def data(self) -> list[Block]:  # type: ignore[override]
        """The report's blocks."""
        with use_language(self._language):
            return list(self._build())
