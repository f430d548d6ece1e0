"""Review every hydrant in a town."""

from .result import ReviewResult
from .study import review

__all__ = ["ReviewResult", "review"]
