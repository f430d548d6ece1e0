"""A model file as rows of ASCII tokens that remember the user's line numbers and ids."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

DRAWING_SECTIONS = ("COORDINATES", "VERTICES", "TAGS")
NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")

# EPANET echoes a line that it rejects, comment and all, so the comment carries the user's line number.
LINE_MARK = re.compile(r";line (\d+)")


class InpRow(NamedTuple):
    """One line of data in a model file. ``line`` is its number there, or 0 for a row that is not the user's."""

    section: str
    tokens: tuple[str, ...]
    line: int = 0


@dataclass(frozen=True)
class ModelText:
    """The rows that EPANET needs of a model file, with every number as the user wrote it.

    An id that EPANET or WNTR cannot take (spaces, letters beyond ASCII, too long) stands in the rows as an alias:
    ``prefix`` and its index in ``aliased``.
    """

    rows: tuple[InpRow, ...]
    prefix: str
    aliased: tuple[str, ...]

    def __deepcopy__(self, memo: object) -> Self:
        """Return the text itself, since nothing in it can change and its rows are slow to copy."""
        return self

    def section(self, *names: str) -> Iterator[InpRow]:
        """Yield the rows of the named sections."""
        return (row for row in self.rows if row.section in names)

    def name(self, token: str) -> str:
        """Return the id that a token stands for, as the user wrote it."""
        return self.aliased[int(token[len(self.prefix) :])] if token.startswith(self.prefix) else token

    def with_names(self, message: str) -> str:
        """Turn every alias in a message of EPANET's back into its id."""
        return re.sub(re.escape(self.prefix) + r"\d+", lambda alias: self.name(alias[0]), message)

    def with_aliases(self, names: Iterable[str]) -> tuple[Self, list[str]]:
        """Reserve a token, which no user's id can collide with, for each new element."""
        aliased = (*self.aliased, *names)
        tokens = [f"{self.prefix}{index}" for index in range(len(self.aliased), len(aliased))]
        return replace(self, aliased=aliased), tokens

    @cached_property
    def for_epanet(self) -> str:
        """The text to solve, which is without the map's sections."""
        return render(row for row in self.rows if row.section not in DRAWING_SECTIONS)


def render(rows: Iterable[InpRow]) -> str:
    """Write rows as the text of a model file."""
    lines, section = [], None
    for row in rows:
        if row.section != section:
            section = row.section
            lines.append(f"[{section}]")
        lines.append(" ".join(row.tokens) + (f" ;line {row.line}" if row.line else ""))
    return "\n".join([*lines, "[END]", ""])
