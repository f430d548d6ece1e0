"""Whether enough water reaches each building."""

from .study import coverage

__all__ = ["coverage"]
