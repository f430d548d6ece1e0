"""Parsing of dates as people type them and programs export them, keeping every day that each can mean."""

import calendar
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

#: The first and the last day of a period.
Span = tuple[date, date]

# English, Swedish and German. Any three or more of a name's first letters will do.
_MONTH_NAMES = (
    "january januari januar",
    "february februari februar",
    "march mars märz",
    "april",
    "may maj mai",
    "june juni",
    "july juli",
    "august augusti",
    "september",
    "october oktober",
    "november",
    "december dezember",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_TIME = re.compile(
    r"(?:(?<=\d)T\d\d|,?\s+(?:at |kl\.? ?)?\d\d?(?=[:.]\d\d|\s?[ap]\.?m\b))[\d:.]*"
    r"\s?(?:[ap]\.?m\.?)?\s?(?:Z|[A-Z]{3,4})?\s?(?:[-+]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
# After a day in this form, anything may follow but another date.
_ISO_DAY = re.compile(r"(\d{4}[-/.]?\d\d[-/.]?\d\d)[ T](?!.*\b(?:19|20)\d\d[-/.]\d).*")
_WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|[0-9]+")
_THREE_NUMBERS = re.compile(r"[0-9]+\s*([-/. ])\s*[0-9]+\s*\1\s*[0-9]+")
_CENTURY_TURN = 50  # 49 is 2049, and 50 is 1950
_SPREADSHEET_DAY_ZERO, _UNIX_DAY_ZERO = date(1899, 12, 30), date(1970, 1, 1)
_SPREADSHEET_DAYS = range(20_000, 60_000)  # 1954 to 2064
_DAY_MS = 86_400_000
# What databases write where there is no date.
_PLACEHOLDERS = {(day, day) for day in (date(1900, 1, 1), _UNIX_DAY_ZERO)}


@dataclass(frozen=True)
class ParsedDate:
    """The periods that a date's text can mean: none if it is unreadable, and several if it is ambiguous."""

    spans: frozenset[Span] = frozenset()

    @property
    def day(self) -> date | None:
        """The first day of the period, or None unless there is exactly one period."""
        return min(self.spans)[0] if len(self.spans) == 1 else None

    @property
    def date_range(self) -> Span | None:
        """The earliest and the latest day that can be meant, or None.

        Periods in the future and databases' placeholders do not count.
        """
        past = [span for span in self.spans - _PLACEHOLDERS if span[0] <= date.today()]
        return (min(first for first, _ in past), max(last for _, last in past)) if past else None


def read_dates(texts: Iterable[str]) -> dict[str, ParsedDate]:
    """Parse a column of dates, and return each by its text.

    The order of day and month is the one that fits every date of the column that is written in the same
    style. Where both fit, or neither, each date keeps all its meanings.
    """
    parsed = {text: _interpretations(without_time(text)) for text in set(texts)}
    orders: dict[str, set[str]] = {}
    for style, meanings in parsed.values():
        if meanings:
            orders[style] = orders.get(style, set(meanings)) & set(meanings)
    dates = {}
    for text, (style, meanings) in parsed.items():
        fitting = orders.get(style, set()) if style else set()
        if style == "." and "dmy" in fitting:  # nobody who writes the month first uses points by habit
            fitting = {"dmy"}
        dates[text] = ParsedDate(frozenset(meanings[order] for order in fitting or meanings if meanings))
    return dates


def without_time(text: str) -> str:
    """Return a date's text without the time of day that follows it."""
    if iso := _ISO_DAY.fullmatch(text):
        return iso[1]
    day = _TIME.sub("", text)
    return day if re.search(r"\d{4}|\d\D+\d", day) else text  # "14. 6.2024" ends in no time


def _interpretations(text: str) -> tuple[str, dict[str, Span]]:
    """Return a date's style, and the period that it means in each order that fits, such as ``dmy``.

    The style is the separator of a date whose order is open to doubt, and is empty for any other.
    """
    parts = _WORD_OR_NUMBER.findall(text.casefold())
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    lengths = [len(number) for number in numbers]
    style = ""
    orders: tuple[str, ...] = ()
    if len(months) == 1:
        numbers.append(str(months[0]))
        orders = ("ym",) if lengths == [4] else ("ydm",) if lengths[:1] == [4] else ("dym",)
    elif months:
        return "", {}
    elif lengths in ([5], [12], [13]):
        return "", _from_serial_number(int(numbers[0]))
    elif lengths == [8]:
        numbers, orders = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]], ("ymd",)
    elif lengths == [6]:
        digits = numbers[0]
        as_day = _spans([digits[:2], digits[2:4], digits[4:]], ("ymd",))
        return "", _spans([digits[:4], digits[4:]], ("ym",)) | as_day
    elif lengths == [4, 2] and "/" in text and int(numbers[1]) == (int(numbers[0]) + 1) % 100:
        return "", {}  # 2011/12 may be a season
    elif lengths[:1] == [4]:
        orders = ("y", "ym", "ymd")
    elif lengths[1:] == [4]:
        orders = ("my",)
    elif match := _THREE_NUMBERS.search(text):
        style, orders = match[1], ("dmy", "mdy")
        if style == "-" and lengths == [2, 2, 2]:  # 24-06-14 is an ordinary date in Sweden
            style, orders = "yy-", (*orders, "ymd")
    return style, _spans(numbers, orders)


def _spans(numbers: list[str], orders: tuple[str, ...]) -> dict[str, Span]:
    """Return the period that the numbers mean in each of the orders that gives a real date."""
    fitting = [order for order in orders if len(order) == len(numbers)]
    return {order: span for order in fitting if (span := _span(dict(zip(order, numbers, strict=True))))}


def _span(parts: dict[str, str]) -> Span | None:
    """Return the day, month or year that the parts ``y``, ``m`` and ``d`` name, or None if there is none."""
    if len(parts["y"]) not in (2, 4) or any(len(parts.get(name, "")) > 2 for name in "md"):
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < _CENTURY_TURN else 1900
    try:
        first = date(year, int(parts.get("m", 1)), int(parts.get("d", 1)))
    except ValueError:
        return None
    month = first.month if "m" in parts else 12
    last = first if "d" in parts else date(year, month, calendar.monthrange(year, month)[1])
    return (first, last) if 1900 <= year < 2100 else None


def _from_serial_number(count: int) -> dict[str, Span]:
    """Interpret a spreadsheet's count of days, or the milliseconds since 1970 that ArcGIS exports."""
    if count in _SPREADSHEET_DAYS:
        day = _SPREADSHEET_DAY_ZERO + timedelta(count)
    elif count > _DAY_MS:
        day = _UNIX_DAY_ZERO + timedelta(count // _DAY_MS)
    else:
        return {}
    return {"count": (day, day)}
