"""Read capacity tests, judge them, and extrapolate with the doubt shown."""

from .study import flowtest

__all__ = ["flowtest"]
