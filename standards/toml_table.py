"""Checked reading of a table in a user's TOML file, with errors that say where the fault is."""

from collections.abc import Callable, Collection
from typing import Any

from ..errors import input_error
from ..files import check_keys

#: A function that turns a value into a number, and takes the value's location for its errors.
NumberParser = Callable[[Any, str], float]


def as_table(value: Any, where: str) -> dict[str, Any]:
    """Return a TOML value that is a table, and refuse any other."""
    if not isinstance(value, dict):
        raise input_error("{where} must be a table of keys and values.", where=where)
    return value


class TomlTable:
    """One table of a TOML file, read key by key.

    A key that is not among ``keys`` is refused, and so is asking for one that is missing. ``where`` names the
    table in errors.
    """

    def __init__(self, table: Any, where: str, keys: Collection[str]) -> None:
        self.table, self.where = as_table(table, where), where
        check_keys(self.table, keys, where)

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise input_error("{where} is missing. Give it.", where=f"{self.where}, {key}")
        return self.table[key]

    def optional(self, key: str, parse: NumberParser) -> float | None:
        """Parse a key's number, or return None if the key is missing."""
        return parse(self[key], f"{self.where}, {key}") if key in self else None

    def number(self, key: str, parse: NumberParser, default: float | None = None) -> float:
        """Parse a key's number. Without a default the key is required."""
        return parse(self[key], f"{self.where}, {key}") if key in self or default is None else default

    def as_list(self, key: str) -> list[Any]:
        """Return a key's value as a list. A single item is a list of one, and a missing key an empty list."""
        value = self.table.get(key, [])
        return value if isinstance(value, list) else [value]

    def rows(self, key: str, *parsers: NumberParser) -> list[tuple[float, ...]]:
        """Parse a list of one or more rows of numbers, with a parser for each column."""
        where, rows = f"{self.where}, {key}", self[key]
        is_list = isinstance(rows, list) and rows
        if not is_list or not all(isinstance(row, list) and len(row) == len(parsers) for row in rows):
            raise input_error(
                "{where} must be a list of rows with {count} values each.", where=where, count=len(parsers)
            )
        return [tuple(parse(cell, where) for parse, cell in zip(parsers, row, strict=True)) for row in rows]

    def require_one_of(self, *keys: str) -> None:
        """Refuse a table that does not have exactly one of the keys."""
        if sum(key in self for key in keys) != 1:
            raise input_error("{where} needs exactly one of {keys}.", where=self.where, keys=", ".join(keys))
