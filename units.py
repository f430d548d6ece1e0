"""Quantities as people type and read them.

Inside the product a flow is in L/s, a pressure in m of water, a length in m, a bore in mm and a
velocity in m/s. A bare number means that unit.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from .errors import InputError
from .language import N_, number, tr

GRAVITY = 9.80665
FOOT_M = 0.3048
_KPA_M = 1 / GRAVITY
_SECONDS_PER_HOUR = 3600
#: A solved pressure outside these says only that the state cannot exist, and is not given as a figure.
LEAST_SHOWN_M, MOST_SHOWN_M = -100.0, 1000.0
#: A sprinkler system's pressure without a unit is in doubt up to this, since the trade writes it in bar.
SPRINKLER_BAR_UP_TO = 9.99
#: No fire is fought, and no supply is tested, with less than this.
LEAST_FIRE_FLOW_LPS = 1.0
_LEAST_GAUGE_READING_M = 0.5
_LEAST_PIPE_M = 5.0


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity, with the size of each of its units in the first one."""

    name: str
    units: dict[str, float]

    def unit(self, spelling: str) -> str | None:
        """The unit that a spelling stands for, if any."""
        key = spelling.lower().replace(" ", "").replace("³", "3")
        key = _SPELLINGS.get(key, key)
        return next((unit for unit in self.units if unit.lower().replace("³", "3") == key), None)

    def parse(self, value: float | str, where: str) -> float:
        """Read ``20``, ``1200l/min`` or ``2,5 bar``. ``where`` names the setting in an error."""
        match = _QUANTITY.fullmatch(str(value).strip())
        unit = self.unit(match["unit"] or next(iter(self.units))) if match else None
        if match and unit and _THOUSANDS_OR_DECIMALS.fullmatch(match["number"]):
            raise InputError(
                tr(
                    "{where}: in “{value}” the comma could mark thousands or decimals. "
                    "Write the number without it, or with a decimal point.",
                    where=where,
                    value=value,
                )
            )
        amount = float(match["number"].replace(",", ".")) if match else math.nan
        if unit is None or not math.isfinite(amount):
            raise InputError(
                tr(
                    "{where}: “{value}” is not {kind}. Give a number, alone or with one of: {units}.",
                    where=where,
                    value=value,
                    kind=tr(self.name),
                    units=", ".join(self.units),
                )
            )
        return amount * self.units[unit]

    def positive(self, value: float | str, where: str) -> float:
        """Like :meth:`parse`, for a quantity that must be above zero."""
        amount = self.parse(value, where)
        if amount <= 0:
            raise InputError(tr("{where}: “{value}” must be above zero.", where=where, value=value))
        return amount

    def not_negative(self, value: float | str, where: str) -> float:
        """Like :meth:`positive`, but zero will do."""
        return 0.0 if self.parse(value, where) == 0 else self.positive(value, where)

    def other_reading(self, value: float | str, *, bar_up_to: float = 0.0) -> float | None:
        """Return the larger value that the user may have meant, in the product's unit, or None.

        A bare pressure above 0 and at most ``bar_up_to`` may be in bar. The point in ``1.200 l/min``,
        ``1.200 kPa`` or ``1.200 m`` of pipe may mark thousands, since the literal value is too small to be meant.
        """
        match = _QUANTITY.fullmatch(str(value).strip())
        unit = self.unit(match["unit"] or next(iter(self.units))) if match else None
        if match is None or unit is None:
            return None
        literal = float(match["number"].replace(",", ".")) * self.units[unit]
        if self is PRESSURE and not match["unit"] and 0 < literal <= bar_up_to:
            return literal * self.units["bar"]
        least = {FLOW: LEAST_FIRE_FLOW_LPS, PRESSURE: _LEAST_GAUGE_READING_M, LENGTH: _LEAST_PIPE_M}.get(
            self, 0.0
        )
        if literal < least and _THOUSANDS_POINT.fullmatch(match["number"]):
            return 1000 * literal
        return None


FLOW = Dimension(
    N_("a flow"),
    {"L/s": 1.0, "l/min": 1 / 60, "m³/h": 1 / 3.6, "m³/s": 1000.0, "gpm": 3.785411784 / 60},
)
PRESSURE = Dimension(
    N_("a pressure"),
    {
        "m": 1.0,
        "bar": 100 * _KPA_M,
        "kPa": _KPA_M,
        "MPa": 1000 * _KPA_M,
        "psi": 6.894757293 * _KPA_M,
        "ft": FOOT_M,
    },
)
LENGTH = Dimension(N_("a length"), {"m": 1.0, "km": 1000.0, "ft": FOOT_M})
BORE = Dimension(N_("a bore"), {"mm": 1.0, "in": 25.4})
VELOCITY = Dimension(N_("a velocity"), {"m/s": 1.0, "ft/s": FOOT_M, "km/h": 1 / 3.6})
VOLUME = Dimension(N_("a volume"), {"m³": 1.0, "l": 0.001})
DURATION = Dimension(N_("a duration"), {"min": 1.0, "h": 60.0, "s": 1 / 60})
RATIO = Dimension(N_("a factor"), {"×": 1.0, "%": 0.01})

_SPELLINGS = {
    "lps": "l/s",
    "dm3/s": "l/s",
    "lpm": "l/min",
    "cmh": "m3/h",
    "mvp": "m",
    "mh2o": "m",
    "fps": "ft/s",
    "x": "×",
}
_QUANTITY = re.compile(r"(?P<number>[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(?P<unit>.*)")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_THOUSANDS_POINT = re.compile(r"\+?[1-9]\d{0,2}\.\d{3}")
_DECIMALS = {"m/s": 2, "l/min": 0, "gpm": 0, "kPa": 0, "bar": 2, "MPa": 3, "m³/s": 4}


@dataclass(frozen=True)
class DisplayUnit:
    """The unit in which people read a kind of quantity."""

    kind: Dimension
    unit: str

    @property
    def size(self) -> float:
        """One of this unit, in the product's own."""
        return self.kind.units[self.unit]

    @property
    def decimals(self) -> int:
        return _DECIMALS.get(self.unit, 1)

    @property
    def label(self) -> str:
        if self.kind is PRESSURE and self.unit == "m":
            return tr("m")
        return tr("L/s") if self.unit == "L/s" else self.unit

    def __call__(self, value: float) -> str:
        return f"{number(value / self.size, self.decimals)} {self.label}"

    def above_zero(self, value: float) -> str:
        """A pressure under a draw. Below zero its figure only says that the flow cannot be drawn."""
        return self(value) if value >= 0 else "< 0"

    def against(self, value: float, limit: float) -> str:
        """Rounded so that it stays on its side of a limit: 19.97 never reads as the 20 it falls short of."""
        step = self.size / 10**self.decimals
        floored = math.floor(value / step + 1e-6) * step
        if value >= limit:
            return self(max(floored, limit))
        return self(floored - step if self(floored) == self(limit) else floored)


#: The units of the fire service and of the sprinkler trade.
LPM, BAR = DisplayUnit(FLOW, "l/min"), DisplayUnit(PRESSURE, "bar")


def shown_pressure(pressure_m: float) -> float:
    """A solved pressure, or NaN for an absurd one."""
    return pressure_m if LEAST_SHOWN_M <= pressure_m <= MOST_SHOWN_M else math.nan


def time_span(seconds: float) -> str:
    """A length of time in seconds, minutes or hours, rounded down."""
    if seconds < 120:
        return f"{int(seconds)} s"
    return (
        f"{int(seconds / 60)} min"
        if seconds < 5 * _SECONDS_PER_HOUR
        else f"{int(seconds / _SECONDS_PER_HOUR)} h"
    )


def minutes(seconds: float) -> str:
    """A required length of time, which unlike :func:`time_span` is not rounded down."""
    return f"{number(seconds / 60)} min"


def metres(length_m: float) -> str:
    return f"{number(length_m, 0)} m"


def parse_point(given: object, where: str) -> tuple[float, float]:
    if not isinstance(given, (list, tuple)) or len(given) != 2:
        raise InputError(tr("{where} must be two numbers, X and Y.", where=where))
    return RATIO.parse(given[0], where), RATIO.parse(given[1], where)


def parse_time(value: float | str, where: str) -> int | None:
    """Seconds since the model's start from ``H``, ``H:MM`` or ``H:MM:SS``; None for ``peak``."""
    text = str(value).strip().lower()
    if text == "peak":
        return None
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", text):
        return int(clock[1]) * _SECONDS_PER_HOUR + int(clock[2]) * 60 + int(clock[3] or 0)
    if re.fullmatch(r"\d{1,6}(\.\d+)?", text):
        return round(float(text) * _SECONDS_PER_HOUR)
    raise InputError(
        tr(
            "{where}: “{value}” is not a time. Give “peak”, or H:MM since the model's start.",
            where=where,
            value=value,
        )
    )


def format_time(seconds: int) -> str:
    """``H:MM``, with seconds only where there are any."""
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60}:{minutes % 60:02d}" + (f":{rest:02d}" if rest else "")
