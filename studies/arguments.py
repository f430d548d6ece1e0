"""Read a study's arguments, with errors that name them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..catalogue import Study, Type
from ..errors import InputError
from ..language import tr
from ..standards.entries import Parse
from ..units import RATIO
from .case import Arguments


def texts(value: object) -> list[str]:
    """The items of a list, or of one text with semicolons."""
    if value is None:
        return []
    parts = value if isinstance(value, Iterable) and not isinstance(value, str) else str(value).split(";")
    return [text for part in parts if (text := str(part).strip())]


@dataclass(frozen=True)
class Asked:
    study: Study
    given: Arguments

    def __getitem__(self, name: str) -> Any:
        return self.given[name]

    def where(self, name: str) -> str:
        return self.study[name].in_errors

    def needed(self, name: str) -> Any:
        if self[name] is None:
            raise InputError(tr("{where} is missing. Give it.", where=self.where(name)))
        return self[name]

    def optional(self, name: str, parse: Parse) -> float | None:
        return None if self[name] is None else parse(self[name], self.where(name))

    def number(self, name: str, parse: Parse, default: float | None = None) -> float:
        if self[name] is None and default is not None:
            return default
        return parse(self.needed(name), self.where(name))

    def within(self, name: str, parse: Parse, low: float, high: float, default: float | None = None) -> float:
        value = self.number(name, parse, default)
        if not low <= value <= high:
            raise InputError(
                tr(
                    "{where} must be from {low} to {high}.",
                    where=self.where(name),
                    low=f"{low:g}",
                    high=f"{high:g}",
                )
            )
        return value

    def count(self, name: str, most: int = 100) -> int:
        return round(self.within(name, RATIO.parse, 1, most, 1))

    def choice(self, name: str, options: tuple[str, ...], default: str) -> str:
        chosen = default if self[name] is None else str(self[name]).strip().lower().replace("-", "_")
        if chosen not in options:
            raise InputError(f"{self.where(name)}: " + tr("Use one of {names}.", names=", ".join(options)))
        return chosen

    def texts(self, name: str) -> list[str]:
        return texts(self[name])

    def reading(self, name: str) -> dict[str, Any]:
        """How a layer's file is to be read."""
        return {
            "layer": self[f"{name}_layer"],
            "crs": self[f"{name}_crs"],
            "encoding": self.given.get("encoding"),
        }

    def one_of(self, first: str, second: str, *, or_none: bool = False) -> None:
        count = sum(self[name] is not None for name in (first, second))
        if count == 2 or not (count or or_none):
            raise InputError(
                tr("Give either {one} or {other}.", one=self.where(first), other=self.where(second))
            )

    def as_record(self) -> dict[str, Any]:
        """The settings as they were given. Files are among the record's inputs."""

        def plain(value: Any) -> Any:
            if isinstance(value, list | tuple):
                return [plain(part) for part in value]
            if isinstance(value, os.PathLike):
                return os.fspath(value)
            return value if isinstance(value, bool | int) else str(value)

        return {
            one.name: plain(self[one.name])
            for one in self.study.parameters
            if self[one.name] is not None and not one.is_file and one.type is not Type.FOLDER
        }
