"""The blocks that a report is made of. All text is plain, and each format escapes it."""

import re
from collections import UserList
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from reportlab.graphics.shapes import Drawing

from ..language import current, tr, use_language

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class CaseDetails:
    """The details of the case that a document belongs to. Those that were not given are None."""

    case_number: str | None = None
    applicant: str | None = None
    officer: str | None = None
    valid_until: date | None = None

    def to_record(self) -> dict[str, str | None]:
        """Describe the details for ``run.json``."""
        return vars(self) | {"valid_until": self.valid_until.isoformat() if self.valid_until else None}


@dataclass(frozen=True)
class Title:
    """The title of a report or of a part of it, which starts a new page.

    With a ``case`` it starts a document of its own in the same file, whose pages are numbered from one.
    """

    text: str
    subtitle: str
    case: CaseDetails | None = None


@dataclass(frozen=True)
class Banner:
    """A box with a verdict in large type, a stripe in its colour, and lines that explain it."""

    text: str
    colour: str
    lines: list[str]


@dataclass(frozen=True)
class Heading:
    """The heading of a section, which stays on the same page as the block after it.

    That of a subsection has the ``level`` 2.
    """

    text: str
    level: int = 1


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str


@dataclass(frozen=True)
class NewPage:
    """A page break."""


@dataclass(frozen=True)
class Contents:
    """The list of the sections that come after it, under a caption."""

    caption: str


@dataclass(frozen=True)
class Bullets:
    """A bulleted list, or with ``small`` a list of notes in small print without bullets."""

    lines: list[str]
    small: bool = False


@dataclass(frozen=True)
class ReportTable:
    """A table of texts, with a header row unless ``header`` is empty.

    ``widths`` are the columns' shares of the page. The rows whose index is in ``marked`` are highlighted,
    and a row of one cell under several columns is a subheading. The ``number_columns`` are aligned right.
    """

    header: list[str]
    rows: list[list[str]]
    widths: list[float]
    marked: frozenset[int] = frozenset()
    number_columns: frozenset[int] = frozenset()

    def is_subheading(self, row: list[str]) -> bool:
        """Tell whether a row is a subheading."""
        return len(row) == 1 < len(self.widths)


@dataclass(frozen=True)
class Picture:
    """A chart or a map. The ``description`` is its alternative text in HTML.

    An optional one is left out of a PDF if it would need a new page.
    """

    drawing: Drawing
    description: str
    is_optional: bool = False


@dataclass(frozen=True)
class Signature:
    """A row of lines to sign on, each with a caption under it."""

    captions: list[str]


Block = Title | Banner | Heading | Text | Bullets | ReportTable | Picture | Signature | NewPage | Contents


def xml_safe(text: str) -> str:
    """Replace the characters that XML cannot hold, such as control codes."""
    return _UNWRITABLE.sub("\ufffd", text)


def signature() -> Signature:
    """Make the lines on which a document is signed."""
    return Signature([tr("Place and date"), tr("Signature"), tr("Name in block letters")])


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
