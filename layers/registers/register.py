"""A register after reading: every row, with its cells as text and its geometry."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyproj
from shapely import Geometry

from ...errors import InputError
from ...files import Origin
from ...language import listing, tr
from ...units import FLOW, LENGTH, PRESSURE
from ..crs import crs_name
from .cells import decimal_signs, may_be_thousands, parse_numbers
from .columns import COORDINATES, Column, normalise_heading, unit_ending

MAX_ROWS = 1_000_000


@dataclass(frozen=True)
class TableSchema:
    """What a caller looks for, which tells the header from a title and one layer from another."""

    geometry: str
    layer_names: tuple[str, ...]
    columns: tuple[Column, ...]
    #: Headings that the user has named.
    headings: tuple[str, ...] = ()

    def recognised(self, headings: Iterable[str]) -> int:
        named = {normalise_heading(heading) for heading in self.headings}
        return sum(
            normalise_heading(heading) in named
            or any(column.rank(heading) is not None for column in self.columns)
            for heading in headings
        )

    def holds_numbers(self, heading: str) -> bool:
        """Tell whether a heading is that of a quantity, and so not of ids, dates or free text."""
        if fitting := [column for column in self.columns if column.rank(heading) is not None]:
            return any(column.kind or column.is_ratio for column in fitting)
        return any(column.rank(heading) is not None for column in COORDINATES) or any(
            unit_ending(heading, kind) for kind in (LENGTH, FLOW, PRESSURE)
        )


@dataclass(eq=False)
class Register:
    """``rows`` are the user's own numbers: lines of a table, or features of a layer counted from 1."""

    origin: Origin
    rows: list[int]
    cells: dict[str, list[str]]
    geometry: list[Geometry | None] | None = None
    crs: pyproj.CRS | None = None
    decimal_sign: str | None = ","
    #: By place in ``rows``: why that row cannot be used.
    problems: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: The headings of the columns that hold quantities. Their decimal signs speak for the whole file.
    quantities: set[str] = field(default_factory=set)
    #: By heading: what a row of units under the header says.
    units: dict[str, str] = field(default_factory=dict)

    def find(self, column: Column, named: str | None = None) -> str | None:
        """The heading that the user named, or else the one that fits best."""
        if named is None:
            ranks = {heading: rank for heading in self.cells if (rank := column.rank(heading)) is not None}
            filled = {heading: rank for heading, rank in ranks.items() if any(self.cells[heading])}
            return min(filled, key=filled.__getitem__, default=None)
        if named in self.cells:
            return named
        for heading in self.cells:
            if normalise_heading(heading) == normalise_heading(named):
                return heading
        raise InputError(
            tr(
                "{file} has no column “{column}”. Choose one of: {columns}.",
                file=self.origin.name,
                column=named,
                columns=listing(list(self.cells), 20),
            )
        )

    def read_as(self, layer: str | None, columns: dict[str, str]) -> dict[str, Any]:
        """How the register was read, for the record of a run."""
        return {"layer": layer, "crs": self.crs and crs_name(self.crs), "columns": columns}

    def texts(self, heading: str | None) -> list[str]:
        return list(map(str, self.cells[heading])) if heading else [""] * len(self.rows)

    def unit_size(self, heading: str, column: Column) -> float | None:
        """Return the unit that a column's heading or the row under it states, in the product's own unit."""
        return column.unit_size(heading) or unit_ending(self.units.get(heading, ""), column.kind)

    def numbers(self, heading: str | None, column: Column, unit_size: float = 1.0) -> list[float | None]:
        """Read a column's numbers, with None for an empty cell.

        A cell that is no number becomes the problem of its row. ``unit_size`` is for a column that
        states no unit.
        """
        if heading is None:
            return [None] * len(self.rows)
        texts = self.cells[heading]
        others = (cell for other in self.quantities for cell in self.cells[other])
        signs = decimal_signs(others) if any(map(may_be_thousands, texts)) else frozenset()
        size = self.unit_size(heading, column) or unit_size
        values = parse_numbers(texts, self.decimal_sign, column.kind, size, signs)
        for place, value in enumerate(values):
            if value is None:
                self.problems.setdefault(place, self._unreadable(heading, place))
        return [value if value == value else None for value in values]

    def _unreadable(self, heading: str, place: int) -> str:
        text = self.cells[heading][place]
        where = {"file": self.origin.name, "row": self.rows[place], "value": text, "column": heading}
        if may_be_thousands(text) and text[-1].isdigit():
            return tr(
                "{file}, row {row}: “{value}” under {column} could hold thousands or decimals. "
                "Write it without a separator, or with two or four decimals.",
                **where,
            )
        return tr(
            "{file}, row {row}: “{value}” under {column} is not clearly a number. Correct the cell.", **where
        )

    def needed(self, column: Column) -> str:
        if (heading := self.find(column)) is None:
            raise InputError(
                tr(
                    "{file} needs a column {column} with values. Its columns are {columns}.",
                    file=self.origin.name,
                    column=column.headings.split()[0],
                    columns=listing(list(self.cells), 20),
                )
            )
        return heading

    def needed_numbers(self, column: Column, default: float | None = None) -> list[float]:
        """For a table that is of no use unless every row can be read. Without a default no cell may be empty."""
        heading = self.needed(column) if default is None else self.find(column)
        values = [default if value is None else value for value in self.numbers(heading, column)]
        if self.problems:
            raise InputError(self.problems[min(self.problems)])
        if None in values:
            where = tr("{file}, row {row}", file=self.origin.name, row=self.rows[values.index(None)])
            raise InputError(tr("{where} is missing. Give it.", where=f"{where}, {heading}"))
        return [value for value in values if value is not None]


def check_row_count(name: str, count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(
            tr(
                "{file} has over {limit} rows, which is the limit. Cut it to the area under study.",
                file=name,
                limit=MAX_ROWS,
            )
        )


def choose_layer(
    name: str, layers: list[str], fitting: list[str], wanted: TableSchema, named: str | None
) -> str:
    """The layer or sheet that the user named, or else the only one that can be meant."""
    if named is not None:
        candidates = [layer for layer in layers if layer == named] or [
            layer for layer in layers if normalise_heading(layer) == normalise_heading(named)
        ]
    else:
        candidates = fitting or layers
        if len(candidates) > 1:
            candidates = [
                layer
                for layer in candidates
                if any(word in normalise_heading(layer) for word in wanted.layer_names)
            ]
    if len(candidates) != 1:
        raise InputError(
            tr(
                "{file} holds {layers}. Name the layer or sheet to use, with an option such as --hydrants-layer.",
                file=name,
                layers=listing(layers, 20),
            )
        )
    return candidates[0]
