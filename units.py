"""Physical quantities: parsing what people type, and formatting what they read.

Inside the product a flow is in L/s, a pressure in m of water, a length in m, a bore in mm and a velocity in
m/s. These are the base units, and a bare number is taken to be in them.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from .errors import input_error
from .language import N_, number, tr

GRAVITY = 9.80665
FOOT_M = 0.3048
_M_PER_KPA = 1 / GRAVITY
_SECONDS_PER_HOUR = 3600
#: A solved pressure outside this range means only that the state cannot exist, so it is not shown.
MIN_SHOWN_M, MAX_SHOWN_M = -100.0, 1000.0
#: Up to this value, a sprinkler pressure without a unit may be in bar, which is what that trade writes.
SPRINKLER_BAR_UP_TO = 9.99
#: The smallest flow with which a fire is fought or a supply is tested.
MIN_FIRE_FLOW_LPS = 1.0
_MIN_GAUGE_READING_M = 0.5
_MIN_PIPE_M = 5.0


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of physical quantity, such as flow, and the units that it can be written in.

    ``units`` gives the size of each unit in the base unit, which comes first. ``name`` is used in errors.
    """

    name: str
    units: dict[str, float]

    def unit(self, spelling: str) -> str | None:
        """Return the unit that a spelling such as ``lps`` stands for, or None if this dimension has none."""
        key = spelling.lower().replace(" ", "").replace("³", "3")
        key = _SPELLINGS.get(key, key)
        return next((unit for unit in self.units if unit.lower().replace("³", "3") == key), None)

    def split(self, text: str) -> tuple[str, str | None]:
        """Split a quantity into its number as written and its unit. A text without a known unit is left whole."""
        match = _QUANTITY.fullmatch(text.strip())
        unit = self.unit(match["unit"]) if match and match["unit"] else None
        return (match["number"], unit) if match and unit else (text.strip(), None)

    def parse(self, value: float | str, where: str) -> float:
        """Convert a value such as ``20``, ``1200l/min`` or ``2,5 bar`` to the base unit.

        Raises :class:`InputError` for anything else. ``where`` names the setting in that error.
        """
        match = _QUANTITY.fullmatch(str(value).strip())
        unit = self.unit(match["unit"] or next(iter(self.units))) if match else None
        if match and unit and _THOUSANDS_OR_DECIMALS.fullmatch(match["number"]):
            raise input_error(
                "{where}: in “{value}” the comma could mark thousands or decimals. "
                "Write the number without it, or with a decimal point.",
                where=where,
                value=value,
            )
        amount = float(match["number"].replace(",", ".")) if match else math.nan
        if unit is None or not math.isfinite(amount):
            raise input_error(
                "{where}: “{value}” is not {kind}. Give a number, alone or with one of: {units}.",
                where=where,
                value=value,
                kind=tr(self.name),
                units=", ".join(self.units),
            )
        return amount * self.units[unit]

    def positive(self, value: float | str, where: str) -> float:
        """Parse a quantity that must be above zero."""
        amount = self.parse(value, where)
        if amount <= 0:
            raise input_error("{where}: “{value}” must be above zero.", where=where, value=value)
        return amount

    def not_negative(self, value: float | str, where: str) -> float:
        """Parse a quantity that must be zero or more."""
        return 0.0 if self.parse(value, where) == 0 else self.positive(value, where)

    def larger_meaning(self, value: float | str, *, bar_up_to: float = 0.0) -> float | None:
        """Return the larger value that an ambiguous input may mean, in the base unit, or None if it is plain.

        A bare pressure above 0 and at most ``bar_up_to`` may be in bar. The point in ``1.200 l/min``, ``1.200
        kPa`` or ``1.200 m`` of pipe may mark thousands, since the literal value is too small to be meant.
        """
        match = _QUANTITY.fullmatch(str(value).strip())
        unit = self.unit(match["unit"] or next(iter(self.units))) if match else None
        if match is None or unit is None:
            return None
        literal = float(match["number"].replace(",", ".")) * self.units[unit]
        if self is PRESSURE and not match["unit"] and 0 < literal <= bar_up_to:
            return literal * self.units["bar"]
        minimums = {FLOW: MIN_FIRE_FLOW_LPS, PRESSURE: _MIN_GAUGE_READING_M, LENGTH: _MIN_PIPE_M}
        if literal < minimums.get(self, 0.0) and _THOUSANDS_POINT.fullmatch(match["number"]):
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
        "bar": 100 * _M_PER_KPA,
        "kPa": _M_PER_KPA,
        "MPa": 1000 * _M_PER_KPA,
        "psi": 6.894757293 * _M_PER_KPA,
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
    """The unit in which a quantity is shown to people.

    Calling it formats a value, which is in the base unit, with this unit's decimals and label.
    """

    dimension: Dimension
    unit: str

    @property
    def size(self) -> float:
        """The size of this unit in the base unit."""
        return self.dimension.units[self.unit]

    @property
    def decimals(self) -> int:
        """The number of decimals that values are shown with."""
        return _DECIMALS.get(self.unit, 1)

    @property
    def label(self) -> str:
        """The unit's symbol in the current language."""
        if self.dimension is PRESSURE and self.unit == "m":
            return tr("m")
        return tr("L/s") if self.unit == "L/s" else self.unit

    def __call__(self, value: float) -> str:
        return f"{number(value / self.size, self.decimals)} {self.label}"

    def above_zero(self, value: float) -> str:
        """Format a pressure under a draw, as "< 0" if it is negative.

        The size of a negative pressure means nothing, only that the flow cannot be drawn.
        """
        return self(value) if value >= 0 else "< 0"

    def against(self, value: float, limit: float) -> str:
        """Format a value, rounded down so that it stays on its own side of a limit.

        For example, 19.97 is never shown as the 20 that it falls short of.
        """
        step = self.size / 10**self.decimals
        floored = math.floor(value / step + 1e-6) * step
        if value >= limit:
            return self(max(floored, limit))
        return self(floored - step if self(floored) == self(limit) else floored)


#: The units of the fire service and of the sprinkler trade.
LPM, BAR = DisplayUnit(FLOW, "l/min"), DisplayUnit(PRESSURE, "bar")


def shown_pressure(pressure_m: float) -> float:
    """Return a solved pressure, or NaN if it is too absurd to show."""
    return pressure_m if MIN_SHOWN_M <= pressure_m <= MAX_SHOWN_M else math.nan


def format_duration(seconds: float) -> str:
    """Format a duration in seconds, minutes or hours, rounded down."""
    if seconds < 120:
        return f"{int(seconds)} s"
    if seconds < 5 * _SECONDS_PER_HOUR:
        return f"{int(seconds / 60)} min"
    return f"{int(seconds / _SECONDS_PER_HOUR)} h"


def format_minutes(seconds: float) -> str:
    """Format a required duration in minutes. Unlike :func:`format_duration`, this does not round down."""
    return f"{number(seconds / 60)} min"


def format_metres(length_m: float) -> str:
    """Format a length in whole metres."""
    return f"{number(length_m, 0)} m"


def parse_point(value: object, where: str) -> tuple[float, float]:
    """Parse a pair of coordinates, X and Y. ``where`` names the setting in an error."""
    if not isinstance(value, (list, tuple)) or len(value) != 2:
        raise input_error("{where} must be two numbers, X and Y.", where=where)
    return RATIO.parse(value[0], where), RATIO.parse(value[1], where)


def parse_time(value: float | str, where: str) -> int | None:
    """Convert ``H``, ``H:MM`` or ``H:MM:SS`` to seconds since the model's start, and ``peak`` to None."""
    text = str(value).strip().lower()
    if text == "peak":
        return None
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", text):
        return int(clock[1]) * _SECONDS_PER_HOUR + int(clock[2]) * 60 + int(clock[3] or 0)
    if re.fullmatch(r"\d{1,6}(\.\d+)?", text):
        return round(float(text) * _SECONDS_PER_HOUR)
    raise input_error(
        "{where}: “{value}” is not a time. Give “peak”, or H:MM since the model's start.",
        where=where,
        value=value,
    )


def format_time(seconds: int) -> str:
    """Format a time as ``H:MM``, or as ``H:MM:SS`` if it is not a whole minute."""
    total_min, rest_s = divmod(seconds, 60)
    return f"{total_min // 60}:{total_min % 60:02d}" + (f":{rest_s:02d}" if rest_s else "")
