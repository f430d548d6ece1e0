"""Words for people, in English or Swedish. The English text is the key into ``sv.json``."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "sv")

_chosen: ContextVar[str | None] = ContextVar("language", default=None)
_default = "en"


@cache
def translations(language: str) -> dict[str, str]:
    """Every translated text of a language, by its English form."""
    if language == "en":
        return {}
    return json.loads(Path(__file__).with_name(f"{language}.json").read_text(encoding="utf-8"))


def current() -> str:
    """The language in force."""
    return _chosen.get() or _default


def set_default(language: str) -> None:
    """Choose the language for every thread that has not chosen its own."""
    global _default
    _default = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use a language inside a ``with`` block."""
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


def later(text: str) -> str:
    """Mark a text that is stored now and passed to :func:`tr` when shown."""
    return text


def tr(text: str, /, **values: object) -> str:
    """Translate a text and fill in its ``{placeholders}``."""
    translated = translations(current()).get(text, text)
    return translated.format(**values) if values else translated


def number(value: float, decimals: int = 1) -> str:
    """A number without trailing zeros, with the language's decimal sign."""
    text = f"{value:.{decimals}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    if text == "-0":
        text = "0"
    return text.replace(".", ",") if current() == "sv" else text


def listing(items: Sequence[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(items[:most])
    if len(items) <= most:
        return shown
    return tr("{items} and {count} more", items=shown, count=len(items) - most)
