"""What a report is made of. All text is plain, and each format escapes it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from reportlab.graphics.shapes import Drawing

from ..language import tr


@dataclass(frozen=True)
class Title:
    """Starts a new page."""

    text: str
    subtitle: str


@dataclass(frozen=True)
class Banner:
    text: str
    colour: str
    lines: list[str]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Bullets:
    lines: list[str]
    small: bool = False


@dataclass(frozen=True)
class Table:
    """``widths`` are shares of the page. The ``marked`` rows stand out, and a row of one cell is a subheading."""

    header: list[str]
    rows: list[list[str]]
    widths: list[float]
    marked: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Picture:
    drawing: Drawing
    description: str


@dataclass(frozen=True)
class Signature:
    captions: list[str]


Block = Title | Banner | Heading | Bullets | Table | Picture | Signature


def notes_of(record: dict[str, Any]) -> Iterator[Block]:
    """A run's warnings and assumptions."""
    for heading, key in ((tr("Warnings"), "warnings"), (tr("Assumptions"), "assumptions")):
        if record[key]:
            yield Heading(heading)
            yield Bullets(record[key], small=True)
