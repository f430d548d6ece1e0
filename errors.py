"""The error for input that users can correct, and a check for faults in the program itself."""

from __future__ import annotations

from typing import TypeVar

from .language import tr

Value = TypeVar("Value")


class InputError(ValueError):
    """An error in the user's input.

    The message names the file, the place in it and how to correct it.
    """


def input_error(text: str, /, **values: object) -> InputError:
    """Make an :class:`InputError` from a text, which is translated and filled in as by ``tr``."""
    return InputError(tr(text, **values))


def not_none(value: Value | None, what: str) -> Value:
    """Return a value that an earlier step must have made, or raise ``RuntimeError`` if it is None.

    ``what`` names the value in the error. Unlike ``assert``, this check is never optimised away.
    """
    if value is None:
        raise RuntimeError(f"{what} is missing, which is a fault in HydrantFlow")
    return value
