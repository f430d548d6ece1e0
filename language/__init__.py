"""Text for people, in English or Swedish. The English text is the message id in the gettext file ``sv.po``."""

from __future__ import annotations

import gettext
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from .po_file import PoTranslations

LANGUAGES = ("en", "sv")

_chosen: ContextVar[str | None] = ContextVar("language", default=None)
_default = "en"
_field_labels: ContextVar[Mapping[str, str] | None] = ContextVar("field labels", default=None)
_FLAG = re.compile(r"--[a-z]+(?:-[a-z]+)*")


@cache
def translations(language: str) -> gettext.NullTranslations:
    """Load the gettext translations of a language."""
    if language == "en":
        return gettext.NullTranslations()
    with Path(__file__).with_name(f"{language}.po").open("rb") as stream:
        return PoTranslations(stream)


def current() -> str:
    """Return the code of the language in force."""
    return _chosen.get() or _default


def set_default(language: str) -> None:
    """Choose the language for every thread that has not chosen its own."""
    global _default
    _default = language


@contextmanager
def use_language(language: str) -> Iterator[None]:
    """Use a language inside a ``with`` block."""
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


@contextmanager
def use_field_labels(labels: Mapping[str, str]) -> Iterator[None]:
    """Name options by their fields inside a ``with`` block. ``labels`` gives each flag's untranslated label."""
    token = _field_labels.set(labels)
    try:
        yield
    finally:
        _field_labels.reset(token)


def is_command_line() -> bool:
    """Tell whether the user gives options as flags, and not in the fields of a form."""
    return _field_labels.get() is None


def name_options(text: str) -> str:
    """Replace the flags in a text of our own with the labels of their fields, for a user who has a form."""
    if (labels := _field_labels.get()) is None:
        return text
    return _FLAG.sub(
        lambda flag: tr("“{label}”", label=tr(labels[flag[0]])) if flag[0] in labels else flag[0], text
    )


def N_(text: str) -> str:
    """Mark a text for translation without translating it. Pass it to :func:`tr` when it is shown."""
    return text


def tr(text: str, /, **values: object) -> str:
    """Translate a text and fill in its ``{placeholders}``."""
    translated = name_options(translations(current()).gettext(text))
    return translated.format(**values) if values else translated


def ntr(singular: str, plural: str, count: int, /, **values: object) -> str:
    """Translate the form of a text that fits a count, and fill in ``{count}`` and its other placeholders."""
    translated = name_options(translations(current()).ngettext(singular, plural, int(count)))
    return translated.format(count=count, **values)


def number(value: float, decimals: int = 1) -> str:
    """Format a number without trailing zeros, with the language's decimal sign."""
    text = f"{value:.{decimals}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    if text == "-0":
        text = "0"
    return text.replace(".", ",") if current() == "sv" else text


def listing(items: Sequence[str], max_items: int = 8) -> str:
    """Join the first ``max_items`` items with commas, and say how many more there are."""
    shown = ", ".join(items[:max_items])
    if len(items) <= max_items:
        return shown
    return tr("{items} and {count} more", items=shown, count=len(items) - max_items)
