"""The error that users can mend themselves, and the check for one that they cannot."""

from __future__ import annotations

from typing import TypeVar

Value = TypeVar("Value")


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place in it and the remedy."""


def not_none(value: Value | None, what: str) -> Value:
    """Return a value that an earlier step must have made. Unlike ``assert``, this check is never left out."""
    if value is None:
        raise RuntimeError(f"{what} is missing, which is a fault in HydrantFlow")
    return value
