"""Which pipes to replace."""

from .study import remedy

__all__ = ["remedy"]
