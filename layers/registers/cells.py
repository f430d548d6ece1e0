"""Conversion of cells to text, and of text to numbers as spreadsheets in any language write them."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from unicodedata import normalize

import pandas as pd

from ...units import BORE, FLOW, LENGTH, PRESSURE, Dimension

#: The dimensions of the quantities that registers hold.
DIMENSIONS = (LENGTH, BORE, FLOW, PRESSURE)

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
    r"(?:DN|Ø)?\s*([-+]?)\s*([\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)\s*(m3/[hs]|\D*)", re.IGNORECASE
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
#: The range of real values, in the product's units. A length may be anything.
_PLAUSIBLE = {FLOW: (0.25, 2000.0), PRESSURE: (0.3, 250.0), BORE: (5.0, 3000.0)}


class StoredNumber(str):
    """The text of a cell that its file stores as a number, so that its point is a decimal point."""

    __slots__ = ()


def as_text(value: object) -> str:
    """Convert a cell of any type to text. A whole number loses the ``.0`` that a float column gave it."""
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else StoredNumber(repr(float(value)))
    if isinstance(value, Decimal | StoredNumber):
        return StoredNumber(value)
    # An id must match the same id in another file, however its accents and spaces are stored.
    text = normalize("NFC", str(value)).replace("\xa0", " ").strip().strip("\u200b\ufeff\x00 ")
    if excel_text := re.fullmatch(r'="(.*)"', text):  # how exports keep the zeros of 007 from Excel
        return excel_text[1]
    return "" if text.lower() in _NULLS else text


def is_blank(text: str) -> bool:
    """Tell whether a cell is empty or holds a placeholder, such as ``-`` or ``n/a``."""
    return text.lower() in _NO_VALUE


def parse_numbers(
    texts: Sequence[str],
    decimal_sign: str | None,
    dimension: Dimension | None = None,
    unit_size: float = 1.0,
    file_signs: frozenset[str] = frozenset(),
) -> list[float | None]:
    """Parse a column's numbers, with NaN for an empty cell and None for one that is not surely a number.

    A cell may end in a unit of ``dimension``. One that does not is multiplied by ``unit_size``.

    Whether ``1,234`` is a thousand or a little over one is settled by the column's other cells, and then by
    ``file_signs``, the decimal signs in the rest of the file. Failing that, a flow, pressure or bore takes
    its only plausible reading. Any other number takes a point as decimal, and a comma too if
    ``decimal_sign``, which is what the file format suggests, is one.
    """
    signs = decimal_signs(texts) or file_signs
    return [_parse_number(text, signs, decimal_sign, dimension, unit_size) for text in texts]


def decimal_signs(texts: Iterable[str]) -> frozenset[str]:
    """Return the decimal signs that typed numbers give away. A stored number says nothing of typed ones."""
    matches = (_match_number(text) for text in texts if not isinstance(text, StoredNumber))
    return frozenset(
        sign
        for match in matches
        if match and (sign := _decimal_sign(match[2])) and _to_float(match[2], sign) is not None
        if not match[3] or any(dimension.unit(match[3]) for dimension in DIMENSIONS)
    )


def may_be_thousands(text: str) -> bool:
    """Tell whether a cell is a typed number, such as ``1.200``, that has two readings."""
    match = None if isinstance(text, StoredNumber) else _match_number(text)
    return bool(match and _AMBIGUOUS.fullmatch(match[2]))


def _match_number(text: str) -> re.Match[str] | None:
    """Split a cell into its sign, its digits and its unit, or return None if it is no number."""
    ungrouped = _GROUPING.sub("", normalize("NFKC", text))
    return _NUMBER_AND_UNIT.fullmatch(ungrouped.replace("−", "-").replace("–", "-"))


def _parse_number(
    text: str, signs: frozenset[str], suggested: str | None, dimension: Dimension | None, size: float
) -> float | None:
    """Parse one cell by the rules of :func:`parse_numbers`."""
    if (match := _match_number(text)) is None:
        return math.nan if is_blank(text) else None
    polarity, digits, suffix = match.groups()
    if suffix:
        if dimension is None or (unit := dimension.unit(suffix)) is None:
            return None
        size = dimension.units[unit]
    if isinstance(text, StoredNumber) or not _AMBIGUOUS.fullmatch(digits):
        sign: str | None = _decimal_sign(digits) or "."
    elif len(signs) == 1:
        (sign,) = signs
    elif dimension in _PLAUSIBLE:
        sign = _only_plausible_sign(digits, size, *_PLAUSIBLE[dimension])
    else:
        sign = None if signs else suggested if "," in digits else "."
    value = _to_float(digits, sign)
    return None if value is None else value * size * (-1 if polarity == "-" else 1)


def _only_plausible_sign(digits: str, size: float, low: float, high: float) -> str | None:
    """Return the decimal sign that puts a number in a range, or None unless exactly one does."""
    fitting = [sign for sign in ".," if low <= (_to_float(digits, sign) or 0) * size <= high]
    return fitting[0] if len(fitting) == 1 else None


def _decimal_sign(digits: str) -> str | None:
    """Return the decimal sign that a number's own digits reveal, or None if they reveal none."""
    marks = re.findall(r"[.,]", digits)
    if not marks or _AMBIGUOUS.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]


def _to_float(digits: str, sign: str | None) -> float | None:
    """Convert digits with a known decimal sign, or return None if the sign or the grouping does not fit."""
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
