"""Flows and pressures as a letter shows them: in l/min and bar and the standard's units, and never overstated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from ....language import number
from ....standards.standard import Standard
from ....units import BAR, LPM, DisplayUnit
from ..inputs import EnteredAmount, StatementRequest

#: Keeps a value that is a whole step, but for the error of a float, on that step.
_FLOAT_ERROR = 1e-7


def rounded_down(value: float, decimals: int) -> float:
    """Round a number towards minus infinity."""
    return math.floor(value * 10**decimals + _FLOAT_ERROR) / 10**decimals


def rounded_up(value: float, decimals: int) -> float:
    """Round a number towards infinity."""
    return -rounded_down(-value, decimals)


Rounding = Callable[[float, int], float]


def number_in_unit(value: float, unit: DisplayUnit, rounding: Rounding = rounded_down) -> str:
    """Write a value as a number in a unit, without the unit's label."""
    return number(rounding(value / unit.size, unit.decimals), unit.decimals)


def unbroken(quantity: str) -> str:
    """Keep a number and its unit on one line."""
    return quantity.replace(" ", "\N{NO-BREAK SPACE}")


def _side_by_side(texts: list[str]) -> str:
    first, *others = map(unbroken, texts)
    return f"{first} ({'; '.join(others)})" if others else first


def in_units(value: float, units: tuple[DisplayUnit, ...], rounding: Rounding = rounded_down) -> str:
    """Write a value in the first unit, with the others in brackets."""
    return _side_by_side([f"{number_in_unit(value, unit, rounding)} {unit.label}" for unit in units])


def as_entered(amount: EnteredAmount, units: tuple[DisplayUnit, ...], capacity: float = 0.0) -> str:
    """Write a need as the applicant gave it, and rounded up in the other units.

    One that is within the ``capacity`` is never rounded up past what the letter shows for that.
    """
    is_within = amount.value <= capacity + _FLOAT_ERROR

    def converted(unit: DisplayUnit) -> str:
        shown = rounded_up(amount.value / unit.size, unit.decimals) * unit.size
        return f"{number_in_unit(min(shown, capacity) if is_within else shown, unit)} {unit.label}"

    own = f"{number(amount.value / amount.unit.size, 4)} {amount.unit.label}"
    return _side_by_side([own, *(converted(unit) for unit in units if unit != amount.unit)])


@dataclass(frozen=True)
class LetterUnits:
    """The units of one letter: the sprinkler trade's, the standard's, and the applicant's own."""

    flow: tuple[DisplayUnit, ...]
    pressure: tuple[DisplayUnit, ...]

    @classmethod
    def of(cls, standard: Standard, request: StatementRequest) -> Self:
        """Choose the units for a request, each once."""

        def distinct(
            trade: DisplayUnit, ours: DisplayUnit, need: EnteredAmount | None
        ) -> tuple[DisplayUnit, ...]:
            return tuple(dict.fromkeys((trade, ours, need.unit if need else trade)))

        return cls(
            distinct(LPM, standard.flow, request.flow), distinct(BAR, standard.pressure, request.pressure)
        )
