"""Cells as text, and text as numbers, the way spreadsheets in any language write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from unicodedata import normalize

import pandas as pd

from ...units import Kind

_NULLS = {"null", "<null>"}
_NO_VALUE = {
    "",
    "-",
    "–",
    "—",
    "?",
    "n/a",
    "#n/a",
    "na",
    "nan",
    "none",
    "unknown",
    "saknas",
    "#saknas!",
    "okänd",
}
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER_AND_UNIT = re.compile(
    r"(?:DN|Ø)?\s*([-+]?)\s*([\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)\s*(\D*)", re.IGNORECASE
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def as_text(value: object) -> str:
    """A cell of any type as text. A whole number loses the ``.0`` that a float column gave it."""
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(float(value))
    text = str(value).strip().strip("\u200b\ufeff")
    if excel_text := re.fullmatch(r'="(.*)"', text):  # how exports keep the zeros of 007 from Excel
        return excel_text[1]
    return "" if text.lower() in _NULLS else text


def is_blank(text: str) -> bool:
    return text.lower() in _NO_VALUE


def parse_numbers(
    texts: Sequence[str], decimal_sign: str | None, kind: Kind | None = None, unit_size: float = 1.0
) -> list[float | None]:
    """A column's numbers: NaN for an empty cell, None for one that is not surely a number.

    Whether ``1,234`` is a thousand or a little over one is settled by the column's other cells,
    and failing that by ``decimal_sign``, which is what the kind of file suggests.
    """
    matches = [
        _NUMBER_AND_UNIT.fullmatch(
            _GROUPING.sub("", normalize("NFKC", text)).replace("−", "-").replace("–", "-")
        )
        for text in texts
    ]
    signs = {_decimal_sign(match[2]) for match in matches if match} - {None}
    settled = signs.pop() if len(signs) == 1 else None
    values: list[float | None] = []
    for text, match in zip(texts, matches, strict=True):
        if match is None:
            values.append(math.nan if is_blank(text) else None)
            continue
        polarity, digits, suffix = match.groups()
        sign = _decimal_sign(digits) or settled or (decimal_sign if "," in digits else ".")
        value = _plain_number(digits, sign)
        size: float | None = unit_size
        if suffix:
            unit = kind.unit(suffix) if kind else None
            size = kind.units[unit] if kind and unit else None
        values.append(
            None if value is None or size is None else value * size * (-1 if polarity == "-" else 1)
        )
    return values


def _decimal_sign(digits: str) -> str | None:
    """The decimal sign that a number gives away by itself, if it does."""
    marks = re.findall(r"[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]


def _plain_number(digits: str, sign: str | None) -> float | None:
    if sign is None:
        return None
    whole, _, decimals = digits.partition(sign)
    groups = re.split(r"[.,]", whole)
    if any(len(group) != 3 for group in groups[1:]):
        return None
    try:
        value = float("".join(groups) + ("." + decimals if decimals else ""))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
