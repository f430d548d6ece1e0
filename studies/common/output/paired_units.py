"""A quantity in the standard's unit, with the unit that the applicant used beside it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ....language import number
from ....units import DisplayUnit

#: A value within this share of a last decimal is that decimal, and is not rounded away from it.
_TOLERANCE = 1e-6
_MAX_STATED_DECIMALS = 5


@dataclass(frozen=True)
class PairedUnit:
    """Formats values as ``15 L/s (900 l/min)``. Each unit is rounded by itself, from the exact value."""

    ours: DisplayUnit
    #: The name of the applicant's unit, if there is one.
    stated_unit: str | None = None

    @property
    def applicant_unit(self) -> DisplayUnit | None:
        """The applicant's unit, unless it is the same as ours."""
        if self.stated_unit is None or self.stated_unit == self.ours.unit:
            return None
        return DisplayUnit(self.ours.dimension, self.stated_unit)

    def _in_both(self, write: Callable[[DisplayUnit], str]) -> str:
        return (
            f"{write(self.ours)} ({write(self.applicant_unit)})" if self.applicant_unit else write(self.ours)
        )

    def __call__(self, value: float) -> str:
        return self._in_both(lambda unit: unit(value))

    def rounded_down(self, value: float) -> str:
        """Format what is available or allowed."""
        return self._in_both(lambda unit: unit(_floor(value, unit)))

    def rounded_up(self, value: float) -> str:
        """Format what is needed or lost."""
        return self._in_both(lambda unit: unit(_ceiling(value, unit)))

    def as_needed(self, value: float) -> str:
        """Format a need rounded up, but with all its decimals in the unit that the applicant gave it in."""
        given = self.applicant_unit or self.ours
        return self._in_both(
            lambda unit: (unit == given and _exactly(value, unit)) or unit(_ceiling(value, unit))
        )

    def above_zero(self, value: float) -> str:
        """Format a pressure under a draw, rounded down, or as "< 0" if it is negative."""
        return self.rounded_down(value) if value >= 0 else "< 0"

    def against_minimum(self, value: float, limit: float) -> str:
        """Format a value rounded down, on its own side of a lower limit that is shown rounded up."""
        return self._in_both(lambda unit: unit(_round_against_minimum(value, limit, unit)))

    def against_maximum(self, value: float, limit: float) -> str:
        """Format a value rounded up, on its own side of an upper limit that is shown rounded down."""
        return self._in_both(lambda unit: unit(-_round_against_minimum(-value, -limit, unit)))

    def as_stated(self, value: float, *, is_needed: bool) -> str:
        """Format a figure as it was given, and then in our unit: rounded up if it ``is_needed``, else down."""
        converted = self.ours((_ceiling if is_needed else _floor)(value, self.ours))
        if self.applicant_unit:
            return f"{_exactly(value, self.applicant_unit) or self.applicant_unit(value)} ({converted})"
        return _exactly(value, self.ours) or converted


def _step(unit: DisplayUnit) -> float:
    return unit.size / 10**unit.decimals


def _floor(value: float, unit: DisplayUnit) -> float:
    return math.floor(value / _step(unit) + _TOLERANCE) * _step(unit) if math.isfinite(value) else value


def _ceiling(value: float, unit: DisplayUnit) -> float:
    return -_floor(-value, unit)


def _round_against_minimum(value: float, limit: float, unit: DisplayUnit) -> float:
    floored, shown_limit = _floor(value, unit), _ceiling(limit, unit)
    return max(floored, shown_limit) if value >= limit else min(floored, shown_limit - _step(unit))


def _exactly(value: float, unit: DisplayUnit) -> str | None:
    """Format a value with all its decimals, or return None if it has too many to have been typed so."""
    amount = value / unit.size
    is_typed = math.isclose(amount, round(amount, _MAX_STATED_DECIMALS), rel_tol=1e-11)
    return f"{number(amount, _MAX_STATED_DECIMALS)} {unit.label}" if is_typed else None
