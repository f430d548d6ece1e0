"""Review every hydrant in a town."""

from .result import Review
from .study import review

__all__ = ["Review", "review"]
