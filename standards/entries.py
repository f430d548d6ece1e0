"""One table of a user's TOML file, read key by key with errors that name the place."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from ..errors import InputError
from ..files import check_keys
from ..language import tr

Parse = Callable[[Any, str], float]


def as_table(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(tr("{where} must be a table of keys and values.", where=where))
    return value


class TomlTable:
    def __init__(self, table: Any, where: str, keys: Collection[str]) -> None:
        self.table, self.where = as_table(table, where), where
        check_keys(self.table, keys, where)

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise InputError(tr("{where} is missing. Give it.", where=f"{self.where}, {key}"))
        return self.table[key]

    def optional(self, key: str, parse: Parse) -> float | None:
        return parse(self[key], f"{self.where}, {key}") if key in self else None

    def number(self, key: str, parse: Parse, default: float | None = None) -> float:
        return parse(self[key], f"{self.where}, {key}") if key in self or default is None else default

    def listed(self, key: str) -> list[Any]:
        """One item stands for a list of it."""
        value = self.table.get(key, [])
        return value if isinstance(value, list) else [value]

    def rows(self, key: str, *parsers: Parse) -> list[tuple[float, ...]]:
        where, rows = f"{self.where}, {key}", self[key]
        if not (
            isinstance(rows, list)
            and rows
            and all(isinstance(row, list) and len(row) == len(parsers) for row in rows)
        ):
            raise InputError(
                tr(
                    "{where} must be a list of rows with {count} values each.",
                    where=where,
                    count=len(parsers),
                )
            )
        return [tuple(parse(cell, where) for parse, cell in zip(parsers, row, strict=True)) for row in rows]

    def one_of(self, *keys: str) -> None:
        if sum(key in self for key in keys) != 1:
            raise InputError(
                tr("{where} needs exactly one of {keys}.", where=self.where, keys=", ".join(keys))
            )
