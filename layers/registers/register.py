"""A register as read from any format, and the schema by which its layer and header are found."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyproj
from shapely import Geometry

from ...errors import InputError, input_error
from ...files import InputOrigin
from ...language import listing, tr
from ...units import FLOW, LENGTH, PRESSURE
from ..crs import crs_name
from .cells import decimal_signs, may_be_thousands, parse_numbers
from .columns import COORDINATES, Column, normalise_heading, unit_ending

MAX_ROWS = 1_000_000


@dataclass(frozen=True)
class TableSchema:
    """What a caller expects of a register, which tells the header from a title and one layer from another.

    Attributes
    ----------
    geometry
        A part of the name of the geometry type, such as ``Point`` or ``Line``. An empty text fits any.
    layer_names
        Words that suggest the right layer or sheet when its name holds one.
    columns
        The columns to look for.
    headings
        Further headings that the user has named.
    """

    geometry: str
    layer_names: tuple[str, ...]
    columns: tuple[Column, ...]
    headings: tuple[str, ...] = ()

    def count_recognised(self, headings: Iterable[str]) -> int:
        """Count the headings that fit one of the columns, or that the user has named."""
        named = {normalise_heading(heading) for heading in self.headings}
        return sum(
            normalise_heading(heading) in named
            or any(column.rank(heading) is not None for column in self.columns)
            for heading in headings
        )

    def holds_numbers(self, heading: str) -> bool:
        """Tell whether a heading is that of a quantity, and so not of ids, dates or free text."""
        if fitting := [column for column in self.columns if column.rank(heading) is not None]:
            return any(column.dimension or column.is_ratio for column in fitting)
        return any(column.rank(heading) is not None for column in COORDINATES) or any(
            unit_ending(heading, dimension) for dimension in (LENGTH, FLOW, PRESSURE)
        )


@dataclass(eq=False)
class Register:
    """A table or GIS layer of the user's, with every row's cells as text, and its geometry.

    Attributes
    ----------
    rows
        The user's own row numbers: the lines of a table, or the features of a layer counted from 1.
    cells
        The texts of each column, by its heading.
    decimal_sign
        The decimal sign that the file's format suggests, or None in a file delimited by commas.
    problems
        Why a row cannot be used, by its index in ``rows``.
    quantity_headings
        The headings of the columns that hold quantities. Their decimal signs count for the whole file.
    units
        What a row of units under the header says, by heading.
    """

    origin: InputOrigin
    rows: list[int]
    cells: dict[str, list[str]]
    geometry: list[Geometry | None] | None = None
    crs: pyproj.CRS | None = None
    decimal_sign: str | None = ","
    problems: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    quantity_headings: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)

    def find(self, column: Column, named: str | None = None) -> str | None:
        """Find a column's heading: the one that the user ``named``, or else the best fit that has any values.

        Return None if nothing fits. A named heading that the register lacks is an error.
        """
        if named is None:
            ranks = {heading: rank for heading in self.cells if (rank := column.rank(heading)) is not None}
            filled = {heading: rank for heading, rank in ranks.items() if any(self.cells[heading])}
            return min(filled, key=filled.__getitem__, default=None)
        if named in self.cells:
            return named
        for heading in self.cells:
            if normalise_heading(heading) == normalise_heading(named):
                return heading
        raise input_error(
            "{file} has no column “{column}”. Choose one of: {columns}.",
            file=self.origin.name,
            column=named,
            columns=listing(list(self.cells), 20),
        )

    def locate(self, index: int) -> dict[str, Any]:
        """Return the ``file`` and the ``row`` that a message about the row at this index names."""
        return {"file": self.origin.name, "row": self.rows[index]}

    def read_settings(self, layer: str | None, columns: dict[str, str]) -> dict[str, Any]:
        """Describe how the register was read, for the record of a run."""
        return {"layer": layer, "crs": self.crs and crs_name(self.crs), "columns": columns}

    def texts(self, heading: str | None) -> list[str]:
        """Return a column's cells, or an empty text for each row if there is no heading."""
        return list(map(str, self.cells[heading])) if heading else [""] * len(self.rows)

    def unit_size(self, heading: str, column: Column) -> float | None:
        """Return the size of the unit that a column's heading or the row under it states, or None."""
        return column.unit_size(heading) or unit_ending(self.units.get(heading, ""), column.dimension)

    def numbers(self, heading: str | None, column: Column, unit_size: float = 1.0) -> list[float | None]:
        """Read a column's numbers, with None for an empty cell.

        A cell that is no number becomes the problem of its row. ``unit_size`` is for a column that
        states no unit.
        """
        if heading is None:
            return [None] * len(self.rows)
        texts = self.cells[heading]
        others = (cell for other in self.quantity_headings for cell in self.cells[other])
        signs = decimal_signs(others) if any(map(may_be_thousands, texts)) else frozenset()
        size = self.unit_size(heading, column) or unit_size
        values = parse_numbers(texts, self.decimal_sign, column.dimension, size, signs)
        for index, value in enumerate(values):
            if value is None:
                self.problems.setdefault(index, self._unreadable_message(heading, index))
        return [value if value == value else None for value in values]

    def _unreadable_message(self, heading: str, index: int) -> str:
        """Word the problem of a cell that is no number, or that could be either of two."""
        text = self.cells[heading][index]
        where = self.locate(index) | {"value": text, "column": heading}
        if may_be_thousands(text) and text[-1].isdigit():
            return tr(
                "{file}, row {row}: “{value}” under {column} could hold thousands or decimals. "
                "Write it without a separator, or with two or four decimals.",
                **where,
            )
        return tr(
            "{file}, row {row}: “{value}” under {column} is not clearly a number. Correct the cell.", **where
        )

    def require_heading(self, column: Column) -> str:
        """Find a column's heading, and refuse a register that lacks the column."""
        if (heading := self.find(column)) is None:
            raise input_error(
                "{file} needs a column {column} with values. Its columns are {columns}.",
                file=self.origin.name,
                column=column.headings.split()[0],
                columns=listing(list(self.cells), 20),
            )
        return heading

    def require_numbers(self, column: Column, default: float | None = None) -> list[float]:
        """Read a column's numbers, for a table that is of no use unless every row can be read.

        Any row's problem is raised. Without a default, the column must exist and no cell may be empty.
        """
        heading = self.require_heading(column) if default is None else self.find(column)
        values = [default if value is None else value for value in self.numbers(heading, column)]
        if self.problems:
            raise InputError(self.problems[min(self.problems)])
        if None in values:
            where = tr("{file}, row {row}", **self.locate(values.index(None)))
            raise input_error("{where} is missing. Give it.", where=f"{where}, {heading}")
        return [value for value in values if value is not None]


def check_row_count(name: str, count: int) -> None:
    """Refuse a register that has more rows than the limit."""
    if count > MAX_ROWS:
        raise input_error(
            "{file} has over {limit} rows, which is the limit. Cut it to the area under study.",
            file=name,
            limit=MAX_ROWS,
        )


def choose_layer(
    name: str, layers: list[str], fitting: list[str], schema: TableSchema, named: str | None
) -> str:
    """Choose the layer or sheet that the user named, or else the only one that can be meant.

    ``fitting`` are the layers whose geometry or headings fit the schema. ``name`` is the file's, for the
    error.
    """
    if named is not None:
        candidates = [layer for layer in layers if layer == named] or [
            layer for layer in layers if normalise_heading(layer) == normalise_heading(named)
        ]
    else:
        candidates = fitting or layers
        if len(candidates) > 1:
            words = schema.layer_names
            candidates = [
                layer for layer in candidates if any(word in normalise_heading(layer) for word in words)
            ]
    if len(candidates) != 1:
        raise input_error(
            "{file} holds {layers}. Name the layer or sheet to use, with an option such as --hydrants-layer.",
            file=name,
            layers=listing(layers, 20),
        )
    return candidates[0]
